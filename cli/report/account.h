/* The words and tables of a recording's report. */
#pragma once

#include "cli/record/recording.h"

/* Each appends to a page that is open. The recording has been scanned. */
void account_outcome(const struct recording *recording, struct buffer *page);
void account_units(const struct recording *recording, struct buffer *page);
void account_events(const struct recording *recording, struct buffer *page);
