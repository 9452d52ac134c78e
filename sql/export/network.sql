-- What every format needs to know of the checked-out network. Nothing here may depend on a project or an import
-- that the network lacks, or a later year would change an earlier year's files.

CREATE FUNCTION core.counts(change_id integer, ended_by integer, frozen int4multirange) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(frozen @> change_id, ended_by IS NULL)
$$;
COMMENT ON FUNCTION core.counts IS 'Whether a change counts: among a release''s frozen changes, or else today.';

CREATE VIEW core.open_phase AS
SELECT s.phase_id, s.project, s.year, s.rank, r.changes AS frozen
FROM store.schedule s
JOIN store.scenario c ON c.id = s.scenario_id
LEFT JOIN store.release r ON r.id = c.release_id
WHERE s.scenario_id = (SELECT core.network(net.year(), net.scenario())) AND s.year <= (SELECT net.year());
COMMENT ON VIEW core.open_phase IS 'The phases that the checked-out network has.';

CREATE VIEW export.projects AS
SELECT row_number() OVER (ORDER BY p.year, p.rank) AS row_no, p.project, p.year
FROM core.open_phase p
WHERE (SELECT true FROM core.change c WHERE c.phase_id = p.phase_id
    AND core.counts(c.id, c.ended_by, p.frozen) LIMIT 1);
COMMENT ON VIEW export.projects IS
    'The projects that are open and have something coded, in the order in which they apply.';

CREATE FUNCTION core.file_source(kind text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE kind WHEN 'link' THEN 'core.links(net.year(), net.scenario())'
        ELSE $nodes$(SELECT * FROM core.nodes(net.year(), net.scenario()) WHERE presence <> 'transit')$nodes$ END
$$;
COMMENT ON FUNCTION core.file_source IS 'The rows of a link or node file, as an item for FROM.';

CREATE FUNCTION core.file_order(kind text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE kind WHEN 'link' THEN 'a, b, parallel, id' ELSE 'n' END
$$;
COMMENT ON FUNCTION core.file_order IS 'The order of those rows, as a list for ORDER BY.';

CREATE FUNCTION core.key_columns(kind text) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE kind WHEN 'link' THEN '{a,b}' ELSE '{n,x,y}' END::text[]
$$;
COMMENT ON FUNCTION core.key_columns IS 'The columns that every link or node file has.';

CREATE FUNCTION core.file_value(kind text, name text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(CASE WHEN name = ANY (core.key_columns(kind)) THEN '%I::text' ELSE '(vals ->> %L)' END, name)
$$;
COMMENT ON FUNCTION core.file_value IS 'A column of those rows, as an expression that gives text.';

CREATE TYPE core.file_column AS (
    place integer, name text, heading text, short_name text, is_text boolean, width integer, decimals integer);

CREATE FUNCTION core.file_columns(kind text) RETURNS SETOF core.file_column LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    layout jsonb := coalesce(
        (SELECT m.layout -> kind FROM store.import m JOIN core.open_phase p ON p.phase_id = m.phase_id
            WHERE m.layer = 'highway' AND core.counts(m.id, m.ended_by, p.frozen)
            ORDER BY m.year DESC, m.id DESC LIMIT 1),
        (SELECT jsonb_agg(jsonb_build_object('name', k, 'heading', upper(k), 'kind', 'number'))
            FROM unnest(core.key_columns(kind)) AS k));
    short_names jsonb := (core.release_in_view()).short_names;
    -- Only the values can tell of a column that the file lacked, or one that has turned into text since.
    unsure text[] := ARRAY(
        SELECT a.name FROM store.attribute a
        WHERE a.kind = kind AND NOT layout @> jsonb_build_array(
            jsonb_build_object('name', a.name) || CASE a.type WHEN 'text' THEN '{"kind": "text"}'
                ELSE '{}' END::jsonb));
    has_text jsonb;
BEGIN
    IF unsure <> '{}' THEN
        EXECUTE format($scan$
            SELECT jsonb_object_agg(name, is_text) FROM (
                SELECT name, bool_or(jsonb_typeof(vals -> name) = 'string') AS is_text
                FROM %s AS r, unnest($1) AS name WHERE vals ?| $1 AND vals ? name GROUP BY name) used$scan$,
                    core.file_source(kind))
        INTO has_text USING unsure;
    END IF;
    RETURN QUERY
    WITH imported AS (
        SELECT * FROM ROWS FROM (jsonb_to_recordset(layout) AS (name text, heading text, kind text, width integer,
            decimals integer))
            WITH ORDINALITY AS c (name, heading, kind, width, decimals, place)
    )
    SELECT row_number() OVER (ORDER BY c.place, CASE WHEN a.standard THEN a.id END, a.name COLLATE "C")::integer,
        coalesce(c.name, a.name),
        coalesce(c.heading, CASE WHEN a.name IN (SELECT lower(i.heading) FROM imported i) THEN 'NETDB_'
            ELSE '' END || a.heading),
        CASE WHEN short_names IS NULL THEN a.short_name ELSE short_names ->> (kind || '.' || a.name) END,
        (c.kind = 'text' OR (has_text -> a.name)::boolean) IS TRUE, nullif(c.width, 0), CASE WHEN c.width > 0
            THEN c.decimals END
    FROM imported c
    FULL JOIN (SELECT * FROM store.attribute t WHERE t.kind = kind) a ON a.name = c.name
    WHERE c.name IS NOT NULL OR has_text ? a.name;
END $$;
COMMENT ON FUNCTION core.file_columns IS
    'The link or node columns of the network''s latest import, as that file had them, '
    'and then any others that hold a value.';

CREATE FUNCTION core.no_parallel_links(file text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    pairs text[] := ARRAY(
        SELECT a || '-' || b FROM core.links(net.year(), net.scenario()) GROUP BY a, b HAVING count(*) > 1
        ORDER BY a, b);
BEGIN
    IF pairs <> '{}' THEN
        PERFORM core.refuse(format('%s holds one link for each A and B, and these are duplicates: %s.', file,
            core.listing(pairs)),
            'Give each parallel road a node of its own, or export as csv.');
    END IF;
    RETURN true;
END $$;
COMMENT ON FUNCTION core.no_parallel_links IS 'True, or a refusal. For files that are keyed by A and B.';

CREATE FUNCTION core.lost_shapes(file text) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT format('%s has no place for the shapes of links (%s in all). The csv format keeps them.', file, count(*))
    FROM core.links(net.year(), net.scenario()) WHERE shaped HAVING count(*) > 0
$$;
COMMENT ON FUNCTION core.lost_shapes IS 'A warning, if any link has a shape.';

CREATE VIEW core.file_line AS
SELECT l.name COLLATE "C" AS name, l.period, p.number::integer AS period_number, l.vals, l.nodes, l.node_keywords
FROM core.lines(net.year(), net.scenario()) l LEFT JOIN net.period p ON p.name = l.period;
COMMENT ON VIEW core.file_line IS 'The lines by period, with names that sort alike on every server.';

CREATE VIEW core.file_transit_link AS
SELECT * FROM net.transit_links(net.year(), net.scenario()) WITH ORDINALITY;
COMMENT ON VIEW core.file_transit_link IS 'The transit-only links, numbered in file order.';
