-- Finds the stretch of road that each imported pair of nodes is, so that coded changes stay with their links.
-- Table pair has a row for each pair, whichever way it runs: p is its lower-numbered node, at fraction p_at.

CREATE FUNCTION core.free_fraction(road integer, wish numeric) RETURNS numeric LANGUAGE plpgsql STABLE AS $$
DECLARE
    result numeric := trim_scale(least(greatest(round(wish, 12), 1e-9), 1 - 1e-9));
BEGIN
    WHILE EXISTS (SELECT FROM store.split WHERE road_id = road AND fraction = result) LOOP
        result := result + 1e-12;
    END LOOP;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.free_fraction IS 'That position on a road, or the next one if another node has it.';

CREATE FUNCTION core.is_live(road integer) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM store.link_change WHERE road_id = road AND ended_by IS NULL)
$$;
COMMENT ON FUNCTION core.is_live IS
    'Some change to this road counts. A road whose changes were all undone names no stretch.';

CREATE FUNCTION core.match_known_stretches() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    candidate record;
BEGIN
    UPDATE pair SET road_id = w.road_id, p_at = w.p_at, q_at = w.q_at
    FROM (
        SELECT *, row_number() OVER (PARTITION BY p, q ORDER BY parallel, road_id) - 1 AS twin
        FROM (
            SELECT DISTINCT least(a, b) AS p, greatest(a, b) AS q, road_id, parallel,
                CASE WHEN forward = (a <= b) THEN lo ELSE hi END AS p_at, CASE WHEN forward = (a <= b) THEN hi
                    ELSE lo END AS q_at
            FROM was_link
        ) piece
    ) w
    WHERE (pair.p, pair.q, pair.twin) = (w.p, w.q, w.twin);
    CREATE INDEX ON pair (road_id);
    CREATE INDEX ON pair (p, q);
    ANALYZE pair;

    -- Where A-B stands beside A-M-B, only one of them can be the road. The other gets a parallel one.
    FOR candidate IN
        SELECT s.p, s.q, s.twin, t.road_id, t.fraction AS p_at, u.fraction AS q_at
        FROM pair s
        JOIN core.position t ON t.n = s.p
        JOIN core.position u ON u.n = s.q AND u.road_id = t.road_id AND (s.p <> s.q OR t.fraction < u.fraction)
        JOIN store.road r ON r.id = t.road_id AND r.layer = 'highway'
        WHERE s.road_id IS NULL AND core.is_live(t.road_id)
        ORDER BY abs(t.fraction - u.fraction), s.twin, r.parallel, r.id, s.p, s.q
    LOOP
        UPDATE pair SET road_id = candidate.road_id, p_at = candidate.p_at, q_at = candidate.q_at
        WHERE (p, q, twin) = (candidate.p, candidate.q, candidate.twin) AND road_id IS NULL AND NOT EXISTS (
            SELECT FROM pair o WHERE o.road_id = candidate.road_id
                AND least(o.p_at, o.q_at) < greatest(candidate.p_at, candidate.q_at)
                AND greatest(o.p_at, o.q_at) > least(candidate.p_at, candidate.q_at));
    END LOOP;
END $$;
COMMENT ON FUNCTION core.match_known_stretches IS
    'Matches pairs to the earlier imports'' links, then to other stretches of known roads.';

CREATE FUNCTION core.trace_chains(year integer) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    PERFORM core.scratch('loose', 'a integer, b integer, length double precision, onward boolean');
    INSERT INTO loose
    SELECT s.a, s.b, greatest(coalesce(sqrt((t.x - u.x) ^ 2 + (t.y - u.y) ^ 2), 1), 1e-9), known.n IS NULL
    FROM stage_link s
    JOIN pair ON (pair.p, pair.q, pair.twin) = (least(s.a, s.b), greatest(s.a, s.b), s.twin) AND pair.road_id IS NULL
    LEFT JOIN stage_node t ON (t.year, t.n) = (year, s.a)
    LEFT JOIN stage_node u ON (u.year, u.n) = (year, s.b)
    LEFT JOIN (SELECT w.a FROM was_link w UNION SELECT w.b FROM was_link w) AS known (n) ON known.n = s.b
    WHERE s.year = year AND s.twin = 0 AND NOT s.retired;
    CREATE INDEX ON loose (a);

    -- A chain starts at one end of a stretch that has gone, and passes through new nodes only.
    PERFORM core.scratch('chain',
        'road_id integer, from_at numeric, to_at numeric, goal integer, reach double precision, '
        'n integer, nodes integer[], along double precision[], length double precision, '
        'PRIMARY KEY (road_id, from_at, n)');
    INSERT INTO chain
    SELECT DISTINCT ON (w.road_id, gone) w.road_id, t.fraction, u.fraction, u.n,
        coalesce(2 * ST_Length(w.geom), 'infinity'), t.n, ARRAY[t.n], '{0}', 0
    FROM was_link w
    LEFT JOIN (
        SELECT o.road_id, range_agg(numrange(least(o.p_at, o.q_at), greatest(o.p_at, o.q_at))) AS stretches
        FROM pair o WHERE o.road_id IS NOT NULL GROUP BY o.road_id) kept ON kept.road_id = w.road_id
    CROSS JOIN unnest(nummultirange(numrange(w.lo, w.hi)) - coalesce(kept.stretches, '{}')) AS gone
    JOIN core.position t ON t.road_id = w.road_id AND t.fraction = CASE WHEN w.forward THEN lower(gone)
        ELSE upper(gone) END
    JOIN core.position u ON u.road_id = w.road_id AND u.fraction = CASE WHEN w.forward THEN upper(gone)
        ELSE lower(gone) END
    WHERE t.n <> u.n
    ORDER BY w.road_id, gone, w.forward DESC
    ON CONFLICT DO NOTHING;
    FOR hops IN 1 .. 50 LOOP
        INSERT INTO chain AS best
        SELECT DISTINCT ON (c.road_id, c.from_at, l.b) c.road_id, c.from_at, c.to_at, c.goal, c.reach, l.b,
            c.nodes || l.b, c.along || (c.length + l.length), c.length + l.length
        FROM chain c JOIN loose l ON l.a = c.n
        WHERE cardinality(c.nodes) = hops AND c.n <> c.goal AND (l.onward OR l.b = c.goal) AND l.b <> ALL (c.nodes)
            AND (hops <= 2 OR c.length + l.length <= c.reach)
        ORDER BY c.road_id, c.from_at, l.b, c.length + l.length, c.nodes
        ON CONFLICT ON CONSTRAINT chain_pkey DO UPDATE SET nodes = excluded.nodes, along = excluded.along,
            length = excluded.length
            WHERE excluded.length < best.length;
        EXIT WHEN NOT FOUND;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.trace_chains IS
    'For each link that the file lacks, finds the shortest run of new links and nodes between its ends.';

