/*
 * DC lines become a fixed load at each converter's bus, negative where it feeds the grid.
 * Voltages are in kV, currents in kA and resistances in ohms, so that powers come out in MW.
 */
#include "common/model/grid.h"
#include "readers/psse/sections.h"

#define AMPERES_PER_KA 1000
#define KW_PER_MW 1000

/* A six-pulse bridge's DC voltage at no load and no delay, over its AC voltage: 3 sqrt(2) / pi. */
#define BRIDGE_GAIN (3 * M_SQRT2 / M_PI)

#define BRIDGE_LAYOUT "IB N ANGMX ANGMN RC XC EBAS TR TAP"

enum {
    MOST_TERMINALS = 100
};

enum control_mode { /* MDC */
    BLOCKED,
    HOLDS_POWER,
    HOLDS_CURRENT,
};

/* A line-commutated converter. */
struct bridge {
    size_t bus;
    double count;
    double largest_angle_rad;
    double smallest_angle_rad;
    double r_ohm;
    double x_ohm;
    double no_load_kv; /* at its stored tap and its bus's stored voltage */
};

static bool read_bridge(struct raw *raw, const char *layout, struct bridge *bridge)
{
    if (!raw_continue(raw, layout) || !raw_bus(raw, "IB", &bridge->bus))
        return false;
    bridge->count = raw_number(raw, "N", 1);
    bridge->largest_angle_rad = raw_number(raw, "ANGMX", 0) * RAD_PER_DEG;
    bridge->smallest_angle_rad = raw_number(raw, "ANGMN", 0) * RAD_PER_DEG;
    bridge->r_ohm = raw_number(raw, "RC", 0);
    bridge->x_ohm = raw_number(raw, "XC", 0);
    bridge->no_load_kv = bridge->count * BRIDGE_GAIN * raw_number(raw, "EBAS", 0) *
                         raw->source->buses[bridge->bus].voltage_pu * raw_number(raw, "TR", 1) /
                         raw_number(raw, "TAP", 1);
    return true;
}

/*
 * The current is positive at a rectifier and negative at an inverter. Both draw reactive power, at
 * a power factor that is the DC voltage over the no-load voltage. The tap changer is taken to keep
 * the firing or extinction angle within its limits.
 */
static void draw_by_bridge(struct raw *raw, const struct bridge *bridge, double kv, double ka)
{
    double inner_kv = kv + 2 * bridge->count * bridge->r_ohm * ka;
    double needed_kv = inner_kv + bridge->count * 3 / M_PI * bridge->x_ohm * fabs(ka);
    double cosine = fmin(fmax(needed_kv / bridge->no_load_kv, cos(bridge->largest_angle_rad)),
                         cos(bridge->smallest_angle_rad));
    double mw = inner_kv * ka;
    case_add_dc_terminal(raw->source, bridge->bus, -mw,
                         -fabs(mw) * tan(acos(cosine * inner_kv / needed_kv)));
}

/* The current at which (kv + ohm * current) * current is this power; NaN if there is none. */
static double current_ka(double mw, double kv, double ohm)
{
    return 2 * mw / (kv + sqrt(kv * kv + 4 * ohm * mw));
}

static bool check_current(struct raw *raw, double kv, double ka)
{
    return (kv > 0 && isfinite(ka)) ||
           fail(raw->error, "the line cannot carry its setpoint at a DC voltage of %.6g kV", kv);
}

static bool leave_out(struct raw *raw, const struct record_text *name)
{
    remark(&raw->source->remarks, IDLE_DC_LINE_REMARK, "%s", name->letters);
    return true;
}

/*
 * VSCHD is the inverter's voltage plus RCOMP times the current. A power is the rectifier's if
 * SETVL is positive, and the inverter's if it is negative.
 */
