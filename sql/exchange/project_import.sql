-- Stores a project that comes from another database. Each entry has a place, its file and line, for messages.

CREATE TYPE core.sent_node AS (place text, n integer, x numeric, y numeric, new boolean, project text);
CREATE TYPE core.sent_split AS (
    place text, phase text, a integer, b integer, parallel integer, at numeric, n integer, crossing boolean,
        implied boolean, needs text);
CREATE TYPE core.sent_link AS (
    place text, phase text, a integer, b integer, parallel integer, action text, vals jsonb, reshapes boolean,
        shape jsonb, needs text);
CREATE TYPE core.sent_node_change AS (place text, phase text, n integer, action text, x numeric, y numeric, vals jsonb,
    transit boolean, label text);
CREATE TYPE core.sent_line AS (
    place text, phase text, name text, period text, action text, vals jsonb, nodes integer[], node_keywords jsonb,
    from_node integer, from_visit integer, to_node integer, to_visit integer, needs text);
CREATE TYPE core.arrival AS (project text, first_phase text, scenario text, srid integer, numbers jsonb,
    roads integer[]);
COMMENT ON TYPE core.arrival IS
    'A project file being stored: its coordinate system, its nodes'' numbers here, and the roads made for it.';

CREATE FUNCTION core.renumbered(file core.arrival, n integer) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT sign(n)::integer * (file.numbers -> abs(n)::text)::integer
$$;
COMMENT ON FUNCTION core.renumbered IS 'The number here of a file''s node, with its sign. Null until it has one.';

CREATE FUNCTION core.sent_place(srid integer, INOUT x numeric, INOUT y numeric) LANGUAGE plpgsql STABLE AS $$
DECLARE
    place geometry;
BEGIN
    IF srid <> core.srid() THEN
        place := ST_Transform(core.point(x, y, srid), core.srid());
        x := core.coordinate(ST_X(place));
        y := core.coordinate(ST_Y(place));
    END IF;
    IF x IS NOT NULL OR y IS NOT NULL THEN
        PERFORM core.check_place(x, y);
    END IF;
END $$;
COMMENT ON FUNCTION core.sent_place IS 'A file''s x and y in the database''s coordinates.';

CREATE FUNCTION core.sent_editor(file core.arrival, phase text) RETURNS core.editor LANGUAGE sql STABLE AS $$
    SELECT f.id, f.label, f.year, file.scenario, (core.find_scenario(file.scenario)).id
    FROM core.find_phase(file.project || coalesce('/' || nullif(phase, ''), '')) f
$$;
COMMENT ON FUNCTION core.sent_editor IS 'The phase that an entry belongs to.';

CREATE FUNCTION core.refuse_missing(what text, needs text) RETURNS void LANGUAGE sql STABLE AS $$
    SELECT core.refuse(format('This database has no %s', what)
        || coalesce(format(', which comes from project "%s".', needs), ' in any year.'),
        coalesce('Import project "' || needs || '" first.',
            'Check that both databases have the same base network, or correct the entry.'))
$$;
COMMENT ON FUNCTION core.refuse_missing IS 'Refuses an entry that rests on something that is not here.';

CREATE FUNCTION core.sent_stretch(file core.arrival, a integer, b integer, parallel integer) RETURNS core.stretch
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    tail integer := core.renumbered(file, a);
    head integer := core.renumbered(file, b);
    found_here core.stretch[] := ARRAY(
        SELECT ROW(s.*)::core.stretch FROM (
            SELECT * FROM core.stretches(tail, head)
            UNION
            SELECT tail, head, t.road_id, t.fraction < u.fraction, least(t.fraction, u.fraction),
                greatest(t.fraction, u.fraction)
            FROM core.position t JOIN core.position u ON u.road_id = t.road_id AND u.n = head
            WHERE t.n = tail AND t.road_id = ANY (file.roads)
        ) s WHERE parallel IS NULL OR parallel = (SELECT r.parallel FROM store.road r WHERE r.id = s.road_id));
