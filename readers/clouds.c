/* The sky is a two-state Markov chain. Two lags in a row round off each shadow's edge. */
#include "readers/clouds.h"

#include "common/base/random.h"

enum {
    CLOUDS_MAX_STEPS = 100000
};

/* Each cloud takes from this share of `depth` up to all of it. */
#define THINNEST_CLOUD 0.5

static size_t step_count(const struct clouds *clouds)
{
    return (size_t)ceil(clouds->duration_s / clouds->step_s);
}

struct series clouds_generate(const struct clouds *clouds, int seed, struct arena *arena)
{
    struct random random = random_stream((uint64_t)seed, RANDOM_SERIES, (uint64_t)clouds->stream);
    struct series series = {.count = step_count(clouds) + 1};
    series.points = ARENA_NEW(arena, struct series_point, series.count);

    /* The chain's exact transitions over one step, so that the cover holds for any step. */
    double renewal = -expm1(-clouds->step_s / (clouds->cloud_s * (1 - clouds->cover)));
    double arrival = renewal * clouds->cover;
    double departure = renewal * (1 - clouds->cover);
    double lag_gain = -expm1(-2 * clouds->step_s / clouds->edge_s);

    bool is_shaded = false;
    double shade = 0;
    double lagged[2] = {0};
    for (size_t i = 0; i < series.count; i++) {
        series.points[i] =
            (struct series_point){(double)i * clouds->step_s, clouds->peak_mw * (1 - lagged[1])};
        if (random_uniform(&random) < (is_shaded ? departure : arrival)) {
            is_shaded = !is_shaded;
            double thickness = THINNEST_CLOUD + (1 - THINNEST_CLOUD) * random_uniform(&random);
            shade = is_shaded ? clouds->depth * thickness : 0;
        }
        lagged[0] += lag_gain * (shade - lagged[0]);
        lagged[1] += lag_gain * (lagged[0] - lagged[1]);
    }
    return series;
}

static bool finish_clouds(void *object, const cJSON *json, const struct reading *reading,
                          struct error *error)
{
    (void)json;
    (void)reading;
    return step_count(object) <= CLOUDS_MAX_STEPS ||
           fail_key(error, "step_s", "gives more than the limit of %d steps", CLOUDS_MAX_STEPS);
}

static const struct field clouds_fields[] = {
    {MEMBER(NUMBER, struct clouds, peak_mw), ANY_NUMBER, .required = true,
     .help = "Output under a clear sky."},
    {MEMBER(NUMBER, struct clouds, duration_s), RANGE(1e-3, 1e7), .fallback = 600},
    {MEMBER(NUMBER, struct clouds, step_s), RANGE(1e-3, 3600), .fallback = 1,
     .help = "Time between points."},
    {MEMBER(NUMBER, struct clouds, cover), RANGE(0, 0.99), .fallback = 0.4,
     .help = "The share of the time in shadow."},
    {MEMBER(NUMBER, struct clouds, depth), RANGE(0, 1), .fallback = 0.7,
     .help = "The share of the output that the thickest cloud takes."},
    {MEMBER(NUMBER, struct clouds, cloud_s), RANGE(1e-3, 1e7), .fallback = 40,
     .help = "The mean time that a shadow lasts."},
    {MEMBER(NUMBER, struct clouds, edge_s), RANGE(1e-3, 1e7), .fallback = 10,
     .help = "The mean lag of the output behind a shadow's edge."},
    {MEMBER(INTEGER, struct clouds, stream), RANGE(0, INT32_MAX),
     .help = "Series with different streams see independent skies."},
    {0},
};
const struct schema clouds_schema = {sizeof(struct clouds), clouds_fields, finish_clouds};
