-- Faults that have one cause are one finding.

CREATE FUNCTION core.components(tails bigint[], heads bigint[]) RETURNS integer[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    links integer := coalesce(cardinality(tails), 0);
    ends integer[] := ARRAY(
        SELECT (dense_rank() OVER (ORDER BY n))::integer FROM unnest(tails || heads) WITH ORDINALITY AS u (n, i)
        ORDER BY i);
    parent integer[] := ARRAY(SELECT generate_series(1, 2 * links));
    result integer[] := '{}';
    one integer;
    other integer;
BEGIN
    -- Union-find. The first pass joins, and the second reads each link's root.
    FOR step IN 0 .. 2 * links - 1 LOOP
        one := ends[step % links + 1];
        other := ends[step % links + 1 + links];
        WHILE parent[one] <> one LOOP
            parent[one] := parent[parent[one]];
            one := parent[one];
        END LOOP;
        WHILE parent[other] <> other LOOP
            parent[other] := parent[parent[other]];
            other := parent[other];
        END LOOP;
        parent[other] := one;
        IF step >= links THEN
            result[step - links + 1] := one;
        END IF;
    END LOOP;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.components IS 'For each link, a number that it shares with all that hang together with it.';

CREATE TYPE core.odd_link AS (a integer, b integer, fault text, geom geometry);

CREATE FUNCTION core.in_runs(links core.odd_link[]) RETURNS SETOF core.placed_finding LANGUAGE sql STABLE AS $$
    WITH odd AS (
        SELECT *, dense_rank() OVER (ORDER BY fault) << 32 AS cause FROM unnest(links) WITH ORDINALITY
    ), run AS (
        SELECT o.fault, array_agg(o.a || '-' || o.b ORDER BY o.a, o.b) AS names, min(ARRAY[o.a, o.b]) AS first,
            ST_Collect(o.geom) AS geom
        FROM odd o JOIN unnest((
            SELECT core.components(array_agg(cause + a ORDER BY ordinality), array_agg(cause + b ORDER BY ordinality))
            FROM odd)) WITH ORDINALITY AS c (number, ordinality) USING (ordinality)
        GROUP BY c.number, o.fault
    )
    SELECT 'link ' || names[1],
        fault || CASE WHEN cardinality(names) > 1 THEN format(' Likewise %s.', core.listing(names[2:], 5)) ELSE '' END,
        CASE WHEN ST_NumGeometries(geom) = 1 THEN ST_GeometryN(geom, 1) ELSE geom END
    FROM run ORDER BY first, fault
$$;
COMMENT ON FUNCTION core.in_runs IS 'One finding for each run of adjoining links that have the same fault.';

CREATE FUNCTION core.in_runs_or_at_large(links core.odd_link[], compared bigint, doubt text)
RETURNS SETOF core.placed_finding LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF cardinality(links) > greatest(compared / 2, (core.check_thresholds()).most_alike) THEN
        RETURN NEXT ('most links'::text, doubt, NULL::geometry)::core.placed_finding;
    ELSE
        RETURN QUERY SELECT * FROM core.in_runs(links);
    END IF;
END $$;
COMMENT ON FUNCTION core.in_runs_or_at_large IS
    'As core.in_runs, but a fault of most of the links compared is one finding: their units are then in doubt.';
