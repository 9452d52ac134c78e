-- INSERT, UPDATE and DELETE on net.line.
-- A new pattern is stored as the sections that differ, so that route edits compose.

CREATE FUNCTION core.checked_keywords(line text, keywords jsonb) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    given record;
    result jsonb := '{}';
BEGIN
    IF jsonb_typeof(keywords) <> 'object' THEN
        PERFORM core.refuse(format('Line "%s" has keywords that are not a JSON object.', line),
            'Give them as {"OWNER": "WMATA"}.');
    END IF;
    FOR given IN SELECT upper(k.key) AS key, k.value #>> '{}' AS value, jsonb_typeof(k.value) AS type
        FROM jsonb_each(keywords) k LOOP
        IF given.key !~ '^[A-Z][A-Z0-9_]*(\[\d+\])?$'
            OR given.key ~ '^(NAME|MODE|ONEWAY|RUNTIME|N|NODES?|(FREQ|HEADWAY)(\[1\])?)$' THEN
            PERFORM core.refuse(format('Line "%s" cannot have the keyword "%s".', line, given.key),
                'A keyword is letters and digits. The name, mode, headway, run time, '
                'oneway and nodes have columns of their own.');
        ELSIF given.type IN ('object', 'array') OR given.value ~ '[[:cntrl:]]' THEN
            PERFORM core.refuse(format('The %s of line "%s" is not plain text.', given.key, line),
                'Give a number or one row of text.');
        END IF;
        result := result || jsonb_build_object(given.key, given.value);
    END LOOP;
    RETURN jsonb_strip_nulls(result);
END $$;
COMMENT ON FUNCTION core.checked_keywords IS 'Keywords that a line file can hold, in upper case and with text values.';

CREATE FUNCTION core.line_values(line net.line) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_strip_nulls(jsonb_build_object('mode', line.mode, 'headway', line.headway, 'runtime', line.runtime,
        'oneway', coalesce(line.oneway, true)))
        || core.checked_keywords(line.name, line.keywords)
$$;
COMMENT ON FUNCTION core.line_values IS 'A row of net.line as a change''s values.';

CREATE FUNCTION core.check_line_values(name text, vals jsonb) RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    bad record;
BEGIN
    SELECT v.key, v.value #>> '{}' AS value INTO bad FROM jsonb_each(vals) v
    WHERE CASE WHEN v.key NOT IN ('mode', 'headway', 'runtime') OR v.value = 'null' THEN false
        WHEN jsonb_typeof(v.value) <> 'number' THEN true
        WHEN v.key = 'mode' THEN v.value::numeric NOT BETWEEN 1 AND 999 ELSE v.value::numeric < 0 END;
    IF FOUND THEN
        PERFORM core.refuse(format('Line "%s" cannot have %s %s.', name, bad.key, bad.value),
            'A mode is 1 to 999. A headway and a run time are minutes, and a headway of 0 means no service.');
    END IF;
END $$;
COMMENT ON FUNCTION core.check_line_values IS 'Refuses a mode, headway or run time that no line can have.';

CREATE FUNCTION core.line_route(line net.line) RETURNS core.route LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF coalesce(cardinality(line.nodes), 0) < 2 OR array_ndims(line.nodes) > 1
        OR (0 <> ALL (line.nodes)) IS NOT TRUE THEN
        PERFORM core.refuse(format('Line "%s" needs a list of two or more nodes.', line.name),
            'Give them in order, such as ARRAY[101, -102, 103]. A negative node is passed without stopping.');
    ELSIF EXISTS (SELECT FROM jsonb_object_keys(line.node_keywords) k
        WHERE k NOT IN (SELECT generate_series(1, cardinality(line.nodes))::text)) THEN
        PERFORM core.refuse(format('Line "%s" has node keywords for a position that it lacks.', line.name),
            'Key them by position from 1, such as {"3": {"NNTIME": 2.5}}.');
    END IF;
    RETURN (line.nodes[:], ARRAY(
        SELECT nullif(core.checked_keywords(line.name, line.node_keywords -> i::text), '{}')
        FROM generate_series(1, cardinality(line.nodes)) AS i));
END $$;
COMMENT ON FUNCTION core.line_route IS 'The checked pattern of a row of net.line.';

CREATE FUNCTION core.store_line_change(editor core.editor, change store.line_change, before integer, after integer)
RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    run integer[] := before || change.nodes || after;
    needed integer[];
