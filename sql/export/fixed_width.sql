-- Fixed-width files, written from a layout. netdb/imports/fixed.py reads them by the same layout.
-- A layout is a view with the columns of core.fixed_field. A source is a view of row_no, subject and vals, with one row
-- for each row of the file. A field's value is the source's column of that name, or else that key of vals.

CREATE TYPE core.fixed_field AS (
    file text, name text, first integer, last integer, decimals integer, unit text, constant text, read_to integer);
COMMENT ON TYPE core.fixed_field IS
    'Columns first to last, counted from 1, hold a constant, text (decimals is null) or a number in a '
    'unit of core.fixed_factor. '
    'Other programs may have written the value anywhere up to read_to.';

CREATE FUNCTION core.fixed_factor(unit text) RETURNS numeric LANGUAGE sql STABLE AS $$
    SELECT trim_scale(CASE unit
        WHEN 'link distance in 0.01 mile' THEN core.profile('links', 'feet_per_distance_unit')::numeric * 100 / 5280
        WHEN 'miles in 0.01 mile' THEN 100
        WHEN 'feet in 0.01 mile' THEN round(100, 30) / 5280
        ELSE 1 END)
$$;
COMMENT ON FUNCTION core.fixed_factor IS 'What a source''s value is multiplied by to give the file''s.';

CREATE FUNCTION core.fixed_fields(layout regclass, file text) RETURNS SETOF core.fixed_field
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY EXECUTE format('SELECT * FROM %s l WHERE l.file = $1 ORDER BY l.first', layout) USING file;
END $$;
COMMENT ON FUNCTION core.fixed_fields IS 'One file''s fields, from left to right.';

CREATE FUNCTION core.fit(value text, first integer, last integer, file text, row_no bigint, subject text, field text)
RETURNS text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF length(value) > last - first + 1 THEN
        PERFORM core.refuse(
            format('%s row %s (%s): %s is %s, which is too wide for columns %s-%s.', file, row_no, subject,
                upper(field), value, first, last),
            'Change the value, or export in a format that has no fixed columns, such as csv.');
    END IF;
    RETURN lpad(coalesce(value, ''), last - first + 1);
END $$;
COMMENT ON FUNCTION core.fit IS 'A value to the right of its columns. One that is too wide is refused.';

CREATE FUNCTION core.number_in_text(value text, file text, subject text, field text) RETURNS numeric
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    IF value !~ '^ *(-?[0-9]+(\.[0-9]+)?)? *$' THEN
        PERFORM core.refuse(format('%s (%s): %s is "%s", which is not a number.', file, subject, upper(field), value),
            'Give a number, or export as csv.');
    END IF;
    RETURN nullif(btrim(value), '');
END $$;
COMMENT ON FUNCTION core.number_in_text IS 'The number in a text column. Anything else but blanks is refused.';

