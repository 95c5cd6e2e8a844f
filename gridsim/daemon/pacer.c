#include "gridsim/daemon/pacer.h"

#include <math.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define US_PER_MS 1e3

/* uv_hrtime() and the timer both read CLOCK_MONOTONIC. */
static uint64_t next_deadline_ns(const struct pacer *pacer)
{
    return pacer->start_ns + (uint64_t)((double)(pacer->tick_count + 1) * pacer->period_ns);
}

/* Setting the timer also clears it. A deadline that has passed fires at once, so we catch up. */
static void arm(const struct pacer *pacer)
{
    uint64_t deadline_ns = next_deadline_ns(pacer);
    struct itimerspec when = {
        .it_value = {(time_t)(deadline_ns / NS_PER_S), (long)(deadline_ns % NS_PER_S)}};
    timerfd_settime(pacer->timer, TFD_TIMER_ABSTIME, &when, NULL);
}

static void on_timer(uv_poll_t *poll, int status, int events)
{
    struct pacer *pacer = poll->data;
    double late_ns = at_least((double)(int64_t)(uv_hrtime() - next_deadline_ns(pacer)), 0);
    (void)status;
    (void)events;

    pacer->latest_ms = late_ns / NS_PER_MS;
    pacer->worst_ms = fmax(pacer->worst_ms, pacer->latest_ms);
    pacer->overruns += late_ns > pacer->period_ns;
    double bin = LATENESS_BINS_PER_OCTAVE * log2(at_least(pacer->latest_ms * US_PER_MS, 1));
    pacer->bins[(size_t)at_most(bin, LATENESS_BIN_COUNT - 1)]++;

    pacer->tick_count++;
    arm(pacer);
    pacer->on_tick(pacer->data);
}

bool pacer_start(struct pacer *pacer, uv_loop_t *loop, double period_s, void (*on_tick)(void *data),
                 void *data)
{
    int timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    if (timer < 0)
        return false;
    *pacer = (struct pacer){
        .timer = timer,
        .on_tick = on_tick,
        .data = data,
        .period_ns = period_s * NS_PER_S,
        .start_ns = uv_hrtime(),
    };
    arm(pacer);
    uv_poll_init(loop, &pacer->poll, timer);
    pacer->poll.data = pacer;
    uv_poll_start(&pacer->poll, UV_READABLE, on_timer);
    return true;
}

void pacer_release(struct pacer *pacer)
{
    if (pacer->on_tick)
        close(pacer->timer);
}

/* The upper edge of the bin that holds it. */
static double percentile_ms(const struct pacer *pacer, double share)
{
    uint64_t count = 0;
    size_t bin = 0;
    while (bin < LATENESS_BIN_COUNT && (double)count < share * (double)pacer->tick_count)
        count += pacer->bins[bin++];
    return at_most(exp2((double)bin / LATENESS_BINS_PER_OCTAVE) / US_PER_MS, pacer->worst_ms);
}

void pacer_write(const struct pacer *pacer, struct json_writer *writer, const char *key)
{
    json_open_object(writer, key);
    json_number(writer, "now_ms", pacer->latest_ms);
    json_number(writer, "p50_ms", percentile_ms(pacer, 0.5));
    json_number(writer, "p99_ms", percentile_ms(pacer, 0.99));
    json_number(writer, "max_ms", pacer->worst_ms);
    json_integer(writer, "overruns", (int64_t)pacer->overruns);
    json_close_object(writer);
}
