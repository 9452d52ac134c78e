-- Adding, changing and retiring stations. A station's lot, centroid and access links follow its fields.

CREATE FUNCTION core.station_kind(kind text) RETURNS net.station_kind LANGUAGE plpgsql STABLE AS $$
DECLARE
    result net.station_kind;
BEGIN
    SELECT * INTO result FROM net.station_kind k WHERE lower(kind) IN (lower(k.mm), k.name);
    IF NOT FOUND THEN
        PERFORM core.refuse(format('There is no kind of station "%s".', kind), coalesce(
            'The kinds are ' || (SELECT string_agg(format('%s (%s)', k.name, k.mm), ', ') FROM net.station_kind k)
                || '.',
            'Give the profile stations.kinds, with "netdb profile set".'));
    END IF;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.station_kind IS 'A kind of station, by its name or its letter.';

CREATE FUNCTION core.checked_station(vals jsonb) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    types jsonb := (
        SELECT jsonb_object_agg(name, type) FROM (
            SELECT c.name, CASE c.kind WHEN 'text' THEN 'text' ELSE 'numeric' END AS type, m.id
            FROM store.import m, jsonb_to_recordset(m.layout -> 'station') AS c (name text, kind text)
            WHERE m.layer = 'stations' AND m.ended_by IS NULL
            UNION ALL SELECT name, type, NULL FROM core.station_field ORDER BY 3) field);
    result jsonb;
    flag text;
BEGIN
    SELECT coalesce(jsonb_object_agg(lower(key),
        core.checked_value(lower(key), coalesce(types ->> lower(key), core.refuse(
        format('A station has no field "%s".', key),
            format('It has %s.', core.listing(ARRAY(SELECT jsonb_object_keys(types) ORDER BY 1), 40)))), value)), '{}')
    INTO result FROM jsonb_each_text(vals);
    -- The model's scripts know only Y and blank.
    FOR flag IN SELECT f FROM unnest('{stapark,stause}'::text[]) AS f WHERE result ->> f IS NOT NULL LOOP
        result := result || jsonb_build_object(flag,
            CASE WHEN core.checked_value(flag, 'boolean', result ->> flag)::boolean THEN 'Y' END);
    END LOOP;
    RETURN result;
END $$;
COMMENT ON FUNCTION core.checked_station IS
    'Checks a coder''s values against the station fields, and gives each its type.';

CREATE FUNCTION core.find_station(n integer, year integer, scenario text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT s.fields FROM core.stations(year, scenario) s WHERE s.n = $1), core.refuse(
        format('There is no station %s in %s.', n, core.network_name(year, scenario)),
            'Run "netdb station list" to see their numbers.')::jsonb)
$$;
COMMENT ON FUNCTION core.find_station IS 'The fields of the station that a node holds.';

CREATE FUNCTION core.station_node(editor core.editor, type text, n integer, station integer, x numeric, y numeric,
    presence text, label text)
RETURNS integer LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    n := nullif(n, 0);
    IF EXISTS (SELECT FROM core.nodes(editor.year, editor.scenario) d WHERE d.n = n) THEN
        RETURN n;
    END IF;
    -- A lot and a centroid take their station's last three digits where they can, as 11021 and 5021 for 8021.
    n := coalesce(n, (
        SELECT twin FROM net.node_range r, LATERAL (SELECT r.first / 1000 * 1000 + station % 1000) AS t (twin)
        WHERE r.type = type AND twin BETWEEN r.first AND r.last
            AND core.lowest_free(twin, twin, false) = twin LIMIT 1));
    -- A station that was imported before it opened has its number already.
    IF EXISTS (SELECT FROM core.places(editor.year, editor.scenario) d
        WHERE d.n = n AND d.vals ?| '{@station,@xy}') THEN
        PERFORM core.check_place(x, y);
        PERFORM core.change_node(editor, n, NULL, x, y, NULL);
    ELSE
        n := core.make_node(editor, x, y, type, n);
    END IF;
    PERFORM core.warn_if_far(x, y);
    PERFORM core.change_node(editor, n, presence, NULL, NULL,
        CASE presence WHEN 'transit'
            THEN jsonb_strip_nulls(jsonb_build_object('@xy', '{}'::jsonb, '@label', label)) END);
    PERFORM core.settle(editor.scenario_id);
    RETURN n;
END $$;
COMMENT ON FUNCTION core.station_node IS
    'The node of a station, lot or centroid, which is made unless the network has it.';

