-- A link edit covers a stretch of road in one direction. A statement's edits are gathered, then stored together.

CREATE TYPE core.stretch AS (a integer, b integer, road_id integer, forward boolean, lo numeric, hi numeric);

CREATE TABLE cache.pending_link (
    turn integer GENERATED ALWAYS AS IDENTITY (CYCLE),
    stretch core.stretch NOT NULL,
    action text NOT NULL,
    vals jsonb NOT NULL,
    reshapes boolean NOT NULL,
    shape geometry
);
SELECT core.describe('cache.pending_link', 'The link edits of the statement that is running.',
    'turn', 'Their order.', 'stretch', 'What the edit covers.', 'action', 'As in store.link_change.',
    'vals', 'As in store.link_change.', 'reshapes', 'As in store.link_change.', 'shape', 'As in store.link_change.');

CREATE FUNCTION core.stretch_of(link cache.link) RETURNS core.stretch LANGUAGE sql IMMUTABLE AS $$
    SELECT (link.a, link.b, link.road_id, link.forward, link.lo, link.hi)::core.stretch
$$;
COMMENT ON FUNCTION core.stretch_of IS 'The stretch that one link is.';

CREATE FUNCTION core.reversed(stretch core.stretch) RETURNS core.stretch LANGUAGE sql IMMUTABLE AS $$
    SELECT stretch.b, stretch.a, stretch.road_id, NOT stretch.forward, stretch.lo, stretch.hi
$$;
COMMENT ON FUNCTION core.reversed IS 'The same stretch, the other way.';

CREATE FUNCTION core.stretches(a integer, b integer) RETURNS SETOF core.stretch LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
BEGIN
    RETURN QUERY
    SELECT a, b, t.road_id, t.fraction < u.fraction, least(t.fraction, u.fraction), greatest(t.fraction, u.fraction)
    FROM core.position t
    JOIN core.position u ON u.road_id = t.road_id AND u.n = b AND (a <> b OR t.fraction < u.fraction)
    JOIN store.road r ON r.id = t.road_id AND r.layer = 'highway'
    WHERE t.n = a AND core.is_live(t.road_id) AND NOT EXISTS (
        SELECT FROM (VALUES (t.split_id), (u.split_id)) AS ends (split_id)
        WHERE ends.split_id IS NOT NULL
            AND NOT EXISTS (SELECT FROM store.split_hold h WHERE h.split_id = ends.split_id AND h.ended_by IS NULL))
    ORDER BY r.parallel DESC, r.id;
END $$;
COMMENT ON FUNCTION core.stretches IS 'The stretch that A and B name in every year. Only an import can give several.';

CREATE FUNCTION core.pieces(stretch core.stretch, year integer, scenario text) RETURNS SETOF cache.link
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT l.* FROM core.spans('road', year, scenario) s JOIN cache.link l ON l.version = s.version
    WHERE s.subject = stretch.road_id AND l.forward = stretch.forward AND l.lo < stretch.hi AND l.hi > stretch.lo
    ORDER BY CASE WHEN l.forward THEN l.lo ELSE -l.lo END;
END $$;
COMMENT ON FUNCTION core.pieces IS 'A network''s links on a stretch, in the direction of travel.';

CREATE FUNCTION core.changes_on(stretch core.stretch) RETURNS SETOF store.link_change LANGUAGE sql STABLE AS $$
    SELECT * FROM store.link_change c
    WHERE (c.road_id, c.forward) = (stretch.road_id, stretch.forward) AND c.lo < stretch.hi AND c.hi > stretch.lo
        AND c.ended_by IS NULL
$$;
COMMENT ON FUNCTION core.changes_on IS 'The changes that count on any part of a stretch, in all projects.';

