/* The steps of the projected primal-dual dynamics (equation 11) that the paper's laws share. */
#pragma once

#include "ofcnet/law.h"

/*
 * The setpoints minus the bus's demand, P - Pd in eq:muM, with Pd estimated as eq:r and eq:dr
 * imply. The estimate uses the setpoints that the units really had, so late setpoints do no harm.
 */
double gradient_surplus_mw(const struct law_bus *bus);

/* eq:PMs by forward Euler. */
void gradient_step_setpoints(struct law_bus *bus);

/*
 * eq:PMs by backward Euler, which is stable at any alpha. Each MW of change also moves mu, by
 * `mu_per_mw`. Returns the total change.
 */
double gradient_step_setpoints_implicitly(struct law_bus *bus, double mu_per_mw);

/* Each end of a line holds this share of the paper's sigmas. */
#define SIGMA_SHARE 0.5

/* eq:sigma+ and eq:sigma-, for this end's share. Neither sigma rises above `sigma_max`. */
void gradient_step_sigmas(struct law_bus *bus, size_t line, double flow_mw, double sigma_max);

/* How far that step moves a sigma above zero, for each MW beyond its limit. */
double gradient_sigma_per_mw(const struct law_bus *bus, size_t line);
