-- How much of each zone is within a walk of transit. Walks are straight lines to the stops of lines that run.

CREATE FUNCTION core.walk_cover(stops geometry[], miles double precision) RETURNS TABLE (piece geometry)
LANGUAGE sql IMMUTABLE AS $$
    -- Small pieces, so that a zone is cut by only the few edges near it.
    SELECT ST_Subdivide(ST_Union(core.walk_circle(stop, miles)), 128) FROM unnest(stops) AS stop
$$;
COMMENT ON FUNCTION core.walk_cover IS 'The land within a distance of any of the stops, in pieces that do not overlap.';

CREATE FUNCTION core.covered_areas(zones integer[], shapes geometry[], stops geometry[], miles double precision)
RETURNS TABLE (taz integer, area double precision) LANGUAGE sql IMMUTABLE SET jit = off AS $$
    WITH zone AS MATERIALIZED (
        SELECT z.*, box(point(ST_XMin(shape), ST_YMin(shape)), point(ST_XMax(shape), ST_YMax(shape))) AS frame
        FROM unnest(zones, shapes) AS z (taz, shape)
    ), cover AS MATERIALIZED (
        SELECT piece, box(point(ST_XMin(piece), ST_YMin(piece)), point(ST_XMax(piece), ST_YMax(piece))) AS frame
        FROM core.walk_cover(stops, miles)
    )
    SELECT z.taz, sum(ST_Area(CASE WHEN ST_Covers(c.piece, z.shape) THEN z.shape
        ELSE ST_Intersection(z.shape, c.piece) END))
    FROM cover c JOIN zone z ON z.frame && c.frame GROUP BY z.taz
$$;
COMMENT ON FUNCTION core.covered_areas IS 'Each zone''s area within a distance of the stops. A far zone has no row.';

CREATE FUNCTION core.shed_stops(year integer, scenario text) RETURNS TABLE (service text, stops geometry[])
LANGUAGE sql STABLE AS $$
    WITH rules AS MATERIALIZED (
        SELECT core.integers(r -> 'metro_modes') AS metro, core.integers(r -> 'light_rail_modes') AS light,
            core.integers(r -> 'commuter_modes') AS commuter, r ->> 'peak_period' AS peak,
            r ->> 'off_peak_period' AS off_peak
        FROM core.access_rules(scenario) AS r
    )
    SELECT service, array_agg(ST_Point(x, y) ORDER BY x, y) FROM (
        SELECT DISTINCT v.service, s.x, s.y
        FROM core.access_stops(year, scenario) s, rules r, LATERAL (VALUES
            ('metro', s.mode = ANY (r.metro)), ('rail', s.mode = ANY (r.metro || r.light)),
            ('peak', s.period = r.peak), ('off-peak', s.period = r.off_peak)) AS v (service, serves)
        WHERE v.serves AND s.x IS NOT NULL) served
    GROUP BY service
$$;
COMMENT ON FUNCTION core.shed_stops IS 'The stops of Metrorail, of that and light rail, and of the peak and off-peak.';

CREATE FUNCTION net.rail_walk_shares(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (taz integer, share double precision) LANGUAGE sql STABLE AS $$
    WITH zone AS MATERIALIZED (SELECT * FROM core.access_zones(year, scenario))
    SELECT z.taz, least(round((coalesce(c.area, 0) / z.area)::numeric, 9), 1)::double precision
    FROM zone z LEFT JOIN core.covered_areas(
        ARRAY(SELECT taz FROM zone ORDER BY taz), ARRAY(SELECT shape FROM zone ORDER BY taz),
        (SELECT stops FROM core.shed_stops(year, scenario) WHERE service = 'metro'),
        (core.access_rules(scenario) #> '{walk,long_miles}')::double precision) c USING (taz)
    ORDER BY z.taz
$$;
COMMENT ON FUNCTION net.rail_walk_shares IS
    'The share, 0 to 1, of each internal zone within a long walk of Metrorail. A circle stands in for a missing shape.';

CREATE FUNCTION net.walksheds(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    taz integer, area double precision, rail_short double precision, rail_long double precision,
    peak_short double precision, peak_long double precision, off_peak_short double precision,
    off_peak_long double precision, basis text
) LANGUAGE sql STABLE SET jit = off AS $$
    WITH zone AS MATERIALIZED (
        SELECT * FROM core.access_zones(year, scenario)
    ), reach AS MATERIALIZED (
        -- The off-peak often has the peak's own stops, and is then measured only once.
        SELECT array_agg(s.service || ' ' || walk) AS sheds, s.stops,
            (core.access_rules(scenario) #> ARRAY['walk', walk || '_miles'])::double precision AS miles
        FROM core.shed_stops(year, scenario) s, unnest('{short,long}'::text[]) AS walk
        WHERE s.service <> 'metro' GROUP BY s.stops, walk
    ), covered AS (
        SELECT c.taz, jsonb_object_agg(shed, c.area) AS areas
        FROM reach r, core.covered_areas(ARRAY(SELECT taz FROM zone ORDER BY taz),
            ARRAY(SELECT shape FROM zone ORDER BY taz), r.stops, r.miles) c, unnest(r.sheds) AS shed
        GROUP BY c.taz
    )
    SELECT z.taz, z.area, a[1], a[2], a[3], a[4], a[5], a[6], z.basis
    FROM zone z LEFT JOIN covered c USING (taz), LATERAL (
        SELECT array_agg(least(coalesce((c.areas -> shed)::double precision, 0), z.area) ORDER BY place)
        FROM unnest('{rail short,rail long,peak short,peak long,off-peak short,off-peak long}'::text[])
            WITH ORDINALITY AS s (shed, place)) AS measured (a)
    ORDER BY z.taz
$$;
COMMENT ON FUNCTION net.walksheds IS
    'Each internal zone''s square miles within a short and a long walk of Metrorail or light rail, and of any transit '
    'in the peak and off-peak. Where basis is not "shape", a circle stands in for the zone.';
