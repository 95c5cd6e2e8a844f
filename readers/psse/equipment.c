/* The records of a RAW file that take one line: buses, loads, shunts, generators and lines. */
#include <complex.h>

#include "readers/psse/raw.h"
#include "readers/psse/sections.h"

/* PSS/E's default for a generator's limits. Other programs write 9900 or 10000 to the same end. */
#define NO_LIMIT 9999
#define SMALLEST_PLACEHOLDER 9900

/* The limit, over its output, of a generator that has neither a real PT nor a real MBASE. */
#define ASSUMED_HEADROOM 1.25

#define HIGHEST_VOLTAGE_PU 5

enum wind_mode {
    WIND_LIMITS_BY_POWER_FACTOR = 2,
    WIND_FIXED_POWER_FACTOR,
};

static bool read_status(struct raw *raw, bool *is_in_service)
{
    int status = 0;
    if (!raw_code(raw, "STAT", 0, 1, 1, &status))
        return false;
    *is_in_service = status == 1;
    return true;
}

bool raw_read_bus(struct raw *raw)
{
    if (!raw_lay_out(raw, "I 'NAME BASKV IDE AREA ZONE OWNER VM VA"))
        return false;
    struct case_bus bus = {
        .base_kv = raw_number(raw, "BASKV", 0),
        .voltage_pu = raw_number(raw, "VM", 1),
        .angle_deg = raw_number(raw, "VA", 0),
    };
    if (bus.voltage_pu < 0 || bus.voltage_pu > HIGHEST_VOLTAGE_PU)
        return fail(raw->error, "VM is %.10g, which is no voltage in per unit", bus.voltage_pu);
    raw->highest_bus_id = fmax(raw->highest_bus_id, raw_number(raw, "I", 0));
    return case_add_bus(raw->source, raw_number(raw, "I", 0), raw_number(raw, "IDE", BUS_PQ), bus,
                        raw->error);
}

static double complex power_of(const struct raw *raw, const char *active, const char *reactive)
{
    return raw_number(raw, active, 0) + I * raw_number(raw, reactive, 0);
}

/*
 * A grid's loads have constant power, and its shunts constant impedance. Constant current lies
 * halfway: V = V0 / 2 + V^2 / (2 V0) has the right value and slope at the stored voltage V0.
 */
bool raw_read_load(struct raw *raw)
{
    size_t index = 0;
    bool is_in_service = false;
    if (!raw_lay_out(raw, "I 'ID STAT AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT@33 "
                          "DGENP@34 DGENQ@34 DGENF@34") ||
        !raw_bus(raw, "I", &index) || !read_status(raw, &is_in_service))
        return false;
    struct remarks *remarks = &raw->source->remarks;
    struct case_bus *bus = &raw->source->buses[index];
    if (!is_in_service) {
        remark(remarks, "loads out of service are left out", "at bus %d", bus->id);
        return true;
    }

    double stored_pu = bus->voltage_pu > 0 ? bus->voltage_pu : 1;
    double complex current = power_of(raw, "IP", "IQ");
    double complex admittance = conj(power_of(raw, "YP", "YQ")); /* YQ is negative if inductive */
    double complex generation =
        raw_number(raw, "DGENF", 0) != 0 ? power_of(raw, "DGENP", "DGENQ") : 0;
    raw->source->has_zip_loads |= current != 0 || admittance != 0;
    if (current != 0)
        remark(remarks,
               "loads of constant current became half constant power and half shunt, which is "
               "exact at the stored voltage",
               "at bus %d", bus->id);
    if (admittance != 0)
        remark(remarks, "loads of constant admittance became shunts", "at bus %d", bus->id);
    if (generation != 0)
        remark(remarks, "distributed generation is taken off its load", "at bus %d", bus->id);

    double complex power = power_of(raw, "PL", "QL") + current * stored_pu / 2 - generation;
    admittance += current / (2 * stored_pu);
    bus->load_mw += creal(power);
    bus->load_mvar += cimag(power);
    bus->shunt_mw += creal(admittance);
    bus->shunt_mvar -= cimag(admittance);
    bus->demand_mw += creal(power + admittance * stored_pu * stored_pu);
    return true;
}

