-- Shortest paths. The search grows from both ends and reads only the links that it reaches.

CREATE FUNCTION core.guess_last_zone(year integer, scenario text) RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
    first_joined integer := least(
        (SELECT l.b FROM core.links(year, scenario) l WHERE l.a < l.b ORDER BY l.b LIMIT 1),
        (SELECT l.a FROM core.links(year, scenario) l WHERE l.b < l.a ORDER BY l.a LIMIT 1));
BEGIN
    RETURN (
        SELECT CASE WHEN d.lowest = 1 AND 2 * d.how_many > d.n THEN d.n END
        FROM (
            SELECT n, lead(n) OVER w - n AS step, row_number() OVER w AS how_many, first_value(n) OVER w AS lowest
            FROM store.node WHERE n <= first_joined WINDOW w AS (ORDER BY n)) d
        WHERE d.step > 1 ORDER BY d.step DESC, d.n LIMIT 1);
END $$;
COMMENT ON FUNCTION core.guess_last_zone IS
    'Zones are numbered from 1, no link joins two of them, and a gap in the numbers follows. '
    'Null if the network is not like that.';

CREATE FUNCTION core.centroid_ranges(year integer, scenario text) RETURNS int8multirange LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN int8multirange(int8range(0, coalesce((core.zones_of(scenario)).first_thru_node,
        greatest(core.guess_last_zone(year, scenario), (SELECT max(z.taz) FROM store.zone z), 0) + 1::bigint))) + (
        SELECT coalesce(range_agg(int8range(r.first, r.last, '[]')), '{}')
        FROM jsonb_to_recordset(core.profile_of(scenario) -> 'node_ranges') AS r (type text, first integer,
            last integer)
        WHERE r.type ~ '(^|-)centroid$|^external$');
END $$;
COMMENT ON FUNCTION core.centroid_ranges IS
    'The node numbers that no path passes through: zones, and the centroids of stations.';

CREATE TYPE core.path_rule AS (
    year integer,
    scenario_id integer,
    miles_per_unit numeric,
    barred int8multirange,  -- nodes
    avoid bigint[],         -- links, by core.pair_key
    allowed jsonpath,       -- a test of a highway link's values
    street_column text,
    street text,
    mode integer,           -- lets in the transit-only links that serve it
    two_way boolean
);
COMMENT ON TYPE core.path_rule IS 'Which links a path may use.';

