#include "cli/study/signal.h"

#include <string.h>

#include "common/base/text.h"
#include "gridsim/world/trace.h"

static double frequency_error(const struct world *world, size_t none)
{
    (void)none;
    return fabs(grid_state_worst_frequency_hz(world->grid, world->state));
}

static double frequency(const struct world *world, size_t none)
{
    (void)none;
    return world->grid->nominal_hz + grid_state_worst_frequency_hz(world->grid, world->state);
}

static double cost(const struct world *world, size_t none)
{
    (void)none;
    return grid_state_cost(world->grid, world->state, world->state->setpoint_mw);
}

static double optimal_cost(const struct optimum *optimum, size_t none)
{
    (void)none;
    return optimum->cost;
}

static double losses(const struct world *world, size_t none)
{
    (void)none;
    return world->state->losses_mw;
}

static double line_excess(const struct world *world, size_t none)
{
    (void)none;
    return trace_sample(world).line_excess_mw;
}

static double setpoint(const struct world *world, size_t unit)
{
    return world->state->setpoint_mw[unit];
}

static double optimal_setpoint(const struct optimum *optimum, size_t unit)
{
    return optimum->setpoints_mw[unit];
}

static double min_setpoint(const struct world *world, size_t unit)
{
    return world->state->min_mw[unit] - world->grid->units[unit].p0_mw;
}

static double max_setpoint(const struct world *world, size_t unit)
{
    return world->state->max_mw[unit] - world->grid->units[unit].p0_mw;
}

static double output(const struct world *world, size_t unit)
{
    return world->state->output_mw[unit];
}

static double reactive(const struct world *world, size_t unit)
{
    return world->state->reactive_mvar[unit];
}

static double bus_frequency(const struct world *world, size_t bus)
{
    bool is_live = world->state->islands->bus_live[bus];
    return is_live ? world->grid->nominal_hz + world->state->frequency_hz[bus] : NAN;
}

static double voltage(const struct world *world, size_t bus)
{
    return world->state->voltage_pu[bus];
}

static double injection(const struct world *world, size_t bus)
{
    return world->state->injection_mw[bus];
}

static bool is_acting(const struct world *world, size_t bus)
{
    enum agent_mode mode = world->interfaces[bus].status.mode;
    return world->communication->has_agent[bus] && !world->faults.buses[bus].stopped &&
           (mode == AGENT_RUNNING || mode == AGENT_ALONE);
}

static double mu(const struct world *world, size_t bus)
{
    return is_acting(world, bus) ? world->interfaces[bus].status.mu : NAN;
}

static double psi(const struct world *world, size_t bus)
{
    return is_acting(world, bus) ? world->interfaces[bus].status.psi : NAN;
}

static double flow(const struct world *world, size_t end)
{
    return end_sign(end) * world->state->flow_mw[end_line(end)];
}

static double max_flow(const struct world *world, size_t end)
{
    const struct line_limit *limit = world->limit_of_line[end_line(end)];
    if (!limit)
        return NAN;
    return limit->end == end ? limit->max_mw : -limit->min_mw;
}

static double min_flow(const struct world *world, size_t end)
{
    return -max_flow(world, end_opposite(end));
}

static struct link_status status_of_end(const struct world *world, size_t end)
{
    if (!world->communication->links_are_lines)
        return (struct link_status){.sigma_plus = NAN, .sigma_minus = NAN};
    bool is_known = is_acting(world, end_bus(world->grid, end));
    return is_known ? *world_link_status(world, end) : (struct link_status){0};
}

/* Each end holds half of a sigma, and sees the other's upper limit as its lower. */
static double sigma_plus(const struct world *world, size_t end)
{
    return status_of_end(world, end).sigma_plus +
           status_of_end(world, end_opposite(end)).sigma_minus;
}

static double sigma_minus(const struct world *world, size_t end)
{
    return sigma_plus(world, end_opposite(end));
}

#define FREQUENCY "Frequency (Hz)"
#define COST "Control cost (p.u.)"
#define SETPOINT "Setpoint change (MW)"
#define FLOW "Line flow (MW)"
#define SIGMA "Line price σ (cost/MW)"

static const struct signal signals[] = {
    {"frequency_hz", FREQUENCY, SCOPE_GRID, frequency},
    {"frequency_error_hz", "Frequency error (Hz)", SCOPE_GRID, frequency_error},
    {"cost", COST, SCOPE_GRID, cost},
    {"optimal_cost", COST, SCOPE_GRID, NULL, optimal_cost, STROKE_OPTIMUM},
    {"losses_mw", "Losses (MW)", SCOPE_GRID, losses},
    {"line_excess_mw", "Flow beyond a limit (MW)", SCOPE_GRID, line_excess},
    {"setpoint_mw", SETPOINT, SCOPE_UNIT, setpoint},
    {"optimal_setpoint_mw", SETPOINT, SCOPE_UNIT, NULL, optimal_setpoint, STROKE_OPTIMUM},
    {"min_setpoint_mw", SETPOINT, SCOPE_UNIT, min_setpoint, .stroke = STROKE_LIMIT},
    {"max_setpoint_mw", SETPOINT, SCOPE_UNIT, max_setpoint, .stroke = STROKE_LIMIT},
    {"output_mw", "Electrical output (MW)", SCOPE_UNIT, output},
    {"reactive_mvar", "Reactive output (Mvar)", SCOPE_UNIT, reactive, .needs_voltages = true},
    {"bus_frequency_hz", FREQUENCY, SCOPE_BUS, bus_frequency},
    {"voltage_pu", "Voltage (p.u.)", SCOPE_BUS, voltage, .needs_voltages = true},
    {"injection_mw", "Injection (MW)", SCOPE_BUS, injection},
    {"mu", "μ (cost/MW)", SCOPE_BUS, mu, .needs_status = true},
    {"psi", "Virtual angle ψ (rad)", SCOPE_BUS, psi, .needs_status = true},
    {"flow_mw", FLOW, SCOPE_LINE, flow},
    {"min_flow_mw", FLOW, SCOPE_LINE, min_flow, .stroke = STROKE_LIMIT},
    {"max_flow_mw", FLOW, SCOPE_LINE, max_flow, .stroke = STROKE_LIMIT},
    {"sigma_plus", SIGMA, SCOPE_LINE, sigma_plus, .needs_status = true},
    {"sigma_minus", SIGMA, SCOPE_LINE, sigma_minus, .needs_status = true},
};

static bool read_signal(const cJSON *json, void *value, const struct reading *reading,
                        struct error *error)
{
    (void)reading;
    if (!cJSON_IsString(json))
        return fail(error, "expected the name of a signal");
    struct spelling spelling = {.typed = json->valuestring};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        if (strcmp(signals[i].name, json->valuestring) == 0) {
            *(const struct signal **)value = &signals[i];
            return true;
        }
        spelling_offer(&spelling, signals[i].name);
    }
    return fail_unknown(&spelling, "signal", error);
}

static void describe_signal(struct json_writer *writer)
{
    json_open_array(writer, "enum");
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        json_text(writer, NULL, signals[i].name);
    json_close_array(writer);
}

const struct codec signal_codec = {read_signal, NULL, describe_signal};
