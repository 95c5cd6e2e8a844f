/* Seeded properties of a half line, at random gains and states. */
#include "laws/distributed/half_line.h"

#include "common/base/random.h"
#include "tests/unit/support.h"

#define TOLERANCE 1e-7

enum {
    TRIALS = 2000
};

/* A bus with one live line, whose flow is limited to 1 MW either way. */
struct rig {
    struct arena arena;
    struct briefed_line briefed;
    struct briefing briefing;
    struct law_line line;
    struct law_bus bus;
    struct half_line half;
};

static void step_at_random(struct rig *rig, struct random *random, double sigma_plus)
{
    struct measurement *measurement = arena_allocate(&rig->arena, 1, measurement_size(0, 1));
    measurement_lines(measurement)->closed = true;
    rig->briefed = (struct briefed_line){
        .susceptance_mw_per_rad = 10 * random_normal(random),
        .min_mw = -1,
        .max_mw = 1,
        .gains = {exp(random_normal(random)), exp(random_normal(random)),
                  exp(random_normal(random))},
    };
    rig->briefing = (struct briefing){
        .tick_s = 1,
        .gains = {.eps_sigma = 1, .wave_smoothing = 1},
        .lines = &rig->briefed,
        .line_count = 1,
    };
    rig->line = (struct law_line){
        .link = LINK_LIVE,
        .received = {{random_normal(random), random_normal(random)}},
        .delay_ticks = 1,
        .age_ticks = 1,
        .sigma_plus = sigma_plus,
    };
    rig->bus = (struct law_bus){
        .briefing = &rig->briefing, .measurement = measurement, .lines = &rig->line};

    half_line_init(&rig->half, &rig->arena, &rig->briefed);
    rig->half.limit->sigma_max = INFINITY;
    half_line_receive(&rig->half, &rig->bus, 0);
    rig->bus.mu = 10 * random_normal(random);
    rig->bus.psi = random_normal(random);
    half_line_send(&rig->half, &rig->bus, 0, rig->bus.mu, rig->bus.psi);
}

static double wave_power(const struct link_values *wave, const struct line_gains *gains)
{
    return (pow(wave->at[WAVE_U], 2) / gains->r_mu + pow(wave->at[WAVE_V], 2) / gains->r_psi) / 4;
}

START_TEST(passes_on_exactly_the_power_that_the_bus_gives)
{
    struct random random = random_stream(1, RANDOM_SENSOR, 0);
    struct rig rig = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        step_at_random(&rig, &random, 0);
        double gained = wave_power(&rig.line.sent, &rig.briefed.gains) -
                        wave_power(&rig.line.received, &rig.briefed.gains);
        ck_assert_double_eq_tol(gained, rig.bus.mu * rig.half.f - rig.bus.psi * rig.half.q,
                                TOLERANCE);
    }
    arena_release(&rig.arena);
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
        double mu_mid = (rig.line.sent.at[WAVE_U] + rig.line.received.at[WAVE_U]) / 2;
        ck_assert_double_eq_tol(
            rig.half.q, rig.half.y * (rig.bus.mu - mu_mid - rig.line.sigma_plus), TOLERANCE);
        checked++;
    }
    ck_assert_int_gt(checked, TRIALS / 4);
    arena_release(&rig.arena);
}

Suite *test_suite(void)
{
    return SUITE_OF("half line", passes_on_exactly_the_power_that_the_bus_gives,
                    a_binding_sigma_takes_a_backward_step);
}
