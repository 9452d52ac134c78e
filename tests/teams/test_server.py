"""make test-team runs where it says that it does."""

import pytest

import netdb

pytestmark = pytest.mark.team


def test_it_is_postgresql_15_with_its_default_settings_over_tcp_and_the_owner_is_no_superuser(db):
    (found,) = db.rows(
        """SELECT current_setting('server_version_num')::integer / 10000 AS postgresql,
            substring(postgis_lib_version() FROM '^\\d+\\.\\d+') AS postgis, host(inet_client_addr()) AS client,
            rolsuper OR rolcreatedb OR rolcreaterole OR rolbypassrls AS mighty, datdba = r.oid AS owner,
            'a' < 'B' AS sorts_as_a_dictionary
        FROM pg_roles r, pg_database WHERE rolname = session_user AND datname = current_database()"""
    )
    assert list(found.values()) == [15, "3.3", "127.0.0.1", False, True, True]
    assert db.connection.pgconn.used_password
    defaults = db.rows(
        """SELECT name FROM pg_settings WHERE reset_val = boot_val
        AND name IN ('max_locks_per_transaction', 'max_connections', 'jit', 'work_mem', 'random_page_cost')"""
    )
    assert len(defaults) == 5


def test_it_takes_no_login_without_its_password_and_no_embedded_server_stands_in(db, monkeypatch, tmp_path):
    monkeypatch.setenv("PGPASSFILE", str(tmp_path / "none"))
    with pytest.raises(netdb.NetdbError, match="no password supplied"):
        netdb.connect()
    with pytest.raises(netdb.NetdbError, match="NETDB_POSTGRES names nothing"):
        netdb.init("default")
