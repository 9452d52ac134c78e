-- Which network a session sees, and whose edits it makes.

CREATE VIEW core.phase AS
SELECT f.id, f.project_id, p.code, f.name, p.code || coalesce('/' || nullif(f.name, ''), '') AS label,
    f.year, f.built, p.study, p.origin, p.code = 'base' AS is_base, f.dropped OR p.dropped AS dropped
FROM store.phase f
JOIN store.project p ON p.id = f.project_id;
COMMENT ON VIEW core.phase IS 'Phases with their projects. The label is what --project takes.';

CREATE FUNCTION core.base() RETURNS core.phase LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT f FROM core.phase f
        WHERE f.project_id = (SELECT id FROM store.project WHERE lower(code) = 'base' AND NOT dropped) AND f.name = ''
            AND NOT f.dropped);
END $$;
COMMENT ON FUNCTION core.base IS 'The phase of the earliest import; null in an empty database.';

CREATE FUNCTION core.find_phase(project text) RETURNS core.phase LANGUAGE plpgsql STABLE AS $$
DECLARE
    codes text[] := ARRAY[lower(project), lower(substring(project FROM '^(.*)/'))];
    result core.phase;
BEGIN
    SELECT f.* INTO result
    FROM store.project p, LATERAL (SELECT * FROM core.phase f WHERE f.project_id = p.id AND NOT f.dropped OFFSET 0) f
    WHERE lower(p.code) = ANY (codes) AND NOT p.dropped
        AND lower(project) IN (lower(f.label), lower(f.code))
    ORDER BY lower(f.label) = lower(project) DESC, f.year LIMIT 1;
    IF NOT FOUND THEN
        PERFORM core.refuse(format('There is no project "%s".', project),
            'Run "netdb project list" to see the ids, or "netdb project add" to make it.');
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.find_phase IS 'The phase that ID or ID/PHASE names, in any letter case.';

CREATE FUNCTION core.find_scenario(scenario text) RETURNS store.scenario LANGUAGE plpgsql STABLE AS $$
DECLARE
    result store.scenario;
    release text := substring(scenario FROM '@(.*)');
BEGIN
    SELECT * INTO result FROM store.scenario s WHERE s.name = coalesce(scenario, 'plan');
    IF NOT FOUND THEN
        SELECT * INTO result FROM store.scenario s WHERE lower(s.name) = lower(scenario) ORDER BY s.id LIMIT 1;
    END IF;
    IF FOUND THEN
        RETURN result;
    ELSIF release IS NOT NULL AND NOT EXISTS (SELECT FROM store.release r WHERE r.name = release) THEN
        PERFORM core.refuse(format('There is no release "%s".', release), 'Run "netdb release list" to see the names.');
    END IF;
    PERFORM core.refuse(format('There is no scenario "%s".', scenario), 'Run "netdb scenario list" to see the names.');
END $$;
COMMENT ON FUNCTION core.find_scenario IS 'The scenario of that name. NAME@RELEASE is a frozen one.';

CREATE FUNCTION core.network(year integer, scenario text) RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
    chosen store.scenario := core.find_scenario(scenario);
    first_year integer := (core.base()).year;
BEGIN
    IF chosen.release_id IS NOT NULL THEN
        first_year := (SELECT min(s.year) FROM store.schedule s WHERE s.scenario_id = chosen.id);
    END IF;
    IF first_year IS NULL THEN
        PERFORM core.refuse('This database has no network yet.',
            'Import one, as with "netdb import cube DIR --year Y".');
    ELSIF year IS NULL OR year > 2999 THEN
        PERFORM core.refuse(format('%s is not a year.', coalesce(year::text, 'Null')),
            format('Choose a year from %s to 2999.', first_year));
    ELSIF year < first_year THEN
        PERFORM core.refuse(format('There is no network for %s: the earliest import is %s.', year, first_year),
            format('Choose %s or later, or import the network of %s.', first_year, year));
    END IF;
    RETURN chosen.id;
