-- Running the rules. An error would stop or spoil a model run.

CREATE FUNCTION core.run_rules(year integer, scenario text, rules text[])
RETURNS TABLE (severity text, rule text, object text, message text, fix text, geom geometry)
LANGUAGE plpgsql STABLE SET jit = off SET work_mem = '64MB' SET enable_memoize = off AS $$
DECLARE
    chosen text[] := ARRAY(SELECT (core.find_rule(name)).name FROM unnest(rules) AS name);
    settings text[] := '{netdb.year,netdb.scenario,netdb.project}';
    before text[] := ARRAY(SELECT coalesce(current_setting(name, true), '') FROM unnest(settings) AS name);
    source record;
    part core.rule_finding[];
    whole core.rule_finding[] := '{}';
    broken jsonb := '{}';
BEGIN
    PERFORM core.network(year, scenario);
    -- The views show the checked-out network. An error takes these settings back by itself.
    PERFORM set_config(s.name, s.value, true)
    FROM unnest(settings, ARRAY[year::text, (core.find_scenario(scenario)).name, '']) AS s (name, value);
    FOR source IN
        SELECT array_agg(r.name) AS names,
            coalesce(c.source, format('SELECT %L::text, * FROM net.%I', r.name, 'rule_' || r.name)) AS query
        FROM net.rule r LEFT JOIN cache.rule c ON c.name = r.name AND NOT r.own
        WHERE rules IS NULL OR r.name = ANY (chosen) GROUP BY 2
    LOOP
        BEGIN
            EXECUTE format('SELECT ARRAY(SELECT ROW(f.*)::core.rule_finding FROM (%s) f)', source.query) INTO part;
            whole := whole || part;
        EXCEPTION WHEN OTHERS THEN
            broken := broken || (SELECT jsonb_object_agg(name, SQLERRM) FROM unnest(source.names) AS name);
        END;
    END LOOP;
    PERFORM set_config(s.name, s.value, true) FROM unnest(settings, before) AS s (name, value);

    RETURN QUERY
    SELECT r.severity, coalesce(f.instead, r.name), f.object, f.message, coalesce(f.fix, r.fix), f.geom
    FROM (
        SELECT w.rule, NULL AS instead, w.object, w.message, NULL AS fix, w.geom, w.ordinality
        FROM unnest(whole) WITH ORDINALITY AS w
        UNION ALL
        SELECT b.key, 'broken_rule', 'rule ' || b.key,
            format('Rule "%s" failed, so its faults are not listed: %s.', b.key, rtrim(b.value, '.')),
            'Correct its query with "netdb rule add --replace", or the value that it fails on.', NULL, 0
        FROM jsonb_each_text(broken) b
    ) f JOIN net.rule r ON r.name = f.rule
    WHERE rules IS NULL OR r.name = ANY (chosen)
    ORDER BY r.number, f.ordinality;
END $$;
COMMENT ON FUNCTION core.run_rules IS
    'What these rules, or all, find in a network. One that fails is a finding itself, and the rest still run.';

CREATE FUNCTION core.judged_findings(year integer, scenario text, rules text[]) RETURNS TABLE (
    severity text, rule text, object text, message text, fix text, accepted text, accepted_by text,
    accepted_at timestamptz, geom geometry
) LANGUAGE sql STABLE SET enable_nestloop = on AS $$
    SELECT f.severity, f.rule, f.object, f.message, f.fix, k.reason, k.author, k.at, f.geom
    FROM core.run_rules(year, scenario, rules) WITH ORDINALITY AS f
    LEFT JOIN (SELECT DISTINCT ON (rule, object, message) * FROM store.acceptance ORDER BY rule, object, message, id) k
        USING (rule, object, message)
    ORDER BY f.ordinality
$$;
COMMENT ON FUNCTION core.judged_findings IS 'Those findings, each with its acceptance if it has one.';

CREATE FUNCTION net.findings(year integer, scenario text DEFAULT 'plan', rules text[] DEFAULT NULL) RETURNS TABLE (
    severity text, rule text, object text, message text, fix text, accepted text, accepted_by text,
    accepted_at timestamptz, geom geometry
) LANGUAGE sql STABLE AS $$
    SELECT f.severity, f.rule, f.object, f.message, f.fix, f.accepted, f.accepted_by, f.accepted_at,
        coalesce(f.geom, core.place_of(f.object, year, scenario, (SELECT core.network(year, scenario))))
    FROM core.judged_findings(year, scenario, rules) f
$$;
COMMENT ON FUNCTION net.findings IS
    'The faults of any year and scenario, errors first, with their fixes and places. accepted is the reason why one '
    'may stay, or null.';

CREATE FUNCTION net.check(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (severity text, rule text, object text, message text) LANGUAGE sql STABLE AS $$
    SELECT severity, rule, object, message FROM net.findings(year, scenario) WHERE accepted IS NULL
$$;
COMMENT ON FUNCTION net.check IS 'The faults of any year and scenario that have not been accepted, errors first.';

CREATE FUNCTION core.year_words(years int4multirange) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT string_agg(lower(run) || CASE WHEN upper_inf(run) THEN ' on' WHEN upper(run) = lower(run) + 1 THEN ''
        ELSE '-' || upper(run) - 1 END, ', ' ORDER BY run)
    FROM unnest(years) AS run
$$;
COMMENT ON FUNCTION core.year_words IS 'Years as a person would write them, such as "2030-2034, 2040 on".';

CREATE FUNCTION net.findings_in_all_years(scenario text DEFAULT 'plan', rules text[] DEFAULT NULL) RETURNS TABLE (
    severity text, rule text, object text, message text, years int4multirange, fix text, accepted text,
    accepted_by text, accepted_at timestamptz
) LANGUAGE sql STABLE AS $$
    WITH opening AS (
        SELECT s.year FROM store.schedule s WHERE s.scenario_id = (core.find_scenario(scenario)).id
        UNION SELECT (core.base()).year WHERE (core.find_scenario(scenario)).release_id IS NULL
    ), era AS (
        SELECT year, lead(year) OVER (ORDER BY year) AS until FROM opening
    )
    SELECT f.severity, f.rule, f.object, f.message, range_agg(int4range(e.year, e.until)), f.fix, f.accepted,
        f.accepted_by, f.accepted_at
    FROM era e, core.judged_findings(e.year, scenario, rules) WITH ORDINALITY AS f
    LEFT JOIN net.rule r ON r.name = f.rule
    GROUP BY r.number, f.severity, f.rule, f.object, f.message, f.fix, f.accepted, f.accepted_by, f.accepted_at
    ORDER BY f.severity, r.number, min(ARRAY[e.year, f.ordinality])
$$;
COMMENT ON FUNCTION net.findings_in_all_years IS
    'Each fault of a scenario once, with the years in which it holds. It checks every year in which a project opens.';
