-- What the web map looks up: a click, a search, and a link's past and future.

CREATE FUNCTION core.geojson(geom geometry) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    RETURN CASE WHEN NOT ST_IsEmpty(geom) THEN ST_AsGeoJSON(ST_Transform(geom, 4326), 6, 0) END;
EXCEPTION WHEN internal_error THEN
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.geojson IS
    'A shape in longitude and latitude. Null where its coordinate system does not reach.';

CREATE FUNCTION core.map_extent(OUT extent text, OUT astray integer[]) LANGUAGE plpgsql STABLE AS $$
BEGIN
    astray := '{}';
    extent := core.geojson(ST_Envelope(ST_Transform(ST_Collect(d.geom), 4326))) FROM cache.node d;
EXCEPTION WHEN internal_error THEN
    astray := ARRAY(SELECT DISTINCT d.n FROM cache.node d WHERE d.geom IS NOT NULL AND core.geojson(d.geom) IS NULL
        ORDER BY 1);
    extent := core.geojson(ST_Envelope(ST_Transform(ST_Collect(d.geom), 4326))) FROM cache.node d
        WHERE d.n <> ALL (astray);
END $$;
COMMENT ON FUNCTION core.map_extent IS
    'The GeoJSON box round all nodes, and those left out because the coordinate system does not reach them.';

CREATE FUNCTION core.thing_at(year integer, scenario text, lon double precision, lat double precision,
    zoom double precision)
RETURNS TABLE (kind text, id text) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    -- Distances are measured as on the screen, where the world is 512 pixels wide at zoom 0.
    pixel double precision := 40075016.7 / 512 / 2 ^ zoom;
    click geometry := ST_Transform(ST_Point(lon, lat, 4326), 3857);
    area geometry := ST_Transform(ST_Expand(click, 14 * pixel), core.srid());
    centroids int8multirange := core.centroid_ranges(year, scenario);
BEGIN
    RETURN QUERY
    SELECT 'node', d.n::text FROM core.nodes(year, scenario) d, ST_Distance(ST_Transform(d.geom, 3857), click) AS away
    WHERE d.geom && area AND away < 6 * pixel AND (zoom >= 13 OR d.vals ? '@station') ORDER BY away, d.n LIMIT 1;
    IF NOT FOUND THEN
        -- Each direction is drawn to its own right, so it is the link whose right side is nearest.
        RETURN QUERY
        SELECT 'link', format('%s-%s', l.a, l.b)
        FROM core.all_links(year, scenario) l, ST_Transform(l.geom, 3857) AS drawn,
            ST_LineLocatePoint(drawn, click) AS along,
            ST_Azimuth(ST_LineInterpolatePoint(drawn, greatest(along - 0.01, 0)),
                ST_LineInterpolatePoint(drawn, least(along + 0.01, 1))) AS heading
        WHERE l.geom && area AND (zoom >= 11 OR NOT core.joins_centroid(l.a, l.b, centroids))
        ORDER BY ST_Distance(ST_Translate(drawn, pixel * cos(heading), -pixel * sin(heading)), click), l.id LIMIT 1;
    END IF;
EXCEPTION WHEN internal_error THEN
    RETURN;  -- the click lies where the network's coordinate system does not reach
END $$;
COMMENT ON FUNCTION core.thing_at IS 'The node or link under a click on the map, if there is one.';

