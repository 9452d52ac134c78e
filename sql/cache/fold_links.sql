-- The definition of a road's links, given its history.

CREATE FUNCTION core.link_numbers(a integer, b integer, conventions jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    -- From A and B alone, so that the order of coding cannot show. Past the factor, LINKID keeps unique another way.
    SELECT jsonb_strip_nulls(jsonb_build_object(
        'edgeid', a * (conventions ->> 'edge_id_factor')::bigint + b,
        'linkid', CASE WHEN greatest(a, b) < factor THEN a * factor + b
            ELSE factor * factor + (a::bigint << 31) + b END))
    FROM CAST(conventions ->> 'link_id_factor' AS bigint) AS factor
$$;
COMMENT ON FUNCTION core.link_numbers IS 'The EDGEID and LINKID of a new link, where the profile has them.';

CREATE FUNCTION core.share_out(vals jsonb, lo numeric, hi numeric, piece_lo numeric, piece_hi numeric,
    conventions jsonb)
RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT vals || coalesce(jsonb_object_agg(key, share), '{}')
    FROM (
        -- Round the running total, not the share, so that the pieces sum to the whole.
        -- A split lies a hair off its place if an undone one had that place. Ten decimals do not see it.
        SELECT key, round(whole * round(piece_hi - lo, 10) / greatest(round(hi - lo, 10), 1e-10),
            greatest(2, scale(whole)))
            - round(whole * round(piece_lo - lo, 10) / greatest(round(hi - lo, 10), 1e-10),
                greatest(2, scale(whole))) AS share
        FROM jsonb_array_elements_text(conventions -> 'shared') AS key,
            CAST(CASE WHEN jsonb_typeof(vals -> key) = 'number' THEN vals -> key END AS numeric) AS whole
        WHERE whole IS NOT NULL
        UNION ALL
        SELECT key, 0 FROM jsonb_array_elements_text(conventions -> 'point') AS key
        WHERE jsonb_typeof(vals -> key) = 'number'
            AND NOT (round(2 * piece_lo - lo - hi, 10) <= 0 AND round(2 * piece_hi - lo - hi, 10) > 0)
    ) AS shares
$$;
COMMENT ON FUNCTION core.share_out IS
    'What a change to a stretch means for one piece of it: '
    'lengths are shared out, and tolls and counts lie at its middle.';

CREATE FUNCTION core.stamp(vals jsonb, built_year integer, always boolean) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT vals - '@stamp' || jsonb_strip_nulls(jsonb_build_object(
        'netyear', CASE WHEN (always OR vals ? 'netyear') AND vals #>> '{@stamp,netyear}' IS NOT NULL
            THEN greatest(built_year, (vals #>> '{@stamp,netyear}')::integer) END,
        'projectid', CASE WHEN always OR vals ? 'projectid' THEN vals #> '{@stamp,projectid}' END))
$$;
COMMENT ON FUNCTION core.stamp IS 'Puts the last project to change a link, and its year, in PROJECTID and NETYEAR.';

CREATE FUNCTION core.part_of_shape(change store.link_change, lo numeric, hi numeric, straight geometry) RETURNS geometry
LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(ST_SetPoint(ST_SetPoint(part, 0, ST_StartPoint(straight)), -1, ST_EndPoint(straight)), part)
    FROM (SELECT CASE
        WHEN (lo, hi) = (change.lo, change.hi) OR ST_Length(change.shape) = 0 THEN change.shape
        WHEN change.forward THEN ST_LineSubstring(
            change.shape, (lo - change.lo) / (change.hi - change.lo), (hi - change.lo) / (change.hi - change.lo))
        ELSE ST_LineSubstring(
            change.shape, (change.hi - hi) / (change.hi - change.lo), (change.hi - lo) / (change.hi - change.lo))
    END) AS cut (part)
$$;
COMMENT ON FUNCTION core.part_of_shape IS
    'The part of a stretch''s shape that one piece has, with its ends on its nodes.';

CREATE FUNCTION core.splits_in_force(histories core.history[]) RETURNS TABLE (version uuid, split_id integer)
LANGUAGE sql STABLE AS $$
    -- A coded project's hold is for good. Among imports, the latest has the say.
    SELECT h.version, c.split_id
    FROM unnest(histories) h
    CROSS JOIN unnest(h.changes) WITH ORDINALITY AS s (change_id, turn)
    JOIN store.split_hold c ON c.id = s.change_id
    JOIN core.phase f ON f.id = c.phase_id
    GROUP BY h.version, c.split_id
    HAVING bool_or(c.import_id IS NULL AND f.origin <> 'year')
        OR max(s.turn) FILTER (WHERE NOT c.lets_go) = max(s.turn)
$$;
COMMENT ON FUNCTION core.splits_in_force IS 'The splits that each history holds.';

CREATE FUNCTION core.fold_links(histories core.history[]) RETURNS SETOF cache.link
LANGUAGE plpgsql STABLE SET work_mem = '256MB' AS $$
DECLARE
    conventions jsonb := (SELECT profile -> 'links' FROM store.setting);
    always_stamp boolean := conventions -> 'stamp';
    srid integer := core.srid();
    plain bigint[];
BEGIN
    PERFORM core.plan_for(cardinality(histories));
    -- Most roads are as an import gave them, with nothing to fold: whole, straight, and added once in each direction.
    IF cardinality(histories) > 100 THEN
        SELECT coalesce(array_agg(h.i) FILTER (WHERE h.plain), '{}') INTO plain
        FROM (
            SELECT h.i, bool_and((c.action = 'add' AND c.import_id IS NOT NULL AND (c.lo, c.hi) = (0, 1)
                AND c.shape IS NULL
                    AND c.phase_id IN (SELECT f.id FROM core.phase f WHERE f.origin = 'year')) IS TRUE)
                AND (count(*) = 1 OR count(*) = 2 AND bool_or(c.forward) AND NOT bool_and(c.forward)) AS plain
            FROM unnest(histories) WITH ORDINALITY AS h (subject, version, changes, years, i)
            CROSS JOIN unnest(h.changes) AS s (change_id)
            LEFT JOIN store.link_change c ON c.id = s.change_id
            GROUP BY h.i
        ) h;
        RETURN QUERY
        SELECT h.version, 2 * r.id + (NOT c.forward)::integer, r.id, t.n, u.n, r.parallel, c.forward, c.lo, c.hi,
            r.layer, false,
            ((ST_MakeLine(core.point(t.x, t.y, srid), core.point(u.x, u.y, srid)), NULL)::core.with_srid).line, c.vals
        FROM unnest(histories) WITH ORDINALITY AS h (subject, version, changes, years, i)
        CROSS JOIN unnest(h.changes) AS s (change_id)
        JOIN store.link_change c ON c.id = s.change_id
        JOIN store.road r ON r.id = c.road_id
        JOIN store.node t ON t.n = CASE WHEN c.forward THEN r.a ELSE r.b END
        JOIN store.node u ON u.n = CASE WHEN c.forward THEN r.b ELSE r.a END
        WHERE h.i = ANY (plain);
        histories := ARRAY(
            SELECT (h.subject, h.version, h.changes, h.years)::core.history
            FROM unnest(histories) WITH ORDINALITY AS h (subject, version, changes, years, i) WHERE h.i <> ALL (plain));
    END IF;

    RETURN QUERY
    WITH step AS (
        SELECT h.version, s.change_id, s.year, s.turn::integer
        FROM unnest(histories) h, unnest(h.changes, h.years) WITH ORDINALITY AS s (change_id, year, turn)
    ), moved AS (
        SELECT DISTINCT ON (s.version, c.n) s.version, c.n, c.x, c.y
        FROM step s JOIN store.node_change c ON c.id = s.change_id AND c.moves
        ORDER BY s.version, c.n, s.turn DESC
    ), position AS (
        SELECT h.version, r.id AS road_id, r.id, e.n, e.fraction
        FROM unnest(histories) h JOIN store.road r ON r.id = h.subject,
            LATERAL (VALUES (r.a, 0), (r.b, 1)) AS e (n, fraction)
        UNION ALL
        SELECT held.version, t.road_id, t.id, t.n, t.fraction
        FROM core.splits_in_force(histories) held JOIN store.split t ON t.id = held.split_id
    ), place AS (
        SELECT p.*, CASE WHEN m.n IS NULL THEN core.point(d.x, d.y, srid) ELSE core.point(m.x, m.y, srid) END AS geom
        FROM position p JOIN store.node d ON d.n = p.n LEFT JOIN moved m ON (m.version, m.n) = (p.version, p.n)
    ), piece AS (
        SELECT p.version, p.road_id, p.fraction AS lo, p.id AS lo_id, p.n AS lo_node, p.geom AS lo_geom,
            lead(p.fraction) OVER along AS hi, lead(p.id) OVER along AS hi_id,
            lead(p.n) OVER along AS hi_node, lead(p.geom) OVER along AS hi_geom
        FROM place p
        WINDOW along AS (PARTITION BY p.version ORDER BY p.fraction)
    ), covering AS (
        SELECT p.version, p.road_id, p.lo, p.hi, c.forward, c.id AS change_id, s.turn, s.year, c.action, c.reshapes,
            CASE WHEN c.forward THEN 2 * p.lo_id ELSE 2 * p.hi_id + 1 END AS id,
            CASE WHEN c.forward THEN p.lo_node ELSE p.hi_node END AS a,
            CASE WHEN c.forward THEN p.hi_node ELSE p.lo_node END AS b,
            CASE WHEN c.forward THEN ST_MakeLine(p.lo_geom, p.hi_geom)
                ELSE ST_MakeLine(p.hi_geom, p.lo_geom) END AS straight,
            (c.lo, c.hi) = (p.lo, p.hi) AS exact, c.lo AS change_lo, c.hi AS change_hi, c.vals,
            c.import_id IS NULL AND f.origin <> 'year' AS coded, f.origin <> 'year' AS named, f.code
        FROM step s
        JOIN store.link_change c ON c.id = s.change_id
        JOIN core.phase f ON f.id = c.phase_id
        JOIN piece p ON p.version = s.version AND c.lo <= p.lo AND p.hi <= c.hi
    ), built AS (
        SELECT c.version, c.id, min(c.turn) FILTER (WHERE c.action = 'add') AS first_add,
            max(c.turn) FILTER (WHERE c.action = 'add') AS last_add
        FROM covering c
        GROUP BY c.version, c.id
        HAVING max(c.turn) FILTER (WHERE c.action IN ('add', 'restore'))
            > coalesce(max(c.turn) FILTER (WHERE c.action = 'retire'), 0)
    ), layered AS (
        -- The first builder lies under all others, so a change that opens before its link waits for it.
        -- A link that is built again starts afresh.
        SELECT c.*, CASE WHEN c.turn = b.first_add THEN 0 ELSE c.turn END AS layer,
            CASE WHEN c.exact THEN c.vals
                ELSE core.share_out(c.vals, c.change_lo, c.change_hi, c.lo, c.hi, conventions)
                    || (SELECT coalesce(jsonb_object_agg(n.key, n.value), '{}')
                        FROM jsonb_each(core.link_numbers(c.a, c.b, conventions)) n WHERE c.vals ? n.key)
            END AS own
        FROM covering c JOIN built b ON (b.version, b.id) = (c.version, c.id)
        WHERE b.first_add = b.last_add OR c.turn >= b.last_add
    ), folded AS (
        SELECT c.version, c.id, min(c.road_id) AS road_id, min(c.a) AS a, min(c.b) AS b, bool_or(c.forward) AS forward,
            min(c.lo) AS lo, min(c.hi) AS hi, (array_agg(c.straight))[1] AS straight,
            core.overlay(
                CASE WHEN c.coded THEN
                    c.own || jsonb_build_object('@stamp', jsonb_build_object(
                        'netyear', CASE WHEN c.own -> 'netyear' IS NULL THEN c.year END,
                        'projectid', CASE WHEN c.own -> 'projectid' IS NULL THEN c.code END))
                -- An imported NETYEAR gave its project that year, so it moves with the project.
                WHEN c.named AND c.own -> 'netyear' <> 'null' AND c.year IS NOT NULL THEN
                    c.own || jsonb_build_object('netyear', c.year, '@stamp', jsonb_build_object('netyear', c.year))
                WHEN c.own ?| '{netyear,projectid}' AND c.layer > 0 THEN c.own || '{"@stamp": null}'
                ELSE c.own END ORDER BY c.layer) AS vals,
            max(c.year) FILTER (WHERE c.action = 'add') AS built_year,
            (max(ARRAY[c.layer, c.change_id]) FILTER (WHERE c.reshapes))[2] AS shape_change
        FROM layered c
        GROUP BY c.version, c.id
    )
    SELECT f.version, f.id, f.road_id, f.a, f.b, r.parallel, f.forward, f.lo, f.hi, r.layer, s.shape IS NOT NULL,
        ((CASE WHEN s.shape IS NULL THEN f.straight ELSE core.part_of_shape(s, f.lo, f.hi, f.straight) END,
            NULL)::core.with_srid).line,
        jsonb_strip_nulls(CASE WHEN f.vals ? '@stamp' THEN core.stamp(f.vals, f.built_year, always_stamp)
            ELSE f.vals END)
    FROM folded f
    JOIN store.road r ON r.id = f.road_id
    LEFT JOIN store.link_change s ON s.id = f.shape_change;
END $$;
COMMENT ON FUNCTION core.fold_links IS
    'Cuts each road at the splits in force, and gives each piece, attribute by attribute, '
    'the last value that covers it.';
