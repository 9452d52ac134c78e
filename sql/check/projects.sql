-- Rules about how a network's projects fit together.

CREATE VIEW core.statement AS
SELECT 'road' AS kind, road_id AS subject, forward, numrange(lo, hi) AS stretch, id, phase_id, ended_by, action,
    CASE WHEN reshapes THEN vals || jsonb_build_object('@shape', md5(ST_AsBinary(shape))) ELSE vals END AS vals
FROM store.link_change
UNION ALL
SELECT 'node', n, true, numrange(0, 1), id, phase_id, ended_by,
    CASE WHEN vals @> '{"@station": true}' THEN 'add' WHEN presence IS NULL THEN 'set'
        WHEN presence IN ('listed', 'transit') THEN 'add' ELSE 'retire' END,
    CASE WHEN moves THEN vals || jsonb_build_object('@place', ARRAY[x, y]) ELSE vals END - '{@xy,@label}'::text[]
FROM store.node_change
UNION ALL
SELECT 'line', line_id, true, numrange(0, 1), id, phase_id, ended_by, action,
    CASE WHEN nodes IS NOT NULL AND from_node IS NULL
        AND to_node IS NULL THEN vals || jsonb_build_object('@route', md5(nodes::text)) ELSE vals END
FROM store.line_change;
COMMENT ON VIEW core.statement IS
    'Changes of links, nodes and lines in one form. A node or line is a stretch from 0 to 1; '
    'a shape, place or route is a value.';

CREATE TYPE core.step AS (
    kind text, subject integer, forward boolean, stretch numrange, action text, vals jsonb,
    turn bigint, phase_id integer, project text, year integer);

CREATE FUNCTION core.steps(year integer, scenario text) RETURNS SETOF core.step
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET work_mem = '64MB'
SET jit = off AS $$
DECLARE
    chosen integer := core.network(year, scenario);
BEGIN
    RETURN QUERY
    WITH history AS MATERIALIZED (
        SELECT s.kind, s.subject, unnest(s.changes) AS id, generate_series(1::bigint, cardinality(s.changes)) AS turn
        FROM cache.span s WHERE s.scenario_id = chosen AND s.from_year <= steps.year AND steps.year < s.to_year
    )
    SELECT c.kind, c.subject, c.forward, c.stretch, c.action, c.vals, h.turn, c.phase_id, d.project, d.year
    FROM history h
    JOIN core.statement c ON (c.id, c.kind) = (h.id, h.kind)
    JOIN store.schedule d ON (d.phase_id, d.scenario_id) = (c.phase_id, chosen)
    UNION ALL
    SELECT h.kind, h.subject, NULL, numrange(t.fraction, t.fraction, '[]'), 'split', '{}', h.turn, c.phase_id,
        d.project, d.year
    FROM history h
    JOIN store.split_hold c ON c.id = h.id AND h.kind = 'road' AND c.for_change IS NULL AND NOT c.lets_go
    JOIN store.split t ON t.id = c.split_id
    JOIN store.schedule d ON (d.phase_id, d.scenario_id) = (c.phase_id, chosen);
END $$;
COMMENT ON FUNCTION core.steps IS 'A network''s changes, in turn, of each subject that more than the base bears on.';

CREATE FUNCTION core.finding(step core.step, message text) RETURNS core.finding LANGUAGE plpgsql STABLE AS $$
DECLARE
    line store.line;
    ends integer[];
BEGIN
    IF step.kind = 'node' THEN
        RETURN ('node ' || step.subject, message);
    ELSIF step.kind = 'line' THEN
        SELECT * INTO line FROM store.line l WHERE l.id = step.subject;
        RETURN ('line ' || line.name, format('Period %s: %s', line.period, message));
    END IF;
    ends := ARRAY(
        SELECT min(p.n) FROM core.position p
        WHERE p.road_id = step.subject
            AND CASE step.action WHEN 'split' THEN p.split_id IS NULL
                ELSE p.fraction IN (lower(step.stretch), upper(step.stretch)) END
        GROUP BY p.fraction ORDER BY CASE WHEN NOT step.forward THEN -p.fraction ELSE p.fraction END);
    RETURN (format('link %s-%s', ends[1], ends[2]), message);
END $$;
COMMENT ON FUNCTION core.finding IS 'A finding about the link, node or line that a change is of.';

