#include "cli/render/pen.h"

#include <math.h>
#include <string.h>

#include "laws/catalogue.h"

/* Okabe and Ito's colours, which colour-blind readers can tell apart, and then violet and brown. */
static const unsigned colours[] = {0x0072B2, 0xD55E00, 0x009E73, 0xE69F00,
                                   0xCC79A7, 0x56B4E9, 0x5D2A9B, 0x8C510A};
static const char *const patterns[] = {"solid", "(9,5)", "(12,5,1,5)", "(3,5)"};

/* gnuplot's numbers for a circle, a square, a diamond, a wedge and a pentagon, filled and open. */
static const int markers[] = {7, 5, 13, 11, 15, 6, 4, 12};

/* Each channel of a colour that is made from a name lies within this swing of this mean. */
#define CHANNEL_MEAN 72
#define CHANNEL_SWING 72

#define FNV_BASIS 2166136261U
#define FNV_PRIME 16777619U

enum {
    DASHES_AND_DOTS = 2,
    HUE_COUNT = 360,
    CHANNEL_COUNT = 3,
    CHANNEL_BITS = 8
};

/*
 * The hue follows from the name's FNV-1a hash. It may come near a built-in law's, so the shade is
 * darker, and the line has dashes and dots.
 */
static struct pen pen_from_name(const char *name)
{
    uint32_t hash = FNV_BASIS;
    for (; *name; name++)
        hash = (hash ^ (unsigned char)*name) * FNV_PRIME;
    struct pen pen = {.pattern = DASHES_AND_DOTS, .marker = hash / HUE_COUNT};
    for (int channel = 0; channel < CHANNEL_COUNT; channel++) {
        double turns = (double)(hash % HUE_COUNT) / HUE_COUNT + (double)channel / CHANNEL_COUNT;
        pen.rgb = pen.rgb << CHANNEL_BITS |
                  (unsigned)lround(CHANNEL_MEAN + CHANNEL_SWING * cos(TWO_PI * turns));
    }
    return pen;
}

static struct pen pen_of_law(const char *name)
{
    for (size_t i = 0; built_in_laws[i] && i < COUNT_OF(colours); i++)
        if (strcmp(built_in_laws[i]->name, name) == 0)
            return (struct pen){colours[i], .marker = i};
    return pen_from_name(name);
}

static struct pen pen_of_number(const struct curve *curve)
{
    size_t pattern = curve->colour / COUNT_OF(colours) + (curve->stroke == STROKE_DASHED);
    return (struct pen){colours[curve->colour % COUNT_OF(colours)], pattern, curve->colour};
}

static bool is_guide(const struct curve *curve)
{
    return curve->stroke == STROKE_OPTIMUM || curve->stroke == STROKE_LIMIT;
}

/* Fails if the earlier curves of the same law have taken every pattern. */
static bool choose_law_pen(const struct curve *curves, struct pen *pens, size_t index)
{
    const struct curve *curve = &curves[index];
    bool is_taken[COUNT_OF(patterns)] = {curve->stroke == STROKE_DASHED};
    for (size_t i = 0; i < index; i++) {
        if (is_guide(&curves[i]) || strcmp(curves[i].law, curve->law) != 0)
            continue;
        if (curves[i].colour == curve->colour) {
            pens[index] = pens[i];
            return true;
        }
        is_taken[pens[i].pattern] = true;
    }
    pens[index] = pen_of_law(curve->law);
    for (size_t tries = 0; tries < COUNT_OF(patterns) && is_taken[pens[index].pattern]; tries++)
        pens[index].pattern = (pens[index].pattern + 1) % COUNT_OF(patterns);
    return !is_taken[pens[index].pattern];
}

static bool choose_law_pens(const struct chart *chart, struct pen *pens)
{
    const struct curve *first = NULL;
    bool has_several_laws = false;
    bool has_several_colours = false;
    for (size_t i = 0; i < chart->curve_count; i++) {
        const struct curve *curve = &chart->curves[i];
        if (is_guide(curve))
            continue;
        if (!curve->law || !choose_law_pen(chart->curves, pens, i))
            return false;
        first = first ? first : curve;
        has_several_laws |= strcmp(curve->law, first->law) != 0;
        has_several_colours |= curve->colour != first->colour;
    }
    return has_several_laws || !has_several_colours;
}

struct pen *pens_choose(const struct chart *chart, struct arena *arena)
{
    struct pen *pens = ARENA_NEW(arena, struct pen, chart->curve_count);
    if (!choose_law_pens(chart, pens))
        for (size_t i = 0; i < chart->curve_count; i++)
            pens[i] = pen_of_number(&chart->curves[i]);
    return pens;
}

void pen_write(struct buffer *script, const struct pen *pen, const struct curve *curve)
{
    if (curve->stroke == STROKE_OPTIMUM) {
        buffer_append_text(script, "with lines linecolor 'black' linewidth 1.5 dashtype (1,5)");
        return;
    }
    if (curve->stroke == STROKE_LIMIT) {
        buffer_append_text(script, "with lines linecolor '#c4c4c4' linewidth 5");
        return;
    }
    if (curve->has_points)
        buffer_printf(script, "with linespoints pointtype %d pointsize 0.7",
                      markers[pen->marker % COUNT_OF(markers)]);
    else
        buffer_append_text(script, "with lines");
    buffer_printf(script, " linecolor '#%06X' linewidth 1.7 dashtype %s", pen->rgb,
                  patterns[pen->pattern % COUNT_OF(patterns)]);
}
