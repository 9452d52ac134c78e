-- Everything in these schemas is dropped and made again by an upgrade. The data is in schema store.
CREATE SCHEMA net;
COMMENT ON SCHEMA net IS 'What users call: networks by year, editable views, and edit functions.';

CREATE SCHEMA export;
COMMENT ON SCHEMA export IS 'The export files, as views of the checked-out network.';

CREATE SCHEMA core;
COMMENT ON SCHEMA core IS 'The workings of schema net. They may change in any release.';

CREATE SCHEMA cache;
COMMENT ON SCHEMA cache IS 'Rows worked out from schema store, and scratch tables. Nothing here is original.';

CREATE TABLE cache.build (sql_hash text NOT NULL);
COMMENT ON TABLE cache.build IS 'Which SQL files these schemas were made from.';
COMMENT ON COLUMN cache.build.sql_hash IS 'Their hash. netdb asks for an upgrade when its own differs.';

CREATE FUNCTION core.refuse(problem text, fix text) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RAISE EXCEPTION '%', problem USING HINT = fix, ERRCODE = 'check_violation';
END $$;
COMMENT ON FUNCTION core.refuse IS 'Raises a refusal from inside an expression.';

CREATE FUNCTION core.listing(items text[], most integer DEFAULT 20) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT array_to_string(items[:most], ', ')
        || CASE WHEN cardinality(items) > most THEN format(' and %s more', cardinality(items) - most) ELSE '' END
$$;
COMMENT ON FUNCTION core.listing IS 'The first items of a list, for a message.';

CREATE FUNCTION core.plan_for(subjects integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF subjects > 100 THEN
        PERFORM set_config('plan_cache_mode', 'force_custom_plan', true), set_config('enable_seqscan', 'on', true);
    END IF;
END $$;
COMMENT ON FUNCTION core.plan_for IS
    'Has a function that planning.sql lists plan for its true size, when that is large. '
    'The choice ends when it returns.';

CREATE AGGREGATE core.overlay(jsonb) (SFUNC = jsonb_concat, STYPE = jsonb);
COMMENT ON AGGREGATE core.overlay(jsonb) IS 'Key by key, the last value. Always give it an ORDER BY.';

CREATE AGGREGATE core.joined(anycompatiblearray) (SFUNC = array_cat, STYPE = anycompatiblearray);
COMMENT ON AGGREGATE core.joined(anycompatiblearray) IS 'The arrays, end to end.';

CREATE FUNCTION core.attributes(vals jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN strpos(vals::text, '"@') = 0 THEN vals
        ELSE vals - ARRAY(SELECT key FROM jsonb_object_keys(vals) AS key WHERE key LIKE '@%') END
$$;
COMMENT ON FUNCTION core.attributes IS
    'A node''s values without netdb''s own keys, which hold its XY statement and its station.';

CREATE FUNCTION core.as_shown(vals jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(jsonb_object_agg(ltrim(key, '@'), value), '{}') FROM jsonb_each(vals - '@xy')
$$;
COMMENT ON FUNCTION core.as_shown IS 'A node''s values as the log and a diff show them, its station''s included.';

CREATE FUNCTION core.differences(before jsonb, after jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    -- A number and its own digits as text are one value: a column can turn into text between two imports.
    SELECT coalesce(jsonb_object_agg(key, coalesce(after -> key, 'null')), '{}')
    FROM jsonb_object_keys(before || after) AS key
    WHERE nullif(before -> key, 'null') IS DISTINCT FROM nullif(after -> key, 'null')
        AND before ->> key IS DISTINCT FROM after ->> key
$$;
COMMENT ON FUNCTION core.differences IS 'The values to set to turn one set of attributes into another.';
