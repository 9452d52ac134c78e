-- A coder copies a run straight into its tables, because it is large. No function is there to sign it.

CREATE FUNCTION core.require_own_run() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    author text;
BEGIN
    EXECUTE CASE WHEN TG_TABLE_NAME = TG_ARGV[0] THEN 'SELECT min(author) FROM added WHERE author <> session_user'
        ELSE format('SELECT min(author) FROM store.%I WHERE author <> session_user AND id IN (SELECT run_id FROM added)',
            TG_ARGV[0]) END INTO author;
    IF author IS NOT NULL THEN
        PERFORM core.require('admin', format('store a run in the name of "%s"', author));
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.require_own_run IS 'Keeps a coder from signing a run as another, and from adding to another''s.';

DO $$
DECLARE
    part text;
BEGIN
    FOREACH part IN ARRAY
        '{run,run_link,run_unassigned,run_selected,run_turn,run_skim,transit_run,transit_run_call}'::text[]
    LOOP
        EXECUTE format('CREATE TRIGGER require_own_run AFTER INSERT ON store.%I REFERENCING NEW TABLE AS added '
            'FOR EACH STATEMENT EXECUTE FUNCTION core.require_own_run(%L)', part, substring(part FROM '^.*run'));
    END LOOP;
END $$;