BEGIN
    PERFORM core.check_keyword_use(change);
    IF change.nodes IS NOT NULL THEN
        -- A split's node that the line only passes is left out. It is put in wherever the split is in force.
        -- It stays where it tells the split road from a direct one beside it.
        WITH visit AS (
            SELECT u.i, u.n, change.node_keywords[u.i - 1] AS keywords, u.i BETWEEN 2 AND cardinality(run) - 1 AS own,
                cut.*
            FROM unnest(run) WITH ORDINALITY AS u (n, i)
            CROSS JOIN LATERAL (
                SELECT array_agg(t.id) AS splits, bool_or(sign(p.fraction - t.fraction) = sign(t.fraction - q.fraction)
                    AND NOT EXISTS (SELECT FROM core.roads_beside(t.road_id) AS direct (id)
                        WHERE core.is_live(direct.id))) AS straight_on
                FROM store.split t
                LEFT JOIN core.position p ON p.road_id = t.road_id AND p.n = abs(run[u.i - 1])
                LEFT JOIN core.position q ON q.road_id = t.road_id AND q.n = abs(run[u.i + 1])
                WHERE t.n = abs(u.n) AND (t.made_node OR p.n IS NOT NULL OR q.n IS NOT NULL)
                    AND EXISTS (SELECT FROM store.split_hold h WHERE h.split_id = t.id AND h.ended_by IS NULL)) cut
        ), kept AS (
            SELECT * FROM visit WHERE (own AND n < 0 AND keywords IS NULL AND straight_on
                AND change.to_visit IS DISTINCT FROM 0) IS NOT TRUE
        )
        SELECT coalesce(array_agg(n ORDER BY i) FILTER (WHERE own), '{}'),
            CASE WHEN count(keywords) > 0 THEN array_agg(keywords ORDER BY i) FILTER (WHERE own) END,
            ARRAY(SELECT DISTINCT unnest(splits) FROM kept WHERE own OR change.to_visit IS DISTINCT FROM 0)
        INTO change.nodes, change.node_keywords, needed FROM kept;
    END IF;
    WITH stored AS (
        INSERT INTO store.line_change (edit_id, phase_id, line_id, action, vals, nodes, node_keywords, from_node,
            from_visit, to_node, to_visit, touches)
        VALUES (core.edit_id(), editor.phase_id, change.line_id, change.action, coalesce(change.vals, '{}'),
            change.nodes, change.node_keywords,
            change.from_node, change.from_visit, change.to_node, change.to_visit, CASE WHEN change.nodes IS NOT NULL
                THEN core.touches(run) END)
        RETURNING id, edit_id
    )
    INSERT INTO store.split_hold (edit_id, phase_id, split_id, for_change)
    SELECT stored.edit_id, editor.phase_id, split_id, stored.id FROM stored, unnest(needed) AS split_id;
END $$;
COMMENT ON FUNCTION core.store_line_change IS
    'Stores a change of a line, and holds the splits where it stops or turns. '
    'Before and after are the nodes beside a section.';

CREATE FUNCTION core.store_sections(editor core.editor, line_id integer, old core.route, new core.route) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    line cache.line := (SELECT l FROM core.lines(editor.year, editor.scenario) l
        WHERE l.name = (SELECT name FROM store.line WHERE id = line_id) AND l.id = line_id);
    was integer[];
    now integer[];
    i integer := 1;
    j integer := 1;
    rejoin record;
    section store.line_change;
