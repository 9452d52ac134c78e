-- How well a run fits the counts, in all and by group.

CREATE FUNCTION core.volume_group(place integer, bounds numeric[]) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN place = cardinality(bounds) THEN format('%s and over', coalesce(bounds[place], 0))
        ELSE format('%s to %s', coalesce(bounds[place], 0), bounds[place + 1]) END
$$;
COMMENT ON FUNCTION core.volume_group IS 'The name of the volume group that follows so many bounds.';

CREATE FUNCTION net.validation(run integer, counts_year integer DEFAULT NULL, period text DEFAULT NULL,
    hour_share double precision DEFAULT NULL)
RETURNS TABLE (
    by text, code integer, name text, counts integer, count double precision, volume double precision,
    ratio double precision, rmse_percent double precision, geh_under_5_percent double precision,
    geh_under_10_percent double precision, r_squared double precision, vmt_ratio double precision,
    uncounted_links integer, geom geometry
) LANGUAGE plpgsql STABLE SET jit = off AS $$
#variable_conflict use_column
DECLARE
    chosen core.comparison := core.comparison(run, counts_year, period, hour_share);
BEGIN
    IF NOT EXISTS (SELECT FROM core.counts_for(chosen)) THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH compared AS MATERIALIZED (
        SELECT * FROM core.compared_counts(chosen) c WHERE c.volume IS NOT NULL
    ), grouped AS (
        SELECT g.place, g.by, g.code, count(*)::integer AS counts, sum(c.count) AS count, sum(c.volume) AS volume,
            100 * sqrt(avg((c.volume - c.count) ^ 2)) / nullif(avg(c.count), 0) AS rmse,
            100 * avg((c.geh < 5)::integer::double precision) AS under_5,
            100 * avg((c.geh < 10)::integer::double precision) AS under_10,
            CASE WHEN count(*) > 2 THEN corr(c.volume, c.count) ^ 2 END AS r_squared,
            sum(c.volume * c.distance) / nullif(sum(c.count * c.distance), 0) AS vmt_ratio,
            ST_Collect(c.geom) FILTER (WHERE g.by = 'screenline') AS geom
        FROM compared c, LATERAL (VALUES
            (1, 'all', NULL), (2, 'volume', width_bucket(c.count::numeric, chosen.volume_groups)),
            (3, 'ftype', c.ftype), (4, 'jur', c.jur), (5, 'screenline', c.screen)) AS g (place, by, code)
        WHERE g.by <> 'screenline' OR g.code IS NOT NULL
        GROUP BY g.place, g.by, g.code
    ), crossing AS (
        SELECT 5 AS place, core.as_number(l.vals -> 'screen')::integer AS code,
            count(*) FILTER (WHERE l.id NOT IN (SELECT unnest(c.covers) FROM compared c))::integer AS uncounted
        FROM core.links(greatest(chosen.year, (SELECT (core.base()).year)), chosen.scenario) l
        WHERE l.vals -> 'screen' <> '0' GROUP BY 2
    )
    SELECT coalesce(g.by, 'screenline'), code,
        CASE place WHEN 2 THEN core.volume_group(code, chosen.volume_groups)
            WHEN 3 THEN (SELECT f ->> 'name' FROM jsonb_array_elements(
                core.profile_of(chosen.scenario) #> '{assignment,facilities}') f WHERE f -> 'ftype' = to_jsonb(code))
            WHEN 4 THEN (SELECT min(j.name) FROM store.jurisdiction j WHERE j.jur = code)
            WHEN 5 THEN (SELECT min(s.name) FROM store.screenline s WHERE s.screen = code) END,
        coalesce(g.counts, 0), g.count, g.volume, g.volume / nullif(g.count, 0), g.rmse, g.under_5, g.under_10,
        g.r_squared, g.vmt_ratio, x.uncounted,
        ST_Multi(coalesce((SELECT ST_Union(s.geom) FROM store.screenline s WHERE place = 5 AND s.screen = code),
            g.geom))
    FROM grouped g FULL JOIN crossing x USING (place, code)
    ORDER BY place, code;
END $$;
COMMENT ON FUNCTION net.validation IS
    'A run''s fit to the counts: in all, and by volume group, facility type, jurisdiction and screenline.';

DO $$
BEGIN
    EXECUTE format($view$
        CREATE VIEW net.run_screenline AS
        SELECT (r.id::bigint << 32) + v.code AS id, r.id AS run, v.code AS screen, v.name, v.counts, v.count, v.volume,
            v.ratio, v.rmse_percent, v.uncounted_links, v.geom::geometry(MultiLineString, %s) AS geom
        FROM store.run r, net.validation(r.id) v WHERE v.by = 'screenline'$view$, core.srid());
END $$;
COMMENT ON VIEW net.run_screenline IS
    'Each run''s screenline ratios, as a map layer. One with no imported course is drawn as its counted links.';
