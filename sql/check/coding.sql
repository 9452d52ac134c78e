-- Rules about slips in coding that break nothing outright.

CREATE FUNCTION core.links_built_twice(year integer, scenario text) RETURNS SETOF core.finding LANGUAGE sql STABLE AS $$
    WITH step AS (
        SELECT s.version, u.turn, c.*
        FROM core.spans('road', year, scenario) s CROSS JOIN unnest(s.changes) WITH ORDINALITY AS u (id, turn)
        JOIN store.link_change c ON c.id = u.id AND c.action <> 'set'
        WHERE s.subject IN (SELECT road_id FROM store.link_change WHERE action = 'add' AND import_id IS NULL)
    ), in_order AS (
        SELECT *, lag(action) OVER same AS action_before, lag(phase_id) OVER same AS phase_before
        FROM step WINDOW same AS (PARTITION BY version, forward, lo, hi ORDER BY turn)
    )
    SELECT 'link ' || d.object,
        format('Project "%s" builds it afresh, though "%s" has opened it, so the changes between them are lost. '
        'Delete it in one of the two.', f.label, g.label)
    FROM in_order c JOIN core.phase f ON f.id = c.phase_id JOIN core.phase g ON g.id = c.phase_before,
        LATERAL (SELECT object FROM core.described_change WHERE id = c.id LIMIT 1) d
    WHERE c.action = 'add' AND c.action_before <> 'retire' AND f.id <> g.id
    ORDER BY 1
$$;
COMMENT ON FUNCTION core.links_built_twice IS 'Links that a project adds while another has them open.';

CREATE FUNCTION core.shared_numbers(year integer, scenario text) RETURNS SETOF core.finding LANGUAGE sql STABLE AS $$
    WITH made AS (
        SELECT id, phase_id, n FROM store.node_change
        WHERE presence = 'listed' AND import_id IS NULL AND ended_by IS NULL
        UNION ALL
        SELECT h.id, h.phase_id, t.n FROM store.split t JOIN store.split_hold h ON h.split_id = t.id
        WHERE t.made_node AND h.for_change IS NULL AND h.import_id IS NULL AND h.ended_by IS NULL
    )
    SELECT DISTINCT 'node ' || d.n,
        format('Project "%s" made this node, and the import of %s has one of that number %s feet away, '
            'so their roads now join. '
        'Export the project, drop it, and import it again, which renumbers its nodes.', o.project, m.year, round(away))
    FROM made JOIN store.node d ON d.n = made.n
    JOIN store.schedule o ON o.phase_id = made.phase_id
        AND o.scenario_id = (SELECT core.network(shared_numbers.year, scenario)) AND o.year <= shared_numbers.year
    JOIN store.node_change c ON c.n = d.n AND c.moves AND c.id > made.id AND c.ended_by IS NULL
    JOIN store.import m ON m.id = c.import_id AND m.year <= shared_numbers.year
    CROSS JOIN core.feet(ST_MakeLine(core.point(d.x, d.y, core.srid()), core.point(c.x, c.y, core.srid()))) AS away
    WHERE away > 10 * (core.profile_of(scenario) #> '{links,snap_feet}')::numeric
    ORDER BY 1
$$;
COMMENT ON FUNCTION core.shared_numbers IS 'Coded nodes whose numbers a later import uses for another place.';

CREATE FUNCTION core.odd_link_values(year integer, scenario text) RETURNS SETOF core.finding LANGUAGE sql STABLE AS $$
    WITH rule AS MATERIALIZED (
        SELECT jsonb_path_query_array(profile, '$.assignment.facilities[*].ftype') AS ftypes,
            (profile #> '{zones,last}')::integer AS last_zone,
            profile #> '{assignment,connector,ftype}' AS connector,
            ARRAY(SELECT DISTINCT p ->> 'lanes' FROM jsonb_array_elements(profile -> 'periods') AS p
                ORDER BY 1) AS lanes
        FROM core.profile_of(scenario) AS profile WHERE profile #>> '{assignment,method}' = 'tables'
    )
    SELECT format('link %s-%s', l.a, l.b), format('It has %s. Set that with "netdb link set".', concat_ws(', ',
        CASE WHEN NOT coalesce(l.vals -> 'distance' > '0', false) THEN 'no distance' END,
        CASE WHEN NOT coalesce(r.ftypes @> (l.vals -> 'ftype'), false)
            THEN coalesce('ftype ' || (l.vals ->> 'ftype') || ', which the profile lacks', 'no ftype') END,
        (SELECT 'no ' || string_agg(name, ' or ') FROM unnest(r.lanes) AS name WHERE NOT l.vals ? name)))
    FROM rule r, core.links(year, scenario) l
    WHERE least(l.a, l.b) > r.last_zone
        AND (l.vals -> 'distance' > '0' AND r.ftypes @> (l.vals -> 'ftype') AND l.vals ?& r.lanes) IS NOT TRUE
        AND l.vals -> 'ftype' IS DISTINCT FROM r.connector
    ORDER BY l.a, l.b
$$;
COMMENT ON FUNCTION core.odd_link_values IS
    'Road links that lack a value which the profile''s speed and capacity tables need.';
