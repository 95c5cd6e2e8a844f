#include "lib/recording/recording.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/base/random.h"
#include "common/json/parse.h"
#include "gridsim/world/telemetry.h"
#include "lib/recording/recorder.h"
#include "lib/simulation.h"
#include "tests/unit/support.h"

enum {
    TRIALS = 30,
    FRAMES = 4,
    LONG_RUN = 5 * TIMELINE_MAX_ROWS + 3,
    PEAK_FRAME = 4321
};

static struct scenario *two_buses(void)
{
    return scenario_of("{'format': 1, 'duration_s': 0.3, 'control': {'law': 'distributed'},"
                       " 'events': [{'at_s': 0.1, 'inject': {'bus': 2, 'mw': 0.1}}],"
                       " 'grid': {'format': 1, 'base_mva': 1, 'nominal_hz': 50,"
                       "  'buses': [{'id': 1}, {'id': 2, 'load_mw': 1}],"
                       "  'lines': [{'from': 1, 'to': 2, 'x_pu': 0.1}],"
                       "  'units': [{'name': 'G', 'bus': 1, 'kind': 'gfm', 'p0_mw': 1, 'min_mw': 0,"
                       "   'max_mw': 2, 'droop_mw_per_hz': 10, 'filter_rad_s': 100, 'cost': 1}]}}");
}

static void record_frame(struct recorder *recorder, struct world *world)
{
    struct json_writer writer = {.out = &(struct buffer){0}};
    json_open_object(&writer, NULL);
    telemetry_write(world, &writer);
    json_close_object(&writer);
    buffer_append_text(writer.out, "\n");
    ck_assert(recorder_frame(recorder, writer.out->bytes, writer.out->length));
    buffer_release(writer.out);
}

static const char *const names[] = {"run.jsonl", "run.ofrec"};

/* `ends` gets the length of the file after the header, and after each frame. */
static struct buffer record_run(const char *name, size_t ends[static 1 + FRAMES])
{
    struct error error;
    struct buffer text = {0};
    FILE *file = open_memstream(&text.bytes, &text.length);
    struct scenario *scenario = two_buses();
    struct simulation *simulation = simulation_create(scenario, &error);
    struct recorder recorder;
    recorder_init(&recorder, file, name, scenario);
    ck_assert(recorder_begin(&recorder, scenario));
    *ends++ = text.length;
    while (simulation_tick(simulation)) {
        if (world_is_telemetry_tick(simulation->world)) {
            record_frame(&recorder, simulation->world);
            *ends++ = text.length;
        }
    }
    ck_assert(recorder_end(&recorder, simulation_finish(simulation)));
    recorder_release(&recorder);
    fclose(file);
    simulation_destroy(simulation);
    scenario_destroy(scenario);
    return text;
}

/* The number of frames that it reads, or 0 if it refuses the text. */
static size_t read_back(const char *text, size_t length, bool *is_cut)
{
    char path[32];
    int descriptor = memfd_create("recording", 0);
    ck_assert(write(descriptor, text, length) == (ssize_t)length);
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);

    struct error error;
    struct recording recording;
    bool is_read = recording_open(&recording, path, &error) &&
                   recording_scan(&recording, &(struct scan){0}, &error);
    ck_assert(is_read || strstr(error.text, path));
    size_t frame_count = is_read ? recording.frame_count : 0;
    *is_cut = recording.summary == NULL;
    recording_close(&recording);
    close(descriptor);
    return frame_count;
}

static size_t random_below(struct random *random, size_t bound)
{
    return (size_t)(random_uniform(random) * (double)bound);
}

