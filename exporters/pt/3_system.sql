-- The system file, and the files of an imported folder that netdb does not model.

CREATE VIEW export.pt_kept AS
SELECT * FROM core.kept_files('pt') WHERE lower(file) NOT IN (SELECT lower(file) FROM export.pt_fare_files);
COMMENT ON VIEW export.pt_kept IS 'Those files, each with its bytes.';

CREATE VIEW export.pt_kept_warnings AS
SELECT NULL::text AS file, message FROM core.moved_statements('pt', 'Mode*.lin', 'Link.dbf and Node.dbf') AS message;
COMMENT ON VIEW export.pt_kept_warnings IS 'The imported line files that are not written under their own names.';

CREATE VIEW core.pt_number AS
SELECT 'MODE' AS word, key::integer AS number FROM jsonb_each(core.profile('lines', 'mode_names'))
UNION SELECT 'MODE', jsonb_array_elements_text(core.profile('lines', 'modes'))::integer
UNION SELECT 'MODE', mode::integer FROM core.pt_transit_link WHERE mode > 0
UNION
SELECT upper(key), (l.vals ->> key)::integer FROM core.file_line l, unnest('{mode,OPERATOR,VEHICLETYPE}'::text[]) AS key
WHERE l.vals ->> key ~ '^[0-9]{1,9}$';
COMMENT ON VIEW core.pt_number IS 'The modes, operators and vehicle types that the profile names or the network uses.';

CREATE VIEW export.pt_system_files AS
SELECT 'TSYSD.PTS' AS file WHERE NOT EXISTS (SELECT FROM export.pt_kept WHERE lower(file) LIKE '%.pts');
COMMENT ON VIEW export.pt_system_files IS 'The system file, unless an imported folder brought its own.';

CREATE VIEW export.pt_system AS
SELECT 'TSYSD.PTS' AS file, 0::bigint AS row_no, ';;<<PT>><<SYSTEM>>;;' AS text
UNION ALL
SELECT 'TSYSD.PTS', row_number() OVER (ORDER BY word COLLATE "C", number),
    format('%s NUMBER=%s, NAME="%s"', word, number, left(initcap(word), 8) || ' ' || number)
        || coalesce(', ' || (SELECT core.quoted('LONGNAME', name, 'TSYSD.PTS: mode ' || number)
            WHERE name IS NOT NULL), '')
FROM core.pt_number, LATERAL (SELECT CASE word
    WHEN 'MODE' THEN core.profile('lines', 'mode_names') ->> number::text END) AS named (name);
COMMENT ON VIEW export.pt_system IS 'The rows of the system file.';

CREATE VIEW export.pt_system_warnings AS
SELECT NULL::text AS file,
    format('%s is written as it was imported, and lacks %s, which lines use.', string_agg(DISTINCT k.file, ', '),
    string_agg(DISTINCT used.word || ' ' || used.number, ', ')) AS message
FROM (SELECT string_agg(file, ', ' ORDER BY file COLLATE "C") AS file,
    string_agg(encode(content, 'escape'), E'\n') AS text
    FROM export.pt_kept WHERE lower(file) LIKE '%.pts') k,
    (SELECT DISTINCT upper(key) AS word, l.vals ->> key AS number
        FROM core.file_line l, unnest('{mode,OPERATOR,VEHICLETYPE}'::text[]) AS key
    WHERE l.vals ->> key ~ '^[0-9]+$') used
WHERE k.text !~* format('(?n)^\s*%s\M[^;]*\mNUMBER\s*=\s*0*%s\M', used.word, used.number)
HAVING count(*) > 0;
COMMENT ON VIEW export.pt_system_warnings IS 'What a kept system file does not define.';
