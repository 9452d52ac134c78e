-- The definition of a line in one period, given its history.

CREATE FUNCTION core.route(nodes integer[], keywords jsonb[]) RETURNS core.route LANGUAGE sql IMMUTABLE AS $$
    SELECT (nodes, coalesce(keywords, array_fill(NULL::jsonb, ARRAY[cardinality(nodes)])))::core.route
$$;
COMMENT ON FUNCTION core.route(integer[], jsonb[]) IS 'A pattern with one slot for keywords on each node.';

CREATE FUNCTION core.unsigned(nodes integer[]) RETURNS integer[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT abs(n) FROM unnest(nodes) WITH ORDINALITY AS u (n, i) ORDER BY i)
$$;
COMMENT ON FUNCTION core.unsigned IS 'A pattern''s nodes, stops or not.';

CREATE FUNCTION core.with_splits(route core.route, splits integer[], open_ways integer[]) RETURNS core.route
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF splits IS NULL THEN
        RETURN route;
    END IF;
    WITH cut AS MATERIALIZED (
        SELECT road_id, n, fraction FROM store.split WHERE id = ANY (splits)
    ), position AS MATERIALIZED (
        SELECT * FROM cut
        UNION SELECT r.id, e.n, e.fraction FROM store.road r, LATERAL (VALUES (r.a, 0), (r.b, 1)) AS e (n, fraction)
        WHERE r.id = ANY (ARRAY(SELECT road_id FROM cut UNION SELECT way / 2 FROM unnest(open_ways) AS way))
    ), passed AS (
        -- An import can have A-B beside A-M-B. A line from A to B takes one that is open, and then the direct one.
        SELECT DISTINCT ON (hop.i) hop.i, inner_nodes.nodes
        FROM unnest(route.nodes, route.nodes[2:]) WITH ORDINALITY AS hop (a, b, i)
        JOIN position t ON t.n = abs(hop.a)
        JOIN position u ON u.n = abs(hop.b) AND u.road_id = t.road_id AND u.n <> t.n
        CROSS JOIN LATERAL (SELECT ARRAY(
            SELECT cut.n FROM cut WHERE cut.road_id = t.road_id
                AND cut.fraction > least(t.fraction, u.fraction) AND cut.fraction < greatest(t.fraction, u.fraction)
            ORDER BY abs(cut.fraction - t.fraction))) AS inner_nodes (nodes)
        CROSS JOIN coalesce(2 * t.road_id + (t.fraction > u.fraction)::integer = ANY (open_ways), false) AS open
        WHERE open OR t.road_id IN (SELECT road_id FROM cut)
        ORDER BY hop.i, open DESC, cardinality(inner_nodes.nodes), t.road_id
    ), visit AS (
        SELECT i, 0 AS along, n, keywords FROM unnest(route.nodes, route.keywords) WITH ORDINALITY AS u (n, keywords, i)
        UNION ALL
        SELECT p.i, u.along, -u.n, NULL FROM passed p, unnest(p.nodes) WITH ORDINALITY AS u (n, along)
    )
    SELECT array_agg(n ORDER BY i, along), array_agg(keywords ORDER BY i, along) INTO route FROM visit;
    RETURN route;
END $$;
COMMENT ON FUNCTION core.with_splits IS
    'Puts the nodes of the given splits into every pass of a pattern, as non-stops. '
    'A way is twice a road''s id, plus one if it runs backwards.';

CREATE FUNCTION core.with_section(route core.route, section store.line_change) RETURNS core.route
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    bare integer[] := core.unsigned(route.nodes);
    run core.route := core.route(section.nodes, section.node_keywords);
    keep_to integer := 0;
    resume_at integer := cardinality(bare) + 1;
