/* Events as JSON. docs/formats.md lists them. */
#pragma once

#include "common/json/schema.h"
#include "common/model/event.h"

/* These need `grid` in their `struct reading`. */
extern const struct schema event_schema;

/* The bodies of three kinds of event, which a scenario also uses as overrides from the start. */
extern const struct schema link_change_schema;
extern const struct schema path_change_schema;
extern const struct schema noise_change_schema;

/* Reading cannot check this, since it depends on the tick. */
bool event_check_delays(const struct event *event, double tick_ms, struct error *error);
