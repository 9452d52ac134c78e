-- Rules about stations.

CREATE FUNCTION core.broken_stations(year integer, scenario text) RETURNS SETOF core.finding LANGUAGE sql STABLE AS $$
    -- A message that named its year would be a new finding in each.
    SELECT 'station ' || f.n, replace(f.message, core.network_name(year, scenario), 'the network')
    FROM core.station_faults(year, scenario) f
$$;
COMMENT ON FUNCTION core.broken_stations IS 'Stations in use that name a node which the network lacks.';

CREATE FUNCTION core.idle_stations(year integer, scenario text) RETURNS SETOF core.rule_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    RETURN QUERY
    WITH station AS MATERIALIZED (
        SELECT s.n, 'Station ' || s.n || coalesce(' (' || s.sname || ')', '') AS label,
            core.boarding_node(s.mm, s.stat, s.stan1) AS stop,
            upper(s.stapark) = 'Y' AND coalesce(s.stap, 0) = 0 AS lacks_lot
        FROM net.stations(year, scenario) s
        WHERE upper(s.stause) = 'Y' AND s.n NOT IN (SELECT f.n FROM core.station_faults(year, scenario) f)
    ), stops AS MATERIALIZED (
        SELECT DISTINCT unnest(l.nodes) AS n FROM core.lines(year, scenario) l
        WHERE EXISTS (SELECT FROM station) AND l.vals -> 'headway' IS DISTINCT FROM '0'
    ), fault (rule, n, message) AS (
        SELECT 'station_service', n, format('%s is in use, but no line stops there in any period.', label)
        FROM station WHERE stop IS NOT NULL AND stop NOT IN (SELECT n FROM stops)
        UNION ALL
        SELECT 'station_access', n, format('%s has no node to board at: neither STAT nor STAN1.', label)
        FROM station WHERE stop IS NULL
        UNION ALL
        SELECT 'station_access', n, format('%s has no transfer link, so no one can walk to it.', label)
        FROM station WHERE stop NOT IN (SELECT core.nodes_on_foot(year, scenario, core.access_rules(scenario)))
        UNION ALL
        SELECT 'station_access', n, format('%s has STAPARK Y but no lot node, so no one can park there.', label)
        FROM station WHERE lacks_lot
    )
    SELECT f.rule, 'station ' || f.n, f.message, NULL::geometry FROM fault f ORDER BY f.n, f.message;
END $$;
COMMENT ON FUNCTION core.idle_stations IS
    'Stations in use that no line serves, or that riders cannot get to. A broken station is left to its own rule.';
