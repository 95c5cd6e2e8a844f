/* Synthetic solar power under passing clouds. It imitates no measured site. */
#pragma once

#include "common/json/schema.h"
#include "common/model/series.h"

struct clouds {
    double peak_mw;
    double duration_s;
    double step_s;
    double cover;
    double depth;
    double cloud_s;
    double edge_s;
    int stream;
};

extern const struct schema clouds_schema;

/* Starts under a clear sky. The same seed and stream give the same series. */
struct series clouds_generate(const struct clouds *clouds, int seed, struct arena *arena);
