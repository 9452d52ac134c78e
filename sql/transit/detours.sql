-- Closing a road under transit lines: finding detours, and reporting what they do.

CREATE FUNCTION core.without_passed_splits(nodes integer[]) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT u.n FROM unnest(nodes) WITH ORDINALITY AS u (n, i)
        WHERE NOT EXISTS (
            SELECT FROM store.split t
            JOIN core.position p ON p.road_id = t.road_id AND p.n = nodes[u.i - 1]
            JOIN core.position q ON q.road_id = t.road_id AND q.n = nodes[u.i + 1]
            WHERE t.n = u.n AND sign(p.fraction - t.fraction) = sign(t.fraction - q.fraction))
        ORDER BY u.i)
$$;
COMMENT ON FUNCTION core.without_passed_splits IS
    'A path without the nodes of the splits that it runs straight through, which some networks lack.';

CREATE FUNCTION core.roads_under(nodes integer[]) RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT DISTINCT r.id
        FROM unnest(nodes, nodes[2:]) AS hop (a, b)
        CROSS JOIN LATERAL (SELECT road_id FROM core.position WHERE n = hop.a INTERSECT SELECT road_id
            FROM core.position WHERE n = hop.b) shared
        JOIN store.road r ON r.id = shared.road_id
        WHERE r.layer = 'highway' OR EXISTS (SELECT FROM store.link_change c
            WHERE c.road_id = r.id AND c.vals @> '{"statement": "LINK"}')
        ORDER BY r.id);
END $$;
COMMENT ON FUNCTION core.roads_under IS
    'The roads, and the transit-only links, that could carry a line along these nodes.';

CREATE FUNCTION core.insert_detour(editor core.editor, run integer[], instead integer[], two_way boolean,
    periods text[]) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO store.detour (edit_id, phase_id, run, instead, two_way, periods, run_roads, roads)
    VALUES (core.edit_id(), editor.phase_id, run, instead, two_way, periods, core.roads_under(run),
        ARRAY(SELECT DISTINCT unnest(core.roads_under(run) || core.roads_under(instead)) ORDER BY 1))
$$;
COMMENT ON FUNCTION core.insert_detour IS 'Stores a detour as it is given, with the roads that it bears on.';

CREATE FUNCTION core.add_detour(editor core.editor, run integer[], instead integer[], two_way boolean, periods text[])
RETURNS boolean
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    run := core.without_passed_splits(run);
    instead := core.without_passed_splits(instead);
    IF cardinality(instead) < 2 OR run = instead OR EXISTS (
        SELECT FROM store.detour d WHERE d.phase_id = editor.phase_id AND d.ended_by IS NULL
            AND (d.run, d.instead) = (run, instead) AND (d.periods IS NULL OR d.periods @> periods)
                AND d.edit_id = core.edit_id())
    THEN
        RETURN false;
    END IF;
    PERFORM core.insert_detour(editor, run, instead, two_way, periods);
    RETURN true;
END $$;
COMMENT ON FUNCTION core.add_detour IS
    'Stores a detour in the editor''s project, unless this edit has stored it already. Says whether it did.';

CREATE FUNCTION core.bus_path(stops integer[], year integer, scenario text, periods text[], two_way boolean)
RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    rule core.path_rule := core.transit_rule(year, scenario, periods, two_way, NULL);
    result integer[] := stops[1:1];
    leg integer[];
BEGIN
    FOR i IN 2 .. cardinality(stops) LOOP
        leg := core.path_by(rule, stops[i - 1], stops[i]);
        IF leg IS NULL THEN
            RETURN NULL;
        END IF;
        result := result || leg[2:];
    END LOOP;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.bus_path IS
    'The shortest path through these nodes over links that buses may use. Null if there is none.';

