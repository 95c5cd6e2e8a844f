/* The "control" section of a scenario: which law the agents run, and the gains that users set. */
#pragma once

#include "common/json/schema.h"
#include "ofcnet/law.h"

enum coupling {
    COUPLING_PASSIVE,
    COUPLING_DIRECT,
};

extern const char *const coupling_names[];

struct control {
    const char *law_name; /* as written, or NULL; once there is a law, that law's own name */
    enum coupling coupling;
    double tick_ms;
    double timeout_s;
    double droop_factor;
    int central_bus_id; /* 0 for the middle of the grid */
    const cJSON *gains; /* an object in the scenario's document, or NULL; the law checks it */

    /* From laws/choice.h. None is set in a scenario that is only shown. */
    const struct ofcnet_law *law;
    const char *law_path; /* if the law is from a file */
    void *law_library;
    bool ignores_coupling; /* it is set, and this law is the same under either */
};

extern const struct schema control_schema;

/* Does this value of control.law name a file? */
bool law_is_file(const char *name);
bool law_is_python(const char *name);

/* These read members that a law of interface version 1 lacks. */
bool law_needs_lines_for_limits(const struct ofcnet_law *law);
unsigned law_unwatched_values(const struct ofcnet_law *law);

/* The gain of that name which a scenario may set; NULL if the law has none. */
const struct ofcnet_gain *law_find_gain(const struct ofcnet_law *law, const char *name);
