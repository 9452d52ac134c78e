-- INSERT, UPDATE and DELETE on net.link. Rows are gathered, and the statement's end stores all of them or refuses them.

CREATE TABLE cache.fault (turn integer GENERATED ALWAYS AS IDENTITY (CYCLE), problem text NOT NULL, fix text);
SELECT core.describe('cache.fault', 'The bad rows of the statement that is running.',
    'turn', 'Their order.', 'problem', 'What is wrong.', 'fix', 'What to do.');

CREATE FUNCTION core.node_at(editor core.editor, place geometry) RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
    snap_feet numeric := core.profile('links', 'snap_feet');
    result integer;
BEGIN
    SELECT near.n INTO result
    FROM (SELECT DISTINCT n FROM (SELECT d.n FROM cache.node d ORDER BY d.geom <-> place LIMIT 100) nearest) near,
        LATERAL (SELECT d.geom FROM core.nodes(editor.year, editor.scenario) d WHERE d.n = near.n LIMIT 1) d
    WHERE core.feet(ST_MakeLine(d.geom, place)) <= snap_feet
    ORDER BY ST_Distance(d.geom, place), near.n LIMIT 1;
    IF NOT FOUND THEN
        PERFORM core.refuse(
            format('The new link ends at (%s, %s), where no node is within %s feet.', core.coordinate(ST_X(place)),
                core.coordinate(ST_Y(place)), trim_scale(snap_feet)),
            'Snap it to a node, or add one first. To join a link midway, '
            'cut it with "netdb link split" or net.split_link.');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.node_at IS 'The node that the end of a drawn link snaps to.';

CREATE FUNCTION core.insert_link_row() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    shape geometry := core.single_line(core.own_geometry(NEW.geom));
    vals jsonb := jsonb_strip_nulls(to_jsonb(NEW) - core.reserved_names('link'));
    link cache.link;
    fix text;
BEGIN
    -- A row that has a key is a copy of another link, whose numbers and history are not its own.
    IF NEW.netdb_id > 0 THEN
        vals := vals - '{edgeid,linkid,netyear,projectid}'::text[];
    END IF;
    IF shape IS NOT NULL THEN
        NEW.a := coalesce(NEW.a, core.node_at(editor, ST_StartPoint(shape)));
        NEW.b := coalesce(NEW.b, core.node_at(editor, ST_EndPoint(shape)));
    END IF;
    link := core.note_new_link(editor, NEW.a, NEW.b, core.typed('link', vals), NEW.geom);
    NEW := jsonb_populate_record(NEW, link.vals);
    NEW.netdb_id := link.id;
    NEW.geom := link.geom;
    RETURN NEW;
EXCEPTION WHEN check_violation THEN
    GET STACKED DIAGNOSTICS fix = PG_EXCEPTION_HINT;
    INSERT INTO cache.fault (problem, fix)
    VALUES (CASE WHEN SQLERRM !~* 'link' THEN format('Link %s-%s: ', NEW.a, NEW.b) ELSE '' END || SQLERRM, fix);
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.insert_link_row IS 'Gathers a new link, or what is wrong with it.';

CREATE FUNCTION core.change_link_row() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    object text := format('link %s-%s', OLD.a, OLD.b);
    link cache.link := (SELECT l FROM core.links(editor.year, editor.scenario) l
        WHERE l.id = OLD.netdb_id AND (l.a, l.b) = (OLD.a, OLD.b));
    shapeless record := OLD;
    before jsonb;
    edited jsonb := '{}';
BEGIN
    -- PostGIS would look the coordinate system up for each shape that goes into JSON.
    shapeless.geom := NULL;
    before := to_jsonb(shapeless) - 'geom';
    IF TG_OP = 'UPDATE' THEN
        shapeless := NEW;
        shapeless.geom := NULL;
        edited := core.differences(before, to_jsonb(shapeless) - 'geom');
    END IF;
    IF edited ?| '{netdb_id,a,b}' THEN
        PERFORM core.refuse(format('The nodes and the key of %s cannot be changed.', object),
            'Retire it and add another, or cut it with "netdb link split" or net.split_link.');
    END IF;
    PERFORM core.check_unchanged(object, before, link.vals, edited);
    IF TG_OP = 'DELETE' THEN
        PERFORM core.note_link(core.stretch_of(link), 'retire');
        RETURN OLD;
    END IF;
    edited := core.typed('link', edited);
    -- A client may resend the shape as text, which moves its points in their last digits.
    IF (NEW.geom IS NULL AND link.shaped) OR ST_NPoints(NEW.geom) <> ST_NPoints(OLD.geom)
        OR ST_HausdorffDistance(core.own_geometry(NEW.geom), OLD.geom) > 1e-6 * ST_Length(OLD.geom)
    THEN
        PERFORM core.check_unchanged(object, jsonb_build_object('geom', OLD.geom::text),
            jsonb_build_object('geom', link.geom::text), '{"geom": 1}');
        RETURN jsonb_populate_record(NEW, core.note_new_shape(editor, core.stretch_of(link), NEW.geom, edited));
    ELSIF edited <> '{}' THEN
        PERFORM core.note_link(core.stretch_of(link), 'set', edited);
    END IF;
    RETURN NEW;
END $$;
COMMENT ON FUNCTION core.change_link_row IS 'Gathers what an UPDATE really changes, or a DELETE as a retirement.';

CREATE FUNCTION core.end_link_statement() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM cache.fault) THEN
        PERFORM core.refuse(string_agg(problem, ' ' ORDER BY turn),
            string_agg(DISTINCT fix, ' ') || ' No link was added.')
        FROM (SELECT * FROM cache.fault ORDER BY turn LIMIT 50) f;
    END IF;
    PERFORM core.store_links(core.editor());
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.end_link_statement IS 'Stores a statement''s edits, or names all its bad rows.';

CREATE TRIGGER insert_row INSTEAD OF INSERT ON net.link FOR EACH ROW EXECUTE FUNCTION core.insert_link_row();
CREATE TRIGGER change_row INSTEAD OF UPDATE OR DELETE ON net.link FOR EACH ROW EXECUTE FUNCTION core.change_link_row();
CREATE TRIGGER end_statement AFTER INSERT OR UPDATE OR DELETE
    ON net.link FOR EACH STATEMENT EXECUTE FUNCTION core.end_link_statement();
