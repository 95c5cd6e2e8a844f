#include "lib/recording/recording.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/json/parse.h"
#include "laws/choice.h"
#include "lib/recording/format.h"

/* While the problem keeps changing, a scan solves it this many times over the number of buses. */
#define SOLVE_ALLOWANCE 8000.0
#define FEWEST_SOLVES 2.0
#define MOST_SOLVES 400.0

#define NO_LAW_FILE "(give the law's file with --set)"
#define GZIP_MAGIC "\x1f\x8b"

enum {
    EXPORT_INDENT_DEPTH = 3
};

enum line_status {
    LINE_WHOLE,
    LINE_MISSING, /* the file ends here, or within the line */
    LINE_FAILED,
};

static enum line_status read_line(struct recording *recording, struct error *error)
{
    struct buffer *line = &recording->line;
    char chunk[BUFSIZ];
    buffer_clear(line);
    recording->line_offset = ftello(recording->file);
    recording->line_number++;
    while (fgets(chunk, sizeof chunk, recording->file)) {
        /* A power cut can leave NULs in a file, so strlen() would not do. */
        size_t length = (size_t)(ftello(recording->file) - recording->line_offset);
        buffer_append(line, chunk, length - line->length);
        if (line->bytes[length - 1] == '\n')
            return LINE_WHOLE;
        if (length > (size_t)RECORDING_MAX_LINE_MEGABYTES << 20) {
            error_set(error, "longer than the limit of %d MB", RECORDING_MAX_LINE_MEGABYTES);
            return LINE_FAILED;
        }
    }
    error_set(error, "%s", strerror(errno));
    return ferror(recording->file) ? LINE_FAILED : LINE_MISSING;
}

static bool blame_line(const struct recording *recording, struct error *error)
{
    return fail_in(error, "%s:%zu", recording->path, recording->line_number);
}

static bool take_header(struct recording *recording, cJSON *header, struct error *error)
{
    double format = json_member_number(header, "format");
    if (strcmp(json_member_text(header, "kind"), RECORDING_KIND) != 0 || isnan(format))
        return fail(error,
                    "not a recording; \"ofcnet sim\" and \"ofcnet run\" make one with --record");
    if (format != RECORDING_FORMAT)
        return fail(error,
                    "this ofcnet reads recordings of format %d, not %g; use ofcnet %.20s or later",
                    RECORDING_FORMAT, format, json_member_text(header, "version"));

    struct scenario *scenario = scenario_from_message(header, "scenario", error);
    if (scenario)
        recording->view = run_view_create(scenario, TIMELINE_THIN);
    return scenario != NULL;
}

static bool read_header(struct recording *recording, struct error *error)
{
    static const char start[] = "{\"kind\":\"" RECORDING_KIND;
    const struct buffer *line = &recording->line;
    enum line_status status = read_line(recording, error);
    if (status == LINE_FAILED)
        return false;
    if (line->length == 0)
        return fail(error, "the file is empty");
    if (strncmp(line->bytes, GZIP_MAGIC, strlen(GZIP_MAGIC)) == 0)
        return fail(error, "the file is compressed; unpack it with gunzip first");
    if (status == LINE_MISSING && strncmp(line->bytes, start, strlen(start)) == 0)
        return fail(error, "the recording was cut within its first line, so it holds nothing");

    cJSON *header = json_parse(line->bytes, line->length, error);
    bool is_taken = take_header(recording, header, error);
    cJSON_Delete(header);
    return is_taken;
}

bool recording_open(struct recording *recording, const char *path, struct error *error)
{
    struct stat status;
    *recording = (struct recording){.path = path, .commands = cJSON_CreateArray()};
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return fail(error, "%s: a recording must be an ordinary file", path);
    recording->file = fopen(path, "rbe");
    if (!recording->file)
        return fail(error, "%s: %s", path, strerror(errno));
    recording->size = status.st_size;
    return read_header(recording, error) || fail_in(error, "%s", path);
}

void recording_close(struct recording *recording)
{
    if (recording->file)
        fclose(recording->file);
    run_view_destroy(recording->view);
    cJSON_Delete(recording->external_buses);
    cJSON_Delete(recording->commands);
    cJSON_Delete(recording->summary);
    buffer_release(&recording->line);
    free(recording->bookmarks);
}

/* The run's length is not known yet, but follows from how much of the file has been read. */
static struct pace scanning_pace(const struct recording *recording)
{
    const struct run_view *view = recording->view;
    double bus_count = (double)view->scenario->grid.bus_count;
    double share_read = (double)ftello(recording->file) / (double)recording->size;
    double solves = clamp(SOLVE_ALLOWANCE / bus_count, FEWEST_SOLVES, MOST_SOLVES);
    return (struct pace){0, view->state->time_s / share_read / solves};
}

/* Brings the optimum up to date if that is due, and says whether it is. */
static bool refresh_optimum(struct recording *recording, const char **json)
{
    struct run_view *view = recording->view;
    if (!reference_is_due(&view->reference, view->state, scanning_pace(recording)))
        return !reference_is_stale(&view->reference, view->state);
    reference_update(&view->reference, view->state);
    recording->largest_price =
        fmax(recording->largest_price, reference_largest_price(&view->reference));
    *json = arena_printf(&view->arena, "%s", view->reference.json.bytes);
    return true;
}

static void add_bookmark(struct recording *recording, struct bookmark bookmark)
{
    if (recording->frame_count == recording->bookmark_capacity) {
        recording->bookmark_capacity = 2 * recording->bookmark_capacity + 1;
        recording->bookmarks =
            reallocate(recording->bookmarks, recording->bookmark_capacity, sizeof bookmark);
    }
    recording->bookmarks[recording->frame_count++] = bookmark;
}

