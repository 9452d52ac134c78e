#!/bin/sh
# The image's entry: one of the services below, or any netdb command.
set -eu
home=${NETDB_HOME:-/data}
port=${NETDB_SERVE_PORT:-8642}

case "${1:-}" in
web-map-health)
    exec python -c 'import sys, http.client as web
map = web.HTTPConnection("127.0.0.1", int(sys.argv[1]), timeout=10)
map.request("GET", "/api/runs")
sys.exit(map.getresponse().status != 200)' "$port"
    ;;
gtfs-job-health) exec test ! -e "$home/failed" ;;
esac

if [ -n "${NETDB_LOGIN:-}" ]; then
    secret=${NETDB_SECRETS:-/run/secrets}/$NETDB_LOGIN
    [ -s "$secret" ] || { echo "$secret is missing or empty. Run docker/make-secrets.sh." >&2; exit 1; }
    # In a file, the password is in no process list and no environment.
    PGPASSFILE=$(mktemp)
    sed 's/[\\:]/\\&/g; s/^/*:*:*:*:/' "$secret" >"$PGPASSFILE"
    export PGPASSFILE NETDB_DB="postgresql://$NETDB_LOGIN@${NETDB_SERVER:-db:5432}/networks"
fi

wait_for_a_network() {
    has_network() { netdb sql "SELECT FROM net.nodes(2999) LIMIT 1" >/dev/null; }
    has_network && return
    echo "Waiting until the database can be read and has a network." >&2
    until has_network 2>/dev/null; do sleep 10; done
}

case "${1:-}" in
set-up)
    netdb init ${NETDB_CRS:+--crs "$NETDB_CRS"} ${NETDB_PROFILE:+--profile "$NETDB_PROFILE"}
    netdb team list >/dev/null 2>&1 || netdb db upgrade
    netdb sql "SELECT net.set_role(login, role) FROM (VALUES ('map', 'viewer'), ('gtfs_job', 'admin')) AS own (login, role)
        WHERE login NOT IN (SELECT login FROM net.team)" >/dev/null
    ;;
web-map)
    wait_for_a_network
    exec netdb serve --host "${NETDB_SERVE_HOST:-0.0.0.0}" --port "$port"
    ;;
gtfs-job)
    job=${NETDB_GTFS_JOB:-/jobs/feeds.toml}
    wait_for_a_network
    while true; do
        if [ ! -e "$job" ]; then
            echo "There is no $job, so no feed is fetched." >&2
        elif netdb gtfs run "$job" >"$home/summary.draft"; then
            rm -f "$home/failed"
        else
            touch "$home/failed"
        fi
        [ ! -e "$home/summary.draft" ] || mv "$home/summary.draft" "$home/summary.json"
        sleep "${NETDB_GTFS_HOURS:-168}h"
    done
    ;;
*) exec netdb "$@" ;;
esac
