#include "cli/sweep/plan.h"

#include <string.h>

#include "cli/batch/reading.h"
#include "cli/batch/result.h"
#include "common/base/text.h"
#include "common/json/parse.h"
#include "common/model/notes.h"
#include "laws/choice.h"

enum {
    PLAN_FORMAT = 1,
    PLAN_INDENT_DEPTH = 2
};

static const char *const usual_keys[] = {
    "time_s",
    "frequency_error_hz",
    "peak_frequency_error_hz",
    "rms_frequency_error_hz",
    "cost",
    "optimal_cost",
    "dispatch_error_mw",
    "settling_s.frequency",
    "settling_s.dispatch",
    "settling_s.lines",
    "limit_violations",
    "messages_per_s",
    "true_limit_violations",
    "limits_held",
    LINEARISED_KEY,
};
static const char *const usual_metrics[] = {"settling_s.frequency", "settling_s.dispatch",
                                            "frequency_error_hz"};

/* A value ends at a comma that is outside the brackets and quotes of JSON. */
static size_t value_length(const char *text)
{
    size_t length = 0;
    int depth = 0;
    bool is_quoted = false;
    for (; text[length] && (text[length] != ',' || depth > 0 || is_quoted); length++) {
        char byte = text[length];
        if (is_quoted && byte == '\\' && text[length + 1])
            length++;
        else if (byte == '"')
            is_quoted = !is_quoted;
        else if (!is_quoted)
            depth += (byte == '[' || byte == '{') - (byte == ']' || byte == '}');
    }
    return length;
}

static const double *numbers_of(const struct sweep_axis *axis, struct arena *arena)
{
    double *numbers = ARENA_NEW(arena, double, axis->count);
    for (size_t i = 0; i < axis->count; i++) {
        if (!parse_number(axis->values[i], &numbers[i]))
            return NULL;
        for (size_t j = 0; j < i; j++)
            if (numbers[j] == numbers[i])
                return NULL;
    }
    return axis->count > 1 ? numbers : NULL;
}

static bool read_axis(struct plan *plan, const char *variation, struct error *error)
{
    const char *next = strchr(variation, '=');
    if (!next || next == variation || !text_is_printable(variation))
        return fail(error, "expected KEY=VALUE,VALUE,... on one line");
    struct sweep_axis *axis = &plan->axes[plan->axis_count++];
    axis->key = arena_printf(&plan->arena, "%.*s", (int)(next - variation), variation);
    if (strcmp(axis->key, "seed") == 0)
        return fail(error, "vary the seed with --seeds N, and give the first with --set seed=N");
    for (const struct sweep_axis *other = plan->axes; other < axis; other++)
        if (strcmp(other->key, axis->key) == 0)
            return fail(error, "the key is varied twice");

    axis->values = ARENA_NEW(&plan->arena, const char *, strlen(next));
    while (*next) {
        next += 1 + strspn(next + 1, " ");
        size_t length = value_length(next);
        if (length == 0)
            return fail(error, "a value is empty");
        axis->values[axis->count++] = arena_printf(&plan->arena, "%.*s", (int)length, next);
        next += length;
    }
    plan->cell_count *= axis->count;
    return plan->cell_count <= SWEEP_MAX_CELLS ||
           fail(error, "more than the limit of %d combinations", SWEEP_MAX_CELLS);
}

static bool read_axes(struct plan *plan, struct error *error)
{
    if (plan->variations.count > SWEEP_MAX_AXES)
        return fail(error, "--vary: more than the limit of %d keys", SWEEP_MAX_AXES);
    if (plan->settings.count + plan->variations.count >= WORD_LIST_CAPACITY)
        return fail(error, "--set and --vary: more than the limit of %d together",
                    WORD_LIST_CAPACITY - 1);
    plan->cell_count = 1;
    for (size_t i = 0; i < plan->variations.count; i++)
        if (!read_axis(plan, plan->variations.words[i], error))
            return fail_in(error, "--vary %.60s", plan->variations.words[i]);

    size_t stride = plan->cell_count;
    for (size_t i = 0; i < plan->axis_count; i++) {
        stride /= plan->axes[i].count;
        plan->axes[i].stride = stride;
        plan->axes[i].numbers = numbers_of(&plan->axes[i], &plan->arena);
    }
    plan->run_count = plan->cell_count * (size_t)plan->seed_count;
    return plan->run_count <= SWEEP_MAX_RUNS ||
           fail(error, "%zu runs are more than the limit of %d", plan->run_count, SWEEP_MAX_RUNS);
}

