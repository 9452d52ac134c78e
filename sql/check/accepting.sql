-- Accepting a finding, and taking that back. Both are edits.

CREATE TRIGGER record_row AFTER INSERT OR UPDATE OR DELETE ON store.acceptance
FOR EACH ROW EXECUTE FUNCTION core.record_row();

CREATE VIEW net.acceptance AS
SELECT rule, object, reason, author, at, message FROM store.acceptance ORDER BY rule, id;
COMMENT ON VIEW net.acceptance IS 'The accepted findings: who accepted each, when and why.';

CREATE FUNCTION net.accept_finding(rule text, object text, message text, reason text DEFAULT NULL) RETURNS void
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    PERFORM core.take_turn();
    reason := btrim(coalesce(reason, current_setting('netdb.message', true), ''), E' \t\r\n');
    IF rule = 'broken_rule' THEN
        PERFORM core.refuse('A broken rule cannot be accepted.', 'Correct it, or drop it with "netdb rule drop".');
    ELSIF reason = '' THEN
        PERFORM core.refuse('A finding is accepted only with a reason.', 'Say why it may stay, with --reason.');
    ELSIF object IS NULL OR message IS NULL THEN
        PERFORM core.refuse('A finding has an object and a message.', 'Give them as net.findings does.');
    END IF;
    rule := (core.find_rule(rule)).name;
    UPDATE store.acceptance k SET reason = reason, author = session_user, at = now()
    WHERE (k.rule, k.object, k.message) = (rule, object, message);
    IF NOT FOUND THEN
        INSERT INTO store.acceptance (name, rule, object, message, reason, author, at)
        VALUES (format('of %s at %s', rule, object), rule, object, message, reason, session_user, now());
    END IF;
END $$;
COMMENT ON FUNCTION net.accept_finding IS
    'Lets a row of net.findings stay, in every year and scenario that has it in the same words.';

CREATE FUNCTION net.reopen_findings(rule text, object text DEFAULT NULL) RETURNS integer LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    reopened integer;
BEGIN
    PERFORM core.take_turn();
    DELETE FROM store.acceptance k WHERE k.rule = lower(rule) AND (object IS NULL OR k.object = object);
    GET DIAGNOSTICS reopened = ROW_COUNT;
    IF reopened = 0 THEN
        PERFORM core.refuse(format('No finding of rule "%s" is accepted%s.', rule, ' at "' || object || '"'),
            'Run "netdb finding list" to see those that are.');
    END IF;
    RETURN reopened;
END $$;
COMMENT ON FUNCTION net.reopen_findings IS
    'Takes back the acceptances of a rule, at one object or at all, and returns how many.';