CREATE FUNCTION core.find_detour(
    editor core.editor, year integer, nodes integer[], from_at integer, to_at integer, two_way boolean, period text,
        tried_after integer
) RETURNS boolean LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    runs jsonb := (
        -- Where an end of the closed run cannot be reached, the line must leave its route earlier or rejoin it later.
        SELECT jsonb_agg(nodes[from_at - back:to_at + onward] ORDER BY back + onward, back)
        FROM generate_series(0, least(from_at - 1, 4)) AS back,
            generate_series(0, least(cardinality(nodes) - to_at, 4)) AS onward);
    all_day core.path_rule;
    in_period core.path_rule;
    run integer[];
    path integer[];
BEGIN
    -- The lines of a busy link mostly need the same detour.
    IF EXISTS (
        SELECT FROM store.detour d, jsonb_array_elements(runs) AS wish
        WHERE d.id > tried_after AND to_jsonb(d.run) = wish AND d.two_way = two_way
            AND (d.periods IS NULL OR period = ANY (d.periods)))
    THEN
        RETURN false;
    END IF;
    all_day := core.transit_rule(year, editor.scenario, NULL, two_way, NULL);
    in_period := core.transit_rule(year, editor.scenario, ARRAY[period], two_way, NULL);
    FOR run IN SELECT ARRAY(SELECT jsonb_array_elements(wish)::integer) FROM jsonb_array_elements(runs) AS wish LOOP
        CONTINUE WHEN run[1] = run[cardinality(run)];
        path := core.path_by(all_day, run[1], run[cardinality(run)]);
        IF path IS NOT NULL THEN
            RETURN core.add_detour(editor, run, path, two_way, NULL);
        ELSIF in_period.allowed::text <> all_day.allowed::text THEN
            path := core.path_by(in_period, run[1], run[cardinality(run)]);
            IF path IS NOT NULL THEN
                RETURN core.add_detour(editor, run, path, two_way, ARRAY[period]);
            END IF;
        END IF;
    END LOOP;
    RETURN false;
END $$;
COMMENT ON FUNCTION core.find_detour IS
    'Stores a detour round part of a pattern: one that is open all day or, failing that, in one period. '
    'It stores none if a detour with an id above tried_after serves.';

CREATE FUNCTION core.hop_miles(a integer, b integer, year integer, scenario text) RETURNS numeric
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
BEGIN
    RETURN coalesce(
        (SELECT min((l.vals -> 'distance')::numeric) FROM core.links(year, scenario) l WHERE (l.a, l.b) = (a, b)),
        -- A closed link is as long as it last was.
        (SELECT (c.vals -> 'distance')::numeric * (s.hi - s.lo) / (c.hi - c.lo)
            FROM core.stretches(a, b) s, core.changes_on(s) c
            JOIN store.schedule o ON o.phase_id = c.phase_id AND o.scenario_id = core.network(year, scenario)
                AND o.year <= year
            WHERE jsonb_typeof(c.vals -> 'distance') = 'number' AND c.lo <= s.lo AND s.hi <= c.hi
            ORDER BY o.year DESC, o.rank DESC, c.id DESC LIMIT 1)
    ) * core.profile('links', 'feet_per_distance_unit')::numeric / 5280;
END $$;
COMMENT ON FUNCTION core.hop_miles IS 'The coded length of a link, open or closed.';

CREATE TYPE core.moved_line AS (line text, periods text[], year integer, was integer[], now integer[],
    stops_lost integer[], miles_added numeric);

CREATE FUNCTION core.moved_lines(editor core.editor) RETURNS SETOF core.moved_line LANGUAGE plpgsql STABLE AS $$
DECLARE
    own store.detour[] := ARRAY(SELECT d FROM store.detour d
        WHERE d.edit_id = (SELECT edit_id FROM cache.turn) AND d.ended_by IS NULL);
