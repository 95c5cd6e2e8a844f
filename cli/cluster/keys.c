/* ofcnet keys */
#include "common/net/keys.h"

#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include "cli/cluster/placement.h"
#include "cli/command.h"
#include "common/base/draft.h"
#include "laws/choice.h"

static const struct usage usage = {
    .command = "ofcnet keys",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .about = "Makes a new folder of CURVE keys: gridsim.key, operator.key and a bus-ID.key for\n"
             "each bus. Give each party its own file and no other. Buses that share a process\n"
             "share a key. An external plant gets plant.key.\n",
    .examples = "  ofcnet keys distributed --out keys\n"
                "  ofcnet run distributed --keys keys\n"
                "  ofcnet inject --keys keys delay 200ms\n",
};

static bool make_pair(struct keys *keys, struct arena *arena, struct error *error)
{
    char *public_key = ARENA_NEW(arena, char, KEY_LENGTH + 1);
    char *secret_key = ARENA_NEW(arena, char, KEY_LENGTH + 1);
    keys->format = 1;
    keys->public_key = public_key;
    keys->secret_key = secret_key;
    return zmq_curve_keypair(public_key, secret_key) == 0 ||
           fail(error, "this ZeroMQ was built without CURVE");
}

static bool write_keys(const char *path, const struct keys *keys, struct error *error)
{
    struct draft draft;
    if (!draft_open(&draft, path, false, error))
        return false;
    struct buffer text = {0};
    schema_write(&(struct json_writer){.out = &text, .indent_depth = 2}, NULL, &keys_schema, keys);
    fprintf(draft.file, "%s\n", text.bytes);
    buffer_release(&text);
    return drafts_commit(&draft, 1, error);
}

static bool write_all(struct arena *arena, const struct scenario *scenario, const char *folder,
                      int process_count, struct error *error)
{
    const struct communication *communication = &scenario->communication;
    const struct grid *grid = &communication->graph;
    struct keys gridsim = {.buses = ARENA_NEW(arena, struct bus_key, grid->bus_count)};
    struct keys client = {0};
    if (!make_pair(&gridsim, arena, error) || !make_pair(&client, arena, error))
        return false;
    gridsim.gridsim_key = client.gridsim_key = gridsim.public_key;
    gridsim.operator_key = client.public_key;
    if (!write_keys(arena_printf(arena, "%s/operator.key", folder), &client, error))
        return false;

    if (scenario->plant == PLANT_EXTERNAL) {
        if (!make_pair(&client, arena, error) ||
            !write_keys(arena_printf(arena, "%s/plant.key", folder), &client, error))
            return false;
        gridsim.plant_key = client.public_key;
    }

    struct placement placement = placement_make(arena, communication, process_count, NULL);
    for (size_t i = 0; i < placement.process_count; i++) {
        const struct process_plan *plan = &placement.processes[i];
        if (!make_pair(&client, arena, error))
            return false;
        for (size_t j = 0; j < plan->bus_count; j++) {
            int id = grid->buses[plan->buses[j]].id;
            gridsim.buses[gridsim.bus_count++] = (struct bus_key){id, client.public_key};
            if (!write_keys(arena_printf(arena, "%s/bus-%d.key", folder, id), &client, error))
                return false;
        }
    }
    return write_keys(arena_printf(arena, "%s/gridsim.key", folder), &gridsim, error);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

#define DRAFT_SUFFIX ".part-XXXXXX"

/* Makes a private folder beside `folder`, to take its name once it holds every key. */
static char *make_draft_folder(struct arena *arena, const char *folder, struct error *error)
{
    char *plain = arena_printf(arena, "%s", folder);
    size_t length = strlen(plain);
    while (length > 1 && plain[length - 1] == '/')
        plain[--length] = '\0';
    char *draft = ARENA_NEW(arena, char, length + sizeof DRAFT_SUFFIX);
    memcpy(mempcpy(draft, plain, length), DRAFT_SUFFIX, sizeof DRAFT_SUFFIX);

    struct stat status;
    rmdir(folder); /* succeeds only if it is empty */
    if (lstat(plain, &status) == 0)
        error_set(error, "%s: it exists, and keys are never replaced; name a new folder", folder);
    else if (length == 0 || !mkdtemp(draft))
        error_set(error, "%s: %s", folder, strerror(errno));
    else
        return draft;
    return NULL;
}

static int make_keys(struct scenario *scenario, const char *folder, int process_count)
{
    struct error error;
    umask(S_IRWXG | S_IRWXO);
    const char *draft = make_draft_folder(&scenario->arena, folder, &error);
    if (!draft)
        return log_error(&error, EXIT_BAD_INPUT);

    bool is_made = write_all(&scenario->arena, scenario, draft, process_count, &error) &&
                   (rename(draft, folder) == 0 || fail(&error, "%s: %s", folder, strerror(errno)));
    if (!is_made) {
        nftw(draft, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
        return log_error(&error, EXIT_FAILED);
    }
    print_line(stdout, "Wrote keys for gridsim, the operator%s and %zu buses to %s",
               scenario->plant == PLANT_EXTERNAL ? ", the plant" : "",
               scenario->communication.agent_count, folder);
    return EXIT_RAN;
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct word_list settings = {0};
    const char *folder = "keys";
    int process_count = 0;
    const struct option_spec options[] = {
        SET_OPTION(&settings),
        {"out", "FOLDER", "the folder to make (keys)", .text = &folder},
        PROCESSES_OPTION(&process_count),
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    struct error error;
    struct scenario *scenario = scenario_open(operands.words[0], &settings, &error);
    status =
        scenario ? make_keys(scenario, folder, process_count) : log_error(&error, EXIT_BAD_INPUT);
    scenario_destroy(scenario);
    return status;
}

const struct command keys_command = {"keys", "make the keys that encrypt a cluster", run};
