-- Jurisdictions and screenlines, from a GIS file.

CREATE FUNCTION core.boundary_shape(wkb bytea, crs text) RETURNS geometry LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ST_CurveToLine(core.file_shape(wkb, crs));
EXCEPTION WHEN internal_error THEN
    PERFORM core.refuse(format('a shape cannot be put in this database''s coordinates (%s).', SQLERRM),
        'Check the coordinate system that the file states, or export the layer again in the network''s.');
END $$;
COMMENT ON FUNCTION core.boundary_shape IS
    'As core.file_shape, with a refusal where PostGIS cannot read or transform it.';

CREATE FUNCTION core.replace_boundaries(kind text, codes integer[], names text[], wkbs bytea[], crs text)
RETURNS TABLE (row_no integer, refused boolean, fault text) LANGUAGE plpgsql AS $$
DECLARE
    dimension integer := CASE kind WHEN 'jurisdiction' THEN 2 ELSE 1 END;
    given geometry[];
    shapes geometry[];
    network geometry;
BEGIN
    PERFORM core.require('admin', 'import');
    PERFORM core.take_turn();
    given := ARRAY(SELECT core.boundary_shape(u.wkb, crs) FROM unnest(wkbs) WITH ORDINALITY AS u (wkb, i) ORDER BY u.i);
    shapes := ARRAY(
        SELECT ST_Multi(ST_CollectionExtract(ST_MakeValid(u.shape), dimension + 1))
        FROM unnest(given) WITH ORDINALITY AS u (shape, i) ORDER BY u.i);
    RETURN QUERY
    SELECT u.i::integer, true, CASE WHEN u.raw IS NULL THEN 'has no shape'
        WHEN ST_Dimension(u.raw) = dimension THEN 'has a shape of no size'
            ELSE 'is a ' || lower(GeometryType(u.raw)) END
    FROM unnest(given, shapes) WITH ORDINALITY AS u (raw, shape, i) WHERE ST_IsEmpty(u.shape) IS NOT FALSE ORDER BY u.i;
    IF FOUND THEN
        RETURN;
    END IF;

    network := (SELECT ST_SetSRID(ST_Extent(d.geom), core.srid()) FROM cache.node d);
    -- Every place has a nearest jurisdiction, so shapes in the wrong coordinates would give wrong codes without a sign.
    IF NOT ST_DWithin(network, ST_Envelope(ST_Collect(shapes)), ST_MaxDistance(network, network)) THEN
        PERFORM core.refuse('the shapes lie far from the network.', CASE
            WHEN crs IS NULL
                THEN 'The file states no coordinate system. Add its .prj, or export the layer again with one.'
            ELSE 'Check that it is the right file, and the coordinate system that it states.' END);
    END IF;

    IF kind = 'jurisdiction' THEN
        DELETE FROM store.jurisdiction;
        INSERT INTO store.jurisdiction (jur, name, geom) SELECT * FROM unnest(codes, names, shapes);
    ELSE
        DELETE FROM store.screenline;
        INSERT INTO store.screenline (screen, name, geom) SELECT * FROM unnest(codes, names, shapes);
    END IF;
    RETURN QUERY
    WITH feature AS MATERIALIZED (SELECT * FROM unnest(codes, given, shapes) WITH ORDINALITY AS u (code, raw, shape, i))
    SELECT f.i::integer, false, format('is not a valid shape, and was repaired: %s', ST_IsValidReason(f.raw))
    FROM feature f WHERE NOT (ST_IsValidDetail(f.raw)).valid
    UNION ALL
    SELECT f.i::integer, false, 'has parts of another kind, which were left out'
    FROM feature f WHERE EXISTS (SELECT FROM ST_Dump(f.raw) part WHERE ST_Dimension(part.geom) <> dimension)
    UNION ALL
    -- Neighbours drawn apart overlap in slivers, which are not worth a word.
    SELECT f.i::integer, false, format('overlaps jurisdiction %s, whose lower code holds there', o.code)
    FROM feature f JOIN feature o ON o.code < f.code AND o.shape && f.shape
    WHERE dimension = 2 AND ST_Area(ST_Intersection(o.shape, f.shape)) > least(ST_Area(o.shape), ST_Area(f.shape)) / 100
    ORDER BY 1, 3;
END $$;
COMMENT ON FUNCTION core.replace_boundaries IS
    'Replaces every jurisdiction or screenline, and returns the faults of the shapes. '
    'If any is refused, nothing is stored.';
