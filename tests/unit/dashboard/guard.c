#include "cli/dashboard/guard.h"

#include "tests/unit/support.h"

static const struct {
    const char *host;
    bool on_loopback;
    bool when_exposed;
} hosts[] = {
    {"localhost", true, true},
    {"LocalHost:9000", true, true},
    {"127.0.0.1:8080", true, true},
    {"[::1]:8080", true, true},
    {"lab:8080", true, true},
    {"192.0.2.7:8080", false, true},
    {"lab.example", false, false},
    {"127.0.0.1.example", false, false},
    {"localhost:80@example", false, false},
    {"[::1].example", false, false},
    {"", false, false},
    {NULL, false, false},
};

START_TEST(only_expected_hosts_are_known)
{
    struct guard guard = {.hosts = {{"lab"}, 1}};
    struct guard exposed = {.is_exposed = true, .hosts = guard.hosts};
    for (size_t i = 0; i < COUNT_OF(hosts); i++) {
        ck_assert(guard_knows_host(&guard, hosts[i].host) == hosts[i].on_loopback);
        ck_assert(guard_knows_host(&exposed, hosts[i].host) == hosts[i].when_exposed);
    }
}

START_TEST(an_origin_must_be_the_host_itself)
{
    ck_assert(origin_is_own(NULL, "localhost:8080"));
    ck_assert(origin_is_own("http://localhost:8080", "localhost:8080"));
    ck_assert(origin_is_own("https://lab", "lab"));
    ck_assert(!origin_is_own("http://localhost:8081", "localhost:8080"));
    ck_assert(!origin_is_own("http://localhost:8080.example", "localhost:8080"));
    ck_assert(!origin_is_own("null", "null"));
}

START_TEST(a_token_must_match_in_full)
{
    struct guard guard = {.token = "open-sesame"};
    ck_assert(guard_admits_token(&guard, "open-sesame"));
    ck_assert(!guard_admits_token(&guard, "open-sesam"));
    ck_assert(!guard_admits_token(&guard, "open-sesame!"));
    ck_assert(!guard_admits_token(&guard, "Open-sesame"));
    ck_assert(!guard_admits_token(&guard, ""));
    ck_assert(!guard_admits_token(&guard, NULL));
}

Suite *test_suite(void)
{
    return SUITE_OF("guard", only_expected_hosts_are_known, an_origin_must_be_the_host_itself,
                    a_token_must_match_in_full);
}
