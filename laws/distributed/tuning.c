/* docs/control.md gives the reason for each rule. All are free of the units of power and cost. */
#include "laws/distributed/tuning.h"

#include "common/json/schema.h"
#include "laws/integral.h"

/* The links of a grid that mixes within SMALL_GRID_ROUNDS. A slower grid stretches them. */
#define SMALL_GRID_ROUNDS 40
#define WAVE_IMPEDANCE_FACTOR 0.3
#define SMALL_GRID_RATIO 4
#define RATIO_GROWTH 2
#define RATIO_GROWTH_WITH_LIMITS 1
#define WIDEST_SUSCEPTANCE_SPREAD 300

/* What a bus stores, as a share of what its links pass in a tick. */
#define MU_INERTIA 0.25
#define PSI_INERTIA 0.04

/* With governors, mu is no faster than this share of the time constant that they allow. */
#define GOVERNED_MU_SHARE 0.25

/* As multiples of the grid's largest marginal cost. */
#define SIGMA_MAX_FACTOR 20
#define SIGMA_MAX_DEGRADED_FACTOR 1.5

const struct ofcnet_gain distributed_gains[DISTRIBUTED_GAIN_COUNT] = {
    LOCAL_GAINS,
    [EPS_MU] = {"eps_mu", "Rate of mu.", OFCNET_EACH_BUS, OFCNET_POSITIVE},
    [EPS_PSI] = {"eps_psi", "Rate of psi.", OFCNET_EACH_BUS, OFCNET_POSITIVE},
    [EPS_SIGMA] = {"eps_sigma", "Rate of the sigmas, per second; capped like eps_p.",
                   OFCNET_EACH_BUS, OFCNET_POSITIVE},
    [WAVE_SMOOTHING] = {"wave_smoothing",
                        "The share of a new wave that is taken in each tick, with no delay.",
                        OFCNET_EACH_BUS, .max = 1, .is_above_min = true, .fallback = 0.65},
    [SIGMA_MAX] = {"sigma_max", "The highest price of a line limit; beyond it the limit gives way.",
                   OFCNET_EACH_BUS, OFCNET_POSITIVE},
    [SIGMA_MAX_DEGRADED] = {"sigma_max_degraded",
                            "While a link is down, a line limit's price rises no higher than this.",
                            OFCNET_EACH_BUS, OFCNET_NOT_NEGATIVE},
    [FLOW_TRIM_S] = {"flow_trim_s",
                     "How long measured and virtual flow must differ before a limit is corrected; "
                     "0 never does.",
                     OFCNET_EACH_BUS, OFCNET_NOT_NEGATIVE, .fallback = 1.5},
    [PRICE_MAX] = PRICE_MAX_GAIN,
    [R_MU] = {"r_mu", .scope = OFCNET_EACH_LINE, .is_derived = true},
    [R_PSI] = {"r_psi", .scope = OFCNET_EACH_LINE, .is_derived = true},
    [ALPHA_SIGMA] = {"alpha_sigma", "alpha for the sigmas alone.", OFCNET_EACH_LINE,
                     OFCNET_POSITIVE},
    [MEAN_R_MU] = {"r_mu", "The passive links' wave impedance for mu: their harmonic mean.",
                   OFCNET_TUNING_ONLY, OFCNET_POSITIVE},
    [REACTANCE_EXPONENT] = {"reactance_exponent",
                            "Each link's r_mu goes as its line's reactance to this power.",
                            OFCNET_TUNING_ONLY, .max = 1},
    [IMPEDANCE_RATIO] = {"impedance_ratio",
                         "r_mu r_psi B^2, which sets each link's wave impedance for psi.",
                         OFCNET_TUNING_ONLY, OFCNET_POSITIVE},
};

/* Each line's share of the grid's wave admittance, with a mean of 1: its |B| to this power. */
static double *weigh_lines(const struct ofcnet_tuning *tuning, double exponent)
{
    double *weights = tuning->allocate(tuning, tuning->line_count, sizeof(double));
    double count = (double)tuning->line_count;
    double mean_log = 0;
    for (size_t i = 0; i < tuning->line_count; i++) {
        weights[i] = log(fabs(tuning->lines[i].susceptance_mw_per_rad));
        mean_log += weights[i] / count;
    }

    double widest = log(WIDEST_SUSCEPTANCE_SPREAD);
    double mean = 0;
    for (size_t i = 0; i < tuning->line_count; i++) {
        weights[i] = exp(exponent * clamp(weights[i] - mean_log, -widest, widest));
        mean += weights[i] / count;
    }
    for (size_t i = 0; i < tuning->line_count; i++)
        weights[i] /= mean;
    return weights;
}

