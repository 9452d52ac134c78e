-- Links as the rules read them.

CREATE FUNCTION core.codings(scenario text)
RETURNS TABLE (number integer, periods text[], lanes text, "limit" text, by_default boolean, mirror integer)
LANGUAGE sql STABLE ROWS 3 AS $$
    WITH coding AS (
        SELECT (row_number() OVER (ORDER BY min(i)))::integer AS number, array_agg(p ->> 'name' ORDER BY i) AS periods,
            lower(coalesce(p ->> 'lanes', 'lanes')) AS lanes, lower(p ->> 'limit') AS "limit",
            p ->> 'lanes' IS NULL AS by_default
        FROM jsonb_array_elements(core.profile_of(scenario) -> 'periods') WITH ORDINALITY AS e (p, i)
        GROUP BY p ->> 'lanes', p ->> 'limit'
    )
    SELECT c.*, coalesce((
        SELECT min(other.number) FROM coding other, jsonb_each_text(core.profile_of(scenario) #> '{links,mirror}') m
        WHERE (c.lanes, other.lanes) IN ((m.key, m.value), (m.value, m.key))), c.number)
    FROM coding c ORDER BY c.number
$$;
COMMENT ON FUNCTION core.codings IS
    'The periods that share columns of lanes and limits, each with the coding that mirrors it. Lanes default to LANES.';

CREATE TYPE core.coded_link AS (
    id integer, road_id integer, a integer, b integer, ftype double precision, distance double precision,
    lanes double precision[], limits double precision[], geom geometry);

CREATE FUNCTION core.coded_links(year integer, scenario text) RETURNS SETOF core.coded_link
LANGUAGE plpgsql STABLE ROWS 50000 AS $$
BEGIN
    -- Naming the columns in the text spares a subquery for each link.
    RETURN QUERY EXECUTE (
        SELECT format($query$
            SELECT id, road_id, a, b, core.as_number(vals -> 'ftype'), core.as_number(vals -> 'distance'),
                ARRAY[%s], ARRAY[%s], geom::geometry
            FROM core.links($1, $2)$query$,
            string_agg(format('core.as_number(vals -> %L::text)', c.lanes), ', ' ORDER BY c.number),
            string_agg(format('coalesce(core.as_number(vals -> %L::text), 0)', c."limit"), ', ' ORDER BY c.number))
        FROM core.codings(scenario) c)
    USING year, scenario;
END $$;
COMMENT ON FUNCTION core.coded_links IS
    'A network''s links, with their lanes and limit codes in the order of core.codings.';

CREATE FUNCTION core.links_where(year integer, scenario text, test jsonpath) RETURNS SETOF cache.link
LANGUAGE plpgsql STABLE ROWS 100 SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    network integer := core.network(year, scenario);
BEGIN
    RETURN QUERY
    SELECT l.* FROM (SELECT * FROM cache.link k WHERE k.vals @@ test AND k.layer = 'highway' OFFSET 0) l
    WHERE (SELECT true FROM cache.span s WHERE s.version = l.version AND s.scenario_id IN (0, network)
        AND s.from_year <= year AND year < s.to_year LIMIT 1);
END $$;
COMMENT ON FUNCTION core.links_where IS
    'A network''s links whose values pass a test. Where few do, testing every version first is the quicker way.';

CREATE FUNCTION core.last_centroid(year integer, scenario text) RETURNS integer LANGUAGE sql STABLE AS $$
    SELECT (min(upper(run)) - 1)::integer FROM unnest(core.centroid_ranges(year, scenario)) AS run
$$;
COMMENT ON FUNCTION core.last_centroid IS 'Links that touch a node up to this are zone connectors. It may be a guess.';

CREATE FUNCTION core.closed_limits(scenario text) RETURNS double precision[] LANGUAGE sql STABLE AS $$
    SELECT core.integers(core.profile_of(scenario) #> '{links,closed_limits}')::double precision[]
$$;
COMMENT ON FUNCTION core.closed_limits IS 'The limit codes that close a link to traffic.';
