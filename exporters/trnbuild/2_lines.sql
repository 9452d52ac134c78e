-- The MODE files: one for each mode and period where the profile has lines.file_per_period, else one for each mode.

CREATE FUNCTION core.mode_file(mode integer, suffix text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT 'MODE' || coalesce(mode, 0)::text || CASE WHEN suffix ~ '^[0-9]' THEN '_' ELSE '' END || suffix || '.TB'
$$;
COMMENT ON FUNCTION core.mode_file IS 'MODE1AM.TB, MODE30.TB or MODE30_2.TB.';

CREATE VIEW core.pt_only_keyword AS
SELECT l.name COLLATE "C" AS name, l.period, array_agg(k.keyword) AS keywords
FROM (SELECT upper(jsonb_array_elements_text(core.profile('lines', 'pt_keywords')))) AS k (keyword),
    core.spans('line', net.year(), net.scenario()) s JOIN cache.line l USING (version)
WHERE l.vals ? k.keyword AND (
    SELECT true FROM store.line_change c WHERE c.id = ANY (s.changes) AND c.vals ? k.keyword
        AND c.edit_id NOT IN (SELECT r.edit_id FROM store.row_change r WHERE r.table_name = 'gtfs_coding')
    LIMIT 1) IS NULL
GROUP BY 1, 2;
COMMENT ON VIEW core.pt_only_keyword IS 'The keywords that a feed gave a line, and that only PT knows.';

CREATE VIEW core.trnbuild_period AS
SELECT l.name, l.period, l.period_number, l.vals - coalesce(pt.keywords, '{}') AS vals, l.nodes, l.node_keywords,
    (l.vals -> 'mode')::integer AS mode, (l.vals -> 'headway')::numeric AS headway,
    own.periods <> '[]' AS by_period,
    -- Where one statement has all periods, only a headway says that a line runs in a later one.
    CASE WHEN own.periods <> '[]' THEN own.periods ? l.period ELSE l.period_number = 1 OR l.vals ? 'headway'
        AND l.period_number > 1 END IS TRUE AS written
FROM core.file_line l LEFT JOIN core.pt_only_keyword pt USING (name, period),
    (SELECT core.profile('lines', 'file_per_period') OFFSET 0) AS own (periods);
COMMENT ON VIEW core.trnbuild_period IS 'The lines by period, and whether a MODE file has a place for each.';

CREATE VIEW core.trnbuild_statement AS
SELECT core.mode_file(mode, period) AS file, name, by_period, vals, ARRAY['FREQ[1]=' || headway] AS headways, nodes,
    node_keywords, 1 AS variant
FROM core.trnbuild_period WHERE by_period AND written
UNION ALL
SELECT core.mode_file(mode, CASE WHEN variant = 1 THEN '' ELSE variant::text END), name, false, vals, headways, nodes,
    node_keywords, variant
FROM (
    SELECT name, mode, nodes, node_keywords, (array_agg(vals ORDER BY period_number))[1] AS vals,
        array_agg('FREQ[' || period_number || ']=' || headway ORDER BY period_number) AS headways,
        row_number() OVER (PARTITION BY name, coalesce(mode, 0) ORDER BY min(period_number)) AS variant
    FROM core.trnbuild_period WHERE NOT by_period AND written
    GROUP BY name, mode, headway IS NULL, vals - 'headway', nodes, node_keywords
) alike;
COMMENT ON VIEW core.trnbuild_statement IS
    'A row for each LINE statement. Periods share one where only their headways differ.';

CREATE FUNCTION core.stray_headways(line core.trnbuild_statement) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT k FROM jsonb_object_keys(line.vals) AS k
        WHERE k ~ '^(FREQ|HEADWAY)\[' AND NOT (line.by_period AND line.vals ? 'headway'))
$$;
COMMENT ON FUNCTION core.stray_headways IS
    'Keywords such as FREQ[2], where they would be read as a headway that the line does not have.';

CREATE FUNCTION core.trnbuild_rows(line core.trnbuild_statement) RETURNS SETOF text LANGUAGE plpgsql STABLE ROWS 6 AS $$
DECLARE
    subject text := format('%s: line "%s"', line.file, line.name);
    oneway text := CASE WHEN (line.vals -> 'oneway')::boolean IS FALSE THEN 'N' ELSE 'Y' END;
    mode integer := line.vals -> 'mode';
    headway numeric := line.vals -> 'headway';
    runtime numeric := line.vals -> 'runtime';
    rows text[] := ('LINE ' || core.quoted('NAME', line.name, subject))
        || core.keyword_pairs(core.keywords(line.vals) - core.stray_headways(line), true, subject);
    written text;
