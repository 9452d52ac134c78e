-- Link edits. Each goes to the checked-out project. A and B may name a link that other projects have split.

CREATE FUNCTION core.ways(a integer, b integer, vals jsonb, both_ways boolean, mirror boolean)
RETURNS TABLE (from_node integer, to_node integer, own_vals jsonb, back boolean) LANGUAGE sql STABLE AS $$
    SELECT a, b, core.typed('link', vals), false
    UNION ALL
    SELECT b, a, CASE WHEN mirror THEN core.mirrored(core.typed('link', vals)) ELSE core.typed('link', vals) END, true
    WHERE both_ways OR mirror
$$;
COMMENT ON FUNCTION core.ways IS 'The one or two directions that an edit is for, each with its checked values.';

CREATE FUNCTION core.link_end(editor core.editor, n integer) RETURNS cache.node LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    result cache.node;
BEGIN
    SELECT * INTO result FROM core.nodes(editor.year, editor.scenario) d WHERE d.n = n;
    IF NOT FOUND THEN
        SELECT * INTO result FROM core.places(editor.year, editor.scenario) d WHERE d.n = n;
        IF result.x IS NULL OR result.presence = 'missing' OR NOT core.is_in_use(n) THEN
            PERFORM core.find_node(n, editor.year, editor.scenario);
        END IF;
        RAISE WARNING 'Node % was not in the network of %. The new link brings it in.', n,
            core.network_name(editor.year, editor.scenario);
    ELSIF result.presence = 'transit' THEN
        PERFORM core.change_node(editor, n, 'listed', NULL, NULL, NULL);
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.link_end IS 'A node that a new link may start or end at.';

CREATE FUNCTION core.fitted(shape geometry, a cache.node, b cache.node) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
DECLARE
    line geometry := core.single_line(core.own_geometry(shape));
    away numeric;
BEGIN
    IF shape IS NULL OR ST_IsEmpty(shape) THEN
        RETURN NULL;
    ELSIF line IS NULL THEN
        PERFORM core.refuse(format('The shape of link %s-%s is not one unbroken line.', a.n, b.n),
            'Join its parts, or give a LINESTRING.');
    END IF;
    away := least(
        greatest(core.feet(ST_MakeLine(ST_StartPoint(line), a.geom)),
            core.feet(ST_MakeLine(ST_EndPoint(line), b.geom))),
        greatest(core.feet(ST_MakeLine(ST_StartPoint(line), b.geom)),
            core.feet(ST_MakeLine(ST_EndPoint(line), a.geom))));
    IF away > core.profile('links', 'snap_feet')::numeric THEN
        PERFORM core.refuse(format('The shape of link %s-%s ends %s feet from its node.', a.n, b.n, round(away)),
            format('To cut a link in two, use "netdb link split %1$s %2$s --at 0.5" '
                'or SELECT net.split_link(%1$s, %2$s, 0.5). '
                'To move an end, move the node.', a.n, b.n));
    END IF;
    RETURN core.between_nodes(line, a.geom, b.geom);
END $$;
COMMENT ON FUNCTION core.fitted IS
    'A coder''s shape, snapped to its nodes and running from A to B. Null if it is straight.';

CREATE FUNCTION core.new_stretch(editor core.editor, a integer, b integer) RETURNS core.stretch LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    result core.stretch;
    standing text[];
BEGIN
    FOR result IN SELECT * FROM core.stretches(a, b) LOOP
        standing := ARRAY(SELECT format('%s-%s', l.a, l.b) FROM core.pieces(result, editor.year, editor.scenario) l);
        IF standing <> '{}' THEN
            PERFORM core.refuse(
                format('Link %s-%s is already there in %s', a, b, core.network_name(editor.year, editor.scenario))
                    || CASE WHEN standing = ARRAY[format('%s-%s', a, b)] THEN '.'
                        ELSE format(', as %s.', core.listing(standing)) END,
                'Change it with "netdb link set". A road beside it needs a node of its own: '
                'see "netdb link parallel".');
        END IF;
    END LOOP;
    IF result.road_id IS NULL THEN
        INSERT INTO store.road (a, b, layer, parallel)
        VALUES (least(a, b), greatest(a, b), 'highway', 0) ON CONFLICT DO NOTHING;
        SELECT a, b, r.id, a < b, 0, 1 INTO result FROM store.road r
        WHERE (r.a, r.b, r.layer, r.parallel) = (least(a, b), greatest(a, b), 'highway', 0);
    END IF;
    IF EXISTS (SELECT FROM cache.pending_link p WHERE p.action = 'add'
        AND ((p.stretch).road_id, (p.stretch).forward) = (result.road_id, result.forward)
        AND (p.stretch).lo < result.hi AND (p.stretch).hi > result.lo)
    THEN
        PERFORM core.refuse(format('Link %s-%s is added twice.', a, b), 'Add it once.');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.new_stretch IS
    'The stretch that a new link takes: that of the road between its nodes, made if there is none.';

