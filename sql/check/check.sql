-- All the rules. An error would stop or spoil a model run.

CREATE FUNCTION net.check(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (severity text, rule text, object text, message text)
LANGUAGE plpgsql STABLE SET jit = off SET work_mem = '64MB' AS $$
DECLARE
    steps core.step[] := ARRAY(SELECT s FROM core.steps(year, scenario) s);
BEGIN
    RETURN QUERY SELECT 'error', 'broken_line', * FROM core.broken_lines(year, scenario);
    RETURN QUERY SELECT 'error', 'missing_node', * FROM core.missing_nodes(year, scenario);
    RETURN QUERY SELECT 'error', 'unreachable_zone', * FROM core.unreachable_zones(year, scenario);
    RETURN QUERY SELECT 'error', 'broken_station', 'station ' || f.n, f.message
        FROM core.station_faults(year, scenario) f;
    RETURN QUERY SELECT 'error', 'toll_group', * FROM core.toll_faults(year, scenario);
    RETURN QUERY SELECT 'warning', 'link_format', * FROM core.one_format_lines(year, scenario);
    RETURN QUERY SELECT 'warning', 'clash', * FROM core.clashes(steps);
    RETURN QUERY SELECT 'warning', 'waiting_change', * FROM core.waiting_changes(steps, year, scenario);
    RETURN QUERY SELECT 'warning', 'waiting_change', * FROM core.idle_changes(steps);
    RETURN QUERY SELECT 'warning', 'waiting_change', * FROM core.waiting_route_edits(year, scenario);
    RETURN QUERY SELECT 'warning', * FROM core.toll_conflicts(year, scenario);
    RETURN QUERY SELECT 'warning', 'built_twice', * FROM core.links_built_twice(year, scenario);
    RETURN QUERY SELECT 'warning', 'shared_number', * FROM core.shared_numbers(year, scenario);
    RETURN QUERY SELECT 'warning', 'link_value', * FROM core.odd_link_values(year, scenario);
    RETURN QUERY SELECT 'warning', 'duplicate_link', * FROM core.duplicate_links(year, scenario);
    RETURN QUERY SELECT 'warning', 'missing_centroid', * FROM core.missing_centroids(year, scenario);
    RETURN QUERY SELECT 'warning', 'orphan_node', * FROM core.orphan_nodes(year, scenario);
END $$;
COMMENT ON FUNCTION net.check IS 'The faults of any year and scenario, errors first.';
