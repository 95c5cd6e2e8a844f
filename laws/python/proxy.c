#include "laws/python/proxy.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/file.h"
#include "common/json/parse.h"
#include "laws/plugin.h"
#include "laws/python/interpreter.h"

#define APPEND_ARRAY(buffer, array, count) buffer_append(buffer, array, (count) * sizeof *(array))

struct proxy {
    struct ofcnet_law law;
    struct arena arena;
    struct buffer file; /* the path, a NUL and the text */

    pthread_mutex_t lock; /* for the rest, since buses may step on several threads */
    struct interpreter interpreter;
    struct buffer request;
    struct proxy *next;
};

/* A study opens its scenario for each run, and should not start Python each time. */
static struct proxy *loaded;
static bool ignores_edits;
static pthread_mutex_t loaded_lock = PTHREAD_MUTEX_INITIALIZER;

/* The reply describes the law. */
static bool start_python(struct proxy *proxy, struct error *error)
{
    return interpreter_start(&proxy->interpreter, error) &&
           interpreter_ask(&proxy->interpreter, PYTHON_LOAD, &proxy->file, error);
}

/* Sends `request`, and expects a reply of `length` bytes. */
static bool ask(struct proxy *proxy, enum request_to_python kind, size_t length,
                struct error *error)
{
    struct interpreter *interpreter = &proxy->interpreter;
    bool is_new_run = kind == PYTHON_TUNE;
    bool needs_start = interpreter->owner != getpid() || (is_new_run && !interpreter->process);
    return (!needs_start || start_python(proxy, error)) &&
           interpreter_ask(interpreter, kind, &proxy->request, error) &&
           (interpreter->reply.length == length ||
            fail(error, "it declares other gains than when it was first loaded"));
}

static const char *take(const char *reply, void *value, size_t size)
{
    memcpy(value, reply, size);
    return reply + size;
}

static void tune(struct ofcnet_tuning *tuning)
{
    struct proxy *proxy = tuning->context;
    size_t gain_count = proxy->law.gain_count;
    size_t value_count = 0;
    for (size_t i = 0; i < gain_count; i++)
        value_count += tuning->lengths[i];

    struct error error;
    pthread_mutex_lock(&proxy->lock);
    buffer_clear(&proxy->request);
    APPEND_ARRAY(&proxy->request, tuning, 1);
    APPEND_ARRAY(&proxy->request, tuning->units, tuning->unit_count);
    APPEND_ARRAY(&proxy->request, tuning->lines, tuning->line_count);
    APPEND_ARRAY(&proxy->request, tuning->given, gain_count);
    if (ask(proxy, PYTHON_TUNE, value_count * sizeof(double), &error)) {
        const char *reply = proxy->interpreter.reply.bytes;
        for (size_t i = 0; i < gain_count; i++)
            reply = take(reply, tuning->defaults[i], tuning->lengths[i] * sizeof(double));
    } else {
        tuning->failure = arena_printf(&proxy->arena, "%s", error.text);
    }
    pthread_mutex_unlock(&proxy->lock);
}

static void write_bus(struct buffer *out, const struct ofcnet_bus *bus)
{
    APPEND_ARRAY(out, bus, 1);
    APPEND_ARRAY(out, bus->units, bus->unit_count);
    APPEND_ARRAY(out, bus->lines, bus->line_count);
    APPEND_ARRAY(out, bus->links, bus->link_count);
    APPEND_ARRAY(out, bus->sent_counts, bus->link_count);
    APPEND_ARRAY(out, bus->received_counts, bus->link_count);
}

/* The reply is what write_bus() wrote, with the law's own members changed. */
static void read_bus(const char *reply, struct ofcnet_bus *bus)
{
    reply = take(reply, bus, sizeof *bus);
    reply = take(reply, bus->units, bus->unit_count * sizeof *bus->units);
    reply = take(reply, bus->lines, bus->line_count * sizeof *bus->lines);
    reply = take(reply, bus->links, bus->link_count * sizeof *bus->links);
    take(reply, bus->sent_counts, bus->link_count);
}