int64_t plan_seed_of(const struct plan *plan, size_t run)
{
    return plan->first->seed + (int64_t)(run % (size_t)plan->seed_count);
}

struct scenario *plan_scenario(const struct plan *plan, size_t run, struct error *error)
{
    struct arena arena = {0};
    struct word_list settings = plan->settings;
    const char *values = "";
    for (const struct sweep_axis *axis = plan->axes; axis < plan->axes + plan->axis_count; axis++) {
        const char *setting =
            arena_printf(&arena, "%s=%s", axis->key, axis_value(axis, plan_cell_of(plan, run)));
        settings.words[settings.count++] = setting;
        values = arena_printf(&arena, "%s %s", values, setting);
    }
    if (plan->first)
        settings.words[settings.count++] =
            arena_printf(&arena, "seed=%lld", (long long)plan_seed_of(plan, run));

    struct scenario *scenario = scenario_from_json(cJSON_Duplicate(plan->document, true),
                                                   plan->path, plan->path, &settings, error);
    scenario = scenario_with_law(scenario, NULL, error);
    if (!scenario && plan->axis_count > 0)
        error_add_source(error, "at%.200s", values);
    arena_release(&arena);
    return scenario;
}

size_t plan_find_key(const struct plan *plan, const char *key)
{
    for (size_t i = 0; i < plan->key_count; i++)
        if (strcmp(plan->keys[i], key) == 0)
            return i;
    return NO_INDEX;
}

static void add_key(struct plan *plan, const char *key)
{
    if (plan_find_key(plan, key) == NO_INDEX && plan->key_count < SWEEP_MAX_KEYS)
        plan->keys[plan->key_count++] = key;
}

static bool choose_keys(struct plan *plan, struct error *error)
{
    struct word_list *metrics = &plan->metrics;
    if (metrics->count == 0) {
        memcpy(metrics->words, usual_metrics, sizeof usual_metrics);
        metrics->count = COUNT_OF(usual_metrics);
    }
    for (size_t i = 0; i < COUNT_OF(usual_keys); i++)
        add_key(plan, usual_keys[i]);
    for (size_t i = 0; i < metrics->count; i++) {
        if (strcmp(metrics->words[i], "outcome") == 0)
            return fail(error, "--metric: \"outcome\" is no number; cells.csv counts the outcomes");
        if (!result_check_key(plan->first, metrics->words[i], error))
            return fail_in(error, "--metric");
        add_key(plan, metrics->words[i]);
    }
    for (size_t i = 0; i < plan->first->line_limit_count; i++)
        add_key(plan, arena_printf(&plan->arena, "flows_mw.%s", plan->first->line_limits[i].name));
    return true;
}

bool plan_complete(struct plan *plan, struct error *error)
{
    if (!read_axes(plan, error))
        return false;
    plan->document = json_parse_file(plan->path, error);
    plan->first = plan->document ? plan_scenario(plan, 0, error) : NULL;
    if (!plan->first || !choose_keys(plan, error))
        return false;
    notes_log_grid(&plan->first->grid);
    plan->laws = ARENA_NEW(&plan->arena, const char *, plan->cell_count);
    for (size_t cell = 0; cell < plan->cell_count; cell++) {
        struct scenario *last =
            plan_scenario(plan, (cell + 1) * (size_t)plan->seed_count - 1, error);
        if (!last)
            return false;
        plan->laws[cell] = arena_printf(&plan->arena, "%s", last->control.law_name);
        scenario_destroy(last);
    }
    return true;
}

void plan_release(struct plan *plan)
{
    scenario_destroy(plan->first);
    cJSON_Delete(plan->document);
    arena_release(&plan->arena);
}

static void write_texts(struct json_writer *writer, const char *key, const char *const *texts,
                        size_t count)
{
    json_open_array(writer, key);
    for (size_t i = 0; i < count; i++)
        json_text(writer, NULL, texts[i]);
    json_close_array(writer);
}

void plan_write(const struct plan *plan, struct buffer *out)
{
    struct json_writer writer = {.out = out, .indent_depth = PLAN_INDENT_DEPTH};
    json_open_object(&writer, NULL);
    json_integer(&writer, "format", PLAN_FORMAT);
    json_open_object(&writer, "vary");
    for (size_t i = 0; i < plan->axis_count; i++)
        write_texts(&writer, plan->axes[i].key, plan->axes[i].values, plan->axes[i].count);
    json_close_object(&writer);
    json_integer(&writer, "seeds", plan->seed_count);
    write_texts(&writer, "columns", plan->keys, plan->key_count);
    json_tree(&writer, "scenario", plan->first->document);
    json_close_object(&writer);
    buffer_append_text(out, "\n");
}
