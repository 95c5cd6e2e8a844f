/*
 * A phrase is a bag of keywords in any order. Each may name the event's action, and may take the
 * next word as the value of one of its keys.
 */
#include "cli/live/phrase.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/base/text.h"
#include "common/json/parse.h"
#include "common/net/address.h"

/* A value in this unit is `times / per` of the key's own; dividing keeps "20%" exactly 0.2. */
struct unit_name {
    const char *name;
    double times;
    double per;
};

static const struct unit_name milliseconds[] = {{"ms", 1, 1}, {"s", 1000, 1}, {0}};
static const struct unit_name seconds[] = {{"s", 1, 1}, {"ms", 1, 1000}, {"min", 60, 1}, {0}};
static const struct unit_name share[] = {{"%", 1, 100}, {0}};
static const struct unit_name hertz[] = {{"Hz", 1, 1}, {"mHz", 1, 1000}, {0}};
static const struct unit_name megawatts[] = {{"MW", 1, 1}, {"kW", 1, 1000}, {0}};
static const struct unit_name plain[] = {{0}};

enum operand {
    NOTHING,
    TRUTH,
    NUMBER,
    NAME,
    BUSES
};

struct keyword {
    const char *word;
    const char *action;
    const char *key;
    enum operand operand;
    const struct unit_name *units;
    const char *example;
};

/* Impairments act on links unless a path is named. */
#define LINKS "links"

static const struct keyword keywords[] = {
    {"delay", LINKS, "delay_ms", NUMBER, milliseconds, "200ms"},
    {"jitter", LINKS, "jitter_ms", NUMBER, milliseconds, "20ms"},
    {"loss", LINKS, "loss", NUMBER, share, "20%"},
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
    {"limits", "limits"},
    {"min", "limits", "min_mw", NUMBER, megawatts, "1.6MW"},
    {"max", "limits", "max_mw", NUMBER, megawatts, "3MW"},
    {"cut", "cut"},
    {"heal", "heal"},
    {"everything", "heal", "everything", TRUTH},
    {"partition", "partition", "buses", BUSES, NULL, "1,2,30-39"},
    {"trip", "trip"},
    {"reclose", "reclose"},
    {"stop", "stop"},
    {"restart", "restart"},
    {"bus", NULL, "bus", NUMBER, plain, "4"},
    {"agent", NULL, "bus", NUMBER, plain, "4"},
    {"link", NULL, "link", NAME, NULL, "3-18"},
    {"line", NULL, "line", NAME, NULL, "3-18"},
    {"unit", NULL, "unit", NAME, NULL, "IBR1"},
    {"one-way", NULL, "one_way", TRUTH},
    {"over", NULL, "ramp_s", NUMBER, seconds, "10s"},
    {"at", NULL, "at_s", NUMBER, seconds, "30s"},
    {"on"},
    {"of"},
    {"all"},
    {"links"},
};

struct phrase {
    const struct word_list *words;
    size_t next;
    const char *action;
    cJSON *body;
};

static const char *peek(const struct phrase *phrase)
{
    return phrase->next < phrase->words->count ? phrase->words->words[phrase->next] : "";
}

static const struct keyword *find_keyword(const char *word)
{
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (strcmp(keywords[i].word, word) == 0)
            return &keywords[i];
    return NULL;
}

/* Case does not matter, except that "mW" is not "MW" and "MHz" is not "mHz". */
static const struct unit_name *find_unit_name(const struct unit_name *units, const char *name)
{
    if (strcmp(name, "mW") == 0 || strcmp(name, "MHz") == 0)
        return NULL;
    for (; units->name; units++)
        if (strcasecmp(units->name, name) == 0)
            return units;
    return NULL;
}

/* The unit may follow the number at once, or as a word of its own, or be left out. */
static cJSON *take_number(struct phrase *phrase, const struct unit_name *units)
{
    const char *word = peek(phrase);
    char *suffix = NULL;
    double number = strtod(word, &suffix);
    if (suffix == word || !isfinite(number))
        return NULL;
    phrase->next++;

    const struct unit_name *unit = find_unit_name(units, *suffix ? suffix : peek(phrase));
    if (!unit)
        return *suffix ? NULL : cJSON_CreateNumber(number);
    phrase->next += *suffix == '\0';
    return cJSON_CreateNumber(number * unit->times / unit->per);
}

static cJSON *take_buses(struct phrase *phrase)
{
    struct error error;
    int *ids = NULL;
    size_t count = 0;
    cJSON *list = parse_bus_list(peek(phrase), &ids, &count, &error)
                      ? cJSON_CreateIntArray(ids, (int)count)
                      : NULL;
    free(ids);
    phrase->next++;
    return list;
}

static cJSON *take_operand(struct phrase *phrase, const struct keyword *keyword)
{
    switch (keyword->operand) {
    case NUMBER:
        return take_number(phrase, keyword->units);
    case BUSES:
        return take_buses(phrase);
    case NAME:
        return *peek(phrase) ? cJSON_CreateString(phrase->words->words[phrase->next++]) : NULL;
    case NOTHING:
    case TRUTH:
        break;
    }
    return cJSON_CreateTrue();
}

