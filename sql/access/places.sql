-- Zones and stops as the access rules see them: on a plane that is measured in miles.

CREATE FUNCTION core.access_rules(scenario text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT r || jsonb_build_object(
        'peak_period', (core.period_of(scenario, r #>> '{peak_periods,0}')).name,
        'off_peak_period', (core.period_of(scenario, coalesce(r ->> 'off_peak_period', p #>> '{periods,1,name}'))).name,
        'peak_periods', ARRAY(
            SELECT (core.period_of(scenario, name)).name FROM jsonb_array_elements_text(r -> 'peak_periods') AS name
            UNION SELECT (core.period_of(scenario, r #>> '{peak_periods,0}')).name))
    -- A release that was frozen before its profile had these keys goes by today's.
    FROM core.profile_of(scenario) AS p,
        coalesce(nullif(p -> 'access', '{}'), (SELECT s.profile -> 'access' FROM store.setting s)) AS r
$$;
COMMENT ON FUNCTION core.access_rules IS
    'The profile''s access section. Where it names no periods, the first is the peak and the second the off-peak.';

CREATE FUNCTION core.integers(list jsonb) RETURNS integer[] LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE jsonb_typeof(list) WHEN 'array' THEN ARRAY(SELECT jsonb_array_elements(list)::integer) END
$$;
COMMENT ON FUNCTION core.integers IS 'A profile''s list of whole numbers, or null if it gives none.';

CREATE TYPE core.miles_per_unit AS (x double precision, y double precision);

CREATE FUNCTION core.mile_scale(year integer, scenario text) RETURNS core.miles_per_unit
LANGUAGE plpgsql STABLE SET enable_nestloop = on AS $$
DECLARE
    -- A survey foot counts as a foot, so that a mile is 5,280 of the node file's own units.
    feet double precision := (
        SELECT CASE WHEN abs(s.feet_per_unit - 1) < 1e-5 THEN 1 ELSE s.feet_per_unit END FROM store.setting s);
    middle double precision;
BEGIN
    IF feet IS NOT NULL THEN
        RETURN (feet / 5280, feet / 5280);
    END IF;
    middle := (SELECT coalesce(percentile_disc(0.5) WITHIN GROUP (ORDER BY d.y), 0) FROM core.nodes(year, scenario) d);
    RETURN (
        ST_Distance(ST_Point(0, middle)::geography, ST_Point(0.01, middle)::geography) / 16.09344,
        ST_Distance(ST_Point(0, middle)::geography, ST_Point(0, middle + 0.01)::geography) / 16.09344);
END $$;
COMMENT ON FUNCTION core.mile_scale IS
    'The miles in a unit of x and of y. Degrees are measured at the median latitude.';

-- Callers turn nested loops off for their own joins, and the functions that they call would inherit that.
CREATE FUNCTION core.access_nodes(year integer, scenario text) RETURNS SETOF core.spot
LANGUAGE plpgsql STABLE ROWS 10000 SET enable_nestloop = on AS $$
DECLARE
    scale core.miles_per_unit := core.mile_scale(year, scenario);
BEGIN
    RETURN QUERY SELECT d.n, d.x * scale.x, d.y * scale.y FROM core.nodes(year, scenario) d WHERE d.x IS NOT NULL;
END $$;
COMMENT ON FUNCTION core.access_nodes IS 'The nodes that have a place, in miles.';

CREATE FUNCTION core.access_stops(year integer, scenario text)
RETURNS TABLE (n integer, period text, mode integer, x double precision, y double precision)
LANGUAGE plpgsql STABLE ROWS 10000 SET enable_nestloop = off SET jit = off AS $$
BEGIN
    RETURN QUERY
    SELECT s.*, d.x, d.y
    FROM (
        SELECT DISTINCT abs(stop) AS stop, l.period, l.mode
        FROM (
            SELECT l.period, (l.vals -> 'mode')::integer AS mode, l.nodes, core.stops_everywhere(l.vals) AS every
            FROM core.lines(year, scenario) l
            WHERE (l.vals -> 'headway')::numeric IS DISTINCT FROM 0 OFFSET 0) l, unnest(l.nodes) AS stop
        WHERE stop > 0 OR l.every) s
    LEFT JOIN core.access_nodes(year, scenario) d ON d.id = s.stop;
END $$;
COMMENT ON FUNCTION core.access_stops IS 'Where each mode stops in each period, in miles. X is null with no place.';

CREATE FUNCTION core.walk_circle(centre geometry, miles double precision) RETURNS geometry LANGUAGE sql IMMUTABLE AS $$
    -- The corners lie just outside the circle, so that the polygon has the circle's own area.
    SELECT ST_Buffer(centre, miles * sqrt(2 * pi() / 64 / sin(2 * pi() / 64)), 16)
$$;
COMMENT ON FUNCTION core.walk_circle IS 'A circle, as a polygon of 64 sides.';

CREATE FUNCTION core.access_zones(year integer, scenario text) RETURNS TABLE (
    taz integer, x double precision, y double precision, basis text, area double precision, shape geometry
) LANGUAGE plpgsql STABLE ROWS 2000 SET enable_nestloop = on SET jit = off AS $$
#variable_conflict use_column
DECLARE
    scale core.miles_per_unit := core.mile_scale(year, scenario);
    zones core.zones := core.zones_of(scenario);
    last integer := coalesce(zones.last_internal, nullif(zones.first_thru_node - 1, 0));
    area_column text := core.profile_of(scenario) #>> '{build,land_use,area}';
BEGIN
    RETURN QUERY
    WITH known AS MATERIALIZED (
        SELECT taz, ST_Scale(ST_SetSRID(s.geom, 0), scale.x, scale.y) AS shape,
            core.as_number(coalesce(u.vals -> area_column, z.attributes -> area_column)) AS land
        FROM net.zone_shapes(year, scenario) s FULL JOIN core.land_use(year, scenario) u USING (taz)
        FULL JOIN core.imported_zones(year, scenario) z USING (taz)
    ), zone AS MATERIALIZED (
        SELECT coalesce(d.id, k.taz) AS taz, d.x, d.y, k.shape, k.land
        FROM core.access_nodes(year, scenario) d FULL JOIN known k ON k.taz = d.id
        WHERE coalesce(coalesce(d.id, k.taz) BETWEEN 1 AND last, k.taz IS NOT NULL)
            AND (d.id IS NOT NULL OR k.shape IS NOT NULL)
    ), sized AS MATERIALIZED (
        -- On a square grid of zones, each one's area is the square of the distance to the next centroid.
        SELECT z.*, CASE WHEN z.shape IS NOT NULL THEN ST_Area(z.shape) WHEN z.land > 0 THEN z.land ELSE (
            SELECT coalesce(min(nullif((o.x - z.x) * (o.x - z.x) + (o.y - z.y) * (o.y - z.y), 0)), 1) FROM zone o)
            END AS area
        FROM zone z
    )
    SELECT z.taz, z.x, z.y,
        CASE WHEN z.shape IS NOT NULL THEN 'shape' WHEN z.land > 0 THEN 'land area' ELSE 'spacing' END,
        z.area, coalesce(z.shape, core.walk_circle(ST_Point(z.x, z.y), sqrt(z.area / pi())))
    FROM sized z ORDER BY z.taz;
END $$;
COMMENT ON FUNCTION core.access_zones IS
    'The internal zones, in miles. One with no shape is a circle, as large as its land area or its neighbours suggest.';
