-- Two runs side by side. Every change is the second run's value less the first's.

CREATE FUNCTION core.check_comparable(run1 integer, run2 integer, gap double precision) RETURNS void
LANGUAGE plpgsql STABLE AS $$
DECLARE
    one store.run := core.stored_run(run1);
    two store.run := core.stored_run(run2);
    periods text[];
    r store.run;
BEGIN
    IF gap IS NULL THEN
        RETURN;
    ELSIF NOT (gap >= 0 AND gap < 'Infinity') THEN
        PERFORM core.refuse(format('The gap is %s.', gap), 'Give a small positive number, such as 1e-6.');
    END IF;
    FOREACH r IN ARRAY ARRAY[one, two] LOOP
        IF r.gap > gap THEN
            RAISE WARNING 'Run % has a gap of %, so some differences may be the solver''s. Assign it with --gap %.',
                r.id, btrim(to_char(r.gap, '9.9EEEE')), gap;
        END IF;
        periods := periods || coalesce(
            (SELECT string_agg(p.period, '+' ORDER BY p.period) FROM store.run p WHERE p.id = ANY (r.parts)), r.period);
    END LOOP;
    IF periods[1] <> periods[2] THEN
        RAISE WARNING 'The runs cover different periods: % in run %, and % in run %.',
            periods[1], run1, periods[2], run2;
    END IF;
    IF abs(one.unassigned_trips - two.unassigned_trips) >= 0.005 THEN
        RAISE WARNING 'The runs left out different numbers of trips with no path: % in run %, and % in run %.',
            round(one.unassigned_trips::numeric, 2), run1, round(two.unassigned_trips::numeric, 2), run2;
    END IF;
END $$;
COMMENT ON FUNCTION core.check_comparable IS
    'Warns of what would mislead in a comparison of two runs. With a null gap, it only refuses a run that is missing.';

CREATE FUNCTION core.stretch_of_link(link_id integer, a integer, b integer)
RETURNS TABLE (road_id integer, forward boolean, start numeric, finish numeric) LANGUAGE sql STABLE AS $$
    -- From the id and the nodes alone, since the network may no longer have the link. They count from the link's start.
    SELECT r.id, d.forward,
        coalesce((SELECT min(CASE WHEN d.forward THEN s.fraction ELSE 1 - s.fraction END) FROM store.split s
            WHERE (s.road_id, s.n) = (r.id, $2)), 0),
        coalesce((SELECT min(CASE WHEN d.forward THEN s.fraction ELSE 1 - s.fraction END) FROM store.split s
            WHERE (s.road_id, s.n) = (r.id, $3)), 1)
    FROM (SELECT coalesce((SELECT s.road_id FROM store.split s WHERE s.id = link_id / 2), link_id / 2)) AS r (id),
        (SELECT link_id % 2 = 0) AS d (forward)
$$;
COMMENT ON FUNCTION core.stretch_of_link IS
    'The road that a run''s link lies on, and the fractions of it, in the link''s direction, that the link covers.';

