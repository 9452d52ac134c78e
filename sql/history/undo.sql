-- An undo is an edit too. It ends the changes that an edit made, revives those that it ended, and puts plain rows back.

CREATE FUNCTION core.later_edits(edit store.edit) RETURNS integer[] LANGUAGE sql STABLE AS $$
    -- An edit and its undo cancel out, and a redo stands for the edit that it brings back.
    SELECT ARRAY(
        SELECT e.id FROM store.edit e LEFT JOIN store.edit undone ON undone.id = e.undoes
        WHERE e.id > edit.id AND e.undone_by IS NULL
            AND (e.undoes IS NULL OR edit.undoes IS NOT NULL AND undone.undoes IS NULL))
$$;
COMMENT ON FUNCTION core.later_edits IS 'The edits after one that still count.';

CREATE FUNCTION core.resting_on_rows(edit integer, later integer[]) RETURNS SETOF integer LANGUAGE sql STABLE AS $$
    SELECT theirs.edit_id
    FROM store.row_change mine
    JOIN store.row_change theirs ON theirs.edit_id = ANY (later) AND theirs.table_name = mine.table_name
        AND coalesce(theirs.after -> 'id', theirs.before -> 'id',
            theirs.after -> 'login') = coalesce(mine.after -> 'id', mine.before -> 'id', mine.after -> 'login')
    WHERE mine.edit_id = edit AND (mine.table_name = 'phase' OR mine.before IS NULL OR theirs.after IS NULL
        OR core.differences(mine.before, mine.after) ?| ARRAY(
            SELECT jsonb_object_keys(core.differences(theirs.before, theirs.after))))
    UNION
    SELECT theirs.edit_id
    FROM store.row_change theirs CROSS JOIN jsonb_each(theirs.after) AS reference
    JOIN store.row_change mine ON mine.edit_id = edit AND mine.before IS NULL AND mine.after -> 'id' = reference.value
        AND mine.table_name || '_id' = replace(reference.key, 'parent_', 'scenario_')
    WHERE theirs.edit_id = ANY (later) AND reference.key LIKE '%\_id'
    UNION
    SELECT c.edit_id FROM store.row_change mine JOIN core.change c ON c.phase_id = (mine.after ->> 'id')::integer
    WHERE mine.edit_id = edit AND mine.table_name = 'phase' AND mine.before IS NULL AND c.ended_by IS NULL
        AND c.edit_id <> edit
    UNION
    -- What it ended cannot come back into a project that has been dropped since.
    SELECT theirs.edit_id FROM store.row_change theirs
    JOIN core.change c ON c.phase_id = (theirs.after ->> 'id')::integer
    WHERE theirs.edit_id = ANY (later) AND theirs.table_name = 'phase' AND (theirs.after -> 'dropped')::boolean
        AND c.ended_by = edit
$$;
COMMENT ON FUNCTION core.resting_on_rows IS
    'Those of the later edits that changed an edit''s rows again, or use a project or scenario that it made.';

