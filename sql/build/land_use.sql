-- Land use by year, and the other plain tables of the highway build.

CREATE FUNCTION core.rows_in(sample anyelement, scenario text) RETURNS SETOF anyelement LANGUAGE plpgsql STABLE AS $$
DECLARE
    plain_table text := (SELECT t.typname FROM pg_type t WHERE t.oid = pg_typeof(sample));
    released integer := (SELECT r.edit_id FROM store.release r WHERE r.id = (core.find_scenario(scenario)).release_id);
BEGIN
    IF released IS NULL THEN
        RETURN QUERY EXECUTE format('SELECT * FROM store.%I', plain_table);
        RETURN;
    END IF;
    -- A release has each row as the first later edit found it.
    RETURN QUERY EXECUTE format($rows$
        WITH since AS MATERIALIZED (
            SELECT DISTINCT ON (1) (coalesce(c.before, c.after) ->> 'id')::integer AS id, c.before
            FROM store.row_change c WHERE c.edit_id > $1 AND c.table_name = %1$L ORDER BY 1, c.id
        )
        SELECT * FROM store.%1$I WHERE id NOT IN (SELECT id FROM since)
        UNION ALL SELECT r.* FROM since, jsonb_populate_record(NULL::store.%1$I, since.before) r
        WHERE since.before IS NOT NULL$rows$, plain_table) USING released;
END $$;
COMMENT ON FUNCTION core.rows_in IS
    'The rows of a plain table, named as NULL::store.zone: those of a release''s moment, or else today''s.';

CREATE FUNCTION core.build_file(kind text, year integer, scenario text) RETURNS store.build_file
LANGUAGE sql STABLE AS $$
    SELECT * FROM core.rows_in(NULL::store.build_file, scenario) f WHERE f.kind = $1 AND f.year <= $2
    ORDER BY f.year DESC LIMIT 1
$$;
COMMENT ON FUNCTION core.build_file IS 'The last file of a kind up to a year. Its fields are null if there is none.';

CREATE FUNCTION core.land_use(year integer, scenario text) RETURNS TABLE (taz integer, since integer, vals jsonb)
LANGUAGE plpgsql STABLE SET work_mem = '64MB' SET jit = off AS $$
DECLARE
    rules jsonb := core.profile_of(scenario) #> '{build,land_use}';
    growing text[] := ARRAY(SELECT jsonb_array_elements_text(rules -> 'interpolated'))
        || ARRAY[rules ->> 'population', rules ->> 'employment'];
BEGIN
    RETURN QUERY
    WITH paired AS (
        SELECT u.taz, u.year AS first, u.vals, lead(u.year) OVER w AS last, lead(u.vals) OVER w AS later
        FROM core.rows_in(NULL::store.land_use, scenario) u WINDOW w AS (PARTITION BY u.taz ORDER BY u.year)
    )
    SELECT p.taz, p.first, CASE WHEN p.first = year OR p.last IS NULL THEN p.vals ELSE p.vals || (
        SELECT coalesce(jsonb_object_agg(name, round(
            v.low + (v.high - v.low) * (year - p.first) / (p.last - p.first),
            greatest(scale(v.low), scale(v.high)))), '{}')
        FROM unnest(growing) AS name, LATERAL (
            SELECT CASE jsonb_typeof(p.vals -> name) WHEN 'number' THEN (p.vals -> name)::numeric END,
                CASE jsonb_typeof(p.later -> name) WHEN 'number' THEN (p.later -> name)::numeric END) AS v (low, high)
        WHERE v.low <> v.high) END
    FROM paired p WHERE p.first <= year AND (p.last IS NULL OR p.last > year);
END $$;
COMMENT ON FUNCTION core.land_use IS
    'Each zone''s land use, on the straight line between its imported years, with the earlier of those two.';

CREATE FUNCTION net.land_use(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (taz integer, attributes jsonb)
LANGUAGE sql STABLE AS $$
    SELECT u.taz, u.vals FROM core.land_use(year, scenario) u ORDER BY u.taz
$$;
COMMENT ON FUNCTION net.land_use IS
    'Each zone''s land use: interpolated between imported years, held after the last, and absent before the first.';

CREATE FUNCTION net.zone_shapes(year integer, scenario text DEFAULT 'plan') RETURNS TABLE (taz integer, geom geometry)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (s.taz) s.taz, s.geom FROM core.rows_in(NULL::store.zone_shape, scenario) s
    WHERE s.year <= $1 ORDER BY s.taz, s.year DESC
$$;
COMMENT ON FUNCTION net.zone_shapes IS 'Each zone''s area, as last imported up to that year.';
