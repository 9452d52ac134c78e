-- Adding, moving, changing and removing nodes.

CREATE FUNCTION core.jurisdiction_at(place geometry) RETURNS integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce(
        (SELECT min(j.jur) FROM store.jurisdiction j WHERE ST_Intersects(j.geom, place)),
        (SELECT j.jur FROM store.jurisdiction j WHERE place IS NOT NULL
            ORDER BY ST_Distance(j.geom, place), j.jur LIMIT 1));
END $$;
COMMENT ON FUNCTION core.jurisdiction_at IS
    'The jurisdiction that a point is in, or else nearest to. Null if none have been imported.';

CREATE FUNCTION core.nearest_jurisdiction(editor core.editor, place geometry) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM (SELECT vals FROM cache.link LIMIT 100) l WHERE l.vals ? 'jur') THEN
        RETURN core.jurisdiction_at(place);
    END IF;
    RETURN coalesce(core.jurisdiction_at(place), (
        SELECT (near.vals -> 'jur')::integer
        FROM (SELECT l.version, l.a, l.b, l.vals, l.geom <-> place AS away FROM cache.link l
            ORDER BY l.geom <-> place LIMIT 200) near
        WHERE near.vals ? 'jur' AND (SELECT true FROM core.spans('road', editor.year, editor.scenario) s
            WHERE s.version = near.version LIMIT 1)
        ORDER BY near.away, near.a, near.b LIMIT 1));
END $$;
COMMENT ON FUNCTION core.nearest_jurisdiction IS
    'As core.jurisdiction_at, but with no boundaries it is the JUR of the nearest link.';

CREATE FUNCTION core.is_in_use(n integer) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
BEGIN
    RETURN EXISTS (SELECT FROM store.node_change c WHERE c.n = n AND c.ended_by IS NULL)
        OR EXISTS (SELECT FROM store.split t JOIN store.split_hold h ON h.split_id = t.id
            WHERE t.n = n AND h.ended_by IS NULL)
        OR EXISTS (SELECT FROM store.road r WHERE (r.a = n OR r.b = n) AND core.is_live(r.id));
END $$;
COMMENT ON FUNCTION core.is_in_use IS 'Some project has a node of this number.';

CREATE FUNCTION core.find_node(n integer, year integer, scenario text) RETURNS cache.node LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    result cache.node;
BEGIN
    SELECT * INTO result FROM core.nodes(year, scenario) d WHERE d.n = n;
    IF NOT FOUND THEN
        PERFORM core.refuse(format('There is no node %s in %s.', n, core.network_name(year, scenario)),
            'Check the number and the year, or make the node with "netdb node add".');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.find_node IS 'A node of a network.';

CREATE FUNCTION core.check_place(x numeric, y numeric) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF (abs(x) < 1e12 AND abs(y) < 1e12) IS NOT TRUE THEN
        PERFORM core.refuse(format('A node cannot be at (%s, %s).', x, y), 'Give both x and y as numbers, or a point.');
    ELSIF (SELECT feet_per_unit IS NULL FROM store.setting) AND (abs(x) > 180 OR abs(y) > 90) THEN
        PERFORM core.refuse(format('(%s, %s) is no longitude and latitude, which this database uses.', x, y),
            'Give the longitude as x and the latitude as y.');
    END IF;
END $$;
COMMENT ON FUNCTION core.check_place IS 'Refuses coordinates that are no place.';

CREATE FUNCTION core.warn_if_far(x numeric, y numeric) RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    place geometry := core.point(x, y, core.srid());
    miles numeric := core.feet(ST_MakeLine(place, (
        SELECT geom FROM cache.node WHERE geom IS NOT NULL ORDER BY geom <-> place LIMIT 1))) / 5280;
BEGIN
    IF miles > 30 THEN
        RAISE WARNING '(%, %) is % miles from any node. This database''s coordinates are EPSG:%.', x, y, round(miles),
            core.srid();
    END IF;
END $$;
COMMENT ON FUNCTION core.warn_if_far IS 'Points out a place that looks like a slip, such as degrees given for feet.';

CREATE FUNCTION core.change_node(editor core.editor, n integer, presence text, x numeric, y numeric, vals jsonb)
RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO store.node_change (edit_id, phase_id, n, presence, moves, x, y, vals)
    VALUES (core.edit_id(), editor.phase_id, n, presence, x IS NOT NULL, x, y, coalesce(vals, '{}'));
END $$;
COMMENT ON FUNCTION core.change_node IS 'Stores one change of a node. Nulls say nothing.';

CREATE FUNCTION core.make_node(editor core.editor, x numeric, y numeric, type text, n integer, jur integer DEFAULT NULL)
RETURNS integer LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    known store.node;
    block text := (SELECT k.name FROM store.node_block k WHERE n BETWEEN k.first AND k.last);
