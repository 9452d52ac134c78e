-- The fare files that are not made from the network.

CREATE VIEW export.fixed_v21_fare_files AS SELECT file FROM core.fare_file_names('fixed-v21');
COMMENT ON VIEW export.fixed_v21_fare_files IS 'The fare files that the year has.';

CREATE VIEW export.fixed_v21_fares AS
SELECT file, core.fare_file_content(file, kind, layout, stored) AS content FROM core.fare_file_names('fixed-v21');
COMMENT ON VIEW export.fixed_v21_fares IS 'Those files, each with its bytes.';

CREATE VIEW export.fixed_v21_fare_warnings AS SELECT * FROM core.fare_file_losses('fixed-v21');
COMMENT ON VIEW export.fixed_v21_fare_warnings IS 'What those files cannot hold.';
