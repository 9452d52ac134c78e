-- Rules about where traffic can go. They share one costly step: finding the main body of the network, which every
-- class can drive all over in every period. With that as one node, few links are left to search.

CREATE TYPE core.way AS (id integer, a integer, b integer);
CREATE TYPE core.restriction AS (id integer, coding integer, open_to text[]);
CREATE TYPE core.stranding AS (zone integer, hub integer, reached boolean, leaves boolean, coding integer, class text);

CREATE FUNCTION core.restrictions(links core.coded_link[], scenario text) RETURNS SETOF core.restriction
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    last_forced integer := CASE WHEN core.profile_of(scenario) #>> '{assignment,connector,lanes}' IS NOT NULL
        THEN (core.zones_of(scenario)).last END;
    barring double precision[] := ARRAY(
        SELECT DISTINCT unnest(v.barred_limits) FROM core.vehicle_classes(scenario, NULL) v);
BEGIN
    RETURN QUERY
    WITH class AS MATERIALIZED (SELECT * FROM core.vehicle_classes(scenario, NULL)), admitted AS MATERIALIZED (
        SELECT code, ARRAY(SELECT v.name FROM class v WHERE code <> ALL (v.barred_limits)) AS names
        FROM unnest(barring) AS code
    ), coding AS MATERIALIZED (
        SELECT * FROM core.codings(scenario)
    )
    SELECT l.id, c.number, CASE WHEN shut THEN '{}' ELSE m.names END
    FROM unnest(links) l CROSS JOIN coding c
    CROSS JOIN LATERAL (SELECT l.lanes[c.number] = 0 AND NOT c.by_default) AS lanes (shut)
    LEFT JOIN admitted m ON m.code = l.limits[c.number]
    WHERE (0 = ANY (l.lanes) OR l.limits && barring) AND (least(l.a, l.b) <= last_forced) IS NOT TRUE
        AND (shut OR m.code IS NOT NULL);
END $$;
COMMENT ON FUNCTION core.restrictions IS
    'Where core.link_access would keep a class out, for every period in one pass over the links.';

