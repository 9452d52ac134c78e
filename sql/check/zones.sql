-- Rules about zones. They find nothing where the profile does not say which nodes are zones.

CREATE FUNCTION core.centroids(year integer, scenario text) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT d.n FROM core.nodes(year, scenario) d
        WHERE d.n BETWEEN 1 AND (SELECT (core.zones_of(scenario)).last) ORDER BY d.n)
$$;
COMMENT ON FUNCTION core.centroids IS 'A network''s nodes that are zones, internal or external.';

CREATE FUNCTION core.missing_centroids(year integer, scenario text) RETURNS SETOF core.finding
LANGUAGE plpgsql STABLE AS $$
DECLARE
    zones core.zones := core.zones_of(scenario);
    present integer[] := core.centroids(year, scenario);
    longest_listed CONSTANT integer := 10;
    gap record;
BEGIN
    FOR gap IN
        SELECT lower(run) AS first, upper(run) - 1 AS last, upper(run) = upper(part) AS ends_part
        FROM (VALUES (int8range(1, zones.last_internal, '[]')),
            (int8range(least(zones.last_internal, zones.last), zones.last, '(]'))) AS p (part),
            unnest(int8multirange(part) - (SELECT coalesce(range_agg(int8range(n, n, '[]')), '{}')
                FROM unnest(present) n)) AS run
        WHERE zones.last IS NOT NULL
        ORDER BY 1
    LOOP
        -- A network with under half of the profile's zones is of a smaller region, and has no use
        -- for the higher numbers.
        CONTINUE WHEN gap.ends_part AND cardinality(present) < zones.last / 2;
        IF gap.last - gap.first < longest_listed THEN
            RETURN QUERY SELECT 'zone ' || n, format('Zone %s has no centroid, so any trips that it has are lost.', n)
            FROM generate_series(gap.first, gap.last) n;
        ELSE
            RETURN NEXT (format('zones %s-%s', gap.first, gap.last),
                format('Zones %s to %s have no centroids, so any trips that they have are lost.', gap.first,
                    gap.last))::core.finding;
        END IF;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.missing_centroids IS 'Zone numbers with no node. A long run of them is one finding.';

CREATE FUNCTION core.neighbours(tails integer[], heads integer[]) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT jsonb_object_agg(a, bs) FROM (SELECT a, array_agg(b) AS bs FROM unnest(tails, heads) l (a, b) GROUP BY a) g
$$;
COMMENT ON FUNCTION core.neighbours IS 'The heads of these links, by their tails.';

CREATE FUNCTION core.reached(start integer, neighbours jsonb, first_thru_node integer) RETURNS integer[]
LANGUAGE sql IMMUTABLE AS $$
    WITH RECURSIVE seen (n) AS (
        SELECT start
        UNION SELECT jsonb_array_elements(neighbours -> n::text)::integer FROM seen
        WHERE n >= first_thru_node OR n = start
    )
    SELECT array_agg(n) FROM seen
$$;
COMMENT ON FUNCTION core.reached IS 'The nodes that paths from one node lead to, given each node''s neighbours.';

CREATE FUNCTION core.stranded(centroids integer[], tails integer[], heads integer[], first_thru_node integer,
    given_hub integer)
RETURNS TABLE (zone integer, hub integer, reached boolean, leaves boolean) LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    onward jsonb := core.neighbours(tails, heads);
    backward jsonb := core.neighbours(heads, tails);
    untried integer[] := centroids;
    candidate integer;
    there integer[];
    back integer[];
    best_there integer[];
    best_back integer[];
BEGIN
    -- Every zone is tested against one hub: that given, or the first zone that is joined both ways to most, or else the
    -- best of a few.
    FOR attempt IN 1 .. 20 LOOP
        candidate := coalesce(given_hub,
            (SELECT n FROM unnest(untried) n ORDER BY onward ? n::text AND backward ? n::text DESC, n LIMIT 1));
        EXIT WHEN candidate IS NULL;
        there := ARRAY(SELECT unnest(core.reached(candidate, onward, first_thru_node)) INTERSECT
            SELECT unnest(centroids));
        back := ARRAY(SELECT unnest(core.reached(candidate, backward, first_thru_node)) INTERSECT
            SELECT unnest(centroids));
        IF cardinality(there || back) > coalesce(cardinality(best_there || best_back), 0) THEN
            SELECT candidate, there, back INTO hub, best_there, best_back;
        END IF;
        EXIT WHEN given_hub IS NOT NULL OR 2 * least(cardinality(there), cardinality(back)) > cardinality(centroids);
        untried := ARRAY(SELECT unnest(untried) EXCEPT (SELECT unnest(there) INTERSECT SELECT unnest(back)));
    END LOOP;
    RETURN QUERY
    SELECT z.n, hub, z.there, z.back
    FROM (
        SELECT n, n IN (SELECT unnest(best_there)) AS there, n IN (SELECT unnest(best_back)) AS back
        FROM unnest(centroids) n
    ) z
    WHERE NOT (z.there AND z.back);
END $$;
COMMENT ON FUNCTION core.stranded IS
    'The zones that these links do not join, both ways, to a zone in the main body of the network.';
