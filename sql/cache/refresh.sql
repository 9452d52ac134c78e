-- Keeps the cache equal to the folds.

CREATE VIEW core.position AS
SELECT id AS road_id, a AS n, 0::numeric AS fraction, NULL::integer AS split_id FROM store.road
UNION ALL SELECT id, b, 1, NULL FROM store.road
UNION ALL SELECT road_id, n, fraction, id FROM store.split;
COMMENT ON VIEW core.position IS 'Every node that is or was on a road, with its fraction.';

CREATE FUNCTION core.road_nodes(road integer) RETURNS integer[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT n FROM core.position WHERE road_id = road);
END $$;
COMMENT ON FUNCTION core.road_nodes IS 'A road''s ends and the nodes of its splits.';

CREATE VIEW core.beside AS
SELECT p.road_id, r.id AS direct_id
FROM core.position p
JOIN store.road r ON r.a = p.n AND r.id <> p.road_id AND r.layer = 'highway'
JOIN core.position q ON q.road_id = p.road_id AND q.n = r.b
WHERE EXISTS (SELECT FROM store.split t WHERE t.road_id = p.road_id);
COMMENT ON VIEW core.beside IS 'The roads that join two nodes of a split road, as A-B does beside A-M-B.';

CREATE FUNCTION core.roads_beside(road integer) RETURNS SETOF integer LANGUAGE plpgsql STABLE ROWS 1 AS $$
BEGIN
    RETURN QUERY SELECT direct_id FROM core.beside WHERE road_id = road;
END $$;
COMMENT ON FUNCTION core.roads_beside IS 'The roads that a line could take in place of this split one.';

CREATE FUNCTION core.lines_on(roads integer[]) RETURNS SETOF integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH RECURSIVE served (road) AS (
        SELECT unnest(lines_on.roads)
        UNION SELECT unnest(d.run_roads) FROM served JOIN store.detour d ON d.roads @> ARRAY[served.road]
    )
    SELECT DISTINCT c.line_id
    FROM (SELECT core.road_nodes(road) FROM served OFFSET 0) AS r (nodes)
    JOIN store.line_change c ON c.touches && r.nodes
    WHERE (SELECT count(*) FROM unnest(r.nodes) AS n WHERE n = ANY (c.touches)) > 1;
END $$;
COMMENT ON FUNCTION core.lines_on IS
    'The lines that may run on any of these roads, be it by a detour, in some year of some scenario.';

CREATE TYPE core.influence AS (subject integer, change_id integer, phase_id integer, ended_by integer,
    import_id integer);

-- The planner overrates the recursion, and would clear a hash table as large as work_mem for it.
CREATE FUNCTION core.detour_influences(lines integer[]) RETURNS SETOF core.influence
LANGUAGE plpgsql STABLE SET work_mem = '4MB' AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM store.detour) THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH RECURSIVE closable AS MATERIALIZED (
        SELECT d.id, road, core.road_nodes(road) AS nodes FROM store.detour d, unnest(d.run_roads) AS road
    ), under AS MATERIALIZED (
        SELECT l.line_id, n.road
        FROM store.line_change l CROSS JOIN unnest(l.touches) AS u (n)
        JOIN (SELECT DISTINCT road, unnest(nodes) AS n FROM closable) n ON n.n = u.n
        WHERE l.line_id = ANY (lines) GROUP BY l.id, n.road HAVING count(*) > 1
    ), near (line_id, detour_id) AS (
        SELECT u.line_id, k.id FROM under u JOIN closable k USING (road)
        UNION
        SELECT near.line_id, next.id FROM near JOIN (
            SELECT DISTINCT d.id AS detour_id, k.id FROM store.detour d CROSS JOIN unnest(d.roads) AS road
            JOIN closable k USING (road)
        ) next USING (detour_id)
    ), alike AS (
        SELECT array_agg(line_id) AS line_ids, detours, ARRAY(
            SELECT DISTINCT unnest(d.roads) FROM store.detour d WHERE d.id = ANY (detours)) AS roads
        FROM (SELECT line_id, array_agg(detour_id ORDER BY detour_id) AS detours FROM near GROUP BY line_id) own
        GROUP BY detours
    )
    SELECT unnest(a.line_ids), c.* FROM alike a CROSS JOIN LATERAL (
        SELECT d.id, d.phase_id, d.ended_by, d.import_id FROM store.detour d WHERE d.id = ANY (a.detours)
        UNION ALL
        SELECT c.id, c.phase_id, c.ended_by, c.import_id FROM store.link_change c
        WHERE c.road_id = ANY (a.roads) AND c.action <> 'set'
        UNION ALL
        SELECT c.id, c.phase_id, c.ended_by, c.import_id
        FROM store.split t JOIN store.split_hold c ON c.split_id = t.id WHERE t.road_id = ANY (a.roads)) c;
