-- Which zones may drive to which stations, and the walk from each lot.

CREATE FUNCTION core.zone_jurisdictions(year integer, scenario text) RETURNS TABLE (taz integer, jur integer)
LANGUAGE plpgsql STABLE ROWS 2000 SET enable_nestloop = off SET jit = off AS $$
DECLARE
    scale core.miles_per_unit := core.mile_scale(year, scenario);
BEGIN
    RETURN QUERY
    SELECT z.taz, coalesce(core.as_number(coalesce(u.vals -> 'jurcode', i.attributes -> 'jurcode'))::integer, c.jur,
        core.jurisdiction_at(ST_Point(z.x / scale.x, z.y / scale.y, core.srid())))
    FROM core.access_zones(year, scenario) z LEFT JOIN core.land_use(year, scenario) u ON u.taz = z.taz
    LEFT JOIN core.imported_zones(year, scenario) i ON i.taz = z.taz
    LEFT JOIN (
        SELECT l.a, mode() WITHIN GROUP (ORDER BY (l.vals -> 'jur')::integer) AS jur FROM core.links(year, scenario) l
        GROUP BY l.a) c ON c.a = z.taz;
END $$;
COMMENT ON FUNCTION core.zone_jurisdictions IS
    'Each zone''s JURCODE, or else the JUR of its connectors, or else the jurisdiction that its centroid is in.';

CREATE FUNCTION core.boarding_node(mm text, stat integer, stan1 integer) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN mm = 'B' THEN nullif(stan1, 0) ELSE coalesce(nullif(stat, 0), nullif(stan1, 0)) END
$$;
COMMENT ON FUNCTION core.boarding_node IS 'Where riders board at a station. At a bus lot that is its bus stop.';

CREATE FUNCTION core.access_stations(year integer, scenario text) RETURNS TABLE (
    n integer, name text, mm text, nct integer, in_use boolean, parks boolean, lot integer, stop integer, taz integer,
    road_node integer, centroid integer, x double precision, y double precision, spaces integer, peak_cost numeric,
    off_peak_cost numeric, peak_shadow numeric, off_peak_shadow numeric
) LANGUAGE plpgsql STABLE ROWS 200 SET enable_nestloop = on SET jit = off AS $$
#variable_conflict use_column
DECLARE
    scale core.miles_per_unit := core.mile_scale(year, scenario);
    kinds jsonb := core.profile_of(scenario) #> '{stations,kinds}';
BEGIN
    RETURN QUERY
    WITH station AS MATERIALIZED (
        SELECT s.*, coalesce(nullif(s.stax, 0)::double precision, ST_X(s.geom)) * scale.x AS x,
            coalesce(nullif(s.stay, 0)::double precision, ST_Y(s.geom)) * scale.y AS y,
            k.mm IS NULL OR k.centroid IS NOT NULL AS has_own_end
        FROM net.stations(year, scenario) s
        LEFT JOIN jsonb_to_recordset(kinds) AS k (mm text, centroid text) ON k.mm = s.mm
    ), road AS MATERIALIZED (
        SELECT DISTINCT l.b FROM core.links(year, scenario) l
    ), zoned AS (
        SELECT s.*, coalesce(nullif(s.staz, 0), near.target) AS taz
        FROM station s LEFT JOIN core.nearest(
            ARRAY(SELECT (n, x, y)::core.spot FROM station WHERE coalesce(staz, 0) = 0 AND x + y IS NOT NULL),
            (SELECT array_agg((z.taz, z.x, z.y)::core.spot) FROM core.access_zones(year, scenario) z
                WHERE z.x IS NOT NULL AND EXISTS (SELECT FROM station WHERE coalesce(staz, 0) = 0))
        ) near ON near.place = s.n
    )
    SELECT s.n, s.sname, s.mm, s.nct, upper(s.stause) IS NOT DISTINCT FROM 'Y',
        upper(s.stapark) IS NOT DISTINCT FROM 'Y',
        CASE WHEN upper(s.stapark) = 'Y' THEN nullif(s.stap, 0) END,
        core.boarding_node(s.mm, s.stat, s.stan1), s.taz,
        -- A centroid that the network lacks gives way to the street that it would hang on.
        CASE WHEN NOT s.has_own_end THEN s.taz WHEN s.stac IN (SELECT b FROM road) THEN s.stac
            ELSE coalesce(nullif(s.stan1, 0), s.taz) END,
        nullif(s.stac, 0), s.x, s.y, s.stapcap, s.stapkcost, s.staopcost, s.stapkshad, s.staopshad
    FROM zoned s ORDER BY s.n;
