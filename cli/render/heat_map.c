#include "cli/render/heat_map.h"

#include <math.h>
#include <string.h>

#include "cli/render/gnuplot.h"

enum {
    MOST_LABELLED_COLUMNS = 12,
    MOST_LABELLED_ROWS = 12,

    /* In pixels. */
    CHARACTER_WIDTH = 8,
    LONGEST_VALUE = 50 * CHARACTER_WIDTH,
    CELL_WIDTH = 76,
    CELL_HEIGHT = 44,
    NARROWEST_MAP = 340,
    LOWEST_MAP = 180,
    AXIS_LABEL_WIDTH = 48,
    COLOUR_BAR_WIDTH = 100,
    TITLE_HEIGHT = 56,
    X_AXIS_HEIGHT = 58,
    NOTE_HEIGHT = 18
};

/* Values further apart than this factor get a logarithmic colour scale. */
#define LOGARITHMIC_RATIO 100

/* It grows steadily lighter from blue to yellow, so it reads in grey and without red or green. */
#define PALETTE "(0 '#00224e', 1 '#35456c', 2 '#666970', 3 '#948e77', 4 '#c8b866', 5 '#fee838')"
#define DARK_SHARE 0.55

/* The optimum's solver stops within about a tenth of this share of its answer. */
#define ROUND_OFF_SHARE 1e-7

struct scale {
    double low;
    double high;
    bool logarithmic;
    bool is_flat;
};

bool heat_values_differ(double low, double high, double resolution)
{
    return high - low > fmax(resolution, ROUND_OFF_SHARE * fabs(low));
}

static struct scale find_scale(const struct heat_map *map)
{
    struct scale scale = {INFINITY, -INFINITY, false};
    for (size_t i = 0; i < map->x.count * map->y.count; i++) {
        if (isfinite(map->cells[i].value)) {
            scale.low = fmin(scale.low, map->cells[i].value);
            scale.high = fmax(scale.high, map->cells[i].value);
        }
    }
    if (!heat_values_differ(scale.low, scale.high, map->resolution)) {
        double low = isfinite(scale.low) ? scale.low : 0;
        return (struct scale){low, low + at_least(fabs(low), 1), .is_flat = true};
    }
    scale.logarithmic = scale.low > 0 && scale.high > LOGARITHMIC_RATIO * scale.low;
    return scale;
}

static bool is_dark(const struct scale *scale, double value)
{
    double share = scale->logarithmic ? log(value / scale->low) / log(scale->high / scale->low)
                                      : (value - scale->low) / (scale->high - scale->low);
    return isfinite(value) && share < DARK_SHARE;
}

static void write_axis(struct plot *plot, char name, const struct heat_axis *axis,
                       size_t most_labels)
{
    struct buffer *script = &plot->script;
    size_t stride = (axis->count + most_labels - 1) / most_labels;

    buffer_printf(script, "set %crange [-0.5:%zu-0.5]\nset %ctics scale 0 (", name, axis->count,
                  name);
    for (size_t i = 0; i < axis->count; i += stride)
        buffer_printf(script, "%s%s %zu", i > 0 ? ", " : "", plot_text(plot, axis->values[i]), i);
    buffer_append_text(script, ")\n");
}

static void write_labels(struct plot *plot, const struct heat_map *map, const struct scale *scale)
{
    for (size_t i = 0; i < map->x.count * map->y.count; i++) {
        const struct heat_cell *cell = &map->cells[i];
        const char *place =
            arena_printf(&plot->arena, "at %zu,%zu center front textcolor '%s'", i % map->x.count,
                         i / map->x.count, is_dark(scale, cell->value) ? "white" : "black");
        buffer_printf(&plot->script, "set label %s %s offset 0,%g\n", plot_text(plot, cell->text),
                      place, cell->note ? 0.3 : 0);
        if (cell->note)
            buffer_printf(&plot->script, "set label %s %s offset 0,-0.45 font ',10'\n",
                          plot_text(plot, cell->note), place);
    }
}

