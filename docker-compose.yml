# `docker compose up` schedules examples/team-week.yaml with each party in a container of its own.
# For your own problem, `accord split` writes such a file: see docs/how-to/containers.md.
#
# A person or a room is named in five places: its service, the convener's `depends_on`, `volumes`,
# and the split's `MOUNT_POINTS` and `volumes`.

x-confined: &confined
  user: "10001:10001"
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-accord: &accord
  <<: *confined
  image: ${ACCORD_IMAGE:-localhost/accord-example}
  pull_policy: never

x-agent: &agent
  <<: *accord
  command: agent /party --broker mqtt://broker
  depends_on: {watcher: {condition: service_healthy}}

services:
  # Deals each party its share and a new password. It does so again only when the examples have
  # changed, because a broker that is still running knows the old passwords.
  split:
    <<: *accord
    pull_policy: build
    build:
      context: .
      args:
        PYTHON_IMAGE: ${ACCORD_PYTHON_IMAGE:-python:3.11-slim}
        MOUNT_POINTS: >-
          broker convener watcher
          agents/product agents/design agents/engineering agents/finance agents/sales agents/support
          agents/boardroom agents/studio
    entrypoint: [sh, -c]
    command:
      - >-
        test -e /swarm/broker/acl && test -z "$$(find /examples -newer /swarm/broker/acl)" ||
        accord split /examples/team-week.yaml --out /swarm --force >/dev/null
    network_mode: none
    healthcheck: {disable: true}
    tmpfs: /swarm:uid=10001
    volumes:
      - ./examples:/examples:ro
      - broker:/swarm/broker
      - convener:/swarm/convener
      - watcher:/swarm/watcher
      - product:/swarm/agents/product
      - design:/swarm/agents/design
      - engineering:/swarm/agents/engineering
      - finance:/swarm/agents/finance
      - sales:/swarm/agents/sales
      - support:/swarm/agents/support
      - boardroom:/swarm/agents/boardroom
      - studio:/swarm/agents/studio

  broker:
    <<: *confined
    image: ${ACCORD_BROKER_IMAGE:-eclipse-mosquitto:2.0}
    command: mosquitto -c mosquitto.conf
    working_dir: /party
    volumes: ["broker:/party:ro,nocopy"]
    depends_on: {split: {condition: service_completed_successfully}}
    # Looks for a listener on port 1883. Connecting to it would clutter the log.
    healthcheck:
      test: [CMD, grep, -q, ":075B 00000000:0000 0A", /proc/net/tcp]
      interval: 2s
      start_period: 60s

  watcher:
    <<: *accord
    command: watch /party --broker mqtt://broker
    volumes: ["watcher:/party:ro"]
    depends_on: {broker: {condition: service_healthy}}
    healthcheck: {interval: 2s}

  agent-product: {<<: *agent, volumes: ["product:/party:ro"]}
  agent-design: {<<: *agent, volumes: ["design:/party:ro"]}
  agent-engineering: {<<: *agent, volumes: ["engineering:/party:ro"]}
  agent-finance: {<<: *agent, volumes: ["finance:/party:ro"]}
  agent-sales: {<<: *agent, volumes: ["sales:/party:ro"]}
  agent-support: {<<: *agent, volumes: ["support:/party:ro"]}
  agent-boardroom: {<<: *agent, volumes: ["boardroom:/party:ro"]}
  agent-studio: {<<: *agent, volumes: ["studio:/party:ro"]}

  convener:
    <<: *accord
    command: convene /party --broker mqtt://broker
    volumes: ["convener:/party:ro"]
    depends_on:
      - agent-product
      - agent-design
      - agent-engineering
      - agent-finance
      - agent-sales
      - agent-support
      - agent-boardroom
      - agent-studio

networks:
  default: {internal: true}

volumes:
  broker:
  convener:
  watcher:
  product:
  design:
  engineering:
  finance:
  sales:
  support:
  boardroom:
  studio:
