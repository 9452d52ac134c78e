-- Applying a feed to the lines. Each is compared with what the feed last said, so that a coder's corrections stay.

CREATE FUNCTION core.latest_codings(year integer, scenario text) RETURNS SETOF store.gtfs_coding
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (c.name, c.period) c.*
    FROM store.gtfs_coding c JOIN store.schedule s ON s.phase_id = c.phase_id
    WHERE s.scenario_id = (SELECT core.network($1, $2)) AND s.year <= $1
    ORDER BY c.name, c.period, s.year DESC, s.rank DESC
$$;
COMMENT ON FUNCTION core.latest_codings IS 'What feeds last said of each line in a network.';

CREATE FUNCTION net.gtfs_lines(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (name text, period text, feed text, version integer, project text, headway numeric, runtime numeric,
    nodes integer[])
LANGUAGE sql STABLE AS $$
    SELECT c.name, c.period, f.name, f.version, p.label, (c.vals ->> 'headway')::numeric,
        (c.vals ->> 'runtime')::numeric,
        c.nodes
    FROM core.latest_codings(year, scenario) c
    JOIN store.gtfs_feed f ON f.id = c.gtfs_feed_id JOIN core.phase p ON p.id = c.phase_id
    WHERE c.nodes IS NOT NULL
$$;
COMMENT ON FUNCTION net.gtfs_lines IS
    'The lines that come from feeds, as the feed version that last changed each gave it.';

CREATE FUNCTION core.gtfs_editor(feed text) RETURNS core.editor LANGUAGE plpgsql STABLE AS $$
DECLARE
    editor core.editor := core.editor_of(core.checked_out());
    own store.schedule := (SELECT s FROM store.schedule s
        WHERE (s.phase_id, s.scenario_id) = (editor.phase_id, editor.scenario_id));
BEGIN
    PERFORM core.check_windows();
    IF editor.year <> own.year THEN
        PERFORM core.refuse(format('A feed is coded on the network of its project''s year, and "%s" opens in %s.',
            own.project, own.year), format('Leave --year out, or add a project of %s.', editor.year));
    END IF;
    PERFORM core.refuse(
        format('Feed "%s" was coded in project "%s", which applies after "%s" in %s and would hide its changes.',
            f.name, s.project, own.project, own.year), format('Give --project %s, or one of a later year.', s.project))
    FROM store.gtfs_coding c JOIN store.gtfs_feed f ON f.id = c.gtfs_feed_id
    JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (c.phase_id, editor.scenario_id)
    WHERE lower(f.name) = lower(split_part(feed, '@', 1)) AND s.year = own.year AND s.rank > own.rank;
    RETURN editor;
END $$;
COMMENT ON FUNCTION core.gtfs_editor IS 'The checked-out project, if this feed can be coded in it.';

CREATE FUNCTION core.lines_for_gtfs(feed text) RETURNS TABLE (name text, period text, vals jsonb, nodes integer[],
    base_vals jsonb, base_nodes integer[], from_feed text, origin text, later text[])
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_column
DECLARE
    editor core.editor := core.gtfs_editor(feed);
    any_splits boolean := EXISTS (SELECT FROM store.split);
BEGIN
    RETURN QUERY
    WITH said AS (
        SELECT c.*, f.name AS from_feed FROM core.latest_codings(editor.year, editor.scenario) c
        JOIN store.gtfs_feed f ON f.id = c.gtfs_feed_id
    ), uncorrected AS (
        -- Before any feed has spoken, a line is compared with what its files gave, or with what it was added as.
        SELECT * FROM core.fold_lines(ARRAY(
            SELECT (s.subject, s.version, array_agg(c.id ORDER BY u.turn), NULL)::core.history
            FROM core.spans('line', editor.year, editor.scenario) s CROSS JOIN unnest(s.changes)
                WITH ORDINALITY AS u (id, turn)
            JOIN store.line_change c ON c.id = u.id AND (c.import_id IS NOT NULL OR c.action = 'add')
            JOIN store.line l ON l.id = s.subject
            WHERE (l.name, l.period) NOT IN (SELECT name, period FROM said) GROUP BY s.subject, s.version))
    ), base AS (
        SELECT name, period, vals, nodes, from_feed FROM said
        UNION ALL SELECT name, period, vals, nodes, NULL FROM uncorrected
    ), later AS (
        SELECT l.name, l.period, array_agg(DISTINCT s.project) AS projects
        FROM store.line l JOIN store.line_change c ON c.line_id = l.id AND c.ended_by IS NULL AND c.action = 'set'
        JOIN store.schedule s ON s.phase_id = c.phase_id AND s.year > editor.year
        JOIN store.scenario o ON o.id = s.scenario_id AND o.release_id IS NULL
        WHERE NOT EXISTS (SELECT FROM store.gtfs_coding g
            WHERE (g.name, g.period, g.phase_id) = (l.name, l.period, c.phase_id))
        GROUP BY 1, 2
    )
    SELECT name, period, now.vals, now.nodes, base.vals,
        CASE WHEN any_splits AND base.nodes <> now.nodes THEN (core.with_splits(core.route(base.nodes, NULL),
            core.splits_under(editor, base.nodes), core.ways_under(editor, base.nodes))).nodes ELSE base.nodes END,
        base.from_feed, (
            SELECT CASE WHEN c.import_id IS NOT NULL THEN 'import' WHEN c.edit_id IN (
                SELECT r.edit_id FROM store.row_change r WHERE r.table_name = 'gtfs_coding') THEN 'feed'
                    ELSE 'coder' END
            FROM store.line_change c JOIN store.schedule s
                ON (s.phase_id, s.scenario_id) = (c.phase_id, editor.scenario_id)
            WHERE c.line_id = now.id AND c.action = 'add' AND c.ended_by IS NULL AND s.year <= editor.year
            ORDER BY s.year DESC, s.rank DESC, c.id DESC LIMIT 1),
        later.projects
    FROM core.lines(editor.year, editor.scenario) now FULL JOIN base USING (name, period)
    LEFT JOIN later USING (name, period)
    ORDER BY name COLLATE "C", core.period_number(period);
END $$;
COMMENT ON FUNCTION core.lines_for_gtfs IS
    'Every line as it is and as it was before coders corrected it, with what added it and the later projects that '
    'change it.';

CREATE FUNCTION core.waiting_edits(names text[]) RETURNS TABLE (name text, change_id integer, scenario_id integer)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT l.name, unnest(l.waiting), c.id
    FROM cache.line l JOIN cache.span s USING (version) JOIN store.scenario c ON s.scenario_id IN (0, c.id)
    WHERE l.name = ANY (names) AND l.waiting <> '{}'
$$;
COMMENT ON FUNCTION core.waiting_edits IS 'The route edits of these lines that lack their anchors, in any network.';

CREATE TYPE core.line_update AS (name text, period text, action text, vals jsonb, nodes integer[], said jsonb,
    said_nodes integer[]);

CREATE FUNCTION core.with_minutes(vals jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT vals || jsonb_strip_nulls(
        jsonb_build_object('headway', (vals ->> 'headway')::numeric, 'runtime', (vals ->> 'runtime')::numeric))
$$;
COMMENT ON FUNCTION core.with_minutes IS 'A line''s values with its times as numbers. Python sends decimals as text.';

CREATE FUNCTION core.store_line_update(editor core.editor, due core.line_update) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    line cache.line;
    edited net.line;
    change store.line_change;
BEGIN
    due.vals := core.with_minutes(due.vals);
    PERFORM core.check_line_values(due.name, due.vals);
    PERFORM core.checked_keywords(due.name, core.keywords(due.vals));
    INSERT INTO store.line (name, period) VALUES (due.name, due.period) ON CONFLICT DO NOTHING;
    change.line_id := (SELECT l.id FROM store.line l WHERE (l.name, l.period) = (due.name, due.period));
    change.action := due.action;
    change.vals := due.vals;
    IF due.action = 'add' THEN
        change.nodes := due.nodes;
    ELSIF due.nodes IS NOT NULL THEN
        SELECT * INTO line FROM core.lines(editor.year, editor.scenario) l
            WHERE (l.name, l.period) = (due.name, due.period);
        edited.name := due.name;
        edited.nodes := due.nodes;
        edited.node_keywords := core.carried_keywords((line.nodes, line.node_keywords), due.nodes, due.name);
        PERFORM core.store_sections(editor, line.id, (line.nodes, line.node_keywords), core.line_route(edited));
    END IF;
    IF due.action <> 'set' OR due.vals <> '{}' THEN
        PERFORM core.store_line_change(editor, change, NULL, NULL);
    END IF;
END $$;
COMMENT ON FUNCTION core.store_line_update IS
    'Adds, changes or retires a line in one period, as net.line would, but leaves the cache for its caller to settle.';

CREATE TYPE core.later_coding AS (id integer, vals jsonb, nodes integer[]);

CREATE FUNCTION core.later_codings(editor core.editor, names text[]) RETURNS SETOF core.later_coding
LANGUAGE sql STABLE AS $$
    WITH later AS MATERIALIZED (
        SELECT c.id, c.name, c.period, s.year FROM store.gtfs_coding c
        JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (c.phase_id, editor.scenario_id)
        WHERE s.year > editor.year AND c.name = ANY (names) AND c.nodes IS NOT NULL
    )
    SELECT later.id, l.vals, l.nodes
    FROM (SELECT DISTINCT year FROM later) y CROSS JOIN core.lines(y.year, editor.scenario) l
    JOIN later ON (later.year, later.name, later.period) = (y.year, l.name, l.period)
$$;
COMMENT ON FUNCTION core.later_codings IS 'These lines as they are in each later year in which a feed has coded them.';

CREATE FUNCTION core.pass_on_to_later_codings(editor core.editor, names text[], before core.later_coding[])
RETURNS void LANGUAGE sql AS $$
    UPDATE store.gtfs_coding c SET
        vals = c.vals || coalesce((
            SELECT jsonb_object_agg(key, now.vals -> key) FROM jsonb_each(c.vals)
            WHERE value = was.vals -> key AND now.vals ? key), '{}'),
        nodes = CASE WHEN c.nodes = was.nodes OR now.nodes IS NULL THEN now.nodes ELSE c.nodes END
    FROM unnest(before) was LEFT JOIN core.later_codings(editor, names) now USING (id)
    WHERE c.id = was.id AND (was.vals, was.nodes) IS DISTINCT FROM (now.vals, now.nodes)
$$;
COMMENT ON FUNCTION core.pass_on_to_later_codings IS
    'What an earlier year''s feed changes in a later year is no coder''s correction, so the later feed may undo it.';

CREATE FUNCTION core.later_feeds(feed text) RETURNS TABLE (year integer, version integer, project text)
LANGUAGE sql STABLE AS $$
    WITH coded AS (
        SELECT s.year, max(f.version) AS version, s.project
        FROM store.gtfs_coding c JOIN core.gtfs_feed f ON f.id = c.gtfs_feed_id AND f.name = feed
        JOIN store.schedule s ON s.phase_id = c.phase_id
        WHERE s.scenario_id = (SELECT scenario_id FROM core.editor_of(core.checked_out())) GROUP BY s.year, s.project
    )
    -- A coding that changed nothing has left no trace of its project.
    SELECT * FROM (
        SELECT * FROM coded UNION ALL
        SELECT f.year, max(f.version), NULL FROM core.gtfs_feed f
        WHERE f.name = feed AND f.year NOT IN (SELECT c.year FROM coded c) GROUP BY f.year) own
    WHERE own.year > (SELECT net.year()) ORDER BY 1, 3
$$;
COMMENT ON FUNCTION core.later_feeds IS 'The later years that have their own version or coding of a feed.';

CREATE FUNCTION core.apply_gtfs(feed_id integer, updates jsonb)
RETURNS TABLE (name text, broken boolean, trouble text)
LANGUAGE plpgsql AS $$
#variable_conflict use_column
DECLARE
    editor core.editor := core.editor();
    every core.line_update[] := ARRAY(SELECT u FROM jsonb_populate_recordset(NULL::core.line_update,
        updates -> 'rows') u);
    rerouted text[] := ARRAY(SELECT DISTINCT u.name FROM unnest(every) u WHERE u.action = 'set'
        AND u.nodes IS NOT NULL);
    gaps cache.known_gap[];
    waited text[] := ARRAY(SELECT w::text FROM core.waiting_edits(rerouted) w);
    names text[] := ARRAY(SELECT DISTINCT u.name FROM unnest(every) u);
    later core.later_coding[] := ARRAY(SELECT l FROM core.later_codings(editor, names) l);
BEGIN
    PERFORM core.warn_of_later_edits(editor, u.name, u.period) FROM unnest(every) u WHERE u.action = 'add'
        AND EXISTS (SELECT FROM store.line l WHERE l.name = u.name);
    PERFORM core.store_line_update(editor, u) FROM unnest(every) u;
    INSERT INTO store.gtfs_coding AS c (gtfs_feed_id, phase_id, name, period, vals, nodes)
    SELECT feed_id, editor.phase_id, u.name, u.period, core.with_minutes(u.said), u.said_nodes FROM unnest(every) u
    ON CONFLICT (name, period, phase_id) DO UPDATE
        SET (gtfs_feed_id, vals, nodes) = (excluded.gtfs_feed_id, excluded.vals, excluded.nodes);
    PERFORM core.settle(editor.scenario_id);
    PERFORM core.pass_on_to_later_codings(editor, names, later);
    gaps := core.add_needed_detours(editor);
    RETURN QUERY
    SELECT g.name, true, format('Its route uses %s, which closes in %s with no way round.',
        core.listing(array_agg(DISTINCT g.a || '-' || g.b), 3), min(lower(g.years)))
    FROM unnest(gaps) g GROUP BY g.name;
    RETURN QUERY
    SELECT w.name, false, format('The new route lacks the nodes that project %s edits it between.',
        core.listing(array_agg(DISTINCT format('"%s"', f.label))))
    FROM core.waiting_edits(rerouted) w JOIN store.line_change c ON c.id = w.change_id JOIN core.phase f
        ON f.id = c.phase_id
    WHERE w::text <> ALL (waited) GROUP BY w.name;
END $$;
COMMENT ON FUNCTION core.apply_gtfs IS
    'Stores a feed''s changes of lines, with detours round roads that close later. Returns the lines that it has '
    'harmed.';

CREATE FUNCTION core.costly_faults(feed integer, day date) RETURNS TABLE (route_id text, fault text)
LANGUAGE sql STABLE AS $$
    WITH fault AS MATERIALIZED (
        SELECT * FROM store.gtfs_fault WHERE feed_id = feed AND file NOT IN ('agency.txt', 'shapes.txt')
            AND problem ~ 'is left out\.$|never runs|no headway|gives no trip|no times\.$|first stop has no time|'
                'has no place|^direction_id is'
    ), trip AS MATERIALIZED (
        SELECT t.trip_id, t.route_id, t.service_id, t.pattern,
            t.service_id IN (SELECT core.services_on(feed, day)) AS runs
        FROM store.gtfs_trip t WHERE t.feed_id = feed AND EXISTS (SELECT FROM fault)
    ), traced AS (
        SELECT id AS route_id, file, line, problem FROM fault WHERE file = 'routes.txt'
        UNION ALL
        SELECT t.route_id, file, line, problem FROM fault
        LEFT JOIN (SELECT DISTINCT service_id, trip.route_id FROM trip) t ON t.service_id = id
        WHERE file IN ('calendar.txt', 'calendar_dates.txt')
        UNION ALL
        SELECT p.route_id, file, line, problem FROM fault JOIN (
            SELECT DISTINCT p.route_id, unnest(p.stops) AS id FROM store.gtfs_pattern p
            WHERE p.feed_id = feed AND p.pattern IN (SELECT pattern FROM trip WHERE runs)) p USING (id)
        WHERE file = 'stops.txt' AND problem LIKE '%has no place%'
        UNION ALL
        SELECT substring(problem FROM '^routes.txt has no route "(.*)"'), file, line, problem FROM fault
        WHERE file = 'trips.txt' AND problem LIKE '%is left out.'
        UNION ALL
        SELECT t.route_id, file, line, problem FROM fault LEFT JOIN trip t ON t.trip_id = id
        WHERE (file IN ('frequencies.txt', 'stop_times.txt') OR file = 'trips.txt' AND problem NOT LIKE '%is left out.')
            -- The rows of a trip that is left out only follow from that fault.
            AND coalesce(t.runs OR problem LIKE '%never runs%', file = 'frequencies.txt'
                AND (id IS NULL OR id NOT IN (SELECT o.id FROM fault o WHERE o.file = 'trips.txt' AND o.id <> '')))
    )
    SELECT DISTINCT ON (1) traced.route_id, format('%s:%s: %s', file, line, problem) FROM traced
    ORDER BY 1, array_position('{routes.txt,calendar.txt,calendar_dates.txt,stops.txt,frequencies.txt,stop_times.txt}',
        file), line
$$;
COMMENT ON FUNCTION core.costly_faults IS
    'For each route, the first fault that may have cost it trips or stops on this day. A null route may be any.';
