#include "cli/live/screen.h"

#include <stdarg.h>
#include <string.h>

#include "cli/sim/summary_table.h"
#include "common/base/text.h"
#include "common/json/parse.h"
#include "lib/score/summary.h"

#define HOME "\033[H"
#define CLEAR_TO_LINE_END "\033[K"
#define CLEAR_TO_SCREEN_END "\033[J"

enum style {
    PLAIN = 0,
    BOLD = 1,
    BAD = 31,
    GOOD = 32,
    WARNING = 33
};
enum {
    LABEL_WIDTH = 11,
    TREND_CAPTION_WIDTH = 22,
    LINE_SIZE = 1024,
    MOST_LINES_SHOWN = 3,
    FOOTER_ROWS = 4
};

/* A flow this far beyond its limit, as a share of the limit, is flagged. */
#define OVERLOAD_SHARE 0.005

void screen_note(struct screen *screen, const cJSON *frame)
{
    if (screen->trend_count == SCREEN_TREND_LENGTH)
        memmove(screen->trend_hz, screen->trend_hz + 1, --screen->trend_count * sizeof(double));
    screen->trend_hz[screen->trend_count++] =
        given_or(json_member_number(frame, "frequency_error_hz"), 0);

    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, json_member(frame, "events")) {
        struct buffer event = {0};
        json_append_tree(&event, json_member(entry, "event"));
        memmove(screen->events[1], screen->events[0],
                (size_t)(SCREEN_EVENT_COUNT - 1) * SCREEN_EVENT_SIZE);
        snprintf(screen->events[0], SCREEN_EVENT_SIZE, "%8.2f s  %s",
                 json_member_number(entry, "time_s"), event.bytes);
        buffer_release(&event);
    }
}

/* One row, cut to the terminal's width. */
static PRINTF_LIKE(3) void put_row(struct screen *screen, enum style style, const char *format, ...)
{
    if (screen->rows_left-- <= 0)
        return;
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text_make_printable(line);

    int length = 0;
    for (int column = 0; line[length]; length++) {
        column += !text_is_continuation(line[length]);
        if (column >= screen->columns)
            break;
    }
    buffer_printf(&screen->text, "\033[%dm%.*s\033[0m" CLEAR_TO_LINE_END "\n",
                  screen->has_colour ? (int)style : PLAIN, length, line);
}

/* Breaks a sentence at its spaces, into rows under one label. */
static void put_sentence(struct screen *screen, enum style style, const char *label,
                         const char *text)
{
    size_t width = (size_t)clamp(screen->columns - LABEL_WIDTH - 1, LABEL_WIDTH, LINE_SIZE / 2.0);
    for (; *text; label = "") {
        size_t length = 0;
        size_t word_end = 0;
        for (; text[length] && length < width; length++)
            word_end = text[length + 1] == ' ' ? length + 1 : word_end;
        if (text[length] && word_end > 0)
            length = word_end;
        put_row(screen, style, "%-*s%.*s", LABEL_WIDTH, label, (int)length, text);
        text += length + strspn(text + length, " ");
    }
}

static void draw_trouble(struct screen *screen, const cJSON *frame)
{
    const cJSON *machine = json_member(frame, "machine");
    const cJSON *warning = NULL;
    put_sentence(screen, BAD, "Diverged", json_member_text(frame, "failure"));
    put_sentence(screen, BAD, "Machine", json_member_text(machine, "problem"));
    put_sentence(screen, WARNING, "", json_member_text(machine, "remedy"));
    cJSON_ArrayForEach (warning, json_member(frame, "warnings"))
        if (cJSON_IsString(warning))
            put_sentence(screen, WARNING, "Warning", warning->valuestring);
}

