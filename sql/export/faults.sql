-- What Cube would reject in a network's lines. Such a fault stops an export, unless the imports alone have it too.

CREATE FUNCTION core.imported_lines(ids integer[]) RETURNS SETOF cache.line LANGUAGE plpgsql STABLE AS $$
DECLARE
    histories core.history[];
    untouched uuid[];
BEGIN
    SELECT array_agg((subject, version, changes, years)::core.history) FILTER (WHERE coded AND changes IS NOT NULL),
        array_agg(version) FILTER (WHERE NOT coded)
    INTO histories, untouched
    FROM (
        SELECT s.subject, s.version, bool_or(m.id IS NULL) AS coded,
            array_agg(u.id ORDER BY u.turn) FILTER (WHERE m.id IS NOT NULL) AS changes,
            array_agg(m.year ORDER BY u.turn) FILTER (WHERE m.id IS NOT NULL) AS years
        FROM core.spans('line', net.year(), net.scenario()) s
        CROSS JOIN unnest(s.changes) WITH ORDINALITY AS u (id, turn)
        LEFT JOIN LATERAL (SELECT c.import_id FROM core.change c WHERE c.id = u.id LIMIT 1) c ON true
        LEFT JOIN store.import m ON m.id = c.import_id
        WHERE s.subject = ANY (ids) GROUP BY s.subject, s.version) history;
    RETURN QUERY SELECT * FROM cache.line l WHERE l.version = ANY (untouched);
    RETURN QUERY SELECT * FROM core.fold_lines(coalesce(histories, '{}'));
END $$;
COMMENT ON FUNCTION core.imported_lines IS
    'These lines of the checked-out network, as they would be had nothing been coded.';

CREATE FUNCTION core.ways_of(a integer, b integer, layer text, vals jsonb) RETURNS TABLE (a integer, b integer)
LANGUAGE sql IMMUTABLE AS $$
    SELECT $1, $2 WHERE layer = 'highway' OR vals ->> 'statement' = 'LINK'
    UNION ALL
    SELECT $2, $1 WHERE layer = 'transit' AND vals @> '{"statement": "LINK", "oneway": false}'
$$;
COMMENT ON FUNCTION core.ways_of IS 'The directions in which a line may run on a link.';

CREATE FUNCTION core.one_format_ways(year integer, scenario text) RETURNS TABLE (a integer, b integer, format text)
LANGUAGE sql STABLE AS $$
    SELECT w.a, w.b, min(l.format)
    FROM core.typed_links(year, scenario, false) l,
        core.ways_of(l.a, l.b, CASE l.kind WHEN 'road' THEN 'highway' ELSE 'transit' END, l.vals) w
    GROUP BY w.a, w.b
    HAVING CASE WHEN min(l.format) = max(l.format) AND min(l.format) IN ('T', 'P') THEN bool_or(l.kind = 'road')
        OR (SELECT true FROM core.links(year, scenario) r WHERE (r.a, r.b) = (w.a, w.b) LIMIT 1) IS NULL END
$$;
COMMENT ON FUNCTION core.one_format_ways IS 'Where a line can run only in TRNBUILD (T), or only in PT (P).';

