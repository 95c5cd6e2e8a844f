#include "common/model/impairment.h"

void impairment_change(struct impairment *impairment, const struct impairment *change)
{
    impairment->delay_ms = given_or(change->delay_ms, impairment->delay_ms);
    impairment->jitter_ms = given_or(change->jitter_ms, impairment->jitter_ms);
    impairment->loss = given_or(change->loss, impairment->loss);
    impairment->burst_loss = given_or(change->burst_loss, impairment->burst_loss);
    impairment->burst_ms = given_or(change->burst_ms, impairment->burst_ms);
    impairment->duplication = given_or(change->duplication, impairment->duplication);
    impairment->filter_s = given_or(change->filter_s, impairment->filter_s);
}

void noise_change(struct noise *noise, const struct noise *change)
{
    noise->frequency_hz = given_or(change->frequency_hz, noise->frequency_hz);
    noise->frequency_bias_hz = given_or(change->frequency_bias_hz, noise->frequency_bias_hz);
    noise->flow_mw = given_or(change->flow_mw, noise->flow_mw);
    noise->flow_bias_mw = given_or(change->flow_bias_mw, noise->flow_bias_mw);
}

bool impairment_check_ticks(const char *key, double ms, double tick_ms, struct error *error)
{
    if (!(round(ms / tick_ms) > IMPAIRMENT_MAX_DELAY_TICKS))
        return true;
    return fail_key(error, key,
                    "%.10g ms is more than the limit of %d ticks, which is %.10g ms at a "
                    "control.tick_ms of %.10g",
                    ms, IMPAIRMENT_MAX_DELAY_TICKS, IMPAIRMENT_MAX_DELAY_TICKS * tick_ms, tick_ms);
}

bool impairment_check(const struct impairment *impairment, double tick_ms, struct error *error)
{
    return impairment_check_ticks("delay_ms", impairment->delay_ms, tick_ms, error) &&
           impairment_check_ticks("jitter_ms", impairment->jitter_ms, tick_ms, error);
}

bool impairment_equal(const struct impairment *first, const struct impairment *second)
{
    return first->delay_ms == second->delay_ms && first->jitter_ms == second->jitter_ms &&
           first->loss == second->loss && first->burst_loss == second->burst_loss &&
           first->burst_ms == second->burst_ms && first->duplication == second->duplication &&
           first->filter_s == second->filter_s;
}

bool impairment_is_none(const struct impairment *impairment)
{
    struct impairment none = {.burst_ms = impairment->burst_ms};
    return impairment_equal(impairment, &none);
}

bool noise_is_none(const struct noise *noise)
{
    return noise->frequency_hz == 0 && noise->frequency_bias_hz == 0 && noise->flow_mw == 0 &&
           noise->flow_bias_mw == 0;
}

/* Owners for the table macros, laid out like the structs themselves. */
struct bare_impairment {
    struct impairment impairment;
};

struct bare_noise {
    struct noise noise;
};

static const struct field impairment_fields[] = {LINK_FIELDS(struct bare_impairment, 0), {0}};
static const struct field noise_fields[] = {NOISE_FIELDS(struct bare_noise, 0), {0}};
const struct schema impairment_schema = {sizeof(struct impairment), impairment_fields, NULL};
const struct schema noise_schema = {sizeof(struct noise), noise_fields, NULL};
