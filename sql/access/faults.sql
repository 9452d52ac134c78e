-- What keeps zones and stations from the access that their coder would expect.

CREATE FUNCTION core.walkshed_faults(year integer, scenario text) RETURNS SETOF text
LANGUAGE sql STABLE SET jit = off AS $$
    WITH zone AS MATERIALIZED (
        SELECT z.taz, z.x, z.basis FROM core.access_zones(year, scenario) z
    ), named (place, problem, fix, number, item) AS (
        SELECT 1, format('These zones have no shape, so each is taken as a circle %s', CASE basis
                WHEN 'land area' THEN 'of its land area' ELSE 'sized by the distance to the next centroid' END),
            'Give shapes with "netdb import zones".', taz, taz::text
        FROM zone WHERE basis <> 'shape'
        UNION ALL
        SELECT 2, 'These zones have a shape but no centroid, so they get no links', 'Add their nodes.', taz, taz::text
        FROM zone WHERE x IS NULL
        UNION ALL
        SELECT DISTINCT 3, 'These stops have no X and Y, so no walkshed counts them', 'Give them a place.', n, n::text
        FROM core.access_stops(year, scenario) WHERE x IS NULL
    )
    SELECT format('%s: %s. %s', problem, core.listing(array_agg(item ORDER BY number), 50), fix)
    FROM named GROUP BY place, problem, fix ORDER BY place, problem
$$;
COMMENT ON FUNCTION core.walkshed_faults IS 'Warnings of the zones and stops that lack a shape or a place.';

CREATE FUNCTION core.nodes_on_foot(year integer, scenario text, rules jsonb) RETURNS SETOF integer
LANGUAGE sql STABLE AS $$
    SELECT unnest(ARRAY[l.a, l.b]) FROM core.all_links(year, scenario) l
    WHERE l.layer = 'highway' OR l.vals ->> 'statement' <> 'LINK'
    UNION SELECT unnest(core.integers(pair)) FROM jsonb_array_elements(rules #> '{walk,add}') AS pair
$$;
COMMENT ON FUNCTION core.nodes_on_foot IS 'The nodes that a road, a transfer link or an added walk link touches.';

CREATE FUNCTION core.access_faults(year integer, scenario text, rules jsonb, periods text[]) RETURNS SETOF text
LANGUAGE sql STABLE SET jit = off AS $$
    WITH zone AS MATERIALIZED (
        SELECT z.taz, z.x FROM core.access_zones(year, scenario) z
    ), stop AS MATERIALIZED (
        SELECT * FROM core.access_stops(year, scenario) s WHERE s.period = ANY (periods)
    ), station AS MATERIALIZED (
        SELECT s.*, s.n || coalesce(' (' || s.name || ')', '') AS label FROM core.access_stations(year, scenario) s
        WHERE s.in_use
    ), named (place, problem, fix, number, item) AS (
        SELECT 1, format('In %s, no line stops at these stations', p), 'Code a stop, or set STAUSE to N.', s.n, s.label
        FROM station s, unnest(periods) AS p
        WHERE s.stop IS NOT NULL AND (s.stop, p) NOT IN (SELECT n, period FROM stop)
        UNION ALL
        SELECT 2, 'These stations have no place, or no node to board at, so no one drives to them',
            'Set STAX and STAY, and STAT or STAN1.', n, label
        FROM station WHERE stop IS NULL OR x + y IS NULL
        UNION ALL
        SELECT 3, 'These stations have STAPARK Y but no lot node, so they count as having no lot', 'Set STAP.', n, label
        FROM station WHERE parks AND lot IS NULL
        UNION ALL
        SELECT 4, 'These stations have a STAZ that is no zone, so the river test passes them', 'Set STAZ.', n, label
        FROM station WHERE taz NOT IN (SELECT taz FROM zone) AND rules #> '{drive,banks}' <> '[]'
        UNION ALL
        SELECT 5, 'These zones are in no jurisdiction of access.drive.banks, so the river test passes them',
            'Give them a JURCODE, or add theirs to the profile.', j.taz, j.taz::text
        FROM core.zone_jurisdictions(year, scenario) j JOIN zone z ON z.taz = j.taz AND z.x IS NOT NULL
        WHERE rules #> '{drive,banks}' <> '[]' AND EXISTS (SELECT FROM station) AND coalesce(j.jur, -1) NOT IN (
            SELECT unnest(core.integers(b -> 'jurs')) FROM jsonb_array_elements(rules #> '{drive,banks}') b)
        UNION ALL
        SELECT 6, 'The detour test is left out, since the network lacks the centre that it measures to',
            'Set access.drive.cbd in the profile.', cbd, 'node ' || cbd
        FROM CAST(rules #>> '{drive,cbd}' AS integer) AS cbd
        WHERE EXISTS (SELECT FROM station) AND cbd NOT IN (SELECT d.id FROM core.access_nodes(year, scenario) d)
        UNION ALL
        SELECT 7, 'No zones are listed for the long kiss-and-ride links of these stations',
            'Set access.drive.slug_zones in the profile.', n, label
        FROM station WHERE nct = (rules #> '{drive,slug_nct}')::integer AND rules #> '{drive,slug_zones}' = '[]'
        UNION ALL
        SELECT 8, 'These are listed for long kiss-and-ride links, but are no zones',
            'Correct Pen.dbf or access.drive.slug_zones.', listed, listed::text
        FROM unnest(core.integers(rules #> '{drive,slug_zones}')) AS listed WHERE listed NOT IN (SELECT taz FROM zone)
        UNION ALL
        SELECT 9, 'These stations have no transfer link, so no one walks to them', 'Add one with "netdb access add".',
            n, label
        FROM station WHERE stop NOT IN (SELECT core.nodes_on_foot(year, scenario, rules))
    )
    SELECT format('%s: %s. %s', problem, core.listing(array_agg(item ORDER BY number), 50), fix)
    FROM named GROUP BY place, problem, fix ORDER BY place, problem
$$;
COMMENT ON FUNCTION core.access_faults IS 'A warning for each kind of fault, with the stations or zones that have it.';
