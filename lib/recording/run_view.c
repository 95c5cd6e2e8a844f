#include "lib/recording/run_view.h"

#include <stdlib.h>
#include <string.h>

#include "gridsim/world/telemetry.h"

struct run_view *run_view_create(struct scenario *scenario, enum timeline_policy policy)
{
    struct run_view *view = allocate(1, sizeof *view);
    view->scenario = scenario;
    view->state = grid_state_create(&view->arena, &scenario->grid);
    reference_init(&view->reference, &view->arena, scenario);
    timeline_init(&view->timeline, &view->arena, scenario, policy);
    return view;
}

void run_view_destroy(struct run_view *view)
{
    if (!view)
        return;
    timeline_release(&view->timeline);
    reference_release(&view->reference);
    arena_release(&view->arena);
    scenario_destroy(view->scenario);
    free(view);
}

bool run_view_read(struct run_view *view, const cJSON *frame)
{
    reference_note_events(&view->reference, frame);
    return telemetry_read_state(frame, &view->scenario->grid, view->state) &&
           isfinite(view->state->time_s);
}

void frame_add_member(struct buffer *text, const char *key, const char *json)
{
    const char *brace = memrchr(text->bytes, '}', text->length);
    text->length = (size_t)(brace - text->bytes);
    buffer_printf(text, ",\"%s\":%s}", key, json);
}
