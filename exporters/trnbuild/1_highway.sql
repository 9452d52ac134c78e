-- link.dbf and node.dbf: Tables 3-4 and 3-5 of COG's 2022 network report, and then the agency's own columns.

CREATE VIEW export.trnbuild_link_fields AS SELECT * FROM core.trnbuild_fields('link')
    WHERE core.no_parallel_links('link.dbf');
COMMENT ON VIEW export.trnbuild_link_fields IS
    'The fields of link.dbf, each with its source in export.link_table and its least width.';

CREATE VIEW export.trnbuild_node_fields AS SELECT * FROM core.trnbuild_fields('node');
COMMENT ON VIEW export.trnbuild_node_fields IS
    'The fields of node.dbf, each with its source in export.node_table and its least width.';

CREATE VIEW export.trnbuild_link_warnings AS
SELECT format('link.dbf: %s holds the column own_%s, so the values of %2$s are left out. To have both, run "netdb column set own_%2$s --short NAME".',
    upper(c.name), c.name) AS message
FROM core.file_columns('link') c
WHERE EXISTS (SELECT FROM store.attribute a WHERE a.kind = 'link' AND a.name LIKE 'own\_%')
    AND NOT core.is_format_column('link', c.name) AND c.name NOT IN (SELECT source FROM core.trnbuild_fields('link'))
UNION ALL
SELECT format('link.dbf has no place for %s. The csv format has.', c.heading)
FROM core.file_columns('link') c WHERE (SELECT true FROM cache.link l WHERE l.vals ?| '{tmode,tspeed}' LIMIT 1)
    AND c.name IN ('tmode', 'tspeed')
    AND core.is_format_column('link', c.name)
UNION ALL
SELECT core.lost_shapes('link.dbf');
COMMENT ON VIEW export.trnbuild_link_warnings IS 'What link.dbf cannot hold.';