bool raw_read_two_terminal_line(struct raw *raw)
{
    int mode = 0;
    if (!raw_lay_out(raw, "'NAME MDC RDC SETVL VSCHD VCMOD RCOMP") ||
        !raw_code(raw, "MDC", BLOCKED, HOLDS_CURRENT, BLOCKED, &mode))
        return false;
    struct record_text name = record_text(&raw->records.record, 0);
    double line_ohm = raw_number(raw, "RDC", 0);
    double compounding_ohm = raw_number(raw, "RCOMP", 0);
    double setpoint = raw_number(raw, "SETVL", 0);
    double scheduled_kv = raw_number(raw, "VSCHD", 0);
    double ka = mode == HOLDS_CURRENT ? fabs(setpoint) / AMPERES_PER_KA
                                      : current_ka(fabs(setpoint), scheduled_kv,
                                                   (setpoint > 0 ? line_ohm : 0) - compounding_ohm);
    double inverter_kv = scheduled_kv - compounding_ohm * ka;

    struct bridge rectifier;
    struct bridge inverter;
    if ((mode != BLOCKED && !check_current(raw, scheduled_kv, ka)) ||
        !read_bridge(raw, BRIDGE_LAYOUT, &rectifier) || !read_bridge(raw, BRIDGE_LAYOUT, &inverter))
        return false;
    if (mode == BLOCKED || !case_bus_is_live(raw->source, rectifier.bus) ||
        !case_bus_is_live(raw->source, inverter.bus))
        return leave_out(raw, &name);
    draw_by_bridge(raw, &rectifier, inverter_kv + line_ohm * ka, ka);
    draw_by_bridge(raw, &inverter, inverter_kv, -ka);
    return true;
}

/* A converter of a multi-terminal line. */
struct terminal {
    struct bridge bridge;
    double setpoint; /* kV if it holds the voltage; else MW or amperes, negative at an inverter */
    bool holds_voltage;
    bool is_on_negative_pole;
};

/* The converter that holds a pole's voltage carries what the others leave. */
static bool draw_by_pole(struct raw *raw, const struct terminal *terminals, int count, int mode,
                         bool is_negative)
{
    const struct terminal *holder = NULL;
    for (int i = 0; i < count; i++)
        if (terminals[i].is_on_negative_pole == is_negative && terminals[i].holds_voltage)
            holder = &terminals[i];

    double kv = holder ? fabs(holder->setpoint) : 0;
    double total_ka = 0;
    for (int i = 0; i < count; i++) {
        if (terminals[i].is_on_negative_pole != is_negative || &terminals[i] == holder)
            continue;
        double ka = terminals[i].setpoint / (mode == HOLDS_CURRENT ? AMPERES_PER_KA : kv);
        if (!check_current(raw, kv, ka))
            return false;
        draw_by_bridge(raw, &terminals[i].bridge, kv, ka);
        total_ka += ka;
    }
    if (holder)
        draw_by_bridge(raw, &holder->bridge, kv, -total_ka);
    return true;
}

bool raw_read_multi_terminal_line(struct raw *raw)
{
    int count = 0;
    int bus_count = 0;
    int link_count = 0;
    int mode = 0;
    if (!raw_lay_out(raw, "'NAME NCONV NDCBS NDCLN MDC VCONV VCMOD VCONVN") ||
        !raw_code(raw, "NCONV", 0, MOST_TERMINALS, 0, &count) ||
        !raw_code(raw, "NDCBS", 0, MOST_TERMINALS, 0, &bus_count) ||
        !raw_code(raw, "NDCLN", 0, MOST_TERMINALS, 0, &link_count) ||
        !raw_code(raw, "MDC", BLOCKED, HOLDS_CURRENT, BLOCKED, &mode))
        return false;
    struct record_text name = record_text(&raw->records.record, 0);
    double positive_holder = raw_number(raw, "VCONV", 0);
    double negative_holder = raw_number(raw, "VCONVN", 0);

    struct terminal terminals[MOST_TERMINALS];
    for (int i = 0; i < count; i++) {
        struct terminal *terminal = &terminals[i];
        if (!read_bridge(raw, BRIDGE_LAYOUT " TPMX TPMN TSTP SETVL DCPF MARG CNVCOD",
                         &terminal->bridge))
            return false;
        terminal->setpoint = raw_number(raw, "SETVL", 0);
        terminal->is_on_negative_pole = raw_number(raw, "CNVCOD", 1) < 0;
        terminal->holds_voltage =
            raw_number(raw, "IB", 0) ==
            (terminal->is_on_negative_pole ? negative_holder : positive_holder);
    }
    for (int i = 0; i < bus_count + link_count; i++)
        if (!raw_continue(raw, "IDC"))
            return false;
    if (mode == BLOCKED)
        return leave_out(raw, &name);
    remark(&raw->source->remarks, "the links of multi-terminal DC lines have no losses", "%s",
           name.letters);
    return draw_by_pole(raw, terminals, count, mode, false) &&
           draw_by_pole(raw, terminals, count, mode, true);
}

