-- Links as the solver reads them.

CREATE FUNCTION core.as_number(value jsonb) RETURNS double precision LANGUAGE sql IMMUTABLE AS $$
    -- An agency's own column turns into text if any year has text in it.
    SELECT CASE WHEN jsonb_typeof(value) = 'number' THEN value::double precision
        WHEN value #>> '{}' ~ '^\s*[-+]?(\d{1,99}\.?\d{0,99}|\.\d{1,99})([eE][-+]?\d{1,2})?\s*$'
            THEN (value #>> '{}')::double precision END
$$;
COMMENT ON FUNCTION core.as_number IS 'An attribute''s value if it is a number, or else null.';

CREATE FUNCTION core.link_access(year integer, scenario text, period text)
RETURNS TABLE (id integer, a integer, b integer, vals jsonb, connector boolean, lanes double precision, open_to text[])
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' AS $$
DECLARE
    chosen net.period := core.period_of(scenario, period);
    connector_lanes integer := core.profile_of(scenario) #>> '{assignment,connector,lanes}';
    last_forced integer := CASE WHEN connector_lanes IS NOT NULL THEN (core.zones_of(scenario)).last END;
    everyone text[] := ARRAY(SELECT c.name FROM core.vehicle_classes(scenario, period) c ORDER BY c.number);
BEGIN
    RETURN QUERY
    WITH class AS (SELECT * FROM core.vehicle_classes(scenario, period)), admitted AS MATERIALIZED (
        SELECT code::double precision, ARRAY(SELECT c.name FROM class c WHERE code <> ALL (c.barred_limits)
            ORDER BY c.number) AS names
        FROM (SELECT DISTINCT unnest(barred_limits) FROM class) AS barring (code)
    ), coded AS (
        SELECT l.id, l.a, l.b, l.vals, coalesce(least(l.a, l.b) <= last_forced, false) AS forced,
            core.as_number(l.vals -> lower(chosen.lanes)) AS lanes,
                core.as_number(l.vals -> lower(chosen."limit")) AS code
        FROM core.links(year, scenario) l
    )
    SELECT l.id, l.a, l.b, l.vals, l.forced, CASE WHEN l.forced THEN connector_lanes ELSE l.lanes END,
        CASE WHEN l.forced THEN everyone WHEN l.lanes = 0 THEN '{}' ELSE coalesce(m.names, everyone) END
    FROM coded l LEFT JOIN admitted m ON m.code = l.code;
END $$;
COMMENT ON FUNCTION core.link_access IS
    'Each link''s lanes in a period, and the classes that may use it. '
    'The profile''s connector overrules a connector''s coding.';

CREATE TYPE core.assignment_link AS (
    netdb_id integer, a integer, b integer, distance double precision, taz integer, area_type integer, ftype integer,
    lanes double precision, free_flow_time double precision, capacity double precision, conical double precision,
    bpr_b double precision, bpr_power double precision, toll double precision, open_to text[], fault text,
    toll_group integer, toll_factors double precision[], toll_per_rate double precision, penalty double precision,
    skim_penalty double precision, curve text, jur integer, screen integer, speed_class integer,
    capacity_class integer);

CREATE TYPE core.unpriced_link AS (
    id integer, a integer, b integer, distance double precision, taz integer, area_type integer, ftype integer,
    lanes double precision, free_flow_time double precision, capacity double precision, conical double precision,
    bpr_b double precision, bpr_power double precision, toll double precision, open_to text[], fault text,
    toll_group integer, curve text, jur integer, screen integer);
COMMENT ON TYPE core.unpriced_link IS 'A link with its time and capacity, and its TOLL as coded.';

CREATE FUNCTION core.links_by_tables(year integer, scenario text, period text) RETURNS SETOF core.unpriced_link
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET enable_nestloop = off
SET jit = off AS $$
DECLARE
    profile jsonb := core.profile_of(scenario);
    zones core.zones := core.zones_of(scenario);
    peak_hour_share double precision := (core.period_of(scenario, period)).peak_hour_share;
    connector_ftype integer := profile #>> '{assignment,connector,ftype}';
    miles_per_unit double precision := (profile #>> '{links,feet_per_distance_unit}')::double precision / 5280;
    usual_group integer := core.default_toll_group(scenario);
BEGIN
    RETURN QUERY
    WITH typed AS MATERIALIZED (
        SELECT l.id, l.a, l.b, l.lanes, l.open_to, (l.vals -> 'distance')::double precision AS distance, near.taz,
            CASE WHEN near.taz > zones.last_internal THEN zones.external_area_type ELSE z.area_type END AS area_type,
            CASE WHEN l.connector THEN connector_ftype ELSE (l.vals -> 'ftype')::integer END AS ftype,
            CASE WHEN l.connector THEN 0 ELSE coalesce((l.vals -> 'toll')::double precision, 0) END AS toll,
            CASE WHEN NOT l.connector THEN core.toll_group_of(l.vals, usual_group) END AS toll_group,
            (l.vals -> 'jur')::integer AS jur,
            CASE WHEN l.connector THEN 0 ELSE (l.vals -> 'screen')::integer END AS screen
        FROM core.link_access(year, scenario, period) l
        LEFT JOIN core.link_zones(year, scenario) near ON near.link_id = l.id
        LEFT JOIN net.zones(year, scenario) z ON z.taz = near.taz
    )
    SELECT l.id, l.a, l.b, l.distance, l.taz, held.area_type, l.ftype, l.lanes,
        60 * l.distance * miles_per_unit / f.mph[held.area_type],
        l.lanes * f.lane_capacity[held.area_type] / peak_hour_share, f.conical,
        CASE WHEN f.conical IS NULL AND f.curve IS NULL THEN f.bpr_b END,
        CASE WHEN f.conical IS NULL AND f.curve IS NULL THEN f.bpr_power END,
        l.toll, l.open_to,
        CASE WHEN l.open_to = '{}' THEN NULL
            WHEN NOT coalesce(l.lanes > 0, false) THEN 'lanes'
            WHEN f.ftype IS NULL THEN 'ftype'
            WHEN NOT coalesce(l.distance >= 0, false) THEN 'distance'
            WHEN l.taz IS NULL THEN 'taz'
            WHEN f.mph[held.area_type] IS NULL THEN 'area_type'
            WHEN l.toll < 0 THEN 'toll' END,
        l.toll_group, f.curve, l.jur, l.screen
    FROM typed l LEFT JOIN core.facilities(scenario) f ON f.ftype = l.ftype
    LEFT JOIN net.toll_groups(year, scenario) g ON g.tollgrp = l.toll_group
    CROSS JOIN LATERAL (SELECT CASE WHEN l.area_type < g.at_min THEN g.at_min
        WHEN l.area_type > nullif(g.at_max, 0) THEN g.at_max ELSE l.area_type END) AS held (area_type);
END $$;
COMMENT ON FUNCTION core.links_by_tables IS
    'Time and capacity from the profile''s tables, by facility type and area type.';

CREATE FUNCTION core.links_by_columns(year integer, scenario text, period text) RETURNS SETOF core.unpriced_link
LANGUAGE plpgsql STABLE AS $$
DECLARE
    usual jsonb := (core.profile_of(scenario) -> 'assignment') - '{facilities,classes}'::text[];
    usual_group integer := core.default_toll_group(scenario);
BEGIN
    RETURN QUERY
    WITH typed AS MATERIALIZED (
        SELECT l.id, l.a, l.b, l.lanes, l.open_to,
            (l.vals -> 'distance')::double precision AS distance, (l.vals -> 'ftype')::integer AS ftype,
            core.as_number(l.vals -> 'free_flow_time') AS minutes, core.as_number(l.vals -> 'capacity') AS capacity,
            core.as_number(coalesce(l.vals -> 'bpr_b', usual -> 'bpr_b')) AS bpr_b,
            core.as_number(coalesce(l.vals -> 'bpr_power', usual -> 'bpr_power')) AS bpr_power,
            CASE WHEN l.connector THEN 0 ELSE coalesce((l.vals -> 'toll')::double precision, 0) END AS toll,
            CASE WHEN NOT l.connector THEN core.toll_group_of(l.vals, usual_group) END AS toll_group,
            (l.vals -> 'jur')::integer AS jur,
            CASE WHEN l.connector THEN 0 ELSE (l.vals -> 'screen')::integer END AS screen
        FROM core.link_access(year, scenario, period) l
    )
    SELECT l.id, l.a, l.b, l.distance, NULL::integer, NULL::integer, l.ftype, l.lanes, l.minutes, l.capacity,
        NULL::double precision, l.bpr_b, l.bpr_power, l.toll, l.open_to,
        CASE WHEN l.open_to = '{}' THEN NULL
            WHEN NOT coalesce(l.minutes >= 0, false) THEN 'free_flow_time'
            WHEN NOT coalesce(l.bpr_b >= 0, false) THEN 'bpr_b'
            WHEN NOT coalesce(l.bpr_power >= 0, false) THEN 'bpr_power'
            WHEN l.bpr_b > 0 AND NOT coalesce(l.capacity > 0, false) THEN 'capacity'
            WHEN l.distance < 0 THEN 'distance'
            WHEN l.toll < 0 THEN 'toll' END,
        l.toll_group, NULL::text, l.jur, l.screen
    FROM typed l;
END $$;
COMMENT ON FUNCTION core.links_by_columns IS 'Time and capacity as the links themselves give them.';

CREATE FUNCTION net.assignment_links(year integer, scenario text DEFAULT 'plan', period text DEFAULT NULL)
RETURNS SETOF core.assignment_link
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' SET enable_nestloop = off
SET jit = off AS $$
DECLARE
    profile jsonb := core.profile_of(scenario);
    by_tables boolean := profile #>> '{assignment,method}' = 'tables';
    assigned integer := coalesce((profile #>> '{build,assign_penalties}')::boolean, false)::integer;
    priced boolean := EXISTS (SELECT FROM net.toll_groups(year, scenario));
    by_cpi double precision := coalesce(core.deflator(core.price_rules(year, scenario), year), 1);
BEGIN
    RETURN QUERY
    SELECT l.id, l.a, l.b, l.distance, l.taz, l.area_type, l.ftype, l.lanes, l.free_flow_time, l.capacity, l.conical,
        l.bpr_b, l.bpr_power, coalesce(nominal.cents * g.factor * g.deflator, l.toll), l.open_to,
        coalesce(l.fault, CASE WHEN NOT priced OR l.toll_group IS NULL OR l.open_to = '{}' THEN NULL
            WHEN g.tollgrp IS NULL THEN 'toll_group' WHEN g.tolltype = 0 AND nominal.cents > 0 THEN 'toll_type' END),
        l.toll_group, g.class_factors,
        CASE WHEN l.toll_group IS NOT NULL THEN coalesce(l.distance, 0) * coalesce(g.deflator, by_cpi) END,
        extra.minutes * assigned, extra.minutes * (1 - assigned), l.curve, l.jur, l.screen,
        10 * l.ftype + l.area_type, 10 * l.ftype + l.area_type
    FROM (
        SELECT * FROM core.links_by_tables(year, scenario, period) WHERE by_tables
        UNION ALL SELECT * FROM core.links_by_columns(year, scenario, period) WHERE by_tables IS NOT TRUE
    ) l
    LEFT JOIN core.toll_prices(year, scenario, period) g ON g.tollgrp = l.toll_group
    LEFT JOIN core.penalties(scenario) crossing ON crossing.screen = l.screen
    LEFT JOIN core.penalties(scenario) own ON (own.a, own.b) = (l.a, l.b)
    CROSS JOIN LATERAL (SELECT l.toll + g.rate * coalesce(l.distance, 0)) AS nominal (cents)
    CROSS JOIN LATERAL (SELECT coalesce(crossing.minutes, 0) + coalesce(own.minutes, 0)) AS extra (minutes);
END $$;
COMMENT ON FUNCTION net.assignment_links IS
    'What the solver reads: each link''s free-flow minutes, period capacity, delay curve, '
    'toll and the classes that may use it. '
    'The period defaults to the first. fault names the value that an open link lacks, or has wrong.';
