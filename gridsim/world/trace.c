#include "gridsim/world/trace.h"

#include "common/json/parse.h"

static double line_excess_mw(const struct world *world)
{
    double excess_mw = 0;
    for (size_t i = 0; i < world->scenario->line_limit_count; i++) {
        const struct line_limit *limit = &world->scenario->line_limits[i];
        double flow_mw = end_sign(limit->end) * world->state->flow_mw[end_line(limit->end)];
        if (line_is_energised(world->grid, world->state, end_line(limit->end)))
            excess_mw =
                at_least(excess_mw, at_least(flow_mw - limit->max_mw, limit->min_mw - flow_mw));
    }
    return excess_mw;
}

struct sample trace_sample(const struct world *world)
{
    return (struct sample){
        .tick = world->tick,
        .last_event_tick = world->last_event_tick,
        .frequency_error_hz = fabs(grid_state_worst_frequency_hz(world->grid, world->state)),
        .line_excess_mw = line_excess_mw(world),
        .setpoints_mw = world->state->setpoint_mw,
    };
}

struct ending trace_ending(const struct world *world)
{
    return (struct ending){
        .interrupted = !world_is_over(world),
        .diverged = world->has_failed,
        .failure = world->failure,
        .limit_violations = world->limit_violations,
        .disturbance_mw = world->conditions.disturbance_mw,
    };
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

void trace_write_ending(struct json_writer *writer, const struct ending *ending)
{
    json_boolean(writer, "interrupted", ending->interrupted);
    json_text(writer, "failure", ending->diverged ? ending->failure.text : NULL);
    json_integer(writer, "limit_violations", ending->limit_violations);
    json_number(writer, "disturbance_mw", ending->disturbance_mw);
    trace_write_timing(writer, &ending->timing);
}

void trace_read_ending(const cJSON *json, struct ending *ending)
{
    ending->interrupted = cJSON_IsTrue(json_member(json, "interrupted"));
    ending->diverged = cJSON_IsString(json_member(json, "failure"));
    error_set(&ending->failure, "%s", json_member_text(json, "failure"));
    ending->limit_violations = read_count(json, "limit_violations");
    ending->disturbance_mw = json_member_number(json, "disturbance_mw");
    ending->timing = read_timing(json_member(json, "timing"));
}
