-- Projects and their phases.

CREATE FUNCTION core.check_opening(project text, year integer) RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    first_year integer := (core.base()).year;
BEGIN
    IF year IS NULL OR year NOT BETWEEN 1800 AND 2999 THEN
        PERFORM core.refuse(format('Project "%s" cannot open in %s.', project, coalesce(year::text, 'no year')),
            'Give a year of four digits, up to 2999.');
    ELSIF year < first_year THEN
        PERFORM core.refuse(format('Project "%s" cannot open in %s: the earliest import is %s.', project, year,
            first_year),
            format('Choose %s or later. To correct every year, edit project "base".', first_year));
    END IF;
END $$;
COMMENT ON FUNCTION core.check_opening IS 'Refuses an opening year that has no network.';

CREATE FUNCTION core.check_movable(phase core.phase, deed text) RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF phase.is_base OR phase.origin = 'year' AND deed <> 'left out' THEN
        PERFORM core.refuse(format('"%s" is the imported network of %s, so it cannot be %s.', phase.label, phase.year,
            deed),
            'To take an import back, find its edit with "netdb log" and run "netdb undo".');
    ELSIF phase.built THEN
        PERFORM core.refuse(format('Project "%s" is confirmed as built, so it cannot be %s.', phase.label, deed),
            'If it was not built, find the rebase with "netdb log" and run "netdb undo".');
    END IF;
END $$;
COMMENT ON FUNCTION core.check_movable IS 'Refuses to re-time, drop or leave out an import or what has been built.';

