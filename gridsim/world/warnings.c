#include "gridsim/world/warnings.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/json/parse.h"
#include "gridsim/world/abilities.h"
#include "gridsim/world/bus_list.h"
#include "gridsim/world/trace.h"

void warnings_add(struct warnings *warnings, const char *format, ...)
{
    char sentence[ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    if (warnings->count < MOST_WARNINGS)
        error_set(&warnings->sentences[warnings->count++], "%s", sentence);
}

void warnings_write(struct json_writer *writer, const struct warnings *warnings)
{
    json_open_array(writer, "warnings");
    for (size_t i = 0; i < warnings->count; i++)
        json_text(writer, NULL, warnings->sentences[i].text);
    json_close_array(writer);
}

void warnings_read(const cJSON *object, struct warnings *warnings)
{
    const cJSON *sentence = NULL;
    warnings->count = 0;
    cJSON_ArrayForEach (sentence, json_member(object, "warnings"))
        if (cJSON_IsString(sentence))
            warnings_add(warnings, "%s", sentence->valuestring);
}

static void warn_of_overload(struct warnings *warnings, const struct world *world)
{
    const struct scenario *scenario = world->scenario;
    double tolerance_mw = settling_tolerance_mw(world->grid, world->conditions.disturbance_mw);
    const struct line_limit *worst = NULL;
    double worst_mw = 0;
    size_t count = 0;
    for (size_t i = 0; i < scenario->line_limit_count; i++) {
        double excess_mw = line_excess_mw(world->grid, world->state, &scenario->line_limits[i]);
        count += excess_mw > tolerance_mw;
        if (excess_mw > worst_mw) {
            worst = &scenario->line_limits[i];
            worst_mw = excess_mw;
        }
    }
    if (worst && count == 1)
        warnings_add(warnings, "Line %s is %.4g MW over its limit.", worst->name, worst_mw);
    else if (worst && count > 1)
        warnings_add(warnings, "Line %s is %.4g MW over its limit, the most of %zu lines that are.",
                     worst->name, worst_mw, count);
}

/* Noise makes a price touch its ceiling on and off, so one touch counts for a timeout. */
static void warn_of_ceiling(struct warnings *warnings, const struct world *world)
{
    struct bus_list buses = {0};
    for (size_t i = 0; i < world->grid->bus_count; i++) {
        int64_t ceiling_tick = world->interfaces[i].ceiling_tick;
        if (ceiling_tick >= 0 && world->tick - ceiling_tick <= world->timeout_ticks)
            bus_list_add(&buses, world->grid->buses[i].id);
    }
    if (buses.count > 0)
        warnings_add(warnings,
                     "A price is at its ceiling at %s, so the law can push no harder. The limits "
                     "may be out of reach, links may be down, or the ceiling in control.gains may "
                     "be too low.",
                     bus_list_text(&buses));
}

static void warn_of_links(struct warnings *warnings, const struct world *world)
{
    const struct grid *graph = &world->communication->graph;
    if (world->scenario->control.law->value_count == 0)
        return;
    if (world->communication->split)
        warnings_add(warnings, "%s", world->communication->split);

    struct bus_list buses = {0};
    for (const struct bus *bus = graph->buses; bus < graph->buses + graph->bus_count; bus++) {
        bool is_misled = false;
        for (size_t i = 0; i < bus->end_count; i++)
            is_misled |= world->faults.links[bus->ends[i]].tamper.kind != TAMPER_NONE;
        if (is_misled)
            bus_list_add(&buses, bus->id);
    }
    if (buses.count > 0)
        warnings_add(warnings, "False values are arriving at %s, because of a tamper event.",
                     bus_list_text(&buses));
}

static void warn_of_lost_devices(struct warnings *warnings, const struct world *world)
{
    struct bus_list buses = {0};
    for (size_t i = 0; i < world->grid->bus_count; i++)
        if (world->faults.buses[i].is_cut_off)
            bus_list_add(&buses, world->grid->buses[i].id);
    if (buses.count > 0)
        warnings_add(warnings, "No device answers for %s, so the readings there are old ones.",
                     bus_list_text(&buses));
}

void warn_of_present(struct warnings *warnings, const struct world *world)
{
    if (world->has_failed)
        return;
    if (grid_state_is_dark(world->grid, world->state))
        warnings_add(warnings, "No unit is running, so the grid has no frequency.");
    warn_of_overload(warnings, world);
    warn_of_ceiling(warnings, world);
    warn_of_links(warnings, world);
    warn_of_lost_devices(warnings, world);
    warn_of_unapplied_faults(warnings, world);
}

void warn_of_unapplied_faults(struct warnings *warnings, const struct world *world)
{
    struct bus_list buses = {0};
    unsigned unapplied = 0;
    for (size_t i = 0; i < world->grid->bus_count; i++) {
        unapplied |= world->interfaces[i].unapplied_faults;
        if (world->interfaces[i].unapplied_faults)
            bus_list_add(&buses, world->grid->buses[i].id);
    }
    if (!unapplied)
        return;
    struct buffer names = {0};
    abilities_name(unapplied, &names);
    warnings_add(warnings,
                 "The run sets %s, which the external agent%s at %s did not declare that %s.",
                 names.bytes, buses.count == 1 ? "" : "s", bus_list_text(&buses),
                 buses.count == 1 ? "it applies" : "they apply");
    buffer_release(&names);
}

void warn_of_bias(struct warnings *warnings, const struct world *world, double error_hz)
{
    struct bus_list flow = {0};
    struct bus_list frequency = {0};
    for (size_t i = 0; i < world->grid->bus_count; i++) {
        const struct noise *noise = &world->faults.buses[i].noise;
        if (noise->flow_bias_mw != 0)
            bus_list_add(&flow, world->grid->buses[i].id);
        if (noise->frequency_bias_hz != 0)
            bus_list_add(&frequency, world->grid->buses[i].id);
    }
    if (flow.count > 0)
        warnings_add(warnings,
                     "The frequency ends %.2f mHz off, with a flow bias at %s. A law that balances "
                     "measured flows takes such a bias for load, and holds the frequency off.",
                     error_hz * MILLIHERTZ_PER_HZ, bus_list_text(&flow));
    if (frequency.count > 0)
        warnings_add(warnings,
                     "The frequency ends %.2f mHz off, with a frequency bias at %s. A law can only "
                     "restore the frequency that it measures.",
                     error_hz * MILLIHERTZ_PER_HZ, bus_list_text(&frequency));
}
