-- The entries of a project file that are about toll groups.

CREATE TYPE core.sent_toll AS (
    place text, phase text, tollgrp integer, period text, action text, vals jsonb, needs text);

CREATE FUNCTION core.toll_builder(tollgrp integer, phase_ids integer[]) RETURNS core.phase LANGUAGE sql STABLE AS $$
    SELECT f.* FROM store.toll_change c JOIN core.phase f ON f.id = c.phase_id
    WHERE c.tollgrp = $1 AND c.period IS NULL AND c.action = 'add' AND c.ended_by IS NULL
    ORDER BY f.id = ANY (phase_ids) DESC, f.year, c.id LIMIT 1
$$;
COMMENT ON FUNCTION core.toll_builder IS
    'The phase that adds a toll group: one of these if any does, or else the earliest.';

CREATE FUNCTION core.tolls_found(phase_id integer) RETURNS TABLE (tollgrp integer, period text, vals jsonb)
LANGUAGE sql STABLE AS $$
    WITH ranked AS (
        SELECT f.id, f.project_id, f.study,
            rank() OVER (ORDER BY f.year, array_position('{year,import,coded}', f.origin),
                lower(f.label) COLLATE "C") AS turn
        FROM core.phase f WHERE NOT f.dropped
    )
    SELECT * FROM core.fold_tolls(ARRAY(
        SELECT c.id FROM store.toll_change c JOIN ranked o ON o.id = c.phase_id JOIN ranked me ON me.id = $1
        WHERE c.ended_by IS NULL AND o.project_id <> me.project_id AND NOT o.study AND o.turn < me.turn
        ORDER BY o.turn, c.id))
$$;
COMMENT ON FUNCTION core.tolls_found IS 'The toll rows that a phase finds in the plan without its project.';

CREATE FUNCTION core.project_toll_changes(phase_ids integer[]) RETURNS TABLE (
    id integer, phase text, tollgrp integer, period text, name text, action text, vals jsonb, was jsonb, built boolean,
    needs text
) LANGUAGE sql STABLE AS $$
    WITH found AS MATERIALIZED (
        SELECT p.id AS phase_id, t.* FROM unnest(phase_ids) AS p (id), core.tolls_found(p.id) t
    )
    SELECT c.id, f.name, c.tollgrp, c.period, 'toll group ' || c.tollgrp, c.action, c.vals, w.vals,
        builder.id IS NOT NULL,
        CASE WHEN builder.project_id <> f.project_id AND builder.origin <> 'year' THEN builder.code END
    FROM store.toll_change c JOIN core.phase f ON f.id = c.phase_id
    CROSS JOIN core.toll_builder(c.tollgrp, phase_ids) builder
    LEFT JOIN found w ON (w.phase_id, w.tollgrp) = (c.phase_id, c.tollgrp) AND w.period IS NOT DISTINCT FROM c.period
    WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL
    ORDER BY c.id
$$;
COMMENT ON FUNCTION core.project_toll_changes IS
    'What these phases say of toll groups, each with what it finds and the other project that adds its group.';

CREATE FUNCTION core.store_sent_toll(file core.arrival, toll core.sent_toll) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    period text;
    fields jsonb;
    fault text;
BEGIN
    IF toll.period IS NOT NULL THEN
        period := net.find_period(toll.period);
    END IF;
    fields := core.checked_toll(period, toll.vals);
    fault := core.toll_row_fault(jsonb_strip_nulls(fields));
    IF (toll.action <> 'add' OR period IS NOT NULL) AND (core.toll_builder(toll.tollgrp, '{}')).id IS NULL THEN
        PERFORM core.refuse_missing(format('toll group %s', toll.tollgrp), toll.needs);
    ELSIF fault IS NOT NULL THEN
        PERFORM core.refuse(format('Toll group %s: %s.', toll.tollgrp, fault), 'Give other limits, or 0 for none.');
    END IF;
    PERFORM core.change_toll(core.sent_editor(file, toll.phase), toll.tollgrp, period, toll.action, fields);
END $$;
COMMENT ON FUNCTION core.store_sent_toll IS 'Stores a file''s change of a toll group.';
