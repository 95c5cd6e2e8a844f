/*
 * A phrase is a bag of keywords in any order. Each may name the event's action, and may take the
 * next word as the value of one of its keys.
 */
#include "cli/live/phrase.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/live/vocabulary.h"
#include "common/base/memory.h"
#include "common/json/parse.h"
#include "common/net/address.h"

struct phrase {
    struct arena arena;
    struct word_list words;
    size_t next;
    const char *action;
    bool is_load; /* the step is one of load, and not of generation */
    bool says_tamper;
    cJSON *body;
};

static const char *peek(const struct phrase *phrase)
{
    return phrase->next < phrase->words.count ? phrase->words.words[phrase->next] : "";
}

/*
 * A comma parts words if it ends one, or if a keyword follows. Any other belongs to its word: to a
 * list of buses, a unit's name or a mistyped number.
 */
static bool is_gap_at(struct arena *arena, const char *place, const char *spaces)
{
    if (*place != ',')
        return strspn(place, spaces) > 0;
    const char *next = arena_printf(arena, "%.*s", (int)strcspn(place + 1, spaces), place + 1);
    return next[0] == '\0' || find_keyword(next);
}

/* Parts the words at commas. A phrase that was quoted as one word is parted at its spaces too. */
static bool split_words(struct phrase *phrase, const struct word_list *typed, struct error *error)
{
    struct arena *arena = &phrase->arena;
    for (size_t i = 0; i < typed->count; i++) {
        const char *start = typed->words[i];
        for (const char *end = start; *start; end++) {
            bool is_gap = is_gap_at(arena, end, typed->count == 1 ? " " : "");
            if (*end && !is_gap)
                continue;
            if (end > start &&
                !word_list_append(&phrase->words,
                                  arena_printf(arena, "%.*s", (int)(end - start), start), error))
                return false;
            start = end + is_gap;
        }
    }
    return true;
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
    const char *text = peek(phrase);
    for (phrase->next++; isdigit((unsigned char)*peek(phrase)); phrase->next++)
        text = arena_printf(&phrase->arena, "%s,%s", text, peek(phrase));

    struct error error;
    int *ids = NULL;
    size_t count = 0;
    cJSON *list =
        parse_bus_list(text, &ids, &count, &error) ? cJSON_CreateIntArray(ids, (int)count) : NULL;
    free(ids);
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
        return *peek(phrase) ? cJSON_CreateString(phrase->words.words[phrase->next++]) : NULL;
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
    bool is_agent =
        strcmp(action, "stop") == 0 || strcmp(action, "restart") == 0 || strcmp(action, KILL) == 0;
    return is_agent && digits > 0 ? find_keyword("bus") : NULL;
}

/* "at" has no value in "at bus 4", and "step" and "load" share one in "load step 3MW". */
static bool takes_value(const struct phrase *phrase, const struct keyword *keyword)
{
    const struct keyword *next = find_keyword(peek(phrase));
    if (strcmp(keyword->word, "at") == 0)
        return !next;
    if (keyword->action && strcmp(keyword->action, "inject") == 0)
        return !next && *peek(phrase);
    return keyword->operand != NOTHING;
}

/* "add 5MW" is a step of power, where "add 0.1" makes messages false. */
static const struct keyword *disambiguate(const struct phrase *phrase,
                                          const struct keyword *keyword)
{
    const struct keyword *step = find_keyword("step");
    if (strcmp(keyword->word, "add") != 0)
        return keyword;
    char *suffix = NULL;
    strtod(peek(phrase), &suffix);
    bool is_apart = *suffix == '\0' && phrase->next + 1 < phrase->words.count;
    return find_unit_name(step->units, is_apart ? phrase->words.words[phrase->next + 1] : suffix)
               ? step
               : keyword;
}

static bool take_clause(struct phrase *phrase, struct error *error)
{
    const struct keyword *keyword = find_keyword(peek(phrase));
    if (keyword)
        phrase->next++;
    else
        keyword = implied_keyword(phrase);
    if (!keyword) {
        explain_unknown_word(peek(phrase), error);
        return false;
    }
    keyword = disambiguate(phrase, keyword);
    if (!set_action(phrase, keyword, error))
        return false;

    phrase->says_tamper |= strcmp(keyword->word, "tamper") == 0;
    phrase->is_load |= strcmp(keyword->word, "load") == 0;
    if (!takes_value(phrase, keyword))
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

static bool complete_step(struct phrase *phrase, struct error *error)
{
    cJSON *size = json_member(phrase->body, "mw");
    if (!size)
        return fail(error, "a step needs a value, as in \"step 5MW\" or \"load 3MW\"");
    if (!json_member(phrase->body, "bus"))
        return fail(error, "say where the step is, as in \"at bus 4\"");
    if (phrase->is_load)
        cJSON_SetNumberValue(size, 0 - size->valuedouble);
    return true;
}

static bool complete_kill(struct phrase *phrase, struct error *error)
{
    const cJSON *body = phrase->body;
    if (json_member(body, "bus"))
        phrase->action = "stop";
    else if (json_member(body, "link"))
        phrase->action = "cut";
    else if (json_member(body, "line") || json_member(body, "unit"))
        phrase->action = "trip";
    else
        return fail(
            error, "say what to kill: \"agent 4\", \"link 3-18\", \"line 16-17\" or \"unit IBR1\"");
    return true;
}

/* Reads what only makes sense once the whole phrase is known, and catches the usual slips. */
static bool complete(struct phrase *phrase, struct error *error)
{
    cJSON *body = phrase->body;
    if (!phrase->action)
        return fail(error, "say what to change, such as \"delay 200ms\" or \"step 5MW at bus 4\"");
    if (is_action(phrase, "inject") && !complete_step(phrase, error))
        return false;
    if (is_action(phrase, KILL) && !complete_kill(phrase, error))
        return false;
    if (json_member(body, "add") && json_member(body, "bus") && !phrase->says_tamper)
        return fail(error,
                    "say \"step\" to add power at a bus, or \"tamper add\" to add to its messages");
    if (json_member_number(body, "loss") > 1)
        return fail(error, "a loss is at most 1, or 100%%; did you leave out the %%?");

    bool is_breaker = is_action(phrase, "trip") || is_action(phrase, "reclose");
    if (!is_breaker && json_member(body, "line"))
        return set_key(phrase, "link", cJSON_DetachItemFromObjectCaseSensitive(body, "line"),
                       error);
    if (is_action(phrase, "heal") && phrase->words.count == 2 &&
        strcmp(phrase->words.words[1], "all") == 0)
        return set_key(phrase, "everything", cJSON_CreateTrue(), error);
    return true;
}

cJSON *phrase_to_event(const struct word_list *words, struct error *error)
{
    struct phrase phrase = {.body = cJSON_CreateObject()};
    bool is_sound = split_words(&phrase, words, error);
    while (is_sound && phrase.next < phrase.words.count)
        is_sound = take_clause(&phrase, error);
    is_sound = is_sound && complete(&phrase, error);
    arena_release(&phrase.arena);
    if (!is_sound) {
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
