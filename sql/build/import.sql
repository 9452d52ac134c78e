-- Stores the files of the highway build.

CREATE FUNCTION core.begin_yearly_import(year integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.require('admin', 'import');
    PERFORM core.take_turn();
    IF year IS NULL OR year NOT BETWEEN 1800 AND 2999 THEN
        PERFORM core.refuse(format('%s is not a year.', year), 'Give one from 1800 to 2999.');
    END IF;
END $$;
COMMENT ON FUNCTION core.begin_yearly_import IS 'Takes the turn, for an admin with a plausible year.';

CREATE FUNCTION core.store_build_file(kind text, year integer, name text, facts jsonb, content bytea) RETURNS void
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    PERFORM core.begin_yearly_import(year);
    UPDATE store.build_file f SET name = name, facts = facts, content = content WHERE (f.kind, f.year) = (kind, year);
    IF NOT FOUND THEN
        INSERT INTO store.build_file (kind, year, name, facts, content) VALUES (kind, year, name, facts, content);
    END IF;
END $$;
COMMENT ON FUNCTION core.store_build_file IS 'Makes this a year''s file of its kind.';

CREATE FUNCTION core.import_land_use(year integer, zones integer[], vals jsonb[], OUT added integer,
    OUT changed integer, OUT removed integer)
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET jit = off AS $$
#variable_conflict use_variable
BEGIN
    PERFORM core.begin_yearly_import(year);
    DELETE FROM store.land_use u WHERE u.year = year AND u.taz <> ALL (zones);
    GET DIAGNOSTICS removed = ROW_COUNT;
    UPDATE store.land_use u SET vals = n.vals FROM unnest(zones, vals) AS n (taz, vals)
    WHERE (u.taz, u.year) = (n.taz, year) AND u.vals <> n.vals;
    GET DIAGNOSTICS changed = ROW_COUNT;
    INSERT INTO store.land_use (taz, year, vals) SELECT n.taz, year, n.vals FROM unnest(zones, vals) AS n (taz, vals)
    WHERE n.taz NOT IN (SELECT u.taz FROM store.land_use u WHERE u.year = year) ORDER BY n.taz;
    GET DIAGNOSTICS added = ROW_COUNT;
END $$;
COMMENT ON FUNCTION core.import_land_use IS 'Makes this the land use of a year, in place of any that it had.';

CREATE FUNCTION core.import_zone_shapes(year integer, zones integer[], wkbs bytea[], crs text, OUT added integer,
    OUT changed integer, OUT removed integer, OUT shapeless integer[], OUT repaired integer[])
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan SET enable_nestloop = off SET jit = off AS $$
#variable_conflict use_variable
DECLARE
    shapes store.zone_shape[];
    network geometry := (SELECT ST_SetSRID(ST_Extent(d.geom), core.srid()) FROM cache.node d);
BEGIN
    PERFORM core.begin_yearly_import(year);
    WITH given AS MATERIALIZED (
        SELECT u.taz, core.boundary_shape(u.wkb, crs) AS raw FROM unnest(zones, wkbs) AS u (taz, wkb)
    ), mended AS MATERIALIZED (
        SELECT g.taz, (ST_IsValidDetail(g.raw)).valid, ST_Multi(ST_CollectionExtract(ST_MakeValid(g.raw), 3)) AS shape
        FROM given g
    )
    SELECT array_agg((NULL, m.taz, year, m.shape)::store.zone_shape) FILTER (WHERE NOT ST_IsEmpty(m.shape)),
        array_agg(m.taz ORDER BY m.taz) FILTER (WHERE ST_IsEmpty(m.shape) IS NOT FALSE),
        array_agg(m.taz ORDER BY m.taz) FILTER (WHERE NOT m.valid AND NOT ST_IsEmpty(m.shape))
    INTO shapes, shapeless, repaired FROM mended m;
    IF shapes IS NULL THEN
        PERFORM core.refuse('no zone has a polygon.', 'Give a layer of polygons.');
    ELSIF NOT ST_DWithin(network, (SELECT ST_SetSRID(ST_Extent(s.geom), core.srid()) FROM unnest(shapes) s),
        ST_MaxDistance(network, network)) THEN
        PERFORM core.refuse('the shapes lie far from the network.',
            'Check that it is the right file, and that it states its coordinate system.');
    END IF;
    DELETE FROM store.zone_shape z WHERE z.year = year AND z.taz NOT IN (SELECT s.taz FROM unnest(shapes) s);
    GET DIAGNOSTICS removed = ROW_COUNT;
    UPDATE store.zone_shape z SET geom = s.geom FROM unnest(shapes) s
    WHERE (z.taz, z.year) = (s.taz, year) AND ST_AsBinary(z.geom) <> ST_AsBinary(s.geom);
    GET DIAGNOSTICS changed = ROW_COUNT;
    INSERT INTO store.zone_shape (taz, year, geom) SELECT s.taz, year, s.geom FROM unnest(shapes) s
    WHERE s.taz NOT IN (SELECT z.taz FROM store.zone_shape z WHERE z.year = year) ORDER BY s.taz;
    GET DIAGNOSTICS added = ROW_COUNT;
END $$;
COMMENT ON FUNCTION core.import_zone_shapes IS
    'Makes these the zones'' shapes of a year, and names the zones that have no polygon or a repaired one.';

CREATE FUNCTION core.imported_tolls(year integer, period text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce(jsonb_object_agg(t.tollgrp, t.vals), '{}') FROM core.fold_tolls(ARRAY(
        SELECT c.id FROM store.toll_change c JOIN core.phase f ON f.id = c.phase_id
        WHERE c.ended_by IS NULL AND f.origin = 'year' AND f.year <= $1 AND c.period IS NOT DISTINCT FROM $2
        ORDER BY f.year, c.id)) t
$$;
COMMENT ON FUNCTION core.imported_tolls IS
    'By group, what the imports up to a year give, with their corrections and without coded projects.';

CREATE FUNCTION core.store_tolls(year integer, source text, layout jsonb, groups jsonb) RETURNS integer
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    import store.import;
BEGIN
    INSERT INTO store.import (edit_id, phase_id, year, layer, source, layout)
    VALUES (core.edit_id(), core.year_phase(year), year, 'tolls', source, layout) RETURNING * INTO import;
    PERFORM core.update_schedule(ARRAY[import.phase_id]);
    INSERT INTO store.toll_change (edit_id, phase_id, import_id, tollgrp, period, action, vals)
    SELECT import.edit_id, import.phase_id, import.id, key::integer, layout ->> 'period',
        CASE WHEN was.value IS NULL THEN 'add' WHEN now.value IS NULL THEN 'retire' ELSE 'set' END,
        CASE WHEN now.value IS NULL THEN '{}' ELSE core.differences(coalesce(was.value, '{}'), now.value) END
    FROM jsonb_each(core.imported_tolls(year, layout ->> 'period')) was FULL JOIN jsonb_each(groups) now USING (key)
    WHERE was.value IS DISTINCT FROM now.value ORDER BY key::integer;
    RETURN import.id;
END $$;
COMMENT ON FUNCTION core.store_tolls IS 'Stores a whole file as its differences from the imports before it.';

CREATE FUNCTION core.import_tolls(year integer, source text, layout jsonb, groups jsonb, OUT added integer,
    OUT changed integer, OUT removed integer)
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    later store.import[];
    wholes jsonb;
    stored integer;
    import store.import;
BEGIN
    PERFORM core.begin_yearly_import(year);
    PERFORM core.network(year, 'plan');
    -- The years after this one were stored as differences from something else, so they are stored anew.
    later := ARRAY(
        SELECT m FROM store.import m WHERE m.layer = 'tolls' AND m.ended_by IS NULL AND m.year > year
            AND m.layout ->> 'period' IS NOT DISTINCT FROM layout ->> 'period');
    wholes := (SELECT jsonb_object_agg(m.year, core.imported_tolls(m.year, layout ->> 'period')) FROM unnest(later) m);
    PERFORM core.end_changes(ARRAY(SELECT c.id FROM core.change c
        WHERE c.import_id IN (SELECT m.id FROM unnest(later) m) AND c.ended_by IS NULL), core.edit_id())
    WHERE later <> '{}';
    stored := core.store_tolls(year, source, layout, groups);
    FOR import IN SELECT DISTINCT ON (m.year) * FROM unnest(later) m ORDER BY m.year, m.id DESC LOOP
        PERFORM core.store_tolls(import.year, import.source, import.layout, wholes -> import.year::text);
    END LOOP;
    SELECT count(*) FILTER (WHERE c.action = 'add'), count(*) FILTER (WHERE c.action = 'set'),
        count(*) FILTER (WHERE c.action = 'retire')
    INTO added, changed, removed FROM store.toll_change c WHERE c.import_id = stored;
END $$;
COMMENT ON FUNCTION core.import_tolls IS
    'Makes these a year''s toll table, or its class factors in the layout''s period. Coded projects lie on top.';
