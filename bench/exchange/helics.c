/*
 * The cluster's lockstep exchange as HELICS value federates, one per process, through the C API.
 * A broker must be running. It prints the ticks per second.
 *
 * HELICS gets the easier job: one time grant per tick, where ofcnet's lockstep goes from the grid
 * to the agents and back within a tick, and no arithmetic.
 *
 * Usage: bench-helics SCENARIO LIBHELICS TICKS FEDERATE_OPTIONS
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <uv.h>

#include "bench/exchange/exchange.h"
#include "common/base/log.h"
#include "common/base/options.h"

enum {
    RAW_TYPE = 25,
    WARM_UP_TICKS = 3,
    NAME_SIZE = 64
};

struct helics_error {
    int32_t code;
    const char *message;
};

static struct {
    void *(*create_info)(void);
    void (*load_info)(void *info, const char *options, struct helics_error *);
    void *(*create_federate)(const char *name, void *info, struct helics_error *);
    void *(*add_output)(void *federate, const char *key, int type, const char *units,
                        struct helics_error *);
    void *(*add_input)(void *federate, const char *key, const char *units, struct helics_error *);
    void (*start)(void *federate, struct helics_error *);
    double (*request_time)(void *federate, double time, struct helics_error *);
    void (*publish)(void *output, const void *bytes, int length, struct helics_error *);
    void (*read)(void *input, void *bytes, int room, int *length, struct helics_error *);
    void (*finish)(void *federate, struct helics_error *);
    void (*close_library)(void);
} helics;

struct federate {
    void *handle;
    struct helics_error error;
    void *inputs[BUS_MAX_LINES + 1];
    void *outputs[BUS_MAX_LINES + 1];
    size_t output_sizes[BUS_MAX_LINES + 1];
    size_t count; /* of each */
};

static void bind_symbol(void *library, const char *name, void *function)
{
    void *address = library ? dlsym(library, name) : NULL;
    if (!address) {
        log_line("cannot load %s: %s", name, dlerror());
        exit(EXIT_FAILED);
    }
    memcpy(function, &address, sizeof address);
}

static void load_helics(const char *path)
{
    void *library = dlopen(path, RTLD_NOW);
    bind_symbol(library, "helicsCreateFederateInfo", &helics.create_info);
    bind_symbol(library, "helicsFederateInfoLoadFromString", &helics.load_info);
    bind_symbol(library, "helicsCreateValueFederate", &helics.create_federate);
    bind_symbol(library, "helicsFederateRegisterGlobalPublication", &helics.add_output);
    bind_symbol(library, "helicsFederateRegisterSubscription", &helics.add_input);
    bind_symbol(library, "helicsFederateEnterExecutingMode", &helics.start);
    bind_symbol(library, "helicsFederateRequestTime", &helics.request_time);
    bind_symbol(library, "helicsPublicationPublishBytes", &helics.publish);
    bind_symbol(library, "helicsInputGetBytes", &helics.read);
    bind_symbol(library, "helicsFederateFinalize", &helics.finish);
    bind_symbol(library, "helicsCloseLibrary", &helics.close_library);
}

static void add_pair(struct federate *federate, const char *output, size_t output_index,
                     size_t size, const char *input, size_t input_index)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%s/%zu", output, output_index);
    federate->outputs[federate->count] =
        helics.add_output(federate->handle, name, RAW_TYPE, "", &federate->error);
    snprintf(name, sizeof name, "%s/%zu", input, input_index);
    federate->inputs[federate->count] =
        helics.add_input(federate->handle, name, "", &federate->error);
    federate->output_sizes[federate->count++] = size;
}

static void join(struct federate *federate, const struct exchange *exchange, size_t bus,
                 const char *options)
{
    char name[NAME_SIZE];
    void *info = helics.create_info();
    snprintf(name, sizeof name, "federate-%zu", bus);
    helics.load_info(info, options, &federate->error);
    federate->handle = helics.create_federate(name, info, &federate->error);

    if (bus == NO_INDEX) {
        for (size_t i = 0; i < exchange->grid->bus_count; i++)
            add_pair(federate, "measurement", i, exchange->sizes[i].measurement, "report", i);
    } else {
        add_pair(federate, "report", bus, exchange->sizes[bus].report, "measurement", bus);
        for (size_t i = 0; i < exchange->grid->buses[bus].end_count; i++) {
            size_t end = exchange->grid->buses[bus].ends[i];
            add_pair(federate, "link", end_opposite(end), exchange->sizes[bus].link, "link", end);
        }
    }
    helics.start(federate->handle, &federate->error);
}

/*
 * Each frame carries its tick, so that a core that loses or delays messages cannot pass for
 * fast.
 */
static void play_tick(struct federate *federate, long tick)
{
    char frame[EXCHANGE_LARGEST_FRAME];
    for (size_t i = 0; i < federate->count; i++) {
        memset(frame, 0, federate->output_sizes[i]);
        memcpy(frame, &tick, sizeof tick);
        helics.publish(federate->outputs[i], frame, (int)federate->output_sizes[i],
                       &federate->error);
    }
    helics.request_time(federate->handle, (double)(tick + 1), &federate->error);
    for (size_t i = 0; i < federate->count && federate->error.code == 0; i++) {
        int length = 0;
        helics.read(federate->inputs[i], frame, sizeof frame, &length, &federate->error);
        if (length < (int)sizeof tick || memcmp(frame, &tick, sizeof tick) != 0)
            federate->error = (struct helics_error){-1, "a value did not arrive at its tick"};
    }
}

int main(int argc, char **argv)
{
    if (argc != 5)
        return EXIT_BAD_INPUT;
    struct exchange exchange = exchange_load(argv[1]);
    long tick_count = strtol(argv[3], NULL, 10);
    if (exchange.grid->bus_count > BUS_MAX_LINES)
        return EXIT_BAD_INPUT;
    size_t bus = exchange_fork(&exchange);
    load_helics(argv[2]);

    struct federate federate = {.error.message = ""};
    join(&federate, &exchange, bus, argv[4]);
    uint64_t start_ns = 0;
    for (long tick = 0; tick < WARM_UP_TICKS + tick_count && federate.error.code == 0; tick++) {
        if (tick == WARM_UP_TICKS)
            start_ns = uv_hrtime();
        play_tick(&federate, tick);
    }
    if (federate.error.code != 0) {
        log_line("%s", federate.error.message);
        return EXIT_FAILED;
    }
    if (bus == NO_INDEX) {
        printf("ticks_per_s %g\n", (double)tick_count * 1e9 / (double)(uv_hrtime() - start_ns));
        fflush(stdout);
    }
    helics.finish(federate.handle, &federate.error);
    helics.close_library();
    while (wait(NULL) > 0)
        continue;
    return EXIT_RAN;
}
