-- Links as maps draw them: each with a class of the legend, and a weight that sets its width.

CREATE TYPE core.legend AS (name text, categories text[], breaks double precision[]);
COMMENT ON TYPE core.legend IS 'A column, with either its values or the lowest number of each range.';

CREATE FUNCTION core.class_of(value jsonb, legend core.legend) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(CASE WHEN legend.breaks IS NULL THEN array_position(legend.categories, value #>> '{}')
        ELSE width_bucket(core.as_number(value), legend.breaks) END, 0)
$$;
COMMENT ON FUNCTION core.class_of IS 'A value''s place in a legend, from 1. Any other value, or none, is 0.';

CREATE FUNCTION core.lanes_column() RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT p.lanes FROM net.period p WHERE p.number = 1),
        (SELECT max(a.name) FROM store.attribute a WHERE (a.kind, a.name) = ('link', 'lanes') AND a.type <> 'text'),
            'amlane')
$$;
COMMENT ON FUNCTION core.lanes_column IS 'The link column that has the lanes of the first period.';

CREATE FUNCTION core.joins_centroid(a integer, b integer, centroids int8multirange) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT least(a, b) < upper(centroids) AND (centroids @> a::bigint OR centroids @> b::bigint)
$$;
COMMENT ON FUNCTION core.joins_centroid IS
    'The link is a connector of a zone or a station. The first test only saves time.';

CREATE FUNCTION core.lane_weight(lanes jsonb, connector boolean) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN connector THEN 0 ELSE least(greatest(coalesce(core.as_number(lanes), 1), 1), 5)::integer END
$$;
COMMENT ON FUNCTION core.lane_weight IS 'Lanes, from 1 to 5. A connector is 0.';

CREATE FUNCTION core.run_measure(measure text, volume double precision, minutes double precision,
    capacity double precision, distance double precision) RETURNS double precision LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE measure WHEN 'volume' THEN volume WHEN 'vc' THEN volume / nullif(capacity, 0)
        WHEN 'speed' THEN 60 * distance / nullif(minutes, 0) END
$$;
COMMENT ON FUNCTION core.run_measure IS 'A loaded link''s volume, vc or speed.';

CREATE FUNCTION core.link_values(name text) RETURNS TABLE (value text, number double precision, links bigint)
LANGUAGE sql STABLE AS $$
    SELECT v #>> '{}', min(core.as_number(v)), sum(links)::bigint
    FROM (SELECT l.vals -> name AS v, count(*) AS links FROM cache.link l WHERE l.layer = 'highway' GROUP BY 1) counted
    WHERE v IS NOT NULL GROUP BY 1
$$;
COMMENT ON FUNCTION core.link_values IS
    'A link column''s values in all years and scenarios, so that one legend fits them all.';
