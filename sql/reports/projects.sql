-- The project list, after Appendix A of COG's 2002 network report.
-- A road's history is cut just before each phase and just after it, so the phases' lane-miles add up to the network's.

CREATE FUNCTION core.links_around(phase_ids integer[], year integer, scenario text)
RETURNS TABLE (phase_id integer, after boolean, link cache.link)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET enable_nestloop = off AS $$
DECLARE
    network integer := core.network(year, scenario);
    roads integer[] := ARRAY(SELECT DISTINCT c.road_id FROM store.link_change c WHERE c.phase_id = ANY (phase_ids));
BEGIN
    RETURN QUERY
    WITH step AS MATERIALIZED (
        SELECT s.subject, u.id, u.turn::integer, i.phase_id, d.year AS opens
        FROM core.spans('road', year, scenario) s JOIN unnest(roads) AS r (id) ON r.id = s.subject
        CROSS JOIN unnest(s.changes) WITH ORDINALITY AS u (id, turn)
        JOIN core.change i ON i.id = u.id
        JOIN store.schedule d ON (d.phase_id, d.scenario_id) = (i.phase_id, network)
    ), whole AS (
        SELECT s.subject, array_agg(s.id ORDER BY s.turn) AS changes, array_agg(s.opens ORDER BY s.turn) AS years
        FROM step s GROUP BY s.subject
    ), own AS (
        SELECT s.subject, s.phase_id, min(s.turn) AS first, max(s.turn) AS last
        FROM step s WHERE s.phase_id = ANY (phase_ids) GROUP BY s.subject, s.phase_id
    ), cut AS MATERIALIZED (
        SELECT o.phase_id, side.after, o.subject, md5(o.subject || ':' || side.turn)::uuid AS version,
            w.changes[:side.turn] AS changes, w.years[:side.turn] AS years
        FROM own o JOIN whole w ON w.subject = o.subject,
            LATERAL (VALUES (false, o.first - 1), (true, o.last)) AS side (after, turn)
        WHERE side.turn > 0
    ), known AS MATERIALIZED (
        -- Most cuts fall between two years, and the cache has those.
        SELECT DISTINCT ON (c.phase_id, c.subject, c.after) c.*, s.version AS cached
        FROM cut c LEFT JOIN cache.span s ON (s.kind, s.subject, s.changes) = ('road', c.subject, c.changes)
            AND s.scenario_id IN (0, network)
    )
    SELECT c.phase_id, c.after, l FROM known c JOIN cache.link l ON l.version = c.cached
    UNION ALL
    SELECT c.phase_id, c.after, l
    FROM core.fold_links(ARRAY(
        SELECT DISTINCT ON (c.version) (c.subject, c.version, c.changes, c.years)::core.history
        FROM known c WHERE c.cached IS NULL)) l
    JOIN known c ON c.version = l.version AND c.cached IS NULL;
END $$;
COMMENT ON FUNCTION core.links_around IS 'The links of the roads that these phases touch, before each and after it.';

CREATE FUNCTION core.span_text(low numeric, high numeric) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT trim_scale(low)::text || coalesce('-' || nullif(trim_scale(high), low), '')
$$;
COMMENT ON FUNCTION core.span_text IS '4, or 4-6.';

CREATE FUNCTION core.place_name(n integer, streets text[], street_column text, year integer, scenario text)
RETURNS text LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
    IF street_column IS NULL THEN
        RETURN 'Node ' || n;
    END IF;
    RETURN coalesce((
        SELECT min(l.vals ->> street_column) FROM core.links(year, scenario) l
        WHERE (l.a = n OR l.b = n) AND l.vals ->> street_column <> ALL (streets || ''::text)), 'Node ' || n);
END $$;
COMMENT ON FUNCTION core.place_name IS 'A street at a node other than these, or else the node''s number.';

