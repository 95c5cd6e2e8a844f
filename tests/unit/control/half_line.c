/* Seeded properties of a half line, at random gains and states. */
#include "laws/distributed/half_line.h"

#include "common/base/random.h"
#include "laws/distributed/tuning.h"
#include "tests/unit/support.h"

#define TOLERANCE 1e-7

enum {
    TRIALS = 2000
};

/* A bus with one live line, whose flow is limited to 1 MW either way. */
struct rig {
    double gains[DISTRIBUTED_GAIN_COUNT];
    struct ofcnet_line line;
    struct ofcnet_link link;
    struct ofcnet_bus bus;
    struct half_limit limit;
    struct half_line half;
};

static void *allocate_limit(struct ofcnet_bus *bus, size_t count, size_t size)
{
    struct rig *rig = bus->context;
    ck_assert_uint_eq(count * size, sizeof rig->limit);
    return &rig->limit;
}

static void step_at_random(struct rig *rig, struct random *random, double sigma_plus)
{
    *rig = (struct rig){.gains = {[EPS_SIGMA] = 1, [WAVE_SMOOTHING] = 1}};
    rig->gains[R_MU] = exp(random_normal(random));
    rig->gains[R_PSI] = exp(random_normal(random));
    rig->gains[ALPHA_SIGMA] = exp(random_normal(random));
    rig->line = (struct ofcnet_line){
        .is_closed = true,
        .sigma_plus = sigma_plus,
        .susceptance_mw_per_rad = 10 * random_normal(random),
        .min_mw = -1,
        .max_mw = 1,
        .gains = rig->gains,
    };
    rig->link = (struct ofcnet_link){
        .received = {random_normal(random), random_normal(random)},
        .delay_ticks = 1,
        .age_ticks = 1,
        .is_live = true,
    };
    rig->bus = (struct ofcnet_bus){
        .tick_s = 1,
        .gains = rig->gains,
        .lines = &rig->line,
        .line_count = 1,
        .links = &rig->link,
        .context = rig,
        .allocate = allocate_limit,
    };

    half_line_init(&rig->half, &rig->bus, 0);
    rig->limit.sigma_max = INFINITY;
    half_lines_receive(&rig->half, &rig->bus);
    rig->bus.mu = 10 * random_normal(random);
    rig->bus.psi = random_normal(random);
    half_lines_send(&rig->half, &rig->bus, rig->bus.mu, rig->bus.psi);
}

static double wave_power(const double *wave, const double *gains)
{
    return (pow(wave[WAVE_U], 2) / gains[R_MU] + pow(wave[WAVE_V], 2) / gains[R_PSI]) / 4;
}

START_TEST(passes_on_exactly_the_power_that_the_bus_gives)
{
    struct random random = random_stream(1, RANDOM_SENSOR, 0);
    struct rig rig = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        step_at_random(&rig, &random, 0);
        double gained =
            wave_power(rig.link.sent, rig.gains) - wave_power(rig.link.received, rig.gains);
        ck_assert_double_eq_tol(gained, rig.bus.mu * rig.half.f - rig.bus.psi * rig.half.q,
                                TOLERANCE);
    }
}

START_TEST(a_binding_sigma_takes_a_backward_step)
{
    struct random random = random_stream(2, RANDOM_SENSOR, 0);
    struct rig rig = {0};
    int checked = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        step_at_random(&rig, &random, 1);
        if (rig.line.sigma_plus == 0)
            continue;
        double mu_mid = (rig.link.sent[WAVE_U] + rig.link.received[WAVE_U]) / 2;
        ck_assert_double_eq_tol(
            rig.half.q, rig.half.y * (rig.bus.mu - mu_mid - rig.line.sigma_plus), TOLERANCE);
        checked++;
    }
    ck_assert_int_gt(checked, TRIALS / 4);
}

Suite *test_suite(void)
{
    return SUITE_OF("half line", passes_on_exactly_the_power_that_the_bus_gives,
                    a_binding_sigma_takes_a_backward_step);
}
