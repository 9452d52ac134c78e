-- The ranges of node numbers, used and free: Tables 2-3 to 2-5 of COG's 2022 network report.

CREATE FUNCTION core.size_of(numbers int8multirange) RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(sum(upper(run) - lower(run)), 0)::bigint FROM unnest(numbers) AS run
$$;
COMMENT ON FUNCTION core.size_of IS 'How many numbers a set has.';

CREATE FUNCTION net.node_use(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (
    type text, jur integer, first integer, last integer, used bigint, free bigint, next_free integer
) LANGUAGE sql STABLE SET plan_cache_mode = force_custom_plan AS $$
    WITH range AS MATERIALIZED (
        SELECT string_agg(
                r.type || CASE WHEN r.overflow THEN ' (overflow)' WHEN r.reserved THEN ' (reserved)' ELSE '' END,
                ', ' ORDER BY r.type) AS type, r.jur, r.first, r.last, r.reserved
        FROM net.node_range r GROUP BY r.jur, r.first, r.last, r.reserved
    ), taken AS MATERIALIZED (
        -- What core.lowest_free passes over.
        SELECT coalesce(range_agg(int8range(t.n, t.n, '[]')), '{}') AS numbers
        FROM (
            SELECT d.n FROM store.node d UNION SELECT s.n FROM store.station_name s
            UNION SELECT unnest(c.touches) FROM store.line_change c) t
    ), used AS MATERIALIZED (
        SELECT coalesce(range_agg(int8range(d.n, d.n, '[]')), '{}') AS numbers FROM core.nodes(year, scenario) d
    ), blocks AS (
        SELECT coalesce(range_agg(int8range(r.first, r.last, '[]')), '{}') AS every,
            coalesce(range_agg(int8range(r.first, r.last, '[]')) FILTER (WHERE r.reserved), '{}') AS reserved
        FROM range r
    )
    SELECT r.type, r.jur, r.first, r.last, core.size_of(own * used.numbers), core.size_of(free), lower(free)::integer
    FROM range r, taken, used, blocks k, int8multirange(int8range(r.first, r.last, '[]')) AS own,
        LATERAL (SELECT own - taken.numbers - CASE WHEN r.reserved THEN '{}' ELSE k.reserved END) AS rest (free)
    UNION ALL
    SELECT 'in no range', NULL, NULL, NULL, core.size_of(used.numbers - k.every), NULL, NULL
    FROM used, blocks k WHERE NOT used.numbers <@ k.every
    ORDER BY 3, 4, 1
$$;
COMMENT ON FUNCTION net.node_use IS
    'Each range''s nodes in a network, and the numbers that netdb can still draw from it, which no network has had.';
