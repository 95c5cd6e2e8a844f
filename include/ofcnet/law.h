/*
 * A control law for ofcnet: what one bus does at each tick. Readings and the neighbours' values
 * come in; setpoints and values for the neighbours go out. docs/adding-a-law.md walks through one.
 *
 * A law does no I/O, reads no clock and keeps all that changes in its bus, because many buses share
 * one process and may step on different threads. Timeouts, impairments and restarts are not its
 * job.
 *
 * Units are MW, Hz, rad and s. Frequencies, setpoints, limits and flows are changes from the grid's
 * operating point.
 *
 * This header is all that a law needs: there is no library to link. A law that was built against it
 * works in every later release. Structs that come in arrays keep their size, and would grow behind
 * their `more`; the others gain members only at their ends.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define OFCNET_LAW_VERSION 2
#define OFCNET_EXPORT __attribute__((visibility("default")))

enum {
    OFCNET_MAX_VALUES = 4, /* in one message */
    OFCNET_MAX_GAINS = 64,
    OFCNET_MAX_COST_TERMS = 9
};

/* A NaN in `value` passes through. */
static inline double ofcnet_clamp(double value, double low, double high)
{
    double raised = value < low ? low : value;
    return raised > high ? high : raised;
}

/* A unit's cost: a convex polynomial in its setpoint. */
struct ofcnet_cost {
    int term_count;
    double terms[OFCNET_MAX_COST_TERMS]; /* terms[n] multiplies the n-th power */
};

struct ofcnet_cost_point {
    double value;
    double slope; /* the marginal cost */
    double curvature;
};

/* Horner's rule for the value and both derivatives. */
static inline struct ofcnet_cost_point ofcnet_cost_at(const struct ofcnet_cost *cost, double mw)
{
    struct ofcnet_cost_point point = {0, 0, 0};
    for (int n = cost->term_count - 1; n >= 0; n--) {
        point.curvature = point.curvature * mw + 2 * point.slope;
        point.slope = point.slope * mw + point.value;
        point.value = point.value * mw + cost->terms[n];
    }
    return point;
}

/* ---- What a bus knows while it runs. A law writes only the members that are marked as its own. */

struct ofcnet_unit {
    double setpoint_mw; /* the law's own, while `is_commanded`; keep it within the limits */
    double applied_mw;  /* the setpoint that the unit really had during the last tick */
    double min_mw;      /* the limits, which may move */
    double max_mw;
    bool is_commanded; /* controlled, online, and this bus's setpoints have been reaching it */
    bool is_controlled;
    bool is_online;
    double droop_mw_per_hz; /* both as the agent believes them: see control.droop_factor */
    double inertia_mw_s_per_hz;
    const double *gains; /* by position in the law's table; only those of OFCNET_EACH_UNIT */
    struct ofcnet_cost cost;
    const void *more; /* NULL */
};

/* A power line, seen from this bus. */
struct ofcnet_line {
    double flow_mw; /* at the midpoint, away from this bus */
    bool is_closed;
    double sigma_plus; /* the law's own, for the telemetry: this end's half of max_mw's price */
    double sigma_minus;
    double susceptance_mw_per_rad;
    double min_mw; /* on `flow_mw`; infinite where there is no limit */
    double max_mw;
    const double *gains; /* only those of OFCNET_EACH_LINE */
    const void *more;    /* NULL */
};

/*
 * The exchange with one neighbour in the scenario's communication graph. One that runs along a line
 * is down while that is open.
 */
struct ofcnet_link {
    double sent[OFCNET_MAX_VALUES];     /* the law's own; fill it at every step, live or not */
    double received[OFCNET_MAX_VALUES]; /* the newest message, again after a loss; zero at first */
    double delay_ticks; /* its travel, 1 if ideal, and the rest of a sending period */
    double age_ticks;   /* of `received`: loss, a filter and holding back add to it */
    int neighbour;      /* its bus id */
    bool is_heard;      /* `received` is current, but may be one-sided */
    bool is_live;       /* each end hears the other; both ends agree on this */
    const void *more;   /* NULL */
};

struct ofcnet_bus {
    int id;
    bool is_central; /* true at one bus: control.central_bus, or the middle of the grid */
    double tick_s;
    const double *gains; /* only those of OFCNET_EACH_BUS */
    struct ofcnet_unit *units;
    size_t unit_count;
    struct ofcnet_line *lines;
    size_t line_count;
    struct ofcnet_link *links;
    size_t link_count;
    size_t live_link_count;

    int64_t tick;
    double elapsed_s;                /* since the last step; more than a tick if one was missed */
    double frequency_hz;             /* the newest measurement, which may be some ticks old */
    double frequency_step_hz;        /* how far that moved since the last step */
    double frequency_slope_hz_per_s; /* between the two newest measurements */
    double measurement_age_ticks;    /* how old the readings are: 0 on an ideal path */
    double setpoint_age_ticks; /* how late this bus's setpoints reach its units, as last seen */

    /* The law's own, and zero at first. The telemetry shows mu and psi. */
    double mu;  /* minus the marginal cost that the bus aims for */
    double psi; /* the paper's virtual angle, or any other value that is worth watching */
    void *state;
    bool is_at_ceiling; /* set it in each step in which a bound holds a price back */

    void *context; /* as in the law */

    /* For `start`: zeroed memory, never NULL, which ofcnet frees when the bus starts again. */
    void *(*allocate)(struct ofcnet_bus *bus, size_t count, size_t size);

    /* The law's own: a sentence that ends the run. It must last until this bus's next step. */
    const char *failure;

