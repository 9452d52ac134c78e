-- Sidewalks, and the links by which zones walk to them.

CREATE FUNCTION core.near_pairs(places core.spot[], targets core.spot[], reach double precision)
RETURNS TABLE (place integer, target integer, miles double precision, square double precision)
LANGUAGE plpgsql IMMUTABLE ROWS 50000
SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET jit = off AS $$
BEGIN
    RETURN QUERY
    WITH around AS MATERIALIZED (
        SELECT p.*, floor(p.x / reach) + i AS col, floor(p.y / reach) + j AS line
        FROM unnest(places) p, generate_series(-1, 1) i, generate_series(-1, 1) j
    ), measured AS (
        -- Rounded, so that a node exactly on a limit is within it wherever the two lie.
        SELECT p.id, t.id AS other, round(1e9 * sqrt((t.x - p.x) ^ 2 + (t.y - p.y) ^ 2)) / 1e9 AS away,
            round(1e9 * greatest(abs(t.x - p.x), abs(t.y - p.y))) / 1e9 AS side
        FROM around p JOIN unnest(targets) t ON (floor(t.x / reach), floor(t.y / reach)) = (p.col, p.line)
    )
    SELECT * FROM measured WHERE away <= reach;
END $$;
COMMENT ON FUNCTION core.near_pairs IS
    'The targets within reach of each place, with the half-width of the least square about the place that holds each.';

CREATE FUNCTION core.walkable_zones(year integer, scenario text) RETURNS SETOF integer
LANGUAGE plpgsql STABLE SET enable_nestloop = off SET jit = off AS $$
DECLARE
    rules jsonb := core.access_rules(scenario);
    reach double precision := rules #> '{walk,long_miles}';
    any_period boolean := rules #>> '{walk,walkable}' = 'any';
    peak text := rules ->> 'peak_period';
BEGIN
    RETURN QUERY
    WITH zone AS MATERIALIZED (
        SELECT z.taz, z.shape FROM core.access_zones(year, scenario) z
    ), square AS MATERIALIZED (
        SELECT z.taz, col, line FROM zone z,
            generate_series(floor(ST_XMin(z.shape) / reach)::bigint - 1,
                floor(ST_XMax(z.shape) / reach)::bigint + 1) col,
            generate_series(floor(ST_YMin(z.shape) / reach)::bigint - 1,
                floor(ST_YMax(z.shape) / reach)::bigint + 1) line
    ), near AS (
        SELECT q.taz, ST_Collect(ST_Point(s.x, s.y)) AS stops
        FROM (SELECT DISTINCT x, y FROM core.access_stops(year, scenario) WHERE any_period OR period = peak) s
        JOIN square q ON (q.col, q.line) = (floor(s.x / reach)::bigint, floor(s.y / reach)::bigint)
        GROUP BY q.taz
    )
    SELECT z.taz FROM zone z JOIN near USING (taz) WHERE ST_DWithin(z.shape, near.stops, reach);
END $$;
COMMENT ON FUNCTION core.walkable_zones IS 'The zones that have some land within a long walk of a stop.';

