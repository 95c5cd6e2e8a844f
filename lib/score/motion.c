#include "lib/score/motion.h"

#include <stdio.h>

/* The time since the inputs last changed is cut into this many slices. The last one is judged. */
#define SLICE_COUNT 10

/* Short of its target, a signal is at rest only if it moves by less than this share of its band. */
#define CREEP_SHARE 0.1

/* Noise alone does not take the frequency this many standard deviations away. */
#define NOISE_DEVIATIONS 6

struct motion_test {
    const struct history *history;
    size_t slice_ticks;
    bool is_noisy;
};

struct motion {
    size_t signal;
    double amount;
    size_t ticks; /* over which it moved that much */
    bool is_oscillation;
};

/* Slices are counted back from the end: 0 is the last. */
static struct range range_of(const struct motion_test *test, size_t signal, size_t newest_slice,
                             size_t slice_count)
{
    return history_range(test->history, signal, newest_slice * test->slice_ticks,
                         slice_count * test->slice_ticks);
}

static double width(struct range range)
{
    return range.high - range.low;
}

/* Negative if there is a gap between them. */
static double overlap(struct range first, struct range second)
{
    return at_most(first.high, second.high) - at_least(first.low, second.low);
}

/*
 * A signal that converges leaves its old values behind, and one that oscillates covers them again.
 * Noise does that too, so under noise only a drift clear of the old values counts.
 */
static struct motion motion_of(const struct motion_test *test, size_t signal)
{
    struct range last = range_of(test, signal, 0, 1);
    if (test->is_noisy)
        return (struct motion){signal, -overlap(last, range_of(test, signal, 2, 1)),
                               3 * test->slice_ticks};
    struct range later = range_of(test, signal, 0, 3);
    bool is_oscillation = overlap(later, range_of(test, signal, 3, 3)) > width(later) / 2;
    return (struct motion){signal, width(last), test->slice_ticks, is_oscillation};
}

static struct motion largest_unit_motion(const struct motion_test *test, size_t unit_count)
{
    struct motion largest = {0};
    for (size_t i = 0; i < unit_count; i++) {
        struct motion motion = motion_of(test, FIRST_UNIT_SIGNAL + i);
        if (motion.amount > largest.amount)
            largest = motion;
    }
    return largest;
}

/* A mean can hide a swing, so under noise this looks for one that the noise cannot explain. */
static struct motion frequency_motion(const struct motion_test *test, double noise_hz)
{
    double swing_hz = width(range_of(test, FREQUENCY_SIGNAL, 0, 1));
    if (test->is_noisy && swing_hz > RESTORED_WITHIN_HZ + NOISE_DEVIATIONS * noise_hz) {
        struct motion_test as_if_quiet = {test->history, test->slice_ticks};
        return motion_of(&as_if_quiet, FREQUENCY_SIGNAL);
    }
    return motion_of(test, FREQUENCY_SIGNAL);
}

static void describe(struct summary *summary, struct motion motion, bool are_inputs_moving)
{
    const struct scenario *scenario = summary->scenario;
    char what[ERROR_SIZE];
    if (motion.signal == FREQUENCY_SIGNAL)
        snprintf(what, sizeof what, "the frequency error moved by %.3g mHz",
                 motion.amount * MILLIHERTZ_PER_HZ);
    else
        snprintf(what, sizeof what, "the setpoint of %s moved by %.3g MW",
                 scenario->grid.units[motion.signal - FIRST_UNIT_SIGNAL].name, motion.amount);

    const char *verdict = "is still converging";
    const char *advice = "A longer duration_s shows where it settles.";
    if (are_inputs_moving) {
        verdict = "is still following a ramp or a series";
        advice = "Its final values are a snapshot.";
    } else if (motion.is_oscillation) {
        verdict = "is still oscillating";
        advice = "Its final values are a snapshot.";
    }
    warnings_add(&summary->warnings, "The run %s at its end: %s in the last %.3g s. %s", verdict,
                 what, scenario_time_at(scenario, (int64_t)motion.ticks), advice);
}

void warn_of_motion(struct summary *summary, const struct history *history, double tolerance_mw)
{
    const struct ending *ending = &summary->ending;
    size_t steady_ticks = (size_t)ending->steady_ticks;
    bool are_inputs_moving = steady_ticks <= 1 && history->tick_count > steady_ticks + 1;
    struct motion_test test = {
        .history = history,
        .slice_ticks = (are_inputs_moving ? history->tick_count : steady_ticks) / SLICE_COUNT + 1,
        .is_noisy = ending->noise_hz > 0,
    };
    bool is_optimal = !isnan(summary->settling.dispatch_s);
    bool is_restored = summary->outcome == OUTCOME_RESTORED;
    double bound_mw = tolerance_mw * (is_optimal || test.is_noisy ? 1 : CREEP_SHARE);
    double bound_hz = RESTORED_WITHIN_HZ * (is_restored || test.is_noisy ? 1 : CREEP_SHARE);

    struct motion unit = largest_unit_motion(&test, summary->scenario->grid.unit_count);
    struct motion frequency = frequency_motion(&test, ending->noise_hz);
    if (unit.amount > bound_mw)
        describe(summary, unit, are_inputs_moving);
    else if (frequency.amount > bound_hz)
        describe(summary, frequency, are_inputs_moving);
}
