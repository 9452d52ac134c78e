-- Changing the profile of a database that is in use.

CREATE FUNCTION core.fold_conventions(profile jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT jsonb_agg(profile -> 'links' -> key)
    FROM unnest('{shared,point,stamp,edge_id_factor,link_id_factor}'::text[]) AS key
$$;
COMMENT ON FUNCTION core.fold_conventions IS 'The part of a profile that decides what values a link has.';

CREATE FUNCTION core.check_profile() RETURNS void LANGUAGE plpgsql STABLE AS $$
DECLARE
    current jsonb := (SELECT profile FROM store.setting);
    lost text[] := ARRAY(
        SELECT DISTINCT l.period FROM store.line l JOIN store.line_change c ON c.line_id = l.id AND c.ended_by IS NULL
        EXCEPT SELECT p ->> 'name' FROM jsonb_array_elements(current -> 'periods') AS p);
BEGIN
    IF lost <> '{}' THEN
        PERFORM core.refuse(format('Lines run in the periods %s, which that profile lacks.', core.listing(lost)),
            'Keep those periods in it.');
    -- A column in capitals was passed over by splits, so putting it in small letters is a correction.
    ELSIF EXISTS (SELECT FROM store.release r
        WHERE lower(core.fold_conventions(r.profile)::text) <> lower(core.fold_conventions(current)::text)) THEN
        PERFORM core.refuse('That profile would change the links of a release.',
            'Keep links.shared, point, stamp, edge_id_factor and link_id_factor as they are.');
    END IF;
END $$;
COMMENT ON FUNCTION core.check_profile IS 'Refuses a profile that does not fit what is stored.';

CREATE FUNCTION core.set_profile(profile jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    before jsonb;
BEGIN
    PERFORM core.require('admin', 'change the profile');
    PERFORM core.take_turn();
    before := (SELECT s.profile FROM store.setting s);
    UPDATE store.setting SET profile = set_profile.profile;
    PERFORM core.check_profile();
    IF core.fold_conventions(before) <> core.fold_conventions(profile) THEN
        PERFORM core.rebuild_cache();
    END IF;
END $$;
COMMENT ON FUNCTION core.set_profile IS 'Stores a profile that netdb has read and checked.';

CREATE FUNCTION core.use_tntp_conventions(zones integer, first_thru_node integer, weights jsonb) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    profile jsonb := (SELECT s.profile FROM store.setting s);
    assignment jsonb := profile -> 'assignment';
BEGIN
    IF assignment ->> 'method' <> 'columns' THEN
        assignment := assignment || '{"method": "columns", "connector": null,
            "classes": [{"name": "car", "barred_limits": [], "minutes_per_dollar": 0, "pce": 1}]}';
    END IF;
    IF (weights ->> 'toll')::numeric > 0 THEN
        assignment := jsonb_set(assignment, '{classes,0,minutes_per_dollar}',
            to_jsonb(100 * (weights ->> 'toll')::numeric));
    END IF;
    IF (weights ->> 'distance')::numeric > 0 THEN
        assignment := assignment || jsonb_build_object('distance_weight', (weights ->> 'distance')::numeric);
    END IF;
    PERFORM core.set_profile(profile || jsonb_build_object('assignment', assignment, 'zones',
        (profile -> 'zones') || jsonb_build_object('last', zones, 'last_internal', zones, 'first_thru_node',
            first_thru_node)));
END $$;
COMMENT ON FUNCTION core.use_tntp_conventions IS
    'Gives the profile a TNTP file''s zones and cost weights, and has it assign by the links'' own columns.';
