"""Keys, CORS, and what the log keeps."""

import pytest

from tests.installed import REQUEST
from tests.servers import serving, wait_until
from tests.uploads import FORM, Upload
from thiele.app.serving.limits import GIB

KEYS = ("first-secret", "second-secret")
ORIGIN = "https://quotes.example.com"
WITH_KEY = {"Authorization": f"Bearer {KEYS[0]}"}


@pytest.fixture(scope="module")
def locked():
    with serving(THIELE_API_KEYS=",".join(KEYS), THIELE_CORS_ORIGINS=ORIGIN) as server:
        yield server


@pytest.mark.parametrize("authorization", [f"Bearer {KEYS[0]}", f"bearer  {KEYS[1]}"])
def test_each_key_opens(locked, authorization):
    assert locked.client.get("/v1/tables", headers={"Authorization": authorization}).status_code == 200


@pytest.mark.parametrize(
    "authorization",
    [b"", b"Bearer", b"Bearer first", b"first-secret", b"Basic first-secret", b"Bearer \xff"],
)
def test_anything_else_is_a_401(locked, authorization):
    answer = locked.client.post("/v1/premium", json=REQUEST, headers={"Authorization": authorization})
    assert (answer.status_code, answer.json()["status"]) == (401, 401)
    assert answer.headers["WWW-Authenticate"] == "Bearer"


def test_a_key_is_needed_just_where_the_document_says(locked):
    for path, operations in locked.client.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            is_refused = locked.client.request(method, path).status_code == 401
            assert is_refused == ("security" in operation) == path.startswith("/v1/")


def test_the_key_is_checked_before_the_body_is_sent(locked):
    with Upload(locked.port, "/v1/portfolio/valuation/file", GIB, FORM) as upload:
        assert upload.answer()[0] == 401


def test_only_a_named_origin_may_call_from_a_browser(locked, server):
    def allowed(target, origin):
        preflight = {
            "Access-Control-Request-Method": "POST",
            "Access-Control-Request-Headers": "authorization",
        }
        answer = target.client.options("/v1/premium", headers={"Origin": origin} | preflight)
        return answer.is_success and answer.headers.get("Access-Control-Allow-Origin") == origin

    assert allowed(locked, ORIGIN)
    assert not allowed(locked, "https://elsewhere.example.com")
    assert not allowed(server, ORIGIN)


def test_a_browser_can_read_a_refusal(locked):
    answer = locked.client.get("/v1/tables", headers={"Origin": ORIGIN})
    assert (answer.status_code, answer.headers["Access-Control-Allow-Origin"]) == (401, ORIGIN)


@pytest.mark.parametrize(("sent", "is_kept"), [("quote-17", True), ('a "b"', False), ("x" * 129, False)])
def test_a_request_id_is_echoed_and_logged(locked, sent, is_kept):
    answer = locked.client.get("/v1/tables/sult", headers=WITH_KEY | {"X-Request-ID": sent})
    request_id = answer.headers["X-Request-ID"]
    assert (request_id == sent) == is_kept
    [line] = wait_until(lambda: [line for line in locked.log() if line.get("request_id") == request_id])
    assert (line["method"], line["route"], line["status"]) == ("GET", "/v1/tables/{id}", 200)


def test_the_log_holds_no_keys_and_no_policy_data(locked):
    policy = REQUEST["policy"] | {"sum_insured": 987654321}
    locked.client.post("/v1/premium", json=REQUEST | {"policy": policy}, headers=WITH_KEY)
    locked.client.post("/v1/premium", json={"policy": {"name": "Mustermann"}}, headers=WITH_KEY)
    locked.client.post("/v1/tables/parse", content=b"Mustermann", headers=WITH_KEY | {"Content-Type": FORM})
    locked.client.get(f"/v1/Mustermann?key={KEYS[0]}", headers={"Authorization": "Bearer wrong-secret"})
    last = locked.client.get("/health").headers["X-Request-ID"]
    wait_until(lambda: any(line.get("request_id") == last for line in locked.log()))
    text = locked.log_file.read_text()
    assert [word for word in ("secret", "987654321", "Mustermann") if word in text] == []