CREATE FUNCTION core.paired_links(run1 integer, run2 integer) RETURNS TABLE (
    a integer, b integer, link1 integer, from1 double precision, to1 double precision,
    link2 integer, from2 double precision, to2 double precision
) LANGUAGE sql STABLE ROWS 10000 AS $$
    WITH seen AS MATERIALIZED (
        SELECT v.link_id, v.a, v.b, bool_or(v.run_id = run1) AS first, bool_or(v.run_id = run2) AS second
        FROM store.run_link v WHERE v.run_id IN (run1, run2) GROUP BY v.link_id, v.a, v.b
    ), unmatched AS MATERIALIZED (
        SELECT l.*, s.* FROM seen l, core.stretch_of_link(l.link_id, l.a, l.b) s WHERE l.first <> l.second
    ), cut AS (
        SELECT DISTINCT ON (l.road_id, l.forward, e.fraction) l.road_id, l.forward, e.fraction, e.n
        FROM unmatched l, LATERAL (VALUES (l.start, l.a), (l.finish, l.b)) AS e (fraction, n)
        ORDER BY l.road_id, l.forward, e.fraction, e.n
    ), piece AS (
        SELECT c.road_id, c.forward, c.n AS a, lead(c.n) OVER along AS b, c.fraction AS start,
            lead(c.fraction) OVER along AS finish
        FROM cut c WINDOW along AS (PARTITION BY c.road_id, c.forward ORDER BY c.fraction)
    ), covering AS (
        SELECT p.road_id, p.forward, p.a, p.b, l.first, l.link_id,
            ((p.start - l.start) / (l.finish - l.start))::double precision AS start,
            ((p.finish - l.start) / (l.finish - l.start))::double precision AS finish
        FROM piece p
        JOIN unmatched l ON (l.road_id, l.forward) = (p.road_id, p.forward)
            AND l.start <= p.start AND p.finish <= l.finish
    )
    SELECT l.a, l.b, l.link_id, 0, 1, l.link_id, 0, 1 FROM seen l WHERE l.first AND l.second
    UNION ALL
    SELECT a, b, one.link_id, one.start, one.finish, two.link_id, two.start, two.finish
    FROM (SELECT * FROM covering WHERE first) one
    FULL JOIN (SELECT * FROM covering WHERE NOT first) two USING (road_id, forward, a, b)
    UNION ALL
    -- Imports of different years can put two nodes of a road in either order. Such a link pairs with none.
    SELECT l.a, l.b, CASE WHEN l.first THEN l.link_id END, 0, 1, CASE WHEN l.second THEN l.link_id END, 0, 1
    FROM unmatched l WHERE l.start >= l.finish
$$;
COMMENT ON FUNCTION core.paired_links IS
    'Cuts the roads at the nodes of both runs. Each piece has the link that covers it in each, and which part of it.';

CREATE FUNCTION core.part_of_run_link(run integer, link_id integer, start double precision, finish double precision)
RETURNS geometry LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_nestloop = on AS $$
DECLARE
    whole geometry := (SELECT v.geom FROM net.run_link v WHERE v.run = $1 AND v.netdb_id = $2);
BEGIN
    RETURN CASE WHEN (start, finish) = (0, 1) OR ST_Length(whole) = 0 THEN whole
        ELSE ST_LineSubstring(whole, start, finish) END;
END $$;
COMMENT ON FUNCTION core.part_of_run_link IS 'The shape of a run''s link, between two fractions of it.';

CREATE FUNCTION net.compare_links(run1 integer, run2 integer, gap double precision DEFAULT 1e-6) RETURNS TABLE (
    id integer, a integer, b integer, status text, jur integer, ftype integer, distance double precision,
    volume1 double precision, volume2 double precision, volume_change double precision,
    volume_percent double precision, minutes1 double precision, minutes2 double precision,
    minutes_change double precision, class_changes jsonb, geom geometry
) LANGUAGE plpgsql STABLE ROWS 10000
SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET enable_nestloop = off SET jit = off AS $$
DECLARE
    first store.run := core.stored_run(run1);
    second store.run := core.stored_run(run2);
    classes text[] := ARRAY(SELECT DISTINCT unnest(first.classes || second.classes));