CREATE FUNCTION core.builders(step core.step, scenario store.scenario) RETURNS TABLE (project text, year integer)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH building AS (
        SELECT c.id, c.phase_id, c.ended_by FROM core.statement c
        WHERE (c.kind, c.subject, c.action) = (step.kind, step.subject, 'add') AND c.stretch && step.stretch
            AND c.forward = coalesce(step.forward, c.forward)
        -- A node also comes with a split or a link.
        UNION ALL
        SELECT h.id, h.phase_id, h.ended_by FROM store.split t JOIN store.split_hold h ON h.split_id = t.id
        WHERE step.kind = 'node' AND t.n = step.subject
        UNION ALL
        SELECT c.id, c.phase_id, c.ended_by FROM store.road r
        JOIN store.link_change c ON c.road_id = r.id AND c.action = 'add'
        WHERE step.kind = 'node' AND (r.a = step.subject OR r.b = step.subject)
    )
    SELECT DISTINCT coalesce(d.project, f.label), d.year
    FROM building b
    JOIN core.phase f ON f.id = b.phase_id
    LEFT JOIN store.schedule d ON (d.phase_id, d.scenario_id) = (b.phase_id, scenario.id)
    WHERE coalesce((SELECT r.changes @> b.id FROM store.release r WHERE r.id = scenario.release_id),
        b.ended_by IS NULL);
END $$;
COMMENT ON FUNCTION core.builders IS
    'The projects that build what a change is of, with their years in a scenario, or null if it lacks them.';

CREATE FUNCTION core.waiting_changes(steps core.step[], year integer, scenario text) RETURNS SETOF core.finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET jit = off AS $$
DECLARE
    chosen store.scenario := core.find_scenario(scenario);
    waiting core.step[];
BEGIN
    WITH built AS (
        SELECT s.kind, s.subject, range_agg(s.stretch) FILTER (WHERE s.forward) AS forward,
            range_agg(s.stretch) FILTER (WHERE NOT s.forward) AS backward, range_agg(s.stretch) AS either
        FROM unnest(steps) s WHERE s.action = 'add' GROUP BY s.kind, s.subject
    )
    SELECT array_agg((s.kind, s.subject, s.forward, coalesce(range_merge(nummultirange(s.stretch) - w.part), s.stretch),
        s.action, s.vals, s.turn, s.phase_id, s.project, s.year)::core.step)
    INTO waiting
    FROM unnest(steps) s LEFT JOIN built b ON (b.kind, b.subject) = (s.kind, s.subject),
        LATERAL (SELECT CASE s.forward WHEN true THEN b.forward WHEN false THEN b.backward
            ELSE b.either END) AS w (part)
    WHERE s.action <> 'add' AND NOT coalesce(w.part @> s.stretch, false) AND (s.kind <> 'node' OR s.action = 'set');

    RETURN QUERY
    SELECT DISTINCT f.*
    FROM unnest(waiting) s,
        LATERAL (
            SELECT min(b.year) AS opens, string_agg(CASE WHEN b.year IS NULL
                THEN format('"%s", which scenario "%s" lacks', b.project, chosen.name)
                ELSE format('"%s", which opens in %s', b.project, b.year) END, ', or '
                    ORDER BY b.year, b.project) AS names
            FROM core.builders(s, chosen) b) builder,
        core.finding(s, format('Project "%s" (%s) %s it, but waits for %s.', s.project, s.year,
            CASE s.action WHEN 'set' THEN 'changes' ELSE s.action || 's' END,
            coalesce('its builder, project ' || builder.names, 'a project that builds it: there is none'))) f
    WHERE s.kind <> 'node' OR NOT coalesce(builder.opens <= waiting_changes.year, false)
    ORDER BY 1, 2;
END $$;
COMMENT ON FUNCTION core.waiting_changes IS
    'Changes of a link, node or line whose builder the scenario lacks, or opens later.';

