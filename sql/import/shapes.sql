-- Shapes that come as text, and shapes for links that are stored already.

CREATE FUNCTION core.text_shape(wkt text, crs text) RETURNS bytea LANGUAGE plpgsql STABLE AS $$
DECLARE
    shape geometry;
BEGIN
    shape := wkt::geometry;
    RETURN CASE WHEN ST_SRID(shape) = 0 OR 'EPSG:' || ST_SRID(shape) = coalesce(crs, 'EPSG:' || core.srid())
        THEN ST_AsBinary(shape) END;
EXCEPTION WHEN internal_error OR data_exception THEN
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.text_shape IS
    'Well-known text as WKB. Null if it cannot be read, or names another coordinate system than its file.';

CREATE FUNCTION net.join_shapes(tails integer[], heads integer[], shapes geometry[], measure boolean DEFAULT false,
    OUT matched integer, OUT changed integer, OUT skipped integer[], OUT faults text[])
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan SET work_mem = '256MB' AS $$
DECLARE
    editor core.editor := core.editor();
    conventions jsonb := core.profile('links');
    cut record;
BEGIN
    PERFORM core.scratch('joined',
        'row_no integer, a integer, b integer, stretch core.stretch, whole boolean, shape geometry, '
        'course geometry, differs boolean, fault text');
    WITH given AS MATERIALIZED (
        SELECT row_no, a, b, shape IS NULL AS empty, core.single_line(core.own_geometry(shape)) AS line
        FROM unnest(tails, heads, shapes) WITH ORDINALITY AS u (a, b, shape, row_no)
    ), way AS (
        SELECT * FROM given
        UNION ALL
        SELECT row_no, b, a, empty, ST_Reverse(line) FROM given g
        WHERE NOT EXISTS (SELECT FROM given o WHERE (o.a, o.b) = (g.b, g.a))
    ), link AS MATERIALIZED (
        SELECT l.a, l.b, core.stretch_of(l) AS stretch, l.geom, count(*) OVER (PARTITION BY l.a, l.b) AS twins
        FROM core.links(editor.year, editor.scenario) l
    ), place AS MATERIALIZED (
        SELECT n, geom FROM core.places(editor.year, editor.scenario)
    ), placed AS MATERIALIZED (
        SELECT w.*, l.geom AS was, l.twins, t.geom AS tail, h.geom AS head,
            core.between_nodes(w.line, t.geom, h.geom) AS shape,
            -- A and B may name a link that a project in view has split.
            CASE WHEN l.a IS NULL THEN core.stretch_in_view(w.a, w.b, editor.year, editor.scenario)
                ELSE l.stretch END AS stretch,
            least(greatest(core.feet(ST_MakeLine(ST_StartPoint(w.line), t.geom)),
                core.feet(ST_MakeLine(ST_EndPoint(w.line), h.geom))),
                greatest(core.feet(ST_MakeLine(ST_StartPoint(w.line), h.geom)),
                    core.feet(ST_MakeLine(ST_EndPoint(w.line), t.geom)))) AS away
        FROM way w LEFT JOIN link l USING (a, b) LEFT JOIN place t ON t.n = w.a LEFT JOIN place h ON h.n = w.b
    )
    INSERT INTO pg_temp.joined
    SELECT p.row_no, p.a, p.b, p.stretch, p.twins IS NOT NULL, p.shape, new.course,
        ST_AsBinary(new.course) IS DISTINCT FROM ST_AsBinary(p.was),
        CASE WHEN (p.stretch).road_id IS NULL THEN 'is not in ' || core.network_name(editor.year, editor.scenario)
            WHEN p.twins > 1 THEN 'has a parallel one, so A and B do not tell which is meant'
            WHEN p.empty THEN NULL
            WHEN p.line IS NULL THEN 'has a shape that is not one unbroken line'
            WHEN p.away > 10 * (conventions ->> 'snap_feet')::numeric
                THEN format('has a shape that ends %s feet from its node', round(p.away)) END
    FROM placed p, coalesce(p.shape, ST_MakeLine(p.tail, p.head)) AS new (course)
    WHERE NOT p.empty OR (p.stretch).road_id IS NULL;

    SELECT count(*) INTO matched FROM pg_temp.joined WHERE fault IS NULL;
    SELECT coalesce(array_agg(row_no ORDER BY row_no), '{}'), coalesce(array_agg(fault ORDER BY row_no), '{}')
    INTO skipped, faults
    FROM (
        SELECT row_no, (array_agg(fault ORDER BY (stretch).road_id, fault))[1] AS fault
        FROM pg_temp.joined GROUP BY row_no HAVING bool_and(fault IS NOT NULL)) unused;

    FOR cut IN SELECT * FROM pg_temp.joined WHERE fault IS NULL AND NOT whole ORDER BY row_no, a LOOP
        PERFORM core.note_new_shape(editor, cut.stretch, cut.shape, '{}');  -- it moves the nodes of the splits too
    END LOOP;
    DELETE FROM cache.pending_link;
    INSERT INTO cache.pending_link (stretch, action, vals, reshapes, shape)
    SELECT j.stretch, 'set', CASE WHEN measure THEN (
            SELECT coalesce(jsonb_object_agg(key, value), '{}')
            FROM jsonb_each(core.measured(j.a, j.b, j.course, conventions))
            WHERE key IN ('distance', 'shape_leng')) ELSE '{}' END,
        true, j.shape
    FROM pg_temp.joined j WHERE j.fault IS NULL AND (j.differs OR measure) ORDER BY j.row_no, j.a;
    GET DIAGNOSTICS changed = ROW_COUNT;
    PERFORM core.store_links(editor);
END $$;
COMMENT ON FUNCTION net.join_shapes IS
    'Gives many links their shapes, in both directions unless the reverse is listed too. '
    'Distances stay, unless measure is set. '
    'skipped has the positions of the shapes that fit no link, and faults says why.';
