-- The differences between two networks. Only subjects whose versions differ are looked at.

CREATE VIEW core.effect AS
SELECT c.id AS change_id, c.forward, c.lo, c.hi,
    ARRAY(SELECT jsonb_object_keys(c.vals)) || CASE WHEN c.action <> 'set' THEN '@exists' END || CASE WHEN c.reshapes
        THEN 'shape' END AS keys
FROM store.link_change c
UNION ALL
SELECT c.id, NULL, t.fraction, t.fraction, '{@exists,nodes}' FROM store.split_hold c
JOIN store.split t ON t.id = c.split_id
UNION ALL
SELECT c.id, NULL, NULL, NULL, ARRAY(SELECT jsonb_object_keys(core.as_shown(c.vals)))
    || CASE WHEN c.presence IS NOT NULL THEN '@exists' END || CASE WHEN c.moves THEN '{x,y}'::text[] END
FROM store.node_change c
UNION ALL
SELECT c.id, NULL, NULL, NULL, ARRAY(SELECT jsonb_object_keys(c.vals))
    || CASE WHEN c.action <> 'set' THEN '@exists' END || CASE WHEN c.nodes IS NOT NULL
        THEN '{nodes,node_keywords}'::text[] END
FROM store.line_change c
UNION ALL
SELECT c.id, NULL, NULL, NULL, '{nodes}' FROM store.detour c;
COMMENT ON VIEW core.effect IS 'What each change has a say in.';

CREATE FUNCTION core.responsible(first integer[], second integer[], keys text[], stretch core.stretch) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    apart integer[] := ARRAY(SELECT id FROM unnest(first || second) AS id GROUP BY id HAVING count(*) = 1);
    result integer[];
BEGIN
    IF cardinality(apart) = 1 THEN
        RETURN apart;
    END IF;
    -- For each key, the last change to have a say on either side, unless both sides have it.
    SELECT array_agg(last.change_id) FILTER (WHERE last.change_id = ANY (apart) OR apart = '{}'
        AND last.key <> 'netyear') INTO result
    FROM (
        SELECT DISTINCT ON (side.id, key, e.lo = e.hi) e.change_id, key
        FROM (VALUES (1, first), (2, second)) AS side (id, changes)
        CROSS JOIN unnest(side.changes) WITH ORDINALITY AS s (change_id, turn)
        CROSS JOIN LATERAL (SELECT * FROM core.effect WHERE change_id = s.change_id OFFSET 0) e
        CROSS JOIN unnest(e.keys) AS key
        WHERE key = ANY (responsible.keys)
            AND (stretch.road_id IS NULL OR CASE WHEN e.forward IS NULL THEN e.lo BETWEEN stretch.lo AND stretch.hi
            ELSE e.forward = stretch.forward AND e.lo < stretch.hi AND e.hi > stretch.lo END)
        ORDER BY side.id, key, e.lo = e.hi, CASE WHEN e.lo = e.hi THEN -s.turn ELSE s.turn END DESC
    ) last;
    -- With the same changes on both sides, a year or the order differs.
    RETURN coalesce(result, nullif(apart, '{}'), second[cardinality(second):]);
END $$;
COMMENT ON FUNCTION core.responsible IS 'The changes that make two histories differ in these keys.';

CREATE FUNCTION core.labels(change_ids integer[]) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT string_agg(DISTINCT f.label, ', ' ORDER BY f.label)
        FROM unnest(change_ids) AS u (id), LATERAL (SELECT c.phase_id FROM core.change c WHERE c.id = u.id LIMIT 1) c,
            LATERAL (SELECT label FROM core.phase WHERE id = c.phase_id LIMIT 1) f);
END $$;
COMMENT ON FUNCTION core.labels IS 'The projects of these changes.';

CREATE FUNCTION core.in_words(before jsonb, after jsonb) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT string_agg(CASE WHEN key ~ '^(shape|nodes|node_keywords)(\[|$)' THEN key
        ELSE format('%s %s -> %s', key, coalesce(before ->> key, 'null'), coalesce(after ->> key, 'null')) END, ', '
            ORDER BY key)
    FROM jsonb_object_keys(after) AS key
$$;
COMMENT ON FUNCTION core.in_words IS 'Changed values as text. A shape or a pattern is only named.';

