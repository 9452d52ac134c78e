-- Transit follows the roads: before a change reaches the cache, the gaps of the lines near it are noted.
-- At commit, any other gap refuses the edit. So only the end state of a transaction has to be whole.

CREATE FUNCTION core.gaps(scenario_id integer, names text[], during int4range DEFAULT '(,)')
RETURNS TABLE (name text, a integer, b integer, years int4multirange)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_variable
BEGIN
    RETURN QUERY
    WITH pattern AS (
        SELECT DISTINCT l.name, l.nodes, (l.vals -> 'oneway')::boolean AS oneway,
            int4range(s.from_year, s.to_year) AS years
        FROM cache.line l JOIN cache.span s ON s.version = l.version AND s.scenario_id IN (0, scenario_id)
        WHERE (names IS NULL OR l.name = ANY (names))
            AND (during = '(,)' OR during && int4range(s.from_year, s.to_year))
    ), hop AS (
        SELECT p.name, way.a, way.b, p.years
        FROM pattern p, unnest(p.nodes[:cardinality(p.nodes) - 1], p.nodes[2:]) AS h (a, b),
            LATERAL (VALUES (abs(h.a), abs(h.b), true), (abs(h.b), abs(h.a), NOT p.oneway)) AS way (a, b, used)
        WHERE way.used
    ), open AS MATERIALIZED (
        SELECT h.a, h.b, (
            SELECT coalesce(range_agg(int4range(s.from_year, s.to_year)), '{}')
            FROM (
                SELECT l.version FROM cache.link l
                WHERE (l.a, l.b) = (h.a, h.b) AND (l.layer = 'highway' OR l.vals ->> 'statement' = 'LINK')
                UNION ALL
                SELECT l.version FROM cache.link l
                WHERE (l.a, l.b) = (h.b, h.a) AND l.layer = 'transit'
                    AND l.vals @> '{"statement": "LINK", "oneway": false}'
            ) l
            JOIN cache.span s ON s.version = l.version AND s.scenario_id IN (0, scenario_id)) AS years
        FROM (SELECT DISTINCT hop.a, hop.b FROM hop) h
    )
    SELECT h.name, h.a, h.b, range_agg(h.years) - o.years
    FROM hop h JOIN open o ON (o.a, o.b) = (h.a, h.b)
    WHERE NOT o.years @> h.years
    GROUP BY h.name, h.a, h.b, o.years;
END $$;
COMMENT ON FUNCTION core.gaps IS
    'Where, and in which years, these lines (or all) use a link that is not there. Patterns of other years than those '
    'asked for are left out.';

CREATE FUNCTION core.gap_key(a integer, b integer) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce((
        SELECT format('road %s %s', t.road_id, t.fraction < u.fraction)
        FROM core.position t JOIN core.position u ON u.road_id = t.road_id AND u.n = b WHERE t.n = a
        ORDER BY t.road_id LIMIT 1), format('%s-%s', a, b))
$$;
COMMENT ON FUNCTION core.gap_key IS
    'Names a gap by its road, so that splitting a link that some year lacks is no new fault.';

CREATE TABLE cache.watched (scenario_id integer, name text, guarded boolean NOT NULL DEFAULT true,
    PRIMARY KEY (scenario_id, name));
CREATE TABLE cache.known_gap (scenario_id integer NOT NULL, name text NOT NULL, a integer NOT NULL, b integer NOT NULL,
    years int4multirange NOT NULL);
CREATE TABLE cache.check_due (due boolean PRIMARY KEY);
SELECT core.describe('cache.watched', 'The lines that this transaction may have broken.',
    'scenario_id', 'The scenario being edited.', 'name', 'The line.', 'guarded',
        'A new gap is refused, and not only warned of.');
SELECT core.describe('cache.known_gap', 'The gaps that those lines had before.',
    'scenario_id', 'The scenario being edited.', 'name', 'The line.', 'a', 'From this node.', 'b', 'To this node.',
    'years', 'In these years.');
SELECT core.describe('cache.check_due', 'Has a row while this transaction owes a check of its lines.', 'due', 'True.');

CREATE FUNCTION core.watch(scenario_id integer, subjects cache.stale[], guarded boolean DEFAULT true) RETURNS void
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    names text[];
BEGIN
    WITH at_risk AS (
        SELECT s.subject FROM unnest(subjects) s WHERE s.kind = 'line' AND s.may_break_lines
        UNION SELECT core.lines_on(ARRAY(SELECT DISTINCT s.subject FROM unnest(subjects) s
            WHERE s.kind = 'road' AND s.may_break_lines))
    ), newly AS (
        INSERT INTO cache.watched AS w SELECT DISTINCT scenario_id, l.name, guarded FROM at_risk r
        JOIN store.line l ON l.id = r.subject
        ON CONFLICT ON CONSTRAINT watched_pkey DO UPDATE SET guarded = true WHERE excluded.guarded AND NOT w.guarded
            RETURNING w.name
    )
    SELECT array_agg(newly.name) INTO names FROM newly
    WHERE NOT EXISTS (SELECT FROM cache.watched w WHERE (w.scenario_id, w.name) = (scenario_id, newly.name));
    IF names IS NOT NULL THEN
        INSERT INTO cache.known_gap SELECT scenario_id, g.* FROM core.gaps(scenario_id, names) g;
    END IF;
