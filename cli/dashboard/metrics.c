#include "cli/dashboard/metrics.h"

#include <string.h>

#include "common/json/parse.h"

/* Prometheus wants base units. */
#define WATTS_PER_MW 1e6
#define SECONDS_PER_MS 1e-3

/* A metric whose name ends in "_total" is a counter. */
struct metric {
    const char *name;
    const char *help;
    const char *section; /* the member of the frame that holds it; NULL for the frame itself */
    const char *key;
    double scale;      /* 0 stands for 1 */
    const char *label; /* the section is a collection, with one sample for each member */
    const char *word;  /* it is 1 where the value is this text, else 0 */
    bool is_presence;  /* it is 1 where the value is an object, else 0 */
};

#define OF_BUSES(member) "buses", member, .label = "bus"
#define OF_UNITS(member) "units", member, .label = "unit"
#define OF_LINES(member) "lines", member, .label = "line"
#define OF_LINKS(member) "links", member, .label = "line"
#define IN_MW .scale = WATTS_PER_MW
#define IN_MS .scale = SECONDS_PER_MS

static const struct metric metrics[] = {
    {"time_seconds", "Time since the run began.", NULL, "time_s"},
    {"frequency_hertz", "The frequency furthest from nominal at a unit's bus.", NULL,
     "frequency_hz"},
    {"frequency_error_hertz", "Its distance from nominal.", NULL, "frequency_error_hz"},
    {"lowest_frequency_hertz", "The lowest at a unit's bus since the frame before.", NULL,
     "lowest_frequency_hz"},
    {"highest_frequency_hertz", "The highest at a unit's bus since the frame before.", NULL,
     "highest_frequency_hz"},
    {"cost", "The control cost of the setpoints.", NULL, "cost"},
    {"optimal_cost",
     "The control cost of the central optimum, posed about the run's state on ac and emt.",
     "optimum", "cost"},
    {"losses_watts", "Losses in the network.", NULL, "losses_mw", IN_MW},
    {"islands", "Parts that the grid is in.", NULL, "islands"},
    {"limit_violations_total", "Setpoints issued outside the limits that their agents knew.", NULL,
     "limit_violations"},
    {"true_limit_violations_total", "Setpoints ordered outside the limits in force.", NULL,
     "true_limit_violations"},
    {"warnings", "Warnings about the present state of the grid.", NULL, "warnings"},
    {"machine_problem", "Whether the machine is shaping the experiment.", NULL, "machine",
     .is_presence = true},
    {"tick_lateness_seconds", "How late the latest tick was.", "lateness", "now_ms", IN_MS},
    {"tick_lateness_p99_seconds", "The lateness that 99% of ticks kept within.", "lateness",
     "p99_ms", IN_MS},
    {"tick_overruns_total", "Ticks that were more than a tick late.", "lateness", "overruns"},
    {"dropped_messages_total", "Messages that were refused.", "dropped", NULL, .label = "reason"},
    {"bus_frequency_hertz", "A bus's frequency.", OF_BUSES("frequency_hz")},
    {"bus_voltage_ratio", "A bus's voltage, per unit.", OF_BUSES("voltage_pu")},
    {"bus_mu", "An agent's multiplier, the negative of its price.", OF_BUSES("mu")},
    {"bus_dead", "Whether a bus is cut off from every grid-forming unit.", OF_BUSES("dead")},
    {"agent_running", "Whether an agent is running in full.", OF_BUSES("agent"), .word = "running"},
    {"unit_setpoint_watts", "A setpoint's change from the operating point.",
     OF_UNITS("setpoint_mw"), IN_MW},
    {"unit_output_watts", "A unit's output.", OF_UNITS("output_mw"), IN_MW},
    {"unit_min_watts", "A unit's lowest total setpoint.", OF_UNITS("min_mw"), IN_MW},
    {"unit_max_watts", "A unit's highest total setpoint.", OF_UNITS("max_mw"), IN_MW},
    {"unit_online", "Whether a unit is online.", OF_UNITS("online")},
    {"line_flow_watts", "The flow from the bus that is named first.", OF_LINES("flow_mw"), IN_MW},
    {"line_closed", "Whether a line is in service.", OF_LINES("closed")},
    {"line_sigma_plus", "The multiplier of a line's upper limit.", OF_LINES("sigma_plus")},
    {"line_sigma_minus", "The multiplier of a line's lower limit.", OF_LINES("sigma_minus")},
    {"link_live", "Whether a link is in use.", OF_LINKS("state"), .word = "live"},
    {"link_age_seconds", "The age of a link's newest message.", OF_LINKS("age_ms"), IN_MS},
    {"link_received_total", "Messages that a link delivered.", OF_LINKS("received")},
    {"link_lost_total", "Messages that a link lost.", OF_LINKS("lost")},
    {"link_lost_injected_total", "Those of them that an impairment dropped.",
     OF_LINKS("lost_injected")},
    {"link_lost_real_total", "Those of them that the machine or the network lost.",
     OF_LINKS("lost_real")},
};

