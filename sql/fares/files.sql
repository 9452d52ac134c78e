-- The fare files of an export. One that was imported in the format's layout keeps its bytes; the rest are written here.

CREATE FUNCTION core.text_file(rows text[]) RETURNS bytea LANGUAGE sql IMMUTABLE AS $$
    SELECT convert_to(array_to_string(rows || ''::text, E'\n'), 'UTF8')
$$;
COMMENT ON FUNCTION core.text_file IS 'The bytes of a file with these rows.';

CREATE FUNCTION core.tariff_rows(year integer, scenario text) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY['; Rail fares in cents and composite miles, and rail-to-bus discounts in cents'] || ARRAY(
        SELECT format('%s_Fare_%s = %s', CASE t.fare_time WHEN 'peak' THEN 'Pk' ELSE 'Op' END, s.name, s.value)
        FROM net.tariff($1, $2) t, unnest('{Incr1,Rate1,Dist1,Incr2,Rate2,Dist2,Incr3,Rate3,Max}'::text[],
            ARRAY[t.increment1, t.rate1, t.miles1, t.increment2, t.rate2, t.miles2, t.increment3, t.rate3, t.cap])
            WITH ORDINALITY AS s (name, value, place)
        ORDER BY t.fare_time = 'peak' DESC, s.place) || ARRAY(
        SELECT format('%s = %s',
            ('{DC_RailBus_Disc,MD_RailBus_Disc,VA1_RailBusDisc,VA2_RailBusDisc}'::text[])[d.jurisdiction + 1], d.cents)
        FROM net.rail_bus_discounts($1, $2) d ORDER BY d.jurisdiction)
$$;
COMMENT ON FUNCTION core.tariff_rows IS 'The rows of tariff.txt.';

