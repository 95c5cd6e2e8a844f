/*
 * A study: runs, and experiments that make figures, tables and checks of them. In each struct the
 * members that the file gives come first, then those that loading and running fill in.
 */
#pragma once

#include "cli/study/signal.h"
#include "readers/scenario.h"

enum {
    STUDY_FORMAT = 1,
    STUDY_MAX_RUNS = 1000,
    STUDY_MAX_ITEMS = 100,        /* in any other list */
    STUDY_MAX_SAMPLES = 20000000, /* in all traces together */
    FIGURE_MAX_TRACES = 500,
};

/* In JSON: one name or bus id, or a list of them. */
struct names {
    const char **at;
    size_t count;
};

/* A series that --input may replace with a measured record. */
struct input {
    const char *name;
    const char *key;
    const char *label;
    const cJSON *csv;

    const char *setting; /* KEY=VALUE, if --input has replaced it */
    bool is_replaced;    /* by --input or by --set */
};

/* One signal of one member over a run: a value for each tick, NaN after the run has diverged. */
struct trace {
    const struct signal *signal;
    size_t member;
    const char *member_name; /* NULL for a signal of the whole grid */
    double *values;
    struct trace *next;
};

struct run {
    const char *name;
    const char *label;
    const char *like;
    const cJSON *source; /* the scenario, or its path */
    const cJSON *set;
    const char *input_name;
    bool may_diverge;

    const struct run *model; /* the one that it is like */
    const struct input *input;
    struct scenario *scenario;
    size_t sample_count;
    struct trace *traces;
    bool is_wanted;
    cJSON *result;
};

/* Some members of a signal, in one run. */
struct selection {
    const struct run *run;
    struct trace **traces;
    size_t count;
};

struct window {
    double from_s;
    double to_s; /* NaN for the end */
};

enum statistic {
    TAKE_FINAL,
    TAKE_MEAN,
    TAKE_MIN,
    TAKE_MAX,
    TAKE_RMS,
    TAKE_DEVIATION,
    TAKE_SPREAD,
    TAKE_TIME_ABOVE,
};

/* A value of a run's summary, or a statistic of a signal. With neither, it was not given. */
struct quantity {
    const char *run_name;
    const char *summary_key;
    const struct signal *signal;
    struct names of;
    enum statistic take;
    double level;
    struct window window;
};

static inline const char *quantity_key(const struct quantity *quantity)
{
    return quantity->signal ? quantity->signal->name : quantity->summary_key;
}

/* (value - minus) / over * times */
enum {
    TERM_VALUE,
    TERM_MINUS,
    TERM_OVER,
    TERM_COUNT
};

struct measure {
    struct quantity terms[TERM_COUNT];
    double times;
};

/* A measure, tied to its runs. The run of a term that was not given is NULL. */
struct binding {
    const struct measure *measure;
    struct selection terms[TERM_COUNT];
};

struct study_curve {
    struct names runs;
    const struct signal *signal; /* NULL if it has a measure */
    struct measure measure;
    struct names of;
    const char *label;
    enum stroke style;

    struct selection *selections; /* by run; with a measure, they hold no traces */
    struct binding *bindings;     /* of the measure, by run */
    double *x;                    /* the value that the figure is against, by run */
};

struct figure {
    const char *name;
    const char *caption;
    const char *against; /* a key of the scenarios; NULL for time */
    const char *x_label;
    bool x_logarithmic;
    const char *y_label;
    double y_min;
    double y_max;
    bool logarithmic;
    struct window window;
    struct study_curve *curves;
    size_t curve_count;
};

/* An end that was not given is NaN. */
struct bounds {
    double min;
    double max;
    const char *is;
};

enum verdict {
    VERDICT_AGREES,
    VERDICT_DIFFERS, /* in the way that the study expects and explains */
    VERDICT_FAILS,
    VERDICT_SKIPPED,
    VERDICT_COUNT,
};

struct check {
    const char *claim;
    const char *stated;
    bool added;
    bool needs_own_input;
    const char *label;
    struct measure measure;
    struct bounds bounds;
    struct bounds known_bounds;
    const char *why; /* NULL unless there is a known difference */

    struct binding binding;
};

struct study_column {
    const char *label;
    struct measure measure;

    struct binding *bindings; /* by row */
};

struct study_table {
    const char *name;
    const char *caption;
    struct names runs;
    struct study_column *columns;
    size_t column_count;

    const struct run **row_runs;
};

struct experiment {
    const char *name;
    const char *title;
    const char *description;
    struct figure *figures;
    size_t figure_count;
    struct study_table *tables;
    size_t table_count;
    struct check *checks;
    size_t check_count;

    const struct input *input; /* of one of its runs, if any has one */
    bool *uses_run;            /* by the study's runs */
    bool *shows_optimum_of;    /* likewise */
};

struct study {
    int format;
    const char *schema_uri;
    const char *title;
    const char *description;
    struct input *inputs;
    size_t input_count;
    struct run *runs;
    size_t run_count;
    struct experiment *experiments; /* once loaded, only the chosen ones */
    size_t experiment_count;

    struct arena arena;
    cJSON *document;
    const char *path;
    double *samples; /* of every trace; shared with the workers */
    size_t sample_count;
};

/* The file format. What it reads borrows from the JSON. */
extern const struct schema study_schema;

/* What the command line changes. */
struct study_options {
    struct word_list settings; /* KEY=VALUE, for every run */
    struct word_list inputs;   /* NAME=FILE and NAME.KEY=VALUE */
    struct word_list only;     /* names of experiments */
};

/* Reads and checks everything that it can without running anything. */
struct study *study_load(const char *path, const struct study_options *options,
                         struct error *error);
void study_destroy(struct study *study);
