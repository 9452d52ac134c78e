import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import netdb
from netdb.gtfs import download
from netdb.readers import gtfs_archive
from tests.gtfs.feeds import MAIN_ST, SOUTH_ST, Feed, lines, zipped


@pytest.fixture
def web(tmp_path, monkeypatch):
    """A server on loopback. It gives the answers in its `script`, and after those the feed."""
    content, done = zipped(Feed().route("A", MAIN_ST).write(tmp_path)).read_bytes(), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.keys.append(self.headers["api_key"])
            answer = server.script.pop(0) if server.script else 200
            if answer == "silent":
                done.wait(5)
                return
            self.send_response(200 if answer == "cut" else answer)
            self.send_header("Location", "/moved.zip")
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content[:50] if answer == "cut" else content)

        def log_message(self, *arguments):
            pass

    monkeypatch.setattr(download, "FIRST_PAUSE", 0.01)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.script, server.keys, server.url = [], [], f"http://127.0.0.1:{server.server_port}/feed.zip"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        done.set()
        server.shutdown()


def test_a_download_is_tried_again_and_its_key_is_kept_out_of_the_log(db, web, cli):
    web.script = [503, "silent", "cut"]
    ran = cli("gtfs import --name bus --year 2025 --timeout 0.5", f"{web.url}?key=SECRET")
    assert (len(web.keys), netdb.list_gtfs(db)[0]["source"]) == (4, web.url)
    assert "SECRET" not in f"{ran.out}{ran.err}{db.rows('SELECT * FROM net.log')}"


def test_a_download_that_fails_says_why(db, web, cli, monkeypatch):
    def refusal(*script):
        web.script = list(script)
        return cli("gtfs import --name bus --year 2025 --timeout 0.2 --retries 1", web.url, code=1).err

    assert "404 Not Found" in refusal(404)
    assert len(web.keys) == 1
    assert "in 2 tries: no answer in 0.2 seconds" in refusal("silent", "silent")
    monkeypatch.setattr(gtfs_archive, "MOST_ZIP_BYTES", 100)
    assert "over 100 bytes" in refusal()
    assert netdb.list_gtfs(db) == []


def test_one_bad_feed_does_not_stop_the_rest(streets, web, tmp_path, cli, monkeypatch):
    monkeypatch.setenv("FEED_KEY", "SECRET")
    web.script = [302]
    south = Feed("Fairfax CUE").route("S", SOUTH_ST).write(tmp_path)
    (tmp_path / "job.toml").write_text(
        f"""year = 2026
        project = "transit-2026"
        review_folder = "review"
        [[feeds]]
        name = "web"
        source = "{web.url}"
        headers = {{ api_key = "${{FEED_KEY}}" }}
        [[feeds]]
        name = "sunday"
        source = "{south.name}"
        date = 2025-10-12
        [[feeds]]
        name = "bad-mode"
        source = "{south.name}"
        mode = 0
        [[feeds]]
        name = "look"
        source = "{south.name}"
        apply = "preview"
        [[feeds]]
        name = "cue"
        source = "{south.name}"
        """
    )
    summary = cli("gtfs run", tmp_path / "job.toml", code=1).json
    assert [feed["status"] for feed in summary["feeds"]] == ["ok", "failed", "failed", "ok", "ok"]
    assert (summary["failed"], summary["feeds"][3]["added"]) == (2, 1)
    assert "no service on 2025-10-12" in summary["feeds"][1]["error"]
    assert web.keys == ["SECRET", None]  # the key does not follow a redirect
    assert [row["feed"] for row in netdb.list_gtfs(streets)] == ["cue", "look", "web"]
    assert set(lines(streets, 2026)) == {"WMA_0", "SGS_0"}
    assert sorted(path.name for path in (tmp_path / "review").iterdir()) == ["cue.gpkg", "look.gpkg", "web.gpkg"]

    log = netdb.log(streets)
    again = cli("gtfs run", tmp_path / "job.toml", code=1).json["feeds"][0]
    assert (again["new"], again["unchanged"], netdb.log(streets)) == (False, 1, log)


def test_a_faulty_job_file_is_refused_before_any_feed(db, tmp_path, cli):
    (tmp_path / "job.toml").write_text('year = 2025\n[[feeds]]\nname = "a"\nsauce = "a.zip"\n')
    assert "feeds.1.sauce: not a key" in cli("gtfs run", tmp_path / "job.toml", code=1).err
