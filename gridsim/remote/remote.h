/*
 * gridsim's way to a plant outside the process: another simulator, or Modbus devices. A scenario
 * only names the kind of plant. Where that is, and whether it may be written to, come from
 * gridsim's command line alone, and the library holds none of this code.
 */
#pragma once

#include <netinet/in.h>

#include "common/net/service.h"
#include "gridsim/remote/options.h"
#include "gridsim/world/warnings.h"

struct remote {
    /* The caller sets these. */
    const struct remote_options *options;
    struct service *service;
    double speed;
    bool lockstep;
    double wait_s; /* for an external plant's first answer */

    struct in_addr plant_host;
    int plant_port;
    const struct device_list *devices; /* NULL unless the plant is modbus */
    bool *is_cut_off;  /* by bus: a device that it reads is lost; the modbus plant keeps this */
    bool *was_cut_off; /* by bus: at any time */
    bool *is_steered;  /* by bus: its agent's setpoints are arriving */
};

/*
 * Checks the options against the scenario's plant, reads the file of devices, and attaches the
 * plant to the scenario, which owns the memory. The plant is first contacted by world_create().
 */
bool remote_attach(struct remote *remote, struct scenario *scenario, struct error *error);

/*
 * After each step of the plant: blinds the agents of lost devices, lets the others see, and notes
 * which agents have fallen silent.
 */
void remote_update_world(struct remote *remote, struct world *world);

/* Adds what a reader of the run's results must know about the devices. */
void remote_warn(const struct remote *remote, const struct grid *grid, struct warnings *warnings);
