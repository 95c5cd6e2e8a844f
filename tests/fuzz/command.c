/* A command, as JSON and as plain words. One that is accepted is played on a running grid. */
#include "readers/request.h"

#include "cli/live/phrase.h"
#include "lib/simulation.h"
#include "tests/fuzz/target.h"
#include "tests/fuzz/triangle.h"

enum {
    TICKS = 3
};

static void play(const char *text, size_t length)
{
    struct error error;
    struct arena arena = {0};
    struct simulation *simulation = simulation_create(triangle(), &error);
    if (simulation_apply(simulation, arena_printf(&arena, "%.*s", (int)length, text), &error))
        for (int i = 0; i < TICKS; i++)
            simulation_tick(simulation);
    simulation_destroy(simulation);
    arena_release(&arena);
}

static void play_words(struct buffer *text)
{
    struct word_list words = {0};
    char *rest = NULL;
    for (char *word = strtok_r(text->bytes, " ", &rest); word && words.count < WORD_LIST_CAPACITY;
         word = strtok_r(NULL, " ", &rest))
        words.words[words.count++] = word;

    struct error error;
    cJSON *event = phrase_to_event(&words, &error);
    buffer_clear(text);
    json_append_tree(text, event);
    cJSON_Delete(event);
    play(text->bytes, text->length);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    play((const char *)data, size);
    buffer_append(&text, data, size);
    play_words(&text);
    buffer_release(&text);
    return 0;
}
