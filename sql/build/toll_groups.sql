-- Toll groups. A group has a row of the toll table, and may have a row of class factors in each period.
-- There are few enough to fold on every read.

CREATE VIEW core.toll_field AS
SELECT * FROM (VALUES
    (1, 'escfac', 'amount', 0), (2, 'dstfac', 'amount', 0), (3, 'am_tftr', 'amount', 1), (4, 'pm_tftr', 'amount', 1),
    (5, 'op_tftr', 'amount', 1), (6, 'at_min', 'integer', 0), (7, 'at_max', 'integer', 0), (8, 'tolltype', 'integer', 1)
) AS f (place, name, type, usual);
COMMENT ON VIEW core.toll_field IS
    'The fields of Toll_Esc.dbf, Table 3-9 of COG''s 2022 network report, each with its value where none is given.';

CREATE FUNCTION core.fold_tolls(changes integer[]) RETURNS TABLE (tollgrp integer, period text, vals jsonb)
LANGUAGE sql STABLE AS $$
    WITH step AS (
        SELECT c.*, s.turn,
            max(s.turn) FILTER (WHERE c.action = 'retire') OVER (PARTITION BY c.tollgrp, c.period) AS retired
        FROM unnest(changes) WITH ORDINALITY AS s (id, turn) JOIN store.toll_change c ON c.id = s.id
    ), standing AS (
        SELECT *, min(turn) FILTER (WHERE action = 'add') OVER (PARTITION BY tollgrp, period) AS added
        FROM step WHERE turn > coalesce(retired, 0)
    )
    -- A change that comes before its group waits, and then lies on the builder's values. Class factors need no builder.
    SELECT tollgrp, period, jsonb_strip_nulls(core.overlay(vals ORDER BY turn IS DISTINCT FROM added, turn))
    FROM standing WHERE added IS NOT NULL OR period IS NOT NULL GROUP BY tollgrp, period
$$;
COMMENT ON FUNCTION core.fold_tolls IS 'The rows that these changes, in this order, give.';

CREATE FUNCTION core.toll_history(year integer, scenario text) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT c.id FROM store.toll_change c
        JOIN store.schedule s ON s.phase_id = c.phase_id AND s.scenario_id = chosen.id
        WHERE s.year <= $1 AND coalesce(r.changes @> c.id, c.ended_by IS NULL) ORDER BY s.year, s.rank, c.id)
    FROM store.scenario chosen LEFT JOIN store.release r ON r.id = chosen.release_id
    WHERE chosen.id = (SELECT core.network($1, $2))
$$;
COMMENT ON FUNCTION core.toll_history IS 'The toll changes that a network has, in the order in which they apply.';

CREATE FUNCTION core.toll_rows(year integer, scenario text) RETURNS TABLE (tollgrp integer, period text, vals jsonb)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    history integer[] := core.toll_history(year, scenario);
    usual jsonb := (SELECT jsonb_object_agg(f.name, f.usual) FROM core.toll_field f);
BEGIN
    RETURN QUERY SELECT t.tollgrp, t.period, CASE WHEN t.period IS NULL THEN usual || t.vals ELSE t.vals END
    FROM core.fold_tolls(history) t;
END $$;
COMMENT ON FUNCTION core.toll_rows IS 'A network''s toll table, where period is null, and its class factors.';

CREATE FUNCTION net.toll_groups(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    tollgrp integer, escfac numeric, dstfac numeric, am_tftr numeric, pm_tftr numeric, op_tftr numeric, at_min integer,
    at_max integer, tolltype integer, class_factors jsonb, own jsonb
) LANGUAGE sql STABLE AS $$
    WITH t AS MATERIALIZED (SELECT * FROM core.toll_rows(year, scenario)), factors AS (
        SELECT t.tollgrp, jsonb_object_agg(lower(t.period) || '_' || c.name, t.vals -> c.name) AS vals
        FROM t JOIN core.vehicle_classes(scenario, NULL) c ON t.vals -> c.name <> '1'
        WHERE t.period IS NOT NULL GROUP BY t.tollgrp
    )
    SELECT t.tollgrp, (t.vals -> 'escfac')::numeric, (t.vals -> 'dstfac')::numeric, (t.vals -> 'am_tftr')::numeric,
        (t.vals -> 'pm_tftr')::numeric, (t.vals -> 'op_tftr')::numeric, (t.vals -> 'at_min')::integer,
        (t.vals -> 'at_max')::integer, (t.vals -> 'tolltype')::integer, coalesce(f.vals, '{}'),
        t.vals - ARRAY(SELECT name FROM core.toll_field)
    FROM t LEFT JOIN factors f ON f.tollgrp = t.tollgrp WHERE t.period IS NULL ORDER BY t.tollgrp
$$;
COMMENT ON FUNCTION net.toll_groups IS
    'The toll table of any year and scenario. class_factors has those that are not 1, under keys such as am_hov3.';