CREATE FUNCTION core.idle_changes(steps core.step[]) RETURNS SETOF core.finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET jit = off AS $$
BEGIN
    RETURN QUERY
    WITH story AS (
        SELECT array_agg(s) AS steps FROM unnest(steps) s
        WHERE s.kind <> 'node' AND (s.kind, s.subject) IN (
            SELECT r.kind, r.subject FROM unnest(steps) r WHERE r.action = 'retire')
        GROUP BY s.kind, s.subject, s.forward
    ), idle AS (
        SELECT s, format('Project "%s" (%s) changes it, but project "%s" has retired it in %s.', s.project, s.year,
            r.project, r.year) AS message
        FROM story t, unnest(t.steps) s, unnest(t.steps) r
        WHERE (s.action, r.action) = ('set', 'retire') AND r.year <= s.year AND r.phase_id <> s.phase_id
            AND r.stretch && s.stretch
            AND s.project <> 'base'
            AND EXISTS (SELECT FROM unnest(t.steps) b WHERE b.action = 'add' AND b.turn < r.turn
                AND b.stretch && r.stretch)
            AND NOT coalesce((
                SELECT range_agg(b.stretch) FROM unnest(t.steps) b
                WHERE b.turn > r.turn AND (b.action = 'restore' OR b.action = 'add'
                    AND b.turn < s.turn)) @> (r.stretch * s.stretch), false)
        UNION ALL
        SELECT r, format('Project "%s" (%s) retires it before project "%s" builds it in %s, so it stays.', r.project,
            r.year, b.project, b.year)
        FROM story t, unnest(t.steps) r,
            LATERAL (SELECT * FROM unnest(t.steps) b WHERE b.action = 'add' AND b.stretch && r.stretch
                ORDER BY b.turn LIMIT 1) b
        WHERE r.action = 'retire' AND r.turn < b.turn
    )
    SELECT DISTINCT f.* FROM idle i, core.finding(i.s, i.message) f ORDER BY 1, 2;
END $$;
COMMENT ON FUNCTION core.idle_changes IS
    'Changes of a link or line that is already retired, and retirements that come before the build.';

CREATE FUNCTION core.waiting_route_edits(year integer, scenario text) RETURNS SETOF core.finding
LANGUAGE sql STABLE AS $$
    SELECT 'line ' || l.name,
        format('Period %s: Project "%s" (%s) reroutes it %s, but waits: the line does not run that way.',
        l.period, d.project, d.year, CASE WHEN c.to_visit = 0 THEN 'at node ' || c.from_node
            ELSE format('from %s to %s', coalesce('node ' || c.from_node, 'its start'),
                coalesce('node ' || c.to_node, 'its end')) END)
    FROM core.lines(year, scenario) l
    CROSS JOIN unnest(l.waiting) AS w (id)
    JOIN store.line_change c ON c.id = w.id
    JOIN store.schedule d ON (d.phase_id, d.scenario_id) = (c.phase_id, (SELECT core.network($1, scenario)))
    ORDER BY 1, 2
$$;
COMMENT ON FUNCTION core.waiting_route_edits IS 'Route edits whose anchors their line lacks.';

CREATE FUNCTION core.clashes(steps core.step[]) RETURNS SETOF core.finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET jit = off AS $$
BEGIN
    RETURN QUERY
    WITH crowded AS (
        SELECT array_agg(s) AS steps FROM unnest(steps) s WHERE s.vals <> '{}' AND s.project <> 'base'
        -- A change on top of its builder's values is no clash, so builders are compared only with each other.
        GROUP BY s.kind, s.subject, s.forward, s.year, s.action = 'add' HAVING min(s.phase_id) <> max(s.phase_id)
    ), claim AS (
        -- Where it is its project's last word, and where it is the year's.
        SELECT s AS step, s.kind, s.subject, s.forward, s.year, s.action = 'add' AS builds, s.project, v.key, v.value,
            nummultirange(s.stretch) - coalesce(later.own, '{}') AS meant,
                nummultirange(s.stretch) - coalesce(later.anyone, '{}') AS holds
        FROM crowded c, unnest(c.steps) s, jsonb_each(s.vals) v,
            LATERAL (
                SELECT range_agg(t.stretch) FILTER (WHERE t.phase_id = s.phase_id) AS own,
                    range_agg(t.stretch) AS anyone
                FROM unnest(c.steps) t WHERE t.turn > s.turn AND t.vals ? v.key) later
    )
    SELECT DISTINCT f.*
    FROM claim loser
    JOIN claim winner USING (kind, subject, forward, year, builds, key),
        core.finding(CASE WHEN (loser.step).stretch <@ (winner.step).stretch THEN loser.step ELSE winner.step END,
            CASE WHEN key LIKE '@%' THEN format('In %s, projects "%s" and "%s" each give it another %s.', year,
                loser.project, winner.project, substr(key, 2))
                ELSE format('In %s, project "%s" sets %s to %s and project "%s" to %s.', year, loser.project, key,
                    loser.value, winner.project, winner.value)
            END || format(' "%s" wins.', winner.project)) f
    WHERE loser.meant && winner.holds AND loser.value <> winner.value
    ORDER BY 1, 2;
END $$;
COMMENT ON FUNCTION core.clashes IS
    'Two projects of one year that give one attribute different values. The later in the schedule wins.';
