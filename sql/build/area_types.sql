-- A zone's area type: an override, an imported one, or that of its floating density.

CREATE FUNCTION core.centroids_in_feet(year integer, scenario text) RETURNS SETOF core.spot
LANGUAGE plpgsql STABLE AS $$
DECLARE
    last_internal integer := (core.zones_of(scenario)).last_internal;
    -- A survey foot counts as a foot, so that a mile is 5,280 of the node file's own units.
    unit double precision := (
        SELECT CASE WHEN abs(s.feet_per_unit - 1) < 1e-5 THEN 1 ELSE s.feet_per_unit END FROM store.setting s);
    feet_per_degree constant double precision := 6371008.8 / 0.3048 * pi() / 180;
BEGIN
    -- Zones may be imported before any network is.
    IF EXISTS (SELECT FROM store.schedule s WHERE s.scenario_id = (core.find_scenario(scenario)).id AND s.year <= $1)
    THEN
        RETURN QUERY
        SELECT d.n, d.x * coalesce(unit, feet_per_degree * cosd(avg(d.y) OVER ())),
            d.y * coalesce(unit, feet_per_degree)
        FROM core.nodes(year, scenario) d WHERE d.n BETWEEN 1 AND coalesce(last_internal, d.n) AND d.x IS NOT NULL;
    END IF;
END $$;
COMMENT ON FUNCTION core.centroids_in_feet IS 'The internal zones'' centroids, on a plane measured in feet.';

CREATE FUNCTION core.as_amount(value jsonb) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric ELSE 0 END
$$;
COMMENT ON FUNCTION core.as_amount IS 'A land-use value, exactly. A blank is 0, as Cube reads it.';

CREATE TYPE core.activity AS (taz integer, people numeric, jobs numeric, area numeric);

CREATE FUNCTION core.floating_densities(zones core.activity[], centroids core.spot[], radius double precision)
RETURNS TABLE (taz integer, population numeric, employment numeric)
LANGUAGE plpgsql IMMUTABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET jit = off AS $$
BEGIN
    RETURN QUERY
    WITH placed AS MATERIALIZED (
        SELECT z.*, c.x, c.y, floor(c.x / radius) AS col, floor(c.y / radius) AS line
        FROM unnest(zones) z LEFT JOIN unnest(centroids) c ON c.id = z.taz
    ), around AS MATERIALIZED (
        -- Every centroid within the radius is in one of the nine squares around a zone's own.
        SELECT p.taz, p.x, p.y, p.col + i AS col, p.line + j AS line
        FROM placed p, generate_series(-1, 1) i, generate_series(-1, 1) j
    ), near AS (
        SELECT p.taz, o.people, o.jobs, o.area FROM around p JOIN placed o ON (o.col, o.line) = (p.col, p.line)
        WHERE (o.x - p.x) * (o.x - p.x) + (o.y - p.y) * (o.y - p.y) < radius * radius
        UNION ALL SELECT p.taz, p.people, p.jobs, p.area FROM placed p WHERE p.x IS NULL
    )
    SELECT n.taz, coalesce(round(sum(n.people) / nullif(sum(n.area), 0)), 0),
        coalesce(round(sum(n.jobs) / nullif(sum(n.area), 0)), 0)
    FROM near n GROUP BY n.taz;
END $$;
COMMENT ON FUNCTION core.floating_densities IS
    'People and jobs to a unit of area, over the zones whose centroids are nearer than the radius, as whole numbers.';

CREATE FUNCTION core.area_type_of(rules jsonb, population numeric, employment numeric) RETURNS integer
LANGUAGE sql IMMUTABLE AS $$
    SELECT (rules -> 'table'
        -> (SELECT count(*)::integer FROM jsonb_array_elements(rules -> 'population') top
            WHERE top::numeric < population)
        -> (SELECT count(*)::integer FROM jsonb_array_elements(rules -> 'employment') top
            WHERE top::numeric < employment)
    )::integer WHERE population IS NOT NULL
