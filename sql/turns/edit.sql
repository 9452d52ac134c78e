-- Setting, prohibiting and removing turns.

CREATE FUNCTION core.turn_periods(periods text[]) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN coalesce(periods, '{}') = '{}' OR lower(periods::text) = '{all}'
        THEN ARRAY(SELECT name FROM net.period) ELSE ARRAY(SELECT DISTINCT net.find_period(unnest(periods))) END
$$;
COMMENT ON FUNCTION core.turn_periods IS 'Periods by their own names. None, or "all", means every one.';

CREATE FUNCTION core.turn_value(minutes numeric) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN minutes IS NULL THEN '"banned"' WHEN minutes BETWEEN 0 AND 1e6 THEN to_jsonb(trim_scale(minutes))
        ELSE core.refuse(format('A turn cannot take %s minutes.', minutes),
            'Give minutes from 0 to 1,000,000, or prohibit the turn with "netdb turn ban".')::jsonb END
$$;
COMMENT ON FUNCTION core.turn_value IS 'What is stored for a penalty, or with null for a prohibition.';

CREATE FUNCTION core.turn_end(editor core.editor, n integer, other integer, inbound boolean) RETURNS integer
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    arm core.stretch := core.stretch_of(core.turn_arm(n, other, inbound, editor.year, editor.scenario_id));
    far integer;
BEGIN
    IF n = other THEN
        RETURN NULL;
    ELSIF arm.road_id IS NULL THEN
        SELECT s.* INTO arm
        FROM core.stretches(CASE WHEN inbound THEN other ELSE n END, CASE WHEN inbound THEN n ELSE other END) s
        WHERE EXISTS (SELECT FROM core.changes_on(s) c WHERE c.action = 'add') LIMIT 1;
    END IF;
    far := (SELECT CASE WHEN arm.forward = inbound THEN r.a ELSE r.b END FROM store.road r WHERE r.id = arm.road_id);
    -- An import can put A-B beside A-M-B. A then names the first, so the second goes by M.
    RETURN CASE WHEN far <> other AND (SELECT count(*) FROM core.stretches(far, n)) > 1 THEN other ELSE far END;
END $$;
COMMENT ON FUNCTION core.turn_end IS
    'The node that stands in a turn''s key for the link from or to another node. Null if no year has that link.';

CREATE FUNCTION core.store_turn(editor core.editor, n integer, from_end integer, to_end integer, periods text[],
    value jsonb)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.change_node(editor, n, NULL, NULL, NULL,
        (SELECT jsonb_object_agg(core.turn_key(from_end, to_end, period), value) FROM unnest(periods) AS period));
END $$;
COMMENT ON FUNCTION core.store_turn IS 'Stores one turn for some periods. A null value removes it.';

CREATE FUNCTION core.code_turn(from_node integer, n integer, to_node integer, periods text[], value jsonb)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
BEGIN
    IF n IN (from_node, to_node) THEN
        PERFORM core.refuse(format('%s-%s-%s is no turn.', from_node, n, to_node),
            'Give the node before the junction, the junction, and the node after it.');
    END IF;
    PERFORM core.find_stretch(from_node, n, editor.year, editor.scenario),
        core.refuse(format('Link %s-%s is retired where it meets node %s.', from_node, n, n), 'Restore it first.')
    WHERE (core.turn_arm(n, from_node, true, editor.year, editor.scenario_id)).id IS NULL;
    PERFORM core.find_stretch(n, to_node, editor.year, editor.scenario),
        core.refuse(format('Link %s-%s is retired where it meets node %s.', n, to_node, n), 'Restore it first.')
    WHERE (core.turn_arm(n, to_node, false, editor.year, editor.scenario_id)).id IS NULL;
    PERFORM core.store_turn(editor, n, core.turn_end(editor, n, from_node, true),
        core.turn_end(editor, n, to_node, false), core.turn_periods(periods), value);
    PERFORM core.settle(editor.scenario_id);
END $$;
COMMENT ON FUNCTION core.code_turn IS 'Stores a turn between two links of the checked-out network.';

CREATE FUNCTION net.set_turn(from_node integer, n integer, to_node integer, minutes numeric,
    periods text[] DEFAULT NULL)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.require('coder', 'edit');
    IF minutes IS NULL THEN
        PERFORM core.refuse('A penalty needs its minutes.', 'Give them, or prohibit the turn with net.ban_turn.');
    END IF;
    PERFORM core.code_turn(from_node, n, to_node, periods, core.turn_value(minutes));
END $$;
COMMENT ON FUNCTION net.set_turn IS 'Gives a turn a penalty in the checked-out project, in these periods or in all.';

CREATE FUNCTION net.ban_turn(from_node integer, n integer, to_node integer, periods text[] DEFAULT NULL) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.code_turn(from_node, n, to_node, periods, core.turn_value(NULL));
END $$;
COMMENT ON FUNCTION net.ban_turn IS 'Prohibits a turn in the checked-out project, in these periods or in all.';