END $$;
COMMENT ON FUNCTION core.detour_influences IS
    'The detours that lines may take, and whatever opens, closes or splits the roads of those.';

CREATE FUNCTION core.split_influences(lines integer[]) RETURNS SETOF core.influence LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM store.split) THEN
        RETURN;
    END IF;
    -- Lines share most of their nodes, so each node and road is looked up once. No plan can then read every split.
    RETURN QUERY
    WITH touched AS (
        SELECT u.n, array_agg(l.id) AS change_ids, array_agg(l.line_id) AS line_ids
        FROM store.line_change l, unnest(l.touches) AS u (n) WHERE l.line_id = ANY (lines) GROUP BY u.n
    ), under AS (
        SELECT p.road_id, l.line_id
        FROM touched t
        CROSS JOIN LATERAL (
            SELECT p.road_id FROM core.position p
            WHERE p.n = t.n AND (SELECT true FROM store.split s WHERE s.road_id = p.road_id LIMIT 1) OFFSET 0) p
        CROSS JOIN LATERAL (SELECT unnest(t.change_ids), unnest(t.line_ids)) AS l (id, line_id)
        GROUP BY p.road_id, l.line_id, l.id HAVING count(*) > 1
    )
    SELECT unnest(near.line_ids), c.*
    FROM (SELECT road_id, array_agg(DISTINCT line_id) AS line_ids FROM under GROUP BY road_id) near
    CROSS JOIN LATERAL (
        SELECT c.id, c.phase_id, c.ended_by, c.import_id
        FROM store.split t JOIN store.split_hold c ON c.split_id = t.id WHERE t.road_id = near.road_id
        UNION ALL
        SELECT c.id, c.phase_id, c.ended_by, c.import_id FROM store.link_change c
        WHERE c.road_id = ANY (ARRAY(SELECT core.roads_beside(near.road_id))) AND c.action <> 'set'
        OFFSET 0) c;
END $$;
COMMENT ON FUNCTION core.split_influences IS
    'The splits under these lines, and whatever opens or closes the roads beside those.';

CREATE FUNCTION core.influences(kind text, subjects integer[]) RETURNS SETOF core.influence LANGUAGE sql STABLE AS $$
    SELECT road_id, id, phase_id, ended_by, import_id FROM store.link_change
    WHERE kind = 'road' AND road_id = ANY (subjects)
    UNION ALL
    SELECT t.road_id, c.id, c.phase_id, c.ended_by, c.import_id
    FROM store.split t JOIN store.split_hold c ON c.split_id = t.id WHERE kind = 'road' AND t.road_id = ANY (subjects)
    UNION ALL
    SELECT DISTINCT p.road_id, c.id, c.phase_id, c.ended_by, c.import_id
    FROM core.position p JOIN store.node_change c ON c.n = p.n AND c.moves
    WHERE kind = 'road' AND p.road_id = ANY (subjects)
    UNION ALL
    SELECT n, id, phase_id, ended_by, import_id FROM store.node_change WHERE kind = 'node' AND n = ANY (subjects)
    UNION ALL
    SELECT line_id, id, phase_id, ended_by, import_id FROM store.line_change
    WHERE kind = 'line' AND line_id = ANY (subjects)
    UNION ALL
    (SELECT * FROM core.detour_influences(subjects) WHERE kind = 'line'
    UNION
    SELECT * FROM core.split_influences(subjects) WHERE kind = 'line')
