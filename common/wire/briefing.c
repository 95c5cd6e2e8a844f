#include "common/wire/briefing.h"

#include <float.h>
#include <stdlib.h>

#include "common/json/parse.h"
#include "common/model/grid.h"

#define ABOVE_ZERO RANGE(0, DBL_MAX), .above_min = true, .required = true
#define AT_LEAST_ZERO RANGE(0, DBL_MAX), .required = true
#define FINITE RANGE(-DBL_MAX, DBL_MAX)
#define COUNTER RANGE(0, INT32_MAX), .required = true
#define GAIN(owner, name) KEYED(NUMBER, #name, owner, gains.name)

static const struct field unit_fields[] = {
    {MEMBER(TEXT, struct briefed_unit, name)},
    {MEMBER(BOOLEAN, struct briefed_unit, controlled)},
    {MEMBER(NUMBER, struct briefed_unit, droop_mw_per_hz), AT_LEAST_ZERO},
    {MEMBER(NUMBER, struct briefed_unit, inertia_mw_s_per_hz), AT_LEAST_ZERO},
    {MEMBER(CUSTOM, struct briefed_unit, cost), .codec = &cost_codec, .required = true},
    {GAIN(struct briefed_unit, alpha), ABOVE_ZERO},
    {GAIN(struct briefed_unit, frequency_weight), AT_LEAST_ZERO},
    {0},
};
static const struct schema unit_briefing = {sizeof(struct briefed_unit), unit_fields, NULL};

static const struct field line_fields[] = {
    {MEMBER(INTEGER, struct briefed_line, line), COUNTER},
    {MEMBER(INTEGER, struct briefed_line, neighbour), BUS_ID, .required = true},
    {MEMBER(NUMBER, struct briefed_line, susceptance_mw_per_rad), FINITE, .required = true},
    {MEMBER(NUMBER, struct briefed_line, min_mw), FINITE, .fallback = -INFINITY},
    {MEMBER(NUMBER, struct briefed_line, max_mw), FINITE, .fallback = INFINITY},
    {GAIN(struct briefed_line, r_mu), ABOVE_ZERO},
    {GAIN(struct briefed_line, r_psi), ABOVE_ZERO},
    {GAIN(struct briefed_line, alpha_sigma), ABOVE_ZERO},
    LINK_FIELDS(struct briefed_line, 0),
    {MEMBER(TEXT, struct briefed_line, endpoint)},
    {MEMBER(TEXT, struct briefed_line, key)},
    {0},
};
static const struct schema line_briefing = {sizeof(struct briefed_line), line_fields, NULL};

static const struct field briefing_fields[] = {
    {MEMBER(INTEGER, struct briefing, run), COUNTER},
    {MEMBER(INTEGER, struct briefing, revision), COUNTER},
    {MEMBER(INTEGER, struct briefing, bus), BUS_ID, .required = true},
    {MEMBER(INTEGER, struct briefing, incarnation), COUNTER},
    {MEMBER(BOOLEAN, struct briefing, stopped)},
    {MEMBER(BOOLEAN, struct briefing, lockstep)},
    {MEMBER(INTEGER, struct briefing, seed), COUNTER},
    {MEMBER(NUMBER, struct briefing, tick_s), RANGE(1e-6, 10), .required = true},
    {MEMBER(NUMBER, struct briefing, speed), RANGE(1e-3, 1e6), .required = true},
    {MEMBER(NUMBER, struct briefing, timeout_s), RANGE(0, 3600), .required = true},
    {MEMBER(CHOICE, struct briefing, law), .choices = law_names},
    {MEMBER(CHOICE, struct briefing, coupling), .choices = coupling_names},
    {GAIN(struct briefing, eps_p), ABOVE_ZERO},
    {GAIN(struct briefing, eps_mu), ABOVE_ZERO},
    {GAIN(struct briefing, eps_psi), ABOVE_ZERO},
    {GAIN(struct briefing, eps_sigma), ABOVE_ZERO},
    {GAIN(struct briefing, eps_mu_local), AT_LEAST_ZERO},
    {GAIN(struct briefing, wave_smoothing), ABOVE_ZERO},
    {GAIN(struct briefing, sigma_max), ABOVE_ZERO},
    {GAIN(struct briefing, sigma_max_degraded), AT_LEAST_ZERO},
    {GAIN(struct briefing, flow_trim_s), AT_LEAST_ZERO},
    {GAIN(struct briefing, mu_max), ABOVE_ZERO},
    {GAIN(struct briefing, integral_per_hz_s), AT_LEAST_ZERO},
    {GAIN(struct briefing, proportional_per_hz), AT_LEAST_ZERO},
    {GAIN(struct briefing, averaging_per_s), AT_LEAST_ZERO},
    {GAIN(struct briefing, leak_s), ABOVE_ZERO},
    {GAIN(struct briefing, price_max), ABOVE_ZERO},
    {KEYED(BOOLEAN, "central", struct briefing, gains.central)},
    PATH_FIELDS(struct briefing, 0),
    {LIST(struct briefing, units, unit_count, &unit_briefing), RANGE(0, BUS_MAX_UNITS)},
    {LIST(struct briefing, lines, line_count, &line_briefing), RANGE(0, BUS_MAX_LINES)},
    {0},
};
static const struct schema briefing_schema = {sizeof(struct briefing), briefing_fields, NULL};

struct briefing *briefing_create(void)
{
    return allocate(1, sizeof(struct briefing));
}

void briefing_destroy(struct briefing *briefing)
{
    if (!briefing)
        return;
    arena_release(&briefing->arena);
    free(briefing);
}

void briefing_write(const struct briefing *briefing, struct buffer *out)
{
    schema_write(&(struct json_writer){.out = out}, NULL, &briefing_schema, briefing);
}

struct briefing *briefing_parse(const char *text, size_t length, struct error *error)
{
    cJSON *json = json_parse(text, length, error);
    if (!json)
        return NULL;

    struct briefing *briefing = briefing_create();
    struct reading reading = {.arena = &briefing->arena, .ignore_unknown_keys = true};
    if (!schema_read(&briefing_schema, json, briefing, &reading, error)) {
        briefing_destroy(briefing);
        briefing = NULL;
    }
    cJSON_Delete(json);
    return briefing;
}
