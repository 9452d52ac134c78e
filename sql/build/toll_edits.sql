-- Setting and retiring toll groups in a project.

CREATE FUNCTION core.checked_toll(period text, vals jsonb) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    types jsonb := (
        SELECT jsonb_object_agg(name, type ORDER BY standard) FROM (
            SELECT c.name, CASE c.kind WHEN 'text' THEN 'text' ELSE 'numeric' END AS type, false AS standard
            FROM store.import m, jsonb_to_recordset(m.layout -> 'columns') AS c (name text, kind text)
            WHERE m.layer = 'tolls' AND m.ended_by IS NULL AND m.layout ->> 'period' IS NOT DISTINCT FROM period
                AND c.name <> 'tollgrp'
            UNION ALL SELECT f.name, f.type, true FROM core.toll_field f WHERE period IS NULL
            UNION ALL SELECT c.name, 'amount', true FROM core.vehicle_classes('plan', NULL) c WHERE period IS NOT NULL
        ) field);
BEGIN
    RETURN (
        SELECT coalesce(jsonb_object_agg(lower(key), core.checked_value(lower(key), coalesce(types ->> lower(key),
            core.refuse(format('A toll group has no field "%s".', key), format('It has %s.%s',
                core.listing(ARRAY(SELECT jsonb_object_keys(types) ORDER BY 1), 40),
                CASE WHEN period IS NULL THEN ' A class factor is named CLASS, or PERIOD_CLASS.' END))), value)), '{}')
        FROM jsonb_each_text(vals));
END $$;
COMMENT ON FUNCTION core.checked_toll IS
    'Checks values of the toll table, or a period''s class factors, and types them.';

CREATE FUNCTION core.toll_row_fault(vals jsonb) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    highest integer := (SELECT max(cardinality(f.mph)) FROM core.facilities('plan') f);
    low integer := vals -> 'at_min';
    high integer := vals -> 'at_max';
BEGIN
    RETURN CASE WHEN low > high AND high > 0 THEN format('AT_MIN %s is above AT_MAX %s', low, high)
        WHEN low > highest THEN format('AT_MIN is %s, and the profile''s area types end at %s', low, highest) END;
END $$;
COMMENT ON FUNCTION core.toll_row_fault IS 'Why a group''s limits on area types cannot hold; null if they can.';

CREATE FUNCTION core.change_toll(editor core.editor, tollgrp integer, period text, action text, vals jsonb)
RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    INSERT INTO store.toll_change (edit_id, phase_id, tollgrp, period, action, vals)
    VALUES (core.edit_id(), editor.phase_id, tollgrp, period, action, vals);
END $$;
COMMENT ON FUNCTION core.change_toll IS 'Stores one checked change.';

CREATE FUNCTION net.set_toll_group(tollgrp integer, vals jsonb) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    -- Null where the network has no toll table.
    known jsonb := (SELECT jsonb_object_agg(t.tollgrp, t.vals) FROM core.toll_rows(editor.year, editor.scenario) t
        WHERE t.period IS NULL);
    was jsonb := known -> tollgrp::text;
    factors jsonb;
    used text[];
    due jsonb;
    fault text;
BEGIN
    IF (tollgrp > 0) IS NOT TRUE THEN
        PERFORM core.refuse(format('There can be no toll group %s.', tollgrp), 'Give a number from 1 up.');
    ELSIF jsonb_typeof(vals) IS DISTINCT FROM 'object' OR vals = '{}' AND was IS NOT NULL THEN
        PERFORM core.refuse('There is nothing to set.', 'Give values as NAME=VALUE.');
    END IF;
    WITH given AS (
        SELECT p.name AS period, c.name AS class, v.key, v.value
        FROM net.period p, core.vehicle_classes(editor.scenario, NULL) c, jsonb_each(vals) v
        WHERE lower(v.key) = c.name OR lower(v.key) IN (SELECT lower(unnest(p.name || p.aliases)) || '_' || c.name)
    )
    SELECT jsonb_object_agg(s.period, s.vals), (SELECT array_agg(g.key) FROM given g) INTO factors, used
    -- A factor for one period outranks that for all.
    FROM (SELECT g.period, jsonb_object_agg(g.class, g.value ORDER BY length(g.key)) AS vals FROM given g GROUP BY 1) s;
    due := core.checked_toll(NULL, vals - coalesce(used, '{}'));
    fault := core.toll_row_fault(jsonb_strip_nulls(coalesce(was, '{}') || due));
    IF fault IS NOT NULL THEN
        PERFORM core.refuse(format('Toll group %s: %s.', tollgrp, fault), 'Give other limits, or 0 for none.');
    ELSIF was IS NULL OR due <> '{}' THEN
        PERFORM core.change_toll(editor, tollgrp, NULL, CASE WHEN was IS NULL THEN 'add' ELSE 'set' END, due);
    END IF;
    PERFORM core.change_toll(editor, tollgrp, f.key, 'set', core.checked_toll(f.key, f.value))
    FROM jsonb_each(factors) f;
    IF known IS NULL THEN
        RAISE WARNING 'This starts a toll table in %. %', core.network_name(editor.year, editor.scenario),
            'Its tolls are now deflated, and each link''s group needs a row.';
    END IF;
END $$;
COMMENT ON FUNCTION net.set_toll_group IS
    'Sets a toll group''s fields, or adds the group. A key such as hov3, or am_hov3, sets a class factor.';

CREATE FUNCTION net.retire_toll_group(tollgrp integer) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    users text[] := ARRAY(
        SELECT l.a || '-' || l.b FROM core.tolled_links(editor.year, editor.scenario) l WHERE l.tollgrp = tollgrp
        ORDER BY l.a, l.b);
BEGIN
    IF NOT EXISTS (SELECT FROM net.toll_groups(editor.year, editor.scenario) g WHERE g.tollgrp = tollgrp) THEN
        PERFORM core.refuse(format('There is no toll group %s in %s.', tollgrp,
            core.network_name(editor.year, editor.scenario)), 'Run "netdb toll list" to see the groups.');
    ELSIF users <> '{}' THEN
        PERFORM core.refuse(format('These links are in toll group %s: %s.', tollgrp, core.listing(users)),
            'Give them another TOLLGRP first, or set their TOLL and TOLLGRP to 0.');
    END IF;
    PERFORM core.change_toll(editor, tollgrp, t.period, 'retire', '{}')
    FROM core.toll_rows(editor.year, editor.scenario) t WHERE t.tollgrp = tollgrp ORDER BY t.period NULLS FIRST;
END $$;
COMMENT ON FUNCTION net.retire_toll_group IS 'Ends a toll group that no link is in, with its class factors.';
