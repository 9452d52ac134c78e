-- Stores one staged year of links and nodes as its differences from the earlier imports.

CREATE FUNCTION core.import_splits(import store.import) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    recut integer[];
BEGIN
    WITH wanted AS (
        SELECT t.id, t.road_id, bool_or(t.fraction IN (pair.p_at, pair.q_at)) AS cuts
        FROM store.split t JOIN pair ON pair.road_id = t.road_id AND t.fraction BETWEEN SYMMETRIC pair.p_at
            AND pair.q_at
        GROUP BY t.id
    ), held AS (
        INSERT INTO store.split_hold (edit_id, phase_id, import_id, split_id, lets_go)
        SELECT import.edit_id, import.phase_id, import.id, w.id, NOT w.cuts
        FROM wanted w
        WHERE w.cuts <> (w.id IN (
            SELECT split_id FROM core.splits_in_force(core.imported('road', ARRAY(SELECT DISTINCT road_id FROM wanted),
                import.year))))
        RETURNING split_id
    )
    SELECT array_agg(DISTINCT w.road_id) INTO recut FROM held JOIN wanted w ON w.id = held.split_id;
    IF recut IS NOT NULL THEN
        DELETE FROM was_link WHERE road_id = ANY (recut);
        INSERT INTO was_link SELECT * FROM core.fold_links(core.imported('road', recut, import.year));
    END IF;
END $$;
COMMENT ON FUNCTION core.import_splits IS 'Cuts and joins roads as the file has them, and brings was_link into line.';

CREATE FUNCTION core.named_phase(import store.import, code text, year integer) RETURNS integer LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    project store.project;
    result integer;
BEGIN
    code := btrim(code);
    IF code ~ '^[^[:cntrl:]]+$' AND NOT core.is_import_name(code)
        AND NOT core.profile('links', 'no_project') ? upper(code) THEN
        SELECT * INTO project FROM store.project p WHERE lower(p.code) = lower(code) AND NOT p.dropped;
        IF NOT FOUND THEN
            INSERT INTO store.project (code, origin) VALUES (code, 'import') RETURNING * INTO project;
        END IF;
    END IF;
    -- The plan must export as the file came, so a study cannot have the file's links.
    IF project.id IS NULL OR project.study THEN
        SELECT p.* INTO project FROM store.project p JOIN store.phase f ON f.project_id = p.id
        WHERE f.id = import.phase_id;
    END IF;
    SELECT f.id INTO result FROM store.phase f WHERE f.project_id = project.id AND f.year = year AND NOT f.dropped
    ORDER BY f.name LIMIT 1;
    IF NOT FOUND THEN
        -- An earlier import of these links made a phase for that year, and it has been re-timed since.
        SELECT f.id INTO result FROM store.phase f JOIN store.link_change c ON c.phase_id = f.id
        WHERE f.project_id = project.id AND NOT f.dropped AND c.ended_by = import.edit_id
            AND c.vals -> 'netyear' = to_jsonb(year) LIMIT 1;
        IF FOUND THEN
            RAISE WARNING 'Project "%" keeps the year that it was given here, though the file says %.', project.code,
                year;
        END IF;
    END IF;
    IF result IS NULL THEN
        INSERT INTO store.phase (project_id, name, year)
        SELECT project.id, w.name, year
        FROM unnest(ARRAY['', year::text, year || '-' || import.id]) WITH ORDINALITY AS w (name, choice)
        WHERE NOT EXISTS (SELECT FROM store.phase f WHERE f.project_id = project.id AND f.name = w.name
            AND NOT f.dropped)
        ORDER BY w.choice LIMIT 1
        RETURNING phase.id INTO result;
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.named_phase IS 'The phase that a file''s PROJECTID and NETYEAR name, made if need be.';