BEGIN
    IF cardinality(found_here) > 1 THEN
        PERFORM core.refuse(format('%s-%s names %s parallel links here.', a, b, cardinality(found_here)),
            'Say which, with parallel = 0 or 1.');
    END IF;
    RETURN found_here[1];
END $$;
COMMENT ON FUNCTION core.sent_stretch IS
    'The stretch that a file''s A and B name here, in any year. Null if there is none.';

CREATE FUNCTION core.sent_road(INOUT file core.arrival, a integer, b integer) LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    low integer := least(core.renumbered(file, a), core.renumbered(file, b));
    high integer := greatest(core.renumbered(file, a), core.renumbered(file, b));
BEGIN
    IF low = high THEN
        PERFORM core.refuse(format('Link %s-%s ends where it starts.', a, b), 'Give two different nodes.');
    END IF;
    INSERT INTO store.road (a, b, layer, parallel) VALUES (low, high, 'highway', 0) ON CONFLICT DO NOTHING;
    file.roads := file.roads || (SELECT r.id FROM store.road r
        WHERE (r.a, r.b, r.layer, r.parallel) = (low, high, 'highway', 0));
END $$;
COMMENT ON FUNCTION core.sent_road IS 'Makes the road for a link that the file builds.';

CREATE FUNCTION core.fraction_on(stretch core.stretch, share numeric) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT round(stretch.lo + (stretch.hi - stretch.lo) * CASE WHEN stretch.forward THEN share ELSE 1 - share END, 12)
$$;
COMMENT ON FUNCTION core.fraction_on IS 'Where on its road a share of a stretch''s length is.';

CREATE FUNCTION core.find_sent_node(file core.arrival, node core.sent_node) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    place record := core.sent_place(file.srid, node.x, node.y);
    -- Coordinates that have been through a transformation were rounded.
    leeway numeric := (SELECT coalesce(4 / feet_per_unit, 1e-5) FROM store.setting);
    candidates integer[];
BEGIN
    IF node.project IS NULL OR node.x IS NULL THEN
        candidates := ARRAY(SELECT node.n WHERE core.is_in_use(node.n));
    ELSE
        -- Another project's node may have been renumbered when that project came, so it is known by its place.
        -- A station, its lot and its centroid may share one, but each has kept to its type's numbers.
        candidates := ARRAY(
            SELECT d.n FROM (
                SELECT n, abs(x - place.x) + abs(y - place.y) AS away FROM store.node known
                WHERE n = node.n OR x BETWEEN place.x - leeway AND place.x + leeway AND y BETWEEN place.y - leeway
                    AND place.y + leeway OFFSET 0
            ) d, core.node_maker(d.n) maker, LATERAL (SELECT lower(maker.code) = lower(node.project)) AS is_its (own)
            WHERE maker.id IS NOT NULL AND (d.away <= 2 * leeway OR is_its.own)
            ORDER BY (d.away <= 2 * leeway) IS TRUE DESC, is_its.own DESC, EXISTS (
                SELECT FROM net.node_range r JOIN net.node_range s USING (type)
                WHERE d.n BETWEEN r.first AND r.last AND node.n BETWEEN s.first AND s.last
            ) DESC, d.n = node.n DESC, d.away
            FETCH FIRST ROW WITH TIES);
    END IF;
    IF candidates = '{}' THEN
        PERFORM core.refuse_missing(format('node %s', node.n) || CASE WHEN core.is_in_use(node.n) THEN ' at that place'
            ELSE '' END, node.project);
    ELSIF cardinality(candidates) > 1 THEN
        PERFORM core.refuse(format('Node %s could be any of %s here.', node.n, core.listing(candidates::text[])),
            'Put the right number in the file.');
    END IF;
    RETURN candidates[1];
END $$;
COMMENT ON FUNCTION core.find_sent_node IS 'The number here of a node that the project uses and does not make.';

