-- The text of Cube statements. What is written here must read back the same through netdb/readers/lines.py.

CREATE FUNCTION core.quoted(key text, value text, subject text) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF strpos(value, '"') = 0 THEN
        RETURN key || '="' || value || '"';
    ELSIF strpos(value, '''') = 0 THEN
        RETURN key || '=''' || value || '''';
    END IF;
    RETURN core.refuse(format('%s has both kinds of quote in its %s (%s), which a Cube statement cannot hold.', subject,
        key, value),
        'Take out one kind, or export as csv.');
END $$;
COMMENT ON FUNCTION core.quoted IS 'KEY="value", with the kind of quote that the value lacks.';

CREATE FUNCTION core.keyword_pairs(keywords jsonb, lists boolean, subject text) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT CASE WHEN key !~ '^(LONGNAME|SHORTNAME|OWNER|USERA[0-9])$'
                AND (value ~* '^(-?[0-9]*\.?[0-9]+|[YNTF]|YES|NO|TRUE|FALSE)$' OR lists
                    AND value ~ '^[0-9.]+([-,][0-9.]+)+$')
            THEN key || '=' || value ELSE core.quoted(key, value, subject) END
        FROM jsonb_each_text(keywords) ORDER BY key COLLATE "C");
END $$;
COMMENT ON FUNCTION core.keyword_pairs IS
    'KEY=value for each keyword. All but numbers, yes and no, and (if allowed) lists of numbers are quoted.';

CREATE FUNCTION core.wrapped(items text[]) RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    item text;
    open_row text;
    result text[] := '{}';
BEGIN
    FOREACH item IN ARRAY items LOOP
        IF open_row IS NULL THEN
            open_row := item;
        ELSIF octet_length(open_row) + octet_length(item) <= 97 THEN
            open_row := open_row || ', ' || item;
        ELSE
            result := result || open_row;
            open_row := item;
        END IF;
    END LOOP;
    RETURN array_remove(result || open_row, NULL);
END $$;
COMMENT ON FUNCTION core.wrapped IS
    'Items with commas between, in rows of 100 characters. A longer item has a row to itself.';

CREATE FUNCTION core.node_items(nodes integer[], node_keywords jsonb[], subject text) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    keywords jsonb;
    key text;
    lead text := 'N=';
    result text[];
BEGIN
    FOR i IN 1 .. cardinality(nodes) LOOP
        result := result || (lead || nodes[i]);
        keywords := nullif(node_keywords[i], '{}');
        lead := CASE WHEN keywords IS NULL THEN '' ELSE 'N=' END;
        CONTINUE WHEN keywords IS NULL;
        FOR key IN SELECT jsonb_object_keys(keywords) LOOP
            -- After the last node, TIMEFAC and XYSPEED would be read as the whole line's.
            -- Their short forms are a node's.
            IF i = cardinality(nodes) AND key IN ('TIMEFAC', 'XYSPEED') THEN
                keywords := jsonb_build_object(CASE key WHEN 'TIMEFAC' THEN 'TF' ELSE 'XYSPD' END, keywords -> key)
                    || (keywords - key);
            ELSIF key ~ '^(LONGNAME|SHORTNAME|OWNER|USER[AN][0-9]|OPERATOR|FARESYSTEM|VEHICLETYPE|'
                'CIRCULAR|COLOR|ALLSTOPS|SEATCAP|CRUSHCAP|LOADDISTFAC|FREQ|HEADWAY(_R)?)(\[.*\])?$' THEN
                PERFORM core.refuse(format('%s has %s on node %s, and a line file would give it to the whole line.',
                    subject, key, abs(nodes[i])),
                    'Move it from node_keywords to keywords.');
            END IF;
        END LOOP;
        result := result || core.keyword_pairs(keywords, false, subject);
    END LOOP;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.node_items IS
    'A line''s nodes, each followed by its keywords. After a keyword the list resumes with N=.';

CREATE FUNCTION core.three_wide(value numeric) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN length(value::text) <= 3 THEN lpad(value::text, 3)
        WHEN length(trim_scale(value)::text) <= 3 THEN lpad(trim_scale(value)::text, 3) END
$$;
COMMENT ON FUNCTION core.three_wide IS 'A number in three columns, or null if it needs more.';
