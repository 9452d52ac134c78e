-- Removing stored runs.

CREATE FUNCTION net.drop_runs(runs integer[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    doomed store.run;
    sums text[];
BEGIN
    PERFORM core.require('coder', 'drop a run');
    PERFORM FROM store.run r WHERE r.id = ANY (runs) ORDER BY r.id FOR UPDATE;
    FOR doomed IN SELECT r.* FROM unnest(runs) AS id, core.stored_run(id) r LOOP
        IF doomed.author <> session_user THEN
            PERFORM core.require('admin', format('drop run %s, which is "%s"''s', doomed.id, doomed.author));
        END IF;
        sums := ARRAY(SELECT r.id FROM store.run r WHERE doomed.id = ANY (r.parts) AND r.id <> ALL (runs) ORDER BY 1);
        IF sums <> '{}' THEN
            PERFORM core.refuse(format('Run %s is a part of the daily sum %s.', doomed.id, core.listing(sums)),
                format('Drop them together: "netdb run drop %s".', array_to_string(runs::text[] || sums, ' ')));
        END IF;
    END LOOP;
    DELETE FROM store.run r WHERE r.id = ANY (runs);
END $$;
COMMENT ON FUNCTION net.drop_runs IS
    'Removes runs for good: a coder''s own, or any for an admin. A part of a daily sum goes only with that sum.';
