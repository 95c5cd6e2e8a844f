#include "cli/dashboard/display.h"

#include <string.h>

#include "config.h"

static void write_buses(struct json_writer *writer, const struct scenario *scenario)
{
    const struct grid *grid = &scenario->grid;
    json_open_array(writer, "buses");
    for (size_t i = 0; i < grid->bus_count; i++) {
        json_open_object(writer, NULL);
        json_integer(writer, "id", grid->buses[i].id);
        json_number(writer, "load_mw", grid->buses[i].load_mw);
        json_boolean(writer, "has_agent", scenario->communication.has_agent[i]);
        json_close_object(writer);
    }
    json_close_array(writer);
}

static void write_lines(struct json_writer *writer, const char *key, const struct grid *grid)
{
    json_open_array(writer, key);
    for (size_t i = 0; i < grid->line_count; i++) {
        json_open_object(writer, NULL);
        json_text(writer, "name", grid->lines[i].name);
        json_integer(writer, "from", grid->lines[i].from_id);
        json_integer(writer, "to", grid->lines[i].to_id);
        json_close_object(writer);
    }
    json_close_array(writer);
}

static void write_units(struct json_writer *writer, const struct grid *grid)
{
    json_open_array(writer, "units");
    for (const struct unit *unit = grid->units; unit < grid->units + grid->unit_count; unit++) {
        json_open_object(writer, NULL);
        json_text(writer, "name", unit->name);
        json_integer(writer, "bus", unit->bus_id);
        json_text(writer, "kind", unit_kind_names[unit->kind]);
        json_number(writer, "p0_mw", unit->p0_mw);
        json_close_object(writer);
    }
    json_close_array(writer);
}

static void write_limits(struct json_writer *writer, const struct scenario *scenario)
{
    json_open_array(writer, "line_limits");
    for (size_t i = 0; i < scenario->line_limit_count; i++) {
        const struct line_limit *limit = &scenario->line_limits[i];
        json_open_object(writer, NULL);
        json_text(writer, "name", limit->name);
        json_text(writer, "line", scenario->grid.lines[end_line(limit->end)].name);
        json_number(writer, "sign", end_sign(limit->end));
        json_number(writer, "min_mw", limit->min_mw);
        json_number(writer, "max_mw", limit->max_mw);
        json_close_object(writer);
    }
    json_close_array(writer);
}

static void write_columns(struct json_writer *writer, const struct signals *signals)
{
    struct arena arena = {0};
    json_open_array(writer, "columns");
    for (size_t i = 0; i < signals->width; i++)
        json_text(writer, NULL, signals_name(signals, &arena, i));
    json_close_array(writer);
    arena_release(&arena);
}

/* The last frame comes when the run ends, however soon that is after the one before. */
static double frame_interval_s(const struct recording *recording)
{
    const struct bookmark *bookmarks = recording->bookmarks;
    size_t gaps =
        recording->frame_count > 2 ? recording->frame_count - 2 : recording->frame_count - 1;
    return gaps > 0 ? (bookmarks[gaps].time_s - bookmarks[0].time_s) / (double)gaps : 0;
}

static void write_recording(struct json_writer *writer, const struct recording *recording)
{
    struct error name; /* for its printable text */
    error_set(&name, "%s", basename(recording->path));
    json_open_object(writer, "recording");
    json_text(writer, "file", name.text);
    json_number(writer, "start_s", recording->bookmarks[0].time_s);
    json_number(writer, "end_s", recording_end_s(recording));
    json_integer(writer, "frames", (int64_t)recording->frame_count);
    json_number(writer, "frame_interval_s", frame_interval_s(recording));
    json_number(writer, "largest_price", recording->largest_price);
    json_tree(writer, "external_buses", recording->external_buses);
    json_text(writer, "cut", recording->summary ? NULL : recording->cut.text);
    json_tree(writer, "summary", recording->summary);
    json_close_object(writer);
}

void display_show_run(struct display *display, struct run_view *view)
{
    display->view = view;
    display->view_serial++;
    buffer_clear(&display->frame);
    display_update_outline(display);
}

void display_update_outline(struct display *display)
{
    const struct run_view *view = display->view;
    const struct scenario *scenario = view->scenario;
    struct json_writer writer = {.out = &display->outline};
    display->outline_serial++;
    buffer_clear(&display->outline);

    json_open_object(&writer, NULL);
    json_text(&writer, "version", OFCNET_VERSION);
    json_text(&writer, "name", scenario->name ? scenario->name : scenario->grid.name);
    json_text(&writer, "description", scenario->description);
    json_text(&writer, "law", scenario->control.law_name);
    json_text(&writer, "plant", plant_names[scenario->plant]);
    json_boolean(&writer, "optimum_is_linearised", !plant_traits[scenario->plant].is_linear);
    json_number(&writer, "nominal_hz", scenario->grid.nominal_hz);
    json_number(&writer, "tick_ms", scenario->control.tick_ms);
    json_number(&writer, "duration_s", scenario->duration_s);
    write_buses(&writer, scenario);
    write_lines(&writer, "lines", &scenario->grid);
    if (!scenario->communication.links_are_lines)
        write_lines(&writer, "links", &scenario->communication.graph);
    write_units(&writer, &scenario->grid);
    write_limits(&writer, scenario);
    write_columns(&writer, &view->timeline.signals);
    if (display->recording)
        write_recording(&writer, display->recording);
    json_close_object(&writer);
}

void display_show_frame(struct display *display, const char *frame, size_t length)
{
    buffer_clear(&display->frame);
    buffer_append(&display->frame, frame, length);
    frame_add_member(&display->frame, "optimum", display->view->reference.json.bytes);
    display->frame_serial++;
    display->is_current = true;
}

void display_release(struct display *display)
{
    buffer_release(&display->outline);
    buffer_release(&display->frame);
}