/* Both kinds of shunt give what they supply at 1 p.u., and one kind what it draws. */
static bool read_shunt(struct raw *raw, const char *layout, const char *supplied, const char *text)
{
    size_t index = 0;
    bool is_in_service = false;
    if (!raw_lay_out(raw, layout) || !raw_bus(raw, "I", &index) ||
        !read_status(raw, &is_in_service))
        return false;
    struct case_bus *bus = &raw->source->buses[index];
    if (is_in_service) {
        bus->shunt_mw += raw_number(raw, "GL", 0);
        bus->shunt_mvar += raw_number(raw, supplied, 0);
    } else {
        text = "shunts out of service are left out";
    }
    if (text)
        remark(&raw->source->remarks, text, "at bus %d", bus->id);
    return true;
}

bool raw_read_fixed_shunt(struct raw *raw)
{
    return read_shunt(raw, "I 'ID STAT GL BL", "BL", NULL);
}

bool raw_read_switched_shunt(struct raw *raw)
{
    return read_shunt(raw, "I 'ID@35 MODSW ADJM STAT VSWHI VSWLO SWREG NREG@35 RMPCT 'RMIDNT BINIT",
                      "BINIT", "switched shunts stay at BINIT");
}

/* A large machine may really have such a limit, but then it has the base to go with it. */
static bool is_placeholder(double limit, const struct case_generator *generator)
{
    return fabs(limit) == NO_LIMIT ||
           (fabs(limit) >= SMALLEST_PLACEHOLDER && fabs(limit) > generator->base_mva);
}

static void read_active_limits(struct raw *raw, struct case_generator *generator)
{
    struct remarks *remarks = &raw->source->remarks;
    generator->max_mw = raw_number(raw, "PT", NO_LIMIT);
    generator->min_mw = raw_number(raw, "PB", -NO_LIMIT);
    if (is_placeholder(generator->max_mw, generator)) {
        generator->max_mw = generator->mw < generator->base_mva ? generator->base_mva
                                                                : ASSUMED_HEADROOM * generator->mw;
        remark(
            remarks,
            "a PT such as 9999 is a placeholder, and became MBASE, or 1.25 PG if PG reaches that",
            "%s", generator->name);
    }
    if (is_placeholder(generator->min_mw, generator) && generator->min_mw < 0) {
        generator->min_mw = fmin(0, fmin(generator->mw, generator->max_mw));
        remark(remarks, "a PB such as -9999 is a placeholder, and became 0, or PG if that is lower",
               "%s", generator->name);
    }
    if (generator->max_mw < generator->min_mw) {
        double lower_mw = generator->max_mw;
        generator->max_mw = generator->min_mw;
        generator->min_mw = lower_mw;
        remark(remarks, "a PT below its PB changed places with it", "%s", generator->name);
    }
}

static void read_reactive_limits(const struct raw *raw, struct case_generator *generator)
{
    double max_mvar = raw_number(raw, "QT", NO_LIMIT);
    double min_mvar = raw_number(raw, "QB", -NO_LIMIT);
    generator->max_mvar = is_placeholder(max_mvar, generator) ? INFINITY : max_mvar;
    generator->min_mvar = is_placeholder(min_mvar, generator) ? -INFINITY : min_mvar;

    double mode = raw_number(raw, "WMOD", 0);
    double factor = raw_number(raw, "WPF", 1);
    if ((mode != WIND_LIMITS_BY_POWER_FACTOR && mode != WIND_FIXED_POWER_FACTOR) || factor == 0 ||
        fabs(factor) > 1)
        return;
    double mvar = generator->mw * tan(acos(factor));
    generator->max_mvar = mode == WIND_FIXED_POWER_FACTOR ? mvar : fabs(mvar);
    generator->min_mvar = mode == WIND_FIXED_POWER_FACTOR ? mvar : -fabs(mvar);
}

/* The setpoint of a generator that regulates another bus says nothing about its own. */
static void read_voltage(struct raw *raw, struct case_generator *generator)
{
    struct remarks *remarks = &raw->source->remarks;
    const struct case_bus *bus = &raw->source->buses[generator->bus];
    double regulated_id = raw_number(raw, "IREG", 0);
    bool is_remote = regulated_id != 0 && regulated_id != bus->id;
    generator->voltage_pu = is_remote ? bus->voltage_pu : raw_number(raw, "VS", 1);
    if (bus->type == BUS_PQ)
        remark(remarks, "generators at a load bus (IDE 1) run at their PG and QG", "%s",
               generator->name);
    else if (is_remote)
        remark(remarks, "generators that regulate another bus hold their own at its stored voltage",
               "%s", generator->name);
}

