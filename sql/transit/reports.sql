-- Lines with their stops and miles, and the projects that shaped them.

CREATE FUNCTION core.hops(nodes integer[], year integer, scenario text)
RETURNS TABLE (i integer, miles numeric, there boolean, back boolean)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    network integer := core.network(year, scenario);
    miles_per_unit numeric := core.miles_per_unit(scenario);
BEGIN
    RETURN QUERY
    SELECT hop.i::integer,
        coalesce(link.miles, (SELECT core.feet(ST_MakeLine(d.geom)) / 5280 FROM core.places(year, scenario) d
            WHERE d.n IN (abs(hop.a), abs(hop.b)))),
        link.there IS TRUE, link.back IS TRUE
    FROM unnest(nodes[:cardinality(nodes) - 1], nodes[2:]) WITH ORDINALITY AS hop (a, b, i), LATERAL (
        SELECT (array_agg(core.link_miles(l.vals, l.layer, l.geom, miles_per_unit)
            ORDER BY l.ahead DESC, l.layer DESC, l.id))[1] AS miles,
            bool_or(l.ahead OR both_ways) AS there, bool_or(NOT l.ahead OR both_ways) AS back
        FROM (
            SELECT k.*, true AS ahead FROM cache.link k WHERE (k.a, k.b) = (abs(hop.a), abs(hop.b))
            UNION ALL SELECT k.*, false FROM cache.link k WHERE (k.a, k.b) = (abs(hop.b), abs(hop.a))
        ) l, LATERAL (SELECT l.layer = 'transit' AND l.vals @> '{"oneway": false}') AS kind (both_ways)
        WHERE (l.layer = 'highway' OR l.vals ->> 'statement' = 'LINK') AND (
            SELECT true FROM cache.span s WHERE s.version = l.version AND s.scenario_id IN (0, network)
                AND s.from_year <= year AND s.to_year > year LIMIT 1)
    ) link;
END $$;
COMMENT ON FUNCTION core.hops IS
    'Each step of a pattern from position i: its miles, and whether a link runs that way and back. '
    'A gap is measured as the crow flies.';

CREATE FUNCTION core.route_miles(nodes integer[], year integer, scenario text) RETURNS numeric LANGUAGE sql STABLE AS $$
    SELECT sum(h.miles) FROM core.hops(nodes, year, scenario) h
$$;
COMMENT ON FUNCTION core.route_miles IS 'A pattern''s length, one way.';

CREATE FUNCTION core.stops(nodes integer[]) RETURNS integer[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT n FROM unnest(nodes) WITH ORDINALITY AS u (n, i) WHERE n > 0 ORDER BY i)
$$;
COMMENT ON FUNCTION core.stops IS 'A pattern''s stops, in order.';

CREATE FUNCTION core.stops_lost(old integer[], new integer[]) RETURNS integer[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT n FROM unnest(old) WITH ORDINALITY AS u (n, i) WHERE n > 0 AND n <> ALL (new) GROUP BY n
        ORDER BY min(i))
$$;
COMMENT ON FUNCTION core.stops_lost IS 'The nodes at which one pattern stops and another does not.';

CREATE TYPE core.line_summary AS (
    name text, period text, mode integer, headway numeric, runtime numeric, oneway boolean, stops integer,
        miles numeric, keywords jsonb);

CREATE FUNCTION core.summaries(lines cache.line[], year integer, scenario text) RETURNS SETOF core.line_summary
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH route AS MATERIALIZED (
        SELECT r.*, cardinality(core.stops(r.nodes)) AS stops,
            round(core.route_miles(r.nodes, year, scenario), 2) AS miles
        FROM (SELECT l.nodes, array_agg(l) AS periods FROM unnest(lines) l GROUP BY l.nodes) r
    )
    SELECT l.name, l.period, (l.vals -> 'mode')::integer, (l.vals -> 'headway')::numeric,
        (l.vals -> 'runtime')::numeric,
        (l.vals -> 'oneway')::boolean, r.stops, r.miles, core.keywords(l.vals)
    FROM route r CROSS JOIN unnest(r.periods) l LEFT JOIN net.period p ON p.name = l.period
    ORDER BY l.name COLLATE "C", p.number;
