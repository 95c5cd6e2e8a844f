/*
 * The floor for a cluster's CPU time: blocking ZeroMQ processes that pass frames of the same sizes
 * on the same sockets at the same rate, and compute nothing. They use ZeroMQ as sparingly as the
 * daemons do. It runs until it is killed.
 *
 * Usage: bench-bare SCENARIO FIRST_PORT separate|forked
 *
 * Separate agents are started as programs, like the daemons. Forked ones all have their code at the
 * same addresses, so the processor's predictions carry over from one to the next.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "bench/exchange/exchange.h"
#include "common/base/options.h"
#include "common/net/socket.h"

enum {
    TICKS_PER_STATUS = 5
};

static char frame[EXCHANGE_LARGEST_FRAME];

static struct endpoint on_loopback(int port)
{
    return endpoint_of((struct in_addr){htonl(INADDR_LOOPBACK)}, port);
}

static void receive(void *socket, size_t most)
{
    for (size_t i = 0; i < most && zmq_recv(socket, frame, sizeof frame, ZMQ_DONTWAIT) >= 0; i++)
        continue;
}

static _Noreturn void be_hub(const struct exchange *exchange, int port)
{
    void *router = zmq_socket(socket_create_context(), ZMQ_ROUTER);
    zmq_bind(router, on_loopback(port).text);
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    for (;;) {
        deadline.tv_nsec += lround(scenario_tick_s(exchange->scenario) * NS_PER_S);
        deadline.tv_sec += deadline.tv_nsec / NS_PER_S;
        deadline.tv_nsec %= NS_PER_S;
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL);

        receive(router, SIZE_MAX);
        for (size_t bus = 0; bus < exchange->grid->bus_count; bus++) {
            zmq_send(router, &exchange->grid->buses[bus].id, sizeof(int), ZMQ_SNDMORE);
            zmq_send(router, frame, exchange->sizes[bus].measurement, 0);
        }
    }
}

static _Noreturn void be_agent(const struct exchange *exchange, size_t index, int port)
{
    const struct grid *grid = exchange->grid;
    const struct bus *bus = &grid->buses[index];
    const struct frame_sizes *sizes = &exchange->sizes[index];
    void *context = socket_create_context();
    void *dealer = zmq_socket(context, ZMQ_DEALER);
    void *inbound = zmq_socket(context, ZMQ_SUB);
    void *outbound = zmq_socket(context, ZMQ_PUB);
    zmq_setsockopt(dealer, ZMQ_ROUTING_ID, &bus->id, sizeof bus->id);
    zmq_setsockopt(inbound, ZMQ_SUBSCRIBE, &bus->id, sizeof bus->id);
    zmq_connect(dealer, on_loopback(port).text);
    zmq_bind(inbound, on_loopback(port + 1 + (int)index).text);
    for (size_t i = 0; i < bus->end_count; i++)
        zmq_connect(outbound, on_loopback(port + 1 + (int)end_far_bus(grid, bus->ends[i])).text);

    for (uint64_t tick = 0;; tick++) {
        zmq_recv(dealer, frame, sizeof frame, 0);
        receive(inbound, bus->end_count);
        if (tick % TICKS_PER_STATUS == 0)
            zmq_send(dealer, frame, sizes->report_with_status, 0);
        else if (bus->unit_count > 0)
            zmq_send(dealer, frame, sizes->report, 0);
        for (size_t i = 0; i < bus->end_count; i++) {
            memcpy(frame, &grid->buses[end_far_bus(grid, bus->ends[i])].id, sizeof(int));
            zmq_send(outbound, frame, sizes->link, 0);
        }
    }
}

static _Noreturn void start_afresh(char **argv, size_t bus)
{
    char index[sizeof "18446744073709551615"];
    snprintf(index, sizeof index, "%zu", bus);
    execl("/proc/self/exe", argv[0], argv[1], argv[2], index, NULL);
    exit(EXIT_FAILED);
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return EXIT_BAD_INPUT;
    struct exchange exchange = exchange_load(argv[1]);
    int port = (int)strtol(argv[2], NULL, 10);
    bool is_separate = strcmp(argv[3], "separate") == 0;
    double index = 0;
    if (parse_number(argv[3], &index) && index >= 0 && index < (double)exchange.grid->bus_count)
        be_agent(&exchange, (size_t)index, port); /* from start_afresh() */
    if (!is_separate && strcmp(argv[3], "forked") != 0)
        return EXIT_BAD_INPUT;

    size_t bus = exchange_fork(&exchange);
    if (bus == NO_INDEX)
        be_hub(&exchange, port);
    if (is_separate)
        start_afresh(argv, bus);
    be_agent(&exchange, bus, port);
}
