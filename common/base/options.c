/*
 * Not getopt_long(), which accepts abbreviations that a later option would make ambiguous, and
 * takes the operand "-5" for an option.
 */
#include "common/base/options.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "common/base/text.h"
#include "config.h"

enum {
    HELP_COLUMN = 22,
    LONGEST_NAME = 64
};

bool parse_number(const char *text, double *number)
{
    char *end = NULL;
    *number = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*number);
}

static void print_option(const char *name, const char *argument, const char *help)
{
    char head[2 * LONGEST_NAME];
    snprintf(head, sizeof head, "--%s %s", name, argument ? argument : "");
    printf("  %-*s %s\n", HELP_COLUMN, head, help);
}

static void print_help(const struct usage *usage, const struct option_spec *options)
{
    printf("Usage: %s [OPTION]... %s\n\n%s\nOptions:\n", usage->command, usage->operands,
           usage->about);
    for (const struct option_spec *option = options; option->name; option++)
        print_option(option->name, option->argument, option->help);
    print_option("help", NULL, "print this help");
    print_option("version", NULL, "print the version");
    printf("\nExamples:\n%s", usage->examples);
}

bool word_list_append(struct word_list *list, const char *word, struct error *error)
{
    if (list->count == WORD_LIST_CAPACITY)
        return fail(error, "more than the limit of %d values", WORD_LIST_CAPACITY);
    list->words[list->count++] = word;
    return true;
}

static bool store_value(const struct option_spec *option, const char *value, struct error *error)
{
    if (option->list)
        return word_list_append(option->list, value, error);
    if (option->text) {
        *option->text = value;
        return true;
    }

    double number = 0;
    bool valid = parse_number(value, &number) && number >= option->min && number <= option->max;
    if (!valid || (option->integer && number != floor(number)))
        return fail(error, "expected a %s from %.10g to %.10g, found \"%s\"",
                    option->integer ? "whole number" : "number", option->min, option->max, value);
    if (option->integer)
        *option->integer = (int)number;
    else
        *option->number = number;
    return true;
}

/* Reads the option at argv[*position], and moves past its value if that is a word of its own. */
static bool read_option(const struct option_spec *options, char **argv, int *position,
                        struct error *error)
{
    const char *word = argv[*position];
    const char *equals = strchr(word, '=');
    char typed[LONGEST_NAME];
    const char *start = word + strspn(word, "-");
    snprintf(typed, sizeof typed, "%.*s", (int)strcspn(start, "="), start);

    struct spelling spelling = {.typed = typed};
    const struct option_spec *option = options;
    for (; option->name && strcmp(option->name, typed) != 0; option++)
        spelling_offer(&spelling, option->name);
    if (!option->name)
        return fail_unknown(&spelling, "option", error);

    if (option->flag) {
        *option->flag = true;
        return !equals || fail(error, "--%s takes no value", typed);
    }
    const char *value = equals ? equals + 1 : argv[++*position];
    if (!value)
        return fail(error, "--%s needs a value: %s", typed, option->argument);
    return store_value(option, value, error) || fail_in(error, "--%s", typed);
}

static bool looks_like_option(const char *word)
{
    return word[0] == '-' && word[1] != '\0' && !strchr("0123456789.", word[1]);
}

static bool read_words(const struct usage *usage, const struct option_spec *options, int argc,
                       char **argv, struct word_list *operands, struct error *error)
{
    bool only_operands = false;
    for (int i = 1; i < argc; i++) {
        if (!only_operands && strcmp(argv[i], "--") == 0) {
            only_operands = true;
        } else if (!only_operands && looks_like_option(argv[i])) {
            if (!read_option(options, argv, &i, error))
                return false;
        } else if (operands->count == usage->max_operands) {
            return fail(error, "unexpected argument \"%s\"", argv[i]);
        } else if (!word_list_append(operands, argv[i], error)) {
            return false;
        }
    }
    return operands->count >= usage->min_operands || fail(error, "missing %s", usage->operands);
}

bool options_parse(const struct usage *usage, const struct option_spec *options, int argc,
                   char **argv, struct word_list *operands, int *status)
{
    *status = EXIT_RAN;
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            print_help(usage, options);
            return false;
        }
        if (strcmp(argv[i], "--version") == 0) {
            printf("%.*s %s\n", (int)strcspn(usage->command, " "), usage->command, OFCNET_VERSION);
            return false;
        }
    }

    struct error error;
    operands->count = 0;
    if (read_words(usage, options, argc, argv, operands, &error))
        return true;
    *status = log_error(&error, EXIT_BAD_INPUT);
    fprintf(stderr, "Try \"%s --help\".\n", usage->command);
    return false;
}
