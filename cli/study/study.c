/* ofcnet study */
#include "cli/command.h"
#include "cli/render/gnuplot.h"
#include "cli/render/page.h"
#include "cli/study/execute.h"
#include "cli/study/findings.h"
#include "cli/study/measure.h"
#include "cli/study/publish.h"
#include "common/base/log.h"
#include "common/json/parse.h"
#include "laws/choice.h"
#include "readers/shipped.h"

static const struct usage usage = {
    .command = "ofcnet study",
    .operands = "STUDY",
    .min_operands = 1,
    .max_operands = 1,
    .about =
        "Runs a study's scenarios on every core, checks its claims, and writes an HTML\n"
        "report, SVG figures and the CSV behind each. STUDY is a file, or one that comes with\n"
        "ofcnet: paper, beyond or laws.\n"
        "Exits with 1 if a check fails.\n",
    .examples = "  ofcnet study paper --out paper\n"
                "  ofcnet study paper --out paper-emt --set plant=emt\n"
                "  ofcnet study paper --only solar --input pv=farm.csv --input pv.column=power\n"
                "  ofcnet study my-study.json --force --json | jq .checks\n",
};

struct study_request {
    struct study_options study;
    struct pool_options pool;
    struct publication publication;
    bool as_json;
};

static int announce(const struct study *study, struct study_request *request)
{
    for (const struct run *run = study->runs; run < study->runs + study->run_count; run++)
        if (run->is_wanted && run_went_wrong(run))
            log_line("the run \"%s\" %s: %s", run->name, json_member_text(run->result, "outcome"),
                     json_member_text(run->result, "failure"));
    if (request->as_json) {
        struct buffer text = {0};
        findings_write_json(study, &text);
        fputs(text.bytes, stdout);
        buffer_release(&text);
    } else {
        findings_print(study, stdout);
        print_line(stdout, "Report: %s",
                   folder_path(&request->publication.folder, STUDY_REPORT_NAME));
    }
    struct tally tally = findings_tally(study);
    return tally_passes(&tally) ? EXIT_RAN : EXIT_FAILED;
}

static int conduct(struct study *study, struct study_request *request)
{
    struct publication *publication = &request->publication;
    struct error error;
    if (!publication->has_no_figures && !plot_probe(&error)) {
        log_line("%s; or add --no-figures", error.text);
        return EXIT_FAILED;
    }
    if (!publication_prepare(publication, study, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    if (!study_execute(study, &request->pool, &error) ||
        !publication_write(publication, study, &error))
        return log_error(&error, EXIT_FAILED);
    return announce(study, request);
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct study_request request = {.publication.folder.path = "study"};
    struct folder *folder = &request.publication.folder;
    const struct option_spec options[] = {
        {"out", "DIR", "write into DIR; \"study\" by default", .text = &folder->path},
        {"set", "KEY=VALUE", "change one value of every run's scenario; may be repeated",
         .list = &request.study.settings},
        {"only", "EXPERIMENT", "leave out the other experiments; may be repeated",
         .list = &request.study.only},
        {"input", "NAME=FILE", "play a CSV record; NAME.KEY=VALUE picks its column or window",
         .list = &request.study.inputs},
        POOL_OPTIONS(&request.pool),
        {"json", NULL, "print the results as one JSON object", .flag = &request.as_json},
        {"no-figures", NULL, "draw nothing, and so do without gnuplot",
         .flag = &request.publication.has_no_figures},
        {"force", NULL, "replace files that exist", .flag = &folder->force},
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    struct error error;
    request.publication.command = command_line_text(&folder->arena, argc, argv);
    struct study *study =
        study_load(shipped_find(&folder->arena, operands.words[0]), &request.study, &error);
    status = study ? conduct(study, &request) : log_error(&error, EXIT_BAD_INPUT);
    study_destroy(study);
    arena_release(&folder->arena);
    return status;
}

const struct command study_command = {
    "study", "run a set of experiments, and write a report with figures", run};
