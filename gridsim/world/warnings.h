/* Sentences that say why a run's numbers cannot be taken at face value. */
#pragma once

#include "gridsim/world/world.h"

/* Each cause adds one sentence at most, and there are fewer causes than this. */
enum {
    MOST_WARNINGS = 16
};

struct warnings {
    struct error sentences[MOST_WARNINGS];
    size_t count;
};

PRINTF_LIKE(2) void warnings_add(struct warnings *warnings, const char *format, ...);

/* Both as the list "warnings" of an object. */
void warnings_write(struct json_writer *writer, const struct warnings *warnings);
void warnings_read(const cJSON *object, struct warnings *warnings);

/* Adds what is wrong at this tick. After a divergence the state means nothing, so it adds none. */
void warn_of_present(struct warnings *warnings, const struct world *world);

/* Adds that some agents were told of faults which they have not promised to apply. */
void warn_of_unapplied_faults(struct warnings *warnings, const struct world *world);

/* For a run whose frequency ends this far off: adds any bias of the sensors, as a likely cause. */
void warn_of_bias(struct warnings *warnings, const struct world *world, double error_hz);
