/* All per-unit data are on the generator's MBASE. The layouts are those of PSS/E's model library.
 */
#include "readers/psse/models.h"

#include <string.h>

/* The inertia that stands for an infinite bus. */
#define ENDLESS_INERTIA_S 1e6

/* With Xl at X'', the damper winding would have no reactance of its own. */
#define LARGEST_LEAKAGE_SHARE 0.99
#define SMALLEST_REACTANCE_PU 0.01

static double parameter(const struct mapping *mapping, const char *name)
{
    return record_number(mapping->record, name, 0);
}

static void approximate(const struct mapping *mapping, const char *text)
{
    struct buffer whole = {0};
    buffer_printf(&whole, "%s: %s", mapping->model_name, text);
    remark(&mapping->source->remarks, whole.bytes, "%s", mapping->generator->name);
    buffer_release(&whole);
}

/* Real data often break Xl < X'' <= X' <= X a little, which ofcnet's machine needs. */
static void order_reactances(const struct mapping *mapping)
{
    struct machine_data *machine = mapping->generator->machine;
    struct axis_data *axes[] = {&machine->d, &machine->q};
    bool is_ordered = machine->subtransient_x_pu >= SMALLEST_REACTANCE_PU;
    machine->subtransient_x_pu = fmax(machine->subtransient_x_pu, SMALLEST_REACTANCE_PU);
    for (size_t i = 0; i < COUNT_OF(axes); i++) {
        is_ordered &= axes[i]->transient_x_pu >= machine->subtransient_x_pu &&
                      axes[i]->x_pu >= axes[i]->transient_x_pu;
        axes[i]->transient_x_pu = fmax(axes[i]->transient_x_pu, machine->subtransient_x_pu);
        axes[i]->x_pu = fmax(axes[i]->x_pu, axes[i]->transient_x_pu);
    }
    if (!is_ordered)
        approximate(mapping, "reactances are raised so that 0.01 <= X'' <= X' <= X");
    if (machine->leakage_x_pu >= machine->subtransient_x_pu) {
        machine->leakage_x_pu = LARGEST_LEAKAGE_SHARE * machine->subtransient_x_pu;
        approximate(mapping, "Xl is lowered to just below X''");
    }
}

/*
 * Every rotor is the round one with some windings missing, and a winding that is missing leaves
 * its reactance at the next one's. The classical machine has none: it is a constant voltage behind
 * the source impedance of the RAW file.
 */
static void map_rotor(const struct mapping *mapping)
{
    const struct record *record = mapping->record;
    struct machine_data *machine = mapping->generator->machine;
    struct axis_data *d = &machine->d;
    struct axis_data *q = &machine->q;
    d->x_pu = record_number(record, "Xd", fmax(mapping->generator->source_x_pu, 0));
    q->x_pu = record_number(record, "Xq", d->x_pu);
    d->transient_x_pu = record_number(record, "X'd", d->x_pu);
    q->transient_x_pu = record_number(record, "X'q", q->x_pu);
    d->transient_s = record_number(record, "T'do", d->transient_s);
    q->transient_s = record_number(record, "T'qo", q->transient_s);
    d->subtransient_s = record_number(record, "T''do", d->subtransient_s);
    q->subtransient_s = record_number(record, "T''qo", q->subtransient_s);
    machine->subtransient_x_pu = record_number(record, "X''d", d->transient_x_pu);
    machine->leakage_x_pu = record_number(record, "Xl", machine->subtransient_x_pu / 2);
    machine->r_pu = mapping->generator->source_r_pu;
    machine->inertia_s = parameter(mapping, "H");
    machine->damping_pu += parameter(mapping, "D");
    order_reactances(mapping);

    if (machine->inertia_s == 0) {
        machine->inertia_s = ENDLESS_INERTIA_S;
        approximate(mapping, "an H of 0 is an infinite bus, and became 1e6 s");
    }
    if (parameter(mapping, "S(1.0)") != 0 || parameter(mapping, "S(1.2)") != 0)
        approximate(mapping, "saturation is left out");
}