BEGIN
    PERFORM core.check_comparable(run1, run2, gap);
    RETURN QUERY
    WITH pair AS (
        SELECT p.*, CASE WHEN p.link2 IS NULL THEN 1 WHEN (p.from2, p.to2) = (0, 1) THEN 2
            WHEN p.link1 IS NOT NULL AND (p.from1, p.to1) = (0, 1) THEN 1 ELSE 2 END AS drawn_by
        FROM core.paired_links(run1, run2) p
    )
    SELECT (row_number() OVER (ORDER BY p.a, p.b, p.link1, p.link2))::integer, p.a, p.b,
        CASE WHEN p.link1 IS NULL THEN 'added' WHEN p.link2 IS NULL THEN 'retired'
            WHEN (p.from1, p.to1, p.from2, p.to2) = (0, 1, 0, 1) THEN 'same' ELSE 'split' END,
        coalesce(two.jur, one.jur), coalesce(two.ftype, one.ftype),
        CASE p.drawn_by WHEN 1 THEN one.distance * (p.to1 - p.from1) ELSE two.distance * (p.to2 - p.from2) END,
        one.volume, two.volume, coalesce(two.volume, 0) - coalesce(one.volume, 0),
        CASE WHEN one.volume > 1e-9 THEN 100 * (coalesce(two.volume, 0) - one.volume) / one.volume END,
        one.minutes * (p.to1 - p.from1), two.minutes * (p.to2 - p.from2),
        two.minutes * (p.to2 - p.from2) - one.minutes * (p.to1 - p.from1),
        (SELECT jsonb_object_agg(c, coalesce(two.class_volumes[array_position(second.classes, c)], 0)
            - coalesce(one.class_volumes[array_position(first.classes, c)], 0)) FROM unnest(classes) AS c),
        CASE p.drawn_by WHEN 1 THEN core.part_of_run_link(run1, p.link1, p.from1, p.to1)
            ELSE core.part_of_run_link(run2, p.link2, p.from2, p.to2) END
    FROM pair p
    LEFT JOIN core.loaded_links(run1) one ON one.link_id = p.link1
    LEFT JOIN core.loaded_links(run2) two ON two.link_id = p.link2
    ORDER BY 1;
END $$;
COMMENT ON FUNCTION net.compare_links IS
    'Two runs by link. A link that only one run has split is compared piece by piece, with its minutes shared out. '
    'It warns of a run whose gap is above gap.';

CREATE FUNCTION net.compare_totals(
    run1 integer, run2 integer, by text[] DEFAULT '{jur,ftype}', gap double precision DEFAULT 1e-6
) RETURNS TABLE (
    id integer, jur integer, jurisdiction text, ftype integer,
    vmt1 double precision, vmt2 double precision, vmt_change double precision,
    vht1 double precision, vht2 double precision, vht_change double precision,
    delay1 double precision, delay2 double precision, delay_change double precision, geom geometry
) LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF by IS NULL OR NOT by <@ '{jur,ftype}' THEN
        PERFORM core.refuse(format('Runs cannot be compared by %s.', coalesce(by::text, 'null')),
            'Give {jur}, {ftype}, {jur,ftype}, or {} for the whole network.');
    END IF;
    PERFORM core.check_comparable(run1, run2, gap);
    RETURN QUERY
    WITH total AS (
        SELECT CASE WHEN 'jur' = ANY (by) THEN t.jur END AS jur,
            CASE WHEN 'ftype' = ANY (by) THEN t.ftype END AS ftype,
            sum(t.vmt * s.first) AS vmt1, sum(t.vmt * s.second) AS vmt2,
            sum(t.vht * s.first) AS vht1, sum(t.vht * s.second) AS vht2,
            sum(t.delay * s.first) AS delay1, sum(t.delay * s.second) AS delay2
        FROM (VALUES (run1, 1, 0), (run2, 0, 1)) AS s (run, first, second), net.run_totals(s.run) t
        GROUP BY 1, 2
    ), area AS (
        SELECT j.jur, string_agg(DISTINCT j.name, ', ') AS name, ST_Multi(ST_Union(ST_MakeValid(j.geom))) AS geom
        FROM store.jurisdiction j WHERE 'jur' = ANY (by) GROUP BY j.jur
    )
    SELECT (row_number() OVER (ORDER BY t.jur, t.ftype))::integer, t.jur, j.name, t.ftype,
        t.vmt1, t.vmt2, t.vmt2 - t.vmt1, t.vht1, t.vht2, t.vht2 - t.vht1, t.delay1, t.delay2, t.delay2 - t.delay1,
        ST_CollectionExtract(j.geom, 3)
    FROM total t LEFT JOIN area j ON j.jur = t.jur ORDER BY 1;
END $$;
COMMENT ON FUNCTION net.compare_totals IS
    'Two runs'' VMT, VHT and delay by jurisdiction, facility type, both or neither. geom is the jurisdiction''s area.';
