#include "cli/sweep/maps.h"

#include <ctype.h>
#include <string.h>

#include "cli/render/heat_map.h"
#include "cli/render/page.h"

#define CELLS_NAME "cells.csv"

/* The first two axes span a map. Each combination of the others is a layer, with its own maps. */
enum {
    MAP_AXES = 2,
    MOST_LAYERS = 24,
    LABEL_DIGITS = 3
};

static const struct {
    const char *key;
    const char *title;
} titles[] = {
    {"settling_s.frequency", "Time to restore the frequency (s)"},
    {"settling_s.dispatch", "Time to reach the optimal dispatch (s)"},
    {"settling_s.lines", "Time to meet the line limits (s)"},
    {"frequency_error_hz", "Final frequency error (Hz)"},
    {"peak_frequency_error_hz", "Largest frequency error (Hz)"},
    {"rms_frequency_error_hz", "RMS frequency error (Hz)"},
    {"dispatch_error_mw", "Final dispatch error (MW)"},
};

static const char *title_of(const char *key)
{
    for (size_t i = 0; i < COUNT_OF(titles); i++)
        if (strcmp(titles[i].key, key) == 0)
            return titles[i].title;
    return key;
}

/* An axis that is not varied has one blank value. */
static struct sweep_axis axis_at(const struct plan *plan, size_t index)
{
    static const char *blank[] = {""};
    return index < plan->axis_count ? plan->axes[index] : (struct sweep_axis){"", blank, 1, 1};
}

static size_t layer_count(const struct plan *plan)
{
    return axis_at(plan, MAP_AXES - 1).stride;
}

static size_t drawn_layer_count(const struct maps *maps)
{
    size_t count = maps->has_no_figures ? 0 : layer_count(maps->plan);
    return count < MOST_LAYERS ? count : MOST_LAYERS;
}

static const char *file_name(const struct maps *maps, size_t metric, size_t layer)
{
    struct arena *arena = &maps->folder->arena;
    char *key = arena_printf(arena, "%.100s", maps->plan->metrics.words[metric]);
    for (char *byte = key; *byte; byte++)
        if (!isalnum((unsigned char)*byte))
            *byte = '_';
    if (layer_count(maps->plan) > 1)
        return arena_printf(arena, "heatmap-%s-%zu.svg", key, layer + 1);
    return arena_printf(arena, "heatmap-%s.svg", key);
}

bool maps_claim(const struct maps *maps, struct error *error)
{
    for (size_t metric = 0; metric < maps->plan->metrics.count; metric++)
        for (size_t layer = 0; layer < drawn_layer_count(maps); layer++)
            if (!folder_claim(maps->folder, file_name(maps, metric, layer), error))
                return false;
    return folder_claim(maps->folder, CELLS_NAME, error) &&
           folder_claim(maps->folder, SWEEP_REPORT_NAME, error);
}

static struct heat_cell heat_cell_of(const struct plan *plan, const struct medians *medians,
                                     size_t cell, struct arena *arena)
{
    size_t missing_count = medians->missing_counts[cell];
    size_t seed_count = (size_t)plan->seed_count;
    struct heat_cell heat = {medians->values[cell], medians->reasons[cell]};
    if (!heat.text)
        heat.text = arena_printf(arena, "%s", short_number(heat.value, LABEL_DIGITS).text);
    if (missing_count > 0 && missing_count < seed_count)
        heat.note = arena_printf(arena, "none in %zu/%zu", missing_count, seed_count);
    return heat;
}

static const char *subtitle_of(const struct plan *plan, size_t layer, struct arena *arena)
{
    const char *text = plan->seed_count > 1
                           ? arena_printf(arena, "median of %d seeds", plan->seed_count)
                           : "one seed";
    for (size_t i = MAP_AXES; i < plan->axis_count; i++)
        text = arena_printf(arena, "%s, %s=%s", text, plan->axes[i].key,
                            axis_value(&plan->axes[i], layer));
    return text;
}

static bool write_map(const struct maps *maps, const struct cells *cells, size_t metric,
                      size_t layer, struct buffer *page, struct error *error)
{
    const struct plan *plan = maps->plan;
    struct arena *arena = &maps->folder->arena;
    struct sweep_axis x = axis_at(plan, 0);
    struct sweep_axis y = axis_at(plan, 1);
    struct heat_cell *heat = ARENA_NEW(arena, struct heat_cell, x.count * y.count);
    for (size_t i = 0; i < x.count * y.count; i++)
        heat[i] = heat_cell_of(plan, &cells->of_metric[metric],
                               i % x.count * x.stride + i / x.count * y.stride + layer, arena);

    struct heat_map map = {
        .title = title_of(plan->metrics.words[metric]),
        .subtitle = subtitle_of(plan, layer, arena),
        .x = {x.key, x.values, x.count},
        .y = {y.key, y.values, y.count},
        .cells = heat,
    };
    struct buffer svg = {0};
    const char *name = file_name(maps, metric, layer);
    bool is_written =
        heat_map_draw(&map, &svg, error) && folder_write(maps->folder, name, &svg, error);
    if (is_written)
        page_figure(page, &svg, name, NULL);
    buffer_release(&svg);
    return is_written;
}

static bool write_page(const struct maps *maps, const struct cells *cells, struct buffer *page,
                       struct error *error)
{
    page_open(page, "Sweep");
    page_element(page, "pre", maps->command);
    page_element(page, "p",
                 "\"never\" means not before the run ended. "
                 "Each value is the median over the seeds. "
                 "A run that diverged, or has no value, counts as larger than any other.");
    page_open_figures(page);
    for (size_t metric = 0; metric < maps->plan->metrics.count; metric++)
        for (size_t layer = 0; layer < drawn_layer_count(maps); layer++)
            if (!write_map(maps, cells, metric, layer, page, error))
                return false;
    page_close_figures(page);
    if (layer_count(maps->plan) > MOST_LAYERS)
        page_element(page, "p",
                     "There are too many combinations to draw them all. The table has the rest.");
    page_table(page, &cells->table, NULL);
    page_link(page, SWEEP_ROWS_NAME, SWEEP_ROWS_NAME);
    page_link(page, CELLS_NAME, CELLS_NAME);
    page_close(page);
    return true;
}

bool maps_write(const struct maps *maps, const struct cells *cells, struct error *error)
{
    struct buffer page = {0};
    bool is_written = folder_write_csv(maps->folder, CELLS_NAME, &cells->table, error) &&
                      write_page(maps, cells, &page, error) &&
                      folder_write(maps->folder, SWEEP_REPORT_NAME, &page, error);
    buffer_release(&page);
    return is_written;
}
