#include "laws/distributed/gradient.h"

double gradient_surplus_mw(const struct ofcnet_bus *bus)
{
    double surplus_mw = 0;
    for (size_t i = 0; i < bus->line_count; i++)
        surplus_mw += bus->lines[i].flow_mw;
    for (const struct ofcnet_unit *unit = bus->units; unit < bus->units + bus->unit_count; unit++) {
        if (!unit->is_online)
            continue;
        surplus_mw += unit->setpoint_mw - unit->applied_mw;
        surplus_mw += unit->droop_mw_per_hz * bus->frequency_hz;
        surplus_mw += unit->inertia_mw_s_per_hz * bus->frequency_slope_hz_per_s;
    }
    return surplus_mw;
}

void gradient_step_sigmas(struct ofcnet_bus *bus, struct ofcnet_line *line, double flow_mw,
                          double sigma_max)
{
    double rate = ofcnet_share_per_tick(bus, bus->gains[EPS_SIGMA]);
    double alpha = SIGMA_SHARE * line->gains[ALPHA_SIGMA];
    double ceiling =
        at_least(SIGMA_SHARE * sigma_max, at_least(line->sigma_plus, line->sigma_minus));

    double plus = clamp(line->sigma_plus + alpha * (flow_mw - line->max_mw), 0, ceiling);
    double minus = clamp(line->sigma_minus + alpha * (line->min_mw - flow_mw), 0, ceiling);
    line->sigma_plus += rate * (plus - line->sigma_plus);
    line->sigma_minus += rate * (minus - line->sigma_minus);
    bus->is_at_ceiling |=
        (plus == ceiling && flow_mw > line->max_mw) || (minus == ceiling && flow_mw < line->min_mw);
}

double gradient_sigma_per_mw(const struct ofcnet_bus *bus, const struct ofcnet_line *line)
{
    return ofcnet_share_per_tick(bus, bus->gains[EPS_SIGMA]) * SIGMA_SHARE *
           line->gains[ALPHA_SIGMA];
}
