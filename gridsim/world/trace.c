#include "gridsim/world/trace.h"

#include <stdio.h>

#include "common/json/parse.h"
#include "common/model/names.h"

/* Dispatch and flows have settled within this share of the disturbance. */
#define SETTLED_SHARE 0.002

/* Where nothing was injected or tripped, this share of the generation stands in for it. */
#define NOMINAL_DISTURBANCE_SHARE 0.1

double settling_tolerance_mw(const struct grid *grid, double disturbance_mw)
{
    if (disturbance_mw == 0)
        for (size_t i = 0; i < grid->unit_count; i++)
            disturbance_mw += NOMINAL_DISTURBANCE_SHARE * fabs(grid->units[i].p0_mw);
    return SETTLED_SHARE * disturbance_mw;
}

static double worst_line_excess_mw(const struct world *world)
{
    const struct scenario *scenario = world->scenario;
    double worst_mw = 0;
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        worst_mw = at_least(worst_mw,
                            line_excess_mw(world->grid, world->state, &scenario->line_limits[i]));
    return worst_mw;
}

struct sample trace_sample(const struct world *world)
{
    return (struct sample){
        .tick = world->tick,
        .last_event_tick = world->last_event_tick,
        .frequency_error_hz = fabs(grid_state_worst_frequency_hz(world->grid, world->state)),
        .line_excess_mw = worst_line_excess_mw(world),
        .setpoints_mw = world->state->setpoint_mw,
    };
}

/* One standard deviation of the worst frequency sensor, and of all flow sensors through droop. */
static double noise_hz(const struct world *world)
{
    const struct grid *grid = world->grid;
    double frequency_hz = 0;
    double flow_variance = 0;
    double droop_mw_per_hz = 0;
    for (size_t i = 0; i < grid->bus_count; i++) {
        const struct noise *noise = &world->faults.buses[i].noise;
        frequency_hz = at_least(frequency_hz, noise->frequency_hz);
        flow_variance += (double)grid->buses[i].end_count * noise->flow_mw * noise->flow_mw;
    }
    for (size_t i = 0; i < grid->unit_count; i++)
        droop_mw_per_hz += grid->units[i].droop_mw_per_hz;
    return frequency_hz + (droop_mw_per_hz > 0 ? sqrt(flow_variance) / droop_mw_per_hz : 0);
}

static double message_count(const struct world *world)
{
    for (size_t i = 0; i < world->grid->bus_count; i++)
        if (world->interfaces[i].lacks_counts)
            return NAN;
    return (double)world->message_count;
}

struct ending trace_ending(const struct world *world)
{
    const struct frequency_meter *meter = &world->meter;
    int64_t changed_tick = world->last_event_tick > world->last_profile_tick
                               ? world->last_event_tick
                               : world->last_profile_tick;
    struct ending ending = {
        .interrupted = !world_is_over(world),
        .diverged = world->has_failed,
        .has_lasting_faults = faults_are_lasting(&world->faults),
        .failure = world->failure,
        .limit_violations = world->limit_violations,
        .true_limit_violations = world->true_limit_violations,
        .message_count = message_count(world),
        .disturbance_mw = world->conditions.disturbance_mw,
        .steady_ticks = world->tick - changed_tick,
        .noise_hz = noise_hz(world),
        .judged_error_hz = fabs(grid_state_worst_frequency_hz(world->grid, world->state)),
        .lowest_frequency_hz = world->grid->nominal_hz + meter->whole_run.lowest_hz,
        .highest_frequency_hz = world->grid->nominal_hz + meter->whole_run.highest_hz,
        .max_rocof_hz_per_s = meter->largest_change_hz / meter->rocof_window_s,
        .rocof_window_s = meter->rocof_window_s,
        .is_external = world->is_external,
    };
    if (ending.noise_hz > 0)
        ending.judged_error_hz =
            frequency_meter_mean_error_hz(meter, world->state, world->last_event_tick);

    if (world->tuning.warning)
        warnings_add(&ending.warnings, "%s", world->tuning.warning);
    warn_of_present(&ending.warnings, world);
    if (!ending.diverged && ending.judged_error_hz > RESTORED_WITHIN_HZ)
        warn_of_bias(&ending.warnings, world, ending.judged_error_hz);
    return ending;
}

void trace_write_sample(struct json_writer *writer, const struct sample *sample, size_t unit_count)
{
    json_integer(writer, "tick", sample->tick);
    json_integer(writer, "last_event_tick", sample->last_event_tick);
    json_number(writer, "frequency_error_hz", sample->frequency_error_hz);
    json_number(writer, "line_excess_mw", sample->line_excess_mw);
    json_open_array(writer, "setpoints_mw");
    for (size_t i = 0; i < unit_count; i++)
        json_number(writer, NULL, sample->setpoints_mw[i]);
    json_close_array(writer);
}

static int64_t read_count(const cJSON *json, const char *key)
{
    return (int64_t)given_or(json_member_number(json, key), 0);
}

