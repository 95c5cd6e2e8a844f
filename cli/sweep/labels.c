#include "cli/sweep/labels.h"

#include <string.h>

#include "common/base/text.h"

static const struct {
    const char *key;
    const char *label;
} usual_labels[] = {
    {"settling_s.frequency", "Time to restore the frequency (s)"},
    {"settling_s.dispatch", "Time to reach the optimal dispatch (s)"},
    {"settling_s.lines", "Time to meet the line limits (s)"},
    {"frequency_error_hz", "Final frequency error (Hz)"},
    {"peak_frequency_error_hz", "Largest frequency error (Hz)"},
    {"rms_frequency_error_hz", "RMS frequency error (Hz)"},
    {"dispatch_error_mw", "Final dispatch error (MW)"},
    {"links.delay_ms", "Link delay (ms)"},
    {"links.jitter_ms", "Link jitter (ms)"},
    {"links.loss", "Share of messages lost"},
    {"control.tick_ms", "Tick (ms)"},
    {"control.law", "Law"},
};

/* What follows `name` and `mark` at the start of `word`; NULL if it does not start so. */
static const char *after(const char *word, const char *name, char mark)
{
    size_t length = strlen(name);
    bool starts_so = word && strncmp(word, name, length) == 0 && word[length] == mark;
    return starts_so ? word + length + 1 : NULL;
}

/* The TEXT of KEY=TEXT or, unless `value` is NULL, of KEY:VALUE=TEXT. NULL for any other word. */
static const char *text_for(const char *word, const char *key, const char *value)
{
    return value ? after(after(word, key, ':'), value, '=') : after(word, key, '=');
}

/* As with --set, the last word for a key wins. */
static const char *given_label(const struct plan *plan, const char *key, const char *value)
{
    const char *text = NULL;
    for (size_t i = plan->labels.count; !text && i > 0; i--)
        text = text_for(plan->labels.words[i - 1], key, value);
    return text;
}

static bool is_used(const struct plan *plan, const char *word)
{
    for (size_t i = 0; i < plan->metrics.count; i++)
        if (text_for(word, plan->metrics.words[i], NULL))
            return true;
    for (const struct sweep_axis *axis = plan->axes; axis < plan->axes + plan->axis_count; axis++)
        for (size_t i = 0; i < axis->count; i++)
            if (text_for(word, axis->key, NULL) || text_for(word, axis->key, axis->values[i]))
                return true;
    return false;
}

bool labels_check(const struct plan *plan, struct error *error)
{
    for (size_t i = 0; i < plan->labels.count; i++) {
        const char *word = plan->labels.words[i];
        if (!text_is_printable(word))
            return fail(error, "--label: expected one line of text");
        if (!is_used(plan, word))
            return fail(error,
                        "--label %.60s: expected KEY=TEXT for a metric or a varied key, "
                        "or KEY:VALUE=TEXT for one of its values",
                        word);
    }
    return true;
}

const char *label_of_key(const struct plan *plan, const char *key)
{
    const char *label = given_label(plan, key, NULL);
    for (size_t i = 0; !label && i < COUNT_OF(usual_labels); i++)
        if (strcmp(usual_labels[i].key, key) == 0)
            label = usual_labels[i].label;
    return label ? label : key;
}

const char *label_of_value(const struct plan *plan, const struct sweep_axis *axis, size_t index)
{
    const char *label = given_label(plan, axis->key, axis->values[index]);
    return label ? label : axis->values[index];
}