CREATE FUNCTION core.main_body(tails integer[], heads integer[]) RETURNS integer[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    onward jsonb := core.neighbours(tails, heads);
    backward jsonb := core.neighbours(heads, tails);
    untried integer[] := ARRAY(SELECT n FROM unnest(tails) n GROUP BY n ORDER BY count(*) DESC, n);
    body integer[];
    best integer[] := '{}';
BEGIN
    FOR attempt IN 1 .. 20 LOOP
        EXIT WHEN cardinality(untried) <= cardinality(best);
        body := ARRAY(SELECT unnest(core.reached(untried[1], onward, 0))
            INTERSECT SELECT unnest(core.reached(untried[1], backward, 0)));
        IF cardinality(body) > cardinality(best) THEN
            best := body;
        END IF;
        EXIT WHEN 2 * cardinality(body) >= cardinality(untried);
        untried := ARRAY(SELECT n FROM unnest(untried) WITH ORDINALITY AS u (n, i)
            WHERE n NOT IN (SELECT unnest(body)) ORDER BY i);
    END LOOP;
    RETURN best;
END $$;
COMMENT ON FUNCTION core.main_body IS
    'The most nodes that can all reach each other on these links, of the groups round the busiest 20 nodes.';

CREATE FUNCTION core.merged(ways core.way[], nodes integer[], into_node integer) RETURNS core.way[]
LANGUAGE plpgsql IMMUTABLE SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    RETURN ARRAY(
        SELECT (w.id, CASE WHEN w.a = ANY (nodes) THEN into_node ELSE w.a END,
            CASE WHEN w.b = ANY (nodes) THEN into_node ELSE w.b END)::core.way
        FROM unnest(ways) w WHERE NOT (w.a = ANY (nodes) AND w.b = ANY (nodes)));
END $$;
COMMENT ON FUNCTION core.merged IS 'These links, with some nodes made into one and the links between those left out.';

CREATE FUNCTION core.open_ways(ways core.way[], restrictions core.restriction[], coding integer, class text,
    OUT tails integer[], OUT heads integer[], OUT ids integer[]) LANGUAGE sql IMMUTABLE AS $$
    SELECT array_agg(w.a), array_agg(w.b), array_agg(w.id) FROM unnest(ways) w
    WHERE w.id NOT IN (SELECT r.id FROM unnest(restrictions) r
        WHERE r.coding = open_ways.coding AND (r.open_to = '{}' OR class <> ALL (r.open_to)))
$$;
COMMENT ON FUNCTION core.open_ways IS 'Those of the links that a class may use in a period; with null, any class.';

CREATE FUNCTION core.during(scenario text, codings integer[]) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN bool_and(c.number = ANY (codings)) THEN ''
        ELSE ' in ' || string_agg(e.name, ', ' ORDER BY e.i) FILTER (WHERE c.number = ANY (codings)) END
    FROM ROWS FROM (jsonb_to_recordset(core.profile_of(scenario) -> 'periods') AS (name text))
        WITH ORDINALITY AS e (name, i)
    JOIN core.codings(scenario) c ON e.name = ANY (c.periods)
$$;
COMMENT ON FUNCTION core.during IS 'The periods of these codings for a message, or nothing if they are all.';

CREATE FUNCTION core.zone_findings(scenario text, strandings core.stranding[]) RETURNS SETOF core.rule_finding
LANGUAGE sql STABLE AS $$
    WITH cut_off AS (
        SELECT zone, hub, reached, leaves, class, array_agg(coding ORDER BY coding) AS codings
        FROM unnest(strandings) s
        WHERE class IS NULL OR (zone, coding, reached, leaves) NOT IN (
            SELECT o.zone, o.coding, o.reached, o.leaves FROM unnest(strandings) o WHERE o.class IS NULL)
        GROUP BY zone, hub, reached, leaves, class
    ), worded AS MATERIALIZED (
        SELECT codings, core.during(scenario, codings) AS periods FROM cut_off GROUP BY codings
    )
    SELECT CASE WHEN class IS NULL THEN 'unreachable_zone' ELSE 'barred_zone' END, 'zone ' || zone,
        format(CASE WHEN leaves THEN 'Zone %s cannot be reached%s%s: no path leads to it from zone %s.'
            WHEN reached THEN 'Zone %s cannot be left%s%s: no path leads from it to zone %s.'
            ELSE 'Zone %s cannot be reached or left%s%s: no path joins it to zone %s.' END,
            zone, ' by ' || string_agg(class, ', ' ORDER BY class), periods, hub),
        NULL::geometry
    FROM cut_off JOIN worded USING (codings)
    GROUP BY zone, hub, reached, leaves, codings, periods, class IS NULL ORDER BY zone, codings
$$;
COMMENT ON FUNCTION core.zone_findings IS 'Zones that are cut off for every class, and those that are for some.';

CREATE FUNCTION core.stray_links(year integer, scenario text, ways core.way[], restrictions core.restriction[],
    body integer, strandings core.stranding[]) RETURNS SETOF core.rule_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    RETURN QUERY
    WITH search AS MATERIALIZED (
        SELECT o.*, core.reached(body, core.neighbours(o.tails, o.heads), 0) AS there,
            core.reached(body, core.neighbours(o.heads, o.tails), 0) AS back
        FROM core.codings(scenario) c, core.open_ways(ways, restrictions, c.number, NULL) o
    ), tried AS MATERIALIZED (
        SELECT l.* FROM search s, LATERAL (
            SELECT w.id, w.a IN (SELECT unnest(s.there)) AS entered, w.b IN (SELECT unnest(s.back)) AS left_again,
                w.a, w.b
            FROM unnest(s.ids, s.tails, s.heads) AS w (id, a, b) OFFSET 0) l
    ), stray AS (
        -- The ramps of a reversible road lead nowhere for half the day, and that is no fault.
        SELECT id, a, b, bool_or(entered) AS entered, bool_or(left_again) AS left_again FROM tried
        GROUP BY id, a, b HAVING NOT bool_or(entered AND left_again)
    ), grouped AS (
        -- The main body does not tie two faults into one.
        SELECT u.* FROM (
            SELECT array_agg(id) AS ids, core.components(array_agg(CASE WHEN a = body THEN b ELSE a END),
                array_agg(CASE WHEN b = body THEN a ELSE b END)) AS parts
            FROM stray) s, unnest(s.ids, s.parts) AS u (id, part)
    ), fault AS (
        SELECT array_agg(id) AS ids, bool_or(s.entered) AS entered, bool_or(s.left_again) AS left_again
        FROM grouped g JOIN stray s USING (id) GROUP BY g.part
        -- Where a zone is cut off with them, that is the finding.
        HAVING NOT array_agg(s.a) || array_agg(s.b)
            && ARRAY(SELECT z.zone FROM unnest(strandings) z WHERE z.class IS NULL)
    )
    SELECT CASE WHEN f.entered OR f.left_again THEN 'dead_end' ELSE 'island' END, 'link ' || l.names[1],
        format(CASE WHEN f.entered THEN 'Traffic can enter %s, but cannot drive on.'
            WHEN f.left_again THEN 'Traffic can leave %s, but cannot get there.'
            ELSE 'No open road joins %s to the rest of the network.' END, core.listing(l.names, 5)), l.geom
    FROM fault f, LATERAL (
        SELECT array_agg(k.a || '-' || k.b ORDER BY k.a, k.b) AS names, min(ARRAY[k.a, k.b]) AS first,
            ST_Collect(k.geom) AS geom
        FROM unnest(f.ids) AS u (id),
            LATERAL (SELECT * FROM core.links(year, scenario) k WHERE k.id = u.id LIMIT 1) k) l
    ORDER BY l.first;
END $$;
COMMENT ON FUNCTION core.stray_links IS
    'Open links that no trip can use in any period, a finding for each group that hangs together.';

CREATE FUNCTION core.stubs(year integer, scenario text, ways core.way[], body integer[])
RETURNS SETOF core.rule_finding LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    centroids int8multirange := core.centroid_ranges(year, scenario);
    unit numeric := core.miles_per_unit(scenario);
    shortest double precision := (core.check_thresholds()).stub_miles;
    tips integer[] := ARRAY(
        SELECT n FROM (SELECT a, b FROM unnest(ways) UNION ALL SELECT b, a FROM unnest(ways)) AS e (n, other)
        GROUP BY n HAVING min(other) = max(other) AND NOT centroids @> n::bigint
        INTERSECT SELECT unnest(body));
BEGIN
    IF tips = '{}' THEN
        RETURN;
    END IF;
    RETURN QUERY
    SELECT 'dead_end', 'node ' || tip,
        format('The road ends at node %s, where no zone, station or line needs it.', tip), NULL::geometry
    FROM (
        SELECT l.b FROM unnest(tips) AS n, LATERAL (SELECT * FROM core.links(year, scenario) k WHERE k.b = n LIMIT 1) l
        WHERE l.geom IS NOT NULL AND core.link_miles(l.vals, l.layer, l.geom, unit) > shortest
        EXCEPT SELECT abs(unnest(l.nodes)) FROM core.lines(year, scenario) l
        EXCEPT SELECT unnest(ARRAY[l.a, l.b]) FROM core.all_links(year, scenario) l WHERE l.layer = 'transit'
        EXCEPT SELECT (s.fields -> f.name)::integer FROM core.stations(year, scenario) s, core.station_field f
            WHERE f.type = 'node'
    ) AS needless (tip) ORDER BY tip;
END $$;
COMMENT ON FUNCTION core.stubs IS 'Two-way roads that lead nowhere.';

CREATE FUNCTION core.path_faults(links core.coded_link[], year integer, scenario text) RETURNS SETOF core.rule_finding
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    zones integer[] := core.centroids(year, scenario);
    first_thru_node integer := coalesce((core.zones_of(scenario)).first_thru_node, 0);
    classes text[] := ARRAY(SELECT c.name FROM core.vehicle_classes(scenario, NULL) c ORDER BY c.number);
    ways core.way[] := ARRAY(SELECT (l.id, l.a, l.b)::core.way FROM unnest(links) l);
    restrictions core.restriction[] := ARRAY(SELECT r FROM core.restrictions(links, scenario) r);
    restricted integer[] := ARRAY(SELECT DISTINCT r.id FROM unnest(restrictions) r);
    body integer[];
    centre integer;
    outskirts core.way[];
    joined integer[];
    first_joined integer;
    zone_ways core.way[] := ways;
    strandings core.stranding[];
BEGIN
    SELECT core.main_body(array_agg(w.a), array_agg(w.b)) INTO body FROM unnest(ways) w
    WHERE least(w.a, w.b) >= first_thru_node AND w.id <> ALL (restricted);
    centre := (SELECT min(n) FROM unnest(body) n);
    outskirts := core.merged(ways, body, centre);
    joined := ARRAY(
        SELECT unnest(zones) INTERSECT (SELECT unnest(body) UNION (
            SELECT w.a FROM unnest(outskirts) w WHERE w.b = centre AND w.id <> ALL (restricted)
            INTERSECT SELECT w.b FROM unnest(outskirts) w WHERE w.a = centre AND w.id <> ALL (restricted))));

    -- Where most zones hang on the main body, it stands for them, and only the others need a search.
    IF 2 * cardinality(joined) > cardinality(zones) THEN
        first_joined := (SELECT min(n) FROM unnest(joined) n);
        zones := ARRAY(SELECT unnest(zones) EXCEPT SELECT unnest(joined));
        zone_ways := ARRAY(SELECT w FROM unnest(outskirts) w
            WHERE NOT (w.a < first_thru_node AND w.a = ANY (joined) OR w.b < first_thru_node AND w.b = ANY (joined)));
    END IF;
    strandings := ARRAY(
        SELECT (s.zone, coalesce(first_joined, s.hub), s.reached, s.leaves, c.number, class)::core.stranding
        FROM core.codings(scenario) c,
            unnest(CASE WHEN restricted = '{}' THEN '{}' ELSE classes END || NULL::text) class,
            core.open_ways(zone_ways, restrictions, c.number, class) o,
            core.stranded(zones, o.tails, o.heads, first_thru_node,
                CASE WHEN first_joined IS NOT NULL THEN centre END) s
        WHERE zones <> '{}');

    RETURN QUERY SELECT * FROM core.zone_findings(scenario, strandings);
    IF centre IS NOT NULL THEN
        RETURN QUERY SELECT * FROM core.stray_links(year, scenario, core.merged(outskirts, joined || centre, centre),
            restrictions, centre, strandings);
        RETURN QUERY SELECT * FROM core.stubs(year, scenario, ways, body);
    END IF;
END $$;
COMMENT ON FUNCTION core.path_faults IS 'Zones that are cut off, dead ends and islands.';
