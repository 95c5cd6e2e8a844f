#include "cli/sim/output.h"

#include <errno.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "cli/sim/summary_table.h"
#include "common/base/file.h"
#include "common/base/log.h"
#include "lib/recording/format.h"

#define MOST_FRAME_GROWTH 1.2 /* over the first frame, in which many numbers are still 0 */
#define NOTABLE_SIZE 1e8
#define BYTES_PER_GB 1e9
#define S_PER_HOUR 3600

static bool create_if_named(const char *path, bool force, FILE **file, struct error *error)
{
    *file = path ? file_create(path, force, error) : NULL;
    return *file || !path;
}

static bool are_distinct(const struct output *output, struct error *error)
{
    struct stat first;
    struct stat second;
    if (!output->telemetry || !output->recording || fstat(fileno(output->telemetry), &first) != 0 ||
        fstat(fileno(output->recording), &second) != 0)
        return true;
    return !file_is_same(&first, &second) ||
           fail(error, "%s: --record and --telemetry need a file each", output->recording_path);
}

/* By the time that the file is closed, errno has long been overwritten. */
static bool note_failure(struct output *output)
{
    if (!output->write_errno)
        output->write_errno = errno;
    return false;
}

bool output_open(struct output *output, const struct scenario *scenario, struct error *error)
{
    if (!create_if_named(output->recording_path, output->force, &output->recording, error) ||
        !create_if_named(output->telemetry_path, output->force, &output->telemetry, error) ||
        !are_distinct(output, error)) {
        struct error ignored;
        file_close(output->recording, output->recording_path, &ignored);
        file_close(output->telemetry, output->telemetry_path, &ignored);
        return false;
    }
    output->scenario = scenario;
    if (!output->recording)
        return true;
    /* A failure stops the run at its first frame, and is reported when the file is closed. */
    recorder_init(&output->recorder, output->recording, output->recording_path, scenario);
    if (!recorder_begin(&output->recorder, scenario))
        note_failure(output);
    return true;
}

bool output_wants_frames(const struct output *output)
{
    return output->telemetry || output->recording;
}

bool output_is_on_terminal(const struct output *output)
{
    return (output->telemetry == stdout || output->recording == stdout) && isatty(STDOUT_FILENO);
}

static void announce_size(const struct output *output, size_t frame_length)
{
    const struct scenario *scenario = output->scenario;
    double span_s = output->is_endless ? S_PER_HOUR : scenario->duration_s;
    double interval_ms = at_least(scenario->telemetry_ms, scenario->control.tick_ms);
    double size = (double)frame_length * (1 + span_s * MS_PER_S / interval_ms);
    struct statvfs disk;
    if (size < NOTABLE_SIZE || output->recorder.is_compact || output->recording == stdout)
        return;
    log_line("note: %s will grow %s about %.1f GB%s; a name that ends in " RECORDING_COMPACT_SUFFIX
             " gives a compact recording",
             output->recording_path, output->is_endless ? "by" : "to", size / BYTES_PER_GB,
             output->is_endless ? " an hour" : "");
    if (fstatvfs(fileno(output->recording), &disk) != 0 || disk.f_blocks == 0)
        return;
    double free_size = (double)disk.f_bavail * (double)disk.f_frsize;
    if (free_size < MOST_FRAME_GROWTH * size)
        log_line("warning: its disk has only %.1f GB free", free_size / BYTES_PER_GB);
}

bool output_frame(struct output *output, const char *frame, size_t length)
{
    FILE *file = output->telemetry;
    if (output->recording && !output->has_frames)
        announce_size(output, length);
    output->has_frames = true;
    if (output->recording && !recorder_frame(&output->recorder, frame, length))
        return note_failure(output);
    return !file || (fwrite(frame, 1, length, file) == length && fflush(file) == 0) ||
           note_failure(output);
}

static bool close_file(const struct output *output, FILE *file, const char *path,
                       struct error *error)
{
    errno = output->write_errno;
    return file_close(file, path, error);
}

/*
 * A script that takes one key from the JSON would otherwise hide them from the person who ran it.
 */
static void log_warnings(const struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        log_line("warning: %s", warnings->sentences[i].text);
}

int output_close(struct output *output, const struct summary *summary)
{
    /* A table would spoil a stream of JSON; a JSON summary is simply the telemetry's last line. */
    bool is_stdout_taken =
        output->recording == stdout || (output->telemetry == stdout && !output->as_json);
    if (output->recording && summary && !recorder_end(&output->recorder, summary))
        note_failure(output);
    recorder_release(&output->recorder);

    /* A reader such as `head` has had enough: end as SIGPIPE would have ended us. */
    bool has_reader_left = output->write_errno == EPIPE && ferror(stdout);
    struct error error;
    bool is_whole = close_file(output, output->telemetry, output->telemetry_path, &error);
    is_whole &= close_file(output, output->recording, output->recording_path, &error);
    if (has_reader_left)
        return EXIT_SIGNAL_BASE + SIGPIPE;
    if (summary)
        summary_print(is_stdout_taken ? stderr : stdout, summary, output->as_json);
    if (summary && output->as_json)
        log_warnings(&summary->warnings);
    if (!is_whole)
        return log_error(&error, EXIT_FAILED);
    if (summary && summary->ending.diverged && output->as_json)
        log_line("diverged %s", summary->ending.failure.text);
    return summary && !summary->ending.diverged ? EXIT_RAN : EXIT_FAILED;
}
