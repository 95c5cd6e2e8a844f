/* What an agent's daemon does with frames that come early, late, twice or from elsewhere. */
#include "agent/daemon/hosted_bus.h"

#include "gridsim/world/world.h"
#include "tests/unit/support.h"

enum {
    RUN = 7,
    NOW_MS = 1000
};

struct bench {
    struct scenario *scenario;
    struct world *world;
    struct hosted_bus hosted; /* bus 1, in lockstep */
};

static struct bench set_up(void)
{
    struct error error;
    struct bench bench = {.hosted.bus = 1};
    bench.scenario =
        scenario_of("{'grid': {'base_mva': 1, 'buses': [{'id': 1}, {'id': 2, 'load_mw': 1}],"
                    " 'lines': [{'from': 1, 'to': 2, 'x_pu': 0.1}],"
                    " 'units': [{'name': 'A', 'bus': 1, 'kind': 'gfm', 'p0_mw': 1, 'min_mw': 0,"
                    " 'max_mw': 2, 'droop_mw_per_hz': 10, 'cost': 1}]}}");
    bench.world = world_create(bench.scenario, &error);
    bench.world->run = RUN;

    /* Through its JSON, as a daemon gets it. */
    struct buffer text = {0};
    struct briefing *briefing = world_brief(bench.world, 0);
    briefing->lockstep = true;
    briefing_write(briefing, &text);
    briefing_destroy(briefing);
    briefing = briefing_parse(text.bytes, text.length, &error);
    ck_assert_msg(briefing, "%s", error.text);
    hosted_bus_brief(&bench.hosted, briefing, bench.scenario->control.law);
    buffer_release(&text);
    return bench;
}

static void tear_down(struct bench *bench)
{
    hosted_bus_release(&bench->hosted);
    world_destroy(bench->world);
    scenario_destroy(bench->scenario);
}

static void measure(struct bench *bench, int64_t tick)
{
    bench->world->tick = tick;
    hosted_bus_take_measurement(&bench->hosted, world_measure(bench->world, 0), NOW_MS);
}

static void hear(struct bench *bench, uint32_t run, uint32_t tick)
{
    struct link_message message = {{run, 2, tick}, .to = 1, .hears = true, .value_count = 2};
    ck_assert_uint_eq(hosted_bus_find_link(&bench->hosted, &message), 0);
    hosted_bus_take_message(&bench->hosted, 0, &message, NOW_MS);
}

START_TEST(lockstep_waits_for_the_tick_before_and_holds_back_the_next)
{
    struct bench bench = set_up();
    measure(&bench, 0);
    ck_assert(hosted_bus_can_step(&bench.hosted));
    hosted_bus_step(&bench.hosted, NOW_MS);
    measure(&bench, 1);
    ck_assert(!hosted_bus_can_step(&bench.hosted));

    hear(&bench, RUN, 0);
    hear(&bench, RUN, 1);
    ck_assert(hosted_bus_can_step(&bench.hosted));
    hosted_bus_step(&bench.hosted, NOW_MS);
    ck_assert_uint_eq(bench.hosted.inboxes[0].count, 1);
    ck_assert_uint_eq(bench.hosted.dropped_frames, 0);
    tear_down(&bench);
}
END_TEST

START_TEST(bad_frames_are_counted_and_change_nothing)
{
    struct bench bench = set_up();
    measure(&bench, 100);
    hosted_bus_step(&bench.hosted, NOW_MS);
    hear(&bench, RUN, 3);       /* long gone */
    hear(&bench, RUN, 100);     /* sound */
    hear(&bench, RUN, 100);     /* again */
    hear(&bench, RUN, 100000);  /* from the future */
    hear(&bench, RUN + 1, 101); /* from another run */
    measure(&bench, 99);

    ck_assert_uint_eq(bench.hosted.dropped_frames, 5);
    ck_assert_int_eq(bench.hosted.inboxes[0].newest_tick, 100);
    ck_assert(!bench.hosted.has_pending);
    struct link_message stranger = {{RUN, 9, 101}, .to = 1};
    ck_assert_uint_eq(hosted_bus_find_link(&bench.hosted, &stranger), NO_INDEX);
    tear_down(&bench);
}
END_TEST

START_TEST(in_real_time_a_held_message_goes_only_as_a_beat)
{
    struct bench bench = set_up();
    struct link_message *message = &bench.hosted.node->messages[0];
    message->is_held = true;
    message->held_count = 1;
    ck_assert(hosted_bus_must_send(&bench.hosted, 0, NOW_MS));
    ck_assert(hosted_bus_must_send(&bench.hosted, 0, NOW_MS)); /* lockstep needs every one */

    bench.hosted.node->briefing->lockstep = false;
    ck_assert(!hosted_bus_must_send(&bench.hosted, 0, NOW_MS + 700));
    ck_assert(hosted_bus_must_send(&bench.hosted, 0, NOW_MS + 800));
    message->is_held = false;
    ck_assert(hosted_bus_must_send(&bench.hosted, 0, NOW_MS + 800));
    tear_down(&bench);
}
END_TEST

static struct traffic hear_after_holding(struct bench *bench, uint32_t tick, uint16_t held_count)
{
    struct link_message message = {{RUN, 2, tick}, .to = 1, .held_count = held_count};
    node_receive(bench->hosted.node, 0, &message);
    return channel_traffic(&bench->hosted.node->links[0].channel);
}

START_TEST(of_a_gap_only_what_was_not_held_back_is_lost)
{
    struct bench bench = set_up();
    hear_after_holding(&bench, 0, 0);
    ck_assert_uint_eq(hear_after_holding(&bench, 4001, 4000).lost, 0);
    ck_assert_uint_eq(hear_after_holding(&bench, 4202, 4200 % HELD_COUNT_MODULUS).lost, 0);
    ck_assert_uint_eq(hear_after_holding(&bench, 4213, 4207 % HELD_COUNT_MODULUS).lost_real, 3);
    tear_down(&bench);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("hosted bus", lockstep_waits_for_the_tick_before_and_holds_back_the_next,
                    bad_frames_are_counted_and_change_nothing,
                    in_real_time_a_held_message_goes_only_as_a_beat,
                    of_a_gap_only_what_was_not_held_back_is_lost);
}
