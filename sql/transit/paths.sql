-- The links that a transit line may be sent along.

CREATE FUNCTION core.transit_rule(year integer, scenario text, periods text[], two_way boolean, mode integer)
RETURNS core.path_rule
LANGUAGE plpgsql STABLE AS $$
DECLARE
    profile jsonb := core.profile_of(scenario);
    rule core.path_rule := core.path_rule(year, scenario);
BEGIN
    rule.mode := mode;
    rule.two_way := coalesce(two_way, false);
    -- A link that is closed to traffic all day is a bus link. One that is closed for part of it is a reversible lane.
    SELECT format('!%s && (%s || %s)',
        core.is_one_of('ftype', jsonb_build_array(profile #> '{assignment,connector,ftype}')),
        string_agg(closed, ' && '),
        coalesce(string_agg(format('!%s && !%s', closed, core.is_one_of(p.lanes, '[0]')),
            ' && ') FILTER (WHERE periods IS NULL OR p.name = ANY (periods)), '1 == 1'))
    INTO rule.allowed
    FROM jsonb_populate_recordset(NULL::net.period, profile -> 'periods') p,
        core.is_one_of(p."limit", profile #> '{links,closed_limits}') AS closed;
    RETURN rule;
END $$;
COMMENT ON FUNCTION core.transit_rule IS
    'The rule for a line of this mode that runs in these periods, or in all. It keeps off connectors.';

CREATE FUNCTION core.pair_keys(pairs integer[]) RETURNS bigint[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT core.pair_key(pairs[i], pairs[i + 1]) FROM generate_series(1, cardinality(pairs) - 1, 2) AS i)
$$;
COMMENT ON FUNCTION core.pair_keys IS 'The keys of a flat list of A, B pairs.';

CREATE FUNCTION core.path_by(rule core.path_rule, a integer, b integer) RETURNS integer[] LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN a = b THEN ARRAY[a] WHEN NOT (rule.barred @> a::bigint OR rule.barred @> b::bigint)
        THEN core.search(rule, ARRAY[a], ARRAY[b]) END
$$;
COMMENT ON FUNCTION core.path_by IS 'The shortest path that a rule allows, with both ends. Null if there is none.';
