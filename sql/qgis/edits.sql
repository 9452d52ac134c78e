-- What editing in QGIS needs beyond the triggers of net.link and net.node, which its views share.
-- QGIS holds edits until they are saved.
-- So it sends netdb_seen, the last edit that there was when the coder made theirs.

CREATE FUNCTION core.begin_qgis_statement() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('netdb.year', coalesce(c.year::text, ''), true), set_config('netdb.scenario', c.scenario, true),
        set_config('netdb.project', coalesce(c.project, ''), true), set_config('netdb.qgis_row', '', true)
    FROM store.qgis_checkout c WHERE c.id = TG_ARGV[0];
    PERFORM core.editor();
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.begin_qgis_statement IS 'Checks out the view''s own project, for this transaction.';

CREATE FUNCTION core.end_qgis_statement() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' AND current_setting('netdb.qgis_row') = '' THEN
        PERFORM core.refuse(format('What you changed is no longer in %s.',
            core.network_name(net.year(), net.scenario())),
            'It was retired or undone while your edit was unsaved. Undo that edit in QGIS, and save again.');
    END IF;
    -- QGIS shows the words of a statement that fails, but not those of a commit.
    SET CONSTRAINTS cache.refuse_new_gaps IMMEDIATE;
    SET CONSTRAINTS cache.refuse_new_gaps DEFERRED;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.end_qgis_statement IS 'Refuses an UPDATE that found no row, and checks the lines at once.';

CREATE FUNCTION core.refuse_unseen(editor core.editor, object text, change_ids integer[], seen integer) RETURNS void
LANGUAGE plpgsql STABLE AS $$
DECLARE
    other store.edit := (
        SELECT e FROM core.change c
        JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (c.phase_id, editor.scenario_id)
            AND s.year <= editor.year
        JOIN store.edit e ON e.id = c.edit_id
        WHERE c.id = ANY (change_ids) AND c.ended_by IS NULL AND e.id > abs(seen)
            AND e.id IS DISTINCT FROM (SELECT edit_id FROM cache.turn)
        ORDER BY e.id DESC LIMIT 1);
BEGIN
    IF other.id IS NOT NULL THEN
        RAISE EXCEPTION '% changed % in edit %, while your edit was unsaved.', other.author, object, other.id
        USING ERRCODE = 'serialization_failure',
            HINT = 'Undo your edit in QGIS, look at it again, and repeat the edit.';
    END IF;
END $$;
COMMENT ON FUNCTION core.refuse_unseen IS
    'Refuses an edit if one of these changes came into view after the edit that it last saw.';

CREATE FUNCTION core.begin_qgis_link() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('netdb.qgis_row', jsonb_build_object('both', NEW.netdb_both, 'seen', NEW.netdb_seen)::text,
        true);
    NEW.netdb_both := OLD.netdb_both;
    NEW.netdb_seen := OLD.netdb_seen;
    RETURN NEW;
END $$;
COMMENT ON FUNCTION core.begin_qgis_link IS 'Sets aside the two columns that are no attributes.';

CREATE FUNCTION core.end_qgis_link() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    wishes jsonb := current_setting('netdb.qgis_row');
    both_ways boolean := wishes ->> 'both';
    noted cache.pending_link := (SELECT p FROM cache.pending_link p
        WHERE ((p.stretch).a, (p.stretch).b) = (NEW.a, NEW.b) ORDER BY p.turn DESC LIMIT 1);
    ways core.stretch[] := ARRAY[noted.stretch];
BEGIN
    IF noted.action = 'add' AND both_ways THEN
        PERFORM core.note_new_link(editor, NEW.b, NEW.a, core.copyable(noted.vals), noted.shape);
    ELSIF noted.action = 'set' THEN
        IF both_ways THEN
            ways := ways || core.find_stretch(NEW.b, NEW.a, editor.year, editor.scenario);
            IF noted.reshapes THEN
                PERFORM core.note_new_shape(editor, ways[2], noted.shape, noted.vals - '{edgeid,linkid}'::text[]);
            ELSIF noted.vals - '{edgeid,linkid}'::text[] <> '{}' THEN
                PERFORM core.note_link(ways[2], 'set', noted.vals - '{edgeid,linkid}'::text[]);
            END IF;
        END IF;
        -- After a split, the link's key names only its first piece.
        PERFORM core.refuse_unseen(editor, format('link %s-%s', w.a, w.b), ARRAY(
            SELECT c.id FROM core.changes_on(w) c WHERE c.vals ?| ARRAY(SELECT jsonb_object_keys(noted.vals))
                OR c.reshapes AND noted.reshapes
            UNION ALL
            SELECT min(h.id) FROM store.split t JOIN store.split_hold h ON h.split_id = t.id AND h.ended_by IS NULL
            JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (h.phase_id, editor.scenario_id)
                AND s.year <= editor.year
            WHERE (t.road_id, t.n) = (w.road_id, w.b)), (wishes ->> 'seen')::integer)
        FROM unnest(ways) w;
    END IF;
    RETURN NEW;