CREATE FUNCTION core.match_new_splits(year integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    found_chain record;
    last integer;
    fractions numeric[];
BEGIN
    PERFORM core.trace_chains(year);
    FOR found_chain IN SELECT * FROM chain WHERE n = goal AND cardinality(nodes) > 2 ORDER BY length / reach, nodes LOOP
        last := cardinality(found_chain.nodes);
        CONTINUE WHEN found_chain.nodes[2:last - 1] && core.road_nodes(found_chain.road_id) OR EXISTS (
            SELECT FROM unnest(found_chain.nodes[:last - 1], found_chain.nodes[2:]) AS hop (a, b)
            JOIN pair ON (pair.p, pair.q, pair.twin) = (least(hop.a, hop.b), greatest(hop.a, hop.b), 0)
            WHERE pair.road_id IS NOT NULL);
        fractions := ARRAY[found_chain.from_at];
        FOR i IN 2 .. last - 1 LOOP
            fractions[i] := core.free_fraction(found_chain.road_id, found_chain.from_at
                + (found_chain.to_at - found_chain.from_at) * (found_chain.along[i] / found_chain.length)::numeric);
            INSERT INTO store.split (road_id, n, fraction, made_node)
            VALUES (found_chain.road_id, found_chain.nodes[i], fractions[i], true);
        END LOOP;
        fractions[last] := found_chain.to_at;
        UPDATE pair SET road_id = found_chain.road_id,
            p_at = CASE WHEN hop.a < hop.b THEN hop.a_at ELSE hop.b_at END, q_at = CASE WHEN hop.a < hop.b THEN hop.b_at
                ELSE hop.a_at END
        FROM unnest(found_chain.nodes[:last - 1], found_chain.nodes[2:], fractions[:last - 1], fractions[2:]) AS hop (a,
            b, a_at, b_at)
        WHERE (pair.p, pair.q, pair.twin) = (least(hop.a, hop.b), greatest(hop.a, hop.b), 0);
    END LOOP;
END $$;
COMMENT ON FUNCTION core.match_new_splits IS 'Reads A-B becoming A-M-B as a split of A-B.';

CREATE FUNCTION core.match_roads(year integer) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    PERFORM core.scratch('pair',
        'p integer, q integer, twin integer, road_id integer, p_at numeric DEFAULT 0, q_at numeric DEFAULT 1');
    INSERT INTO pair (p, q, twin)
    SELECT DISTINCT least(s.a, s.b), greatest(s.a, s.b), s.twin FROM stage_link s WHERE s.year = year AND NOT s.retired;
    ANALYZE pair;
    IF EXISTS (SELECT FROM store.road r WHERE r.layer = 'highway') THEN
        PERFORM core.match_known_stretches();
        PERFORM core.match_new_splits(year);
        UPDATE pair SET road_id = unused.id
        FROM (SELECT s.p, s.q, s.twin, row_number() OVER (PARTITION BY s.p, s.q ORDER BY s.twin) AS turn FROM pair s
            WHERE s.road_id IS NULL) waiting
        JOIN (
            SELECT r.id, r.a, r.b, row_number() OVER (PARTITION BY r.a, r.b ORDER BY r.parallel) AS turn
            FROM store.road r WHERE r.layer = 'highway' AND NOT EXISTS (SELECT FROM pair o WHERE o.road_id = r.id)
        ) unused ON (unused.a, unused.b, unused.turn) = (waiting.p, waiting.q, waiting.turn)
        WHERE (pair.p, pair.q, pair.twin) = (waiting.p, waiting.q, waiting.twin);
    END IF;

    WITH made AS (
        UPDATE pair SET road_id = nextval('store.position_id') WHERE pair.road_id IS NULL RETURNING pair.*
    )
    INSERT INTO store.road (id, a, b, layer, parallel)
    SELECT m.road_id, m.p, m.q, 'highway', coalesce(taken.parallel, -1) + row_number() OVER (PARTITION BY m.p, m.q
        ORDER BY m.twin)
    FROM made m
    LEFT JOIN (SELECT r.a, r.b, max(r.parallel) AS parallel FROM store.road r WHERE r.layer = 'highway'
        GROUP BY r.a, r.b) taken
        ON (taken.a, taken.b) = (m.p, m.q);
    ANALYZE pair;
END $$;
COMMENT ON FUNCTION core.match_roads IS 'Fills table pair, making the roads and splits that a staged year needs.';
