-- The line files: one for each mode and period where the profile has lines.file_per_period, else one for each mode.

CREATE VIEW core.pt_period AS SELECT name, coalesce(aliases[1], name) AS suffix FROM net.period
    WHERE EXISTS (SELECT FROM core.own_file_period);
COMMENT ON VIEW core.pt_period IS
    'The periods that have files of their own. A file is named for its period''s first alias, such as MD.';

CREATE FUNCTION core.pt_file(mode integer, suffix text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT 'Mode' || coalesce(mode, 0)::text || CASE WHEN suffix ~ '^[0-9]' THEN '_' ELSE '' END || suffix || '.lin'
$$;
COMMENT ON FUNCTION core.pt_file IS 'Mode1AM.lin, Mode30.lin or Mode30_2.lin.';

CREATE VIEW core.pt_statement AS
SELECT core.pt_file((l.vals -> 'mode')::integer, p.suffix) AS file, l.name, true AS by_period, l.vals,
    ARRAY['HEADWAY[1]=' || (l.vals ->> 'headway')] AS headways, l.nodes, l.node_keywords
FROM core.file_line l JOIN core.pt_period p ON p.name = l.period
UNION ALL
SELECT core.pt_file((vals -> 'mode')::integer,
    coalesce(nullif(row_number() OVER (PARTITION BY name, vals -> 'mode' ORDER BY first), 1)::text, '')),
    name, false, vals, headways, nodes, node_keywords
FROM (
    SELECT name, nodes, node_keywords, min(period_number) AS first, vals - 'headway' AS vals,
        array_agg(format('HEADWAY[%s]=', period_number) || (vals ->> 'headway') ORDER BY period_number) AS headways
    FROM core.file_line WHERE NOT EXISTS (SELECT FROM core.pt_period)
        AND (period_number = 1 OR vals ? 'headway' AND period_number > 1)
    GROUP BY name, vals ? 'headway', vals - 'headway', nodes, node_keywords
) alike;
COMMENT ON VIEW core.pt_statement IS
    'A row for each LINE statement. Periods share one where only their headways differ.';

CREATE FUNCTION core.pt_rows(line core.pt_statement) RETURNS SETOF text LANGUAGE plpgsql STABLE ROWS 6 AS $$
DECLARE
    subject text := format('%s: line "%s"', line.file, line.name);
    oneway text := CASE WHEN (line.vals -> 'oneway')::boolean IS FALSE THEN 'N' ELSE 'Y' END;
    mode integer := line.vals -> 'mode';
    headway numeric := line.vals -> 'headway';
    runtime numeric := line.vals -> 'runtime';
    operator text := CASE WHEN line.by_period THEN substring(line.vals ->> 'OPERATOR' FROM '^[0-9]{1,2}$') END;
    -- A line of one period keeps the other headways that it came with.
    keywords jsonb := (
        SELECT coalesce(jsonb_object_agg(regexp_replace(key, '^FREQ\[', 'HEADWAY['), value), '{}')
        FROM jsonb_each(core.keywords(line.vals))
        WHERE (key !~ '^(FREQ|HEADWAY)\[' OR headway IS NOT NULL) AND (key <> 'OPERATOR' OR operator IS NULL));
    rows text[] := ('LINE ' || core.quoted('NAME', line.name, subject)) || core.keyword_pairs(keywords, true, subject);
    last_values text[] := ARRAY['ONEWAY=' || oneway, 'MODE=' || mode] || line.headways || ('RUNTIME=' || runtime);
BEGIN
    IF line.by_period THEN
        -- COG's scripts read this row by position: ONEWAY= in 13-19, and in 47-58 either RUNTIME= with three columns and a comma, or blanks.
        rows := rows || rtrim(format('%-12sONEWAY= %s,%-9s%-15s%s', 'OPERATOR=' || lpad(operator, 2) || ',', oneway,
            'MODE=' || CASE WHEN mode < 10 THEN ' 0' || mode ELSE core.three_wide(mode) END || ',',
            'HEADWAY[1]=' || core.three_wide(headway) || ',', 'RUNTIME=' || core.three_wide(runtime)), ' ,');
        last_values := ARRAY(
            SELECT key || value FROM unnest('{MODE=,HEADWAY[1]=,RUNTIME=}'::text[],
                ARRAY[mode, headway, runtime]) AS v (key, value)
            WHERE core.three_wide(value) IS NULL);
    END IF;
    rows := rows || core.wrapped(array_remove(last_values, NULL))
        || core.wrapped(core.node_items(line.nodes, line.node_keywords, subject));
    RETURN QUERY SELECT r.text || CASE WHEN r.place < cardinality(rows) THEN ',' ELSE '' END
        FROM unnest(rows) WITH ORDINALITY AS r (text, place);
END $$;
COMMENT ON FUNCTION core.pt_rows IS 'The rows of one LINE statement.';

CREATE VIEW export.pt_line_files AS
SELECT core.pt_file(mode::integer, coalesce(p.suffix, '')) AS file
FROM jsonb_array_elements_text(core.profile('lines', 'modes')) AS mode LEFT JOIN core.pt_period p ON true
UNION SELECT file FROM core.pt_statement;
COMMENT ON VIEW export.pt_line_files IS 'The line files. The profile''s modes have theirs even with no lines.';

CREATE VIEW export.pt_line AS
SELECT file, 0::bigint AS row_no, ';;<<PT>><<LINE>>;;' AS text FROM export.pt_line_files
UNION ALL
SELECT s.file, row_number() OVER (PARTITION BY s.file ORDER BY s.name, r.place), r.text
FROM core.pt_statement s, core.pt_rows(s) WITH ORDINALITY AS r (text, place);
COMMENT ON VIEW export.pt_line IS 'The rows of the line files.';

CREATE VIEW export.pt_line_warnings AS
SELECT s.file, format('%s: %s: %s.', s.file, f.fault,
    core.listing(array_agg('"' || s.name || '"' ORDER BY s.name), 10)) AS message
FROM core.pt_statement s, LATERAL (VALUES
    (NOT s.vals ? 'mode', 'these lines have no mode'),
    (s.headways[1] IS NULL, 'these lines have no headway'),
    (s.by_period AND s.vals ? 'runtime' AND core.three_wide((s.vals -> 'runtime')::numeric) IS NULL,
        'these lines'' run times do not fit columns 55-57 and are on the next row, where a script that reads by column misses them'),
    (NOT s.vals ? 'headway' AND s.vals::text ~ '"(FREQ|HEADWAY)\[[0-9]+\]":',
        'keywords such as FREQ[2] would be read as headways, and are left out of these lines'),
    (s.node_keywords[cardinality(s.nodes)] ?| '{TIMEFAC,XYSPEED}',
        'TIMEFAC or XYSPEED on the last node is written as TF or XYSPD in these lines')
) AS f (applies, fault)
WHERE f.applies GROUP BY s.file, f.fault
UNION ALL
SELECT NULL, format('The line files have no place for these lines in period %s: %s. The csv format has.', period,
    core.listing(array_agg('"' || name || '"' ORDER BY name), 10))
FROM core.file_line WHERE period_number IS NULL OR period_number > 1 AND NOT vals ? 'headway'
    AND NOT EXISTS (SELECT FROM core.pt_period)
GROUP BY period;
COMMENT ON VIEW export.pt_line_warnings IS 'What the line files leave out, and what a model''s scripts may not accept.';