CREATE FUNCTION core.open_to_cars(editor core.editor, n integer) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    rules jsonb := core.access_rules(editor.scenario);
    last integer := coalesce((SELECT z.last FROM core.zones z), 0);
    barred integer[] := (SELECT c.barred_limits FROM core.vehicle_classes(editor.scenario, NULL) c
        ORDER BY c.name IS DISTINCT FROM rules #>> '{drive,vehicle_class}', c.number LIMIT 1);
BEGIN
    RETURN (
        SELECT count(DISTINCT (asked.place, l.a = n)) = 4
        FROM core.links(editor.year, editor.scenario) l,
            unnest(ARRAY[rules ->> 'peak_period', rules ->> 'off_peak_period']) WITH ORDINALITY AS asked (name, place),
            core.period_of(editor.scenario, asked.name) p
        WHERE (l.a = n OR l.b = n) AND least(l.a, l.b) > last
            AND core.as_number(l.vals -> lower(p.lanes)) IS DISTINCT FROM 0
            AND (core.as_number(l.vals -> lower(p."limit")) = ANY (barred)) IS NOT TRUE);
END $$;
COMMENT ON FUNCTION core.open_to_cars IS
    'Whether drivers to transit may enter and leave a node by road, in both the peak and the off-peak.';

CREATE FUNCTION core.nearest_node(editor core.editor, place geometry, zone boolean, by_car boolean DEFAULT false)
RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
    zones core.zones := (SELECT z FROM core.zones z);
    typed int4multirange := (SELECT coalesce(range_agg(int4range(r.first, r.last, '[]')), '{}') FROM net.node_range r
        WHERE NOT r.reserved AND r.type <> 'highway');
    most integer;
    result integer;
BEGIN
    -- The index gives the nearest few, and one of those nearly always serves.
    FOREACH most IN ARRAY '{100,NULL}'::integer[] LOOP
        FOR result IN
            SELECT near.n
            FROM (SELECT * FROM cache.node c WHERE c.geom IS NOT NULL ORDER BY c.geom <-> place LIMIT most) near
            WHERE CASE WHEN zone THEN near.n <= zones.last_internal
                    ELSE near.presence <> 'transit' AND near.n > coalesce(zones.last, 0) AND NOT typed @> near.n END
                AND (SELECT true FROM core.nodes(editor.year, editor.scenario) d
                    WHERE (d.n, d.version) = (near.n, near.version) LIMIT 1)
            ORDER BY near.geom <-> place, near.n
        LOOP
            IF NOT by_car OR core.open_to_cars(editor, result) THEN
                RETURN result;
            END IF;
        END LOOP;
    END LOOP;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.nearest_node IS
    'The internal zone, or else the highway node, nearest to a point. With by_car, the nearest that is open to cars.';

CREATE FUNCTION core.centroid_street(editor core.editor, station integer, bus_node integer, place geometry)
RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
    street integer := (SELECT d.n FROM core.nodes(editor.year, editor.scenario) d
        WHERE d.n = bus_node AND d.presence <> 'transit');
    open integer := CASE WHEN core.open_to_cars(editor, street) THEN street
        ELSE core.nearest_node(editor, place, false, true) END;
BEGIN
    IF open <> street THEN
        RAISE WARNING 'Node % is closed to cars, so the centroid of station % is joined to node %.',
            street, station, open;
    END IF;
    RETURN coalesce(open, street, core.nearest_node(editor, place, false));
END $$;
COMMENT ON FUNCTION core.centroid_street IS
    'The node that a station''s centroid hangs on: STAN1, unless cars cannot get there, as at a bus loop.';

CREATE FUNCTION core.station_links(fields jsonb) RETURNS TABLE (a integer, b integer, vals jsonb)
LANGUAGE sql IMMUTABLE AS $$
    WITH station AS (
        SELECT nullif((fields ->> 'stat')::integer, 0) AS stat, nullif((fields ->> 'stan1')::integer, 0) AS street,
            CASE WHEN fields ->> 'stapark' = 'Y' THEN nullif((fields ->> 'stap')::integer, 0) END AS lot
    )
    SELECT DISTINCT l.* FROM station, LATERAL (
        SELECT stat, nullif((fields ->> stop)::integer, 0), '{}'::jsonb
        FROM unnest('{stan1,stan2,stan3,stan4}'::text[]) AS stop
        -- TRNBUILD's scripts make a lot's links themselves.
        UNION ALL SELECT street, lot, '{"linkformat": "P", "oneway": true, "speed": null}' WHERE stat IS NOT NULL
        UNION ALL SELECT lot, coalesce(stat, street), '{"linkformat": "P"}'
    ) AS l (a, b, vals)
    WHERE l.a <> l.b AND fields ->> 'stause' = 'Y' ORDER BY 1, 2
$$;
COMMENT ON FUNCTION core.station_links IS
    'The access links that a station''s fields call for: its transfers, its driveway and the walk from its lot.';

CREATE FUNCTION core.check_bus_nodes(fields jsonb) RETURNS void LANGUAGE sql STABLE AS $$
    SELECT core.refuse(format('%s cannot be %s, which is a centroid.', stop, n),
        'Give a highway node where buses stop.')
    FROM unnest('{stan1,stan2,stan3,stan4}'::text[]) AS stop, CAST(fields ->> stop AS integer) AS n
    WHERE n > 0 AND (n <= (SELECT last FROM core.zones) OR EXISTS (
        SELECT FROM net.node_range r JOIN net.station_kind k ON k.centroid = r.type
        WHERE n BETWEEN r.first AND r.last))
$$;
COMMENT ON FUNCTION core.check_bus_nodes IS 'Refuses a zone''s or a station''s centroid as a station''s bus node.';

CREATE FUNCTION core.store_station(editor core.editor, n integer, was jsonb, due jsonb, lot geometry) RETURNS void
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    fields jsonb := was || due;
    kind net.station_kind := (SELECT k FROM net.station_kind k WHERE k.mm = fields ->> 'mm');
    place geometry := coalesce(core.own_geometry(lot),
        core.point((fields ->> 'stax')::numeric, (fields ->> 'stay')::numeric, core.srid()));
    x numeric := core.coordinate(ST_X(place));
    y numeric := core.coordinate(ST_Y(place));
    opens boolean := fields ->> 'stause' = 'Y' AND was ->> 'stause' IS DISTINCT FROM 'Y';
    link record;
BEGIN
    PERFORM core.check_bus_nodes(core.differences(was, fields));
    IF opens AND (fields ->> 'stat')::integer > 0 THEN
        PERFORM core.station_node(editor, kind.node, (fields ->> 'stat')::integer, NULL, (fields ->> 'stax')::numeric,
            (fields ->> 'stay')::numeric,
            'transit', fields ->> 'sname');
    END IF;
    IF fields ->> 'stapark' = 'Y' AND fields ->> 'stause' = 'Y' AND (opens OR due ?| '{stapark,stap}') THEN
        due := due || jsonb_build_object('stap',
            core.station_node(editor, kind.lot, (fields ->> 'stap')::integer, n, x, y, 'transit', fields ->> 'sname'));
    END IF;
    IF opens AND kind.centroid IS NOT NULL THEN
        due := due || jsonb_build_object('stac',
            core.station_node(editor, kind.centroid, (fields ->> 'stac')::integer, n, x, y, 'listed', NULL));
        PERFORM net.add_link((due ->> 'stac')::integer,
            core.centroid_street(editor, n, (fields ->> 'stan1')::integer, place),
            core.profile('stations', 'centroid_connector'), both_ways => true)
        WHERE NOT EXISTS (SELECT FROM core.links(editor.year, editor.scenario) l WHERE l.a = (due ->> 'stac')::integer);
    END IF;
    PERFORM core.change_node(editor, n, NULL, NULL, NULL,
        core.station_keys(due) || CASE WHEN was = '{}' THEN '{"@station": true}' ELSE '{}' END::jsonb);
    PERFORM core.change_node(editor, d.n, NULL, NULL, NULL, jsonb_build_object('@label', due -> 'sname'))
    FROM core.nodes(editor.year, editor.scenario) d
    WHERE was <> '{}' AND due ? 'sname' AND d.vals ? '@xy' AND d.n IN (n, (was ->> 'stap')::integer);
    PERFORM core.settle(editor.scenario_id);

    FOR link IN SELECT * FROM core.station_links(was) EXCEPT SELECT * FROM core.station_links(was || due)
        ORDER BY 1, 2 LOOP
        PERFORM net.retire_transit_link('access', link.a, link.b)
            WHERE EXISTS (SELECT FROM core.transit_links_between(editor, 'access', link.a, link.b));
    END LOOP;
    FOR link IN SELECT * FROM core.station_links(was || due) EXCEPT SELECT * FROM core.station_links(was)
        ORDER BY 1, 2 LOOP
        PERFORM net.add_transit_link('access', link.a, link.b, link.vals)
            WHERE NOT EXISTS (SELECT FROM core.transit_links_between(editor, 'access', link.a, link.b));
    END LOOP;
END $$;
COMMENT ON FUNCTION core.store_station IS
    'Stores a station''s new values, and builds or retires the nodes and links that they call for.';

CREATE FUNCTION core.with_lot(due jsonb, lot geometry) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN lot IS NOT NULL OR (due ->> 'stapcap')::integer > 0 THEN '{"stapark": "Y"}'
        ELSE '{}' END::jsonb || due
$$;
COMMENT ON FUNCTION core.with_lot IS 'Parking spaces, or a place for them, mean that there is a lot.';

CREATE FUNCTION net.add_station(kind text, x numeric, y numeric, vals jsonb DEFAULT '{}', lot geometry DEFAULT NULL)
RETURNS integer LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    chosen net.station_kind := core.station_kind(kind);
    holder text := CASE WHEN chosen.mode IS NULL AND chosen.node IS NULL THEN 'stap' ELSE 'stat' END;
    due jsonb := core.with_lot(core.checked_station(vals), lot);
    node cache.node;
BEGIN
    IF due ->> 'sname' IS NULL THEN
        PERFORM core.refuse('A station needs a name.', 'Give one, as sname=NAME.');
    END IF;
    node.n := core.station_node(editor, CASE holder WHEN 'stat' THEN chosen.node
        ELSE chosen.lot END, (due ->> holder)::integer, NULL, x, y, 'transit', due ->> 'sname');
    node := core.find_node(node.n, editor.year, editor.scenario);
    IF node.vals ? '@station' THEN
        PERFORM core.refuse(format('Station %s is already there in %s.', node.n,
            core.network_name(editor.year, editor.scenario)), 'Change it with "netdb station set".');
    END IF;
    due := (SELECT jsonb_object_agg(f.name, 0) FROM core.station_field f
        WHERE f.type <> 'text' AND f.name NOT IN ('seqno', 'firstyr'))
        || jsonb_strip_nulls(jsonb_build_object('nct', chosen.nct, 'stause', 'Y', 'stapark', CASE holder
            WHEN 'stap' THEN 'Y' END,
            'stax', node.x, 'stay', node.y, 'staz',
                core.nearest_node(editor, coalesce(core.own_geometry(lot), node.geom), true),
            'stan1', core.nearest_node(editor, node.geom, false)))
        || due || jsonb_build_object('mm', chosen.mm, holder, node.n);
    -- A station that stood here before leaves none of its values behind.
    PERFORM core.store_station(editor, node.n, '{}', core.differences(core.station_values(node.vals), due) || due, lot);
    RETURN node.n;
END $$;
COMMENT ON FUNCTION net.add_station IS
    'Adds a station or a bus lot, with its lot, centroid and access links, and returns its node.';

CREATE FUNCTION net.set_station(n integer, vals jsonb, lot geometry DEFAULT NULL) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    was jsonb := core.find_station(n, editor.year, editor.scenario);
    due jsonb := core.checked_station(vals);
    stopping text[];
BEGIN
    IF was ->> 'stapark' IS DISTINCT FROM 'Y' THEN
        due := core.with_lot(due, lot);
    ELSIF lot IS NOT NULL THEN
        PERFORM core.refuse(format('Station %s has a lot already.', n),
            format('Move it with "netdb node move %s".', was ->> 'stap'));
    END IF;
    IF due = '{}' THEN
        PERFORM core.refuse('There is nothing to set.', 'Give values as NAME=VALUE.');
    ELSIF core.differences(was, was || due) ?| ARRAY['mm', 'stat', CASE WHEN (was ->> 'stap')::integer = n
        THEN 'stap' END] THEN
        PERFORM core.refuse(format('Station %s cannot be given another kind or node.', n),
            'Retire it, and add a new one.');
    END IF;
    PERFORM core.store_station(editor, n, was, due, lot);
    IF was ->> 'stause' = 'Y' AND due -> 'stause' = 'null' THEN
        stopping := ARRAY(SELECT DISTINCT format('"%s"', l.name) FROM core.lines(editor.year, editor.scenario) l
            WHERE n = ANY (l.nodes) ORDER BY 1);
        IF stopping <> '{}' THEN
            RAISE WARNING 'Lines % still stop at station %, which is out of use and loses its access links. %',
                core.listing(stopping), n, 'Drop their stops there, or set stause=Y again.';
        END IF;
    END IF;
END $$;
COMMENT ON FUNCTION net.set_station IS
    'Sets a station''s fields. Its lot and access links are built or retired to match.';

CREATE FUNCTION net.retire_station(n integer) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    editor core.editor := core.editor();
    was jsonb := core.find_station(n, editor.year, editor.scenario);
    -- A highway node, or one that another station names as its own, is not this station's to take away.
    own integer[] := ARRAY(
        SELECT d.n FROM unnest('{stat,stap,stac}'::text[]) AS f
        JOIN core.nodes(editor.year, editor.scenario) d ON d.n = (was ->> f)::integer
        WHERE d.presence = 'transit' OR f = 'stac' AND d.n IN (
            SELECT t.n FROM core.node_types(editor.year, editor.scenario) t) AND d.n > (SELECT last FROM core.zones)
        EXCEPT
        SELECT (s.fields ->> f)::integer FROM core.stations(editor.year, editor.scenario) s,
            unnest('{stat,stap,stac}'::text[]) AS f WHERE s.n <> n);
    stopping text[] := ARRAY(SELECT DISTINCT format('"%s"', l.name) FROM core.lines(editor.year, editor.scenario) l
        WHERE l.nodes && own ORDER BY 1);
BEGIN
    IF stopping <> '{}' THEN
        PERFORM core.refuse(format('Lines %s stop at station %s.', core.listing(stopping), n),
            'Drop their stops there first, or shorten them.');
    END IF;
    PERFORM core.note_link(core.stretch_of(l), 'retire') FROM core.all_links(editor.year, editor.scenario) l
    WHERE (l.a = ANY (own) OR l.b = ANY (own)) AND l.vals ->> 'statement' IS DISTINCT FROM 'LINK';
    PERFORM core.change_node(editor, n, NULL, NULL, NULL, '{"@station": null}');
    PERFORM core.store_links(editor);
    PERFORM net.retire_node(node) FROM unnest(own) AS node
    WHERE NOT EXISTS (SELECT FROM core.all_links(editor.year, editor.scenario) l WHERE l.a = node OR l.b = node);
END $$;
COMMENT ON FUNCTION net.retire_station IS
    'Ends a station with its lot, centroid and access links. Its node stays while a track touches it.';

CREATE FUNCTION core.edit_station_view() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    editor core.editor := core.editor();
    place geometry;
    seen jsonb;
    edited jsonb;
BEGIN
    IF TG_OP = 'DELETE' THEN
        PERFORM net.retire_station(OLD.n);
        RETURN OLD;
    END IF;
    place := core.own_geometry(NEW.geom);
    edited := to_jsonb(NEW) - '{n,own,geom}'::text[] || coalesce(NEW.own, '{}');
    IF TG_OP = 'INSERT' THEN
        NEW.n := net.add_station(NEW.mm, coalesce(NEW.stax, core.coordinate(ST_X(place))),
            coalesce(NEW.stay, core.coordinate(ST_Y(place))),
            jsonb_strip_nulls(jsonb_build_object(CASE WHEN (core.station_kind(NEW.mm)).mode IS NULL THEN 'stap'
                ELSE 'stat' END, NEW.n)) || jsonb_strip_nulls(edited));
    ELSIF NEW.n IS DISTINCT FROM OLD.n THEN
        PERFORM core.refuse(format('Station %s cannot be given another node.', OLD.n), 'Retire it, and add a new one.');
    ELSE
        seen := to_jsonb(OLD) - '{n,own,geom}'::text[] || OLD.own;
        edited := core.differences(seen, edited);
        PERFORM core.check_unchanged('station ' || OLD.n, seen, core.find_station(OLD.n, editor.year, editor.scenario),
            edited);
        PERFORM net.move_node(OLD.n, core.coordinate(ST_X(place)), core.coordinate(ST_Y(place)))
            WHERE ST_AsBinary(place) <> ST_AsBinary(OLD.geom);
        PERFORM net.set_station(OLD.n, edited) WHERE edited <> '{}';
    END IF;
    SELECT * INTO NEW FROM net.stations(editor.year, editor.scenario) s WHERE s.n = NEW.n;
    RETURN NEW;
END $$;
COMMENT ON FUNCTION core.edit_station_view IS
    'Turns INSERT, UPDATE and DELETE on net.station into changes of the checked-out project.';

CREATE TRIGGER edit INSTEAD OF INSERT OR UPDATE OR DELETE
    ON net.station FOR EACH ROW EXECUTE FUNCTION core.edit_station_view();