CREATE FUNCTION core.note_new_link(editor core.editor, a integer, b integer, vals jsonb, shape geometry)
RETURNS cache.link
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    tail cache.node;
    head cache.node;
    stretch core.stretch;
    result cache.link;
BEGIN
    IF a IS NULL OR b IS NULL OR a = b THEN
        PERFORM core.refuse(format('Link %s-%s %s.', coalesce(a::text, '?'), coalesce(b::text, '?'),
            CASE WHEN a IS NULL THEN 'has no A node' WHEN b IS NULL THEN 'has no B node'
                ELSE 'ends where it starts' END),
            'Give two different nodes, or a shape that ends at them.');
    END IF;
    tail := core.link_end(editor, a);
    head := core.link_end(editor, b);
    shape := core.fitted(shape, tail, head);
    stretch := core.new_stretch(editor, a, b);
    result.geom := coalesce(shape, ST_MakeLine(tail.geom, head.geom));
    result.vals := core.with_defaults(editor, a, b, result.geom, vals);
    SELECT 2 * coalesce(p.split_id, p.road_id) + (NOT stretch.forward)::integer INTO result.id
    FROM core.position p WHERE p.road_id = stretch.road_id AND p.n = a;
    PERFORM core.note_link(stretch, 'add', result.vals, shape IS NOT NULL, shape);
    RETURN result;
END $$;
COMMENT ON FUNCTION core.note_new_link IS 'Gathers a new link, and returns its id, geometry and values.';

CREATE FUNCTION net.add_link(
    a integer, b integer, vals jsonb DEFAULT '{}', shape geometry DEFAULT NULL, both_ways boolean DEFAULT false,
        mirror boolean DEFAULT false
) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
BEGIN
    PERFORM core.note_new_link(editor, w.from_node, w.to_node, w.own_vals, shape)
        FROM core.ways(a, b, vals, both_ways, mirror) w;
    PERFORM core.store_links(editor);
END $$;
COMMENT ON FUNCTION net.add_link IS
    'Builds a link. What vals leaves out is measured from the shape, or taken from the profile.';

CREATE FUNCTION net.set_link(a integer, b integer, vals jsonb, both_ways boolean DEFAULT false,
    mirror boolean DEFAULT false)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM net.set_corridor(ARRAY[a, b], vals, both_ways, mirror);
END $$;
COMMENT ON FUNCTION net.set_link IS
    'Sets attributes of a link. Unlike an UPDATE, it also records a value that the link has already.';

