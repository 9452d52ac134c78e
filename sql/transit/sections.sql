-- The parts of a route edit: finding a way between the nodes that a coder names, storing it, and reporting on it.

CREATE FUNCTION core.pattern_rule(pattern core.pattern, year integer, scenario text) RETURNS core.path_rule
LANGUAGE sql STABLE AS $$
    SELECT core.transit_rule(year, scenario, pattern.running, pattern.two_way, pattern.mode)
$$;
COMMENT ON FUNCTION core.pattern_rule IS 'The links that a line may use in all the periods of a pattern.';

CREATE FUNCTION core.may_step(rule core.path_rule, a integer, b integer) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT NOT rule.barred @> a::bigint AND EXISTS (SELECT FROM core.next_links(rule, ARRAY[a], true) l WHERE l.far = b)
$$;
COMMENT ON FUNCTION core.may_step IS 'Whether a rule allows a link from A to B.';

CREATE FUNCTION core.filled(rule core.path_rule, named integer[], all_stops boolean, OUT nodes integer[],
    OUT stuck_at integer)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    a integer;
    b integer;
    path integer[];
BEGIN
    nodes := named[1:1];
    FOR i IN 2 .. cardinality(named) LOOP
        a := abs(named[i - 1]);
        b := abs(named[i]);
        CONTINUE WHEN a = b;
        -- A link between the two is meant, even where a way round is coded as shorter.
        path := CASE WHEN core.may_step(rule, a, b) THEN ARRAY[a, b] ELSE core.path_by(rule, a, b) END;
        IF path IS NULL THEN
            nodes := NULL;
            stuck_at := i;
            RETURN;
        END IF;
        nodes := nodes || ARRAY(SELECT CASE WHEN all_stops THEN n ELSE -n END
            FROM unnest(path[2:cardinality(path) - 1]) AS n) || named[i];
    END LOOP;
END $$;
COMMENT ON FUNCTION core.filled IS
    'The named nodes with the shortest paths between them; or else the position of the first that cannot be reached.';

CREATE FUNCTION core.find_way(editor core.editor, pattern core.pattern, named integer[], all_stops boolean,
    avoid integer[] DEFAULT NULL)
RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    rule core.path_rule := core.pattern_rule(pattern, editor.year, editor.scenario);
    way record;
    ends integer[];
BEGIN
    IF array_ndims(named) IS DISTINCT FROM 1 OR (0 <> ALL (named)) IS NOT TRUE THEN
        PERFORM core.refuse(format('Line "%s" needs a list of nodes, and none can be 0 or null.', pattern.name),
            'Give them in order. A negative node is passed without stopping.');
    END IF;
    rule.avoid := core.pair_keys(avoid);
    way := core.filled(rule, named[:], all_stops);
    IF way.nodes IS NULL THEN
        ends := core.unsigned((named[:])[way.stuck_at - 1:way.stuck_at]);
        PERFORM core.find_node(n, editor.year, editor.scenario) FROM unnest(ends) AS n;
        PERFORM core.refuse(format('Node %s is a centroid, so line "%s" cannot go there.', n, pattern.name),
            'Give a node on the street.')
        FROM unnest(ends) AS n WHERE rule.barred @> n::bigint;
        PERFORM core.refuse(
            format('Line %s has no path from node %s to node %s in %s.', core.pattern_name(pattern), ends[1], ends[2],
                core.network_name(editor.year, editor.scenario)),
            format('It needs highway links that are open in those periods and are no connectors, '
                'or transit-only links of mode %s%s.',
                pattern.mode, CASE WHEN pattern.two_way THEN ', in both directions' END));
    END IF;
    RETURN way.nodes;
END $$;
COMMENT ON FUNCTION core.find_way IS 'As core.filled, for a line, and refuses where there is no path.';

CREATE FUNCTION core.keeping_stops(nodes integer[], old core.route, passed integer[]) RETURNS core.route
LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(array_agg(CASE WHEN o.n > 0 AND n.n <> ALL (passed) THEN o.n ELSE n.n END ORDER BY n.i), '{}'),
        coalesce(array_agg(o.keywords ORDER BY n.i), '{}')
    FROM unnest(nodes) WITH ORDINALITY AS n (n, i)
    LEFT JOIN unnest(old.nodes, old.keywords) WITH ORDINALITY AS o (n, keywords, i)
        ON abs(o.n) = abs(n.n) AND core.visit_number(old.nodes, o.i::integer) = core.visit_number(nodes, n.i::integer)
$$;
COMMENT ON FUNCTION core.keeping_stops IS
    'New nodes, with the stops and keywords that an old run had at them. Those in passed stay non-stops.';

CREATE FUNCTION core.part(route core.route, first integer, last integer) RETURNS core.route LANGUAGE sql IMMUTABLE AS $$
    SELECT route.nodes[first:last], route.keywords[first:last]
$$;
COMMENT ON FUNCTION core.part IS 'A route from one position to another.';

