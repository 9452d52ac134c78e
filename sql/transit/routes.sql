-- Edits of a line's route. Each stores the section that the coder named, so that it outlives changes to the rest.

CREATE FUNCTION core.reroute(editor core.editor, pattern core.pattern, i integer, j integer, via integer[],
    all_stops boolean, avoid integer[])
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    old core.route := pattern.route;
    way integer[] := core.find_way(editor, pattern, old.nodes[i] || via || old.nodes[j], all_stops, avoid);
    last integer := cardinality(way);
BEGIN
    IF i = j AND last = 1 THEN
        PERFORM core.refuse(format('A loop from node %s needs another node to go to.', abs(way[1])),
            'Name one between its two ends.');
    ELSIF i = j THEN  -- a new loop
        PERFORM core.store_run(editor, pattern, i, i + 1, core.route(way[2:], NULL));
    ELSIF last = 1 THEN  -- a loop is cut out, and its two visits become one
        PERFORM core.store_run(editor, pattern, i, j + 1, core.route('{}'::integer[], '{}'));
        IF old.nodes[j] > old.nodes[i] THEN
            PERFORM core.store_stop(editor, pattern, i, true, '{}');
        END IF;
    ELSE
        PERFORM core.store_run(editor, pattern, i, j,
            core.keeping_stops(way[2:last - 1], core.part(old, i + 1, j - 1), via));
    END IF;
END $$;
COMMENT ON FUNCTION core.reroute IS 'Sends a pattern from one position to another by way of these nodes.';

CREATE FUNCTION net.reroute_line(
    name text, from_node text, to_node text, via integer[] DEFAULT NULL, periods text[] DEFAULT NULL,
    all_stops boolean DEFAULT false, avoid integer[] DEFAULT NULL, scale_runtime boolean DEFAULT false
) RETURNS SETOF core.route_report LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    lines cache.line[] := core.find_line(name, periods, editor.year, editor.scenario);
    apart int4range := int4range(CASE WHEN via <> '{}' THEN 0 ELSE 1 END, NULL);
    pattern core.pattern;
    run integer[];
    between_ends integer[];
BEGIN
    FOR pattern IN SELECT * FROM core.patterns_through(lines, ARRAY[from_node, to_node], periods <> '{}') LOOP
        between_ends := coalesce(via, '{}');
        run := core.find_run(pattern, from_node, to_node, apart);
        IF run IS NULL AND pattern.two_way THEN
            between_ends := core.backwards(between_ends);
            run := core.find_run(pattern, to_node, from_node, apart);
        END IF;
        IF run IS NULL THEN
            PERFORM core.refuse(format('Line %s does not run from node %s to node %s.', core.pattern_name(pattern),
                from_node, to_node),
                'Give the two in the order in which it passes them. If that differs by period, give the period.');
        END IF;
        PERFORM core.reroute(editor, pattern, run[1], run[2], between_ends, all_stops, avoid);
    END LOOP;
    PERFORM core.warn_of_later_periods(editor, lines, periods);
    RETURN QUERY SELECT * FROM core.end_route_edit(editor, lines, scale_runtime);
