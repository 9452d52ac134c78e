-- What a feed's stations are matched with.

CREATE VIEW net.station_name AS SELECT n, name FROM store.station_name ORDER BY n;
COMMENT ON VIEW net.station_name IS 'The numbers that are kept for stations. A feed''s station of that name takes one.';

CREATE FUNCTION core.set_station_names(numbers integer[], names text[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.require('admin', 'import');
    PERFORM core.take_turn();
    DELETE FROM store.station_name WHERE n <> ALL (numbers);
    INSERT INTO store.station_name (n, name) SELECT * FROM unnest(numbers, names)
    ON CONFLICT (n) DO UPDATE SET name = excluded.name;
END $$;
COMMENT ON FUNCTION core.set_station_names IS 'Replaces the list of station names.';

CREATE FUNCTION core.known_stations(year integer, scenario text, mode integer)
RETURNS TABLE (n integer, name text, x double precision, y double precision, there boolean, opens_later boolean)
LANGUAGE sql STABLE AS $$
    WITH kind AS (
        SELECT * FROM net.station_kind k WHERE k.mode = $3 LIMIT 1
    ), numbers AS (
        SELECT range_agg(int4range(r.first, r.last, '[]')) AS own FROM net.node_range r JOIN kind ON r.type = kind.node
    ), standing AS (
        SELECT d.n, coalesce(d.vals ->> '@station.sname', d.vals ->> '@label', d.vals #>> '{@xy,label}') AS name, d.geom
        FROM core.nodes(year, scenario) d, numbers
        WHERE d.vals ?| '{@xy,@station}' AND d.geom IS NOT NULL AND (numbers.own @> d.n
            OR d.vals ->> '@station.mm' = (SELECT mm FROM kind) AND (d.vals ->> '@station.stat')::integer = d.n
            OR d.n IN (SELECT unnest(ARRAY[t.a, t.b]) FROM net.transit_links(year, scenario) t
                WHERE t.statement = 'LINK' AND t.modes IS NOT NULL AND core.serves(t.modes, $3)))
    ), planned AS (
        SELECT DISTINCT ON (d.n) d.n, d.vals ->> '@station.sname' AS name, d.geom
        FROM cache.node d JOIN cache.span s USING (version)
        WHERE d.vals ? '@station' AND d.vals ->> '@station.mm' = (SELECT mm FROM kind) AND d.geom IS NOT NULL
            AND (d.vals ->> '@station.stat')::integer = d.n AND d.n NOT IN (SELECT n FROM standing)
            AND s.scenario_id IN (0, core.network(year, scenario)) AND s.to_year > year
        ORDER BY d.n, s.from_year
    )
    SELECT n, coalesce(d.name, listed.name), ST_X(d.geom), ST_Y(d.geom), d.there IS TRUE, d.there IS FALSE
    FROM (SELECT *, true FROM standing UNION ALL SELECT *, false FROM planned) AS d (n, name, geom, there)
    FULL JOIN (SELECT s.n, s.name FROM store.station_name s, numbers WHERE numbers.own @> s.n) listed USING (n)
    WHERE d.there IS NOT NULL OR NOT core.is_in_use(n)
    ORDER BY n
$$;
COMMENT ON FUNCTION core.known_stations IS
    'The stations of a mode: those that are there, those that open later, and the names that have only a number.';

CREATE FUNCTION core.add_stop_node(mode integer, name text, x double precision, y double precision, n integer)
RETURNS integer LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    kind text := (SELECT k.name FROM net.station_kind k WHERE k.mode = mode LIMIT 1);
BEGIN
    IF kind IS NULL THEN
        RETURN core.station_node(editor, NULL, n, NULL, core.coordinate(x), core.coordinate(y), 'transit', name);
    END IF;
    RETURN net.add_station(kind, core.coordinate(x), core.coordinate(y),
        jsonb_strip_nulls(jsonb_build_object('sname', name, 'stat', n)));
END $$;
COMMENT ON FUNCTION core.add_stop_node IS
    'Adds a station of the mode''s kind, or a bare transit node where the profile has no such kind.';
