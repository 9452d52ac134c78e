-- Stores one staged year of line files: lines, and their transit-only links and nodes.
-- The import's layout lists the links and nodes that its files spoke of, as its column lines does the lines.
-- With "whole" in the layout, those links are all that the year has, and the others end, but for those of the format
-- that it "spares".

CREATE FUNCTION core.import_transit_links(import store.import) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.load_imported_links('transit', import.year);
    INSERT INTO store.road (a, b, layer, parallel)
    SELECT DISTINCT least(a, b), greatest(a, b), 'transit', twin FROM stage_link WHERE year = import.year
    ORDER BY 1, 2, 4
    ON CONFLICT DO NOTHING;
    WITH staged AS (
        SELECT r.id AS road_id, s.a <= s.b AS forward, core.unspoken(w.vals, import.layout) || s.vals AS vals,
            w.vals AS was, s.shape,
            s.shape IS NOT NULL AND (w.shaped AND ST_OrderingEquals(s.shape, w.geom)) IS NOT TRUE AS reshapes
        FROM stage_link s
        JOIN store.road r ON (r.a, r.b, r.layer, r.parallel) = (least(s.a, s.b), greatest(s.a, s.b), 'transit', s.twin)
        LEFT JOIN was_link w ON (w.road_id, w.a) = (r.id, s.a)
        WHERE s.year = import.year
    ), stored AS (
        INSERT INTO store.link_change (edit_id, phase_id, import_id, road_id, forward, lo, hi, action, vals, reshapes,
            shape)
        SELECT import.edit_id, import.phase_id, import.id, road_id, forward, 0, 1, CASE WHEN was IS NULL THEN 'add'
            ELSE 'set' END,
            CASE WHEN was IS NULL THEN vals ELSE core.differences(was, vals) END, reshapes, CASE WHEN reshapes
                THEN shape END
        FROM staged WHERE was IS DISTINCT FROM vals OR reshapes
        UNION ALL
        SELECT import.edit_id, import.phase_id, import.id, w.road_id, w.forward, w.lo, w.hi, 'retire', '{}', false, NULL
        FROM was_link w WHERE import.layout ? 'whole'
            AND (w.road_id, w.forward) NOT IN (SELECT road_id, forward FROM staged)
            AND (w.vals ->> 'linkformat' = import.layout ->> 'spares') IS NOT TRUE
    )
    UPDATE store.import m SET layout = coalesce(m.layout, '{}') || jsonb_build_object(
        'links', ARRAY(SELECT 2 * road_id + (NOT forward)::integer FROM staged ORDER BY 1),
        'nodes', ARRAY(SELECT n FROM stage_node WHERE year = import.year ORDER BY n))
    WHERE m.id = import.id;
END $$;
COMMENT ON FUNCTION core.import_transit_links IS
    'Stores the LINK, SUPPORT and SUPPLINK statements that are new or changed.';

CREATE FUNCTION core.import_transit_nodes(import store.import) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO store.node_change (edit_id, phase_id, import_id, n, presence, moves, x, y, vals)
    SELECT import.edit_id, import.phase_id, import.id, s.n, CASE WHEN NOT on_highway THEN 'transit' END, moves,
        CASE WHEN moves THEN s.x END, CASE WHEN moves THEN s.y END, jsonb_build_object('@xy', statement)
    FROM stage_node s
    JOIN store.node d ON d.n = s.n
    LEFT JOIN core.fold_nodes(core.imported('node', ARRAY(SELECT n FROM stage_node WHERE year = import.year),
        import.year)) w ON w.n = s.n
    CROSS JOIN LATERAL (SELECT
        coalesce(w.presence IN ('listed', 'missing'), false)
            OR EXISTS (SELECT FROM core.links(import.year, 'plan') l WHERE s.n IN (l.a, l.b)),
        (s.x, s.y) IS DISTINCT FROM (coalesce(w.x, d.x), coalesce(w.y, d.y))) AS found (on_highway, elsewhere)
    CROSS JOIN LATERAL (SELECT elsewhere AND NOT on_highway,
        s.vals || CASE WHEN elsewhere AND on_highway THEN jsonb_build_object('x', s.x, 'y', s.y)
            ELSE '{}' END) AS due (moves, statement)
    WHERE s.year = import.year
        AND (moves OR statement IS DISTINCT FROM w.vals -> '@xy' OR NOT on_highway AND w.presence <> 'transit');