END $$;
COMMENT ON FUNCTION core.access_stations IS
    'Stations as drivers see them. Riders board at stop, and a drive is timed to road_node. X and Y are miles.';

CREATE FUNCTION core.drive_pairs(year integer, scenario text, rules jsonb, only_zone integer DEFAULT NULL)
RETURNS TABLE (
    taz integer, n integer, miles double precision, range double precision, detour double precision, zone_bank integer,
    station_bank integer, failed text, park boolean, kiss boolean, slug boolean
) LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET jit = off AS $$
#variable_conflict use_column
DECLARE
    drive jsonb := rules -> 'drive';
    kiss_miles double precision := drive -> 'kiss_miles';
    most_detour double precision := drive -> 'detour';
    no_drive integer := drive -> 'no_drive_nct';
    slug_nct integer := drive -> 'slug_nct';
    slug_zones integer[] := core.integers(drive -> 'slug_zones');
    cbd core.spot := (SELECT d FROM core.access_nodes(year, scenario) d WHERE d.id = (drive ->> 'cbd')::integer);
BEGIN
    RETURN QUERY
    WITH bank AS MATERIALIZED (
        SELECT * FROM jsonb_to_recordset(drive -> 'banks') AS b ("group" integer, jurs integer[], reaches integer[])
    ), zone AS MATERIALIZED (
        SELECT z.taz, z.x, z.y, j.jur, b."group" AS bank, b.reaches, z.taz = ANY (slug_zones) AS slugs,
            sqrt((z.x - cbd.x) ^ 2 + (z.y - cbd.y) ^ 2) AS to_cbd
        FROM core.access_zones(year, scenario) z JOIN core.zone_jurisdictions(year, scenario) j USING (taz)
        LEFT JOIN bank b ON j.jur = ANY (b.jurs)
    ), station AS MATERIALIZED (
        SELECT s.n, s.x, s.y, s.mm, s.nct, s.in_use, s.lot IS NOT NULL AS has_lot, z.bank,
            sqrt((s.x - cbd.x) ^ 2 + (s.y - cbd.y) ^ 2) AS to_cbd, coalesce(drive -> 'kiss' ->> s.mm, 'near') AS kiss
        FROM core.access_stations(year, scenario) s LEFT JOIN zone z USING (taz)
        WHERE s.x + s.y IS NOT NULL AND s.stop IS NOT NULL
    ), ranged AS MATERIALIZED (
        SELECT s.*, j.jur, CASE WHEN NOT s.in_use THEN 0 WHEN NOT s.has_lot THEN kiss_miles ELSE coalesce((
            SELECT r.miles FROM ROWS FROM (jsonb_to_recordset(drive -> 'ranges')
                AS (miles double precision, jurs integer[], mm text, nct integer))
                WITH ORDINALITY AS r (miles, jurs, mm, nct, place)
            WHERE (r.jurs IS NULL OR j.jur = ANY (r.jurs)) AND (r.mm IS NULL OR r.mm = s.mm)
                AND (r.nct IS NULL OR r.nct = coalesce(s.nct, 0))
            ORDER BY r.place LIMIT 1), 0) END AS range
        FROM station s, (SELECT DISTINCT jur FROM zone) j
    ), measured AS (
        -- COG's script tests whole hundredths of a mile.
        SELECT z.taz, s.n, round(100 * sqrt((z.x - s.x) ^ 2 + (z.y - s.y) ^ 2)) / 100 AS miles, s.range, s.in_use,
            s.has_lot, s.kiss, s.nct, z.to_cbd, s.to_cbd AS onward, z.bank AS zone_bank, s.bank AS station_bank,
            coalesce(s.bank = ANY (z.reaches), true) AS same_side,
            z.slugs AND s.nct IS NOT DISTINCT FROM slug_nct AND s.in_use AS slugs
        FROM zone z JOIN ranged s ON coalesce(s.jur, -1) = coalesce(z.jur, -1)
        WHERE z.x IS NOT NULL AND z.taz = coalesce(only_zone, z.taz)
    ), tested AS (
        SELECT m.*, d.detour, CASE WHEN NOT m.in_use THEN 'use' WHEN NOT m.same_side THEN 'river'
            WHEN m.miles > m.range OR m.range = 0 THEN 'range' WHEN d.detour > most_detour THEN 'detour' END AS failed
        FROM measured m, LATERAL (
            SELECT (m.miles + m.onward) / CASE m.to_cbd WHEN 0 THEN 1e-5 ELSE m.to_cbd END) AS d (detour)
        WHERE only_zone IS NOT NULL OR m.miles <= m.range OR m.slugs
    ), judged AS (
        SELECT t.taz, t.n, t.miles, t.range, t.detour, t.zone_bank, t.station_bank, t.failed,
            t.failed IS NULL AND t.has_lot AS park,
            t.slugs AND t.same_side OR t.failed IS NULL AND CASE t.kiss
                WHEN 'near' THEN t.miles <= kiss_miles AND (t.has_lot OR t.nct IS DISTINCT FROM no_drive)
                WHEN 'no lot' THEN t.miles < kiss_miles AND NOT t.has_lot AND t.nct IS DISTINCT FROM no_drive
                WHEN 'lot' THEN t.has_lot ELSE false END AS kiss,
            t.slugs AND t.same_side AS slug
        FROM tested t
    )
    SELECT * FROM judged j WHERE only_zone IS NOT NULL OR j.park OR j.kiss ORDER BY j.taz, j.n;
