#include "cli/study/execute.h"

#include <stdlib.h>

#include "cli/batch/result.h"
#include "lib/optimum/reference.h"

/* While a ramp or a series plays, the optimum is solved this often in the length of the run. */
enum {
    OPTIMA_PER_RUN = 120
};

struct tracer {
    const struct run *run;
    struct reference reference;
    bool wants_optimum;
    size_t unsolved_tick; /* the first that has no optimum yet */
    bool has_moved;       /* a ramp or a series has played since the last was solved */
};

/*
 * The optimum takes in the losses of the moment, so a figure shows the one that the run reached: at
 * the last tick before each event, and at the end. It stands for the whole time since the event
 * before, unless a ramp or a series moved the problem meanwhile.
 */
static bool is_optimum_wanted(struct tracer *tracer, const struct world *world)
{
    const struct scenario *scenario = world->scenario;
    bool is_before_event =
        world->next_event < scenario->event_count &&
        scenario_tick_at(scenario, world->schedule[world->next_event]->at_s) <= world->tick + 1;
    struct pace pace = {0, scenario->duration_s / OPTIMA_PER_RUN};
    tracer->reference.event_s = scenario_time_at(scenario, world->last_event_tick);
    return is_before_event || world_is_over(world) ||
           (tracer->has_moved && reference_is_due(&tracer->reference, world->state, pace));
}

static void record_optimum(struct tracer *tracer, const struct world *world)
{
    size_t first = tracer->unsolved_tick;
    size_t last = (size_t)world->tick;
    bool is_continuous = tracer->has_moved && (size_t)world->last_event_tick < first;
    reference_update(&tracer->reference, world->state);
    const struct optimum *optimum = tracer->reference.optimum;
    for (struct trace *trace = tracer->run->traces; trace; trace = trace->next) {
        if (!trace->signal->read_optimum || optimum->status != OPTIMUM_FOUND)
            continue;
        double value = trace->signal->read_optimum(optimum, trace->member);
        double before = is_continuous ? given_or(trace->values[first - 1], value) : value;
        for (size_t tick = first; tick <= last; tick++)
            trace->values[tick] =
                value + (before - value) * (double)(last - tick) / (double)(last - first + 1);
    }
    tracer->unsolved_tick = last + 1;
    tracer->has_moved = false;
}

static void record_tick(void *context, const struct simulation *simulation)
{
    struct tracer *tracer = context;
    const struct world *world = simulation->world;
    for (struct trace *trace = tracer->run->traces; trace; trace = trace->next)
        if (trace->signal->read)
            trace->values[world->tick] = trace->signal->read(world, trace->member);
    tracer->has_moved |= world->conditions.profile_count > 0;
    if (tracer->wants_optimum && is_optimum_wanted(tracer, world))
        record_optimum(tracer, world);
}

static void work(void *context, size_t job, struct buffer *result, _Atomic double *share_done)
{
    const struct run *run = ((struct run **)context)[job];
    struct arena arena = {0};
    struct tracer tracer = {run};
    struct observer observer = {.look = record_tick, .context = &tracer};
    for (const struct trace *trace = run->traces; trace; trace = trace->next) {
        observer.wants_status |= trace->signal->needs_status;
        tracer.wants_optimum |= trace->signal->read_optimum != NULL;
    }
    reference_init(&tracer.reference, &arena, run->scenario);
    result_of_run(run->scenario, &observer, result, share_done);
    reference_release(&tracer.reference);
    arena_release(&arena);
}

static bool take(void *context, size_t job, cJSON *result, struct error *error)
{
    (void)error;
    ((struct run **)context)[job]->result = result;
    return true;
}

static void lay_out_traces(struct study *study)
{
    double *next = study->samples = pool_share(study->sample_count * sizeof *next);
    for (size_t i = 0; i < study->sample_count; i++)
        study->samples[i] = NAN;
    for (size_t i = 0; i < study->run_count; i++) {
        for (struct trace *trace = study->runs[i].traces; trace; trace = trace->next) {
            trace->values = next;
            next += study->runs[i].sample_count;
        }
    }
}

static int longest_first(const void *first, const void *second)
{
    size_t first_count = (*(struct run *const *)first)->sample_count;
    size_t second_count = (*(struct run *const *)second)->sample_count;
    return (first_count < second_count) - (first_count > second_count);
}

bool study_execute(struct study *study, const struct pool_options *options, struct error *error)
{
    struct run **jobs = ARENA_NEW(&study->arena, struct run *, study->run_count);
    double *weights = ARENA_NEW(&study->arena, double, study->run_count);
    size_t count = 0;
    for (size_t i = 0; i < study->run_count; i++)
        if (study->runs[i].is_wanted)
            jobs[count++] = &study->runs[i];

    /* So that no core is left with a long run at the end. */
    qsort(jobs, count, sizeof(struct run *), longest_first);
    for (size_t job = 0; job < count; job++)
        weights[job] = (double)jobs[job]->sample_count;
    lay_out_traces(study);
    return pool_run(&(struct batch){count, weights, jobs, work, take}, options, error);
}
