#include "lib/recording/run_view.h"

#include <stdlib.h>
#include <string.h>

struct run_view *run_view_create(struct scenario *scenario, enum timeline_policy policy)
{
    struct run_view *view = allocate(1, sizeof *view);
    view->scenario = scenario;
    digest_init(&view->digest, &view->arena, scenario);
    reference_init(&view->reference, &view->arena, scenario);
    timeline_init(&view->timeline, &view->arena, scenario, policy);
    return view;
}

void run_view_destroy(struct run_view *view)
{
    if (!view)
        return;
    cJSON_Delete(view->overview);
    digest_release(&view->digest);
    timeline_release(&view->timeline);
    reference_release(&view->reference);
    arena_release(&view->arena);
    scenario_destroy(view->scenario);
    free(view);
}

static bool take_digest(struct run_view *view)
{
    cJSON_Delete(view->overview);
    view->overview = digest_complete(&view->digest);
    reference_note_events(&view->reference, view->overview);
    return isfinite(view->digest.state->time_s);
}

bool run_view_read(struct run_view *view, struct slice frame)
{
    return digest_read_frame(&view->digest, frame) && take_digest(view);
}

bool run_view_read_digest(struct run_view *view, struct slice bytes)
{
    return digest_decode(&view->digest, bytes) && take_digest(view);
}

void run_view_chart(struct run_view *view)
{
    timeline_add(&view->timeline, view->overview, &view->digest, view->reference.optimum);
}

void frame_add_member(struct buffer *text, const char *key, const char *json)
{
    const char *brace = memrchr(text->bytes, '}', text->length);
    text->length = (size_t)(brace - text->bytes);
    buffer_printf(text, ",\"%s\":%s}", key, json);
}