static void map_other_rotor(const struct mapping *mapping)
{
    map_rotor(mapping);
    approximate(mapping,
                "became a round rotor (GENROU) with its inertia, reactances and time constants");
}

static void map_sexs(const struct mapping *mapping)
{
    mapping->generator->machine->exciter = (struct exciter_data){
        .gain = parameter(mapping, "K"),
        .lead_s = parameter(mapping, "TA/TB") * parameter(mapping, "TB"),
        .lag_s = parameter(mapping, "TB"),
        .field_s = parameter(mapping, "TE"),
        .ceiling_pu = parameter(mapping, "EMAX"),
    };
    if (parameter(mapping, "EMIN") != -parameter(mapping, "EMAX"))
        approximate(mapping, "EMIN is taken as -EMAX");
}

static void map_other_exciter(const struct mapping *mapping)
{
    approximate(mapping, "replaced by ofcnet's default exciter (SEXS)");
}

/* A governor gives its droop R or its gain K, on the turbine's rating if it has one. */
static void map_droop(const struct mapping *mapping)
{
    struct case_generator *generator = mapping->generator;
    double gain = record_number(mapping->record, "K", 1 / parameter(mapping, "R"));
    double turbine_mw = parameter(mapping, "TRATE");
    if (gain == 0)
        generator->droop_mw_per_hz = NO_DROOP_MW_PER_HZ;
    else if (gain > 0 && isfinite(gain))
        generator->droop_mw_per_hz = gain * (turbine_mw > 0 ? turbine_mw : generator->base_mva) /
                                     mapping->source->nominal_hz;
    else
        approximate(mapping,
                    "gives no droop that ofcnet can use, so that of --droop-percent holds");
    if (parameter(mapping, "DBH") != 0 || parameter(mapping, "DBL") != 0)
        approximate(mapping, "the deadband is left out");
}

static void map_tgov1(const struct mapping *mapping)
{
    map_droop(mapping);
    mapping->generator->machine->governor = (struct governor_data){
        .valve_s = parameter(mapping, "T1"),
        .lead_s = parameter(mapping, "T2"),
        .lag_s = parameter(mapping, "T3"),
    };
    mapping->generator->machine->damping_pu += parameter(mapping, "Dt");
    if (parameter(mapping, "VMIN") != 0 || parameter(mapping, "VMAX") != 1)
        approximate(mapping, "the valve moves from 0 to the rating, in place of VMIN to VMAX");
}

static void map_other_governor(const struct mapping *mapping)
{
    approximate(mapping, "replaced by ofcnet's default governor (TGOV1)");
    map_droop(mapping);
}

static void map_converter(const struct mapping *mapping)
{
    approximate(mapping, "became ofcnet's own inverter, with its default data and droop");
}

#define ROUND_ROTOR "T'do T''do T'qo T''qo H D Xd Xq X'd X'q X''d"
#define SATURATION " S(1.0) S(1.2)"
#define DEADBAND " DBH DBL TRATE"
#define TGOV1 "R T1 VMAX VMIN T2 T3 Dt"
#define GAST "R T1 T2 T3 AT KT VMAX VMIN Dturb"
#define HYGOV "R r Tr Tf Tg VELM GMAX GMIN TW At Dturb qNL"
#define IEESGO "T1 T2 T3 T4 T5 T6 K K2 K3 PMAX PMIN"
#define DEGOV1 "FEEDBACK T1 T2 T3 GAIN T4 T5 T6 TD TMAX TMIN R TE"
#define PIDGOV \
    "FEEDBACK R Treg Kp Ki Kd Ta Tb Dturb G0 G1 P1 G2 P2 P3 Gmax Gmin Atw Tw Velmax Velmin"

/* The first that matches counts. Whatever a manual calls them, a droop is R here and its inverse K.
 */