END $$;
COMMENT ON FUNCTION core.watch IS
    'Notes the gaps of the lines on these subjects, while the cache still shows the old state.';

CREATE FUNCTION core.check_at_commit() RETURNS void LANGUAGE sql AS $$
    INSERT INTO cache.check_due SELECT true WHERE EXISTS (SELECT FROM cache.watched) ON CONFLICT DO NOTHING
$$;
COMMENT ON FUNCTION core.check_at_commit IS 'Call it once the cache shows the new state.';

CREATE FUNCTION core.settle(scenario_id integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    risky cache.stale[] := ARRAY(SELECT s FROM cache.stale s WHERE s.may_break_lines);
BEGIN
    IF risky <> '{}' THEN
        PERFORM core.watch(scenario_id, risky);
        IF scenario_id <> core.plan() THEN
            PERFORM core.watch(core.plan(), risky, guarded => false);
        END IF;
    END IF;
    PERFORM core.refresh();
    PERFORM core.check_at_commit();
END $$;
COMMENT ON FUNCTION core.settle IS 'Every edit ends here: the cache catches up, and the scenario''s lines are guarded.';

CREATE FUNCTION core.new_gaps() RETURNS SETOF cache.known_gap LANGUAGE sql STABLE AS $$
    -- Else a caller's join may look for all the lines' gaps once for each line.
    WITH gap AS MATERIALIZED (
        SELECT w.scenario_id, g.name, g.a, g.b, g.years - (
            SELECT coalesce(range_agg(k.years), '{}') FROM cache.known_gap k
            WHERE (k.scenario_id, k.name) = (w.scenario_id, g.name)
                AND core.gap_key(k.a, k.b) = core.gap_key(g.a, g.b)) AS years
        FROM (SELECT scenario_id, array_agg(name) AS names FROM cache.watched GROUP BY scenario_id) w,
            core.gaps(w.scenario_id, w.names) g
    )
    SELECT * FROM gap
    WHERE NOT isempty(years) AND NOT EXISTS (
        -- A two-way line that could not run back along a closed road need not be able to run back along its detour.
        SELECT FROM cache.known_gap k
        JOIN cache.line l ON l.name = k.name AND l.swaps IS NOT NULL
        CROSS JOIN unnest(l.swaps) s
        WHERE (k.scenario_id, k.name) = (gap.scenario_id, gap.name) AND k.years && gap.years
            AND (k.b, k.a) IN (SELECT abs(a), abs(b) FROM unnest((s.was).nodes, (s.was).nodes[2:]) AS hop (a, b))
            AND (gap.b, gap.a) IN (SELECT abs(a), abs(b) FROM unnest((s.now).nodes, (s.now).nodes[2:]) AS hop (a, b)))
$$;
COMMENT ON FUNCTION core.new_gaps IS
    'The gaps that the watched lines have, and did not have when the transaction began.';

CREATE FUNCTION core.refuse_new_gaps() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    names text;
    places text[];
BEGIN
    SELECT string_agg(DISTINCT format('"%s"', name), ', '),
        array_agg(DISTINCT format('%s-%s in %s', a, b, lower(years)))
    INTO names, places FROM core.new_gaps() JOIN cache.watched w USING (scenario_id, name) WHERE w.guarded;
    IF names IS NULL AND EXISTS (SELECT FROM cache.watched WHERE NOT guarded) THEN
        FOR names IN SELECT string_agg(DISTINCT format('"%s"', name), ', ') FROM core.new_gaps()
            HAVING count(*) > 0 LOOP
            RAISE WARNING 'This breaks transit lines % in the plan. "netdb check" shows where.', names;
        END LOOP;
    ELSIF names IS NOT NULL THEN
        PERFORM core.refuse(
            format('This would break transit lines %s: there would be no link %s.', names, core.listing(places)),
            CASE WHEN EXISTS (
                SELECT FROM store.row_change r JOIN cache.turn t USING (edit_id)
                WHERE r.table_name IN ('phase', 'project') AND r.before IS NOT NULL)
            THEN 'Change those lines first, or give --with-dependents to take their projects along.'
            ELSE 'Change those lines first, or send them round a closed road with --reroute. '
                'In SQL, end the transaction with SELECT net.reroute_lines().' END);
    END IF;
    DELETE FROM cache.watched;
    DELETE FROM cache.known_gap;
    DELETE FROM cache.check_due;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.refuse_new_gaps IS 'Refuses a transaction that leaves a line with a gap that it did not have.';

CREATE CONSTRAINT TRIGGER refuse_new_gaps AFTER INSERT ON cache.check_due INITIALLY DEFERRED
FOR EACH ROW EXECUTE FUNCTION core.refuse_new_gaps();