static void draw_trend(struct screen *screen)
{
    static const char *const bars[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    size_t width = (size_t)clamp(screen->columns - LABEL_WIDTH - TREND_CAPTION_WIDTH, 1,
                                 SCREEN_TREND_LENGTH / 4.0);
    size_t first = screen->trend_count > width ? screen->trend_count - width : 0;
    size_t top = COUNT_OF(bars) - 1;

    double peak_hz = RESTORED_WITHIN_HZ;
    for (size_t i = first; i < screen->trend_count; i++)
        peak_hz = fmax(peak_hz, screen->trend_hz[i]);
    struct buffer trend = {0};
    buffer_append_text(&trend, "");
    for (size_t i = first; i < screen->trend_count; i++)
        buffer_append_text(&trend,
                           bars[lround(clamp(screen->trend_hz[i] / peak_hz, 0, 1) * (double)top)]);
    put_row(screen, PLAIN, "Error      %s  0 to %.1f mHz", trend.bytes,
            peak_hz * MILLIHERTZ_PER_HZ);
    buffer_release(&trend);
}

static void draw_power(struct screen *screen, const struct live_status *status)
{
    const struct scenario *scenario = status->scenario;
    const struct grid *grid = &scenario->grid;
    double error_hz = grid_state_worst_frequency_hz(grid, status->state);
    double cost = grid_state_cost(grid, status->state, status->state->setpoint_mw);

    if (grid_state_is_dark(grid, status->state))
        put_row(screen, BAD, "Frequency  none");
    else
        put_row(screen, fabs(error_hz) <= RESTORED_WITHIN_HZ ? GOOD : WARNING,
                "Frequency  %.4f Hz (%+.2f mHz)", grid->nominal_hz + error_hz,
                without_round_off(error_hz * MILLIHERTZ_PER_HZ, 2));
    draw_trend(screen);
    if (status->reference.optimum->status == OPTIMUM_FOUND)
        put_row(screen, PLAIN, "Cost       %.4f (optimum %.4f%s)", cost,
                without_round_off(status->reference.optimum->cost, 4),
                scenario->plant == PLANT_LINEAR ? "" : ", posed about the present state");
    else
        put_row(screen, BAD, "Cost       %.4f (%s)", cost, status->reference.optimum->reason.text);

    for (size_t i = 0; i < scenario->line_limit_count && i < MOST_LINES_SHOWN; i++) {
        const struct line_limit *limit = &scenario->line_limits[i];
        double flow_mw = limited_flow_mw(limit, status->state);
        bool is_over = fabs(flow_mw - clamp(flow_mw, limit->min_mw, limit->max_mw)) >
                       OVERLOAD_SHARE * fabs(flow_mw);
        put_row(screen, is_over ? BAD : PLAIN, "Line %-5s %.3f MW (limits %g to %g)%s", limit->name,
                flow_mw, limit->min_mw, limit->max_mw, is_over ? " OVER" : "");
    }
}

static void draw_agents(struct screen *screen, const cJSON *frame)
{
    struct buffer trouble = {0};
    size_t running = 0;
    size_t dead = 0;
    const cJSON *bus = NULL;
    buffer_append_text(&trouble, "");
    cJSON_ArrayForEach (bus, json_member(frame, "buses")) {
        const char *mode = json_member_text(bus, "agent");
        dead += (size_t)cJSON_IsTrue(json_member(bus, "dead"));
        if (strcmp(mode, "running") == 0)
            running++;
        else if (strcmp(mode, "none") != 0)
            buffer_printf(&trouble, ", %s %s", bus->string, mode);
    }
    put_row(screen, trouble.length > 0 ? WARNING : PLAIN, "Agents     %zu running%s", running,
            trouble.bytes);
    double islands = json_member_number(frame, "islands");
    if (islands > 1 || dead > 0)
        put_row(screen, BAD, "Grid       %.0f islands, %zu dead buses", islands, dead);
    buffer_release(&trouble);
}

static void draw_links(struct screen *screen, const cJSON *frame)
{
    struct buffer trouble = {0};
    size_t live = 0;
    double lost = 0;
    double lost_real = 0;
    double received = 0;
    double oldest_ms = 0;
    const cJSON *link = NULL;
    buffer_append_text(&trouble, "");
    cJSON_ArrayForEach (link, json_member(frame, "links")) {
        const char *state = json_member_text(link, "state");
        if (strcmp(state, "live") != 0) {
            buffer_printf(&trouble, ", %.0f>%.0f %s", json_member_number(link, "from"),
                          json_member_number(link, "to"), state);
            continue;
        }
        live++;
        lost += json_member_number(link, "lost");
        lost_real += given_or(json_member_number(link, "lost_real"), 0);
        received += json_member_number(link, "received");
        oldest_ms = fmax(oldest_ms, json_member_number(link, "age_ms"));
    }
    double sent = fmax(lost + received, 1);
    if (live > 0 || trouble.length > 0)
        put_row(screen, trouble.length > 0 ? WARNING : PLAIN,
                "Links      %zu live (loss %.1f%% injected and %.1f%% real, oldest %.0f ms)%s",
                live, 100 * (lost - lost_real) / sent, 100 * lost_real / sent, oldest_ms,
                trouble.bytes);
    buffer_release(&trouble);

    const cJSON *lateness = json_member(frame, "lateness");
    if (lateness)
        put_row(screen, PLAIN, "Lateness   p50 %.2f ms, p99 %.2f ms, max %.1f ms, %.0f overruns",
                json_member_number(lateness, "p50_ms"), json_member_number(lateness, "p99_ms"),
                json_member_number(lateness, "max_ms"), json_member_number(lateness, "overruns"));
}

static void draw_units(struct screen *screen, const struct live_status *status)
{
    const struct grid *grid = &status->scenario->grid;
    const struct grid_state *state = status->state;
    int width = unit_column_width(grid);
    put_row(screen, BOLD, "%-*s %10s %10s %10s  %s", width, "Unit, MW", "change", "optimum",
            "output", "limits");

    for (size_t i = 0; i < grid->unit_count; i++) {
        if (screen->rows_left < FOOTER_ROWS && i + 1 < grid->unit_count) {
            put_row(screen, PLAIN, "... and %zu more", grid->unit_count - i);
            return;
        }
        char optimum[LINE_SIZE] = "-";
        if (status->reference.optimum->status == OPTIMUM_FOUND)
            snprintf(optimum, sizeof optimum, "%+.4f",
                     without_round_off(status->reference.optimum->setpoints_mw[i], 4));
        bool is_running = unit_is_running(grid, state, i);
        put_row(screen, is_running ? PLAIN : BAD, "%-*s %+10.4f %10s %10.4f  %g to %g%s", width,
                grid->units[i].name, without_round_off(state->setpoint_mw[i], 4), optimum,
                state->output_mw[i], state->min_mw[i], state->max_mw[i],
                is_running ? "" : "  offline");
    }
}

void screen_draw(struct screen *screen, const struct live_status *status, const cJSON *frame,
                 int columns, int rows)
{
    const struct scenario *scenario = status->scenario;
    const char *law = json_member_text(frame, "law");
    screen->columns = columns;
    screen->rows_left = rows - 1;
    buffer_clear(&screen->text);
    buffer_append_text(&screen->text, HOME);

    put_row(screen, BOLD, "%s: %s law, %s plant, %.1f s (Ctrl-C leaves)",
            scenario->grid.name ? scenario->grid.name : "grid",
            *law ? law : scenario->control.law_name, plant_names[scenario->plant],
            status->state->time_s);
    draw_trouble(screen, frame);
    draw_power(screen, status);
    draw_agents(screen, frame);
    draw_links(screen, frame);
    put_row(screen, PLAIN, "%s", "");
    draw_units(screen, status);
    put_row(screen, PLAIN, "%s", "");
    for (size_t i = 0; i < SCREEN_EVENT_COUNT; i++)
        put_row(screen, PLAIN, "%s", screen->events[i]);
    buffer_append_text(&screen->text, CLEAR_TO_SCREEN_END);
}
