-- Zones: their area types, and the links that they give them to.

CREATE FUNCTION core.import_zones(year integer, zones store.zone[], OUT added integer, OUT changed integer,
    OUT removed integer)
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    PERFORM core.begin_yearly_import(year);
    DELETE FROM store.zone z WHERE z.year = year AND z.taz NOT IN (SELECT n.taz FROM unnest(zones) n);
    GET DIAGNOSTICS removed = ROW_COUNT;
    UPDATE store.zone z SET area_type = n.area_type, attributes = n.attributes
    FROM unnest(zones) n
    WHERE (z.taz, z.year) = (n.taz, year)
        AND (z.area_type, z.attributes::text) IS DISTINCT FROM (n.area_type, n.attributes::text);
    GET DIAGNOSTICS changed = ROW_COUNT;
    INSERT INTO store.zone (taz, year, area_type, attributes)
    SELECT n.taz, year, n.area_type, n.attributes FROM unnest(zones) n
    WHERE n.taz NOT IN (SELECT z.taz FROM store.zone z WHERE z.year = year) ORDER BY n.taz;
    GET DIAGNOSTICS added = ROW_COUNT;
END $$;
COMMENT ON FUNCTION core.import_zones IS 'Makes these the zone rows of a year, in place of any that it had.';

CREATE TYPE core.spot AS (id integer, x double precision, y double precision);

CREATE FUNCTION core.nearest(places core.spot[], targets core.spot[]) RETURNS TABLE (place integer, target integer)
LANGUAGE plpgsql IMMUTABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET jit = off AS $$
DECLARE
    reach double precision := (
        SELECT coalesce(nullif(max(x) - min(x) + max(y) - min(y), 0), 1) / sqrt(count(*)) / 16 FROM unnest(targets)
        HAVING count(*) > 0);
    settled integer[];
    winners integer[];
BEGIN
    -- No index holds one network's centroids alone. So join on the squares of a grid, which finds every target
    -- within one square's side, and try a coarser grid for the places that have none.
    WHILE places <> '{}' AND reach IS NOT NULL LOOP
        WITH around AS MATERIALIZED (
            SELECT t.*, floor(t.x / reach) + i AS col, floor(t.y / reach) + j AS line
            FROM unnest(targets) t, generate_series(-1, 1) i, generate_series(-1, 1) j
        ), best AS (
            SELECT p.id, min(ARRAY[(t.x - p.x) * (t.x - p.x) + (t.y - p.y) * (t.y - p.y), t.id]) AS pair
            FROM unnest(places) p JOIN around t ON (t.col, t.line) = (floor(p.x / reach), floor(p.y / reach))
            WHERE (t.x - p.x) * (t.x - p.x) + (t.y - p.y) * (t.y - p.y) < reach * reach
            GROUP BY p.id
        )
        SELECT array_agg(id ORDER BY id), array_agg(pair[2]::integer ORDER BY id) INTO settled, winners FROM best;
        RETURN QUERY SELECT * FROM unnest(settled, winners);
        places := ARRAY(SELECT p FROM unnest(places) p WHERE NOT EXISTS (SELECT FROM unnest(settled) s WHERE s = p.id));
        reach := 3 * reach;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.nearest IS 'The target nearest each place. A tie goes to the lower id.';

CREATE FUNCTION core.link_zones(year integer, scenario text) RETURNS TABLE (link_id integer, taz integer)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    zones core.zones := core.zones_of(scenario);
    centroids core.spot[] := ARRAY(
        SELECT (d.n, d.x, d.y)::core.spot FROM core.nodes(year, scenario) d
        WHERE d.n BETWEEN 1 AND zones.last_internal AND d.x IS NOT NULL);
    -- A degree of longitude is shorter than one of latitude.
    x_scale double precision := CASE WHEN (SELECT feet_per_unit FROM store.setting) IS NULL
        THEN (SELECT cosd(avg(y)) FROM unnest(centroids)) ELSE 1 END;
BEGIN
    RETURN QUERY
    SELECT l.id, CASE WHEN l.a <= zones.last THEN l.a ELSE l.b END FROM core.links(year, scenario) l
    WHERE least(l.a, l.b) <= zones.last
    UNION ALL
    SELECT * FROM core.nearest(
        ARRAY(
            SELECT (l.id, x_scale * (ST_X(tail) + ST_X(head)) / 2, (ST_Y(tail) + ST_Y(head)) / 2)::core.spot
            FROM core.links(year, scenario) l, ST_StartPoint(l.geom) AS tail, ST_EndPoint(l.geom) AS head
            WHERE least(l.a, l.b) > zones.last AND tail IS NOT NULL),
        ARRAY(SELECT (c.id, x_scale * c.x, c.y)::core.spot FROM unnest(centroids) c));
END $$;
COMMENT ON FUNCTION core.link_zones IS
    'Each link''s zone: A or B if that is one, or else the internal centroid nearest the point midway between them.';