void trace_read_sample(const cJSON *json, struct sample *sample, size_t unit_count)
{
    sample->tick = read_count(json, "tick");
    sample->last_event_tick = read_count(json, "last_event_tick");
    sample->frequency_error_hz = json_member_number(json, "frequency_error_hz");
    sample->line_excess_mw = json_member_number(json, "line_excess_mw");
    const cJSON *setpoint = cJSON_GetArrayItem(json_member(json, "setpoints_mw"), 0);
    for (size_t i = 0; i < unit_count && setpoint; i++, setpoint = setpoint->next)
        sample->setpoints_mw[i] = cJSON_GetNumberValue(setpoint);
}

void trace_write_timing(struct json_writer *writer, const struct timing *timing)
{
    if (!timing->is_real_time) {
        json_verbatim(writer, "timing", "null");
        return;
    }
    json_open_object(writer, "timing");
    json_integer(writer, "overruns", timing->overruns);
    json_number(writer, "max_lateness_ms", timing->max_lateness_ms);
    json_number(writer, "late_setpoints", timing->late_share);
    json_integer(writer, "lost_frames", timing->lost_lines);
    json_close_object(writer);
}

static struct timing read_timing(const cJSON *json)
{
    return (struct timing){
        .is_real_time = cJSON_IsObject(json),
        .overruns = read_count(json, "overruns"),
        .max_lateness_ms = json_member_number(json, "max_lateness_ms"),
        .late_share = json_member_number(json, "late_setpoints"),
        .lost_lines = read_count(json, "lost_frames"),
    };
}

/* Returns how many there are. */
static size_t write_external_buses(struct json_writer *writer, const struct grid *grid,
                                   const bool *is_external)
{
    size_t count = 0;
    json_open_array(writer, "external_buses");
    for (size_t i = 0; is_external && i < grid->bus_count; i++) {
        if (is_external[i]) {
            json_integer(writer, NULL, grid->buses[i].id);
            count++;
        }
    }
    json_close_array(writer);
    return count;
}

void trace_write_law(struct json_writer *writer, const struct scenario *scenario,
                     const bool *is_external)
{
    size_t count = write_external_buses(writer, &scenario->grid, is_external);
    char name[ERROR_SIZE] = "external";
    if (count < scenario->communication.agent_count)
        snprintf(name, sizeof name, "%s%s", scenario->control.law_name,
                 count > 0 ? "+external" : "");
    json_text(writer, "law", name);
}

void trace_write_ending(struct json_writer *writer, const struct ending *ending,
                        const struct grid *grid)
{
    json_boolean(writer, "interrupted", ending->interrupted);
    json_boolean(writer, "has_lasting_faults", ending->has_lasting_faults);
    json_text(writer, "failure", ending->diverged ? ending->failure.text : NULL);
    json_integer(writer, "limit_violations", ending->limit_violations);
    json_integer(writer, "true_limit_violations", ending->true_limit_violations);
    json_integer(writer, "steady_ticks", ending->steady_ticks);
    json_number(writer, "message_count", ending->message_count);
    json_number(writer, "disturbance_mw", ending->disturbance_mw);
    json_number(writer, "noise_hz", ending->noise_hz);
    json_number(writer, "judged_error_hz", ending->judged_error_hz);
    json_number(writer, "lowest_frequency_hz", ending->lowest_frequency_hz);
    json_number(writer, "highest_frequency_hz", ending->highest_frequency_hz);
    json_number(writer, "max_rocof_hz_per_s", ending->max_rocof_hz_per_s);
    json_number(writer, "rocof_window_s", ending->rocof_window_s);
    write_external_buses(writer, grid, ending->is_external);
    warnings_write(writer, &ending->warnings);
    trace_write_timing(writer, &ending->timing);
}

void trace_read_ending(const cJSON *json, struct ending *ending, const struct grid *grid)
{
    ending->interrupted = cJSON_IsTrue(json_member(json, "interrupted"));
    ending->has_lasting_faults = cJSON_IsTrue(json_member(json, "has_lasting_faults"));
    ending->diverged = cJSON_IsString(json_member(json, "failure"));
    error_set(&ending->failure, "%s", json_member_text(json, "failure"));
    ending->limit_violations = read_count(json, "limit_violations");
    ending->true_limit_violations = read_count(json, "true_limit_violations");
    ending->steady_ticks = read_count(json, "steady_ticks");
    ending->message_count = json_member_number(json, "message_count");
    ending->disturbance_mw = json_member_number(json, "disturbance_mw");
    ending->noise_hz = json_member_number(json, "noise_hz");
    ending->judged_error_hz = json_member_number(json, "judged_error_hz");
    ending->lowest_frequency_hz = json_member_number(json, "lowest_frequency_hz");
    ending->highest_frequency_hz = json_member_number(json, "highest_frequency_hz");
    ending->max_rocof_hz_per_s = json_member_number(json, "max_rocof_hz_per_s");
    ending->rocof_window_s = json_member_number(json, "rocof_window_s");
    warnings_read(json, &ending->warnings);
    ending->timing = read_timing(json_member(json, "timing"));

    const cJSON *id = NULL;
    cJSON_ArrayForEach (id, json_member(json, "external_buses")) {
        struct error error;
        size_t bus = 0;
        if (find_bus(grid, id->valueint, &bus, &error))
            ending->is_external[bus] = true;
    }
}