$$;
COMMENT ON FUNCTION core.influences IS
    'The changes that bear on each road (its links, splits and moved nodes), node, or line (its own, and the splits '
    'under it with the roads beside them, and its detours).';

CREATE FUNCTION core.lines_beside(roads integer[]) RETURNS SETOF integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF roads <> '{}' AND EXISTS (SELECT FROM store.split) THEN
        RETURN QUERY SELECT core.lines_on(ARRAY(SELECT DISTINCT road_id FROM core.beside
            WHERE direct_id = ANY (roads)));
    END IF;
    IF roads <> '{}' AND EXISTS (SELECT FROM store.detour) THEN
        RETURN QUERY SELECT core.lines_on(ARRAY(SELECT DISTINCT unnest(d.run_roads) FROM store.detour d
            WHERE d.roads && lines_beside.roads));
    END IF;
END $$;
COMMENT ON FUNCTION core.lines_beside IS
    'The lines whose pattern depends on whether these roads are open: '
    'they have a detour there, or a split road beside one.';

CREATE FUNCTION core.reached_by(change_ids integer[]) RETURNS SETOF cache.stale LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM core.plan_for(cardinality(change_ids));
    RETURN QUERY
    WITH held AS (SELECT t.road_id, t.n FROM store.split_hold c JOIN store.split t ON t.id = c.split_id
        WHERE c.id = ANY (change_ids))
    SELECT 'road', road_id, action <> 'set' OR vals ? 'oneway' FROM store.link_change WHERE id = ANY (change_ids)
    UNION SELECT 'line', core.lines_beside(ARRAY(SELECT road_id FROM store.link_change
        WHERE id = ANY (change_ids) AND action <> 'set')), true
    UNION SELECT 'line', core.lines_on(ARRAY(SELECT DISTINCT unnest(run_roads) FROM store.detour
        WHERE id = ANY (change_ids))), true
    UNION SELECT 'road', road_id, true FROM held
    UNION SELECT 'node', n, false FROM held
    UNION SELECT 'line', core.lines_on(ARRAY(SELECT DISTINCT road_id FROM held)), true
    UNION SELECT 'node', n, false FROM store.node_change WHERE id = ANY (change_ids)
    UNION SELECT 'road', p.road_id, false FROM store.node_change c JOIN core.position p ON p.n = c.n
        WHERE c.id = ANY (change_ids) AND c.moves
    UNION SELECT 'line', line_id, action <> 'set' OR nodes IS NOT NULL OR vals ? 'oneway'
        FROM store.line_change WHERE id = ANY (change_ids);
END $$;
COMMENT ON FUNCTION core.reached_by IS 'The reverse of core.influences: what these changes bear on.';

CREATE FUNCTION core.note_changes() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_TABLE_NAME = 'link_change' THEN  -- the common case, spared the planning of the general one
        INSERT INTO cache.stale SELECT 'road', road_id, bool_or(action <> 'set' OR vals ? 'oneway') FROM changed
        GROUP BY road_id
        UNION ALL SELECT 'line', core.lines_beside(ARRAY(SELECT road_id FROM changed WHERE action <> 'set')), true;
    ELSIF EXISTS (SELECT FROM changed) THEN
        INSERT INTO cache.stale SELECT * FROM core.reached_by(ARRAY(SELECT id FROM changed));
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.note_changes IS 'Notes what a statement on a table of changes has made stale.';

DO $$
DECLARE
    change_table text;
    event text;
BEGIN
    FOREACH change_table IN ARRAY '{link_change,split_hold,node_change,line_change,detour}'::text[] LOOP
        FOREACH event IN ARRAY '{insert,update}'::text[] LOOP
            EXECUTE format('CREATE TRIGGER note_%1$s AFTER %1$s ON store.%2$I REFERENCING NEW TABLE AS changed '
                'FOR EACH STATEMENT EXECUTE FUNCTION core.note_changes()', event, change_table);
        END LOOP;
    END LOOP;
END $$;

