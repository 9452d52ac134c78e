-- Scenarios: a parent plus exceptions.

CREATE FUNCTION core.check_name(what text, name text) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF name IS NULL OR name !~ '^[^@:[:cntrl:]]+$' OR name <> btrim(name) OR name LIKE 'plan+%' THEN
        PERFORM core.refuse(format('"%s" cannot name a %s.', name, what),
            'Give a name without ":" or "@", which does not start with "plan+" and has no blank at either end.');
    END IF;
END $$;
COMMENT ON FUNCTION core.check_name IS 'Refuses a name that YEAR:SCENARIO@RELEASE could not hold.';

CREATE FUNCTION core.own_scenario(name text) RETURNS store.scenario LANGUAGE plpgsql STABLE AS $$
DECLARE
    result store.scenario := core.find_scenario(name);
BEGIN
    IF result.release_id IS NOT NULL THEN
        PERFORM core.refuse(format('"%s" is part of a release, which cannot be changed.', name),
            'Name a scenario without "@".');
    ELSIF result.parent_id IS NULL THEN
        PERFORM core.refuse('The plan has no exceptions, and cannot be dropped: '
            'it is every project that is not a study.',
            'Change a project with "netdb project set", or make a scenario with "netdb scenario add".');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.own_scenario IS 'A scenario that can be changed.';

CREATE FUNCTION core.whole_project(project text) RETURNS core.phase LANGUAGE plpgsql STABLE AS $$
DECLARE
    named core.phase := core.find_phase(project);
BEGIN
    IF lower(project) <> lower(named.code) AND (SELECT count(*) FROM core.phases_of(named.code)) > 1 THEN
        PERFORM core.refuse(format('"%s" is a phase, and a scenario has a project whole or not at all.', named.label),
            format('Name "%s", or put the phase off with --open "%s=YEAR".', named.code, named.label));
    END IF;
    RETURN named;
END $$;
COMMENT ON FUNCTION core.whole_project IS 'A project named without a phase.';

CREATE FUNCTION net.set_scenario(
    name text, include text[] DEFAULT NULL, exclude text[] DEFAULT NULL, open jsonb DEFAULT NULL,
    until integer DEFAULT NULL, title text DEFAULT NULL, inherit text[] DEFAULT NULL
) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    chosen store.scenario;
    wish record;
    named core.phase;
    excluded_projects integer[];
