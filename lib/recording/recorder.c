#include "lib/recording/recorder.h"

#include <string.h>

#include "common/json/parse.h"
#include "config.h"
#include "lib/recording/format.h"
#include "lib/score/summary.h"

#define COMMAND_SIGN "\"source\":\"command\""

/* Once a write has failed nothing more is written, so that a recording never has a hole. */
static bool put(FILE *file, const char *bytes, size_t length)
{
    return !ferror(file) && fwrite(bytes, 1, length, file) == length;
}

static bool put_text(FILE *file, const char *text)
{
    return put(file, text, strlen(text));
}

/* Closes the writer's outermost object, and releases its buffer. */
static bool put_line(FILE *file, struct json_writer *writer)
{
    json_close_object(writer);
    buffer_append_text(writer->out, "\n");
    bool is_written = put(file, writer->out->bytes, writer->out->length) && fflush(file) == 0;
    buffer_release(writer->out);
    return is_written;
}

bool recorder_begin(FILE *file, const struct scenario *scenario)
{
    struct json_writer writer = {.out = &(struct buffer){0}};
    json_open_object(&writer, NULL);
    json_text(&writer, "kind", RECORDING_KIND);
    json_integer(&writer, "format", RECORDING_FORMAT);
    json_text(&writer, "version", OFCNET_VERSION);
    json_text(&writer, "law", scenario->control.law_name);
    json_tree(&writer, "scenario", scenario->document);
    return put_line(file, &writer);
}

static void put_commands(FILE *file, const char *text, size_t length)
{
    struct error error;
    cJSON *frame = json_parse(text, length, &error);
    const cJSON *events = json_member(frame, "events");
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, events) {
        if (strcmp(json_member_text(entry, "source"), "command") != 0)
            continue;
        struct json_writer writer = {.out = &(struct buffer){0}};
        json_open_object(&writer, NULL);
        json_open_object(&writer, "command");
        json_number(&writer, "time_s", json_member_number(entry, "time_s"));
        json_tree(&writer, "event", json_member(entry, "event"));
        json_close_object(&writer);
        put_line(file, &writer);
    }
    cJSON_Delete(frame);
}

bool recorder_frame(FILE *file, const char *frame, size_t length)
{
    /* Few frames report a command, and the rest need not be parsed. */
    if (memmem(frame, length, COMMAND_SIGN, strlen(COMMAND_SIGN)))
        put_commands(file, frame, length);
    return put_text(file, FRAME_LINE_HEAD) && put(file, frame, length - 1) &&
           put_text(file, FRAME_LINE_TAIL) && fflush(file) == 0;
}

bool recorder_end(FILE *file, const struct summary *summary)
{
    struct json_writer writer = {.out = &(struct buffer){0}};
    json_open_object(&writer, NULL);
    json_open_object(&writer, "summary");
    summary_write(&writer, summary);
    json_close_object(&writer);
    return put_line(file, &writer);
}
