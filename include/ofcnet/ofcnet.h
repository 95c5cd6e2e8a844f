/*
 * libofcnet: the engine of `ofcnet sim` and `ofcnet optimum`, for programs. Build with
 * `pkg-config --cflags --libs ofcnet`. docs/library.md has an example.
 *
 * The library prints nothing and ignores the locale. Threads may work at once, each with scenarios
 * and simulations of its own. Only running out of memory ends the process.
 *
 * A text that a function hands out belongs to the scenario or simulation that was asked, and lasts
 * until that one hands out another text or is destroyed. Later releases add members to the end
 * of ofcnet_state, and never change the structs that the caller allocates.
 */
#pragma once

#include "law.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A run that diverges and an optimum that is infeasible are results, and no errors. */
enum ofcnet_status {
    OFCNET_OK,
    OFCNET_BAD_INPUT, /* a file, a setting, an event or a law is wrong; nothing has changed */
    OFCNET_FAILED     /* valid input, but the plant has no operating point or a solver gave up */
};

enum {
    OFCNET_MESSAGE_SIZE = 1024
};

/* Filled in when a function does not return OFCNET_OK. Every function accepts NULL for it. */
struct ofcnet_error {
    enum ofcnet_status status;
    char message[OFCNET_MESSAGE_SIZE]; /* one line of UTF-8: the file, the place and the cause */
};

/* Such as "0.1.0". */
OFCNET_EXPORT const char *ofcnet_version(void);

/* ---- Scenarios. */

struct ofcnet_scenario;

/* What to change about a scenario. A zeroed struct, or NULL in its place, changes nothing. */
struct ofcnet_changes {
    const char *const *settings;  /* KEY=VALUE, as for --set; at most 128, and then NULL */
    const struct ofcnet_law *law; /* in place of control.law; it must outlive all that uses it */
};

/* `name` is a file, or the name of a scenario that comes with ofcnet. */
OFCNET_EXPORT enum ofcnet_status ofcnet_scenario_load(const char *name,
                                                      const struct ofcnet_changes *changes,
                                                      struct ofcnet_scenario **scenario,
                                                      struct ofcnet_error *error);

/* The same from JSON, in which paths are relative to the working folder. */
OFCNET_EXPORT enum ofcnet_status ofcnet_scenario_parse(const char *json,
                                                       const struct ofcnet_changes *changes,
                                                       struct ofcnet_scenario **scenario,
                                                       struct ofcnet_error *error);

/*
 * Applies all of the changes or none. Simulations that exist already are not affected. A law that
 * the program supplied stays until another is supplied or control.law is set.
 */
OFCNET_EXPORT enum ofcnet_status ofcnet_scenario_change(struct ofcnet_scenario *scenario,
                                                        const struct ofcnet_changes *changes,
                                                        struct ofcnet_error *error);

/* The scenario as it stands, with its grid and series in place, and a supplied law by its name. */
OFCNET_EXPORT const char *ofcnet_scenario_json(struct ofcnet_scenario *scenario);

/*
 * A line for each input that is valid but will not act as written, such as a delay that is rounded.
 */
OFCNET_EXPORT const char *ofcnet_scenario_notes(struct ofcnet_scenario *scenario);

/* Gives the JSON of `ofcnet optimum --json`. */
OFCNET_EXPORT enum ofcnet_status ofcnet_scenario_optimum(struct ofcnet_scenario *scenario,
                                                         const char **json,
                                                         struct ofcnet_error *error);

/* Accepts NULL. */
OFCNET_EXPORT void ofcnet_scenario_destroy(struct ofcnet_scenario *scenario);

/* ---- Simulations. */

struct ofcnet_simulation;

/* The grid at the latest tick. Buses, units and lines are in the order of the grid's file. */
struct ofcnet_state {
    int64_t tick; /* -1 before the first step */
    double time_s;
    double nominal_hz;
    bool has_diverged; /* the run is over, the summary says why, and the arrays mean nothing */

    size_t bus_count;
    const int *bus_ids;
    const double *frequency_hz; /* the deviation from nominal; 0 at a dead bus */
    const double *voltage_pu;
    const double *angle_deg;
    const double *injection_mw; /* generation that events have added */
    const double *mu;           /* the agent's: minus its price; NaN where there is no agent */
    const bool *bus_is_live;

    size_t unit_count;
    const char *const *unit_names;
    const double *setpoint_mw; /* the change from the operating point */
    const double *output_mw;   /* this and the limits are totals */
    const double *min_mw;
    const double *max_mw;
    const double *reactive_mvar;
    const bool *unit_is_online;

    size_t line_count;
    const char *const *line_names;
    const double *flow_mw; /* the total, from the bus that the name gives first */
    const bool *line_is_closed;

    double tick_s;
    int64_t last_tick;       /* at the scenario's duration */
    int64_t telemetry_ticks; /* the scenario's telemetry_ms, in ticks */
};

/* Starts at rest, before the first tick. It keeps its own copy of the scenario. */
OFCNET_EXPORT enum ofcnet_status ofcnet_simulation_create(const struct ofcnet_scenario *scenario,
                                                          struct ofcnet_simulation **simulation,
                                                          struct ofcnet_error *error);

/* Runs the next tick; the first is tick 0. False, having done nothing, once the run is over. */
OFCNET_EXPORT bool ofcnet_simulation_step(struct ofcnet_simulation *simulation);

/* Asks for a copy of one of the state's members or arrays at each tick that is recorded. */
struct ofcnet_trace {
    const void *source;
    size_t size; /* in bytes */
    void *next;  /* where the next copy goes; each copy moves it on by `size` */
};

/*
 * Runs this many ticks, or fewer if the run ends, and returns how many of them it recorded. Those
 * are the ticks of the telemetry: each multiple of telemetry_ticks, and last_tick. A whole run thus
 * needs room for last_tick / telemetry_ticks + 2 copies. A tick that diverges is not recorded.
 */
OFCNET_EXPORT size_t ofcnet_simulation_run(struct ofcnet_simulation *simulation, size_t tick_count,
                                           struct ofcnet_trace *traces, size_t trace_count);

/*
 * Takes an event as a scenario writes it, such as {"inject": {"bus": 4, "mw": 5}}. It happens at
 * the next tick, or at its "at_s" if that is later. As for any live command, it can name no file.
 */
OFCNET_EXPORT enum ofcnet_status ofcnet_simulation_apply(struct ofcnet_simulation *simulation,
                                                         const char *event_json,
                                                         struct ofcnet_error *error);

/* A line if the event that was last taken will not act as written; else an empty text. */
OFCNET_EXPORT const char *ofcnet_simulation_note(const struct ofcnet_simulation *simulation);

/* The struct and its arrays stay in place for as long as the simulation; each step updates them. */
OFCNET_EXPORT const struct ofcnet_state *
ofcnet_simulation_state(const struct ofcnet_simulation *simulation);

/* The JSON of `ofcnet sim --json`, for the run so far. Asking does not affect the run. */
OFCNET_EXPORT const char *ofcnet_simulation_summary(struct ofcnet_simulation *simulation);

/* Accepts NULL. */
OFCNET_EXPORT void ofcnet_simulation_destroy(struct ofcnet_simulation *simulation);

#ifdef __cplusplus
}
#endif
