/*
 * Notices when the machine shapes a run on the wall clock: ticks that start late, setpoints that
 * miss their tick, and messages that are lost although nobody asked for that.
 */
#pragma once

#include "gridsim/daemon/attendance.h"
#include "gridsim/daemon/pacer.h"

enum symptom {
    SYMPTOM_LATE_SETPOINTS,
    SYMPTOM_OVERRUNS,
    SYMPTOM_LOST_MESSAGES,
    SYMPTOM_COUNT,
};

/* `bad` of `all` showed a symptom. */
struct tally {
    double bad;
    double all;
};

struct strain {
    const struct attendance *attendance;
    const struct pacer *pacer;
    struct link_count *links; /* by line end: what its agent had counted at the last look */
    struct tally totals[SYMPTOM_COUNT]; /* up to the last look */
    uint64_t looked_ms;
    int64_t looked_tick;
    int64_t strained_ticks;
    bool is_strained;
    struct error problem; /* the last that was found */
};

void strain_init(struct strain *strain, struct arena *arena, const struct attendance *attendance,
                 const struct pacer *pacer, uint64_t now_ms);

/* Call it at every tick. It looks every two seconds, and logs when the verdict changes. */
void strain_update(struct strain *strain, uint64_t now_ms);

/* Writes null while all is well, and otherwise the problem and its remedy. */
void strain_write(const struct strain *strain, struct json_writer *writer, const char *key);

/* Adds a warning if the whole run was strained, or any part of it. */
void strain_finish(struct strain *strain, struct warnings *warnings);
