-- What the fixed-width files of COG's Version 1 and 2.1 models are made from. Places are in feet.

CREATE FUNCTION core.fixed_places(xs numeric[], ys numeric[], nad27 boolean, from_file boolean DEFAULT false)
RETURNS TABLE (place bigint, x numeric, y numeric) LANGUAGE plpgsql STABLE AS $$
DECLARE
    setting store.setting := (SELECT s FROM store.setting s);
    system text := CASE WHEN nad27 THEN core.profile('fixed', 'nad27') #>> '{}' END;
    feet numeric := setting.feet_per_unit;
    points geometry;
    places bigint[];
BEGIN
    IF system IS NULL THEN
        IF feet IS NULL AND xs <> '{}' THEN
            PERFORM core.refuse(format(
                'Fixed-width files have coordinates in feet, and this database has longitude and latitude (EPSG:%s).',
                setting.srid),
                CASE WHEN from_file THEN 'Make a database for the files'' coordinates, with "netdb init --crs".'
                    ELSE 'Export as csv or trnbuild, or give --only link.asc.' END);
        END IF;
        RETURN QUERY
        SELECT p.place, trim_scale(CASE WHEN from_file THEN round(p.x / feet, 2) ELSE p.x * feet END),
            trim_scale(CASE WHEN from_file THEN round(p.y / feet, 2) ELSE p.y * feet END)
        FROM unnest(xs, ys) WITH ORDINALITY AS p (x, y, place);
        RETURN;
    END IF;
    -- All at once, since PostGIS reads a PROJ string anew for each call.
    SELECT ST_Collect(core.point(p.x, p.y, setting.srid) ORDER BY p.place), array_agg(p.place ORDER BY p.place)
    INTO points, places
    FROM unnest(xs, ys) WITH ORDINALITY AS p (x, y, place) WHERE p.x IS NOT NULL AND p.y IS NOT NULL;
    IF from_file THEN
        -- A datum shift without heights misses by a millimetre on the way back, which would move
        -- some nodes a whole foot.
        points := ST_Transform(points, system, setting.srid);
        RETURN QUERY
        SELECT places[d.place], core.coordinate(2 * ST_X(d.point) - ST_X(d.again)),
            core.coordinate(2 * ST_Y(d.point) - ST_Y(d.again))
        FROM ROWS FROM (ST_Dump(points), ST_Dump(ST_Transform(ST_Transform(points, system), system, setting.srid)))
            WITH ORDINALITY AS d (path, point, same_path, again, place);
    ELSE
        RETURN QUERY
        SELECT places[d.path[1]], round(ST_X(d.geom)::numeric), round(ST_Y(d.geom)::numeric)
        FROM ST_Dump(ST_Transform(points, system)) d;
    END IF;
    RETURN QUERY
    SELECT p.place, NULL::numeric, NULL::numeric FROM unnest(xs, ys) WITH ORDINALITY AS p (x, y, place)
    WHERE p.x IS NULL OR p.y IS NULL;
END $$;
COMMENT ON FUNCTION core.fixed_places IS
    'The database''s coordinates in feet, or the other way round. '
    'With nad27 the feet are those of the profile''s fixed.nad27, if it has one.';

CREATE VIEW core.fixed_link AS
SELECT row_number() OVER (ORDER BY a, b, parallel, id) AS row_no, 'link ' || a || '-' || b AS subject, a, b, vals
FROM core.links(net.year(), net.scenario()) WHERE id NOT IN (SELECT core.links_not_in('T'));
COMMENT ON VIEW core.fixed_link IS 'The source of link.asc: the roads that TRNBUILD has.';

CREATE FUNCTION core.fixed_nodes(nad27 boolean)
RETURNS TABLE (row_no bigint, subject text, n integer, x numeric, y numeric, vals jsonb)
LANGUAGE sql STABLE AS $$
    WITH listed AS MATERIALIZED (
        SELECT array_agg(n ORDER BY n) AS numbers, array_agg(x ORDER BY n) AS xs, array_agg(y ORDER BY n) AS ys
        FROM core.nodes(net.year(), net.scenario()) WHERE presence <> 'transit'
            AND n NOT IN (SELECT core.nodes_not_in('T'))
    )
    SELECT p.place, 'node ' || d.n, d.n, p.x, p.y, '{}'::jsonb
    FROM (SELECT p.* FROM listed, core.fixed_places(xs, ys, nad27) p) p
    JOIN (SELECT d.* FROM listed, unnest(numbers) WITH ORDINALITY AS d (n, place)) d USING (place)
$$;
COMMENT ON FUNCTION core.fixed_nodes IS 'The source of node.asc.';

CREATE VIEW core.fixed_zone AS
SELECT row_number() OVER (ORDER BY taz) AS row_no, 'zone ' || taz AS subject, taz,
    attributes || jsonb_strip_nulls(jsonb_build_object('area_type', area_type)) AS vals