static const struct model models[] = {
    {"GENROU GENROE", ROLE_MACHINE, map_rotor, ROUND_ROTOR " Xl" SATURATION},
    {"GENCLS", ROLE_MACHINE, map_rotor, "H D"},
    {"GENSAL GENSAE", ROLE_MACHINE, map_other_rotor,
     "T'do T''do T''qo H D Xd Xq X'd X''d Xl" SATURATION},
    {"GENTPJ1 GENTPJU1", ROLE_MACHINE, map_other_rotor, ROUND_ROTOR " X''q Xl" SATURATION " Kis"},
    {"GENTRA", ROLE_MACHINE, map_other_rotor, "T'do H D Xd Xq X'd" SATURATION " AF"},

    {"SEXS", ROLE_EXCITER, map_sexs, "TA/TB TB K TE EMIN EMAX"},
    {"AC1* AC2* AC3* AC4* AC5* AC6* AC7* AC8* DC1* DC2* DC3* DC4* ST1* ST2C ST3* ST4* ST5* ST6* "
     "ST7* ESAC* ESDC* ESST* ESURRY EX* IEEET* IEEEX* IEET* IEEX* SCRX BBSEX1 REXS* URST5T",
     ROLE_EXCITER, map_other_exciter},

    {"TGOV1", ROLE_GOVERNOR, map_tgov1, TGOV1},
    {"TGOV1D TGOV1DU", ROLE_GOVERNOR, map_tgov1, TGOV1 DEADBAND},
    {"GAST", ROLE_GOVERNOR, map_other_governor, GAST},
    {"GASTD GASTDU", ROLE_GOVERNOR, map_other_governor, GAST DEADBAND},
    {"HYGOV", ROLE_GOVERNOR, map_other_governor, HYGOV},
    {"HYGOVD HYGOVDU", ROLE_GOVERNOR, map_other_governor, HYGOV DEADBAND},
    {"IEESGO", ROLE_GOVERNOR, map_other_governor, IEESGO},
    {"IEESGOD IEESGODU", ROLE_GOVERNOR, map_other_governor, IEESGO DEADBAND},
    {"DEGOV1", ROLE_GOVERNOR, map_other_governor, DEGOV1},
    {"PIDGOV", ROLE_GOVERNOR, map_other_governor, PIDGOV},
    {"IEEEG1", ROLE_GOVERNOR, map_other_governor,
     "JBUS 'M K T1 T2 T3 Uo Uc PMAX PMIN T4 K1 K2 T5 K3 K4 T6 K5 K6 T7 K7 K8"},
    {"IEEEG2", ROLE_GOVERNOR, map_other_governor, "K T1 T2 T3 PMAX PMIN T4"},
    {"IEEEG3", ROLE_GOVERNOR, map_other_governor,
     "TG TP Uo Uc PMAX PMIN R r TR TW a11 a13 a21 a23"},
    {"GGOV1", ROLE_GOVERNOR, map_other_governor,
     "RSELECT FLAG R Tpelec maxerr minerr Kpgov Kigov Kdgov Tdgov Vmax Vmin Tact Kturb Wfnl Tb Tc "
     "Teng Tfload Kpload Kiload Ldref Dm Ropen Rclose Kimw Aset Ka Ta TRATE db Tsa Tsb Rup Rdown"},
    {"TGOV* GAST* GGOV* HYG* IEEEG* DEGOV* PIDGOV* WSIEG1 WSHY* WEHGOV WPIDHY* WESGOV* CRCMGV H6E*",
     ROLE_GOVERNOR, map_other_governor},

    {"REGC* WT3G* WT4G* PVGU*", ROLE_CONVERTER, map_converter},
};

static bool is_named(const struct model *model, const char *name)
{
    for (const char *word = model->names; *word; word += strspn(word, "* ")) {
        size_t length = strcspn(word, "* ");
        if (strncmp(word, name, length) == 0 && (word[length] == '*' || name[length] == '\0'))
            return true;
        word += length;
    }
    return false;
}

const struct model *model_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(models); i++)
        if (is_named(&models[i], name))
            return &models[i];
    return NULL;
}
