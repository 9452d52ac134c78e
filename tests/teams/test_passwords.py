"""However a password or a key is given, it comes out nowhere. Every address here is of a server of the test's own."""

import gzip
import json
import logging
import re
import socket
import subprocess
import sys
import threading
import traceback
import urllib.error
import urllib.request
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

import psutil
import psycopg
import pytest
from psycopg import sql

import netdb
from netdb import NetdbError
from netdb.database.address import find_address
from tests.assignment.cases import with_zones
from tests.gtfs.feeds import MAIN_ST, Feed, zipped
from tests.runs.region import trips

PASSWORD = "Zq1x@Zq2x/Zq3x#Zq4x?Zq5x:Zq6x%Zq7x&Zq8x Zq9x"
ENCODED = quote(PASSWORD, safe="")
NETDB = Path(sys.executable).with_name("netdb")


def leaks(*texts):
    """Any part of the password gives it away, in any encoding of the signs between the parts."""
    return re.findall(r"(?i).{0,60}Zq\dx.{0,20}", "\n".join(map(str, texts)))


def contents(folder):
    for file in folder.rglob("*"):
        if file.is_file():
            yield file.name + file.read_bytes().decode("latin-1")
            if zipfile.is_zipfile(file):
                with zipfile.ZipFile(file) as archive:
                    yield from (archive.read(name).decode("latin-1") for name in archive.namelist())


@pytest.fixture
def place(new_db, databases, server, tmp_path, monkeypatch):
    """Host, port and name of a database in which the admin "keeper" has PASSWORD. No password file is in force."""
    db = new_db(fill=with_zones)
    databases.server.execute(sql.SQL("CREATE ROLE keeper LOGIN PASSWORD {}").format(PASSWORD))
    netdb.set_role(db, "keeper", "admin")
    monkeypatch.setenv("PGPASSFILE", str(tmp_path / "pgpass"))
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    yield f"127.0.0.1:{server.port}/{db.connection.info.dbname}"
    netdb.set_role(db, "keeper", None)
    databases.execute("DROP ROLE keeper")
    assert not leaks(server.log.read_text())


@pytest.fixture(params=["login", "query", "NETDB_DB", "PGPASSWORD", "file"])
def url(request, place, tmp_path, monkeypatch):
    """Each way of giving the password. None stands for no --db."""
    if request.param == "NETDB_DB":
        return monkeypatch.setenv("NETDB_DB", f"postgresql+psycopg://keeper:{ENCODED}@{place}")
    if request.param == "PGPASSWORD":
        monkeypatch.setenv("PGPASSWORD", PASSWORD)
    if request.param == "file":
        (tmp_path / "pgpass").touch(mode=0o600)
        (tmp_path / "pgpass").write_text("*:*:*:keeper:" + PASSWORD.replace(":", "\\:"))
    return {
        "login": f"postgresql://keeper:{ENCODED}@{place}",
        "query": f"postgresql://{place}?password={ENCODED}&user=keeper",
    }.get(request.param, f"postgresql://keeper@{place}")


def fetch(address):
    try:
        answer = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address)
    except urllib.error.HTTPError as error:
        answer = error
    with answer:
        body = answer.read()
        return answer.status, str(answer.headers), gzip.decompress(body) if body[:2] == b"\x1f\x8b" else body


@pytest.mark.team
def test_it_is_in_nothing_that_a_command_prints_writes_or_stores(url, cli, caplog):
    caplog.set_level(logging.DEBUG)
    option = ["--db", url] if url else []
    ran = [
        cli(command, *option, code=code)
        for command, code in {
            "project add p --year 2030 --format json": 0,
            "link set 20001 20002 amlane=3 --project p": 0,
            "log --format json": 0,
            "db url": 0,
            "db url --format json": 0,
            "export trnbuild Inputs --format json": 0,
            "project export p p.toml": 0,
            "report miles 2025 2030 --out miles.html": 0,
            "report miles 2025 2030 --out miles.xlsx": 0,
            "qgis map.qgz --project p": 0,
            "db backup saved.netdb --format json": 0,
            "db restore saved.netdb": 1,
            "db upgrade": 1,
            "demo": 1,
            "init --crs EPSG:4326": 1,
            "sql nonsense": 1,
            "link set": 2,
        }.items()
    ]
    with netdb.connect(url) as db:
        assert db.value("SELECT author FROM net.log ORDER BY edit DESC") == "keeper"
        shown = [db, vars(db), db.address, db.connection, db.rows("TABLE pg_stat_activity")]
    assert {"manifest.json", "saved.netdb", "map.qgz"} <= {file.name for file in Path().rglob("*")}
    assert not leaks(*ran, *shown, caplog.text, *contents(Path()))


