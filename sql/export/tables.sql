-- What a format's views may call, and the layers that the GIS formats share.

CREATE FUNCTION export.option(name text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT nullif(current_setting('netdb.option_' || name, true), '')
$$;
COMMENT ON FUNCTION export.option IS
    'An option of the format that is being written. In psql, SET netdb.option_NAME gives one.';

CREATE FUNCTION export.refuse(problem text, fix text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT core.refuse(problem, fix)
$$;
COMMENT ON FUNCTION export.refuse IS 'Stops the export with a message.';

CREATE FUNCTION core.csv_cell(value text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN value ~ '[",\r\n]|^ | $' THEN '"' || replace(value, '"', '""') || '"' ELSE value END
$$;
COMMENT ON FUNCTION core.csv_cell IS 'Text, quoted where a reader could split or trim it.';

CREATE FUNCTION export.csv_row(VARIADIC cells text[]) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT array_to_string(ARRAY(SELECT core.csv_cell(cell) FROM unnest(cells) AS cell), ',', '')
$$;
COMMENT ON FUNCTION export.csv_row IS 'One row of a CSV file. A null is empty.';

CREATE FUNCTION core.lost_transit(format_name text) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT format('The %s format has no place for transit lines, stations, or transit-only links and nodes. '
        'The trnbuild and pt formats have.', format_name)
    WHERE EXISTS (SELECT FROM core.file_line) OR EXISTS (SELECT FROM core.file_transit_link)
        OR EXISTS (SELECT FROM net.transit_nodes(net.year(), net.scenario()))
            OR EXISTS (SELECT FROM export.station_table)
$$;
COMMENT ON FUNCTION core.lost_transit IS 'A warning, if the network has transit.';

CREATE FUNCTION core.layer_fields(kind text)
RETURNS TABLE (row_no integer, name text, short_name text, source text, type text, width integer, decimals integer)
LANGUAGE sql STABLE AS $$
    SELECT c.place, c.heading, coalesce(c.short_name, c.heading), c.name, CASE WHEN c.is_text THEN 'text'
        ELSE 'number' END,
        coalesce(c.width, 1), coalesce(c.decimals, 0)
    FROM core.file_columns(kind) c
$$;
COMMENT ON FUNCTION core.layer_fields IS
    'The fields of a link or node layer, each with its source in export.link_table or export.node_table.';

CREATE VIEW export.line_layer AS
WITH line AS MATERIALIZED (
    SELECT *, dense_rank() OVER (ORDER BY nodes) AS pattern FROM core.file_line
), course AS (
    -- Each pattern is drawn once, as core.course draws it, but with joins in place of a look-up for each hop.
    SELECT p.pattern, ST_RemoveRepeatedPoints(ST_MakeLine(coalesce(bent.geom, d.geom) ORDER BY hop.i)) AS geom
    FROM (SELECT DISTINCT pattern, nodes FROM line) p
    CROSS JOIN unnest(p.nodes, p.nodes[2:]) WITH ORDINALITY AS hop (a, b, i)
    LEFT JOIN core.places(net.year(), net.scenario()) d ON d.n = abs(hop.a)
    LEFT JOIN (SELECT DISTINCT ON (a, b) a, b, geom FROM core.links(net.year(), net.scenario()) WHERE shaped
        ORDER BY a, b, parallel) bent
        ON (bent.a, bent.b) = (abs(hop.a), abs(hop.b))
    GROUP BY p.pattern
)
SELECT row_number() OVER (ORDER BY l.name, l.period_number, l.period) AS row_no, l.name, l.period,
    (l.vals -> 'mode')::integer AS mode, (l.vals -> 'headway')::numeric AS headway,
        (l.vals -> 'runtime')::numeric AS runtime,
    (l.vals -> 'oneway')::boolean::integer AS oneway, array_to_string(l.nodes, ',') AS nodes,
    nullif(core.keywords(l.vals), '{}')::text AS keywords,
    CASE WHEN array_remove(l.node_keywords, NULL) <> '{}'
        THEN core.by_position(l.node_keywords)::text END AS node_keywords,
    CASE WHEN ST_NPoints(c.geom) > 1 THEN c.geom END AS geom
FROM line l JOIN course c USING (pattern);
COMMENT ON VIEW export.line_layer IS 'A feature for each line and period.';

-- These two have no A, B, N, X or Y, so that an import does not take them for the highway's layers.
CREATE VIEW export.transit_link_layer AS
SELECT ordinality AS row_no, statement, a AS from_node, b AS to_node, oneway::integer, modes, distance, "time", speed,
    label,
    nullif(keywords, '{}')::text AS keywords, geom
FROM core.file_transit_link;
COMMENT ON VIEW export.transit_link_layer IS 'A feature for each transit-only link.';

CREATE VIEW export.transit_node_layer AS
SELECT row_number() OVER (ORDER BY n) AS row_no, n AS node, label, nullif(keywords, '{}')::text AS keywords,
    core.point(x, y, (SELECT core.srid())) AS geom
FROM net.transit_nodes(net.year(), net.scenario());
COMMENT ON VIEW export.transit_node_layer IS 'A feature for each XY statement.';

CREATE VIEW export.station_layer AS
SELECT row_number() OVER (ORDER BY s.n) AS row_no, s.fields AS vals, s.geom
FROM core.stations(net.year(), net.scenario()) s;
COMMENT ON VIEW export.station_layer IS 'A feature for each station, with the fields of Station.dbf as one object.';
