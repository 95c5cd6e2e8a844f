/* Remarks on input that is valid, but will not do what its author probably expects. */
#pragma once

#include "common/model/scenario.h"

/* True if there is a remark on this event, and then `note` holds it. */
bool note_on_event(const struct scenario *scenario, const struct event *event, struct error *note);

/* Logs the remarks on a whole scenario. `has_end` is false if its duration will be ignored. */
void notes_log(const struct scenario *scenario, bool has_end);
