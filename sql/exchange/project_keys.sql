-- netdb's own node keys, such as "@turn.20001-20005.AM", which a project file carries among a node's values.

CREATE VIEW core.carried_key AS
SELECT * FROM (VALUES
    ('turn', '^([0-9]+(\.[0-9]+)?|"banned")$', 'Give minutes, zero or more, or "banned".')
) AS k (family, value_pattern, fix);
COMMENT ON VIEW core.carried_key IS
    'The keys of the form @FAMILY.NODE-NODE.PERIOD that travel, each family with the JSON values that it may have.';

CREATE FUNCTION core.carried_values(vals jsonb) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce(jsonb_object_agg(key, value), '{}') FROM jsonb_each(vals)
    WHERE split_part(key, '.', 1) IN (SELECT '@' || family FROM core.carried_key)
$$;
COMMENT ON FUNCTION core.carried_values IS 'Those of a node''s values that have such keys.';

CREATE FUNCTION core.arrived_values(numbers jsonb, vals jsonb) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    given record;
    result jsonb := '{}';
BEGIN
    FOR given IN
        SELECT v.*, k.*, regexp_match(v.key, '^@\w+\.([0-9]+)-([0-9]+)\.(\w+)$') AS part
        FROM jsonb_each(core.carried_values(vals)) v
        JOIN core.carried_key k ON '@' || k.family = split_part(v.key, '.', 1)
    LOOP
        IF (numbers ?& given.part[1:2]) IS NOT TRUE THEN
            PERFORM core.refuse(format('"%s" names no %s.', given.key, given.family),
                format('Write it as "@%s.NODE-NODE.PERIOD".', given.family));
        ELSIF given.value <> 'null' AND given.value::text !~ given.value_pattern THEN
            PERFORM core.refuse(format('"%s" cannot be %s.', given.key, given.value), given.fix);
        END IF;
        result := result || jsonb_build_object(format('@%s.%s-%s.%s', given.family, numbers ->> given.part[1],
            numbers ->> given.part[2], net.find_period(given.part[3])), given.value);
    END LOOP;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.arrived_values IS
    'A file''s values of such keys, checked, with the node numbers of this database.';
