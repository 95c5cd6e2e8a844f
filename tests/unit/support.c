#include "tests/unit/support.h"

#include <stdlib.h>
#include <string.h>

#include "common/json/parse.h"
#include "laws/choice.h"

enum {
    TIMEOUT_S = 120
};

Suite *suite_of(const char *name, const TTest *const *tests, size_t count)
{
    Suite *suite = suite_create(name);
    TCase *test_case = tcase_create(name);
    tcase_set_timeout(test_case, TIMEOUT_S);
    for (size_t i = 0; i < count; i++)
        tcase_add_test(test_case, tests[i]);
    suite_add_tcase(suite, test_case);
    return suite;
}

cJSON *json_of(const char *text)
{
    struct buffer quoted = {0};
    buffer_append_text(&quoted, text);
    for (char *quote = strchr(quoted.bytes, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';

    struct error error = {0};
    cJSON *json = json_parse(quoted.bytes, quoted.length, &error);
    buffer_release(&quoted);
    ck_assert_msg(json, "%s", error.text);
    return json;
}

struct scenario *scenario_of(const char *text)
{
    struct error error = {0};
    struct scenario *scenario = scenario_with_law(
        scenario_from_json(json_of(text), "test", NULL, NULL, &error), NULL, &error);
    ck_assert_msg(scenario, "%s", error.text);
    return scenario;
}

int main(void)
{
    SRunner *runner = srunner_create(test_suite());
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
