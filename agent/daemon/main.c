/* bus-agent: the command line. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "agent/daemon/host.h"
#include "common/base/log.h"
#include "laws/plugin.h"

enum {
    KEY_NAME_SIZE = 32
};

static const struct usage usage = {
    .command = "bus-agent",
    .operands = "--bus ID",
    .about =
        "Runs the control law for one bus. gridsim tells it about its own units and lines, and "
        "where\n"
        "its neighbours are. The daemons may start in any order, and it follows gridsim into each\n"
        "new run.\n",
    .examples = "  bus-agent --bus 30\n"
                "  bus-agent --bus 1-19,31 --gridsim 127.0.0.1:6000\n"
                "  bus-agent --bus 30 --gridsim grid.lab --listen 0.0.0.0:5563 --keys bus-30.key\n",
};

struct arguments {
    struct word_list buses;
    const char *gridsim;
    const char *listen;
    const char *advertise;
    const char *law;
    struct service_options service;
};

static int compare_ids(const void *first, const void *second)
{
    int left = *(const int *)first;
    int right = *(const int *)second;
    return (left > right) - (left < right);
}

static bool read_buses(const struct word_list *lists, int **ids, size_t *count, struct error *error)
{
    if (lists->count == 0)
        return fail(error, "say which bus this is, with --bus ID");
    struct buffer text = {0};
    for (size_t i = 0; i < lists->count; i++)
        buffer_printf(&text, "%s%s", i > 0 ? "," : "", lists->words[i]);
    bool is_parsed = parse_bus_list(text.bytes, ids, count, error);
    buffer_release(&text);
    if (!is_parsed)
        return fail_in(error, "--bus");
    qsort(*ids, *count, sizeof **ids, compare_ids);
    for (size_t i = 1; i < *count; i++)
        if ((*ids)[i] == (*ids)[i - 1])
            return fail(error, "--bus: bus %d is listed twice", (*ids)[i]);
    return true;
}

static bool read_addresses(const struct arguments *arguments, struct host_options *options,
                           struct error *error)
{
    struct address listen;
    bool protected = arguments->service.keys_path || arguments->service.insecure;
    if (!address_parse(&options->gridsim, arguments->gridsim, DEFAULT_PORT, error))
        return fail_in(error, "--gridsim");
    if (!address_parse(&listen, arguments->listen, 0, error) ||
        !address_resolve_listener(listen.host, protected, &options->listen_host, error))
        return fail_in(error, "--listen");
    options->listen_port = listen.port;
    options->advertised_host = options->listen_host;
    return !arguments->advertise ||
           address_resolve(arguments->advertise, &options->advertised_host, error) ||
           fail_in(error, "--advertise");
}

static bool load_law(const char *path, struct host_options *options, void **library,
                     struct error *error)
{
    options->law = path ? law_load(path, library, error) : NULL;
    return options->law || !path || fail_in(error, "--law");
}

static int serve(const struct arguments *arguments, const struct host_options *options)
{
    struct service service;
    struct error error;
    char key_name[KEY_NAME_SIZE];
    snprintf(key_name, sizeof key_name, "bus-%d", options->buses[0]);
    if (!service_open(&service, &arguments->service, key_name, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    int status = host_run(&service, options);
    service_close(&service);
    return status;
}

int main(int argc, char **argv)
{
    struct arguments arguments = {.gridsim = LOOPBACK, .listen = LOOPBACK};
    struct host_options options = {0};
    const struct option_spec specs[] = {
        {"bus", "ID", "the bus; a list such as 3,7,10-12 hosts several, and so does repeating it",
         .list = &arguments.buses},
        {"gridsim", "HOST[:PORT]", "where gridsim is (127.0.0.1:5560)", .text = &arguments.gridsim},
        {"listen", "HOST[:PORT]", "where neighbours connect (127.0.0.1, any free port)",
         .text = &arguments.listen},
        {"advertise", "HOST", "the address for neighbours, if not the one that gridsim sees",
         .text = &arguments.advertise},
        {"law", "FILE", "a law of your own, as a .py or .so file, for a run that uses it",
         .text = &arguments.law},
        {"once", NULL, "exit when the run ends", .flag = &options.once},
        SERVICE_OPTIONS(&arguments.service),
        {0},
    };
    struct word_list operands;
    int status = EXIT_RAN;
    if (!options_parse(&usage, specs, argc, argv, &operands, &status))
        return status;

    struct error error;
    int *buses = NULL;
    void *library = NULL;
    bool is_valid = read_buses(&arguments.buses, &buses, &options.bus_count, &error) &&
                    read_addresses(&arguments, &options, &error) &&
                    load_law(arguments.law, &options, &library, &error);
    options.buses = buses;
    status = is_valid ? serve(&arguments, &options) : log_error(&error, EXIT_BAD_INPUT);
    free(buses);
    if (library)
        dlclose(library);
    return status;
}