CREATE FUNCTION core.one_row_text(value text, file text, subject text, field text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN value ~ '[[:cntrl:]]'
        THEN core.refuse(format('%s (%s): %s has a tab or a line break, which would shift the columns.', file, subject,
            upper(field)),
            'Put a blank in its place, or export as csv.')
        ELSE rtrim(value) END
$$;
COMMENT ON FUNCTION core.one_row_text IS 'Text that can stand in fixed columns, or a refusal.';

CREATE FUNCTION core.fixed_value(source regclass, field core.fixed_field) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(CASE
        WHEN field.decimals IS NULL THEN 'core.one_row_text(' || CASE WHEN is_column THEN '%1$I'
            ELSE 'vals ->> %1$L' END || ', %2$L, subject, %1$L)'
        WHEN is_column THEN '%1$I::numeric'
        ELSE $number$CASE jsonb_typeof(vals -> %1$L) WHEN 'number' THEN (vals -> %1$L)::numeric
            ELSE core.number_in_text(vals ->> %1$L, %2$L, subject, %1$L) END$number$ END, field.name, field.file)
        || coalesce(' * ' || nullif(core.fixed_factor(field.unit), 1), '')
    FROM (SELECT EXISTS (SELECT FROM pg_attribute
        WHERE attrelid = source AND attname = field.name)) AS found (is_column)
$$;
COMMENT ON FUNCTION core.fixed_value IS 'A field''s value before rounding, as an expression.';

CREATE FUNCTION core.fixed_rows(layout regclass, file text, source regclass) RETURNS TABLE (row_no bigint, text text)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    field core.fixed_field;
    width integer := 0;
    pattern text := '';
    cells text[];
    checks text[];
BEGIN
    FOR field IN SELECT * FROM core.fixed_fields(layout, file) LOOP
        pattern := pattern || repeat(' ', field.first - width - 1)
            || CASE WHEN field.decimals IS NULL THEN '%-' ELSE '%' END || field.last - field.first + 1 || 's';
        width := field.last;
        cells := cells || coalesce(quote_literal(field.constant),
            format(CASE WHEN field.decimals IS NULL THEN '%s'
                ELSE 'round(%s, %s)' END, core.fixed_value(source, field), field.decimals));
        checks := checks || format('core.fit(%s::text, %s, %s, %L, row_no, subject, %L)',
            cells[cardinality(cells)], field.first, field.last, file, field.name);
    END LOOP;
    -- format never cuts, so only a row that comes out too long needs each field looked at.
    RETURN QUERY EXECUTE format($rows$
        SELECT row_no, CASE WHEN length(text) = %s THEN text ELSE concat(%s) END
        FROM (SELECT format(%L, %s) AS text, * FROM %s OFFSET 0) AS written$rows$,
        width, array_to_string(checks, ', '), pattern, array_to_string(cells, ', '), source);
END $$;
COMMENT ON FUNCTION core.fixed_rows IS
    'The rows of a fixed-width file. Numbers stand to the right, text to the left, and a null is blank.';

CREATE FUNCTION core.fixed_losses(layout regclass, file text, source regclass, kind text DEFAULT NULL)
RETURNS SETOF text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    fields core.fixed_field[] := ARRAY(SELECT f FROM core.fixed_fields(layout, file) f WHERE f.constant IS NULL);
    names text[] := ARRAY(SELECT f.name FROM unnest(fields) f);
    left_out text[];
    rounded bigint[];
BEGIN
    IF kind IS NULL THEN
        EXECUTE format('SELECT array_agg(DISTINCT upper(k) COLLATE "C") FROM %s, '
            'jsonb_object_keys(vals) AS k WHERE k <> ALL ($1)', source)
        INTO left_out USING names;
    ELSE
        SELECT array_agg(c.heading ORDER BY c.place) INTO left_out FROM core.file_columns(kind) c
        WHERE c.name <> ALL (names);
    END IF;
    IF left_out IS NOT NULL THEN
        RETURN NEXT format('%s has no place for %s.', file, array_to_string(left_out, ', '));
    END IF;

    EXECUTE format('SELECT ARRAY[%s] FROM %s',
        (SELECT string_agg(CASE WHEN f.decimals IS NULL THEN '0'
                ELSE format('count(*) FILTER (WHERE min_scale(round(%s, 15)) > %s)', core.fixed_value(source, f),
                    f.decimals) END, ', ' ORDER BY f.first)
            FROM unnest(fields) f),
        source)
    INTO rounded;
    RETURN QUERY
    SELECT format('%s: %s is rounded to fit columns %s-%s, which hold %s (%s in all).', layout_file, upper(f.name),
        f.first, f.last,
        CASE WHEN f.decimals > 0 THEN f.decimals || ' decimals'
            WHEN f.unit LIKE '%0.01 mile' THEN 'hundredths of a mile' ELSE 'a whole number' END,
        rounded[f.ordinality])
    FROM unnest(fields) WITH ORDINALITY f (layout_file) WHERE rounded[f.ordinality] > 0;
END $$;
COMMENT ON FUNCTION core.fixed_losses IS
    'Warnings of the columns that a layout lacks, and of the values that it rounds. '
    'kind is link or node for their files.';