static void write_cells(struct buffer *script, const struct heat_map *map, bool with_value)
{
    for (size_t i = 0; i < map->x.count * map->y.count; i++)
        if ((isfinite(map->cells[i].value) != 0) == with_value)
            buffer_printf(script, "%zu %zu %.10g\n", i % map->x.count, i / map->x.count,
                          with_value ? map->cells[i].value : 0);
    buffer_append_text(script, "e\n");
}

static double widest_value(const struct heat_axis *axis)
{
    double widest = 0;
    for (size_t i = 0; i < axis->count; i++)
        widest = at_least(widest, CHARACTER_WIDTH * ((double)strlen(axis->values[i]) + 1));
    return at_most(widest, LONGEST_VALUE);
}

/* gnuplot would take the room for long values from the cells, so the picture is laid out here. */
static void open_frame(struct plot *plot, const struct heat_map *map)
{
    double columns = at_most((double)map->x.count, MOST_LABELLED_COLUMNS);
    double rows = at_most((double)map->y.count, MOST_LABELLED_ROWS);
    double left = AXIS_LABEL_WIDTH + widest_value(&map->y);
    double right =
        left + at_least(columns * at_least(widest_value(&map->x), CELL_WIDTH), NARROWEST_MAP);
    double note_height = map->note ? NOTE_HEIGHT : 0;
    double bottom = note_height + X_AXIS_HEIGHT;
    double top = bottom + at_least(rows * CELL_HEIGHT, LOWEST_MAP);
    double width = right + COLOUR_BAR_WIDTH;
    double height = top + TITLE_HEIGHT;
    struct buffer *script = &plot->script;
    plot_open(plot, (int)width, (int)height);
    buffer_printf(script, "set margins screen %f, screen %f, screen %f, screen %f\n", left / width,
                  right / width, bottom / height, top / height);
    buffer_printf(script,
                  "set colorbox user origin screen %f, graph 0 size character 1.5, graph 1\n",
                  (right + CHARACTER_WIDTH) / width);
    buffer_printf(script, "set label %s at graph 0.5,1 center offset 0,1.6\n",
                  plot_text(plot, map->title));
    buffer_printf(script, "set label %s at graph 0.5,1 center offset 0,0.6 font ',12'\n",
                  plot_text(plot, map->subtitle));
    buffer_printf(script, "set label %s at graph 0.5, screen %f center offset 0,0.6\n",
                  plot_text(plot, map->x.label), note_height / height);
    if (map->note)
        buffer_printf(script, "set label %s at screen 0.5, character 0.4 center font ',12'\n",
                      plot_text(plot, map->note));
    buffer_printf(script, "set label %s at character 1.5, graph 0.5 center rotate\n",
                  plot_text(plot, map->y.label));
}

bool heat_map_draw(const struct heat_map *map, struct buffer *svg, struct error *error)
{
    struct scale scale = find_scale(map);
    struct plot plot;
    struct buffer *script = &plot.script;
    open_frame(&plot, map);
    if (scale.is_flat)
        buffer_append_text(script, "unset colorbox\n");
    write_axis(&plot, 'x', &map->x, MOST_LABELLED_COLUMNS);
    write_axis(&plot, 'y', &map->y, MOST_LABELLED_ROWS);
    buffer_printf(script, "set palette defined %s\nset cbrange [%.17e:%.17e]\n%s", PALETTE,
                  scale.low, scale.high, scale.logarithmic ? "set logscale cb\n" : "");
    if (map->x.count <= MOST_LABELLED_COLUMNS && map->y.count <= MOST_LABELLED_ROWS)
        write_labels(&plot, map, &scale);
    buffer_append_text(script,
                       "unset key\nunset border\nset format cb '%g'\nset cbtics scale 0\n"
                       "set style fill solid border linecolor 'white'\n"
                       "plot NaN, '-' using 1:2:(0.5):(0.5):3 with boxxyerror fillcolor palette, "
                       "'-' using 1:2:(0.5):(0.5) with boxxyerror fillcolor '#eeeeee'\n");
    write_cells(script, map, true);
    write_cells(script, map, false);
    return plot_close(&plot, svg, error);
}
