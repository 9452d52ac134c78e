-- PL/pgSQL looks up the types of a function's variables once in a session, on the search path of that moment. A member
-- could put a temporary domain named "text" first, and its CHECK would later run as the owner. So each gets its schema.
DO $$
DECLARE
    declared constant text := '((?:DECLARE|;)(?:\s|--[^\n]*\n)+\w+\s+(?:constant\s+)?)(%s)\M(?!\.)';
    keywords constant text[] := ARRAY(SELECT word FROM pg_get_keywords() WHERE catcode = 'C');  -- never looked up
    routine record;
    section text COLLATE "C";
    qualified text COLLATE "C";
    definition text;
    bare record;
BEGIN
    FOR routine IN
        SELECT p.oid, p.prosrc FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang
        WHERE l.lanname = 'plpgsql' AND p.pronamespace = ANY ('{core,net,export}'::regnamespace[])
    LOOP
        definition := NULL;
        FOR section IN SELECT (regexp_matches(routine.prosrc, '\mDECLARE\M.*?\mBEGIN\M', 'g'))[1] LOOP
            qualified := section;
            FOR bare IN
                SELECT DISTINCT t.typname, t.typnamespace::regnamespace AS schema
                FROM regexp_matches(section, format(declared, '\w+'), 'gi') AS part
                JOIN pg_type t ON t.typname = lower(part[2])::name AND pg_type_is_visible(t.oid)
                WHERE t.typname <> ALL (keywords)
            LOOP
                qualified := regexp_replace(qualified, format(declared, bare.typname),
                    format('\1%s.\2', bare.schema), 'gi');
            END LOOP;
            IF qualified <> section THEN
                definition := replace(coalesce(definition, pg_get_functiondef(routine.oid)), section, qualified);
            END IF;
        END LOOP;
        IF definition IS NOT NULL THEN
            EXECUTE definition;
        END IF;
    END LOOP;
END $$;
