/*
 * A unit, or the inverter that stands for a bus's injection, on the AC and EMT plants. A step goes:
 *
 *     device_control()    the controls act on the last step's voltage and current
 *     device_source()     the Norton current for the network's solution
 *     device_update()     takes the new voltage
 *
 * Powers, currents and impedances are in the grid's per unit unless a comment says otherwise.
 */
#pragma once

#include "common/model/grid.h"
#include "gridsim/plant/devices/converter.h"

/* R over X of an inverter's coupling reactor. */
#define COUPLING_R_OVER_X 0.05

struct grid_forming {
    double emf_pu;
    phasor slow_current; /* without its transients, in the EMF's frame */
    double power_share;
    double damping_share;
};

struct grid_following {
    double pll_integral_rad_s;
    double pll_output_hz;
    double voltage_pu;     /* filtered */
    double reactive_power; /* that it aims for */
    phasor own_current;    /* in the PLL's frame */
    double output_share;
    double frequency_share;
    double voltage_share;
    double current_share;
    double reactive_share;
};

/* The two rotor windings of an axis, as the voltages that their fluxes induce. */
struct axis {
    double transient;
    double damper;
};

/* All on the machine's own rating. */
struct machine {
    struct axis d;
    struct axis q;
    phasor own_emf;      /* subtransient, in the rotor's frame: the q axis is real */
    double exciter_bias; /* the voltage error that sustains the starting field */
    double exciter_lag;
    double field;
    double stator_loss; /* at the start; the governor's reference makes it up */
    double valve;
    double reheater;
};

/* How a device meets its bus. */
enum port {
    PORT_CURRENT,   /* `source` is the current that it feeds in */
    PORT_EMF,       /* `source` is a voltage behind `coupling` */
    PORT_CONVERTER, /* `converter` is behind `coupling` */
};

struct device {
    const struct unit *unit;
    const struct stepping *stepping;
    size_t bus;
    enum port port;
    double rating;
    double droop_per_hz;
    double held_voltage_pu;      /* by a grid-forming unit or a machine; volt-var centres on it */
    double held_reactive_power;  /* by a grid-following unit, at that voltage */
    double least_reactive_power; /* under volt-var */
    double most_reactive_power;
    double ordered_power; /* its total setpoint */
    bool is_running;

    double frequency_hz; /* the deviation that its droop acts on */
    double angle_rad;    /* of its own frame: the EMF, the PLL or the rotor's q axis */
    phasor direction;    /* the same as a unit phasor */
    phasor source;
    phasor current; /* into the bus */
    struct branch coupling;
    struct converter converter;
    union {
        struct grid_forming forming;
        struct grid_following following;
        struct machine machine;
    };
};

/* What differs between the kinds of unit. */
struct device_model {
    phasor (*impedance)(const struct unit *unit);         /* of `coupling`, on the unit's rating */
    void (*start)(struct device *device, phasor voltage); /* in the steady state of its `current` */
    void (*control)(struct device *device, phasor voltage);
    double (*fastest_loop_rad_s)(const struct unit *unit, double rating_mva);
};

extern const struct device_model grid_forming_model;
extern const struct device_model grid_following_model;
extern const struct device_model machine_model;

/* The speed of a unit's quickest loop, against an infinite bus. */
double unit_fastest_loop_rad_s(const struct unit *unit, double rating_mva, bool has_transients);

/* Leaves it stopped, and without the rating that it needs to start. */
void device_init(struct device *device, const struct unit *unit, size_t bus, double base_mva,
                 const struct stepping *stepping);

/* Connects it in phase with `voltage`, already feeding `current`. */
void device_start(struct device *device, phasor voltage, phasor current, double frequency_hz);
void device_stop(struct device *device);

/* Gives a running inverter another rating, with no jump in its current. */
void device_rerate(struct device *device, double rating, phasor voltage);

/* See branch_restart() and branch_turn(). */
void device_restart(struct device *device);
void device_turn(struct device *device, phasor turn);

/* Its Norton admittance, which is constant until it is rerated. */
phasor device_admittance(const struct device *device);

void device_control(struct device *device, phasor voltage);
phasor device_source(struct device *device);
void device_update(struct device *device, phasor voltage, double carry);

/* For the models. */
phasor inverter_impedance(const struct unit *unit);
void device_point(struct device *device, double angle_rad);
