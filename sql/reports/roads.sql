-- Lane-miles and screenlines: Tables 3-17, 3-18 and 3-34 of COG's 2022 network report.

CREATE FUNCTION core.road_sums(year integer, scenario text, period text)
RETURNS TABLE (jur integer, ftype integer, managed boolean, lane_miles numeric, unmeasured bigint)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    rule core.lane_rule := core.lane_rule_of(core.profile_of(scenario), core.period_of(scenario, period));
    first_hot integer := core.report_rules(scenario) ->> 'first_hot_group';
    hov jsonb[] := ARRAY(
        SELECT DISTINCT jsonb_build_object(lower(p ->> 'limit'), code)
        FROM jsonb_array_elements(core.profile_of(scenario) -> 'periods') p,
            jsonb_array_elements(core.report_rules(scenario) -> 'hov_limits') code
        WHERE p ->> 'limit' IS NOT NULL);
BEGIN
    RETURN QUERY
    SELECT (l.vals -> 'jur')::integer, (l.vals -> 'ftype')::integer,
        ((l.vals -> 'tollgrp')::integer >= first_hot OR l.vals @> ANY (hov)) IS TRUE,
        coalesce(sum(core.link_lane_miles(l.vals, rule)), 0), count(*) - count(core.link_lane_miles(l.vals, rule))
    FROM core.links(year, scenario) l WHERE core.carries_traffic(l.vals, rule) GROUP BY 1, 2, 3;
END $$;
COMMENT ON FUNCTION core.road_sums IS
    'Lane-miles, and the links that lack lanes or a distance. A managed link is HOV or HOT for some part of the day.';

CREATE FUNCTION net.lane_miles(year integer, scenario text DEFAULT 'plan', period text DEFAULT NULL)
RETURNS TABLE (jur integer, ftype integer, lane_miles numeric) LANGUAGE sql STABLE AS $$
    SELECT s.jur, s.ftype, trim_scale(round(sum(s.lane_miles), 6)) FROM core.road_sums(year, scenario, period) s
    GROUP BY s.jur, s.ftype ORDER BY s.jur, s.ftype
$$;
COMMENT ON FUNCTION net.lane_miles IS
    'Directional lane-miles in a period, the first by default, without connectors and links closed to traffic.';

CREATE FUNCTION net.screenline_lanes(year integer, scenario text DEFAULT 'plan', period text DEFAULT NULL)
RETURNS TABLE (screen integer, name text, links bigint, lanes numeric)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    rule core.lane_rule := core.lane_rule_of(core.profile_of(scenario), core.period_of(scenario, period));
BEGIN
    RETURN QUERY
    SELECT code, n.name, coalesce(x.links, 0), coalesce(x.lanes, 0)
    FROM (
        SELECT (l.vals -> 'screen')::integer AS code, count(*) AS links, sum(core.link_lanes(l.vals, rule)) AS lanes
        FROM core.links(year, scenario) l
        WHERE l.vals -> 'screen' <> '0' AND core.carries_traffic(l.vals, rule)
            AND core.link_lanes(l.vals, rule) IS DISTINCT FROM 0
        GROUP BY 1) x
    FULL JOIN (SELECT DISTINCT s.screen AS code FROM store.screenline s) drawn USING (code)
    LEFT JOIN (SELECT * FROM core.code_names(scenario) c WHERE c.kind = 'screen') n USING (code)
    ORDER BY code;
END $$;
COMMENT ON FUNCTION net.screenline_lanes IS
    'The links that are open across each screenline in a period, and their lanes, in both directions together.';
