#include "cli/compose/layout.h"

#include "cli/compose/yaml.h"
#include "common/model/control.h"

/* /dev/shm is the one place that a read-only container can write to, under Swarm too. */
#define HEALTH_FILE "/dev/shm/health"
#define SECRETS "/run/secrets/"
#define SCENARIO_SECRET "scenario.json"
#define PYTHON_PACKAGES "python3-numpy"

/* Fails if the file is missing or older than 6 s, in one process and without a shell. */
#define HEALTH_CHECK "[CMD, find, " HEALTH_FILE ", -mmin, '+0.1', -exec, 'false', '{}', +]"

enum {
    IMAGE_USER = 10001 /* as in the Dockerfile */
};

static void write_text(struct buffer *out, const char *head, const char *text)
{
    buffer_append_text(out, head);
    yaml_append_text(out, text);
    buffer_append_text(out, "\n");
}

static bool needs_python(const struct layout *layout)
{
    return layout->law_path && law_is_python(layout->law_path);
}

static void write_preamble(const struct layout *layout, struct buffer *out)
{
    buffer_printf(
        out,
        "# Written by \"ofcnet compose\": "
        "gridsim, and %zu buses in %zu containers, with %zu links between those.\n"
        "# Start it with \"%s\". These variables change it:\n"
        "#   OFCNET_SCENARIO        another scenario with the same agents\n"
        "#   OFCNET_SET             KEY=VALUE words, as for --set\n"
        "#   OFCNET_IMAGE           the image that docker/Dockerfile makes%s\n",
        layout->communication->agent_count, layout->placement.process_count,
        layout->placement.crossing_links,
        layout->is_swarm ? "docker stack deploy -c FILE ofcnet" : "docker compose up",
        needs_python(layout)
            ? ",\n#                          with --build-arg PYTHON_PACKAGES=" PYTHON_PACKAGES
            : "");
    if (layout->checkout)
        buffer_append_text(out, "#   OFCNET_BASE            the image to build that on\n");
    buffer_append_text(
        out, layout->is_swarm
                 ? "version: '3.8'\n"
                 : "#   OFCNET_FOLDER          a folder of your own in which to find the scenario\n"
                   "#   OFCNET_USER            the user id to run as, for private files\n"
                   "#   OFCNET_PORTS           gridsim's three ports on this machine's loopback\n"
                   "#   OFCNET_DASHBOARD_PORT  the dashboard's\n"
                   "#   OFCNET_TOKEN           the dashboard's token, in place of a random one\n");
}

static void write_shared_settings(const struct layout *layout, struct buffer *out)
{
    buffer_printf(out, "\nx-daemon: &daemon\n  image: ${OFCNET_IMAGE:-%s}\n",
                  needs_python(layout) ? "ofcnet-python" : "ofcnet");
    buffer_append_text(out, "  read_only: true\n"
                            "  cap_drop: [ALL]\n"
                            "  networks: [grid]\n"
                            "  healthcheck: &health\n"
                            "    test: " HEALTH_CHECK "\n"
                            "    interval: 30s\n"
                            "    start_period: 2m\n");
    if (layout->is_swarm) {
        buffer_append_text(out, "  deploy:\n"
                                "    # A virtual address would hide the agents' own from gridsim.\n"
                                "    endpoint_mode: dnsrr\n"
                                "    restart_policy: {condition: any, delay: 1s}\n");
        return;
    }
    if (layout->checkout)
        buffer_append_text(
            out, "  # Compose v2 would look for the image in a registry before it builds it.\n"
                 "  pull_policy: never\n");
    buffer_printf(out,
                  "  restart: unless-stopped\n"
                  "  security_opt: ['no-new-privileges:true']\n"
                  "  user: ${OFCNET_USER:-%u}\n",
                  layout->secrets.folder ? layout->secrets.owner : IMAGE_USER);
}

/* Starts a service that uses gridsim, and the image that gridsim's service may be building. */
static void open_client(const char *name, struct buffer *out)
{
    buffer_printf(out, "  %s:\n    <<: *client\n", name);
}

static void write_client_settings(const struct layout *layout, struct buffer *out)
{
    buffer_append_text(out, "\nx-client: &client\n  <<: *daemon\n");
    if (!layout->is_swarm)
        buffer_append_text(out, "  depends_on: [gridsim]\n");
}

/* Ends a daemon's command. */
static void write_guard(const struct layout *layout, const char *key_file, struct buffer *out)
{
    buffer_append_text(out, " --health-file " HEALTH_FILE);
    if (layout->secrets.folder)
        buffer_printf(out, " --keys " SECRETS "%s\n", key_file);
    else
        buffer_append_text(out, " --insecure\n");
}

static void write_scenario(const struct layout *layout, struct buffer *out)
{
    const char *usual = layout->document_path ? SECRETS SCENARIO_SECRET : layout->shipped_name;
    buffer_printf(out,
                  "    environment:\n"
                  "      OFCNET_SCENARIO: ${OFCNET_SCENARIO:-%s}\n"
                  "      OFCNET_SET: ${OFCNET_SET:-}\n",
                  usual ? usual : "");
    if (layout->document)
        write_text(out, "      OFCNET_DOCUMENT: ", layout->document);
}

/* The propagation is the default. Unless it is named, Compose 2.40 fails on a colon in the path. */
static void write_law_volume(const struct layout *layout, struct buffer *out)
{
    write_text(out, "      - type: bind\n        source: ", layout->law_path);
    buffer_printf(out, "        target: %s\n        read_only: true\n", layout->container_law_path);
    buffer_append_text(out, "        bind: {propagation: rprivate}\n");
}