END $$;
COMMENT ON FUNCTION core.network IS 'The scenario''s id, if it has a network in that year.';

CREATE TYPE core.checkout AS (year integer, scenario text, project text);

CREATE FUNCTION core.resolve(wish core.checkout) RETURNS core.checkout LANGUAGE plpgsql STABLE AS $$
DECLARE
    phase core.phase;
    opens integer;
BEGIN
    IF wish.project IS NOT NULL THEN
        phase := core.find_phase(wish.project);
        wish.project := phase.label;
        -- A study is not in the plan, so it is coded in a scenario of its own.
        IF phase.study AND coalesce(wish.scenario, 'plan') = 'plan' THEN
            wish.scenario := 'plan+' || phase.code;
        END IF;
        SELECT s.year INTO opens FROM store.schedule s JOIN store.scenario c ON c.id = s.scenario_id
        WHERE s.phase_id = phase.id AND c.name = coalesce(wish.scenario, 'plan');
    END IF;
    RETURN (coalesce(wish.year, opens, phase.year, (SELECT rebased_year FROM store.setting), (core.base()).year),
        coalesce(wish.scenario, 'plan'), wish.project);
END $$;
COMMENT ON FUNCTION core.resolve IS 'Fills in a checkout''s defaults: the plan, and the project''s or the base year.';

CREATE FUNCTION core.checked_out() RETURNS core.checkout LANGUAGE plpgsql STABLE AS $$
DECLARE
    wish core.checkout := (
        nullif(current_setting('netdb.year', true), '')::integer,
        nullif(current_setting('netdb.scenario', true), ''),
        nullif(current_setting('netdb.project', true), ''));
BEGIN
    IF wish IS NULL THEN
        SELECT c.year, c.scenario, c.project INTO wish FROM store.checkout c WHERE c.login = session_user;
    END IF;
    RETURN core.resolve(wish);
END $$;
COMMENT ON FUNCTION core.checked_out IS 'The session''s checkout, or else the one that its login asked to remember.';

CREATE FUNCTION net.year() RETURNS integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (core.checked_out()).year;
END $$;
COMMENT ON FUNCTION net.year IS 'The checked-out year.';

CREATE FUNCTION net.scenario() RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (core.checked_out()).scenario;
END $$;
COMMENT ON FUNCTION net.scenario IS 'The checked-out scenario.';

CREATE FUNCTION net.checkout(
    project text DEFAULT NULL, year integer DEFAULT NULL, scenario text DEFAULT NULL, remember boolean DEFAULT false
) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    chosen core.checkout;
BEGIN
    scenario := coalesce((SELECT s.name FROM store.scenario s WHERE lower(s.name) = lower(scenario)
        ORDER BY s.name <> scenario LIMIT 1), scenario);
    chosen := core.resolve((year, scenario, project));
    IF project IS NOT NULL AND chosen.scenario = 'plan+' || (core.find_phase(project)).code THEN
        PERFORM core.make_study_scenario(project);
    END IF;
    PERFORM core.network(chosen.year, chosen.scenario);
    -- The wish is kept, not its defaults, so that the year follows a project that is re-timed.
    PERFORM set_config('netdb.year', coalesce(year::text, ''), false),
        set_config('netdb.scenario', coalesce(scenario, 'plan'), false),
        set_config('netdb.project', coalesce(chosen.project, ''), false);
    IF remember THEN
        DELETE FROM store.checkout c WHERE c.login = session_user;
        INSERT INTO store.checkout VALUES (session_user, year, scenario, chosen.project);
    END IF;
    RETURN format('%s:%s', chosen.year, chosen.scenario) || coalesce(', editing ' || chosen.project, '');
END $$;
COMMENT ON FUNCTION net.checkout IS
    'Chooses the network that net.link, net.node, net.line and the export views show, '
    'and the project that edits go to. '
    'With remember, it also holds for this login''s later sessions.';