@pytest.mark.team
def test_it_is_in_no_page_or_error_of_the_web_map(url, databases, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    with netdb.serve(url, port=0) as served:
        answers = [fetch(served.url.rstrip("/") + path) for path in ("/", "/api/runs", "/api/link?a=x", "/nowhere")]
        databases.execute("ALTER ROLE keeper NOLOGIN")
        databases.execute("SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE usename = 'keeper'")
        answers.append(fetch(served.url.rstrip("/") + "/api/runs"))
    assert [answers[turn][0] for turn in (0, 1, -1)] == [200, 200, 503]
    assert not leaks(*answers, served, caplog.text, *capfd.readouterr())


@pytest.mark.team
def test_it_is_in_the_arguments_of_neither_a_batch_nor_its_workers_nor_in_their_log(place):
    trips("AM.csv", "1,2,10,0")
    trips("PM.csv", "1,2,-1,0")
    Path("job.toml").write_text(
        'years = [2025]\nperiods = ["AM", "PM"]\ndemand = "{period}.csv"\nflows = "{period}.out.csv"'
    )
    command = [NETDB, "batch", "job.toml", "--workers=1", f"--db=postgresql://keeper:{ENCODED}@{place}"]
    with (
        netdb.connect(f"postgresql://keeper:{ENCODED}@{place}") as db,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as batch,
    ):
        with db.transaction():
            db.rows("LOCK store.run IN SHARE MODE")  # so that the batch waits to be looked at
            while not db.rows("SELECT FROM pg_locks WHERE NOT granted AND relation = 'store.run'::regclass"):
                with pytest.raises(subprocess.TimeoutExpired):
                    batch.wait(0.1)
            family = [process := psutil.Process(batch.pid), *process.children(recursive=True)]
            listed = [" ".join(member.cmdline()) for member in family]
            environments = [member.environ() for member in family]
        said = batch.communicate()[0]
        assert [run["period"] for run in netdb.list_runs(db)] == ["AM"]
    assert listed[0].strip() == f"netdb batch job.toml --workers=1 --db=postgresql://{place}"
    assert len(listed) > 1
    assert not leaks(*listed, *environments, said, *contents(Path()))


@pytest.mark.team
def test_a_failure_to_connect_does_not_show_it(place, cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        for address, cause in {
            f"keeper:{ENCODED}-wrong@{place}": "password authentication failed",
            f"keeper:Zq1x#Zq2x?Zq3x:Zq4x@{place}": "password authentication failed",
            f"keeper:{ENCODED}@{place}-gone": "does not exist",
            f"keeper:{ENCODED}@{place}?sslmode=require": "SSL",
            f"keeper:{ENCODED}@127.0.0.1:{unused.getsockname()[1]}/networks": "refused",
        }.items():
            with pytest.raises(NetdbError, match=cause) as refusal:
                netdb.connect(f"postgresql://{address}")
            copied = cli("db copy", f"postgresql://{address}", "--db", f"postgresql://keeper:{ENCODED}@{place}", code=1)
            assert not leaks(*traceback.format_exception(refusal.value, limit=0), repr(refusal.value), copied)


@pytest.mark.team
def test_it_is_printed_when_asked_for_and_a_new_logins_is_not_logged(place, cli):
    url = f"postgresql://keeper:{ENCODED}@{place}"
    assert cli("db url --db", url).out == f"postgresql://keeper@{place}\n"
    assert cli("db url --with-password --db", url).out == f"{url}\n"
    cli("sql", "SELECT net.add_project('p', 2030) /* CREATE ROLE new LOGIN PASSWORD 'Zq1x''Zq2x' */", "--db", url)
    (last, *_) = cli("log --format json --db", url).json
    assert "LOGIN PASSWORD" in last["command"]
    assert not leaks(last)


MISTYPED = [
    "postgresql://me:Zq1x@Zq2x@127.0.0.1/networks",
    "postgresql://me:Zq1x/Zq2x@127.0.0.1/networks",
    "postgresql://me:1234/Zq2x@127.0.0.1/networks",
    "postgresql://me:Zq1x@Zq2x/Zq3x#Zq4x@127.0.0.1/networks",
    "postgresql://me:Zq1x@Zq2x?Zq3x@127.0.0.1/networks",
    "postgresql://me:Zq1x%Zq2x@127.0.0.1/networks",
    "postgresql://me:Zq1x%FF@127.0.0.1/networks",
    "postgresql://me:Zq1x\udcff@127.0.0.1/networks",
    "postgresql://me:Zq1x/networks",
    f"postgresql://me:{PASSWORD}@127.0.0.1/networks",
    "postgresql://127.0.0.1?password=Zq1x@Zq2x",
    "postgresql://127.0.0.1:5432?user=me&password=Zq1x@Zq2x",
    "postgresql://127.0.0.1/networks?password=Zq1x&Zq2x",
    "postgresql://127.0.0.1/networks&password=Zq1x",
    "postgresql://127.0.0.1/networks?user=me?password=Zq1x",
    "postgresql://127.0.0.1/networks?pasword=Zq1x",
    "postgres:/me:Zq1x@127.0.0.1/networks",
    "postgis://me:Zq1x@127.0.0.1/networks",
    "me:Zq1x@127.0.0.1/networks",
    "host=127.0.0.1 password = Zq1x",
]


@pytest.fixture
def no_connection(monkeypatch):
    monkeypatch.setattr(psycopg, "connect", lambda *_, **__: pytest.fail("It tried to connect."))


@pytest.mark.parametrize("address", MISTYPED, ids=ascii)
def test_an_address_that_could_be_misread_is_refused_before_any_of_it_is_shown_or_sent(no_connection, address, cli):
    with pytest.raises(NetdbError, match=r"not a valid PostgreSQL URL|cannot name a database") as refusal:
        netdb.connect(address)
    assert refusal.value.__context__ is None
    assert not leaks(refusal.value, cli("project list --db", address, code=1))


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("postgresql://me%40agency:a%40b%2Fc@127.0.0.1:5432/networks", "networks at 127.0.0.1"),
        ("postgresql://127.0.0.1:5432/networks?user=me@agency&password=a@b/c", "networks at 127.0.0.1"),
        ("postgresql://me:a#b?c:d@[::1]:5432,127.0.0.1/networks", "networks at ::1,127.0.0.1"),
        ("postgresql://127.0.0.1/plan@2030", "plan@2030 at 127.0.0.1"),
        ("postgresql:///networks", "networks at the local server"),
    ],
)
def test_odd_signs_that_can_be_read_in_only_one_way_are_taken(address, name):
    assert find_address(address).name == name


