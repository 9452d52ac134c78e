-- What differs between two networks, and where a project is, as maps draw them.

CREATE FUNCTION core.link_changes_between(year1 integer, scenario1 text, year2 integer, scenario2 text)
RETURNS TABLE (change text, layer text, a integer, b integer, geom geometry)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET jit = off SET work_mem = '64MB' AS $$
DECLARE
    networks integer[] := ARRAY[core.network(year1, scenario1), core.network(year2, scenario2)];
    stamps text[] := '{edgeid,linkid,netyear,projectid}';
    -- The pieces of a split link differ from the whole in these, and are the same road still.
    by_piece text[] := stamps || ARRAY(
        SELECT jsonb_array_elements_text(core.profile('links', 'shared') || core.profile('links', 'point')));
BEGIN
    RETURN QUERY
    WITH span AS MATERIALIZED (
        SELECT s.version, min(side) AS side
        FROM (VALUES (1, year1), (2, year2)) AS v (side, year)
        JOIN cache.span s ON s.scenario_id = networks[side] AND s.kind = 'road' AND s.from_year <= year
            AND s.to_year > year
        GROUP BY s.version HAVING count(*) = 1
        UNION ALL
        SELECT s.version, 1 + (s.from_year <= year2 AND s.to_year > year2)::integer FROM cache.span s
        WHERE s.scenario_id = 0 AND s.kind = 'road'
            AND (s.from_year <= year1 AND s.to_year > year1) <> (s.from_year <= year2 AND s.to_year > year2)
    ), differing AS MATERIALIZED (
        SELECT s.side, l.* FROM span s JOIN cache.link l USING (version)
    )
    SELECT DISTINCT ON (coalesce(two.side, one.side), coalesce(two.id, one.id))
        CASE WHEN one.id IS NULL THEN 'added' WHEN two.id IS NULL THEN 'removed' ELSE 'changed' END,
        coalesce(two.layer, one.layer), coalesce(two.a, one.a), coalesce(two.b, one.b), coalesce(two.geom, one.geom)
    FROM (SELECT * FROM differing WHERE side = 1) one FULL JOIN (SELECT * FROM differing WHERE side = 2) two
        ON (one.road_id, one.forward) = (two.road_id, two.forward) AND one.lo < two.hi AND two.lo < one.hi
    WHERE one.id IS NULL OR two.id IS NULL OR CASE WHEN (one.lo, one.hi) = (two.lo, two.hi)
        THEN one.vals <> two.vals AND one.vals - stamps <> two.vals - stamps
            OR ST_AsBinary(one.geom) IS DISTINCT FROM ST_AsBinary(two.geom)
        ELSE one.vals - by_piece <> two.vals - by_piece END;
END $$;
COMMENT ON FUNCTION core.link_changes_between IS
    'The links that are added, removed or changed. Unlike in net.diff, a split alone is no change.';

CREATE FUNCTION core.line_changes_between(year1 integer, scenario1 text, year2 integer, scenario2 text)
RETURNS TABLE (change text, name text, nodes integer[]) LANGUAGE sql STABLE AS $$
    WITH one AS MATERIALIZED (SELECT * FROM core.lines(year1, scenario1) WHERE vals -> 'headway' IS DISTINCT FROM '0'),
        two AS MATERIALIZED (SELECT * FROM core.lines(year2, scenario2) WHERE vals -> 'headway' IS DISTINCT FROM '0')
    SELECT CASE WHEN count(one.id) = 0 THEN 'added' WHEN count(two.id) = 0 THEN 'removed' ELSE 'changed' END, name,
        coalesce(max(two.nodes), max(one.nodes))
    FROM one FULL JOIN two USING (name, period) GROUP BY name
    HAVING bool_or(one.version IS DISTINCT FROM two.version
        AND (one.vals, core.stops(one.nodes)) IS DISTINCT FROM (two.vals, core.stops(two.nodes)))
$$;
COMMENT ON FUNCTION core.line_changes_between IS
    'The lines that are added or removed, or that have other stops or values.';

CREATE FUNCTION core.project_shapes(project text) RETURNS TABLE (kind text, change text, object text, geom geometry)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    phases integer[] := ARRAY(SELECT f.id FROM core.phases_of(project) f);
    last_year integer := (SELECT max(f.year) FROM core.phases_of(project) f);
BEGIN
    RETURN QUERY
    WITH stretch AS (
        SELECT c.road_id, c.forward, c.lo, c.hi, min(array_position('{add,retire,set}', c.action)) AS action,
            core.node_on(c.road_id, CASE WHEN c.forward THEN c.lo ELSE c.hi END) AS a,
            core.node_on(c.road_id, CASE WHEN c.forward THEN c.hi ELSE c.lo END) AS b
        FROM store.link_change c WHERE c.phase_id = ANY (phases) AND c.ended_by IS NULL GROUP BY 1, 2, 3, 4
    )
    SELECT 'link', coalesce(('{added,removed}'::text[])[t.action], 'changed'), format('%s-%s', t.a, t.b), coalesce(
        (SELECT ST_LineMerge(ST_Collect(l.geom))
            FROM cache.span s JOIN cache.link l USING (version)
            WHERE (s.subject, s.kind, l.forward) = (t.road_id, 'road', t.forward) AND l.lo >= t.lo AND l.hi <= t.hi
            GROUP BY s.scenario_id, s.from_year
            ORDER BY s.scenario_id NOT IN (0, core.plan()), s.from_year > last_year, abs(s.from_year - last_year)
                LIMIT 1),
        (SELECT ST_MakeLine(core.point(p.x, p.y, core.srid()), core.point(q.x, q.y, core.srid()))
            FROM store.node p, store.node q WHERE (p.n, q.n) = (t.a, t.b)))
    FROM stretch t
    UNION ALL
    SELECT 'node', 'changed', d.n::text, core.point(d.x, d.y, core.srid()) FROM store.node d
    WHERE d.n IN (
        SELECT c.n FROM store.node_change c WHERE c.phase_id = ANY (phases) AND c.ended_by IS NULL
        UNION SELECT t.n FROM store.split_hold h JOIN store.split t ON t.id = h.split_id
        WHERE h.phase_id = ANY (phases) AND h.ended_by IS NULL)
    UNION ALL
    SELECT 'line', coalesce(('{added,removed}'::text[])[own.action], 'changed'), own.name, core.course(
        coalesce((SELECT l.nodes FROM cache.line l JOIN cache.span s USING (version) WHERE l.name = own.name
            ORDER BY NOT s.changes && own.changes, s.scenario_id, s.from_year, l.period LIMIT 1), own.nodes),
        greatest(last_year, (core.base()).year), 'plan')
    FROM (
        SELECT l.name, min(array_position('{add,retire,set}', c.action)) AS action, array_agg(c.id) AS changes,
            max(c.nodes) AS nodes
        FROM store.line_change c JOIN store.line l ON l.id = c.line_id
        WHERE c.phase_id = ANY (phases) AND c.ended_by IS NULL GROUP BY l.name) own;
END $$;
COMMENT ON FUNCTION core.project_shapes IS 'The links, nodes and lines that a project adds, removes or changes.';