CREATE FUNCTION core.resting_on_changes(edit integer, later integer[]) RETURNS SETOF integer LANGUAGE sql STABLE AS $$
    WITH link AS (
        SELECT * FROM store.link_change WHERE edit_id = ANY (later) AND ended_by IS NULL
    ), hold AS (
        SELECT h.*, t.road_id, t.n, t.fraction FROM store.split_hold h JOIN store.split t ON t.id = h.split_id
        WHERE h.edit_id = ANY (later) AND h.ended_by IS NULL
    ), line AS (
        SELECT * FROM store.line_change WHERE edit_id = ANY (later) AND ended_by IS NULL
    ), node_use AS (
        SELECT c.edit_id, p.n FROM link c JOIN core.position p ON p.road_id = c.road_id AND p.fraction IN (c.lo, c.hi)
        WHERE c.action = 'add'
        UNION SELECT edit_id, n FROM hold
        UNION SELECT edit_id, n FROM store.node_change WHERE edit_id = ANY (later) AND ended_by IS NULL
    )
    SELECT c.ended_by FROM core.change c WHERE c.edit_id = edit AND c.ended_by = ANY (later)
    UNION
    SELECT theirs.edit_id FROM store.import mine JOIN store.import theirs ON theirs.layer = mine.layer
        AND theirs.year >= mine.year
    WHERE (mine.edit_id = edit OR mine.ended_by = edit) AND theirs.edit_id = ANY (later) AND theirs.ended_by IS NULL
    UNION
    SELECT theirs.edit_id FROM link theirs
    JOIN store.link_change mine ON (mine.road_id, mine.forward) = (theirs.road_id, theirs.forward)
        AND mine.lo < theirs.hi AND mine.hi > theirs.lo
    WHERE mine.edit_id = edit AND mine.ended_by IS NULL
        AND CASE WHEN mine.action = 'retire' THEN theirs.action IN ('add', 'restore')
            ELSE mine.action <> 'set' AND theirs.action <> 'add' END
        OR mine.ended_by = edit AND mine.action = 'add' AND theirs.action = 'add'
    UNION
    SELECT theirs.edit_id FROM hold theirs JOIN store.link_change mine ON mine.road_id = theirs.road_id
        AND mine.lo < theirs.fraction AND mine.hi > theirs.fraction
    WHERE mine.edit_id = edit AND mine.action = 'add' AND NOT EXISTS (
        SELECT FROM store.link_change o WHERE o.road_id = mine.road_id AND o.action = 'add' AND o.edit_id < edit
            AND o.ended_by IS NULL)
    UNION
    SELECT theirs.edit_id FROM node_use theirs JOIN store.split t ON t.n = theirs.n
    JOIN store.split_hold mine ON mine.split_id = t.id
    WHERE mine.edit_id = edit AND t.made_node
        AND NOT EXISTS (SELECT FROM store.split_hold o
            WHERE o.split_id = t.id AND o.edit_id < edit AND o.ended_by IS NULL)
    UNION
    SELECT theirs.edit_id FROM node_use theirs JOIN store.node_change mine ON mine.n = theirs.n
    WHERE mine.edit_id = edit AND mine.presence = 'listed'
    UNION
    SELECT theirs.edit_id FROM store.toll_change theirs JOIN store.toll_change mine ON mine.tollgrp = theirs.tollgrp
    WHERE mine.edit_id = edit AND mine.period IS NULL AND theirs.edit_id = ANY (later) AND theirs.ended_by IS NULL
        AND mine.action <> 'set' AND (mine.action = 'add') <> (theirs.action = 'add')
    UNION
    SELECT theirs.edit_id FROM line theirs JOIN store.line_change mine ON mine.line_id = theirs.line_id
    WHERE mine.edit_id = edit
        AND (mine.action = 'add' AND theirs.action <> 'add' OR mine.action = 'retire' AND theirs.action = 'add'
        OR mine.to_visit IS DISTINCT FROM 0 AND core.unsigned(mine.nodes) && ARRAY[theirs.from_node, theirs.to_node])
$$;
COMMENT ON FUNCTION core.resting_on_changes IS
    'Those of the later edits that change or use a link, node, split, line or toll group that an edit made.';

CREATE FUNCTION core.refuse_undo(edit integer, resting integer[]) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF resting <> '{}' THEN
        PERFORM core.refuse(
            format('Edit %s cannot be undone, because later edits rest on it: %s.', edit, core.listing(ARRAY(
                SELECT format('%s (%s, by %s)', l.edit, l.what, l.author) FROM net.log l
                WHERE l.edit = ANY (resting[:20]) ORDER BY l.edit DESC)
                || resting[21:]::text[])),
            format('Undo those first, starting with "netdb undo %s".', resting[1]));
    END IF;
END $$;
COMMENT ON FUNCTION core.refuse_undo IS 'Names the later edits, given newest first, if there are any.';

CREATE FUNCTION core.put_row_back(change store.row_change) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    key integer := coalesce(change.after, change.before) -> 'id';
    columns text;
BEGIN
    IF change.table_name = 'revived' THEN
        PERFORM core.end_changes(ARRAY(SELECT c.id FROM core.change c
            WHERE (change.after ->> 'ids')::int4multirange @> c.id),
            (SELECT e.undoes FROM store.edit e WHERE e.id = change.edit_id));
    ELSIF change.table_name = 'member' THEN
        PERFORM net.set_role(change.before ->> 'login', change.before ->> 'role');
    ELSIF change.before IS NULL AND change.after ? 'dropped' THEN  -- ended changes and releases still refer to it
        EXECUTE format('UPDATE store.%I SET dropped = true WHERE id = $1', change.table_name) USING key;
    ELSIF change.before IS NULL THEN
        EXECUTE format('DELETE FROM store.%I WHERE id = $1', change.table_name) USING key;
    ELSIF change.after IS NULL THEN
        EXECUTE format('INSERT INTO store.%1$I SELECT * FROM jsonb_populate_record(NULL::store.%1$I, $1)',
            change.table_name) USING change.before;
    ELSE
        columns := (SELECT string_agg(quote_ident(k), ', ')
            FROM jsonb_object_keys(core.differences(change.before, change.after)) AS k);
        EXECUTE format('UPDATE store.%1$I SET (%2$s) = '
            '(SELECT %2$s FROM jsonb_populate_record(NULL::store.%1$I, $1)) WHERE id = $2', change.table_name, columns)
        USING change.before, key;
    END IF;
