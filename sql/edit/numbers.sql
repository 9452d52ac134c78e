-- Node numbers. Writers take turns, so two never draw the same one; and a number once used is not drawn again.

CREATE VIEW net.node_range AS
SELECT r.type, r.first, r.last, r.jur, r.overflow, false AS reserved
FROM jsonb_to_recordset(core.profile('node_ranges')) AS r (type text, first integer, last integer, jur integer,
    overflow boolean)
UNION ALL
SELECT name, first, last, NULL, false, true FROM store.node_block;
COMMENT ON VIEW net.node_range IS 'The profile''s ranges of node numbers, and the reserved blocks.';

CREATE FUNCTION core.lowest_free(first integer, last integer, in_block boolean) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    result bigint := first;
    block_end integer;
BEGIN
    WHILE result <= last LOOP
        -- Skipping rows is several times quicker than comparing each with the next.
        IF (SELECT n FROM store.node WHERE n >= result::integer ORDER BY n OFFSET 499 LIMIT 1) = result + 499 THEN
            result := result + 500;
            CONTINUE;
        ELSIF EXISTS (SELECT FROM store.node d WHERE d.n = result::integer) THEN
            SELECT run.n + 1::bigint INTO result
            FROM (SELECT d.n, lead(d.n) OVER (ORDER BY d.n) AS next FROM store.node d WHERE d.n >= result::integer) run
            WHERE run.next IS NULL OR run.next - 1 > run.n LIMIT 1;
            CONTINUE;
        END IF;
        block_end := (SELECT max(k.last) FROM store.node_block k
            WHERE NOT in_block AND result BETWEEN k.first AND k.last);
        -- An imported line may name a node that no node file has.
        IF block_end IS NULL AND NOT EXISTS (SELECT FROM store.line_change c
            WHERE c.touches @> ARRAY[result::integer])
                AND NOT EXISTS (SELECT FROM store.station_name s WHERE s.n = result)
        THEN
            RETURN result;
        END IF;
        result := coalesce(block_end, result) + 1;
    END LOOP;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.lowest_free IS
    'The lowest number of a range that is not used, reserved or kept for a station. Null if there is none.';

CREATE FUNCTION core.draw_number(type text, jur integer) RETURNS integer LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
DECLARE
    wanted text := lower(coalesce(type, 'highway'));
    choice net.node_range;
    tried text[] := '{}';
    result integer;
BEGIN
    FOR choice IN
        SELECT * FROM net.node_range r WHERE lower(r.type) = wanted AND (r.jur IS NULL OR r.jur = jur)
        ORDER BY r.overflow, r.jur IS NULL, r.first
    LOOP
        result := core.lowest_free(choice.first, choice.last, choice.reserved);
        IF result IS NOT NULL THEN
            IF choice.overflow AND tried <> '{}' THEN
                RAISE WARNING 'The range % is full, so node % is from the overflow range.', core.listing(tried), result;
            END IF;
            RETURN result;
        END IF;
        tried := tried || (format('%s-%s', choice.first, choice.last)
            || coalesce(' of jurisdiction ' || choice.jur, ''));
    END LOOP;
    IF tried <> '{}' THEN
        PERFORM core.refuse(format('No %s node number is free in %s.', wanted, core.listing(tried)),
            'Give a number with --number, or add a range to the profile with "netdb profile set".');
    ELSIF EXISTS (SELECT FROM net.node_range r WHERE lower(r.type) = wanted) THEN
        PERFORM core.refuse(format('The profile has no range of %s node numbers for jurisdiction %s.', wanted,
            coalesce(jur::text, '(unknown)')),
            'Give a number with --number, or add an overflow range to the profile with "netdb profile set".');
    ELSIF wanted <> 'highway' THEN
        PERFORM core.refuse(format('There is no node type "%s".', type), format('The types are %s.',
            core.listing(ARRAY(SELECT r.type FROM net.node_range r UNION SELECT 'highway' ORDER BY 1), 50)));
    END IF;
    result := (
        SELECT greatest(max(d.n), (SELECT z.first_thru_node - 1 FROM core.zones z), (SELECT z.last FROM core.zones z),
            1) FROM store.node d
        WHERE NOT EXISTS (SELECT FROM store.node_block k WHERE d.n BETWEEN k.first AND k.last));
    RETURN coalesce(core.lowest_free(result, 2147483647, false), core.lowest_free(1, 2147483647, false));
END $$;
COMMENT ON FUNCTION core.draw_number IS
    'A free number from the range of a type and jurisdiction, or its overflow. With no ranges, the next above those '
    'in use.';

CREATE FUNCTION net.reserve_nodes(name text, first integer, last integer) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    used text[];
BEGIN
    PERFORM core.require('admin', 'reserve node numbers');
    PERFORM core.take_turn();
    used := ARRAY(SELECT d.n::text FROM store.node d WHERE d.n BETWEEN first AND last ORDER BY d.n);
    IF coalesce(btrim(name), '') = '' OR lower(name) IN (
        SELECT lower(r.type) FROM net.node_range r UNION SELECT 'highway') THEN
        PERFORM core.refuse(format('"%s" cannot name a block: it is blank, or a node type or block has it.', name),
            'Choose another name.');
    ELSIF (first BETWEEN 1 AND last) IS NOT TRUE THEN
        PERFORM core.refuse(format('%s-%s is no range of node numbers.', first, last),
            'Give the first number, 1 or more, and then the last.');
    ELSIF EXISTS (SELECT FROM store.node_block k WHERE k.first <= last AND k.last >= first) THEN
        PERFORM core.refuse(format('%s-%s overlaps a reserved block.', first, last),
            'Run "netdb node ranges" to see them.');
    ELSIF used <> '{}' THEN
        PERFORM core.refuse(format('%s-%s has numbers in use: %s.', first, last, core.listing(used)),
            'Choose a range that is free.');
    END IF;
    INSERT INTO store.node_block (name, first, last) VALUES (name, first, last);
END $$;
COMMENT ON FUNCTION net.reserve_nodes IS
    'Sets a block of numbers aside. They are drawn only by giving its name as a node''s type.';

CREATE FUNCTION net.free_nodes(name text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.require('admin', 'free node numbers');
    PERFORM core.take_turn();
    DELETE FROM store.node_block k WHERE lower(k.name) = lower(free_nodes.name);
    IF NOT FOUND THEN
        PERFORM core.refuse(format('No block is reserved for "%s".', name),
            'Run "netdb node ranges" to see the blocks.');
    END IF;
END $$;
COMMENT ON FUNCTION net.free_nodes IS 'Ends a reservation. The nodes that were drawn from it stay.';
