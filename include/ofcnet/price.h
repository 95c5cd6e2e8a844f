/*
 * For a law that works through a price. The law moves bus->mu, which is minus the price, and
 * ofcnet_follow_price() moves each unit towards the output at which its marginal cost equals that
 * price, within its limits. The built-in laws do it this way, so a law that does too compares with
 * them like for like.
 *
 * The law's table must begin with OFCNET_PRICE_GAINS, and its `tune` must call ofcnet_tune_price().
 * Equation numbers are those of Wang and Chen, arXiv:2411.12682.
 */
#pragma once

#include <math.h>

#include "law.h"

enum {
    OFCNET_ALPHA,
    OFCNET_FREQUENCY_WEIGHT,
    OFCNET_EPS_P,
    OFCNET_PRICE_GAIN_COUNT /* the position of the law's first gain of its own */
};

/* Ranges for a table of gains. */
#define OFCNET_NOT_NEGATIVE .min = 0, .max = 1e9, .is_above_min = false
#define OFCNET_POSITIVE .min = 0, .max = 1e9, .is_above_min = true

/* clang-format off */
#define OFCNET_PRICE_GAINS                                                                      \
    {.name = "alpha",                                                                           \
     .help = "The paper's alpha: the gradient step of the setpoints, and of the sigmas.",       \
     .scope = OFCNET_EACH_UNIT, OFCNET_POSITIVE},                                               \
    {.name = "frequency_weight",                                                                \
     .help = "The factor of omega in the setpoint's gradient; 1 in the paper.",                 \
     .scope = OFCNET_EACH_UNIT, OFCNET_NOT_NEGATIVE},                                           \
    {.name = "eps_p",                                                                           \
     .help = "Rate of the setpoints, per second; more than one per tick acts as one per tick.", \
     .scope = OFCNET_EACH_BUS, OFCNET_POSITIVE}
/* clang-format on */

static inline void ofcnet_tune_price(struct ofcnet_tuning *tuning)
{
    const double step = 0.3;              /* a larger one is no faster, and passes on more noise */
    const double most_added_droop = 0.25; /* as a share of the unit's own */
    if (tuning->lengths[OFCNET_ALPHA] != tuning->unit_count ||
        tuning->lengths[OFCNET_FREQUENCY_WEIGHT] != tuning->unit_count)
        return; /* the table lacks OFCNET_PRICE_GAINS, and the first step will give NaN */
    for (size_t i = 0; i < tuning->unit_count; i++) {
        const struct ofcnet_grid_unit *unit = &tuning->units[i];
        double own_droop = unit->curvature * unit->droop_mw_per_hz;
        tuning->defaults[OFCNET_ALPHA][i] = step / unit->curvature;
        tuning->defaults[OFCNET_FREQUENCY_WEIGHT][i] =
            ofcnet_clamp(most_added_droop * own_droop, 0, 1);
    }
    ofcnet_tune_all(tuning, OFCNET_EPS_P, 1 / tuning->tick_s);
}

/*
 * How fast mu must rise, for each Hz of error, to restore the frequency with about this time
 * constant. It is capped so that no unit's own loop gets too fast for the tick, and so that the
 * machines' governors can follow.
 */
static inline double ofcnet_integral_gain(const struct ofcnet_tuning *tuning,
                                          double time_constant_ticks)
{
    const double fastest_loop_ticks = 10;
    double total_droop = 0;
    double ceiling = INFINITY;
    for (size_t i = 0; i < tuning->unit_count; i++) {
        const struct ofcnet_grid_unit *unit = &tuning->units[i];
        double own =
            unit->curvature * unit->droop_mw_per_hz / (fastest_loop_ticks * tuning->tick_s);
        total_droop += unit->droop_mw_per_hz;
        if (unit->is_controlled && own < ceiling)
            ceiling = own;
    }
    double ticks = ofcnet_clamp(time_constant_ticks,
                                tuning->shortest_time_constant_s / tuning->tick_s, INFINITY);
    double wanted = total_droop / (tuning->response_mw * ticks * tuning->tick_s);
    return ofcnet_clamp(wanted, 0, ceiling);
}

/*
 * A rate per second as a share per tick, at most 1 so that no step carries a value out of its set.
 */
static inline double ofcnet_share_per_tick(const struct ofcnet_bus *bus, double per_s)
{
    double share = bus->tick_s * per_s;
    return share > 1 ? 1 : share;
}

/*
 * One step of equation 11d for a unit whose cost has this `slope`. `stiffness` is how much the
 * gradient is taken to rise for each MW of this very step; 0 makes it forward Euler. Returns the
 * setpoint's change.
 */
static inline double ofcnet_step_setpoint(const struct ofcnet_bus *bus, struct ofcnet_unit *unit,
                                          double slope, double stiffness)
{
    double rate = ofcnet_share_per_tick(bus, bus->gains[OFCNET_EPS_P]);
    double gradient = slope + unit->gains[OFCNET_FREQUENCY_WEIGHT] * bus->frequency_hz + bus->mu;
    double alpha = unit->gains[OFCNET_ALPHA] / (1 + rate * unit->gains[OFCNET_ALPHA] * stiffness);

    double old_mw = unit->setpoint_mw;
    double target_mw = ofcnet_clamp(old_mw - alpha * gradient, unit->min_mw, unit->max_mw);
    /* Projected again, because the limits may have moved past the old setpoint. */
    unit->setpoint_mw =
        ofcnet_clamp(old_mw + rate * (target_mw - old_mw), unit->min_mw, unit->max_mw);
    return unit->setpoint_mw - old_mw;
}

/*
 * Equation 11d by backward Euler, which is stable at any alpha, for every unit that is commanded.
 * Each MW of change also moves mu, by `mu_per_mw`; most laws pass 0. Returns the total change.
 */
static inline double ofcnet_follow_price(struct ofcnet_bus *bus, double mu_per_mw)
{
    double total_mw = 0;
    for (size_t i = 0; i < bus->unit_count; i++) {
        struct ofcnet_unit *unit = &bus->units[i];
        if (!unit->is_commanded)
            continue;
        struct ofcnet_cost_point cost = ofcnet_cost_at(&unit->cost, unit->setpoint_mw);
        double stiffness = ofcnet_clamp(cost.curvature, 0, INFINITY) + mu_per_mw;
        double change_mw = ofcnet_step_setpoint(bus, unit, cost.slope, stiffness);
        bus->mu += mu_per_mw * change_mw;
        total_mw += change_mw;
    }
    return total_mw;
}