END $$;
COMMENT ON FUNCTION core.import_transit_nodes IS
    'Stores the XY statements that are new or changed. They move no highway node.';

CREATE FUNCTION core.touches(nodes integer[]) RETURNS integer[] LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT ARRAY(SELECT DISTINCT abs(n) FROM unnest(nodes) AS n WHERE n IS NOT NULL ORDER BY 1)
$$;
COMMENT ON FUNCTION core.touches IS 'A pattern''s nodes, once each and without signs.';

CREATE FUNCTION core.lines_as_written(line_ids integer[], year integer) RETURNS SETOF cache.line
LANGUAGE sql STABLE AS $$
    SELECT * FROM core.fold_lines(ARRAY(
        SELECT (h.subject, h.version, ARRAY(
            SELECT s.id FROM unnest(h.changes) WITH ORDINALITY AS s (id, turn) JOIN store.line_change c ON c.id = s.id
            ORDER BY s.turn), NULL)::core.history
        FROM unnest(core.imported('line', line_ids, year)) h
        WHERE EXISTS (SELECT FROM store.split))) w
    WHERE w.waiting = '{}'
$$;
COMMENT ON FUNCTION core.lines_as_written IS
    'The imported lines without the splits put in. None where there are no splits, or a correction rests on one.';

CREATE FUNCTION core.import_lines(import store.import) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    spoken integer[];
BEGIN
    PERFORM core.add_staged_nodes(import.year);
    PERFORM core.import_transit_nodes(import);
    PERFORM core.import_transit_links(import);
    PERFORM core.end_transit_nodes(import) WHERE import.layout ? 'spares';
    INSERT INTO store.line (name, period) SELECT name, period FROM stage_line
    WHERE year = import.year ON CONFLICT DO NOTHING;
    spoken := ARRAY(SELECT l.id FROM stage_line s JOIN store.line l USING (name, period) WHERE s.year = import.year
        ORDER BY 1);
    UPDATE store.import m SET lines = spoken WHERE m.id = import.id;

    WITH staged AS (
        SELECT l.id, s.* FROM stage_line s JOIN store.line l USING (name, period)
        WHERE s.year = import.year AND s.nodes IS NOT NULL
    ), compared AS (
        SELECT id, s.nodes, s.node_keywords,
            CASE WHEN w.name IS NULL THEN 'add' WHEN s.name IS NULL THEN 'retire' ELSE 'set' END AS action,
            CASE WHEN w.name IS NULL THEN s.vals WHEN s.name IS NULL THEN '{}'
                ELSE core.differences(w.vals, s.vals) END AS vals,
            s.name IS NOT NULL AND (w.name IS NULL
                OR core.route(s.nodes, s.node_keywords) <> core.route(w.nodes, w.node_keywords))
                AND core.route(s.nodes, s.node_keywords) IS DISTINCT FROM (written.nodes,
                    written.node_keywords)::core.route AS rerouted
        FROM staged s
        FULL JOIN core.fold_lines(core.imported(
            'line', spoken || ARRAY(SELECT id FROM store.line WHERE period = ANY (import.whole_periods) EXCEPT
                SELECT unnest(spoken)), import.year)
        ) w USING (id)
        LEFT JOIN core.lines_as_written(spoken, import.year) written USING (id)
    )
    INSERT INTO store.line_change (edit_id, phase_id, import_id, line_id, action, vals, nodes, node_keywords, touches)
    SELECT import.edit_id, import.phase_id, import.id, id, action, vals, CASE WHEN rerouted THEN nodes END,
        CASE WHEN rerouted THEN node_keywords END, CASE WHEN rerouted THEN core.touches(nodes) END
    FROM compared WHERE action <> 'set' OR vals <> '{}' OR rerouted
    ORDER BY compared.id;
