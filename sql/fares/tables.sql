-- The fare files of a year, as rows. Each holds from its year until the next of its kind.

CREATE TRIGGER record_row AFTER INSERT OR UPDATE OR DELETE ON store.fare_file
FOR EACH ROW EXECUTE FUNCTION core.record_row();

CREATE FUNCTION core.store_fare_file(
    kind text, part text, year integer, name text, layout text, facts jsonb, content bytea
) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    edit integer;
BEGIN
    PERFORM core.begin_yearly_import(year);
    edit := core.edit_id();
    UPDATE store.fare_file f SET edit_id = edit, name = name, layout = layout, facts = facts, content = content
    WHERE (f.kind, f.part, f.year) = (kind, part, year);
    IF NOT FOUND THEN
        INSERT INTO store.fare_file (edit_id, kind, part, year, name, layout, facts, content)
        VALUES (edit, kind, part, year, name, layout, facts, content);
    END IF;
END $$;
COMMENT ON FUNCTION core.store_fare_file IS 'Makes this a year''s fare file of its kind and part.';

CREATE FUNCTION core.fare_rules(scenario text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce(nullif(core.profile_of(scenario) -> 'fares', '{}'), (SELECT profile -> 'fares' FROM store.setting))
$$;
COMMENT ON FUNCTION core.fare_rules IS 'The profile''s [fares]. A release from before there were any takes today''s.';

CREATE FUNCTION core.fare_time(period text, scenario text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN EXISTS (
        SELECT FROM jsonb_array_elements_text(core.fare_rules(scenario) -> 'peak_periods') AS peak
        WHERE upper(peak) IN (SELECT upper(unnest(p.name || p.aliases)))) THEN 'peak' ELSE 'off-peak' END
    FROM core.period_of(scenario, period) p
$$;
COMMENT ON FUNCTION core.fare_time IS 'Which fares a period pays: peak or off-peak.';

CREATE FUNCTION core.fare_files(year integer, scenario text) RETURNS SETOF store.fare_file LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (f.kind, f.part) * FROM core.rows_in(NULL::store.fare_file, scenario) f WHERE f.year <= $1
    ORDER BY f.kind, f.part, f.year DESC
$$;
COMMENT ON FUNCTION core.fare_files IS 'The last file of each kind and part up to a year.';

CREATE FUNCTION core.fare_rows(kind text, year integer, scenario text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT f.facts -> 'rows' FROM core.fare_files($2, $3) f WHERE f.kind = $1
$$;
COMMENT ON FUNCTION core.fare_rows IS 'The rows of the file of a kind that has only one part.';

CREATE FUNCTION net.fare_files(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (kind text, part text, since integer, name text, rows integer, edit integer) LANGUAGE sql STABLE AS $$
    SELECT f.kind, nullif(f.part, ''), f.year, f.name, jsonb_array_length(f.facts -> 'rows'), f.edit_id
    FROM core.fare_files($1, $2) f
$$;
COMMENT ON FUNCTION net.fare_files IS 'The imported fare files that a year uses, and the year that each is from.';

CREATE FUNCTION core.tariff(year integer, scenario text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT f.facts FROM core.fare_files($1, $2) f WHERE f.kind = 'tariff'),
        nullif(core.fare_rules(scenario) -> 'tariff', 'null'))
$$;
COMMENT ON FUNCTION core.tariff IS 'The last imported tariff up to a year, or else the profile''s, if it has one.';

CREATE TYPE core.tiers AS (
    fare_time text, increment1 numeric, rate1 numeric, miles1 numeric, increment2 numeric, rate2 numeric,
    miles2 numeric, increment3 numeric, rate3 numeric, cap numeric
);

CREATE FUNCTION net.tariff(year integer, scenario text DEFAULT 'plan') RETURNS SETOF core.tiers
LANGUAGE sql STABLE AS $$
    SELECT fare_time, trim_scale(t.increments[1]), trim_scale(t.rates[1]), trim_scale(t.miles[1]),
        trim_scale(t.increments[2]), trim_scale(t.rates[2]), trim_scale(t.miles[2]),
        trim_scale(t.increments[3]), trim_scale(t.rates[3]), trim_scale(t.cap)
    FROM core.tariff($1, $2) AS tariff, unnest('{peak,off-peak}'::text[]) AS fare_time,
        jsonb_to_record(tariff -> replace(fare_time, '-', '_'))
            AS t (increments numeric[], rates numeric[], miles numeric[], cap numeric)
    WHERE tariff IS NOT NULL
$$;
COMMENT ON FUNCTION net.tariff IS
    'The three tiers of the peak and the off-peak rail fare, in cents and composite miles.';

CREATE FUNCTION net.rail_bus_discounts(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (jurisdiction integer, cents numeric) LANGUAGE sql STABLE AS $$
    SELECT d.place::integer - 1, trim_scale(d.cents::numeric)
    FROM jsonb_array_elements(core.tariff($1, $2) -> 'rail_bus') WITH ORDINALITY AS d (cents, place)
$$;
COMMENT ON FUNCTION net.rail_bus_discounts IS 'The tariff''s discounts, half of which comes off each end of a trip.';

CREATE TYPE core.fare_zone_row AS (
    taz integer, zone1 integer, zone2 integer, station_zone1 integer, station_zone2 integer, jurisdiction integer,
    origin_override numeric, destination_override numeric, special numeric
);

CREATE FUNCTION core.fare_zone_rows(year integer, scenario text) RETURNS SETOF core.fare_zone_row
LANGUAGE sql STABLE AS $$
    SELECT * FROM jsonb_populate_recordset(NULL::core.fare_zone_row, core.fare_rows('zones', $1, $2))
$$;
COMMENT ON FUNCTION core.fare_zone_rows IS 'The rows of the zone file. Row 7 speaks of both zone 7 and station 7.';

CREATE FUNCTION net.fare_zones(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    taz integer, zone1 integer, zone2 integer, jurisdiction integer, origin_override numeric,
    destination_override numeric, special numeric
) LANGUAGE sql STABLE AS $$
    SELECT r.taz, r.zone1, coalesce(nullif(r.zone2, 0), r.zone1), r.jurisdiction, nullif(r.origin_override, 0),
        nullif(r.destination_override, 0), nullif(r.special, 0)
    FROM core.fare_zone_rows($1, $2) r WHERE r.zone1 > 0 ORDER BY r.taz
$$;
COMMENT ON FUNCTION net.fare_zones IS
    'The zones that have a bus fare zone. One that has no second has its first twice.';

CREATE FUNCTION net.bus_fares(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (fare_time text, origin integer, destination integer, cents numeric) LANGUAGE sql STABLE AS $$
    SELECT f.part, r.* FROM core.fare_files($1, $2) f,
        jsonb_to_recordset(f.facts -> 'rows') AS r (origin integer, destination integer, cents numeric)
    WHERE f.kind = 'bus' ORDER BY f.part DESC, r.origin, r.destination
$$;
COMMENT ON FUNCTION net.bus_fares IS 'The peak and off-peak fares between fare zones, for all but the rail modes.';

CREATE FUNCTION net.rail_turns(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (a integer, b integer, c integer, penalty_set integer, minutes numeric) LANGUAGE sql STABLE AS $$
    SELECT * FROM jsonb_to_recordset(core.fare_rows('turns', $1, $2))
        AS r (a integer, b integer, c integer, penalty_set integer, minutes numeric)
$$;
COMMENT ON FUNCTION net.rail_turns IS
    'The turn penalties of the paths that rail fares go by. Below 0 is a prohibition.';

CREATE FUNCTION net.mode_choice_districts(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (taz integer, district integer) LANGUAGE sql STABLE AS $$
    SELECT * FROM jsonb_to_recordset(core.fare_rows('districts', $1, $2)) AS r (taz integer, district integer)
$$;
COMMENT ON FUNCTION net.mode_choice_districts IS 'Each zone''s district, which the mode choice model reads.';

CREATE FUNCTION net.fare_systems(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    file text, number integer, name text, longname text, structure text, same text, iboardfare numeric,
    farefromfs numeric[], keywords jsonb
) LANGUAGE sql STABLE AS $$
    SELECT f.name, r.* FROM core.fare_files($1, $2) f, jsonb_to_recordset(f.facts -> 'rows') AS r (number integer,
        name text, longname text, structure text, same text, iboardfare numeric, farefromfs numeric[], keywords jsonb)
    WHERE f.kind = 'systems' ORDER BY f.part, r.number
$$;
COMMENT ON FUNCTION net.fare_systems IS 'PT''s FARESYSTEM statements. Fares are in the files'' own unit.';

CREATE FUNCTION net.fare_matrices(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (file text, matrix integer, origin integer, destination integer, fare numeric) LANGUAGE sql STABLE AS $$
    SELECT f.name, r.* FROM core.fare_files($1, $2) f,
        jsonb_to_recordset(f.facts -> 'rows') AS r (matrix integer, origin integer, destination integer, fare numeric)
    WHERE f.kind = 'matrix'
$$;
COMMENT ON FUNCTION net.fare_matrices IS 'The cells of PT''s text fare matrices.';

CREATE FUNCTION core.fare_zone_faults(year integer, scenario text) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    WITH listed AS MATERIALIZED (SELECT * FROM core.fare_zone_rows($1, $2) WHERE zone1 > 0),
        fare AS MATERIALIZED (SELECT * FROM net.bus_fares($1, $2))
    SELECT format('The %s bus fares of %s lack fare zones that zones or stations are in: %s.', t.fare_time, $1,
        core.listing(array_agg(used.zone::text ORDER BY used.zone)))
    FROM (SELECT DISTINCT fare_time FROM fare) t,
        (SELECT DISTINCT unnest(ARRAY[zone1, zone2, station_zone1, station_zone2]) AS zone FROM listed) used
    WHERE used.zone > 0 AND (t.fare_time, used.zone) NOT IN (SELECT fare_time, origin FROM fare)
    GROUP BY t.fare_time
$$;
COMMENT ON FUNCTION core.fare_zone_faults IS 'Where a year''s fare zones and bus fares do not fit together.';
