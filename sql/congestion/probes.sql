-- Probe segments and speeds, as rows.

CREATE VIEW net.probe_segment AS
SELECT id, dataset, code AS segment, road, direction, intersection, county, miles, road_order, road_class, timezone,
    coalesce(reference_speed, observed_reference) AS reference_speed,
    ST_MakeLine(ST_Point(start_longitude, start_latitude, 4326), ST_Point(end_longitude, end_latitude, 4326))
        ::geometry(LineString, 4326) AS geom
FROM store.probe_segment;
COMMENT ON VIEW net.probe_segment IS
    'The probe segments, each straight from end to end. The reference speed is for readings that have none.';

CREATE VIEW net.probe_file AS
SELECT id AS file, dataset, name, layout, minutes, first_day, last_day, rows, readings, repeated, notes, at, author,
    message
FROM store.probe_file ORDER BY id;
COMMENT ON VIEW net.probe_file IS 'The files that the stored probe readings came from.';

CREATE VIEW net.probe_reading AS
SELECT s.dataset, s.code AS segment, d.day, time '00:00' + r.at % 1440 * interval '1 minute' AS time,
    r.at >= 1440 AS repeated_hour, coalesce(r.minutes, d.minutes[1]) AS minutes, r.speed,
    coalesce(nullif(coalesce(r.reference, d.reference_speeds[1]), 'NaN'), s.reference_speed::real,
        s.observed_reference::real) AS reference_speed,
    coalesce(r.file, d.file_ids[1]) AS file
FROM store.probe_segment s JOIN store.probe_day d ON d.segment_id = s.id,
    unnest(d.times, d.speeds, d.reference_speeds, d.minutes, d.file_ids) AS r (at, speed, reference, minutes, file);
COMMENT ON VIEW net.probe_reading IS
    'Every probe reading, by its segment''s clock. repeated_hour marks the second pass of the hour when '
    'clocks go back.';

CREATE VIEW net.probe_hour AS
SELECT s.dataset, s.code AS segment, m.month, ((h.place - 1) / 24 + 1)::integer AS weekday,
    ((h.place - 1) % 24)::integer AS hour, h.minutes, h.speed,
    coalesce(nullif(h.reference, 'NaN'), s.reference_speed::real, s.observed_reference::real) AS reference_speed
FROM store.probe_segment s JOIN store.probe_month m ON m.segment_id = s.id,
    unnest(m.minutes, m.speeds, m.reference_speeds) WITH ORDINALITY AS h (minutes, speed, reference, place)
WHERE h.minutes > 0;
COMMENT ON VIEW net.probe_hour IS
    'Harmonic mean speeds by segment, month, day of the week (Monday is 1) and hour: what the indices are made of.';
