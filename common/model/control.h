/* The "control" section of a scenario: which law the agents run, and the gains that users set. */
#pragma once

#include "common/json/record.h"

enum law_kind {
    LAW_DISTRIBUTED,
    LAW_LOCAL,
    LAW_DROOP,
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
    double impedance_ratio;
    double wave_smoothing;
    double sigma_max;
    double flow_trim_s;
};

struct control {
    enum law_kind law;
    enum coupling coupling;
    double tick_ms;
    double timeout_s; /* NaN until the scenario is complete */
    double droop_factor;
    struct gain_settings gains;
};

extern const struct record control_record;

bool law_exchanges_messages(enum law_kind law);