CREATE FUNCTION core.hand_splits_to_projects(import store.import) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    -- A link may join a node that once cut a road. Only the cuts that this file has are held.
    WITH needed AS MATERIALIZED (
        SELECT c.id, c.phase_id, t.id AS split_id
        FROM store.link_change c CROSS JOIN core.splits_needed(c) AS t (id) JOIN store.split s ON s.id = t.id
        WHERE c.edit_id = import.edit_id AND c.import_id = import.id
            AND EXISTS (SELECT FROM pair WHERE pair.road_id = s.road_id AND s.fraction IN (pair.p_at, pair.q_at))
    ), held AS (
        INSERT INTO store.split_hold (edit_id, phase_id, import_id, split_id, for_change)
        SELECT import.edit_id, phase_id, import.id, split_id, id FROM needed WHERE phase_id <> import.phase_id
    )
    DELETE FROM store.split_hold h
    WHERE h.edit_id = import.edit_id AND h.import_id = import.id
        AND h.split_id IN (SELECT split_id FROM needed GROUP BY split_id HAVING bool_and(phase_id <> import.phase_id));
END $$;
COMMENT ON FUNCTION core.hand_splits_to_projects IS
    'Lets the named projects hold the splits that they need, so that a split comes and goes with its project.';

CREATE FUNCTION core.import_links(import store.import, by_project boolean) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    previous integer := (SELECT max(m.year) FROM store.import m
        WHERE m.layer = 'highway' AND m.year < import.year AND m.ended_by IS NULL);
    has_shapes boolean := coalesce((import.layout -> 'shaped')::boolean, false);
BEGIN
    WITH staged AS (
        SELECT s.*, pair.road_id, (s.a <= s.b) = (pair.p_at < pair.q_at) AS forward,
            least(pair.p_at, pair.q_at) AS lo, greatest(pair.p_at, pair.q_at) AS hi
        FROM stage_link s JOIN pair ON (pair.p, pair.q, pair.twin) = (least(s.a, s.b), greatest(s.a, s.b), s.twin)
        WHERE s.year = import.year AND NOT s.retired
    ), compared AS (
        SELECT road_id, forward, lo, hi, s.phase_id, s.shape,
            CASE WHEN w.a IS NULL THEN 'add' WHEN s.a IS NULL THEN 'retire' ELSE 'set' END AS action,
            CASE WHEN w.a IS NULL THEN s.vals WHEN s.a IS NULL OR s.vals = w.vals THEN '{}'
                ELSE core.differences(w.vals, s.vals) END AS vals,
            has_shapes AND s.a IS NOT NULL
                AND ST_AsBinary(core.between_nodes(CASE WHEN w.shaped THEN w.geom END, ST_StartPoint(s.shape),
                    ST_EndPoint(s.shape)))
                    IS DISTINCT FROM ST_AsBinary(s.shape) AS reshapes,
            coalesce(s.vals, ending.vals) ->> 'projectid' AS code, w.vals ->> 'projectid' AS old_code,
            (coalesce(s.vals, ending.vals) -> 'netyear')::integer AS netyear
        FROM staged s
        FULL JOIN was_link w USING (road_id, forward, lo, hi)
        LEFT JOIN stage_link ending ON ending.retired AND (ending.year, ending.a, ending.b) = (import.year, w.a, w.b)
    ), differing AS MATERIALIZED (
        -- A NETYEAR from before the last import marks a correction, which belongs to this year as a whole.
        SELECT c.*, CASE WHEN NOT by_project OR previous IS NULL THEN NULL
            WHEN c.netyear > previous AND c.netyear <= import.year THEN c.netyear
            WHEN c.netyear IS NULL AND c.code IS DISTINCT FROM c.old_code THEN import.year END AS opens
        FROM compared c WHERE c.action <> 'set' OR c.vals <> '{}' OR c.reshapes
    ), named AS MATERIALIZED (
        SELECT w.code, w.opens, core.named_phase(import, w.code, w.opens) AS phase_id
        FROM (SELECT DISTINCT coalesce(code, '') AS code, opens FROM differing
            WHERE opens IS NOT NULL AND phase_id IS NULL ORDER BY 2, 1) w
    )
    INSERT INTO store.link_change (edit_id, phase_id, import_id, road_id, forward, lo, hi, action, vals, reshapes,
        shape)
    SELECT import.edit_id, coalesce(CASE WHEN d.opens IS NOT NULL THEN d.phase_id END, named.phase_id, import.phase_id),
        import.id,
        d.road_id, d.forward, d.lo, d.hi, d.action, d.vals, d.reshapes, CASE WHEN d.reshapes THEN d.shape END
    FROM differing d LEFT JOIN named ON (named.code, named.opens) = (coalesce(d.code, ''), d.opens);

    IF previous IS NOT NULL AND by_project THEN
        PERFORM core.hand_splits_to_projects(import);
    END IF;
