-- MFARE1: the fare between two rail stations, by their composite miles.

CREATE FUNCTION core.tiers_of(period text, year integer, scenario text) RETURNS core.tiers
LANGUAGE plpgsql STABLE AS $$
DECLARE
    wanted text := core.fare_time(period, scenario);
    result core.tiers := (SELECT t FROM net.tariff(year, scenario) t WHERE t.fare_time = wanted);
BEGIN
    IF year IS NULL OR year NOT BETWEEN 1800 AND 2999 THEN
        PERFORM core.refuse(format('%s is not a year.', coalesce(year::text, 'Null')), 'Give one from 1800 to 2999.');
    ELSIF result IS NULL THEN
        PERFORM core.refuse(format('There is no rail tariff for %s.', year),
            format('Run "netdb import fares tariff.txt --year %s", or give the profile a [fares.tariff].', year));
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.tiers_of IS 'The tiers that a period pays in a year.';

CREATE FUNCTION core.tiered_fare(t core.tiers, miles numeric, step numeric) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    fare numeric := t.increment1 + t.rate1 * least(miles, t.miles1)
        + CASE WHEN miles > t.miles1 THEN t.increment2 + t.rate2 * least(miles - t.miles1, t.miles2) ELSE 0 END
        + CASE WHEN miles > t.miles1 + t.miles2 THEN t.increment3 + t.rate3 * (miles - t.miles1 - t.miles2) ELSE 0 END;
    over numeric := mod(fare, 2 * step);
BEGIN
    -- Both ties go to the odd step: 2.5 and 7.5 become 5.
    RETURN trim_scale(least(t.cap,
        fare - over + CASE WHEN 2 * over < step THEN 0 WHEN 2 * over > 3 * step THEN 2 * step ELSE step END));
END $$;
COMMENT ON FUNCTION core.tiered_fare IS
    'The sum of the tiers that a trip reaches, rounded to the step and then capped.';

CREATE FUNCTION net.rail_fare(miles numeric, period text, year integer, scenario text DEFAULT 'plan') RETURNS numeric
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF miles < 0 OR miles >= 'Infinity' THEN
        PERFORM core.refuse(format('A trip cannot be %s miles long.', miles), 'Give composite miles, zero or more.');
    END IF;
    RETURN core.tiered_fare(core.tiers_of(period, year, scenario), miles,
        (core.fare_rules(scenario) -> 'round_to')::numeric);
END $$;
COMMENT ON FUNCTION net.rail_fare IS 'The fare for so many composite miles, in current cents, before any discount.';

CREATE FUNCTION core.fare_modes(scenario text) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT jsonb_array_elements_text(core.fare_rules(scenario) -> 'rail_modes')::integer)
$$;
COMMENT ON FUNCTION core.fare_modes IS 'The modes that pay by distance.';

CREATE FUNCTION net.fare_stations(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    n integer, number integer, name text, zone1 integer, zone2 integer, peak_discount numeric,
    off_peak_discount numeric, geom geometry
) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    first integer := core.profile_of(scenario) #>> '{stations,fare_nodes,first}';
    last integer := core.profile_of(scenario) #>> '{stations,fare_nodes,last}';
    modes integer[] := core.fare_modes(scenario);
    stops integer[] := ARRAY(SELECT DISTINCT abs(stop) FROM core.lines($1, $2) l, unnest(l.nodes) AS stop
        WHERE (l.vals -> 'mode')::integer = ANY (modes) AND l.vals -> 'headway' IS DISTINCT FROM '0'
            AND (stop > 0 OR core.stops_everywhere(l.vals)));
BEGIN
    RETURN QUERY
    WITH listed AS MATERIALIZED (SELECT * FROM net.transit_nodes($1, $2)), station AS MATERIALIZED (
        SELECT d.n,
            CASE WHEN first IS NULL THEN d.n WHEN d.n BETWEEN first AND last THEN d.n - first + 1 END AS number,
            x.label, coalesce(core.point(x.x, x.y, core.srid()), d.geom) AS geom
        FROM core.nodes($1, $2) d LEFT JOIN listed x USING (n)
        WHERE d.n = ANY (stops || ARRAY(SELECT n FROM listed WHERE n BETWEEN first AND last))
    )
    SELECT s.n, s.number, coalesce(named.fields ->> 'sname', s.label), z.station_zone1,
        coalesce(nullif(z.station_zone2, 0), z.station_zone1), coalesce(d.peak, 0), coalesce(d.off_peak, 0), s.geom
    FROM station s
    LEFT JOIN core.stations($1, $2) named USING (n)
    -- The model drops a row whose zone has no fare zone, and its station's columns with it.
    LEFT JOIN core.fare_zone_rows($1, $2) z ON z.taz = s.number AND z.zone1 > 0 AND z.station_zone1 > 0
    LEFT JOIN jsonb_to_recordset(core.fare_rows('discounts', $1, $2))
        AS d (station integer, peak numeric, off_peak numeric) ON d.station = s.number
    ORDER BY s.n;
