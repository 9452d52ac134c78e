-- Adding, copying and retiring lines, and setting their headways and other values.

CREATE FUNCTION core.keyword_changes(line text, keywords jsonb) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce(jsonb_object_agg(upper(k), 'null'::jsonb), '{}')
        || core.checked_keywords(line, coalesce(keywords, '{}'))
    FROM jsonb_object_keys(CASE jsonb_typeof(keywords) WHEN 'object' THEN keywords END) AS k
$$;
COMMENT ON FUNCTION core.keyword_changes IS 'As core.checked_keywords, but keeps the nulls that take a keyword away.';

CREATE FUNCTION core.periods_named(vals jsonb) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT core.find_periods(ARRAY(SELECT substring(k FROM '\.(.*)') FROM jsonb_object_keys(vals) AS k
        WHERE k LIKE '%.%'))
$$;
COMMENT ON FUNCTION core.periods_named IS 'The periods that keys such as headway.AM name.';

CREATE FUNCTION core.period_values(line text, vals jsonb, period text, with_general boolean) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
DECLARE
    given record;
    result jsonb := '{}';
BEGIN
    FOR given IN
        SELECT lower(split_part(v.key, '.', 1)) AS key, v.value AS json, btrim(v.value #>> '{}') AS value
        FROM jsonb_each(vals) v
        WHERE CASE WHEN v.key LIKE '%.%' THEN net.find_period(substring(v.key FROM '\.(.*)')) = period
            ELSE with_general END
        ORDER BY v.key LIKE '%.%'
    LOOP
        IF given.key ~ '^(freq|headway)\[' AND given.value IS NOT NULL
            AND core.profile('lines', 'file_per_period') = '[]' OR given.key = 'freq' THEN
            PERFORM core.refuse(format('Line "%s" cannot have the keyword "%s".', line, upper(given.key)),
                format('Give a headway as headway.%s=15.', period));
        ELSIF given.key NOT IN ('mode', 'headway', 'runtime', 'oneway') THEN
            result := result || core.keyword_changes(line, jsonb_build_object(given.key, given.json));
        ELSIF given.key = 'oneway' AND given.value ~* '^(y|n|t|f|yes|no|true|false|1|0)$' THEN
            result := result || jsonb_build_object('oneway', given.value::boolean);
        ELSIF given.key = 'runtime' AND given.value IS NULL
            OR given.value ~ (CASE given.key WHEN 'mode' THEN '^[0-9]+$' WHEN 'oneway' THEN NULL
                ELSE '^([0-9]+\.?[0-9]*|\.[0-9]+)$' END) THEN
            result := result || jsonb_build_object(given.key, given.value::numeric);
        ELSE
            PERFORM core.refuse(format('Line "%s" cannot have %s "%s".', line, given.key, given.value),
                'A mode is 1 to 999, and oneway is yes or no. '
                'A headway and a run time are minutes, and a headway of 0 means no service.');
        END IF;
    END LOOP;
    PERFORM core.check_line_values(line, result);
    RETURN result;
END $$;
COMMENT ON FUNCTION core.period_values IS
    'The checked values for one period: those such as headway.AM, over the general ones.';

CREATE FUNCTION core.runtime_at(editor core.editor, nodes integer[], mph numeric, vals jsonb) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF mph IS NULL OR vals ? 'runtime' THEN
        RETURN '{}';
    ELSIF NOT (mph > 0 AND mph < 1000) THEN
        PERFORM core.refuse(format('A line cannot run at %s mph.', mph), 'Give its average speed, stops included.');
    END IF;
    RETURN jsonb_build_object('runtime',
        trim_scale(round(60 * core.route_miles(nodes, editor.year, editor.scenario) / mph, 1)));
END $$;
COMMENT ON FUNCTION core.runtime_at IS
    'The run time at a speed, as a value to set; nothing if there is no speed, or vals has a run time.';

CREATE FUNCTION core.insert_line(name text, period text, vals jsonb, route core.route) RETURNS integer
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    id integer;
BEGIN
    IF EXISTS (SELECT FROM net.line l WHERE (l.name, l.period) = (name, period)) THEN
        PERFORM core.refuse(format('Line "%s" already runs in period %s of %s.', name, period,
            core.network_name(net.year(), net.scenario())),
            'Choose another name or period, or change that line.');
    ELSIF NOT vals ?& '{mode,headway}' THEN
        PERFORM core.refuse(format('Line "%s" needs a mode and a headway in period %s.', name, period),
            'Give them, as in mode=1 headway=15.');
    END IF;
    PERFORM core.warn_of_later_edits(core.editor(), name, period);
    INSERT INTO net.line AS l (name, period, mode, headway, runtime, oneway, nodes, keywords, node_keywords)
    VALUES (name, period, (vals ->> 'mode')::integer, (vals ->> 'headway')::numeric, (vals ->> 'runtime')::numeric,
        (vals ->> 'oneway')::boolean,
        route.nodes, core.keywords(vals), core.by_position(route.keywords))
    RETURNING l.netdb_id INTO id;
    RETURN id;
END $$;
COMMENT ON FUNCTION core.insert_line IS 'Adds a line in one period, and returns its key.';

CREATE FUNCTION net.add_line(name text, nodes integer[], vals jsonb, periods text[] DEFAULT NULL,
    all_stops boolean DEFAULT false, mph numeric DEFAULT NULL)
RETURNS SETOF core.line_summary LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    alike record;
    way integer[];
    ids integer[];
BEGIN
    periods := coalesce(core.find_periods(periods || core.periods_named(vals)),
        core.find_periods(ARRAY(SELECT jsonb_array_elements_text(core.profile('lines', 'file_per_period')))), ARRAY(
            SELECT p.name FROM net.period p));
    FOR alike IN
        SELECT array_agg(period) AS periods, array_agg(own) AS vals,
            coalesce(array_agg(period) FILTER (WHERE own -> 'headway' <> '0'), '{}') AS running,
            own @> '{"oneway": false}' AS two_way, (own -> 'mode')::integer AS mode
        FROM unnest(periods) AS period, core.period_values(name, vals, period, true) AS own GROUP BY 4, 5 ORDER BY 4, 5
    LOOP
        IF alike.mode IS NULL THEN
            PERFORM core.refuse(format('Line "%s" needs a mode and a headway.', name),
                'Give them, as in mode=1 headway=15.');
        END IF;
        way := core.find_way(editor, (name, NULL, alike.periods, alike.running, NULL, alike.two_way, alike.mode, false),
            nodes, all_stops);
        IF cardinality(core.stops(way)) < 2 THEN
            PERFORM core.refuse(format('Line "%s" needs two or more stops.', name),
                'Give its nodes in order. A negative node is passed without stopping.');
        END IF;
        ids := ids || ARRAY(
            SELECT core.insert_line(name, u.period, u.own || core.runtime_at(editor, way, mph, u.own),
                core.route(way, NULL))
            FROM unnest(alike.periods, alike.vals) AS u (period, own));
    END LOOP;
    RETURN QUERY SELECT * FROM core.summaries(core.lines_now(editor, ids), editor.year, editor.scenario);
END $$;
COMMENT ON FUNCTION net.add_line IS
    'Adds a line through these nodes, with the shortest paths between them. '
    'Vals has mode, headway, runtime, oneway and keywords; '
    'a key such as headway.AM is for one period. With mph, the run time is worked out.';

CREATE FUNCTION core.sole_source(lines cache.line[]) RETURNS cache.line LANGUAGE plpgsql STABLE AS $$
DECLARE
    running cache.line[] := coalesce(nullif(ARRAY(SELECT l FROM unnest(lines) l WHERE core.runs(l)), '{}'), lines);
BEGIN
    IF (SELECT count(*) FROM core.patterns(running)) > 1 THEN
        PERFORM core.refuse(format('Line "%s" has more than one route, so a new period could take either: %s.',
            (lines[1]).name,
            (SELECT string_agg(array_to_string(p.periods, ' and '), '; ') FROM core.patterns(running) p)),
            'Copy one of them, as in "netdb line copy NAME --period P --to-period Q".');
    END IF;
    RETURN (SELECT l FROM unnest(running) l ORDER BY core.period_number(l.period) LIMIT 1);
END $$;
COMMENT ON FUNCTION core.sole_source IS
    'The period of a line that a new period is copied from: the first with service, if all have one route.';

CREATE FUNCTION core.copy_period(source cache.line, name text, period text, vals jsonb) RETURNS integer
LANGUAGE sql AS $$
    SELECT core.insert_line(name, period, source.vals || vals, CASE
        WHEN (SELECT bool_and(d.periods IS NULL OR period = ANY (d.periods)) FROM unnest(source.swaps) w
            JOIN store.detour d ON d.id = w.detour_id)
        THEN source.coded ELSE (source.nodes, source.node_keywords)::core.route END)
$$;
COMMENT ON FUNCTION core.copy_period IS
    'Adds a line in one period as a copy of another, with vals over its own. '
    'Detours stay detours, if they hold in that period.';

CREATE FUNCTION core.check_periods_used(vals jsonb, periods text[]) RETURNS void LANGUAGE sql STABLE AS $$
    SELECT core.refuse(format('There is a value for period %s, which the new line does not have.', p),
        'Add that period afterwards, by setting its headway.')
    FROM unnest(core.periods_named(vals)) AS p WHERE p <> ALL (periods)
$$;
COMMENT ON FUNCTION core.check_periods_used IS
    'Refuses a key such as headway.PM that would be for none of these periods.';

CREATE FUNCTION core.copy_values(line cache.line, vals jsonb, period text, periods text[]) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT core.period_values(line.name, vals, period, true) - CASE WHEN core.runs(line) OR periods <> '{}' THEN ''
        ELSE 'headway' END
        || core.period_values(line.name, vals, period, false)
$$;
COMMENT ON FUNCTION core.copy_values IS
    'The values to set on a copy. A headway starts service only in a period that was asked for.';

CREATE FUNCTION core.check_no_gap_copied(editor core.editor, source text, copy text) RETURNS void
LANGUAGE sql STABLE AS $$
    SELECT core.refuse(
        format('Line "%s" uses links that %s lacks, and a new line cannot: %s.', source,
            core.network_name(editor.year, editor.scenario), core.listing(array_agg(format('%s-%s', g.a, g.b)))),
        'Mend it first. "netdb line repair" proposes paths across its gaps.')
    FROM core.new_gaps() g WHERE g.scenario_id = editor.scenario_id AND g.name = copy AND g.years @> editor.year
        AND (g.a, g.b) IN (SELECT old.a, old.b FROM core.gaps(editor.scenario_id, ARRAY[source]) old
            WHERE old.years @> editor.year
            EXCEPT SELECT fresh.a, fresh.b FROM core.new_gaps() fresh WHERE fresh.name = source)
    HAVING count(*) > 0
$$;
COMMENT ON FUNCTION core.check_no_gap_copied IS 'Refuses a copy that has taken over an old gap, which no detour mends.';

CREATE FUNCTION net.copy_line(name text, new_name text DEFAULT NULL, vals jsonb DEFAULT '{}',
    periods text[] DEFAULT NULL, to_periods text[] DEFAULT NULL)
RETURNS SETOF core.line_summary LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    lines cache.line[] := core.find_line(name, periods, editor.year, editor.scenario);
    targets text[] := core.find_periods(to_periods);
    ids integer[];
BEGIN
    IF new_name IS NULL AND targets IS NULL THEN
        PERFORM core.refuse(format('A copy of line "%s" needs a new name or another period.', name),
            'Give either, or both.');
    ELSIF targets IS NULL THEN
        targets := ARRAY(SELECT l.period FROM unnest(lines) l);
    ELSE
        lines := array_fill(core.sole_source(lines), ARRAY[cardinality(targets)]);
    END IF;
    PERFORM core.check_periods_used(vals, targets);
    FOR i IN 1 .. cardinality(targets) LOOP
        ids := ids || core.copy_period(lines[i], coalesce(new_name, name), targets[i],
            core.copy_values(lines[i], vals, targets[i], periods));
    END LOOP;
    PERFORM core.check_no_gap_copied(editor, name, new_name);
    RETURN QUERY SELECT * FROM core.summaries(core.lines_now(editor, ids), editor.year, editor.scenario);
END $$;
COMMENT ON FUNCTION net.copy_line IS
    'Copies a line, or these periods of it, to a new name or to other periods, with vals over its own values.';

CREATE FUNCTION net.set_lines(
    name text, vals jsonb DEFAULT '{}', periods text[] DEFAULT NULL, modes integer[] DEFAULT NULL,
        max_headway numeric DEFAULT NULL, mph numeric DEFAULT NULL
) RETURNS SETOF core.line_summary LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    lines cache.line[] := core.find_lines(name, NULL, modes, editor.year, editor.scenario);
    by_name boolean := (lines[1]).name = name;
    chosen text[] := core.find_periods(periods);
    period text;
    general boolean;
    given jsonb;
    asked_for boolean;
    line cache.line;
    change jsonb;
    ids integer[] := '{}';
    idle text[];
BEGIN
    IF coalesce(vals, '{}') = '{}' AND max_headway IS NULL AND mph IS NULL THEN
        PERFORM core.refuse('There is nothing to set.', 'Give values such as headway=15.');
    ELSIF NOT (max_headway > 0 AND max_headway < 'infinity') THEN
        PERFORM core.refuse(format('The longest headway cannot be %s.', max_headway),
            'Give minutes above 0. To end service, set headway=0.');
    END IF;
    FOR period IN SELECT p.name FROM net.period p ORDER BY p.number LOOP
        general := chosen IS NULL OR period = ANY (chosen);
        given := core.period_values(name, vals, period, general);
        asked_for := coalesce(period = ANY (chosen), false)
            OR core.period_values(name, vals, period, false) ? 'headway';
        FOR line IN SELECT * FROM unnest(lines) l WHERE l.period = period LOOP
            -- Only a line and a period that are both named gain service.
            change := given - CASE WHEN core.runs(line) OR by_name AND asked_for THEN '' ELSE 'headway' END;
            IF by_name AND given -> 'headway' > '0' AND NOT change ? 'headway' THEN
                idle := idle || period;
            END IF;
            IF general AND ((line.vals || change) -> 'headway')::numeric > max_headway THEN
                change := change || jsonb_build_object('headway', max_headway);
            END IF;
            change := change || core.runtime_at(editor, line.nodes, CASE WHEN general THEN mph END, change);
            CONTINUE WHEN change = '{}';
            PERFORM core.store_line_values(editor, line.id, 'set', change);
            ids := ids || line.id;
        END LOOP;
        CONTINUE WHEN FOUND OR NOT by_name;
        IF asked_for AND given -> 'headway' > '0' THEN
            line := core.sole_source(lines);
            given := given || jsonb_build_object('headway',
                least((given -> 'headway')::numeric, CASE WHEN general THEN max_headway END));
            ids := ids || core.copy_period(line, name, period,
                given || core.runtime_at(editor, line.nodes, CASE WHEN general THEN mph END, given));
            RAISE WARNING 'Line "%" starts to run in period %, with the route and other values of period %.', name,
                period, line.period;
        ELSIF asked_for OR period = ANY (core.periods_named(vals)) THEN
            PERFORM core.find_lines(name, ARRAY[period], modes, editor.year, editor.scenario)
                WHERE given - 'headway' <> '{}' OR mph IS NOT NULL;
        END IF;
    END LOOP;
    IF idle IS NOT NULL THEN
        RAISE WARNING 'Line "%" keeps headway 0 in %. To start service, name the period, as in --period %.', name,
            core.listing(idle), idle[1];
    ELSIF ids = '{}' THEN
        RAISE WARNING 'No line has service that this would change.';
    END IF;
    IF max_headway IS NOT NULL OR mph IS NOT NULL
        OR EXISTS (SELECT FROM jsonb_object_keys(vals) AS k WHERE k NOT LIKE '%.%') THEN
        PERFORM core.warn_of_later_periods(editor, lines, periods);
    END IF;
    RETURN QUERY SELECT * FROM core.summaries(core.lines_now(editor, ids), editor.year, editor.scenario);
END $$;
COMMENT ON FUNCTION net.set_lines IS
    'Sets values of a line, or of those that fit a pattern with * and ?. They are recorded even where equal. '
    'Max_headway shortens the longer headways and leaves 0 alone. With mph, run times are worked out.';

CREATE FUNCTION net.retire_lines(name text, periods text[] DEFAULT NULL, modes integer[] DEFAULT NULL)
RETURNS SETOF core.line_summary
LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    lines cache.line[] := core.find_lines(name, periods, modes, editor.year, editor.scenario);
BEGIN
    RETURN QUERY SELECT * FROM core.summaries(lines, editor.year, editor.scenario);
    PERFORM core.warn_of_later_periods(editor, lines, periods);
    PERFORM core.store_line_values(editor, l.id, 'retire', '{}') FROM unnest(lines) l;
    PERFORM core.settle(editor.scenario_id);
END $$;
COMMENT ON FUNCTION net.retire_lines IS
    'Ends a line, or those that fit a pattern, from the project''s year on, and returns what they were.';
