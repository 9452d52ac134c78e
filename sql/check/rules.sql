-- What a rule is: a view of the checked-out network's faults, with a name, a severity and a fix.

CREATE TYPE core.finding AS (object text, message text);
CREATE TYPE core.placed_finding AS (object text, message text, geom geometry);
CREATE TYPE core.rule_finding AS (rule text, object text, message text, geom geometry);

CREATE TABLE cache.rule (
    place integer GENERATED ALWAYS AS IDENTITY,
    name text PRIMARY KEY,
    severity text NOT NULL,
    finds text NOT NULL,
    fix text NOT NULL,
    source text NOT NULL,
    apart boolean NOT NULL
);
SELECT core.describe('cache.rule', 'The rules that come with netdb.',
    'place', 'Their order.',
    'name', 'The rule''s name. Its view is net.rule_NAME.',
    'severity', 'error or warning.',
    'finds', 'What it looks for.',
    'fix', 'What to do about a finding.',
    'source', 'The query under its view. Rules that need the same costly work share one, and a check runs it once.',
    'apart', 'On a large network, a second session runs it. Rules that share a source should agree in this.');

CREATE FUNCTION core.define_rule(name text, severity text, finder regproc, finds text, fix text,
    apart boolean DEFAULT false)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    source text := format('SELECT %s FROM %s(net.year(), net.scenario())',
        CASE (SELECT prorettype FROM pg_proc WHERE oid = finder)
            WHEN 'core.rule_finding'::regtype THEN '*'
            WHEN 'core.placed_finding'::regtype THEN format('%L::text AS rule, *', name)
            ELSE format('%L::text AS rule, object, message, NULL::geometry AS geom', name) END, finder);
BEGIN
    INSERT INTO cache.rule (name, severity, finds, fix, source, apart)
    VALUES (name, severity, finds, fix, source, apart);
    EXECUTE format('CREATE VIEW net.%I AS SELECT object, message, geom FROM (%s) f WHERE rule = %L',
        'rule_' || name, source, name);
    EXECUTE format('COMMENT ON VIEW net.%I IS %L', 'rule_' || name, finds);
END $$;
COMMENT ON FUNCTION core.define_rule IS
    'Lists a rule and makes its view, given a function of year and scenario that returns findings.';

CREATE VIEW net.rule AS
SELECT row_number() OVER (ORDER BY severity, own, place)::integer AS number, name, severity, own, finds, fix, query
FROM (
    SELECT place, name, severity, false AS own, finds, fix, NULL AS query FROM cache.rule
    UNION ALL SELECT id, name, severity, true, finds, fix, query FROM store.rule
) r ORDER BY 1;
COMMENT ON VIEW net.rule IS 'The rules of a check, errors first. Each has a view, net.rule_NAME.';

CREATE FUNCTION core.find_rule(name text) RETURNS net.rule LANGUAGE plpgsql STABLE AS $$
DECLARE
    result net.rule;
BEGIN
    SELECT * INTO result FROM net.rule r WHERE r.name = lower(find_rule.name);
    IF NOT FOUND THEN
        PERFORM core.refuse(format('There is no rule "%s".', name), 'Run "netdb rule list" to see the names.');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.find_rule IS 'The rule of that name, in any letter case.';

CREATE TYPE core.thresholds AS (
    most_alike integer, codes jsonb, stub_miles double precision,
    distance_slack_miles double precision, distance_ratio double precision,
    winding_ratio double precision, lane_difference integer, lane_drop integer, junction_lane_drop integer,
    corridor_degrees double precision, link_mph double precision[],
    line_mph double precision[], headway_minutes double precision[]);

CREATE FUNCTION core.check_thresholds() RETURNS core.thresholds LANGUAGE sql STABLE AS $$
    SELECT jsonb_populate_record(NULL::core.thresholds, profile -> 'checks') FROM store.setting
$$;
COMMENT ON FUNCTION core.check_thresholds IS 'The profile''s checks section. A release is judged by today''s.';
