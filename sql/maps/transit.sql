-- Transit lines as maps draw them.

CREATE FUNCTION core.hop_shapes(year integer, scenario text, keys text[], tails integer[], heads integer[])
RETURNS TABLE (key text, geom geometry)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET jit = off AS $$
BEGIN
    RETURN QUERY
    WITH hop AS (SELECT DISTINCT h.key, least(h.a, h.b) AS a, greatest(h.a, h.b) AS b
        FROM unnest(keys, tails, heads) AS h (key, a, b)
        WHERE h.a <> h.b),
    shaped AS (
        SELECT DISTINCT ON (1, 2) least(l.a, l.b) AS a, greatest(l.a, l.b) AS b, l.geom
        FROM core.all_links(year, scenario) l WHERE l.shaped
    ), place AS MATERIALIZED (SELECT d.n, d.geom FROM core.places(year, scenario) d)
    SELECT h.key, ST_Collect(coalesce(s.geom, ST_MakeLine(tail.geom, head.geom)))
    FROM hop h JOIN place tail ON tail.n = h.a JOIN place head ON head.n = h.b
    LEFT JOIN shaped s ON (s.a, s.b) = (h.a, h.b)
    GROUP BY h.key;
END $$;
COMMENT ON FUNCTION core.hop_shapes IS 'One shape for each key, made of its steps from node to node, each drawn once.';

CREATE FUNCTION core.mode_shapes(year integer, scenario text, period text) RETURNS TABLE (mode integer, geom geometry)
LANGUAGE sql STABLE AS $$
    SELECT s.key::integer, s.geom
    FROM (
        SELECT array_agg(l.vals ->> 'mode') AS modes, array_agg(abs(h.a)) AS tails, array_agg(abs(h.b)) AS heads
        FROM core.lines(year, scenario) l, unnest(l.nodes, l.nodes[2:]) AS h (a, b)
        WHERE l.period = $3 AND l.vals -> 'headway' IS DISTINCT FROM '0' AND h.b IS NOT NULL) hop,
        core.hop_shapes(year, scenario, hop.modes, hop.tails, hop.heads) s
$$;
COMMENT ON FUNCTION core.mode_shapes IS 'Where each mode runs in a period.';

CREATE FUNCTION core.stop_places(year integer, scenario text, period text)
RETURNS TABLE (n integer, name text, geom geometry)
LANGUAGE sql STABLE SET enable_nestloop = off AS $$
    SELECT d.n, CASE WHEN d.vals ? '@station' THEN coalesce(d.vals ->> '@station.sname', '') END, d.geom
    FROM core.places(year, scenario) d
    WHERE d.n IN (SELECT unnest(l.nodes) FROM core.lines(year, scenario) l
        WHERE l.period = $3 AND l.vals -> 'headway' IS DISTINCT FROM '0')
$$;
COMMENT ON FUNCTION core.stop_places IS 'The nodes where a line stops in a period. Only a station has a name.';

CREATE FUNCTION core.change_shapes(year1 integer, scenario1 text, year2 integer, scenario2 text)
RETURNS TABLE (kind text, change text, count bigint, geom geometry) LANGUAGE sql STABLE AS $$
    SELECT 'link', change, count(*), ST_Collect(geom) FROM core.link_changes_between(year1, scenario1, year2, scenario2)
    GROUP BY change
    UNION ALL
    SELECT 'line', hop.change, hop.lines, s.geom
    FROM (
        SELECT l.change, count(DISTINCT l.name) AS lines, array_agg(l.change) AS keys, array_agg(abs(h.a)) AS tails,
            array_agg(abs(coalesce(h.b, h.a))) AS heads
        FROM core.line_changes_between(year1, scenario1, year2, scenario2) l, unnest(l.nodes, l.nodes[2:]) AS h (a, b)
        GROUP BY l.change) hop
    LEFT JOIN core.hop_shapes(CASE hop.change WHEN 'removed' THEN year1 ELSE year2 END,
        CASE hop.change WHEN 'removed' THEN scenario1 ELSE scenario2 END, hop.keys, hop.tails, hop.heads) s ON true
$$;
COMMENT ON FUNCTION core.change_shapes IS
    'The links and the lines that are added, removed and changed, counted and as one shape each.';
