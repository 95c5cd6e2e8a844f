/* ofcnet schema */
#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "cli/study/study.h"
#include "gridsim/remote/modbus/devices.h"
#include "laws/catalogue.h"

enum {
    DEEPEST_INDENT = 12
};

static const struct format {
    const char *name;
    const char *title;
    const struct schema *schema;
} formats[] = {
    {"grid", "ofcnet grid", &grid_schema},
    {"scenario", "ofcnet scenario", &scenario_schema},
    {"study", "ofcnet study", &study_schema},
    {"devices", "ofcnet Modbus devices", &device_list_schema},
    {0},
};

static const struct usage usage = {
    .command = "ofcnet schema",
    .operands = "grid|scenario|study|devices",
    .min_operands = 1,
    .max_operands = 1,
    .about =
        "Prints the JSON Schema of a file format, made from the tables that the parser uses.\n",
    .examples = "  ofcnet schema scenario > scenario.schema.json\n",
};

/* The readers know no law, so what the laws ask of "control" stands beside their own rules. */
static void describe_laws(struct json_writer *writer)
{
    json_open_array(writer, "allOf");
    json_open_object(writer, NULL);
    json_open_object(writer, "properties");
    json_open_object(writer, "control");
    laws_describe(writer);
    json_close_object(writer);
    json_close_object(writer);
    json_close_object(writer);
    json_close_array(writer);
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    const struct option_spec options[] = {{0}};
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;
    const struct format *format = formats;
    while (format->name && strcmp(format->name, operands.words[0]) != 0)
        format++;
    if (!format->name) {
        log_line("expected %s, found \"%s\"", usage.operands, operands.words[0]);
        return EXIT_BAD_INPUT;
    }

    struct buffer text = {0};
    struct json_writer writer = {.out = &text, .indent_depth = DEEPEST_INDENT};
    json_open_object(&writer, NULL);
    json_text(&writer, "$schema", "https://json-schema.org/draft/2020-12/schema");
    json_text(&writer, "title", format->title);
    schema_describe(&writer, format->schema);
    if (format->schema == &scenario_schema)
        describe_laws(&writer);
    json_close_object(&writer);
    puts(text.bytes);
    buffer_release(&text);
    return EXIT_RAN;
}

const struct command schema_command = {"schema", "print the JSON Schema of a file format", run};
