-- Vector tiles. Lines that look alike are one feature, which takes a fraction of the time to make, send and draw.

CREATE FUNCTION core.tile_area(z integer, x integer, y integer) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
DECLARE
    tile geometry := ST_TileEnvelope(z, x, y, margin => 1.0 / 32);
    srid integer := core.srid();
    everything geometry;
BEGIN
    -- A local coordinate system cannot take a tile of half the world, so a large one is cut to the network first.
    IF z < 9 THEN
        BEGIN
            everything := ST_Transform(ST_Segmentize(e, ST_Perimeter(e) / 32 + 1e-6), 3857)
            FROM (SELECT ST_Expand(ST_SetSRID(ST_Extent(d.geom), srid), 1e-3) FROM cache.node d) AS extent (e);
        EXCEPTION WHEN internal_error THEN
            everything := ST_Transform(ST_GeomFromGeoJSON((core.map_extent()).extent), 3857);
        END;
        tile := ST_Intersection(tile, ST_Expand(everything, ST_Perimeter(everything) / 40));
    END IF;
    RETURN CASE WHEN NOT ST_IsEmpty(tile)
        THEN ST_Envelope(ST_Transform(ST_Segmentize(tile, ST_Perimeter(tile) / 16 + 1e-6), srid)) END;
EXCEPTION WHEN internal_error THEN
    RETURN NULL;  -- the tile lies where the network's coordinate system does not reach
END $$;
COMMENT ON FUNCTION core.tile_area IS
    'A tile and its margin, in the network''s coordinates. Null if it is far from the network.';

CREATE FUNCTION core.in_tile(geom geometry, tile geometry) RETURNS geometry LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN ST_AsMVTGeom(ST_Transform(geom, 3857), tile, 4096, 128, false);
EXCEPTION WHEN internal_error THEN
    -- A node is beyond the coordinate system's reach. The page names it, and its links are left out.
    RETURN ST_AsMVTGeom(ST_Transform(ST_Collect(part.geom), 3857), tile, 4096, 128, false)
    FROM ST_Dump(in_tile.geom) AS part WHERE core.geojson(part.geom) IS NOT NULL;
END $$;
COMMENT ON FUNCTION core.in_tile IS
    'A shape in a tile''s own coordinates. It is not clipped, which takes longer than it saves.';

CREATE FUNCTION core.tile_links(z integer, area geometry, network integer, year integer, centroids int8multirange)
RETURNS SETOF cache.link LANGUAGE sql STABLE AS $$
    -- As a join, the planner looks up each link's span by itself, which takes twice as long in a wide tile.
    -- The widest hold most links, so there the year is tested before the place.
    SELECT * FROM cache.link l
    WHERE (z < 9 OR l.geom && area) AND CASE WHEN
            CASE WHEN z < 12
            THEN l.version IN (SELECT s.version FROM cache.span s
                WHERE s.kind = 'road' AND s.scenario_id IN (0, network) AND s.from_year <= year AND s.to_year > year)
            ELSE EXISTS (SELECT FROM cache.span s WHERE s.version = l.version
                AND s.scenario_id IN (0, network) AND s.from_year <= year AND s.to_year > year OFFSET 0) END
        THEN l.layer = 'highway' AND (z >= 11 OR NOT core.joins_centroid(l.a, l.b, centroids)) AND l.geom && area END
        AND area IS NOT NULL
$$;
COMMENT ON FUNCTION core.tile_links IS
    'A network''s highway links in an area. Zoomed out, the connectors are left out.';

CREATE FUNCTION core.road_tile(z integer, x integer, y integer, year integer, scenario text, legend core.legend)
RETURNS bytea LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_custom_plan SET jit = off SET enable_sort = off SET work_mem = '64MB' AS $$
DECLARE
    area geometry := core.tile_area(z, x, y);
    tile geometry := ST_TileEnvelope(z, x, y);
    network integer := core.network(year, scenario);
    lanes text := core.lanes_column();
    centroids int8multirange := core.centroid_ranges(year, scenario);
BEGIN
    RETURN (SELECT ST_AsMVT(f, 'roads') FROM (
        SELECT core.class_of(l.vals -> legend.name, legend) AS class,
            core.lane_weight(to_jsonb((l.vals ->> lanes) COLLATE "C"),
                core.joins_centroid(l.a, l.b, centroids)) AS weight,
            core.in_tile(ST_Collect(array_agg(l.geom)), tile) AS geom
        FROM core.tile_links(z, area, network, year, centroids) l
        GROUP BY 1, (l.vals ->> lanes) COLLATE "C", core.joins_centroid(l.a, l.b, centroids)) f);
END $$;
COMMENT ON FUNCTION core.road_tile IS 'A year''s highway links.';

CREATE FUNCTION core.run_tile(z integer, x integer, y integer, run integer, legend core.legend, widest double precision)
RETURNS bytea LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET jit = off SET work_mem = '64MB' AS $$
DECLARE
    area geometry := core.tile_area(z, x, y);
    tile geometry := ST_TileEnvelope(z, x, y);
    r store.run := core.stored_run(run);
    network integer := core.network(r.year, r.scenario);
    centroids int8multirange := core.centroid_ranges(r.year, r.scenario);
BEGIN
    RETURN (SELECT ST_AsMVT(f, 'roads') FROM (
        SELECT coalesce(width_bucket(core.run_measure(legend.name, v.volume, v.minutes, v.capacity, v.distance),
                legend.breaks), 0) AS class,
            least(ceil(24 * v.volume / widest), 36)::integer AS weight,
                core.in_tile(ST_Collect(array_agg(l.geom)), tile) AS geom
        FROM core.tile_links(z, area, network, r.year, centroids) l
        JOIN store.run_link v ON (v.run_id, v.link_id, v.a, v.b) = (r.id, l.id, l.a, l.b)
        GROUP BY 1, 2) f);
END $$;
COMMENT ON FUNCTION core.run_tile IS 'A run''s links. The weight is their volume, in 24ths of the widest band.';

CREATE FUNCTION core.node_tile(z integer, x integer, y integer, year integer, scenario text)
RETURNS bytea LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET jit = off AS $$
DECLARE
    area geometry := core.tile_area(z, x, y);
    tile geometry := ST_TileEnvelope(z, x, y);
    last_zone integer := coalesce((core.zones_of(scenario)).last, 0);
BEGIN
    RETURN (SELECT ST_AsMVT(f, 'nodes') FROM (
        SELECT d.n, d.n <= last_zone AS zone, core.in_tile(d.geom, tile) AS geom
        FROM core.nodes(year, scenario) d WHERE d.geom && area) f);
END $$;
COMMENT ON FUNCTION core.node_tile IS 'A year''s nodes, each with its number.';
