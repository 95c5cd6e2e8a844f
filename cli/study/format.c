/* The tables of the study file format. docs/studies.md describes it. */
#include "cli/study/codecs.h"
#include "cli/study/study.h"
#include "common/json/parse.h"

#define NAME(owner) MEMBER(CUSTOM, owner, name), .codec = &name_codec, .required = true
#define PROSE(owner, member) MEMBER(CUSTOM, owner, member), .codec = &prose_codec
#define NAMES(key, owner, member) KEYED(CUSTOM, key, owner, member), .codec = &names_codec
#define OF_HELP \
    "Units, bus ids or lines. By default: every unit, their buses, or the limited lines."
#define WINDOW_FIELDS(owner)                                            \
    {KEYED(NUMBER, "from_s", owner, window.from_s), NOT_NEGATIVE,       \
     .help = "Leave out what is earlier."},                             \
    {                                                                   \
        KEYED(NUMBER, "to_s", owner, window.to_s), NOT_NEGATIVE, UNSET, \
            .help = "Leave out what is later."                          \
    }

static const struct field input_fields[] = {
    {NAME(struct input)},
    {PROSE(struct input, key), .required = true,
     .help = "Where the series is in a scenario, as in events[0].inject.series."},
    {PROSE(struct input, label), .required = true,
     .help = "What the scenario's own series is, such as \"synthetic clouds\"."},
    {MEMBER(CUSTOM, struct input, csv), .codec = &object_codec,
     .help = "The keys of a CSV series, such as peak_mw, that a record starts with."},
    {0},
};
static const struct schema input_schema = {sizeof(struct input), input_fields, NULL};

static const struct field run_fields[] = {
    {NAME(struct run)},
    {PROSE(struct run, label), .help = "For legends and tables; the name by default."},
    {KEYED(CUSTOM, "scenario", struct run, source), .codec = &source_codec,
     .help = "A path, the name of a scenario that comes with ofcnet, or the scenario itself."},
    {MEMBER(TEXT, struct run, like),
     .help = "An earlier run, whose scenario, settings and input this one starts from."},
    {MEMBER(CUSTOM, struct run, set), .codec = &object_codec,
     .help = "Changes to the scenario, with the keys of --set."},
    {KEYED(TEXT, "input", struct run, input_name), .help = "The input that this run plays."},
    {MEMBER(BOOLEAN, struct run, may_diverge),
     .help = "Divergence is a finding, and does not fail the study."},
    {0},
};
static const struct schema run_schema = {sizeof(struct run), run_fields, NULL};

static const char *const statistic_names[] = {"final",     "mean",   "min",        "max", "rms",
                                              "deviation", "spread", "time_above", NULL};

/* A measure starts with its first term, so these rows serve both. */
#define QUANTITY_FIELDS                                                                         \
    {KEYED(TEXT, "run", struct quantity, run_name),                                             \
     .help = "By default the row's run, or that of the measure."},                              \
        {KEYED(TEXT, "summary", struct quantity, summary_key),                                  \
         .help = "A key of the run's summary, as in settling_s.frequency."},                    \
        {MEMBER(CUSTOM, struct quantity, signal), .codec = &signal_codec},                      \
        {NAMES("of", struct quantity, of), .help = OF_HELP},                                    \
        {MEMBER(CHOICE, struct quantity, take), .choices = statistic_names,                     \
         .help = "What to take of the signal."},                                                \
        {MEMBER(NUMBER, struct quantity, level), ANY_NUMBER, UNSET, .help = "For time_above."}, \
        WINDOW_FIELDS(struct quantity)

static bool finish_quantity(void *object, const cJSON *json, const struct reading *reading,
                            struct error *error)
{
    static const char *const signal_keys[] = {"of", "take", "level", "from_s", "to_s"};
    const struct quantity *quantity = object;
    (void)reading;
    if (!quantity->signal == !quantity->summary_key)
        return fail(error, "give either \"signal\" or \"summary\"");
    for (size_t i = 0; quantity->summary_key && i < COUNT_OF(signal_keys); i++)
        if (json_member(json, signal_keys[i]))
            return fail_key(error, signal_keys[i], "goes with \"signal\", not with \"summary\"");
    if ((quantity->take == TAKE_TIME_ABOVE) == (bool)isnan(quantity->level))
        return fail(error, "\"level\" and \"take\": \"time_above\" go together");
    if (quantity->window.from_s > quantity->window.to_s)
        return fail_key(error, "to_s", "must not be before from_s");
    return true;
}

