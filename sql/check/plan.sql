-- Rules about projects that come to nothing.

CREATE FUNCTION core.empty_projects(year integer, scenario text) RETURNS SETOF core.finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    chosen store.scenario := core.find_scenario(scenario);
    frozen int4multirange := (SELECT r.changes FROM store.release r WHERE r.id = chosen.release_id);
    names text[] := ARRAY(
        SELECT s.project FROM store.schedule s JOIN core.phase f ON f.id = s.phase_id
        WHERE s.scenario_id = chosen.id AND s.year <= empty_projects.year AND f.origin <> 'year'
            AND (SELECT true FROM core.change c
                WHERE c.phase_id = s.phase_id AND coalesce(frozen @> c.id, c.ended_by IS NULL) LIMIT 1) IS NULL
            -- An imported network has the project already where its links carry the id.
            AND lower(f.code) NOT IN (SELECT lower(btrim(l.vals ->> 'projectid'))
                FROM core.links(empty_projects.year, scenario) l WHERE l.vals ? 'projectid')
        ORDER BY s.year, s.rank);
BEGIN
    RETURN QUERY SELECT 'project ' || name, format('Project "%s" is open, but changes nothing.', name)
    FROM unnest(names) AS name;
END $$;
COMMENT ON FUNCTION core.empty_projects IS 'Open projects with no changes.';

CREATE FUNCTION core.undone_projects(steps core.step[], year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET jit = off AS $$
DECLARE
    network integer := core.network(year, scenario);
    lane_columns text[] := ARRAY(SELECT c.lanes FROM core.codings(scenario) c);
    base integer := (core.base()).id;
BEGIN
    RETURN QUERY
    WITH story AS (
        SELECT array_agg(s) AS steps FROM unnest(steps) s WHERE s.action <> 'split'
        GROUP BY s.kind, s.subject, s.forward HAVING min(s.year) FILTER (WHERE s.phase_id <> base) < max(s.year)
    ), undoing AS (
        SELECT done.project, done.year, ROW(later.*)::core.step AS step, CASE WHEN v.key = '@route' THEN 'its route'
            ELSE ltrim(v.key, '@') END AS what
        FROM story t, unnest(t.steps) done, jsonb_each(done.vals - '{netyear,projectid}'::text[]) v,
            LATERAL (SELECT * FROM unnest(t.steps) s WHERE s.turn > done.turn AND s.stretch && done.stretch
                AND s.vals ? v.key ORDER BY s.turn LIMIT 1) later,
            LATERAL (SELECT s.vals -> v.key AS value FROM unnest(t.steps) s WHERE s.turn < done.turn
                AND s.phase_id <> done.phase_id AND s.stretch && done.stretch AND s.vals ? v.key
                ORDER BY s.turn DESC LIMIT 1) was
        WHERE done.action = 'set' AND done.phase_id <> base AND later.year > done.year
            AND v.value <> was.value AND (later.vals -> v.key = was.value OR v.key = ANY (lane_columns)
                AND v.value > was.value AND later.vals -> v.key < v.value)
        UNION ALL
        SELECT done.project, done.year, later, 'retired'
        FROM story t, unnest(t.steps) done, unnest(t.steps) later
        WHERE done.phase_id <> base AND done.action IN ('add', 'set') AND later.action = 'retire'
            AND later.year > done.year AND later.stretch && done.stretch
            AND NOT EXISTS (SELECT FROM unnest(t.steps) s WHERE s.turn > later.turn AND s.action IN ('add', 'restore')
                AND s.stretch @> later.stretch)
    ), pair AS (
        -- A project's own later phase is meant.
        SELECT u.project, u.year, (u.step).project AS undoer, (u.step).year AS undone_in,
            array_agg(DISTINCT u.what) FILTER (WHERE u.what <> 'retired') AS values,
            bool_or(u.what = 'retired') AS retires,
            array_agg(u.step ORDER BY (u.step).kind DESC, (u.step).subject, (u.step).forward DESC,
                (u.step).stretch) AS steps,
            count(DISTINCT ((u.step).kind, (u.step).subject, (u.step).forward, (u.step).stretch)) AS subjects
        FROM undoing u WHERE split_part(u.project, '/', 1) <> split_part((u.step).project, '/', 1) GROUP BY 1, 2, 3, 4
    )
    SELECT 'project ' || p.project, format('In %s, project "%s" undoes what "%s" does in %s: it %s %s%s.', p.undone_in,
        p.undoer, p.project, p.year, concat_ws(', or ', 'takes back ' || core.listing(p.values, 6) || ' on',
            CASE WHEN p.retires THEN 'retires' END), first.object, ' and ' || nullif(p.subjects - 1, 0) || ' more'),
        core.place_of(first.object, undone_projects.year, scenario, network)
    FROM pair p, core.finding(p.steps[1], '') first
    ORDER BY p.year, p.project, p.undone_in, p.undoer;
END $$;
COMMENT ON FUNCTION core.undone_projects IS
    'Changes that another project or an import takes back in a later year: it restores the value that was '
    'there before, narrows what was widened, or retires the link, node or line.';
