/* The scenario behind the library's handle. */
#pragma once

#include "common/model/scenario.h"
#include "ofcnet/ofcnet.h"

struct ofcnet_scenario {
    struct scenario *scenario;
    const struct ofcnet_law *own_law; /* that the program supplied, or NULL */
    struct buffer text;
};

/* A scenario for a simulation to own. NULL only if the file of its law has gone bad. */
struct scenario *handle_copy_scenario(const struct ofcnet_scenario *handle, struct error *error);
