/*
 * The steps of the paper's projected primal-dual dynamics (equation 11) that both couplings share.
 */
#pragma once

#include "laws/distributed/tuning.h"

/*
 * The setpoints minus the bus's demand, P - Pd in equation 11f, with Pd estimated as equations 13
 * and 14 imply. The estimate uses the setpoints that the units really had, so late setpoints do no
 * harm.
 */
double gradient_surplus_mw(const struct ofcnet_bus *bus);

/* Each end of a line holds this share of the paper's sigmas. */
#define SIGMA_SHARE 0.5

/* Equations 11i and 11j, for this end's share. Neither sigma rises above `sigma_max`. */
void gradient_step_sigmas(struct ofcnet_bus *bus, struct ofcnet_line *line, double flow_mw,
                          double sigma_max);

/* How far that step moves a sigma above zero, for each MW beyond its limit. */
double gradient_sigma_per_mw(const struct ofcnet_bus *bus, const struct ofcnet_line *line);
