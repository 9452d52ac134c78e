-- The crosswalk says which line each route of a feed is. It belongs to the feed's name, and so outlasts its versions.

CREATE VIEW net.gtfs_crosswalk AS
SELECT feed, route_id, route, direction_id, variant, name AS line, basis, overlap
FROM store.gtfs_tie ORDER BY feed, route_id COLLATE "C", direction_id, variant;
COMMENT ON VIEW net.gtfs_crosswalk IS 'Which line each route, direction and variant is. net.tie_route changes it.';

CREATE FUNCTION core.route_label(route store.gtfs_route) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(route.route_short_name, route.route_long_name, route.route_id)
$$;
COMMENT ON FUNCTION core.route_label IS 'What riders call a route.';

CREATE FUNCTION net.tie_route(feed text, route text, line text, direction integer DEFAULT NULL,
    variant integer DEFAULT 1)
RETURNS SETOF net.gtfs_crosswalk LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    chosen core.gtfs_feed;
    routes store.gtfs_route[];
    directions smallint[];
    way smallint;
    longest integer := coalesce(core.profile('gtfs', 'name_length')::integer, 12);
BEGIN
    PERFORM core.take_turn();
    chosen := core.find_feed(feed);
    routes := ARRAY(SELECT r FROM store.gtfs_route r WHERE r.feed_id = chosen.id AND (r.route_id = route
        OR lower(core.route_label(r)) = lower(route)
            AND NOT EXISTS (SELECT FROM store.gtfs_route o WHERE (o.feed_id, o.route_id) = (chosen.id, route))));
    IF cardinality(routes) <> 1 THEN
        PERFORM core.refuse(format('Feed "%s" has %s "%s".', chosen.name,
            CASE WHEN routes = '{}' THEN 'no route' ELSE 'several routes named' END, route),
            'Give a route_id, as "netdb gtfs service" lists them.');
    ELSIF line !~ '^[^[:cntrl:]]+$' OR line <> btrim(line) THEN
        PERFORM core.refuse(format('A line cannot be named "%s".', line), 'Give a name with no blanks at its ends.');
    ELSIF (length(line) > longest OR line ~ '[,;"'']') AND NOT EXISTS (SELECT FROM cache.line l WHERE l.name = line)
    THEN
        PERFORM core.refuse(format('There is no line "%s", and Cube cannot take that name for a new one.', line),
            format('Give a name of at most %s characters, with no comma, semicolon or quote.', longest));
    END IF;
    directions := ARRAY(SELECT DISTINCT p.direction_id FROM store.gtfs_pattern p
        WHERE (p.feed_id, p.route_id) = (chosen.id, (routes[1]).route_id)
            AND (direction IS NULL OR p.direction_id = direction) ORDER BY 1);
    IF directions = '{}' THEN
        PERFORM core.refuse(format('Route "%s" has no trips%s.', route, ' in direction ' || direction),
            '"netdb gtfs service" lists its directions.');
    ELSIF cardinality(directions) > 1 AND line IS NOT NULL
        AND NOT EXISTS (SELECT FROM cache.line l WHERE l.name = line AND l.vals @> '{"oneway": false}')
    THEN
        PERFORM core.refuse(format('Route "%s" has two directions, and "%s" is no two-way line.', route, line),
            'Tie each to a line of its own, with --direction.');
    END IF;
    FOREACH way IN ARRAY directions LOOP
        UPDATE store.gtfs_tie t SET name = line, basis = 'coder', overlap = NULL
        WHERE (t.feed, t.route_id) = (chosen.name, (routes[1]).route_id) AND t.direction_id IS NOT DISTINCT FROM way
            AND t.variant = coalesce(variant, t.variant);
        CONTINUE WHEN FOUND;
        IF variant <> 1 THEN
            PERFORM core.refuse(format('Route "%s" has no variant %s in the crosswalk.', route, variant),
                'Variants are numbered when the feed is first coded. "netdb gtfs crosswalk" lists them.');
        END IF;
        INSERT INTO store.gtfs_tie (feed, route_id, route, direction_id, variant, name, basis)
        VALUES (chosen.name, (routes[1]).route_id, core.route_label(routes[1]), way, 1, line, 'coder');
    END LOOP;
    IF EXISTS (SELECT FROM store.gtfs_tie t WHERE t.name = line AND t.feed <> chosen.name AND t.basis <> 'proposed'
        AND t.feed IN (SELECT f.name FROM core.gtfs_feed f))
    THEN
        PERFORM core.refuse(format('Line "%s" is tied to a route of another feed.', line),
            'Tie that route to another line first, or skip it.');
    END IF;
    RETURN QUERY SELECT * FROM net.gtfs_crosswalk c WHERE (c.feed, c.route_id) = (chosen.name, (routes[1]).route_id);
END $$;
COMMENT ON FUNCTION net.tie_route IS
    'Says which line a route is: one that is there, or a name for a new one. With a null line, the route is not coded. '
    'A null variant means all. It takes effect when the feed is next coded.';

CREATE FUNCTION core.store_ties(feed text, ties jsonb) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.take_turn();
    UPDATE store.gtfs_tie t SET (route_id, route, direction_id, variant, name, basis, overlap, stops)
        = (g.route_id, g.route, g.direction_id, g.variant, g.name, g.basis, g.overlap, g.stops)
    FROM jsonb_populate_recordset(NULL::store.gtfs_tie, ties -> 'rows') g WHERE t.id = g.id
        AND t.feed = store_ties.feed;
    INSERT INTO store.gtfs_tie (feed, route_id, route, direction_id, variant, name, basis, overlap, stops)
    SELECT store_ties.feed, g.route_id, g.route, g.direction_id, g.variant, g.name, g.basis, g.overlap, g.stops
    FROM jsonb_populate_recordset(NULL::store.gtfs_tie, ties -> 'rows') g WHERE g.id IS NULL;
END $$;
COMMENT ON FUNCTION core.store_ties IS 'Stores the crosswalk as a coding of the feed left it.';

CREATE FUNCTION core.other_feeds_ties(feed text)
RETURNS TABLE (feed text, route text, name text, stops text[], opens_later boolean) LANGUAGE sql STABLE AS $$
    SELECT t.feed, t.route, t.name, t.stops, EXISTS (
        SELECT FROM store.line l
        JOIN store.line_change c ON c.line_id = l.id AND c.action = 'add' AND c.ended_by IS NULL
        JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (c.phase_id, editor.scenario_id)
        WHERE l.name = t.name AND s.year > editor.year)
    FROM store.gtfs_tie t, core.editor_of(core.checked_out()) editor
    WHERE t.feed <> $1 AND t.name IS NOT NULL AND t.basis <> 'proposed'
        AND t.feed IN (SELECT f.name FROM core.gtfs_feed f)
    ORDER BY t.id
$$;
COMMENT ON FUNCTION core.other_feeds_ties IS 'The lines that belong to every feed but this one.';
