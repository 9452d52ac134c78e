-- The steps of importing a project file. Each step names all its faulty entries before the import is refused.

CREATE FUNCTION core.take_sent_entry(INOUT file core.arrival, step text, entry jsonb, document jsonb)
LANGUAGE plpgsql AS $$
DECLARE
    node core.sent_node;
BEGIN
    CASE step
    WHEN 'find', 'keep', 'draw' THEN
        node := jsonb_populate_record(node, entry);
        file.numbers := file.numbers || coalesce(CASE
            WHEN step = 'find' AND NOT node.new THEN jsonb_build_object(node.n, core.find_sent_node(file, node))
            WHEN step <> 'find' THEN core.make_sent_node(file, node, may_draw => step = 'draw') END, '{}');
    WHEN 'share' THEN
        file.numbers := file.numbers
            || coalesce(core.share_sent_split(file, jsonb_populate_record(NULL::core.sent_split, entry)), '{}');
    WHEN 'split' THEN
        file := core.store_sent_split(file, jsonb_populate_record(NULL::core.sent_split, entry),
            coalesce((entry -> 'builds')::boolean, false));
    WHEN 'link' THEN
        IF entry ->> 'kind' IN ('track', 'access') THEN
            PERFORM core.store_sent_transit_link(file, jsonb_populate_record(NULL::core.sent_link, entry),
                entry ->> 'kind');
        ELSE
            file := core.store_sent_link(file, jsonb_populate_record(NULL::core.sent_link, entry));
        END IF;
    WHEN 'node' THEN
        PERFORM core.store_sent_node(file, jsonb_populate_record(NULL::core.sent_node_change, entry));
    WHEN 'station' THEN
        PERFORM core.store_sent_station(file, jsonb_populate_record(NULL::core.sent_station, entry));
    WHEN 'toll' THEN
        PERFORM core.store_sent_toll(file, jsonb_populate_record(NULL::core.sent_toll, entry));
    WHEN 'detour' THEN
        PERFORM core.store_sent_detour(file, jsonb_populate_record(NULL::core.sent_detour, entry));
    WHEN 'line' THEN
        PERFORM core.store_sent_line(file, jsonb_populate_record(NULL::core.sent_line, entry));
    WHEN 'phase' THEN
        PERFORM net.add_project(file.project || coalesce('/' || nullif(entry ->> 'name', ''), ''),
            (entry -> 'year')::integer,
            document ->> 'title', document ->> 'sponsor', (document -> 'study')::boolean);
    END CASE;
END $$;
COMMENT ON FUNCTION core.take_sent_entry IS 'Does one step for one entry.';

CREATE FUNCTION core.take_sent_entries(INOUT file core.arrival, document jsonb, VARIADIC steps text[])
LANGUAGE plpgsql AS $$
DECLARE
    entry jsonb;
    fix text;
    problems text[] := '{}';
    fixes text[] := '{}';
BEGIN
    FOR i IN 1 .. cardinality(steps) BY 2 LOOP
        FOR entry IN SELECT jsonb_array_elements(document -> steps[i + 1]) LOOP
            BEGIN
                file := core.take_sent_entry(file, steps[i], entry, document);
            -- PostGIS raises an internal error for a point that it cannot transform.
            EXCEPTION WHEN integrity_constraint_violation OR data_exception OR internal_error THEN
                GET STACKED DIAGNOSTICS fix = PG_EXCEPTION_HINT;
                problems := problems || format('%s: %s', entry ->> 'place', SQLERRM);
                fixes := array_remove(fixes, fix) || nullif(fix, '');
            END;
        END LOOP;
    END LOOP;
    IF problems <> '{}' THEN
        PERFORM core.refuse(array_to_string(problems[:20], E'\n')
            || CASE WHEN cardinality(problems) > 20
                THEN format(E'\nThere are %s more faults.', cardinality(problems) - 20) ELSE '' END,
            array_to_string(fixes[:5] || 'Nothing was imported.'::text, ' '));
    END IF;
END $$;
COMMENT ON FUNCTION core.take_sent_entries IS
    'Does steps, given in pairs of a step and a list of the document, and refuses with all their faults.';

CREATE FUNCTION net.store_project_file(document jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    file core.arrival := (document ->> 'id', document #>> '{phases,0,name}', 'plan', (document -> 'srid')::integer,
        '{}', '{}');
    phase_ids integer[];
    editor core.editor;
BEGIN
    PERFORM core.take_turn();
    PERFORM core.network((core.base()).year, 'plan');
    IF EXISTS (SELECT FROM store.project p WHERE lower(p.code) = lower(file.project) AND NOT p.dropped) THEN
        PERFORM core.refuse(format('There is a project "%s" already.', file.project),
            'Give the new one another id with --as, or first drop the old one with "netdb project drop".');
    ELSIF file.project LIKE '%/%' THEN
        PERFORM core.refuse(format('"%s" names a phase, and a file holds a whole project.', file.project),
            'Give an id with no slash, with --as.');
    END IF;
    file := core.take_sent_entries(file, document, 'phase', 'phases');
    phase_ids := core.project_phases(file.project);
    IF (document -> 'study')::boolean THEN
        PERFORM core.make_study_scenario(file.project);
        file.scenario := 'plan+' || file.project;
    END IF;

    -- Every node that can keep its number does so before any other draws one.
    file := core.take_sent_entries(file, document, 'find', 'nodes');
    file := core.take_sent_entries(file, document, 'share', 'splits', 'keep', 'nodes');
    file := core.take_sent_entries(file, document, 'draw', 'nodes');
    file := core.take_sent_entries(file, document, 'split', 'splits');
    file := core.take_sent_entries(file, document, 'link', 'links', 'node', 'node_changes', 'station', 'stations',
        'line', 'lines');
    file := core.take_sent_entries(file, document, 'detour', 'detours', 'toll', 'tolls');

    DELETE FROM store.split_hold h WHERE h.phase_id = ANY (phase_ids) AND h.for_change = 0
        AND EXISTS (SELECT FROM store.split_hold o WHERE (o.phase_id, o.split_id) = (h.phase_id, h.split_id)
            AND o.for_change > 0);
    UPDATE store.split_hold h SET for_change = NULL WHERE h.phase_id = ANY (phase_ids) AND h.for_change = 0;
    FOR editor IN SELECT e.* FROM core.phases_of(file.project) f, core.sent_editor(file, f.name) e LOOP
        PERFORM core.warn_of_other_changes(editor, ARRAY(
            SELECT c.id FROM store.link_change c WHERE c.phase_id = editor.phase_id));
    END LOOP;
    -- A node that only its links speak of has no change to bring it into the cache.
    INSERT INTO cache.stale SELECT 'node', here.value::integer, false FROM jsonb_each(file.numbers) here;
    PERFORM core.settle(editor.scenario_id);
    RETURN file.numbers;
END $$;
COMMENT ON FUNCTION net.store_project_file IS
    'For "netdb project import", which reads the file and checks it. '
    'Stores the project, and returns the number that each node has here.';
