-- Transit lines. A period with headway 0 has no service, and so no row: no average or minimum can count it.

CREATE FUNCTION core.keywords(vals jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT vals - '{mode,headway,runtime,oneway}'::text[]
$$;
COMMENT ON FUNCTION core.keywords IS 'A line''s keywords that have no column of their own.';

CREATE FUNCTION core.stops_everywhere(vals jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(upper(vals ->> 'ALLSTOPS') IN ('T', 'TRUE', 'Y', 'YES', '1'), false)
$$;
COMMENT ON FUNCTION core.stops_everywhere IS 'Whether a line has ALLSTOPS, and so stops at its negative nodes too.';

CREATE FUNCTION core.by_position(keywords jsonb[]) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(jsonb_object_agg(seq, k), '{}') FROM unnest(keywords) WITH ORDINALITY AS u (k, seq)
    WHERE k IS NOT NULL
$$;
COMMENT ON FUNCTION core.by_position IS 'Node keywords as one object, keyed by position from 1.';

CREATE FUNCTION core.course(nodes integer[], year integer, scenario text) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT ST_MakeLine(coalesce(
            (SELECT l.geom FROM core.links(year, scenario) l
                WHERE (l.a, l.b) = (abs(hop.a), abs(hop.b)) AND l.shaped LIMIT 1),
            (SELECT d.geom FROM core.places(year, scenario) d WHERE d.n = abs(hop.a))) ORDER BY hop.i)
        FROM unnest(nodes, nodes[2:]) WITH ORDINALITY AS hop (a, b, i));
END $$;
COMMENT ON FUNCTION core.course IS
    'A pattern''s geometry: its links'' shapes, and straight from node to node elsewhere.';

DO $$
BEGIN
    EXECUTE format($type$CREATE TYPE core.line_row AS (
        netdb_id integer, name text, period text, mode integer, headway numeric, runtime numeric, oneway boolean,
        nodes integer[], keywords jsonb, node_keywords jsonb, geom geometry(LineString, %s))$type$, core.srid());
END $$;

CREATE FUNCTION net.all_lines(year integer, scenario text DEFAULT 'plan') RETURNS SETOF core.line_row
LANGUAGE sql STABLE AS $$
    SELECT l.id, l.name, l.period, (l.vals -> 'mode')::integer, (l.vals -> 'headway')::numeric,
        (l.vals -> 'runtime')::numeric, (l.vals -> 'oneway')::boolean, l.nodes, core.keywords(l.vals),
        core.by_position(l.node_keywords),
        (SELECT g FROM core.course(l.nodes, year, scenario) AS g WHERE ST_NPoints(g) > 1)
    FROM core.lines(year, scenario) l
$$;
COMMENT ON FUNCTION net.all_lines IS 'As net.lines, with the periods that have headway 0 too.';

CREATE FUNCTION net.lines(year integer, scenario text DEFAULT 'plan') RETURNS SETOF core.line_row
LANGUAGE sql STABLE AS $$
    SELECT * FROM net.all_lines(year, scenario) WHERE headway IS DISTINCT FROM 0
$$;
COMMENT ON FUNCTION net.lines IS 'The lines of any year and scenario: a row for each period in which one runs.';

CREATE FUNCTION net.line_nodes(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (name text, period text, seq integer, n integer, stop boolean, keywords jsonb) LANGUAGE sql STABLE AS $$
    SELECT l.name, l.period, u.seq::integer, abs(u.n), u.n > 0, u.keywords
    FROM core.lines(year, scenario) l, unnest(l.nodes, l.node_keywords) WITH ORDINALITY AS u (n, keywords, seq)
    WHERE (l.vals -> 'headway')::numeric IS DISTINCT FROM 0
$$;
COMMENT ON FUNCTION net.line_nodes IS 'The nodes of those lines, in order from seq 1.';

CREATE VIEW net.line AS SELECT * FROM net.lines(net.year(), net.scenario());
COMMENT ON VIEW net.line IS
    'The checked-out network''s lines. INSERT, UPDATE and DELETE go to the checked-out project.';
