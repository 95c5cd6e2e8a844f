#include "common/model/control.h"

#include "common/model/names.h"

#define DEFAULT_TIMEOUT_S 0.5
#define DEFAULT_TIMEOUT_TICKS 25

const char *const law_names[] = {
    [LAW_DISTRIBUTED] = "distributed",
    [LAW_LOCAL] = "local",
    [LAW_DROOP] = "droop",
    [LAW_AGC] = "agc",
    [LAW_DAPI] = "dapi",
    [LAW_LEAKY] = "leaky",
    [LAW_KIND_COUNT] = NULL,
};
const char *const coupling_names[] = {"passive", "direct", NULL};

bool law_exchanges_messages(enum law_kind law)
{
    return law == LAW_DISTRIBUTED || law == LAW_AGC || law == LAW_DAPI;
}

#define GAIN(name) MEMBER(NUMBER, struct gain_settings, name), UNSET

static const struct field gain_fields[] = {
    {GAIN(alpha), POSITIVE,
     .help = "The paper's alpha: the gradient step of the setpoints, and of the sigmas."},
    {GAIN(alpha_sigma), POSITIVE, .help = "alpha for the sigmas alone."},
    {GAIN(eps_p), POSITIVE,
     .help = "Rate of the setpoints, per second; more than one per tick acts as one per tick."},
    {GAIN(eps_mu), POSITIVE, .help = "Rate of mu under the distributed law."},
    {GAIN(eps_psi), POSITIVE, .help = "Rate of psi."},
    {GAIN(eps_sigma), POSITIVE, .help = "Rate of the sigmas, per second; capped like eps_p."},
    {GAIN(eps_mu_local), POSITIVE,
     .help = "Rate of mu under the local law, and at a bus with no live link."},
    {GAIN(frequency_weight), NOT_NEGATIVE,
     .help = "The factor of omega in the setpoint's gradient; 1 in the paper."},
    {GAIN(r_mu), POSITIVE,
     .help = "The passive links' wave impedance for mu: their harmonic mean."},
    {GAIN(reactance_exponent), RANGE(0, 1),
     .help = "Each link's r_mu goes as its line's reactance to this power."},
    {GAIN(impedance_ratio), POSITIVE,
     .help = "r_mu r_psi B^2, which sets each link's wave impedance for psi."},
    {GAIN(wave_smoothing), RANGE(0, 1), .above_min = true,
     .help = "The share of a new wave that is taken in each tick, on a link with no delay."},
    {GAIN(sigma_max), POSITIVE,
     .help = "The highest price of a line limit; beyond it the limit gives way."},
    {GAIN(sigma_max_degraded), NOT_NEGATIVE,
     .help = "While a link is down, the price of a line limit rises no higher than this."},
    {GAIN(flow_trim_s), NOT_NEGATIVE,
     .help = "How long measured and virtual flow must differ before a limit is corrected; "
             "0 never does."},
    {GAIN(integral_per_hz_s), NOT_NEGATIVE,
     .help = "agc, dapi and leaky: how fast the price moves for each Hz of error."},
    {GAIN(proportional_per_hz), NOT_NEGATIVE, .help = "agc: the price for each Hz of error."},
    {GAIN(averaging_per_s), NOT_NEGATIVE,
     .help = "dapi: how fast a price is pulled towards each neighbour's."},
    {GAIN(leak_s), POSITIVE, .help = "leaky: the time constant with which the price is forgotten."},
    {GAIN(price_max), POSITIVE,
     .help = "Where a price stops winding up: under agc and dapi, or while a link is down."},
    {0},
};
static const struct schema gain_schema = {sizeof(struct gain_settings), gain_fields, NULL};

static bool finish_control(void *object, const cJSON *json, const struct reading *reading,
                           struct error *error)
{
    struct control *control = object;
    double tick_s = control->tick_ms / MS_PER_S;
    (void)json;

    size_t bus = 0;
    if (control->central_bus_id && !find_bus(reading->grid, control->central_bus_id, &bus, error))
        return fail_at(error, "central_bus");
    control->timeout_s =
        given_or(control->timeout_s, fmax(DEFAULT_TIMEOUT_S, DEFAULT_TIMEOUT_TICKS * tick_s));
    if (control->timeout_s < 2 * tick_s)
        return fail_key(error, "timeout_s", "must be at least two ticks, %.10g s", 2 * tick_s);
    return true;
}

static const struct field control_fields[] = {
    {MEMBER(CHOICE, struct control, law), .choices = law_names},
    {MEMBER(CHOICE, struct control, coupling), .choices = coupling_names,
     .help = "What neighbours exchange: waves, or mu and psi as the paper prints it."},
    {MEMBER(NUMBER, struct control, tick_ms), RANGE(0.01, 10000), .fallback = 20,
     .help = "The control period."},
    {MEMBER(NUMBER, struct control, timeout_s), RANGE(0, 3600), UNSET,
     .help = "Silence after which a link is dropped; the longer of 0.5 s and 25 ticks by default."},
    {MEMBER(NUMBER, struct control, droop_factor), RANGE(0, 1000), .fallback = 1,
     .help = "The droop that agents believe, over the true one."},
    {KEYED(INTEGER, "central_bus", struct control, central_bus_id), BUS_ID,
     .help = "Where the agc law's controller sits; the middle of the grid by default."},
    {MEMBER(OBJECT, struct control, gains), .schema = &gain_schema,
     .help = "Each defaults to a value that follows from the grid."},
    {0},
};
const struct schema control_schema = {sizeof(struct control), control_fields, finish_control};
