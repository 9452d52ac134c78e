-- A project in terms that another database knows: node numbers and line names, and no keys.

CREATE FUNCTION core.project_phases(project text) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT f.id FROM core.phases_of((core.find_phase(project)).code) f)
$$;
COMMENT ON FUNCTION core.project_phases IS 'All the phases of a project, the earliest first.';

CREATE FUNCTION core.node_maker(n integer) RETURNS core.phase LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
BEGIN
    RETURN (
        SELECT f FROM (
            SELECT c.id, c.phase_id, c.import_id FROM store.node_change c WHERE c.n = n AND c.ended_by IS NULL
            UNION ALL
            SELECT h.id, h.phase_id, h.import_id FROM store.split t JOIN store.split_hold h ON h.split_id = t.id
            WHERE t.n = n AND h.ended_by IS NULL
            UNION ALL
            SELECT c.id, c.phase_id, c.import_id FROM store.road r JOIN store.link_change c ON c.road_id = r.id
            WHERE (r.a = n OR r.b = n) AND c.ended_by IS NULL
        ) use JOIN core.phase f ON f.id = use.phase_id LEFT JOIN store.import m ON m.id = use.import_id
        ORDER BY m.year NULLS LAST, use.id LIMIT 1);
END $$;
COMMENT ON FUNCTION core.node_maker IS 'The phase that first used a node. Null if none does.';

CREATE FUNCTION core.places_found(phase_id integer, nodes integer[]) RETURNS TABLE (n integer, x numeric, y numeric)
LANGUAGE sql STABLE AS $$
    SELECT d.n, coalesce(found.x, d.x), coalesce(found.y, d.y)
    FROM store.node d
    LEFT JOIN core.fold_nodes(core.histories_at('node', array_fill(phase_id, ARRAY[cardinality(nodes)]), nodes,
        false)) found ON found.n = d.n
    WHERE d.n = ANY (nodes)
$$;
COMMENT ON FUNCTION core.places_found IS 'Where these nodes are before a phase.';

CREATE FUNCTION core.found_by(phase_ids integer[])
RETURNS TABLE (change_id integer, was jsonb, pieces integer, route integer[], station jsonb)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    summed jsonb := core.profile('links', 'shared') || core.profile('links', 'point');
BEGIN
    RETURN QUERY
    WITH change AS MATERIALIZED (
        SELECT * FROM store.link_change c WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL
    ), piece AS MATERIALIZED (
        SELECT c.id, l.vals - CASE l.layer WHEN 'highway' THEN '{edgeid,linkid,netyear,projectid}'
            ELSE '{netyear,projectid,statement,keywords,columns,back_columns}' END::text[] AS vals
        FROM (SELECT core.histories_at('road', array_agg(phase_id), array_agg(road_id), false)
            FROM change) AS h (histories)
        CROSS JOIN core.fold_links(h.histories) l
        JOIN change c ON (core.standpoint(c.phase_id, c.road_id), c.forward) = (l.version, l.forward) AND c.lo < l.hi
            AND l.lo < c.hi
    ), whole AS (
        SELECT p.id, v.key, CASE
            WHEN summed ? v.key AND bool_and(jsonb_typeof(v.value) = 'number')
                THEN to_jsonb(sum(CASE WHEN jsonb_typeof(v.value) = 'number' THEN v.value::numeric END))
            WHEN count(DISTINCT v.value) = 1 THEN jsonb_agg(v.value) -> 0
            ELSE jsonb_agg(DISTINCT v.value ORDER BY v.value) END AS value
        FROM piece p, jsonb_each(p.vals) v GROUP BY p.id, v.key
    )
    SELECT p.id, coalesce(w.vals, '{}'), p.count::integer, NULL::integer[], NULL::jsonb
    FROM (SELECT id, count(*) FROM piece GROUP BY id) p
    LEFT JOIN (SELECT id, jsonb_object_agg(key, value) AS vals FROM whole GROUP BY id) w ON w.id = p.id;

    RETURN QUERY
    WITH change AS MATERIALIZED (
        SELECT * FROM store.node_change c WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL
    )
    SELECT c.id, core.attributes(d.vals) || core.carried_values(d.vals), NULL::integer, NULL::integer[],
        CASE WHEN d.vals ? '@station' THEN core.station_values(d.vals) END
    FROM (SELECT core.histories_at('node', array_agg(phase_id), array_agg(n), false) FROM change) AS h (histories)
    CROSS JOIN core.fold_nodes(h.histories) d JOIN change c ON core.standpoint(c.phase_id, c.n) = d.version;

    -- The splits that a line only passes are no change of its route.
    RETURN QUERY
    WITH change AS MATERIALIZED (
        SELECT * FROM store.line_change c WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL
    )
    SELECT c.id, l.vals, NULL::integer, ARRAY(
        SELECT u.n FROM unnest(l.nodes) WITH ORDINALITY AS u (n, i)
        WHERE u.n > 0 OR NOT EXISTS (
            SELECT FROM store.split t JOIN store.split_hold s ON s.split_id = t.id
            WHERE t.n = -u.n AND t.made_node AND s.ended_by IS NULL)
        ORDER BY u.i), NULL::jsonb
    FROM (SELECT core.histories_at('line', array_agg(phase_id), array_agg(line_id), false) FROM change) AS h (histories)
    CROSS JOIN core.fold_lines(h.histories) l JOIN change c ON core.standpoint(c.phase_id, c.line_id) = l.version;
END $$;
COMMENT ON FUNCTION core.found_by IS
    'What each change of these phases finds in the plan without their project. '
    'A change whose link or line is not there has no row.';

CREATE FUNCTION core.road_builder(road integer, way boolean, from_at numeric, to_at numeric, phase_ids integer[])
RETURNS core.phase
LANGUAGE sql STABLE AS $$
    SELECT f.* FROM store.link_change c JOIN core.phase f ON f.id = c.phase_id
    WHERE c.road_id = road AND c.forward = coalesce(way, c.forward) AND c.lo < to_at AND c.hi > from_at
        AND c.action = 'add' AND c.ended_by IS NULL
    ORDER BY f.id = ANY (phase_ids) DESC, f.year, c.id LIMIT 1
$$;
COMMENT ON FUNCTION core.road_builder IS
    'The phase that builds a stretch: one of these if any does, or else the earliest.';

CREATE FUNCTION core.project_link_changes(phase_ids integer[]) RETURNS TABLE (
    id integer, phase text, a integer, b integer, parallel smallint, action text, vals jsonb, reshapes boolean,
        shape jsonb, built boolean, needs text,
    kind text
) LANGUAGE sql STABLE AS $$
    SELECT c.id, f.name, t.n, u.n, CASE r.layer WHEN 'transit' THEN nullif(nullif(r.parallel, 0), 1)
        ELSE CASE WHEN (SELECT count(*) FROM core.stretches(t.n, u.n)) > 1 THEN r.parallel END END, c.action,
        CASE WHEN c.import_id IS NOT NULL AND c.vals -> 'netyear' <> 'null'
            THEN c.vals || jsonb_build_object('netyear', f.year) ELSE c.vals END,
        c.reshapes, (SELECT jsonb_agg(jsonb_build_array(ST_X(p.geom), ST_Y(p.geom)) ORDER BY p.path)
            FROM ST_DumpPoints(c.shape) p),
        builder.id IS NOT NULL, CASE WHEN builder.project_id <> f.project_id
            AND NOT builder.is_base THEN builder.code END,
        CASE WHEN r.layer = 'highway' THEN 'road' WHEN r.parallel % 3 = 0 THEN 'track' ELSE 'access' END
    FROM store.link_change c
    JOIN core.phase f ON f.id = c.phase_id
    JOIN store.road r ON r.id = c.road_id
    CROSS JOIN LATERAL (SELECT n FROM core.position
        WHERE road_id = r.id AND fraction = CASE WHEN c.forward THEN c.lo ELSE c.hi END LIMIT 1) t
    CROSS JOIN LATERAL (SELECT n FROM core.position
        WHERE road_id = r.id AND fraction = CASE WHEN c.forward THEN c.hi ELSE c.lo END LIMIT 1) u
    CROSS JOIN core.road_builder(r.id, c.forward, c.lo, c.hi, phase_ids) builder
    WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL
    ORDER BY c.id
$$;
COMMENT ON FUNCTION core.project_link_changes IS
    'These phases'' link changes by A and B, each with the other project that builds its link.';

CREATE FUNCTION core.project_splits(phase_ids integer[]) RETURNS TABLE (
    phase text, a integer, b integer, parallel smallint, at numeric, n integer, crossing boolean, implied boolean,
        built boolean, needs text
) LANGUAGE sql STABLE AS $$
    SELECT f.name, r.a, r.b, CASE WHEN (SELECT count(*) FROM core.stretches(r.a, r.b)) > 1 THEN r.parallel END,
        t.fraction, t.n, NOT t.made_node,
        held.implied, builder.id IS NOT NULL, CASE WHEN builder.project_id <> f.project_id
            AND NOT builder.is_base THEN builder.code END
    FROM (
        SELECT phase_id, split_id, bool_and(for_change IS NOT NULL) AS implied FROM store.split_hold
        WHERE phase_id = ANY (phase_ids) AND ended_by IS NULL AND NOT lets_go GROUP BY phase_id, split_id) held
    JOIN core.phase f ON f.id = held.phase_id
    JOIN store.split t ON t.id = held.split_id
    JOIN store.road r ON r.id = t.road_id
    CROSS JOIN core.road_builder(r.id, NULL, 0, 1, phase_ids) builder
    ORDER BY t.id, f.name