BEGIN
    -- The pattern under today's detours is what is edited, or they would stay for good.
    IF line.swaps IS NOT NULL AND old.nodes = line.nodes THEN
        old := line.coded;
        new := core.without_detours(new, line.swaps);
    END IF;
    was := core.unsigned(old.nodes);
    now := core.unsigned(new.nodes);
    WHILE i <= cardinality(was) OR j <= cardinality(now) LOOP
        section := NULL;
        section.line_id := line_id;
        section.action := 'set';
        IF was[i] = now[j] THEN
            IF (old.nodes[i], old.keywords[i]) IS DISTINCT FROM (new.nodes[j], new.keywords[j]) THEN
                SELECT new.nodes[j:j], new.keywords[j:j], now[j], cardinality(array_positions(now[:j], now[j])),
                    now[j], 0
                INTO section.nodes, section.node_keywords, section.from_node, section.from_visit, section.to_node,
                    section.to_visit;
                PERFORM core.store_line_change(editor, section, new.nodes[j - 1], new.nodes[j + 1]);
            END IF;
            i := i + 1;
            j := j + 1;
            CONTINUE;
        END IF;
        -- The section ends at the nearest node that both patterns have, or else at their ends.
        SELECT * INTO rejoin FROM (
            SELECT o.k::integer AS i, n.k::integer AS j
            FROM unnest(was) WITH ORDINALITY AS o (n, k) JOIN unnest(now) WITH ORDINALITY AS n (n, k) USING (n)
            WHERE o.k >= i AND n.k >= j
            UNION ALL SELECT cardinality(was) + 1, cardinality(now) + 1
        ) meeting ORDER BY meeting.i + meeting.j, meeting.i LIMIT 1;
        -- Cutting all but the last node would leave no line to extend. Nothing of the old route is kept, so all is new.
        IF (rejoin.i, rejoin.j) = (cardinality(was), 1) THEN
            rejoin.i := cardinality(was) + 1;
            rejoin.j := cardinality(now) + 1;
        END IF;
        SELECT new.nodes[j:rejoin.j - 1], new.keywords[j:rejoin.j - 1], now[j - 1], was[rejoin.i]
        INTO section.nodes, section.node_keywords, section.from_node, section.to_node;
        section.from_visit := CASE WHEN j > 1 THEN cardinality(array_positions(now[:j - 1], section.from_node)) END;
        section.to_visit := CASE WHEN section.to_node IS NOT NULL
            THEN cardinality(array_positions(was[i:rejoin.i], section.to_node)) END;
        PERFORM core.store_line_change(editor, section, new.nodes[j - 1], new.nodes[rejoin.j]);
        i := rejoin.i;
        j := rejoin.j;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.store_sections IS
    'Stores the route edits that turn one pattern into another, from its start to its end.';

CREATE FUNCTION core.carried_keywords(old core.route, nodes integer[], name text) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
DECLARE
    result jsonb;
    lost text[];
BEGIN
    SELECT coalesce(jsonb_object_agg(n.i, o.keywords) FILTER (WHERE n.i IS NOT NULL), '{}'),
        array_agg(o.n::text) FILTER (WHERE n.i IS NULL)
    INTO result, lost
    FROM (SELECT abs(u.n) AS n, u.keywords, row_number() OVER (PARTITION BY abs(u.n) ORDER BY u.i) AS visit
        FROM unnest(old.nodes, old.keywords) WITH ORDINALITY AS u (n, keywords, i)) o
    LEFT JOIN (SELECT abs(u.n) AS n, u.i, row_number() OVER (PARTITION BY abs(u.n) ORDER BY u.i) AS visit
        FROM unnest(nodes) WITH ORDINALITY AS u (n, i)) n USING (n, visit)
    WHERE o.keywords IS NOT NULL;
    IF lost IS NOT NULL THEN
        RAISE WARNING 'Line "%" no longer has the nodes %, so their keywords go too.', name, core.listing(lost);
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.carried_keywords IS
    'A pattern''s node keywords, at the positions that their nodes have in a new pattern.';

CREATE FUNCTION core.splits_under(editor core.editor, nodes integer[]) RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT array_agg(f.split_id) FROM core.splits_in_force(ARRAY(
            SELECT (s.subject, s.version, s.changes, NULL)::core.history
            FROM core.spans('road', editor.year, editor.scenario) s
            WHERE s.subject = ANY (ARRAY(SELECT p.road_id FROM core.position p
                WHERE p.n = ANY (core.touches(nodes)))))) f);
END $$;
COMMENT ON FUNCTION core.splits_under IS 'The splits in force on the roads at these nodes.';

CREATE FUNCTION core.ways_under(editor core.editor, nodes integer[]) RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT l.way FROM unnest(nodes, nodes[2:]) AS hop (a, b), LATERAL (
            SELECT 2 * l.road_id + (NOT l.forward)::integer AS way FROM core.links(editor.year, editor.scenario) l
            WHERE (l.a, l.b) = (abs(hop.a), abs(hop.b)) LIMIT 1) l);
END $$;
COMMENT ON FUNCTION core.ways_under IS
    'The ways, as core.with_splits takes them, of the links that join a pattern''s nodes directly.';

CREATE FUNCTION core.edit_line_view() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    line cache.line;
    change store.line_change;
    route core.route;
