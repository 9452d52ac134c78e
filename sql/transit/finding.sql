-- Finds the lines, and the places on a line, that a request names.

CREATE FUNCTION core.find_periods(periods text[]) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT array_agg(p.name ORDER BY p.number) FROM net.period p
    WHERE p.name IN (SELECT net.find_period(given) FROM unnest(periods) AS given)
$$;
COMMENT ON FUNCTION core.find_periods IS 'These periods by their own names, in order. Null for none.';

CREATE FUNCTION core.period_number(period text) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT p.number FROM net.period p WHERE p.name = period
$$;
COMMENT ON FUNCTION core.period_number IS 'A period''s place in the profile.';

CREATE FUNCTION core.runs(line cache.line) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT line.vals -> 'headway' IS DISTINCT FROM '0'
$$;
COMMENT ON FUNCTION core.runs IS 'Whether a line has service in its period.';

CREATE FUNCTION core.matching_lines(pattern text, modes integer[], year integer, scenario text) RETURNS SETOF cache.line
LANGUAGE plpgsql STABLE AS $$
DECLARE
    wildcards text := translate(regexp_replace(pattern, '[%_\\]', '\\\&', 'g'), '*?', '%_');
BEGIN
    -- A name may itself have a star in it.
    IF pattern !~ '[*?]' OR EXISTS (SELECT FROM core.lines(year, scenario) l WHERE l.name = pattern) THEN
        RETURN QUERY SELECT * FROM core.lines(year, scenario) l
            WHERE l.name = pattern AND (modes IS NULL OR (l.vals -> 'mode')::integer = ANY (modes));
    ELSE
        RETURN QUERY SELECT * FROM core.lines(year, scenario) l
            WHERE l.name ILIKE wildcards AND (modes IS NULL OR (l.vals -> 'mode')::integer = ANY (modes));
    END IF;
END $$;
COMMENT ON FUNCTION core.matching_lines IS
    'The line of that name, or those that fit a pattern with * and ?, in every period.';