CREATE FUNCTION core.share_sent_split(file core.arrival, split core.sent_split) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_object(split.n, t.n)
    FROM core.sent_stretch(file, split.a, split.b, split.parallel) s
    JOIN store.split t ON t.road_id = s.road_id AND t.fraction = core.fraction_on(s, split.at)
    WHERE NOT split.crossing AND core.renumbered(file, split.n) IS NULL
        AND EXISTS (SELECT FROM store.split_hold h WHERE h.split_id = t.id AND h.ended_by IS NULL)
$$;
COMMENT ON FUNCTION core.share_sent_split IS
    'Gives a split the node that its position has here already, as net.split_link does.';

CREATE FUNCTION core.make_sent_node(file core.arrival, node core.sent_node, may_draw boolean) RETURNS jsonb
LANGUAGE plpgsql AS $$
DECLARE
    place record := core.sent_place(file.srid, node.x, node.y);
    home net.node_range := (SELECT r FROM net.node_range r WHERE node.n BETWEEN r.first AND r.last
        ORDER BY r.reserved DESC LIMIT 1);
    drawn integer;
BEGIN
    IF core.renumbered(file, node.n) IS NOT NULL THEN
        RETURN NULL;
    ELSIF may_draw AND place.x IS NULL THEN  -- a change gives it its place
        drawn := core.draw_number(home.type, home.jur);
        INSERT INTO store.node (n) VALUES (drawn);
        RETURN jsonb_build_object(node.n, drawn);
    ELSIF may_draw THEN
        RETURN jsonb_build_object(node.n,
            core.make_node(core.sent_editor(file, file.first_phase), place.x, place.y, home.type, NULL, home.jur));
    ELSIF core.is_in_use(node.n) OR EXISTS (SELECT FROM store.line_change c
        WHERE c.touches @> ARRAY[node.n] AND c.ended_by IS NULL)
        OR EXISTS (SELECT FROM store.node d WHERE d.n = node.n AND (d.x, d.y) IS DISTINCT FROM (place.x, place.y))
    THEN
        RETURN NULL;
    END IF;
    INSERT INTO store.node VALUES (node.n, place.x, place.y) ON CONFLICT DO NOTHING;
    RETURN jsonb_build_object(node.n, node.n);
END $$;
COMMENT ON FUNCTION core.make_sent_node IS
    'Gives a new node its own number if that is free, or with may_draw another from the same range.';

CREATE FUNCTION core.store_sent_split(INOUT file core.arrival, split core.sent_split, builds boolean)
LANGUAGE plpgsql AS $$
DECLARE
    stretch core.stretch := core.sent_stretch(file, split.a, split.b, split.parallel);
    node integer := core.renumbered(file, split.n);
    cut integer;
BEGIN
    IF stretch.road_id IS NULL AND NOT builds THEN
        PERFORM core.refuse_missing(format('link %s-%s', split.a, split.b), split.needs);
    ELSIF (split.at > 0 AND split.at < 1) IS NOT TRUE THEN
        PERFORM core.refuse(format('Link %s-%s cannot be split at %s.', split.a, split.b, split.at),
            'Give a share above 0 and below 1.');
    ELSIF stretch.road_id IS NULL THEN
        file := core.sent_road(file, split.a, split.b);
        stretch := core.sent_stretch(file, split.a, split.b, NULL);
    END IF;
    SELECT t.id INTO cut FROM store.split t
    WHERE (t.road_id, t.n) = (stretch.road_id, node) AND abs(t.fraction - core.fraction_on(stretch, split.at)) < 1e-9;
    IF NOT FOUND THEN
        IF node = ANY (core.road_nodes(stretch.road_id)) THEN
            PERFORM core.refuse(format('Node %s is, or was, at another place on the road of link %s-%s.', split.n,
                split.a, split.b),
                'Give the split a new node of its own.');
        END IF;
        PERFORM core.check_may_cross(stretch.road_id, node);
        INSERT INTO store.split (road_id, n, fraction, made_node)
        VALUES (stretch.road_id, node, core.free_fraction(stretch.road_id, core.fraction_on(stretch, split.at)),
            NOT split.crossing AND NOT core.is_in_use(node))
        RETURNING id INTO cut;
    END IF;
    -- Until its change is stored, an implied hold is for change 0.
    INSERT INTO store.split_hold (edit_id, phase_id, split_id, for_change)
    VALUES (core.edit_id(), (core.sent_editor(file, split.phase)).phase_id, cut, CASE WHEN split.implied THEN 0 END);
