-- Rules that compare a link with its neighbours: the other direction, and the links before and after it.

CREATE FUNCTION core.disagreeing_directions(year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    t core.thresholds := core.check_thresholds();
    closed double precision[] := core.closed_limits(scenario);
    unit double precision := core.miles_per_unit(scenario);
    last_zone integer := core.last_centroid(year, scenario);
    differing jsonpath := (
        SELECT string_agg(format('$.%1$s != $back.%1$s', to_jsonb(name)), ' || ')
        FROM (SELECT unnest(ARRAY[c.lanes, c."limit", 'ftype', 'distance']) FROM core.codings(scenario) c
            GROUP BY 1) AS compared (name)
        WHERE name IS NOT NULL);
BEGIN
    RETURN QUERY
    WITH pair AS MATERIALIZED (
        SELECT l.id, l.a, l.b, l.geom, l.vals AS there, r.vals AS back
        FROM core.links(year, scenario) l JOIN cache.link r ON (r.version, r.a, r.b) = (l.version, l.b, l.a)
        WHERE l.a < l.b AND l.a > last_zone
            AND jsonb_path_match(l.vals, differing, jsonb_build_object('back', r.vals), true)
    ), period AS (
        -- A closed direction is a one-way street, or a reversible road, and says nothing of the open one.
        SELECT p.id, c.*, v.*, bool_or(v.there = v.back) OVER (PARTITION BY p.id, v.there + v.back) AS lanes_shift
        FROM pair p, core.codings(scenario) c, LATERAL (
            SELECT core.as_number(p.there -> c.lanes) AS there, core.as_number(p.back -> c.lanes) AS back,
                coalesce(core.as_number(p.there -> c."limit"), 0) AS there_limit,
                coalesce(core.as_number(p.back -> c."limit"), 0) AS back_limit,
                (p.there -> c.lanes, p.back -> c.lanes)
                    = (p.back -> c.mirror_lanes, p.there -> c.mirror_lanes) AS lanes_mirror,
                (p.there -> c."limit", p.back -> c."limit")
                    = (p.back -> c.mirror_limit, p.there -> c.mirror_limit) AS limits_mirror) v
        WHERE NOT closed && ARRAY[v.there_limit, v.back_limit] AND least(v.there, v.back) IS DISTINCT FROM 0
    ), difference (id, place, name, one, other) AS (
        SELECT id, 0, 'ftype', (there -> 'ftype')::text, (back -> 'ftype')::text FROM pair
        WHERE there -> 'ftype' <> back -> 'ftype' AND id IN (SELECT id FROM period)
        UNION ALL
        SELECT id, 0, 'distance', there ->> 'distance', back ->> 'distance'
        FROM pair, core.as_number(there -> 'distance') AS one, core.as_number(back -> 'distance') AS other
        WHERE abs(one - other) * unit > t.distance_slack_miles AND least(one, other) > 0
        UNION ALL
        SELECT id, number, lanes, there::text, back::text FROM period
        WHERE abs(there - back) >= t.lane_difference AND lanes_mirror IS NOT TRUE AND NOT lanes_shift
        UNION ALL
        SELECT id, number, "limit", there_limit::text, back_limit::text FROM period
        WHERE there_limit <> back_limit AND limits_mirror IS NOT TRUE
    )
    SELECT * FROM core.in_runs(ARRAY(
        -- The values are in one order whichever way a link is numbered, so that a corridor is one finding.
        SELECT (p.a, p.b, format('Its two directions differ: %s.', string_agg(
            format('%s %s and %s', d.name, least(d.one, d.other), greatest(d.one, d.other)), ', '
            ORDER BY d.place, d.name)), p.geom)::core.odd_link
        FROM pair p JOIN difference d USING (id) GROUP BY p.id, p.a, p.b, p.geom));
END $$;
COMMENT ON FUNCTION core.disagreeing_directions IS
    'Two-way roads whose directions differ in type, distance, lanes or limit. Reversible lanes are no fault: the '
    'periods mirror each other, or the same total of lanes is evenly shared in another period.';

CREATE FUNCTION core.lane_drops(year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET enable_nestloop = off AS $$
DECLARE
    t core.thresholds := core.check_thresholds();
    closed double precision[] := core.closed_limits(scenario);
    last_zone integer := core.last_centroid(year, scenario);
    scale core.miles_per_unit := core.mile_scale(year, scenario);
    straight double precision := cosd(t.corridor_degrees);
BEGIN
    RETURN QUERY
    WITH road AS MATERIALIZED (
        SELECT l.id, l.a, l.b, l.geom, l.vals -> 'ftype' AS ftype, l.vals
        FROM core.links(year, scenario) l WHERE least(l.a, l.b) > last_zone
    ), coding AS MATERIALIZED (
        SELECT * FROM core.codings(scenario)
    ), open AS MATERIALIZED (
        SELECT * FROM (
            SELECT l.id, l.a, l.b, coalesce(core.as_number(l.ftype), -1) AS ftype, c.number,
                core.as_number(l.vals -> c.lanes) AS lanes, coalesce(core.as_number(l.vals -> c."limit"), 0) AS code
            FROM road l, coding c OFFSET 0) l
        WHERE lanes > 0 AND code <> ALL (closed)
    ), dip AS MATERIALIZED (
        SELECT l.id, l.a, l.b, l.number, l.lanes, before.id AS before_id, before.lanes AS before_lanes,
            after.id AS after_id, after.lanes AS after_lanes, before.a AS before_node, after.b AS after_node
        FROM open l
        JOIN open before ON (before.b, before.number, before.ftype, before.code) = (l.a, l.number, l.ftype, l.code)
            AND before.a <> l.b
            AND before.lanes > l.lanes AND before.lanes > 1
        JOIN open after ON (after.a, after.number, after.ftype, after.code) = (l.b, l.number, l.ftype, l.code)
            AND after.b <> l.a
            AND after.lanes > l.lanes AND after.lanes > 1
    ), junction AS MATERIALIZED (
        SELECT e.n FROM road l, LATERAL (VALUES (l.a, l.b), (l.b, l.a)) AS e (n, other)
        WHERE e.n IN (SELECT unnest(ARRAY[d.a, d.b]) FROM dip d) GROUP BY e.n HAVING count(DISTINCT e.other) > 2
    )
    SELECT * FROM core.in_runs(ARRAY(
        SELECT (a, b, format('It has fewer lanes than the links before and after it: %s.',
            string_agg(words, '; ' ORDER BY number)), geom)::core.odd_link
        FROM (
            SELECT DISTINCT ON (d.id, d.number) d.id, d.a, d.b, l.geom, d.number,
                format('%s %s between %s and %s', c.lanes, d.lanes, least(d.before_lanes, d.after_lanes),
                    greatest(d.before_lanes, d.after_lanes)) AS words
            FROM dip d JOIN coding c USING (number) JOIN road l ON l.id = d.id
            JOIN road p ON p.id = d.before_id JOIN road s ON s.id = d.after_id
            WHERE core.alignment(p.geom, l.geom, scale) >= straight AND core.alignment(l.geom, s.geom, scale) >= straight
                -- Lanes leave and join at junctions, as between an off-ramp and an on-ramp.
                AND least(d.before_lanes, d.after_lanes) - d.lanes >= CASE
                    WHEN d.a IN (SELECT n FROM junction) AND d.b IN (SELECT n FROM junction)
                    THEN t.junction_lane_drop ELSE t.lane_drop END
            ORDER BY d.id, d.number, d.before_node, d.after_node) found
        GROUP BY id, a, b, geom));
END $$;
COMMENT ON FUNCTION core.lane_drops IS
    'Links with fewer lanes than the links of their facility type and limit code that lead straight into and out of them.';

CREATE FUNCTION core.alignment(arriving geometry, leaving geometry, scale core.miles_per_unit) RETURNS double precision
LANGUAGE sql IMMUTABLE AS $$
    SELECT cos(ST_Azimuth(ST_PointN(one, -2), ST_EndPoint(one)) - ST_Azimuth(ST_StartPoint(other), ST_PointN(other, 2)))
    FROM ST_Scale(arriving, scale.x, scale.y) AS one, ST_Scale(leaving, scale.x, scale.y) AS other
$$;
COMMENT ON FUNCTION core.alignment IS 'The cosine of the turn from one link into the next: 1 is straight on.';
