-- The plan as one phase finds it, or leaves it. No year need show that: later projects of its year lie on top.

CREATE FUNCTION core.standpoint(phase_id integer, subject integer) RETURNS uuid LANGUAGE sql IMMUTABLE AS $$
    SELECT md5(phase_id::text || ':' || subject::text)::uuid
$$;
COMMENT ON FUNCTION core.standpoint IS 'The version under which core.histories_at gives a subject for a phase.';

CREATE FUNCTION core.histories_at(kind text, phase_ids integer[], subjects integer[], with_own boolean)
RETURNS core.history[]
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_variable
BEGIN
    RETURN ARRAY(
        WITH ranked AS MATERIALIZED (
            SELECT f.id, f.project_id, f.study, f.year,
                rank() OVER (ORDER BY f.year, array_position('{year,import,coded}', f.origin),
                    lower(f.label) COLLATE "C") AS turn
            FROM core.phase f WHERE NOT f.dropped
        ), influence AS MATERIALIZED (
            SELECT i.*, EXISTS (SELECT FROM store.split_hold h WHERE h.id = i.change_id) AS holds
            FROM core.influences(kind, subjects) i WHERE i.ended_by IS NULL
        ), step AS MATERIALIZED (
            SELECT w.phase_id, w.subject, i.change_id, o.study, o.year, o.turn, c.action, c.forward, c.lo, c.hi,
                -- Its own splits are always in, so that each of its stretches is whole pieces.
                CASE WHEN o.project_id <> me.project_id THEN NOT o.study AND o.turn < me.turn
                    WHEN with_own THEN o.turn <= me.turn ELSE i.holds AND o.id = me.id END AS counts
            FROM (SELECT DISTINCT * FROM unnest(phase_ids, subjects)) AS w (phase_id, subject)
            JOIN ranked me ON me.id = w.phase_id
            JOIN influence i ON i.subject = w.subject
            JOIN ranked o ON o.id = i.phase_id
            LEFT JOIN store.link_change c ON c.id = i.change_id
        ), unbuilt AS (
            SELECT s.phase_id, s.subject, s.forward FROM step s WHERE with_own AND s.action IS NOT NULL
            GROUP BY 1, 2, 3 HAVING bool_or(s.counts) AND NOT bool_or(s.counts AND s.action = 'add')
        ), builder AS (
            -- A change that waits for its link will lie on what the link's builder gives it.
            SELECT DISTINCT ON (s.phase_id, s.subject, s.forward, s.lo, s.hi) s.*
            FROM step s JOIN unbuilt u ON (u.phase_id, u.subject, u.forward) = (s.phase_id, s.subject, s.forward)
            WHERE s.action = 'add' ORDER BY s.phase_id, s.subject, s.forward, s.lo, s.hi, s.study, s.turn
        )
        SELECT (s.subject, core.standpoint(s.phase_id, s.subject),
            array_agg(s.change_id ORDER BY s.counts, s.turn, s.change_id),
            array_agg(s.year ORDER BY s.counts, s.turn, s.change_id))::core.history
        FROM (SELECT * FROM step WHERE step.counts UNION ALL SELECT * FROM builder) s
        GROUP BY s.phase_id, s.subject);
END $$;
COMMENT ON FUNCTION core.histories_at IS
    'For each pair of a phase and a subject, the plan''s history up to that phase, '
    'with or without the changes of its project.';
