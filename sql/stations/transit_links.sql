-- Edits of tracks and access links. Each is one statement, which runs both ways unless it is one-way.

CREATE FUNCTION core.statement_kind(vals jsonb) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE vals ->> 'statement' WHEN 'LINK' THEN 'track' ELSE 'access' END
$$;
COMMENT ON FUNCTION core.statement_kind IS 'track for a LINK statement, else access.';

CREATE FUNCTION core.checked_value(name text, type text, value text) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    number numeric := CASE WHEN value ~ '^\s*[-+]?(\d+\.?\d*|\.\d+)\s*$' THEN value::numeric END;
BEGIN
    IF nullif(value, '') IS NULL THEN
        RETURN 'null';
    ELSIF value ~ '[[:cntrl:]]' THEN
        PERFORM core.refuse(format('%s cannot hold a line break or another control character.', name),
            'Give one line of text.');
    ELSIF type = 'text' OR type = 'any' AND number::text IS DISTINCT FROM value THEN
        RETURN to_jsonb(value);
    ELSIF type = 'boolean' AND value ~* '^(y|n|t|f|1|0|yes|no|true|false)$' THEN
        RETURN to_jsonb(value::boolean);
    ELSIF type IN ('numeric', 'any') AND number IS NOT NULL OR type = 'amount' AND number >= 0 THEN
        RETURN to_jsonb(number);
    ELSIF type IN ('integer', 'node') AND number = trunc(number) AND number BETWEEN 0 AND 2147483647 THEN
        RETURN to_jsonb(number::integer);
    END IF;
    RETURN core.refuse(format('%s cannot be "%s".', name, value), CASE type WHEN 'boolean' THEN 'Give Y or N.'
        WHEN 'numeric' THEN 'Give a number.' WHEN 'amount' THEN 'Give a number, zero or more.'
            ELSE 'Give a whole number, zero or more.' END);
END $$;
COMMENT ON FUNCTION core.checked_value IS 'A coder''s value as its type. Nothing at all is null.';

CREATE FUNCTION core.transit_link_values(vals jsonb) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    types jsonb := '{"modes": "text", "oneway": "boolean", "distance": "amount", "speed": "amount",
        "time": "amount", "label": "text", "linkformat": "text", "ftype": "integer", "pmode": "integer",
        "pftype": "integer", "pspeed": "amount", "trantime": "amount", "wktime": "amount"}';
    result jsonb;
BEGIN
    SELECT coalesce(jsonb_object_agg(name, core.checked_value(name, coalesce(types ->> name, core.refuse(
            format('A track or access link has no value "%s".', key),
            format('It has %s.', core.listing(ARRAY(SELECT jsonb_object_keys(types) ORDER BY 1))))), value)), '{}')
    INTO result FROM jsonb_each_text(vals), regexp_replace(lower(key), '^t?mode$', 'modes') AS name;
    IF result ->> 'modes' !~ '^[0-9]{1,3}([-,][0-9]{1,3})*$' THEN
        PERFORM core.refuse(format('modes cannot be "%s".', result ->> 'modes'),
            'Give a mode, or a list such as 3,5-7.');
    ELSIF result -> 'oneway' = 'null' THEN
        PERFORM core.refuse('oneway cannot be empty.', 'Give Y or N.');
    END IF;
    RETURN result || core.typed('link', jsonb_strip_nulls(jsonb_build_object('linkformat', result -> 'linkformat')));
END $$;
COMMENT ON FUNCTION core.transit_link_values IS 'Checks the values of a track or access link, and gives each its type.';

CREATE FUNCTION core.transit_links_between(editor core.editor, kind text, a integer, b integer) RETURNS SETOF cache.link
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
BEGIN
    IF (kind IN ('track', 'access')) IS NOT TRUE THEN
        PERFORM core.refuse(format('There is no kind of transit link "%s".', kind), 'Give track or access.');
    END IF;
    RETURN QUERY SELECT * FROM core.all_links(editor.year, editor.scenario) l
    WHERE l.layer = 'transit' AND core.statement_kind(l.vals) = kind
        AND ((l.a, l.b) = (a, b) OR (l.a, l.b) = (b, a) AND NOT l.vals @> '{"oneway": true}');
END $$;
COMMENT ON FUNCTION core.transit_links_between IS 'The tracks or access links that lead from A to B.';

CREATE FUNCTION core.transit_stretch(a integer, b integer, parallel integer) RETURNS core.stretch LANGUAGE sql AS $$
    INSERT INTO store.road (a, b, layer, parallel)
    VALUES (least($1, $2), greatest($1, $2), 'transit', $3) ON CONFLICT DO NOTHING;
    SELECT $1, $2, r.id, $1 < $2, 0, 1 FROM store.road r
    WHERE (r.a, r.b, r.layer, r.parallel) = (least($1, $2), greatest($1, $2), 'transit', $3);
$$;
COMMENT ON FUNCTION core.transit_stretch IS
    'The stretch of a statement, whose road is made if need be. A first LINK is parallel 0, and a SUPPORT 1.';

CREATE FUNCTION net.add_transit_link(kind text, a integer, b integer, vals jsonb DEFAULT '{}',
    shape geometry DEFAULT NULL)
RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    tail cache.node := core.find_node(a, editor.year, editor.scenario);
    head cache.node := core.find_node(b, editor.year, editor.scenario);
    rule core.link_rule;
BEGIN
    vals := core.transit_link_values(vals);
    IF a = b THEN
        PERFORM core.refuse(format('The %s link %s-%s ends where it starts.', kind, a, b), 'Give two different nodes.');
    ELSIF EXISTS (SELECT FROM core.transit_links_between(editor, kind, a, b))
        OR NOT vals @> '{"oneway": true}' AND EXISTS (SELECT FROM core.transit_links_between(editor, kind, b, a))
    THEN
        PERFORM core.refuse(format('The %s link %s-%s is already there in %s.', kind, a, b,
            core.network_name(editor.year, editor.scenario)),
            format('Change it with "netdb %s set".', kind));
    END IF;
    SELECT r.* INTO rule
    FROM (SELECT min(t.type) FILTER (WHERE t.n = a), min(t.type) FILTER (WHERE t.n = b)
        FROM core.node_types(editor.year, editor.scenario) t) AS ends (tail, head),
        core.link_rule(kind, coalesce(ends.tail, 'highway'), coalesce(ends.head, 'highway')) r;
    shape := core.fitted(shape, tail, head);
    vals := jsonb_strip_nulls(jsonb_build_object(
        'statement', CASE kind WHEN 'track' THEN 'LINK' ELSE 'SUPPORT' END, 'oneway', false, 'modes', rule.tmode::text,
        'linkformat', nullif(rule.format, 'C'),
        -- TRNBUILD takes whole hundredths, and no link of no length.
        'distance', greatest(0.01, round(
            core.feet(coalesce(shape, ST_MakeLine(tail.geom, head.geom))) / core.profile('links',
                'feet_per_distance_unit')::numeric, 2)),
        'speed', CASE WHEN kind = 'access' AND NOT vals ? 'time'
            THEN trim_scale(core.profile('stations', 'walk_mph')::numeric) END) || vals);
    IF NOT vals ?| '{modes,pmode}' AND rule.pmode IS NULL OR NOT vals ? 'modes'
        AND vals ->> 'linkformat' IS DISTINCT FROM 'P' THEN
        PERFORM core.refuse(format('The %s link %s-%s needs a mode, which the profile does not give for its nodes.',
            kind, a, b), 'Give one, as mode=3.');
    ELSIF kind = 'track' AND NOT vals ?| '{speed,time,pspeed,trantime}' THEN
        PERFORM core.refuse(format('The track %s-%s needs a speed or a time.', a, b),
            'Give one, as speed=35 or time=2.5.');
    END IF;
    PERFORM core.note_link(core.transit_stretch(a, b, (kind = 'access')::integer), 'add', vals, shape IS NOT NULL,
        shape);
    PERFORM core.store_links(editor);
END $$;
COMMENT ON FUNCTION net.add_transit_link IS
    'Builds a track or an access link. Its distance is measured, and its mode follows from its nodes.';

CREATE FUNCTION core.change_transit_link(kind text, a integer, b integer, action text, vals jsonb) RETURNS void
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
BEGIN
    -- An imported time would hide a new speed or distance.
    PERFORM core.note_link(core.stretch_of(l), action,
        CASE WHEN vals ?| '{speed,pspeed,time,distance}' AND l.vals ? 'trantime' THEN '{"trantime": null}'
            ELSE '{}' END::jsonb
        || CASE WHEN vals ?| '{speed,pspeed,time,distance,trantime}' AND l.vals ? 'rail_time' THEN '{"rail_time": null}'
            ELSE '{}' END::jsonb
        || CASE WHEN vals ->> 'speed' IS NOT NULL AND l.vals ? 'time' THEN '{"time": null}'
            WHEN vals ->> 'time' IS NOT NULL AND l.vals ? 'speed' THEN '{"speed": null}' ELSE '{}' END::jsonb || vals)
    FROM core.transit_links_between(editor, kind, a, b) l;
    IF NOT FOUND THEN
        PERFORM core.refuse(format('There is no %s link %s-%s in %s.', kind, a, b,
            core.network_name(editor.year, editor.scenario)),
            format('Run "netdb %s list" to see them.', kind));
    END IF;
    PERFORM core.store_links(editor);
END $$;
COMMENT ON FUNCTION core.change_transit_link IS 'Sets or retires the tracks or access links from A to B.';

CREATE FUNCTION net.set_transit_link(kind text, a integer, b integer, vals jsonb) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.take_turn();
    IF coalesce(vals, '{}') = '{}' THEN
        PERFORM core.refuse('There is nothing to set.', 'Give values as NAME=VALUE.');
    END IF;
    PERFORM core.change_transit_link(kind, a, b, 'set', core.transit_link_values(vals));
END $$;
COMMENT ON FUNCTION net.set_transit_link IS
    'Sets values of a track or an access link. A speed replaces a time, and a time a speed.';

CREATE FUNCTION net.retire_transit_link(kind text, a integer, b integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.take_turn();
    PERFORM core.change_transit_link(kind, a, b, 'retire', '{}');
END $$;
COMMENT ON FUNCTION net.retire_transit_link IS 'Ends a track or an access link from the project''s year on.';
