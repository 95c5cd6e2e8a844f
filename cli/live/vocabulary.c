#include "cli/live/vocabulary.h"

#include <string.h>
#include <strings.h>

#include "common/base/text.h"

static const struct unit_name milliseconds[] = {{"ms", 1, 1}, {"s", 1000, 1}, {0}};
static const struct unit_name seconds[] = {{"s", 1, 1}, {"ms", 1, 1000}, {"min", 60, 1}, {0}};
static const struct unit_name share[] = {{"%", 1, 100}, {0}};
static const struct unit_name hertz[] = {{"Hz", 1, 1}, {"mHz", 1, 1000}, {0}};
static const struct unit_name megawatts[] = {{"MW", 1, 1}, {"kW", 1, 1000}, {0}};
static const struct unit_name plain[] = {{0}};

static const struct keyword keywords[] = {
    {"delay", LINKS, "delay_ms", NUMBER, milliseconds, "200ms"},
    {"latency", LINKS, "delay_ms", NUMBER, milliseconds, "200ms"},
    {"jitter", LINKS, "jitter_ms", NUMBER, milliseconds, "20ms"},
    {"loss", LINKS, "loss", NUMBER, share, "20%"},
    {"packet-loss", LINKS, "loss", NUMBER, share, "20%"},
    {"burst-loss", LINKS, "burst_loss", NUMBER, share, "10%"},
    {"burst", LINKS, "burst_ms", NUMBER, milliseconds, "500ms"},
    {"duplication", LINKS, "duplication", NUMBER, share, "5%"},
    {"filter", LINKS, "filter_s", NUMBER, seconds, "0.2s"},
    {"measurements", "measurements"},
    {"setpoints", "setpoints"},
    {"noise", "noise", "frequency_hz", NUMBER, hertz, "0.01Hz"},
    {"bias", "noise", "frequency_bias_hz", NUMBER, hertz, "1mHz"},
    {"flow-noise", "noise", "flow_mw", NUMBER, megawatts, "10kW"},
    {"flow-bias", "noise", "flow_bias_mw", NUMBER, megawatts, "10kW"},
    {"step", "inject", "mw", NUMBER, megawatts, "5MW"},
    {"load", "inject", "mw", NUMBER, megawatts, "3MW"},
    {"limits", "limits"},
    {"min", "limits", "min_mw", NUMBER, megawatts, "1.6MW"},
    {"max", "limits", "max_mw", NUMBER, megawatts, "3MW"},
    {"tamper", "tamper"},
    {"add", "tamper", "add", NUMBER, plain, "0.1"},
    {"scale", "tamper", "scale", NUMBER, share, "1.5"},
    {"freeze", "tamper", "freeze", TRUTH},
    {"replay", "tamper", "replay_s", NUMBER, seconds, "5s"},
    {"random", "tamper", "random", NUMBER, plain, "1"},
    {"randomise", "tamper", "random", NUMBER, plain, "1"},
    {"randomize", "tamper", "random", NUMBER, plain, "1"},
    {"value", "tamper", "value", NUMBER, plain, "0"},
    {"cut", "cut"},
    {"heal", "heal"},
    {"everything", "heal", "everything", TRUTH},
    {"partition", "partition", "buses", BUSES, NULL, "1,2,30-39"},
    {"trip", "trip"},
    {"reclose", "reclose"},
    {"stop", "stop"},
    {"restart", "restart"},
    {"kill", KILL},
    {"bus", NULL, "bus", NUMBER, plain, "4"},
    {"agent", NULL, "bus", NUMBER, plain, "4"},
    {"node", NULL, "bus", NUMBER, plain, "4"},
    {"link", NULL, "link", NAME, NULL, "3-18"},
    {"line", NULL, "line", NAME, NULL, "3-18"},
    {"unit", NULL, "unit", NAME, NULL, "IBR1"},
    {"one-way", NULL, "one_way", TRUTH},
    {"over", NULL, "ramp_s", NUMBER, seconds, "10s"},
    {"at", NULL, "at_s", NUMBER, seconds, "30s"},
    {"on"},
    {"of"},
    {"to"},
    {"with"},
    {"all"},
    {"links"},
    {"and"},
    {"packet"},
};

const struct keyword *find_keyword(const char *word)
{
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (strcmp(keywords[i].word, word) == 0)
            return &keywords[i];
    return NULL;
}

/* Case does not matter, except that "mW" is not "MW" and "MHz" is not "mHz". */
const struct unit_name *find_unit_name(const struct unit_name *units, const char *name)
{
    if (strcmp(name, "mW") == 0 || strcmp(name, "MHz") == 0)
        return NULL;
    for (; units->name; units++)
        if (strcasecmp(units->name, name) == 0)
            return units;
    return NULL;
}

void explain_unknown_word(const char *word, struct error *error)
{
    struct spelling spelling = {.typed = word};
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        spelling_offer(&spelling, keywords[i].word);
    spelling_explain(&spelling, "word", error);
}
