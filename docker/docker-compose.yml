# Written by "ofcnet compose": gridsim, and 39 buses in 39 containers, with 46 links between those.
# Start it with "docker compose up". These variables change it:
#   OFCNET_SCENARIO        another scenario with the same agents
#   OFCNET_SET             KEY=VALUE words, as for --set
#   OFCNET_IMAGE           the image that docker/Dockerfile makes
#   OFCNET_BASE            the image to build that on
#   OFCNET_FOLDER          a folder of your own in which to find the scenario
#   OFCNET_USER            the user id to run as, for private files
#   OFCNET_PORTS           gridsim's three ports on this machine's loopback
#   OFCNET_DASHBOARD_PORT  the dashboard's
#   OFCNET_TOKEN           the dashboard's token, in place of a random one

x-daemon: &daemon
  image: ${OFCNET_IMAGE:-ofcnet}
  read_only: true
  cap_drop: [ALL]
  networks: [grid]
  healthcheck: &health
    test: [CMD, find, /dev/shm/health, -mmin, '+0.1', -exec, 'false', '{}', +]
    interval: 30s
    start_period: 2m
  # Compose v2 would look for the image in a registry before it builds it.
  pull_policy: never
  restart: unless-stopped
  security_opt: ['no-new-privileges:true']
  user: ${OFCNET_USER:-10001}

x-client: &client
  <<: *daemon
  depends_on: [gridsim]

services:
  gridsim:
    <<: *daemon
    build:
      context: ".."
      dockerfile: docker/Dockerfile
      args:
        BASE: ${OFCNET_BASE:-debian:bookworm-slim}
    command: start-gridsim --forever --wait 120 --listen 0.0.0.0 --health-file /dev/shm/health --insecure
    environment:
      OFCNET_SCENARIO: ${OFCNET_SCENARIO:-demo}
      OFCNET_SET: ${OFCNET_SET:-}
    healthcheck: {<<: *health, interval: 5s}
    volumes:
      - type: bind
        source: ${OFCNET_FOLDER:-/dev/null}
        target: /scenarios
        read_only: true
    networks: [grid, operators]
    ports: ['127.0.0.1:${OFCNET_PORTS:-5560-5562}:5560-5562']
  dashboard:
    <<: *client
    command: start-dashboard http://127.0.0.1:${OFCNET_DASHBOARD_PORT:-8080}
      --listen 0.0.0.0 --port 8080 --health-file /dev/shm/health
    networks: [operators]
    ports: ['127.0.0.1:${OFCNET_DASHBOARD_PORT:-8080}:8080']
    environment:
      OFCNET_GRIDSIM: gridsim
      OFCNET_TOKEN: ${OFCNET_TOKEN:-}
  bus-1:
    <<: *client
    command: bus-agent --bus 1 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-2:
    <<: *client
    command: bus-agent --bus 2 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-3:
    <<: *client
    command: bus-agent --bus 3 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-4:
    <<: *client
    command: bus-agent --bus 4 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-5:
    <<: *client
    command: bus-agent --bus 5 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-6:
    <<: *client
    command: bus-agent --bus 6 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-7:
    <<: *client
    command: bus-agent --bus 7 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-8:
    <<: *client
    command: bus-agent --bus 8 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-9:
    <<: *client
    command: bus-agent --bus 9 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-10:
    <<: *client
    command: bus-agent --bus 10 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-11:
    <<: *client
    command: bus-agent --bus 11 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-12:
    <<: *client
    command: bus-agent --bus 12 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-13:
    <<: *client
    command: bus-agent --bus 13 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-14:
    <<: *client
    command: bus-agent --bus 14 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-15:
    <<: *client
    command: bus-agent --bus 15 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-16:
    <<: *client
    command: bus-agent --bus 16 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-17:
    <<: *client
    command: bus-agent --bus 17 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-18:
    <<: *client
    command: bus-agent --bus 18 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-19:
    <<: *client
    command: bus-agent --bus 19 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-20:
    <<: *client
    command: bus-agent --bus 20 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-21:
    <<: *client
    command: bus-agent --bus 21 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-22:
    <<: *client
    command: bus-agent --bus 22 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-23:
    <<: *client
    command: bus-agent --bus 23 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-24:
    <<: *client
    command: bus-agent --bus 24 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-25:
    <<: *client
    command: bus-agent --bus 25 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-26:
    <<: *client
    command: bus-agent --bus 26 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-27:
    <<: *client
    command: bus-agent --bus 27 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-28:
    <<: *client
    command: bus-agent --bus 28 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-29:
    <<: *client
    command: bus-agent --bus 29 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-30:
    <<: *client
    command: bus-agent --bus 30 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-31:
    <<: *client
    command: bus-agent --bus 31 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-32:
    <<: *client
    command: bus-agent --bus 32 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-33:
    <<: *client
    command: bus-agent --bus 33 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-34:
    <<: *client
    command: bus-agent --bus 34 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-35:
    <<: *client
    command: bus-agent --bus 35 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-36:
    <<: *client
    command: bus-agent --bus 36 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-37:
    <<: *client
    command: bus-agent --bus 37 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-38:
    <<: *client
    command: bus-agent --bus 38 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure
  bus-39:
    <<: *client
    command: bus-agent --bus 39 --gridsim gridsim --listen 0.0.0.0:5563 --health-file /dev/shm/health --insecure

networks:
  grid:
    internal: true
  # Docker publishes no port from an internal network.
  operators: {}
