-- The factor that turns current cents into those of the model's base year.

CREATE FUNCTION core.price_rules(year integer, scenario text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce((core.build_file('cpi', year, scenario)).facts, core.profile_of(scenario) #> '{build,cpi}')
$$;
COMMENT ON FUNCTION core.price_rules IS 'The last CPI file up to a year, or else the profile''s table.';

CREATE FUNCTION core.deflator(rules jsonb, year integer) RETURNS numeric LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    base integer := rules ->> 'base_year';
    known integer := least(year, coalesce((rules ->> 'current_year')::integer,
        (SELECT max(key::integer) FROM jsonb_object_keys(rules -> 'index') AS key)));
    rise numeric := (rules #>> ARRAY['index', known::text])::numeric / (rules #>> ARRAY['index', base::text])::numeric;
    growth numeric := CASE WHEN known > base THEN power(rise, 1.0 / (known - base)) - 1 ELSE 0 END;
BEGIN
    IF (rules ->> 'override')::numeric > 0 THEN
        RETURN rules ->> 'override';
    ELSIF base IS NULL THEN
        RETURN 1;
    ELSIF year < base THEN
        RETURN NULL;
    END IF;
    -- A CPI file prints each year's factor to four decimals, and the model reads it from there.
    RETURN round(coalesce((rules #>> ARRAY['factors', known::text])::numeric, round(1 / rise, 4))
        * power((1 + (rules ->> 'inflation')::numeric * growth) / (1 + growth), year - base), 5);
END $$;
COMMENT ON FUNCTION core.deflator IS 'The factor of a year: 1 with no table, and null before the table''s base year.';

CREATE FUNCTION net.deflator(year integer, scenario text DEFAULT 'plan') RETURNS numeric LANGUAGE sql STABLE AS $$
    SELECT coalesce(core.deflator(rules, year), core.refuse(
        format('There is no deflator for %s: the CPI table starts in %s.', year, rules ->> 'base_year'),
        'Import a CPI file with an earlier BaseCPIYear or a Defl_OverRide, or give each toll group an ESCFAC.'
    )::numeric)
    FROM core.price_rules(year, scenario) AS rules
$$;
COMMENT ON FUNCTION net.deflator IS 'What a current cent of toll or fare is worth in the CPI table''s base year.';
