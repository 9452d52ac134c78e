"""No Docker engine is needed: the compose file is read, and its scripts run on a server with TCP and passwords."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

import netdb
from netdb.database.address import open_embedded_server
from netdb.server import cluster
from netdb.server.home import find_home
from tests import town
from tests.homes import own_home
from tests.team_server import free_port

DOCKER = Path(__file__).resolve().parents[2] / "docker"
AWKWARD = "it's:a\\pass word$HOME`id`"


def until(done):
    deadline = time.monotonic() + 120
    while not done():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def own_processes(tmp_path):
    """The command lines and environments of this test's processes, as ps shows them."""
    if not shutil.which("ps"):
        return ""
    listed = subprocess.run(["ps", "xeww"], capture_output=True, text=True, check=True).stdout
    own = [line for line in listed.splitlines() if f"NETDB_HOME={tmp_path}" in line]
    assert own
    return "".join(own)


@pytest.fixture
def container(monkeypatch, tmp_path):
    """The environment of a container, beside a server that first-start.sh has set up."""
    programs, port, secrets = cluster.program("postgres").parent, free_port(), tmp_path / "secrets"
    subprocess.run([DOCKER / "make-secrets.sh", secrets], check=True)
    (secrets / "planning").write_text(AWKWARD + "\n")
    with own_home(monkeypatch, programs):
        with open_embedded_server() as superuser:
            for setting in ("listen_addresses = '127.0.0.1'", f"port = {port}", "fsync = off"):
                superuser.execute(f"ALTER SYSTEM SET {setting}")
            user = superuser.info.user
        (find_home().data / "pg_hba.conf").write_text("local all all trust\nhost all all 127.0.0.1/32 scram-sha-256\n")
        cluster.stop()
        cluster.start()
        environment = os.environ | {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), str(programs), os.environ["PATH"]]),
            "NETDB_HOME": str(tmp_path),
            "NETDB_SECRETS": str(secrets),
            "NETDB_SERVER": f"127.0.0.1:{port}",
            "TMPDIR": str(tmp_path),
        }
        local = {"PGHOST": str(find_home().sockets), "PGPORT": str(port), "PGUSER": user}
        subprocess.run([DOCKER / "first-start.sh"], env=environment | local, check=True)
        yield environment


def test_no_service_runs_as_root_has_a_password_or_listens_beyond_loopback():
    compose = yaml.safe_load((DOCKER / "compose.yaml").read_text())
    assert "\nUSER 10001\n" in (DOCKER / "Dockerfile").read_text()
    for name, service in compose["services"].items():
        assert service.get("user") == "postgres" or "build" in service
        assert all(":-127.0.0.1}:" in port for port in service.get("ports", []))
        assert all(key.endswith("_FILE") for key in service["environment"] if "PASSWORD" in key)
        assert "healthcheck" in service or name == "upgrade"
        assert set(service["secrets"]) <= set(compose["secrets"])


@pytest.mark.slow
def test_the_services_scripts_set_up_upgrade_serve_and_fetch(container, tmp_path):
    container |= {"NETDB_SERVE_HOST": "127.0.0.1", "NETDB_SERVE_PORT": str(free_port())}
    container["NETDB_GTFS_JOB"] = str(tmp_path / "feeds.toml")
    said = tmp_path / "said.log"

    def start(login, *words):
        with said.open("a") as log:
            options = {"stdout": log, "stderr": log, "cwd": tmp_path, "start_new_session": True}
            return subprocess.Popen([DOCKER / "entry.sh", *words], env=container | {"NETDB_LOGIN": login}, **options)

    def works(login, *words):
        return start(login, *words).wait() == 0

    @contextmanager
    def running(login, service):
        with start(login, service) as process:
            try:
                yield process
            finally:
                os.killpg(process.pid, signal.SIGTERM)

    assert works("planning", "set-up"), said.read_text()
    with pytest.raises(netdb.NetdbError, match="password authentication failed") as refusal:
        netdb.connect(f"postgresql://planning:wrong-word@{container['NETDB_SERVER']}/networks")
    assert "wrong-word" not in str(refusal.value)
    password = "".join(f"%{byte:02X}" for byte in AWKWARD.encode())
    with netdb.connect(f"postgresql://planning:{password}@{container['NETDB_SERVER']}/networks") as db:
        town.load(db)
        db.rows("UPDATE cache.build SET sql_hash = 'older'")
    assert works("planning", "set-up"), said.read_text()
    assert len(list(tmp_path.glob("backups/*.netdb"))) == 1

    (tmp_path / "feeds.toml").write_text('[[feeds]]\nname = "gone"\nsource = "gone.zip"\nyear = 2025\n')
    assert works("gtfs_job", "gtfs-job-health")
    assert not works("map", "web-map-health")
    with running("map", "web-map"), running("gtfs_job", "gtfs-job"):
        until(lambda: (tmp_path / "summary.json").exists() and works("map", "web-map-health"))
        about = own_processes(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["failed"] == 1
    assert not works("gtfs_job", "gtfs-job-health")

    shown = about + said.read_text() + find_home().log.read_text()
    assert [file.name for file in tmp_path.glob("secrets/*") if file.read_text().strip() in shown] == []