END $$;
COMMENT ON FUNCTION core.store_sent_split IS 'Holds a file''s split, and makes it if need be.';

CREATE FUNCTION core.sent_shape(file core.arrival, link core.sent_link) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF jsonb_array_length(link.shape) < 2 THEN
        PERFORM core.refuse(format('The shape of link %s-%s is one point.', link.a, link.b),
            'Give two or more, or none for a straight link.');
    END IF;
    RETURN (
        SELECT ST_Transform(ST_MakeLine(ST_Point((p.xy -> 0)::float8, (p.xy -> 1)::float8, file.srid) ORDER BY p.i),
            core.srid())
        FROM jsonb_array_elements(link.shape) WITH ORDINALITY AS p (xy, i));
END $$;
COMMENT ON FUNCTION core.sent_shape IS 'A file''s shape in the database''s coordinates. Null if it is straight.';

CREATE FUNCTION core.insert_sent_link(file core.arrival, link core.sent_link, stretch core.stretch, vals jsonb)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    change store.link_change;
BEGIN
    INSERT INTO store.link_change (edit_id, phase_id, road_id, forward, lo, hi, action, vals, reshapes, shape)
    VALUES (core.edit_id(), (core.sent_editor(file, link.phase)).phase_id, stretch.road_id, stretch.forward, stretch.lo,
        stretch.hi, link.action,
        CASE link.action WHEN 'add' THEN jsonb_strip_nulls(vals)
            ELSE vals END, link.reshapes, core.sent_shape(file, link))
    RETURNING * INTO change;
    INSERT INTO store.split_hold (edit_id, phase_id, split_id, for_change)
    SELECT change.edit_id, change.phase_id, needed, change.id FROM core.splits_needed(change) AS needed;
END $$;
COMMENT ON FUNCTION core.insert_sent_link IS 'Stores one checked entry as one change, with the splits that it needs.';

CREATE FUNCTION core.store_sent_link(INOUT file core.arrival, link core.sent_link) LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.sent_editor(file, link.phase);
    conventions jsonb := core.profile('links');
    stretch core.stretch := core.sent_stretch(file, link.a, link.b, link.parallel);
    vals jsonb := core.typed('link', link.vals);
BEGIN
    IF stretch.road_id IS NULL AND link.action <> 'add' THEN
        PERFORM core.refuse_missing(format('link %s-%s', link.a, link.b), link.needs);
    ELSIF stretch.road_id IS NULL THEN
        file := core.sent_road(file, link.a, link.b);
        stretch := core.sent_stretch(file, link.a, link.b, NULL);
    END IF;
    vals := vals || (
        SELECT coalesce(jsonb_object_agg(own.key, core.link_numbers(stretch.a, stretch.b, conventions) -> own.key),
            '{}')
        FROM jsonb_each(core.link_numbers(link.a, link.b, conventions)) own WHERE vals -> own.key = own.value);
    -- Only a link written by hand says nothing of its distance.
    IF link.action = 'add' AND NOT vals ? 'distance' THEN
        vals := core.with_defaults(editor, stretch.a, stretch.b, coalesce(core.sent_shape(file, link), (
            SELECT ST_MakeLine(core.point(p.x, p.y, core.srid()) ORDER BY p.n = stretch.b)
            FROM core.places_found(editor.phase_id, ARRAY[stretch.a, stretch.b]) p HAVING count(p.x) = 2)), vals);
    END IF;
    PERFORM core.insert_sent_link(file, link, stretch, vals);
END $$;
COMMENT ON FUNCTION core.store_sent_link IS 'Stores a file''s link change. EDGEID and LINKID follow renumbered nodes.';