BEGIN
    PERFORM core.take_turn();
    chosen := core.own_scenario(name);
    excluded_projects := ARRAY(SELECT (core.find_phase(p)).project_id FROM unnest(exclude) AS p);
    FOR wish IN SELECT f.id, f.project_id FROM unnest(inherit) AS p, core.phases_of(p) f LOOP
        DELETE FROM store.scenario_project s WHERE (s.scenario_id, s.project_id) = (chosen.id, wish.project_id);
        DELETE FROM store.scenario_year s WHERE (s.scenario_id, s.phase_id) = (chosen.id, wish.id);
    END LOOP;
    FOR wish IN
        SELECT p, true AS included, NULL AS year FROM unnest(include) AS p
        UNION ALL SELECT o.key, true, coalesce(o.value, '') FROM jsonb_each_text(open) o
        UNION ALL SELECT p, false, NULL FROM unnest(exclude) AS p
    LOOP
        named := CASE WHEN wish.year IS NULL THEN core.whole_project(wish.p) ELSE core.find_phase(wish.p) END;
        IF NOT wish.included THEN
            PERFORM core.check_movable(f, 'left out') FROM core.phases_of(named.code) f;
            DELETE FROM store.scenario_year s
            WHERE s.scenario_id = chosen.id AND s.phase_id IN (SELECT f.id FROM core.phases_of(named.code) f);
        ELSIF named.project_id = ANY (excluded_projects) THEN
            PERFORM core.refuse(format('Scenario "%s" cannot both have and exclude project "%s".', name, named.code),
                'Choose one.');
        END IF;
        IF wish.year IS NOT NULL THEN
            PERFORM core.check_movable(named, 're-timed');
            PERFORM core.check_opening(named.label, substring(wish.year FROM '^\d{1,9}$')::integer);
            INSERT INTO store.scenario_year (scenario_id, phase_id, year)
            VALUES (chosen.id, named.id, wish.year::integer)
            ON CONFLICT ON CONSTRAINT scenario_year_scenario_id_phase_id_key DO UPDATE SET year = excluded.year;
            DELETE FROM store.scenario_project s WHERE (s.scenario_id, s.project_id) = (chosen.id, named.project_id)
                AND NOT s.included;
        ELSE
            INSERT INTO store.scenario_project (scenario_id, project_id, included)
            VALUES (chosen.id, named.project_id, wish.included)
            ON CONFLICT ON CONSTRAINT scenario_project_scenario_id_project_id_key
                DO UPDATE SET included = excluded.included;
        END IF;
    END LOOP;
    IF until <> 0 AND until NOT BETWEEN 1800 AND 2999 THEN
        PERFORM core.refuse(format('%s is not a year.', until),
            'Give the last year whose projects the scenario has, or 0 for no limit.');
    END IF;
    UPDATE store.scenario c SET until_year = nullif(coalesce(until, c.until_year), 0),
        title = nullif(coalesce(title, c.title), '')
    WHERE c.id = chosen.id;
    PERFORM core.reschedule(NULL, NULL);
    PERFORM core.warn_of_broken_lines(chosen);
END $$;
COMMENT ON FUNCTION net.set_scenario IS
    'Adds exceptions to a scenario: projects to include or exclude, years as {"ID": 2035}, '
    'and a last year (0 for none). '
    'The projects in inherit go back to the parent''s choice.';

CREATE FUNCTION core.warn_of_broken_lines(scenario store.scenario) RETURNS void
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    near text[];
    broken text[];
BEGIN
    WITH differing AS (
        SELECT s.phase_id FROM store.schedule s WHERE s.scenario_id IN (scenario.id, scenario.parent_id)
        GROUP BY s.phase_id, s.year HAVING count(*) = 1
    ), reached AS (
        SELECT * FROM core.reached_by(ARRAY(
            SELECT c.id FROM core.change c WHERE c.phase_id IN (SELECT phase_id FROM differing) AND c.kind <> 'split'))
        WHERE may_break_lines
    )
    SELECT array_agg(DISTINCT l.name) INTO near FROM store.line l
    WHERE l.id IN (SELECT subject FROM reached WHERE kind = 'line'
        UNION SELECT core.lines_on(ARRAY(SELECT subject FROM reached WHERE kind = 'road')));
    broken := ARRAY(
        WITH known AS MATERIALIZED (SELECT k.name, core.gap_key(k.a, k.b)
            FROM core.gaps(scenario.parent_id, coalesce(near, '{}')) k)
        SELECT format('"%s" from %s', g.name, min(lower(g.years))) FROM core.gaps(scenario.id, coalesce(near, '{}')) g
        WHERE (g.name, core.gap_key(g.a, g.b)) NOT IN (SELECT * FROM known) GROUP BY g.name ORDER BY g.name);
    IF broken <> '{}' THEN
        RAISE WARNING 'Scenario "%" breaks transit lines: %. "netdb check" shows where.', scenario.name,
            core.listing(broken, 50);
    END IF;
END $$;
COMMENT ON FUNCTION core.warn_of_broken_lines IS
    'Lists the lines that are whole in a scenario''s parent and not in it.';

