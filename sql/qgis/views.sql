-- QGIS pools its connections and drops libpq's options, so a session cannot hold a project file's checkout.
-- Each checkout gets views of its own instead. Saved files name them, so their names and columns must stay.

CREATE SCHEMA netdb_qgis;
COMMENT ON SCHEMA netdb_qgis IS
    'The layers of the files that "netdb qgis" writes: views that each have their checkout built in.';

CREATE FUNCTION core.changed_links(chosen core.checkout)
RETURNS TABLE (a integer, b integer, change text, geom geometry)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (1, 2) coalesce(l.a, tail.n), coalesce(l.b, head.n),
        CASE WHEN l.id IS NULL THEN 'retired' WHEN c.action = 'set' THEN 'changed' ELSE 'added' END,
        coalesce(l.geom, ST_MakeLine(
            (SELECT d.geom FROM core.places(chosen.year, chosen.scenario) d WHERE d.n = tail.n),
            (SELECT d.geom FROM core.places(chosen.year, chosen.scenario) d WHERE d.n = head.n)))
    FROM store.link_change c
    JOIN core.position tail ON (tail.road_id, tail.fraction) = (c.road_id, CASE WHEN c.forward THEN c.lo ELSE c.hi END)
    JOIN core.position head ON (head.road_id, head.fraction) = (c.road_id, CASE WHEN c.forward THEN c.hi ELSE c.lo END)
    LEFT JOIN core.pieces((NULL, NULL, c.road_id, c.forward, c.lo, c.hi), chosen.year, chosen.scenario) l ON true
    WHERE c.phase_id = (SELECT (core.find_phase(chosen.project)).id WHERE chosen.project IS NOT NULL)
        AND c.ended_by IS NULL AND (c.import_id IS NULL OR chosen.project <> 'base')
            AND (l.id IS NOT NULL OR c.action = 'retire')
    ORDER BY 1, 2, 3
$$;
COMMENT ON FUNCTION core.changed_links IS
    'The links that a checkout''s project adds, changes or retires. The base network''s import is no change.';

CREATE FUNCTION core.make_qgis_views(saved store.qgis_checkout) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    chosen text := format('core.resolve((%L::integer, %L, %L))', saved.year, saved.scenario, saved.project);
    network text := format('(%1$s).year, (%1$s).scenario', chosen);
    layer record;
