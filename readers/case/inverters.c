#include "readers/case/inverters.h"

#include <stdlib.h>

#include "common/json/schema.h"
#include "readers/case/placement.h"
#include "readers/case/solved.h"

/* A synchronous condenser has no MW rating, yet every unit needs a droop and a cost. */
#define SMALLEST_RATING_SHARE 0.01
#define ROUNDING_MW 1e-9
#define PERCENT 100

struct choice {
    const struct power_case *source;
    const struct import_rules *rules;
    struct buffer *notes;
    struct fleet fleet;
    double load_mw;
};

/*
 * The first reference bus with a generator in service is the slack bus. Failing that, it is the PV
 * bus of the largest generator, whose lines are built to carry the most.
 */
static bool is_better_slack(const struct power_case *source, const struct case_generator *offered,
                            const struct case_generator *held)
{
    enum bus_type type = source->buses[offered->bus].type;
    if (type != source->buses[held->bus].type)
        return type > source->buses[held->bus].type;
    return type == BUS_REFERENCE ? offered->bus < held->bus : offered->max_mw > held->max_mw;
}

static void choose_slack(struct choice *choice)
{
    const struct power_case *source = choice->source;
    const struct case_generator *best = &source->generators[0];
    for (size_t i = 1; i < source->generator_count; i++)
        if (is_better_slack(source, &source->generators[i], best))
            best = &source->generators[i];
    size_t slack = best->bus;
    choice->fleet.slack = slack;
    if (source->buses[slack].type != BUS_REFERENCE)
        buffer_printf(choice->notes,
                      "no reference bus has a generator in service, so bus %d is the slack bus\n",
                      source->buses[slack].id);
}

static void choose_limits(struct choice *choice)
{
    double reach_mw = fmax(fabs(choice->load_mw), choice->source->base_mva);
    size_t unbounded = 0;
    for (size_t i = 0; i < choice->fleet.count; i++) {
        const struct case_generator *generator = &choice->source->generators[i];
        bool has_floor = fabs(generator->min_mw) <= FIELD_HUGE;
        bool has_ceiling = fabs(generator->max_mw) <= FIELD_HUGE;
        unbounded += !has_floor || !has_ceiling;
        choice->fleet.inverters[i] = (struct inverter){
            .generator = generator,
            .p0_mw = generator->mw,
            .min_mw = has_floor ? generator->min_mw : generator->mw - reach_mw,
            .max_mw = has_ceiling ? generator->max_mw : generator->mw + reach_mw,
        };
    }
    if (unbounded > 0)
        buffer_printf(choice->notes, "units whose infinite limit became Pg +/- %.6g MW: %zu\n",
                      reach_mw, unbounded);
}

static double shortfall_mw(const struct choice *choice)
{
    double shortfall = choice->load_mw;
    for (size_t i = 0; i < choice->fleet.count; i++)
        shortfall -= choice->fleet.inverters[i].p0_mw;
    return shortfall;
}

static double room_mw(const struct inverter *inverter, bool upwards, size_t only_bus)
{
    if (only_bus != NO_INDEX && inverter->generator->bus != only_bus)
        return 0;
    return fmax(0,
                upwards ? inverter->max_mw - inverter->p0_mw : inverter->p0_mw - inverter->min_mw);
}

/* Moves the units of one bus, or all for NO_INDEX, towards the load, each by its share of room. */
static void cover_load(struct choice *choice, size_t only_bus)
{
    struct inverter *inverters = choice->fleet.inverters;
    double wanted_mw = shortfall_mw(choice);
    bool upwards = wanted_mw > 0;
    double total_room_mw = 0;
    for (size_t i = 0; i < choice->fleet.count; i++)
        total_room_mw += room_mw(&inverters[i], upwards, only_bus);
    if (total_room_mw == 0)
        return;
    double share = clamp(wanted_mw / total_room_mw, -1, 1);
    for (size_t i = 0; i < choice->fleet.count; i++)
        inverters[i].p0_mw += share * room_mw(&inverters[i], upwards, only_bus);
}