FROM net.zones(net.year(), net.scenario());
COMMENT ON VIEW core.fixed_zone IS 'The source of zone.asc.';

CREATE FUNCTION core.fixed_stations(nad27 boolean)
RETURNS TABLE (row_no bigint, subject text, stax numeric, stay numeric, vals jsonb)
LANGUAGE sql STABLE AS $$
    WITH station AS MATERIALIZED (
        SELECT row_number() OVER (ORDER BY (fields -> 'seqno')::integer, n) AS place, n, fields,
            coalesce((fields -> 'stax')::numeric, core.coordinate(ST_X(geom))) AS x,
            coalesce((fields -> 'stay')::numeric, core.coordinate(ST_Y(geom))) AS y
        FROM core.stations(net.year(), net.scenario())
    )
    -- Station.dbf has a blank for no, where these files have N.
    SELECT place, 'station ' || s.n, p.x, p.y, '{"stapark": "N", "stause": "N"}' || s.fields
    FROM station s
    JOIN core.fixed_places(ARRAY(SELECT x FROM station ORDER BY place), ARRAY(SELECT y FROM station ORDER BY place),
        nad27) p USING (place)
$$;
COMMENT ON FUNCTION core.fixed_stations IS 'The source of the station file.';

CREATE VIEW core.fixed_track AS
SELECT row_number() OVER (ORDER BY a, b, parallel) AS row_no, 'link ' || a || '-' || b AS subject, a, b,
    coalesce((vals -> 'speed')::numeric,
        60 * (vals -> 'distance')::numeric / nullif((vals -> 'time')::numeric, 0)) AS speed,
    (vals -> 'oneway')::boolean IS TRUE AS oneway, vals - '{statement,oneway}'::text[] AS vals
FROM core.all_links(net.year(), net.scenario())
WHERE layer = 'transit' AND vals ->> 'statement' = 'LINK' AND upper(vals ->> 'linkformat') IS DISTINCT FROM 'P';
COMMENT ON VIEW core.fixed_track IS 'The source of the rail link file.';

CREATE FUNCTION core.fixed_fare_places(nad27 boolean)
RETURNS TABLE (row_no bigint, subject text, number integer, n integer, x numeric, y numeric, vals jsonb)
LANGUAGE sql STABLE AS $$
    WITH station AS MATERIALIZED (SELECT row_number() OVER (ORDER BY n) AS place, * FROM core.fare_station)
    SELECT place, 'station ' || s.n, s.number, s.n, p.x, p.y, '{}'::jsonb
    FROM station s
    JOIN core.fixed_places(ARRAY(SELECT x FROM station ORDER BY place), ARRAY(SELECT y FROM station ORDER BY place),
        nad27) p USING (place)
$$;
COMMENT ON FUNCTION core.fixed_fare_places IS 'The source of mfare1.a1.';

CREATE VIEW core.fixed_sources AS
SELECT EXISTS (SELECT FROM core.fixed_zone) AS has_zones, EXISTS (
    SELECT FROM core.stations(net.year(), net.scenario())) AS has_stations,
    EXISTS (SELECT FROM core.fixed_track) AS has_tracks, EXISTS (SELECT FROM core.fare_station) AS has_fares;
COMMENT ON VIEW core.fixed_sources IS 'Which files have rows. It reads no coordinates, so it is never refused.';

CREATE VIEW core.fixed_transit_loss AS
SELECT format('The rail link file makes every link two-way, and these are one-way: %s.',
    core.listing(array_agg(a || '-' || b ORDER BY a, b))) AS message
FROM core.fixed_track t WHERE oneway AND (b, a) NOT IN (SELECT a, b FROM core.fixed_track) HAVING count(*) > 0
UNION ALL
SELECT format('link.asc leaves out the roads that only PT has (%s in all).', count(*))
FROM core.typed_links(net.year(), net.scenario(), false) WHERE kind = 'road' AND format = 'P' HAVING count(*) > 0
UNION ALL
SELECT format('The files have no place for access links, or for tracks that only PT has (%s in all). '
    'The model makes its own from the station file.', left_out)
FROM (SELECT (SELECT count(*) FROM core.file_transit_link) - (
    SELECT count(*) FROM core.fixed_track)) AS links (left_out) WHERE left_out > 0
UNION ALL
SELECT format('The files have no place for the coordinates of transit-only nodes that the station and fare files lack: '
    '%s.', core.listing(array_agg(n::text ORDER BY n)))
FROM core.nodes(net.year(), net.scenario())
WHERE presence = 'transit' AND n NOT IN (SELECT s.n FROM core.stations(net.year(), net.scenario()) s UNION SELECT n
    FROM core.fare_station)
HAVING count(*) > 0;
COMMENT ON VIEW core.fixed_transit_loss IS 'What neither version''s files hold of the transit-only links and nodes.';
