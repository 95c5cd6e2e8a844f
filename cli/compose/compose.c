/* ofcnet compose */
#include <ctype.h>
#include <string.h>

#include "cli/command.h"
#include "cli/compose/layout.h"
#include "common/base/text.h"
#include "common/json/parse.h"
#include "laws/choice.h"
#include "readers/shipped.h"

#define PLAIN_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789-_"
#define DOCUMENT_SUFFIX ".scenario.json"

enum {
    KILOBYTE = 1000,
    LARGEST_VARIABLE_KB = 120, /* Linux allows 128 KiB */
    LARGEST_SWARM_SECRET_KB = 500,
};

static const struct usage usage = {
    .command = "ofcnet compose",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .about = "Writes a Docker Compose file that runs a scenario until it is stopped: gridsim, the\n"
             "dashboard, and a container for each agent. The file holds a copy of the scenario.\n",
    .examples = "  ofcnet compose my-scenario.json > docker-compose.yml\n"
                "  ofcnet compose case300.json --processes 8 --keys keys --out case300.yml\n"
                "  ofcnet compose distributed --swarm --out stack.yml\n",
};

struct compose_request {
    const char *name;
    struct word_list settings;
    const char *out_path;
    const char *keys_path;
    int process_count;
    bool force;
};

/* The image holds the shipped scenarios, so one of those can go by its name. */
static bool is_shipped_as_it_is(const struct compose_request *request, struct arena *arena)
{
    const char *name = request->name;
    return request->settings.count == 0 && name[strspn(name, PLAIN_LETTERS)] == '\0' &&
           strcmp(shipped_find(arena, name), name) != 0;
}

static bool check_path(const char *option, const char *path, struct error *error)
{
    return !path || text_valid_prefix(path, strlen(path)) == strlen(path) ||
           fail(error, "%s: a Compose file cannot name %s, which is not UTF-8", option, path);
}

static bool plan_scenario(struct layout *layout, const struct compose_request *request,
                          const struct buffer *document, struct error *error)
{
    size_t size_kb = document->length / KILOBYTE;
    if (is_shipped_as_it_is(request, layout->arena)) {
        layout->shipped_name = request->name;
    } else if (size_kb < LARGEST_VARIABLE_KB) {
        layout->document = document->bytes;
    } else if (layout->is_swarm && size_kb >= LARGEST_SWARM_SECRET_KB) {
        return fail(error, "%s: %zu kB with its grid, and Swarm passes on less than %d kB",
                    request->name, size_kb, LARGEST_SWARM_SECRET_KB);
    } else if (strcmp(request->out_path, "-") == 0) {
        return fail(error,
                    "%s: %zu kB with its grid, and a Compose file holds less than %d kB; "
                    "add --out FILE, and it goes beside FILE",
                    request->name, size_kb, LARGEST_VARIABLE_KB);
    } else {
        layout->document_path =
            arena_printf(layout->arena, "./%s" DOCUMENT_SUFFIX, basename(request->out_path));
    }
    return check_path("--out", layout->document_path, error);
}

static bool plan_containers(struct layout *layout, const struct compose_request *request,
                            struct error *error)
{
    if (layout->is_swarm && layout->checkout)
        return fail(error, "--build: Swarm builds no images; give every node the image first");
    layout->placement =
        placement_make(layout->arena, layout->communication, request->process_count, NULL);
    if (request->keys_path &&
        !secrets_open(&layout->secrets, layout->arena, request->keys_path,
                      &layout->communication->graph, &layout->placement, error))
        return fail_in(error, "--keys");
    return check_path("--keys", layout->secrets.folder, error) &&
           check_path("--build", layout->checkout, error) &&
           check_path("control.law", layout->law_path, error);
}

static int write_files(const struct layout *layout, const struct compose_request *request,
                       const struct buffer *document)
{
    struct buffer text = {0};
    layout_write(layout, &text);
    const struct file_text files[] = {
        {request->out_path, &text},
        {arena_printf(layout->arena, "%s" DOCUMENT_SUFFIX, request->out_path), document},
    };
    int status = command_write_files(files, layout->document_path ? 2 : 1, request->force);
    buffer_release(&text);
    return status;
}

/* A law in Python is named after its file unless it says otherwise, so the file keeps its name. */
static const char *path_in_container(struct arena *arena, const char *law_path)
{
    if (!law_is_python(law_path))
        return "/law.so";
    char *name = arena_printf(arena, "%s", basename(law_path));
    name[strlen(name) - strlen(".py")] = '\0';
    for (char *letter = name; *letter; letter++)
        if (!isalnum((unsigned char)*letter) && *letter != '-')
            *letter = '_';
    return arena_printf(arena, "/law/%s.py", name);
}

static int compose(struct scenario *scenario, struct layout *layout,
                   const struct compose_request *request)
{
    struct error error;
    struct buffer document = {0};
    if (plant_traits[scenario->plant].is_remote) {
        log_line("%s: containers cannot reach the %s plant; use \"ofcnet run\"", scenario->source,
                 plant_names[scenario->plant]);
        return EXIT_BAD_INPUT;
    }
    layout->law_path = scenario->control.law_path;
    if (layout->law_path) {
        layout->container_law_path = path_in_container(&scenario->arena, layout->law_path);
        json_put(json_member(scenario->document, "control"), "law",
                 cJSON_CreateString(layout->container_law_path));
    }
    json_append_tree(&document, scenario->document);
    layout->arena = &scenario->arena;
    layout->communication = &scenario->communication;

    bool is_planned = plan_scenario(layout, request, &document, &error) &&
                      plan_containers(layout, request, &error);
    int status =
        is_planned ? write_files(layout, request, &document) : log_error(&error, EXIT_BAD_INPUT);
    if (status == EXIT_RAN && request->keys_path && !layout->is_swarm && layout->secrets.owner == 0)
        log_line("note: containers run as the keys' owner, which is root; chown them to avoid it");
    buffer_release(&document);
    return status;
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct compose_request request = {.out_path = "-"};
    struct layout layout = {0};
    const struct option_spec options[] = {
        SET_OPTION(&request.settings),
        PROCESSES_OPTION(&request.process_count),
        {"keys", "FOLDER", "give each container its own key from \"ofcnet keys\"",
         .text = &request.keys_path},
        {"swarm", NULL, "write a stack for Docker Swarm", .flag = &layout.is_swarm},
        {"build", "FOLDER", "build the image from this checkout, as seen from the file",
         .text = &layout.checkout},
        {"out", "FILE", "write to FILE, not to standard output", .text = &request.out_path},
        {"force", NULL, "replace files that exist", .flag = &request.force},
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    request.name = operands.words[0];
    struct error error;
    struct scenario *scenario = scenario_open(request.name, &request.settings, &error);
    status = scenario ? compose(scenario, &layout, &request) : log_error(&error, EXIT_BAD_INPUT);
    scenario_destroy(scenario);
    return status;
}

const struct command compose_command = {"compose", "write a Docker Compose file or a Swarm stack",
                                        run};
