-- The daily sum of a network's periods, stored as a run of its own.

CREATE FUNCTION core.add_arrays(one double precision[], two double precision[]) RETURNS double precision[]
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    FOR i IN 1 .. cardinality(one) LOOP
        one[i] := one[i] + two[i];
    END LOOP;
    RETURN one;
END $$;
COMMENT ON FUNCTION core.add_arrays IS 'Adds two arrays of one length, element by element.';

CREATE AGGREGATE core.array_sum(double precision[]) (SFUNC = core.add_arrays, STYPE = double precision[]);
COMMENT ON AGGREGATE core.array_sum(double precision[]) IS 'The sum of arrays, element by element.';

CREATE FUNCTION core.check_summable(runs integer[]) RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    first store.run := core.stored_run(runs[1]);
    part store.run;
    seen jsonb := '{}';
    differing text[];
BEGIN
    FOR part IN SELECT r.* FROM unnest(runs) AS id, core.stored_run(id) r LOOP
        IF part.parts IS NOT NULL THEN
            PERFORM core.refuse(format('Run %s is a sum already.', part.id),
                format('Name its parts in its place: %s.', core.listing(part.parts::text[])));
        ELSIF (part.year, part.scenario) <> (first.year, first.scenario) THEN
            PERFORM core.refuse(format('Run %s is of %s:%s, and run %s of %s:%s.',
                first.id, first.year, first.scenario, part.id, part.year, part.scenario),
                'Add up the periods of one network.');
        ELSIF seen ? part.period THEN
            PERFORM core.refuse(format('Period %s is given twice: by run %s and by run %s.',
                part.period, seen -> part.period, part.id), 'Name one run for each period.');
        ELSIF part.classes <> first.classes THEN
            PERFORM core.refuse(format('Run %s has the classes %s, and run %s has %s.',
                first.id, core.listing(first.classes), part.id, core.listing(part.classes)),
                'Assign the periods again, with one profile.');
        END IF;
        seen := seen || jsonb_build_object(part.period, part.id);
    END LOOP;

    differing := ARRAY(
        SELECT v.a || '-' || v.b FROM store.run_link v WHERE v.run_id = ANY (runs) GROUP BY v.link_id, v.a, v.b
        HAVING count(*) < cardinality(runs) OR min(v.distance) < max(v.distance) OR min(v.ftype) < max(v.ftype)
        ORDER BY v.a, v.b);
    IF differing <> '{}' THEN
        PERFORM core.refuse(format('%s:%s was edited between runs %s. These links differ: %s.',
            first.year, first.scenario, core.listing(runs::text[]), core.listing(differing, 10)),
            'Assign the older periods again.');
    END IF;
END $$;
COMMENT ON FUNCTION core.check_summable IS 'Refuses runs that are not different periods of one network.';

CREATE FUNCTION core.notes_of_sum(runs integer[]) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT format('The sum is not a whole day: it lacks %s.', string_agg(p.period ->> 'name', ', ' ORDER BY p.i))
        FROM store.scenario s,
            jsonb_array_elements(core.profile_of(s.name) -> 'periods') WITH ORDINALITY AS p (period, i)
        WHERE s.name = (core.stored_run(runs[1])).scenario
            AND p.period ->> 'name' NOT IN (SELECT r.period FROM store.run r WHERE r.id = ANY (runs))
        HAVING count(*) > 0
    ) || ARRAY(
        SELECT format('Run %s (%s) did not converge: its gap is %s.', r.id, r.period, btrim(to_char(r.gap, '9.9EEEE')))
        FROM store.run r WHERE r.id = ANY (runs) AND NOT r.converged ORDER BY r.id
    ) || ARRAY(
        SELECT format('%s has volumes from %s only.', found.subject, string_agg(r.period, ', ' ORDER BY r.id))
        FROM (
            SELECT s.run_id, 'Selected link ' || s.selection FROM store.run_selected s WHERE s.run_id = ANY (runs)
            UNION
            SELECT t.run_id, 'Turning node ' || v.b
            FROM store.run_turn t JOIN store.run_link v ON (v.run_id, v.link_id) = (t.run_id, t.from_link)
            WHERE t.run_id = ANY (runs)
        ) AS found (run, subject)
        JOIN store.run r ON r.id = found.run
        GROUP BY found.subject HAVING count(*) < cardinality(runs) ORDER BY found.subject)
