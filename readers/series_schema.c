#include "readers/series_schema.h"

#include "common/base/file.h"
#include "common/base/text.h"
#include "common/json/parse.h"
#include "readers/clouds.h"
#include "readers/csv/extract.h"

enum {
    MOST_FILTERS = 16
};

/* Where a series comes from, and what is done to it. */
struct recipe {
    struct series series;
    const char *csv;
    struct csv_query query;
    struct clouds clouds;
    double scale;
    double peak_mw;
    bool relative;
    double offset_mw;
};

static bool read_point(const cJSON *json, struct series_point *point, struct error *error)
{
    static const struct field time = {NOT_NEGATIVE};
    static const struct field value = {ANY_NUMBER};
    if (!cJSON_IsArray(json) || cJSON_GetArraySize(json) != 2)
        return fail(error, "expected [time_s, value]");
    return schema_read_number(&time, json->child, &point->time_s, error) &&
           schema_read_number(&value, json->child->next, &point->value, error);
}

static bool read_points(const cJSON *json, void *value, const struct reading *reading,
                        struct error *error)
{
    struct series *series = value;
    int count = cJSON_GetArraySize(json);
    if (!cJSON_IsArray(json) || count < 1 || count > SERIES_MAX_POINTS)
        return fail(error, "expected a list of 1 to %d points", SERIES_MAX_POINTS);

    series->points = ARENA_NEW(reading->arena, struct series_point, (size_t)count);
    series->count = 0;
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json) {
        struct series_point *point = &series->points[series->count];
        if (!read_point(item, point, error))
            return fail_at(error, "[%zu]", series->count);
        if (series->count > 0 && point->time_s <= point[-1].time_s) {
            error_set(error, "times must increase, but %.10g follows %.10g", point->time_s,
                      point[-1].time_s);
            return fail_at(error, "[%zu]", series->count);
        }
        series->count++;
    }
    return true;
}

static void describe_points(struct json_writer *writer)
{
    json_text(writer, "type", "array");
    json_integer(writer, "minItems", 1);
    json_integer(writer, "maxItems", SERIES_MAX_POINTS);
    json_verbatim(writer, "items",
                  "{\"type\": \"array\", \"items\": {\"type\": \"number\"}, "
                  "\"minItems\": 2, \"maxItems\": 2}");
}

static const struct codec points_codec = {read_points, NULL, describe_points};

static bool read_text_or_number(const cJSON *json, void *value, const struct reading *reading,
                                struct error *error)
{
    struct text_or_number *choice = value;
    if (cJSON_IsString(json))
        choice->text = arena_printf(reading->arena, "%s", json->valuestring);
    else if (cJSON_IsNumber(json) && isfinite(json->valuedouble))
        choice->number = json->valuedouble;
    else
        return fail(error, "expected a text or a number");
    return true;
}

static void describe_text_or_number(struct json_writer *writer)
{
    json_verbatim(writer, "type", "[\"string\", \"number\"]");
}

static const struct codec text_or_number_codec = {read_text_or_number, NULL,
                                                  describe_text_or_number};

static bool read_where(const cJSON *json, void *value, const struct reading *reading,
                       struct error *error)
{
    struct row_filters *where = value;
    if (!cJSON_IsObject(json) || cJSON_GetArraySize(json) > MOST_FILTERS)
        return fail(error, "expected up to %d columns and their values, as in {\"zone\": \"A\"}",
                    MOST_FILTERS);
    where->items = ARENA_NEW(reading->arena, struct row_filter, MOST_FILTERS);
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json) {
        struct row_filter *filter = &where->items[where->count++];
        *filter =
            (struct row_filter){arena_printf(reading->arena, "%s", item->string), {NULL, NAN}};
        if (!read_text_or_number(item, &filter->value, reading, error))
            return fail_at(error, "%.80s", item->string);
    }
    return true;
}