CREATE FUNCTION core.two_digits(zone integer, file text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN zone = 0 THEN '   0   0' WHEN zone <= 63 THEN format('%4s%4s', (zone + 6) / 7, (zone - 1) % 7 + 1)
        ELSE core.refuse(format('%s cannot hold fare zone %s: its two digits end at 63.', file, zone),
            'Use fewer fare zones, or write the other files with --only.') END
$$;
COMMENT ON FUNCTION core.two_digits IS 'A fare zone as the Version 1 and 2.1 models name it: 1 is 1 1, and 8 is 2 1.';

CREATE FUNCTION core.fare_zone_text(f store.fare_file, file text) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT array_agg(CASE f.layout
        WHEN 'fixed' THEN format('%8s%8s%8s%16s%8s%8s%8s%8s%8s', r.taz, r.zone1, r.zone2, '', r.station_zone1,
            r.station_zone2, r.jurisdiction, r.origin_override, r.destination_override)
        ELSE concat(core.fit(r.taz::text, 1, 4, file, r.ordinality, 'zone ' || r.taz, 'taz'),
            core.two_digits(r.zone1, file), core.two_digits(r.zone2, file), repeat(' ', 8),
            core.two_digits(r.station_zone1, file), core.two_digits(r.station_zone2, file),
            format('%4s%2s', r.special, r.jurisdiction)) END ORDER BY r.ordinality)
    FROM jsonb_populate_recordset(NULL::core.fare_zone_row, f.facts -> 'rows') WITH ORDINALITY AS r
$$;
COMMENT ON FUNCTION core.fare_zone_text IS 'The rows of a zone file, in the layout that it was not imported in.';

CREATE FUNCTION core.bus_fare_text(f store.fare_file, file text) RETURNS text[] LANGUAGE sql STABLE AS $$
    WITH fare AS MATERIALIZED (
        SELECT * FROM jsonb_to_recordset(f.facts -> 'rows') AS r (origin integer, destination integer, cents numeric)
    ), cell AS (
        SELECT origin, destination, (destination + 6) / 7 AS digit, cents, last
        FROM (SELECT max(greatest(origin, destination)) FROM fare) AS size (last)
        CROSS JOIN generate_series(1, last) AS origin CROSS JOIN generate_series(1, last) AS destination
        LEFT JOIN fare USING (origin, destination)
    )
    SELECT CASE f.layout WHEN 'fixed' THEN ARRAY(
        SELECT format('%4s', origin) || string_agg(format(' %5s', coalesce(cents, 0)), '' ORDER BY destination)
        FROM cell GROUP BY origin ORDER BY origin)
    ELSE ARRAY(
        SELECT core.two_digits(origin, file) || format('%4s', digit) || string_agg(
            core.fit(cents::text, 13 + (destination - 1) % 7 * 4, 16 + (destination - 1) % 7 * 4, file,
                (origin - 1) * ((last + 6) / 7) + digit, format('fare zone %s to %s', origin, destination), 'fare'),
            '' ORDER BY destination)
        FROM cell GROUP BY origin, digit ORDER BY origin, digit) END
$$;
COMMENT ON FUNCTION core.bus_fare_text IS 'The rows of a bus fare matrix, in the layout that it was not imported in.';

CREATE FUNCTION core.fare_file_names(format text)
RETURNS TABLE (file text, kind text, layout text, stored store.fare_file) LANGUAGE sql STABLE AS $$
    WITH stored AS MATERIALIZED (
        SELECT f AS whole, f.kind, f.part, f.name FROM core.fare_files(net.year(), net.scenario()) f
    ), usual (formats, kind, part, file) AS (VALUES
        ('{trnbuild,pt}'::text[], 'tariff', '', 'tariff.txt'),
        ('{trnbuild,pt}', 'zones', '', 'tazfrzn.asc'),
        ('{trnbuild,pt}', 'discounts', '', 'mfare1_Sta_Disc.ASC'),
        ('{trnbuild,pt}', 'turns', '', 'trnpen.dat'),
        ('{trnbuild,pt,fixed-v21}', 'bus', 'peak', 'BUSFARAM.ASC'),
        ('{trnbuild,pt,fixed-v21}', 'bus', 'off-peak', 'BUSFAROP.ASC'),
        ('{fixed-v21}', 'zones', '', 'TAZFRZN.ASC'),
        ('{fixed-v1}', 'zones', '', 'fare_zone.asc'),
        ('{fixed-v1}', 'bus', CASE WHEN EXISTS (SELECT FROM stored WHERE part = 'peak') THEN 'peak' ELSE 'off-peak' END,
            'bus_fare.asc')
    ), named AS (
        SELECT CASE WHEN lower(s.name) = lower(u.file) AND $1 NOT LIKE 'fixed%' THEN s.name ELSE u.file END AS file,
            u.kind, s.whole
        FROM usual u LEFT JOIN stored s USING (kind, part)
        -- The model's fare scripts need all of their files, so with fare zones the others are written too.
        WHERE $1 = ANY (u.formats) AND (s.name IS NOT NULL OR u.kind IN ('tariff', 'discounts', 'turns')
            AND EXISTS (SELECT FROM stored WHERE kind = 'zones')
            AND core.tariff(net.year(), net.scenario()) IS NOT NULL)
        UNION ALL
        SELECT CASE WHEN s.kind <> 'districts' OR s.name ~* '^areadef\d*\.prn$' THEN s.name
            ELSE concat('areadef', (SELECT last FROM core.zones), '.prn') END, s.kind, s.whole
        FROM stored s
        WHERE s.kind = 'districts' AND $1 IN ('trnbuild', 'pt') OR s.kind IN ('systems', 'matrix') AND $1 = 'pt'
    )
    SELECT n.file, n.kind, CASE WHEN $1 LIKE 'fixed%' THEN 'fixed' ELSE 'cube' END, n.whole FROM named n
    -- A folder's file that was only kept outranks what was imported before it.
    WHERE $1 LIKE 'fixed%' OR NOT EXISTS (
        SELECT FROM core.latest_folder($1) m JOIN store.kept_file k ON k.import_id = m.id
        WHERE lower(k.name) = lower(n.file)
            AND ((m.year, m.edit_id) <= ((n.whole).year, (n.whole).edit_id)) IS NOT TRUE)
$$;
COMMENT ON FUNCTION core.fare_file_names IS
    'The fare files that a format writes for the checked-out network, each with its import if it has one.';

CREATE FUNCTION core.fare_file_content(file text, kind text, layout text, stored store.fare_file) RETURNS bytea
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF stored.layout = layout THEN
        RETURN stored.content;
    END IF;
    RETURN core.text_file(CASE kind
        WHEN 'tariff' THEN core.tariff_rows(net.year(), net.scenario())
        WHEN 'zones' THEN core.fare_zone_text(stored, file)
        WHEN 'bus' THEN core.bus_fare_text(stored, file)
        WHEN 'turns' THEN ARRAY['; No turn is penalised. A row would have A, B, C, the set 1 and minutes.']
        ELSE ARRAY(SELECT format('%6s%6s%6s', s.number, 0, 0) FROM core.fare_station s ORDER BY s.number) END);
END $$;
COMMENT ON FUNCTION core.fare_file_content IS 'The bytes of one of those files.';

CREATE FUNCTION core.fare_file_losses(format text) RETURNS TABLE (file text, message text) LANGUAGE sql STABLE AS $$
    WITH written AS MATERIALIZED (SELECT * FROM core.fare_file_names($1))
    SELECT w.file, format('%s has no place for the %s of zones %s.', w.file,
        CASE w.layout WHEN 'fixed' THEN 'overrides' ELSE 'special service fares' END,
        core.listing(array_agg(r.taz::text ORDER BY r.taz)))
    FROM written w, jsonb_populate_recordset(NULL::core.fare_zone_row, (w.stored).facts -> 'rows') r
    WHERE w.kind = 'zones' AND (w.stored).layout <> w.layout
        AND greatest(r.origin_override, r.destination_override, r.special) > 0
    GROUP BY w.file, w.layout
    UNION ALL
    SELECT w.file, format('%s has 0 for the %s pairs of fare zones that %s gave no fare.',
        w.file, gaps, (w.stored).name)
    FROM written w, LATERAL (
        SELECT (max(greatest(origin, destination)) ^ 2)::integer - count(*)
        FROM jsonb_to_recordset((w.stored).facts -> 'rows') AS r (origin integer, destination integer)) AS c (gaps)
    WHERE w.kind = 'bus' AND w.layout = 'cube' AND gaps > 0
    UNION ALL
    SELECT 'bus_fare.asc',
        'bus_fare.asc has the peak''s fares. Version 1 has no place for the off-peak''s, which differ.'
    FROM core.fare_files(net.year(), net.scenario()) f WHERE f.kind = 'bus' AND $1 = 'fixed-v1'
    HAVING count(DISTINCT f.facts) > 1
$$;
COMMENT ON FUNCTION core.fare_file_losses IS 'What a format''s fare files cannot hold.';

CREATE FUNCTION core.unread_fare_files() RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT DISTINCT k.name
    FROM unnest('{trnbuild,pt}'::text[]) AS format, core.latest_folder(format) m
    JOIN store.kept_file k ON k.import_id = m.id
    WHERE lower(k.name)
            IN ('tariff.txt', 'tazfrzn.asc', 'busfaram.asc', 'busfarop.asc', 'mfare1_sta_disc.asc', 'trnpen.dat')
        AND lower(k.name) NOT IN (SELECT lower(n.file) FROM core.fare_file_names(format) n)
$$;
COMMENT ON FUNCTION core.unread_fare_files IS 'The files that an export would write, though fares do not go by them.';