CREATE FUNCTION core.link_years(scenario text, a integer, b integer)
RETURNS TABLE (from_year integer, to_year integer, projects text[], pieces jsonb) LANGUAGE sql STABLE AS $$
    WITH stretch AS (
        SELECT DISTINCT ON (l.road_id) l.road_id, l.forward, l.lo, l.hi FROM cache.link l
        WHERE (l.a, l.b) = ($2, $3) ORDER BY l.road_id
    ), span AS (
        SELECT t.*, s.from_year, s.to_year, s.version, s.changes,
            lag(s.changes, 1, '{}') OVER (PARTITION BY t.road_id ORDER BY s.from_year) AS earlier
        FROM stretch t JOIN cache.span s ON (s.subject, s.kind) = (t.road_id, 'road')
            AND s.scenario_id IN (0, (core.find_scenario(scenario)).id)
    )
    SELECT s.from_year, s.to_year, ARRAY(
            SELECT DISTINCT f.label FROM unnest(s.changes) AS u (id)
            CROSS JOIN LATERAL (SELECT c.phase_id FROM core.change c WHERE c.id = u.id LIMIT 1) c
            CROSS JOIN LATERAL (SELECT * FROM core.effect WHERE change_id = u.id LIMIT 1) e
            JOIN core.phase f ON f.id = c.phase_id
            WHERE u.id <> ALL (s.earlier) AND e.forward IS DISTINCT FROM (NOT s.forward) AND e.lo < s.hi AND e.hi > s.lo
            ORDER BY 1),
        (SELECT coalesce(jsonb_agg(jsonb_build_object('a', l.a, 'b', l.b, 'values', l.vals)
                ORDER BY CASE WHEN l.forward THEN l.lo ELSE -l.lo END), '[]')
            FROM cache.link l WHERE (l.version, l.forward) = (s.version, s.forward) AND l.lo < s.hi AND l.hi > s.lo)
    FROM span s
    WHERE s.road_id = (SELECT min(road_id) FROM span) ORDER BY s.from_year
$$;
COMMENT ON FUNCTION core.link_years IS
    'The pieces on a link''s stretch of road from year to year, with the projects that bring each state.';

CREATE FUNCTION core.map_search(year integer, scenario text, words text, most integer)
RETURNS TABLE (kind text, id text, label text) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    sought text := lower(trim(words));
    numbers text[] := regexp_match(sought, '^(?:link|node|zone)?\s*([0-9]{1,9})(?:\s*[-, ]\s*([0-9]{1,9}))?$');
    first integer := numbers[1];
    second integer := numbers[2];
    street text := core.street_column(needed => false);
BEGIN
    RETURN QUERY
    SELECT f.kind, f.id, f.label FROM (
        SELECT 'node' AS kind, d.n::text AS id, coalesce(d.vals ->> '@station.sname', d.vals ->> '@label') AS label,
            1 AS rank
        FROM core.places(year, scenario) d WHERE d.n = first AND second IS NULL
        UNION
        SELECT 'link', format('%s-%s', l.a, l.b), NULL, 2 FROM cache.link l WHERE (l.a, l.b) = (first, second)
        UNION
        SELECT 'link', format('%s-%s', l.a, l.b), l.vals ->> street, 6 FROM core.links(year, scenario) l
        WHERE l.a = first AND second IS NULL
        UNION
        SELECT 'project', f.label, p.title, 3 FROM core.phase f JOIN store.project p ON p.id = f.project_id
        WHERE NOT f.dropped AND strpos(lower(concat_ws(' ', f.label, p.title, p.sponsor)), sought) > 0
        UNION
        SELECT 'node', d.n::text, d.vals ->> '@station.sname', 4 FROM core.places(year, scenario) d
        WHERE d.vals ? '@station' AND strpos(lower(d.vals ->> '@station.sname'), sought) > 0
        UNION
        SELECT 'line', l.name, min(coalesce(l.vals ->> 'LONGNAME', l.vals ->> 'OWNER')), 5
        FROM core.lines(year, scenario) l
        WHERE strpos(lower(concat_ws(' ', l.name, l.vals ->> 'LONGNAME', l.vals ->> 'OWNER')), sought) > 0
        GROUP BY l.name
        UNION
        SELECT 'link', min(format('%s-%s', l.a, l.b)), l.vals ->> street, 7 FROM core.links(year, scenario) l
        WHERE street IS NOT NULL AND strpos(lower(l.vals ->> street), sought) > 0 GROUP BY 3
    ) f
    ORDER BY sought NOT IN (lower(f.id), lower(coalesce(f.label, ''))), f.rank, length(f.id), f.id COLLATE "C"
        LIMIT most;
END $$;
COMMENT ON FUNCTION core.map_search IS
    'The nodes, links, streets, stations, lines and projects that some words could mean.';
