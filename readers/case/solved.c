#include "readers/case/solved.h"

#include <complex.h>
#include <stdlib.h>

#include "common/model/grid.h"
#include "readers/case/island.h"

#define LARGEST_MISMATCH_SHARE 1e-3

/* The stored voltages are too coarse to give the flow on such a tie, so its ends count as one bus.
 */
#define LARGEST_TIE_PU 1e-4

static double complex phasor(double magnitude, double angle_deg)
{
    return magnitude * cexp(I * angle_deg * RAD_PER_DEG);
}

/* A pi section behind an ideal transformer at the from end. */
static void subtract_flows(const struct power_case *source, const struct case_branch *branch,
                           double complex *surplus_mva)
{
    const struct case_bus *from = &source->buses[branch->from];
    const struct case_bus *to = &source->buses[branch->to];
    double complex near =
        phasor(from->voltage_pu / branch->tap, from->angle_deg - branch->shift_deg);
    double complex far = phasor(to->voltage_pu, to->angle_deg);
    double complex current = (near - far) / (branch->r_pu + I * branch->x_pu);
    double complex charging = I * branch->b_pu / 2;
    surplus_mva[branch->from] -= source->base_mva * near * conj(charging * near + current);
    surplus_mva[branch->to] -= source->base_mva * far * conj(charging * far - current);
}

bool case_is_solved(const struct power_case *source)
{
    double complex *surplus_mva = allocate(source->bus_count, sizeof *surplus_mva);
    for (size_t i = 0; i < source->generator_count; i++) {
        const struct case_generator *generator = &source->generators[i];
        surplus_mva[generator->bus] += generator->mw + I * generator->mvar;
    }
    for (size_t i = 0; i < source->branch_count; i++)
        subtract_flows(source, &source->branches[i], surplus_mva);

    size_t *group = case_group_buses(source, LARGEST_TIE_PU);
    double load_mva = 0;
    for (size_t i = 0; i < source->bus_count; i++) {
        const struct case_bus *bus = &source->buses[i];
        double complex load = bus->load_mw + I * bus->load_mvar;
        double complex shunt =
            (bus->shunt_mw - I * bus->shunt_mvar) * bus->voltage_pu * bus->voltage_pu;
        surplus_mva[i] -= load + shunt;
        if (group[i] != i)
            surplus_mva[group[i]] += surplus_mva[i];
        load_mva += fmax(cabs(load), bus->demand_mw);
    }
    double mismatch_mva = 0;
    for (size_t i = 0; i < source->bus_count; i++)
        mismatch_mva += group[i] == i ? cabs(surplus_mva[i]) : 0;
    free(group);
    free(surplus_mva);
    return mismatch_mva < LARGEST_MISMATCH_SHARE * load_mva;
}
