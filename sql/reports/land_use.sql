-- Regional totals of land use: Table 3-3 of COG's 2022 network report.

CREATE FUNCTION net.land_use_totals(year integer, scenario text DEFAULT 'plan')
RETURNS TABLE (variable text, total numeric, zones bigint) LANGUAGE sql STABLE AS $$
    WITH rules AS MATERIALIZED (
        SELECT core.profile_of(scenario) #> '{build,land_use}' AS columns
    ), wanted AS MATERIALIZED (
        SELECT v.name, min(v.place) AS place
        FROM rules, jsonb_array_elements_text(jsonb_build_array(columns -> 'population', columns -> 'employment')
            || (columns -> 'interpolated')) WITH ORDINALITY AS v (name, place)
        GROUP BY v.name
    )
    SELECT w.name, sum(core.number(u.vals -> w.name)), count(*)
    FROM core.land_use(year, scenario) u JOIN wanted w ON core.number(u.vals -> w.name) IS NOT NULL
    GROUP BY w.name, w.place ORDER BY w.place
$$;
COMMENT ON FUNCTION net.land_use_totals IS
    'Population, employment and the profile''s interpolated columns, each summed over the zones that have it.';
