#include "lib/optimum/reference.h"

#include <string.h>
#include <time.h>

#include "common/json/parse.h"
#include "gridsim/world/telemetry.h"
#include "lib/score/summary.h"

/* As shares of the total change of dispatch. The first is well inside what counts as settled. */
#define DEMAND_TOLERANCE 5e-4
#define DISPATCH_TOLERANCE 0.05
#define NEGLIGIBLE_MW 1e-5

/* In real time, a solve is followed by a rest of this many times its processor time. */
#define LIVE_REST_FACTOR 10
#define LONGEST_LIVE_WAIT_S 0.5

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

    /* The problem is linearised about the state, which is exact only on a linear plant. */
    bool has_moved = !plant_traits[reference->scenario->plant].is_linear &&
                     distance_mw(posed->output_mw, state->output_mw, units) >
                         DISPATCH_TOLERANCE * scale_mw + NEGLIGIBLE_MW;
    return has_moved || change_mw > DEMAND_TOLERANCE * scale_mw + NEGLIGIBLE_MW;
}

bool reference_is_due(const struct reference *reference, const struct grid_state *state,
                      struct pace pace)
{
    double solved_s = reference->posed->time_s;
    double wait_s = clamp(solved_s - reference->event_s, pace.shortest_s, pace.longest_s);
    bool has_waited = !reference->is_posed || state->time_s - solved_s >= wait_s;
    return has_waited && reference_is_stale(reference, state);
}

struct pace reference_live_pace(const struct reference *reference)
{
    double rest_s = LIVE_REST_FACTOR * reference->solve_cpu_s;
    return (struct pace){rest_s, at_least(rest_s, LONGEST_LIVE_WAIT_S)};
}

void reference_note_events(struct reference *reference, const cJSON *frame)
{
    const cJSON *events = json_member(frame, "events");
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, events)
        reference->event_s = given_or(json_member_number(entry, "time_s"), reference->event_s);
}

double reference_largest_price(const struct reference *reference)
{
    const struct optimum *optimum = reference->optimum;
    if (optimum->status != OPTIMUM_FOUND)
        return NAN;
    double largest = 0;
    for (size_t i = 0; i < reference->scenario->grid.bus_count; i++)
        largest = fmax(largest, fabs(optimum->bus_prices[i]));
    return largest;
}

void reference_update(struct reference *reference, const struct grid_state *state)
{
    reference_pose(reference, state);
    reference_solve(reference);
    reference_publish(reference);
}

void reference_pose(struct reference *reference, const struct grid_state *state)
{
    grid_state_copy(reference->posed, state, &reference->scenario->grid);
    reference->is_posed = true;
}

static double thread_cpu_s(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / NS_PER_S;
}

void reference_solve(struct reference *reference)
{
    double start_s = thread_cpu_s();
    optimum_solve(reference->draft, reference->scenario, reference->posed);
    reference->solve_cpu_s = thread_cpu_s() - start_s;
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
    json_number(&writer, "largest_price", reference_largest_price(reference));
    json_boolean(&writer, "is_linearised", !plant_traits[reference->scenario->plant].is_linear);
    json_close_object(&writer);
}
