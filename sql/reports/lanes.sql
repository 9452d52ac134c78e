-- Which lanes count as lane-miles. Every sum of them, a project's included, goes by this one rule.

CREATE TYPE core.lane_rule AS (lanes text, "limit" text, closed jsonb, connector jsonb, miles_per_unit numeric);

CREATE FUNCTION core.lane_rule_of(profile jsonb, period net.period) RETURNS core.lane_rule
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (lower(coalesce(period.lanes, core.lanes_column())), lower(period."limit"),
        profile #> '{links,closed_limits}', profile #> '{assignment,connector,ftype}',
        (profile #> '{links,feet_per_distance_unit}')::numeric / 5280)::core.lane_rule;
END $$;
COMMENT ON FUNCTION core.lane_rule_of IS 'The columns and codes that decide a link''s lanes in a period.';

CREATE FUNCTION core.carries_traffic(vals jsonb, rule core.lane_rule) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT (vals -> 'ftype' = rule.connector OR rule.closed @> (vals -> rule."limit")) IS NOT TRUE
$$;
COMMENT ON FUNCTION core.carries_traffic IS 'False for a connector, and for a link that is closed to traffic.';

CREATE FUNCTION core.link_lanes(vals jsonb, rule core.lane_rule) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN jsonb_typeof(vals -> rule.lanes) = 'number' THEN (vals -> rule.lanes)::numeric END
$$;
COMMENT ON FUNCTION core.link_lanes IS 'A link''s lanes, or null if it has no number there.';

CREATE FUNCTION core.link_lane_miles(vals jsonb, rule core.lane_rule) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT core.link_lanes(vals, rule) * (vals -> 'distance')::numeric * rule.miles_per_unit
$$;
COMMENT ON FUNCTION core.link_lane_miles IS 'A link''s lanes times its miles, or null if it lacks either.';
