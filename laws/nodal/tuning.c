/* docs/nodal.md gives the reason for each rule. All are free of the units of power and cost. */
#include "laws/nodal/tuning.h"

#include "laws/integral.h"

/* The units' response is taken over a disturbance of this share of the generation. */
#define TYPICAL_STEP_SHARE 0.02
#define LEAST_RESPONSE_SHARE (1.0 / 6)
#define BISECTIONS 50

/* Keeps the gain finite for a line that no unit can relieve. */
#define LEAST_RELIEF_SHARE 1e-6

/* A grid is taken to be as many hops across as the root of its mixing time. */
#define RESTORING_TICKS 25
#define RESTORING_TICKS_PER_HOP 0.5
#define IMPEDANCE_PER_HOP 0.6
#define SHORTEST_LIMIT_TICKS 30

/* As multiples of the grid's largest marginal cost. */
#define WIND_UP_FACTOR 2
#define SIGMA_MAX_FACTOR 20

const struct ofcnet_gain nodal_gains[NODAL_GAIN_COUNT] = {
    OFCNET_PRICE_GAINS,
    [INTEGRAL] = INTEGRAL_GAIN,
    [RESTORING_S] = {"restoring_s", .is_derived = true},
    [PRICE_MAX] = PRICE_MAX_GAIN,
    [SIGMA_MAX] = {"sigma_max", "The highest price of a line limit; beyond it the limit gives way.",
                   OFCNET_EACH_BUS, OFCNET_POSITIVE},
    [ENERGY_IMPEDANCE] = {"rho_energy", "The links' wave impedance for the energy price.",
                          OFCNET_EACH_BUS, OFCNET_POSITIVE},
    [CONGESTION_IMPEDANCE] = {"rho_congestion", "The same for the congestion price.",
                              OFCNET_EACH_BUS, OFCNET_POSITIVE},
    [LIMIT_TICKS] = {"limit_ticks", .is_derived = true},
    [CROSSING_HOPS] = {"crossing_hops", .is_derived = true},
    [WEIGHT] = {"weight", .scope = OFCNET_EACH_LINE, .is_derived = true},
    [RELIEF] = {"relief_mw", .scope = OFCNET_EACH_LINE, .is_derived = true},
};

/* How far the units move for this change of price, each on a straight line up to its limit. */
static double total_move_mw(const struct ofcnet_tuning *tuning, double price)
{
    double total_mw = 0;
    for (size_t i = 0; i < tuning->unit_count; i++) {
        const struct ofcnet_grid_unit *unit = &tuning->units[i];
        if (unit->is_controlled)
            total_mw += clamp(price / unit->curvature, unit->min_mw, unit->max_mw);
    }
    return fabs(total_mw);
}

/* MW for each unit of price over a step of this size and sign, which units at a limit lessen. */
static double secant_response_mw(const struct ofcnet_tuning *tuning, double step_mw)
{
    double low = LEAST_RESPONSE_SHARE * tuning->response_mw;
    double high = tuning->response_mw;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        if (total_move_mw(tuning, step_mw / middle) >= fabs(step_mw))
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* The gain suits the direction in which the units answer weakly, unless governors forbid that. */
static void tune_energy(struct ofcnet_tuning *tuning)
{
    double hops = sqrt(tuning->mixing_rounds_with(tuning, NULL));

    double droop = 0;
    double step_mw = 0;
    for (size_t i = 0; i < tuning->unit_count; i++) {
        droop += tuning->units[i].droop_mw_per_hz;
        step_mw += TYPICAL_STEP_SHARE * fabs(tuning->units[i].p0_mw);
    }
    double up_mw = secant_response_mw(tuning, step_mw);
    double down_mw = secant_response_mw(tuning, -step_mw);
    double weak_mw = fmin(up_mw, down_mw);
    double strong_mw = fmax(up_mw, down_mw);

    double ticks = fmax(RESTORING_TICKS, RESTORING_TICKS_PER_HOP * hops);
    double integral = droop / fmax(weak_mw * ticks * tuning->tick_s,
                                   strong_mw * tuning->shortest_time_constant_s);
    ofcnet_tune_all(tuning, INTEGRAL, integral);
    ofcnet_tune_all(tuning, RESTORING_S, droop / (strong_mw * integral));
    ofcnet_tune_all(tuning, ENERGY_IMPEDANCE, IMPEDANCE_PER_HOP * hops);
}

/* The other line of a bus that has two lines and no unit; NO_INDEX at any other bus. */
static size_t next_in_series(const struct ofcnet_tuning *tuning, size_t line, size_t bus)
{
    size_t other = NO_INDEX;
    size_t count = 0;
    for (size_t i = 0; i < tuning->line_count; i++) {
        if (i != line && (tuning->lines[i].from == bus || tuning->lines[i].to == bus)) {
            other = i;
            count++;
        }
    }
    for (size_t i = 0; i < tuning->unit_count; i++)
        if (tuning->units[i].bus == bus)
            return NO_INDEX;
    return count == 1 ? other : NO_INDEX;
}

/* A series capacitor and its line each get half of their net reactance. No unit sees a change. */
static bool absorb_capacitor(const struct ofcnet_tuning *tuning, size_t line, double *weights)
{
    const size_t ends[] = {tuning->lines[line].from, tuning->lines[line].to};
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        size_t other = next_in_series(tuning, line, ends[i]);
        double reactance = other == NO_INDEX ? 0 : 1 / weights[line] + 1 / weights[other];
        if (reactance > 0) {
            weights[line] = weights[other] = 2 / reactance;
            return true;
        }
    }
    return false;
}

