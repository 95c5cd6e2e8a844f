/* A small scenario for the targets that need a grid. It is made once and kept. */
#pragma once

#include <string.h>

#include "common/json/parse.h"
#include "laws/choice.h"

static inline const struct scenario *triangle(void)
{
    static const char text[] =
        "{\"grid\": {\"base_mva\": 1, \"buses\": [{\"id\": 1}, {\"id\": 2}, {\"id\": 3, "
        "\"load_mw\": 2}],"
        " \"lines\": [{\"from\": 1, \"to\": 2, \"x_pu\": 0.1}, {\"from\": 2, \"to\": 3, \"x_pu\": "
        "0.1},"
        " {\"from\": 3, \"to\": 1, \"x_pu\": 0.1}, {\"from\": 3, \"to\": 2, \"x_pu\": 0.2}],"
        " \"units\": [{\"name\": \"A\", \"bus\": 1, \"kind\": \"gfm\", \"p0_mw\": 1, \"min_mw\": 0,"
        " \"max_mw\": 2, \"droop_mw_per_hz\": 10, \"cost\": 1}, {\"name\": \"B\", \"bus\": 2,"
        " \"kind\": \"gfl\", \"p0_mw\": 1, \"min_mw\": 0, \"max_mw\": 2, \"droop_mw_per_hz\": 10,"
        " \"cost\": 2}]}, \"line_limits\": [{\"line\": \"1-3\", \"max_mw\": 1}]}";
    static struct scenario *scenario;
    struct error error;
    if (!scenario)
        scenario = scenario_with_law(scenario_from_json(json_parse(text, strlen(text), &error),
                                                        "triangle", NULL, NULL, &error),
                                     NULL, &error);
    return scenario;
}
