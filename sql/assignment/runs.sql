-- Stored assignment runs.

CREATE VIEW net.run AS
SELECT id AS run, at, author, message, year, scenario, period, demand, demand_sha256, classes, options,
    gap, converged, iterations, solve_seconds, objective, vmt, vht, unassigned_trips, notes, last_edit_id AS last_edit
FROM store.run ORDER BY id;
COMMENT ON VIEW net.run IS 'The stored assignments. last_edit is the latest edit that each saw.';

CREATE VIEW net.run_link AS
SELECT (v.run_id::bigint << 32) + v.link_id AS id, v.run_id AS run, v.link_id AS netdb_id, v.a, v.b, v.volume,
    v.minutes,
    (SELECT jsonb_object_agg(c.name, c.volume)
        FROM unnest(r.classes, v.class_volumes) AS c (name, volume)) AS class_volumes,
    ((coalesce(
        (SELECT l.geom FROM cache.link l JOIN cache.span s ON s.version = l.version
            WHERE (l.id, l.a, l.b) = (v.link_id, v.a, v.b) AND s.scenario_id IN (0, c.id)
                AND s.from_year <= r.year AND r.year < s.to_year LIMIT 1),
        (SELECT ST_MakeLine(core.point(a.x, a.y, core.srid()), core.point(b.x, b.y, core.srid()))
            FROM store.node a, store.node b WHERE (a.n, b.n) = (v.a, v.b))), NULL)::core.with_srid).line AS geom
FROM store.run_link v
JOIN store.run r ON r.id = v.run_id
LEFT JOIN store.scenario c ON c.name = r.scenario;
COMMENT ON VIEW net.run_link IS
    'Each run''s link volumes and congested minutes. A link that its network has since lost is drawn straight.';

CREATE VIEW net.run_unassigned AS SELECT run_id AS run, class, zone, trips_from, trips_to FROM store.run_unassigned;
COMMENT ON VIEW net.run_unassigned IS
    'Each run''s trips with no path, counted at their origin and again at their destination.';

CREATE VIEW net.run_selected AS
SELECT (s.run_id::bigint << 32) + row_number() OVER (PARTITION BY s.run_id ORDER BY s.selection, s.link_id) AS id,
    s.run_id AS run, s.selection, l.netdb_id, l.a, l.b, total.volume, total.volume / nullif(l.volume, 0) AS share,
    (SELECT jsonb_object_agg(c.name, c.volume)
        FROM unnest(r.classes, s.class_volumes) AS c (name, volume)) AS class_volumes,
    l.geom
FROM store.run_selected s
JOIN store.run r ON r.id = s.run_id
JOIN net.run_link l ON (l.run, l.netdb_id) = (s.run_id, s.link_id)
CROSS JOIN LATERAL (SELECT sum(v) FROM unnest(s.class_volumes) v) AS total (volume);
COMMENT ON VIEW net.run_selected IS
    'Where the trips that use a selected link run, and their share of each link''s volume.';

CREATE VIEW net.run_turn AS
SELECT (t.run_id::bigint << 32) + row_number() OVER (PARTITION BY t.run_id ORDER BY t.from_link, t.to_link) AS id,
    t.run_id AS run, i.a AS from_node, i.b AS n, o.b AS to_node,
    (SELECT sum(v) FROM unnest(t.class_volumes) v) AS volume,
    (SELECT jsonb_object_agg(c.name, c.volume)
        FROM unnest(r.classes, t.class_volumes) AS c (name, volume)) AS class_volumes,
    ((ST_MakeLine(ST_LineSubstring(i.geom, 0.75, 0.95), ST_LineSubstring(o.geom, 0.05, 0.25)),
        NULL)::core.with_srid).line AS geom
FROM store.run_turn t
JOIN store.run r ON r.id = t.run_id
JOIN net.run_link i ON (i.run, i.netdb_id) = (t.run_id, t.from_link)
JOIN net.run_link o ON (o.run, o.netdb_id) = (t.run_id, t.to_link);
COMMENT ON VIEW net.run_turn IS 'The turning volumes at a run''s chosen nodes, each drawn across its corner.';

CREATE VIEW net.run_skim AS
SELECT (s.run_id::bigint << 32) + row_number() OVER (PARTITION BY s.run_id ORDER BY s.class, s.zone) AS id,
    s.run_id AS run, s.class, s.zone, s.zones_reached, s.minutes, s.distance, s.toll,
    ((NULL, core.point(n.x, n.y, core.srid()))::core.with_srid).point AS geom
FROM store.run_skim s LEFT JOIN store.node n ON n.n = s.zone;
COMMENT ON VIEW net.run_skim IS 'A run''s skims by origin and class: the means over its trips, at its centroid.';
