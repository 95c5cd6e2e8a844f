/* ofcnet convert */
#include "cli/command.h"
#include "cli/record/input.h"
#include "common/base/draft.h"
#include "lib/recording/recorder.h"

static const struct usage usage = {
    .command = "ofcnet convert",
    .operands = "RECORDING FILE",
    .min_operands = 2,
    .max_operands = 2,
    .about =
        "Copies a recording into FILE: as a compact one if the name ends in .ofrec, and else as\n"
        "JSON Lines. - is standard output. Converting it back gives the same bytes.\n",
    .examples = "  ofcnet convert run.jsonl run.ofrec\n"
                "  ofcnet convert run.ofrec - | jq -c '.frame // empty | [.time_s, .cost]'\n",
};

static bool copy_line(void *recorder, struct slice line)
{
    return recorder_line(recorder, line);
}

static int convert(struct recording *recording, struct draft *draft)
{
    struct error error;
    struct recorder recorder;
    recorder_init(&recorder, draft->file, draft->path, recording->view->scenario);
    bool is_read =
        input_scan(recording, (struct scan){.copy_line = copy_line, .data = &recorder}, &error);
    recorder_release(&recorder);

    /* If it was the writing that failed, the draft has the better words for it. */
    if (!is_read && !ferror(draft->file))
        return log_error(&error, EXIT_BAD_INPUT);
    return drafts_commit(draft, 1, &error) ? EXIT_RAN : log_error(&error, EXIT_FAILED);
}

static bool open_draft(struct draft *draft, const struct recording *recording, const char *path,
                       bool force, struct error *error)
{
    if (input_is_at(recording, path))
        return fail(error, "%s: this is the recording itself; give another file", path);
    return draft_open(draft, path, force, error);
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    bool force = false;
    const struct option_spec options[] = {
        {"force", NULL, "replace a file that exists", .flag = &force},
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    struct recording recording;
    struct draft draft = {0};
    struct error error;
    if (input_open(&recording, operands.words[0], &error) &&
        open_draft(&draft, &recording, operands.words[1], force, &error))
        status = convert(&recording, &draft);
    else
        status = log_error(&error, EXIT_BAD_INPUT);
    drafts_discard(&draft, 1);
    recording_close(&recording);
    return status;
}

const struct command convert_command = {"convert", "make a recording compact, or JSON Lines again",
                                        run};
