#include "lib/score/score.h"

#include <stdlib.h>
#include <string.h>

#include "lib/score/motion.h"

const char *const outcome_names[] = {"restored", "not_restored", "diverged"};

struct score {
    struct arena arena;
    const struct scenario *scenario;
    struct history history; /* since the last event */
    struct optimum *optimum;
    double *signals;
    int64_t last_event_tick;
    double sample_count;
    double square_sum;
    struct summary summary;
};

struct score *score_create(const struct scenario *scenario)
{
    struct score *score = allocate(1, sizeof *score);
    size_t width = FIRST_UNIT_SIGNAL + scenario->grid.unit_count;
    score->scenario = scenario;
    score->signals = ARENA_NEW(&score->arena, double, width);
    score->optimum = optimum_create(&score->arena, scenario);
    history_init(&score->history, &score->arena, width);
    return score;
}

void score_destroy(struct score *score)
{
    if (!score)
        return;
    arena_release(&score->arena);
    free(score);
}

void score_add(struct score *score, const struct sample *sample)
{
    struct summary *summary = &score->summary;
    if (sample->last_event_tick != score->last_event_tick)
        history_clear(&score->history);
    score->last_event_tick = sample->last_event_tick;

    score->signals[FREQUENCY_SIGNAL] = sample->frequency_error_hz;
    score->signals[LINE_SIGNAL] = sample->line_excess_mw;
    memcpy(score->signals + FIRST_UNIT_SIGNAL, sample->setpoints_mw,
           score->scenario->grid.unit_count * sizeof(double));
    history_add(&score->history, score->signals);

    summary->frequency_error_hz = sample->frequency_error_hz;
    summary->peak_frequency_error_hz =
        at_least(summary->peak_frequency_error_hz, sample->frequency_error_hz);
    score->square_sum += sample->frequency_error_hz * sample->frequency_error_hz;
    score->sample_count++;
}

static double seconds_to_settle(const struct score *score, size_t signal, double centre,
                                double tolerance)
{
    struct range band = {centre - tolerance, centre + tolerance};
    int64_t ticks = history_ticks_to_settle(&score->history, signal, band);
    return ticks < 0 ? NAN : scenario_time_at(score->scenario, ticks);
}

static void judge_dispatch(struct score *score, double tolerance_mw)
{
    struct summary *summary = &score->summary;
    const double *optimal_mw = summary->optimum->setpoints_mw;
    summary->dispatch_error_mw = 0;
    summary->settling.dispatch_s = 0;
    for (size_t i = 0; i < score->scenario->grid.unit_count; i++) {
        double settled_s =
            seconds_to_settle(score, FIRST_UNIT_SIGNAL + i, optimal_mw[i], tolerance_mw);
        if (isnan(settled_s) || settled_s > summary->settling.dispatch_s)
            summary->settling.dispatch_s = settled_s;
        summary->dispatch_error_mw += fabs(summary->state->setpoint_mw[i] - optimal_mw[i]);
    }
}

/* A run that is restored and at rest looks sound, though a fault may have cost it the optimum. */
static void warn_of_dispatch(struct summary *summary)
{
    bool looks_sound = summary->outcome == OUTCOME_RESTORED && summary->warnings.count == 0;
    bool is_off = summary->optimum->status == OPTIMUM_FOUND && isnan(summary->settling.dispatch_s);
    if (looks_sound && is_off && summary->ending.has_lasting_faults)
        warnings_add(&summary->warnings,
                     "The dispatch ends %.3g MW from the optimum, while a path is cut, an agent is "
                     "stopped or a sensor is biased.",
                     summary->dispatch_error_mw);
}

const struct summary *score_finish(struct score *score, const struct grid_state *state,
                                   const struct ending *ending)
{
    const struct grid *grid = &score->scenario->grid;
    struct summary *summary = &score->summary;
    struct optimum *optimum = score->optimum;
    summary->scenario = score->scenario;
    summary->state = state;
    summary->optimum = optimum;
    summary->ending = *ending;
    summary->warnings = ending->warnings;
    summary->outcome = OUTCOME_DIVERGED;
    summary->are_limits_held = false;
    summary->rms_frequency_error_hz = sqrt(score->square_sum / score->sample_count);
    summary->cost = grid_state_cost(grid, state, state->setpoint_mw);
    summary->dispatch_error_mw = NAN;
    summary->settling = (struct settling){NAN, NAN, NAN};

    double tolerance_mw = settling_tolerance_mw(grid, ending->disturbance_mw);
    optimum->allowed_shortfall_mw = tolerance_mw;
    optimum->status = OPTIMUM_FAILED;
    optimum->cost = NAN;
    if (isfinite(summary->frequency_error_hz))
        optimum_solve(optimum, score->scenario, state);
    if (ending->diverged)
        return summary;

    bool is_dark = grid_state_is_dark(grid, state);
    bool is_restored = !is_dark && ending->judged_error_hz <= RESTORED_WITHIN_HZ;
    summary->outcome = is_restored ? OUTCOME_RESTORED : OUTCOME_NOT_RESTORED;
    summary->settling.frequency_s =
        is_dark ? NAN : seconds_to_settle(score, FREQUENCY_SIGNAL, 0, RESTORED_WITHIN_HZ);
    summary->are_limits_held = score->signals[LINE_SIGNAL] <= tolerance_mw;
    summary->settling.lines_s = seconds_to_settle(score, LINE_SIGNAL, 0, tolerance_mw);
    if (optimum->status == OPTIMUM_FOUND)
        judge_dispatch(score, tolerance_mw);
    if (!is_dark && score->history.tick_count > 0)
        warn_of_motion(summary, &score->history, tolerance_mw);
    warn_of_dispatch(summary);
    return summary;
}