$$;
COMMENT ON FUNCTION core.notes_of_sum IS 'What a reader of the sum of these runs should know.';

CREATE FUNCTION net.sum_runs(runs integer[], message text DEFAULT NULL) RETURNS integer
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    total integer;
BEGIN
    PERFORM core.require('coder', 'store a sum of runs');
    runs := ARRAY(SELECT id FROM unnest(runs) AS id ORDER BY id);
    IF runs = '{}' THEN
        PERFORM core.refuse('There are no runs to add up.', 'Name one run for each period.');
    END IF;
    -- So that two callers get one sum, and no part is dropped meanwhile.
    PERFORM FROM store.run r WHERE r.id = ANY (runs) ORDER BY r.id FOR NO KEY UPDATE;
    total := (SELECT min(r.id) FROM store.run r WHERE r.parts = runs);
    IF total IS NOT NULL THEN
        RETURN total;
    END IF;
    PERFORM core.check_summable(runs);

    INSERT INTO store.run (at, author, message, year, scenario, period, last_edit_id, demand, demand_sha256, classes,
        options, gap, converged, iterations, solve_seconds, objective, vmt, vht, unassigned_trips, notes, parts)
    SELECT clock_timestamp(), session_user, message, r.year, r.scenario, 'daily', max(r.last_edit_id),
        string_agg(r.demand, ', ' ORDER BY r.id),
        encode(sha256(convert_to(string_agg(r.demand_sha256, ' ' ORDER BY r.period), 'UTF8')), 'hex'), r.classes,
        jsonb_build_object('gap', max((r.options ->> 'gap')::double precision)), max(r.gap), bool_and(r.converged),
        sum(r.iterations), sum(r.solve_seconds), sum(r.objective), sum(r.vmt), sum(r.vht), sum(r.unassigned_trips),
        core.notes_of_sum(runs), runs
    FROM store.run r WHERE r.id = ANY (runs) GROUP BY r.year, r.scenario, r.classes
    RETURNING id INTO total;

    -- Both times are weighted by volume, so that the day's VHT and delay are the sums of the periods'.
    INSERT INTO store.run_link (
        run_id, link_id, a, b, volume, minutes, class_volumes, distance, free_minutes, capacity, jur, ftype)
    SELECT total, l.link_id, l.a, l.b, sum(l.volume),
        coalesce(sum(l.volume * l.minutes) / nullif(sum(l.volume), 0), avg(l.minutes)),
        core.array_sum(l.class_volumes), max(l.distance),
        coalesce(sum(l.volume * l.free_minutes) / nullif(sum(l.volume), 0), avg(l.free_minutes)),
        sum(l.capacity), (array_agg(l.jur ORDER BY part DESC))[1], max(l.ftype)
    FROM unnest(runs) AS part, core.loaded_links(part) l GROUP BY l.link_id, l.a, l.b;

    INSERT INTO store.run_unassigned (run_id, class, zone, trips_from, trips_to)
    SELECT total, u.class, u.zone, sum(u.trips_from), sum(u.trips_to)
    FROM store.run_unassigned u WHERE u.run_id = ANY (runs) GROUP BY u.class, u.zone;

    INSERT INTO store.run_selected (run_id, selection, link_id, class_volumes)
    SELECT total, s.selection, s.link_id, core.array_sum(s.class_volumes)
    FROM store.run_selected s WHERE s.run_id = ANY (runs) GROUP BY s.selection, s.link_id;

    INSERT INTO store.run_turn (run_id, from_link, to_link, class_volumes)
    SELECT total, t.from_link, t.to_link, core.array_sum(t.class_volumes)
    FROM store.run_turn t WHERE t.run_id = ANY (runs) GROUP BY t.from_link, t.to_link;
    RETURN total;
END $$;
COMMENT ON FUNCTION net.sum_runs IS
    'Stores the sum of one network''s periods as a run of period daily, and returns it. The same parts give one run.';
