-- Rules that start from the same costly read run together, so that a check makes it once.

CREATE FUNCTION core.road_faults(year integer, scenario text) RETURNS SETOF core.rule_finding
LANGUAGE plpgsql STABLE AS $$
DECLARE
    links core.coded_link[] := ARRAY(SELECT l FROM core.coded_links(year, scenario) l);
    last_zone integer := core.last_centroid(year, scenario);
    roads core.coded_link[] := ARRAY(SELECT l FROM unnest(links) l WHERE least(l.a, l.b) > last_zone);
BEGIN
    RETURN QUERY SELECT * FROM core.path_faults(links, year, scenario);
    RETURN QUERY SELECT 'duplicate_link', *, NULL::geometry FROM core.duplicate_links(links);
    RETURN QUERY SELECT 'direction_mismatch', * FROM core.disagreeing_directions(roads, scenario);
    RETURN QUERY SELECT 'lane_drop', * FROM core.lane_drops(roads, year, scenario);
END $$;
COMMENT ON FUNCTION core.road_faults IS 'The findings of the rules that read how every link joins the others.';

CREATE FUNCTION core.project_faults(year integer, scenario text) RETURNS SETOF core.rule_finding
LANGUAGE plpgsql STABLE AS $$
DECLARE
    steps core.step[] := ARRAY(SELECT s FROM core.steps(year, scenario) s);
BEGIN
    RETURN QUERY SELECT 'clash', *, NULL::geometry FROM core.clashes(steps);
    RETURN QUERY SELECT 'waiting_change', *, NULL::geometry FROM core.waiting_changes(steps, year, scenario);
    RETURN QUERY SELECT 'waiting_change', *, NULL::geometry FROM core.idle_changes(steps);
    RETURN QUERY SELECT 'waiting_change', *, NULL::geometry FROM core.waiting_route_edits(year, scenario);
    RETURN QUERY SELECT *, NULL::geometry FROM core.toll_conflicts(year, scenario);
    RETURN QUERY SELECT 'undone_project', * FROM core.undone_projects(steps, year, scenario);
END $$;
COMMENT ON FUNCTION core.project_faults IS 'The findings of the rules that read every change of a network.';
