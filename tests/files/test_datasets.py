"""Downloads go to a loopback server that the test starts."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from wakeflow.errors import InputError
from wakeflow.files import checksum, dataset_credit, dataset_path, datasets, resolve_path

CONTENT = b"y,u\n0,1\n"
NAME = "nibe/wake.csv"


@pytest.fixture
def server(monkeypatch, tmp_path):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.requests.append(self.path)
            self.send_response(self.server.status)
            self.end_headers()
            self.wfile.write(self.server.content)

    origin = {"repository": "a/b", "commit": "c0ffee", "path": "my data/wake.csv"}
    origin["sha256"] = hashlib.sha256(CONTENT).hexdigest()
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests, running.status, running.content = [], 200, CONTENT
        monkeypatch.setattr(datasets, "_HOST", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setattr(datasets, "_registry", lambda: {NAME: origin})
        monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache" / name)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("WAKEFLOW_DATA", raising=False)
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def test_downloads_once_and_again_if_the_copy_changed(server, tmp_path):
    path = resolve_path(f"dataset:{NAME}", tmp_path)
    assert dataset_path(NAME).read_bytes() == CONTENT
    assert server.requests == ["/a/b/c0ffee/my%20data/wake.csv"]
    path.write_text("changed")
    assert dataset_path(NAME).read_bytes() == CONTENT
    assert "Taylor" in dataset_credit(path)
    assert dataset_credit(tmp_path / NAME) is None


@pytest.mark.parametrize(("status", "reason"), [(200, "wrong checksum"), (404, "status 404")])
def test_a_bad_download_is_not_kept(server, tmp_path, status, reason):
    server.status, server.content = status, b"something else"
    with pytest.raises(InputError, match=reason):
        dataset_path(NAME)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_without_a_network_the_message_says_how_to_supply_the_file(server, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, but not listening
        monkeypatch.setattr(datasets, "_HOST", f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(InputError, match=f"no network.*FOLDER/{NAME}.*WAKEFLOW_DATA=FOLDER"):
            dataset_path(NAME)


def test_the_data_folder_comes_first_and_may_hold_unlisted_files(server, saved, monkeypatch):
    listed, unlisted = saved("mine", NAME), saved("mine", "lab/other.csv")
    monkeypatch.setenv("WAKEFLOW_DATA", str(listed.parents[1]))
    assert (dataset_path(NAME), dataset_path("lab/other.csv")) == (listed, unlisted)
    assert not server.requests


@pytest.mark.parametrize(
    ("name", "message"),
    [("nibe/wakes.csv", f"did you mean dataset:{NAME}"), ("../a", "SET/FILE"), ("/a", "SET/FILE")],
)
def test_bad_names(server, name, message):
    with pytest.raises(InputError, match=message):
        dataset_path(name)


def test_the_registry_matches_the_public_files_and_credits_them(public_data):
    for name, origin in datasets._registry().items():
        assert checksum(public_data / name) == origin["sha256"]
        assert dataset_credit(f"dataset:{name}")
