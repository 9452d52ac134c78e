-- An agency's own rules. Their text runs only as the login that checks, and never inside a function of the owner's.

CREATE FUNCTION core.own_findings(name text) RETURNS SETOF core.placed_finding LANGUAGE plpgsql STABLE AS $$
BEGIN
    -- An admin wrote the query, and it must not edit in the name of whoever checks.
    PERFORM set_config('transaction_read_only', 'on', true);
    -- A query with no geom of its own takes the null outside it.
    RETURN QUERY EXECUTE format($query$
        SELECT coalesce(f.object, ''), coalesce(f.message, ''), CASE ST_SRID(f.geom)
            WHEN 0 THEN ST_SetSRID(f.geom, $1) ELSE ST_Transform(f.geom, $1) END
        FROM (SELECT NULL::geometry AS geom) nowhere,
            LATERAL (SELECT object::text, message::text, geom::geometry FROM (%s
            ) own) f ORDER BY 1, 2$query$, (SELECT r.query FROM store.rule r WHERE r.name = own_findings.name))
    USING core.srid();
    RAISE SQLSTATE 'ND001';  -- takes back that setting and any of the query's, and keeps the rows
EXCEPTION WHEN SQLSTATE 'ND001' THEN
    RETURN;
END $$;
COMMENT ON FUNCTION core.own_findings IS 'What one of the agency''s rules finds in the checked-out network.';

CREATE FUNCTION core.publish_rule(rule store.rule) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE OR REPLACE VIEW net.%I AS SELECT * FROM core.own_findings(%L)', 'rule_' || rule.name,
        rule.name);
    EXECUTE format('COMMENT ON VIEW net.%I IS %L', 'rule_' || rule.name, rule.finds);
    EXECUTE format('GRANT SELECT ON net.%I TO PUBLIC', 'rule_' || rule.name);  -- only members may use the schema
END $$;
COMMENT ON FUNCTION core.publish_rule IS 'Makes the view of one of the agency''s rules.';

SELECT core.publish_rule(r) FROM store.rule r;

CREATE FUNCTION core.follow_rule() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF OLD.name IS DISTINCT FROM NEW.name AND TG_OP <> 'INSERT' THEN
        EXECUTE format('DROP VIEW IF EXISTS net.%I', 'rule_' || OLD.name);
    END IF;
    IF TG_OP <> 'DELETE' THEN
        PERFORM core.publish_rule(NEW);
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION core.follow_rule IS 'Keeps the views in step with store.rule, through an undo too.';

CREATE TRIGGER follow_rule AFTER INSERT OR UPDATE OR DELETE ON store.rule
FOR EACH ROW EXECUTE FUNCTION core.follow_rule();
CREATE TRIGGER record_row AFTER INSERT OR UPDATE OR DELETE ON store.rule
FOR EACH ROW EXECUTE FUNCTION core.record_row();

CREATE FUNCTION net.add_rule(
    name text, query text, fix text, severity text DEFAULT 'warning', finds text DEFAULT NULL,
    replace boolean DEFAULT false
) RETURNS text LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    taken net.rule;
BEGIN
    PERFORM core.require('admin', 'add a rule');
    PERFORM core.take_turn();
    name := lower(name);
    query := btrim(query, E'; \t\r\n');
    SELECT * INTO taken FROM net.rule r WHERE r.name = name;
    IF (name ~ '^[a-z][a-z0-9_]{0,49}$') IS NOT TRUE THEN
        PERFORM core.refuse(format('"%s" cannot name a rule.', name),
            'Give a letter, then up to 49 letters, digits or underscores.');
    ELSIF NOT taken.own OR name = 'broken_rule' THEN
        PERFORM core.refuse(format('netdb has a rule "%s" of its own.', name), 'Choose another name.');
    ELSIF taken.own AND replace IS NOT TRUE THEN
        PERFORM core.refuse(format('There is a rule "%s" already.', name), 'Choose another name, or give --replace.');
    ELSIF (severity IN ('error', 'warning')) IS NOT TRUE THEN
        PERFORM core.refuse(format('There is no severity "%s".', severity), 'Give error or warning.');
    ELSIF coalesce(btrim(fix), '') = '' OR coalesce(query, '') = '' THEN
        PERFORM core.refuse('A rule needs a query and a fix.',
            'Give a SELECT of object and message, and say what to do about a finding.');
    END IF;
    INSERT INTO store.rule (name, severity, finds, fix, query)
    VALUES (name, severity, coalesce(nullif(finds, ''), 'A rule of the agency''s own.'), fix, query)
    ON CONFLICT ON CONSTRAINT rule_name_key DO UPDATE
        SET severity = excluded.severity, finds = excluded.finds, fix = excluded.fix, query = excluded.query;
    RETURN name;
END $$;
COMMENT ON FUNCTION net.add_rule IS
    'Adds a rule, as the view net.rule_NAME. The query selects object, message and perhaps geom from the checked-out '
    'network. It is not tried here.';

CREATE FUNCTION net.drop_rule(name text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM core.require('admin', 'drop a rule');
    PERFORM core.take_turn();
    IF NOT (core.find_rule(name)).own THEN
        PERFORM core.refuse(format('The rule "%s" comes with netdb, and cannot be dropped.', name),
            'Accept its findings with "netdb finding accept", or change its thresholds in the profile.');
    END IF;
    DELETE FROM store.rule r WHERE r.name = lower(drop_rule.name);
END $$;
COMMENT ON FUNCTION net.drop_rule IS 'Drops one of the agency''s rules.';