static const struct field quantity_fields[] = {QUANTITY_FIELDS, {0}};
static const struct schema quantity_schema = {sizeof(struct quantity), quantity_fields,
                                              finish_quantity};

#define TERM(key, term) \
    KEYED(OBJECT, key, struct measure, terms[term]), .schema = &quantity_schema, .no_defaults = true

static const struct field measure_fields[] = {
    QUANTITY_FIELDS,
    {TERM("minus", TERM_MINUS), .help = "Subtract this."},
    {TERM("over", TERM_OVER), .help = "Then divide by this."},
    {MEMBER(NUMBER, struct measure, times), ANY_NUMBER, .fallback = 1,
     .help = "Then multiply by this, as 1000 turns Hz into mHz."},
    {0},
};
static const struct schema measure_schema = {sizeof(struct measure), measure_fields,
                                             finish_quantity};

static const char *const style_names[] = {"solid", "dashed", "optimum", "limit", NULL};

static const struct field curve_fields[] = {
    {NAMES("run", struct study_curve, runs), .required = true,
     .help =
         "A run or a list of runs: a line for each of a signal, or a point for each of a measure."},
    {MEMBER(CUSTOM, struct study_curve, signal), .codec = &signal_codec},
    {MEMBER(OBJECT, struct study_curve, measure), .schema = &measure_schema, .no_defaults = true,
     .help = "Takes the place of \"signal\" in a figure that has \"against\"."},
    {NAMES("of", struct study_curve, of), .help = OF_HELP},
    {PROSE(struct study_curve, label),
     .help = "One entry in the legend, and one colour, for all that \"of\" takes in."},
    {MEMBER(CHOICE, struct study_curve, style), .choices = style_names,
     .help = "Optima and limits have their own styles by default."},
    {0},
};

static bool finish_curve(void *object, const cJSON *json, const struct reading *reading,
                         struct error *error)
{
    struct study_curve *curve = object;
    (void)reading;
    if (!curve->signal == !json_member(json, "measure"))
        return fail(error, "give either \"signal\" or \"measure\"");
    if (!curve->signal && curve->of.count > 0)
        return fail_key(error, "of", "belongs inside \"measure\"");
    if (curve->signal && !json_member(json, "style"))
        curve->style = curve->signal->stroke;
    return true;
}

static const struct schema curve_schema = {sizeof(struct study_curve), curve_fields, finish_curve};

static const struct field figure_fields[] = {
    {NAME(struct figure)},
    {PROSE(struct figure, caption)},
    {LIST(struct figure, curves, curve_count, &curve_schema), RANGE(1, STUDY_MAX_ITEMS),
     .required = true},
    WINDOW_FIELDS(struct figure),
    {PROSE(struct figure, against),
     .help = "A number in each run's scenario, as in links.delay_ms, to take the place of time."},
    {PROSE(struct figure, x_label)},
    {MEMBER(BOOLEAN, struct figure, x_logarithmic), .help = "Goes with \"against\"."},
    {PROSE(struct figure, y_label), .help = "By default it follows from the first curve."},
    {MEMBER(NUMBER, struct figure, y_min), ANY_NUMBER, UNSET},
    {MEMBER(NUMBER, struct figure, y_max), ANY_NUMBER, UNSET},
    {MEMBER(BOOLEAN, struct figure, logarithmic), .help = "A logarithmic y axis."},
    {0},
};

static bool finish_figure(void *object, const cJSON *json, const struct reading *reading,
                          struct error *error)
{
    const struct figure *figure = object;
    (void)reading;
    for (size_t i = 0; i < figure->curve_count; i++)
        if (!figure->against == !figure->curves[i].signal)
            return fail(error, "curves[%zu]: \"measure\" and the figure's \"against\" go together",
                        i);
    if (figure->against && (json_member(json, "from_s") || json_member(json, "to_s")))
        return fail(error, "with \"against\", from_s and to_s belong inside \"measure\"");
    if (figure->x_logarithmic && !figure->against)
        return fail_key(error, "x_logarithmic", "goes with \"against\"");
    if (figure->window.from_s >= figure->window.to_s)
        return fail_key(error, "to_s", "must be after from_s");
    if (figure->y_min >= figure->y_max)
        return fail_key(error, "y_max", "must be above y_min");
    if (figure->logarithmic && (figure->y_min <= 0 || figure->y_max <= 0))
        return fail(error, "the ends of a logarithmic axis must be above 0");
    return true;
}

static const struct schema figure_schema = {sizeof(struct figure), figure_fields, finish_figure};