$$;
COMMENT ON FUNCTION core.area_type_of IS
    'The cell of the profile''s table. A density on a limit is in the lower class.';

CREATE FUNCTION core.imported_zones(year integer, scenario text) RETURNS SETOF store.zone LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (z.taz) * FROM core.rows_in(NULL::store.zone, scenario) z
    WHERE z.year <= $1 ORDER BY z.taz, z.year DESC
$$;
COMMENT ON FUNCTION core.imported_zones IS 'Each zone''s last row of imported area types up to a year.';

CREATE FUNCTION net.area_types(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    taz integer, area_type integer, basis text, population_density numeric, employment_density numeric, attributes jsonb
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET jit = off AS $$
#variable_conflict use_column
DECLARE
    columns jsonb := core.profile_of(scenario) #> '{build,land_use}';
    rules jsonb := core.profile_of(scenario) #> '{build,area_types}';
    zones core.zones := core.zones_of(scenario);
    overrides jsonb := coalesce((core.build_file('overrides', $1, scenario)).facts, '{}');
BEGIN
    RETURN QUERY
    WITH land AS MATERIALIZED (
        SELECT * FROM core.land_use($1, scenario)
    ), internal AS (
        SELECT array_agg((u.taz, core.as_amount(u.vals -> (columns ->> 'population')),
            core.as_amount(u.vals -> (columns ->> 'employment')),
            core.as_amount(u.vals -> (columns ->> 'area')))::core.activity) AS activity
        FROM land u
        WHERE u.taz <= coalesce(zones.last_internal, u.taz)
            AND u.vals ?| ARRAY[columns ->> 'population', columns ->> 'employment', columns ->> 'area']
        HAVING count(*) > 0
    ), density AS MATERIALIZED (
        SELECT d.*, core.area_type_of(rules, d.population, d.employment) AS area_type
        FROM internal i, core.floating_densities(i.activity,
            ARRAY(SELECT c FROM core.centroids_in_feet($1, scenario) c), (rules -> 'radius_feet')::double precision) d
    ), judged AS (
        SELECT taz, o.value::integer AS overridden, z.area_type AS imported, d.area_type AS computed, d.population,
            d.employment,
            CASE WHEN o.value IS NOT NULL THEN 'override'
                WHEN z.area_type IS NOT NULL AND (d.area_type IS NULL OR z.year >= u.since) THEN 'imported'
                WHEN d.area_type IS NOT NULL THEN 'density'
                WHEN u.taz > zones.last_internal THEN 'external' END AS basis,
            coalesce(CASE WHEN z.year > u.since THEN u.vals || z.attributes ELSE z.attributes || u.vals END,
                z.attributes, u.vals, '{}') AS attributes
        FROM core.imported_zones($1, scenario) z FULL JOIN land u USING (taz)
        FULL JOIN (SELECT key::integer AS taz, value FROM jsonb_each(overrides)) o USING (taz)
        LEFT JOIN density d USING (taz)
    )
    SELECT j.taz, CASE j.basis WHEN 'override' THEN j.overridden WHEN 'imported' THEN j.imported
            WHEN 'density' THEN j.computed WHEN 'external' THEN zones.external_area_type END,
        j.basis, j.population, j.employment, j.attributes
    FROM judged j ORDER BY j.taz;
END $$;
COMMENT ON FUNCTION net.area_types IS
    'Each zone''s area type and its basis. An override wins. An imported type holds until land use of a later year.';

CREATE FUNCTION net.zones(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (taz integer, area_type integer, attributes jsonb) LANGUAGE sql STABLE AS $$
    SELECT z.taz, z.area_type, z.attributes FROM net.area_types(year, scenario) z
$$;
COMMENT ON FUNCTION net.zones IS 'Each zone''s area type, with its land use and other imported columns.';
