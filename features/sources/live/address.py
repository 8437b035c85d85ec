"""Tells from an address, as copied from a browser, which service it names and which project there."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlsplit

from features.core.errors import InputError

Query = tuple[tuple[str, str], ...]

_ADDRESS = re.compile(r"(?:(github|gitlab|jira|bugzilla|ponymail)\+)?(https?://.*)", re.IGNORECASE | re.DOTALL)
_SECRET = re.compile(r"token|api_?key|password|secret", re.IGNORECASE)
_BUGZILLA_LAYOUT = {"columnlist", "ctype", "human", "include_fields", "limit", "list_id", "offset", "order"}

EXAMPLES = {
    "github": "https://github.com/OWNER/REPO",
    "gitlab": "https://gitlab.com/GROUP/PROJECT",
    "jira": "https://HOST/browse/KEY",
    "bugzilla": "https://HOST/buglist.cgi?product=NAME",
    "ponymail": "https://HOST/list.html?LIST@DOMAIN",
}


@dataclass(frozen=True)
class Address:
    """A service, the URL that its API lies under, and what selects the project there."""

    service: str
    base: str
    query: Query = ()


def is_address(text: object) -> bool:
    """Whether this names something on the web, and not a file."""
    return isinstance(text, str) and _ADDRESS.fullmatch(text.strip()) is not None


def parse_address(text: str) -> Address:
    """The source that `text` names. A prefix such as `gitlab+` tells the service where the address does not."""
    match = _ADDRESS.fullmatch(text.strip())
    if match is None:
        raise InputError("A live source's address starts with https://.")
    url = _split(match[2])
    service = (match[1] or _service_of(url)).lower()
    shown = f"{url.scheme}://{url.netloc}{url.path}"
    if not service:
        raise InputError(
            f"Cannot tell which service {shown} is. Use an address such as {', '.join(EXAMPLES.values())}, or put the "
            f"service in front, as in gitlab+{shown}. An export on the web must be downloaded first."
        )
    address = _PARSERS[service](f"{url.scheme}://{url.netloc.lower()}", url)
    if address is None:
        raise InputError(f"{shown} names no project. Use an address such as {EXAMPLES[service]}.")
    return address


def _split(text: str) -> SplitResult:
    """The parts of a URL. No message here repeats the URL, which may hold a secret."""
    try:
        url = urlsplit(text)
        if not url.hostname or url.port == 0 or not text.isprintable():
            raise ValueError
        url.hostname.encode("idna")
    except ValueError:
        raise InputError("A live source's address has no valid host and port. Copy it from the browser.") from None
    if "@" in url.netloc or any(_SECRET.search(key) for key, _ in parse_qsl(url.query)):
        raise InputError(
            f"The address for {url.hostname} holds a user name, password or token. Take it out, and set GITHUB_TOKEN, "
            "GITLAB_TOKEN, JIRA_TOKEN or BUGZILLA_TOKEN in the environment."
        )
    return url


def _service_of(url: SplitResult) -> str:
    host, path = url.hostname or "", url.path
    if host in ("github.com", "www.github.com", "api.github.com"):
        return "github"
    if host == "gitlab.com" or "/-/" in path or "/api/v4/projects/" in path:
        return "gitlab"
    if re.search(r"/(list(\.html)?|api/stats\.(json|lua))$", path):
        return "ponymail"
    if re.search(r"/(\w+\.cgi|rest/bug)/?$", path):
        return "bugzilla"
    if re.match(r"(/api/v3)?/repos/[^/]+/[^/]+", path):
        return "github"
    if "jql=" in url.query or re.search(r"/(browse|projects)/[A-Z]", path):
        return "jira"
    return next((service for service in EXAMPLES if service in host), "jira" if _is_jira_cloud(host) else "")


def _is_jira_cloud(host: str) -> bool:
    return host.endswith((".atlassian.net", ".jira.com"))


def _github(origin: str, url: SplitResult) -> Address | None:
    match = re.match(r"((?:/api/v3)?/repos(?=/[^/]+/[^/]))?/([\w.-]+/[\w.-]+?)(?:\.git)?(?:/|$)", url.path)
    if match is None:
        return None
    if url.hostname in ("github.com", "www.github.com"):
        return Address("github", f"https://api.github.com/repos/{match[2].lower()}")
    return Address("github", f"{origin}{match[1] or '/api/v3/repos'}/{match[2].lower()}")


def _gitlab(origin: str, url: SplitResult) -> Address | None:
    if match := re.match(r".*/api/v4/projects/[^/]+", url.path):
        return Address("gitlab", origin + match[0])
    project = re.sub(r"(/-/.*|/issues/?|\.git|/)$", "", unquote(url.path)).strip("/")
    if "/" not in project or project.startswith("groups/"):
        return None
    return Address("gitlab", f"{origin}/api/v4/projects/{quote(project, safe='')}")


def _jira(origin: str, url: SplitResult) -> Address | None:
    jql = re.sub(r"(?i)\border\s+by\s[^\"']*$", "", dict(parse_qsl(url.query)).get("jql", "")).strip()
    if not jql and (key := re.search(r"/(?:browse|projects)/(\w+)", url.path)):
        jql = f'project = "{key[1].upper()}"'
    if not jql:
        return None
    cloud = _is_jira_cloud(url.hostname or "") or re.search(r"/rest/api/3/|^/jira/(software|core)/", url.path)
    context = re.split(r"/(?:browse|projects|issues|rest|secure)(?:/|$)", url.path)[0].rstrip("/")
    return Address("jira", f"{origin}/rest/api/3" if cloud else f"{origin}{context}/rest/api/2", (("jql", jql),))


def _bugzilla(origin: str, url: SplitResult) -> Address | None:
    query = tuple(sorted(pair for pair in parse_qsl(url.query) if pair[0] not in _BUGZILLA_LAYOUT))
    if "product" not in dict(query):
        return None
    return Address("bugzilla", origin + re.sub(r"(/\w+\.cgi|/rest/bug)?/?$", "", url.path, count=1) + "/rest", query)


def _ponymail(origin: str, url: SplitResult) -> Address | None:
    fields = dict(parse_qsl(url.query))
    named = f"{fields['list']}@{fields.get('domain', '')}" if "list" in fields else unquote(url.query)
    match = re.match(r"([\w.+-]+)@([\w.-]+)", named.lower())
    if match is None:
        return None
    root = re.sub(r"(/list(\.html)?|/api/stats\.\w+)?/?$", "", url.path, count=1)
    return Address("ponymail", f"{origin}{root}/api", (("list", match[1]), ("domain", match[2])))


_PARSERS: dict[str, Callable[[str, SplitResult], Address | None]] = {
    "github": _github,
    "gitlab": _gitlab,
    "jira": _jira,
    "bugzilla": _bugzilla,
    "ponymail": _ponymail,
}
