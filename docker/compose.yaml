# A team's server. docs/docker.md says how to start it.
name: netdb

x-netdb: &netdb
  image: netdb:local
  build: { context: .., dockerfile: docker/Dockerfile }
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  db:
    image: postgis/postgis:17-3.5
    user: postgres
    command: postgres -c shared_buffers=256MB -c max_locks_per_transaction=256 -c random_page_cost=1.1 -c jit=off
    shm_size: 512m
    environment:
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres
    secrets: [postgres, planning, map, gtfs_job]
    volumes:
      - database:/var/lib/postgresql/data
      - ./first-start.sh:/docker-entrypoint-initdb.d/20-netdb.sh:ro
    ports: ["${NETDB_LISTEN:-127.0.0.1}:${NETDB_PORT:-5432}:5432"]
    healthcheck:
      # By TCP, which the server leaves closed until its first start is done.
      test: [CMD, pg_isready, --host, 127.0.0.1]
      interval: 10s
      start_period: 2m
    restart: unless-stopped

  upgrade:
    <<: *netdb
    command: [set-up]
    environment:
      NETDB_LOGIN: planning
      NETDB_CRS: ${NETDB_CRS:-}
      NETDB_PROFILE: ${NETDB_PROFILE:-}
    secrets: [planning]
    volumes: ["backups:/data", "./jobs:/jobs:ro"]
    depends_on:
      db: { condition: service_healthy }

  map:
    <<: *netdb
    command: [web-map]
    environment:
      NETDB_LOGIN: map
    secrets: [map]
    tmpfs: [/tmp, "/data:uid=10001"]
    ports: ["${NETDB_MAP_LISTEN:-127.0.0.1}:${NETDB_MAP_PORT:-8642}:8642"]
    depends_on:
      upgrade: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, netdb-entry, web-map-health]
      interval: 30s
    restart: unless-stopped

  gtfs:
    <<: *netdb
    command: [gtfs-job]
    environment:
      NETDB_LOGIN: gtfs_job
      NETDB_GTFS_HOURS: ${NETDB_GTFS_HOURS:-168}
    env_file:
      - { path: secrets/feeds.env, required: false }
    secrets: [gtfs_job]
    volumes: ["gtfs:/data", "./jobs:/jobs:ro"]
    depends_on:
      upgrade: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, netdb-entry, gtfs-job-health]
      interval: 5m
    restart: unless-stopped

secrets:
  postgres: { file: secrets/postgres }
  planning: { file: secrets/planning }
  map: { file: secrets/map }
  gtfs_job: { file: secrets/gtfs_job }

volumes:
  database:
  backups:
  gtfs:
