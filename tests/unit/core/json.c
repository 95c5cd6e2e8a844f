/* Writing JSON, reading it back, and --set. */
#include <string.h>

#include "common/base/random.h"
#include "common/base/text.h"
#include "common/json/assign.h"
#include "common/json/parse.h"
#include "tests/unit/support.h"

enum {
    TRIALS = 5000,
    TEXT_LENGTH = 12
};

static cJSON *read_back(struct buffer *text)
{
    struct error error = {0};
    cJSON *json = json_parse(text->bytes, text->length, &error);
    if (!json)
        ck_abort_msg("%s: %s", text->bytes, error.text);
    buffer_clear(text);
    return json;
}

START_TEST(every_double_reads_back_exactly)
{
    struct random random = random_stream(1, RANDOM_TEST, 0);
    struct buffer text = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        uint64_t bits = random_bits(&random);
        double number = 0;
        memcpy(&number, &bits, sizeof number);
        json_number(&(struct json_writer){.out = &text}, NULL, number);
        cJSON *json = read_back(&text);
        ck_assert(isfinite(number) ? json->valuedouble == number : cJSON_IsNull(json));
        cJSON_Delete(json);
    }
    buffer_release(&text);
}
END_TEST

START_TEST(every_text_reads_back_exactly)
{
    static const char alphabet[] = "\"\\/\n\t\x01{}[],:u0 a";
    struct random random = random_stream(2, RANDOM_TEST, 0);
    struct buffer text = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        char sent[TEXT_LENGTH + 1] = "";
        for (size_t i = 0; i < TEXT_LENGTH; i++)
            sent[i] = alphabet[random_bits(&random) % (sizeof alphabet - 1)];
        json_text(&(struct json_writer){.out = &text}, NULL, sent);
        cJSON *json = read_back(&text);
        ck_assert_str_eq(json->valuestring, sent);
        cJSON_Delete(json);
    }
    buffer_release(&text);
}
END_TEST

START_TEST(any_bytes_can_be_made_printable)
{
    struct random random = random_stream(3, RANDOM_TEST, 0);
    for (int trial = 0; trial < TRIALS; trial++) {
        char text[TEXT_LENGTH + 1] = "";
        for (size_t i = 0; i < TEXT_LENGTH; i++)
            text[i] = (char)(random_bits(&random) % 255 + 1);
        text_make_printable(text);
        ck_assert(text_is_printable(text) && !strchr(text, '\033') && strlen(text) == TEXT_LENGTH);
    }
    ck_assert(text_is_printable("Süd ⚡"));
    ck_assert(!text_is_printable("\xed\xa0\x80")); /* a surrogate */
    ck_assert(!text_is_printable("\xc0\xaf"));     /* overlong */
}
END_TEST

START_TEST(assignments_change_what_they_name)
{
    static const char *const assignments[] = {"a.b=2",      "list[0].x=true", "list.1=[3]",
                                              "word=local", "gone=null",      "made[0].k=\"7\""};
    cJSON *document = json_of("{'a': {'b': 1, 'c': 1}, 'list': [{}], 'gone': 0}");
    cJSON *expected = json_of("{'a': {'b': 2, 'c': 1}, 'list': [{'x': true}, [3]], 'word': "
                              "'local', 'made': [{'k': '7'}]}");
    struct error error = {0};
    for (size_t i = 0; i < COUNT_OF(assignments); i++)
        ck_assert_msg(json_assign(document, assignments[i], &error), "%s", error.text);
    ck_assert(!json_assign(document, "list[5]=1", &error));
    ck_assert(!json_assign(document, "a.b.c=1", &error));
    ck_assert(!json_assign(document, "a={broken", &error));
    ck_assert(cJSON_Compare(document, expected, true));
    cJSON_Delete(document);
    cJSON_Delete(expected);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("json", every_double_reads_back_exactly, every_text_reads_back_exactly,
                    any_bytes_can_be_made_printable, assignments_change_what_they_name);
}