END $$;
COMMENT ON FUNCTION core.end_qgis_link IS
    'Gives the other direction the same edit if that is asked for, and refuses to overwrite what the coder did not '
    'see.';

CREATE FUNCTION core.begin_qgis_node() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    place geometry := core.own_geometry(NEW.geom);
    given jsonb := to_jsonb(NEW) - core.reserved_names('node') - '{netdb_type,netdb_seen}'::text[];
BEGIN
    PERFORM set_config('netdb.qgis_row', '{}', true);
    IF TG_OP = 'INSERT' THEN
        NEW.x := core.coordinate(ST_X(place));
        NEW.y := core.coordinate(ST_Y(place));
        NEW.n := net.add_node(NEW.x, NEW.y, NEW.netdb_type, nullif(NEW.n, 0), jsonb_strip_nulls(given));
        RETURN NEW;
    ELSIF NEW.netdb_type IS NOT NULL THEN
        PERFORM core.refuse(format('Node %s has its number already, and the type only chooses a new node''s.', OLD.n),
            'Leave the type empty.');
    END IF;
    PERFORM core.refuse_unseen(editor, 'node ' || OLD.n, ARRAY(
        SELECT c.id FROM store.node_change c
        WHERE c.n = OLD.n AND (c.moves AND ST_AsBinary(place) <> ST_AsBinary(OLD.geom) OR EXISTS (
            SELECT FROM jsonb_object_keys(c.vals) AS key WHERE given -> key <> to_jsonb(OLD) -> key))), NEW.netdb_seen);
    NEW.netdb_seen := OLD.netdb_seen;
    RETURN NEW;
END $$;
COMMENT ON FUNCTION core.begin_qgis_node IS
    'Adds a node of the chosen type, or refuses to overwrite what the coder did not see.';

CREATE FUNCTION core.insert_qgis_split() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    place geometry := core.own_geometry(NEW.geom);
    snap_feet numeric := core.profile('links', 'snap_feet');
    near cache.link[];
BEGIN
    -- The two directions of a road count once. Two roads that are as near as each other cross there.
    WITH candidate AS (
        SELECT DISTINCT ON (l.road_id) l AS link, core.feet(ST_ShortestLine(l.geom, place)) AS feet
        FROM (SELECT * FROM cache.link c ORDER BY c.geom <-> place LIMIT 500) nearest,
            LATERAL (SELECT * FROM core.links(editor.year, editor.scenario) v
                WHERE (v.version, v.id) = (nearest.version, nearest.id) LIMIT 1) l
        ORDER BY l.road_id, feet, l.a
    )
    SELECT array_agg(link ORDER BY feet, (link).a, (link).b) INTO near FROM candidate
    WHERE feet <= least(snap_feet, (SELECT min(feet) + 1 FROM candidate));
    IF near IS NULL THEN
        PERFORM core.refuse(format('No link is within %s feet of (%s, %s).', trim_scale(snap_feet),
            core.coordinate(ST_X(place)), core.coordinate(ST_Y(place))),
            'Snap the point to the link that you want to split.');
    ELSIF cardinality(near) > 1 THEN
        PERFORM core.refuse(format('That point is on more than one link: %s.',
            core.listing(ARRAY(SELECT format('%s-%s', l.a, l.b) FROM unnest(near) l))),
            'Put it on one alone, or name the link with "netdb link split".');
    END IF;
    NEW.n := net.split_link(near[1].a, near[1].b, round(ST_LineLocatePoint(near[1].geom, place)::numeric, 6));
    RETURN NEW;
END $$;
COMMENT ON FUNCTION core.insert_qgis_split IS 'Splits the link that a point is drawn on.';