#define MEASURE(owner) MEMBER(OBJECT, owner, measure), .schema = &measure_schema, .required = true
#define BOUND(key, member) KEYED(NUMBER, key, struct check, member), ANY_NUMBER, UNSET
#define IS(member)                             \
    KEYED(CUSTOM, "is", struct check, member), \
        .codec = &prose_codec, .help = "For a value that is a text, such as the outcome."

static bool check_bounds(const struct bounds *bounds, struct error *error)
{
    bool has_range = !isnan(bounds->min) || !isnan(bounds->max);
    if (has_range == (bounds->is != NULL))
        return fail(error, "give \"min\", \"max\" or both, or else \"is\"");
    return !(bounds->min > bounds->max) || fail_key(error, "max", "must not be below min");
}

static bool finish_check(void *object, const cJSON *json, const struct reading *reading,
                         struct error *error)
{
    const struct check *check = object;
    (void)json;
    (void)reading;
    if (check->why && !check_bounds(&check->known_bounds, error))
        return fail_at(error, "known_difference");
    return check_bounds(&check->bounds, error);
}

static const struct field difference_fields[] = {
    {BOUND("min", known_bounds.min)},
    {BOUND("max", known_bounds.max)},
    {IS(known_bounds.is)},
    {PROSE(struct check, why), .required = true},
    {0},
};
static const struct schema difference_schema = {sizeof(struct check), difference_fields, NULL};

static const struct field check_fields[] = {
    {PROSE(struct check, claim), .required = true},
    {PROSE(struct check, stated), .help = "The figure that the claim's source gives."},
    {MEMBER(BOOLEAN, struct check, added),
     .help = "The source does not make this claim, so it is counted apart."},
    {MEMBER(BOOLEAN, struct check, needs_own_input),
     .help = "Its bounds suit only the scenario's own series, so --input skips it."},
    {PROSE(struct check, label), .help = "What is measured, with its unit."},
    {MEASURE(struct check)},
    {BOUND("min", bounds.min)},
    {BOUND("max", bounds.max)},
    {IS(bounds.is)},
    {.key = "known_difference",
     .type = FIELD_OBJECT,
     .schema = &difference_schema,
     .no_defaults = true,
     .help =
         "A value within these other bounds differs from the claim, but does not fail the study."},
    {0},
};
static const struct schema check_schema = {sizeof(struct check), check_fields, finish_check};

static const struct field column_fields[] = {
    {PROSE(struct study_column, label), .required = true},
    {MEASURE(struct study_column)},
    {0},
};
static const struct schema column_schema = {sizeof(struct study_column), column_fields, NULL};

static const struct field table_fields[] = {
    {NAME(struct study_table)},
    {PROSE(struct study_table, caption)},
    {NAMES("runs", struct study_table, runs), .required = true, .help = "A row for each."},
    {LIST(struct study_table, columns, column_count, &column_schema), RANGE(1, STUDY_MAX_ITEMS),
     .required = true},
    {0},
};
static const struct schema table_schema = {sizeof(struct study_table), table_fields, NULL};

static const struct field experiment_fields[] = {
    {NAME(struct experiment)},
    {PROSE(struct experiment, title)},
    {PROSE(struct experiment, description)},
    {LIST(struct experiment, figures, figure_count, &figure_schema), RANGE(0, STUDY_MAX_ITEMS)},
    {LIST(struct experiment, tables, table_count, &table_schema), RANGE(0, STUDY_MAX_ITEMS)},
    {LIST(struct experiment, checks, check_count, &check_schema), RANGE(0, STUDY_MAX_ITEMS)},
    {0},
};
static const struct schema experiment_schema = {sizeof(struct experiment), experiment_fields, NULL};

static const struct field study_fields[] = {
    {MEMBER(INTEGER, struct study, format), RANGE(STUDY_FORMAT, STUDY_FORMAT), .required = true},
    {KEYED(TEXT, "$schema", struct study, schema_uri)},
    {PROSE(struct study, title)},
    {PROSE(struct study, description)},
    {LIST(struct study, inputs, input_count, &input_schema), RANGE(0, STUDY_MAX_ITEMS),
     .help = "Series that --input may replace with a measured record."},
    {LIST(struct study, runs, run_count, &run_schema), RANGE(1, STUDY_MAX_RUNS), .required = true},
    {LIST(struct study, experiments, experiment_count, &experiment_schema),
     RANGE(1, STUDY_MAX_ITEMS), .required = true},
    {0},
};
const struct schema study_schema = {sizeof(struct study), study_fields, NULL};