CREATE FUNCTION core.network_name(year integer, scenario text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT year || coalesce(':' || nullif(scenario, 'plan'), '')
$$;
COMMENT ON FUNCTION core.network_name IS 'A network as messages name it: 2040, or 2040:no-build.';

CREATE FUNCTION core.stretch_in_view(a integer, b integer, year integer, scenario text) RETURNS core.stretch
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    direct cache.link[] := ARRAY(SELECT l FROM core.links(year, scenario) l WHERE l.a = a AND l.b = b);
BEGIN
    IF cardinality(direct) > 1 THEN
        PERFORM core.refuse(format('%s-%s names %s parallel links.', a, b, cardinality(direct)),
            format('Choose one in SQL, with net.link and a netdb_id of %s.', (
                SELECT string_agg(l.id::text, ' or ' ORDER BY l.id) FROM unnest(direct) l)));
    ELSIF cardinality(direct) = 1 THEN
        RETURN core.stretch_of(direct[1]);
    END IF;
    RETURN (
        SELECT s FROM core.stretches(a, b) s
        WHERE (SELECT bool_and(l.lo >= s.lo AND l.hi <= s.hi) FROM core.pieces(s, year, scenario) l) LIMIT 1);
END $$;
COMMENT ON FUNCTION core.stretch_in_view IS
    'The link A-B of a network, or the run of pieces that it has been split into. Null if neither.';

CREATE FUNCTION core.find_stretch(a integer, b integer, year integer, scenario text) RETURNS core.stretch
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    result core.stretch := core.stretch_in_view(a, b, year, scenario);
    story text;
BEGIN
    IF result.road_id IS NOT NULL THEN
        RETURN result;
    END IF;
    SELECT string_agg(DISTINCT format('Project "%s" %s it in %s.', f.label, CASE c.action WHEN 'add' THEN 'builds'
        ELSE 'retires' END, f.year), ' ')
    INTO story
    FROM core.stretches(a, b) s, core.changes_on(s) c JOIN core.phase f ON f.id = c.phase_id
    WHERE c.action IN ('add', 'retire') AND NOT (f.is_base AND c.action = 'add');
    PERFORM core.refuse(format('There is no link %s-%s in %s.', a, b, core.network_name(year, scenario)), CASE
        WHEN story IS NOT NULL THEN story || ' Choose a network that has it, with --year or --scenario.'
        WHEN (core.stretch_in_view(b, a, year, scenario)).road_id IS NOT NULL
            THEN format('Only %s-%s is there, which is one-way.', b, a)
        ELSE 'Check the node numbers. For a run of links, use "netdb corridor".' END);
END $$;
COMMENT ON FUNCTION core.find_stretch IS 'As core.stretch_in_view, but refuses a link that is not there.';

CREATE FUNCTION core.links_between(a integer, b integer) RETURNS SETOF cache.link LANGUAGE sql STABLE AS $$
    SELECT * FROM core.pieces(core.find_stretch(a, b, net.year(), net.scenario()), net.year(), net.scenario())
$$;
COMMENT ON FUNCTION core.links_between IS 'The checked-out network''s link A-B, or its pieces in order.';

CREATE FUNCTION core.note_link(
    stretch core.stretch, action text, vals jsonb DEFAULT '{}', reshapes boolean DEFAULT false,
        shape geometry DEFAULT NULL
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO cache.pending_link (stretch, action, vals, reshapes, shape)
    VALUES (stretch, action, vals, reshapes, shape);
END $$;
COMMENT ON FUNCTION core.note_link IS 'Gathers one edit, for core.store_links.';

CREATE FUNCTION core.splits_needed(change store.link_change) RETURNS SETOF integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF change.lo > 0 OR change.hi < 1 THEN
        RETURN QUERY SELECT t.id FROM store.split t WHERE t.road_id = change.road_id
            AND t.fraction IN (change.lo, change.hi);
    END IF;
    IF change.action IN ('add', 'restore') THEN
        RETURN QUERY
        SELECT t.id FROM core.position p JOIN store.split t ON t.n = p.n AND t.made_node AND t.road_id <> p.road_id
        WHERE p.road_id = change.road_id AND p.fraction IN (change.lo, change.hi)
            AND EXISTS (SELECT FROM store.split_hold h WHERE h.split_id = t.id AND h.ended_by IS NULL);
    END IF;
END $$;
COMMENT ON FUNCTION core.splits_needed IS 'The splits that a change ends at, and those whose node it joins a link to.';

CREATE FUNCTION core.warn_of_other_changes(editor core.editor, change_ids integer[]) RETURNS void
LANGUAGE plpgsql STABLE AS $$
DECLARE
    note record;
BEGIN
    FOR note IN
        SELECT CASE WHEN other.phase_id = mine.phase_id
            THEN format('This replaces the %s that %s set in edit %s', k.key, e.author, e.id)
                WHEN other.action = 'add'
                    THEN format('Project "%s" builds this afresh in %s, with another %s', s.project, s.year, k.key)
                ELSE format('Project "%s" sets another %s, which holds from %s', s.project, k.key, s.year) END AS words,
            count(*) AS links
        FROM store.link_change mine
        CROSS JOIN jsonb_each(mine.vals) k
        CROSS JOIN LATERAL (
            SELECT * FROM store.link_change c
            WHERE (c.road_id, c.forward) = (mine.road_id, mine.forward) AND c.lo < mine.hi AND c.hi > mine.lo
                AND c.ended_by IS NULL AND c.id < mine.id AND c.vals ? k.key
                AND NOT EXISTS (
                    SELECT FROM store.link_change later
                    WHERE (later.road_id, later.forward, later.phase_id) = (c.road_id, c.forward, c.phase_id)
                        AND later.ended_by IS NULL
                        AND later.id > c.id AND later.id < mine.id AND later.lo <= c.lo AND later.hi >= c.hi
                            AND later.vals ? k.key)
            OFFSET 0) other
        JOIN store.edit e ON e.id = other.edit_id
        JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (other.phase_id, editor.scenario_id)
        JOIN store.schedule own ON (own.phase_id, own.scenario_id) = (editor.phase_id, editor.scenario_id)
        WHERE mine.id = ANY (change_ids) AND other.vals -> k.key <> k.value AND CASE
            WHEN other.phase_id = mine.phase_id THEN e.author <> session_user AND other.import_id IS NULL
            ELSE (s.year, s.rank) > (own.year, own.rank) AND (other.action <> 'add' OR mine.action = 'add') END
        GROUP BY 1 ORDER BY 1 LIMIT 10
    LOOP
        RAISE WARNING '%', note.words || CASE WHEN note.links > 1 THEN format(' (%s links).', note.links) ELSE '.' END;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.warn_of_other_changes IS
    'Says where new changes replace another coder''s, or are overridden by a later project''s.';

CREATE FUNCTION core.store_pending_links(editor core.editor) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    per_link text[] := ARRAY(
        SELECT jsonb_array_elements_text(core.profile('links', 'shared') || core.profile('links', 'point')));
    edit integer;
    stored store.link_change[];
BEGIN
    IF EXISTS (SELECT FROM cache.pending_link) THEN
        edit := core.edit_id();
        -- The same edit of neighbouring pieces is one edit of their stretch, which then needs no node between them.
        WITH taken AS (
            DELETE FROM cache.pending_link RETURNING turn, (stretch).*, action, vals, reshapes, shape
        ), marked AS (
            SELECT *, (lag(hi) OVER along = lo AND action <> 'add' AND NOT reshapes
                AND NOT vals ?| (per_link || '{edgeid,linkid}')) IS NOT TRUE AS starts
            FROM taken WINDOW along AS (PARTITION BY road_id, forward, action, vals, reshapes ORDER BY lo, turn)
        ), numbered AS (
            SELECT *, count(*) FILTER (WHERE starts) OVER (PARTITION BY road_id, forward, action, vals, reshapes
                ORDER BY lo, turn) AS run FROM marked
        ), added AS (
            INSERT INTO store.link_change AS c (edit_id, phase_id, road_id, forward, lo, hi, action, vals, reshapes,
                shape)
            SELECT edit, editor.phase_id, road_id, forward, min(lo), max(hi), action, vals, reshapes,
                (array_agg(shape))[1]
            FROM numbered GROUP BY road_id, forward, action, vals, reshapes, run ORDER BY min(turn)
            RETURNING c
        )
        SELECT array_agg(c) INTO stored FROM added;
        INSERT INTO store.split_hold (edit_id, phase_id, split_id, for_change)
        SELECT edit, editor.phase_id, split_id, c.id FROM unnest(stored) c, core.splits_needed(c) AS split_id;
        PERFORM core.warn_of_other_changes(editor, ARRAY(SELECT c.id FROM unnest(stored) c));
    END IF;
END $$;
COMMENT ON FUNCTION core.store_pending_links IS
    'Stores the gathered edits in the editor''s project, with the splits that they need.';

CREATE FUNCTION core.store_links(editor core.editor) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    set_apart integer[] := ARRAY(SELECT unnest(ARRAY[(p.stretch).a, (p.stretch).b]) FROM cache.pending_link p
        WHERE p.action = 'set' AND upper(p.vals ->> 'linkformat') IN ('T', 'P'));
    note text;
BEGIN
    PERFORM core.store_pending_links(editor);
    PERFORM core.settle(editor.scenario_id);
    IF set_apart <> '{}' THEN
        FOR note IN SELECT f.message FROM core.one_format_lines(editor.year, editor.scenario, set_apart) f LOOP
            RAISE WARNING '%', note;
        END LOOP;
    END IF;
END $$;
COMMENT ON FUNCTION core.store_links IS 'Stores the gathered edits, and brings the cache up to date.';
