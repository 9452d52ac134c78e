-- What a report calls things.

CREATE FUNCTION core.report_rules(scenario text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce(core.profile_of(scenario) -> 'reports', (SELECT s.profile -> 'reports' FROM store.setting s))
$$;
COMMENT ON FUNCTION core.report_rules IS
    'The profile''s rules for reports. A release that is older than they are goes by today''s.';

CREATE FUNCTION core.code_names(scenario text) RETURNS TABLE (kind text, code integer, name text)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (kind, code) kind, code, name FROM (
        SELECT 'jur', j.jur, j.name, 1 FROM store.jurisdiction j
        UNION ALL SELECT 'jur', key::integer, value, 2
        FROM jsonb_each_text(core.report_rules(scenario) -> 'jurisdictions')
        UNION ALL SELECT 'screen', s.screen, s.name, 1 FROM store.screenline s
        UNION ALL SELECT 'ftype', (f -> 'ftype')::integer, f ->> 'name', 1
        FROM jsonb_array_elements(core.profile_of(scenario) #> '{assignment,facilities}') f
        UNION ALL SELECT 'mode', key::integer, value, 1
        FROM jsonb_each_text(core.profile_of(scenario) #> '{lines,mode_names}')
    ) AS named (kind, code, name, choice)
    WHERE name <> '' ORDER BY kind, code, choice, name
$$;
COMMENT ON FUNCTION core.code_names IS
    'The names of jurisdictions, screenlines, facility types and modes. An imported name outranks the profile''s.';

CREATE FUNCTION core.compass(line geometry) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT ('{NB,EB,SB,WB}'::text[])[
        1 + round(ST_Azimuth(ST_StartPoint(line), ST_EndPoint(line)) * 2 / pi())::integer % 4]
$$;
COMMENT ON FUNCTION core.compass IS 'The nearest of the four directions of travel, from a link''s start to its end.';
