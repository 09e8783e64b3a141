"""What a real server on the loopback address admits, and that it leaves nothing running."""

import http.client
import os
import re
import signal
import socket
import subprocess
import time
from urllib.parse import quote, urlsplit

import pytest
from browsing import served, server_on

from onstream.workbench.guard import UPLOAD_BYTES

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def ask(link, path, headers=None, method="GET"):
    connection = http.client.HTTPConnection("127.0.0.1", urlsplit(link).port, timeout=120)
    try:
        connection.request(method, path, headers=headers or {})
        reply = connection.getresponse()
        return reply.status, reply.headers, reply.read().decode() if reply.status != 101 else ""
    finally:
        connection.close()


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    (folder / "private.yaml").write_text("name: Confidential\n")
    return folder


@pytest.fixture(scope="module")
def link(outside):
    with served(outside / "study") as link:
        yield link


@pytest.fixture(scope="module")
def cookie(link):
    status, headers, _ = ask(link, f"/?{urlsplit(link).query}")
    assert (status, headers["location"]) == (303, "/")
    assert "HttpOnly; SameSite=Strict" in headers["set-cookie"]
    return {"Cookie": headers["set-cookie"].partition(";")[0]}


@pytest.mark.parametrize(("path", "extra", "welcome"), [("/", {}, 200), (SOCKET, UPGRADE, 101)], ids=["page", "socket"])
def test_only_the_browser_with_the_token_is_admitted(link, cookie, path, extra, welcome):
    port = urlsplit(link).port
    assert ask(link, path, extra | cookie | {"Origin": f"http://127.0.0.1:{port}"})[0] == welcome
    refused = [
        {},
        {"Cookie": cookie["Cookie"] + "x"},
        cookie | {"Host": f"other.example:{port}"},
        cookie | {"Origin": "http://other.example"},
        cookie | {"Origin": "http://127.0.0.1:1"},
        cookie | {"Origin": "null"},
        cookie | {"Sec-Fetch-Site": "same-site"},
    ]
    assert [ask(link, path, extra | headers)[0] for headers in refused] == [403] * len(refused)


def test_a_wrong_token_or_the_right_one_at_a_wrong_host_gets_no_cookie(link):
    for path, headers in (("/?token=%C3%A9", {}), (f"/?{urlsplit(link).query}", {"Host": "other"})):
        status, reply_headers, _ = ask(link, path, headers)
        assert (status, reply_headers["set-cookie"]) == (403, None)


@pytest.mark.parametrize("size", [{"Content-Length": str(2 * UPLOAD_BYTES)}, {"Transfer-Encoding": "chunked"}])
def test_an_upload_that_is_too_large_or_of_unknown_size_is_refused_unread(link, cookie, size):
    status, _, text = ask(link, "/_nicegui/client/any/upload/1", cookie | size, "POST")
    assert (status, text) == (413, "A file may be at most 100 MB.")


@pytest.mark.parametrize("route", ["/plant?file=", "/log?file=", "/analysis?run=clean&file="])
def test_an_address_opens_nothing_outside_the_folder(link, cookie, outside, route):
    for name in ("../private.yaml", "..\\private.yaml", str(outside / "private.yaml"), "NUL.yaml"):
        status, _, text = ask(link, route + quote(name), cookie)
        assert status == 200
        assert "cannot name a file here" in text
        assert "Confidential" not in text


def test_a_browser_that_leaves_in_the_middle_of_a_request_causes_no_traceback(tmp_path):
    with served(tmp_path) as link:
        port, cookie = urlsplit(link).port, ask(link, f"/?{urlsplit(link).query}")[1]["set-cookie"].partition(";")[0]
        files = re.findall(r'"(/_nicegui/[^"]+\.(?:js|css))"', ask(link, "/", {"Cookie": cookie})[2])
        assert files
        for path in ("/", "/favicon.ico", *files):
            with socket.create_connection(("127.0.0.1", port)) as hasty:
                hasty.sendall(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nCookie: {cookie}\r\n\r\n".encode())
        assert ask(link, "/", {"Cookie": cookie})[0] == 200


def living_in_group(group):
    listing = subprocess.run(["ps", "-A", "-o", "pgid=,stat="], capture_output=True, text=True, check=True).stdout
    return sum(pgid == str(group) and state[0] != "Z" for pgid, state in map(str.split, listing.splitlines()))


@pytest.mark.skipif(os.name != "posix", reason="it needs process groups")
def test_ctrl_c_leaves_no_worker_and_frees_the_port(tmp_path):
    with server_on(tmp_path) as (server, link):
        assert living_in_group(server.pid) >= 3
        os.killpg(server.pid, signal.SIGINT)  # as a terminal sends it: to the workers too
        server.wait(timeout=60)
    deadline = time.monotonic() + 60
    while living_in_group(server.pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not living_in_group(server.pid)
    socket.create_server(("127.0.0.1", urlsplit(link).port)).close()
