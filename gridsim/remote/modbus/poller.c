#include "gridsim/remote/modbus/poller.h"

#include <signal.h>
#include <string.h>

#include "common/base/log.h"

enum {
    RETRY_NS = NS_PER_S / 2
};

static void copy_reading(const struct poller *poller, struct device_reading *copy,
                         const struct device_reading *reading)
{
    copy->deviation_hz = reading->deviation_hz;
    copy->output_mw = reading->output_mw;
    memcpy(copy->flows_mw, reading->flows_mw,
           poller->connection.device->flow_count * sizeof *copy->flows_mw);
}

/* Sleeps until the time, or if `until_tick` only until a tick begins. False if it is to stop. */
static bool sleep_until(struct poller *poller, uint64_t time_ns, bool until_tick)
{
    uv_mutex_lock(&poller->mutex);
    for (uint64_t now_ns; !poller->is_stopping && !(until_tick && poller->begun_ns) &&
                          (now_ns = uv_hrtime()) < time_ns;)
        uv_cond_timedwait(&poller->changed, &poller->mutex, time_ns - now_ns);
    bool goes_on = !poller->is_stopping;
    uv_mutex_unlock(&poller->mutex);
    return goes_on;
}

/*
 * Passes on the newest order, if there is one, and waits for the middle of its tick. A sample from
 * there stands best for the mean over the tick, which is what the other plants give.
 */
static bool follow_tick(struct poller *poller, struct error *error)
{
    uv_mutex_lock(&poller->mutex);
    uint64_t begun_ns = poller->begun_ns;
    bool has_order = begun_ns && poller->has_order && !poller->is_stopping;
    struct device_order order = poller->order;
    poller->begun_ns = 0;
    uv_mutex_unlock(&poller->mutex);

    poller->has_ordered |= has_order;
    if (has_order && !connection_order(&poller->connection, &order, error))
        return false;
    sleep_until(poller, begun_ns + poller->tick_ns / 2, false);
    return true;
}

/* A device that has just been reached gets no order until it has given a sound reading. */
static bool poll_once(struct poller *poller)
{
    struct connection *connection = &poller->connection;
    struct error trouble = {0};
    bool is_well =
        (connection->modbus || (connection_open(connection, &trouble) &&
                                connection_read(connection, &poller->draft, &trouble))) &&
        follow_tick(poller, &trouble);
    uint64_t read_ns = uv_hrtime();
    is_well = is_well && connection_read(connection, &poller->draft, &trouble);
    if (!is_well)
        connection_close(connection); /* or a late answer would be taken for the next one */

    uv_mutex_lock(&poller->mutex);
    poller->has_tried = true;
    poller->is_well = is_well;
    poller->trouble = trouble;
    poller->read_ns = read_ns;
    copy_reading(poller, &poller->reading, &poller->draft);
    uv_cond_broadcast(&poller->changed);
    uv_mutex_unlock(&poller->mutex);
    return is_well;
}

static void release_device(struct poller *poller)
{
    struct connection *connection = &poller->connection;
    struct error error;
    if (!(connection->modbus || connection_open(connection, &error)) ||
        !connection_release(connection, &error))
        log_line("warning: %s could not be released, which is left to its revert timer of %d s: %s",
                 connection->device->label, connection->list->revert_s, error.text);
}

/* Before the run begins there are no ticks, and the thread reads at their pace all the same. */
static void run_thread(void *data)
{
    struct poller *poller = data;
    sigset_t signals;
    sigfillset(&signals);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    for (bool goes_on = true; goes_on;) {
        bool is_well = poll_once(poller);
        goes_on =
            sleep_until(poller, uv_hrtime() + (is_well ? poller->tick_ns : RETRY_NS), is_well);
    }
    if (poller->has_ordered)
        release_device(poller);
    connection_close(&poller->connection);
}

bool poller_start(struct poller *poller, struct arena *arena, const struct connection *connection,
                  double tick_s, struct error *error)
{
    *poller = (struct poller){
        .connection = *connection,
        .draft.flows_mw = ARENA_NEW(arena, double, connection->device->flow_count),
        .reading.flows_mw = ARENA_NEW(arena, double, connection->device->flow_count),
        .tick_ns = (uint64_t)(tick_s * NS_PER_S),
    };
    uv_mutex_init(&poller->mutex);
    uv_cond_init(&poller->changed);
    int status = uv_thread_create(&poller->thread, run_thread, poller);
    return status == 0 || fail(error, "cannot start a thread: %s", uv_strerror(status));
}

void poller_await_first(struct poller *poller)
{
    uv_mutex_lock(&poller->mutex);
    while (!poller->has_tried)
        uv_cond_wait(&poller->changed, &poller->mutex);
    uv_mutex_unlock(&poller->mutex);
}

void poller_begin_tick(struct poller *poller, const struct device_order *order)
{
    uv_mutex_lock(&poller->mutex);
    poller->begun_ns = uv_hrtime();
    poller->has_order = order != NULL;
    if (order)
        poller->order = *order;
    uv_cond_broadcast(&poller->changed);
    uv_mutex_unlock(&poller->mutex);
}

bool poller_take(struct poller *poller, struct device_reading *reading, struct error *error)
{
    double oldest_s = poller->connection.list->timeout_s + 2 * (double)poller->tick_ns / NS_PER_S;
    uv_mutex_lock(&poller->mutex);
    bool is_fresh = (double)(uv_hrtime() - poller->read_ns) / NS_PER_S <= oldest_s;
    bool is_taken = (poller->is_well || fail(error, "%s", poller->trouble.text)) &&
                    (is_fresh || fail(error, "its newest reading is more than %g s old", oldest_s));
    if (is_taken)
        copy_reading(poller, reading, &poller->reading);
    uv_mutex_unlock(&poller->mutex);
    return is_taken;
}

void poller_stop(struct poller *poller)
{
    uv_mutex_lock(&poller->mutex);
    poller->is_stopping = true;
    uv_cond_broadcast(&poller->changed);
    uv_mutex_unlock(&poller->mutex);
}

void poller_join(struct poller *poller)
{
    uv_thread_join(&poller->thread);
    uv_cond_destroy(&poller->changed);
    uv_mutex_destroy(&poller->mutex);
}
