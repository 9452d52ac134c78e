-- Rules about how lines run.

CREATE FUNCTION core.odd_headways(year integer, scenario text) RETURNS SETOF core.finding LANGUAGE sql STABLE AS $$
    SELECT 'line ' || l.name, format('Its headway is %s.', string_agg(
        coalesce(trim_scale((l.vals -> 'headway')::numeric) || ' minutes', 'not given') || ' in period ' || l.period,
        ', ' ORDER BY l.period))
    FROM core.lines(year, scenario) l, (SELECT (core.check_thresholds()).headway_minutes OFFSET 0) AS t (bounds)
    WHERE l.vals -> 'headway' IS DISTINCT FROM '0'
        AND ((l.vals -> 'headway')::numeric BETWEEN t.bounds[1] AND t.bounds[2]) IS NOT TRUE
    GROUP BY l.name ORDER BY l.name COLLATE "C"
$$;
COMMENT ON FUNCTION core.odd_headways IS 'Lines whose headway is missing, or outside checks.headway_minutes.';

CREATE FUNCTION core.odd_line_speeds(year integer, scenario text) RETURNS SETOF core.finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET enable_nestloop = off AS $$
DECLARE
    bounds double precision[] := (core.check_thresholds()).line_mph;
    unit numeric := core.miles_per_unit(scenario);
BEGIN
    RETURN QUERY
    WITH timed AS MATERIALIZED (
        SELECT l.name, l.period, l.nodes, (l.vals -> 'runtime')::numeric AS runtime FROM core.lines(year, scenario) l
        WHERE l.vals -> 'runtime' > '0' AND l.vals -> 'headway' IS DISTINCT FROM '0'
    ), pattern AS MATERIALIZED (
        SELECT row_number() OVER () AS number, nodes FROM timed GROUP BY nodes
    ), hop AS MATERIALIZED (
        SELECT number, abs(unnest(nodes[:cardinality(nodes) - 1])) AS a, abs(unnest(nodes[2:])) AS b FROM pattern
    ), way AS (
        SELECT w.a, w.b, min(core.link_miles(l.vals, l.layer, l.geom, unit)) AS miles
        FROM core.all_links(year, scenario) l, core.ways_of(l.a, l.b, l.layer, l.vals) w
        WHERE EXISTS (SELECT FROM timed) GROUP BY w.a, w.b
    ), route AS (
        -- A line with a gap has no length, and is a broken line.
        SELECT h.number, sum(w.miles) AS miles FROM hop h LEFT JOIN way w USING (a, b)
        GROUP BY h.number HAVING count(w.miles) = count(*)
    )
    SELECT 'line ' || l.name, format('It runs %s.', string_agg(format('%s miles in %s minutes (%s mph) in period %s',
        round(r.miles, 1), trim_scale(l.runtime), round(60 * r.miles / l.runtime, 1), l.period), ', '
            ORDER BY l.period))
    FROM timed l JOIN pattern p USING (nodes) JOIN route r USING (number)
    WHERE 60 * r.miles / l.runtime NOT BETWEEN bounds[1] AND bounds[2]
    GROUP BY l.name ORDER BY l.name COLLATE "C";
END $$;
COMMENT ON FUNCTION core.odd_line_speeds IS 'Lines whose miles and run time give a speed outside checks.line_mph.';

CREATE FUNCTION core.lines_against_traffic(year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    last_zone integer := core.last_centroid(year, scenario);
    laneless jsonpath := (SELECT string_agg(format('$.%s == 0', to_jsonb(c.lanes)), ' || ')
        FROM core.codings(scenario) c);
BEGIN
    RETURN QUERY
    WITH shut AS MATERIALIZED (
        -- With no lanes in any period it is a way for transit alone.
        SELECT l.a, l.b, l.geom, unnest(c.periods) AS period
        FROM core.links_where(year, scenario, laneless) l, core.codings(scenario) c
        WHERE EXISTS (SELECT FROM core.lines(year, scenario)) AND l.vals -> c.lanes = '0'
            AND least(l.a, l.b) > last_zone
            AND EXISTS (SELECT FROM core.codings(scenario) other WHERE l.vals -> other.lanes > '0')
    ), hop AS MATERIALIZED (
        SELECT l.name, l.period, l.vals -> 'oneway' = 'false' AS two_way,
            abs(unnest(l.nodes[:cardinality(l.nodes) - 1])) AS a, abs(unnest(l.nodes[2:])) AS b
        FROM core.lines(year, scenario) l
        WHERE EXISTS (SELECT FROM shut) AND l.vals -> 'headway' IS DISTINCT FROM '0'
    )
    SELECT 'line ' || run.name, format('In period %s it runs on %s, where its direction then has no lanes.', period,
        core.listing(array_agg(DISTINCT a || '-' || b), 5)), ST_Collect(s.geom)
    FROM (SELECT name, period, a, b FROM hop UNION ALL SELECT name, period, b, a FROM hop WHERE two_way) run
    JOIN shut s USING (a, b, period) GROUP BY run.name, period ORDER BY run.name COLLATE "C", period;
END $$;
COMMENT ON FUNCTION core.lines_against_traffic IS 'Lines that run against the flow of a reversible road.';