@pytest.mark.parametrize("address", [address for address in MISTYPED if "://" in address], ids=ascii)
def test_a_url_in_the_wrong_place_is_not_quoted_back(no_connection, address, cli):
    for words in ([address], ["project", "list", address], ["check", f"--year={address}"]):
        assert not leaks(cli("", *words, code=2))


@pytest.fixture
def feeds(tmp_path, monkeypatch):
    """A server that has a feed under any path but one with "gone". `asked` has the paths and the headers."""
    content = zipped(Feed().route("A", MAIN_ST).write(tmp_path)).read_bytes()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            web.asked.append(f"{self.path} {self.headers}")
            self.send_response(503 if "gone" in self.path else 200, self.path)
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *arguments):
            pass

    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as web:
        web.asked, web.host = [], f"127.0.0.1:{web.server_port}"
        threading.Thread(target=web.serve_forever, args=[0.01]).start()
        yield web
        web.shutdown()


def test_a_feeds_login_and_keys_are_sent_and_neither_shown_nor_stored(db, feeds, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("KEY", "Zq1x")
    sources = [
        f"http://me:Zq1x@Zq2x@{feeds.host}/feed.zip?mail=me@agency&key=Zq3x",
        f"http://{feeds.host}/${{KEY}}/feed.zip",
        f"http://me:{ENCODED}@{feeds.host}/gone/${{KEY}}/feed.zip?key=Zq2x",
        f"http://127.0.0.1:Zq1x/Zq2x@{feeds.host}/feed.zip",  # a / in the password: the port is no number
    ]
    (tmp_path / "job.toml").write_text(
        'year = 2025\nretries = 1\ntimeout = 30\nheaders = { api_key = "${KEY}" }\n'
        + "".join(f'[[feeds]]\nname = "feed{n}"\nsource = "{source}"\n' for n, source in enumerate(sources))
    )
    job = cli("gtfs run", tmp_path / "job.toml", code=1)
    assert json.loads(job.out)["failed"] == 2
    assert "/Zq1x/feed.zip" in feeds.asked[1]
    assert all("Zq1x" in asked for asked in feeds.asked)
    typed = cli("gtfs import --name typed --year 2025", sources[0])
    mistaken = cli("import zones --year 2025", sources[0], code=1)
    assert not leaks(
        job, typed, mistaken, netdb.list_gtfs(db), db.rows("TABLE store.edit"), db.rows("TABLE store.row_change")
    )