static void write_gridsim(const struct layout *layout, struct buffer *out)
{
    buffer_append_text(out, "  gridsim:\n    <<: *daemon\n");
    if (layout->checkout) {
        write_text(out, "    build:\n      context: ", layout->checkout);
        buffer_append_text(out, "      dockerfile: docker/Dockerfile\n"
                                "      args:\n"
                                "        BASE: ${OFCNET_BASE:-debian:bookworm-slim}\n");
        if (needs_python(layout))
            buffer_append_text(out, "        PYTHON_PACKAGES: " PYTHON_PACKAGES "\n");
    }
    buffer_append_text(out, "    command: start-gridsim --forever --wait 120 --listen 0.0.0.0");
    write_guard(layout, "gridsim.key", out);
    write_scenario(layout, out);
    if (layout->secrets.folder || layout->document_path)
        buffer_printf(out, "    secrets:\n%s%s",
                      layout->secrets.folder ? "      - gridsim.key\n" : "",
                      layout->document_path ? "      - " SCENARIO_SECRET "\n" : "");

    /* Swarm gives a service's name out only once it is healthy. */
    buffer_append_text(out, "    healthcheck: {<<: *health, interval: 5s}\n");
    if (layout->law_path || !layout->is_swarm)
        buffer_append_text(out, "    volumes:\n");
    if (layout->law_path)
        write_law_volume(layout, out);
    if (!layout->is_swarm)
        buffer_append_text(out, "      - type: bind\n"
                                "        source: ${OFCNET_FOLDER:-/dev/null}\n"
                                "        target: /scenarios\n"
                                "        read_only: true\n"
                                "    networks: [grid, operators]\n"
                                "    ports: ['127.0.0.1:${OFCNET_PORTS:-5560-5562}:5560-5562']\n");
}

static void write_dashboard(const struct layout *layout, struct buffer *out)
{
    open_client("dashboard", out);
    buffer_append_text(
        out, "    command: start-dashboard http://127.0.0.1:${OFCNET_DASHBOARD_PORT:-8080}\n"
             "      --listen 0.0.0.0 --port 8080 --health-file " HEALTH_FILE "\n"
             "    networks: [operators]\n"
             "    ports: ['127.0.0.1:${OFCNET_DASHBOARD_PORT:-8080}:8080']\n"
             "    environment:\n"
             "      OFCNET_GRIDSIM: gridsim\n"
             "      OFCNET_TOKEN: ${OFCNET_TOKEN:-}\n");
    if (layout->secrets.folder)
        buffer_append_text(out, "      OFCNET_KEYS: " SECRETS "operator.key\n"
                                "    secrets: [operator.key]\n");
}

static void write_agent(const struct layout *layout, size_t index, struct buffer *out)
{
    const struct process_plan *plan = &layout->placement.processes[index];
    const char *key_file = secrets_file_of(layout->arena, &layout->communication->graph, plan);
    bool are_areas = layout->placement.process_count < layout->communication->agent_count;
    open_client(are_areas ? arena_printf(layout->arena, "area-%zu", index + 1)
                          : arena_printf(layout->arena, "bus-%s", plan->list),
                out);
    buffer_append_text(out, "    command: bus-agent");
    for (size_t i = 0; i < plan->pieces->count; i++)
        buffer_printf(out, " --bus %s", plan->pieces->words[i]);
    buffer_append_text(out, " --gridsim gridsim --listen 0.0.0.0:5563");
    if (layout->law_path)
        buffer_printf(out, " --law %s", layout->container_law_path);
    write_guard(layout, key_file, out);
    if (layout->law_path) {
        buffer_append_text(out, "    volumes:\n");
        write_law_volume(layout, out);
    }
    if (layout->secrets.folder)
        buffer_printf(out, "    secrets: [%s]\n", key_file);
}

static void write_networks(const struct layout *layout, struct buffer *out)
{
    buffer_append_text(out, "\nnetworks:\n  grid:\n    internal: true\n");
    if (layout->is_swarm)
        buffer_append_text(out,
                           "    driver: overlay\n"
                           "    # Swarm cannot publish on loopback alone, so operators attach.\n"
                           "    attachable: true\n");
    else
        buffer_append_text(out, "  # Docker publishes no port from an internal network.\n"
                                "  operators: {}\n");
}

static void write_secret(const char *name, const char *path, struct buffer *out)
{
    buffer_printf(out, "  %s:\n", name);
    write_text(out, "    file: ", path);
}

static void write_key(const struct layout *layout, const char *name, struct buffer *out)
{
    write_secret(name, arena_printf(layout->arena, "%s/%s", layout->secrets.folder, name), out);
}

static void write_secrets(const struct layout *layout, struct buffer *out)
{
    if (layout->secrets.folder || layout->document_path)
        buffer_append_text(out, "\nsecrets:\n");
    if (layout->document_path)
        write_secret(SCENARIO_SECRET, layout->document_path, out);
    if (!layout->secrets.folder)
        return;
    write_key(layout, "gridsim.key", out);
    if (!layout->is_swarm)
        write_key(layout, "operator.key", out);
    for (size_t i = 0; i < layout->placement.process_count; i++)
        write_key(layout,
                  secrets_file_of(layout->arena, &layout->communication->graph,
                                  &layout->placement.processes[i]),
                  out);
}

void layout_write(const struct layout *layout, struct buffer *out)
{
    write_preamble(layout, out);
    write_shared_settings(layout, out);
    write_client_settings(layout, out);
    buffer_append_text(out, "\nservices:\n");
    write_gridsim(layout, out);
    if (!layout->is_swarm)
        write_dashboard(layout, out);
    for (size_t i = 0; i < layout->placement.process_count; i++)
        write_agent(layout, i, out);
    write_networks(layout, out);
    write_secrets(layout, out);
}