/* A voltage-source converter. */
struct converter {
    size_t bus;
    int type;
    int mode;
    double dc_setpoint; /* kV, or the MW that it feeds into its bus */
    double ac_setpoint; /* a voltage or a power factor */
    double fixed_loss_kw;
    double loss_kw_per_a;
    double least_loss_kw;
};

enum {
    VSC_HOLDS_DC_VOLTAGE = 1, /* TYPE */
    VSC_HOLDS_POWER,
    VSC_HOLDS_AC_VOLTAGE = 1, /* MODE */
    VSC_HOLDS_POWER_FACTOR,
};

static bool read_converter(struct raw *raw, struct converter *converter)
{
    if (!raw_continue(raw, "IBUS TYPE MODE DCSET ACSET ALOSS BLOSS MINLOSS") ||
        !raw_bus(raw, "IBUS", &converter->bus) ||
        !raw_code(raw, "TYPE", 0, VSC_HOLDS_POWER, 0, &converter->type) ||
        !raw_code(raw, "MODE", 1, VSC_HOLDS_POWER_FACTOR, 1, &converter->mode))
        return false;
    converter->dc_setpoint = raw_number(raw, "DCSET", 0);
    converter->ac_setpoint = raw_number(raw, "ACSET", 1);
    converter->fixed_loss_kw = raw_number(raw, "ALOSS", 0);
    converter->loss_kw_per_a = raw_number(raw, "BLOSS", 0);
    converter->least_loss_kw = raw_number(raw, "MINLOSS", 0);
    if (converter->mode == VSC_HOLDS_POWER_FACTOR &&
        (converter->ac_setpoint == 0 || fabs(converter->ac_setpoint) > 1))
        return fail(raw->error, "ACSET is %.10g, which is no power factor", converter->ac_setpoint);
    return true;
}

static double loss_mw(const struct converter *converter, double ka)
{
    return fmax(converter->fixed_loss_kw + converter->loss_kw_per_a * fabs(ka) * AMPERES_PER_KA,
                converter->least_loss_kw) /
           KW_PER_MW;
}

static void feed_by_converter(struct raw *raw, const struct converter *converter, double mw)
{
    bool has_factor = converter->mode == VSC_HOLDS_POWER_FACTOR;
    case_add_dc_terminal(raw->source, converter->bus, mw,
                         has_factor ? mw * tan(acos(converter->ac_setpoint)) : 0);
}

bool raw_read_vsc_line(struct raw *raw)
{
    if (!raw_lay_out(raw, "'NAME MDC RDC"))
        return false;
    struct record_text name = record_text(&raw->records.record, 0);
    bool is_in_service = raw_number(raw, "MDC", 1) != 0;
    double line_ohm = raw_number(raw, "RDC", 0);
    struct converter ends[2];
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        if (!read_converter(raw, &ends[i]))
            return false;
        is_in_service &= ends[i].type != 0 && case_bus_is_live(raw->source, ends[i].bus);
    }
    if (!is_in_service)
        return leave_out(raw, &name);
    if (ends[0].type == ends[1].type)
        return fail(raw->error, "one converter must have TYPE 1, and the other TYPE 2");

    /* The current flows towards the converter that holds its power, whose loss depends on it. */
    const struct converter *holder = &ends[ends[0].type == VSC_HOLDS_DC_VOLTAGE ? 0 : 1];
    const struct converter *other = &ends[ends[0].type == VSC_HOLDS_DC_VOLTAGE ? 1 : 0];
    double kv = holder->dc_setpoint;
    double ka =
        current_ka(other->dc_setpoint + loss_mw(other, other->dc_setpoint / kv), kv, -line_ohm);
    if (!check_current(raw, kv, ka))
        return false;
    feed_by_converter(raw, holder, -kv * ka - loss_mw(holder, ka));
    feed_by_converter(raw, other, other->dc_setpoint);
    return true;
}
