#include "cli/sim/output.h"

#include "cli/score/summary.h"
#include "common/base/file.h"
#include "common/base/log.h"

bool output_open(struct output *output, const struct scenario *scenario, struct error *error)
{
    (void)scenario;
    if (!output->telemetry_path)
        return true;
    output->telemetry = file_create(output->telemetry_path, output->force, error);
    return output->telemetry != NULL;
}

bool output_wants_frames(const struct output *output)
{
    return output->telemetry != NULL;
}

bool output_frame(struct output *output, const char *frame, size_t length)
{
    FILE *file = output->telemetry;
    return !file || (fwrite(frame, 1, length, file) == length && fflush(file) == 0);
}

int output_close(struct output *output, const struct summary *summary)
{
    /* A table would spoil a stream of JSON; a JSON summary is simply its last line. */
    FILE *out = output->telemetry == stdout && !output->as_json ? stderr : stdout;
    struct error error;
    bool is_whole = file_close(output->telemetry, output->telemetry_path, &error);
    if (summary)
        summary_print(out, summary, output->as_json);
    if (!is_whole)
        return log_error(&error, EXIT_FAILED);
    if (summary && summary->ending.diverged && output->as_json)
        log_line("diverged %s", summary->ending.failure.text);
    return summary && !summary->ending.diverged ? EXIT_RAN : EXIT_FAILED;
}
