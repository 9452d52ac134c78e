-- A turn is a value of its middle node, under a key such as "@turn.20001-20005.AM": minutes, or "banned". So projects,
-- scenarios, releases and undo treat it like any other. The key names the far ends of its two roads, which no split
-- changes, so every project has the same key for one movement.

CREATE INDEX node_turns_idx ON cache.node (n) WHERE vals::text LIKE '%"@turn.%';

CREATE FUNCTION core.turn_key(from_end integer, to_end integer, period text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format('@turn.%s-%s.%s', from_end, to_end, period)
$$;
COMMENT ON FUNCTION core.turn_key IS 'The key of a turn in one period.';

CREATE FUNCTION core.turn_values(vals jsonb)
RETURNS TABLE (key text, from_end integer, to_end integer, period text, value jsonb)
LANGUAGE sql IMMUTABLE ROWS 4 AS $$
    SELECT v.key, split_part(ends, '-', 1)::integer, split_part(ends, '-', 2)::integer,
        substr(v.key, length(ends) + 8), v.value
    FROM (SELECT * FROM jsonb_each(vals) e WHERE e.key LIKE '@turn.%' OFFSET 0) v, split_part(v.key, '.', 2) AS ends
$$;
COMMENT ON FUNCTION core.turn_values IS 'The turns among a node''s values.';

CREATE FUNCTION core.turn_arm(n integer, far integer, inbound boolean, year integer, scenario_id integer)
RETURNS cache.link
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off AS $$
#variable_conflict use_variable
BEGIN
    RETURN (
        SELECT l FROM cache.link l
        WHERE (l.a = n OR l.b = n) AND n = CASE WHEN inbound THEN l.b ELSE l.a END AND l.layer = 'highway'
            AND (SELECT true FROM cache.span s WHERE s.version = l.version AND s.scenario_id IN (0, scenario_id)
                AND s.from_year <= year AND year < s.to_year LIMIT 1)
            AND (far IN (l.a, l.b) OR (SELECT true FROM core.position p WHERE p.road_id = l.road_id AND p.n = far
                AND CASE WHEN l.forward = inbound THEN p.fraction <= l.lo ELSE p.fraction >= l.hi END LIMIT 1))
        ORDER BY far IN (l.a, l.b) DESC, l.parallel DESC, l.id LIMIT 1);
END $$;
COMMENT ON FUNCTION core.turn_arm IS
    'A network''s link into or out of a node, on the road that leads to the far node. Null if there is none.';

CREATE FUNCTION core.turns(year integer, scenario text, at_node integer DEFAULT NULL) RETURNS TABLE (
    key text, from_node integer, n integer, to_node integer, period text, minutes numeric, idle text,
    from_link integer, to_link integer, changes integer[], geom geometry
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET jit = off AS $$
#variable_conflict use_column
DECLARE
    network integer := core.network(year, scenario);
    periods text[] := ARRAY(SELECT jsonb_array_elements(core.profile_of(scenario) -> 'periods') ->> 'name');
BEGIN
    RETURN QUERY
    WITH node AS MATERIALIZED (
        SELECT d.n, d.vals, s.changes FROM cache.node d, LATERAL (
            SELECT changes FROM cache.span s WHERE s.version = d.version AND s.scenario_id IN (0, network)
                AND s.from_year <= year AND year < s.to_year LIMIT 1) s
        WHERE d.vals::text LIKE '%"@turn.%' AND (at_node IS NULL OR d.n = at_node)
    ), movement AS MATERIALIZED (
        SELECT d.*, m.*, core.turn_arm(d.n, m.from_end, true, year, network) AS entry,
            core.turn_arm(d.n, m.to_end, false, year, network) AS exit
        FROM node d, LATERAL (SELECT DISTINCT from_end, to_end FROM core.turn_values(d.vals)) m
    )
    SELECT v.key, coalesce((m.entry).a, m.from_end), m.n, coalesce((m.exit).b, m.to_end), v.period,
        nullif(v.value, '"banned"')::numeric,
        CASE WHEN (m.entry).id IS NULL THEN format('no link %s-%s', m.from_end, m.n)
            WHEN (m.exit).id IS NULL THEN format('no link %s-%s', m.n, m.to_end)
            WHEN v.period <> ALL (periods) THEN format('no period %s', v.period) END,
        (m.entry).id, (m.exit).id, m.changes,
        ST_MakeLine(ST_LineSubstring((m.entry).geom, 0.75, 1), ST_LineSubstring((m.exit).geom, 0, 0.25))
    FROM movement m JOIN core.turn_values(m.vals) v USING (from_end, to_end);
END $$;
COMMENT ON FUNCTION core.turns IS
    'A network''s turns by period, between the nodes that are adjacent there. An idle one has the reason.';

CREATE FUNCTION net.turns(year integer, scenario text DEFAULT 'plan', period text DEFAULT NULL) RETURNS TABLE (
    from_node integer, n integer, to_node integer, minutes double precision, period text, from_link integer,
    to_link integer, geom geometry
) LANGUAGE sql STABLE AS $$
    -- Two keys can name one movement only where imports have made one road of two. The stricter then holds.
    SELECT DISTINCT ON (t.n, t.from_node, t.to_node, t.period)
        t.from_node, t.n, t.to_node, t.minutes::double precision, t.period, t.from_link, t.to_link, t.geom
    FROM core.turns(year, scenario) t
    WHERE t.idle IS NULL AND ($3 IS NULL OR t.period = (SELECT (core.period_of(scenario, $3)).name))
        AND (SELECT (core.period_of(scenario, $3)).name) IS NOT NULL  -- refuses a bad period even with no turns
    ORDER BY t.n, t.from_node, t.to_node, t.period, t.minutes DESC NULLS FIRST
$$;
COMMENT ON FUNCTION net.turns IS
    'The turns in force, in one period or in each. Null minutes prohibit the turn. The links are netdb_ids.';

CREATE VIEW net.turn AS
WITH turn AS (
    SELECT t.*, p.number, (
        SELECT f.label FROM unnest(t.changes) WITH ORDINALITY AS u (id, place),
            LATERAL (SELECT c.phase_id FROM store.node_change c WHERE c.id = u.id AND c.vals ? t.key LIMIT 1) c,
            LATERAL (SELECT f.label FROM core.phase f WHERE f.id = c.phase_id LIMIT 1) f
        ORDER BY u.place DESC LIMIT 1) AS project
    FROM core.turns(net.year(), net.scenario()) t LEFT JOIN net.period p ON p.name = t.period
)
SELECT (row_number() OVER (ORDER BY n, from_node, to_node, min(number), min(period)))::integer AS id,
    from_node, n, to_node,
    CASE WHEN count(DISTINCT number) = (SELECT count(*) FROM net.period) THEN 'all'
        ELSE string_agg(period, ',' ORDER BY number, period) END AS periods,
    minutes, minutes IS NULL AS prohibited, project, coalesce('idle: ' || idle, 'in force') AS status,
    (((array_agg(geom))[1], NULL)::core.with_srid).line AS geom
FROM turn GROUP BY n, from_node, to_node, minutes, project, idle ORDER BY 1;
COMMENT ON VIEW net.turn IS 'The checked-out network''s turn penalties and prohibitions, the idle ones included.';
