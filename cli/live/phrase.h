/* Plain words, such as "delay 200ms on link 3-18", as an event. */
#pragma once

#include <cjson/cJSON.h>

#include "common/base/error.h"
#include "common/base/options.h"

/* Checks the wording only: gridsim checks the event against its grid. NULL on failure. */
cJSON *phrase_to_event(const struct word_list *words, struct error *error);
