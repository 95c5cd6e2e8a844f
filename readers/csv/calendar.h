/* Makes a file's dates run on evenly, where its calendar or its clock jumps. */
#pragma once

#include "readers/csv/samples.h"

struct calendar {
    int typical_year; /* 0, or the year into which every date has been moved */
    size_t clock_changes;
};

/* The samples must be oldest first. Their `offset_s` keeps the way back to the file's clock. */
struct calendar calendar_straighten(struct samples *samples, const struct layout *layout);

/* Moves a date and time as the samples were. It falls at most half a year before `after_s`. */
double calendar_place(const struct calendar *calendar, double local_s, double after_s);
