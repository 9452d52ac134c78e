-- The walk areas of COG's Version 2.1 model, in which the long walk is the ring beyond the short one.

CREATE FUNCTION core.band_stops(year integer, scenario text, period text)
RETURNS TABLE (service text, n integer, x double precision, y double precision) LANGUAGE sql STABLE AS $$
    WITH rules AS MATERIALIZED (
        SELECT core.integers(r -> 'metro_modes') AS metro, core.integers(r -> 'commuter_modes') AS commuter
        FROM core.access_rules(scenario) AS r
    )
    SELECT DISTINCT CASE WHEN s.mode = ANY (r.metro) THEN 'metro' WHEN s.mode = ANY (r.commuter) THEN 'commuter'
        ELSE 'bus' END, s.n, s.x, s.y
    FROM core.access_stops(year, scenario) s, rules r WHERE s.period = $3 AND s.x IS NOT NULL
$$;
COMMENT ON FUNCTION core.band_stops IS 'A period''s stops of Metrorail, of commuter rail, and of all else as bus.';

CREATE FUNCTION core.walk_bands(year integer, scenario text, period text) RETURNS TABLE (
    taz integer, area double precision, rail_short double precision, rail_long double precision,
    bus_short double precision, bus_long double precision, beyond double precision
) LANGUAGE sql STABLE SET jit = off AS $$
    WITH zone AS MATERIALIZED (
        SELECT * FROM core.access_zones(year, scenario)
    ), stop AS MATERIALIZED (
        SELECT * FROM core.band_stops(year, scenario, period)
    ), covered AS (
        SELECT c.taz, sum(c.area) FILTER (WHERE shed = 1) AS rail_near, sum(c.area) FILTER (WHERE shed = 2) AS rail,
            sum(c.area) FILTER (WHERE shed = 3) AS bus_near, sum(c.area) FILTER (WHERE shed = 4) AS bus,
            sum(c.area) FILTER (WHERE shed = 5) AS either
        FROM (VALUES
            (1, '{metro,commuter}'::text[], 'fixed_short_miles'), (2, '{metro,commuter}', 'long_miles'),
            (3, '{bus}', 'fixed_short_miles'), (4, '{bus}', 'long_miles'), (5, '{metro,commuter,bus}', 'long_miles')
        ) AS v (shed, services, walk),
        core.covered_areas(ARRAY(SELECT taz FROM zone ORDER BY taz), ARRAY(SELECT shape FROM zone ORDER BY taz),
            ARRAY(SELECT ST_Point(x, y) FROM stop WHERE service = ANY (services) GROUP BY x, y ORDER BY x, y),
            (core.access_rules(scenario) #> ARRAY['walk', walk])::double precision) c
        GROUP BY c.taz
    )
    SELECT z.taz, z.area, coalesce(rail_near, 0), greatest(rail - coalesce(rail_near, 0), 0), coalesce(bus_near, 0),
        greatest(bus - coalesce(bus_near, 0), 0), greatest(z.area - coalesce(either, 0), 0)
    FROM zone z LEFT JOIN covered USING (taz) ORDER BY z.taz
$$;
COMMENT ON FUNCTION core.walk_bands IS 'Each zone''s square miles in each band of a period, and beyond any walk.';
