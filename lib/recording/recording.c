#include "lib/recording/recording.h"

#include <stdlib.h>
#include <string.h>

#include "common/json/parse.h"
#include "laws/choice.h"
#include "lib/recording/format.h"

/* While the problem keeps changing, a scan solves it this many times over the number of buses. */
#define SOLVE_ALLOWANCE 8000.0
#define FEWEST_SOLVES 2.0
#define MOST_SOLVES 400.0
#define LONGEST_RUN_AHEAD 10 /* in times the run so far */

#define NO_LAW_FILE "(give the law's file with --set)"

enum {
    EXPORT_INDENT_DEPTH = 3
};

static bool blame_line(const struct recording *recording, struct error *error)
{
    return fail_in(error, "%s:%zu", recording->path, recording->reader.number);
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
    struct line_reader *reader = &recording->reader;
    enum line_status status = line_reader_next(reader, error);
    struct slice line = reader->line;
    if (status == LINE_FAILED)
        return false;
    if (reader->size == 0)
        return fail(error, "the file is empty");
    bool may_be_header =
        strncmp(line.bytes, start, line.length < strlen(start) ? line.length : strlen(start)) == 0;
    if (status == LINE_MISSING && may_be_header)
        return fail(error, "the recording was cut within its first line, so it holds nothing");

    cJSON *header = json_parse(line.bytes, line.length, error);
    bool is_taken = take_header(recording, header, error);
    cJSON_Delete(header);
    return is_taken;
}

bool recording_open(struct recording *recording, const char *path, struct error *error)
{
    *recording = (struct recording){.path = path, .commands = cJSON_CreateArray()};
    return (line_reader_open(&recording->reader, path, error) && read_header(recording, error)) ||
           fail_in(error, "%s", path);
}

void recording_close(struct recording *recording)
{
    line_reader_close(&recording->reader);
    run_view_destroy(recording->view);
    cJSON_Delete(recording->commands);
    cJSON_Delete(recording->summary);
    free(recording->bookmarks);
}

/*
 * The run's length is not known yet. It is taken as planned, as far as that is plausible: the run
 * may have been cut short, or have had no end. So every form of a recording gets the same solves.
 */
static struct pace scanning_pace(const struct run_view *view)
{
    double time_s = view->digest.state->time_s;
    double length_s = clamp(view->scenario->duration_s, time_s, LONGEST_RUN_AHEAD * time_s);
    double solves = SOLVE_ALLOWANCE / (double)view->scenario->grid.bus_count;
    return (struct pace){0, length_s / clamp(solves, FEWEST_SOLVES, MOST_SOLVES)};
}

/* Brings the optimum up to date if that is due, and says whether it is. */
static bool refresh_optimum(struct recording *recording, const char **json)
{
    struct run_view *view = recording->view;
    if (!reference_is_due(&view->reference, view->digest.state, scanning_pace(view)))
        return !reference_is_stale(&view->reference, view->digest.state);
    reference_update(&view->reference, view->digest.state);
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

/* The view holds the frame, if `is_read`. */
static bool take_frame(struct recording *recording, bool is_read, const struct scan *scan,
                       struct error *error)
{
    struct run_view *view = recording->view;
    double time_s = view->digest.state->time_s;
    struct bookmark bookmark = {.time_s = -INFINITY};
    if (recording->frame_count > 0)
        bookmark = recording->bookmarks[recording->frame_count - 1];
    if (!is_read)
        return fail(error, "this is not a frame of the recording's grid");
    if (time_s < bookmark.time_s)
        return fail(error, "time goes back, from %g s to %g s", bookmark.time_s, time_s);

    bool is_current = !scan->copy_line && refresh_optimum(recording, &bookmark.optimum);
    bookmark.time_s = time_s;
    if (scan->keeps_frames)
        bookmark.place = line_reader_keep(&recording->reader, &view->arena);
    add_bookmark(recording, bookmark);
    run_view_chart(view);
    if (scan->visit_frame)
        scan->visit_frame(scan->data, is_current ? view->reference.optimum : NULL);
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

/*
 * Text has no checksum, so all of a line is parsed to find any damage. A kind of line that a later
 * release added is passed over.
 */
static bool take_text(struct recording *recording, struct slice text, const struct scan *scan,
                      struct error *error)
{
    cJSON *line = json_parse(text.bytes, text.length, error);
    bool is_taken = line != NULL;
    if (json_member(line, "frame")) {
        bool is_read = skim_find(&text, "frame") && run_view_read(recording->view, text);
        is_taken = take_frame(recording, is_read, scan, error);
    } else if (json_member(line, "command")) {
        is_taken = take_command(recording, json_member(line, "command"), error);
    } else if (json_member(line, "summary")) {
        recording->summary = cJSON_DetachItemFromObjectCaseSensitive(line, "summary");
    }
    cJSON_Delete(line);
    return is_taken;
}

static bool take_line(struct recording *recording, const struct scan *scan, struct error *error)
{
    const struct line_reader *reader = &recording->reader;
    if (recording->summary)
        return fail(error, "there is more after the recording's summary");
    if (reader->digest.length == 0)
        return take_text(recording, reader->line, scan, error);
    bool is_read = run_view_read_digest(recording->view, slice_of(&reader->digest));
    return take_frame(recording, is_read, scan, error);
}

static bool pass_line_on(struct line_reader *reader, const struct scan *scan, struct error *error)
{
    if (scan->show_share)
        scan->show_share(scan->display, line_reader_share(reader));
    if (!scan->copy_line)
        return true;
    return line_reader_unpack(reader, error) &&
           (scan->copy_line(scan->data, reader->line) || fail(error, "could not be copied"));
}

bool recording_scan(struct recording *recording, const struct scan *scan, struct error *error)
{
    enum line_status status = LINE_WHOLE;
    while (status == LINE_WHOLE && pass_line_on(&recording->reader, scan, error)) {
        status = line_reader_next(&recording->reader, error);
        if (status == LINE_WHOLE && !take_line(recording, scan, error))
            status = LINE_FAILED;
    }
    if (status != LINE_MISSING)
        return blame_line(recording, error);
    if (recording->frame_count == 0)
        return fail(error, "%s: the recording %s before its first frame", recording->path,
                    recording->summary ? "ends" : "was cut");
    if (!recording->summary)
        error_set(&recording->cut, "the recording was cut after line %zu, at %.10g s of the run",
                  recording->reader.number - 1, recording_end_s(recording));
    recording->external_buses = json_member(recording->view->overview, "external_buses");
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
    struct slice frame = {0};
    if (line_reader_fetch(&recording->reader, bookmark->place, error)) {
        struct slice line = recording->reader.line;
        if (skim_find(&line, "frame"))
            frame = skim_value(&line);
    }
    struct slice time = frame;
    if (frame.length == 0 || frame.bytes[frame.length - 1] != '}' || !skim_find(&time, "time_s") ||
        skim_number(&time) != bookmark->time_s)
        return fail(error, "the recording has changed since it was opened");
    buffer_append(text, frame.bytes, frame.length);
    frame_add_member(text, "optimum", bookmark->optimum);
    return true;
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
