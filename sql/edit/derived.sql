-- The values that follow from a link's shape and its nodes.

CREATE FUNCTION core.measured(a integer, b integer, course geometry, conventions jsonb) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
DECLARE
    feet numeric := core.feet(course);
    decimals integer := conventions -> 'distance_decimals';
BEGIN
    RETURN core.link_numbers(a, b, conventions) || jsonb_strip_nulls(jsonb_build_object(
        -- A short link must not round to no distance at all.
        'distance', CASE WHEN feet IS NOT NULL THEN round(greatest(
            feet / (conventions ->> 'feet_per_distance_unit')::numeric, sign(feet) / 10::numeric ^ decimals),
                decimals) END,
        'shape_leng', CASE WHEN (conventions -> 'stamp')::boolean THEN round(feet, 2) END,
        'jur', core.jurisdiction_at(ST_LineInterpolatePoint(course, 0.5)),
        'screen', (SELECT coalesce(min(s.screen) FILTER (WHERE ST_Intersects(s.geom, course)), 0)
            FROM store.screenline s HAVING count(*) > 0 AND course IS NOT NULL)));
END $$;
COMMENT ON FUNCTION core.measured IS
    'A link''s distance, length in feet, EDGEID and LINKID; and JUR and SCREEN where their shapes are imported.';

CREATE FUNCTION core.with_defaults(editor core.editor, a integer, b integer, course geometry, given jsonb) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
DECLARE
    conventions jsonb := core.profile('links');
    result jsonb := conventions -> 'defaults';
    unknown text;
BEGIN
    IF least(a, b) <= (SELECT z.last FROM core.zones z) THEN
        result := result || (conventions -> 'connector_defaults');
    END IF;
    SELECT key INTO unknown FROM jsonb_object_keys(result) AS key
    WHERE NOT EXISTS (SELECT FROM store.attribute t WHERE t.kind = 'link' AND t.name = lower(key));
    IF FOUND THEN
        PERFORM core.refuse(format('The profile gives a new link "%s", but a link has no such attribute.', unknown),
            'Correct links.defaults or links.connector_defaults with "netdb profile set", or use "netdb column add".');
    END IF;
    result := core.typed('link', result) || core.measured(a, b, course, conventions) || given;
    IF NOT result ? 'jur' THEN
        result := result || jsonb_build_object('jur',
            core.nearest_jurisdiction(editor, ST_LineInterpolatePoint(course, 0.5)));
    END IF;
    RETURN jsonb_strip_nulls(
        (SELECT coalesce(jsonb_object_agg(l.key, result -> l.value), '{}')
            FROM jsonb_each_text(conventions -> 'like') l) || result);
END $$;
COMMENT ON FUNCTION core.with_defaults IS
    'All the values of a new link: those given, over the measured ones, over the profile''s defaults.';

CREATE FUNCTION core.mirrored(vals jsonb) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    pairs jsonb := core.profile('links', 'mirror');
BEGIN
    IF pairs = '{}' THEN
        PERFORM core.refuse('The profile does not say which columns a mirror swaps.',
            'Set links.mirror in it, such as { amlane = "pmlane" }.');
    END IF;
    RETURN (
        SELECT coalesce(jsonb_object_agg(coalesce(pairs ->> v.key, back.key, v.key), v.value), '{}')
        FROM jsonb_each(vals) v LEFT JOIN jsonb_each_text(pairs) back ON back.value = v.key);
END $$;
COMMENT ON FUNCTION core.mirrored IS
    'The same values with AM and PM swapped, for the other direction of a reversible lane.';

CREATE FUNCTION core.copyable(vals jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT vals - '{edgeid,linkid,netyear,projectid,count}'::text[]
$$;
COMMENT ON FUNCTION core.copyable IS 'A link''s values without those that belong to it alone.';

CREATE FUNCTION net.recompute_links(ids integer[] DEFAULT NULL,
    columns text[] DEFAULT '{distance,shape_leng,jur,screen}')
RETURNS integer LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    editor core.editor := core.editor();
    conventions jsonb := core.profile('links');
    derived text[] := '{distance,shape_leng,jur,screen,edgeid,linkid}';
    changed integer;
BEGIN
    IF NOT lower(columns::text)::text[] <@ derived THEN
        PERFORM core.refuse(format('netdb cannot work out all of %s.', core.listing(columns)),
            format('Choose from %s.', core.listing(derived)));
    END IF;
    INSERT INTO cache.pending_link (stretch, action, vals, reshapes)
    SELECT core.stretch_of(l), 'set', due.vals, false
    FROM core.links(editor.year, editor.scenario) l
    CROSS JOIN LATERAL (
        SELECT jsonb_object_agg(m.key, m.value) AS vals FROM jsonb_each(core.measured(l.a, l.b, l.geom, conventions)) m
        WHERE m.key = ANY (lower(columns::text)::text[]) AND m.value IS DISTINCT FROM l.vals -> m.key) due
    WHERE (ids IS NULL OR l.id = ANY (ids)) AND due.vals IS NOT NULL;
    GET DIAGNOSTICS changed = ROW_COUNT;
    PERFORM core.store_links(editor);
    RETURN changed;
END $$;
COMMENT ON FUNCTION net.recompute_links IS
    'Works out these columns again for the links with these netdb_ids, or for all, and returns how many links changed.';
