-- Rules about toll groups.

CREATE FUNCTION core.tolled_links(year integer, scenario text)
RETURNS TABLE (a integer, b integer, tollgrp integer, toll numeric, distance numeric) LANGUAGE plpgsql STABLE AS $$
DECLARE
    usual integer := core.default_toll_group(scenario);
    last_forced integer := CASE WHEN core.profile_of(scenario) #>> '{assignment,connector,lanes}' IS NOT NULL
        THEN (core.zones_of(scenario)).last END;
BEGIN
    RETURN QUERY
    SELECT l.a, l.b, core.toll_group_of(l.vals, usual), coalesce((l.vals -> 'toll')::numeric, 0),
        coalesce((l.vals -> 'distance')::numeric, 0)
    FROM core.links(year, scenario) l
    WHERE core.toll_group_of(l.vals, usual) IS NOT NULL AND (least(l.a, l.b) <= last_forced) IS NOT TRUE;
END $$;
COMMENT ON FUNCTION core.tolled_links IS 'The links that are in a toll group. A forced connector is in none.';

CREATE FUNCTION core.toll_faults(year integer, scenario text) RETURNS TABLE (object text, message text)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF EXISTS (SELECT FROM net.toll_groups(year, scenario)) THEN
        RETURN QUERY
        SELECT 'toll group ' || l.tollgrp, format('%s: %s.', CASE WHEN g.tollgrp IS NULL
                THEN 'The toll table lacks it, and these links are in it'
                ELSE 'Its TOLLTYPE is 0, and it tolls links' END,
            core.listing(array_agg(l.a || '-' || l.b ORDER BY l.a, l.b), 10))
        FROM core.tolled_links(year, scenario) l LEFT JOIN net.toll_groups(year, scenario) g ON g.tollgrp = l.tollgrp
        WHERE g.tollgrp IS NULL OR g.tolltype = 0 AND l.toll + g.dstfac * l.distance > 0
        GROUP BY l.tollgrp, g.tollgrp ORDER BY l.tollgrp;
    END IF;
END $$;
COMMENT ON FUNCTION core.toll_faults IS 'Groups that links name and the toll table lacks, and tolls with no TOLLTYPE.';

CREATE FUNCTION core.toll_conflicts(year integer, scenario text) RETURNS TABLE (rule text, object text, message text)
LANGUAGE sql STABLE AS $$
    WITH step AS MATERIALIZED (
        SELECT c.*, core.toll_name(c.tollgrp, c.period) AS name, h.turn, s.project, s.year
        FROM unnest(core.toll_history($1, $2)) WITH ORDINALITY AS h (id, turn)
        JOIN store.toll_change c ON c.id = h.id AND c.import_id IS NULL
        JOIN store.schedule s ON (s.phase_id, s.scenario_id) = (c.phase_id, (SELECT core.network($1, $2)))
    ), claim AS MATERIALIZED (
        SELECT DISTINCT ON (s.name, s.project, v.key) s.name, s.project, s.year, s.turn, s.action, v.key, v.value
        FROM step s, jsonb_each(s.vals) v WHERE s.project <> 'base' ORDER BY s.name, s.project, v.key, s.turn DESC
    ), winner AS (
        SELECT DISTINCT ON (name, year, key) * FROM claim ORDER BY name, year, key, turn DESC
    )
    SELECT 'clash', 'toll group ' || name, format(
        'In %s, project "%s" sets %s to %s and project "%s" to %s. "%5$s" wins.',
        year, c.project, key, c.value, w.project, w.value)
    FROM claim c JOIN winner w USING (name, year, key) WHERE c.value <> w.value AND c.action = w.action
    UNION
    SELECT 'waiting_change', 'toll group ' || s.tollgrp,
        format('Project "%s" (%s) changes it, but the toll table lacks it.', s.project, s.year)
    FROM step s WHERE s.action = 'set' AND s.tollgrp NOT IN (SELECT g.tollgrp FROM net.toll_groups($1, $2) g)
        AND NOT EXISTS (SELECT FROM step r WHERE r.tollgrp = s.tollgrp AND r.action = 'retire' AND r.turn > s.turn)
    ORDER BY 1, 2, 3
$$;
COMMENT ON FUNCTION core.toll_conflicts IS
    'Two projects of one year that give a toll field different values, and changes of a group that is not there.';
