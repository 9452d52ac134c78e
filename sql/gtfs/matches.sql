-- How well each line fitted the network when its feed was last coded. QGIS can draw these views.

CREATE FUNCTION core.store_matches(feed_id integer, matches jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    coded store.gtfs_feed := (SELECT f FROM store.gtfs_feed f WHERE f.id = feed_id);
    phase jsonb := jsonb_build_object('phase_id', (core.editor_of(core.checked_out())).phase_id);
BEGIN
    PERFORM core.take_turn();
    DELETE FROM store.gtfs_match WHERE feed = coded.name;
    INSERT INTO store.gtfs_match (feed, version, edit_id, report, geom, shape, gaps)
    SELECT coded.name, coded.version, (SELECT edit_id FROM cache.turn), m.report || phase,
        ST_SetSRID(m.geom::geometry, core.srid()),
        ST_SetSRID(m.shape::geometry, core.srid()), ST_SetSRID(m.gaps::geometry, core.srid())
    FROM jsonb_to_recordset(matches -> 'rows') AS m (report jsonb, geom text, shape text, gaps text);
END $$;
COMMENT ON FUNCTION core.store_matches IS 'Replaces a feed''s report. Geometries come as WKB in hexadecimal.';

DO $$
BEGIN
    EXECUTE format($views$
        CREATE VIEW net.gtfs_match AS
        SELECT m.id, m.feed, m.version, r.*, m.geom::geometry(LineString, %1$s), m.shape::geometry(LineString, %1$s)
        FROM store.gtfs_match m LEFT JOIN store.edit e ON e.id = m.edit_id, jsonb_to_record(m.report) AS r (
            line text, route_id text, direction_id integer, variant integer, mode integer, change text, held boolean,
            trips integer, patterns integer, score numeric, miles numeric, feed_miles numeric, gaps integer, note text)
        WHERE e.undone_by IS NULL AND m.feed IN (SELECT name FROM core.gtfs_feed)
            AND NOT EXISTS (SELECT FROM core.phase p WHERE p.id = (m.report ->> 'phase_id')::integer AND p.dropped);
        CREATE VIEW net.gtfs_gap AS
        SELECT row_number() OVER (ORDER BY m.id, gap.path)::integer AS id, m.feed, m.version, m.line, m.route_id,
            round(core.feet(gap.geom) / 5280, 2) AS miles, gap.geom::geometry(LineString, %1$s)
        FROM net.gtfs_match m JOIN store.gtfs_match whole USING (id), ST_Dump(whole.gaps) gap$views$, core.srid());
END $$;
COMMENT ON VIEW net.gtfs_match IS
    'Each line''s score and lengths, with its course on the network and in the feed (shape).';
COMMENT ON VIEW net.gtfs_gap IS 'The places where a route runs and the network has no street that takes it along.';