BEGIN
    IF line.by_period THEN
        -- COG's scripts read this row by position: ONEWAY= in 1-7, and in 32-43 either RUNTIME= with three columns and a comma, or blanks.
        -- A value that would shift those goes on the next row.
        rows := rows || rtrim(format('ONEWAY= %s,%-9s%-12s%s', oneway,
                CASE WHEN mode < 10 THEN 'MODE= 0' || mode ELSE 'MODE=' || core.three_wide(mode) END || ',',
                'FREQ[1]=' || core.three_wide(headway) || ',', 'RUNTIME=' || core.three_wide(runtime)), ' ,')
            || core.wrapped(ARRAY(
                SELECT v.key || v.value FROM (VALUES ('MODE=', mode), ('FREQ[1]=', headway),
                    ('RUNTIME=', runtime)) AS v (key, value)
                WHERE v.value IS NOT NULL AND core.three_wide(v.value) IS NULL));
    ELSE
        rows := rows || core.wrapped(array_remove(ARRAY['ONEWAY=' || oneway, 'MODE=' || mode] || line.headways
            || ('RUNTIME=' || runtime), NULL));
    END IF;
    rows := rows || core.wrapped(core.node_items(line.nodes, line.node_keywords, subject));
    FOR i IN 1 .. cardinality(rows) LOOP
        written := rows[i] || CASE WHEN i < cardinality(rows) THEN ',' ELSE '' END;
        IF octet_length(written) > 144 THEN
            PERFORM core.refuse(format('%s needs a row of %s characters, and a MODE file allows 144: %s', subject,
                octet_length(written), written),
                'Shorten that value, or export as csv.');
        END IF;
        RETURN NEXT written;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.trnbuild_rows IS 'The rows of one LINE statement.';

CREATE VIEW export.trnbuild_line_files AS
SELECT core.mode_file(mode::integer, coalesce(period, '')) AS file
FROM jsonb_array_elements_text(core.profile('lines', 'modes')) AS mode
LEFT JOIN jsonb_array_elements_text(core.profile('lines', 'file_per_period')) AS period ON true
UNION SELECT file FROM core.trnbuild_statement;
COMMENT ON VIEW export.trnbuild_line_files IS 'The MODE files. The profile''s modes have theirs even with no lines.';

CREATE VIEW export.trnbuild_line AS
SELECT s.file, row_number() OVER (PARTITION BY s.file ORDER BY s.name, r.place) AS row_no, r.text
FROM core.trnbuild_statement s, core.trnbuild_rows(s) WITH ORDINALITY AS r (text, place);
COMMENT ON VIEW export.trnbuild_line IS 'The rows of the MODE files.';

CREATE VIEW export.trnbuild_line_warnings AS
SELECT file, format('%s: %s: %s.', file, fault,
    core.listing(array_agg('"' || name || '"' ORDER BY name), 10)) AS message
FROM (
    SELECT s.file, s.name, f.fault
    FROM (SELECT t AS line, t.* FROM core.trnbuild_statement t) s, LATERAL (VALUES
        (NOT s.vals ? 'mode', 'these lines have no mode'),
        (NOT s.vals ? 'headway', 'these lines have no headway'),
        (s.by_period AND s.vals ? 'runtime' AND core.three_wide((s.vals -> 'runtime')::numeric) IS NULL,
            'these lines'' run times do not fit columns 40-42 and are on the next row, where a script that reads by column misses them'),
        (core.stray_headways(s.line) <> '{}',
            'keywords such as FREQ[2] would be read as headways, and are left out of these lines'),
        (s.node_keywords[cardinality(s.nodes)] ?| '{TIMEFAC,XYSPEED}',
            'TIMEFAC or XYSPEED on the last node is written as TF or XYSPD in these lines')
    ) AS f (applies, fault)
    WHERE f.applies
) faults
GROUP BY file, fault
UNION ALL
SELECT NULL, format('The MODE files have no place for these lines in period %s%s: %s. The csv format has.', period,
    CASE WHEN by_period OR period_number IS NULL THEN '' ELSE ', where they have no headway' END,
    core.listing(array_agg('"' || name || '"' ORDER BY name), 10))
FROM core.trnbuild_period WHERE NOT written AND headway IS DISTINCT FROM 0
GROUP BY period, period_number, by_period;
COMMENT ON VIEW export.trnbuild_line_warnings IS
    'What the MODE files leave out, and what TRNBUILD or a model''s scripts may not accept.';