CREATE FUNCTION core.find_lines(pattern text, periods text[], modes integer[], year integer, scenario text)
RETURNS cache.line[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    lines cache.line[] := ARRAY(SELECT l FROM core.matching_lines(pattern, modes, year, scenario) l
        ORDER BY l.name, core.period_number(l.period));
    absent text[];
BEGIN
    IF lines = '{}' THEN
        PERFORM core.refuse(
            format('There is no line "%s"%s in %s.', pattern, ' of mode ' || array_to_string(modes, ' or '),
                core.network_name(year, scenario)),
            coalesce((SELECT format('Did you mean "%s"?', l.name) FROM core.lines(year, scenario) l
                WHERE lower(l.name) = lower(pattern) AND l.name <> pattern LIMIT 1),
                'Check the name and the year with "netdb line list".'));
    END IF;
    periods := core.find_periods(periods);
    absent := ARRAY(SELECT p FROM unnest(periods) AS p WHERE p NOT IN (SELECT l.period FROM unnest(lines) l));
    IF absent <> '{}' THEN
        PERFORM core.refuse(format('Line "%s" does not run in period %s of %s.', pattern, core.listing(absent),
            core.network_name(year, scenario)),
            'Choose another period, or start the service by setting its headway there.');
    END IF;
    RETURN ARRAY(SELECT l FROM unnest(lines) l WHERE periods IS NULL OR l.period = ANY (periods));
END $$;
COMMENT ON FUNCTION core.find_lines IS
    'As core.matching_lines, in these periods or all, and refuses where there are none.';

CREATE FUNCTION core.find_line(name text, periods text[], year integer, scenario text) RETURNS cache.line[]
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    lines cache.line[] := core.find_lines(name, periods, NULL, year, scenario);
BEGIN
    IF (lines[1]).name <> name THEN
        PERFORM core.refuse(format('"%s" is a pattern, and this is for one line.', name),
            format('Give its name: %s.',
                core.listing(ARRAY(SELECT DISTINCT l.name FROM unnest(lines) l ORDER BY 1), 10)));
    END IF;
    RETURN lines;
END $$;
COMMENT ON FUNCTION core.find_line IS 'One line, in these periods or all.';

CREATE TYPE core.pattern AS (name text, ids integer[], periods text[], running text[], route core.route,
    two_way boolean, mode integer, detoured boolean);
COMMENT ON TYPE core.pattern IS
    'The periods in which a line has one and the same route. It has service in those that are running.';

CREATE FUNCTION core.patterns(lines cache.line[]) RETURNS SETOF core.pattern LANGUAGE sql STABLE AS $$
    SELECT l.name, array_agg(l.id ORDER BY turn), array_agg(l.period ORDER BY turn),
        coalesce(array_agg(l.period ORDER BY turn) FILTER (WHERE core.runs(l)), '{}'),
        (l.nodes, l.node_keywords)::core.route, l.vals @> '{"oneway": false}', (l.vals -> 'mode')::integer,
            bool_or(l.swaps IS NOT NULL)
    FROM unnest(lines) l, core.period_number(l.period) AS turn
    GROUP BY 1, 5, 6, 7 ORDER BY l.name COLLATE "C", min(turn)
$$;
COMMENT ON FUNCTION core.patterns IS 'Groups lines'' periods by route.';

CREATE FUNCTION core.pattern_name(pattern core.pattern) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT format('"%s" (%s)', pattern.name,
        array_to_string(coalesce(nullif(pattern.running, '{}'), pattern.periods), ', '))
$$;
COMMENT ON FUNCTION core.pattern_name IS 'A line with its periods, for a message.';

CREATE FUNCTION core.visits(nodes integer[], place text) RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    parts integer[] := regexp_match(place, '^\s*([0-9]{1,9})(?:@([1-9][0-9]{0,3}))?\s*$');
    positions integer[] := array_positions(core.unsigned(nodes), parts[1]);
BEGIN
    IF parts IS NULL THEN
        PERFORM core.refuse(format('"%s" is not a place on a line.', place),
            'Give a node, such as 20002, or 20002@2 for the second visit to it.');
    END IF;
    RETURN CASE WHEN parts[2] IS NULL THEN positions ELSE positions[parts[2]:parts[2]] END;
END $$;
COMMENT ON FUNCTION core.visits IS
    'The positions in a pattern that a place can mean: 20002, or 20002@2 for the second visit.';

CREATE FUNCTION core.visit_number(nodes integer[], i integer) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT cardinality(array_positions(core.unsigned(nodes[:i]), abs(nodes[i])))
$$;
COMMENT ON FUNCTION core.visit_number IS 'Which visit to its node a position is.';

CREATE FUNCTION core.patterns_through(lines cache.line[], places text[], every_period boolean)
RETURNS SETOF core.pattern
LANGUAGE plpgsql STABLE AS $$
DECLARE
    pattern core.pattern;
    absent text[];
    faults text[];
    any_fits boolean := false;
BEGIN
    FOR pattern IN SELECT * FROM core.patterns(lines) LOOP
        absent := ARRAY(SELECT DISTINCT place FROM unnest(places) AS place
            WHERE core.visits((pattern.route).nodes, place) = '{}' ORDER BY 1);
        IF absent = '{}' THEN
            any_fits := true;
            RETURN NEXT pattern;
        ELSE
            faults := faults || format('Line %s does not pass node %s.', core.pattern_name(pattern),
                core.listing(absent));
        END IF;
    END LOOP;
    IF faults IS NOT NULL AND (every_period OR NOT any_fits) THEN
        PERFORM core.refuse(array_to_string(faults, ' '),
            '"netdb line show" lists its nodes. To take it to another node, reroute or extend it.');
    ELSIF faults IS NOT NULL THEN
        RAISE WARNING '% It stays as it is there.', array_to_string(faults, ' ');
    END IF;
END $$;
COMMENT ON FUNCTION core.patterns_through IS
    'Those of a line''s patterns that have all these places. The others get a warning, or a refusal.';

CREATE FUNCTION core.find_run(pattern core.pattern, first text, last text, apart int4range) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    nodes integer[] := core.unsigned((pattern.route).nodes);
    starts integer[] := CASE WHEN first IS NULL THEN '{1}' ELSE core.visits(nodes, first) END;
    ends integer[] := CASE WHEN last IS NULL THEN ARRAY[cardinality(nodes)] ELSE core.visits(nodes, last) END;
    runs integer[] := ARRAY(SELECT ARRAY[i, j] FROM unnest(starts) AS i, unnest(ends) AS j WHERE apart @> j - i);
    doubtful integer[];
BEGIN
    IF array_length(runs, 1) > 1 THEN
        doubtful := ARRAY(
            SELECT DISTINCT i FROM (VALUES (runs[:][1:1]), (runs[:][2:2])) AS side (positions),
                unnest(side.positions) AS i
            WHERE i <> ANY (side.positions) ORDER BY i);
        PERFORM core.refuse(
            format('Line %s passes a node more than once, so this could mean %s.', core.pattern_name(pattern), (
                SELECT string_agg(format('%s@%s (after %s, before %s)', nodes[i], core.visit_number(nodes, i),
                    coalesce(nodes[i - 1]::text, 'the start'), coalesce(nodes[i + 1]::text, 'the end')), ' or '
                        ORDER BY i)
                FROM unnest(doubtful) AS i)),
            format('Say which visit, as in %s@%s.', nodes[doubtful[1]], core.visit_number(nodes, doubtful[1])));
    END IF;
    RETURN CASE WHEN runs <> '{}' THEN ARRAY[runs[1][1], runs[1][2]] END;
END $$;
COMMENT ON FUNCTION core.find_run IS
    'The positions of two places that lie so far apart; null stands for an end of the line. '
    'Null if there are none, and refused if there is a choice.';
