-- TNTP holds one period's links for one class of vehicle, each with a BPR curve.

CREATE FUNCTION core.tntp_class(OUT name text, OUT period text, OUT toll_weight double precision,
    OUT pce double precision, OUT number integer)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    period := (core.period_of(net.scenario(), export.option('period'))).name;
    SELECT c.name, c.toll_weight, c.pce, c.number INTO name, toll_weight, pce, number
    FROM core.vehicle_classes(net.scenario(), period) c
    WHERE c.name = coalesce(lower(export.option('class')), c.name) ORDER BY c.number LIMIT 1;
    IF NOT FOUND THEN
        PERFORM core.refuse(format('There is no class "%s".', export.option('class')),
            format('The classes are %s.',
                core.listing(ARRAY(SELECT c.name FROM core.vehicle_classes(net.scenario(), period) c))));
    END IF;
END $$;
COMMENT ON FUNCTION core.tntp_class IS
    'The class and period that the options choose. The defaults are the profile''s first.';

CREATE FUNCTION core.tntp_number(value double precision) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT value::text::numeric
$$;
COMMENT ON FUNCTION core.tntp_number IS
    'The shortest digits that give the value back, with no exponent. A plain cast keeps only 15.';

CREATE FUNCTION core.tntp_curves() RETURNS TABLE (name text, bpr_b double precision, bpr_power double precision)
LANGUAGE sql STABLE AS $$
    SELECT c.name, greatest(at.low + (at.high - at.low) * (1 / c.step - cell.i + 1) - 1, 0), coalesce(greatest(
        (at.high - at.low) / c.step / nullif(at.low + (at.high - at.low) * (1 / c.step - cell.i + 1) - 1, 0), 1), 1)
    FROM jsonb_to_recordset(core.profile('assignment', 'curves'))
            AS c (name text, step double precision, factors double precision[]),
        LATERAL (SELECT ceil(round((1 / c.step)::numeric, 9))::integer) AS cell (i),
        LATERAL (SELECT c.factors[least(cell.i, cardinality(c.factors))],
            c.factors[least(cell.i + 1, cardinality(c.factors))]) AS at (low, high)
$$;
COMMENT ON FUNCTION core.tntp_curves IS
    'For each of the profile''s curves, the BPR curve with its value at capacity and its slope just below that.';

CREATE FUNCTION core.tntp_net() RETURNS TABLE (row_no bigint, text text)
LANGUAGE plpgsql STABLE SET enable_nestloop = off AS $$
DECLARE
    class record := core.tntp_class();
    zones core.zones := core.zones_of(net.scenario());
    links core.assignment_link[] := ARRAY(
        SELECT l FROM net.assignment_links(net.year(), net.scenario(), class.period) l
        WHERE class.name = ANY (l.open_to));
    lacking record;
BEGIN
    IF export.option('zones') ~ '^[1-9][0-9]{0,8}$' THEN
        zones.last := export.option('zones');
        zones.first_thru_node := coalesce(core.profile('zones', 'first_thru_node')::integer, zones.last + 1);
    ELSIF zones.last IS NULL OR export.option('zones') IS NOT NULL THEN
        PERFORM core.refuse('A TNTP network needs its number of zones, which are the nodes from 1 up.',
            'Set zones.last in the profile, or give a number, as in --option zones=100.');
    END IF;
    SELECT l.fault, core.listing(array_agg(l.a || '-' || l.b ORDER BY l.a, l.b), 10) AS pairs INTO lacking
    FROM unnest(links) l WHERE l.fault IS NOT NULL GROUP BY l.fault ORDER BY l.fault LIMIT 1;
    IF FOUND THEN
        PERFORM core.refuse(
            format('A TNTP network needs each link''s time and capacity, and these have no usable %s: %s.',
                upper(lacking.fault), lacking.pairs),
            CASE WHEN lacking.fault IN ('area_type', 'taz')
                THEN 'Give the zones their centroids, and their area types with "netdb import zones".'
                WHEN lacking.fault IN ('toll_group', 'toll_type')
                THEN 'Give their toll group a row, and a TOLLTYPE above 0, with "netdb toll set".'
                ELSE 'Set it with "netdb link set", or import the column that holds it with --map.' END);
    ELSIF links = '{}' THEN
        PERFORM core.refuse(format('No link is open to class %s in period %s.', class.name, class.period),
            'Choose another class or period.');
    END IF;

    RETURN QUERY
    SELECT 0::bigint, format(E'<NUMBER OF ZONES> %s\n<NUMBER OF NODES> %s\n<FIRST THRU NODE> %s\n<NUMBER OF LINKS> %s\n'
            '<TOLL FACTOR> %s\n<DISTANCE FACTOR> %s\n<END OF METADATA>\n\n'
            '~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;',
        zones.last, greatest(zones.last, max(l.a), max(l.b), (SELECT max(d.n) FROM export.node_table d)),
            zones.first_thru_node, count(*),
        core.tntp_number(class.toll_weight), core.profile('assignment', 'distance_weight'))
    FROM unnest(links) l;
    -- 1 + x^a has the value of conical curve a at no flow and at capacity, and its slope there.
    RETURN QUERY
    SELECT row_number() OVER (ORDER BY l.a, l.b, own.parallel, own.id), concat_ws(E'\t', '', l.a, l.b,
        core.tntp_number(coalesce(l.capacity, 1)), core.tntp_number(coalesce(l.distance, 0)),
            core.tntp_number(l.free_flow_time),
        core.tntp_number(CASE WHEN l.conical IS NULL THEN coalesce(k.bpr_b, l.bpr_b) ELSE 1 END),
            core.tntp_number(coalesce(l.conical, k.bpr_power, l.bpr_power)),
        coalesce(core.tntp_number(core.as_number(own.vals -> 'speed')),
            trim_scale(round((60 * l.distance / nullif(l.free_flow_time, 0))::numeric, 3)), 0),
        core.tntp_number(l.toll * coalesce(l.toll_factors[class.number], 1)),
        core.tntp_number(coalesce(core.as_number(own.vals -> 'link_type'), l.ftype, 0)), ';')
    FROM unnest(links) l JOIN core.links(net.year(), net.scenario()) own ON own.id = l.netdb_id
    LEFT JOIN core.tntp_curves() k ON k.name = l.curve;