CREATE FUNCTION net.add_scenario(
    name text, parent text DEFAULT 'plan', include text[] DEFAULT NULL, exclude text[] DEFAULT NULL,
        open jsonb DEFAULT NULL,
    until integer DEFAULT NULL, title text DEFAULT NULL
) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    inherited store.scenario;
BEGIN
    PERFORM core.take_turn();
    PERFORM core.check_name('scenario', name);
    inherited := core.find_scenario(parent);
    IF EXISTS (SELECT FROM store.scenario c WHERE lower(c.name) = lower(name)) THEN
        PERFORM core.refuse(format('There is a scenario "%s" already.', name),
            'Change it with "netdb scenario set", or choose another name.');
    ELSIF inherited.release_id IS NOT NULL THEN
        PERFORM core.refuse(format('"%s" is part of a release, and nothing can inherit from one.', parent),
            'Name a scenario without "@".');
    END IF;
    INSERT INTO store.scenario (name, parent_id) VALUES (name, inherited.id);
    PERFORM core.match_scenarios();
    PERFORM net.set_scenario(name, include, exclude, open, until, title);
END $$;
COMMENT ON FUNCTION net.add_scenario IS
    'Makes a scenario from a parent and exceptions, as net.set_scenario takes them.';

CREATE FUNCTION core.make_study_scenario(project text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    study core.phase := core.find_phase(project);
    made integer;
BEGIN
    IF NOT EXISTS (SELECT FROM store.scenario WHERE name = 'plan+' || study.code) THEN
        PERFORM core.take_turn();
        INSERT INTO store.scenario (name, parent_id, title)
        VALUES ('plan+' || study.code, core.plan(), 'The plan with one study, to code it in')
        ON CONFLICT DO NOTHING RETURNING id INTO made;
    END IF;
    IF made IS NOT NULL THEN
        PERFORM core.match_scenarios();
        PERFORM net.set_scenario('plan+' || study.code, include => ARRAY[study.code]);
    END IF;
END $$;
COMMENT ON FUNCTION core.make_study_scenario IS 'Makes the scenario that a study is coded in, unless it is there.';

CREATE FUNCTION net.drop_scenario(name text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    chosen store.scenario;
    children text[];
BEGIN
    PERFORM core.take_turn();
    chosen := core.own_scenario(name);
    children := ARRAY(SELECT format('"%s"', c.name) FROM store.scenario c WHERE c.parent_id = chosen.id
        ORDER BY c.name);
    IF children <> '{}' THEN
        PERFORM core.refuse(format('Scenario "%s" is the parent of %s.', name, core.listing(children)),
            'Drop those first.');
    END IF;
    DELETE FROM store.scenario_project WHERE scenario_id = chosen.id;
    DELETE FROM store.scenario_year WHERE scenario_id = chosen.id;
    DELETE FROM store.scenario WHERE id = chosen.id;
    PERFORM core.match_scenarios();
END $$;
COMMENT ON FUNCTION net.drop_scenario IS 'Removes a scenario. Its projects stay.';

CREATE VIEW net.scenario AS
SELECT c.name, parent.name AS parent, c.until_year AS until, named.include, named.exclude,
    (SELECT coalesce(jsonb_object_agg(f.label, y.year), '{}')
        FROM store.scenario_year y JOIN core.phase f ON f.id = y.phase_id WHERE y.scenario_id = c.id) AS open,
    (SELECT count(*) FROM store.schedule s WHERE s.scenario_id = c.id) AS projects, c.title
FROM store.scenario c
LEFT JOIN store.scenario parent ON parent.id = c.parent_id
CROSS JOIN LATERAL (
    SELECT coalesce(array_agg(p.code ORDER BY p.code) FILTER (WHERE s.included), '{}') AS include,
        coalesce(array_agg(p.code ORDER BY p.code) FILTER (WHERE NOT s.included), '{}') AS exclude
    FROM store.scenario_project s JOIN store.project p ON p.id = s.project_id WHERE s.scenario_id = c.id
) named
WHERE c.release_id IS NULL
ORDER BY c.parent_id IS NOT NULL, c.name;
COMMENT ON VIEW net.scenario IS 'The scenarios, with their own exceptions.';