END $$;
COMMENT ON FUNCTION core.import_links IS
    'Stores the links that are new, changed or gone, each in the project that its row names.';

CREATE FUNCTION core.import_nodes(import store.import) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    first_import boolean := NOT EXISTS (SELECT FROM was_node);
    taken text[];
BEGIN
    WITH touched AS (
        SELECT DISTINCT n FROM stage_link s, LATERAL (VALUES (s.a), (s.b)) AS ends (n)
        WHERE s.year = import.year AND NOT s.retired
    ), compared AS (
        SELECT d.n, s.x, s.y, w.presence AS was, w.n IS NULL AS is_new,
            CASE WHEN s.n IS NULL THEN CASE WHEN t.n IS NOT NULL THEN 'missing' WHEN w.vals ? '@xy' THEN 'transit'
                ELSE 'linked' END
                -- A later year's new node comes and goes with its links, so that leaving out their
                -- project leaves no orphan.
                WHEN w.presence = 'listed' OR first_import OR t.n IS NULL OR s.x IS NULL OR w.vals ? '@xy' THEN 'listed'
                ELSE 'linked' END AS presence,
            s.n IS NOT NULL AND (s.x, s.y) IS DISTINCT FROM (CASE WHEN w.n IS NULL THEN d.x
                ELSE w.x END, CASE WHEN w.n IS NULL THEN d.y ELSE w.y END) AS moves,
            CASE WHEN s.n IS NULL OR s.vals = w.vals THEN '{}' WHEN w.n IS NULL THEN s.vals
                ELSE core.differences(core.attributes(w.vals), s.vals) END AS vals
        FROM store.node d
        LEFT JOIN stage_node s ON (s.year, s.n) = (import.year, d.n)
        LEFT JOIN was_node w ON w.n = d.n
        LEFT JOIN touched t ON t.n = d.n
        WHERE coalesce(s.n, w.n, t.n) IS NOT NULL
    ), joining AS (
        SELECT DISTINCT p.n, c.phase_id
        FROM store.link_change c JOIN core.position p ON p.road_id = c.road_id AND p.fraction IN (c.lo, c.hi)
        WHERE NOT first_import AND c.edit_id = import.edit_id AND c.import_id = import.id
            AND c.phase_id <> import.phase_id
    )
    INSERT INTO store.node_change (edit_id, phase_id, import_id, n, presence, moves, x, y, vals)
    SELECT import.edit_id, c.phase_id, import.id, c.n, nullif(c.presence, c.was), c.moves,
        CASE WHEN c.moves THEN c.x END, CASE WHEN c.moves THEN c.y END, c.vals
    FROM (
        SELECT *, import.phase_id FROM compared WHERE presence IS DISTINCT FROM was OR moves OR vals <> '{}'
        UNION ALL
        SELECT c.*, j.phase_id FROM compared c JOIN joining j ON j.n = c.n
        WHERE c.is_new AND (c.moves OR c.vals <> '{}')
    ) c;

    taken := ARRAY(
        SELECT DISTINCT c.n::text FROM store.node_change c
        WHERE NOT first_import AND c.import_id = import.id AND c.moves AND c.n NOT IN (SELECT n FROM was_node)
            AND EXISTS (SELECT FROM core.position p JOIN store.link_change l ON l.road_id = p.road_id
                WHERE p.n = c.n AND l.import_id IS NULL AND l.ended_by IS NULL));
    IF taken <> '{}' THEN
        RAISE WARNING 'Coded projects use the node numbers % for other places. '
            'From % each is one node, where the file has it, and joins both. '
            'To renumber a project''s nodes: undo this import, "netdb project export" and drop the project, '
            'and import the network and then the project.',
            core.listing(taken), import.year;
    END IF;
END $$;
COMMENT ON FUNCTION core.import_nodes IS 'Stores the nodes that are new, moved, changed or gone.';

