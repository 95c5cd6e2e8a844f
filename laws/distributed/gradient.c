#include "laws/distributed/gradient.h"

double gradient_surplus_mw(const struct law_bus *bus)
{
    const struct briefing *briefing = bus->briefing;
    const struct measurement *measurement = bus->measurement;
    const struct line_reading *lines = measurement_lines(measurement);

    double surplus_mw = 0;
    for (size_t i = 0; i < briefing->line_count; i++)
        surplus_mw += lines[i].flow_mw;
    for (size_t i = 0; i < briefing->unit_count; i++) {
        const struct briefed_unit *unit = &briefing->units[i];
        if (!measurement->units[i].online)
            continue;
        surplus_mw += bus->setpoints_mw[i] - measurement->units[i].applied_mw;
        surplus_mw += unit->droop_mw_per_hz * measurement->frequency_hz;
        surplus_mw += unit->inertia_mw_s_per_hz * bus->frequency_slope_hz_per_s;
    }
    return surplus_mw;
}

/* h eps, kept at most 1 so that a step never carries a value out of its set. */
static double projected_rate(const struct briefing *briefing, double eps)
{
    return at_most(briefing->tick_s * eps, 1);
}

/* `stiffness` is how much the gradient is taken to rise for each MW of this very step. */
static double step_setpoint(struct law_bus *bus, size_t index, double slope, double stiffness)
{
    const struct unit_gains *gains = &bus->briefing->units[index].gains;
    const struct unit_reading *unit = &bus->measurement->units[index];
    double rate = projected_rate(bus->briefing, bus->briefing->gains.eps_p);
    double gradient = slope + gains->frequency_weight * bus->measurement->frequency_hz + bus->mu;
    double alpha = gains->alpha / (1 + rate * gains->alpha * stiffness);

    double old_mw = bus->setpoints_mw[index];
    double target_mw = clamp(old_mw - alpha * gradient, unit->min_mw, unit->max_mw);
    /* Projected again, because the limits may have moved past the old setpoint. */
    bus->setpoints_mw[index] =
        clamp(old_mw + rate * (target_mw - old_mw), unit->min_mw, unit->max_mw);
    return bus->setpoints_mw[index] - old_mw;
}

void gradient_step_setpoints(struct law_bus *bus)
{
    for (size_t i = 0; i < bus->briefing->unit_count; i++)
        if (law_commands(bus, i))
            step_setpoint(bus, i,
                          cost_at(&bus->briefing->units[i].cost, bus->setpoints_mw[i]).slope, 0);
}

double gradient_step_setpoints_implicitly(struct law_bus *bus, double mu_per_mw)
{
    double total_mw = 0;
    for (size_t i = 0; i < bus->briefing->unit_count; i++) {
        if (!law_commands(bus, i))
            continue;
        struct cost_point cost = cost_at(&bus->briefing->units[i].cost, bus->setpoints_mw[i]);
        double change_mw =
            step_setpoint(bus, i, cost.slope, at_least(cost.curvature, 0) + mu_per_mw);
        bus->mu += mu_per_mw * change_mw;
        total_mw += change_mw;
    }
    return total_mw;
}

void gradient_step_sigmas(struct law_bus *bus, size_t line, double flow_mw, double sigma_max)
{
    const struct briefed_line *limits = &bus->briefing->lines[line];
    struct law_line *end = &bus->lines[line];
    double rate = projected_rate(bus->briefing, bus->briefing->gains.eps_sigma);
    double alpha = SIGMA_SHARE * limits->gains.alpha_sigma;
    double ceiling = at_least(SIGMA_SHARE * sigma_max, at_least(end->sigma_plus, end->sigma_minus));

    double plus = clamp(end->sigma_plus + alpha * (flow_mw - limits->max_mw), 0, ceiling);
    double minus = clamp(end->sigma_minus + alpha * (limits->min_mw - flow_mw), 0, ceiling);
    end->sigma_plus += rate * (plus - end->sigma_plus);
    end->sigma_minus += rate * (minus - end->sigma_minus);
}

double gradient_sigma_per_mw(const struct law_bus *bus, size_t line)
{
    const struct briefing *briefing = bus->briefing;
    return projected_rate(briefing, briefing->gains.eps_sigma) * SIGMA_SHARE *
           briefing->lines[line].gains.alpha_sigma;
}
