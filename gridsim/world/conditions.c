#include "gridsim/world/conditions.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_PROFILES = 20000
};

/* One quantity that follows a series. An injection adds to its bus; a limit is set outright. */
struct profile {
    double *quantity;
    bool is_injection;
    double added_mw;
    double start_s;
    struct series series; /* its own copy, because a live command does not outlast its tick */
};

void conditions_init(struct conditions *conditions, struct arena *arena, const struct grid *grid,
                     struct grid_state *state)
{
    *conditions = (struct conditions){
        .grid = grid,
        .state = state,
        .wanted_min_mw = ARENA_NEW(arena, double, grid->unit_count),
    };
    memcpy(conditions->wanted_min_mw, state->min_mw, grid->unit_count * sizeof(double));
}

static void end_profile(struct conditions *conditions, size_t index)
{
    struct profile *ended = &conditions->profiles[index];
    free(ended->series.points);
    memmove(ended, ended + 1, (--conditions->profile_count - index) * sizeof *ended);
}

void conditions_release(struct conditions *conditions)
{
    for (size_t i = 0; i < conditions->profile_count; i++)
        free(conditions->profiles[i].series.points);
    free(conditions->profiles);
}

static void start_profile(struct conditions *conditions, struct profile profile)
{
    const struct series_point *points = profile.series.points;
    profile.start_s = conditions->state->time_s;
    profile.series.points = allocate(profile.series.count, sizeof *points);
    memcpy(profile.series.points, points, profile.series.count * sizeof *points);
    conditions->profiles =
        reallocate(conditions->profiles, conditions->profile_count + 1, sizeof profile);
    conditions->profiles[conditions->profile_count++] = profile;
}

static void inject(struct conditions *conditions, const struct event *event)
{
    double *injection_mw = &conditions->state->injection_mw[event->target.bus];
    struct series_point ramp[] = {{0, 0}, {event->ramp_s, event->mw}};
    struct profile profile = {
        .quantity = injection_mw, .is_injection = true, .series = event->series};
    if (event->ramp_s > 0)
        profile.series = (struct series){ramp, COUNT_OF(ramp)};

    if (profile.series.count > 0)
        start_profile(conditions, profile);
    else
        *injection_mw += event->mw;
}

static void move_limit(struct conditions *conditions, double *limit_mw, double mw, double ramp_s,
                       const struct series *series)
{
    if (isnan(mw) && series->count == 0)
        return;
    for (size_t i = 0; i < conditions->profile_count; i++) {
        if (conditions->profiles[i].quantity == limit_mw) {
            end_profile(conditions, i);
            break;
        }
    }

    struct series_point ramp[] = {{0, *limit_mw}, {ramp_s, mw}};
    if (series->count > 0)
        start_profile(conditions, (struct profile){.quantity = limit_mw, .series = *series});
    else if (ramp_s > 0)
        start_profile(conditions,
                      (struct profile){.quantity = limit_mw, .series = {ramp, COUNT_OF(ramp)}});
    else
        *limit_mw = mw;
}

static void set_breaker(struct conditions *conditions, bool *breaker, bool closed)
{
    conditions->has_switched |= *breaker != closed;
    *breaker = closed;
}

static void reclose_everything(struct conditions *conditions)
{
    for (size_t i = 0; i < conditions->grid->line_count; i++)
        set_breaker(conditions, &conditions->state->line_closed[i], true);
    for (size_t i = 0; i < conditions->grid->unit_count; i++)
        set_breaker(conditions, &conditions->state->unit_online[i], true);
}

bool conditions_have_room(const struct conditions *conditions, const struct event *event,
                          struct error *error)
{
    bool may_start_profile = event->kind == EVENT_INJECT || event->kind == EVENT_LIMITS;
    return !may_start_profile || conditions->profile_count < MOST_PROFILES ||
           fail(error, "the limit of %d ramps and series are playing already", MOST_PROFILES);
}

void conditions_apply(struct conditions *conditions, const struct event *event)
{
    struct grid_state *state = conditions->state;
    const struct target *target = &event->target;
    conditions->has_changed = true;
    switch (event->kind) {
    case EVENT_INJECT:
        inject(conditions, event);
        break;
    case EVENT_LIMITS:
        move_limit(conditions, &conditions->wanted_min_mw[target->unit], event->min_mw,
                   event->ramp_s, &event->min_series);
        move_limit(conditions, &state->max_mw[target->unit], event->max_mw, event->ramp_s,
                   &event->max_series);
        break;
    case EVENT_TRIP:
    case EVENT_RECLOSE:
        set_breaker(conditions,
                    target->line != NO_INDEX ? &state->line_closed[target->line]
                                             : &state->unit_online[target->unit],
                    event->kind == EVENT_RECLOSE);
        break;
    case EVENT_HEAL:
        if (event->everything)
            reclose_everything(conditions);
        break;
    case EVENT_LINKS:
    case EVENT_TAMPER:
    case EVENT_MEASUREMENTS:
    case EVENT_SETPOINTS:
    case EVENT_NOISE:
    case EVENT_CUT:
    case EVENT_PARTITION:
    case EVENT_STOP:
    case EVENT_RESTART:
        break;
    }
}

/* An injection is sampled in the middle of the coming tick, which keeps a ramp's energy right. */
static void play_profiles(struct conditions *conditions, double tick_s)
{
    for (size_t i = conditions->profile_count; i-- > 0;) {
        struct profile *profile = &conditions->profiles[i];
        double elapsed_s =
            conditions->state->time_s - profile->start_s + (profile->is_injection ? tick_s / 2 : 0);
        double mw = series_at(&profile->series, elapsed_s);
        *profile->quantity =
            profile->is_injection ? *profile->quantity + (mw - profile->added_mw) : mw;
        profile->added_mw = mw;
        if (elapsed_s >= profile->series.points[profile->series.count - 1].time_s)
            end_profile(conditions, i);
    }
}

static double present_disturbance_mw(const struct grid *grid, const struct grid_state *state)
{
    double total_mw = 0;
    for (size_t i = 0; i < grid->bus_count; i++)
        total_mw += fabs(state->injection_mw[i]);
    for (size_t i = 0; i < grid->unit_count; i++)
        total_mw += state->unit_online[i] ? 0 : fabs(grid->units[i].p0_mw);
    return total_mw;
}

void conditions_update(struct conditions *conditions, double tick_s)
{
    const struct grid *grid = conditions->grid;
    struct grid_state *state = conditions->state;
    if (!conditions->has_changed && conditions->profile_count == 0)
        return;
    conditions->has_changed = false;

    play_profiles(conditions, tick_s);
    for (size_t i = 0; i < grid->unit_count; i++)
        state->min_mw[i] = at_most(conditions->wanted_min_mw[i], state->max_mw[i]);
    if (conditions->has_switched)
        islands_find(state->islands, grid, state->line_closed, state->unit_online);
    conditions->disturbance_mw =
        fmax(conditions->disturbance_mw, present_disturbance_mw(grid, state));
}
