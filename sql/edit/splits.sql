-- A split is a position along a road. It cuts both directions, and lines that pass gain its node.

CREATE FUNCTION core.check_may_cross(road integer, n integer) RETURNS void LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    shared integer := (
        SELECT min(p.n) FROM core.position p
        WHERE p.road_id = road AND (p.split_id IS NULL OR core.is_in_use(p.n))
            AND (p.n = n OR EXISTS (SELECT FROM core.stretches(p.n, n))));
BEGIN
    IF shared IS NOT NULL THEN
        PERFORM core.refuse(format('Node %s is on this road already, or has a link to its node %s in some year.', n,
            shared),
            'Two roads may share only one node. Leave the number out, and the split gets a node of its own.');
    END IF;
END $$;
COMMENT ON FUNCTION core.check_may_cross IS 'Refuses to put a node on a road if A and B would then name two stretches.';

CREATE FUNCTION net.split_link(a integer, b integer, fraction numeric DEFAULT 0.5, n integer DEFAULT NULL,
    type text DEFAULT NULL)
RETURNS integer LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    stretch core.stretch := core.find_stretch(a, b, editor.year, editor.scenario);
    at numeric;
    piece cache.link;
    place geometry;
    away numeric;
    made store.split;
BEGIN
    IF (fraction > 0 AND fraction < 1) IS NOT TRUE THEN
        PERFORM core.refuse(format('Link %s-%s cannot be split at %s.', a, b, coalesce(fraction::text, 'null')),
            'Give the share of its length from A, above 0 and below 1, such as 0.4.');
    END IF;
    at := stretch.lo + (stretch.hi - stretch.lo) * CASE WHEN stretch.forward THEN fraction ELSE 1 - fraction END;
    SELECT * INTO piece FROM core.pieces(stretch, editor.year, editor.scenario) l WHERE at BETWEEN l.lo AND l.hi;
    IF NOT FOUND THEN
        PERFORM core.refuse(format('Link %s-%s is retired at %s of its length.', a, b, fraction),
            'Split a piece that is open.');
    ELSIF least(at - stretch.lo, stretch.hi - at) < 1e-8 THEN
        PERFORM core.refuse(format('%s of link %s-%s is too near its end to split.', fraction, a, b),
            'Use the node that is there.');
    END IF;

    -- The same position is the same node, whichever project comes first.
    SELECT * INTO made FROM store.split t
    WHERE t.road_id = stretch.road_id AND abs(t.fraction - at) < 1e-9 AND (n IS NULL OR t.n = n)
        AND (EXISTS (SELECT FROM store.split_hold h WHERE h.split_id = t.id AND h.ended_by IS NULL) OR t.made_node
            AND NOT core.is_in_use(t.n))
    ORDER BY t.id LIMIT 1;
    IF NOT FOUND THEN
        made.made_node := n IS NULL OR NOT core.is_in_use(n);
        place := ST_LineInterpolatePoint(piece.geom, CASE WHEN piece.forward THEN at - piece.lo
            ELSE piece.hi - at END / (piece.hi - piece.lo));
        IF NOT made.made_node THEN
            away := core.feet(ST_MakeLine(place, (core.find_node(n, editor.year, editor.scenario)).geom));
            PERFORM core.check_may_cross(stretch.road_id, n);
            IF away > greatest(10 * core.profile('links', 'snap_feet')::numeric, core.feet(piece.geom) / 4) THEN
                PERFORM core.refuse(format('Node %s is %s feet from that place on link %s-%s.', n, round(away), a, b),
                    'Name a node where another road crosses, and give its position with --at. '
                    'For a new node, leave the number out.');
            END IF;
        ELSIF piece.geom IS NULL THEN
            PERFORM core.refuse(format('Link %s-%s has a node with no coordinates, so a new node has no place.', a, b),
                'Import the nodes, or place them with "netdb node move".');
        ELSE
            n := core.make_node(editor, core.coordinate(ST_X(place)), core.coordinate(ST_Y(place)), type, n,
                coalesce(core.jurisdiction_at(place), (piece.vals -> 'jur')::integer));
        END IF;
        IF n = ANY (core.road_nodes(stretch.road_id)) THEN
            PERFORM core.refuse(format('Node %s was at another place on this road.', n),
                'Leave the number out, and netdb draws a free one.');
        END IF;
        INSERT INTO store.split (road_id, n, fraction, made_node)
        VALUES (stretch.road_id, n, core.free_fraction(stretch.road_id, at), made.made_node) RETURNING * INTO made;
    END IF;
    INSERT INTO store.split_hold (edit_id, phase_id, split_id)
    SELECT core.edit_id(), editor.phase_id, t.id FROM store.split t
    WHERE t.id = made.id
        OR t.n = made.n AND t.made_node AND EXISTS (SELECT FROM store.split_hold h
            WHERE h.split_id = t.id AND h.ended_by IS NULL);
    PERFORM core.settle(editor.scenario_id);
    RETURN made.n;
END $$;
COMMENT ON FUNCTION net.split_link IS
    'Cuts a link, in both directions, at a share of its length from A, and returns the node there. '
    'Give n for a number of your own, or for a node where another road crosses.';

CREATE FUNCTION net.split_link(a integer, b integer, fraction double precision, n integer DEFAULT NULL,
    type text DEFAULT NULL)
RETURNS integer LANGUAGE plpgsql AS $$
BEGIN
    RETURN net.split_link(a, b, fraction::numeric, n, type);
END $$;
COMMENT ON FUNCTION net.split_link(integer, integer, double precision, integer, text) IS
    'The same, for a fraction such as ST_LineLocatePoint gives.';
