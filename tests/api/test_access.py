import pytest

from flipbench.errors import InputError
from flipbench_backend.api.app import create_app
from flipbench_backend.api.gate import MOST_JSON_BYTES
from flipbench_backend.settings import Settings
from tests.api.client import PATH, open_api, refusal

WRITER, READER = {"Authorization": "Bearer secret"}, {"Authorization": "Bearer look"}


@pytest.fixture(scope="module")
def guarded_api(on_sqlite):
    fields = dict(on_sqlite.settings) | {"host": "0.0.0.0", "token": "secret", "read_token": "look"}
    with open_api(Settings(**fields)) as api:
        yield api


@pytest.fixture
def guarded(guarded_api):
    guarded_api.http.cookies.clear()
    return guarded_api.http


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1", "[::1]:9000", "LOCALHOST"])
def test_loopback_needs_no_login(sqlite_api, host):
    assert sqlite_api.http.get("/runs", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


@pytest.mark.parametrize("host", ["evil.example", "127.0.0.1.evil.example", "localhost.evil.example:8000", "", "["])
def test_a_foreign_host_is_refused(sqlite_api, host):
    for path in ("/runs", "/health", "http://127.0.0.1/"):
        assert "Host" in refusal(sqlite_api.http.get(path, headers={"Host": host}), 403)


@pytest.mark.parametrize("origin", ["http://evil.example", "http://127.0.0.1:8001", "null"])
def test_another_sites_form_cannot_upload(sqlite_api, origin):
    response = sqlite_api.http.post("/instances", files={"file": ("g.txt", PATH)}, headers={"Origin": origin})

    assert "Origin" in refusal(response, 403)
    assert sqlite_api.get("/instances")["total"] == 0


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "lab.example", ""])
def test_any_other_address_needs_a_token(tmp_path, host):
    with pytest.raises(InputError, match="FLIPBENCH_TOKEN"):
        create_app(Settings(data_dir=tmp_path, host=host))


def test_every_route_but_the_open_ones_needs_the_token(guarded):
    served = {
        path
        for path, methods in guarded.get("/openapi.json").json()["paths"].items()
        for method in methods
        if guarded.request(method, f"http://127.0.0.1{path}").status_code != 401
    }

    assert served == {"/api/v1/health", "/api/v1/session"}


@pytest.mark.parametrize(
    "header, status",
    [
        ("Bearer secret", 200),
        ("bearer look", 200),
        ("Bearer secre", 401),
        ("secret", 401),
        ("Bearer ", 401),
        (b"Bearer \xff", 401),
    ],
)
def test_the_token_opens_the_api_under_any_host(guarded, header, status):
    assert guarded.get("/runs", headers={"Authorization": header, "Host": "lab.example"}).status_code == status


def test_the_read_only_token_changes_nothing(guarded):
    for method, path in [("POST", "/demo"), ("DELETE", "/runs/1"), ("PATCH", "/instances/1")]:
        assert "reading only" in refusal(guarded.request(method, path, headers=READER), 403)
    assert guarded.delete("/runs/0", headers=WRITER).status_code == 404


@pytest.mark.parametrize("token, level", [("secret", "write"), ("look", "read")])
def test_a_browser_signs_in_once_and_out_again(guarded, token, level):
    assert guarded.get("/session").json() == {"access": "none", "token_required": True}

    cookie = guarded.post("/session", json={"token": token}).headers["set-cookie"]

    assert "HttpOnly" in cookie and "SameSite=strict" in cookie and token not in cookie
    assert guarded.get("/session").json()["access"] == level
    assert guarded.get("/runs").status_code == 200
    guarded.delete("/session")
    assert guarded.get("/runs").status_code == 401


def test_a_wrong_token_gets_no_cookie(guarded):
    response = guarded.post("/session", json={"token": "guess"})

    assert response.status_code == 401 and "set-cookie" not in response.headers


def test_a_cookie_serves_no_other_site_but_works_behind_a_tls_proxy(guarded):
    guarded.post("/session", json={"token": "secret"})
    proxied = {"Origin": "https://lab.example", "Sec-Fetch-Site": "same-origin"}

    assert (
        guarded.delete("/runs/0", headers={"Origin": "http://127.0.0.1:9", "Sec-Fetch-Site": "same-site"}).status_code
        == 403
    )
    assert "Secure" in guarded.post("/session", json={"token": "secret"}, headers=proxied).headers["set-cookie"]


@pytest.mark.parametrize("path", ["/", "/docs", "/api/v1/runs", "/api/v1/nothing"])
def test_every_response_forbids_foreign_and_inline_scripts(guarded, path):
    policy = guarded.get(f"http://127.0.0.1{path}").headers["content-security-policy"]

    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))


@pytest.mark.parametrize("declared", [True, False])
def test_a_huge_body_is_refused_whether_or_not_it_declares_its_length(sqlite_api, declared):
    body = b" " * (MOST_JSON_BYTES + 1)

    response = sqlite_api.http.post(
        "/runs", content=body if declared else iter([body]), headers={"Content-Type": "application/json"}
    )

    assert "bytes" in refusal(response, 413)