static void choose_dispatch(struct choice *choice)
{
    bool has_dispatch = false;
    for (size_t i = 0; i < choice->fleet.count; i++)
        has_dispatch |= choice->fleet.inverters[i].p0_mw != 0;
    int slack_id = choice->source->buses[choice->fleet.slack].id;

    if (choice->rules->rebalance) {
        buffer_printf(choice->notes, "the units share a change of %+.6g MW to meet the load\n",
                      shortfall_mw(choice));
        cover_load(choice, NO_INDEX);
    } else if (!has_dispatch) {
        buffer_printf(choice->notes, "every Pg is 0, so the units at bus %d supply the load\n",
                      slack_id);
        cover_load(choice, choice->fleet.slack);
    }
    double surplus_mw = fabs(shortfall_mw(choice)) < ROUNDING_MW ? 0 : -shortfall_mw(choice);
    buffer_printf(
        choice->notes,
        "the load at slack bus %d takes up generation minus load (%+.6g MW), less any losses\n",
        slack_id, surplus_mw);
}

static void widen_limits(struct choice *choice)
{
    size_t widened = 0;
    for (size_t i = 0; i < choice->fleet.count; i++) {
        struct inverter *inverter = &choice->fleet.inverters[i];
        widened += inverter->p0_mw < inverter->min_mw || inverter->p0_mw > inverter->max_mw;
        inverter->min_mw = fmin(inverter->min_mw, inverter->p0_mw);
        inverter->max_mw = fmax(inverter->max_mw, inverter->p0_mw);
    }
    if (widened > 0)
        buffer_printf(choice->notes, "units whose limits were widened to hold their Pg: %zu\n",
                      widened);
}

static void choose_droops(struct choice *choice)
{
    const struct import_rules *rules = choice->rules;
    double total_mw = 0;
    for (size_t i = 0; i < choice->fleet.count; i++) {
        struct inverter *inverter = &choice->fleet.inverters[i];
        inverter->rating_mw = fmax(inverter->max_mw, -inverter->min_mw);
        total_mw += inverter->rating_mw;
    }
    double mean_mw =
        total_mw > 0 ? total_mw / (double)choice->fleet.count : choice->source->base_mva;
    size_t given = 0;
    for (size_t i = 0; i < choice->fleet.count; i++) {
        struct inverter *inverter = &choice->fleet.inverters[i];
        if (inverter->rating_mw == 0)
            inverter->rating_mw = SMALLEST_RATING_SHARE * mean_mw;
        inverter->droop_mw_per_hz =
            given_or(inverter->generator->droop_mw_per_hz,
                     inverter->rating_mw * PERCENT / (rules->droop_percent * rules->nominal_hz));
        given += inverter->generator->droop_mw_per_hz > 0;
    }
    if (given < choice->fleet.count)
        buffer_printf(choice->notes, "droop is %.6g%% on each %s Pmax, at %.6g Hz\n",
                      rules->droop_percent, given > 0 ? "inverter's" : "unit's", rules->nominal_hz);
}

static void choose_kinds(struct choice *choice)
{
    const struct fleet *fleet = &choice->fleet;
    bool has_machines = case_has_machines(choice->source);
    double wanted = fmax(1, round(choice->rules->gfm_share * (double)fleet->count));
    fleet_place(&choice->fleet, choice->source, has_machines ? 0 : (size_t)wanted);

    size_t forming = 0;
    size_t supporting = 0;
    for (size_t i = 0; i < fleet->count; i++) {
        forming += fleet->inverters[i].forms_grid;
        supporting += inverter_has_volt_var(&fleet->inverters[i]);
    }
    if (!has_machines)
        buffer_printf(choice->notes,
                      "grid-forming units: %zu of %zu, where the grid is weakest; the others "
                      "follow the grid\n",
                      forming, fleet->count);
    if (supporting > 0)
        buffer_printf(choice->notes,
                      "grid-following units that support their voltage, within Qmin and Qmax "
                      "widened to hold their start: %zu\n",
                      supporting);
}

static void choose_voltages(struct choice *choice)
{
    const struct power_case *source = choice->source;
    enum voltage_rule rule = choice->rules->voltages;
    bool is_stored = rule == VOLTAGES_AUTO ? case_is_solved(source) : rule == VOLTAGES_STORED;

    /* Where a bus's generators disagree, MATPOWER takes the last. */
    double *setpoints_pu = allocate(source->bus_count, sizeof *setpoints_pu);
    for (size_t i = 0; i < source->generator_count; i++)
        setpoints_pu[source->generators[i].bus] = source->generators[i].voltage_pu;
    for (size_t i = 0; i < source->generator_count; i++) {
        size_t bus = source->generators[i].bus;
        double held_pu = is_stored ? source->buses[bus].voltage_pu : setpoints_pu[bus];
        bool holds_voltage = source->buses[bus].type != BUS_PQ || bus == choice->fleet.slack;
        choice->fleet.inverters[i].voltage_pu = holds_voltage ? held_pu : NAN;
    }
    free(setpoints_pu);
    buffer_printf(choice->notes,
                  "units at PV and slack buses start at %s, whatever their reactive limits\n",
                  is_stored ? "the stored solution's voltage (Vm)" : "their setpoint (Vg)");
}