CREATE FUNCTION core.store_sent_node(file core.arrival, node core.sent_node_change) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.change_node(core.sent_editor(file, node.phase), core.renumbered(file, node.n),
        CASE node.action WHEN 'add' THEN CASE WHEN node.transit THEN 'transit' ELSE 'listed' END
            WHEN 'retire' THEN 'linked' END,
        place.x, place.y,
        core.typed('node', node.vals - ARRAY(SELECT jsonb_object_keys(core.carried_values(node.vals))))
            || core.arrived_values(file.numbers, node.vals)
            || CASE WHEN node.transit THEN '{"@xy": {}}' ELSE '{}' END::jsonb
            || CASE WHEN node.label IS NULL THEN '{}'
                ELSE jsonb_build_object('@label', core.checked_value('label', 'text', node.label)) END)
    FROM core.sent_place(file.srid, node.x, node.y) place;
END $$;
COMMENT ON FUNCTION core.store_sent_node IS 'Stores a file''s node change.';

CREATE FUNCTION core.store_sent_line(file core.arrival, line core.sent_line) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    in_period text := net.find_period(line.period);
    keywords jsonb := core.keywords(line.vals);
    change store.line_change;
BEGIN
    change.vals := line.vals - ARRAY(SELECT jsonb_object_keys(keywords)) || core.checked_keywords(line.name, keywords)
        || (SELECT coalesce(jsonb_object_agg(upper(k.key), k.value), '{}') FROM jsonb_each(keywords) k
            WHERE k.value = 'null');
    PERFORM core.check_line_values(line.name, change.vals);
    IF jsonb_typeof(change.vals -> 'oneway') <> 'boolean' THEN
        PERFORM core.refuse(format('Line "%s" cannot have oneway %s.', line.name, change.vals -> 'oneway'),
            'Give true or false.');
    ELSIF line.action = 'add' AND NOT jsonb_strip_nulls(change.vals) ?& '{mode,headway}' THEN
        PERFORM core.refuse(format('New line "%s" needs a mode and a headway.', line.name), 'Give them in its "set".');
    ELSIF line.action = 'add' THEN
        change.vals := '{"oneway": true}' || change.vals;
        INSERT INTO store.line (name, period) VALUES (line.name, in_period) ON CONFLICT DO NOTHING;
    END IF;
    SELECT l.id, line.action INTO change.line_id, change.action FROM store.line l
    WHERE (l.name, l.period) = (line.name, in_period)
        AND (line.action = 'add' OR EXISTS (SELECT FROM store.line_change c
            WHERE c.line_id = l.id AND c.action = 'add' AND c.ended_by IS NULL));
    IF NOT FOUND THEN
        PERFORM core.refuse_missing(format('line "%s" in period %s', line.name, in_period), line.needs);
    END IF;
    IF line.nodes IS NOT NULL THEN
        SELECT coalesce(array_agg(core.renumbered(file, u.n) ORDER BY u.i), '{}'),
            array_agg(nullif(core.checked_keywords(line.name, line.node_keywords -> u.i::text), '{}') ORDER BY u.i)
        INTO change.nodes, change.node_keywords FROM unnest(line.nodes) WITH ORDINALITY AS u (n, i);
        IF (0 <> ALL (change.nodes)) IS NOT TRUE OR cardinality(change.nodes) < 2 AND line.from_node IS NULL
            AND line.to_node IS NULL THEN
            PERFORM core.refuse(format('Line "%s" needs a list of two or more nodes.', line.name),
                'Give them in order, negative where it does not stop.');
        END IF;
    END IF;
    SELECT core.renumbered(file, line.from_node), line.from_visit, core.renumbered(file, line.to_node), line.to_visit
    INTO change.from_node, change.from_visit, change.to_node, change.to_visit;
    PERFORM core.store_line_change(core.sent_editor(file, line.phase), change, change.from_node, change.to_node);
END $$;
COMMENT ON FUNCTION core.store_sent_line IS 'Stores a file''s line change or route edit.';
