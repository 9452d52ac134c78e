-- What a project does, and what it needs. Needs are inferred, never declared.

CREATE VIEW core.builder AS
SELECT c.id, c.phase_id, c.road_id, c.forward, c.lo, c.hi FROM store.link_change c
WHERE c.action = 'add' AND c.ended_by IS NULL AND c.phase_id <> (SELECT (core.base()).id) AND NOT EXISTS (
    SELECT FROM store.link_change old
    WHERE (old.road_id, old.forward) = (c.road_id, c.forward) AND old.lo < c.hi AND old.hi > c.lo AND old.action = 'add'
        AND old.ended_by IS NULL AND old.phase_id = (SELECT (core.base()).id));
COMMENT ON VIEW core.builder IS 'The changes that build links which the base lacks.';

CREATE VIEW core.need AS
SELECT c.phase_id, k.phase_id AS needed_id, k.id AS change_id, 'changes' AS how
FROM store.link_change c JOIN core.builder k ON (k.road_id, k.forward) = (c.road_id, c.forward) AND k.lo < c.hi
    AND k.hi > c.lo
WHERE c.action <> 'add' AND c.ended_by IS NULL
UNION ALL
SELECT h.phase_id, k.phase_id, k.id, 'splits'
FROM store.split_hold h JOIN store.split t ON t.id = h.split_id
JOIN core.builder k ON k.road_id = t.road_id AND k.lo < t.fraction AND k.hi > t.fraction
WHERE h.ended_by IS NULL AND NOT h.lets_go
UNION ALL
SELECT c.phase_id, k.phase_id, k.id, 'runs a line on'
FROM core.builder k
JOIN store.line_change c ON c.touches @> ARRAY[core.node_on(k.road_id, k.lo), core.node_on(k.road_id, k.hi)]
    AND c.ended_by IS NULL,
    core.unsigned(c.from_node || c.nodes || c.to_node) AS run
WHERE EXISTS (
    SELECT FROM unnest(run, run[2:]) AS hop (a, b) JOIN core.position t ON t.n = hop.a
    JOIN core.position u ON u.n = hop.b
    WHERE t.road_id = k.road_id AND u.road_id = k.road_id)
UNION ALL
SELECT d.phase_id, k.phase_id, k.id, 'sends lines along'
FROM store.detour d JOIN core.builder k ON k.road_id = ANY (d.roads) AND k.road_id <> ALL (d.run_roads)
WHERE d.ended_by IS NULL
UNION ALL
SELECT c.phase_id, k.phase_id, k.id, 'changes'
FROM store.line_change c JOIN store.line_change k ON k.line_id = c.line_id AND k.action = 'add' AND k.ended_by IS NULL
WHERE c.action <> 'add' AND c.ended_by IS NULL
UNION ALL
SELECT c.phase_id, k.phase_id, k.id, 'changes'
FROM store.node_change c JOIN store.node_change k ON k.n = c.n AND k.presence = 'listed' AND k.ended_by IS NULL
    AND k.import_id IS NULL
WHERE c.presence IS DISTINCT FROM 'listed' AND c.ended_by IS NULL
UNION ALL
SELECT c.phase_id, k.phase_id, k.id, 'changes'
FROM store.toll_change c JOIN store.toll_change k ON k.tollgrp = c.tollgrp AND k.period IS NULL AND k.action = 'add'
WHERE c.action <> 'add' AND c.ended_by IS NULL AND k.ended_by IS NULL
UNION ALL
SELECT c.phase_id, k.phase_id, k.id, 'joins a link to'
FROM store.node_change k JOIN core.position p ON p.n = k.n
JOIN store.link_change c ON c.road_id = p.road_id AND p.fraction IN (c.lo, c.hi)
WHERE k.presence = 'listed' AND k.ended_by IS NULL AND k.import_id IS NULL AND c.action = 'add' AND c.ended_by IS NULL;
COMMENT ON VIEW core.need IS 'Where one phase changes or uses what another makes.';

CREATE VIEW net.dependency AS
SELECT f.label AS project, g.label AS needs,
    format('%s %s', n.how, core.listing(array_agg(DISTINCT c.kind || ' ' || c.object), 4)) AS why
FROM core.need n
JOIN core.phase f ON f.id = n.phase_id
JOIN core.phase g ON g.id = n.needed_id AND g.project_id <> f.project_id AND NOT g.is_base
CROSS JOIN LATERAL (SELECT d.kind, d.object FROM core.described_change d WHERE d.id = n.change_id LIMIT 1) c
GROUP BY f.label, g.label, n.how;
COMMENT ON VIEW net.dependency IS
    'Which projects need which, and why. Every project needs the base, which is not listed.';

CREATE FUNCTION net.project_changes(project text)
RETURNS TABLE (phase text, kind text, object text, action text, vals jsonb, edit integer)
LANGUAGE sql STABLE AS $$
    SELECT f.label, c.kind, c.object, c.action, c.vals, c.edit_id
    FROM core.phases_of(project) f, LATERAL (SELECT * FROM core.described_change d
        WHERE d.phase_id = f.id AND d.ended_by IS NULL OFFSET 0) c
    ORDER BY f.year, c.id
$$;
COMMENT ON FUNCTION net.project_changes IS 'What a project changes, in the order in which it applies.';

CREATE FUNCTION core.lane_miles(histories core.history[]) RETURNS numeric LANGUAGE plpgsql STABLE AS $$
DECLARE
    rule core.lane_rule := core.lane_rule_of(core.profile(VARIADIC '{}'),
        (SELECT p FROM net.period p WHERE p.number = 1));
BEGIN
    RETURN (
        SELECT coalesce(sum(core.link_lane_miles(l.vals, rule)), 0) FROM core.fold_links(histories) l
        WHERE l.layer = 'highway' AND core.carries_traffic(l.vals, rule));
END $$;
COMMENT ON FUNCTION core.lane_miles IS
    'The lane-miles of these roads in the first period, without connectors and links closed to traffic.';

CREATE FUNCTION net.lane_miles_added(project text) RETURNS numeric
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    phases integer[] := ARRAY(SELECT f.id FROM core.phases_of(project) f);
    last_year integer := (SELECT max(f.year) FROM core.phases_of(project) f);
    roads integer[] := ARRAY(SELECT DISTINCT c.road_id FROM store.link_change c
        WHERE c.phase_id = ANY (phases) AND c.ended_by IS NULL);
BEGIN
    RETURN (
        WITH step AS (
            SELECT i.subject, i.change_id, f.year, coalesce(s.rank, '~') AS rank, f.id = ANY (phases) AS own
            FROM core.influences('road', roads) i
            JOIN core.phase f ON f.id = i.phase_id
            LEFT JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (f.id, core.plan())
            WHERE i.ended_by IS NULL AND (f.id = ANY (phases) OR s.year <= last_year)
        )
        SELECT round(sum(sign * core.lane_miles(ARRAY(
            SELECT (subject, md5(subject::text)::uuid, array_agg(change_id ORDER BY year, rank COLLATE "C", change_id),
                array_agg(year ORDER BY year))::core.history
            FROM step WHERE sign = 1 OR NOT own GROUP BY subject))), 2)
        FROM (VALUES (1), (-1)) AS with_and_without (sign));
END $$;
COMMENT ON FUNCTION net.lane_miles_added IS
    'The plan''s lane-miles with a project less those without it, in the year in which it is complete.';