BEGIN
    IF section.from_node IS NOT NULL THEN
        keep_to := (array_positions(bare, section.from_node))[section.from_visit];
    END IF;
    IF section.to_visit = 0 THEN
        resume_at := keep_to + 1;
        keep_to := keep_to - 1;
    ELSIF section.to_node IS NOT NULL THEN
        resume_at := keep_to + (array_positions(bare[keep_to + 1:], section.to_node))[section.to_visit];
    END IF;
    IF keep_to IS NULL OR resume_at IS NULL OR keep_to + cardinality(run.nodes) + cardinality(bare) - resume_at < 1 THEN
        RETURN NULL;
    END IF;
    RETURN (route.nodes[:keep_to] || run.nodes || route.nodes[resume_at:],
        route.keywords[:keep_to] || run.keywords || route.keywords[resume_at:]);
END $$;
COMMENT ON FUNCTION core.with_section IS 'Applies one route edit. Null if the pattern lacks its anchors.';

CREATE FUNCTION core.fold_lines(histories core.history[]) RETURNS SETOF cache.line LANGUAGE plpgsql STABLE AS $$
DECLARE
    line record;
    change store.line_change;
    route core.route;
    edited core.route;
    result cache.line;
BEGIN
    FOR line IN
        WITH step AS (
            SELECT h.version, c.line_id, c, s.turn,
                min(s.turn) FILTER (WHERE c.action = 'add') OVER (PARTITION BY h.version) AS first_add
            FROM unnest(histories) h
            CROSS JOIN unnest(h.changes) WITH ORDINALITY AS s (change_id, turn)
            JOIN store.line_change c ON c.id = s.change_id
        ), running AS (
            -- As with links, the first to add the line lies under all others.
            SELECT s.version, s.line_id, array_agg(s.c ORDER BY s.turn <> s.first_add, s.turn) AS changes
            FROM step s
            WHERE s.first_add IS NOT NULL
            GROUP BY s.version, s.line_id
            HAVING max(s.turn) FILTER (WHERE (s.c).action IN ('add', 'restore'))
                > coalesce(max(s.turn) FILTER (WHERE (s.c).action = 'retire'), 0)
        )
        SELECT r.*, l.name, l.period, held.splits, beside.open_ways, round.detours, round.closed
        FROM running r
        JOIN store.line l ON l.id = r.line_id
        LEFT JOIN (SELECT f.version, array_agg(f.split_id) AS splits FROM core.splits_in_force(histories) f
            GROUP BY 1) held
            ON held.version = r.version
        LEFT JOIN (
            SELECT w.version, array_agg(w.way) AS open_ways
            FROM (
                SELECT h.version, 2 * c.road_id + (NOT c.forward)::integer AS way
                FROM unnest(histories) h
                CROSS JOIN unnest(h.changes) WITH ORDINALITY AS s (change_id, turn)
                CROSS JOIN LATERAL (SELECT * FROM store.link_change c WHERE c.id = s.change_id LIMIT 1) c
                GROUP BY 1, 2 HAVING max(s.turn) FILTER (WHERE c.action <> 'retire') = max(s.turn)
            ) w GROUP BY 1
        ) beside ON beside.version = r.version
        LEFT JOIN core.closures(histories) round ON round.version = r.version
    LOOP
        result := (line.version, line.line_id, line.name, line.period, NULL, NULL, NULL, NULL, NULL, NULL);
        FOREACH change IN ARRAY line.changes LOOP
            result.vals := CASE WHEN change.action = 'add' THEN change.vals ELSE result.vals || change.vals END;
            CONTINUE WHEN change.nodes IS NULL;
            IF change.from_node IS NULL AND change.to_node IS NULL THEN
                edited := core.route(change.nodes, change.node_keywords);
                result.waiting := '{}';
            ELSE
                edited := core.with_section(route, change);
            END IF;
            IF edited.nodes IS NULL THEN
                result.waiting := result.waiting || change.id;
            ELSE
                route := core.with_splits(edited, line.splits, line.open_ways);
            END IF;
        END LOOP;
        result.vals := jsonb_strip_nulls(result.vals);
        result.nodes := route.nodes;
        result.node_keywords := route.keywords;
        IF line.closed <> '{}' THEN
            result := core.with_detours(result, line.detours, line.closed, line.splits, line.open_ways);
        END IF;
        RETURN NEXT result;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.fold_lines IS
    'Gives each line its last values, and its last whole pattern with the later route edits, '
    'the splits in force and its detours.';