static void check_cuts(const char *name)
{
    size_t ends[1 + FRAMES];
    struct buffer text = record_run(name, ends);
    struct random random = random_stream(1, RANDOM_SENSOR, 0);
    bool is_cut = false;
    for (int trial = 0; trial < TRIALS; trial++) {
        size_t length = random_below(&random, ends[FRAMES] + COMPACT_HEAD_SIZE);
        size_t frames = 0;
        while (frames < FRAMES && ends[frames + 1] <= length)
            frames++;
        ck_assert_uint_eq(read_back(text.bytes, length, &is_cut), frames);
        ck_assert(is_cut);
    }
    ck_assert_uint_eq(read_back(text.bytes, text.length, &is_cut), FRAMES);
    ck_assert(!is_cut);
    buffer_release(&text);
}

START_TEST(a_cut_anywhere_keeps_every_whole_frame)
{
    for (size_t i = 0; i < COUNT_OF(names); i++)
        check_cuts(names[i]);
}

/* Only a spoilt tag is harmless: the digest is then skipped, and the frame itself is read. */
START_TEST(a_flipped_bit_in_a_compact_frame_never_passes_for_a_cut)
{
    size_t ends[1 + FRAMES];
    struct buffer text = record_run("run.ofrec", ends);
    struct random random = random_stream(3, RANDOM_SENSOR, 0);
    bool is_cut = false;
    for (size_t trial = 0; trial < COMPACT_HEAD_SIZE + TRIALS; trial++) {
        size_t place =
            trial < COMPACT_HEAD_SIZE
                ? trial
                : COMPACT_HEAD_SIZE + random_below(&random, ends[2] - ends[1] - COMPACT_HEAD_SIZE);
        char *byte = &text.bytes[ends[1] + place];
        char original = *byte;
        *byte = (char)(original ^ 1 << random_below(&random, 4));
        bool is_in_tag = place == 0 || (place >= 8 && place < 16);
        ck_assert_uint_eq(read_back(text.bytes, text.length, &is_cut), is_in_tag ? FRAMES : 0);
        *byte = original;
    }
    buffer_release(&text);
}

/* cJSON is the reference. The texts have what could mislead a reader that counts brackets. */
START_TEST(skimming_finds_the_values_that_parsing_does)
{
    static const char *const values[] = {
        "-1.5e-3",          "null", "\"}\\\"]\\\\\"", "{ }", "[[], \"[\", {\"k\" : 1}]",
        "{\"k\":{\"}\":2}}"};
    struct random random = random_stream(4, RANDOM_SENSOR, 0);
    for (int trial = 0; trial < TRIALS; trial++) {
        const char *before = values[random_below(&random, COUNT_OF(values))];
        const char *value = values[random_below(&random, COUNT_OF(values))];
        struct buffer text = {0};
        buffer_printf(&text, " {\"\\\"k\":%s ,\t\"k\" : %s\r\n}", before, value);
        cJSON *parsed = cJSON_Parse(text.bytes);
        struct slice cursor = slice_of(&text);
        ck_assert(parsed && skim_find(&cursor, "k"));
        struct slice number = cursor;
        ck_assert(slice_is(skim_value(&cursor), value));
        ck_assert(given_or(skim_number(&number), 7) ==
                  given_or(json_member_number(parsed, "k"), 7));

        /* A copy of exactly that size, so that a sanitizer sees any read past a cut. */
        size_t length = random_below(&random, text.length);
        char *cut = memcpy(allocate(length, 1), text.bytes, length);
        ck_assert(!skim_find(&(struct slice){cut, length}, "missing"));
        free(cut);
        cJSON_Delete(parsed);
        buffer_release(&text);
    }
}

START_TEST(a_damaged_byte_is_refused_or_loses_at_most_its_frame)
{
    static const char damage[] = "x9-\"{\n";
    size_t ends[1 + FRAMES];
    struct buffer text = record_run("run.jsonl", ends);
    struct random random = random_stream(2, RANDOM_SENSOR, 0);
    bool is_cut = false;
    for (int trial = 0; trial < TRIALS; trial++) {
        char *byte = &text.bytes[random_below(&random, text.length)];
        char original = *byte;
        *byte = damage[random_below(&random, sizeof damage)];
        size_t frame_count = read_back(text.bytes, text.length, &is_cut);
        ck_assert(frame_count == 0 || frame_count >= 3);
        *byte = original;
    }
    buffer_release(&text);
}