CREATE FUNCTION core.diff(year1 integer, scenario1 text, year2 integer, scenario2 text, draw_lines boolean)
RETURNS TABLE (
    kind text, change text, object text, project text, details text, a integer, b integer, n integer, before jsonb,
        after jsonb, geom geometry
) LANGUAGE sql STABLE SET plan_cache_mode = force_custom_plan AS $$
    WITH side AS (
        SELECT 1 AS side, year1 AS year, scenario1 AS scenario UNION ALL SELECT 2, year2, scenario2
    ), span AS MATERIALIZED (
        SELECT kind, subject, one.version AS first_version, two.version AS second_version, one.changes AS first,
            two.changes AS second
        FROM (SELECT s.* FROM unnest('{road,node,line}'::text[]) AS k, core.spans(k, year1, scenario1) s) one
        FULL JOIN (SELECT s.* FROM unnest('{road,node,line}'::text[]) AS k, core.spans(k, year2, scenario2) s) two
            USING (kind, subject)
        WHERE one.version IS DISTINCT FROM two.version
    ), version AS (
        SELECT s.*, v.* FROM span s, LATERAL (VALUES (1, s.first_version), (2, s.second_version)) AS v (side, version)
    ), link AS MATERIALIZED (
        SELECT v.side, v.first, v.second, l.a, l.b, l.layer, core.stretch_of(l) AS stretch, l.geom,
            row_number() OVER (PARTITION BY v.side, l.a, l.b, l.layer ORDER BY l.parallel) AS twin,
            l.vals || CASE WHEN l.shaped THEN jsonb_build_object('shape', ST_AsText(l.geom)) ELSE '{}' END AS vals
        FROM version v JOIN cache.link l ON l.version = v.version
    ), node AS MATERIALIZED (
        SELECT side.side, s.first, s.second, d.n, d.geom,
            core.as_shown(d.vals) || jsonb_strip_nulls(jsonb_build_object('x', d.x, 'y', d.y)) AS vals
        FROM (SELECT subject FROM span WHERE kind = 'node' UNION SELECT a FROM link UNION SELECT b
            FROM link) AS near (n)
        LEFT JOIN span s ON (s.kind, s.subject) = ('node', near.n)
        CROSS JOIN LATERAL (
            SELECT 1 AS side, * FROM core.nodes(year1, scenario1) WHERE n = near.n
            UNION ALL SELECT 2, * FROM core.nodes(year2, scenario2) WHERE n = near.n OFFSET 0) d
        JOIN side ON side.side = d.side
    ), line AS MATERIALIZED (
        SELECT v.side, v.first, v.second, l.name, l.period, l.nodes,
            l.vals || jsonb_build_object('nodes', l.nodes, 'node_keywords', core.by_position(l.node_keywords)) AS vals
        FROM version v JOIN cache.line l ON l.version = v.version
    ), paired AS (
        SELECT CASE layer WHEN 'highway' THEN 'link' ELSE 'transit link' END AS kind, a || '-' || b AS object, a, b,
            NULL::integer AS n, NULL AS period,
            one.vals AS before, two.vals AS after, coalesce(two.first, one.first) AS first,
                coalesce(two.second, one.second) AS second,
            coalesce(two.stretch, one.stretch) AS stretch, coalesce(two.geom, one.geom) AS geom
        FROM (SELECT * FROM link WHERE side = 1) one FULL JOIN (SELECT * FROM link WHERE side = 2) two
        USING (a, b, layer, twin)
        UNION ALL
        SELECT 'node', n::text, NULL, NULL, n, NULL, one.vals, two.vals, coalesce(two.first, one.first),
            coalesce(two.second, one.second), NULL,
            coalesce(two.geom, one.geom)
        FROM (SELECT * FROM node WHERE side = 1) one FULL JOIN (SELECT * FROM node WHERE side = 2) two USING (n)
        UNION ALL
        SELECT 'line', name, NULL, NULL, NULL, period, one.vals, two.vals, coalesce(two.first, one.first),
            coalesce(two.second, one.second), NULL,
            CASE WHEN one.vals = two.vals OR NOT draw_lines THEN NULL
                WHEN two.name IS NULL THEN core.course(one.nodes, year1, scenario1)
                ELSE core.course(two.nodes, year2, scenario2) END
        FROM (SELECT * FROM line WHERE side = 1) one FULL JOIN (SELECT * FROM line WHERE side = 2) two
        USING (name, period)
    ), differing AS MATERIALIZED (
        SELECT p.kind, p.object, p.a, p.b, p.n, p.period, p.geom, d.*,
            core.responsible(p.first, p.second, CASE d.change
                WHEN 'changed' THEN ARRAY(SELECT jsonb_object_keys(d.after)) ELSE '{@exists}' END, p.stretch) AS causes
        FROM paired p CROSS JOIN LATERAL (
            SELECT 'added', NULL, p.after WHERE p.before IS NULL
            UNION ALL SELECT 'removed', p.before, NULL WHERE p.after IS NULL
            UNION ALL SELECT 'changed', core.differences(p.after, p.before), core.differences(p.before, p.after)
            WHERE p.before <> p.after
        ) AS d (change, before, after)
        WHERE d.after IS DISTINCT FROM '{}' OR d.change <> 'changed'
    ), by_link AS (
        -- A node that no project speaks of comes and goes with its links.
        SELECT ends.n, array_agg(cause) AS causes FROM differing d, LATERAL (VALUES (d.a), (d.b)) AS ends (n),
            unnest(d.causes) AS cause
        WHERE d.kind = 'link' AND d.change <> 'changed' GROUP BY ends.n
    ), by_line AS (
        SELECT d.object, core.joined(DISTINCT d.causes) AS causes,
            CASE WHEN NOT EXISTS (SELECT FROM core.lines(year1, scenario1) l WHERE l.name = d.object) THEN 'added'
                WHEN NOT EXISTS (SELECT FROM core.lines(year2, scenario2) l WHERE l.name = d.object) THEN 'removed'
                    ELSE 'changed' END AS change,
            jsonb_object_agg(format('%s[%s]', key, d.period), d.before -> key) AS before,
            jsonb_object_agg(format('%s[%s]', key, d.period), d.after -> key) AS after,
            string_agg(DISTINCT format('%s: %s', d.period, coalesce(CASE d.change
                WHEN 'changed' THEN core.in_words(d.before, d.after) END, d.change)), '; ') AS details,
            (array_agg(d.geom ORDER BY d.period))[1] AS geom
        FROM differing d, jsonb_object_keys(coalesce(d.after, d.before)) AS key
        WHERE d.kind = 'line' GROUP BY d.object
    )
    SELECT * FROM (
        SELECT d.kind, d.change, d.object, coalesce(core.labels(d.causes), core.labels(l.causes)),
            CASE d.change WHEN 'changed' THEN core.in_words(d.before, d.after) END, d.a, d.b, d.n, d.before, d.after,
                d.geom
        FROM differing d LEFT JOIN by_link l ON l.n = d.n WHERE d.kind <> 'line'
        UNION ALL
        SELECT 'line', change, object, core.labels(causes), CASE change
            WHEN 'changed' THEN details END, NULL, NULL, NULL,
            CASE WHEN change <> 'added' THEN before END, CASE WHEN change <> 'removed' THEN after END, geom
        FROM by_line
        UNION ALL
        SELECT 'toll group', change, object, core.labels(causes),
            CASE change WHEN 'changed' THEN core.in_words(before, after) END, NULL, NULL, NULL, before, after, NULL
        FROM core.toll_differences(year1, scenario1, year2, scenario2)
    ) found
    ORDER BY array_position('{link,transit link,node,line}', kind), a, b, n,
        CASE kind WHEN 'toll group' THEN split_part(object, ' ', 1)::integer END, object COLLATE "C"
$$;
COMMENT ON FUNCTION core.diff IS 'As net.diff. Drawing the lines is slow, and may be left out.';

CREATE FUNCTION net.diff(year1 integer, scenario1 text, year2 integer, scenario2 text) RETURNS TABLE (
    kind text, change text, object text, project text, details text, a integer, b integer, n integer, before jsonb,
    after jsonb, geom geometry
) LANGUAGE sql STABLE AS $$
    SELECT * FROM core.diff(year1, scenario1, year2, scenario2, true)
$$;
COMMENT ON FUNCTION net.diff(integer, text, integer, text) IS
    'The links, nodes, lines and toll groups that differ between two networks, each with the projects responsible.';
