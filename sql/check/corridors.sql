-- Rules that compare a link with its neighbours: the other direction, and the links before and after it.

CREATE FUNCTION core.disagreeing_directions(roads core.coded_link[], scenario text) RETURNS SETOF core.placed_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    t core.thresholds := core.check_thresholds();
    closed double precision[] := core.closed_limits(scenario);
    slack double precision := t.distance_slack_miles / core.miles_per_unit(scenario);
BEGIN
    RETURN QUERY
    WITH pair AS MATERIALIZED (
        SELECT l.*, r.ftype AS back_ftype, r.distance AS back_distance, r.lanes AS back_lanes, r.limits AS back_limits
        FROM unnest(roads) l JOIN unnest(roads) r ON (r.road_id, r.a, r.b) = (l.road_id, l.b, l.a)
        WHERE l.a < l.b AND r.a > r.b
            AND (l.ftype, l.distance, l.lanes, l.limits) <> (r.ftype, r.distance, r.lanes, r.limits)
    ), coding AS MATERIALIZED (
        SELECT * FROM core.codings(scenario)
    ), period AS MATERIALIZED (
        SELECT p.id, c.number, c.lanes, c."limit", v.*,
            (v.there, v.back) = (p.back_lanes[c.mirror], p.lanes[c.mirror]) AS lanes_mirror,
            (v.there_limit, v.back_limit) = (p.back_limits[c.mirror], p.limits[c.mirror]) AS limits_mirror,
            bool_or(v.there = v.back) OVER (PARTITION BY p.id, v.there + v.back) AS lanes_shift
        FROM pair p, coding c, LATERAL (
            SELECT p.lanes[c.number], p.back_lanes[c.number], p.limits[c.number], p.back_limits[c.number]
        ) AS v (there, back, there_limit, back_limit)
        -- A closed direction is a one-way street, or a reversible road, and says nothing of the open one.
        WHERE NOT closed && ARRAY[v.there_limit, v.back_limit] AND least(v.there, v.back) IS DISTINCT FROM 0
    ), difference (id, place, name, one, other) AS (
        SELECT id, 0, 'ftype', ftype, back_ftype FROM pair WHERE ftype <> back_ftype AND id IN (SELECT id FROM period)
        UNION ALL
        SELECT id, 0, 'distance', distance, back_distance FROM pair
        WHERE abs(distance - back_distance) > slack AND least(distance, back_distance) > 0
        UNION ALL
        SELECT id, number, lanes, there, back FROM period
        WHERE abs(there - back) >= t.lane_difference AND lanes_mirror IS NOT TRUE AND NOT lanes_shift
        UNION ALL
        SELECT id, number, "limit", there_limit, back_limit FROM period
        WHERE there_limit <> back_limit AND limits_mirror IS NOT TRUE
    )
    SELECT * FROM core.in_runs(ARRAY(
        SELECT (p.a, p.b, format('Its two directions differ: %s.', d.words), p.geom)::core.odd_link
        FROM pair p JOIN (
            -- The values are in one order whichever way a link is numbered, so that a corridor is one finding.
            SELECT id, string_agg(format('%s %s and %s', name, least(one, other), greatest(one, other)), ', '
                ORDER BY place, name) AS words
            FROM difference GROUP BY id) d USING (id)));
END $$;
COMMENT ON FUNCTION core.disagreeing_directions IS
    'Two-way roads whose directions differ in type, distance, lanes or limit. Reversible lanes are no fault: the '
    'periods mirror each other, or the same total of lanes is evenly shared in another period.';

CREATE FUNCTION core.heading(tail geometry, head geometry, scale core.miles_per_unit) RETURNS double precision
LANGUAGE sql IMMUTABLE AS $$
    SELECT atan2((ST_X(head) - ST_X(tail)) * scale.x, (ST_Y(head) - ST_Y(tail)) * scale.y)
$$;
COMMENT ON FUNCTION core.heading IS 'The direction from one point to another on the ground, in radians.';