static void describe_where(struct json_writer *writer)
{
    json_text(writer, "type", "object");
    json_integer(writer, "maxProperties", MOST_FILTERS);
    json_open_object(writer, "additionalProperties");
    describe_text_or_number(writer);
    json_close_object(writer);
}

static const struct codec where_codec = {read_where, NULL, describe_where};

static const char *const time_unit_names[] = {"auto", "ms",   "s",      "min", "h",
                                              "d",    "hhmm", "hhmmss", NULL};
static const char *const date_order_names[] = {"auto", "dmy", "mdy", NULL};
static const char *const decimal_names[] = {"auto", "point", "comma", NULL};

#define QUERY(kind, member) KEYED(kind, #member, struct recipe, query.member)
#define EITHER(member) QUERY(CUSTOM, member), .codec = &text_or_number_codec

static const struct field recipe_fields[] = {
    {KEYED(TEXT, "description", struct recipe, series.description)},
    {KEYED(TEXT, "note", struct recipe, series.note),
     .help = "One line that is shown at each run."},
    {KEYED(CUSTOM, "points", struct recipe, series), .codec = &points_codec,
     .help = "Pairs of seconds after the event and MW."},
    {MEMBER(OBJECT, struct recipe, clouds), .schema = &clouds_schema, .no_defaults = true,
     .help = "Synthetic solar power, drawn from the scenario's seed."},
    {MEMBER(TEXT, struct recipe, csv), .help = "A file of times and values, relative to this one."},
    {EITHER(column), .help = "The name of the values' column, or its number from 1."},
    {EITHER(time_column), .help = "The same for the times."},
    {QUERY(CUSTOM, where), .codec = &where_codec,
     .help = "Keeps the rows that have these values in these columns."},
    {EITHER(from), .help = "The start of the window: a date and time, a time of day, or seconds."},
    {EITHER(to), .help = "The end of the window."},
    {QUERY(NUMBER, step_s), RANGE(1e-6, 1e7), UNSET,
     .help = "The time between rows, for a file without times."},
    {QUERY(CHOICE, time_unit), .choices = time_unit_names,
     .help = "Of times that are plain numbers. hhmm is a time of day, as 1259 or 12.59."},
    {QUERY(CHOICE, date_order), .choices = date_order_names},
    {QUERY(CHOICE, decimal), .choices = decimal_names},
    {QUERY(NUMBER, missing), ANY_NUMBER, UNSET,
     .help = "The number that marks a missing value, in place of -9999 and its like."},
    {QUERY(NUMBER, max_gap_s), POSITIVE, UNSET,
     .help = "Refuse a longer gap between values, instead of bridging it."},
    {MEMBER(NUMBER, struct recipe, scale), ANY_NUMBER, UNSET, .help = "Multiplies the values."},
    {MEMBER(NUMBER, struct recipe, peak_mw), ANY_NUMBER, UNSET,
     .help = "Scales the values so that the largest in size has this size."},
    {MEMBER(BOOLEAN, struct recipe, relative), .help = "Then subtracts the first value."},
    {MEMBER(NUMBER, struct recipe, offset_mw), ANY_NUMBER, .help = "Then adds this."},
    {0},
};

static bool check_source(const struct recipe *recipe, const cJSON *json, struct error *error)
{
    if (!!json_member(json, "points") + !!json_member(json, "clouds") + !!recipe->csv != 1)
        return fail(error, "give exactly one of \"points\", \"csv\" and \"clouds\"");
    if (recipe->series.note && !text_is_printable(recipe->series.note))
        return fail_key(error, "note", "must be one line of printable text");
    if (!isnan(recipe->scale) && !isnan(recipe->peak_mw))
        return fail(error, "give \"scale\" or \"peak_mw\", not both");
    if (json_member(json, "step_s") && json_member(json, "time_column"))
        return fail(error, "give \"step_s\" or \"time_column\", not both");

    for (const struct field *field = recipe_fields; field->key && !recipe->csv; field++) {
        size_t within_query = field->offset - offsetof(struct recipe, query);
        if (within_query < sizeof recipe->query && json_member(json, field->key))
            return fail_key(error, field->key, "goes only with \"csv\"");
    }
    return true;
}

