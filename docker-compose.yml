# Needs warroom.yaml and .env beside it: see docs/operations.md.
name: warroom

x-warroom: &warroom
  build: .
  restart: unless-stopped
  # Sandboxed commands leave orphans, which something must reap.
  init: true
  stop_grace_period: 30s
  env_file: .env
  environment:
    WARROOM_CONFIG: /etc/warroom/warroom.yaml
    WARROOM_DATABASE_URL: postgres://warroom:${POSTGRES_PASSWORD:?put it in .env}@postgres:5432/warroom
    WARROOM_MASTER_KEY: ${WARROOM_MASTER_KEY:?put it in .env}
    TEMPORAL_ADDRESS: temporal:7233
    # Without a sandbox, a model's fix would run beside these secrets.
    WARROOM_SANDBOX: ${WARROOM_SANDBOX:-required}
  configs:
    - source: warroom
      target: /etc/warroom/warroom.yaml
  # bubblewrap makes user namespaces and mounts in them, among which a /proc of its own. Docker's defaults forbid each.
  security_opt:
    - seccomp=unconfined
    - apparmor=unconfined
    - systempaths=unconfined
    - no-new-privileges=true
  cap_drop: [ALL]
  depends_on:
    postgres: { condition: service_healthy }
    temporal-namespace: { condition: service_completed_successfully }

services:
  daemon:
    <<: *warroom
    command: [serve, --host, 0.0.0.0, --port, "7780"]
    ports: ["127.0.0.1:7780:7780"]
    volumes: ["daemon:/data"]
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:7780/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]
      interval: 15s
      start_period: 60s

  worker:
    <<: *warroom
    command: [worker]
    # No name, so each worker has a data folder of its own. It holds only copies and caches.
    volumes: ["/data"]
    deploy: { replicas: 2 }

  postgres:
    image: postgres:16
    restart: unless-stopped
    command: [postgres, -c, max_connections=300]
    environment:
      POSTGRES_USER: warroom
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which the image's first, temporary server does not answer.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, warroom]
      interval: 3s
      retries: 40

  # Creates Temporal's two databases, or brings them up to the server's version.
  temporal-schema:
    image: temporalio/admin-tools:1.31.2
    environment:
      SQL_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    entrypoint: [/bin/sh, -ec]
    command:
      - |
        migrate() {
          tool="temporal-sql-tool --plugin postgres12 --ep postgres -p 5432 -u warroom --db $$1"
          schema="/etc/temporal/schema/postgresql/v12/$$2/versioned"
          $$tool update-schema -d "$$schema" && return
          $$tool create
          $$tool setup-schema -v 0.0
          $$tool update-schema -d "$$schema"
        }
        migrate temporal temporal
        migrate temporal_visibility visibility
    depends_on:
      postgres: { condition: service_healthy }

  temporal:
    image: temporalio/server:1.31.2
    restart: unless-stopped
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: warroom
      POSTGRES_PWD: ${POSTGRES_PASSWORD:?put it in .env}
      BIND_ON_IP: 0.0.0.0
      DYNAMIC_CONFIG_FILE_PATH: /etc/temporal/config/dynamicconfig/warroom.yaml
    configs:
      - source: temporal
        target: /etc/temporal/config/dynamicconfig/warroom.yaml
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "7233"]
      interval: 3s
      retries: 60
    depends_on:
      temporal-schema: { condition: service_completed_successfully }

  temporal-namespace:
    image: temporalio/admin-tools:1.31.2
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    entrypoint: [/bin/sh, -ec]
    command:
      - |
        for try in $$(seq 60); do
          temporal operator namespace describe --namespace default >/dev/null 2>&1 && exit
          temporal operator namespace create --namespace default --retention 720h || true
          sleep 2
        done
        exit 1
    depends_on:
      temporal: { condition: service_healthy }

  temporal-ui:
    image: temporalio/ui:2.34.0
    restart: unless-stopped
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    # It has no sign-in, and whoever reaches it can start workflows.
    ports: ["127.0.0.1:8233:8080"]
    depends_on:
      temporal: { condition: service_healthy }

configs:
  warroom:
    file: ./warroom.yaml
  temporal:
    content: |
      history.transferProcessorMaxPollRPS:
        - value: 1000

volumes:
  daemon:
  postgres:
