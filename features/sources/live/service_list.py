"""The services that can be read, and telling from an address which one it names.

A new one is a module in `services`, as `paging.Service` describes it, and one line in `SERVICES`.
"""

import re
from dataclasses import replace
from urllib.parse import SplitResult, parse_qsl, urlsplit

from features.core.errors import InputError
from features.sources.live.address import ADDRESS, Address
from features.sources.live.services import bugzilla_api, github_api, gitlab_api, jira_api, ponymail_api
from features.sources.live.services.paging import Service

#: The first that recognises an address takes it.
SERVICES: dict[str, Service] = {
    "github": github_api,
    "gitlab": gitlab_api,
    "bugzilla": bugzilla_api,
    "jira": jira_api,
    "ponymail": ponymail_api,
}

_SECRET = re.compile(r"token|api_?key|password|secret", re.IGNORECASE)


def parse_address(text: str) -> Address:
    """The source that `text` names. A prefix such as `gitlab+` tells the service where the address does not."""
    match = ADDRESS.fullmatch(text.strip())
    if match is None:
        raise InputError("A live source's address starts with https://.")
    url = _split(match[2])
    name = (match[1] or _service_of(url)).lower()
    shown = f"{url.scheme}://{url.netloc}{url.path}"
    if name not in SERVICES:
        examples = ", ".join(service.EXAMPLE for service in SERVICES.values())
        raise InputError(
            f"Cannot tell which service {shown} is. Use an address such as {examples}, or put the service in front, "
            f"as in gitlab+{shown}. From any other tracker, download an export first."
        )
    address = SERVICES[name].locate(url)
    if address is None:
        raise InputError(f"{shown} names no project. Use an address such as {SERVICES[name].EXAMPLE}.")
    return replace(address, warnings=tuple(f"The address at {shown} {warning}" for warning in address.warnings))


def _split(text: str) -> SplitResult:
    """The parts of a URL. No message here repeats the URL, which may hold a secret."""
    try:
        url = urlsplit(text)
        if not url.hostname or url.port == 0 or not text.isprintable():
            raise ValueError
        url.hostname.encode("idna")
    except ValueError:
        raise InputError("A live source's address has no valid host and port. Copy it from the browser.") from None
    if "@" in url.netloc or any(_SECRET.search(key) for key, _ in parse_qsl(url.query.replace(";", "&"))):
        raise InputError(
            f"The address for {url.hostname} holds a user name, password or token. Take it out, and set GITHUB_TOKEN, "
            "GITLAB_TOKEN, JIRA_TOKEN or BUGZILLA_TOKEN in the environment."
        )
    return url


def _service_of(url: SplitResult) -> str:
    by_form = (name for name, service in SERVICES.items() if service.recognises(url))
    by_host = (name for name in SERVICES if name in (url.hostname or ""))
    return next(by_form, "") or next(by_host, "")
