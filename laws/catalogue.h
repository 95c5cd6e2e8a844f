/* The laws that are built in. laws/meson.build lists them. */
#pragma once

#include "common/model/control.h"

/* Each list ends with NULL. The first of all the laws is the default. */
extern const struct ofcnet_law *const built_in_laws[];

/* An agent of release 1 insists on the gains of these laws, whichever law it runs. */
extern const struct ofcnet_law *const release_1_laws[];

/* NULL if there is none of that name. */
const struct ofcnet_law *law_find(const char *name, enum coupling coupling);

/* A gain's name, range and help as a row for the JSON reader. */
struct field gain_as_field(const struct ofcnet_gain *gain);

/* Writes what the laws add to the JSON Schema of a scenario's "control", into an open object. */
void laws_describe(struct json_writer *writer);
