#include "cli/study/caveats.h"

#include "cli/batch/reading.h"
#include "cli/study/measure.h"
#include "common/json/parse.h"

static const cJSON *warnings_of(const struct run *run)
{
    return json_member(run->result, "warnings");
}

size_t run_warning_count(const struct run *run)
{
    return (size_t)cJSON_GetArraySize(warnings_of(run));
}

struct names caveats_of(const struct study *study, const struct experiment *experiment,
                        struct arena *arena)
{
    size_t room = 1;
    for (size_t i = 0; i < study->run_count; i++)
        room += run_warning_count(&study->runs[i]);
    struct names caveats = {ARENA_NEW(arena, const char *, room)};
    bool is_linearised = false;
    for (size_t i = 0; i < study->run_count; i++) {
        const struct run *run = &study->runs[i];
        const cJSON *warning = NULL;
        if (!experiment->uses_run[i])
            continue;
        is_linearised |= experiment->shows_optimum_of[i] && run_has_linearised_optimum(run);
        cJSON_ArrayForEach (warning, warnings_of(run))
            caveats.at[caveats.count++] = arena_printf(arena, "Warning in the run \"%s\": %s",
                                                       run->name, warning->valuestring);
    }
    if (is_linearised)
        caveats.at[caveats.count++] = LINEARISED_PARAGRAPH;
    return caveats;
}

size_t caveats_add_columns(struct column *columns, const struct run *const *runs, size_t count,
                           struct arena *arena)
{
    const char **held = ARENA_NEW(arena, const char *, count);
    double *warning_counts = ARENA_NEW(arena, double, count);
    bool has_limits = false;
    bool has_warnings = false;
    for (size_t row = 0; row < count; row++) {
        const cJSON *limits_held = json_member(runs[row]->result, "limits_held");
        if (cJSON_IsBool(limits_held))
            held[row] = cJSON_IsTrue(limits_held) ? "yes" : "no";
        warning_counts[row] = (double)run_warning_count(runs[row]);
        has_limits |= held[row] != NULL;
        has_warnings |= warning_counts[row] > 0;
    }
    size_t width = 0;
    if (has_limits)
        columns[width++] = (struct column){"Limits held", .texts = held};
    if (has_warnings)
        columns[width++] = (struct column){"Warnings", warning_counts};
    return width;
}
