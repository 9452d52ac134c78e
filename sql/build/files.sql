-- What the TRNBUILD and PT folders hold of the highway build. A file is written only where the network has its data.

CREATE FUNCTION core.dbf_heading(heading text, place bigint) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN heading ~ '^[A-Za-z][A-Za-z0-9_]{0,9}$' THEN heading
        ELSE left(coalesce(substring(upper(heading) FROM '[A-Z][A-Z0-9_]*'), 'F'), 6) || '_' || place END
$$;
COMMENT ON FUNCTION core.dbf_heading IS 'A column''s name, or where DBF cannot hold that, its start and its place.';

CREATE VIEW export.zone_table AS
SELECT row_number() OVER (ORDER BY taz) AS row_no, attributes || jsonb_build_object('taz', taz) AS vals
FROM net.land_use(net.year(), net.scenario());
COMMENT ON VIEW export.zone_table IS 'The rows of Zone.dbf, each as one object.';

CREATE VIEW export.zone_fields AS
WITH imported AS (
    -- A zone that the last file lacks still has an earlier file's columns.
    SELECT DISTINCT ON (c.name) c.*, f.year
    FROM core.rows_in(NULL::store.build_file, net.scenario()) f,
        ROWS FROM (jsonb_to_recordset(f.facts -> 'columns')
            AS (name text, heading text, kind text, width integer, decimals integer))
        WITH ORDINALITY AS c (name, heading, kind, width, decimals, place)
    WHERE f.kind = 'land use' AND f.year <= net.year() ORDER BY c.name, f.year DESC
), used AS (
    SELECT v.key AS name, bool_or(jsonb_typeof(v.value) = 'string') AS has_text
    FROM export.zone_table z, jsonb_each(z.vals) v GROUP BY v.key
), kept AS (
    SELECT i.*, u.has_text FROM imported i LEFT JOIN used u USING (name)
    WHERE u.name IS NOT NULL OR i.year = (SELECT max(year) FROM imported)
), named AS (
    SELECT *, row_number() OVER (ORDER BY year DESC, place) AS row_no FROM kept
)
SELECT row_no, core.dbf_heading(heading, row_no) AS name,
    name AS source, CASE WHEN kind = 'text' OR has_text THEN 'text' ELSE 'number' END AS type,
    coalesce(nullif(width, 0), 10) AS width, coalesce(decimals, 0) AS decimals, heading
FROM named;
COMMENT ON VIEW export.zone_fields IS 'The fields of Zone.dbf, in the order and with the widths that were imported.';

CREATE VIEW export.zone_warnings AS
SELECT format('Zone.dbf: column "%s" is written as %s, which DBF can hold.', heading, name) AS message
FROM export.zone_fields WHERE name <> heading;
COMMENT ON VIEW export.zone_warnings IS 'The columns that Zone.dbf has under another name.';

