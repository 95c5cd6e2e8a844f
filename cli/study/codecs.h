/* The kinds of value in a study file that the JSON reader does not know by itself. */
#pragma once

#include "common/json/schema.h"

extern const struct codec name_codec;   /* const char *, fit to be part of a file name */
extern const struct codec prose_codec;  /* const char *, one line */
extern const struct codec names_codec;  /* struct names */
extern const struct codec object_codec; /* const cJSON *, any object */
extern const struct codec source_codec; /* const cJSON *, a scenario or its path */
