-- A station's fields are values of one node, under keys such as "@station.sname". So projects, scenarios, releases
-- and undo treat them like any other. The key "@station" says that the station is there.

CREATE VIEW core.station_field AS
SELECT * FROM (VALUES
    (1, 'seqno', 'integer', 10), (2, 'mm', 'text', 8), (3, 'nct', 'integer', 10), (4, 'stapark', 'text', 1),
        (5, 'stause', 'text', 1),
    (6, 'sname', 'text', 27), (7, 'stac', 'node', 10), (8, 'staz', 'node', 10), (9, 'stat', 'node', 10),
        (10, 'stap', 'node', 10),
    (11, 'stan1', 'node', 10), (12, 'stan2', 'node', 10), (13, 'stan3', 'node', 10), (14, 'stan4', 'node', 10),
    (15, 'stapcap', 'integer', 10), (16, 'stax', 'numeric', 10), (17, 'stay', 'numeric', 10),
    (18, 'stapkcost', 'numeric', 13), (19, 'staopcost', 'numeric', 13), (20, 'stapkshad', 'numeric', 13),
        (21, 'staopshad', 'numeric', 13),
    (22, 'firstyr', 'integer', 10), (23, 'sta_cend', 'any', 10), (24, 'stwalktm', 'numeric', 10)
) AS f (place, name, type, width);
COMMENT ON VIEW core.station_field IS 'The fields of Station.dbf: Table 3-24 of COG''s 2022 network report.';

CREATE VIEW net.station_kind AS
SELECT * FROM jsonb_to_recordset(core.profile('stations', 'kinds'))
    AS k (mm text, name text, mode integer, nct integer, node text, lot text, centroid text);
COMMENT ON VIEW net.station_kind IS
    'The profile''s kinds of station, with the types of node that each is numbered from.';

CREATE FUNCTION core.station_values(vals jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(jsonb_object_agg(substr(key, 10), value), '{}') FROM jsonb_each(vals) WHERE key LIKE '@station.%'
$$;
COMMENT ON FUNCTION core.station_values IS 'A station''s fields by name, given its node''s values.';

CREATE FUNCTION core.station_keys(fields jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(jsonb_object_agg('@station.' || key, value), '{}') FROM jsonb_each(fields)
$$;
COMMENT ON FUNCTION core.station_keys IS 'The reverse of core.station_values.';

CREATE FUNCTION core.stations(year integer, scenario text) RETURNS TABLE (n integer, fields jsonb, geom geometry)
LANGUAGE sql STABLE AS $$
    WITH station AS (
        SELECT d.n, core.station_values(d.vals) AS fields, d.geom, (
            SELECT CASE WHEN c.import_id IS NULL THEN o.year END
            FROM unnest(s.changes) WITH ORDINALITY AS u (id, turn)
            JOIN store.node_change c ON c.id = u.id AND c.vals ? '@station'
            JOIN store.schedule o ON o.phase_id = c.phase_id AND o.scenario_id = (SELECT core.network($1, $2))
            ORDER BY u.turn DESC LIMIT 1) AS coded_for
        FROM core.spans('node', $1, $2) s JOIN cache.node d ON d.version = s.version
        WHERE d.vals ? '@station'
    )
    -- A coded station's number and first year are worked out here, so that they follow its project
    -- when that is re-timed.
    SELECT n, CASE WHEN coded_for IS NULL THEN fields ELSE jsonb_build_object('firstyr', coded_for,
        'seqno', coalesce(max((fields -> 'seqno')::integer) OVER (), 0)
            + row_number() OVER (PARTITION BY coded_for IS NULL OR fields ? 'seqno' ORDER BY coded_for, n))
                || fields END, geom
    FROM station
$$;
COMMENT ON FUNCTION core.stations IS 'A network''s stations and lots, each with the node that holds it.';

DO $$
BEGIN
    EXECUTE format('CREATE TYPE core.station_row AS (n integer, %s, own jsonb, geom geometry(Point, %s))', (
        SELECT string_agg(format('%s %s', name, CASE type WHEN 'node' THEN 'integer' WHEN 'any' THEN 'text'
            ELSE type END), ', ' ORDER BY place)
        FROM core.station_field), core.srid());
END $$;

CREATE FUNCTION net.stations(year integer, scenario text DEFAULT 'plan') RETURNS SETOF core.station_row
LANGUAGE sql STABLE AS $$
    SELECT r.* FROM core.stations(year, scenario) s,
        jsonb_populate_record(NULL::core.station_row, s.fields || jsonb_build_object(
            'n', s.n, 'geom', s.geom::text, 'own', s.fields - ARRAY(SELECT name FROM core.station_field))) r
    ORDER BY r.seqno, r.n
$$;
COMMENT ON FUNCTION net.stations IS
    'The stations and bus lots of any year and scenario. N is the station''s node, or else its lot''s.';

CREATE VIEW net.station AS SELECT * FROM net.stations(net.year(), net.scenario());
COMMENT ON VIEW net.station IS
    'The checked-out network''s stations. INSERT, UPDATE and DELETE go to the checked-out project.';

CREATE VIEW core.station_column AS
WITH imported AS (
    SELECT c.* FROM (
        SELECT m.layout FROM store.import m JOIN core.open_phase p ON p.phase_id = m.phase_id
        WHERE m.layer = 'stations' AND core.counts(m.id, m.ended_by, p.frozen)
        ORDER BY m.year DESC, m.id DESC LIMIT 1) latest,
    ROWS FROM (jsonb_to_recordset(latest.layout -> 'station') AS (name text, heading text, kind text, width integer,
        decimals integer))
        WITH ORDINALITY AS c (name, heading, kind, width, decimals, place)
), used AS (
    SELECT v.key AS name, bool_or(jsonb_typeof(v.value) = 'string') AS has_text
    FROM core.stations(net.year(), net.scenario()) s, jsonb_each(s.fields) v GROUP BY v.key
)
SELECT row_number() OVER (ORDER BY f.place, i.place, name COLLATE "C") AS row_no, name,
    coalesce(i.heading, upper(name)) AS heading,
    (f.type = 'text' OR i.kind = 'text' OR u.has_text) IS TRUE AS is_text,
    coalesce(nullif(i.width, 0), f.width, 1) AS width,
        coalesce(CASE WHEN i.width > 0 THEN i.decimals END, 0) AS decimals
FROM core.station_field f FULL JOIN imported i USING (name) FULL JOIN used u USING (name);
COMMENT ON VIEW core.station_column IS 'The checked-out network''s station fields: COG''s, and then the agency''s own.';