bool raw_read_generator(struct raw *raw)
{
    struct power_case *source = raw->source;
    size_t bus = 0;
    bool is_in_service = false;
    if (!raw_lay_out(raw, "I 'ID PG QG QT QB VS IREG NREG@35 MBASE ZR ZX RT XT GTAP STAT RMPCT "
                          "PT PB BASLOD@35 O1 F1 O2 F2 O3 F3 O4 F4 WMOD WPF") ||
        !raw_bus(raw, "I", &bus) || !read_status(raw, &is_in_service))
        return false;
    struct case_generator generator = {
        .bus = bus,
        .mw = raw_number(raw, "PG", 0),
        .mvar = raw_number(raw, "QG", 0),
        .base_mva = raw_number(raw, "MBASE", source->base_mva),
        .source_r_pu = raw_number(raw, "ZR", 0),
        .source_x_pu = raw_number(raw, "ZX", 1),
    };
    if (is_in_service && case_bus_is_live(source, bus)) {
        generator.name = raw_generator_name(&source->arena, source->buses[bus].id,
                                            record_text(&raw->records.record, 1).letters);
        read_active_limits(raw, &generator);
        read_reactive_limits(raw, &generator);
        read_voltage(raw, &generator);
        if (power_of(raw, "RT", "XT") != 0)
            remark(&source->remarks,
                   "step-up transformers within a generator's record (RT, XT) are left out", "%s",
                   generator.name);
    }
    return case_add_generator(source, generator, is_in_service, raw->error);
}

struct case_branch raw_branch(const struct raw *raw, size_t from, size_t to)
{
    return (struct case_branch){
        .from = from,
        .to = to,
        .tap = 1,
        .ratings_mva = {raw_number(raw, "RATE1", 0), raw_number(raw, "RATE2", 0),
                        raw_number(raw, "RATE3", 0)},
    };
}

static void add_line_shunt(struct power_case *source, size_t index, double complex admittance_pu)
{
    struct case_bus *bus = &source->buses[index];
    bus->shunt_mw += creal(admittance_pu) * source->base_mva;
    bus->shunt_mvar += cimag(admittance_pu) * source->base_mva;
    if (admittance_pu != 0)
        remark(&source->remarks,
               "the shunts at a line's ends became their buses', and stay when it trips",
               "at bus %d", bus->id);
}

/* A switching device is a line with fewer fields. A status of 2 means that it is stuck closed. */
static bool read_branch(struct raw *raw, const char *layout)
{
    size_t from = 0;
    size_t to = 0;
    int status = 0;
    if (!raw_lay_out(raw, layout) || !raw_bus(raw, "I", &from) || !raw_bus(raw, "J", &to) ||
        !raw_code(raw, "STAT", 0, 2, 1, &status))
        return false;
    struct case_branch branch = raw_branch(raw, from, to);
    branch.r_pu = raw_number(raw, "R", 0);
    branch.x_pu = raw_number(raw, "X", NAN);
    branch.b_pu = raw_number(raw, "B", 0);
    if (isnan(branch.x_pu))
        return fail(raw->error, "X is missing, and has no default");
    if (status != 0 && case_bus_is_live(raw->source, from) && case_bus_is_live(raw->source, to)) {
        add_line_shunt(raw->source, from, power_of(raw, "GI", "BI"));
        add_line_shunt(raw->source, to, power_of(raw, "GJ", "BJ"));
    }
    return case_add_branch(raw->source, branch, status != 0, raw->error);
}

bool raw_read_line(struct raw *raw)
{
    return read_branch(raw, "I J 'CKT R X B 'NAME@34 RATE1 RATE2 RATE3 " MORE_RATINGS
                            " GI BI GJ BJ STAT");
}

bool raw_read_switch(struct raw *raw)
{
    return read_branch(raw, "I J 'CKT X RATE1 RATE2 RATE3 " MORE_RATINGS " STAT");
}
