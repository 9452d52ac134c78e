-- The types of nodes and links (Tables 4-3 and 4-4 of COG's 2022 network report), and what a link is in TRNBUILD
-- and in PT (Table 4-1). A link's type follows from those of its ends, and gives whatever the link does not say itself.

-- Few links and nodes have to do with rail, and every export looks for them.
CREATE INDEX ON cache.link (version) WHERE layer = 'transit' OR vals ? 'linkformat';
CREATE INDEX ON cache.node (version) WHERE vals ? '@station';
CREATE INDEX ON cache.node (version) WHERE vals ? '@xy';

CREATE FUNCTION core.node_types(year integer, scenario text) RETURNS TABLE (n integer, type text)
LANGUAGE sql STABLE AS $$
    WITH range AS MATERIALIZED (
        SELECT *, row_number() OVER () AS place FROM net.node_range WHERE NOT reserved AND type <> 'highway'
    ), lot AS (
        -- Lots of several kinds share one range of numbers.
        SELECT DISTINCT ON (1) (s.fields -> 'stap')::integer AS n, k.lot AS type
        FROM core.stations(year, scenario) s JOIN net.station_kind k ON k.mm = s.fields ->> 'mm' ORDER BY 1, s.n
    )
    SELECT DISTINCT ON (d.n) d.n, coalesce(lot.type, r.type)
    FROM range r JOIN store.node d ON d.n BETWEEN r.first AND r.last
    LEFT JOIN lot ON lot.n = d.n AND EXISTS (SELECT FROM range own
        WHERE own.type = lot.type AND d.n BETWEEN own.first AND own.last)
    ORDER BY d.n, r.place
$$;
COMMENT ON FUNCTION core.node_types IS 'The type of each node number that is not a highway node''s.';

CREATE VIEW core.link_rule AS
SELECT * FROM ROWS FROM (jsonb_to_recordset(core.profile('stations', 'link_types'))
    AS (code integer, name text, one_end text[], other_end text[], kind text, format text, tmode integer, pmode integer,
        pftype integer))
    WITH ORDINALITY AS r (code, name, one_end, other_end, kind, format, tmode, pmode, pftype, place);
COMMENT ON VIEW core.link_rule IS
    'The profile''s types of link. The first that fits a link''s kind and ends is its type.';

CREATE FUNCTION core.link_rule(kind text, a_type text, b_type text) RETURNS core.link_rule LANGUAGE sql STABLE AS $$
    SELECT r FROM core.link_rule r
    WHERE r.kind = link_rule.kind AND (
        (r.one_end = '{}' OR a_type = ANY (r.one_end)) AND (r.other_end = '{}' OR b_type = ANY (r.other_end))
        OR (r.one_end = '{}' OR b_type = ANY (r.one_end)) AND (r.other_end = '{}' OR a_type = ANY (r.other_end)))
    ORDER BY r.place LIMIT 1
$$;
COMMENT ON FUNCTION core.link_rule IS
    'The type of a road, track or access link between nodes of these types, either way round.';

CREATE FUNCTION core.typed_links(year integer, scenario text, plain_roads boolean)
RETURNS TABLE (id integer, a integer, b integer, parallel smallint, kind text, vals jsonb, geom geometry,
    rule core.link_rule, format text)
LANGUAGE sql STABLE AS $$
    WITH typed AS MATERIALIZED (
        SELECT * FROM core.node_types(year, scenario)
    ), special AS MATERIALIZED (
        SELECT t.n FROM typed t JOIN core.link_rule r ON t.type = ANY (r.one_end || r.other_end)
        WHERE r.kind = 'road' AND (r.format <> 'C' OR coalesce(r.pmode, r.pftype) IS NOT NULL)
    ), link AS MATERIALIZED (
        SELECT l.id, l.a, l.b, l.parallel, l.vals, l.geom, coalesce(t.type, 'highway') AS a_type,
            coalesce(u.type, 'highway') AS b_type,
            CASE WHEN l.layer = 'highway' THEN 'road' WHEN l.vals ->> 'statement' = 'LINK' THEN 'track'
                ELSE 'access' END AS kind
        FROM (
            SELECT * FROM core.all_links(year, scenario) WHERE layer = 'transit' OR vals ? 'linkformat'
            UNION ALL
            SELECT * FROM core.links(year, scenario) WHERE plain_roads AND NOT vals ? 'linkformat'
            UNION ALL
            SELECT * FROM core.links(year, scenario) WHERE NOT plain_roads AND NOT vals ? 'linkformat'
                AND (a = ANY (ARRAY(SELECT n FROM special)) OR b = ANY (ARRAY(SELECT n FROM special)))
        ) l LEFT JOIN typed t ON t.n = l.a LEFT JOIN typed u ON u.n = l.b
    ), ruled AS MATERIALIZED (
        SELECT *, core.link_rule(kind, a_type, b_type) AS rule
        FROM (SELECT DISTINCT kind, a_type, b_type FROM link) AS ends
    )
    SELECT l.id, l.a, l.b, l.parallel, l.kind, l.vals, l.geom, r.rule,
        -- A statement that came from a TRNBUILD file must go back to one, whatever its type.
        upper(coalesce(l.vals ->> 'linkformat', CASE l.kind WHEN 'road' THEN (r.rule).format END, 'C'))
    FROM link l JOIN ruled r USING (kind, a_type, b_type)
$$;
COMMENT ON FUNCTION core.typed_links IS
    'A network''s links with their kind, type and format: C, T or P. '
    'Without plain_roads, only those that may differ by format.';

CREATE FUNCTION core.links_not_in(format text) RETURNS SETOF integer LANGUAGE sql STABLE AS $$
    SELECT l.id FROM core.typed_links(net.year(), net.scenario(), false) l
    WHERE l.format IN ('T', 'P') AND l.format <> $1
$$;
COMMENT ON FUNCTION core.links_not_in IS 'The checked-out network''s links that format T or P lacks.';

CREATE FUNCTION core.nodes_not_in(format text) RETURNS SETOF integer LANGUAGE sql STABLE AS $$
    WITH lacking AS MATERIALIZED (
        SELECT * FROM core.links_not_in(format) AS id
    ), end_of AS (
        SELECT DISTINCT e.n FROM lacking JOIN core.links(net.year(), net.scenario()) l
        USING (id), LATERAL (VALUES (l.a), (l.b)) AS e (n)
    )
    SELECT n FROM end_of e WHERE (
        SELECT true FROM core.all_links(net.year(), net.scenario()) l
        WHERE (l.a = e.n OR l.b = e.n) AND l.id NOT IN (SELECT id FROM lacking) LIMIT 1) IS NULL
$$;
COMMENT ON FUNCTION core.nodes_not_in IS 'The nodes that only such roads touch, as a station''s centroid in PT.';

CREATE FUNCTION core.first_mode(modes text) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT substring(modes FROM '^[0-9]{1,9}')::integer
$$;
COMMENT ON FUNCTION core.first_mode IS 'The first of a statement''s modes, such as 130 of "130,134-136".';

CREATE FUNCTION core.number(value jsonb) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN jsonb_typeof(value) = 'number' THEN value::numeric END
$$;
COMMENT ON FUNCTION core.number IS 'A value if it is a number, else null.';

CREATE FUNCTION net.link_types(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    netdb_id integer, a integer, b integer, kind text, code integer, type text, linkformat text,
    tmode integer, tftype integer, tspeed numeric, pmode integer, pftype integer, pspeed numeric, geom geometry
) LANGUAGE sql STABLE AS $$
    SELECT l.id, l.a, l.b, l.kind, (l.rule).code, (l.rule).name, l.format,
        CASE WHEN l.format <> 'P' THEN own.mode END, CASE WHEN l.format <> 'P' THEN own.ftype END,
        CASE WHEN l.format <> 'P' THEN coalesce(core.number(l.vals -> 'tspeed'), own.speed) END,
        CASE WHEN l.format <> 'T' THEN coalesce(core.number(l.vals -> 'pmode')::integer, (l.rule).pmode,
            core.first_mode(l.vals ->> 'modes')) END,
        CASE WHEN l.format <> 'T'
            THEN coalesce(core.number(l.vals -> 'pftype')::integer, (l.rule).pftype, own.ftype) END,
        CASE WHEN l.format <> 'T' THEN coalesce(core.number(l.vals -> 'pspeed'), own.speed) END, l.geom
    FROM core.typed_links(year, scenario, true) l, LATERAL (
        SELECT coalesce(core.number(l.vals -> 'tmode')::integer, core.first_mode(l.vals ->> 'modes'), (l.rule).tmode),
            core.number(l.vals -> 'ftype')::integer, core.number(l.vals -> 'speed')) AS own (mode, ftype, speed)
$$;
COMMENT ON FUNCTION net.link_types IS
    'Each road, track and access link with its type, and its mode, facility type and speed in TRNBUILD and in PT.';

CREATE FUNCTION net.node_types(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (n integer, type text, code integer, geom geometry)
LANGUAGE sql STABLE AS $$
    WITH code AS MATERIALIZED (
        SELECT key AS type, value::integer AS code FROM jsonb_each(core.profile('stations', 'node_codes'))
    )
    SELECT d.n, coalesce(t.type, 'highway'), c.code, d.geom
    FROM core.nodes(year, scenario) d LEFT JOIN core.node_types(year, scenario) t ON t.n = d.n
    LEFT JOIN code c ON c.type = coalesce(t.type, 'highway')
$$;
COMMENT ON FUNCTION net.node_types IS
    'Each node with its type, which follows from its number and its station, and the agency''s code for that type.';
