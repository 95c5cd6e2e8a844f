#include "laws/catalogue.h"

#include <string.h>

#include "laws/built_in.h"

#define DECLARE(law) extern const struct ofcnet_law law;
#define POINT_TO(law) &(law),

EACH_BUILT_IN_LAW(DECLARE)
DECLARE(direct_law)

const struct ofcnet_law *const built_in_laws[] = {EACH_BUILT_IN_LAW(POINT_TO) NULL};
const struct ofcnet_law *const release_1_laws[] = {&distributed_law, &dapi_law, &leaky_law,
                                                   &agc_law, NULL};

const struct ofcnet_law *law_find(const char *name, enum coupling coupling)
{
    const struct ofcnet_law *const *law = built_in_laws;
    while (*law && strcmp((*law)->name, name) != 0)
        law++;
    return *law == &distributed_law && coupling == COUPLING_DIRECT ? &direct_law : *law;
}

struct field gain_as_field(const struct ofcnet_gain *gain)
{
    return (struct field){
        .key = gain->name,
        .help = gain->help,
        .type = FIELD_NUMBER,
        RANGE(gain->min, gain->max),
        .above_min = gain->is_above_min,
        UNSET,
    };
}

/* Its help starts with the laws that have it. False if one of them comes before `owner`. */
static bool describe_gain(struct field *field, struct arena *arena, const struct ofcnet_law *owner)
{
    const char *names = NULL;
    for (const struct ofcnet_law *const *law = built_in_laws; *law; law++) {
        if (!law_find_gain(*law, field->key))
            continue;
        if (!names && *law != owner)
            return false;
        names = names ? arena_printf(arena, "%s, %s", names, (*law)->name) : (*law)->name;
    }
    field->help = arena_printf(arena, "%s: %s", names, field->help);
    return true;
}

static void describe_gains(struct json_writer *writer)
{
    struct arena arena = {0};
    struct field *fields =
        ARENA_NEW(&arena, struct field, COUNT_OF(built_in_laws) * OFCNET_MAX_GAINS);
    size_t count = 0;
    for (const struct ofcnet_law *const *law = built_in_laws; *law; law++) {
        for (size_t i = 0; i < (*law)->gain_count; i++) {
            struct field field = gain_as_field(&(*law)->gains[i]);
            if (!(*law)->gains[i].is_derived && describe_gain(&field, &arena, *law))
                fields[count++] = field;
        }
    }
    json_open_object(writer, "gains");
    schema_describe(writer, &(struct schema){.fields = fields});
    json_close_object(writer);
    arena_release(&arena);
}

/* The schema cannot know the gains of a law from a file. It knows all the others. */
void laws_describe(struct json_writer *writer)
{
    json_verbatim(
        writer, "if",
        "{\"required\": [\"law\"], \"properties\": {\"law\": {\"pattern\": \"[.](py|so)$\"}}}");
    json_open_object(writer, "else");
    json_open_object(writer, "properties");
    json_open_object(writer, "law");
    json_open_array(writer, "enum");
    for (const struct ofcnet_law *const *law = built_in_laws; *law; law++)
        json_text(writer, NULL, (*law)->name);
    json_close_array(writer);
    json_text(writer, "default", built_in_laws[0]->name);
    json_close_object(writer);
    describe_gains(writer);
    json_close_object(writer);
    json_close_object(writer);
}
