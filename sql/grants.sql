-- Members read the tables, and only admins may write them. A coder's edits go through functions that run as the
-- owner, each of which checks the login's role. This file is loaded last, after the exporters.

DO $$
DECLARE
    writer regprocedure;
BEGIN
    FOR writer IN
        SELECT p.oid FROM pg_proc p
        WHERE p.pronamespace = 'net'::regnamespace AND p.provolatile = 'v'
            OR p.pronamespace = 'core'::regnamespace
                AND (p.prorettype = 'trigger'::regtype OR p.proname IN ('analyze', 'publish_columns'))
            OR p.oid IN (SELECT core.coders_functions())
    LOOP
        EXECUTE format('ALTER FUNCTION %s SECURITY DEFINER SET search_path = %s', writer, core.search_path());
    END LOOP;
    FOR writer IN SELECT p.oid FROM pg_proc p WHERE p.pronamespace = 'core'::regnamespace AND p.prosecdef LOOP
        EXECUTE format('REVOKE ALL ON FUNCTION %s FROM PUBLIC', writer);
    END LOOP;
END $$;

SELECT core.grant_role(m.login, m.role) FROM store.member m JOIN pg_roles r ON r.rolname = m.login;
SELECT core.warn_of_open_search_path();
