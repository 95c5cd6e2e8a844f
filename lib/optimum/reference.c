#include "lib/optimum/reference.h"

#include <string.h>

#include "gridsim/world/telemetry.h"
#include "lib/score/summary.h"

/* As shares of the total change of dispatch. The first is well inside what counts as settled. */
#define DEMAND_TOLERANCE 5e-4
#define DISPATCH_TOLERANCE 0.05
#define NEGLIGIBLE_MW 1e-5

void reference_init(struct reference *reference, struct arena *arena,
                    const struct scenario *scenario)
{
    *reference = (struct reference){
        .scenario = scenario,
        .optimum = optimum_create(arena, scenario),
        .draft = optimum_create(arena, scenario),
        .posed = grid_state_create(arena, &scenario->grid),
    };
    reference->optimum->status = OPTIMUM_FAILED;
    buffer_append_text(&reference->json, "null");
}

void reference_release(struct reference *reference)
{
    buffer_release(&reference->json);
}

static double distance_mw(const double *first, const double *second, size_t count)
{
    double sum_mw = 0;
    for (size_t i = 0; i < count; i++)
        sum_mw += fabs(first[i] - second[i]);
    return sum_mw;
}

bool reference_is_stale(const struct reference *reference, const struct grid_state *state)
{
    const struct grid *grid = &reference->scenario->grid;
    const struct grid_state *posed = reference->posed;
    size_t units = grid->unit_count;
    if (!reference->is_posed ||
        memcmp(posed->unit_online, state->unit_online, units * sizeof(bool)) != 0 ||
        memcmp(posed->line_closed, state->line_closed, grid->line_count * sizeof(bool)) != 0)
        return true;

    double scale_mw = 0;
    double demand_change_mw = 0;
    for (size_t i = 0; i < units; i++) {
        scale_mw += fabs(state->output_mw[i] - grid->units[i].p0_mw);
        demand_change_mw += state->output_mw[i] - posed->output_mw[i];
    }
    double change_mw = fabs(demand_change_mw) +
                       distance_mw(posed->injection_mw, state->injection_mw, grid->bus_count) +
                       distance_mw(posed->min_mw, state->min_mw, units) +
                       distance_mw(posed->max_mw, state->max_mw, units);

    /* The problem is linearised about the state, which is exact only on the linear plant. */
    bool has_moved = reference->scenario->plant != PLANT_LINEAR &&
                     distance_mw(posed->output_mw, state->output_mw, units) >
                         DISPATCH_TOLERANCE * scale_mw + NEGLIGIBLE_MW;
    return has_moved || change_mw > DEMAND_TOLERANCE * scale_mw + NEGLIGIBLE_MW;
}

void reference_pose(struct reference *reference, const cJSON *frame)
{
    reference->is_posed = telemetry_read_state(frame, &reference->scenario->grid, reference->posed);
}

void reference_solve(struct reference *reference)
{
    optimum_solve(reference->draft, reference->scenario, reference->posed);
}

void reference_publish(struct reference *reference)
{
    struct optimum *optimum = reference->draft;
    reference->draft = reference->optimum;
    reference->optimum = optimum;

    bool is_found = optimum->status == OPTIMUM_FOUND;
    struct json_writer writer = {.out = &reference->json, .digits = TELEMETRY_DIGITS};
    buffer_clear(&reference->json);
    json_open_object(&writer, NULL);
    json_number(&writer, "time_s", reference->posed->time_s);
    json_number(&writer, "cost", optimum->cost);
    summary_write_by_unit(&writer, "setpoints_mw", &reference->scenario->grid,
                          is_found ? optimum->setpoints_mw : NULL);
    json_text(&writer, "no_optimum", is_found ? NULL : optimum->reason.text);
    json_close_object(&writer);
}