    /* These three are NULL unless the law `is_scripted`. */
    const char *briefing; /* as JSON; set at each start and change, and the law may clear it */
    uint8_t *sent_counts; /* the law's own, by link: at most `value_count`, and 0 sends nothing */
    uint8_t *received_counts; /* by link: how many values the neighbour sent; 0 at first */

    bool links_are_lines; /* link n runs along line n; only then does the telemetry show sigmas */
};

/* ---- Gains, and their default tuning. */

enum ofcnet_scope {
    OFCNET_EACH_BUS,
    OFCNET_EACH_UNIT,
    OFCNET_EACH_LINE,
    OFCNET_TUNING_ONLY /* it steers `tune`, and no bus gets it */
};

/* A value that a scenario gives under control.gains applies at every bus, unit or line. */
struct ofcnet_gain {
    const char *name; /* lower-case letters, digits and underscores */
    const char *help;
    enum ofcnet_scope scope;
    double min; /* the range that a scenario may give */
    double max;
    bool is_above_min; /* `min` itself is out of range */
    double fallback;   /* the default, unless `tune` works one out; within the range */
    bool is_derived;   /* `tune` alone sets it, so it needs no range */
    const void *more;  /* NULL */
};

struct ofcnet_grid_unit {
    size_t bus; /* from 0 to bus_count - 1 */
    bool is_controlled;
    double p0_mw;  /* its output at the operating point */
    double min_mw; /* its limits at the start */
    double max_mw;
    double droop_mw_per_hz;
    struct ofcnet_cost cost;
    double curvature; /* of its cost: the mean over its range, kept above zero */
    const void *more; /* NULL */
};

struct ofcnet_grid_line {
    size_t from;
    size_t to;
    double susceptance_mw_per_rad;
    bool is_limited;
    const void *more; /* NULL */
};

/* The whole grid, which a law sees once, before the run. */
struct ofcnet_tuning {
    double tick_s;
    size_t bus_count;
    const struct ofcnet_grid_unit *units;
    size_t unit_count;
    const struct ofcnet_grid_line *lines;
    size_t line_count;

    double price;       /* the largest marginal cost within any unit's limits */
    double response_mw; /* per unit of price: the sum of 1 / curvature over the controlled units */
    double mixing_rounds; /* the time constant with which averaging along the links agrees */
    double radius_hops;   /* along the links, from the central bus to the farthest */

    /*
     * Of a loop that integrates the frequency: what governors and inertia allow. 0 with no
     * machines.
     */
    double shortest_time_constant_s;
    bool has_governors; /* on this plant, a machine lags behind its setpoint */

    /*
     * In `mixing_rounds`, links that are the lines weigh as their susceptances, and others all the
     * same. This gives it along the lines with these weights, each above zero; or with NULL, along
     * the links with equal weights.
     */
    double (*mixing_rounds_with)(const struct ofcnet_tuning *tuning, const double *weights);

    /* Fills in how many MW a line's flow rises for each MW that goes from each bus to the first. */
    void (*find_shift_factors)(const struct ofcnet_tuning *tuning, size_t line, double *by_bus);

    /* By position in the law's table. What a scenario gives replaces the default afterwards. */
    const double *given;   /* NaN where it gives nothing */
    double **defaults;     /* the law's own: a value for each bus, unit or line, at the fallback */
    const size_t *lengths; /* of each array in `defaults` */

    /* The law's own: a sentence that lasts, if the law is known to do badly on this grid. */
    const char *warning;

    void *context; /* as in the law */

    /* Zeroed memory, never NULL, which ofcnet frees after the tuning. */
    void *(*allocate)(const struct ofcnet_tuning *tuning, size_t count, size_t size);

    /* The law's own: a sentence that lasts, if the run cannot start. */
    const char *failure;
};

/* Gives a gain the same default everywhere. */
static inline void ofcnet_tune_all(struct ofcnet_tuning *tuning, size_t gain, double value)
{
    for (size_t i = 0; i < tuning->lengths[gain]; i++)
        tuning->defaults[gain][i] = value;
}

/* ---- The law. Only `version`, `name` and `step` are required. */

struct ofcnet_law {
    int version;      /* OFCNET_LAW_VERSION */
    const char *name; /* 1 to 64 letters, digits, hyphens and underscores */
    const struct ofcnet_gain *gains;
    size_t gain_count;
    size_t value_count; /* how many values go to each neighbour; 0 if the law does not talk */
    bool needs_lines;   /* it counts on link n running along line n, which others must not assume */

    void (*tune)(struct ofcnet_tuning *tuning);

    /* Sets up `state`. It sees the first readings, and is called again if the agent restarts. */
    void (*start)(struct ofcnet_bus *bus);

    /*
     * Takes over in mid-run without a jump; `start` came before. The setpoints are the measured
     * ones, mu is minus their marginal cost, and each link that is heard has its neighbour's
     * values.
     */
    void (*resume)(struct ofcnet_bus *bus);

    /* The run ends as diverged if a result is not finite, or if mu or psi grows without bound. */
    void (*step)(struct ofcnet_bus *bus);

    void *context; /* handed on to the callbacks, for a program that supplies a law */

    /* For a law that stands in for one in another language, as ofcnet.laws does for Python. */
    bool is_scripted;         /* it gets the briefing, and its messages may vary in length */
    bool uses_built_in_gains; /* that briefing also has those of distributed, dapi, leaky and agc */

    /* Since version 2. */
    bool needs_lines_for_limits; /* as `needs_lines`, in a scenario that limits a line */
    uint8_t unwatched_values; /* bit n: value n is a tick or an age, which no threshold watches */
};

/* A shared object defines this, and ofcnet finds its law under that name. */
OFCNET_EXPORT extern const struct ofcnet_law ofcnet_law;

#ifdef __cplusplus
}
#endif
