from datetime import timedelta
from email.utils import format_datetime

import pytest

from features.core.errors import SourceError
from features.sources.live import client
from features.sources.live.download import download
from tests.support.services import GitHub, Service, issues


@pytest.mark.parametrize(
    ("status", "headers", "least", "most"),
    [
        (429, lambda now: {"Retry-After": 7}, 7, 7),
        (403, lambda now: {"Retry-After": 30}, 30, 30),
        (503, lambda now: {"Retry-After": format_datetime(now + timedelta(seconds=20), usegmt=True)}, 20, 21),
        (403, lambda now: {"X-RateLimit-Remaining": 0, "X-RateLimit-Reset": int(now.timestamp()) + 90}, 90, 91),
        (429, lambda now: {"RateLimit-Remaining": 0, "RateLimit-Reset": int(now.timestamp()) + 40}, 40, 41),
        (429, lambda now: {"X-RateLimit-Remaining": 0, "X-RateLimit-Reset": f"{now:%Y-%m-%dT%H:%M:%SZ}"}, 0, 1),
        (429, lambda now: {}, 60, 80),
        (502, lambda now: {}, 1, 2),
    ],
)
def test_it_waits_as_long_as_the_server_asks_by_the_servers_clock(serve, waits, status, headers, least, most):
    service = serve(GitHub, issues(3))
    service.now -= timedelta(hours=5)
    service.faults = {0: (status, headers(service.now), {})}
    download(service.address)
    (waited,) = waits
    assert least <= waited <= most


def test_a_secondary_limit_without_headers_is_waited_out_for_longer_each_time(serve, waits):
    limited = (403, {}, {"message": "You have exceeded a secondary rate limit."})
    download(serve(GitHub, issues(3), faults={0: limited, 1: limited}).address)
    assert 60 <= waits[0] < 120 <= waits[1]


def test_it_pauses_when_the_last_allowed_request_is_spent(serve, waits):
    service = serve(GitHub, issues(3))
    spent = {"X-RateLimit-Remaining": 0, "X-RateLimit-Reset": int(service.now.timestamp()) + 50}
    service.faults = {0: (200, spent | {"Link": '</repos/acme/widget/issues?state=all>; rel="next"'}, [])}
    download(service.address)
    assert waits == [51]


def test_a_long_limit_ends_the_run_with_the_time_to_come_back(serve, waits):
    service = serve(GitHub, issues(3), faults={0: (429, {"Retry-After": 3600}, {})})
    with pytest.raises(SourceError, match=f"until {service.now + timedelta(hours=1):%Y-%m-%d %H:%M} UTC.*GITHUB_TOKEN"):
        download(service.address)
    assert waits == []


def test_a_dropped_connection_is_retried_and_a_lasting_fault_is_not_for_ever(serve):
    assert download(serve(GitHub, issues(3), faults={0: None}).address)[0].is_file()
    service = serve(GitHub, faults=dict.fromkeys(range(99), (503, {}, b"down")))
    with pytest.raises(SourceError, match="answered 503"):
        download(service.address)
    assert len(service.requests) == client.ATTEMPTS


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ((404, {}, {"message": "Not Found"}), "404: Not Found.*GITHUB_TOKEN"),
        ((403, {}, b"no"), "403: Forbidden"),
        ((200, {}, b"<html>Sign in</html>"), "sign-in page"),
        ((200, {}, {"unexpected": 1}), "list of reports"),
        ((200, {}, b"[" * 1500), "page of over"),
    ],
)
def test_other_bad_answers_are_explained_and_not_retried(serve, monkeypatch, fault, message):
    monkeypatch.setattr(client, "LARGEST_ANSWER", 1000)
    service = serve(GitHub, faults={0: fault})
    with pytest.raises(SourceError, match=message):
        download(service.address)
    assert len(service.requests) == 1


def test_a_renamed_project_is_followed_on_its_own_host(serve):
    service = serve(GitHub, issues(3), faults={0: (301, {"Location": "/repos/acme/widget/issues?state=all"}, {})})
    assert download(f"{service.url}/repos/acme/old-name")[0].read_text("utf-8").count("created_at") == 3


@pytest.mark.parametrize(("status", "name", "value"), [(302, "Location", "{}/x"), (200, "Link", '<{}/x>; rel="next"')])
def test_another_host_is_never_contacted(serve, status, name, value):
    other = serve(Service)
    service = serve(GitHub, faults={0: (status, {name: value.format(other.url)}, [])})
    with pytest.raises(SourceError, match="another host"):
        download(service.address)
    assert other.requests == []