BEGIN
    -- The agency's own columns come last, so that a view can be replaced when there are more.
    FOR layer IN
        SELECT format('netdb_qgis.%I', v.kind || '_' || saved.id) AS view, v.* FROM (VALUES
            ('link', 'netdb_id', format(
                'SELECT id AS netdb_id, a, b, NULL::boolean AS netdb_both, '
                '(SELECT max(id) FROM store.edit) AS netdb_seen, geom %s FROM core.links(%s)',
                core.typed_columns('link', true) || core.typed_columns('link', false), network),
                '{"INSERT OR UPDATE", begin_qgis_link, INSERT, insert_link_row, "UPDATE OR DELETE", change_link_row, '
                '"INSERT OR UPDATE", end_qgis_link}'::text[]),
            ('node', 'n', format(
                'SELECT n, x, y, NULL::text AS netdb_type, (SELECT max(id) FROM store.edit) AS netdb_seen, '
                'geom %s FROM core.nodes(%s)',
                core.typed_columns('node', false), network),
                '{"INSERT OR UPDATE", begin_qgis_node, "UPDATE OR DELETE", edit_node_view}'),
            ('split', 'n', format('SELECT n, geom FROM core.nodes(%s) WHERE n IN (SELECT t.n FROM store.split t)',
                network),
                '{INSERT, insert_qgis_split}'),
            ('change', NULL, format(
                'SELECT a * 2147483648 + b AS netdb_id, a, b, change, geom::geometry(LineString, %s) '
                'FROM core.changed_links(%s)', core.srid(), chosen), NULL),
            ('line', NULL, format('SELECT netdb_id, name, period, mode, headway, runtime, oneway, '
                'geom FROM net.lines(%s)', network), NULL)
        ) AS v (kind, key, query, steps)
    LOOP
        EXECUTE format('CREATE OR REPLACE VIEW %1$s AS %2$s; COMMENT ON VIEW %1$s IS %3$L; '
            'GRANT SELECT ON %1$s TO PUBLIC', layer.view, layer.query,
            format('The %ss of %s, for QGIS.', layer.kind,
                concat_ws(', ', 'project ' || saved.project, saved.year, saved.scenario)));
        CONTINUE WHEN layer.steps IS NULL;
        -- Only the team can use the schema, and the triggers check each login's role. QGIS wants a default for the key.
        EXECUTE format($view$
            GRANT %3$s ON %1$s TO PUBLIC;
            ALTER VIEW %1$s ALTER %2$I SET DEFAULT 0;
            CREATE OR REPLACE TRIGGER check_out BEFORE INSERT OR UPDATE OR DELETE
                ON %1$s EXECUTE FUNCTION core.begin_qgis_statement(%4$L);
            CREATE OR REPLACE TRIGGER finish_2 AFTER INSERT OR UPDATE OR DELETE
                ON %1$s EXECUTE FUNCTION core.end_qgis_statement()$view$,
            layer.view, layer.key, CASE layer.kind WHEN 'split' THEN 'INSERT'
                ELSE 'INSERT, UPDATE, DELETE' END, saved.id);
        -- Triggers fire in the order of their names.
        FOR step IN 1 .. cardinality(layer.steps) / 2 LOOP
            EXECUTE format('CREATE OR REPLACE TRIGGER step_%s INSTEAD OF %s ON %s FOR EACH ROW EXECUTE '
                'FUNCTION core.%I()',
                step, layer.steps[2 * step - 1], layer.view, layer.steps[2 * step]);
        END LOOP;
        IF layer.kind = 'link' THEN
            EXECUTE format('CREATE OR REPLACE TRIGGER finish_1 AFTER INSERT OR UPDATE OR DELETE ON %s '
                'EXECUTE FUNCTION core.end_link_statement()', layer.view);
        END IF;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.make_qgis_views IS 'Makes the views of one checkout, or brings their columns up to date.';

CREATE FUNCTION net.qgis_checkout(project text DEFAULT NULL, year integer DEFAULT NULL, scenario text DEFAULT NULL)
RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    chosen core.checkout := core.resolve((year, scenario, project));
    saved store.qgis_checkout := (NULL, year, coalesce(scenario, 'plan'), chosen.project);
BEGIN
    PERFORM core.require('viewer', 'open a network');
    IF chosen.scenario = 'plan+' || (SELECT (core.find_phase(project)).code WHERE project IS NOT NULL) THEN
        PERFORM core.make_study_scenario(project);
    END IF;
    PERFORM core.network(chosen.year, chosen.scenario);
    PERFORM core.editor_of(chosen) WHERE project IS NOT NULL;
    saved.id := left(encode(sha256(convert_to(jsonb_build_array(saved.year, saved.scenario, saved.project)::text,
        'UTF8')), 'hex'), 16);
    -- The row's lock makes two logins that ask at once take turns.
    INSERT INTO store.qgis_checkout SELECT saved.* ON CONFLICT (id) DO UPDATE SET year = excluded.year;
    PERFORM core.make_qgis_views(saved);
    RETURN saved.id;
END $$;
COMMENT ON FUNCTION net.qgis_checkout IS
    'Makes views that keep a checkout in any session: netdb_qgis.link_ID, node_ID, split_ID, change_ID and line_ID. '
    'Returns ID.';

-- The base year's views are always made, so that an install or upgrade shows that all of them can be.
SELECT core.make_qgis_views(('base', NULL, 'plan', NULL));
SELECT core.make_qgis_views(c) FROM store.qgis_checkout c;