END $$;
COMMENT ON FUNCTION net.fare_stations IS
    'The stops of the rail modes and the XY nodes among the profile''s fare_nodes, '
    'with their fare zones and discounts.';

CREATE FUNCTION core.fare_tracks(year integer, scenario text)
RETURNS TABLE (a integer, b integer, miles numeric, minutes numeric, timed boolean) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    first integer := core.profile_of(scenario) #>> '{stations,fare_nodes,first}';
    last integer := core.profile_of(scenario) #>> '{stations,fare_nodes,last}';
    rail integer[] := core.fare_modes(scenario);
    mph numeric := core.fare_rules(scenario) -> 'rail_mph';
BEGIN
    RETURN QUERY
    WITH hop AS MATERIALIZED (
        SELECT DISTINCT way.a, way.b
        FROM net.lines($1, $2) l, generate_series(2, cardinality(l.nodes)) AS i,
            LATERAL (VALUES (abs(l.nodes[i - 1]), abs(l.nodes[i]), true),
                (abs(l.nodes[i]), abs(l.nodes[i - 1]), l.oneway IS FALSE)) AS way (a, b, runs)
        WHERE l.mode = ANY (rail) AND way.runs
    ), track AS MATERIALIZED (
        SELECT way.a, way.b, coalesce(t.distance, core.feet(t.geom) / 5280) AS miles, t.speed, t."time"
        FROM net.transit_links($1, $2) t,
            LATERAL (VALUES (t.a, t.b, true), (t.b, t.a, t.oneway IS NOT TRUE)) AS way (a, b, runs)
        WHERE t.statement = 'LINK' AND way.runs AND (t.a BETWEEN first AND last AND t.b BETWEEN first AND last
            OR (way.a, way.b) IN (SELECT * FROM hop)
            OR EXISTS (SELECT FROM string_to_table(t.modes, ',') AS span, unnest(rail) AS mode
                WHERE mode BETWEEN split_part(span, '-', 1)::integer AND split_part(span, '-', -1)::integer))
    ), untracked AS MATERIALIZED (
        SELECT a, b FROM hop EXCEPT SELECT a, b FROM track
    ), every AS (
        SELECT * FROM track
        UNION ALL
        SELECT l.a, l.b, coalesce((l.vals -> 'distance')::numeric, core.feet(l.geom) / 5280), NULL, NULL
        FROM core.links($1, $2) l WHERE EXISTS (SELECT FROM untracked) AND (l.a, l.b) IN (SELECT * FROM untracked)
    )
    SELECT e.a, e.b, e.miles, coalesce(60 * e.miles / nullif(e.speed, 0), e."time", 60 * e.miles / mph),
        coalesce(nullif(e.speed, 0), e."time") IS NOT NULL
    FROM every e WHERE e.miles IS NOT NULL;
END $$;
COMMENT ON FUNCTION core.fare_tracks IS 'Each direction of the rail modes'' tracks, and of any road that they run on.';

CREATE FUNCTION core.fastest_rail_paths(year integer, scenario text, origins integer[])
RETURNS TABLE (board integer, alight integer, miles numeric) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    tails integer[];
    heads integer[];
    lengths numeric[];
    times numeric[];
    -- The turns out of track i are those from first_turn[i] up to first_turn[i + 1].
    first_turn integer[];
    turn_onto integer[];
    turn_minutes numeric[];
    best numeric[];
    run numeric[];
    queue integer[];
    origin integer;
    served integer;
    here integer;
    onto integer;
BEGIN
    WITH track AS MATERIALIZED (
        -- Rounded, so that two ways of the same time tie, and the shorter wins.
        SELECT row_number() OVER (ORDER BY a, b, minutes, miles)::integer AS id, a, b, miles,
            round(minutes, 9) AS minutes
        FROM core.fare_tracks($1, $2)
    ), turn AS MATERIALIZED (
        SELECT t.id, u.id AS onto, coalesce(p.minutes, 0) + u.minutes AS minutes
        FROM track t JOIN track u ON u.a = t.b
        LEFT JOIN net.rail_turns($1, $2) p ON (p.a, p.b, p.c, p.penalty_set) = (t.a, t.b, u.b, 1)
        WHERE coalesce(p.minutes, 0) >= 0
    )
    SELECT array_agg(a ORDER BY id), array_agg(b ORDER BY id), array_agg(miles ORDER BY id),
        array_agg(minutes ORDER BY id),
        ARRAY[1] || ARRAY(SELECT 1 + sum(count(turn.id)) OVER (ORDER BY id)::integer
            FROM track LEFT JOIN turn USING (id) GROUP BY id ORDER BY id),
        ARRAY(SELECT turn.onto FROM turn ORDER BY id, turn.onto), ARRAY(SELECT minutes FROM turn ORDER BY id, turn.onto)
    INTO tails, heads, lengths, times, first_turn, turn_onto, turn_minutes FROM track;
    IF tails IS NULL THEN
        RETURN;
    END IF;

    -- Tracks carry the labels, and not nodes, because a penalty depends on the way in.
    FOREACH origin IN ARRAY origins LOOP
        best := array_fill('Infinity'::numeric, ARRAY[cardinality(tails)]);
        run := best;
        queue := array_positions(tails, origin);
        FOREACH here IN ARRAY queue LOOP
            best[here] := times[here];
            run[here] := lengths[here];
        END LOOP;
        served := 0;
        WHILE served < cardinality(queue) LOOP
            served := served + 1;
            here := queue[served];
            FOR k IN first_turn[here] .. first_turn[here + 1] - 1 LOOP
                onto := turn_onto[k];
                IF best[here] + turn_minutes[k] < best[onto]
                    OR best[here] + turn_minutes[k] = best[onto] AND run[here] + lengths[onto] < run[onto] THEN
                    best[onto] := best[here] + turn_minutes[k];
                    run[onto] := run[here] + lengths[onto];
                    queue := queue || onto;
                END IF;
            END LOOP;
        END LOOP;
        RETURN QUERY
        SELECT DISTINCT ON (r.n) origin, r.n, r.miles FROM unnest(heads, best, run) AS r (n, minutes, miles)
        WHERE r.minutes < 'Infinity' AND r.n <> origin ORDER BY r.n, r.minutes, r.miles;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.fastest_rail_paths IS 'The track miles of the fastest path from each origin to each node.';

