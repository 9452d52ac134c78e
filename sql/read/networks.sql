-- A year's network. These functions are inlined, so a WHERE on their result reaches the indexes.
-- Their arguments are read through subqueries, which makes each be worked out once and not once a row.

CREATE FUNCTION core.spans(kind text, year integer, scenario text) RETURNS SETOF cache.span LANGUAGE sql STABLE AS $$
    SELECT * FROM cache.span s
    WHERE s.kind = spans.kind AND s.scenario_id = ANY (ARRAY[0, (SELECT core.network(year, scenario))])
        AND s.from_year <= (SELECT year) AND s.to_year > (SELECT year)
        AND (SELECT core.network(year, scenario)) > 0  -- refuses a bad year even where no row is looked at
$$;
COMMENT ON FUNCTION core.spans IS 'The versions that a network is made of.';

CREATE FUNCTION core.all_links(year integer, scenario text) RETURNS SETOF cache.link LANGUAGE sql STABLE AS $$
    SELECT l.* FROM core.spans('road', year, scenario) s JOIN cache.link l ON l.version = s.version
$$;
COMMENT ON FUNCTION core.all_links IS 'A network''s highway and transit-only links.';

CREATE FUNCTION core.links(year integer, scenario text) RETURNS SETOF cache.link LANGUAGE sql STABLE AS $$
    SELECT * FROM core.all_links(year, scenario) WHERE layer = 'highway'
$$;
COMMENT ON FUNCTION core.links IS 'A network''s highway links.';

CREATE FUNCTION core.places(year integer, scenario text) RETURNS SETOF cache.node LANGUAGE sql STABLE AS $$
    SELECT d.* FROM core.spans('node', year, scenario) s JOIN cache.node d ON d.version = s.version
$$;
COMMENT ON FUNCTION core.places IS 'Where each node is in a network, whether or not the network has it.';

CREATE FUNCTION core.nodes(year integer, scenario text) RETURNS SETOF cache.node LANGUAGE sql STABLE AS $$
    SELECT * FROM core.places(year, scenario) d
    WHERE d.presence IN ('listed', 'transit')
        OR d.presence = 'linked' AND d.x IS NOT NULL
            AND (SELECT true FROM core.links(year, scenario) l WHERE l.a = d.n OR l.b = d.n LIMIT 1)
$$;
COMMENT ON FUNCTION core.nodes IS
    'A network''s nodes: those that a project says are there, and those that links touch.';

CREATE FUNCTION core.lines(year integer, scenario text) RETURNS SETOF cache.line LANGUAGE sql STABLE AS $$
    SELECT l.* FROM core.spans('line', year, scenario) s JOIN cache.line l ON l.version = s.version
$$;
COMMENT ON FUNCTION core.lines IS 'A network''s lines by period, those with no service included.';

CREATE FUNCTION net.projects(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (project text, year integer)
LANGUAGE sql STABLE AS $$
    SELECT s.project, s.year FROM store.schedule s
    WHERE s.scenario_id = (SELECT core.network($1, scenario)) AND s.year <= $1
    ORDER BY s.year, s.rank
$$;
COMMENT ON FUNCTION net.projects IS 'The projects that a network has, in the order in which they apply.';

CREATE FUNCTION net.transit_links(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    netdb_id integer, statement text, a integer, b integer, oneway boolean, modes text, distance numeric,
    "time" numeric, speed numeric, keywords jsonb, label text, geom geometry
) LANGUAGE sql STABLE AS $$
    SELECT l.id, l.vals ->> 'statement', l.a, l.b, (l.vals -> 'oneway')::boolean, l.vals ->> 'modes',
        (l.vals -> 'distance')::numeric, (l.vals -> 'time')::numeric, (l.vals -> 'speed')::numeric,
        coalesce(l.vals -> 'keywords', '{}'), l.vals ->> 'label', l.geom
    FROM core.all_links(year, scenario) l
    WHERE l.layer = 'transit'
    ORDER BY l.a, l.b, l.parallel
$$;
COMMENT ON FUNCTION net.transit_links IS
    'The LINK, SUPPORT and SUPPLINK statements of line files, a row each. Distance is in miles.';

CREATE FUNCTION net.transit_nodes(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (n integer, x numeric, y numeric, keywords jsonb, label text, geom geometry) LANGUAGE sql STABLE AS $$
    -- A line file may give a highway node another place than the node file does.
    SELECT d.n, coalesce((d.vals #> '{@xy,x}')::numeric, d.x), coalesce((d.vals #> '{@xy,y}')::numeric, d.y),
        coalesce(d.vals #> '{@xy,keywords}', '{}'), coalesce(d.vals ->> '@label', d.vals #>> '{@xy,label}'), d.geom
    FROM core.nodes(year, scenario) d
    WHERE d.vals ? '@xy'
$$;
COMMENT ON FUNCTION net.transit_nodes IS 'The XY statements of line files.';