static bool read_csv(struct recipe *recipe, const struct reading *reading, struct error *error)
{
    if (!reading->file)
        return fail(error, "no file can be read here; give \"points\"");
    const char *path = path_beside(reading->arena, reading->file, recipe->csv);
    struct buffer text = {0};
    struct series found = {0};
    bool is_read =
        file_read_text(path, &text, error) &&
        (csv_extract(text.bytes, text.length, &recipe->query, reading->arena, &found, error) ||
         fail_in(error, "%s", path));
    buffer_release(&text);
    if (!is_read)
        return false;

    char *origin = arena_printf(reading->arena, "%s, %s", recipe->csv, found.description);
    text_make_printable(origin);
    found.description = recipe->series.description ? recipe->series.description : origin;
    if (found.note && recipe->series.note)
        found.note = arena_printf(reading->arena, "%s; %s", recipe->series.note, found.note);
    found.note = found.note ? found.note : recipe->series.note;
    recipe->series = found;
    return true;
}

static bool rescale(const struct recipe *recipe, struct error *error)
{
    struct series_point *points = recipe->series.points;
    size_t count = recipe->series.count;
    double factor = given_or(recipe->scale, 1);
    if (!isnan(recipe->peak_mw)) {
        double peak = 0;
        for (size_t i = 0; i < count; i++)
            peak = fmax(peak, fabs(points[i].value));
        if (peak == 0)
            return fail_key(error, "peak_mw", "every value is 0, so there is no peak to scale");
        factor = recipe->peak_mw / peak;
    }

    double origin_mw = recipe->relative ? factor * points[0].value : 0;
    for (size_t i = 0; i < count; i++) {
        points[i].value = factor * points[i].value - origin_mw + recipe->offset_mw;
        if (!(fabs(points[i].value) <= FIELD_HUGE) || points[i].time_s > FIELD_HUGE)
            return fail(error,
                        "%.6g MW at %.6g s passes the limit of %g; check the units and the scale",
                        points[i].value, points[i].time_s, FIELD_HUGE);
    }
    return true;
}

static bool finish_recipe(void *object, const cJSON *json, const struct reading *reading,
                          struct error *error)
{
    struct recipe *recipe = object;
    if (!check_source(recipe, json, error))
        return false;
    if (recipe->csv && !read_csv(recipe, reading, error))
        return fail_at(error, "csv");
    if (json_member(json, "clouds")) {
        const char *note = recipe->series.note;
        recipe->series = clouds_generate(&recipe->clouds, reading->seed, reading->arena);
        recipe->series.note = note;
    }
    return rescale(recipe, error);
}

static const struct schema recipe_schema = {sizeof(struct recipe), recipe_fields, finish_recipe};

static bool read_series(const cJSON *json, void *value, const struct reading *reading,
                        struct error *error)
{
    struct recipe recipe = {.query = empty_csv_query};
    if (!schema_read(&recipe_schema, json, &recipe, reading, error))
        return false;
    *(struct series *)value = recipe.series;
    return true;
}

static void describe_series(struct json_writer *writer)
{
    schema_describe(writer, &recipe_schema);
}

const struct codec series_codec = {read_series, NULL, describe_series};

cJSON *series_to_json(const struct series *series)
{
    cJSON *json = cJSON_CreateObject();
    if (series->description)
        cJSON_AddStringToObject(json, "description", series->description);
    if (series->note)
        cJSON_AddStringToObject(json, "note", series->note);
    cJSON *points = cJSON_AddArrayToObject(json, "points");
    for (size_t i = 0; i < series->count; i++) {
        const double pair[] = {series->points[i].time_s, series->points[i].value};
        cJSON_AddItemToArray(points, cJSON_CreateDoubleArray(pair, COUNT_OF(pair)));
    }
    return json;
}