CREATE FUNCTION core.lines_now(editor core.editor, ids integer[]) RETURNS cache.line[] LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.settle(editor.scenario_id);
    RETURN ARRAY(
        SELECT l FROM core.spans('line', editor.year, editor.scenario) s JOIN cache.line l ON l.version = s.version
        WHERE s.subject = ANY (ids));
END $$;
COMMENT ON FUNCTION core.lines_now IS 'Brings the cache up to date, and gives these lines as they now are.';

CREATE FUNCTION core.store_anchored(editor core.editor, line_id integer, nodes integer[], keep_to integer,
    resume_at integer, run core.route)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    itself boolean := keep_to = resume_at;
    section store.line_change;
BEGIN
    section.line_id := line_id;
    section.action := 'set';
    section.nodes := run.nodes;
    section.node_keywords := run.keywords;
    section.from_node := abs(nodes[keep_to]);
    section.to_node := abs(nodes[resume_at]);
    section.from_visit := CASE WHEN section.from_node IS NOT NULL THEN core.visit_number(nodes, keep_to) END;
    section.to_visit := CASE WHEN itself THEN 0 WHEN section.to_node IS NOT NULL
        THEN core.visit_number(nodes[keep_to + 1:], resume_at - keep_to) END;
    PERFORM core.store_line_change(editor, section, nodes[keep_to - itself::integer],
        nodes[resume_at + itself::integer]);
END $$;
COMMENT ON FUNCTION core.store_anchored IS
    'Stores a route edit whose anchors are these positions of a pattern without detours.';

CREATE FUNCTION core.store_under_detours(editor core.editor, line cache.line, keep_to integer, resume_at integer,
    run core.route)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    coded integer[] := coalesce((line.coded).nodes, line.nodes);
    -- For each position of the line as it runs, that of the coded pattern; null on a detour.
    origin integer[] := ARRAY(SELECT generate_series(1, cardinality(coded)));
    swap core.swap;
    first integer := keep_to;
    last integer := resume_at;
    itself integer := (keep_to = resume_at)::integer;
BEGIN
    FOREACH swap IN ARRAY coalesce(line.swaps, '{}') LOOP
        origin := origin[:swap.at] || array_fill(NULL::integer, ARRAY[cardinality((swap.now).nodes) - 2])
            || origin[swap.at + cardinality((swap.was).nodes) - 1:];
    END LOOP;
    WHILE first > 0 AND origin[first] IS NULL LOOP
        first := first - 1;
    END LOOP;
    WHILE last <= cardinality(origin) AND origin[last] IS NULL LOOP
        last := last + 1;
    END LOOP;
    run := (line.nodes[first + 1:keep_to - itself] || run.nodes || line.nodes[resume_at + itself:last - 1],
        line.node_keywords[first + 1:keep_to - itself] || run.keywords
            || line.node_keywords[resume_at + itself:last - 1]);
    PERFORM core.store_anchored(editor, line.id, coded, coalesce(origin[first], 0),
        coalesce(origin[last], cardinality(coded) + 1), run);
END $$;
COMMENT ON FUNCTION core.store_under_detours IS
    'Edits the pattern under a line''s detours, or they would stay for good. '
    'Only a detour that the edit starts or ends on becomes part of the route.';

CREATE FUNCTION core.store_run(editor core.editor, pattern core.pattern, keep_to integer, resume_at integer,
    run core.route) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    line_id integer;
    lost text[] := ARRAY(
        SELECT format('%s at %s', k, abs(u.n))
        FROM unnest((pattern.route).nodes, (pattern.route).keywords) WITH ORDINALITY AS u (n, keywords, i),
            jsonb_object_keys(u.keywords) AS k
        WHERE u.i > keep_to AND u.i < resume_at AND abs(u.n) <> ALL (core.unsigned(run.nodes)) ORDER BY u.i);
BEGIN
    IF lost <> '{}' THEN
        RAISE WARNING 'Line % loses these keywords with their nodes: %.', core.pattern_name(pattern),
            core.listing(lost);
    END IF;
    FOREACH line_id IN ARRAY pattern.ids LOOP
        IF pattern.detoured THEN
            PERFORM core.store_under_detours(editor, (core.lines_now(editor, ARRAY[line_id]))[1], keep_to, resume_at,
                run);
        ELSE
            PERFORM core.store_anchored(editor, line_id, (pattern.route).nodes, keep_to, resume_at, run);
        END IF;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.store_run IS
    'Puts a run between two positions of a pattern, which are its anchors; '
    'a position past an end leaves that end open. '
    'With one position twice, it changes that node. '
    'Store a pattern''s runs from last to first, so that the positions hold.';