CREATE FUNCTION core.one_format_words(line text, only_in text, links text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT format('Line "%s" runs on links that are %s-only (linkformat=%s): %s.', line,
        CASE only_in WHEN 'P' THEN 'PT' ELSE 'TRNBUILD' END, only_in, links)
$$;
COMMENT ON FUNCTION core.one_format_words IS 'What an edit, a check and an export say of a line that runs there.';

CREATE FUNCTION core.one_format_lines(year integer, scenario text, among integer[] DEFAULT NULL)
RETURNS SETOF core.finding LANGUAGE sql STABLE AS $$
    WITH way AS MATERIALIZED (
        SELECT * FROM core.one_format_ways(year, scenario) w WHERE among IS NULL OR ARRAY[w.a, w.b] <@ among
    ), pattern AS MATERIALIZED (
        SELECT DISTINCT l.name, l.nodes, (l.vals -> 'oneway')::boolean AS oneway FROM core.lines(year, scenario) l
        WHERE EXISTS (SELECT FROM way)
    ), hop AS MATERIALIZED (
        SELECT name, oneway, abs(unnest(nodes[:cardinality(nodes) - 1])) AS a, abs(unnest(nodes[2:])) AS b FROM pattern
    )
    SELECT 'line ' || name, core.one_format_words(name, way.format, core.listing(array_agg(DISTINCT a || '-' || b)))
        || format(' "netdb export %s" needs them to have linkformat=C, or the line rerouted.',
            CASE way.format WHEN 'P' THEN 'trnbuild' ELSE 'pt' END)
    FROM (SELECT name, a, b FROM hop UNION ALL SELECT name, b, a FROM hop WHERE NOT oneway) run JOIN way USING (a, b)
    GROUP BY name, way.format ORDER BY name COLLATE "C", way.format
$$;
COMMENT ON FUNCTION core.one_format_lines IS
    'The lines that use a link which one format lacks, among these nodes or anywhere.';

CREATE FUNCTION core.imported_ways(nodes integer[]) RETURNS TABLE (a integer, b integer) LANGUAGE sql STABLE AS $$
    SELECT way.* FROM core.fold_links(ARRAY(
        SELECT (i.subject, md5(i.subject::text)::uuid, array_agg(i.change_id ORDER BY m.year, i.change_id),
            array_agg(m.year ORDER BY m.year))::core.history
        FROM core.influences('road', ARRAY(SELECT road_id FROM core.position WHERE n = ANY (nodes) GROUP BY road_id
            HAVING count(*) > 1)) i
        JOIN store.import m ON m.id = i.import_id AND m.year <= (SELECT net.year())
        WHERE core.counts(i.change_id, i.ended_by, (SELECT (core.release_in_view()).changes))
        GROUP BY i.subject)) l, core.ways_of(l.a, l.b, l.layer, l.vals) way
$$;
COMMENT ON FUNCTION core.imported_ways IS
    'The links among these nodes that the imports up to the checked-out year give.';

CREATE FUNCTION core.faults_of(lines cache.line[], ways bigint[], dialect text, merged boolean)
RETURNS TABLE (rule text, subject text, a integer, b integer, detail text) LANGUAGE sql STABLE AS $$
    WITH line AS MATERIALIZED (
        SELECT * FROM unnest(lines)
    ), hop AS MATERIALIZED (
        SELECT name, oneway, abs(unnest(nodes[:cardinality(nodes) - 1])) AS a, abs(unnest(nodes[2:])) AS b
        FROM (SELECT DISTINCT name, nodes, (vals -> 'oneway')::boolean AS oneway FROM line) pattern
    )
    SELECT DISTINCT 'missing link', name, a, b, NULL
    FROM (SELECT name, a, b FROM hop UNION ALL SELECT name, b, a FROM hop WHERE NOT oneway) run
    WHERE a * 4294967311 + b NOT IN (SELECT unnest(ways))
    UNION ALL
    SELECT DISTINCT 'long name', name, NULL::integer, NULL::integer,
        format('has %s characters, and %s allows %s', length(name), upper(dialect), most)
    FROM line, LATERAL (SELECT CASE dialect WHEN 'pt' THEN 28 ELSE 12 END) AS allowed (most) WHERE length(name) > most
    UNION ALL
    SELECT DISTINCT 'duplicate name', min(name COLLATE "C"), NULL::integer, NULL::integer,
        format('is also that of %s, since Cube ignores letter case', '"' || max(name COLLATE "C") || '"')
    FROM line GROUP BY upper(name), CASE WHEN NOT merged THEN period END HAVING count(DISTINCT name) > 1
    UNION ALL
    SELECT 'duplicate name', name, NULL, NULL,
        'is written twice, since the line differs by period in more than its headway'
    FROM (SELECT DISTINCT name, vals ? 'headway', vals - 'headway', nodes, node_keywords FROM line WHERE merged) variant
    GROUP BY name HAVING count(*) > 1
    UNION ALL
    SELECT 'crowded stop', period, n, NULL, count(*)::text
    FROM (SELECT id, period, unnest(nodes) AS n FROM line
        WHERE dialect = 'trnbuild' AND (vals -> 'headway')::numeric > 0 GROUP BY 1, 2, 3) stop
    WHERE n > 0 GROUP BY period, n HAVING count(*) > 64
$$;
COMMENT ON FUNCTION core.faults_of IS
    'The faults of these lines, given the links that they may use, each as one number.';

CREATE FUNCTION core.line_faults(dialect text, periods text[], merged boolean)
RETURNS TABLE (message text, imported boolean)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan SET work_mem = '64MB' AS $$
DECLARE
    lines cache.line[] := ARRAY(SELECT l FROM core.lines(net.year(), net.scenario()) l
        WHERE periods IS NULL OR l.period = ANY (periods));
    -- The factor is a prime above any node number. A power of two would give the two directions of a link one hash.
    ways bigint[] := ARRAY(
        SELECT w.a * 4294967311 + w.b FROM core.all_links(net.year(), net.scenario()) l,
            core.ways_of(l.a, l.b, l.layer, l.vals) w
        WHERE cardinality(lines) > 0 AND l.id NOT IN (SELECT core.links_not_in(upper(left(dialect, 1)))));
BEGIN
    RETURN QUERY
    WITH fault AS MATERIALIZED (
        SELECT * FROM core.faults_of(lines, ways, dialect, merged)
    ), came AS MATERIALIZED (
        SELECT rule, subject, coalesce(a, 0) AS a, coalesce(b, 0) AS b FROM core.faults_of(ARRAY(
            SELECT i FROM core.imported_lines(ARRAY(
                SELECT l.id FROM unnest(lines) l
                WHERE upper(l.name) IN (SELECT upper(subject) FROM fault)
                    OR l.id IN (SELECT id FROM (SELECT id, unnest(nodes) AS n FROM unnest(lines)) stop
                        WHERE n IN (SELECT a FROM fault WHERE rule = 'crowded stop')))) i
        ), ways, dialect, merged)
    ), judged AS (
        -- A link that the imports have, and the network lacks, was taken away by a project or a scenario.
        SELECT f.*, (f.rule, f.subject, coalesce(f.a, 0), coalesce(f.b, 0)) IN (SELECT * FROM came)
            AND (f.b IS NULL OR (f.a, f.b) NOT IN (SELECT *
                FROM core.imported_ways(ARRAY(SELECT a FROM fault UNION SELECT b FROM fault)))) AS came_in,
            (f.a, f.b) IN (SELECT w.a, w.b FROM core.one_format_ways(net.year(), net.scenario()) w)
                AND f.b IS NOT NULL AS in_other_format
        FROM fault f
    )
    SELECT CASE
        WHEN in_other_format THEN core.one_format_words(subject, CASE dialect WHEN 'pt' THEN 'T' ELSE 'P' END,
            string_agg(a || '-' || b, ', ' ORDER BY a, b))
        WHEN rule = 'missing link' THEN format('Line "%s" runs where there is no link: %s.', subject,
            string_agg(a || '-' || b, ', ' ORDER BY a, b))
        WHEN rule = 'crowded stop' THEN format('Node %s is a stop of %s lines in period %s, and TRNBUILD allows 64.',
            min(a), detail, subject)
        ELSE format('The name of line "%s" %s.', subject, detail) END, came_in
    FROM judged GROUP BY rule, subject, detail, came_in, in_other_format, CASE rule WHEN 'crowded stop' THEN a END;
END $$;
COMMENT ON FUNCTION core.line_faults IS
    'What trnbuild or pt would reject in the lines of these periods (or all). '
    'Merged says that a line''s periods share one statement.';

CREATE VIEW core.own_file_period AS
    SELECT jsonb_array_elements_text(core.profile('lines', 'file_per_period')) AS period;
COMMENT ON VIEW core.own_file_period IS
    'The periods that have TRNBUILD files of their own. With none, one file has all periods.';

CREATE VIEW export.trnbuild_faults AS
SELECT * FROM core.line_faults('trnbuild', (SELECT array_agg(period) FROM core.own_file_period), NOT EXISTS (
    SELECT FROM core.own_file_period));
COMMENT ON VIEW export.trnbuild_faults IS
    'What TRNBUILD would reject in the MODE files, and whether each fault came in with an import.';

CREATE VIEW export.pt_faults AS SELECT *
    FROM core.line_faults('pt', NULL, NOT EXISTS (SELECT FROM core.own_file_period));
COMMENT ON VIEW export.pt_faults IS
    'What PT would reject in the line files, and whether each fault came in with an import.';
