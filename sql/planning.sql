-- Planning would take most of a small edit's time, so the functions on its path plan once in a session.
-- Such a plan outlives the table sizes that it was made for, so it must keep to the indexes.

DO $$
DECLARE
    lookup regprocedure;
BEGIN
    FOR lookup IN
        SELECT oid FROM pg_proc WHERE pronamespace = 'core'::regnamespace AND proname IN (
            'base', 'find_phase', 'resolve', 'editor', 'stretches', 'pieces', 'stretch_in_view', 'splits_needed',
            'warn_of_other_changes', 'change_link_row', 'responsible', 'labels',
            'reached_by', 'sort_out_varying', 'refresh_spans', 'fold_links', 'fold_nodes',
            'split_influences', 'roads_beside', 'with_splits', 'course', 'lowest_free',
            'guess_last_zone', 'next_links', 'search', 'hops', 'roads_under', 'road_nodes', 'closures', 'hop_miles')
    LOOP
        EXECUTE format(
            'ALTER FUNCTION %s SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off',
                lookup);
    END LOOP;
    -- These read no table, and are called for each row of a query that is planned for its size. From PostgreSQL 18
    -- they would take that setting from their caller, and be planned on each call.
    FOR lookup IN
        SELECT oid FROM pg_proc WHERE pronamespace = 'core'::regnamespace
            AND proname IN ('differences', 'in_words', 'as_shown', 'by_position', 'share_out', 'link_numbers',
                'stamp', 'part_of_shape')
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET plan_cache_mode = force_generic_plan', lookup);
    END LOOP;
END $$;

-- An import leaves statistics that say "one project". A plan made for one would then do its work once for each of
-- hundreds, and autovacuum is a minute behind and cannot see into a long transaction.
CREATE FUNCTION core.keep_statistics() RETURNS trigger
LANGUAGE plpgsql SET default_statistics_target = 10 SET client_min_messages = error AS $$
DECLARE
    known pg_class := (SELECT c FROM pg_class c WHERE c.oid = TG_RELID);
    pages bigint := pg_relation_size(TG_RELID) / current_setting('block_size')::integer;
    outgrown boolean := pages > 2 * known.relpages;
BEGIN
    IF pages < 10 THEN
        EXECUTE format('SELECT count(*) > $1 FROM %s', TG_RELID::regclass) INTO outgrown USING 2 * known.reltuples + 10;
    END IF;
    IF outgrown THEN
        ANALYZE (SKIP_LOCKED) store.project, store.phase, store.scenario, store.schedule, store.edit (id), store.split,
            store.split_hold,
            store.detour (id, phase_id, edit_id, ended_by), store.link_change (phase_id, edit_id),
                store.node_change (phase_id, edit_id),
            store.line_change (phase_id, edit_id), cache.varying;
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.keep_statistics IS
    'Renews the planner''s statistics, and so every session''s plans, each time a table of the plan doubles.';

DO $$
DECLARE
    growing text;
BEGIN
    FOREACH growing IN ARRAY '{phase,schedule,edit,split,detour}'::text[] LOOP
        EXECUTE format('CREATE TRIGGER keep_statistics AFTER INSERT ON store.%I FOR EACH STATEMENT '
            'EXECUTE FUNCTION core.keep_statistics()', growing);
    END LOOP;
END $$;