END $$;
COMMENT ON FUNCTION core.put_row_back IS 'Reverses one change of a plain table.';

CREATE FUNCTION core.find_undoable(edit_id integer) RETURNS store.edit LANGUAGE plpgsql STABLE AS $$
DECLARE
    result store.edit;
    first_undone store.edit;
BEGIN
    SELECT * INTO result FROM store.edit e
    WHERE e.id = edit_id OR edit_id IS NULL AND e.author = session_user AND e.undone_by IS NULL AND e.undoes IS NULL
        AND NOT EXISTS (SELECT FROM store.release r WHERE r.edit_id = e.id)
    ORDER BY e.id DESC LIMIT 1;
    SELECT * INTO first_undone FROM store.edit e WHERE e.id = result.undoes;
    IF result.id IS NULL THEN
        PERFORM core.refuse(coalesce('There is no edit ' || edit_id || '.',
            format('"%s" has no edit left to undo.', session_user)), 'Run "netdb log" to see the edits.');
    ELSIF result.undone_by IS NOT NULL THEN
        PERFORM core.refuse(format('Edit %s is undone already.', result.id),
            format('To bring it back, run "netdb undo %s".', result.undone_by));
    ELSIF first_undone.undoes IS NOT NULL THEN
        PERFORM core.refuse(format('Edit %s only brought back edit %s.', result.id, first_undone.undoes),
            format('Run "netdb undo %s".', first_undone.undoes));
    ELSIF result.author <> session_user THEN
        PERFORM core.require('admin', 'undo another login''s edit');
    ELSIF EXISTS (SELECT FROM store.import m WHERE m.edit_id IN (result.id, result.undoes)) OR EXISTS (
        SELECT FROM store.row_change r WHERE r.edit_id = result.id
            AND r.table_name IN ('setting', 'attribute', 'zone', 'jurisdiction', 'screenline', 'node_block',
                'gtfs_feed', 'station_name', 'land_use', 'zone_shape', 'build_file', 'fare_file', 'rule'))
    THEN
        PERFORM core.require('admin', 'undo what only an admin can do');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.find_undoable IS 'That edit, or this login''s last one that is neither an undo nor a release.';

CREATE FUNCTION core.foundations() RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_array((core.base()).id, core.fold_conventions(profile), ARRAY(
        SELECT id FROM store.release ORDER BY id)) FROM store.setting
$$;
COMMENT ON FUNCTION core.foundations IS 'What the whole cache rests on.';

CREATE FUNCTION core.reverse_edit(edit store.edit) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    foundations jsonb := core.foundations();
    -- What an edit both made and ended was never there.
    revived integer[] := ARRAY(SELECT c.id FROM core.change c WHERE c.ended_by = edit.id AND c.edit_id <> edit.id);
    change store.row_change;
BEGIN
    PERFORM core.end_changes(ARRAY(SELECT c.id FROM core.change c WHERE c.edit_id = edit.id AND c.ended_by IS NULL),
        core.edit_id());
    IF revived <> '{}' THEN
        PERFORM core.end_changes(revived, NULL);
        INSERT INTO store.row_change (edit_id, table_name, after)
        SELECT core.edit_id(), 'revived', jsonb_build_object('ids', range_agg(int4range(id, id + 1))::text)
        FROM unnest(revived) AS id;
    END IF;
    PERFORM core.watch(core.plan(), ARRAY(SELECT s FROM cache.stale s));
    FOR change IN SELECT * FROM store.row_change r WHERE r.edit_id = edit.id ORDER BY r.id DESC LOOP
        PERFORM core.put_row_back(change);
    END LOOP;
    DELETE FROM store.release r WHERE r.edit_id = edit.id;
    PERFORM core.check_profile();

    IF foundations <> core.foundations() THEN
        PERFORM core.update_schedule(NULL);
        PERFORM core.rebuild_cache();
    ELSE
        IF EXISTS (SELECT FROM store.row_change r WHERE r.edit_id = edit.id
            AND r.table_name ~ '^(project|phase|scenario)') THEN
            PERFORM core.match_scenarios();
            PERFORM core.reschedule(NULL, core.plan());
        END IF;
        PERFORM core.refresh();
    END IF;
