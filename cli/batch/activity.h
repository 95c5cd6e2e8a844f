/*
 * Shows on a terminal that one piece of work is going on, once it has taken a while. A thread of
 * its own draws the line, so the work may sit in a solver, or on a slow disk.
 */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>

/* A zeroed one takes every call, and shows nothing. The members are private. */
struct activity {
    _Atomic double share;
    const char *_Atomic label;
    _Atomic double start_s;
    bool has_thread;
    pthread_t thread;
    sem_t is_over;
};

/* `label` is such as "Simulating", and must outlast the activity. */
void activity_start(struct activity *activity, const char *label);

/* `share` is of this step, from 0 to 1. Without it, the line shows only the time that has passed.
 */
void activity_advance(struct activity *activity, double share);

/* Goes on to another step of the work. */
void activity_change(struct activity *activity, const char *label);

/* Leaves nothing on the terminal. Call it before printing a result. */
void activity_end(struct activity *activity);