END $$;
COMMENT ON FUNCTION core.tntp_net IS
    'The network file: the links as assignment sees them. Row 0 has the metadata and headings.';

CREATE VIEW export.tntp_net AS SELECT * FROM core.tntp_net();
COMMENT ON VIEW export.tntp_net IS 'network_net.tntp.';

CREATE VIEW export.tntp_node AS
SELECT 0::bigint AS row_no, E'Node\tX\tY\t;' AS text
UNION ALL SELECT row_no, concat_ws(E'\t', n, x, y, ';') FROM export.node_table WHERE x IS NOT NULL;
COMMENT ON VIEW export.tntp_node IS 'network_node.tntp.';

CREATE VIEW export.tntp_net_warnings AS
WITH class AS MATERIALIZED (SELECT * FROM core.tntp_class()), counted AS (
    SELECT count(*) FILTER (WHERE NOT c.name = ANY (l.open_to)) AS closed,
        count(*) FILTER (WHERE c.name = ANY (l.open_to) AND l.conical IS NOT NULL) AS conical,
        count(*) FILTER (WHERE c.name = ANY (l.open_to) AND l.curve IS NOT NULL) AS tabled,
        count(*) FILTER (WHERE c.name = ANY (l.open_to) AND l.penalty > 0) AS penalised,
        count(*) FILTER (WHERE c.name = ANY (l.open_to) AND l.distance IS NULL) AS unmeasured
    FROM class c, net.assignment_links(net.year(), net.scenario(), c.period) l
)
SELECT w.message FROM class c, counted n, LATERAL (VALUES
    (n.closed > 0, format('Links that are closed to class %s in period %s (%s in all) are left out.', c.name, c.period,
        n.closed)),
    (n.conical > 0, format('TNTP has only BPR curves, so each conical curve (%s links) is written as the one that agrees with it '
        'at no flow and at capacity. Assigned volumes will differ somewhat.', n.conical)),
    (n.tabled > 0, format('TNTP has only BPR curves, so each of the profile''s curves (%s links) is written as the one '
        'that agrees with it at capacity. Assigned volumes will differ somewhat.', n.tabled)),
    (n.penalised > 0, format('TNTP has no place for the penalties of %s links.', n.penalised)),
    (n.unmeasured > 0, format('Links with no DISTANCE (%s in all) have length 0.', n.unmeasured)),
    (c.pce <> 1, format('TNTP counts every vehicle as one car. Multiply the trips of class %s by %s.', c.name, c.pce))
) AS w (applies, message) WHERE w.applies
UNION ALL
SELECT format('network_%s.tntp has no place for %s.', k.file, string_agg(c.heading, ', ' ORDER BY c.place))
FROM (VALUES ('link', 'net'), ('node', 'node')) AS k (kind, file), core.file_columns(k.kind) c
WHERE c.name <> ALL (core.key_columns(k.kind)) AND (k.kind = 'node'
    OR c.name NOT IN ('capacity', 'distance', 'free_flow_time', 'bpr_b', 'bpr_power', 'speed', 'toll', 'link_type'))
GROUP BY k.file
UNION ALL SELECT core.lost_shapes('network_net.tntp')
UNION ALL SELECT core.lost_transit('tntp');
COMMENT ON VIEW export.tntp_net_warnings IS 'What the TNTP files cannot hold.';