CREATE FUNCTION core.toll_group_of(vals jsonb, usual integer) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(nullif((vals -> 'tollgrp')::integer, 0), CASE WHEN (vals -> 'toll')::numeric > 0 THEN usual END)
$$;
COMMENT ON FUNCTION core.toll_group_of IS 'A link''s toll group, if any. One with a toll and no group is in the usual.';

CREATE FUNCTION core.default_toll_group(scenario text) RETURNS integer LANGUAGE sql STABLE AS $$
    SELECT coalesce((core.profile_of(scenario) #>> '{build,tolls,default_group}')::integer, 1)
$$;
COMMENT ON FUNCTION core.default_toll_group IS 'The group of links that have a toll and no TOLLGRP.';

CREATE FUNCTION core.toll_prices(year integer, scenario text, period text) RETURNS TABLE (
    tollgrp integer, rate double precision, factor double precision, deflator double precision, tolltype integer,
    class_factors double precision[]
) LANGUAGE plpgsql STABLE AS $$
DECLARE
    chosen text := (core.period_of(scenario, period)).name;
    factor_field text := core.profile_of(scenario) #>> ARRAY['build', 'tolls', 'period_factors', chosen];
    classes text[] := ARRAY(SELECT c.name FROM core.vehicle_classes(scenario, chosen) c ORDER BY c.number);
    by_cpi numeric := core.deflator(core.price_rules(year, scenario), year);
BEGIN
    RETURN QUERY
    WITH t AS MATERIALIZED (SELECT * FROM core.toll_rows(year, scenario))
    SELECT g.tollgrp, (g.vals -> 'dstfac')::double precision, coalesce((g.vals -> factor_field)::double precision, 1),
        coalesce(nullif((g.vals -> 'escfac')::numeric, 0), by_cpi, net.deflator(year, scenario))::double precision,
        (g.vals -> 'tolltype')::integer,
        (SELECT array_agg(coalesce((f.vals -> c.name)::double precision, 1) ORDER BY c.place)
            FROM unnest(classes) WITH ORDINALITY AS c (name, place) HAVING bool_or(f.vals -> c.name <> '1'))
    FROM t g LEFT JOIN t f ON (f.tollgrp, f.period) = (g.tollgrp, chosen) WHERE g.period IS NULL;
END $$;
COMMENT ON FUNCTION core.toll_prices IS 'What each group charges in a period. Class factors are null where all are 1.';

CREATE FUNCTION core.toll_name(tollgrp integer, period text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT tollgrp::text || coalesce(' (' || period || ')', '')
$$;
COMMENT ON FUNCTION core.toll_name IS 'A group, or its class factors in a period, for a message.';

CREATE FUNCTION core.toll_differences(year1 integer, scenario1 text, year2 integer, scenario2 text)
RETURNS TABLE (change text, object text, before jsonb, after jsonb, causes integer[]) LANGUAGE plpgsql STABLE AS $$
DECLARE
    first integer[] := core.toll_history(year1, scenario1);
    second integer[] := core.toll_history(year2, scenario2);
    apart integer[] := ARRAY(SELECT id FROM unnest(first || second) AS id GROUP BY id HAVING count(*) = 1);
BEGIN
    RETURN QUERY
    SELECT d.change, core.toll_name(p.tollgrp, nullif(p.period, '')), d.before, d.after, (
        -- With the same changes on both sides, their order differs.
        SELECT coalesce(array_agg(c.id) FILTER (WHERE c.id = ANY (apart)), array_agg(c.id)) FROM store.toll_change c
        WHERE (c.tollgrp, coalesce(c.period, '')) = (p.tollgrp, p.period) AND c.id = ANY (first || second)
            AND (d.change <> 'changed' OR c.action <> 'set' OR c.vals ?| ARRAY(SELECT jsonb_object_keys(d.after))))
    FROM (
        SELECT tollgrp, period, one.vals AS was, two.vals AS now
        FROM (SELECT t.tollgrp, coalesce(t.period, '') AS period, t.vals FROM core.toll_rows(year1, scenario1) t) one
        FULL JOIN (SELECT t.tollgrp, coalesce(t.period, '') AS period, t.vals FROM core.toll_rows(year2, scenario2) t)
            two USING (tollgrp, period)
    ) p CROSS JOIN LATERAL (
        SELECT 'added', NULL, p.now WHERE p.was IS NULL
        UNION ALL SELECT 'removed', p.was, NULL WHERE p.now IS NULL
        UNION ALL SELECT 'changed', core.differences(p.now, p.was), core.differences(p.was, p.now)
        WHERE p.was <> p.now AND core.differences(p.was, p.now) <> '{}'
    ) AS d (change, before, after);
END $$;
COMMENT ON FUNCTION core.toll_differences IS
    'The toll rows that differ between two networks, and the changes behind it.';