static bool is_path(const char *action)
{
    return strcmp(action, "measurements") == 0 || strcmp(action, "setpoints") == 0;
}

static bool set_action(struct phrase *phrase, const struct keyword *keyword, struct error *error)
{
    const char *old = phrase->action;
    if (!keyword->action || (old && is_path(old) && strcmp(keyword->action, LINKS) == 0))
        return true;
    if (old && strcmp(old, keyword->action) != 0 &&
        !(strcmp(old, LINKS) == 0 && is_path(keyword->action)))
        return fail(error, "\"%s\" is a second kind of change; give one at a time", keyword->word);
    phrase->action = keyword->action;
    return true;
}

static bool set_key(struct phrase *phrase, const char *key, cJSON *value, struct error *error)
{
    if (json_member(phrase->body, key)) {
        cJSON_Delete(value);
        return fail(error, "\"%s\" is given twice", key);
    }
    cJSON_AddItemToObject(phrase->body, key, value);
    return true;
}

/* "cut 3-18", "trip IBR1" and "stop 4" can do without "link", "unit" and "bus". */
static const struct keyword *implied_keyword(const struct phrase *phrase)
{
    const char *word = peek(phrase);
    const char *action = phrase->action ? phrase->action : "";
    bool is_breaker = strcmp(action, "trip") == 0 || strcmp(action, "reclose") == 0;
    size_t digits = strspn(word, "0123456789");
    if (digits > 0 && word[digits] == '-' && isdigit((unsigned char)word[digits + 1]))
        return find_keyword(is_breaker ? "line" : "link");
    if (is_breaker || strcmp(action, "limits") == 0)
        return json_member(phrase->body, "unit") ? NULL : find_keyword("unit");
    bool is_agent = strcmp(action, "stop") == 0 || strcmp(action, "restart") == 0;
    return is_agent && digits > 0 ? find_keyword("bus") : NULL;
}

static bool take_clause(struct phrase *phrase, struct error *error)
{
    const struct keyword *keyword = find_keyword(peek(phrase));
    if (keyword)
        phrase->next++;
    else
        keyword = implied_keyword(phrase);
    if (!keyword) {
        struct spelling spelling = {.typed = peek(phrase)};
        for (size_t i = 0; i < COUNT_OF(keywords); i++)
            spelling_offer(&spelling, keywords[i].word);
        return fail_unknown(&spelling, "word", error);
    }
    if (!set_action(phrase, keyword, error))
        return false;

    bool is_filler = keyword->operand == NOTHING ||
                     (strcmp(keyword->word, "at") == 0 && find_keyword(peek(phrase)));
    if (is_filler)
        return true;
    cJSON *value = take_operand(phrase, keyword);
    if (!value)
        return fail(error, "\"%s\" needs a value, as in \"%s %s\"", keyword->word, keyword->word,
                    keyword->example);
    return set_key(phrase, keyword->key, value, error);
}

static bool is_action(const struct phrase *phrase, const char *action)
{
    return strcmp(phrase->action, action) == 0;
}

/* Reads what only makes sense once the whole phrase is known, and catches the usual slips. */
static bool complete(struct phrase *phrase, struct error *error)
{
    cJSON *body = phrase->body;
    if (!phrase->action)
        return fail(error, "say what to change, such as \"delay 200ms\" or \"step 5MW at bus 4\"");
    if (is_action(phrase, "inject") && !json_member(body, "bus"))
        return fail(error, "say where the step is, as in \"at bus 4\"");
    if (json_member_number(body, "loss") > 1)
        return fail(error, "a loss is at most 1, or 100%%; did you leave out the %%?");

    bool is_breaker = is_action(phrase, "trip") || is_action(phrase, "reclose");
    if (!is_breaker && json_member(body, "line"))
        return set_key(phrase, "link", cJSON_DetachItemFromObjectCaseSensitive(body, "line"),
                       error);
    if (is_action(phrase, "heal") && phrase->words->count == 2 &&
        strcmp(phrase->words->words[1], "all") == 0)
        return set_key(phrase, "everything", cJSON_CreateTrue(), error);
    return true;
}

cJSON *phrase_to_event(const struct word_list *words, struct error *error)
{
    struct phrase phrase = {.words = words, .body = cJSON_CreateObject()};
    bool is_sound = true;
    while (is_sound && phrase.next < words->count)
        is_sound = take_clause(&phrase, error);
    if (!is_sound || !complete(&phrase, error)) {
        cJSON_Delete(phrase.body);
        return NULL;
    }

    cJSON *event = cJSON_CreateObject();
    cJSON *time = cJSON_DetachItemFromObjectCaseSensitive(phrase.body, "at_s");
    if (time)
        json_put(event, "at_s", time);
    json_put(event, phrase.action, phrase.body);
    return event;
}
