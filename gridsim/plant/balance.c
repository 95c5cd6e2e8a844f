#include "gridsim/plant/balance.h"

double grid_surplus_mw(const struct grid *grid)
{
    double surplus_mw = 0;
    for (size_t i = 0; i < grid->unit_count; i++)
        surplus_mw += grid->units[i].p0_mw;
    for (size_t i = 0; i < grid->bus_count; i++)
        surplus_mw -= grid->buses[i].load_mw + grid->buses[i].shunt_mw;
    return surplus_mw;
}

void grid_share_by_load(const struct grid *grid, double *shares)
{
    double total_mw = 0;
    for (size_t i = 0; i < grid->bus_count; i++)
        total_mw += fabs(grid->buses[i].load_mw);
    for (size_t i = 0; i < grid->bus_count; i++)
        shares[i] =
            total_mw > 0 ? fabs(grid->buses[i].load_mw) / total_mw : 1 / (double)grid->bus_count;
}

double grid_slack_share(const struct grid *grid, size_t bus, double load_share)
{
    if (grid->slack_bus_id == 0)
        return load_share;
    return grid->buses[bus].id == grid->slack_bus_id ? 1 : 0;
}
