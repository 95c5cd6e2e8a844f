#include "cli/sim/summary_table.h"

#include <string.h>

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

static void print_settling(FILE *out, const char *what, double seconds, const char *end)
{
    if (isnan(seconds))
        fprintf(out, "%s never%s", what, end);
    else
        fprintf(out, "%s %.2f s%s", what, seconds, end);
}

static void print_verdict(FILE *out, const struct summary *summary)
{
    const struct grid *grid = &summary->scenario->grid;
    if (summary->outcome == OUTCOME_DIVERGED) {
        fprintf(out, "Outcome     diverged %s\n", summary->ending.failure.text);
        return;
    }
    fprintf(out, "Outcome     %s at %.10g s%s\n",
            summary->outcome == OUTCOME_RESTORED ? "restored" : "not restored",
            summary->state->time_s, summary->ending.interrupted ? " (interrupted)" : "");
    fprintf(out, "Law         %s\n", summary->scenario->control.law_name);
    fprintf(out, "Frequency   %.6f Hz (largest error %.2f mHz)\n",
            grid->nominal_hz + grid_state_worst_frequency_hz(grid, summary->state),
            summary->peak_frequency_error_hz * MILLIHERTZ_PER_HZ);
    if (summary->optimum->status == OPTIMUM_FOUND)
        fprintf(out, "Cost        %.5f (optimum %.5f)\n", summary->cost, summary->optimum->cost);
    else
        fprintf(out, "Cost        %.5f (no optimum: %s)\n", summary->cost,
                summary->optimum->reason.text);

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
                limited_flow_mw(limit, summary->state), limit->min_mw, limit->max_mw);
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
        fprintf(out, "%-*s %+12.5f", width, grid->units[i].name, summary->state->setpoint_mw[i]);
        if (has_optimum)
            fprintf(out, " %+12.5f", summary->optimum->setpoints_mw[i]);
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
    print_verdict(out, summary);
    if (summary->outcome == OUTCOME_DIVERGED)
        return;
    print_lines(out, summary);
    fprintf(out, "Violations  %lld setpoints outside their limits\n",
            (long long)summary->ending.limit_violations);
    print_timing(out, &summary->ending.timing);
    print_units(out, summary);
}
