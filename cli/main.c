/* ofcnet: finds the subcommand and runs it. */
#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "common/base/file.h"
#include "common/base/text.h"
#include "config.h"
#include "laws/plugin.h"

/* In the order of the help. */
static const struct command *const commands[] = {
    &run_command,       &sim_command,     &optimum_command, &check_command,   &schema_command,
    &inject_command,    &watch_command,   &keys_command,    &compose_command, &dashboard_command,
    &report_command,    &convert_command, &study_command,   &sweep_command,   &import_command,
    &waveforms_command, &plant_command,
};

static void print_help(FILE *out)
{
    fputs("Usage: ofcnet COMMAND [OPTION]...\n\n"
          "A real-time testbed for distributed optimal frequency control.\n\n"
          "Commands:\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-10s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nExamples:\n"
          "  ofcnet run distributed\n"
          "  ofcnet sim distributed --set links.delay_ms=200 --set duration_s=120\n"
          "  ofcnet sim --help\n",
          out);
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_BAD_INPUT;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
        strcmp(argv[1], "help") == 0) {
        print_help(stdout);
        return EXIT_RAN;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("ofcnet " OFCNET_VERSION);
        return EXIT_RAN;
    }

    struct spelling spelling = {.typed = argv[1]};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(commands[i]->name, argv[1]) == 0)
            return commands[i]->run(argc - 1, argv + 1);
        spelling_offer(&spelling, commands[i]->name);
    }
    struct error error;
    spelling_explain(&spelling, "command", &error);
    return log_error(&error, EXIT_BAD_INPUT);
}

int main(int argc, char **argv)
{
    law_ignore_edits();
    int status = dispatch(argc, argv);
    struct error error;
    if (status == EXIT_RAN && !file_close(stdout, "standard output", &error))
        return log_error(&error, EXIT_FAILED);
    return status;
}
