/* ofcnet report */
#include <string.h>

#include "cli/command.h"
#include "cli/record/input.h"
#include "cli/render/gnuplot.h"
#include "cli/render/page.h"
#include "cli/report/figures.h"
#include "cli/report/sections.h"
#include "common/json/parse.h"

#define PAGE_NAME "report.html"
#define SIGNALS_NAME "signals.csv"
#define EVENTS_NAME "events.csv"
#define SCENARIO_NAME "scenario.json"

static const struct usage usage = {
    .command = "ofcnet report",
    .operands = "RECORDING",
    .min_operands = 1,
    .max_operands = 1,
    .about = "Turns a recording into a folder: report.html, its charts as SVG, signals.csv,\n"
             "events.csv, and scenario.json, in which the live commands are events for\n"
             "\"ofcnet sim\" to repeat.\n",
    .examples = "  ofcnet run distributed --record run.jsonl && ofcnet report run.jsonl\n"
                "  ofcnet report run.jsonl --scenario session.json && ofcnet sim session.json\n",
};

/* The CSV files hold every frame, unit and limit, where the charts thin them out. */
struct sheets {
    const struct run_view *view;
    struct signals signals;
    double *row;
    struct buffer signals_csv;
    struct buffer events_csv;
};

static void open_sheets(struct sheets *sheets, struct run_view *view)
{
    *sheets =
        (struct sheets){view, signals_create(&view->arena, view->scenario, SIZE_MAX, SIZE_MAX)};
    sheets->row = ARENA_NEW(&view->arena, double, sheets->signals.width);
    for (size_t i = 0; i < sheets->signals.width; i++) {
        csv_append_text(&sheets->signals_csv, signals_name(&sheets->signals, &view->arena, i));
        buffer_append_text(&sheets->signals_csv, i + 1 < sheets->signals.width ? "," : "\n");
    }
    buffer_append_text(&sheets->events_csv, "time_s,source,event\n");
}

static void append_event(struct buffer *csv, const cJSON *entry)
{
    struct buffer event = {0};
    json_append_tree(&event, json_member(entry, "event"));
    csv_append_number(csv, json_member_number(entry, "time_s"));
    buffer_append_text(csv, ",");
    csv_append_text(csv, json_member_text(entry, "source"));
    buffer_append_text(csv, ",");
    csv_append_text(csv, event.bytes);
    buffer_append_text(csv, "\n");
    buffer_release(&event);
}

static void append_frame(void *data, const struct optimum *optimum)
{
    struct sheets *sheets = data;
    const struct run_view *view = sheets->view;
    signals_read(&sheets->signals, view->overview, &view->digest, optimum, sheets->row);
    for (size_t i = 0; i < sheets->signals.width; i++) {
        csv_append_number(&sheets->signals_csv, sheets->row[i]);
        buffer_append_text(&sheets->signals_csv, i + 1 < sheets->signals.width ? "," : "\n");
    }
    const cJSON *entries = json_member(view->overview, "events");
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, entries)
        append_event(&sheets->events_csv, entry);
}

static const char *const file_names[] = {PAGE_NAME, SIGNALS_NAME, EVENTS_NAME, SCENARIO_NAME};

static bool claim_files(struct folder *folder, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(file_names); i++)
        if (!folder_claim(folder, file_names[i], error))
            return false;
    return figures_claim(folder, error);
}

static bool write_page(const struct recording *recording, struct folder *folder,
                       struct error *error)
{
    const struct scenario *scenario = recording->view->scenario;
    const struct signals *charted = &recording->view->timeline.signals;
    struct buffer page = {0};
    page_open(&page, scenario->name ? scenario->name : basename(recording->path));
    write_outcome_section(recording, &page);
    page_heading(&page, "charts", "Charts");
    if (charted->unit_count < scenario->grid.unit_count ||
        charted->limit_count < scenario->line_limit_count)
        page_element(
            &page, "p",
            "These show the units that moved most and the first limited lines. " SIGNALS_NAME
            " has them all.");
    if (recording->summary && !json_member(recording->summary, "lowest_frequency_hz"))
        page_element(&page, "p",
                     "An older release made this recording, so the frequency chart misses any peak "
                     "that fell between two frames.");
    bool is_drawn = figures_publish(&recording->view->timeline, &page, folder, error);
    write_units_section(recording, &page);
    write_events_section(recording, &page);
    page_heading(&page, "files", "Files");
    for (size_t i = 1; i < COUNT_OF(file_names); i++)
        page_link(&page, file_names[i], file_names[i]);
    page_close(&page);

    bool is_written = is_drawn && folder_write(folder, PAGE_NAME, &page, error);
    buffer_release(&page);
    return is_written;
}

static bool write_files(const struct recording *recording, const struct sheets *sheets,
                        struct folder *folder, struct error *error)
{
    struct buffer scenario = {0};
    recording_export(recording, &scenario);
    bool is_written = folder_write(folder, SIGNALS_NAME, &sheets->signals_csv, error) &&
                      folder_write(folder, EVENTS_NAME, &sheets->events_csv, error) &&
                      folder_write(folder, SCENARIO_NAME, &scenario, error) &&
                      write_page(recording, folder, error);
    buffer_release(&scenario);
    return is_written;
}

static int write_report(struct recording *recording, struct folder *folder)
{
    struct error error;
    if (!claim_files(folder, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    if (!plot_probe(&error))
        return log_error(&error, EXIT_FAILED);

    struct sheets sheets;
    int status = EXIT_RAN;
    open_sheets(&sheets, recording->view);
    if (!input_scan(recording, (struct scan){append_frame, .data = &sheets}, &error) ||
        !folder_create(folder, &error))
        status = log_error(&error, EXIT_BAD_INPUT);
    else if (!write_files(recording, &sheets, folder, &error))
        status = log_error(&error, EXIT_FAILED);
    else
        print_line(stdout, "%s", folder_path(folder, PAGE_NAME));
    buffer_release(&sheets.signals_csv);
    buffer_release(&sheets.events_csv);
    return status;
}

static int write_scenario(struct recording *recording, const char *path, bool force)
{
    if (input_is_at(recording, path)) {
        log_line("%s: this is the recording itself; give --scenario another file", path);
        return EXIT_BAD_INPUT;
    }
    struct error error;
    if (!input_scan(recording, (struct scan){0}, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    struct buffer text = {0};
    recording_export(recording, &text);
    int status = command_write_file(path, &text, force);
    buffer_release(&text);
    return status;
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct folder folder = {0};
    const char *scenario_path = NULL;
    const struct option_spec options[] = {
        {"out", "DIR", "write into DIR; \"report\" by default", .text = &folder.path},
        {"scenario", "FILE", "write only the scenario, to FILE; - is standard output",
         .text = &scenario_path},
        {"force", NULL, "replace files that exist", .flag = &folder.force},
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;
    if (scenario_path && folder.path) {
        log_line("give --out or --scenario, not both; the folder holds the scenario too");
        return EXIT_BAD_INPUT;
    }
    folder.path = folder.path ? folder.path : "report";

    struct recording recording;
    struct error error;
    if (!input_open(&recording, operands.words[0], &error))
        status = log_error(&error, EXIT_BAD_INPUT);
    else if (scenario_path)
        status = write_scenario(&recording, scenario_path, folder.force);
    else
        status = write_report(&recording, &folder);
    recording_close(&recording);
    arena_release(&folder.arena);
    return status;
}

const struct command report_command = {"report", "turn a recording into a page, CSV and a scenario",
                                       run};
