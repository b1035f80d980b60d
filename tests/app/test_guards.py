"""Each guard, against a server that the tests start. Every file here is the tests' own."""

import http.client
import re
from urllib.parse import urlencode

import psutil
import pytest

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dmF4YWxsb2MtdGVzdGluZw==",
}


def ask(server, path, headers=(), method="GET", token=True):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    own = {"Authorization": f"token {server.token}"} if token else {}
    connection.request(method, path, headers=own | dict(headers))
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def download(server, name):
    return ask(server, f"/file?{urlencode({'name': name})}")


def test_it_prints_one_address_and_listens_only_there(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", server.address)
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [s.laddr for s in sockets if s.status == "LISTEN"] == [("127.0.0.1", server.port)]


@pytest.mark.parametrize("path", ["/", "/style.css", "/favicon.ico", SOCKET])
def test_every_address_wants_the_token(server, path):
    kind = UPGRADE if path == SOCKET else {}
    assert ask(server, path, kind).status == (101 if kind else 200)
    assert ask(server, path, kind, token=False).status == 403
    for wrong in ({"Authorization": "token é"}, {"Cookie": f"vaxalloc-{server.port}=old"}):
        assert ask(server, path, kind | wrong, token=False).status == 403


def test_the_token_in_the_address_sets_a_cookie_that_scripts_cannot_read(server):
    cookie = ask(server, f"/?token={server.token}", token=False).headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert ask(server, "/", {"Cookie": cookie.partition(";")[0]}, token=False).status == 200


@pytest.mark.parametrize("path", ["/", SOCKET])
@pytest.mark.parametrize(
    "header",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "script"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(server, path, header):
    assert ask(server, path, (UPGRADE if path == SOCKET else {}) | header).status == 403


def test_its_own_origin_and_localhost_are_let_in(server):
    assert ask(server, SOCKET, UPGRADE | {"Origin": server.origin}).status == 101
    assert ask(server, "/", {"Host": f"localhost:{server.port}"}).status == 200


def test_no_download_leaves_the_folder(server, study):
    outside = server.folder.with_name("outside.csv")
    outside.write_text("private")
    (study.parent / "link.csv").symlink_to(outside)
    (study.parent / ".hidden").write_text("private")
    home = study.parent.name
    assert "North" in download(server, f"{home}/regions.csv").text
    assert ask(server, f"/file?name={home}/regions.csv", token=False).status == 403
    for name in ("../outside.csv", outside, f"{home}/link.csv", f"{home}/.hidden", home, "a\0"):
        assert download(server, name).status == 404


def test_a_page_among_the_files_cannot_act_as_the_app(server, study):
    (study.parent / "page.html").write_text("<p>Hello</p>")
    policy = download(server, f"{study.parent.name}/page.html").headers["Content-Security-Policy"]
    assert policy.startswith("sandbox") and "allow-same-origin" not in policy
    assert "frame-ancestors 'none'" in ask(server, "/").headers["Content-Security-Policy"]


def test_an_upload_past_the_limit_is_refused_before_it_is_read(server):
    address = "/_nicegui/client/any/upload/1"
    response = ask(server, address, {"Content-Length": "21000000"}, "POST")
    assert (response.status, response.text) == (413, "A file may have at most 20 MB.")
    assert ask(server, address, {"Transfer-Encoding": "chunked"}, "POST").status == 411


def test_a_port_in_use_or_a_file_for_a_folder_is_bad_input(server, study, cli):
    run = cli("serve", server.folder, "--port", server.port, "--no-browser")
    assert run.status == 2 and f"--port {server.port}" in run.err
    assert cli("serve", study, "--no-browser").status == 2
