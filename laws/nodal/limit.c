#include "laws/nodal/limit.h"

#include "laws/nodal/tuning.h"

/* At each end, as shares of the price that would remove the whole error. */
#define INTEGRAL_SHARE 0.5 /* within one time constant */
#define PROPORTIONAL_SHARE 0.15

/* The error stands still if it keeps this share of its size over a window. */
#define WINDOW_TIME_CONSTANTS 1.5
#define STANDING_SHARE 0.6
#define FIRST_GROWTH 1.6
#define RECOVERY_GROWTH 1.1 /* back to the tuned gain, however often it has rung */
#define MOST_BOOST 10
#define LEAST_BOOST 0.1
#define BOOST_KEPT 0.6 /* after an overshoot */

/* A swing does not die away if it keeps this share of the one before. A short one is only noise. */
#define RINGING_SHARE 0.5
#define SHORTEST_SWING_TIME_CONSTANTS 0.3

/* An error is negligible if this share of the highest price would remove it. */
#define NEGLIGIBLE_SHARE 1e-7

static void set_sigmas(struct ofcnet_line *line, double sigma)
{
    line->sigma_plus = at_least(sigma, 0);
    line->sigma_minus = at_least(-sigma, 0);
}

static void forget_adaptation(struct limit *limit)
{
    *limit = (struct limit){.integral = limit->integral, .boost = 1, .growth = FIRST_GROWTH};
}

void limit_start(struct limit *limit, struct ofcnet_line *line, double integral)
{
    limit->integral = integral;
    forget_adaptation(limit);
    set_sigmas(line, integral);
}

/* How far the flow is beyond the limit that has a price, or else beyond either. */
static double find_error_mw(const struct limit *limit, const struct ofcnet_line *line)
{
    if (limit->integral != 0)
        return line->flow_mw - (limit->integral > 0 ? line->max_mw : line->min_mw);
    return line->flow_mw - clamp(line->flow_mw, line->min_mw, line->max_mw);
}

/* Any overshoot takes back some of what was gained. Only ringing goes below the tuned gain. */
static void end_swing(struct limit *limit, double ticks)
{
    double peak_mw = fabs(limit->swing.peak_mw);
    bool is_long = limit->swing.ticks > SHORTEST_SWING_TIME_CONSTANTS * ticks;
    bool is_ringing =
        is_long && limit->last_peak_mw > 0 && peak_mw > RINGING_SHARE * limit->last_peak_mw;
    if (is_ringing || limit->boost > 1) {
        limit->boost = at_least(BOOST_KEPT * limit->boost, is_ringing ? LEAST_BOOST : 1);
        limit->growth = sqrt(limit->growth);
    }
    if (is_long)
        limit->last_peak_mw = peak_mw;
    limit->swing = (struct swing){0};
    limit->window_ticks = 0;
    limit->window_error_mw = 0;
}

static void adapt(struct limit *limit, double error_mw, double ticks, double negligible_mw)
{
    if (error_mw * limit->swing.peak_mw < 0)
        end_swing(limit, ticks);
    limit->swing.ticks++;
    if (fabs(error_mw) > fabs(limit->swing.peak_mw))
        limit->swing.peak_mw = error_mw;
    if (++limit->window_ticks < WINDOW_TIME_CONSTANTS * ticks)
        return;

    double before_mw = fabs(limit->window_error_mw);
    if (fmax(fabs(error_mw), before_mw) <= negligible_mw)
        forget_adaptation(limit);
    else if (before_mw > 0 && fabs(error_mw) > STANDING_SHARE * before_mw)
        limit->boost = clamp(limit->boost * limit->growth,
                             at_most(limit->boost * RECOVERY_GROWTH, 1), MOST_BOOST);
    limit->window_ticks = 0;
    limit->window_error_mw = error_mw;
}

void limit_step(struct limit *limit, struct ofcnet_bus *bus, struct ofcnet_line *line, double ticks)
{
    double ceiling = bus->gains[SIGMA_MAX] / 2; /* each end holds half */
    double error_mw = find_error_mw(limit, line);
    adapt(limit, error_mw, ticks, NEGLIGIBLE_SHARE * ceiling * line->gains[RELIEF]);

    /* A price stops at zero on its way from one limit to the other. */
    bool is_upper = limit->integral != 0 ? limit->integral > 0 : error_mw > 0;
    double low = is_upper ? 0 : -ceiling;
    double high = is_upper ? ceiling : 0;
    double remedy = error_mw / line->gains[RELIEF];
    limit->integral =
        clamp(limit->integral + limit->boost * INTEGRAL_SHARE * remedy / ticks, low, high);
    double sigma =
        clamp(limit->integral + at_most(limit->boost, 1) * PROPORTIONAL_SHARE * remedy, low, high);
    set_sigmas(line, sigma);
    bus->is_at_ceiling |= fabs(sigma) == ceiling;
}
