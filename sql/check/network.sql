-- Rules about the links, nodes and lines of one network.

CREATE FUNCTION core.broken_lines(year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE sql STABLE AS $$
    SELECT 'line ' || g.name, format('Line "%s" is broken: there is no link %s.%s',
        g.name, core.listing(array_agg(format('%s-%s', g.a, g.b) ORDER BY g.a, g.b)),
        CASE WHEN bool_and(back.there IS TRUE) THEN ' It runs the wrong way on a one-way link.' END),
        ST_Collect(core.link_line(g.a, g.b, year, (SELECT core.network(year, scenario))))
    FROM core.gaps(core.network(year, scenario), NULL, int4range(year, year, '[]')) g
    LEFT JOIN LATERAL (SELECT true FROM core.all_links(year, scenario) l WHERE (l.a, l.b) = (g.b, g.a)
        AND (l.layer = 'highway' OR l.vals ->> 'statement' = 'LINK') LIMIT 1) AS back (there) ON true
    WHERE g.years @> year
    GROUP BY g.name ORDER BY g.name COLLATE "C"
$$;
COMMENT ON FUNCTION core.broken_lines IS
    'Lines that use a link which is not there. A two-way line needs both directions.';

CREATE FUNCTION core.missing_nodes(year integer, scenario text) RETURNS SETOF core.finding
LANGUAGE sql STABLE SET enable_nestloop = off AS $$
    WITH absent AS (
        SELECT d.n FROM core.places(year, scenario) d
        WHERE NOT (d.presence = 'listed' OR d.presence = 'linked' AND d.x IS NOT NULL)
    ), loose AS (
        SELECT l.a, l.b, d.n FROM core.links(year, scenario) l JOIN absent d ON d.n = l.a
        UNION SELECT l.a, l.b, d.n FROM core.links(year, scenario) l JOIN absent d ON d.n = l.b
    )
    SELECT format('link %s-%s', a, b),
        format('The network has no node %s. Add it with "netdb node add X Y --number %s", or retire the link.',
        string_agg(n::text, ' or ' ORDER BY n), min(n))
    FROM loose GROUP BY a, b ORDER BY a, b
$$;
COMMENT ON FUNCTION core.missing_nodes IS 'Highway links that end at a node which the node file would lack.';

CREATE FUNCTION core.orphan_nodes(year integer, scenario text) RETURNS SETOF core.finding LANGUAGE sql STABLE AS $$
    SELECT 'node ' || n, format('No link touches node %s.', n)
    FROM (
        SELECT d.n FROM core.places(year, scenario) d WHERE d.presence = 'listed'
        EXCEPT SELECT unnest(ARRAY[l.a, l.b]) FROM core.all_links(year, scenario) l
    ) orphan ORDER BY n
$$;
COMMENT ON FUNCTION core.orphan_nodes IS 'Highway nodes that no highway or transit link touches.';

CREATE FUNCTION core.duplicate_links(links core.coded_link[]) RETURNS SETOF core.finding LANGUAGE sql STABLE AS $$
    SELECT format('link %s-%s', l.a, l.b),
        format('%s links run from %s to %s. Files keyed by A and B cannot hold them: retire or split all but one.',
            count(*), l.a, l.b)
    FROM unnest(links) l GROUP BY l.a, l.b HAVING count(*) > 1 ORDER BY l.a, l.b
$$;
COMMENT ON FUNCTION core.duplicate_links IS 'Pairs of A and B that name more than one link.';

CREATE FUNCTION core.nodes_out_of_range(year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    ranges int8multirange := (
        SELECT range_agg(int8range(r.first, r.last, '[]'))
        FROM jsonb_to_recordset(core.profile_of(scenario) -> 'node_ranges') AS r (first integer, last integer));
    gaps int8multirange := '{[0,)}'::int8multirange - ranges - (
        SELECT coalesce(range_agg(int8range(k.first, k.last, '[]')), '{}') FROM store.node_block k)
        - int8multirange(int8range(0, coalesce((core.zones_of(scenario)).last, 0), '[]'));
BEGIN
    RETURN QUERY
    SELECT 'node ' || min(d.n), format('No node range has the number%s %s.', CASE WHEN count(*) > 1 THEN 's' END,
        core.listing(array_agg(d.n ORDER BY d.n)::text[], 5)), ST_Collect(d.geom)
    FROM (SELECT * FROM core.nodes(year, scenario) k WHERE gaps @> k.n::bigint OFFSET 0) d
    JOIN unnest(gaps) AS gap ON gap @> d.n::bigint
    GROUP BY gap ORDER BY gap;
END $$;
COMMENT ON FUNCTION core.nodes_out_of_range IS
    'Nodes in no range or reserved block, where the profile has ranges. Those between two ranges are one finding.';