CREATE FUNCTION core.toll_file_period(prefix text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT p.name FROM net.period p WHERE prefix IN (SELECT upper(unnest(p.name || p.aliases)))
$$;
COMMENT ON FUNCTION core.toll_file_period IS 'The period that the AM, MD, PM or NT of a file''s name means, if any.';

CREATE FUNCTION core.toll_file_fields(prefix text)
RETURNS TABLE (row_no bigint, name text, source text, type text, width integer, decimals integer, heading text)
LANGUAGE sql STABLE AS $$
    WITH imported AS (
        SELECT c.* FROM (
            SELECT m.layout FROM store.import m
            JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (m.phase_id, (core.find_scenario(net.scenario())).id)
            WHERE m.layer = 'tolls' AND s.year <= net.year()
                AND coalesce((core.release_in_view()).changes @> m.id, m.ended_by IS NULL)
                AND m.layout ->> 'period' IS NOT DISTINCT FROM core.toll_file_period(prefix)
            ORDER BY m.year DESC, m.id DESC LIMIT 1) latest,
        ROWS FROM (jsonb_to_recordset(latest.layout -> 'columns')
            AS (name text, heading text, kind text, width integer, decimals integer))
            WITH ORDINALITY AS c (name, heading, kind, width, decimals, place)
    ), standard (place, name, heading, decimals) AS (
        SELECT 0, 'tollgrp', 'TOLLGRP', 0
        UNION ALL SELECT f.place, f.name, upper(f.name), 6 FROM core.toll_field f WHERE prefix IS NULL
        UNION ALL SELECT c.number, c.name,
            prefix || upper(coalesce(core.profile('build', 'tolls', 'class_codes') ->> c.name, c.name)) || 'TFTR', 6
        FROM core.vehicle_classes(net.scenario(), NULL) c WHERE prefix IS NOT NULL
    )
    SELECT row_number() OVER w, core.dbf_heading(coalesce(s.heading, i.heading), row_number() OVER w), name,
        CASE WHEN s.name IS NULL AND i.kind = 'text' THEN 'text' ELSE 'number' END, coalesce(nullif(i.width, 0), 12),
        coalesce(CASE WHEN i.width > 0 THEN i.decimals END, s.decimals, 0), coalesce(s.heading, i.heading)
    FROM standard s FULL JOIN imported i USING (name) WINDOW w AS (ORDER BY i.place, s.place)
$$;
COMMENT ON FUNCTION core.toll_file_fields IS 'The fields of Toll_Esc.dbf for null, or else of PREFIX_Tfac.dbf.';

CREATE VIEW export.toll_table AS
SELECT row_number() OVER (ORDER BY tollgrp) AS row_no, vals || jsonb_build_object('tollgrp', tollgrp) AS vals
FROM core.toll_rows(net.year(), net.scenario()) WHERE period IS NULL;
COMMENT ON VIEW export.toll_table IS 'The rows of Toll_Esc.dbf, each as one object.';

CREATE VIEW export.toll_fields AS SELECT * FROM core.toll_file_fields(NULL);
COMMENT ON VIEW export.toll_fields IS 'The fields of Toll_Esc.dbf.';

CREATE VIEW export.toll_warnings AS
SELECT format('Toll_Esc.dbf, %s: %s', object, message) AS message FROM core.toll_faults(net.year(), net.scenario())
UNION ALL
SELECT format('%s: column "%s" is written as %s, which DBF can hold.',
    coalesce(prefix || '_Tfac.dbf', 'Toll_Esc.dbf'), f.heading, f.name)
FROM unnest('{NULL,AM,MD,PM,NT}'::text[]) AS prefix, core.toll_file_fields(prefix) f
WHERE f.name <> f.heading AND EXISTS (SELECT FROM core.toll_rows(net.year(), net.scenario()) t
    WHERE t.period = core.toll_file_period(prefix) OR prefix IS NULL);
COMMENT ON VIEW export.toll_warnings IS
    'The groups that the model would leave untolled or stop at, and the columns that get another name.';

CREATE VIEW export.toll_factor_table AS
WITH t AS MATERIALIZED (SELECT * FROM core.toll_rows(net.year(), net.scenario())), listed AS (
    -- Only netdb takes a missing factor for 1, so a period that has a file lists every group.
    SELECT period, tollgrp FROM t WHERE period IS NOT NULL
    UNION SELECT p.period, g.tollgrp FROM (SELECT DISTINCT period FROM t WHERE period IS NOT NULL) p, t g
    WHERE g.period IS NULL
)
SELECT row_number() OVER (PARTITION BY period ORDER BY tollgrp) AS row_no, period AS netdb_period,
    (SELECT jsonb_object_agg(c.name, 1) FROM core.vehicle_classes(net.scenario(), NULL) c) || coalesce(t.vals, '{}')
        || jsonb_build_object('tollgrp', tollgrp) AS vals
FROM listed LEFT JOIN t USING (period, tollgrp);
COMMENT ON VIEW export.toll_factor_table IS 'The rows of the files of class factors, by period.';

CREATE VIEW export.am_toll_factor_fields AS SELECT * FROM core.toll_file_fields('AM');
COMMENT ON VIEW export.am_toll_factor_fields IS 'The fields of AM_Tfac.dbf.';
CREATE VIEW export.md_toll_factor_fields AS SELECT * FROM core.toll_file_fields('MD');
COMMENT ON VIEW export.md_toll_factor_fields IS 'The fields of MD_Tfac.dbf.';
CREATE VIEW export.pm_toll_factor_fields AS SELECT * FROM core.toll_file_fields('PM');
COMMENT ON VIEW export.pm_toll_factor_fields IS 'The fields of PM_Tfac.dbf.';
CREATE VIEW export.nt_toll_factor_fields AS SELECT * FROM core.toll_file_fields('NT');
COMMENT ON VIEW export.nt_toll_factor_fields IS 'The fields of NT_Tfac.dbf.';

CREATE VIEW export.build_texts AS
SELECT k.file, f.content
FROM (VALUES ('cpi', 'CPI_File.txt'), ('overrides', 'AT_override.txt')) AS k (kind, file),
    core.build_file(k.kind, net.year(), net.scenario()) f
WHERE f.content IS NOT NULL;
COMMENT ON VIEW export.build_texts IS 'CPI_File.txt and AT_override.txt, each with the bytes that were imported.';
