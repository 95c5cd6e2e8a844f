/* The "control" section of a scenario: which law the agents run, and the gains that users set. */
#pragma once

#include "common/json/schema.h"

enum law_kind {
    LAW_DISTRIBUTED,
    LAW_LOCAL,
    LAW_DROOP,
    LAW_AGC,
    LAW_DAPI,
    LAW_LEAKY,
    LAW_KIND_COUNT,
};

enum coupling {
    COUPLING_PASSIVE,
    COUPLING_DIRECT,
};

extern const char *const law_names[];
extern const char *const coupling_names[];

/* NaN where the default, which follows from the grid, applies. */
struct gain_settings {
    double alpha;
    double alpha_sigma;
    double eps_p;
    double eps_mu;
    double eps_psi;
    double eps_sigma;
    double eps_mu_local;
    double frequency_weight;
    double r_mu;
    double reactance_exponent;
    double impedance_ratio;
    double wave_smoothing;
    double sigma_max;
    double sigma_max_degraded;
    double flow_trim_s;
    double integral_per_hz_s;
    double proportional_per_hz;
    double averaging_per_s;
    double leak_s;
    double price_max;
};

struct control {
    enum law_kind law;
    enum coupling coupling;
    double tick_ms;
    double timeout_s;
    double droop_factor;
    int central_bus_id; /* 0 for the middle of the grid */
    struct gain_settings gains;
};

extern const struct schema control_schema;

bool law_exchanges_messages(enum law_kind law);
