-- The network as the matcher reads it.

CREATE FUNCTION core.marked_links(key text) RETURNS jsonpath LANGUAGE sql STABLE AS $$
    SELECT coalesce(string_agg(core.is_one_of(marks.key, (
        SELECT jsonb_agg(DISTINCT spelling) FROM jsonb_array_elements(marks.value) AS v, CAST(v #>> '{}' AS text) AS t,
            unnest(ARRAY[v, to_jsonb(t), to_jsonb(lower(t)), to_jsonb(upper(t)), to_jsonb(initcap(t))]) AS spelling)),
        ' || '), '0 == 1')::jsonpath
    FROM jsonb_each(core.profile('gtfs', $1)) AS marks
$$;
COMMENT ON FUNCTION core.marked_links IS 'A test of a link''s values, from a key of the profile such as closed_links.';

CREATE FUNCTION core.streets(year integer, scenario text, modes integer[])
RETURNS TABLE (a integer, b integer, miles double precision, periods text[], rail boolean, nonstop boolean,
    only_modes integer[], wkb bytea)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_variable
DECLARE
    rule core.path_rule := core.path_rule(year, scenario);
    closed jsonpath := core.marked_links('closed_links');
    bus jsonpath := core.marked_links('bus_links');
    nonstop_link jsonpath := core.marked_links('nonstop_links');
    rail_link jsonpath := core.marked_links('rail_links');
BEGIN
    RETURN QUERY
    WITH period AS MATERIALIZED (
        SELECT w.period, (core.transit_rule(year, scenario, ARRAY[w.period], false, NULL)).allowed
            FROM core.gtfs_window w
    )
    SELECT way.a, way.b, core.link_miles(l.vals, l.layer, l.geom, rule.miles_per_unit)::double precision,
        ARRAY(SELECT p.period FROM period p WHERE l.layer = 'transit'
            OR l.vals @@ p.allowed AND ((l.vals @@ closed) IS NOT TRUE OR l.vals @@ bus)),
        (l.vals @@ rail_link) IS TRUE, (l.vals @@ nonstop_link) IS TRUE,
        CASE WHEN l.layer = 'transit' THEN ARRAY(SELECT m FROM unnest(modes) AS m
            WHERE core.serves(l.vals ->> 'modes', m)) END,
        ST_AsBinary(CASE WHEN way.a = l.a THEN l.geom ELSE ST_Reverse(l.geom) END, 'NDR')
    FROM core.all_links(year, scenario) l, core.ways_of(l.a, l.b, l.layer, l.vals) way
    WHERE l.geom IS NOT NULL AND l.a <> l.b AND NOT (rule.barred @> l.a::bigint OR rule.barred @> l.b::bigint)
        AND coalesce(l.vals ->> 'linkformat', 'C') = 'C'
    ORDER BY 1, 2, l.layer, l.parallel;
END $$;
COMMENT ON FUNCTION core.streets IS
    'Each way that a line could run in both formats, with the periods in which a bus may. A track has the modes it '
    'serves.';

CREATE FUNCTION core.outside_jurisdictions(xs double precision[], ys double precision[]) RETURNS boolean[]
LANGUAGE sql STABLE AS $$
    SELECT array_agg(NOT EXISTS (
        SELECT FROM store.jurisdiction j WHERE ST_Intersects(j.geom, ST_Point(u.x, u.y, core.srid()))) ORDER BY u.i)
    FROM unnest(xs, ys) WITH ORDINALITY AS u (x, y, i) WHERE EXISTS (SELECT FROM store.jurisdiction)
$$;
COMMENT ON FUNCTION core.outside_jurisdictions IS
    'Which of these points lie in no jurisdiction. Null if there are none.';

CREATE FUNCTION core.from_lon_lat(place geometry) RETURNS geometry LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN ST_Transform(place, core.srid());
EXCEPTION WHEN internal_error THEN
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.from_lon_lat IS
    'A feed''s geometry in the database''s coordinates. Null if they do not reach it.';
