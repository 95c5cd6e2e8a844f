#include "cli/sim/summary_table.h"

#include <string.h>

#include "gridsim/world/bus_list.h"

/* A table for people stops here; --json has the rest. */
enum {
    MOST_TABLE_ROWS = 20,
    NARROWEST_NAME_COLUMN = 10
};

int unit_column_width(const struct grid *grid)
{
    size_t width = NARROWEST_NAME_COLUMN;
    for (size_t i = 0; i < grid->unit_count; i++)
        if (strlen(grid->units[i].name) > width)
            width = strlen(grid->units[i].name);
    return (int)width;
}

double without_round_off(double value, int decimals)
{
    return fabs(value) * pow(10, decimals) < 0.5 ? 0 : value;
}

static void print_settling(FILE *out, const char *what, double seconds, const char *end)
{
    if (isnan(seconds))
        fprintf(out, "%s never%s", what, end);
    else
        fprintf(out, "%s %.2f s%s", what, seconds, end);
}

static void print_outcome(FILE *out, const struct summary *summary)
{
    size_t warning_count = summary->warnings.count;
    if (summary->outcome == OUTCOME_DIVERGED) {
        fprintf(out, "Outcome     diverged %s\n", summary->ending.failure.text);
        return;
    }
    fprintf(out, "Outcome     %s at %.10g s%s",
            summary->outcome == OUTCOME_RESTORED ? "restored" : "not restored",
            summary->state->time_s, summary->ending.interrupted ? " (interrupted)" : "");
    if (!summary->are_limits_held)
        fputs(", line limits not held", out);
    if (warning_count > 0)
        fprintf(out, ", with %zu warning%s", warning_count, warning_count == 1 ? "" : "s");
    fputs("\n", out);
}

static void print_law(FILE *out, const struct summary *summary)
{
    const struct grid *grid = &summary->scenario->grid;
    const char *law = summary->scenario->control.law_name;
    struct bus_list external = {0};
    for (size_t i = 0; i < grid->bus_count; i++)
        if (summary->ending.is_external[i])
            bus_list_add(&external, grid->buses[i].id);

    if (external.count == 0)
        fprintf(out, "Law         %s\n", law);
    else if (external.count == grid->bus_count)
        fputs("Law         external agents at every bus\n", out);
    else
        fprintf(out, "Law         %s, but external agents at %s\n", law, bus_list_text(&external));
}

static void print_frequency(FILE *out, const struct summary *summary)
{
    const struct grid *grid = &summary->scenario->grid;
    const struct ending *ending = &summary->ending;
    if (grid_state_is_dark(grid, summary->state))
        fputs("Frequency   none", out);
    else
        fprintf(out, "Frequency   %.6f Hz",
                grid->nominal_hz + grid_state_worst_frequency_hz(grid, summary->state));
    fprintf(out, " (largest error %.2f mHz", summary->peak_frequency_error_hz * MILLIHERTZ_PER_HZ);
    if (ending->noise_hz > 0)
        fprintf(out, "; under noise the outcome follows the final mean, %.2f mHz off",
                ending->judged_error_hz * MILLIHERTZ_PER_HZ);
    fprintf(out, ")\nExtremes    %.4f to %.4f Hz, RoCoF up to %.3f Hz/s over %g ms\n",
            ending->lowest_frequency_hz, ending->highest_frequency_hz, ending->max_rocof_hz_per_s,
            ending->rocof_window_s * MS_PER_S);
}

static void print_cost(FILE *out, const struct summary *summary)
{
    const struct optimum *optimum = summary->optimum;
    fprintf(out, "Cost        %.5f", without_round_off(summary->cost, 5));
    if (optimum->status == OPTIMUM_FOUND)
        fprintf(out, " (optimum %.5f%s)\n", without_round_off(optimum->cost, 5),
                summary->scenario->plant == PLANT_LINEAR ? ""
                                                         : ", posed about this run's final state");
    else
        fprintf(out, " (no optimum: %s)\n", optimum->reason.text);
}

static void print_settling_times(FILE *out, const struct summary *summary)
{
    bool has_limits = summary->scenario->line_limit_count > 0;
    print_settling(out, "Settling    frequency", summary->settling.frequency_s, ", ");
    print_settling(out, "dispatch", summary->settling.dispatch_s, has_limits ? ", " : "\n");
    if (has_limits)
        print_settling(out, "lines", summary->settling.lines_s, "\n");
}

