-- What opens when in each scenario.

CREATE FUNCTION core.due_schedule(phase_ids integer[]) RETURNS SETOF store.schedule LANGUAGE sql STABLE AS $$
    WITH RECURSIVE phase AS MATERIALIZED (
        SELECT * FROM core.phase f WHERE NOT f.dropped AND (phase_ids IS NULL OR f.id = ANY (phase_ids))
    ), timed AS MATERIALIZED (
        SELECT DISTINCT y.scenario_id, f.project_id FROM store.scenario_year y JOIN store.phase f ON f.id = y.phase_id
        WHERE NOT f.dropped AND (phase_ids IS NULL OR f.project_id = ANY (ARRAY(SELECT project_id FROM phase)))
    ), inherited AS (
        SELECT c.id AS scenario_id, f.id AS phase_id, f.project_id, f.built OR f.is_base AS fixed, f.year,
            NOT f.study AS included, f.origin, f.label
        FROM store.scenario c, phase f WHERE c.name = 'plan'
        UNION ALL
        SELECT c.id, i.phase_id, i.project_id, i.fixed, CASE WHEN i.fixed THEN i.year ELSE coalesce(y.year, i.year) END,
            -- A project that a scenario names, be it by one phase, is in it whole, whatever its last year.
            i.fixed OR coalesce(p.included, timed.project_id IS NOT NULL OR i.included
                AND i.year <= coalesce(c.until_year, i.year)),
            i.origin, i.label
        FROM inherited i
        JOIN store.scenario c ON c.parent_id = i.scenario_id
        LEFT JOIN store.scenario_project p ON (p.scenario_id, p.project_id) = (c.id, i.project_id)
        LEFT JOIN store.scenario_year y ON (y.scenario_id, y.phase_id) = (c.id, i.phase_id)
        LEFT JOIN timed ON (timed.scenario_id, timed.project_id) = (c.id, i.project_id)
    )
    SELECT phase_id, scenario_id, greatest(year, (SELECT (core.base()).year)),
        array_position('{year,import,coded}', origin) || lower(label), label
    FROM inherited WHERE included
$$;
COMMENT ON FUNCTION core.due_schedule IS 'The definition of the schedule, for these phases or for all.';

CREATE FUNCTION core.update_schedule(phase_ids integer[], OUT moved integer[], OUT scenario_ids integer[])
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    WITH due AS MATERIALIZED (
        SELECT * FROM core.due_schedule(phase_ids)
    ), stored AS (
        SELECT s.* FROM store.schedule s JOIN store.scenario c ON c.id = s.scenario_id
        WHERE c.release_id IS NULL AND (phase_ids IS NULL OR s.phase_id = ANY (phase_ids))
    ), gone AS (
        DELETE FROM store.schedule s
        USING (SELECT t.phase_id, t.scenario_id FROM stored t EXCEPT SELECT d.phase_id, d.scenario_id FROM due d) g
        WHERE (s.phase_id, s.scenario_id) = (g.phase_id, g.scenario_id)
        RETURNING s.phase_id, s.scenario_id
    ), changed AS (
        INSERT INTO store.schedule AS s SELECT * FROM due EXCEPT SELECT * FROM stored
        ON CONFLICT (phase_id, scenario_id) DO UPDATE SET year = excluded.year, rank = excluded.rank,
            project = excluded.project
        RETURNING s.phase_id, s.scenario_id
    )
    SELECT array_agg(DISTINCT t.phase_id), array_agg(DISTINCT t.scenario_id) INTO moved, scenario_ids
    FROM (SELECT * FROM gone UNION ALL SELECT * FROM changed) t;
END $$;
COMMENT ON FUNCTION core.update_schedule IS 'Stores the schedule, and says which phases moved and in which scenarios.';

CREATE FUNCTION core.reschedule(phase_ids integer[], guarded_scenario integer) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    schedule record := core.update_schedule(phase_ids);
    change_ids integer[] := ARRAY(SELECT c.id FROM core.change c WHERE c.phase_id = ANY (schedule.moved));
    reached cache.stale[];
    stale record;
BEGIN
    IF change_ids = '{}' THEN
        RETURN;
    END IF;
    reached := ARRAY(SELECT r FROM core.reached_by(change_ids) r);
    IF guarded_scenario IS NOT NULL THEN
        PERFORM core.watch(guarded_scenario, reached);
    END IF;
    FOR stale IN SELECT r.kind, array_agg(DISTINCT r.subject) AS subjects FROM unnest(reached) r GROUP BY r.kind LOOP
        PERFORM core.refresh_spans(stale.kind, stale.subjects, schedule.scenario_ids);
    END LOOP;
    PERFORM core.check_at_commit();
END $$;
COMMENT ON FUNCTION core.reschedule IS
    'Brings the schedule and the cache up to date with these phases (or all), and guards one scenario''s lines.';

CREATE FUNCTION core.plan() RETURNS integer LANGUAGE sql STABLE AS $$
    SELECT id FROM store.scenario WHERE name = 'plan'
$$;
COMMENT ON FUNCTION core.plan IS 'The id of the root scenario.';

CREATE FUNCTION core.copy_schedule(from_id integer, to_id integer) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    INSERT INTO store.schedule SELECT phase_id, to_id, year, rank, project FROM store.schedule
    WHERE scenario_id = from_id;
    INSERT INTO cache.span SELECT kind, subject, to_id, from_year, to_year, version, changes FROM cache.span
    WHERE scenario_id = from_id;
END $$;
COMMENT ON FUNCTION core.copy_schedule IS
    'Starts a scenario as another''s equal. The two share their links, nodes and lines.';

CREATE FUNCTION core.match_scenarios() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    versions uuid[];
    fresh store.scenario;
BEGIN
    WITH removed AS (
        DELETE FROM cache.span WHERE scenario_id > 0 AND scenario_id NOT IN (SELECT id FROM store.scenario)
        RETURNING version
    )
    SELECT array_agg(DISTINCT version) INTO versions FROM removed;
    PERFORM core.forget_versions(versions);
    FOR fresh IN
        SELECT * FROM store.scenario c
        WHERE c.parent_id IS NOT NULL AND NOT EXISTS (SELECT FROM store.schedule s WHERE s.scenario_id = c.id)
        ORDER BY c.id
    LOOP
        PERFORM core.copy_schedule(fresh.parent_id, fresh.id);
    END LOOP;
END $$;
COMMENT ON FUNCTION core.match_scenarios IS
    'Clears deleted scenarios from the cache, and starts new ones as their parents.';
