# `docker compose up convener` invites three parties to the week of terms.yaml. Each container mounts
# its own invitation and its own calendar, makes its own keys, and joins. No other container has any
# of these. After a change to the terms, start afresh with `docker compose down --volumes`.

x-confined: &confined
  user: "10001:10001"
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-accord: &accord
  <<: *confined
  image: ${ACCORD_IMAGE:-localhost/accord-invitation}
  pull_policy: never
  depends_on: {broker: {condition: service_healthy}}

x-party: &party
  <<: *accord
  command: join /post/invitation.json --data /calendar.ics --out /swarm/party --broker mqtt://broker

services:
  # It sees the terms alone, and puts each invitation into a volume that one party reads.
  invite:
    <<: *confined
    image: ${ACCORD_IMAGE:-localhost/accord-invitation}
    pull_policy: build
    build:
      context: ../..
      args:
        PYTHON_IMAGE: ${ACCORD_PYTHON_IMAGE:-python:3.11-slim}
        MOUNT_POINTS: broker convener party post/design post/finance post/product
    entrypoint: [sh, -ec]
    command:
      - |
        test -e /swarm/post/product/invitation.json && exit
        accord invite /terms.yaml --out /swarm --force >/dev/null
        for party in design finance product; do
          cp /swarm/invitations/$$party.json /swarm/post/$$party/invitation.json
        done
    network_mode: none
    healthcheck: {disable: true}
    tmpfs: /swarm:uid=10001
    volumes:
      - ./terms.yaml:/terms.yaml:ro
      - broker:/swarm/broker
      - convener:/swarm/convener
      - post-design:/swarm/post/design
      - post-finance:/swarm/post/finance
      - post-product:/swarm/post/product

  broker:
    <<: *confined
    image: ${ACCORD_BROKER_IMAGE:-eclipse-mosquitto:2.0}
    command: mosquitto -c mosquitto.conf
    working_dir: /party
    volumes: ["broker:/party:ro,nocopy"]
    depends_on: {invite: {condition: service_completed_successfully}}
    healthcheck:
      test: [CMD, grep, -q, ":075B 00000000:0000 0A", /proc/net/tcp]  # a listener on port 1883
      interval: 2s
      start_period: 60s

  design:
    <<: *party
    volumes: ["../calendars/design.ics:/calendar.ics:ro", "post-design:/post:ro", "design:/swarm/party"]
  finance:
    <<: *party
    volumes: ["../calendars/finance.ics:/calendar.ics:ro", "post-finance:/post:ro", "finance:/swarm/party"]
  product:
    <<: *party
    volumes: ["../calendars/product.ics:/calendar.ics:ro", "post-product:/post:ro", "product:/swarm/party"]

  convener:
    <<: *accord
    command: convene /swarm/convener --broker mqtt://broker
    volumes: ["convener:/swarm/convener"]
    depends_on: [design, finance, product]

networks:
  default: {internal: true}

volumes:
  broker:
  convener:
  design:
  finance:
  product:
  post-design:
  post-finance:
  post-product:
