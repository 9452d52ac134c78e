-- Who changed what, when and why.

CREATE FUNCTION core.node_on(road integer, fraction numeric) RETURNS integer LANGUAGE sql STABLE AS $$
    SELECT min(p.n) FROM core.position p WHERE p.road_id = road AND p.fraction = node_on.fraction
$$;
COMMENT ON FUNCTION core.node_on IS 'The node at a position of a road.';

CREATE VIEW core.described_change AS
SELECT c.id, c.edit_id, c.phase_id, c.ended_by, c.import_id, 'link' AS kind, c.road_id AS subject,
    format('%s-%s', core.node_on(c.road_id, CASE WHEN c.forward THEN c.lo ELSE c.hi END),
        core.node_on(c.road_id, CASE WHEN c.forward THEN c.hi ELSE c.lo END)) AS object,
    CASE WHEN c.action = 'set' AND c.reshapes THEN 'reshape' ELSE c.action END AS action, c.vals
FROM store.link_change c
UNION ALL
SELECT c.id, c.edit_id, c.phase_id, c.ended_by, c.import_id, 'link', t.road_id,
    CASE WHEN way.back THEN format('%s-%s', r.b, r.a) ELSE format('%s-%s', r.a, r.b) END,
    CASE WHEN c.lets_go THEN 'join' ELSE 'split' END,
    jsonb_build_object('node', t.n,
        'at', trim_scale(round(CASE WHEN way.back THEN 1 - t.fraction ELSE t.fraction END, 4)))
FROM store.split_hold c JOIN store.split t ON t.id = c.split_id JOIN store.road r ON r.id = t.road_id,
    -- A one-way road is named in the direction that it runs.
    LATERAL (SELECT NOT bool_or(k.forward) FROM store.link_change k WHERE k.road_id = r.id AND k.id < c.id) way (back)
WHERE c.for_change IS NULL
UNION ALL
SELECT c.id, c.edit_id, c.phase_id, c.ended_by, c.import_id, 'node', c.n, c.n::text,
    CASE WHEN c.presence = 'linked' AND c.import_id IS NULL THEN 'retire'
        WHEN c.presence IN ('listed', 'transit') THEN 'add'
        WHEN c.moves THEN 'move' ELSE 'set' END,
    core.as_shown(c.vals) || CASE WHEN c.moves THEN jsonb_build_object('x', c.x, 'y', c.y)
        WHEN c.presence IN ('listed', 'transit') THEN jsonb_build_object('x', d.x, 'y', d.y) ELSE '{}' END
FROM store.node_change c JOIN store.node d ON d.n = c.n
UNION ALL
SELECT c.id, c.edit_id, c.phase_id, c.ended_by, c.import_id, 'line', c.line_id, format('%s (%s)', l.name, l.period),
    CASE WHEN c.action = 'set' AND c.nodes IS NOT NULL THEN 'reroute' ELSE c.action END,
    c.vals || jsonb_strip_nulls(jsonb_build_object('nodes', c.nodes,
        'after', CASE WHEN c.to_visit IS DISTINCT FROM 0 THEN c.from_node END, 'before', CASE WHEN c.to_visit > 0
            THEN c.to_node END))
FROM store.line_change c JOIN store.line l ON l.id = c.line_id
UNION ALL
SELECT c.id, c.edit_id, c.phase_id, c.ended_by, c.import_id, 'detour', c.id, array_to_string(c.run, '-'), 'add',
    jsonb_strip_nulls(jsonb_build_object('instead', c.instead, 'two_way', c.two_way, 'periods', c.periods))
FROM store.detour c
UNION ALL
SELECT c.id, c.edit_id, c.phase_id, c.ended_by, c.import_id, 'toll group', c.tollgrp,
    core.toll_name(c.tollgrp, c.period), c.action, c.vals
FROM store.toll_change c;
COMMENT ON VIEW core.described_change IS 'Changes of links, nodes and lines, in a coder''s terms.';

CREATE VIEW core.described_row AS
SELECT r.id, r.edit_id, CASE r.table_name WHEN 'phase' THEN (v.row ->> 'id')::integer
    WHEN 'scenario_year' THEN (v.row ->> 'phase_id')::integer END AS phase_id,
    coalesce(CASE r.table_name WHEN 'project' THEN v.row ->> 'id' END, v.row ->> 'project_id')::integer AS project_id,
    CASE WHEN r.table_name = 'phase' THEN 'project' WHEN r.table_name LIKE 'scenario%' THEN 'scenario'
        WHEN r.table_name = 'setting' THEN CASE WHEN r.before -> 'profile' = r.after -> 'profile' THEN 'base year'
            ELSE 'profile' END
        WHEN r.table_name = 'land_use' THEN 'land-use row'
        WHEN r.table_name = 'attribute' THEN 'column' ELSE replace(r.table_name, '_', ' ') END AS kind,
    CASE WHEN r.table_name = 'phase' THEN (SELECT f.label FROM core.phase f WHERE f.id = (v.row ->> 'id')::integer)
        WHEN v.row ? 'scenario_id' THEN (SELECT c.name FROM store.scenario c
            WHERE c.id = (v.row ->> 'scenario_id')::integer)
        ELSE coalesce(v.row ->> 'code', v.row ->> 'name', v.row ->> 'login', v.row ->> 'taz', v.row ->> 'jur',
            v.row ->> 'screen') END AS object,
    CASE WHEN r.table_name LIKE 'scenario\_%' THEN 'set'
        WHEN r.before IS NULL THEN 'add' WHEN r.after IS NULL OR (r.after -> 'dropped')::boolean THEN 'drop'
            ELSE 'set' END AS action,
    CASE WHEN r.after IS NULL THEN '{}' WHEN r.table_name = 'scenario_project' THEN r.after
        WHEN r.before IS NULL THEN (SELECT jsonb_object_agg(key, value) FROM jsonb_each(r.after)
            WHERE value NOT IN ('null', 'false'))
        ELSE core.differences(r.before, r.after) END
        - '{id,code,name,origin,dropped,project_id,phase_id,scenario_id,parent_id,geom,profile,facts,content}'::text[]
        AS vals
FROM store.row_change r, LATERAL (SELECT coalesce(r.after, r.before)) AS v (row)
WHERE r.table_name NOT IN ('revived', 'gtfs_coding')
    AND (r.table_name <> 'gtfs_tie' OR v.row ->> 'basis' = 'coder'
        AND core.differences(r.before, r.after) ? 'stops' IS NOT TRUE);
COMMENT ON VIEW core.described_row IS 'Changes of projects, scenarios and plain tables, in a coder''s terms.';

CREATE FUNCTION core.toll_summary(action text, changes bigint[]) RETURNS text LANGUAGE sql STABLE AS $$
    WITH done AS (SELECT * FROM store.toll_change c WHERE c.id = ANY (changes))
    SELECT format('%s toll group%s %s', toll_summary.action, CASE WHEN count(DISTINCT tollgrp) > 1 THEN 's' END,
            core.listing(array_agg(DISTINCT tollgrp ORDER BY tollgrp)::text[], 8))
        || CASE WHEN toll_summary.action = 'set' THEN format(' (%s)', core.listing(ARRAY(
            SELECT coalesce(d.period || ' factors', key) FROM done d, jsonb_object_keys(d.vals) AS key
            GROUP BY 1 ORDER BY bool_or(d.period IS NOT NULL), 1), 8)) ELSE '' END
    FROM done
$$;
COMMENT ON FUNCTION core.toll_summary IS 'Several changes of toll groups, for the log: which groups, and what was set.';

CREATE VIEW net.log AS
SELECT e.id AS edit, e.at, e.author,
    ARRAY(SELECT f.label FROM core.phase f
        WHERE f.id IN (SELECT c.phase_id FROM core.change c WHERE c.edit_id = e.id
            UNION SELECT c.phase_id FROM core.change c WHERE c.ended_by = e.id
            UNION SELECT r.phase_id FROM core.described_row r WHERE r.edit_id = e.id) ORDER BY f.label) AS projects,
    coalesce('undo edit ' || e.undoes, (SELECT 'release ' || string_agg(r.name, ', ') FROM store.release r
        WHERE r.edit_id = e.id),
        (SELECT 'import ' || core.listing(array_agg(m.source ORDER BY m.id), 1) FROM store.import m
            WHERE m.edit_id = e.id),
        core.listing(ARRAY(
            SELECT CASE WHEN count(DISTINCT object) > 2 AND kind = 'toll group'
                    THEN core.toll_summary(action, array_agg(id))
                WHEN count(DISTINCT object) > 2 THEN format('%s %s %ss', action, count(DISTINCT object), kind)
                ELSE concat_ws(' ', action, kind, string_agg(DISTINCT object, ' and ')) END
            FROM (
                SELECT 0 AS part, r.id, r.kind, r.action, r.object FROM core.described_row r WHERE r.edit_id = e.id
                UNION ALL SELECT 1, c.id, c.kind, c.action, c.object FROM core.described_change c WHERE c.edit_id = e.id
                UNION ALL SELECT 2, c.id, c.kind, 'delete', c.object FROM core.described_change c
                WHERE c.ended_by = e.id
            ) done
            GROUP BY action, kind ORDER BY min(part), min(id)), 6)) AS what,
    e.message, e.command, e.undone_by
FROM store.edit e
ORDER BY e.id DESC;
COMMENT ON VIEW net.log IS 'Every edit, newest first.';

