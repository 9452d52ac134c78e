-- What an agency's table of projects reads and changes. It does so for hundreds of projects at once.

CREATE TYPE core.project_link AS (
    owner text, a integer, b integer, road_id integer, forward boolean, lo numeric, hi numeric,
    vals jsonb, back jsonb, before jsonb, own_year boolean
);
COMMENT ON TYPE core.project_link IS
    'A project''s link, with the values of its other direction and those before the project. '
    'With own_year, a coder set its NETYEAR.';

CREATE FUNCTION core.base_links(ids text[]) RETURNS SETOF core.project_link
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    base_phase integer := (core.base()).id;
    roads integer[] := ARRAY(
        SELECT DISTINCT c.road_id FROM store.link_change c
        JOIN unnest(ids) AS u (id) ON lower(u.id) = lower(btrim(c.vals ->> 'projectid'))
        WHERE c.phase_id = base_phase AND c.ended_by IS NULL);
BEGIN
    RETURN QUERY
    WITH link AS MATERIALIZED (
        SELECT * FROM core.fold_links(core.histories_at('road', array_fill(base_phase, ARRAY[cardinality(roads)]),
            roads, true))
    )
    SELECT u.id, l.a, l.b, l.road_id, l.forward, l.lo, l.hi, l.vals, back.vals, NULL::jsonb, false
    FROM link l
    JOIN unnest(ids) AS u (id) ON lower(u.id) = lower(btrim(l.vals ->> 'projectid'))
    LEFT JOIN link back ON (back.version, back.lo, back.forward) = (l.version, l.lo, NOT l.forward)
    ORDER BY l.a, l.b;
END $$;
COMMENT ON FUNCTION core.base_links IS 'The links of project base that have these PROJECTIDs, in any letter case.';

CREATE FUNCTION core.project_links(phase_ids integer[]) RETURNS SETOF core.project_link
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    phases integer[];
    roads integer[];
BEGIN
    SELECT array_agg(c.phase_id), array_agg(c.road_id) INTO phases, roads
    FROM store.link_change c WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL;
    RETURN QUERY
    WITH link AS MATERIALIZED (
        SELECT * FROM core.fold_links(core.histories_at('road', phases, roads, true))
    ), earlier AS MATERIALIZED (
        SELECT * FROM core.fold_links(core.histories_at('road', phases, roads, false))
    ), own AS (
        SELECT c.phase_id, l.version, l.id, bool_or(c.import_id IS NULL AND c.vals ? 'netyear') AS own_year
        FROM store.link_change c
        JOIN link l ON (l.version, l.forward) = (core.standpoint(c.phase_id, c.road_id), c.forward) AND c.lo <= l.lo
            AND l.hi <= c.hi
        WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL AND l.layer = 'highway'
        GROUP BY c.phase_id, l.version, l.id
    )
    SELECT f.label, l.a, l.b, l.road_id, l.forward, l.lo, l.hi, l.vals, back.vals, was.vals, own.own_year
    FROM own
    JOIN core.phase f ON f.id = own.phase_id
    JOIN link l ON (l.version, l.id) = (own.version, own.id)
    LEFT JOIN link back ON (back.version, back.lo, back.forward) = (l.version, l.lo, NOT l.forward)
    LEFT JOIN earlier was ON (was.version, was.id) = (l.version, l.id)
    ORDER BY l.a, l.b;
END $$;
COMMENT ON FUNCTION core.project_links IS 'The links that these phases build or change, as each leaves them.';

CREATE FUNCTION core.retime(phase_ids integer[], years integer[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.take_turn();
    PERFORM core.check_movable(f, 're-timed'), core.check_opening(f.label, u.year)
    FROM unnest(phase_ids, years) AS u (id, year) JOIN core.phase f ON f.id = u.id;
    UPDATE store.phase f SET year = u.year FROM unnest(phase_ids, years) AS u (id, year) WHERE f.id = u.id;
    PERFORM core.reschedule(phase_ids, core.plan());
END $$;
COMMENT ON FUNCTION core.retime IS 'Gives many phases new years, as net.set_project does for one.';

CREATE FUNCTION core.rescope(phase_id integer, links jsonb) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.note_link((l.a, l.b, l.road_id, l.forward, l.lo, l.hi), 'set', core.typed('link', l.vals))
    FROM jsonb_populate_recordset(NULL::core.project_link, links) l;
    PERFORM core.store_pending_links((f.id, f.label, f.year, 'plan', core.plan())) FROM core.phase f
        WHERE f.id = phase_id;
END $$;
COMMENT ON FUNCTION core.rescope IS
    'Sets values on links from core.project_links. Call core.settle after the last phase.';

CREATE FUNCTION core.phases_at_gaps(phase_ids integer[]) RETURNS integer[] LANGUAGE sql STABLE AS $$
    WITH gap AS MATERIALIZED (
        SELECT g.name, g.a, g.b FROM core.gaps(core.plan(), ARRAY(SELECT name FROM cache.watched)) g
        WHERE NOT EXISTS (SELECT FROM cache.known_gap k
            WHERE (k.name, k.a, k.b) = (g.name, g.a, g.b) AND k.years @> g.years)
    )
    SELECT ARRAY(
        SELECT c.phase_id FROM gap, core.stretches(gap.a, gap.b) s, core.changes_on(s) c
        WHERE c.action <> 'set' AND c.phase_id = ANY (phase_ids)
        UNION
        SELECT c.phase_id FROM gap JOIN store.line l ON l.name = gap.name JOIN store.line_change c ON c.line_id = l.id
        WHERE c.ended_by IS NULL AND c.phase_id = ANY (phase_ids))
$$;
COMMENT ON FUNCTION core.phases_at_gaps IS
    'Those of these phases that build, retire or use a link that this transaction leaves a line without.';
