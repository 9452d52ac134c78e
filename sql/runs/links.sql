-- A stored run's links, with what the sums and comparisons need to know of each.

CREATE FUNCTION core.stored_run(run integer) RETURNS store.run LANGUAGE plpgsql STABLE AS $$
DECLARE
    result store.run;
BEGIN
    SELECT * INTO result FROM store.run r WHERE r.id = run;
    IF NOT FOUND THEN
        PERFORM core.refuse(format('There is no run %s.', coalesce(run::text, 'null')),
            'Run "netdb run list" to see the numbers.');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.stored_run IS 'The run of that number.';

CREATE TYPE core.loaded_link AS (
    link_id integer, a integer, b integer, volume double precision, minutes double precision,
    class_volumes double precision[], distance double precision, free_minutes double precision,
    capacity double precision, jur integer, ftype integer);
COMMENT ON TYPE core.loaded_link IS 'A link''s result in a run, and its attributes.';

CREATE FUNCTION core.loaded_links(run integer) RETURNS SETOF core.loaded_link
LANGUAGE plpgsql STABLE ROWS 10000 SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET jit = off AS $$
DECLARE
    r store.run := core.stored_run(run);
BEGIN
    IF r.parts IS NOT NULL
        OR EXISTS (SELECT FROM store.run_link v WHERE v.run_id = r.id AND v.free_minutes IS NOT NULL)
        OR NOT EXISTS (SELECT FROM store.scenario s WHERE s.name = r.scenario)
    THEN
        RETURN QUERY
        SELECT v.link_id, v.a, v.b, v.volume, v.minutes, v.class_volumes, v.distance, v.free_minutes, v.capacity,
            v.jur, v.ftype
        FROM store.run_link v WHERE v.run_id = r.id;
    ELSE
        RETURN QUERY
        SELECT v.link_id, v.a, v.b, v.volume, v.minutes, v.class_volumes, s.distance, s.free_flow_time, s.capacity,
            core.as_number(l.vals -> 'jur')::integer, s.ftype
        FROM store.run_link v
        LEFT JOIN net.assignment_links(r.year, r.scenario, r.period) s ON (s.netdb_id, s.a, s.b) = (v.link_id, v.a, v.b)
        LEFT JOIN core.links(r.year, r.scenario) l ON (l.id, l.a, l.b) = (v.link_id, v.a, v.b)
        WHERE v.run_id = r.id;
    END IF;
END $$;
COMMENT ON FUNCTION core.loaded_links IS
    'A run''s links. A run that stored no attributes takes those that its network has now; null for a link since lost.';

CREATE FUNCTION net.run_totals(run integer) RETURNS TABLE (
    jur integer, ftype integer, vmt double precision, vht double precision, delay double precision
) LANGUAGE plpgsql STABLE AS $$
DECLARE
    part record;
    unmeasured bigint := 0;
BEGIN
    FOR part IN
        SELECT l.jur, l.ftype, coalesce(sum(l.volume * l.distance), 0) AS vmt, sum(l.volume * l.minutes) / 60 AS vht,
            coalesce(sum(l.volume * (l.minutes - l.free_minutes)) / 60, 0) AS delay,
            count(*) FILTER (WHERE l.volume > 0 AND l.free_minutes IS NULL) AS unmeasured
        FROM core.loaded_links(run) l GROUP BY 1, 2 ORDER BY 1, 2
    LOOP
        SELECT part.jur, part.ftype, part.vmt, part.vht, part.delay, unmeasured + part.unmeasured
        INTO jur, ftype, vmt, vht, delay, unmeasured;
        RETURN NEXT;
    END LOOP;
    IF unmeasured > 0 THEN
        RAISE WARNING 'Run % stored no lengths, and its network has since lost links that it loaded (%). %',
            run, unmeasured, 'VMT and delay leave them out. Assign it again.';
    END IF;
END $$;
COMMENT ON FUNCTION net.run_totals IS
    'A run''s VMT, VHT and delay by jurisdiction and facility type. Delay is vehicle-hours beyond free flow.';
