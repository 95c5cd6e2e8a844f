#include "cli/sweep/figures.h"

#include <ctype.h>
#include <strings.h>

#include "cli/render/chart.h"

enum {
    MOST_LAYERS = 24
};

const struct sweep_axis no_axis = {"", (const char *[]){""}, .count = 1, .stride = 1};

/* A heat map takes the first two keys. Curves run along the first whose values are numbers. */
static struct plane plane_of(const struct plan *plan, enum figure_kind kind)
{
    struct plane plane = {&no_axis, &no_axis};
    for (const struct sweep_axis *axis = plan->axes; axis < plan->axes + plan->axis_count; axis++) {
        if (plane.x == &no_axis && (kind == FIGURE_HEAT_MAP || axis->numbers))
            plane.x = axis;
        else if (plane.y == &no_axis)
            plane.y = axis;
    }
    return plane;
}

static size_t first_cell_of_layer(struct plane plane, size_t layer)
{
    for (size_t cell = 0;; cell++)
        if (axis_index(plane.x, cell) == 0 && axis_index(plane.y, cell) == 0 && layer-- == 0)
            return cell;
}

/* Some file systems ignore case. */
static bool is_among(const char *stem, const char *const *stems, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(stems[i], stem) == 0)
            return true;
    return false;
}

/* Each metric in letters, digits and underscores. One that repeats an earlier gains _2, _3... */
static const char **stems_of(const struct word_list *metrics, struct arena *arena)
{
    const char **stems = ARENA_NEW(arena, const char *, metrics->count);
    for (size_t i = 0; i < metrics->count; i++) {
        char *plain = arena_printf(arena, "%.100s", metrics->words[i]);
        for (char *byte = plain; *byte; byte++)
            if (!isalnum((unsigned char)*byte))
                *byte = '_';
        stems[i] = plain;
        for (size_t number = 2; is_among(stems[i], stems, i); number++)
            stems[i] = arena_printf(arena, "%s_%zu", plain, number);
    }
    return stems;
}

struct figure_list figures_list(const struct plan *plan, struct arena *arena)
{
    static const char *const prefixes[FIGURE_KIND_COUNT] = {"curves", "heatmap"};
    const char **stems = stems_of(&plan->metrics, arena);
    size_t room = plan->metrics.count * FIGURE_KIND_COUNT * MOST_LAYERS;
    struct figure_list list = {ARENA_NEW(arena, struct sweep_figure, room)};
    for (size_t metric = 0; metric < plan->metrics.count; metric++) {
        for (enum figure_kind kind = 0; kind < FIGURE_KIND_COUNT; kind++) {
            struct plane plane = plane_of(plan, kind);
            size_t layer_count = plan->cell_count / plane.x->count / plane.y->count;
            if (kind == FIGURE_CURVES && plane.x == &no_axis)
                continue;
            bool is_crowded = kind == FIGURE_CURVES && plane.y->count > CHART_MAX_LEGEND_ENTRIES;
            list.is_cut_short |= is_crowded || layer_count > MOST_LAYERS;
            for (size_t layer = 0; !is_crowded && layer < layer_count && layer < MOST_LAYERS;
                 layer++) {
                const char *number = layer_count > 1 ? arena_printf(arena, "-%zu", layer + 1) : "";
                list.at[list.count++] = (struct sweep_figure){
                    kind, metric, plane, first_cell_of_layer(plane, layer),
                    arena_printf(arena, "%s-%s%s.svg", prefixes[kind], stems[metric], number)};
            }
        }
    }
    return list;
}