CREATE FUNCTION core.store_stop(editor core.editor, pattern core.pattern, i integer, stop boolean, keywords jsonb)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    n integer := (pattern.route).nodes[i];
BEGIN
    PERFORM core.store_run(editor, pattern, i, i, (
        ARRAY[CASE WHEN coalesce(stop, n > 0) THEN abs(n) ELSE -abs(n) END],
        ARRAY[nullif(jsonb_strip_nulls(coalesce((pattern.route).keywords[i], '{}') || keywords), '{}')]));
END $$;
COMMENT ON FUNCTION core.store_stop IS
    'Makes one position a stop or not, or with null leaves that, and sets keywords on it.';

CREATE FUNCTION core.store_line_values(editor core.editor, line_id integer, action text, vals jsonb) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    change store.line_change;
BEGIN
    change.line_id := line_id;
    change.action := action;
    change.vals := vals;
    PERFORM core.store_line_change(editor, change, NULL, NULL);
END $$;
COMMENT ON FUNCTION core.store_line_values IS 'Stores a change that leaves a line''s route alone.';

CREATE FUNCTION core.warn_of_waiting(editor core.editor, ids integer[]) RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    late record;
BEGIN
    FOR late IN
        SELECT l.name, f.label, min(s.from_year) AS year
        FROM cache.span s JOIN cache.line l ON l.version = s.version
        JOIN store.line_change c ON c.id = ANY (l.waiting) JOIN core.phase f ON f.id = c.phase_id
        WHERE s.kind = 'line' AND s.subject = ANY (ids) AND s.scenario_id IN (0, editor.scenario_id)
        GROUP BY 1, 2 ORDER BY 1, 3
    LOOP
        RAISE WARNING 'From %, a route edit of line "%" by project "%" waits: the line does not pass its end nodes.',
            late.year, late.name, late.label;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.warn_of_waiting IS 'Says which route edits of these lines lack their anchors, in any year.';

CREATE TYPE core.route_report AS (name text, period text, runtime numeric, stops integer, miles numeric,
    miles_added numeric, stops_lost integer[]);

CREATE FUNCTION core.end_route_edit(editor core.editor, before cache.line[], scale_runtime boolean)
RETURNS SETOF core.route_report
LANGUAGE plpgsql AS $$
DECLARE
    ids integer[] := ARRAY(SELECT l.id FROM unnest(before) l);
    after cache.line[] := core.lines_now(editor, ids);
    line record;
    runtime numeric;
    stale text[];
    idle text[];
BEGIN
    FOR line IN
        SELECT n.*, core.runs(n) AS runs, bool_or(core.runs(n)) OVER () AS any_runs, o.nodes AS old_nodes,
            core.route_miles(n.nodes, editor.year, editor.scenario) AS miles,
                core.route_miles(o.nodes, editor.year, editor.scenario) AS old_miles
        FROM unnest(before) o JOIN unnest(after) n ON n.id = o.id AND n.version <> o.version
        ORDER BY core.period_number(n.period)
    LOOP
        runtime := line.vals -> 'runtime';
        IF cardinality(core.stops(line.nodes)) < least(2, cardinality(core.stops(line.old_nodes))) THEN
            PERFORM core.refuse(format('Line "%s" would have fewer than two stops in period %s.', line.name,
                line.period), 'Add a stop first, or retire the line.');
        ELSIF line.miles <> line.old_miles THEN
            IF scale_runtime AND runtime IS NOT NULL AND line.old_miles > 0 THEN
                runtime := trim_scale(round(runtime * line.miles / line.old_miles, 1));
                PERFORM core.store_line_values(editor, line.id, 'set', jsonb_build_object('runtime', runtime));
            ELSIF runtime IS NOT NULL AND line.runs THEN
                stale := stale || format('its run time in %s', line.period);
            END IF;
            IF line.runs AND EXISTS (SELECT FROM unnest(line.node_keywords) AS k WHERE k ?| '{NNTIME,RT}') THEN
                stale := stale || format('the times on its nodes in %s', line.period);
            END IF;
        END IF;
        CONTINUE WHEN line.any_runs AND NOT line.runs;
        IF NOT line.runs THEN
            idle := idle || line.period;
        END IF;
        RETURN NEXT (line.name, line.period, runtime, cardinality(core.stops(line.nodes)), round(line.miles, 2),
            round(line.miles - line.old_miles, 2), core.stops_lost(line.old_nodes, line.nodes))::core.route_report;
    END LOOP;
    IF idle IS NOT NULL THEN
        RAISE WARNING 'The edit is stored, but line "%" has headway 0 in %, and so no service.', (before[1]).name,
            core.listing(idle);
    END IF;
    IF stale IS NOT NULL THEN
        RAISE WARNING 'Line "%" has a new length, and these are unchanged: %.', (before[1]).name, core.listing(stale);
    END IF;
    PERFORM core.settle(editor.scenario_id);
    PERFORM core.warn_of_waiting(editor, ids);
END $$;
COMMENT ON FUNCTION core.end_route_edit IS
    'Says what an edit did to one line''s route. It can scale the run time with the miles.';