/* C times the rating is a price, comparable between units of any size. 1 if no unit has a C. */
static double typical_price(const struct fleet *fleet)
{
    double log_sum = 0;
    double count = 0;
    for (size_t i = 0; i < fleet->count; i++) {
        const struct inverter *inverter = &fleet->inverters[i];
        if (inverter->cost.terms[2] > 0) {
            log_sum += log(inverter->cost.terms[2] * inverter->rating_mw);
            count++;
        }
    }
    return count > 0 ? exp(log_sum / count) : 1;
}

static void note_costs(const struct choice *choice, size_t filled, double price)
{
    static const char *const meanings[] = {
        [COSTS_CURVATURE] = "C x^2 for a change of x MW, with C the file's quadratic term",
        [COSTS_RATING] = "C x^2 for a change of x MW",
        [COSTS_FILE] = "the file's own, so the control law may redispatch from the start",
    };
    size_t piecewise = 0;
    for (size_t i = 0; i < choice->fleet.count; i++)
        piecewise += choice->source->generators[i].cost_was_piecewise;

    buffer_printf(choice->notes, "costs are %s\n", meanings[choice->rules->costs]);
    if (piecewise > 0 && choice->rules->costs != COSTS_RATING)
        buffer_printf(choice->notes, "piecewise-linear costs replaced by a quadratic: %zu\n",
                      piecewise);
    if (filled > 0)
        buffer_printf(choice->notes, "units given C = %.6g / Pmax%s: %zu\n", price,
                      choice->rules->costs == COSTS_RATING ? "" : " for want of a quadratic term",
                      filled);
}

/* The same cost in the change from `origin_mw`, less its value there, by Horner's rule. */
static struct ofcnet_cost shifted_cost(struct ofcnet_cost cost, double origin_mw)
{
    for (int done = 0; done < cost.term_count; done++)
        for (int n = cost.term_count - 2; n >= done; n--)
            cost.terms[n] += origin_mw * cost.terms[n + 1];
    cost.terms[0] = 0;
    return cost;
}

static void choose_costs(struct choice *choice)
{
    enum cost_rule rule = choice->rules->costs;
    for (size_t i = 0; rule != COSTS_RATING && i < choice->fleet.count; i++) {
        struct inverter *inverter = &choice->fleet.inverters[i];
        inverter->cost = shifted_cost(inverter->generator->cost, inverter->p0_mw);
    }
    double price = typical_price(&choice->fleet);
    size_t filled = 0;
    for (size_t i = 0; i < choice->fleet.count; i++) {
        struct inverter *inverter = &choice->fleet.inverters[i];
        if (rule == COSTS_FILE && inverter->cost.term_count > 0)
            continue;
        bool is_curved = inverter->cost.terms[2] > 0;
        double quadratic = is_curved ? inverter->cost.terms[2] : price / inverter->rating_mw;
        inverter->cost = (struct ofcnet_cost){3, {0, 0, quadratic}};
        filled += !is_curved;
    }
    note_costs(choice, filled, price);
}

struct fleet fleet_choose(const struct power_case *source, const struct import_rules *rules,
                          struct buffer *notes)
{
    struct choice choice = {.source = source, .rules = rules, .notes = notes};
    choice.fleet.count = source->generator_count;
    choice.fleet.inverters = allocate(choice.fleet.count, sizeof(struct inverter));
    for (size_t i = 0; i < source->bus_count; i++)
        choice.load_mw += source->buses[i].load_mw + source->buses[i].shunt_mw;

    choose_slack(&choice);
    choose_limits(&choice);
    choose_dispatch(&choice);
    widen_limits(&choice);
    choose_voltages(&choice);
    choose_droops(&choice);
    choose_kinds(&choice);
    choose_costs(&choice);
    return choice.fleet;
}
