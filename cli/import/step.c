#include "cli/import/step.h"

#include "common/model/names.h"
#include "common/model/scenario.h"
#include "common/network/metrics.h"
#include "laws/catalogue.h"

enum {
    STEP_AT_S = 1,
    SMALL_GRID_BUSES = 150,
    SMALL_GRID_DURATION_S = 60,
    LARGE_GRID_DURATION_S = 180,
    FEEDER_BUSES_PER_UNIT = 15,
    FEEDER_S_PER_ROOT_ROUND = 6,
    LONGEST_DURATION_S = 3600,
    S_PER_MINUTE = 60,
    PERCENT = 100,
};

/* The step is rounded to this, or the file would show the error of summing the loads. */
#define MILLIWATTS_PER_MW 1e9

static size_t largest_load(const struct power_case *source)
{
    size_t largest = 0;
    for (size_t i = 1; i < source->bus_count; i++)
        if (source->buses[i].demand_mw > source->buses[largest].demand_mw)
            largest = i;
    return largest;
}

/*
 * On a feeder, the news of the step must pass many buses that have no unit. The default law then
 * restores the frequency in a time that grows about as the root of the grid's mixing time.
 */
static double duration_s(const struct grid *grid)
{
    double usual_s =
        grid->bus_count <= SMALL_GRID_BUSES ? SMALL_GRID_DURATION_S : LARGE_GRID_DURATION_S;
    if (grid->bus_count < FEEDER_BUSES_PER_UNIT * grid->unit_count)
        return usual_s;
    struct arena arena = {0};
    double needed_s = FEEDER_S_PER_ROOT_ROUND * sqrt(measure_mixing_rounds(&arena, grid));
    arena_release(&arena);
    return fmin(fmax(S_PER_MINUTE * ceil(needed_s / S_PER_MINUTE), usual_s), LONGEST_DURATION_S);
}

static void note_headroom(const struct grid *grid, double step_mw, struct buffer *notes)
{
    double headroom_mw = 0;
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct unit *unit = &grid->units[i];
        headroom_mw += step_mw > 0 ? unit->max_mw - unit->p0_mw : unit->p0_mw - unit->min_mw;
    }
    if (headroom_mw < fabs(step_mw))
        buffer_printf(
            notes, "the units have only %.6g MW of headroom, so no law can restore the frequency\n",
            headroom_mw);
}

static cJSON *step_event(const struct power_case *source, const struct grid *grid, size_t bus,
                         double percent, struct buffer *notes)
{
    double load_mw = 0;
    for (size_t i = 0; i < grid->bus_count; i++)
        load_mw += source->buses[i].demand_mw;
    double step_mw = round(load_mw * percent / PERCENT * MILLIWATTS_PER_MW) / MILLIWATTS_PER_MW;
    buffer_printf(
        notes,
        "the scenario changes the load at bus %d by %+.6g MW (%.6g%% of the total) at %d s\n",
        grid->buses[bus].id, step_mw, percent, STEP_AT_S);
    note_headroom(grid, step_mw, notes);

    cJSON *event = cJSON_CreateObject();
    cJSON_AddNumberToObject(event, "at_s", STEP_AT_S);
    cJSON *inject = cJSON_AddObjectToObject(event, "inject");
    cJSON_AddNumberToObject(inject, "bus", grid->buses[bus].id);
    cJSON_AddNumberToObject(inject, "mw", -step_mw);
    return event;
}

static cJSON *line_limits(const struct power_case *source, const struct grid *grid, int rating,
                          struct buffer *notes)
{
    cJSON *limits = cJSON_CreateArray();
    for (size_t i = 0; i < grid->line_count; i++) {
        double rating_mva = source->branches[i].ratings_mva[rating - 1];
        if (rating_mva <= 0 || rating_mva > FIELD_HUGE)
            continue;
        cJSON *limit = cJSON_CreateObject();
        cJSON_AddStringToObject(limit, "line", grid->lines[i].name);
        cJSON_AddNumberToObject(limit, "min_mw", -rating_mva);
        cJSON_AddNumberToObject(limit, "max_mw", rating_mva);
        cJSON_AddItemToArray(limits, limit);
    }
    buffer_printf(notes, "lines limited to their rate%c, with MVA taken as MW: %d of %zu\n",
                  'A' + rating - 1, cJSON_GetArraySize(limits), grid->line_count);
    return limits;
}

/* Exciters are slow beside inverters, and even Kundur's two areas collapse under constant power. */
static void soften_loads(cJSON *scenario, struct buffer *notes)
{
    cJSON_AddStringToObject(cJSON_AddObjectToObject(scenario, "physics"), "loads", "current");
    buffer_append_text(notes, "the scenario's loads hold their current on the AC and EMT plants, "
                              "as is usual with machines; see physics.loads\n");
}

cJSON *step_scenario(const struct power_case *source, const struct grid *grid,
                     const struct step_rules *rules, struct buffer *notes, struct error *error)
{
    size_t bus = largest_load(source);
    if (rules->bus_id != 0 && !find_bus(grid, rules->bus_id, &bus, error)) {
        error_add_source(error, "--step-bus");
        return NULL;
    }
    cJSON *scenario = cJSON_CreateObject();
    cJSON_AddNumberToObject(scenario, "format", SCENARIO_FORMAT);
    cJSON_AddStringToObject(scenario, "description", "A step of load on an imported case.");
    cJSON_AddNullToObject(scenario, "grid");
    cJSON_AddStringToObject(scenario, "plant", "linear");
    if (case_has_machines(source) && !source->has_zip_loads)
        soften_loads(scenario, notes);
    cJSON_AddNumberToObject(scenario, "duration_s", duration_s(grid));
    cJSON_AddStringToObject(cJSON_AddObjectToObject(scenario, "control"), "law",
                            built_in_laws[0]->name);
    cJSON_AddItemToArray(cJSON_AddArrayToObject(scenario, "events"),
                         step_event(source, grid, bus, rules->percent, notes));
    if (rules->rating > 0)
        cJSON_AddItemToObject(scenario, "line_limits",
                              line_limits(source, grid, rules->rating, notes));
    else
        buffer_append_text(notes, "no line is limited\n");
    return scenario;
}