CREATE FUNCTION net.station_fares(period text, year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    board integer, alight integer, track_miles numeric, straight_miles numeric, miles numeric, cents numeric
) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    tiers core.tiers := core.tiers_of(period, year, scenario);
    step numeric := core.fare_rules(scenario) -> 'round_to';
    feet numeric := (SELECT feet_per_unit FROM store.setting);
BEGIN
    RETURN QUERY
    WITH station AS MATERIALIZED (
        SELECT n, geom, CASE tiers.fare_time WHEN 'peak' THEN peak_discount ELSE off_peak_discount END AS discount
        FROM net.fare_stations($2, $3)
    ), pair AS MATERIALIZED (
        SELECT i.n AS board, j.n AS alight, i.discount + j.discount AS discount,
            round(coalesce(ST_Distance(i.geom, j.geom)::numeric * feet, core.feet(ST_MakeLine(i.geom, j.geom))) / 5280,
                6) AS straight
        FROM station i, station j
    ), measured AS (
        SELECT p.*, CASE WHEN board = alight THEN 0 ELSE round(f.miles, 6) END AS track
        FROM pair p LEFT JOIN core.fastest_rail_paths($2, $3, ARRAY(SELECT n FROM station)) f USING (board, alight)
    )
    SELECT m.board, m.alight, trim_scale(m.track), trim_scale(m.straight), trim_scale((m.track + m.straight) * 0.5),
        CASE WHEN m.board = m.alight THEN tiers.increment1
            ELSE trim_scale(core.tiered_fare(tiers, (m.track + m.straight) * 0.5, step) - m.discount) END
    FROM measured m ORDER BY m.board, m.alight;
END $$;
COMMENT ON FUNCTION net.station_fares IS
    'The fare between each two rail stations, in current cents. It is null where no track leads from one to the other.';

CREATE FUNCTION core.rail_fare_faults(year integer, scenario text) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    WITH track AS MATERIALIZED (SELECT * FROM core.fare_tracks($1, $2)),
        station AS MATERIALIZED (SELECT * FROM net.fare_stations($1, $2))
    SELECT format('These stations have no track, and so no rail fare: %s.', core.listing(array_agg(n::text ORDER BY n)))
    FROM station WHERE n NOT IN (SELECT a FROM track UNION SELECT b FROM track) HAVING count(*) > 0
    UNION ALL
    SELECT format('These rail links have no speed or time, so the fastest path takes them at fares.rail_mph: %s.',
        core.listing(array_agg(DISTINCT least(a, b) || '-' || greatest(a, b))))
    FROM track WHERE NOT timed HAVING count(*) > 0
    UNION ALL
    SELECT format('These rail turn penalties are not used, being of another set than 1 or on no two tracks of %s: %s.',
        $1, core.listing(array_agg(concat_ws('-', p.a, p.b, p.c) ORDER BY p.a, p.b, p.c)))
    FROM net.rail_turns($1, $2) p
    WHERE p.penalty_set <> 1 OR (p.a, p.b) NOT IN (SELECT a, b FROM track) OR (p.b, p.c) NOT IN (SELECT a, b FROM track)
    HAVING count(*) > 0
    UNION ALL
    SELECT format('These station numbers have a discount, but are no station of %s: %s.', $1,
        core.listing(array_agg(d.station::text ORDER BY d.station)))
    FROM jsonb_to_recordset(core.fare_rows('discounts', $1, $2)) AS d (station integer, peak numeric, off_peak numeric)
    WHERE (d.peak <> 0 OR d.off_peak <> 0) AND NOT EXISTS (SELECT FROM station s WHERE s.number = d.station)
    HAVING count(*) > 0
$$;
COMMENT ON FUNCTION core.rail_fare_faults IS 'What the rail fares of a year lack or leave unused.';
