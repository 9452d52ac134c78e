#!/bin/sh
# Run once, by the server's superuser: makes the logins and the empty database.
set -e
# psql reads each password itself, so none is in a process list. A failed statement is not logged.
psql --no-psqlrc --quiet --set ON_ERROR_STOP=1 --dbname postgres <<'SQL'
SET log_min_error_statement = panic;
SET log_statement = none;
\set VERBOSITY terse
\set password `cat "${NETDB_SECRETS:-/run/secrets}/planning"`
CREATE ROLE planning LOGIN PASSWORD :'password';
\set password `cat "${NETDB_SECRETS:-/run/secrets}/map"`
CREATE ROLE map LOGIN PASSWORD :'password';
\set password `cat "${NETDB_SECRETS:-/run/secrets}/gtfs_job"`
CREATE ROLE gtfs_job LOGIN PASSWORD :'password';
CREATE DATABASE networks OWNER planning ENCODING 'UTF8' TEMPLATE template0;
ALTER DATABASE networks SET idle_in_transaction_session_timeout = '1h';
\connect networks
CREATE EXTENSION postgis;
SQL
