#include "cli/study/measure.h"

#include <string.h>

#include "cli/batch/reading.h"
#include "cli/batch/result.h"
#include "common/json/parse.h"

const char *const verdict_names[VERDICT_COUNT] = {"agrees", "differs", "fails", "skipped"};

/* Both ends are included. */
struct tick_range {
    size_t first;
    size_t last;
};

struct moments {
    double mean;
    double variance; /* of each trace about its own mean */
    double mean_square;
    double min;
    double max;
};

bool run_has_signal(const struct run *run, const struct signal *signal)
{
    return !signal || !signal->needs_voltages || plant_traits[run->scenario->plant].has_voltages;
}

bool run_has_linearised_optimum(const struct run *run)
{
    return cJSON_IsTrue(json_member(run->result, LINEARISED_KEY));
}

static bool ended_early(const struct run *run)
{
    return cJSON_IsString(json_member(run->result, "failure"));
}

bool run_went_wrong(const struct run *run)
{
    bool has_failed = strcmp(json_member_text(run->result, "outcome"), OUTCOME_FAILED_NAME) == 0;
    return has_failed || (ended_early(run) && !run->may_diverge);
}

static struct tick_range ticks_of(const struct window *window, const struct run *run)
{
    const struct scenario *scenario = run->scenario;
    double to_s = given_or(window->to_s, scenario->duration_s);
    return (struct tick_range){(size_t)scenario_tick_at(scenario, window->from_s),
                               (size_t)scenario_tick_at(scenario, to_s)};
}

/* The mean is NaN if any value is. */
static struct moments moments_of(const struct selection *selection, struct tick_range ticks)
{
    struct moments moments = {.min = INFINITY, .max = -INFINITY};
    double tick_count = (double)(ticks.last - ticks.first + 1);
    double trace_count = (double)selection->count;
    for (size_t i = 0; i < selection->count; i++) {
        const double *values = selection->traces[i]->values;
        double sum = 0;
        for (size_t tick = ticks.first; tick <= ticks.last; tick++)
            sum += values[tick];
        double mean = sum / tick_count;
        double square_sum = 0;
        for (size_t tick = ticks.first; tick <= ticks.last; tick++) {
            square_sum += (values[tick] - mean) * (values[tick] - mean);
            moments.min = fmin(moments.min, values[tick]);
            moments.max = fmax(moments.max, values[tick]);
        }
        moments.mean += mean / trace_count;
        moments.variance += square_sum / tick_count / trace_count;
        moments.mean_square += (square_sum / tick_count + mean * mean) / trace_count;
    }
    return moments;
}

static double time_above(const struct selection *selection, struct tick_range ticks, double level)
{
    int64_t count = 0;
    for (size_t tick = ticks.first; tick <= ticks.last; tick++) {
        bool is_above = false;
        for (size_t i = 0; i < selection->count; i++)
            is_above |= selection->traces[i]->values[tick] > level;
        count += is_above;
    }
    return scenario_time_at(selection->run->scenario, count);
}

static double take_statistic(const struct quantity *quantity, const struct selection *selection)
{
    struct tick_range ticks = ticks_of(&quantity->window, selection->run);
    if (quantity->take == TAKE_FINAL)
        ticks.first = ticks.last;
    struct moments moments = moments_of(selection, ticks);
    if (!isfinite(moments.mean))
        return NAN;
    switch (quantity->take) {
    case TAKE_MIN:
        return moments.min;
    case TAKE_MAX:
        return moments.max;
    case TAKE_RMS:
        return sqrt(moments.mean_square);
    case TAKE_DEVIATION:
        return sqrt(moments.variance);
    case TAKE_SPREAD:
        return moments.max - moments.min;
    case TAKE_TIME_ABOVE:
        return time_above(selection, ticks, quantity->level);
    case TAKE_FINAL:
    case TAKE_MEAN:
        break;
    }
    return moments.mean;
}

static struct measured read_quantity(const struct quantity *quantity,
                                     const struct selection *selection)
{
    const struct run *run = selection->run;
    const char *key = quantity->summary_key;
    const cJSON *value = key ? result_find(run->result, key) : NULL;
    if (!run_has_signal(run, quantity->signal))
        return (struct measured){NAN, "not modelled"};
    if (value && cJSON_IsString(value))
        return (struct measured){NAN, value->valuestring};
    if (cJSON_IsBool(value) && !ended_early(run))
        return (struct measured){NAN, cJSON_IsTrue(value) ? "true" : "false"};

    /* The summary of a run that was cut short would pass for that of a whole one. */
    double number = NAN;
    if (!key)
        number = take_statistic(quantity, selection);
    else if (!ended_early(run) || strcmp(key, "time_s") == 0)
        number = cJSON_GetNumberValue(value);
    if (isfinite(number))
        return (struct measured){number};
    if (ended_early(run))
        return (struct measured){NAN, json_member_text(run->result, "outcome")};
    return (struct measured){NAN, result_word_for_null(key ? key : "")};
}

static bool is_round_off(const struct quantity *quantity, double number)
{
    return fabs(number) < key_resolution(quantity_key(quantity));
}

struct measured binding_read(const struct binding *binding)
{
    double numbers[TERM_COUNT] = {[TERM_OVER] = 1};
    for (size_t term = 0; term < TERM_COUNT; term++) {
        if (!binding->terms[term].run)
            continue;
        struct measured measured =
            read_quantity(&binding->measure->terms[term], &binding->terms[term]);
        if (measured.text)
            return measured;
        numbers[term] = measured.number;
    }
    double number =
        (numbers[TERM_VALUE] - numbers[TERM_MINUS]) / numbers[TERM_OVER] * binding->measure->times;
    if (!isfinite(number))
        return (struct measured){NAN, "none"};
    const struct quantity *terms = binding->measure->terms;
    if (binding->terms[TERM_OVER].run && is_round_off(&terms[TERM_OVER], numbers[TERM_OVER]))
        return (struct measured){NAN, "none"};
    return (struct measured){
        number, .is_round_off =
                    is_round_off(&terms[TERM_VALUE], numbers[TERM_VALUE] - numbers[TERM_MINUS])};
}

struct measured binding_show(const struct binding *binding)
{
    struct measured measured = binding_read(binding);
    return measured.is_round_off ? (struct measured){0} : measured;
}

bool binding_is_modelled(const struct binding *binding)
{
    for (size_t term = 0; term < TERM_COUNT; term++)
        if (!run_has_signal(binding->terms[term].run, binding->measure->terms[term].signal))
            return false;
    return true;
}

static bool plays_other_input(const struct binding *binding)
{
    for (size_t term = 0; term < TERM_COUNT; term++) {
        const struct run *run = binding->terms[term].run;
        if (run && run->input && run->input->is_replaced)
            return true;
    }
    return false;
}

static bool is_within(struct measured measured, const struct bounds *bounds)
{
    if (bounds->is)
        return measured.text && strcmp(measured.text, bounds->is) == 0;
    return measured.number >= given_or(bounds->min, -INFINITY) &&
           measured.number <= given_or(bounds->max, INFINITY);
}

enum verdict check_verdict(const struct check *check)
{
    if (!binding_is_modelled(&check->binding) ||
        (check->needs_own_input && plays_other_input(&check->binding)))
        return VERDICT_SKIPPED;
    struct measured measured = binding_read(&check->binding);
    if (is_within(measured, &check->bounds))
        return VERDICT_AGREES;
    return check->why && is_within(measured, &check->known_bounds) ? VERDICT_DIFFERS
                                                                   : VERDICT_FAILS;
}