CREATE FUNCTION core.alignment(arriving geometry, leaving geometry, scale core.miles_per_unit) RETURNS double precision
LANGUAGE sql IMMUTABLE AS $$
    SELECT cos(core.heading(ST_PointN(arriving, -2), ST_EndPoint(arriving), scale)
        - core.heading(ST_StartPoint(leaving), ST_PointN(leaving, 2), scale))
$$;
COMMENT ON FUNCTION core.alignment IS 'The cosine of the turn from one link into the next: 1 is straight on.';

CREATE FUNCTION core.lane_drops(roads core.coded_link[], year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    t core.thresholds := core.check_thresholds();
    closed double precision[] := core.closed_limits(scenario);
    scale core.miles_per_unit := core.mile_scale(year, scenario);
    straight double precision := cosd(t.corridor_degrees);
BEGIN
    RETURN QUERY
    WITH unlike AS MATERIALIZED (
        SELECT l.*, before.a AS before_node, before.lanes AS before_lanes, before.limits AS before_limits,
            before.geom AS before_geom
        FROM unnest(roads) l JOIN unnest(roads) before ON before.b = l.a
        WHERE before.lanes <> l.lanes AND before.a <> l.b AND before.ftype IS NOT DISTINCT FROM l.ftype
    ), coding AS MATERIALIZED (
        SELECT * FROM core.codings(scenario)
    ), dip AS MATERIALIZED (
        SELECT l.id, l.a, l.b, l.geom, c.number, c.lanes AS name, l.lanes[c.number] AS lanes,
            least(l.before_lanes[c.number], after.lanes[c.number]) AS narrower,
            greatest(l.before_lanes[c.number], after.lanes[c.number]) AS wider,
            l.before_node, after.b AS after_node, l.before_geom, after.geom AS after_geom
        FROM unlike l JOIN unnest(roads) after ON after.a = l.b AND after.lanes <> l.lanes AND after.b <> l.a
            AND after.ftype IS NOT DISTINCT FROM l.ftype, coding c
        WHERE l.lanes[c.number] > 0 AND l.lanes[c.number] < l.before_lanes[c.number]
            AND l.lanes[c.number] < after.lanes[c.number] AND l.limits[c.number] <> ALL (closed)
            AND l.limits[c.number] = ALL (ARRAY[l.before_limits[c.number], after.limits[c.number]])
    ), junction AS MATERIALIZED (
        SELECT e.n FROM (SELECT a, b FROM unnest(roads) UNION ALL SELECT b, a FROM unnest(roads)) AS e (n, other)
        WHERE e.n IN (SELECT unnest(ARRAY[d.a, d.b]) FROM dip d) GROUP BY e.n HAVING count(DISTINCT e.other) > 2
    )
    SELECT * FROM core.in_runs(ARRAY(
        SELECT (a, b, format('It has fewer lanes than the links before and after it: %s.',
            string_agg(format('%s %s between %s and %s', name, lanes, narrower, wider), '; ' ORDER BY number)),
            geom)::core.odd_link
        FROM (
            SELECT DISTINCT ON (d.id, d.number) d.* FROM dip d
            WHERE core.alignment(d.before_geom, d.geom, scale) >= straight
                AND core.alignment(d.geom, d.after_geom, scale) >= straight
                -- Lanes leave and join at junctions, as between an off-ramp and an on-ramp.
                AND d.narrower - d.lanes >= CASE
                    WHEN d.a IN (SELECT n FROM junction) AND d.b IN (SELECT n FROM junction)
                    THEN t.junction_lane_drop ELSE t.lane_drop END
            ORDER BY d.id, d.number, d.before_node, d.after_node) found
        GROUP BY id, a, b, geom));
END $$;
COMMENT ON FUNCTION core.lane_drops IS
    'Links with fewer lanes than the links of their facility type and limit code that lead straight into '
    'and out of them.';