EXCEPTION WHEN unique_violation OR foreign_key_violation THEN
    PERFORM core.refuse(format(
        'Edit %s cannot be undone: a later edit has taken one of its names, or dropped what it refers to.', edit.id),
        'Run "netdb log" to find that edit, and undo it first.');
END $$;
COMMENT ON FUNCTION core.reverse_edit IS
    'Takes back all that an edit did, and brings the schedule and the cache into line.';

CREATE FUNCTION core.resting_by_lines(later integer[]) RETURNS SETOF integer LANGUAGE sql STABLE AS $$
    WITH gap AS MATERIALIZED (
        SELECT * FROM core.new_gaps() WHERE scenario_id = core.plan()
    ), near AS (
        SELECT c.edit_id, c.phase_id FROM gap JOIN store.line l ON l.name = gap.name
        JOIN store.line_change c ON c.line_id = l.id
        WHERE c.ended_by IS NULL AND (c.action <> 'set' OR c.nodes IS NOT NULL OR c.vals ? 'oneway')
        UNION
        SELECT c.edit_id, c.phase_id
        FROM gap JOIN core.position t ON t.n = gap.a JOIN core.position u ON u.n = gap.b AND u.road_id = t.road_id
        JOIN store.link_change c ON c.road_id = t.road_id AND c.action <> 'set' AND c.ended_by IS NULL
        UNION
        -- A detour may have been meant for the gap, or be circling without its road.
        SELECT d.edit_id, d.phase_id FROM gap JOIN core.position t ON t.n IN (gap.a, gap.b)
        JOIN store.detour d ON d.roads @> ARRAY[t.road_id]
        WHERE d.ended_by IS NULL
    )
    SELECT edit_id FROM near WHERE edit_id = ANY (later)
    UNION
    SELECT r.edit_id FROM store.row_change r JOIN near ON near.phase_id = (r.after ->> 'id')::integer
    WHERE r.edit_id = ANY (later) AND r.table_name = 'phase'
$$;
COMMENT ON FUNCTION core.resting_by_lines IS
    'Those of the later edits that changed a line or a road where an undo has left a gap.';

CREATE FUNCTION net.undo(edit integer DEFAULT NULL) RETURNS integer
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    chosen store.edit;
    later integer[];
BEGIN
    PERFORM core.take_turn();
    chosen := core.find_undoable(edit);
    later := core.later_edits(chosen);
    IF later <> '{}' THEN
        -- Anything may have been built on the absence of an undone edit, so a redo must come next.
        PERFORM core.refuse_undo(chosen.id, ARRAY(
            SELECT unnest(later) WHERE chosen.undoes IS NOT NULL
            UNION SELECT core.resting_on_rows(chosen.id, later) UNION SELECT core.resting_on_changes(chosen.id, later)
            ORDER BY 1 DESC));
    END IF;
    IF EXISTS (SELECT FROM store.release r WHERE r.edit_id = chosen.id) THEN
        PERFORM core.require('admin', 'undo a release');
        RAISE WARNING 'The release is removed for good. Undoing this undo does not bring it back.';
    END IF;

    -- An undo is an edit of its own, whatever else its transaction does.
    UPDATE cache.turn SET edit_id = NULL;
    PERFORM core.edit_id();
    UPDATE store.edit SET undoes = chosen.id WHERE id = (SELECT edit_id FROM cache.turn);
    UPDATE store.edit SET undone_by = CASE WHEN id = chosen.id THEN (SELECT edit_id FROM cache.turn) END
    WHERE id IN (chosen.id, chosen.undoes);
    PERFORM core.reverse_edit(chosen);
    UPDATE cache.turn SET edit_id = NULL;

    -- A gap that no later edit explains was there before, as when a repair is undone.
    PERFORM core.refuse_undo(chosen.id, ARRAY(SELECT core.resting_by_lines(later) ORDER BY 1 DESC));
    INSERT INTO cache.known_gap SELECT * FROM core.new_gaps();
    PERFORM core.check_at_commit();
    RETURN chosen.id;
END $$;
COMMENT ON FUNCTION net.undo IS
    'Reverses an edit, or this login''s last one, and returns its number. It is refused if later edits rest on it.';