static bool take_frame(struct recording *recording, cJSON *frame,
                       const struct frame_visitor *visitor, struct error *error)
{
    struct run_view *view = recording->view;
    struct bookmark bookmark = {.time_s = -INFINITY};
    if (recording->frame_count > 0)
        bookmark = recording->bookmarks[recording->frame_count - 1];
    if (!run_view_read(view, frame))
        return fail(error, "this is not a frame of the recording's grid");
    if (view->state->time_s < bookmark.time_s)
        return fail(error, "time goes back, from %g s to %g s", bookmark.time_s,
                    view->state->time_s);

    bool is_current = refresh_optimum(recording, &bookmark.optimum);
    bookmark.time_s = view->state->time_s;
    bookmark.offset = recording->line_offset;
    add_bookmark(recording, bookmark);
    timeline_add(&view->timeline, frame, view->state, view->reference.optimum);
    if (visitor)
        visitor->visit(visitor->data, frame, is_current ? view->reference.optimum : NULL);
    cJSON_Delete(recording->external_buses);
    recording->external_buses = cJSON_DetachItemFromObjectCaseSensitive(frame, "external_buses");
    return true;
}

static bool take_command(struct recording *recording, cJSON *command, struct error *error)
{
    double time_s = json_member_number(command, "time_s");
    if (!cJSON_IsObject(json_member(command, "event")) || isnan(time_s))
        return fail(error, "a command needs \"time_s\" and \"event\"");
    cJSON *event = cJSON_DetachItemFromObjectCaseSensitive(command, "event");
    json_put(event, "at_s", cJSON_CreateNumber(time_s));
    cJSON_AddItemToArray(recording->commands, event);
    return true;
}

/* A kind of line that a later release added is passed over. */
static bool take_line(struct recording *recording, const struct frame_visitor *visitor,
                      struct error *error)
{
    if (recording->summary)
        return fail(error, "there is more after the recording's summary");
    cJSON *line = json_parse(recording->line.bytes, recording->line.length, error);
    bool is_taken = line != NULL;
    if (json_member(line, "frame"))
        is_taken = take_frame(recording, json_member(line, "frame"), visitor, error);
    else if (json_member(line, "command"))
        is_taken = take_command(recording, json_member(line, "command"), error);
    else if (json_member(line, "summary"))
        recording->summary = cJSON_DetachItemFromObjectCaseSensitive(line, "summary");
    cJSON_Delete(line);
    return is_taken;
}

bool recording_scan(struct recording *recording, const struct frame_visitor *visitor,
                    struct error *error)
{
    enum line_status status = read_line(recording, error);
    while (status == LINE_WHOLE && take_line(recording, visitor, error))
        status = read_line(recording, error);
    if (status != LINE_MISSING)
        return blame_line(recording, error);
    if (recording->frame_count == 0)
        return fail(error, "%s: the recording %s before its first frame", recording->path,
                    recording->summary ? "ends" : "was cut");
    if (!recording->summary)
        error_set(&recording->cut, "the recording was cut after line %zu, at %.10g s of the run",
                  recording->line_number - 1, recording_end_s(recording));
    timeline_choose_units(&recording->view->timeline, 1);
    return true;
}

double recording_end_s(const struct recording *recording)
{
    return recording->bookmarks[recording->frame_count - 1].time_s;
}

static const struct bookmark *bookmark_at(const struct recording *recording, double time_s)
{
    size_t low = 0;
    size_t high = recording->frame_count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (recording->bookmarks[middle].time_s <= time_s)
            low = middle;
        else
            high = middle;
    }
    return &recording->bookmarks[low];
}

bool recording_frame_at(struct recording *recording, double time_s, struct buffer *text,
                        struct error *error)
{
    const struct bookmark *bookmark = bookmark_at(recording, time_s);
    cJSON *line = NULL;
    if (fseeko(recording->file, bookmark->offset, SEEK_SET) == 0 &&
        read_line(recording, error) == LINE_WHOLE)
        line = json_parse(recording->line.bytes, recording->line.length, error);

    const cJSON *frame = json_member(line, "frame");
    bool is_same = json_member_number(frame, "time_s") == bookmark->time_s;
    if (is_same) {
        json_append_tree(text, frame);
        frame_add_member(text, "optimum", bookmark->optimum);
    }
    cJSON_Delete(line);
    return is_same || fail(error, "the recording has changed since it was opened");
}

void recording_export(const struct recording *recording, struct buffer *text)
{
    const struct scenario *scenario = recording->view->scenario;
    double end_s =
        given_or(json_member_number(recording->summary, "time_s"), recording_end_s(recording));

    /* Within a tick gridsim applies the commands first, and a scenario goes by file order. */
    cJSON *events = cJSON_Duplicate(recording->commands, true);
    const cJSON *planned = json_member(scenario->document, "events");
    const cJSON *event = NULL;
    cJSON_ArrayForEach (event, planned)
        if (json_member_number(event, "at_s") <= end_s)
            cJSON_AddItemToArray(events, cJSON_Duplicate(event, true));

    cJSON *document = cJSON_Duplicate(scenario->document, true);
    json_put(document, "events", events);
    json_put(document, "duration_s",
             cJSON_CreateNumber(at_least(end_s, scenario_tick_s(scenario))));

    /* A recording may come from anyone. Running its scenario must not load code that it names. */
    cJSON *control = json_member(document, "control");
    if (law_is_file(json_member_text(control, "law")))
        json_put(control, "law", cJSON_CreateString(NO_LAW_FILE));
    json_append_document(text, document, EXPORT_INDENT_DEPTH);
    cJSON_Delete(document);
}