static void write_heading(struct buffer *out, const char *name, const char *help)
{
    const char *last_word = strrchr(name, '_');
    bool is_counter = last_word && strcmp(last_word, "_total") == 0;
    buffer_printf(out, "# HELP ofcnet_%s %s\n# TYPE ofcnet_%s %s\n", name, help, name,
                  is_counter ? "counter" : "gauge");
}

static void write_own(struct buffer *out, const char *name, const char *help, double value)
{
    write_heading(out, name, help);
    buffer_printf(out, "ofcnet_%s %.15g\n", name, value);
}

static void write_labels(struct buffer *out, const char *label, const cJSON *member)
{
    bool is_link = member->string == NULL;
    buffer_printf(out, "{%s=\"", label);
    for (const char *text = is_link ? json_member_text(member, label) : member->string; *text;
         text++) {
        if (*text == '\n')
            buffer_append_text(out, "\\n");
        else
            buffer_printf(out, *text == '"' || *text == '\\' ? "\\%c" : "%c", *text);
    }
    if (is_link)
        buffer_printf(out, "\",from=\"%.0f\",to=\"%.0f", json_member_number(member, "from"),
                      json_member_number(member, "to"));
    buffer_append_text(out, "\"}");
}

/* NaN if there is none. A list gives its length. */
static double value_of(const struct metric *metric, const cJSON *holder)
{
    const cJSON *value = metric->key ? json_member(holder, metric->key) : holder;
    if (metric->word)
        return strcmp(json_member_text(holder, metric->key), metric->word) == 0;
    if (metric->is_presence)
        return cJSON_IsObject(value);
    if (cJSON_IsArray(value))
        return cJSON_GetArraySize(value);
    if (cJSON_IsBool(value))
        return cJSON_IsTrue(value);
    return cJSON_GetNumberValue(value) * (metric->scale != 0 ? metric->scale : 1);
}

static void write_sample(struct buffer *out, const struct metric *metric, const cJSON *holder)
{
    double value = value_of(metric, holder);
    if (isnan(value))
        return;
    buffer_printf(out, "ofcnet_%s", metric->name);
    if (metric->label)
        write_labels(out, metric->label, holder);
    buffer_printf(out, " %.12g\n", value);
}

static void write_metric(struct buffer *out, const struct metric *metric, const cJSON *frame)
{
    const cJSON *section = metric->section ? json_member(frame, metric->section) : frame;
    const cJSON *member = NULL;
    write_heading(out, metric->name, metric->help);
    if (!metric->label) {
        write_sample(out, metric, section);
        return;
    }
    cJSON_ArrayForEach (member, section)
        write_sample(out, metric, member);
}

void metrics_write(const struct streams *streams, struct buffer *out)
{
    const struct display *display = streams->display;
    write_own(out, "up", "Whether telemetry is coming from gridsim.",
              display->is_current && !display->recording);
    write_own(out, "dashboard_clients", "Clients of the event stream.", (double)streams->count);
    write_own(out, "dashboard_skipped_frames_total", "Frames that slow clients were not sent.",
              (double)streams->skipped_frames);
    if (!display->is_current || display->recording)
        return;

    struct error error;
    cJSON *frame = json_parse(display->frame.bytes, display->frame.length, &error);
    for (size_t i = 0; i < COUNT_OF(metrics); i++)
        write_metric(out, &metrics[i], frame);
    cJSON_Delete(frame);
}
