/* Compares the faults that an agent is told of with those that its hello says it applies. */
#pragma once

#include "common/wire/briefing.h"
#include "common/wire/messages.h"

/* The abilities that this briefing calls for. Links count only if messages go along them. */
unsigned abilities_needed(const struct briefing *briefing, bool uses_links);

/* Appends their names in a scenario, as in "links.jitter_ms, measurements.loss". */
void abilities_name(unsigned abilities, struct buffer *names);