CREATE FUNCTION core.is_import_name(code text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT code ~* '^(base|import-\d+)(/|$)'
$$;
COMMENT ON FUNCTION core.is_import_name IS 'These ids are kept for imported years.';

CREATE FUNCTION core.phases_of(project text) RETURNS SETOF core.phase LANGUAGE sql STABLE AS $$
    SELECT f.* FROM core.find_phase(project) named, core.phase f
    WHERE f.project_id = named.project_id AND NOT f.dropped AND (lower(project) = lower(f.code) OR f.id = named.id)
    ORDER BY f.year, f.name
$$;
COMMENT ON FUNCTION core.phases_of IS 'Every phase of project ID, or the one phase that ID/PHASE names.';

CREATE FUNCTION net.add_project(
    project text, year integer, title text DEFAULT NULL, sponsor text DEFAULT NULL, study boolean DEFAULT false
) RETURNS text LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    code text := split_part(project, '/', 1);
    phase_name text := coalesce(substring(project FROM '/(.*)'), '');
    parent store.project;
    phase_id integer;
BEGIN
    PERFORM core.take_turn();
    IF project IS NULL OR project !~ '^[^/[:cntrl:]]+(/[^/[:cntrl:]]+)?$' OR code <> btrim(code)
        OR phase_name <> btrim(phase_name) THEN
        PERFORM core.refuse(format('"%s" cannot be a project''s id.', project),
            'Give an id such as VP7a, with no blank at either end, or VP7a/2 for a phase.');
    ELSIF core.is_import_name(code) THEN
        PERFORM core.refuse(format('The id "%s" is kept for an imported year.', code), 'Choose another id.');
    ELSIF EXISTS (SELECT FROM core.phase f WHERE lower(f.code) IN (lower(code), lower(project))
        AND lower(f.label) = lower(project) AND NOT f.dropped) THEN
        PERFORM core.refuse(format('There is a project "%s" already.', (core.find_phase(project)).label),
            'Change it with "netdb project set", or choose another id. Letter case does not tell ids apart.');
    END IF;
    PERFORM core.check_opening(project, year);

    SELECT * INTO parent FROM store.project p WHERE lower(p.code) = lower(code) AND NOT p.dropped;
    IF NOT FOUND THEN
        INSERT INTO store.project (code, title, sponsor, study, origin)
        VALUES (code, title, sponsor, coalesce(study, false), 'coded')
        RETURNING * INTO parent;
        IF phase_name NOT IN ('', '1') THEN
            RAISE WARNING 'There was no project "%", so this is its first phase.', code;
        END IF;
    ELSIF title <> parent.title OR sponsor <> parent.sponsor OR study AND NOT parent.study THEN
        PERFORM core.refuse(format('A phase shares the title, sponsor and status of project "%s".', parent.code),
            'Add the phase with its year alone, and change those with "netdb project set".');
    ELSE
        UPDATE store.project p SET title = coalesce(p.title, title), sponsor = coalesce(p.sponsor, sponsor)
        WHERE p.id = parent.id;
    END IF;
    INSERT INTO store.phase (project_id, name, year) VALUES (parent.id, phase_name, year) RETURNING phase.id
    INTO phase_id;
    PERFORM core.update_schedule(ARRAY[phase_id]);
    RETURN parent.code || coalesce('/' || nullif(phase_name, ''), '');
END $$;
COMMENT ON FUNCTION net.add_project IS 'Makes a project, or with ID/PHASE a stage of one that opens in its own year.';

CREATE FUNCTION net.set_project(
    project text, year integer DEFAULT NULL, title text DEFAULT NULL, sponsor text DEFAULT NULL,
        study boolean DEFAULT NULL,
    with_dependents boolean DEFAULT false
) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    named core.phase;
BEGIN
    PERFORM core.take_turn();
    named := core.find_phase(project);
    IF year <> named.year THEN
        PERFORM core.check_movable(named, 're-timed');
        PERFORM core.check_opening(named.label, year);
        UPDATE store.phase f SET year = year WHERE f.id = named.id;
    END IF;
    IF study AND NOT named.study THEN
        PERFORM core.check_movable(f, 'made a study') FROM core.phases_of(named.code) f;
    END IF;
    UPDATE store.project p
    SET title = nullif(coalesce(title, p.title), ''), sponsor = nullif(coalesce(sponsor, p.sponsor), ''),
        study = coalesce(study, p.study)
    WHERE p.id = named.project_id;
    PERFORM core.reschedule(ARRAY(SELECT f.id FROM core.phases_of(named.code) f), core.plan());
    IF with_dependents THEN
        PERFORM core.carry_dependents(named, CASE WHEN study THEN 'study' ELSE 'move' END);
    END IF;
END $$;
COMMENT ON FUNCTION net.set_project IS
    'Changes a project''s year, title, sponsor or status. Scenarios that set their own year for it keep that year. '
    'With dependents, the projects whose lines would break go with it.';

CREATE FUNCTION net.drop_project(project text, with_dependents boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    named core.phase;
    phase_ids integer[];
BEGIN
    PERFORM core.take_turn();
    named := core.find_phase(project);
    PERFORM core.check_movable(f, 'dropped') FROM core.phases_of(project) f;
    phase_ids := ARRAY(SELECT f.id FROM core.phases_of(project) f);
    PERFORM core.end_changes(ARRAY(SELECT c.id FROM core.change c
        WHERE c.phase_id = ANY (phase_ids) AND c.ended_by IS NULL), core.edit_id());
    PERFORM core.settle(core.plan());
    DELETE FROM store.scenario_year WHERE phase_id = ANY (phase_ids);
    UPDATE store.phase SET dropped = true WHERE id = ANY (phase_ids);
    IF NOT EXISTS (SELECT FROM store.phase WHERE project_id = named.project_id AND NOT dropped) THEN
        DELETE FROM store.scenario_project WHERE project_id = named.project_id;
        DELETE FROM store.scenario c WHERE c.name = 'plan+' || named.code
            AND NOT EXISTS (SELECT FROM store.scenario d WHERE d.parent_id = c.id);
        UPDATE store.project SET dropped = true WHERE id = named.project_id;
        PERFORM core.match_scenarios();
    END IF;
    PERFORM core.update_schedule(phase_ids);
    PERFORM core.reschedule(ARRAY(SELECT id FROM store.phase WHERE project_id = named.project_id), NULL);
    IF with_dependents THEN
        PERFORM core.carry_dependents(named, 'drop');
    END IF;
END $$;
COMMENT ON FUNCTION net.drop_project IS
    'Removes a project, or one phase, with all its changes. Releases keep it, and undo brings it back.';

CREATE FUNCTION net.due_projects(year integer) RETURNS TABLE (project text, year integer, title text)
LANGUAGE sql STABLE AS $$
    SELECT f.label, f.year, p.title FROM core.phase f JOIN store.project p ON p.id = f.project_id
    WHERE f.year <= $1 AND NOT (f.dropped OR f.built OR f.study OR f.is_base) AND (SELECT core.network($1, 'plan')) > 0
    ORDER BY f.year, lower(f.label)
$$;
COMMENT ON FUNCTION net.due_projects IS
    'The plan''s projects that open by that year and are not yet confirmed as built.';

CREATE FUNCTION net.rebase(year integer, built text[]) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    project text;
    due integer[];
    overruled text[];
    confirmed integer[] := '{}';
BEGIN
    PERFORM core.require('admin', 'rebase');
    PERFORM core.take_turn();
    PERFORM core.network(year, 'plan');
    IF year < (SELECT s.rebased_year FROM store.setting s) THEN
        PERFORM core.refuse(format('The base year is %s already.', (SELECT s.rebased_year FROM store.setting s)),
            'To go back, find that rebase with "netdb log" and run "netdb undo".');
    END IF;
    FOREACH project IN ARRAY coalesce(built, '{}') LOOP
        due := ARRAY(SELECT f.id FROM core.find_phase(project) f WHERE f.year <= year AND NOT f.study);
        IF due = '{}' THEN
            PERFORM core.refuse(format('The plan does not have project "%s" by %s.', project, year),
                'If it was built, first give it its true year with "netdb project set".');
        END IF;
        confirmed := confirmed || due;
    END LOOP;
    overruled := ARRAY(
        SELECT format('"%s" in "%s"', f.label, c.name)
        FROM core.phase f CROSS JOIN store.scenario c
        LEFT JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (f.id, c.id)
        WHERE f.id = ANY (confirmed) AND c.release_id IS NULL AND s.year IS DISTINCT FROM f.year ORDER BY 1);
    IF overruled <> '{}' THEN
        RAISE WARNING 'These were left out or re-timed, and now open as in the plan: %.', core.listing(overruled);
    END IF;
    UPDATE store.phase f SET built = true WHERE f.id = ANY (confirmed);
    UPDATE store.setting SET rebased_year = year;
    PERFORM core.reschedule(confirmed, NULL);
END $$;
COMMENT ON FUNCTION net.rebase IS
    'Makes that year the default one, and marks these projects as built, so that every scenario has them. '
    'The plan does not change.';

CREATE VIEW net.project AS
SELECT f.label AS id, f.year, p.title, p.sponsor,
    CASE WHEN f.origin = 'year' THEN 'import' WHEN f.built THEN 'built' WHEN f.study THEN 'study'
        ELSE 'plan' END AS status,
    (SELECT count(*) FROM core.change c WHERE c.phase_id = f.id AND c.ended_by IS NULL
        AND c.kind <> 'import') AS changes
FROM core.phase f JOIN store.project p ON p.id = f.project_id
WHERE NOT f.dropped
ORDER BY f.year, f.origin <> 'year', lower(f.label);
COMMENT ON VIEW net.project IS 'Every project, a row for each phase, with its year in the plan.';
