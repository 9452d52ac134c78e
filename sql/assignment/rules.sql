-- The profile's rules for assignment, as rows. They go by scenario, because a release keeps its own profile.

CREATE FUNCTION core.profile_of(scenario text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT r.profile FROM store.release r WHERE r.id = (core.find_scenario(scenario)).release_id),
        (SELECT s.profile FROM store.setting s))
$$;
COMMENT ON FUNCTION core.profile_of IS 'The profile that a scenario goes by, whatever is checked out.';

CREATE FUNCTION core.zones_of(scenario text) RETURNS core.zones LANGUAGE sql STABLE AS $$
    SELECT z.last, coalesce(z.last_internal, z.last), coalesce(z.first_thru_node, z.last + 1), z.external_area_type
    FROM jsonb_populate_record(NULL::core.zones, core.profile_of(scenario) -> 'zones') z
$$;
COMMENT ON FUNCTION core.zones_of IS 'Which node numbers are zones in a scenario.';

CREATE FUNCTION core.period_of(scenario text, period text) RETURNS net.period LANGUAGE plpgsql STABLE AS $$
DECLARE
    periods net.period[] := ARRAY(
        SELECT p FROM jsonb_populate_recordset(NULL::net.period, core.profile_of(scenario) -> 'periods') p);
    candidate net.period;
BEGIN
    FOREACH candidate IN ARRAY periods LOOP
        IF period IS NULL OR upper(period) IN (SELECT upper(unnest(candidate.name || candidate.aliases))) THEN
            RETURN candidate;
        END IF;
    END LOOP;
    PERFORM core.refuse(format('There is no period "%s".', period),
        format('The periods are %s.', core.listing(ARRAY(SELECT p.name FROM unnest(periods) p))));
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.period_of IS 'A scenario''s period by name or alias; the first for null.';

CREATE FUNCTION core.vehicle_classes(scenario text, period text)
RETURNS TABLE (number bigint, name text, barred_limits integer[], toll_weight double precision, pce double precision)
LANGUAGE sql STABLE AS $$
    SELECT c.number, c.name, c.barred_limits,
        (coalesce(c.minutes_per_dollar -> (core.period_of(scenario, period)).name,
            c.minutes_per_dollar)::numeric / 100)::double precision,
        c.pce
    FROM ROWS FROM (jsonb_to_recordset(core.profile_of(scenario) #> '{assignment,classes}')
        AS (name text, barred_limits integer[], minutes_per_dollar jsonb, pce double precision))
        WITH ORDINALITY AS c (name, barred_limits, minutes_per_dollar, pce, number)
$$;
COMMENT ON FUNCTION core.vehicle_classes IS 'The vehicle classes, each with its minutes for a cent of toll.';

CREATE FUNCTION core.facilities(scenario text) RETURNS TABLE (
    ftype integer, lane_capacity double precision[], mph double precision[], conical double precision,
    bpr_b double precision, bpr_power double precision, curve text
) LANGUAGE sql STABLE AS $$
    SELECT * FROM jsonb_to_recordset(core.profile_of(scenario) #> '{assignment,facilities}') AS f (
        ftype integer, lane_capacity double precision[], mph double precision[], conical double precision,
        bpr_b double precision, bpr_power double precision, curve text)
$$;
COMMENT ON FUNCTION core.facilities IS 'Each facility type''s capacity and speed by area type, and its delay curve.';

CREATE FUNCTION core.penalties(scenario text)
RETURNS TABLE (screen integer, a integer, b integer, minutes double precision) LANGUAGE sql STABLE AS $$
    SELECT place.*, sum(p.minutes)
    FROM jsonb_to_recordset(core.profile_of(scenario) #> '{build,penalties}')
        AS p (minutes double precision, screens integer[], links jsonb),
    LATERAL (
        SELECT unnest(p.screens), NULL::integer, NULL::integer
        UNION SELECT NULL, (pair -> 0)::integer, (pair -> 1)::integer FROM jsonb_array_elements(p.links) AS pair
    ) AS place (screen, a, b)
    GROUP BY 1, 2, 3
$$;
COMMENT ON FUNCTION core.penalties IS 'The profile''s extra minutes, a row for each screenline and each link A-B.';

CREATE FUNCTION net.delay_table(conical double precision) RETURNS TABLE (vc numeric, factor numeric)
LANGUAGE sql IMMUTABLE AS $$
    SELECT vc, round((2 + sqrt((conical * (1 - vc)) ^ 2 + b ^ 2) - conical * (1 - vc) - b)::numeric, 3)
    FROM generate_series(0.0, 3.0, 0.1) AS vc, CAST((2 * conical - 1) / (2 * conical - 2) AS double precision) AS b
$$;
COMMENT ON FUNCTION net.delay_table IS
    'Congested time over free-flow time on a conical curve. '
    'Assignment reads between the rows, and is flat past the last.';