BEGIN
    PERFORM core.check_place(x, y);
    IF n IS NULL THEN
        n := core.draw_number(type, coalesce(jur, core.nearest_jurisdiction(editor, core.point(x, y, core.srid()))));
    ELSIF n < 1 THEN
        PERFORM core.refuse(format('%s cannot be a node''s number.', n), 'Give 1 or more.');
    ELSIF core.is_in_use(n) AND NOT EXISTS (
        SELECT FROM core.places(editor.year, editor.scenario) d
        WHERE d.n = n AND (d.presence = 'missing' OR d.presence = 'linked' AND d.x IS NULL))
    THEN
        PERFORM core.refuse(format('Node number %s is taken%s.', n,
            CASE WHEN NOT EXISTS (SELECT FROM core.nodes(editor.year, editor.scenario) d WHERE d.n = n)
                THEN ', in another year or scenario' END),
            'Leave the number out, and netdb draws a free one.');
    ELSIF lower(block) IS DISTINCT FROM lower(type) AND block IS NOT NULL THEN
        PERFORM core.refuse(format('Node number %s is reserved for "%s".', n, block),
            format('Leave the number out, or use the block with --type "%s".', block));
    ELSIF type IS NOT NULL AND EXISTS (SELECT FROM net.node_range)
        AND NOT EXISTS (SELECT FROM net.node_range r WHERE lower(r.type) = lower(type) AND n BETWEEN r.first AND r.last)
    THEN
        PERFORM core.refuse(format('%s is not a number for a node of type "%s".', n, type),
            'Run "netdb node ranges" to see the ranges.');
    END IF;
    SELECT * INTO known FROM store.node d WHERE d.n = n;
    IF NOT FOUND THEN
        INSERT INTO store.node VALUES (n, x, y);
    ELSIF (known.x, known.y) IS DISTINCT FROM (x, y) THEN
        PERFORM core.change_node(editor, n, NULL, x, y, NULL);
    END IF;
    RETURN n;
END $$;
COMMENT ON FUNCTION core.make_node IS
    'Gives a new node its number and place. It is in no network until a link or a change says so.';

CREATE FUNCTION net.add_node(x numeric, y numeric, type text DEFAULT NULL, n integer DEFAULT NULL,
    vals jsonb DEFAULT '{}')
RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
BEGIN
    n := core.make_node(editor, x, y, type, n);
    PERFORM core.warn_if_far(x, y);
    PERFORM core.change_node(editor, n, 'listed', NULL, NULL, core.typed('node', vals));
    PERFORM core.settle(editor.scenario_id);
    RETURN n;
END $$;
COMMENT ON FUNCTION net.add_node IS 'Adds a node to the checked-out project, and returns its number.';

