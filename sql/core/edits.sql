-- An edit is one transaction. Writers take turns, so that each is checked against all that came before it.

CREATE TABLE cache.turn (transaction_id xid8, edit_id integer);
INSERT INTO cache.turn DEFAULT VALUES;
COMMENT ON TABLE cache.turn IS 'One row, which the transaction that is writing holds locked.';
COMMENT ON COLUMN cache.turn.transaction_id IS 'That transaction.';
COMMENT ON COLUMN cache.turn.edit_id IS 'Its edit, once it has changed something.';

CREATE FUNCTION core.seize_turn() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    -- An update and not a bare lock: a transaction with an older snapshot then fails, and cannot work from stale rows.
    UPDATE cache.turn SET transaction_id = pg_current_xact_id(), edit_id = NULL;
EXCEPTION WHEN serialization_failure THEN
    RAISE EXCEPTION 'Another coder has edited since this transaction began.' USING ERRCODE = 'serialization_failure',
        HINT = 'Roll back and repeat it. At the isolation level READ COMMITTED it would wait its turn.';
END $$;
COMMENT ON FUNCTION core.seize_turn IS 'Locks the turn, however long that takes.';

CREATE FUNCTION core.seize_turn_soon() RETURNS boolean LANGUAGE plpgsql SET lock_timeout = '3s' AS $$
BEGIN
    PERFORM core.seize_turn();
    RETURN true;
EXCEPTION WHEN lock_not_available THEN
    RETURN false;
END $$;
COMMENT ON FUNCTION core.seize_turn_soon IS 'Locks the turn, unless that takes long enough to need explaining.';

CREATE FUNCTION core.take_turn() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.require('coder', 'edit');
    IF EXISTS (SELECT FROM cache.turn WHERE transaction_id = pg_current_xact_id()) THEN
        RETURN;
    ELSIF current_setting('lock_timeout') <> '0' THEN  -- the session has set its own limit
        PERFORM core.seize_turn();
    ELSIF NOT core.seize_turn_soon() THEN
        RAISE WARNING 'Waiting for % to commit or roll back an edit.', coalesce((
            SELECT format('%s (process %s)', a.usename, a.pid) FROM pg_locks l
            JOIN pg_stat_activity a ON (a.pid, a.datid) = (l.pid, l.database)
            WHERE a.datname = current_database() AND l.relation = 'cache.turn'::regclass AND l.mode = 'RowExclusiveLock'
                AND pg_blocking_pids(l.pid) = '{}' LIMIT 1), 'another coder');
        PERFORM core.seize_turn();
    END IF;
END $$;
COMMENT ON FUNCTION core.take_turn IS 'Waits for other writers to finish. Every edit starts here.';

CREATE FUNCTION core.edit_id() RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    result integer;
BEGIN
    PERFORM core.take_turn();
    SELECT edit_id INTO result FROM cache.turn;
    IF result IS NULL THEN
        INSERT INTO store.edit (at, author, command, message)
        VALUES (clock_timestamp(), session_user, nullif(current_setting('netdb.command', true), ''),
            nullif(current_setting('netdb.message', true), ''))
        RETURNING id INTO result;
        UPDATE cache.turn SET edit_id = result;
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.edit_id IS 'This transaction''s edit, made when it first changes something.';

CREATE FUNCTION net.begin_edit(message text DEFAULT NULL) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.take_turn();
    IF message IS NOT NULL THEN
        PERFORM set_config('netdb.message', message, true);
        UPDATE store.edit SET message = begin_edit.message WHERE id = (SELECT edit_id FROM cache.turn);
    END IF;
END $$;
COMMENT ON FUNCTION net.begin_edit IS
    'Says why this transaction edits. It also waits for other writers, so that what is read next stays true.';

CREATE FUNCTION core.record_row() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    before jsonb := to_jsonb(OLD);
    after jsonb := to_jsonb(NEW);
BEGIN
    -- GeoJSON would round the coordinates.
    IF before ? 'geom' THEN
        before := before || jsonb_build_object('geom', OLD.geom::text);
    END IF;
    IF after ? 'geom' THEN
        after := after || jsonb_build_object('geom', NEW.geom::text);
    END IF;
    IF before IS DISTINCT FROM after THEN
        INSERT INTO store.row_change (edit_id, table_name, before, after)
        VALUES (core.edit_id(), TG_TABLE_NAME, before, after);
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.record_row IS 'Keeps a plain table''s changes for the log and for undo.';

DO $$
DECLARE
    plain_table text;