static void print_lines(FILE *out, const struct summary *summary)
{
    const struct scenario *scenario = summary->scenario;
    for (size_t i = 0; i < scenario->line_limit_count && i < MOST_TABLE_ROWS; i++) {
        const struct line_limit *limit = &scenario->line_limits[i];
        fprintf(out, "Line %-6s %.4f MW (limits %g to %g)\n", limit->name,
                without_round_off(limited_flow_mw(limit, summary->state), 4), limit->min_mw,
                limit->max_mw);
    }
    if (scenario->line_limit_count > MOST_TABLE_ROWS)
        fprintf(out, "... and %zu more lines; see --json\n",
                scenario->line_limit_count - MOST_TABLE_ROWS);

    size_t dead_count = 0;
    for (size_t i = 0; i < scenario->grid.bus_count; i++)
        dead_count += !summary->state->islands->bus_live[i];
    if (dead_count > 0)
        fprintf(out, "Dead        %zu of %zu buses are cut off from every grid-forming unit\n",
                dead_count, scenario->grid.bus_count);
}

static void print_violations(FILE *out, const struct ending *ending)
{
    fprintf(out, "Violations  %lld setpoints outside their limits",
            (long long)ending->true_limit_violations);
    if (ending->true_limit_violations != ending->limit_violations)
        fprintf(out, " (%lld outside the limits that the agents knew)",
                (long long)ending->limit_violations);
    fputs("\n", out);
}

static void print_messages(FILE *out, const struct summary *summary)
{
    const struct communication *communication = &summary->scenario->communication;
    bool is_usual = communication->links_are_lines && communication->sending.heartbeat_ticks == 0;
    if (!is_usual && !isnan(summary->ending.message_count))
        fprintf(out, "Messages    %.0f, among %zu agents on %zu links\n",
                summary->ending.message_count, communication->agent_count,
                communication->graph.line_count);
}

static void print_warnings(FILE *out, const struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        fprintf(out, "Warning     %s\n", warnings->sentences[i].text);
}

static void print_timing(FILE *out, const struct timing *timing)
{
    if (timing->is_real_time)
        fprintf(out,
                "Timing      %lld overruns (worst tick %.1f ms late), %.1f%% of setpoints late\n",
                (long long)timing->overruns, timing->max_lateness_ms, 100 * timing->late_share);
}

static void print_units(FILE *out, const struct summary *summary)
{
    const struct grid *grid = &summary->scenario->grid;
    bool has_optimum = summary->optimum->status == OPTIMUM_FOUND;
    int width = unit_column_width(grid);
    fprintf(out, "\n%-*s %12s%s\n", width, "Unit", "change, MW",
            has_optimum ? "  optimum, MW" : "");
    for (size_t i = 0; i < grid->unit_count && i < MOST_TABLE_ROWS; i++) {
        fprintf(out, "%-*s %+12.5f", width, grid->units[i].name,
                without_round_off(summary->state->setpoint_mw[i], 5));
        if (has_optimum)
            fprintf(out, " %+12.5f", without_round_off(summary->optimum->setpoints_mw[i], 5));
        fputs(unit_is_running(grid, summary->state, i) ? "\n" : "  offline\n", out);
    }
    if (grid->unit_count > MOST_TABLE_ROWS)
        fprintf(out, "... and %zu more units; see --json\n", grid->unit_count - MOST_TABLE_ROWS);
}

void summary_print(FILE *out, const struct summary *summary, bool as_json)
{
    if (as_json) {
        struct buffer text = {0};
        summary_append(&text, summary);
        fprintf(out, "%s\n", text.bytes);
        buffer_release(&text);
        return;
    }
    print_outcome(out, summary);
    print_law(out, summary);
    if (summary->outcome == OUTCOME_DIVERGED) {
        print_warnings(out, &summary->warnings);
        return;
    }
    print_frequency(out, summary);
    print_cost(out, summary);
    print_settling_times(out, summary);
    print_lines(out, summary);
    print_violations(out, &summary->ending);
    print_messages(out, summary);
    print_timing(out, &summary->ending.timing);
    print_warnings(out, &summary->warnings);
    print_units(out, summary);
}
