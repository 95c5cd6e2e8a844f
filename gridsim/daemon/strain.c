#include "gridsim/daemon/strain.h"

#include "common/base/log.h"

/* A short look must see more than a whole run, so that one hiccup raises no alarm. */
#define ALARMING_SHARE 0.05
#define TOLERABLE_SHARE 0.02

#define REMEDY                                                                               \
    "Close other programs, lower --speed, or share the buses among fewer --processes. With " \
    "--lockstep the result does not depend on the machine."

enum {
    LOOK_INTERVAL_MS = 2000
};

static const char *const symptom_phrases[SYMPTOM_COUNT] = {
    [SYMPTOM_LATE_SETPOINTS] = "of the setpoints missed their tick",
    [SYMPTOM_OVERRUNS] = "of the grid's ticks began late",
    [SYMPTOM_LOST_MESSAGES] = "of the messages between agents were lost without being injected",
};

struct link_count {
    int64_t tick;
    struct tally lost;
};

void strain_init(struct strain *strain, struct arena *arena, const struct attendance *attendance,
                 const struct pacer *pacer, uint64_t now_ms)
{
    *strain = (struct strain){
        .attendance = attendance,
        .pacer = pacer,
        .links = ARENA_NEW(arena, struct link_count,
                           2 * attendance->world->communication->graph.line_count),
        .looked_ms = now_ms,
    };
}

static struct tally tally_since(struct tally now, struct tally before)
{
    return (struct tally){now.bad - before.bad, now.all - before.all};
}

static bool has_been_up_since(const struct attendance *attendance, size_t bus, int64_t tick)
{
    const struct attendee *attendee = &attendance->attendees[bus];
    return !attendee->is_down && attendee->changed_tick < tick - attendance->world->timeout_ticks;
}

/*
 * The gap that a dead agent leaves is not the machine's doing, and counts that restart say nothing.
 */
static void count_losses(struct strain *strain, size_t end)
{
    const struct world *world = strain->attendance->world;
    const struct grid *graph = &world->communication->graph;
    size_t bus = end_bus(graph, end);
    const struct traffic *traffic = &world_link_status(world, end)->traffic;
    struct link_count before = strain->links[end];
    strain->links[end] = (struct link_count){
        .tick = world->interfaces[bus].status_tick,
        .lost = {traffic->lost_real, (double)traffic->lost + traffic->received},
    };

    struct tally added = tally_since(strain->links[end].lost, before.lost);
    if (added.bad >= 0 && added.all >= added.bad &&
        has_been_up_since(strain->attendance, bus, before.tick) &&
        has_been_up_since(strain->attendance, end_far_bus(graph, end), before.tick)) {
        strain->totals[SYMPTOM_LOST_MESSAGES].bad += added.bad;
        strain->totals[SYMPTOM_LOST_MESSAGES].all += added.all;
    }
}

static void update_totals(struct strain *strain)
{
    const struct attendance *attendance = strain->attendance;
    strain->totals[SYMPTOM_LATE_SETPOINTS] =
        (struct tally){(double)attendance->late_setpoints, (double)attendance->due_setpoints};
    strain->totals[SYMPTOM_OVERRUNS] =
        (struct tally){(double)strain->pacer->overruns, (double)strain->pacer->tick_count};
    for (size_t end = 0; end < 2 * attendance->world->communication->graph.line_count; end++)
        count_losses(strain, end);
}

/* True if any symptom passes the bound, and then `problem` names each one that does. */
static bool diagnose(const struct tally *tallies, double bound, struct error *problem)
{
    struct buffer symptoms = {0};
    for (size_t i = 0; i < SYMPTOM_COUNT; i++)
        if (tallies[i].bad > bound * tallies[i].all)
            buffer_printf(&symptoms, "%s%.0f%% %s", symptoms.length > 0 ? ", and " : "",
                          100 * tallies[i].bad / tallies[i].all, symptom_phrases[i]);
    bool is_found = symptoms.length > 0;
    if (is_found)
        error_set(problem, "This machine is too slow for the run: %s.", symptoms.bytes);
    buffer_release(&symptoms);
    return is_found;
}

void strain_update(struct strain *strain, uint64_t now_ms)
{
    const struct world *world = strain->attendance->world;
    if (now_ms - strain->looked_ms < LOOK_INTERVAL_MS)
        return;
    struct strain before = *strain;
    struct tally recent[SYMPTOM_COUNT];
    update_totals(strain);
    for (size_t i = 0; i < SYMPTOM_COUNT; i++)
        recent[i] = tally_since(strain->totals[i], before.totals[i]);

    strain->is_strained =
        diagnose(recent, before.is_strained ? TOLERABLE_SHARE : ALARMING_SHARE, &strain->problem);
    if (strain->is_strained)
        strain->strained_ticks += world->tick - strain->looked_tick;
    strain->looked_ms = now_ms;
    strain->looked_tick = world->tick;

    if (strain->is_strained && !before.is_strained)
        log_line("at %.10g s: %s " REMEDY, world->state->time_s, strain->problem.text);
    else if (before.is_strained && !strain->is_strained)
        log_line("at %.10g s: the machine keeps up again", world->state->time_s);
}

void strain_write(const struct strain *strain, struct json_writer *writer, const char *key)
{
    if (!strain->is_strained) {
        json_verbatim(writer, key, "null");
        return;
    }
    json_open_object(writer, key);
    json_text(writer, "problem", strain->problem.text);
    json_text(writer, "remedy", REMEDY);
    json_close_object(writer);
}

void strain_finish(struct strain *strain, struct warnings *warnings)
{
    update_totals(strain);
    if (diagnose(strain->totals, TOLERABLE_SHARE, &strain->problem))
        warnings_add(warnings, "%s " REMEDY, strain->problem.text);
    else if (strain->strained_ticks > 0)
        warnings_add(warnings, "This machine was too slow for %.3g s of the run. " REMEDY,
                     scenario_time_at(strain->attendance->world->scenario, strain->strained_ticks));
}
