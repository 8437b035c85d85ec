"""What the address of a report on GitHub or GitLab tells."""

import re

_REPORT = re.compile(r"://[^/]+/(?:api/v3/)?(?:repos/)?(.+?)(?:/-)?/(issues|work_items|pulls?|merge_requests)/\d+/?$")
_PULL_REQUEST = re.compile(r"/(?:pulls?|merge_requests)/\d+/?$")


def project_of(address: str) -> str:
    """The path of the project in a report's address, such as "owner/name". Other text names a project itself."""
    if "://" not in address:
        return address
    return match[1].lower() if (match := _REPORT.search(address[:500])) else ""


def is_pull_request(address: str) -> bool:
    """Whether the address is that of a pull or merge request."""
    return ("/pull" in address or "/merge_" in address) and bool(_PULL_REQUEST.search(address))