static bool has_limits(const struct ofcnet_tuning *tuning)
{
    for (size_t i = 0; i < tuning->line_count; i++)
        if (tuning->lines[i].is_limited)
            return true;
    return false;
}

/*
 * psi slows the prices down, and more so on a large grid. Waves whose impedance follows the lines'
 * reactance divide as a DC flow does with no help from psi, so there it can be left to settle
 * slowly.
 */
static void tune_lines(struct ofcnet_tuning *tuning)
{
    const double *given = tuning->given;
    double size = fmax(tuning->mixing_rounds / SMALL_GRID_ROUNDS, 1);
    double growth = has_limits(tuning) ? RATIO_GROWTH_WITH_LIMITS : RATIO_GROWTH;
    double ratio = given_or(given[IMPEDANCE_RATIO], SMALL_GRID_RATIO * pow(size, growth));
    double mean_r_mu =
        given_or(given[MEAN_R_MU], WAVE_IMPEDANCE_FACTOR * (double)tuning->bus_count /
                                       (tuning->response_mw * cbrt(size)));
    const double *weights = weigh_lines(tuning, given_or(given[REACTANCE_EXPONENT], 1 - 1 / size));

    for (size_t i = 0; i < tuning->line_count; i++) {
        double susceptance = tuning->lines[i].susceptance_mw_per_rad;
        double r_mu = mean_r_mu / weights[i];
        tuning->defaults[R_MU][i] = r_mu;
        tuning->defaults[R_PSI][i] = ratio / (r_mu * susceptance * susceptance);
        tuning->defaults[ALPHA_SIGMA][i] = given_or(given[OFCNET_ALPHA], r_mu);
    }
}

/* The rate of mu or of psi, from the impedances of each bus's links. */
static void tune_rate(struct ofcnet_tuning *tuning, size_t rate, size_t impedance, double inertia)
{
    double *admittances = tuning->allocate(tuning, tuning->bus_count, sizeof(double));
    for (size_t i = 0; i < tuning->line_count; i++) {
        admittances[tuning->lines[i].from] += 1 / tuning->defaults[impedance][i];
        admittances[tuning->lines[i].to] += 1 / tuning->defaults[impedance][i];
    }
    for (size_t i = 0; i < tuning->bus_count; i++) {
        double admittance = admittances[i] > 0 ? admittances[i] : 1; /* a lone bus has none */
        tuning->defaults[rate][i] = 1 / (inertia * admittance * tuning->tick_s);
    }
}

/*
 * The estimate of the demand takes each unit to be at its setpoint. Behind a governor it is not,
 * and a fast mu would drive the setpoint ever harder to make up for that.
 */
static void allow_for_governors(struct ofcnet_tuning *tuning)
{
    double time_constant_s = GOVERNED_MU_SHARE * tuning->shortest_time_constant_s;
    double fastest = (double)tuning->bus_count / (tuning->response_mw * time_constant_s);
    bool is_capped = false;
    for (size_t i = 0; i < tuning->bus_count; i++) {
        is_capped |= tuning->defaults[EPS_MU][i] > fastest;
        tuning->defaults[EPS_MU][i] = at_most(tuning->defaults[EPS_MU][i], fastest);
    }
    if (is_capped && tuning->given[EPS_MU] > fastest)
        tuning->warning = "The machines' governors lag, which Algorithm 1 leaves out, so it may "
                          "oscillate at this eps_mu; the default is slower, to allow for them.";
}

void distributed_tune(struct ofcnet_tuning *tuning)
{
    local_law.tune(tuning);
    tune_lines(tuning);
    tune_rate(tuning, EPS_MU, R_MU, MU_INERTIA);
    tune_rate(tuning, EPS_PSI, R_PSI, PSI_INERTIA);
    if (tuning->has_governors)
        allow_for_governors(tuning);
    ofcnet_tune_all(tuning, EPS_SIGMA, 1 / tuning->tick_s);
    ofcnet_tune_all(tuning, SIGMA_MAX, SIGMA_MAX_FACTOR * tuning->price);
    ofcnet_tune_all(tuning, SIGMA_MAX_DEGRADED, SIGMA_MAX_DEGRADED_FACTOR * tuning->price);
    ofcnet_tune_all(tuning, PRICE_MAX, PRICE_MAX_FACTOR * tuning->price);
}
