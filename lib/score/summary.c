#include "lib/score/summary.h"

double limited_flow_mw(const struct line_limit *limit, const struct grid_state *state)
{
    return end_sign(limit->end) * state->flow_mw[end_line(limit->end)];
}

void summary_write_by_unit(struct json_writer *writer, const char *key, const struct grid *grid,
                           const double *values)
{
    if (!values) {
        json_verbatim(writer, key, "null");
        return;
    }
    json_open_object(writer, key);
    for (size_t i = 0; i < grid->unit_count; i++)
        json_number(writer, grid->units[i].name, values[i]);
    json_close_object(writer);
}

void summary_write(struct json_writer *writer, const struct summary *summary)
{
    const struct scenario *scenario = summary->scenario;
    const struct grid *grid = &scenario->grid;
    bool has_optimum = summary->optimum->status == OPTIMUM_FOUND;

    json_text(writer, "outcome", outcome_names[summary->outcome]);
    json_text(writer, "failure", summary->ending.diverged ? summary->ending.failure.text : NULL);
    json_boolean(writer, "interrupted", summary->ending.interrupted);
    json_number(writer, "time_s", summary->state->time_s);
    json_number(writer, "frequency_error_hz", summary->frequency_error_hz);
    json_number(writer, "peak_frequency_error_hz", summary->peak_frequency_error_hz);
    json_number(writer, "rms_frequency_error_hz", summary->rms_frequency_error_hz);
    json_number(writer, "lowest_frequency_hz", summary->ending.lowest_frequency_hz);
    json_number(writer, "highest_frequency_hz", summary->ending.highest_frequency_hz);
    json_number(writer, "max_rocof_hz_per_s", summary->ending.max_rocof_hz_per_s);
    json_number(writer, "rocof_window_s", summary->ending.rocof_window_s);
    summary_write_by_unit(writer, "setpoints_mw", grid, summary->state->setpoint_mw);
    summary_write_by_unit(writer, "optimal_setpoints_mw", grid,
                          has_optimum ? summary->optimum->setpoints_mw : NULL);
    json_number(writer, "dispatch_error_mw", summary->dispatch_error_mw);
    json_number(writer, "cost", summary->cost);
    json_number(writer, "optimal_cost", summary->optimum->cost);
    json_text(writer, "no_optimum", has_optimum ? NULL : summary->optimum->reason.text);
    json_boolean(writer, "optimum_is_linearised", scenario->plant != PLANT_LINEAR);

    json_open_object(writer, "flows_mw");
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        json_number(writer, scenario->line_limits[i].name,
                    limited_flow_mw(&scenario->line_limits[i], summary->state));
    json_close_object(writer);

    if (scenario->line_limit_count > 0)
        json_boolean(writer, "limits_held", summary->are_limits_held);
    else
        json_verbatim(writer, "limits_held", "null");

    json_open_object(writer, "settling_s");
    json_number(writer, "frequency", summary->settling.frequency_s);
    json_number(writer, "dispatch", summary->settling.dispatch_s);
    json_number(writer, "lines", summary->settling.lines_s);
    json_close_object(writer);

    json_integer(writer, "limit_violations", summary->ending.limit_violations);
    json_integer(writer, "true_limit_violations", summary->ending.true_limit_violations);
    trace_write_timing(writer, &summary->ending.timing);
    json_open_array(writer, "dead_buses");
    for (size_t i = 0; i < grid->bus_count; i++)
        if (!summary->state->islands->bus_live[i])
            json_integer(writer, NULL, grid->buses[i].id);
    json_close_array(writer);
    trace_write_law(writer, scenario, summary->ending.is_external);
    json_number(writer, "messages", summary->ending.message_count);
    warnings_write(writer, &summary->warnings);
}

void summary_append(struct buffer *out, const struct summary *summary)
{
    struct json_writer writer = {.out = out};
    json_open_object(&writer, NULL);
    summary_write(&writer, summary);
    json_close_object(&writer);
}