END $$;
COMMENT ON FUNCTION core.import_lines IS
    'Stores the lines that are new, changed or, in the periods being replaced, gone.';

CREATE FUNCTION core.restage_lines(year integer) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    imports store.import[] := ARRAY(SELECT m FROM store.import m
        WHERE m.year = year AND m.layer = 'lines' AND m.ended_by IS NULL ORDER BY m.id);
    periods text[] := ARRAY(SELECT DISTINCT unnest(m.whole_periods) FROM unnest(imports) m);
    spoken integer[] := ARRAY(
        SELECT unnest(m.lines) FROM unnest(imports) m UNION SELECT l.id FROM store.line l
        WHERE l.period = ANY (periods));
BEGIN
    INSERT INTO stage_import
    SELECT year, string_agg(m.source, ', '), CASE WHEN bool_or(m.layout ? 'whole')
        THEN jsonb_strip_nulls(jsonb_build_object('whole', true, 'spares', min(m.layout ->> 'spares'))) END, periods
            FROM unnest(imports) m;
    INSERT INTO stage_line
    SELECT year, l.name, l.period, w.vals, coalesce(written.nodes, w.nodes),
        coalesce(written.node_keywords, w.node_keywords)
    FROM store.line l
    LEFT JOIN core.fold_lines(core.imported('line', spoken, year)) w ON w.id = l.id
    LEFT JOIN core.lines_as_written(spoken, year) written ON written.id = l.id
    WHERE l.id = ANY (spoken);
    INSERT INTO stage_link (year, a, b, twin, vals, shape)
    SELECT year, w.a, w.b, w.parallel, w.vals, CASE WHEN w.shaped THEN w.geom END
    FROM core.fold_links(core.imported('road', core.roads('transit'), year)) w
    WHERE w.id IN (SELECT jsonb_array_elements(m.layout -> 'links')::integer FROM unnest(imports) m);
    INSERT INTO stage_node
    SELECT year, w.n, coalesce((w.vals #> '{@xy,x}')::numeric, w.x), coalesce((w.vals #> '{@xy,y}')::numeric, w.y),
        (w.vals -> '@xy') - 'x' - 'y'
    FROM core.fold_nodes(core.imported(
        'node', ARRAY(SELECT DISTINCT jsonb_array_elements(m.layout -> 'nodes')::integer FROM unnest(imports) m),
            year)) w
    WHERE w.vals ? '@xy';
END $$;
COMMENT ON FUNCTION core.restage_lines IS
    'Stages what a year''s line files said, so that it can be compared with a new earlier year.';

CREATE FUNCTION core.note_imported_lines(first_year integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO was_line
    SELECT DISTINCT ON (m.year, w.id) m.id, m.year, w.id, w.nodes, w.node_keywords
    FROM store.import m, core.fold_lines(core.imported('line', m.lines, m.year)) w
    WHERE m.layer = 'lines' AND m.ended_by IS NULL AND m.year >= first_year AND EXISTS (SELECT FROM store.split)
    ORDER BY m.year, w.id, m.id DESC;
END $$;
COMMENT ON FUNCTION core.note_imported_lines IS
    'Fills was_line with the imported patterns, before a highway import changes the splits under them.';

CREATE FUNCTION core.hops_off_was_link(nodes integer[]) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT count(*) FROM unnest(nodes, nodes[2:]) AS hop (a, b)
        WHERE (abs(hop.a), abs(hop.b)) NOT IN (SELECT w.a, w.b FROM was_link w WHERE w.a = ANY (core.touches(nodes))));
END $$;
COMMENT ON FUNCTION core.hops_off_was_link IS 'How many of a pattern''s hops are no link of table was_link.';

CREATE FUNCTION core.keep_imported_lines() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    its_year integer;
BEGIN
    FOR its_year IN SELECT DISTINCT year FROM was_line ORDER BY 1 LOOP
        UPDATE was_line w SET new_nodes = now.nodes
        FROM core.fold_lines(core.imported('line', ARRAY(SELECT id FROM was_line WHERE year = its_year), its_year)) now
        WHERE (w.year, w.id) = (its_year, now.id) AND w.nodes <> now.nodes;
        CONTINUE WHEN NOT FOUND;
        PERFORM core.load_imported_links('highway', its_year);
        INSERT INTO store.line_change (edit_id, phase_id, import_id, line_id, action, vals, nodes, node_keywords,
            touches)
        SELECT core.edit_id(), m.phase_id, m.id, s.id, 'set', '{}', s.nodes, s.node_keywords, core.touches(s.nodes)
        FROM was_line s JOIN store.import m ON m.id = s.import_id
        WHERE s.year = its_year AND s.new_nodes IS NOT NULL
            AND core.hops_off_was_link(s.nodes) <= core.hops_off_was_link(s.new_nodes);
    END LOOP;
END $$;
COMMENT ON FUNCTION core.keep_imported_lines IS
    'A line that an import gave may owe a node to a split that is now read as two roads. It gets its pattern back, '
    'unless the new one fits its year''s links better.';

CREATE FUNCTION core.warn_of_carried_lines(year integer) RETURNS void LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    next_year integer := (SELECT min(m.year) FROM store.import m
        WHERE m.layer = 'lines' AND m.year > year AND m.ended_by IS NULL);
    names text[] := ARRAY(
        SELECT DISTINCT format('"%s"', l.name) FROM core.lines(coalesce(next_year, year), 'plan') l
        JOIN store.line_change c ON c.line_id = l.id AND c.action = 'add'
            AND c.edit_id = (SELECT t.edit_id FROM cache.turn t)
        JOIN store.import own ON own.id = c.import_id AND own.year = year
        WHERE l.id NOT IN (SELECT unnest(m.lines) FROM store.import m WHERE m.year = next_year AND m.ended_by IS NULL)
        ORDER BY 1);
BEGIN
    IF names <> '{}' AND next_year IS NOT NULL THEN
        RAISE WARNING 'Lines % carry on into %, whose files lack them. '
            'To end them there, import those files again with --replace.',
            core.listing(names), next_year;
    END IF;
END $$;
COMMENT ON FUNCTION core.warn_of_carried_lines IS
    'Names the lines that an earlier year''s import adds to a later imported year.';

CREATE FUNCTION core.stage_as_all_tracks(year integer) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    PERFORM core.load_imported_links('transit', year);
    INSERT INTO stage_link (year, a, b, twin, vals)
    SELECT year, w.a, w.b, w.parallel, w.vals FROM was_link w
    WHERE (w.vals ->> 'statement' <> 'LINK' OR w.vals ->> 'linkformat' = 'P')
        AND (w.a, w.b, w.parallel) NOT IN (SELECT s.a, s.b, s.twin FROM stage_link s);
    UPDATE stage_import SET layout = '{"whole": true}';
END $$;
COMMENT ON FUNCTION core.stage_as_all_tracks IS
    'Makes the staged tracks all that TRNBUILD has in a year. Access links and PT''s own stay as they are.';

CREATE FUNCTION core.warn_of_replaced_routes() RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    replaced text[] := ARRAY(
        SELECT DISTINCT format('"%s" by %s', l.name, f.label)
        FROM store.line_change coded
        JOIN core.phase f ON f.id = coded.phase_id
        JOIN store.line_change c ON c.line_id = coded.line_id AND c.nodes IS NOT NULL AND c.ended_by IS NULL
        JOIN store.import m ON m.id = c.import_id AND m.edit_id = (SELECT edit_id FROM cache.turn)
        JOIN store.line l ON l.id = c.line_id
        WHERE coded.import_id IS NULL AND coded.nodes IS NOT NULL AND coded.ended_by IS NULL
            AND (f.year < m.year OR f.year = m.year AND f.origin = 'year')
        ORDER BY 1);
BEGIN
    IF replaced <> '{}' THEN
        RAISE WARNING 'From the imported year on, the files'' routes replace these earlier route edits: %.',
            core.listing(replaced);
    END IF;
END $$;
COMMENT ON FUNCTION core.warn_of_replaced_routes IS 'Names the coded route edits that lie under a new imported route.';
