#include "common/model/cost.h"

enum {
    CONVEXITY_SAMPLES = 1000
};
#define LARGEST_SLOPE 1e15
#define SMALLEST_RISE 1e-30
#define ROUNDING_ALLOWANCE 1e-12

static bool read_cost(const cJSON *json, void *value, const struct reading *reading,
                      struct error *error)
{
    static const struct field quadratic = {NOT_NEGATIVE};
    static const struct field term = {ANY_NUMBER};
    struct ofcnet_cost *cost = value;
    (void)reading;

    *cost = (struct ofcnet_cost){0};
    if (!cJSON_IsArray(json)) {
        cost->term_count = 3;
        return schema_read_number(&quadratic, json, &cost->terms[2], error);
    }
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json) {
        if (cost->term_count == OFCNET_MAX_COST_TERMS)
            return fail(error, "more than the limit of %d terms", OFCNET_MAX_COST_TERMS);
        if (!schema_read_number(&term, item, &cost->terms[cost->term_count], error))
            return fail_at(error, "[%d]", cost->term_count);
        cost->term_count++;
    }
    return cost->term_count > 0 || fail(error, "needs at least one term");
}

static void write_cost(struct json_writer *writer, const char *key, const void *value)
{
    const struct ofcnet_cost *cost = value;
    json_open_array(writer, key);
    for (int n = 0; n < cost->term_count; n++)
        json_number(writer, NULL, cost->terms[n]);
    json_close_array(writer);
}

static void describe_cost(struct json_writer *writer)
{
    json_verbatim(writer, "type", "[\"number\", \"array\"]");
    json_integer(writer, "minimum", 0);
    json_verbatim(writer, "items", "{\"type\": \"number\"}");
    json_integer(writer, "minItems", 1);
    json_integer(writer, "maxItems", OFCNET_MAX_COST_TERMS);
}

const struct codec cost_codec = {read_cost, write_cost, describe_cost};

bool cost_check(const struct ofcnet_cost *cost, double min_mw, double max_mw, struct error *error)
{
    double rise = ofcnet_cost_at(cost, max_mw).slope - ofcnet_cost_at(cost, min_mw).slope;
    if (rise > 0 && rise < SMALLEST_RISE)
        return fail(error, "the cost is too small to work with; make it 0, or scale all costs up");

    int samples = cost->term_count > 4 ? CONVEXITY_SAMPLES : 1; /* a cubic's curvature is a line */
    for (int i = 0; i <= samples; i++) {
        double change_mw = min_mw + (max_mw - min_mw) * i / samples;
        struct ofcnet_cost_point point = ofcnet_cost_at(cost, change_mw);
        if (point.curvature < -ROUNDING_ALLOWANCE)
            return fail(error, "the cost is not convex at a change of %.6g MW", change_mw);
        if (fabs(point.slope) > LARGEST_SLOPE)
            return fail(error, "the cost's slope passes the limit of %g at a change of %.6g MW",
                        LARGEST_SLOPE, change_mw);
    }
    return true;
}