CREATE FUNCTION net.set_node(n integer, vals jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
BEGIN
    PERFORM core.find_node(n, editor.year, editor.scenario);
    IF coalesce(vals, '{}') = '{}' THEN
        PERFORM core.refuse('There is nothing to set.', 'Give values as NAME=VALUE.');
    END IF;
    PERFORM core.change_node(editor, n, NULL, NULL, NULL, core.typed('node', vals));
    PERFORM core.settle(editor.scenario_id);
END $$;
COMMENT ON FUNCTION net.set_node IS 'Sets a node''s attributes in the checked-out project.';

CREATE FUNCTION net.move_node(n integer, x numeric, y numeric, recompute boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    links integer[] := ARRAY(SELECT l.id FROM core.links(editor.year, editor.scenario) l WHERE l.a = n OR l.b = n);
    statements text[] := ARRAY(SELECT format('%s-%s', l.a, l.b) FROM core.all_links(editor.year, editor.scenario) l
        WHERE (l.a = n OR l.b = n) AND l.layer = 'transit' AND l.vals ? 'distance' ORDER BY l.a, l.b);
BEGIN
    PERFORM core.check_place(x, y), core.warn_if_far(x, y);
    PERFORM core.change_node(editor, n, NULL, x, y,
        CASE WHEN (core.find_node(n, editor.year, editor.scenario)).vals ? '@station'
        THEN core.station_keys(jsonb_build_object('stax', x, 'stay', y)) END);
    PERFORM core.settle(editor.scenario_id);
    IF recompute THEN
        PERFORM net.recompute_links(links);
    ELSIF links <> '{}' THEN
        RAISE WARNING 'The links at node % follow it, and keep their distances. '
            '"netdb link recompute --node %" measures them again.', n, n;
    END IF;
    IF statements <> '{}' THEN
        RAISE WARNING 'These tracks and access links keep their distances: %. %', core.listing(statements),
            'Give new ones with "netdb track set" or "netdb access set", as distance=MILES.';
    END IF;
END $$;
COMMENT ON FUNCTION net.move_node IS
    'Moves a node, and with it the ends of its links. With recompute, they are measured again.';

CREATE FUNCTION net.retire_node(n integer) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    links text[] := ARRAY(
        SELECT format('%s-%s', l.a, l.b) FROM core.all_links(editor.year, editor.scenario) l WHERE l.a = n OR l.b = n
        ORDER BY l.a, l.b);
BEGIN
    PERFORM core.find_node(n, editor.year, editor.scenario);
    IF links <> '{}' THEN
        PERFORM core.refuse(format('Node %s still has links: %s.', n, core.listing(links)), 'Retire them first.');
    ELSIF (core.find_node(n, editor.year, editor.scenario)).vals ? '@station' THEN
        PERFORM core.refuse(format('Node %s is a station.', n), 'Use "netdb station retire".');
    END IF;
    PERFORM core.change_node(editor, n, 'linked', NULL, NULL, NULL);
    PERFORM core.settle(editor.scenario_id);
END $$;
COMMENT ON FUNCTION net.retire_node IS
    'Removes a node that has no links, from the project''s year on. Another project''s link would keep it.';

CREATE FUNCTION core.own_geometry(given geometry) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN CASE WHEN ST_IsEmpty(given) THEN NULL WHEN ST_SRID(given) = 0 THEN ST_SetSRID(ST_Force2D(given), core.srid())
        ELSE ST_Transform(ST_Force2D(given), core.srid()) END;
END $$;
COMMENT ON FUNCTION core.own_geometry IS
    'A geometry in the database''s coordinates. One with no SRID is taken to be in them.';

CREATE FUNCTION core.check_unchanged(object text, seen jsonb, stored jsonb, edited jsonb) RETURNS void
LANGUAGE plpgsql STABLE AS $$
BEGIN
    -- A statement reads its rows before it has its turn, so another coder's edit may have come between.
    IF stored IS NULL OR core.differences(seen, stored) ?| ARRAY(SELECT jsonb_object_keys(edited)) THEN
        RAISE EXCEPTION 'Another coder changed % while this edit waited.', object
            USING ERRCODE = 'serialization_failure',
            HINT = 'Look at it again and repeat the edit. '
                'SELECT net.begin_edit() at the start of a transaction prevents this.';
    END IF;
END $$;
COMMENT ON FUNCTION core.check_unchanged IS 'Refuses an UPDATE that would overwrite a value that it did not see.';

CREATE FUNCTION core.edit_node_view() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    fixed text[] := core.reserved_names('node');
    place geometry;
    edited jsonb;
BEGIN
    IF TG_OP = 'DELETE' THEN
        PERFORM net.retire_node(OLD.n);
        RETURN OLD;
    END IF;
    place := core.own_geometry(NEW.geom);
    -- QGIS changes the point and resends x and y as they were. A coder in SQL does the opposite.
    IF place IS NOT NULL AND ST_AsBinary(place) IS DISTINCT FROM ST_AsBinary(OLD.geom) THEN
        IF (NEW.x, NEW.y) IS NOT DISTINCT FROM (OLD.x, OLD.y) OR NEW.x IS NULL OR NEW.y IS NULL THEN
            NEW.x := core.coordinate(ST_X(place));
            NEW.y := core.coordinate(ST_Y(place));
        ELSIF core.feet(ST_MakeLine(place, core.point(NEW.x, NEW.y, core.srid()))) > 2 THEN
            PERFORM core.refuse(format('The node''s point is not at its x and y (%s, %s).', NEW.x, NEW.y),
                'Give the point or x and y, not both.');
        END IF;
    END IF;
    IF TG_OP = 'INSERT' THEN
        NEW.n := net.add_node(NEW.x, NEW.y, NULL, NEW.n, jsonb_strip_nulls(to_jsonb(NEW) - fixed));
    ELSIF NEW.n IS DISTINCT FROM OLD.n THEN
        PERFORM core.refuse(format('Node %s cannot be given another number.', OLD.n),
            'Add a new node, and links to it.');
    ELSE
        edited := core.differences(to_jsonb(OLD) - 'geom', to_jsonb(NEW) - 'geom');
        PERFORM core.check_unchanged('node ' || OLD.n, to_jsonb(OLD),
            (SELECT d.vals || jsonb_build_object('x', d.x, 'y', d.y) FROM core.nodes(editor.year, editor.scenario) d
                WHERE d.n = OLD.n),
            edited || CASE WHEN edited ?| fixed THEN '{"x": 1, "y": 1}' ELSE '{}' END::jsonb);  -- a move stores both
        IF edited ?| fixed THEN
            PERFORM net.move_node(OLD.n, NEW.x, NEW.y);
        END IF;
        IF edited - fixed <> '{}' THEN
            PERFORM net.set_node(OLD.n, edited - fixed);
        END IF;
    END IF;
    NEW.geom := core.point(NEW.x, NEW.y, core.srid());
    RETURN NEW;
END $$;
COMMENT ON FUNCTION core.edit_node_view IS
    'Turns INSERT, UPDATE and DELETE on net.node into changes of the checked-out project.';

CREATE TRIGGER edit INSTEAD OF INSERT OR UPDATE OR DELETE
    ON net.node FOR EACH ROW EXECUTE FUNCTION core.edit_node_view();
