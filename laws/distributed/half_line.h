/*
 * The half of a line between a bus and the line's midpoint. The two halves exchange the midpoint's
 * (mu, psi) as waves; a late or repeated wave adds no energy, so delay and loss slow the law but do
 * not upset it. With y = 2B, a half carries
 *
 *     f = y (psi - psi_mid)             the virtual flow in equation 11f
 *     q = y (mu - mu_mid - sigma)       the line's term in equation 11h
 *
 * and the waves are
 *
 *     in:   u = mu_mid - r_mu f,   v = psi_mid + r_psi q
 *     out:  u = mu_mid + r_mu f,   v = psi_mid - r_psi q
 *
 * The idea is that of Li, Watson and Lestas (arXiv:2208.09687). docs/control.md derives the step
 * and explains what happens on a silent link.
 */
#pragma once

#include "laws/distributed/trim.h"
#include "ofcnet/law.h"

enum {
    WAVE_U,
    WAVE_V,
    OUTAGE_TICK, /* the last at which any bus is known to have had a link down; 0 if none has */
    PASSIVE_VALUE_COUNT
};

/* When mu and psi move, f moves by a dmu + g dpsi, and q by g dmu - d dpsi. */
struct admittance {
    double a;
    double g;
    double d;
};

struct half_limit {
    double sigma_max; /* at present */
    struct trim trim;
};

/* Kept small, and with its own copy of the gains: on a large grid a step waits on memory. */
struct half_line {
    double f;
    double q;
    struct admittance admittance; /* during this step */
    struct half_limit *limit;     /* NULL if the line has none */

    double y;
    double r_mu;
    double r_psi;
    double u; /* the incoming wave, smoothed */
    double v;
    bool is_coupled;
};

void half_line_init(struct half_line *half, struct ofcnet_bus *bus, size_t index);

/* These two take all of a bus's halves, one for each of its lines. */

/* Takes in the neighbours' waves, and finds f, q and the admittance at the old mu and psi. */
void half_lines_receive(struct half_line *restrict halves, const struct ofcnet_bus *bus);

/* Follows the bus's step, steps the sigmas, and writes the outgoing waves. */
void half_lines_send(struct half_line *halves, struct ofcnet_bus *bus, double mu_change,
                     double psi_change);
