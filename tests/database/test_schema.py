from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine

import netdb
from schema.tables import metadata

TABLES = """
    SELECT format('%s.%s %s null=%s default=%s %s %s', c.relname, a.attname, format_type(a.atttypid, a.atttypmod),
        a.attnotnull, pg_get_expr(d.adbin, d.adrelid), a.attidentity, a.attcollation)
        || col_description(c.oid, a.attnum) || obj_description(c.oid)
    FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
    LEFT JOIN pg_attrdef d ON (d.adrelid, d.adnum) = (c.oid, a.attnum)
    WHERE c.relnamespace = 'store'::regnamespace AND c.relkind = 'r'
    UNION SELECT conname || ' ' || pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = 'store'::regnamespace AND contype <> 'n'
    UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'store'
"""


def definitions(db):
    return {line for (line,) in db.connection.execute(TABLES) if "alembic_version" not in line}


def engine(db):
    return create_engine("postgresql+psycopg://", creator=lambda: netdb.connect(db.address.url, check=False).connection)


def test_the_migrated_tables_are_the_declared_ones(new_db):
    migrated, declared = new_db(), new_db()
    declared.rows("DROP SCHEMA store CASCADE; CREATE SCHEMA store")
    with engine(declared).begin() as connection:
        metadata.create_all(connection)
    assert definitions(migrated) == definitions(declared)
    assert len(definitions(migrated)) > 200


def test_alembic_would_write_no_new_migration(db):
    options = {
        "include_schemas": True,
        "version_table_schema": "store",
        "include_name": lambda name, kind, parents: kind != "schema" or name == "store",
    }
    with engine(db).connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection, opts=options), metadata) == []


def test_a_bulk_import_leaves_the_keys_and_indexes_as_they_were(db, tmp_path):
    indexes = "SELECT indexdef FROM pg_indexes WHERE schemaname = 'cache' ORDER BY 1"
    before = definitions(db), db.rows(indexes)
    (tmp_path / "link.csv").write_text("A,B\n" + "".join(f"{n},{n + 1}\n" for n in range(1, 6000)))
    (tmp_path / "node.csv").write_text("N,X,Y\n" + "".join(f"{n},{1000 * n},0\n" for n in range(1, 6001)))
    netdb.import_tables(db, tmp_path / "link.csv", tmp_path / "node.csv", 2025)
    assert (definitions(db), db.rows(indexes)) == before


def test_every_table_column_view_and_function_has_a_comment(db):
    ours = "ANY ('{store,cache,core,net,export}'::regnamespace[])"
    bare = db.rows(
        f"""SELECT oid::regclass::text AS name FROM pg_class
        WHERE relnamespace = {ours} AND relkind IN ('r', 'v') AND obj_description(oid, 'pg_class') IS NULL
        UNION ALL SELECT c.relname || '.' || a.attname
        FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0
        WHERE c.relnamespace = {ours} AND c.relkind = 'r' AND col_description(c.oid, a.attnum) IS NULL
        UNION ALL SELECT proname FROM pg_proc WHERE pronamespace = {ours} AND obj_description(oid, 'pg_proc') IS NULL"""
    )
    assert bare == []


def test_data_is_on_the_kept_side_and_views_on_the_remade_side(db):
    misplaced = db.rows(
        """SELECT oid::regclass::text FROM pg_class
        WHERE relkind = 'r' AND relnamespace = ANY ('{core,net,export}'::regnamespace[])
            OR relkind = 'v' AND relnamespace = 'store'::regnamespace
        UNION ALL SELECT proname FROM pg_proc WHERE pronamespace = 'store'::regnamespace"""
    )
    assert misplaced == []