END $$;
COMMENT ON FUNCTION net.reroute_line IS
    'Sends a line between two of its nodes by the shortest path through via. '
    '''20002@2'' is the second visit to a node. '
    'Avoid is a flat list of A, B pairs.';

CREATE FUNCTION net.extend_line(
    name text, nodes integer[], at_start boolean DEFAULT false, periods text[] DEFAULT NULL,
    all_stops boolean DEFAULT false, scale_runtime boolean DEFAULT false
) RETURNS SETOF core.route_report LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    lines cache.line[] := core.find_line(name, periods, editor.year, editor.scenario);
    pattern core.pattern;
    old integer[];
    way integer[];
    ends_there text[];
    extended boolean := false;
BEGIN
    FOR pattern IN SELECT * FROM core.patterns(lines) LOOP
        old := (pattern.route).nodes;
        way := core.find_way(editor, pattern, CASE WHEN at_start THEN nodes || old[1]
            ELSE old[cardinality(old)] || nodes END, all_stops);
        IF cardinality(way) = 1 THEN
            ends_there := ends_there || format('Line %s already %s at node %s.', core.pattern_name(pattern),
                CASE WHEN at_start THEN 'starts' ELSE 'ends' END, abs(way[1]));
            CONTINUE;
        ELSIF at_start THEN
            PERFORM core.store_run(editor, pattern, 0, 1, core.route(way[:cardinality(way) - 1], NULL));
        ELSE
            PERFORM core.store_run(editor, pattern, cardinality(old), cardinality(old) + 1, core.route(way[2:], NULL));
        END IF;
        extended := true;
    END LOOP;
    IF NOT extended THEN
        PERFORM core.refuse(array_to_string(ends_there, ' '), 'Give the nodes that it is to go on to.');
    ELSIF ends_there IS NOT NULL THEN
        RAISE WARNING '%', array_to_string(ends_there, ' ');
    END IF;
    PERFORM core.warn_of_later_periods(editor, lines, periods);
    RETURN QUERY SELECT * FROM core.end_route_edit(editor, lines, scale_runtime);
END $$;
COMMENT ON FUNCTION net.extend_line IS
    'Runs a line on from its last node through these; or from these, in running order, to its first.';

CREATE FUNCTION net.shorten_line(
    name text, first_node text DEFAULT NULL, last_node text DEFAULT NULL, periods text[] DEFAULT NULL,
        scale_runtime boolean DEFAULT false
) RETURNS SETOF core.route_report LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    lines cache.line[] := core.find_line(name, periods, editor.year, editor.scenario);
    nothing core.route := core.route('{}'::integer[], '{}');
    pattern core.pattern;
    run integer[];
BEGIN
    IF first_node IS NULL AND last_node IS NULL THEN
        PERFORM core.refuse(format('Line "%s" needs a new first or last node.', name), 'Give either, or both.');
    END IF;
    FOR pattern IN SELECT * FROM core.patterns_through(lines, array_remove(ARRAY[first_node, last_node], NULL),
        periods <> '{}') LOOP
        run := core.find_run(pattern, first_node, last_node, '[1,)');
        IF run IS NULL THEN
            PERFORM core.refuse(format('Nothing of line %s lies from %s to %s.', core.pattern_name(pattern),
                coalesce('node ' || first_node, 'its start'), coalesce('node ' || last_node, 'its end')),
                'Give its new first and last nodes, in the order in which it passes them.');
        END IF;
        PERFORM core.store_stop(editor, pattern, i, true, '{}')
        FROM unnest(run, ARRAY[first_node, last_node]) AS ends (i, named)
        WHERE named IS NOT NULL AND (pattern.route).nodes[i] < 0;
        IF last_node IS NOT NULL THEN
            PERFORM core.store_run(editor, pattern, run[2], cardinality((pattern.route).nodes) + 1, nothing);
        END IF;
        IF first_node IS NOT NULL THEN
            PERFORM core.store_run(editor, pattern, 0, run[1], nothing);
        END IF;
    END LOOP;
    PERFORM core.warn_of_later_periods(editor, lines, periods);
    RETURN QUERY SELECT * FROM core.end_route_edit(editor, lines, scale_runtime);
END $$;
COMMENT ON FUNCTION net.shorten_line IS 'Cuts a line back to a new first or last node, which becomes a stop.';

CREATE FUNCTION net.set_stops(name text, nodes text[], stop boolean DEFAULT true, keywords jsonb DEFAULT '{}',
    periods text[] DEFAULT NULL)
RETURNS SETOF core.route_report LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    lines cache.line[] := core.find_line(name, periods, editor.year, editor.scenario);
    changes jsonb := core.keyword_changes(name, keywords);
    pattern core.pattern;
BEGIN
    IF coalesce(nodes, '{}') = '{}' OR stop IS NULL AND changes = '{}' THEN
        PERFORM core.refuse('There is nothing to set.',
            'Give nodes of the line, and keywords such as NNTIME=2.5 or whether it stops there.');
    END IF;
    FOR pattern IN SELECT * FROM core.patterns_through(lines, nodes, periods <> '{}') LOOP
        PERFORM core.store_stop(editor, pattern, (core.find_run(pattern, place, place, '[0,0]'))[1], stop, changes)
            FROM unnest(nodes) AS place;
    END LOOP;
    PERFORM core.warn_of_later_periods(editor, lines, periods);
    RETURN QUERY SELECT * FROM core.end_route_edit(editor, lines, false);
END $$;
COMMENT ON FUNCTION net.set_stops IS
    'Makes a line stop at these of its nodes, or pass them, or with null leaves that; and sets keywords on them.';
