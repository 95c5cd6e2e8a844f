/* The words and tables of a recording's report. */
#pragma once

#include "lib/recording/recording.h"

/* Each appends to a page that is open. The recording has been scanned. */
void write_outcome_section(const struct recording *recording, struct buffer *page);
void write_units_section(const struct recording *recording, struct buffer *page);
void write_events_section(const struct recording *recording, struct buffer *page);