END $$;
COMMENT ON FUNCTION core.summaries IS 'A row for each of these lines and periods.';

CREATE FUNCTION net.list_lines(year integer, scenario text DEFAULT 'plan', name text DEFAULT '*',
    periods text[] DEFAULT NULL, modes integer[] DEFAULT NULL)
RETURNS SETOF core.line_summary LANGUAGE plpgsql STABLE AS $$
DECLARE
    chosen text[] := core.find_periods(periods);
    lines cache.line[] := ARRAY(
        SELECT l FROM core.matching_lines(list_lines.name, modes, year, scenario) l
        WHERE core.runs(l) AND (chosen IS NULL OR l.period = ANY (chosen)));
BEGIN
    RETURN QUERY SELECT * FROM core.summaries(lines, year, scenario);
END $$;
COMMENT ON FUNCTION net.list_lines IS
    'The lines that fit a pattern with * and ?, with their stops and miles: a row for each period with service.';

CREATE FUNCTION net.line_periods(name text, year integer, scenario text DEFAULT 'plan', periods text[] DEFAULT NULL)
RETURNS SETOF core.line_summary LANGUAGE sql STABLE AS $$
    SELECT * FROM core.summaries(core.find_line(name, periods, year, scenario), year, scenario)
$$;
COMMENT ON FUNCTION net.line_periods IS
    'One line''s values, stops and miles in each period, those with headway 0 included.';

CREATE FUNCTION net.line_route(name text, year integer, scenario text DEFAULT 'plan', periods text[] DEFAULT NULL)
RETURNS TABLE (period text, seq integer, n integer, visit integer, stop boolean, miles numeric, gap boolean,
    keywords jsonb) LANGUAGE sql STABLE AS $$
    SELECT l.period, u.seq::integer, abs(u.n), core.visit_number(l.nodes, u.seq::integer), u.n > 0,
        round(coalesce(sum(u.miles) OVER along, 0), 2),
        (NOT u.there OR NOT u.back AND l.vals @> '{"oneway": false}') IS TRUE, coalesce(u.keywords, '{}')
    FROM unnest(core.find_line(name, periods, year, scenario)) l, LATERAL (
        SELECT * FROM unnest(l.nodes, l.node_keywords) WITH ORDINALITY AS v (n, keywords, seq)
        LEFT JOIN core.hops(l.nodes, year, scenario) h ON h.i = v.seq - 1) u
    WINDOW along AS (PARTITION BY l.period ORDER BY u.seq)
    ORDER BY core.period_number(l.period), u.seq
$$;
COMMENT ON FUNCTION net.line_route IS
    'A line''s nodes, with the miles from its start. A gap is a missing link from the node before.';

CREATE FUNCTION net.line_projects(name text, year integer, scenario text DEFAULT 'plan', periods text[] DEFAULT NULL)
RETURNS TABLE (project text, opens integer, period text, action text, vals jsonb, waiting boolean)
LANGUAGE sql STABLE AS $$
    SELECT d.project, d.year, l.period, CASE c.kind WHEN 'detour' THEN 'detour'
        ELSE c.action END, c.vals, c.id = ANY (l.waiting)
    FROM unnest(core.find_line($1, periods, $2, scenario)) l
    JOIN core.spans('line', $2, scenario) s ON s.subject = l.id
    CROSS JOIN unnest(s.changes) WITH ORDINALITY AS step (id, turn)
    CROSS JOIN LATERAL (SELECT * FROM core.described_change c WHERE c.id = step.id LIMIT 1) c
    JOIN store.schedule d ON (d.phase_id, d.scenario_id) = (c.phase_id, (SELECT core.network($2, scenario)))
    WHERE c.kind = 'line' OR c.id IN (SELECT w.detour_id FROM unnest(l.swaps) w)
        OR c.action = 'split' AND (c.vals -> 'node')::integer = ANY (core.unsigned(l.nodes))
    ORDER BY d.year, d.rank, c.edit_id, core.period_number(l.period), step.turn
$$;
COMMENT ON FUNCTION net.line_projects IS
    'The changes that make a line what it is in a year, in order. A waiting one lacks its anchors.';