CREATE FUNCTION core.warn_of_lost_corrections(import store.import) RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    edits text[] := ARRAY(
        SELECT DISTINCT own.edit_id FROM store.link_change own
        JOIN core.phase f ON f.id = own.phase_id AND f.origin = 'year' AND f.year <= import.year
        JOIN store.link_change c ON (c.road_id, c.forward) = (own.road_id, own.forward) AND c.lo < own.hi
            AND c.hi > own.lo AND c.import_id = import.id
        WHERE own.import_id IS NULL AND own.ended_by IS NULL
            AND (c.action <> 'set' AND own.action <> 'set' OR c.vals ?| ARRAY(SELECT jsonb_object_keys(own.vals)))
        ORDER BY 1);
BEGIN
    IF edits <> '{}' THEN
        RAISE WARNING 'From % on, the file overrides the corrections of edits %. '
            '"netdb log N" shows one, and "netdb undo" takes the import back.',
            import.year, core.listing(edits);
    END IF;
END $$;
COMMENT ON FUNCTION core.warn_of_lost_corrections IS
    'Names the edits of imported years whose links an import has changed again.';

CREATE FUNCTION core.import_highway(import store.import) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.load_imported_nodes(import.year);
    PERFORM core.load_imported_links('highway', import.year);
    PERFORM core.add_staged_nodes(import.year);
    PERFORM core.match_roads(import.year);
    PERFORM core.import_splits(import);
    PERFORM core.import_links(import, by_project => true);
    PERFORM core.import_nodes(import);
    -- A correction of this year lies over the named projects' changes, and would hide what the file says.
    IF EXISTS (SELECT FROM was_link) AND EXISTS (
        SELECT FROM store.link_change c JOIN core.phase f ON f.id = c.phase_id
        WHERE f.origin = 'year' AND f.year <= import.year AND c.import_id IS NULL AND c.ended_by IS NULL)
    THEN
        PERFORM core.load_imported_links('highway', import.year);
        PERFORM core.import_links(import, by_project => false);
        PERFORM core.warn_of_lost_corrections(import);
    END IF;
END $$;
COMMENT ON FUNCTION core.import_highway IS 'Stores one staged year of links and nodes.';

CREATE FUNCTION core.add_staged_nodes(year integer) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    INSERT INTO store.node
    SELECT s.n, s.x, s.y FROM stage_node s WHERE s.year = year
        AND NOT EXISTS (SELECT FROM store.node d WHERE d.n = s.n);
    INSERT INTO store.node (n)
    SELECT ends.n FROM stage_link s, LATERAL (VALUES (s.a), (s.b)) AS ends (n) WHERE s.year = year AND NOT s.retired
    EXCEPT SELECT d.n FROM store.node d;
END $$;
COMMENT ON FUNCTION core.add_staged_nodes IS 'Notes the node numbers that a staged year uses.';

CREATE FUNCTION core.restage_highway(import store.import) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.load_imported_nodes(import.year);
    PERFORM core.load_imported_links('highway', import.year);
    INSERT INTO stage_import VALUES (import.year, import.source, import.layout, NULL);
    -- A link stays with its project, which may have been re-timed since.
    INSERT INTO stage_link (year, a, b, twin, vals, shape, phase_id)
    SELECT import.year, w.a, w.b, row_number() OVER (PARTITION BY w.a, w.b ORDER BY w.parallel, w.road_id) - 1, w.vals,
        CASE WHEN w.shaped THEN w.geom END, c.phase_id
    FROM was_link w
    LEFT JOIN (store.link_change c JOIN core.phase f ON f.id = c.phase_id AND f.origin <> 'year')
        ON c.import_id = import.id AND c.ended_by IS NULL
            AND (c.road_id, c.forward, c.lo, c.hi) = (w.road_id, w.forward, w.lo, w.hi);
    INSERT INTO stage_node
    SELECT import.year, d.n, d.x, d.y, core.attributes(d.vals) FROM was_node d
    WHERE d.presence = 'listed' OR d.presence = 'linked' AND d.x IS NOT NULL
        AND d.n IN (SELECT a FROM was_link UNION SELECT b FROM was_link);
END $$;
COMMENT ON FUNCTION core.restage_highway IS
    'Stages a year that was imported before, so that it can be compared with a new earlier one.';
