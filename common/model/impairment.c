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

bool impairment_equal(const struct impairment *first, const struct impairment *second)
{
    return first->delay_ms == second->delay_ms && first->jitter_ms == second->jitter_ms &&
           first->loss == second->loss && first->burst_loss == second->burst_loss &&
           first->burst_ms == second->burst_ms && first->duplication == second->duplication &&
           first->filter_s == second->filter_s;
}