CREATE VIEW core.event AS
SELECT c.id AS change_id, c.phase_id, c.subject, c.import_id, event.edit_id, c.kind, c.object,
    event.prefix || c.action AS action, c.vals
FROM core.described_change c, LATERAL (VALUES (c.edit_id, ''), (c.ended_by, 'take back ')) AS event (edit_id, prefix)
WHERE event.edit_id IS NOT NULL;
COMMENT ON VIEW core.event IS 'Each change when it was made, and again when it was undone or deleted.';

CREATE FUNCTION net.history(
    project text DEFAULT NULL, a integer DEFAULT NULL, b integer DEFAULT NULL, n integer DEFAULT NULL,
        line text DEFAULT NULL, edit_id integer DEFAULT NULL
) RETURNS TABLE (edit integer, at timestamptz, author text, in_project text, kind text, object text, action text,
    vals jsonb, message text)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_variable
DECLARE
    projects integer[] := ARRAY(SELECT f.project_id FROM core.phase f
        WHERE lower(project) IN (lower(f.code), lower(f.label)));
    phases integer[] := ARRAY(SELECT f.id FROM core.phase f WHERE lower(project) IN (lower(f.code), lower(f.label)));
    chosen integer[];
BEGIN
    IF project IS NOT NULL AND projects = '{}' THEN
        PERFORM core.find_phase(project);
    ELSIF edit_id IS NOT NULL AND NOT EXISTS (SELECT FROM store.edit e WHERE e.id = edit_id) THEN
        PERFORM core.refuse(format('There is no edit %s.', edit_id), 'Run "netdb log" to see the numbers.');
    END IF;
    IF coalesce(a, b, n) IS NOT NULL OR line IS NOT NULL THEN
        chosen := ARRAY(
            WITH stretch AS (
                SELECT t.road_id, t.fraction < u.fraction AS forward, least(t.fraction, u.fraction) AS lo,
                    greatest(t.fraction, u.fraction) AS hi
                FROM core.position t JOIN core.position u ON u.road_id = t.road_id AND u.n = b WHERE t.n = a
            )
            SELECT c.id FROM stretch s JOIN store.link_change c ON (c.road_id, c.forward) = (s.road_id, s.forward)
                AND c.lo < s.hi AND c.hi > s.lo
            UNION SELECT h.id FROM stretch s JOIN store.split t ON t.road_id = s.road_id
                AND t.fraction BETWEEN s.lo AND s.hi
                JOIN store.split_hold h ON h.split_id = t.id
            UNION SELECT c.id FROM store.node_change c WHERE c.n = n
            UNION SELECT h.id FROM store.split t JOIN store.split_hold h ON h.split_id = t.id WHERE t.n = n
            UNION SELECT c.id FROM store.line l JOIN store.line_change c ON c.line_id = l.id WHERE l.name = line);
        IF chosen = '{}' THEN
            PERFORM core.refuse(format('No year has had %s.',
                coalesce('link ' || a || '-' || b, 'node ' || n, 'line "' || line || '"')), 'Check the spelling.');
        END IF;
    END IF;
    RETURN QUERY
    SELECT e.id, e.at, e.author, done.label, done.kind, done.object, done.action, done.vals, e.message
    FROM (
        SELECT 1 AS part, v.change_id, v.edit_id, f.label, v.kind, v.object, v.action, v.vals
        FROM core.event v JOIN core.phase f ON f.id = v.phase_id
        WHERE (chosen IS NULL OR v.change_id = ANY (chosen)) AND (project IS NULL OR v.phase_id = ANY (phases))
            -- An imported year is one row, unless one link, node or line is asked for.
            AND (chosen IS NOT NULL OR v.import_id IS NULL OR f.origin <> 'year')
        UNION ALL
        SELECT 1, m.id, m.edit_id, f.label, m.layer, m.source, 'import', jsonb_build_object('year', m.year)
        FROM store.import m JOIN core.phase f ON f.id = m.phase_id
        WHERE chosen IS NULL AND (project IS NULL OR m.phase_id = ANY (phases))
        UNION ALL
        SELECT 0, r.id, r.edit_id, coalesce((SELECT f.label FROM core.phase f WHERE f.id = r.phase_id), (
            SELECT p.code FROM store.project p WHERE p.id = r.project_id)),
            r.kind, r.object, r.action, r.vals
        FROM core.described_row r
        WHERE chosen IS NULL AND (project IS NULL OR r.phase_id = ANY (phases) OR r.phase_id IS NULL
            AND r.project_id = ANY (projects))
    ) done
    JOIN store.edit e ON e.id = done.edit_id
    WHERE edit_id IS NULL OR done.edit_id = edit_id
    ORDER BY e.id DESC, done.part, done.change_id;
END $$;
COMMENT ON FUNCTION net.history IS
    'Change by change, newest first: the history of a project, a link A-B, a node, a line or one edit.';
