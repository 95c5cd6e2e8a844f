#include "readers/case/machines.h"

#include "common/model/unit.h"

void case_keep_machines(struct power_case *source)
{
    for (size_t i = 0; i < source->generator_count; i++)
        source->generators[i].is_machine = !source->generators[i].is_converter;
}

/* A generator's base that equals the system's is the default of both formats, and says nothing. */
static double guess_rating_mva(struct power_case *source, const struct inverter *choice,
                               double largest_mw)
{
    const struct case_generator *generator = choice->generator;
    double needed_mva = hypot(largest_mw, generator->mvar);
    bool is_given = generator->base_mva != source->base_mva || largest_mw == 0;
    if (is_given && generator->base_mva > 0 && generator->base_mva >= needed_mva)
        return generator->base_mva;
    remark(
        &source->remarks,
        "machines whose MVA base is the system's, or too small, are rated at Pmax + jQg over 0.8",
        "%s", generator->name);
    const struct unit unrated = {.max_mw = needed_mva, .rating_mva = NAN};
    return needed_mva > 0 ? unit_rating_mva(&unrated, 0) : source->base_mva;
}

/* The same machine in per unit of a rating that is `ratio` times as large. */
static struct machine_data rebased(struct machine_data machine, double ratio)
{
    machine.inertia_s /= ratio;
    machine.damping_pu /= ratio;
    machine.r_pu *= ratio;
    machine.leakage_x_pu *= ratio;
    machine.subtransient_x_pu *= ratio;
    machine.d.x_pu *= ratio;
    machine.d.transient_x_pu *= ratio;
    machine.q.x_pu *= ratio;
    machine.q.transient_x_pu *= ratio;
    return machine;
}

/* Writes a struct of numbers by its schema, each brought within its range. */
static cJSON *data_json(struct power_case *source, const char *unit, const struct schema *schema,
                        const void *data)
{
    cJSON *json = cJSON_CreateObject();
    for (const struct field *field = schema->fields; field->key; field++) {
        const void *member = (const char *)data + field->offset;
        if (field->type == FIELD_OBJECT) {
            cJSON_AddItemToObjectCS(json, field->key,
                                    data_json(source, unit, field->schema, member));
            continue;
        }
        double given = *(const double *)member;
        double allowed = clamp(given, field->min, field->max);
        if (allowed != given)
            remark(&source->remarks,
                   arena_printf(&source->arena, "%s is brought within %g to %g", field->key,
                                field->min, field->max),
                   "%s from %g", unit, given);
        cJSON_AddItemToObjectCS(json, field->key, cJSON_CreateNumber(allowed));
    }
    return json;
}

void machine_describe(struct power_case *source, const struct inverter *choice, cJSON *unit)
{
    const struct case_generator *generator = choice->generator;
    double largest_mw = fmax(fabs(choice->min_mw), fabs(choice->max_mw));
    if (!generator->machine) {
        remark(&source->remarks,
               "machines with no dynamic data get ofcnet's default rotor, exciter and governor",
               "%s", generator->name);
        cJSON_AddNumberToObject(unit, "rating_mva", guess_rating_mva(source, choice, largest_mw));
        return;
    }
    double rating_mva = fmax(generator->base_mva, largest_mw);
    if (rating_mva > generator->base_mva)
        remark(&source->remarks,
               "machines whose Pmax is above MBASE are rated at Pmax, with their data converted",
               "%s", generator->name);
    struct machine_data machine = rebased(*generator->machine, rating_mva / generator->base_mva);
    cJSON_AddNumberToObject(unit, "rating_mva", rating_mva);
    cJSON_AddItemToObject(unit, "machine",
                          data_json(source, generator->name, &machine_schema, &machine));
}
