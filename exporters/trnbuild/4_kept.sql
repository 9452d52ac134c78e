-- The files of an imported folder that netdb does not model.

CREATE VIEW export.trnbuild_kept AS
SELECT * FROM core.kept_files('trnbuild') WHERE lower(file) NOT IN (SELECT lower(file) FROM export.trnbuild_fare_files);
COMMENT ON VIEW export.trnbuild_kept IS 'Those files, each with its bytes.';

CREATE VIEW export.trnbuild_kept_warnings AS
SELECT NULL::text AS file, message FROM core.moved_statements('trnbuild', 'MODE*.TB', (
    SELECT string_agg(file, ', ' ORDER BY file COLLATE "C") FROM export.trnbuild_support_files
    WHERE EXISTS (SELECT FROM core.latest_folder('trnbuild') m WHERE m.layout -> 'moved' ? 'links'))) AS message;
COMMENT ON VIEW export.trnbuild_kept_warnings IS 'The imported line files that are not written under their own names.';