END $$;
COMMENT ON FUNCTION core.drive_pairs IS
    'The zones and stations that get a drive link. With only_zone, every station, and the first test that it failed.';

CREATE FUNCTION net.lot_links(year integer, scenario text DEFAULT 'plan', period text DEFAULT NULL) RETURNS TABLE (
    lot integer, stop integer, mm text, cents integer, walk_minutes numeric, penalty_minutes numeric
) LANGUAGE sql STABLE AS $$
    WITH rules AS MATERIALIZED (
        SELECT r -> 'lots' AS lots, r -> 'peak_periods' ? (core.period_of(scenario, period)).name AS peak
        FROM core.access_rules(scenario) AS r
    )
    SELECT DISTINCT ON (s.lot, s.stop) s.lot, s.stop, s.mm, half.cents,
        coalesce((
            SELECT (step -> 1)::numeric FROM jsonb_array_elements(r.lots -> 'peak_walks') AS step
            WHERE r.peak AND s.spaces > (step -> 0)::integer ORDER BY (step -> 0)::integer DESC LIMIT 1),
            (r.lots -> 'walk_minutes')::numeric),
        trim_scale(coalesce(CASE WHEN r.peak THEN s.peak_shadow ELSE s.off_peak_shadow END, 0) / 100
            + (r.lots -> 'minutes_per_cent')::numeric * half.cents)
    FROM core.access_stations(year, scenario) s, rules r, LATERAL (
        -- Half the cost falls on the trip out, and half on the trip back.
        SELECT greatest(1, trunc(CASE WHEN r.peak THEN s.peak_cost ELSE s.off_peak_cost END / 2))::integer
    ) AS half (cents)
    WHERE s.in_use AND s.lot IS NOT NULL AND s.stop IS NOT NULL
    ORDER BY s.lot, s.stop, s.n
$$;
COMMENT ON FUNCTION net.lot_links IS
    'The walk from each lot in use to its station or bus stop, and its cost and shadow price as minutes.';