CREATE FUNCTION net.remove_turn(from_node integer, n integer, to_node integer, periods text[] DEFAULT NULL)
RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    from_end integer := core.turn_end(editor, n, from_node, true);
    to_end integer := core.turn_end(editor, n, to_node, false);
    chosen text[] := core.turn_periods(periods);
    removed jsonb := (
        SELECT jsonb_object_agg(t.key, NULL::jsonb) FROM core.turns(editor.year, editor.scenario, n) t
        WHERE ((t.from_node, t.to_node) = (from_node, to_node) OR t.key = core.turn_key(from_end, to_end, t.period))
            AND (t.period = ANY (chosen) OR coalesce(periods, '{}') = '{}'));
BEGIN
    IF removed IS NULL THEN
        PERFORM core.refuse(format('Turn %s-%s-%s has no penalty or prohibition in %s%s.', from_node, n, to_node,
            core.network_name(editor.year, editor.scenario), ', ' || nullif(array_to_string(periods, ' or '), '')),
            'Run "netdb turn list" to see the turns.');
    END IF;
    -- Periods that have nothing now are freed too, or an earlier project that is coded later would show through.
    PERFORM core.change_node(editor, n, NULL, NULL, NULL, removed || coalesce((
        SELECT jsonb_object_agg(core.turn_key(from_end, to_end, period), NULL::jsonb) FROM unnest(chosen) AS period
        WHERE from_end IS NOT NULL AND to_end IS NOT NULL), '{}'));
    PERFORM core.settle(editor.scenario_id);
END $$;
COMMENT ON FUNCTION net.remove_turn IS 'Frees a turn from the checked-out project''s year on, be the turn idle or not.';

CREATE FUNCTION net.store_turns(turns jsonb, skip_missing boolean DEFAULT false)
RETURNS TABLE (place text, turn text, outcome text) LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    given record;
    missing text[] := '{}';
BEGIN
    FOR given IN
        WITH row AS MATERIALIZED (
            SELECT t.*, format('%s-%s-%s', t.a, t.n, t.c) AS name, core.turn_value(t.minutes) AS value,
                core.turn_periods(t.periods) AS chosen,
                core.turn_end(editor, t.n, t.a, true) AS from_end, core.turn_end(editor, t.n, t.c, false) AS to_end
            FROM ROWS FROM (jsonb_to_recordset(turns)
                AS (place text, a integer, n integer, c integer, minutes numeric, periods text[]))
                WITH ORDINALITY AS t (place, a, n, c, minutes, periods, row_no)
        ), claim AS (
            SELECT r.row_no, r.value, first_value(r.value) OVER same AS first_value,
                first_value(r.place) OVER same AS first_place
            FROM row r, unnest(r.chosen) AS period WHERE r.from_end IS NOT NULL AND r.to_end IS NOT NULL
            WINDOW same AS (PARTITION BY r.n, r.from_end, r.to_end, period ORDER BY r.row_no)
        )
        SELECT r.*, clash.place AS clash FROM row r LEFT JOIN (
            SELECT k.row_no, min(k.first_place) AS place FROM claim k WHERE k.value <> k.first_value GROUP BY 1
        ) clash USING (row_no)
        ORDER BY r.row_no
    LOOP
        place := given.place;
        turn := given.name;
        IF given.clash IS NOT NULL THEN
            PERFORM core.refuse(format('%s: turn %s has another penalty for the same period at %s.', place, turn,
                given.clash), 'Keep one of the rows, or give them different periods. Nothing was imported.');
        ELSIF given.from_end IS NULL OR given.to_end IS NULL THEN
            outcome := 'missing';
            missing := missing || format('%s: no year has link %s, which turn %s needs.', place, CASE
                WHEN given.from_end IS NULL THEN given.a || '-' || given.n ELSE given.n || '-' || given.c END, turn);
        ELSE
            PERFORM core.store_turn(editor, given.n, given.from_end, given.to_end, given.chosen, given.value);
            outcome := CASE WHEN (core.turn_arm(given.n, given.from_end, true, editor.year, editor.scenario_id)).id
                + (core.turn_arm(given.n, given.to_end, false, editor.year, editor.scenario_id)).id::bigint IS NULL
                THEN 'idle' ELSE 'in force' END;
        END IF;
        RETURN NEXT;
    END LOOP;
    IF missing <> '{}' AND NOT skip_missing THEN
        PERFORM core.refuse(array_to_string(missing[:20], E'\n') || CASE WHEN cardinality(missing) > 20
            THEN format(E'\nThere are %s more such turns.', cardinality(missing) - 20) ELSE '' END,
            'Correct the node numbers, or leave those turns out with --skip-missing. Nothing was imported.');
    END IF;
    PERFORM core.settle(editor.scenario_id);
END $$;
COMMENT ON FUNCTION net.store_turns IS
    'For "netdb import turns". Stores a file''s turns in the checked-out project, and says what became of each.';
