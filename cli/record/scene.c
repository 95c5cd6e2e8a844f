#include "cli/record/scene.h"

#include <stdlib.h>
#include <string.h>

#include "gridsim/world/telemetry.h"

struct scene *scene_create(struct scenario *scenario, enum timeline_policy policy)
{
    struct scene *scene = allocate(1, sizeof *scene);
    scene->scenario = scenario;
    scene->state = grid_state_create(&scene->arena, &scenario->grid);
    reference_init(&scene->reference, &scene->arena, scenario);
    timeline_init(&scene->timeline, &scene->arena, scenario, policy);
    return scene;
}

void scene_destroy(struct scene *scene)
{
    if (!scene)
        return;
    timeline_release(&scene->timeline);
    reference_release(&scene->reference);
    arena_release(&scene->arena);
    scenario_destroy(scene->scenario);
    free(scene);
}

bool scene_read(struct scene *scene, const cJSON *frame)
{
    return telemetry_read_state(frame, &scene->scenario->grid, scene->state) &&
           isfinite(scene->state->time_s);
}

void frame_add_member(struct buffer *text, const char *key, const char *json)
{
    const char *brace = memrchr(text->bytes, '}', text->length);
    text->length = (size_t)(brace - text->bytes);
    buffer_printf(text, ",\"%s\":%s}", key, json);
}