CREATE FUNCTION net.project_list(year integer, scenario text DEFAULT 'plan', projects text[] DEFAULT NULL)
RETURNS TABLE (
    sponsor text, project text, title text, improvement text, facility text, from_place text, to_place text,
    ftype_from text, ftype_to text, lanes_from text, lanes_to text, lane_miles numeric, opens integer
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET work_mem = '256MB' AS $$
DECLARE
    network integer := core.network(year, scenario);
    rule core.lane_rule := core.lane_rule_of(core.profile_of(scenario), core.period_of(scenario, NULL));
    street_column text := core.street_column(needed => false);
    limits text[] := ARRAY(
        SELECT DISTINCT lower(p ->> 'limit') FROM jsonb_array_elements(core.profile_of(scenario) -> 'periods') p);
    centroids int8multirange := core.centroid_ranges(year, scenario);
    released int4multirange := (SELECT r.changes FROM store.release r
        WHERE r.id = (core.find_scenario(scenario)).release_id);
    phases integer[] := ARRAY(
        SELECT s.phase_id FROM store.schedule s
        WHERE s.scenario_id = network AND s.year <= $1 AND s.project <> 'base'
            AND (projects IS NULL OR s.project = ANY (projects)));
BEGIN
    RETURN QUERY
    WITH piece AS MATERIALIZED (
        SELECT k.phase_id, k.after, l.road_id, l.forward, l.lo, l.hi, l.a, l.b, l.geom, l.layer,
            l.vals ->> street_column AS street, (l.vals -> 'ftype')::integer AS ftype,
            ARRAY(SELECT l.vals -> unnest(limits)) AS use,
            road.lanes, road.lane_miles,
            sum(road.lanes) OVER (PARTITION BY k.phase_id, l.version, l.lo) AS both_ways
        FROM core.links_around(phases, year, scenario) k, LATERAL (SELECT (k.link).*) l, LATERAL (
            SELECT CASE WHEN counts THEN core.link_lanes(l.vals, rule) END,
                CASE WHEN counts THEN core.link_lane_miles(l.vals, rule) END
            FROM (SELECT l.layer = 'highway' AND core.carries_traffic(l.vals, rule)) AS c (counts)
        ) AS road (lanes, lane_miles)
    ), said AS MATERIALIZED (
        SELECT c.phase_id, c.road_id, c.forward, c.lo, c.hi,
            CASE c.action WHEN 'set' THEN c.vals ?| '{toll,tollgrp}'
                ELSE c.vals -> 'toll' > '0' OR c.vals -> 'tollgrp' > '0' END AS prices
        FROM store.link_change c WHERE c.phase_id = ANY (phases) AND coalesce(released @> c.id, c.ended_by IS NULL)
    ), own AS MATERIALIZED (
        SELECT * FROM piece p WHERE EXISTS (SELECT FROM said c
            WHERE (c.phase_id, c.road_id, c.forward) = (p.phase_id, p.road_id, p.forward)
                AND c.lo < p.hi AND c.hi > p.lo)
    ), work AS (
        SELECT coalesce(now.phase_id, was.phase_id) AS phase_id, w.place, w.word
        FROM (SELECT * FROM own o WHERE o.after) now FULL JOIN (SELECT * FROM own o WHERE NOT o.after) was
            ON (was.phase_id, was.road_id, was.forward) = (now.phase_id, now.road_id, now.forward)
                AND was.lo < now.hi AND was.hi > now.lo,
        LATERAL (SELECT coalesce(now.layer, was.layer) = 'highway') AS k (road),
        LATERAL (VALUES
            (1, 'Construct', k.road AND was.a IS NULL), (2, 'Widen', now.lanes > was.lanes),
            (3, 'Narrow', now.lanes < was.lanes), (4, 'Reclassify', now.ftype <> was.ftype),
            (5, 'Change use', now.use <> was.use), (6, 'Close', k.road AND now.a IS NULL),
            (8, 'Transit', NOT k.road)) AS w (place, word, applies)
        WHERE w.applies
        UNION
        SELECT c.phase_id, 7, 'Toll' FROM said c WHERE c.prices
        UNION
        SELECT c.phase_id, CASE c.kind WHEN 'toll' THEN 7 ELSE 8 END,
            CASE c.kind WHEN 'toll' THEN 'Toll' ELSE 'Transit' END
        FROM core.change c
        WHERE c.kind IN ('toll', 'line') AND c.phase_id = ANY (phases)
            AND coalesce(released @> c.id, c.ended_by IS NULL)
        UNION
        SELECT c.phase_id, w.place, w.word
        FROM store.node_change c JOIN (VALUES (8, 'Transit', '%"@station%'), (9, 'Turns', '%"@turn.%'))
            AS w (place, word, key) ON c.vals::text LIKE w.key
        WHERE c.phase_id = ANY (phases) AND coalesce(released @> c.id, c.ended_by IS NULL)
    ), side AS MATERIALIZED (
        SELECT o.phase_id, o.after, core.span_text(min(o.both_ways), max(o.both_ways)) AS lanes,
            nullif(array_to_string(array_agg(DISTINCT o.ftype ORDER BY o.ftype), ', '), '') AS ftypes
        FROM own o WHERE o.lanes IS NOT NULL GROUP BY o.phase_id, o.after
    ), street AS MATERIALIZED (
        SELECT * FROM own o WHERE o.layer = 'highway' AND NOT (centroids @> o.a::bigint OR centroids @> o.b::bigint)
    ), extent AS MATERIALIZED (
        SELECT e.phase_id, e.streets, ST_LongestLine(e.hull, e.hull) AS longest
        FROM (
            SELECT o.phase_id,
                ST_ConvexHull(ST_Collect(ST_Collect(ST_StartPoint(o.geom), ST_EndPoint(o.geom)))) AS hull,
                coalesce(array_agg(DISTINCT o.street ORDER BY o.street) FILTER (WHERE o.street <> ''), '{}') AS streets
            FROM street o GROUP BY o.phase_id) e
    ), ends AS MATERIALIZED (
        SELECT e.phase_id, e.streets, min(tip.n) AS first, max(tip.n) AS last
        FROM extent e JOIN (
            SELECT o.phase_id, unnest(ARRAY[o.a, o.b]) AS n,
                unnest(ARRAY[ST_StartPoint(o.geom), ST_EndPoint(o.geom)]) AS geom
            FROM street o) tip
            ON tip.phase_id = e.phase_id AND tip.geom IN (ST_StartPoint(e.longest), ST_EndPoint(e.longest))
        GROUP BY e.phase_id, e.streets
    )
    SELECT p.sponsor, s.project, p.title,
        CASE WHEN p.origin = 'year' THEN 'Imported year' ELSE coalesce(w.words, 'Other') END,
        core.listing(nullif(e.streets, '{}'), 3),
        core.place_name(e.first, e.streets, street_column, $1, scenario),
        core.place_name(e.last, e.streets, street_column, $1, scenario),
        was.ftypes, now.ftypes, coalesce(was.lanes, CASE WHEN now.lanes IS NOT NULL THEN '0' END),
        coalesce(now.lanes, CASE WHEN was.lanes IS NOT NULL THEN '0' END), round(coalesce(m.added, 0), 2), s.year
    FROM store.schedule s JOIN store.phase f ON f.id = s.phase_id JOIN store.project p ON p.id = f.project_id
    LEFT JOIN (SELECT k.phase_id, string_agg(k.word, ', ' ORDER BY k.place) AS words FROM work k GROUP BY 1) w
        ON w.phase_id = f.id
    LEFT JOIN (SELECT k.phase_id, sum(CASE WHEN k.after THEN k.lane_miles ELSE -k.lane_miles END) AS added
        FROM piece k GROUP BY 1) m ON m.phase_id = f.id
    LEFT JOIN side was ON was.phase_id = f.id AND NOT was.after AND p.origin <> 'year'
    LEFT JOIN side now ON now.phase_id = f.id AND now.after AND p.origin <> 'year'
    LEFT JOIN ends e ON e.phase_id = f.id AND p.origin <> 'year'
    WHERE s.scenario_id = network AND s.phase_id = ANY (phases)
    ORDER BY p.sponsor, s.year, s.rank;
END $$;
COMMENT ON FUNCTION net.project_list IS
    'The projects of a network, a row for each phase, with what each does to the network that it finds.';