$$;
COMMENT ON FUNCTION core.project_splits IS
    'The splits that these phases hold. An implied one is held only for the sake of a change.';

CREATE FUNCTION core.project_node_changes(phase_ids integer[]) RETURNS TABLE (
    id integer, phase text, n integer, action text, transit boolean, label text, x numeric, y numeric, vals jsonb
) LANGUAGE sql STABLE AS $$
    SELECT c.id, f.name, c.n, CASE WHEN c.presence IS NULL THEN 'set' WHEN c.presence = 'linked' THEN 'retire'
        ELSE 'add' END,
        (c.presence = 'transit') IS TRUE, CASE WHEN c.vals ? '@label' THEN coalesce(c.vals ->> '@label', '') END, c.x,
            c.y, core.attributes(c.vals) || core.carried_values(c.vals)
    FROM store.node_change c JOIN store.phase f ON f.id = c.phase_id
    WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL
        AND (c.presence IS NOT NULL OR c.moves OR c.vals = '{}'
            OR c.vals - '@station' <> core.station_keys(core.station_values(c.vals)))
    ORDER BY c.id
$$;
COMMENT ON FUNCTION core.project_node_changes IS 'What these phases say of nodes, apart from their stations.';

CREATE FUNCTION core.project_line_changes(phase_ids integer[]) RETURNS TABLE (
    id integer, phase text, name text, period text, action text, vals jsonb, nodes integer[], node_keywords jsonb,
    from_node integer, from_visit integer, to_node integer, to_visit integer, built boolean, needs text
) LANGUAGE sql STABLE AS $$
    SELECT c.id, f.name, l.name, l.period, c.action, c.vals, c.nodes, core.by_position(c.node_keywords),
        c.from_node, c.from_visit, c.to_node, c.to_visit,
        builder.id IS NOT NULL, CASE WHEN builder.project_id <> f.project_id
            AND builder.origin <> 'year' THEN builder.code END
    FROM store.line_change c
    JOIN core.phase f ON f.id = c.phase_id
    JOIN store.line l ON l.id = c.line_id
    LEFT JOIN LATERAL (
        SELECT p.* FROM store.line_change o JOIN core.phase p ON p.id = o.phase_id
        WHERE o.line_id = l.id AND o.action = 'add' AND o.ended_by IS NULL
        ORDER BY p.id = ANY (phase_ids) DESC, p.year, o.id LIMIT 1) builder ON true
    WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL
    ORDER BY c.id
$$;
COMMENT ON FUNCTION core.project_line_changes IS
    'These phases'' line changes by name and period, each with the other project that adds its line.';

CREATE FUNCTION core.unsendable(phase_ids integer[]) RETURNS text[] LANGUAGE sql STABLE AS $$
    -- This names what a file holds, so that a new kind of change is refused until it has a place there.
    WITH node AS (
        SELECT * FROM store.node_change WHERE phase_id = ANY (phase_ids) AND ended_by IS NULL
    ), valued AS (
        SELECT 'node' AS kind, vals - '{@station,@label}'::text[] - CASE WHEN (presence, vals -> '@xy') = ('transit',
            '{}') THEN '@xy' ELSE '' END AS vals FROM node
        UNION ALL SELECT 'link', vals FROM store.link_change WHERE phase_id = ANY (phase_ids) AND ended_by IS NULL
        UNION ALL SELECT 'line', vals FROM store.line_change WHERE phase_id = ANY (phase_ids) AND ended_by IS NULL
    )
    SELECT ARRAY(
        SELECT format('a change of the kind "%s"', c.kind) FROM core.change c
        WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL
            AND c.kind NOT IN ('link', 'split', 'node', 'line', 'detour', 'toll')
        UNION
        SELECT format('a %s''s "%s"', v.kind, key) FROM valued v, jsonb_object_keys(v.vals) AS key
        WHERE key LIKE '@%' AND NOT (v.kind = 'node' AND (key LIKE '@station.%' OR core.carried_values(v.vals) ? key))
        UNION
        SELECT format('what an import says of node %s', n) FROM node
        WHERE presence NOT IN ('listed', 'linked', 'transit') OR presence = 'transit' AND NOT vals ? '@xy' OR moves
            AND x IS NULL
        UNION
        SELECT format('the %s at node %s', CASE WHEN h.lets_go THEN 'joining of links'
            ELSE 'split of a transit link' END, t.n)
        FROM store.split_hold h JOIN store.split t ON t.id = h.split_id JOIN store.road r ON r.id = t.road_id
        WHERE h.phase_id = ANY (phase_ids) AND h.ended_by IS NULL AND (h.lets_go OR r.layer <> 'highway')
        ORDER BY 1)
$$;
COMMENT ON FUNCTION core.unsendable IS 'Whatever these phases change that a project file has no place for.';
