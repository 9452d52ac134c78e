-- Giving roles to logins.

CREATE FUNCTION core.search_path() RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format('pg_catalog, %s, pg_temp', extnamespace::regnamespace) FROM pg_extension WHERE extname = 'postgis'
$$;
COMMENT ON FUNCTION core.search_path IS 'Where functions that run as the owner look for names.';

CREATE FUNCTION core.warn_of_open_search_path() RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    owner oid := (SELECT nspowner FROM pg_namespace WHERE nspname = 'store');
    right_to_create record;
BEGIN
    FOR right_to_create IN
        SELECT n.oid::regnamespace AS schema, coalesce(nullif(a.grantee, 0)::regrole::text, 'PUBLIC') AS holder
        FROM pg_extension e JOIN pg_namespace n ON n.oid = e.extnamespace, aclexplode(n.nspacl) a
        WHERE e.extname = 'postgis' AND a.privilege_type = 'CREATE' AND a.grantee <> n.nspowner
            AND (a.grantee = 0 OR NOT pg_has_role(a.grantee, owner, 'member'))
    LOOP
        RAISE WARNING '%', format('%2$s may make functions in schema %1$s, which netdb would run as its owner. '
            'Run REVOKE CREATE ON SCHEMA %1$s FROM %2$s.', right_to_create.schema, right_to_create.holder);
    END LOOP;
END $$;
COMMENT ON FUNCTION core.warn_of_open_search_path IS
    'Warns of those who could put a function of their own in the place of one of PostGIS''s.';

CREATE FUNCTION core.coders_functions() RETURNS SETOF regprocedure LANGUAGE sql STABLE AS $$
    SELECT oid FROM pg_proc WHERE pronamespace = 'core'::regnamespace
        AND proname IN ('add_stop_node', 'store_ties', 'apply_gtfs', 'store_matches')
$$;
COMMENT ON FUNCTION core.coders_functions IS
    'The functions that write for a coder, as those of schema net do, but that only the Python library calls.';

CREATE FUNCTION core.grant_role(login text, role text) RETURNS void
LANGUAGE plpgsql SET client_min_messages = error AS $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT s.statement FROM (VALUES
            (NULL, 'REVOKE ALL ON ALL TABLES IN SCHEMA store, cache, core, net, export FROM %I'),
            (NULL, 'REVOKE ALL ON ALL SEQUENCES IN SCHEMA store FROM %I'),
            (NULL, 'REVOKE ALL ON FUNCTION core.analyze, core.publish_columns FROM %I'),
            (NULL, 'REVOKE ALL ON SCHEMA store, cache, core, net, export, netdb_qgis FROM %I'),
            ('{viewer,coder,admin}', 'GRANT USAGE ON SCHEMA store, cache, core, net, export, netdb_qgis TO %I'),
            ('{viewer,coder,admin}', 'GRANT SELECT ON ALL TABLES IN SCHEMA store, cache, core, net, export TO %I'),
            -- A viewer's edit is refused by the trigger, in words that say what to do.
            ('{viewer,coder,admin}', 'GRANT INSERT, UPDATE, DELETE ON net.link, net.node, net.line, net.station TO %I'),
            ('{coder,admin}', 'GRANT INSERT ON store.run, store.run_link, store.run_unassigned TO %I'),
            ('{coder,admin}', 'GRANT INSERT ON store.run_selected, store.run_turn, store.run_skim TO %I'),
            ('{coder,admin}', 'GRANT INSERT ON store.transit_run, store.transit_run_call TO %I'),
            ('{admin}', 'GRANT INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA store, cache TO %I'),
            -- It holds queries, which run as whoever checks.
            ('{admin}', 'REVOKE INSERT, UPDATE, DELETE ON cache.rule FROM %I'),
            ('{admin}', 'GRANT USAGE ON ALL SEQUENCES IN SCHEMA store TO %I'),
            ('{admin}', 'GRANT EXECUTE ON FUNCTION core.analyze, core.publish_columns TO %I')
        ) AS s (roles, statement)
        WHERE s.roles IS NULL OR role = ANY (s.roles::text[])
    LOOP
        EXECUTE format(statement, login);
    END LOOP;
    FOR statement IN SELECT format(CASE WHEN role IN ('coder', 'admin') THEN 'GRANT EXECUTE ON FUNCTION %s TO %I'
        ELSE 'REVOKE ALL ON FUNCTION %s FROM %I' END, writer, login) FROM core.coders_functions() AS writer
    LOOP
        EXECUTE statement;
    END LOOP;
END $$;
COMMENT ON FUNCTION core.grant_role IS 'Gives a login the privileges of a role, and no others.';

CREATE FUNCTION net.set_role(login text, role text) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    held text;
    edit integer;
BEGIN
    PERFORM core.require('admin', 'give roles');
    PERFORM core.take_turn();
    held := (SELECT m.role FROM store.member m WHERE m.login = login);
    IF role NOT IN ('viewer', 'coder', 'admin') THEN
        PERFORM core.refuse(format('There is no role "%s".', role), 'The roles are viewer, coder and admin.');
    ELSIF login = current_user THEN
        PERFORM core.refuse(format('"%s" owns the database, and so is always an admin.', login), 'Name another login.');
    ELSIF role IS NULL AND held IS NULL THEN
        PERFORM core.refuse(format('"%s" is not on the team by that name.', login),
            'Run "netdb team list" to see the logins and groups that are.');
    ELSIF EXISTS (SELECT FROM pg_roles r WHERE r.rolname = login) THEN
        PERFORM core.grant_role(login, role);
        PERFORM core.warn_of_open_search_path();
    ELSIF role IS NOT NULL THEN
        PERFORM core.refuse(format('The server has no login "%s".', login),
            format('Make it first, as with CREATE ROLE %I LOGIN.', login));
    END IF;
    -- Drawn first: an admin who steps down may no longer edit.
    edit := core.edit_id();
    INSERT INTO store.row_change (edit_id, table_name, before, after)
    VALUES (edit, 'member', jsonb_build_object('login', login, 'role', held),
        jsonb_build_object('login', login, 'role', role));
    DELETE FROM store.member m WHERE m.login = login;
    INSERT INTO store.member SELECT login, role, edit WHERE role IS NOT NULL;
END $$;
COMMENT ON FUNCTION net.set_role IS
    'Makes a PostgreSQL login, or a group of them, a viewer, coder or admin. A null role takes it off the team.';

CREATE VIEW net.team AS
SELECT pg_get_userbyid(nspowner)::text AS login, 'admin' AS role, true AS owner FROM pg_namespace
WHERE nspname = 'store'
UNION ALL SELECT login, role, false FROM store.member
ORDER BY owner DESC, login;
COMMENT ON VIEW net.team IS 'Who has which role.';
