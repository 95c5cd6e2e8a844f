/* ofcnet schema */
#include <stdio.h>
#include <string.h>

#include "cli/command.h"

enum {
    DEEPEST_INDENT = 12
};

static const struct usage usage = {
    .command = "ofcnet schema",
    .operands = "grid|scenario",
    .min_operands = 1,
    .max_operands = 1,
    .about =
        "Prints the JSON Schema of a file format, made from the tables that the parser uses.\n",
    .examples = "  ofcnet schema scenario > scenario.schema.json\n",
};

static int run(int argc, char **argv)
{
    struct word_list operands;
    const struct option_spec options[] = {{0}};
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;
    bool is_grid = strcmp(operands.words[0], "grid") == 0;
    if (!is_grid && strcmp(operands.words[0], "scenario") != 0) {
        log_line("expected grid or scenario, found \"%s\"", operands.words[0]);
        return EXIT_BAD_INPUT;
    }

    struct buffer text = {0};
    struct json_writer writer = {.out = &text, .indent_depth = DEEPEST_INDENT};
    json_open_object(&writer, NULL);
    json_text(&writer, "$schema", "https://json-schema.org/draft/2020-12/schema");
    json_text(&writer, "title", is_grid ? "ofcnet grid" : "ofcnet scenario");
    record_describe(&writer, is_grid ? &grid_record : &scenario_record);
    json_close_object(&writer);
    puts(text.bytes);
    buffer_release(&text);
    return EXIT_RAN;
}

const struct command schema_command = {"schema", "print the JSON Schema of a file format", run};