CREATE FUNCTION core.all_centroids(year integer, scenario text) RETURNS SETOF integer
LANGUAGE plpgsql STABLE SET enable_nestloop = on AS $$
DECLARE
    profile jsonb := core.profile_of(scenario);
    last integer := (SELECT greatest(z.last, nullif(z.first_thru_node - 1, 0)) FROM core.zones_of(scenario) z);
    numbers int8range[] := ARRAY(
        SELECT int8range(r.first, r.last, '[]')
        FROM jsonb_to_recordset(profile -> 'node_ranges') AS r (type text, first integer, last integer)
        WHERE r.type IN (SELECT k ->> 'centroid' FROM jsonb_array_elements(profile #> '{stations,kinds}') k));
BEGIN
    RETURN QUERY
    SELECT d.n FROM core.places(year, scenario) d WHERE d.n <= last OR d.n::bigint <@ ANY (numbers)
    UNION SELECT z.taz FROM core.access_zones(year, scenario) z WHERE last IS NULL
    UNION SELECT s.stac FROM net.stations(year, scenario) s WHERE s.stac > 0;
END $$;
COMMENT ON FUNCTION core.all_centroids IS 'The centroids of zones, external stations and rail stations.';

CREATE FUNCTION core.walk_links(year integer, scenario text, rules jsonb)
RETURNS TABLE (kind text, a integer, b integer, miles double precision, basis text)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET jit = off AS $$
#variable_conflict use_column
DECLARE
    ftypes integer[] := core.integers(rules #> '{walk,sidewalk_ftypes}');
    most double precision := rules #> '{walk,most_miles}';
    factor double precision := rules #> '{walk,radius_factor}';
    retries double precision[] := ARRAY(SELECT jsonb_array_elements(rules #> '{walk,retries}')::double precision);
    miles_per_unit double precision :=
        (core.profile_of(scenario) #> '{links,feet_per_distance_unit}')::double precision / 5280;
BEGIN
    RETURN QUERY
    WITH node AS MATERIALIZED (
        SELECT * FROM core.access_nodes(year, scenario)
    ), centroid AS MATERIALIZED (
        SELECT n FROM core.all_centroids(year, scenario) AS n
    ), zone AS MATERIALIZED (
        SELECT z.taz, (z.taz, z.x, z.y)::core.spot AS spot, least(most, factor * sqrt(z.area)) AS radius,
            z.taz IN (SELECT core.walkable_zones(year, scenario)) AS walkable
        FROM core.access_zones(year, scenario) z WHERE z.x IS NOT NULL
    ), street AS MATERIALIZED (
        SELECT l.id, l.a, l.b, (l.id, (p.x + q.x) / 2, (p.y + q.y) / 2)::core.spot AS middle,
            coalesce((l.vals -> 'distance')::double precision * miles_per_unit,
                sqrt((p.x - q.x) ^ 2 + (p.y - q.y) ^ 2)) AS miles
        FROM core.links(year, scenario) l JOIN node p ON p.id = l.a JOIN node q ON q.id = l.b
        WHERE (ftypes IS NULL OR (l.vals -> 'ftype')::integer = ANY (ftypes))
            AND l.vals ->> 'linkformat' IS DISTINCT FROM 'P'
            AND l.a NOT IN (SELECT n FROM centroid) AND l.b NOT IN (SELECT n FROM centroid)
    ), sidewalk AS MATERIALIZED (
        SELECT s.a, s.b, min(s.miles) AS miles
        FROM core.nearest(ARRAY(SELECT middle FROM street), ARRAY(SELECT spot FROM zone)) near
        JOIN street s ON s.id = near.place JOIN zone z ON z.taz = near.target
        WHERE z.walkable GROUP BY s.a, s.b
    ), tried AS (
        -- Try 0 is the circle. The others are ever wider squares.
        SELECT p.place, p.target, p.miles, CASE WHEN p.miles <= z.radius + 1e-9 THEN 0
            ELSE (SELECT min(r) FROM unnest(retries) r WHERE p.square <= r * z.radius + 1e-9) END AS try
        FROM core.near_pairs(ARRAY(SELECT spot FROM zone WHERE walkable), ARRAY(
            SELECT (d.id, d.x, d.y)::core.spot FROM node d
            WHERE d.id IN (SELECT a FROM sidewalk UNION SELECT b FROM sidewalk)), most) p
        JOIN zone z ON z.taz = p.place WHERE p.miles > 0
    ), made AS MATERIALIZED (
        SELECT 'sidewalk' AS kind, a, b, miles, 'road' AS basis FROM sidewalk
        UNION ALL
        SELECT 'walk', place, target, miles, CASE try WHEN 0 THEN 'radius' ELSE 'retry' END
        FROM (SELECT *, min(try) OVER (PARTITION BY place) AS first FROM tried) t WHERE try = first
    ), extra AS MATERIALIZED (
        SELECT DISTINCT change, e.a, e.b, e.a IN (SELECT n FROM centroid) AS from_zone,
            e.b IN (SELECT n FROM centroid) AS to_zone
        FROM unnest('{add,remove}'::text[]) AS change, jsonb_array_elements(rules #> ARRAY['walk', change]) AS pair,
            LATERAL (VALUES ((pair -> 0)::integer, (pair -> 1)::integer),
                ((pair -> 1)::integer, (pair -> 0)::integer)) AS e (a, b)
    ), offered AS MATERIALIZED (
        SELECT * FROM made
        UNION ALL
        SELECT CASE WHEN e.from_zone THEN 'walk' ELSE 'sidewalk' END, e.a, e.b,
            sqrt((p.x - q.x) ^ 2 + (p.y - q.y) ^ 2), 'extra'
        FROM extra e JOIN node p ON p.id = e.a JOIN node q ON q.id = e.b
        WHERE e.change = 'add' AND NOT e.to_zone AND e.a <> e.b AND (e.a, e.b) NOT IN (SELECT a, b FROM made)
    )
    SELECT CASE WHEN (o.a, o.b) IN (SELECT a, b FROM extra WHERE change = 'remove') THEN 'removed' ELSE o.kind END,
        o.a, o.b, o.miles, o.basis
    FROM offered o
    UNION ALL
    SELECT 'stranded', z.taz, NULL, z.radius, NULL FROM zone z
    WHERE z.walkable AND z.taz NOT IN (SELECT a FROM offered)
    ORDER BY 1, 2, 3;
END $$;
COMMENT ON FUNCTION core.walk_links IS
    'Links of the kinds sidewalk, walk and removed, and a row of kind stranded for a walkable zone that found no node.';
