#include "cli/live/status.h"

#include "lib/score/summary.h"

enum {
    MOST_LINES_SHOWN = 2
};

void live_status_init(struct live_status *status, const struct scenario *scenario)
{
    *status = (struct live_status){.scenario = scenario};
    digest_init(&status->digest, &status->arena, scenario);
    status->state = status->digest.state;
    reference_init(&status->reference, &status->arena, scenario);
}

void live_status_release(struct live_status *status)
{
    digest_release(&status->digest);
    reference_release(&status->reference);
    arena_release(&status->arena);
}

bool live_status_update(struct live_status *status, struct slice frame)
{
    struct reference *reference = &status->reference;
    if (!digest_read_frame(&status->digest, frame))
        return false;
    cJSON *overview = digest_complete(&status->digest);
    reference_note_events(reference, overview);
    cJSON_Delete(overview);
    if (reference_is_due(reference, status->state, reference_live_pace(reference)))
        reference_update(reference, status->state);
    return true;
}

void live_status_describe(const struct live_status *status, struct buffer *line)
{
    const struct scenario *scenario = status->scenario;
    const struct grid *grid = &scenario->grid;
    const struct grid_state *state = status->state;
    if (grid_state_is_dark(grid, state)) {
        buffer_printf(line, "%6.1f s  no unit is running", state->time_s);
        return;
    }
    buffer_printf(line, "%6.1f s  %.4f Hz  cost %.4f", state->time_s,
                  grid->nominal_hz + grid_state_worst_frequency_hz(grid, state),
                  grid_state_cost(grid, state, state->setpoint_mw));
    if (status->reference.optimum->status == OPTIMUM_FOUND)
        buffer_printf(line, " (optimum %.4f)", status->reference.optimum->cost);
    else
        buffer_append_text(line, status->reference.optimum->status == OPTIMUM_INFEASIBLE
                                     ? " (infeasible)"
                                     : " (no optimum found)");
    for (size_t i = 0; i < scenario->line_limit_count && i < MOST_LINES_SHOWN; i++)
        buffer_printf(line, "  line %s %.3f MW", scenario->line_limits[i].name,
                      limited_flow_mw(&scenario->line_limits[i], state));
}