BEGIN
    RETURN QUERY
    WITH moved AS MATERIALIZED (
        SELECT DISTINCT ON (l.id) l.name, l.period, s.from_year, l.nodes, used.swaps
        FROM cache.span s JOIN cache.line l ON l.version = s.version,
            LATERAL (SELECT array_agg(w) AS swaps FROM unnest(l.swaps) w
                WHERE w.detour_id IN (SELECT id FROM unnest(own))) used
        WHERE s.kind = 'line' AND s.scenario_id IN (0, editor.scenario_id) AND used.swaps IS NOT NULL
            AND s.subject = ANY (ARRAY(
                SELECT core.lines_on(ARRAY(SELECT DISTINCT unnest(d.run_roads) FROM unnest(own) d))))
            AND (l.vals -> 'headway')::numeric IS DISTINCT FROM 0
        ORDER BY l.id, s.from_year
    ), hop AS MATERIALIZED (
        SELECT m.name, m.period, m.from_year, abs(h.a) AS a, abs(h.b) AS b, sum(side.sign) AS passes
        FROM moved m, unnest(m.swaps) w, LATERAL (VALUES (1, (w.now).nodes), (-1, (w.was).nodes)) AS side (sign, nodes),
            unnest(side.nodes[:cardinality(side.nodes) - 1], side.nodes[2:]) AS h (a, b)
        GROUP BY 1, 2, 3, 4, 5 HAVING sum(side.sign) <> 0
    ), length AS MATERIALIZED (
        SELECT *, core.hop_miles(a, b, from_year, editor.scenario) AS miles
        FROM (SELECT DISTINCT from_year, a, b FROM hop) h
    ), added AS (
        SELECT h.name, h.period, CASE WHEN count(*) = count(l.miles) THEN round(sum(h.passes * l.miles), 2) END AS miles
        FROM hop h JOIN length l USING (from_year, a, b) GROUP BY 1, 2
    )
    SELECT m.name, array_agg(m.period ORDER BY p.number), m.from_year, (m.swaps[1]).was.nodes, (m.swaps[1]).now.nodes,
        lost.stops, a.miles
    FROM moved m
    JOIN net.period p ON p.name = m.period
    LEFT JOIN added a ON (a.name, a.period) = (m.name, m.period)
    CROSS JOIN LATERAL (SELECT ARRAY(SELECT DISTINCT n FROM unnest(m.swaps) w, unnest((w.was).nodes) AS n
        WHERE n > 0 AND n <> ALL (m.nodes) ORDER BY n)) AS lost (stops)
    GROUP BY 1, 3, 4, 5, 6, 7
    ORDER BY m.name COLLATE "C", min(p.number);
END $$;
COMMENT ON FUNCTION core.moved_lines IS
    'The lines with service that take this edit''s detours, each as in the first year in which it does.';

CREATE FUNCTION core.add_needed_detours(editor core.editor) RETURNS cache.known_gap[] LANGUAGE plpgsql AS $$
DECLARE
    gaps cache.known_gap[];
    broken record;
    stored boolean;
    last_id integer;
BEGIN
    -- A later project may close the detour's own road, and that takes another round.
    FOR round IN 1 .. 20 LOOP
        gaps := ARRAY(SELECT g FROM core.new_gaps() g WHERE g.scenario_id = editor.scenario_id);
        EXIT WHEN gaps = '{}';
        stored := false;
        last_id := (SELECT coalesce(max(id), 0) FROM store.detour);
        FOR broken IN
            WITH first_year AS (
                SELECT g.name, min(lower(g.years)) AS year FROM unnest(gaps) g GROUP BY g.name
            ), line AS (
                SELECT f.year, l.period, core.unsigned(l.nodes) AS nodes, two_way, core.closed_hops(l.nodes, two_way,
                    ARRAY(SELECT core.pair_key(g.a, g.b) FROM unnest(gaps) g
                        WHERE g.name = f.name AND g.years @> f.year)) AS hops
                FROM first_year f, LATERAL (SELECT * FROM core.lines(f.year, editor.scenario) l
                    WHERE l.name = f.name OFFSET 0) l,
                    CAST(NOT (l.vals -> 'oneway')::boolean AS boolean) AS two_way
            ), run AS (
                SELECT l.year, l.period, l.nodes, l.two_way, min(h.at) AS first, max(h.at) + 1 AS last
                FROM line l, unnest(l.hops) WITH ORDINALITY AS h (at, i) GROUP BY 1, 2, 3, 4, h.at - h.i
            )
            SELECT DISTINCT ON (year, period, two_way, nodes[greatest(first - 4, 1):last + 4], nodes[first:last]) *
            FROM run
            ORDER BY year, period, two_way, nodes[greatest(first - 4, 1):last + 4], nodes[first:last]
        LOOP
            stored := core.find_detour(editor, broken.year, broken.nodes, broken.first, broken.last, broken.two_way,
                broken.period, last_id) OR stored;
        END LOOP;
        EXIT WHEN NOT stored;
        PERFORM core.settle(editor.scenario_id);
    END LOOP;
    RETURN gaps;
