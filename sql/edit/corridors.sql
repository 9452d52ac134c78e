-- A corridor is a list of nodes with a link from each to the next.

CREATE FUNCTION core.street_column(needed boolean DEFAULT true) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce(lower(core.profile('links', 'street') #>> '{}'),
        (SELECT a.name FROM store.attribute a,
            array_position('{street,streetname,street_name,st_name,name,rte_name,routename}', a.name) AS choice
            WHERE a.kind = 'link' AND a.type = 'text' AND choice > 0 ORDER BY choice LIMIT 1),
        CASE WHEN needed THEN core.refuse('These links have no street names.',
            'Name the corridor by its end nodes, or set links.street in the profile to the column that has them.') END)
$$;
COMMENT ON FUNCTION core.street_column IS 'The link column that holds street names.';

CREATE FUNCTION core.shortest_path(sources integer[], targets integer[], street text, ftypes integer[])
RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    rule core.path_rule := core.path_rule(net.year(), net.scenario());
BEGIN
    rule.barred := rule.barred - (SELECT range_agg(int8range(n, n, '[]')) FROM unnest(sources || targets) n);
    IF street IS NOT NULL THEN
        rule.street_column := core.street_column();
        rule.street := lower(btrim(street));
    END IF;
    IF ftypes IS NOT NULL THEN
        rule.allowed := core.is_one_of('ftype', to_jsonb(ftypes));
    END IF;
    RETURN core.search(rule, sources, targets);
END $$;
COMMENT ON FUNCTION core.shortest_path IS
    'The shortest path by distance in the checked-out network, through no centroid. Null if there is none.';

CREATE FUNCTION net.corridor(a integer, b integer, via integer[] DEFAULT NULL, street text DEFAULT NULL,
    ftypes integer[] DEFAULT NULL)
RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    stops integer[] := a || coalesce(via, '{}') || b;
    leg integer[];
    result integer[] := ARRAY[a];
BEGIN
    FOR i IN 2 .. cardinality(stops) LOOP
        PERFORM core.find_node(stops[i - 1], net.year(), net.scenario()),
            core.find_node(stops[i], net.year(), net.scenario());
        -- A link between the two is meant, even where a way round is coded as shorter.
        leg := ARRAY(SELECT l.b FROM core.stretch_in_view(stops[i - 1], stops[i], net.year(), net.scenario()) s,
            core.pieces(s, net.year(), net.scenario()) l WHERE s.road_id IS NOT NULL AND street IS NULL
                AND ftypes IS NULL);
        IF leg[cardinality(leg)] IS DISTINCT FROM stops[i] THEN
            leg := (core.shortest_path(stops[i - 1:i - 1], stops[i:i], street, ftypes))[2:];
        END IF;
        IF leg IS NULL THEN
            PERFORM core.refuse(format('No path runs from node %s to node %s%s in %s.', stops[i - 1], stops[i],
                ' on ' || street,
                core.network_name(net.year(), net.scenario())), 
                'Check the nodes and their order: the links may be one-way.'
                    || coalesce(' Check the spelling of "' || street || '" too.', ''));
        END IF;
        result := result || leg;
    END LOOP;
    RETURN result;
END $$;
COMMENT ON FUNCTION net.corridor(integer, integer, integer[], text, integer[]) IS
    'The nodes of the shortest path from A to B, by way of these nodes, on one street or on these facility types.';

CREATE FUNCTION core.junctions(street text, cross_street text) RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    name_column text := core.street_column();
    result integer[] := ARRAY(
        SELECT ends.n FROM core.links(net.year(), net.scenario()) l, LATERAL (VALUES (l.a), (l.b)) AS ends (n)
        WHERE lower(btrim(l.vals ->> name_column)) IN (lower(btrim(street)), lower(btrim(cross_street)))
        GROUP BY ends.n HAVING count(DISTINCT lower(btrim(l.vals ->> name_column))) = 2);
BEGIN
    IF result = '{}' THEN
        PERFORM core.refuse(format('"%s" does not meet "%s" in %s.', street, cross_street,
            core.network_name(net.year(), net.scenario())),
            format('Check the spellings in the column %s, or name the corridor by its end nodes.', name_column));
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.junctions IS 'The nodes at which two streets meet.';

CREATE FUNCTION net.street_corridor(street text, from_street text, to_street text) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    result integer[] := core.shortest_path(core.junctions(street, from_street), core.junctions(street, to_street),
        street, NULL);
BEGIN
    IF result IS NULL THEN
        PERFORM core.refuse(format('"%s" does not run unbroken from "%s" to "%s".', street, from_street, to_street),
            'It may be one-way, or have links of another name. Name the corridor by its end nodes.');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION net.street_corridor IS 'The nodes of a street from one cross street to another.';

CREATE FUNCTION core.note_corridor(editor core.editor, nodes integer[], action text, vals jsonb, both_ways boolean,
    mirror boolean)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF coalesce(cardinality(nodes), 0) < 2 THEN
        PERFORM core.refuse('A corridor needs at least two nodes.', 'Give its nodes in order, as net.corridor does.');
    ELSIF action = 'set' AND coalesce(vals, '{}') = '{}' THEN
        PERFORM core.refuse('There is nothing to set.', 'Give values such as amlane=3.');
    END IF;
    PERFORM core.note_link(core.find_stretch(w.from_node, w.to_node, editor.year, editor.scenario), action, w.own_vals)
    FROM unnest(nodes[:cardinality(nodes) - 1], nodes[2:]) AS hop (a, b),
        core.ways(hop.a, hop.b, vals, both_ways, mirror) w;
    PERFORM core.store_links(editor);
END $$;
COMMENT ON FUNCTION core.note_corridor IS 'Makes the same edit of every link of a corridor.';

CREATE FUNCTION net.set_corridor(nodes integer[], vals jsonb, both_ways boolean DEFAULT false,
    mirror boolean DEFAULT false)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.note_corridor(core.editor(), nodes, 'set', vals, both_ways, mirror);
END $$;
COMMENT ON FUNCTION net.set_corridor IS 'Sets attributes of every link of a corridor.';

CREATE FUNCTION net.retire_corridor(nodes integer[], both_ways boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.note_corridor(core.editor(), nodes, 'retire', '{}', both_ways, false);
END $$;
COMMENT ON FUNCTION net.retire_corridor IS 'Ends every link of a corridor from the project''s year on.';

CREATE FUNCTION core.beside(place geometry, heading geometry, feet numeric) RETURNS geometry LANGUAGE sql STABLE AS $$
    -- The inner CASE keeps PostgreSQL 18 from casting a projected place while planning.
    SELECT CASE WHEN s.feet_per_unit IS NULL
        THEN ST_SetSRID(ST_Project(CASE WHEN s.feet_per_unit IS NULL THEN place END::geography, feet * 0.3048,
            left_hand)::geometry, s.srid)
        ELSE ST_Translate(place, feet / s.feet_per_unit * sin(left_hand), feet / s.feet_per_unit * cos(left_hand)) END
    FROM store.setting s, coalesce(ST_Azimuth(ST_StartPoint(heading), ST_EndPoint(heading)) - pi() / 2, 0) AS left_hand
$$;
COMMENT ON FUNCTION core.beside IS 'A point so many feet to the left of another, for a traveller with that heading.';

CREATE FUNCTION net.add_parallel(
    nodes integer[], vals jsonb DEFAULT '{}', both_ways boolean DEFAULT false, mirror boolean DEFAULT false,
    offset_feet numeric DEFAULT 40, type text DEFAULT NULL
) RETURNS integer[] LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    links cache.link[] := ARRAY(
        SELECT l FROM unnest(nodes[:cardinality(nodes) - 1], nodes[2:]) WITH ORDINALITY AS hop (a, b, i),
            core.links_between(hop.a, hop.b) l
        ORDER BY hop.i, CASE WHEN l.forward THEN l.lo ELSE -l.lo END);
    link cache.link := links[1];
    places geometry[] := ARRAY[ST_StartPoint(link.geom)];
    result integer[] := nodes[1:1];
BEGIN
    IF links = '{}' OR EXISTS (SELECT FROM unnest(links) l WHERE l.geom IS NULL) THEN
        PERFORM core.refuse('A parallel road needs a corridor of two or more nodes, all with coordinates.',
            'Give its nodes in order, as net.corridor does.');
    END IF;
    -- Two roads may share only one node, so the copy of a single link gets a node halfway.
    IF cardinality(links) = 1 THEN
        FOR half IN 1 .. 2 LOOP
            links[half].geom := ST_LineSubstring(link.geom, (half - 1) / 2.0, half / 2.0);
            links[half].vals := core.share_out(link.vals, 0, 2, half - 1, half, core.profile('links'));
        END LOOP;
    END IF;
    FOR i IN 2 .. cardinality(links) LOOP
        places[i] := core.beside(ST_StartPoint(links[i].geom),
            ST_MakeLine(ST_StartPoint(links[i - 1].geom), ST_EndPoint(links[i].geom)), offset_feet);
        result[i] := core.make_node(editor, core.coordinate(ST_X(places[i])), core.coordinate(ST_Y(places[i])), type,
            NULL);
        PERFORM core.change_node(editor, result[i], 'listed', NULL, NULL, NULL);
    END LOOP;
    places := places || ST_EndPoint(links[cardinality(links)].geom);
    result := result || nodes[cardinality(nodes)];
    PERFORM core.settle(editor.scenario_id);
    PERFORM core.note_new_link(editor, w.from_node, w.to_node, w.own_vals,
        core.between_nodes(links[i].geom, places[i], places[i + 1]))
    FROM generate_series(1, cardinality(links)) AS i,
        core.ways(result[i], result[i + 1], core.copyable(links[i].vals) || core.typed('link', vals), both_ways,
            mirror) w;
    PERFORM core.store_links(editor);
    RETURN result;
END $$;
COMMENT ON FUNCTION net.add_parallel IS
    'Copies a corridor on to new nodes between the same two ends, with vals over its own values, '
    'and returns the new corridor.';