/* Links stay passive only if every weight is positive. False if that changes the rest point. */
static bool weigh_lines(const struct ofcnet_tuning *tuning, double *weights)
{
    bool is_exact = true;
    for (size_t i = 0; i < tuning->line_count; i++)
        weights[i] = tuning->lines[i].susceptance_mw_per_rad;
    for (size_t i = 0; i < tuning->line_count; i++) {
        if (weights[i] < 0 && !absorb_capacitor(tuning, i, weights)) {
            weights[i] = -weights[i];
            is_exact = false;
        }
    }
    return is_exact;
}

/* How far a line's flow falls for each unit of its own price, while the units keep the balance. */
static double relief_mw(const struct ofcnet_tuning *tuning, const double *shift_factors)
{
    double sum = 0;
    double square_sum = 0;
    for (size_t i = 0; i < tuning->unit_count; i++) {
        const struct ofcnet_grid_unit *unit = &tuning->units[i];
        double factor = unit->is_controlled ? shift_factors[unit->bus] : 0;
        sum += factor / unit->curvature;
        square_sum += factor * factor / unit->curvature;
    }
    return fmax(square_sum - sum * sum / tuning->response_mw,
                LEAST_RELIEF_SHARE * tuning->response_mw);
}

static void tune_congestion(struct ofcnet_tuning *tuning)
{
    bool is_exact = weigh_lines(tuning, tuning->defaults[WEIGHT]);
    double hops = sqrt(tuning->mixing_rounds_with(tuning, tuning->defaults[WEIGHT]));
    ofcnet_tune_all(tuning, CONGESTION_IMPEDANCE, IMPEDANCE_PER_HOP * hops);
    ofcnet_tune_all(tuning, CROSSING_HOPS, hops);
    ofcnet_tune_all(tuning, LIMIT_TICKS,
                    SHORTEST_LIMIT_TICKS + tuning->shortest_time_constant_s / tuning->tick_s);

    double *shift_factors = tuning->allocate(tuning, tuning->bus_count, sizeof *shift_factors);
    for (size_t i = 0; i < tuning->line_count; i++) {
        if (!tuning->lines[i].is_limited)
            continue;
        tuning->find_shift_factors(tuning, i, shift_factors);
        tuning->defaults[RELIEF][i] = relief_mw(tuning, shift_factors);
        if (!is_exact)
            tuning->warning =
                "The grid has a negative reactance that is not in series with one "
                "line, so the law may hold a binding limit at more than the least cost.";
    }
}

void nodal_tune(struct ofcnet_tuning *tuning)
{
    ofcnet_tune_price(tuning);
    tune_energy(tuning);
    tune_congestion(tuning);
    ofcnet_tune_all(tuning, PRICE_MAX, WIND_UP_FACTOR * tuning->price);
    ofcnet_tune_all(tuning, SIGMA_MAX, SIGMA_MAX_FACTOR * tuning->price);
}