END $$;
COMMENT ON FUNCTION core.add_needed_detours IS
    'Stores detours round the gaps that this transaction has opened, and returns the gaps that are left.';

CREATE FUNCTION net.reroute_lines() RETURNS SETOF core.moved_line LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    gaps cache.known_gap[] := core.add_needed_detours(editor);
BEGIN
    PERFORM core.refuse(
        format('No path that buses may use takes transit lines %s round %s.',
            string_agg(DISTINCT format('"%s"', g.name), ', '),
            core.listing(array_agg(DISTINCT format('%s-%s in %s', g.a, g.b, lower(g.years))))),
        'Build the road that replaces it first, or shorten, reroute or retire the lines.')
    FROM unnest(gaps) g HAVING count(*) > 0;
    RETURN QUERY SELECT * FROM core.moved_lines(editor);
END $$;
COMMENT ON FUNCTION net.reroute_lines IS
    'Gives the checked-out project detours for every line that this transaction has broken, in every year, '
    'and reports the lines moved.';

CREATE FUNCTION net.retire_and_reroute(nodes integer[], both_ways boolean DEFAULT false, via integer[] DEFAULT NULL)
RETURNS SETOF core.moved_line LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    way record;
    one_way integer[];
    two_way integer[];
BEGIN
    PERFORM net.retire_corridor(nodes, both_ways);
    via := array_remove(array_remove(via, nodes[1]), nodes[cardinality(nodes)]);
    PERFORM core.find_node(n, editor.year, editor.scenario) FROM unnest(via) AS n;
    -- These are stored even if no line runs here yet, so that the order of coding does not matter.
    FOR way IN
        SELECT nodes AS run, nodes[1] || via || nodes[cardinality(nodes)] AS stops, false AS back
        UNION ALL SELECT core.backwards(nodes), core.backwards(nodes[1] || via || nodes[cardinality(nodes)]), true
        WHERE both_ways
    LOOP
        one_way := core.bus_path(way.stops, editor.year, editor.scenario, NULL, false);
        two_way := core.bus_path(way.stops, editor.year, editor.scenario, NULL, true);
        IF via <> '{}' AND cardinality(core.touches(one_way)) < cardinality(one_way) THEN
            RAISE WARNING 'The detour % doubles back. Check the order of its nodes.', core.listing(one_way::text[]);
        END IF;
        IF one_way IS NOT NULL THEN
            PERFORM core.add_detour(editor, way.run, one_way, one_way IS NOT DISTINCT FROM two_way, NULL);
        ELSIF via <> '{}' THEN
            PERFORM core.refuse(format('No path that buses may use all day runs %s.', core.listing(way.stops::text[])),
                'Name nodes on roads, in order from A to B, or give --reroute and let netdb find a path.');
        END IF;
        IF two_way <> one_way AND NOT way.back THEN
            PERFORM core.add_detour(editor, way.run, two_way, true, NULL);
        END IF;
    END LOOP;
    PERFORM core.settle(editor.scenario_id);
    RETURN QUERY SELECT * FROM net.reroute_lines();
END $$;
COMMENT ON FUNCTION net.retire_and_reroute IS
    'Ends a link, ARRAY[A, B], or a corridor, and sends its lines round it: '
    'by the shortest path, or by way of these nodes.';
