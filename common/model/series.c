#include "common/model/series.h"

static bool read_point(const cJSON *json, struct series_point *point, struct error *error)
{
    static const struct field time = {NOT_NEGATIVE};
    static const struct field value = {ANY_NUMBER};
    if (!cJSON_IsArray(json) || cJSON_GetArraySize(json) != 2)
        return fail(error, "expected [time_s, value]");
    return record_read_number(&time, json->child, &point->time_s, error) &&
           record_read_number(&value, json->child->next, &point->value, error);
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
                  "{\"type\": \"array\", \"items\": {\"type\": \"number\"}, \"minItems\": 2, "
                  "\"maxItems\": 2}");
}

static const struct codec points_codec = {read_points, NULL, describe_points};

static const struct field series_fields[] = {
    {.key = "points",
     .type = FIELD_CUSTOM,
     .codec = &points_codec,
     .required = true,
     .help = "Pairs of seconds after the event and MW."},
    {0},
};
static const struct record series_record = {sizeof(struct series), series_fields, NULL};

static bool read_series(const cJSON *json, void *value, const struct reading *reading,
                        struct error *error)
{
    return record_read(&series_record, json, value, reading, error);
}

static void describe_series(struct json_writer *writer)
{
    record_describe(writer, &series_record);
}

const struct codec series_codec = {read_series, NULL, describe_series};

double series_at(const struct series *series, double time_s)
{
    const struct series_point *before = series->points;
    const struct series_point *after = before + series->count - 1;
    if (time_s <= before->time_s)
        return before->value;
    if (time_s >= after->time_s)
        return after->value;

    while (after - before > 1) {
        const struct series_point *middle = before + (after - before) / 2;
        if (middle->time_s <= time_s)
            before = middle;
        else
            after = middle;
    }
    double share = (time_s - before->time_s) / (after->time_s - before->time_s);
    return before->value + share * (after->value - before->value);
}