BEGIN
    IF TG_OP = 'INSERT' THEN
        IF coalesce(NEW.name, '') !~ '^[^[:cntrl:]]+$' OR NEW.period IS NULL OR NEW.mode IS NULL
            OR NEW.headway IS NULL THEN
            PERFORM core.refuse(format('Line "%s" needs a name, a period, a mode and a headway.', NEW.name),
                'Add one row for each period in which it runs.');
        END IF;
        NEW.period := net.find_period(NEW.period);
        IF EXISTS (SELECT FROM net.lines(editor.year, editor.scenario) l
            WHERE (l.name, l.period) = (NEW.name, NEW.period)) THEN
            PERFORM core.refuse(format('Line "%s" already runs in period %s of %s.', NEW.name, NEW.period,
                core.network_name(editor.year, editor.scenario)),
                'UPDATE it, or choose another name.');
        END IF;
        PERFORM core.check_new_line_name(editor, NEW.name, NEW.nodes);
        INSERT INTO store.line (name, period) VALUES (NEW.name, NEW.period) ON CONFLICT DO NOTHING;
        route := core.line_route(NEW);
        SELECT l.id, 'add', core.line_values(NEW), route.nodes, route.keywords
        INTO change.line_id, change.action, change.vals, change.nodes, change.node_keywords
        FROM store.line l WHERE (l.name, l.period) = (NEW.name, NEW.period);
        NEW.netdb_id := change.line_id;
        NEW.oneway := coalesce(NEW.oneway, true);
    ELSE
        SELECT * INTO line FROM core.lines(editor.year, editor.scenario) l
        WHERE (l.name, l.period) = (OLD.name, OLD.period);
        change.line_id := line.id;
        change.action := CASE TG_OP WHEN 'DELETE' THEN 'retire' ELSE 'set' END;
        change.vals := CASE TG_OP WHEN 'DELETE' THEN '{}'
            ELSE core.differences(core.line_values(OLD), core.line_values(NEW)) END;
        PERFORM core.check_unchanged(format('line "%s"', OLD.name), core.line_values(OLD), line.vals, change.vals);
    END IF;

    IF TG_OP = 'UPDATE' AND (NEW.netdb_id, NEW.name, NEW.period) IS DISTINCT FROM (OLD.netdb_id, OLD.name,
        OLD.period) THEN
        PERFORM core.refuse(format('The name, period and key of line "%s" cannot be changed.', OLD.name),
            'INSERT a copy, and DELETE this row.');
    ELSIF TG_OP = 'UPDATE' AND (NEW.nodes, NEW.node_keywords) IS DISTINCT FROM (OLD.nodes, OLD.node_keywords) THEN
        PERFORM core.check_unchanged(format('line "%s"', OLD.name), jsonb_build_object('nodes', OLD.nodes),
            jsonb_build_object('nodes', line.nodes), '{"nodes": 1}');
        IF NEW.node_keywords = OLD.node_keywords THEN
            NEW.node_keywords := core.carried_keywords((line.nodes, line.node_keywords), NEW.nodes, OLD.name);
        END IF;
        route := core.with_splits(core.line_route(NEW), core.splits_under(editor, NEW.nodes),
            core.ways_under(editor, NEW.nodes));
        PERFORM core.store_sections(editor, line.id, (line.nodes, line.node_keywords), route);
    ELSIF TG_OP = 'UPDATE' AND ST_HausdorffDistance(NEW.geom, OLD.geom) > 1e-6 * ST_Length(OLD.geom) THEN
        PERFORM core.refuse(format('Line "%s" follows its nodes, so it cannot be reshaped.', OLD.name),
            'Change its column nodes.');
    END IF;
    PERFORM core.check_line_values(coalesce(NEW.name, OLD.name), change.vals);
    IF change.action <> 'set' OR change.vals <> '{}' THEN
        PERFORM core.store_line_change(editor, change, NULL, NULL);
    END IF;
    -- A second new row of the statement must see the first.
    IF TG_OP = 'INSERT' THEN
        PERFORM core.settle(editor.scenario_id);
    END IF;
    RETURN CASE TG_OP WHEN 'DELETE' THEN OLD ELSE NEW END;
END $$;
COMMENT ON FUNCTION core.edit_line_view IS
    'Turns INSERT, UPDATE and DELETE on net.line into changes of the checked-out project.';

CREATE FUNCTION core.end_line_statement() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.settle((core.editor()).scenario_id);
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.end_line_statement IS 'Brings the cache up to date once for all the rows of a statement.';

CREATE TRIGGER edit INSTEAD OF INSERT OR UPDATE OR DELETE
    ON net.line FOR EACH ROW EXECUTE FUNCTION core.edit_line_view();
CREATE TRIGGER end_statement AFTER UPDATE OR DELETE
    ON net.line FOR EACH STATEMENT EXECUTE FUNCTION core.end_line_statement();