CREATE FUNCTION net.retire_link(a integer, b integer, both_ways boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM net.retire_corridor(ARRAY[a, b], both_ways);
END $$;
COMMENT ON FUNCTION net.retire_link IS 'Ends a link from the project''s year on.';

CREATE FUNCTION net.restore_link(a integer, b integer, both_ways boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    way record;
    stretch core.stretch;
BEGIN
    FOR way IN SELECT * FROM core.ways(a, b, '{}', both_ways, false) LOOP
        SELECT s.* INTO stretch FROM core.stretches(way.from_node, way.to_node) s
        WHERE EXISTS (
            SELECT FROM core.changes_on(s) c JOIN store.schedule o
                ON (o.phase_id, o.scenario_id) = (c.phase_id, editor.scenario_id)
            WHERE c.action = 'retire' AND o.year <= editor.year)
            AND (SELECT coalesce(sum(least(l.hi, s.hi) - greatest(l.lo, s.lo)), 0)
                FROM core.pieces(s, editor.year, editor.scenario) l) < s.hi - s.lo;
        IF NOT FOUND THEN
            PERFORM core.refuse(format('Link %s-%s is not retired in %s.', way.from_node, way.to_node,
                core.network_name(editor.year, editor.scenario)),
                format('"netdb log --link %s-%s" shows its history, and "netdb link add" builds a link.', way.from_node,
                    way.to_node));
        END IF;
        PERFORM core.note_link(stretch, 'restore');
    END LOOP;
    PERFORM core.store_links(editor);
END $$;
COMMENT ON FUNCTION net.restore_link IS 'Opens a retired link again, with the values that it had.';

CREATE FUNCTION core.link_builder(a integer, b integer) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE count(DISTINCT f.label) WHEN 1 THEN min(f.label)
        WHEN 0 THEN core.refuse(format('No year has a link %s-%s.', $1, $2), 'Check the node numbers and their order.')
        ELSE core.refuse(format('Link %s-%s is built by %s.', $1, $2, string_agg(DISTINCT f.label, ' and by ')),
            'Name one with --project.') END
    FROM core.stretches($1, $2) s, core.changes_on(s) c JOIN core.phase f ON f.id = c.phase_id WHERE c.action = 'add'
$$;
COMMENT ON FUNCTION core.link_builder IS 'The one project that builds a link.';

CREATE FUNCTION net.delete_link(a integer, b integer, both_ways boolean DEFAULT false,
    with_dependents boolean DEFAULT false)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    way record;
    stretch core.stretch;
    others text[];
    ended integer[];
BEGIN
    FOR way IN SELECT * FROM core.ways(a, b, '{}', both_ways, false) LOOP
        SELECT s.* INTO stretch FROM core.stretches(way.from_node, way.to_node) s
        WHERE EXISTS (SELECT FROM core.changes_on(s) c WHERE c.action = 'add' AND c.phase_id = editor.phase_id);
        IF NOT FOUND THEN
            stretch := core.find_stretch(way.from_node, way.to_node, editor.year, editor.scenario);
            PERFORM core.refuse(format('Project "%s" did not build link %s-%s, so it cannot delete it.', editor.project,
                way.from_node, way.to_node),
                format('To close it, use "netdb link retire". If it was a mistake, delete it in project "%s".',
                    (SELECT min(f.label) FROM core.changes_on(stretch) c JOIN core.phase f ON f.id = c.phase_id
                        WHERE c.action = 'add')));
        END IF;
        others := ARRAY(
            SELECT DISTINCT format('"%s"', f.label) FROM core.changes_on(stretch) c
            JOIN core.phase f ON f.id = c.phase_id
            WHERE c.phase_id <> editor.phase_id AND c.import_id IS NULL
                AND NOT EXISTS (SELECT FROM core.changes_on(stretch) o
                    WHERE o.action = 'add' AND o.phase_id <> editor.phase_id));
        IF others <> '{}' AND NOT with_dependents THEN
            PERFORM core.refuse(format('Link %s-%s is also changed by %s.', way.from_node, way.to_node,
                core.listing(others)),
                'Give --with-dependents to delete those changes too, or retire the link.');
        END IF;
        ended := ARRAY(
            SELECT c.id FROM core.changes_on(stretch) c
            WHERE c.lo >= stretch.lo AND c.hi <= stretch.hi AND (c.phase_id = editor.phase_id OR others <> '{}'));
        PERFORM core.end_changes(
            ended || ARRAY(SELECT h.id FROM store.split_hold h WHERE h.for_change = ANY (ended) AND h.ended_by IS NULL),
                core.edit_id());
        -- A piece of a longer link cannot be cut out of its builder's change. Closing it as it opens comes to the same.
        IF EXISTS (SELECT FROM core.changes_on(stretch) c WHERE c.action = 'add' AND c.phase_id = editor.phase_id) THEN
            PERFORM core.note_link(stretch, 'retire');
        END IF;
    END LOOP;
    PERFORM core.store_links(editor);
END $$;
COMMENT ON FUNCTION net.delete_link IS
    'Takes a link out of the project that built it, and so out of every year. Releases keep it.';

CREATE FUNCTION core.note_new_shape(editor core.editor, stretch core.stretch, shape geometry, vals jsonb) RETURNS jsonb
LANGUAGE plpgsql AS $$
DECLARE
    tail cache.node := (SELECT d FROM core.places(editor.year, editor.scenario) d WHERE d.n = stretch.a);
    head cache.node := (SELECT d FROM core.places(editor.year, editor.scenario) d WHERE d.n = stretch.b);
    course geometry;
BEGIN
    shape := core.fitted(shape, tail, head);
    course := coalesce(shape, ST_MakeLine(tail.geom, head.geom));
    vals := core.measured(stretch.a, stretch.b, course, core.profile('links')) || vals;
    PERFORM core.note_link(stretch, 'set', vals, true, shape);
    -- The nodes that split it move on to the new alignment, and so do those that later projects have made for it.
    PERFORM core.change_node(editor, t.n, NULL, core.coordinate(ST_X(place)), core.coordinate(ST_Y(place)), NULL)
    FROM store.split t,
        ST_LineInterpolatePoint(course, CASE WHEN stretch.forward THEN t.fraction - stretch.lo
            ELSE stretch.hi - t.fraction END / (stretch.hi - stretch.lo)) AS place
    WHERE t.id = ANY (ARRAY(SELECT id FROM store.split
        WHERE road_id = stretch.road_id AND fraction > stretch.lo AND fraction < stretch.hi))
        AND place IS NOT NULL AND (t.n IN (SELECT l.b FROM core.pieces(stretch, editor.year, editor.scenario) l)
            OR t.made_node AND EXISTS (SELECT FROM store.split_hold h
                WHERE h.split_id = t.id AND h.ended_by IS NULL AND h.import_id IS NULL));
    RETURN vals;
END $$;
COMMENT ON FUNCTION core.note_new_shape IS 'Gathers a realignment, and returns the values that it sets.';

CREATE FUNCTION net.reshape_link(a integer, b integer, shape geometry, both_ways boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
BEGIN
    PERFORM core.note_new_shape(editor, core.find_stretch(w.from_node, w.to_node, editor.year, editor.scenario), shape,
        '{}')
    FROM core.ways(a, b, '{}', both_ways, false) w;
    PERFORM core.store_links(editor);
END $$;
COMMENT ON FUNCTION net.reshape_link IS 'Gives a link a new shape, or with null a straight one, and measures it again.';

CREATE FUNCTION net.copy_to_reverse(a integer, b integer, mirror boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    link cache.link;
    back cache.link;
    vals jsonb;
    shape geometry;
BEGIN
    FOR link IN SELECT * FROM core.links_between(a, b) LOOP
        vals := CASE WHEN mirror THEN core.mirrored(core.copyable(link.vals)) ELSE core.copyable(link.vals) END;
        shape := CASE WHEN link.shaped THEN ST_Reverse(link.geom) END;
        SELECT * INTO back FROM core.pieces(core.reversed(core.stretch_of(link)), editor.year, editor.scenario);
        IF NOT FOUND THEN
            PERFORM core.note_new_link(editor, link.b, link.a, vals, shape);
            CONTINUE;
        END IF;
        vals := core.differences(core.copyable(back.vals), vals);
        IF ST_AsBinary(back.geom) <> ST_AsBinary(ST_Reverse(link.geom)) THEN
            PERFORM core.note_link(core.stretch_of(back), 'set', vals, true, shape);
        ELSIF vals <> '{}' THEN
            PERFORM core.note_link(core.stretch_of(back), 'set', vals);
        END IF;
    END LOOP;
    PERFORM core.store_links(editor);
END $$;
COMMENT ON FUNCTION net.copy_to_reverse IS
    'Gives B-A the values and shape of A-B, and builds it if need be. With mirror, AM and PM are swapped.';

CREATE FUNCTION net.trace(a integer, b integer, centreline geometry) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
DECLARE
    tail geometry := (core.find_node(a, net.year(), net.scenario())).geom;
    head geometry := (core.find_node(b, net.year(), net.scenario())).geom;
    line geometry;
    from_at double precision;
    to_at double precision;
    away numeric;
BEGIN
    SELECT part.geom, greatest(core.feet(ST_ShortestLine(part.geom, tail)), core.feet(ST_ShortestLine(part.geom, head)))
    INTO line, away
    FROM ST_Dump(ST_LineMerge(ST_CollectionExtract(core.own_geometry(centreline), 2))) part ORDER BY 2 LIMIT 1;
    from_at := ST_LineLocatePoint(line, tail);
    to_at := ST_LineLocatePoint(line, head);
    -- Model nodes are often only near their junctions, so a centreline gets more leeway than a drawn shape.
    IF (away <= 10 * core.profile('links', 'snap_feet')::numeric AND from_at <> to_at) IS NOT TRUE THEN
        PERFORM core.refuse(format('No unbroken centreline runs by both node %s and node %s.', a, b)
            || coalesce(format(' The nearest misses one by %s feet.', round(away)), ''),
                'Choose the segments of the one street between them.');
    END IF;
    line := ST_LineSubstring(line, least(from_at, to_at), greatest(from_at, to_at));
    RETURN ST_SetPoint(ST_SetPoint(CASE WHEN from_at < to_at THEN line ELSE ST_Reverse(line) END, 0, tail), -1, head);
END $$;
COMMENT ON FUNCTION net.trace IS
    'The part of a street centreline, in one or many segments, between two nodes: a shape for net.add_link.';