BEGIN
    FOREACH plain_table IN ARRAY
        '{project,phase,scenario_project,scenario_year,zone,jurisdiction,screenline,node_block,
        gtfs_feed,gtfs_tie,gtfs_coding,station_name,
        land_use,zone_shape,build_file}'::text[]
    LOOP
        EXECUTE format('CREATE TRIGGER record_row AFTER INSERT OR UPDATE OR DELETE ON store.%I '
            'FOR EACH ROW EXECUTE FUNCTION core.record_row()', plain_table);
    END LOOP;
END $$;
CREATE TRIGGER record_row AFTER UPDATE ON store.setting FOR EACH ROW EXECUTE FUNCTION core.record_row();
CREATE TRIGGER record_row AFTER UPDATE OF short_name ON store.attribute FOR EACH ROW EXECUTE FUNCTION core.record_row();
CREATE TRIGGER record_row AFTER INSERT OR UPDATE ON store.scenario
FOR EACH ROW WHEN (NEW.release_id IS NULL) EXECUTE FUNCTION core.record_row();
CREATE TRIGGER record_deleted_row AFTER DELETE ON store.scenario
FOR EACH ROW WHEN (OLD.release_id IS NULL) EXECUTE FUNCTION core.record_row();

CREATE TYPE core.editor AS (phase_id integer, project text, year integer, scenario text, scenario_id integer);

CREATE FUNCTION core.editor_of(chosen core.checkout) RETURNS core.editor LANGUAGE plpgsql STABLE AS $$
DECLARE
    scenario store.scenario;
    phase core.phase;
    opens integer;
BEGIN
    IF chosen.project IS NULL THEN
        PERFORM core.refuse('No project is checked out, and every edit belongs to one.',
            'Give --project, or run SELECT net.checkout(project => ''ID''). '
            'To correct every year, use project "base".');
    END IF;
    scenario := core.find_scenario(chosen.scenario);
    phase := core.find_phase(chosen.project);
    opens := (SELECT s.year FROM store.schedule s WHERE s.scenario_id = scenario.id AND s.phase_id = phase.id);
    IF scenario.release_id IS NOT NULL THEN
        PERFORM core.refuse(format('"%s" is part of a release, which cannot be edited.', scenario.name),
            'Check out the plan or one of its scenarios.');
    ELSIF opens IS NULL THEN
        PERFORM core.refuse(format('Scenario "%s" does not have project "%s".', scenario.name, phase.label),
            'Edit the project in a scenario that has it, such as the plan.');
    ELSIF chosen.year < opens THEN
        PERFORM core.refuse(
            format('Project "%s" opens in %s, so its edits would not show in %s.', phase.label, opens, chosen.year),
            format('Leave the year out, or choose %s or later.', opens));
    END IF;
    RETURN (phase.id, phase.label, chosen.year, scenario.name, scenario.id);
END $$;
COMMENT ON FUNCTION core.editor_of IS 'Refuses a checkout in which no edit can be made.';

CREATE FUNCTION core.editor() RETURNS core.editor LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.take_turn();
    RETURN core.editor_of(core.checked_out());
END $$;
COMMENT ON FUNCTION core.editor IS 'Takes the turn, and says which phase is being edited and in view of which network.';

CREATE VIEW core.change AS
SELECT 'link' AS kind, id, edit_id, phase_id, ended_by, import_id FROM store.link_change
UNION ALL SELECT 'split', id, edit_id, phase_id, ended_by, import_id FROM store.split_hold
UNION ALL SELECT 'node', id, edit_id, phase_id, ended_by, import_id FROM store.node_change
UNION ALL SELECT 'line', id, edit_id, phase_id, ended_by, import_id FROM store.line_change
UNION ALL SELECT 'detour', id, edit_id, phase_id, ended_by, import_id FROM store.detour
UNION ALL SELECT 'toll', id, edit_id, phase_id, ended_by, import_id FROM store.toll_change
UNION ALL SELECT 'import', id, edit_id, phase_id, ended_by, id FROM store.import;
COMMENT ON VIEW core.change IS 'Changes of every kind.';

CREATE FUNCTION core.end_changes(ids integer[], ending_edit integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    change_table text;
BEGIN
    FOREACH change_table IN ARRAY '{link_change,split_hold,node_change,line_change,detour,toll_change,import}'::text[]
    LOOP
        EXECUTE format('UPDATE store.%I SET ended_by = $2 WHERE id = ANY ($1)', change_table) USING ids, ending_edit;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.end_changes IS 'Makes changes stop counting, or count again if the edit is null.';