CREATE FUNCTION core.sort_out_varying(kind text, subjects integer[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    base_phase integer := (core.base()).id;
BEGIN
    PERFORM core.plan_for(cardinality(subjects));
    DELETE FROM cache.varying v WHERE v.kind = sort_out_varying.kind AND v.subject = ANY (subjects);
    INSERT INTO cache.varying
    SELECT kind, u.subject
    FROM unnest(subjects) AS u (subject) LEFT JOIN core.influences(kind, subjects) i ON i.subject = u.subject
    GROUP BY u.subject
    HAVING bool_or(i.ended_by IS NULL AND i.phase_id <> base_phase
            OR EXISTS (SELECT FROM store.release r WHERE (r.changes @> i.change_id) <> (i.ended_by IS NULL)))
        -- A node that the base does not speak of is still there wherever a link touches it.
        OR kind = 'node' AND count(i.change_id) FILTER (WHERE i.ended_by IS NULL) = 0;
END $$;
COMMENT ON FUNCTION core.sort_out_varying IS 'Notes which subjects anything but the base bears on.';

CREATE FUNCTION core.refresh_spans(kind text, subjects integer[], scenario_ids integer[]) RETURNS void
LANGUAGE plpgsql SET work_mem = '256MB' AS $$
#variable_conflict use_variable
DECLARE
    base_year integer := (core.base()).year;
    histories core.history[];
    old_versions uuid[];
BEGIN
    PERFORM core.plan_for(cardinality(subjects));
    WITH varying AS (
        SELECT v.subject FROM cache.varying v WHERE v.kind = kind AND v.subject = ANY (subjects)
    ), influence AS MATERIALIZED (
        SELECT i.*, i.subject IN (SELECT v.subject FROM varying v) AS varies FROM core.influences(kind, subjects) i
    ), step AS (
        SELECT i.subject, 0 AS scenario_id, base_year AS year, '' COLLATE "C" AS rank, i.change_id
        FROM influence i WHERE NOT i.varies AND i.ended_by IS NULL AND 0 = ANY (scenario_ids)
        UNION ALL
        SELECT i.subject, s.scenario_id, s.year, s.rank, i.change_id
        FROM influence i
        -- As a plain join, an edit's plan may read the whole schedule.
        JOIN LATERAL (SELECT * FROM store.schedule s WHERE s.phase_id = i.phase_id OFFSET 0) s
            ON s.scenario_id = ANY (scenario_ids)
        JOIN store.scenario c ON c.id = s.scenario_id
        LEFT JOIN store.release r ON r.id = c.release_id
        WHERE i.varies AND coalesce(r.changes @> i.change_id, i.ended_by IS NULL)
        UNION ALL
        SELECT v.subject, c.id, 0, '', 0 FROM varying v, unnest(scenario_ids) AS c (id) WHERE kind = 'node' AND c.id > 0
    ), whole AS (
        SELECT s.subject, s.scenario_id, array_agg(s.change_id ORDER BY s.year, s.rank, s.change_id) AS changes,
            array_agg(s.year ORDER BY s.year) AS years
        FROM step s GROUP BY s.subject, s.scenario_id
    ), span AS (
        -- A span's history is the whole one, up to the last change of its year.
        SELECT w.subject, w.scenario_id, w.years[i] AS from_year, coalesce(w.years[i + 1], 3000) AS to_year,
            w.changes[:i] AS changes, w.years[:i] AS years,
                md5(concat(kind, w.subject, w.changes[:i], w.years[:i]))::uuid AS version
        FROM whole w, generate_series(1, cardinality(w.years)) AS i
        WHERE w.years[i] < coalesce(w.years[i + 1], 3000)
    ), removed AS (
        DELETE FROM cache.span s
        WHERE s.kind = kind AND s.subject = ANY (subjects) AND s.scenario_id = ANY (scenario_ids)
        RETURNING s.version
    ), added AS (
        INSERT INTO cache.span SELECT kind, s.subject, s.scenario_id, s.from_year, s.to_year, s.version, s.changes
        FROM span s
    )
    SELECT ARRAY(SELECT r.version FROM removed r EXCEPT SELECT s.version FROM span s),
        ARRAY(
            SELECT (s.subject, s.version, s.changes, s.years)::core.history
            FROM (SELECT DISTINCT ON (s.version) s.* FROM span s ORDER BY s.version) s
            WHERE NOT EXISTS (SELECT FROM cache.span known WHERE known.version = s.version))
    INTO old_versions, histories;

    PERFORM core.forget_versions(old_versions);
    IF histories = '{}' THEN
        RETURN;
    ELSIF kind = 'road' THEN
        INSERT INTO cache.link SELECT * FROM core.fold_links(histories) l ORDER BY l.a, l.b;
    ELSIF kind = 'node' THEN
        INSERT INTO cache.node SELECT * FROM core.fold_nodes(histories) d ORDER BY d.n;
    ELSE
        INSERT INTO cache.line SELECT * FROM core.fold_lines(histories);
    END IF;
END $$;
COMMENT ON FUNCTION core.refresh_spans IS
    'Works out these subjects'' histories in these scenarios, and folds the new ones.';

CREATE FUNCTION core.forget_versions(versions uuid[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF versions <> '{}' THEN
        versions := ARRAY(SELECT v FROM unnest(versions) AS v
            WHERE NOT EXISTS (SELECT FROM cache.span WHERE version = v));
        DELETE FROM cache.link WHERE version = ANY (versions);
        DELETE FROM cache.node WHERE version = ANY (versions);
        DELETE FROM cache.line WHERE version = ANY (versions);
    END IF;
END $$;
COMMENT ON FUNCTION core.forget_versions IS 'Deletes those of these versions that no span has any more.';

CREATE FUNCTION core.refresh() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    stale record;
BEGIN
    FOR stale IN
        WITH taken AS (DELETE FROM cache.stale RETURNING kind, subject)
        SELECT kind, array_agg(DISTINCT subject) AS subjects FROM taken GROUP BY kind
    LOOP
        PERFORM core.sort_out_varying(stale.kind, stale.subjects);
        PERFORM core.refresh_spans(stale.kind, stale.subjects, 0 || ARRAY(SELECT id FROM store.scenario));
    END LOOP;
END $$;
COMMENT ON FUNCTION core.refresh IS 'Brings the cache up to date with this transaction''s changes.';

CREATE FUNCTION core.analyze(part text) RETURNS void LANGUAGE plpgsql SET default_statistics_target = 10 AS $$
BEGIN
    IF part = 'store' THEN
        ANALYZE store.node (n), store.road, store.split, store.line, store.split_hold, store.phase, store.project,
            store.schedule, store.scenario, store.import (id, year), store.release (id), store.setting (id),
            store.link_change (id, road_id, phase_id, edit_id, ended_by, import_id, action),
            store.node_change (id, n, phase_id, edit_id, ended_by, import_id, moves),
            store.line_change (id, line_id, phase_id, edit_id, ended_by, import_id, touches);
    ELSIF part = 'gtfs' THEN
        ANALYZE store.gtfs_trip (feed_id, trip_id, service_id, pattern), store.gtfs_pattern (feed_id, pattern),
            store.gtfs_stop (feed_id, stop_id), store.gtfs_frequency, store.gtfs_calendar, store.gtfs_calendar_date;
    ELSE
        ANALYZE cache.span (kind, subject, scenario_id, from_year, to_year, version), cache.varying,
            cache.link (version, id, a, b, layer, geom), cache.node (version, n, presence, geom),
                cache.line (version, name);
    END IF;
END $$;
COMMENT ON FUNCTION core.analyze IS 'Updates the planner''s statistics of store, gtfs or cache, after a bulk load.';

CREATE FUNCTION core.rebuild_cache() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.take_turn();
    DELETE FROM cache.span;
    DELETE FROM cache.link;
    DELETE FROM cache.node;
    DELETE FROM cache.line;
    INSERT INTO cache.stale
    SELECT 'road', id, false FROM store.road
    UNION ALL SELECT 'node', n, false FROM store.node
    UNION ALL SELECT 'line', id, false FROM store.line;
    IF FOUND THEN
        PERFORM core.refresh();
        PERFORM core.analyze('cache');
    END IF;
END $$;
COMMENT ON FUNCTION core.rebuild_cache IS 'Folds everything afresh.';
