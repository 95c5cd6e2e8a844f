#include "lib/recording/recorder.h"

#include <string.h>

#include "common/json/parse.h"
#include "config.h"
#include "lib/recording/format.h"
#include "lib/score/summary.h"

#define COMMAND_SIGN "\"source\":\"command\""

void recorder_init(struct recorder *recorder, FILE *file, const char *name,
                   const struct scenario *scenario)
{
    const char *suffix = strrchr(name, '.');
    *recorder = (struct recorder){file, suffix && strcmp(suffix, RECORDING_COMPACT_SUFFIX) == 0};
    digest_init(&recorder->digest, &recorder->arena, scenario);
}

void recorder_release(struct recorder *recorder)
{
    compactor_release(&recorder->compactor);
    buffer_release(&recorder->packed);
    buffer_release(&recorder->digest_bytes);
    digest_release(&recorder->digest);
    buffer_release(&recorder->line);
    arena_release(&recorder->arena);
}

static struct slice pack(struct recorder *recorder, struct slice line)
{
    struct slice frame = line;
    buffer_clear(&recorder->packed);
    if (skim_find(&frame, "frame") && digest_read_frame(&recorder->digest, frame)) {
        buffer_clear(&recorder->digest_bytes);
        digest_encode(&recorder->digest, &recorder->digest_bytes);
        compact_pack_entry(&recorder->compactor, slice_of(&recorder->digest_bytes), line,
                           &recorder->packed);
    } else {
        compact_pack(&recorder->compactor, line, &recorder->packed);
    }
    return slice_of(&recorder->packed);
}

/* Once a write has failed nothing more is written, so that a recording never has a hole. */
bool recorder_line(struct recorder *recorder, struct slice line)
{
    FILE *file = recorder->file;
    struct slice stored = recorder->is_compact ? pack(recorder, line) : line;
    return !ferror(file) && fwrite(stored.bytes, 1, stored.length, file) == stored.length &&
           fflush(file) == 0;
}

static struct json_writer open_line(struct recorder *recorder)
{
    struct json_writer writer = {.out = &recorder->line};
    buffer_clear(writer.out);
    json_open_object(&writer, NULL);
    return writer;
}

static bool close_line(struct recorder *recorder, struct json_writer *writer)
{
    json_close_object(writer);
    buffer_append_text(writer->out, "\n");
    return recorder_line(recorder, slice_of(writer->out));
}

bool recorder_begin(struct recorder *recorder, const struct scenario *scenario)
{
    struct json_writer writer = open_line(recorder);
    json_text(&writer, "kind", RECORDING_KIND);
    json_integer(&writer, "format", RECORDING_FORMAT);
    json_text(&writer, "version", OFCNET_VERSION);
    json_text(&writer, "law", scenario->control.law_name);
    json_tree(&writer, "scenario", scenario->document);
    return close_line(recorder, &writer);
}

static void put_commands(struct recorder *recorder, struct slice text)
{
    struct error error;
    cJSON *events = json_parse(text.bytes, text.length, &error);
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, events) {
        if (strcmp(json_member_text(entry, "source"), "command") != 0)
            continue;
        struct json_writer writer = open_line(recorder);
        json_open_object(&writer, "command");
        json_number(&writer, "time_s", json_member_number(entry, "time_s"));
        json_tree(&writer, "event", json_member(entry, "event"));
        json_close_object(&writer);
        close_line(recorder, &writer);
    }
    cJSON_Delete(events);
}

bool recorder_frame(struct recorder *recorder, const char *frame, size_t length)
{
    /* Few frames report a command, and the events of the rest need not be parsed. */
    struct slice cursor = {frame, length};
    if (skim_find(&cursor, "events")) {
        struct slice events = skim_value(&cursor);
        if (memmem(events.bytes, events.length, COMMAND_SIGN, strlen(COMMAND_SIGN)))
            put_commands(recorder, events);
    }
    struct json_writer writer = open_line(recorder);
    json_verbatim(&writer, "frame", "");
    buffer_append(writer.out, frame, length - 1);
    return close_line(recorder, &writer);
}

bool recorder_end(struct recorder *recorder, const struct summary *summary)
{
    struct json_writer writer = open_line(recorder);
    json_open_object(&writer, "summary");
    summary_write(&writer, summary);
    json_close_object(&writer);
    return close_line(recorder, &writer);
}