CREATE FUNCTION core.miles_per_unit(scenario text) RETURNS numeric LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (core.profile_of(scenario) #> '{links,feet_per_distance_unit}')::numeric / 5280;
END $$;
COMMENT ON FUNCTION core.miles_per_unit IS 'The miles in one unit of a highway link''s distance.';

CREATE FUNCTION core.path_rule(year integer, scenario text) RETURNS core.path_rule LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (year, core.network(year, scenario), core.miles_per_unit(scenario),
        core.centroid_ranges(year, scenario), '{}', 'true', NULL, NULL, NULL, false)::core.path_rule;
END $$;
COMMENT ON FUNCTION core.path_rule(integer, text) IS
    'The rule that allows every highway link that touches no centroid.';

CREATE FUNCTION core.is_one_of(column_name text, choices jsonb) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT format('(%s)', coalesce(string_agg(format('$.%s == %s', to_jsonb(lower(column_name)), choice), ' || '),
        '0 == 1'))
    FROM jsonb_array_elements(choices) AS choice WHERE column_name IS NOT NULL AND choice <> 'null'
$$;
COMMENT ON FUNCTION core.is_one_of IS 'A jsonpath test that a link''s column has one of these values.';

CREATE FUNCTION core.serves(modes text, mode integer) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT modes IS NULL OR EXISTS (
        SELECT FROM regexp_matches(modes, '(\d+)(?:-(\d+))?', 'g') AS ends
        WHERE mode BETWEEN ends[1]::numeric AND coalesce(ends[2], ends[1])::numeric)
$$;
COMMENT ON FUNCTION core.serves IS 'Whether a list such as 3,131-132 has this mode. No list means every mode.';

CREATE FUNCTION core.link_miles(vals jsonb, layer text, geom geometry, miles_per_unit numeric) RETURNS numeric
LANGUAGE sql STABLE AS $$
    SELECT coalesce((vals ->> 'distance')::numeric * CASE layer WHEN 'highway' THEN miles_per_unit
        ELSE 1 END, core.feet(geom) / 5280)
$$;
COMMENT ON FUNCTION core.link_miles IS 'A link''s coded distance in miles, or else its length.';

CREATE FUNCTION core.next_links(rule core.path_rule, nodes integer[], outward boolean)
RETURNS TABLE (near integer, far integer, miles numeric) LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    SELECT here.n, l.far, greatest(
        coalesce(min(core.link_miles(l.vals, l.layer, l.geom, rule.miles_per_unit)) FILTER (WHERE way.ahead), 1), 1e-9)
    FROM unnest(nodes) AS here (n)
    CROSS JOIN LATERAL (
        SELECT k.b AS far, true AS leaves, k.version, k.layer, k.vals, k.geom FROM cache.link k WHERE k.a = here.n
        UNION ALL SELECT k.a, false, k.version, k.layer, k.vals, k.geom FROM cache.link k WHERE k.b = here.n OFFSET 0) l
    JOIN (VALUES (true), (false)) AS way (ahead)
        ON (way.ahead OR rule.two_way)
            AND (way.ahead = (l.leaves = outward) OR l.layer = 'transit' AND l.vals -> 'oneway' = 'false')
    WHERE NOT rule.barred @> l.far::bigint
        AND CASE WHEN way.ahead = outward THEN core.pair_key(here.n, l.far)
            ELSE core.pair_key(l.far, here.n) END <> ALL (rule.avoid)
        AND CASE l.layer
            WHEN 'highway' THEN l.vals @@ rule.allowed
                AND (rule.street IS NULL OR lower(btrim(l.vals ->> rule.street_column)) = rule.street)
            ELSE rule.mode IS NOT NULL AND l.vals ->> 'statement' = 'LINK'
                AND core.serves(l.vals ->> 'modes', rule.mode) END
        AND (SELECT true FROM cache.span s WHERE s.version = l.version AND s.scenario_id IN (0, rule.scenario_id)
            AND s.from_year <= rule.year AND s.to_year > rule.year AND way.ahead IS NOT NULL LIMIT 1)
    GROUP BY here.n, l.far
    HAVING bool_or(way.ahead) AND (NOT rule.two_way OR NOT bool_and(way.ahead));
END $$;
COMMENT ON FUNCTION core.next_links IS 'The links that a rule allows out of these nodes, or into them.';

CREATE FUNCTION core.search(rule core.path_rule, sources integer[], targets integer[]) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    -- Side 1 grows from the sources, and side 2 from the targets. Each has three maps, keyed by node.
    cost jsonb[] := ARRAY[
        (SELECT jsonb_object_agg(n, 0) FROM unnest(sources) n),
        (SELECT jsonb_object_agg(n, 0) FROM unnest(targets) n WHERE n <> ALL (sources))];
    frontier jsonb[] := cost;
    came_from jsonb[] := '{"{}", "{}"}';
    radius numeric[] := '{0, 0}';
    width integer[] := '{1, 1}';
    best numeric := 'infinity';
    side integer;
    own jsonb;
    other jsonb;
    batch integer[];
    reached record;
    remaining record;
    result integer[];
BEGIN
    WHILE radius[1] + radius[2] < best AND frontier[1] <> '{}' AND frontier[2] <> '{}' LOOP
        side := CASE WHEN width[1] <= width[2] THEN 1 ELSE 2 END;
        own := cost[side];
        other := cost[3 - side];
        -- One query serves the nearer half of the frontier. A node that is later reached more cheaply joins it again.
        batch := ARRAY(SELECT f.key::integer FROM jsonb_each(frontier[side]) f
            ORDER BY f.value, 1 LIMIT 3 + width[side] / 2);
        SELECT coalesce(jsonb_object_agg(s.far, s.miles), '{}') AS cost,
            coalesce(jsonb_object_agg(s.far, s.near), '{}') AS came_from,
            min(ARRAY[s.miles + (other -> s.far::text)::numeric, s.far]) FILTER (WHERE other ? s.far::text) AS meeting
        INTO reached
        FROM (
            SELECT DISTINCT ON (t.far) t.far, t.near, round((own -> t.near::text)::numeric + t.miles, 9) AS miles
            FROM core.next_links(rule, batch, side = 1) t ORDER BY t.far, 3, t.near) s
        WHERE (s.miles >= (own -> s.far::text)::numeric) IS NOT TRUE;
        cost[side] := own || reached.cost;
        came_from[side] := came_from[side] || reached.came_from;
        frontier[side] := frontier[side] - batch::text[] || reached.cost;
        SELECT min(f.value::numeric) AS radius, count(*) AS width INTO remaining FROM jsonb_each(frontier[side]) f;
        radius[side] := remaining.radius;
        width[side] := remaining.width;
        IF reached.meeting[1] < best THEN
            best := reached.meeting[1];
            result := ARRAY[reached.meeting[2]];
        END IF;
    END LOOP;
    WHILE came_from[1] ? result[1]::text LOOP
        result := (came_from[1] -> result[1]::text)::integer || result;
    END LOOP;
    WHILE came_from[2] ? result[cardinality(result)]::text LOOP
        result := result || (came_from[2] -> result[cardinality(result)]::text)::integer;
    END LOOP;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.search IS
    'The shortest path by distance from any source to any other node among the targets. Null if there is none.';
