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

CREATE FUNCTION core.last_to_set(changes integer[], key text) RETURNS integer
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
    RETURN (SELECT max(array_position(changes, c.id)) FROM store.node_change c
        WHERE c.id = ANY (changes) AND c.vals ? key);
END $$;
COMMENT ON FUNCTION core.last_to_set IS 'The position, in a node''s history, of the last change that sets a key.';

CREATE FUNCTION core.turns(year integer, scenario text, at_node integer DEFAULT NULL) RETURNS TABLE (
    key text, from_node integer, n integer, to_node integer, period text, minutes numeric, idle text,
    from_link integer, to_link integer, changes integer[], geom geometry, replaced boolean
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET jit = off AS $$
#variable_conflict use_column
DECLARE
    network integer := core.network(year, scenario);
    known_periods text[] := ARRAY(SELECT jsonb_array_elements(core.profile_of(scenario) -> 'periods') ->> 'name');
BEGIN
    RETURN QUERY
    WITH node AS MATERIALIZED (
        SELECT d.n, d.vals, s.changes FROM cache.node d, LATERAL (
            SELECT changes FROM cache.span s WHERE s.version = d.version AND s.scenario_id IN (0, network)
                AND s.from_year <= year AND year < s.to_year LIMIT 1) s
        WHERE d.vals::text LIKE '%"@turn.%' AND (at_node IS NULL OR d.n = at_node)
    ), movement AS MATERIALIZED (
        SELECT d.n, m.*, core.turn_arm(d.n, m.from_end, true, year, network) AS entry,
            core.turn_arm(d.n, m.to_end, false, year, network) AS exit
        FROM node d, LATERAL (
            SELECT from_end, to_end, array_agg(key) AS keys, array_agg(period) AS periods, array_agg(value) AS vals,
                d.changes
            FROM core.turn_values(d.vals) GROUP BY from_end, to_end) m
    ), turn AS (
        SELECT v.key, coalesce((m.entry).a, m.from_end) AS from_node, m.n, coalesce((m.exit).b, m.to_end) AS to_node,
            v.period, nullif(v.value, '"banned"')::numeric AS minutes,
            CASE WHEN (m.entry).id IS NULL THEN format('no link %s-%s', m.from_end, m.n)
                WHEN (m.exit).id IS NULL THEN format('no link %s-%s', m.n, m.to_end)
                WHEN v.period <> ALL (known_periods) THEN format('no period %s', v.period) END AS idle,
            (m.entry).id AS from_link, (m.exit).id AS to_link, m.changes,
            ST_MakeLine(ST_LineSubstring((m.entry).geom, 0.75, 1), ST_LineSubstring((m.exit).geom, 0, 0.25)) AS geom
        FROM movement m, unnest(m.keys, m.periods, m.vals) AS v (key, period, value)
    )
    -- An earlier year's import can make one road of two, and so give a movement a second key. The later one holds.
    SELECT s.key, s.from_node, s.n, s.to_node, s.period, s.minutes, s.idle, s.from_link, s.to_link, s.changes, s.geom,
        CASE WHEN cardinality(s.keys) = 1 THEN false ELSE s.key <> (
            SELECT k FROM unnest(s.keys) AS k ORDER BY core.last_to_set(s.changes, k) DESC, k LIMIT 1) END
    FROM (SELECT *, array_agg(key) OVER (PARTITION BY n, from_node, to_node, period) AS keys FROM turn) s;
END $$;
COMMENT ON FUNCTION core.turns IS
    'A network''s turns by period, between the nodes that are adjacent there. An idle one has the reason.';

CREATE FUNCTION net.turns(year integer, scenario text DEFAULT 'plan', period text DEFAULT NULL) RETURNS TABLE (
    from_node integer, n integer, to_node integer, minutes double precision, period text, from_link integer,
    to_link integer, geom geometry
) LANGUAGE sql STABLE AS $$
    SELECT t.from_node, t.n, t.to_node, t.minutes::double precision, t.period, t.from_link, t.to_link, t.geom
    FROM core.turns(year, scenario) t
    WHERE t.idle IS NULL AND NOT t.replaced
        AND ($3 IS NULL OR t.period = (SELECT (core.period_of(scenario, $3)).name))
        AND (SELECT (core.period_of(scenario, $3)).name) IS NOT NULL  -- refuses a bad period even with no turns
    ORDER BY t.n, t.from_node, t.to_node, t.period
$$;
COMMENT ON FUNCTION net.turns IS
    'The turns in force, in one period or in each. Null minutes prohibit the turn. The links are netdb_ids.';

CREATE VIEW net.turn AS
WITH turn AS (
    SELECT t.*, p.number, (
        SELECT f.label FROM store.node_change c JOIN core.phase f ON f.id = c.phase_id
        WHERE c.id = (SELECT t.changes[core.last_to_set(t.changes, t.key)])) AS project
    FROM core.turns(net.year(), net.scenario()) t LEFT JOIN net.period p ON p.name = t.period WHERE NOT t.replaced
)
SELECT (row_number() OVER (ORDER BY n, from_node, to_node, min(number), min(period)))::integer AS id,
    from_node, n, to_node,
    CASE WHEN count(DISTINCT number) = (SELECT count(*) FROM net.period) THEN 'all'
        ELSE string_agg(period, ',' ORDER BY number, period) END AS periods,
    minutes, minutes IS NULL AS prohibited, project, coalesce('idle: ' || idle, 'in force') AS status,
    (((array_agg(geom))[1], NULL)::core.with_srid).line AS geom
FROM turn GROUP BY n, from_node, to_node, minutes, project, idle ORDER BY 1;
COMMENT ON VIEW net.turn IS 'The checked-out network''s turn penalties and prohibitions, the idle ones included.';
