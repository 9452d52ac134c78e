-- The entries of a project file that are about turns.

CREATE TYPE core.sent_turn AS (place text, phase text, turn integer[], action text, minutes numeric, periods text[]);

CREATE FUNCTION core.project_turn_changes(phase_ids integer[])
RETURNS TABLE (phase text, turn integer[], action text, minutes numeric, periods text[], name text, built boolean)
LANGUAGE sql STABLE AS $$
    SELECT f.name, ARRAY[v.from_end, c.n, v.to_end],
        CASE jsonb_typeof(v.value) WHEN 'number' THEN 'set' WHEN 'string' THEN 'ban' ELSE 'remove' END,
        CASE jsonb_typeof(v.value) WHEN 'number' THEN v.value::numeric END,
        CASE WHEN NOT array_agg(v.period) @> ARRAY(SELECT name FROM net.period)
            THEN array_agg(v.period ORDER BY v.period) END,
        format('turn %s-%s-%s', v.from_end, c.n, v.to_end),
        EXISTS (SELECT FROM core.stretches(v.from_end, c.n) s, core.changes_on(s) k WHERE k.action = 'add')
            AND EXISTS (SELECT FROM core.stretches(c.n, v.to_end) s, core.changes_on(s) k WHERE k.action = 'add')
    FROM store.node_change c JOIN store.phase f ON f.id = c.phase_id, core.turn_values(c.vals) v
    WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL
    GROUP BY c.id, f.name, v.from_end, v.to_end, v.value ORDER BY c.id, v.from_end, v.to_end
$$;
COMMENT ON FUNCTION core.project_turn_changes IS 'What these phases say of turns. Null periods mean all.';

CREATE FUNCTION core.store_sent_turn(file core.arrival, sent core.sent_turn) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.sent_editor(file, sent.phase);
    n integer := core.renumbered(file, sent.turn[2]);
    from_end integer := core.turn_end(editor, n, core.renumbered(file, sent.turn[1]), true);
    to_end integer := core.turn_end(editor, n, core.renumbered(file, sent.turn[3]), false);
BEGIN
    PERFORM core.refuse_missing(format('link %s-%s', sent.turn[1], sent.turn[2]), NULL) WHERE from_end IS NULL;
    PERFORM core.refuse_missing(format('link %s-%s', sent.turn[2], sent.turn[3]), NULL) WHERE to_end IS NULL;
    PERFORM core.store_turn(editor, n, from_end, to_end, core.turn_periods(sent.periods),
        CASE WHEN sent.action <> 'remove' THEN core.turn_value(sent.minutes) END);
END $$;
COMMENT ON FUNCTION core.store_sent_turn IS 'Stores a file''s turn, which follows renumbered nodes.';
