-- Rules about the values of links.

CREATE FUNCTION core.codes_out_of_range(year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    codes jsonb := (core.check_thresholds()).codes;
    modes jsonb := core.profile_of(scenario) #> '{lines,modes}';
    outside jsonpath := (
        SELECT string_agg(format('exists($.%s ? (@ < %s || @ > %s))', to_jsonb(lower(key)), value -> 0, value -> 1),
            ' || ')
        FROM jsonb_each(codes));
BEGIN
    -- One wrong code on many links has one cause, wherever they lie.
    RETURN QUERY
    WITH odd AS MATERIALIZED (SELECT * FROM core.links(year, scenario) l WHERE l.vals @@ outside), code AS (
        SELECT lower(c.key) AS name, c.value AS bounds, v.value, ST_Collect(l.geom) AS geom,
            array_agg(l.a || '-' || l.b ORDER BY l.a, l.b) AS links
        FROM odd l, jsonb_each(codes) c, core.as_number(l.vals -> lower(c.key)) AS v (value)
        WHERE v.value NOT BETWEEN (c.value -> 0)::double precision AND (c.value -> 1)::double precision GROUP BY 1, 2, 3
    )
    SELECT 'link ' || links[1], format('It has %s %s, and the range is %s to %s.%s', name, value,
        (bounds -> 0)::double precision, (bounds -> 1)::double precision,
        ' Likewise ' || nullif(core.listing(links[2:], 5), '') || '.'), geom
    FROM code ORDER BY name, value;

    RETURN QUERY
    SELECT 'line ' || names[1], format('It has mode %s, and the modes are %s.%s', mode, btrim(modes::text, '[]'),
        ' Likewise ' || nullif(core.listing(names[2:], 5), '') || '.'), NULL::geometry
    FROM (
        SELECT l.vals -> 'mode' AS mode, array_agg(DISTINCT l.name) AS names FROM core.lines(year, scenario) l
        WHERE modes <> '[]' AND NOT modes @> (l.vals -> 'mode') GROUP BY 1) odd
    ORDER BY mode;
END $$;
COMMENT ON FUNCTION core.codes_out_of_range IS 'Link values outside checks.codes, and modes that lines.modes lacks.';

CREATE FUNCTION core.lanes_against_limits(year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    closed double precision[] := core.closed_limits(scenario);
    last_zone integer := coalesce((core.zones_of(scenario)).last, 0);
    laneless jsonpath := (SELECT string_agg(format('$.%s == 0', to_jsonb(c.lanes)), ' || ')
        FROM core.codings(scenario) c WHERE c."limit" IS NOT NULL AND closed <> '{}');
BEGIN
    RETURN QUERY
    WITH odd AS MATERIALIZED (
        SELECT * FROM core.links_where(year, scenario, laneless) l WHERE least(l.a, l.b) > last_zone
    )
    SELECT * FROM core.in_runs(ARRAY(
        SELECT (l.a, l.b, format('It has no lanes, but its limit code lets traffic on: %s.', string_agg(
            format('%s 0 with %s %s', c.lanes, c."limit", coalesce(l.vals ->> c."limit", 'blank')), ', '
            ORDER BY c.number)), l.geom)::core.odd_link
        FROM odd l, core.codings(scenario) c
        WHERE l.vals -> c.lanes = '0' AND c."limit" IS NOT NULL
            AND coalesce(core.as_number(l.vals -> c."limit"), 0) <> ALL (closed)
        GROUP BY l.id, l.a, l.b, l.geom));
END $$;
COMMENT ON FUNCTION core.lanes_against_limits IS
    'Links with no lanes in a period in which they are open. A closed link may have lanes: buses use them.';

CREATE FUNCTION core.odd_lengths(year integer, scenario text) RETURNS SETOF core.rule_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    t core.thresholds := core.check_thresholds();
    unit double precision := core.miles_per_unit(scenario);
    scale core.miles_per_unit := core.mile_scale(year, scenario);
    last_zone integer := core.last_centroid(year, scenario);
    measured bigint;
    timed bigint;
    mismeasured core.odd_link[];
    mistimed core.odd_link[];
BEGIN
    WITH link AS (
        SELECT l.a, l.b, l.geom, l.shaped,
            core.as_number(l.vals -> 'distance') * CASE l.layer WHEN 'highway' THEN unit ELSE 1 END AS miles,
            CASE WHEN scale.x = scale.y THEN ST_Length(l.geom) * scale.x
                ELSE ST_Length(ST_Scale(l.geom, scale.x, scale.y)) END AS drawn,
            core.as_number(l.vals -> CASE l.layer WHEN 'highway' THEN 'free_flow_time' ELSE 'time' END) AS minutes,
            CASE WHEN l.layer = 'transit' THEN core.as_number(l.vals -> 'speed') END AS speed
        FROM core.all_links(year, scenario) l
        -- A connector stands for many streets, so its length is the modeller's to choose.
        WHERE least(l.a, l.b) > last_zone AND (l.layer = 'highway' OR l.vals ->> 'statement' = 'LINK') OFFSET 0
    ), paced AS (
        SELECT *, coalesce(nullif(speed, 0), 60 * nullif(miles, 0) / nullif(minutes, 0)) AS mph FROM link
    )
    SELECT count(miles + drawn), count(mph),
        array_agg((a, b, format('Its distance is %s miles, and it is drawn %s miles long.', round(miles::numeric, 2),
            round(drawn::numeric, 2)), geom)::core.odd_link)
            FILTER (WHERE miles > 0 AND abs(miles - drawn) > t.distance_slack_miles
                AND (miles * t.distance_ratio < drawn
                    OR miles > drawn * CASE WHEN shaped THEN t.distance_ratio ELSE t.winding_ratio END)),
        array_agg((a, b, format('Its speed comes to %s mph.', trim_scale(round(mph::numeric, 1))), geom)::core.odd_link)
            FILTER (WHERE mph NOT BETWEEN t.link_mph[1] AND t.link_mph[2])
    INTO measured, timed, mismeasured, mistimed FROM paced;

    RETURN QUERY SELECT 'link_distance', * FROM core.in_runs_or_at_large(mismeasured, measured,
        'Most distances do not fit the map. The coordinate system or links.feet_per_distance_unit may be wrong.');
    RETURN QUERY SELECT 'link_speed', * FROM core.in_runs_or_at_large(mistimed, timed,
        'Most speeds are impossible. Times may not be in minutes, or links.feet_per_distance_unit may be wrong.');
END $$;
COMMENT ON FUNCTION core.odd_lengths IS 'Links whose distance does not fit their shape, or their time.';

CREATE FUNCTION core.tolls_without_group(year integer, scenario text) RETURNS SETOF core.placed_finding
LANGUAGE sql STABLE AS $$
    SELECT * FROM core.in_runs(ARRAY(
        SELECT (l.a, l.b, format('It has a toll of %s and no TOLLGRP, so it is priced as group %s.', l.vals -> 'toll',
            core.default_toll_group(scenario)), l.geom)::core.odd_link
        FROM core.links_where(year, scenario, '$.toll > 0') l
        WHERE coalesce(l.vals -> 'tollgrp', '0') = '0'
            AND (l.vals ? 'tollgrp' OR (SELECT core.profile_of(scenario) #> '{links,defaults}' ? 'tollgrp')
                OR EXISTS (SELECT FROM net.toll_groups(year, scenario)))))
$$;
COMMENT ON FUNCTION core.tolls_without_group IS 'Tolled links that name no group, in a network that has groups.';