/* Python tells the buses apart by their addresses, and starts the law anew if `state` is NULL. */
static void step(struct ofcnet_bus *bus)
{
    struct proxy *proxy = bus->context;
    uint64_t address = (uintptr_t)bus;
    struct error error;
    pthread_mutex_lock(&proxy->lock);
    buffer_clear(&proxy->request);
    buffer_append(&proxy->request, &address, sizeof address);
    write_bus(&proxy->request, bus);
    size_t length = proxy->request.length - sizeof address;
    if (bus->briefing)
        buffer_append_text(&proxy->request, bus->briefing);
    if (ask(proxy, PYTHON_STEP, length, &error)) {
        read_bus(proxy->interpreter.reply.bytes, bus);
        bus->state = proxy;
        bus->briefing = NULL;
    } else {
        size_t size = strlen(error.text) + 1;
        bus->failure = memcpy(bus->allocate(bus, size, 1), error.text, size);
    }
    pthread_mutex_unlock(&proxy->lock);
}

static struct ofcnet_gain read_gain(struct arena *arena, const cJSON *json)
{
    return (struct ofcnet_gain){
        .name = arena_printf(arena, "%s", json_member_text(json, "name")),
        .help = arena_printf(arena, "%s", json_member_text(json, "help")),
        .scope = (enum ofcnet_scope)json_member_number(json, "scope"),
        .min = json_member_number(json, "min"),
        .max = json_member_number(json, "max"),
        .is_above_min = cJSON_IsTrue(json_member(json, "above_min")),
        .fallback = NAN, /* Python tunes every gain */
    };
}

static bool read_description(struct proxy *proxy, struct error *error)
{
    const struct buffer *reply = &proxy->interpreter.reply;
    cJSON *json = json_parse(reply->bytes, reply->length, error);
    if (!json)
        return false;
    const cJSON *list = json_member(json, "gains");
    struct ofcnet_gain *gains =
        ARENA_NEW(&proxy->arena, struct ofcnet_gain, (size_t)cJSON_GetArraySize(list));
    size_t count = 0;
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, list)
        gains[count++] = read_gain(&proxy->arena, item);
    proxy->law = (struct ofcnet_law){
        .version = OFCNET_LAW_VERSION,
        .name = arena_printf(&proxy->arena, "%s", json_member_text(json, "name")),
        .gains = count > 0 ? gains : NULL,
        .gain_count = count,
        .value_count = (size_t)json_member_number(json, "value_count"),
        .needs_lines = cJSON_IsTrue(json_member(json, "needs_lines")),
        .tune = tune,
        .step = step,
        .context = proxy,
        .is_scripted = true,
        .uses_built_in_gains = cJSON_IsTrue(json_member(json, "uses_built_in_gains")),
        .unwatched_values = (uint8_t)fmax(json_member_number(json, "unwatched_values"), 0),
    };
    cJSON_Delete(json);
    return true;
}

static struct proxy *add_proxy(const struct buffer *file, struct error *error)
{
    struct proxy *proxy = allocate(1, sizeof *proxy);
    buffer_append(&proxy->file, file->bytes, file->length);
    if (start_python(proxy, error) && read_description(proxy, error) &&
        law_check(&proxy->law, error)) {
        pthread_mutex_init(&proxy->lock, NULL);
        proxy->next = loaded;
        loaded = proxy;
        return proxy;
    }
    interpreter_stop(&proxy->interpreter);
    buffer_release(&proxy->file);
    arena_release(&proxy->arena);
    free(proxy);
    return NULL;
}

static struct proxy *find_or_add_proxy(const char *path, struct buffer *file, struct error *error)
{
    struct proxy *newest = loaded;
    while (newest && strcmp(newest->file.bytes, path) != 0)
        newest = newest->next;
    if (newest && ignores_edits)
        return newest;

    struct buffer text = {0};
    bool is_read = file_read_text(path, &text, error);
    buffer_append(file, path, strlen(path) + 1);
    buffer_append(file, text.bytes, text.length);
    buffer_release(&text);
    if (!is_read)
        return NULL;
    if (newest && newest->file.length == file->length &&
        memcmp(newest->file.bytes, file->bytes, file->length) == 0)
        return newest;
    struct proxy *proxy = add_proxy(file, error);
    if (!proxy)
        error_add_source(error, "%s", path);
    return proxy;
}

const struct ofcnet_law *proxy_load(const char *path, struct error *error)
{
    struct buffer file = {0};
    pthread_mutex_lock(&loaded_lock);
    struct proxy *proxy = find_or_add_proxy(path, &file, error);
    pthread_mutex_unlock(&loaded_lock);
    buffer_release(&file);
    return proxy ? &proxy->law : NULL;
}

void law_ignore_edits(void)
{
    ignores_edits = true;
}
