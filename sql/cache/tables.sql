-- A road, node or line depends only on its history: the changes that bear on it, in schedule order.
-- Each history is folded once, into a version. A span says which version a scenario has in which years.

CREATE TYPE core.history AS (subject integer, version uuid, changes integer[], years integer[]);

CREATE TABLE cache.span (
    kind text NOT NULL,
    subject integer NOT NULL,
    scenario_id integer NOT NULL,
    from_year integer NOT NULL,
    to_year integer NOT NULL,
    version uuid NOT NULL,
    changes integer[] NOT NULL
);
CREATE INDEX ON cache.span (subject, kind, scenario_id);
CREATE INDEX ON cache.span (version, scenario_id);
CREATE INDEX ON cache.span (scenario_id, kind) INCLUDE (from_year, to_year, version);

CREATE TABLE cache.varying (kind text, subject integer, PRIMARY KEY (subject, kind));

CREATE TABLE cache.stale (kind text NOT NULL, subject integer NOT NULL, may_break_lines boolean NOT NULL);

DO $$
BEGIN
    -- The geometry columns carry the SRID, so that the views need no cast and a map window can use the index.
    EXECUTE format($tables$
        CREATE TABLE cache.link (
            version uuid NOT NULL,
            id integer NOT NULL,
            road_id integer NOT NULL,
            a integer NOT NULL,
            b integer NOT NULL,
            parallel smallint NOT NULL,
            forward boolean NOT NULL,
            lo numeric NOT NULL,
            hi numeric NOT NULL,
            layer text NOT NULL,
            shaped boolean NOT NULL,
            geom geometry(LineString, %1$s),
            vals jsonb NOT NULL
        ) WITH (toast_tuple_target = 8160);
        CREATE TABLE cache.node (
            version uuid NOT NULL,
            n integer NOT NULL,
            presence text NOT NULL,
            x numeric,
            y numeric,
            geom geometry(Point, %1$s),
            vals jsonb NOT NULL
        ) WITH (toast_tuple_target = 8160);
        CREATE TYPE core.with_srid AS (line geometry(LineString, %1$s), point geometry(Point, %1$s))$tables$,
            core.srid());
END $$;
COMMENT ON TYPE core.with_srid IS
    'Casts a geometry to the type of the cache''s columns, which a function''s text cannot name.';
CREATE INDEX ON cache.link (version);
CREATE INDEX ON cache.link (id);
CREATE INDEX ON cache.link (a, b);
CREATE INDEX ON cache.link (b);
CREATE INDEX ON cache.link USING gist (geom);
CREATE INDEX ON cache.node (version);
CREATE INDEX ON cache.node (n);
CREATE INDEX ON cache.node USING gist (geom);

CREATE TYPE core.route AS (nodes integer[], keywords jsonb[]);
CREATE TYPE core.swap AS (detour_id integer, at integer, was core.route, now core.route);
COMMENT ON TYPE core.swap IS 'One use of a detour: from that position, the line ran was and runs now.';

CREATE TABLE cache.line (
    version uuid NOT NULL,
    id integer NOT NULL,
    name text NOT NULL,
    period text NOT NULL,
    vals jsonb NOT NULL,
    nodes integer[] NOT NULL,
    node_keywords jsonb[] NOT NULL,
    waiting integer[] NOT NULL,
    coded core.route,
    swaps core.swap[]
);
CREATE INDEX ON cache.line (version);
CREATE INDEX ON cache.line (name);

CREATE FUNCTION core.describe(relation regclass, purpose text, VARIADIC columns text[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('COMMENT ON TABLE %s IS %L', relation, purpose);
    FOR i IN 1 .. cardinality(columns) BY 2 LOOP
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', relation, columns[i], columns[i + 1]);
    END LOOP;
END $$;
COMMENT ON FUNCTION core.describe IS 'Comments on a table and, in name and comment pairs, on its columns.';

SELECT core.describe('cache.span', 'Which version of a road, node or line a scenario has, from year to year.',
    'kind', 'road, node or line.',
    'subject', 'Its key.',
    'scenario_id', 'The scenario; 0 for all of them, where only the base bears on the subject.',
    'from_year', 'The first year.',
    'to_year', 'The year after the last.',
    'version', 'The hash of the history.',
    'changes', 'The history.');
SELECT core.describe('cache.varying', 'The subjects that can differ by scenario, and so have spans for each.',
    'kind', 'road, node or line.',
    'subject', 'Its key.');
SELECT core.describe('cache.stale', 'What this transaction has changed and the cache does not show yet.',
    'kind', 'road, node or line.',
    'subject', 'Its key.',
    'may_break_lines', 'The change is to more than attributes.');
SELECT core.describe('cache.link', 'The links of one version of a road.',
    'version', 'The version.',
    'id', 'Twice the id of the road or split where it starts, plus one if it runs backwards.',
    'road_id', 'The road.',
    'a', 'Its start node.',
    'b', 'Its end node.',
    'parallel', 'The road''s number among parallel ones.',
    'forward', 'It runs in the road''s direction.',
    'lo', 'The lower fraction of the road that it covers.',
    'hi', 'The upper fraction.',
    'layer', 'highway or transit.',
    'shaped', 'It has a shape of its own.',
    'geom', 'Its geometry.',
    'vals', 'Its attributes that are not null.');
SELECT core.describe('cache.node', 'One version of a node.',
    'version', 'The version.',
    'n', 'Its number.',
    'presence', 'As in store.node_change.',
    'x', 'Its place.',
    'y', 'Its place.',
    'geom', 'Its place, as geometry.',
    'vals', 'Its attributes that are not null.');
SELECT core.describe('cache.line', 'One version of a line in one period.',
    'version', 'The version.',
    'id', 'The key of store.line.',
    'name', 'Its name.',
    'period', 'The period.',
    'vals', 'mode, headway, runtime and oneway, and its other keywords in upper case.',
    'nodes', 'Its pattern, with the splits in force and its detours put in. A negative node is no stop.',
    'node_keywords', 'The keywords on each of those nodes.',
    'waiting', 'The route edits whose anchors it lacks.',
    'coded', 'Its pattern without detours; null if it takes none.',
    'swaps', 'The detours that it takes, in the order in which they were applied.');
