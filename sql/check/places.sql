-- Where a finding is, for a map.

CREATE FUNCTION core.node_point(n integer, year integer, network integer) RETURNS geometry
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
#variable_conflict use_variable
BEGIN
    RETURN coalesce(
        (SELECT d.geom FROM cache.node d WHERE d.n = n AND (
            SELECT true FROM cache.span s WHERE s.version = d.version AND s.scenario_id IN (0, network)
                AND s.from_year <= year AND year < s.to_year LIMIT 1) LIMIT 1),
        (SELECT core.point(d.x, d.y, core.srid()) FROM store.node d WHERE d.n = n));
END $$;
COMMENT ON FUNCTION core.node_point IS 'A node''s place in a network, or where it was made if the network lacks it.';

CREATE FUNCTION core.link_line(a integer, b integer, year integer, network integer) RETURNS geometry
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
#variable_conflict use_variable
DECLARE
    result geometry := (
        SELECT l.geom FROM cache.link l WHERE (l.a, l.b) = (a, b) AND (
            SELECT true FROM cache.span s WHERE s.version = l.version AND s.scenario_id IN (0, network)
                AND s.from_year <= year AND year < s.to_year LIMIT 1) LIMIT 1);
    tail geometry;
    head geometry;
BEGIN
    IF result IS NULL THEN
        tail := core.node_point(a, year, network);
        head := core.node_point(b, year, network);
    END IF;
    RETURN coalesce(result, ST_MakeLine(tail, head), tail, head);
END $$;
COMMENT ON FUNCTION core.link_line IS 'A link''s shape in a network; else straight from A to B, or its one known end.';

CREATE FUNCTION core.place_of(object text, year integer, scenario text, network integer) RETURNS geometry
LANGUAGE plpgsql STABLE AS $$
DECLARE
    numbers text := substr(object, strpos(object, ' ') + 1);
BEGIN
    IF object ~ '^link [0-9]{1,9}-[0-9]{1,9}$' THEN
        RETURN core.link_line(split_part(numbers, '-', 1)::integer, split_part(numbers, '-', 2)::integer, year,
            network);
    ELSIF object ~ '^(node|zone|station) [0-9]{1,9}$' THEN
        RETURN core.node_point(numbers::integer, year, network);
    ELSIF object LIKE 'line %' THEN
        RETURN (SELECT l.geom FROM net.all_lines(year, scenario) l WHERE l.name = substr(object, 6)
            ORDER BY l.netdb_id LIMIT 1);
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.place_of IS 'The shape of the link, node, zone, station or line that a finding names.';
