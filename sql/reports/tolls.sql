-- Tolls as coded, in the cents of their own year: Tables 3-10 to 3-16 of COG's 2022 network report.

CREATE FUNCTION net.toll_links(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (tollgrp integer, a integer, b integer, jur integer, street text, direction text, cents numeric)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    street_column text := core.street_column(needed => false);
BEGIN
    RETURN QUERY
    SELECT t.tollgrp, t.a, t.b, (l.vals -> 'jur')::integer, nullif(l.vals ->> street_column, ''), core.compass(l.geom),
        t.toll
    FROM core.tolled_links(year, scenario) t, LATERAL (
        SELECT * FROM core.links(year, scenario) k
        WHERE (k.a, k.b) = (t.a, t.b) AND (k.vals -> 'toll')::numeric = t.toll LIMIT 1) l
    WHERE t.toll <> 0 ORDER BY t.tollgrp, t.a, t.b;
END $$;
COMMENT ON FUNCTION net.toll_links IS 'The links that have a TOLL of their own.';

CREATE FUNCTION net.toll_summary(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    facility text, tollgrp integer, period text, miles numeric, dollars numeric, dollars_per_mile numeric
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    profile jsonb := core.profile_of(scenario);
    usual integer := core.default_toll_group(scenario);
    has_table boolean := EXISTS (SELECT FROM net.toll_groups(year, scenario));
BEGIN
    RETURN QUERY
    WITH link AS MATERIALIZED (
        SELECT core.toll_group_of(l.vals, usual) AS code, l.vals, coalesce((l.vals -> 'toll')::numeric, 0) AS cents,
            coalesce((l.vals -> 'distance')::numeric, 0) AS distance
        FROM (SELECT DISTINCT t.a, t.b FROM core.tolled_links(year, scenario) t) t,
            LATERAL (SELECT * FROM core.links(year, scenario) k WHERE (k.a, k.b) = (t.a, t.b) OFFSET 0) l
        WHERE core.toll_group_of(l.vals, usual) IS NOT NULL
    ), part AS MATERIALIZED (
        SELECT p.place, p.entry ->> 'name' AS name,
            profile #>> ARRAY['build', 'tolls', 'period_factors', p.entry ->> 'name'] AS factor,
            core.lane_rule_of(profile, core.period_of(scenario, p.entry ->> 'name')) AS rule
        FROM jsonb_array_elements(profile -> 'periods') WITH ORDINALITY AS p (entry, place)
    ), priced AS MATERIALIZED (
        SELECT l.code, p.place, p.name, bool_or(g.dstfac <> 0) AS by_distance,
            coalesce(sum(l.distance * (p.rule).miles_per_unit) FILTER (WHERE state.open), 0) AS length,
            -- With no toll table, a link pays its own TOLL, as in assignment. A group with neither has no known toll.
            bool_or(state.open) AND NOT bool_or(g.tollgrp IS NOT NULL OR NOT has_table AND l.cents > 0) AS unknown,
            sum((l.cents + coalesce(g.dstfac, 0) * l.distance) * coalesce((to_jsonb(g) -> p.factor)::numeric, 1) / 100)
                FILTER (WHERE state.open) AS toll
        FROM link l LEFT JOIN net.toll_groups(year, scenario) g ON g.tollgrp = l.code CROSS JOIN part p,
            LATERAL (SELECT core.carries_traffic(l.vals, p.rule)
                AND core.link_lanes(l.vals, p.rule) IS DISTINCT FROM 0) AS state (open)
        GROUP BY l.code, p.place, p.name
    ), summed AS (
        SELECT f.turn, f.name AS road, NULL::integer AS code, g.place, g.name, sum(g.length) AS length,
            CASE WHEN NOT bool_or(g.unknown) THEN sum(g.toll) END AS toll
        FROM ROWS FROM (jsonb_to_recordset(core.report_rules(scenario) -> 'toll_facilities')
            AS (name text, groups integer[])) WITH ORDINALITY AS f (name, groups, turn)
        JOIN priced g ON g.code = ANY (f.groups) GROUP BY f.turn, f.name, g.place, g.name
        UNION ALL
        -- The usual group is plazas all over the region, which no trip passes in turn.
        SELECT NULL, NULL, g.code, g.place, g.name, g.length, CASE WHEN NOT g.unknown THEN g.toll END
        FROM priced g WHERE g.code <> usual OR g.by_distance
    )
    SELECT s.road, s.code, s.name, round(s.length, 2), round(s.toll, 2), round(s.toll / nullif(s.length, 0), 2)
    FROM summed s ORDER BY s.turn, s.code, s.place;
END $$;
COMMENT ON FUNCTION net.toll_summary IS
    'The miles that are open in each period, and their undeflated toll: by named facility, then by group.';