/* Each frame has an event, and one has a dip in the frequency. The next has a smaller rise. */
static struct run_view *play_long_run(enum timeline_policy policy)
{
    struct run_view *view = run_view_create(two_buses(), policy);
    cJSON *frame = json_of("{'events': [{'time_s': 1, 'event': {'heal': {}}}]}");
    for (int i = 0; i < LONG_RUN; i++) {
        view->digest.state->time_s = i;
        view->digest.state->frequency_hz[0] =
            -0.5 * (i == PEAK_FRAME) + 0.25 * (i == PEAK_FRAME + 1);
        timeline_add(&view->timeline, frame, &view->digest, NULL);
    }
    cJSON_Delete(frame);
    return view;
}

START_TEST(a_sliding_timeline_keeps_the_latest)
{
    struct run_view *view = play_long_run(TIMELINE_SLIDE);
    const struct timeline *timeline = &view->timeline;
    ck_assert_uint_eq(timeline_first_row(timeline), LONG_RUN - TIMELINE_MAX_ROWS);
    ck_assert_uint_eq(timeline_first_event(timeline), LONG_RUN - TIMELINE_MAX_EVENTS);
    for (size_t i = timeline_first_row(timeline); i < LONG_RUN; i++)
        ck_assert(timeline_value(timeline, i, SIGNAL_TIME) == (double)i);
    run_view_destroy(view);
}

START_TEST(a_thinned_timeline_spans_the_run_and_keeps_its_peaks)
{
    struct run_view *view = play_long_run(TIMELINE_THIN);
    const struct timeline *timeline = &view->timeline;
    double lowest_hz = INFINITY;
    double highest_hz = -INFINITY;
    double time_s = -1;
    ck_assert_uint_le(timeline->row_count, TIMELINE_MAX_ROWS);
    for (size_t i = 0; i < timeline->row_count; i++) {
        double next_s = timeline_value(timeline, i, SIGNAL_TIME);
        ck_assert(next_s > time_s && next_s < time_s + 16);
        time_s = next_s;
        lowest_hz = fmin(lowest_hz, timeline_value(timeline, i, SIGNAL_LOWEST_FREQUENCY));
        highest_hz = fmax(highest_hz, timeline_value(timeline, i, SIGNAL_HIGHEST_FREQUENCY));
    }
    ck_assert(time_s == LONG_RUN - 1);
    ck_assert(lowest_hz == 49.5 && highest_hz == 50.25);
    run_view_destroy(view);
}

START_TEST(a_frame_that_is_passed_over_widens_only_the_next_row)
{
    struct run_view *view = run_view_create(two_buses(), TIMELINE_SLIDE);
    struct timeline *timeline = &view->timeline;
    timeline_pass_over(timeline, 49, 50.5);
    timeline_pass_over(timeline, NAN, NAN);
    timeline_add(timeline, NULL, &view->digest, NULL);
    timeline_add(timeline, NULL, &view->digest, NULL);
    ck_assert(timeline_value(timeline, 0, SIGNAL_LOWEST_FREQUENCY) == 49);
    ck_assert(timeline_value(timeline, 0, SIGNAL_HIGHEST_FREQUENCY) == 50.5);
    ck_assert(timeline_value(timeline, 1, SIGNAL_LOWEST_FREQUENCY) == 50);
    run_view_destroy(view);
}

Suite *test_suite(void)
{
    return SUITE_OF("recording", a_cut_anywhere_keeps_every_whole_frame,
                    a_flipped_bit_in_a_compact_frame_never_passes_for_a_cut,
                    skimming_finds_the_values_that_parsing_does,
                    a_damaged_byte_is_refused_or_loses_at_most_its_frame,
                    a_sliding_timeline_keeps_the_latest,
                    a_thinned_timeline_spans_the_run_and_keeps_its_peaks,
                    a_frame_that_is_passed_over_widens_only_the_next_row);
}
