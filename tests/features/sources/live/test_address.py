import pytest
from hypothesis import given
from hypothesis import strategies as st

from features.core.errors import InputError
from features.sources.live.address import Address, is_address, parse_address

PROJECT = (("jql", 'project = "WID"'),)
LIST = (("list", "dev"), ("domain", "w.example.org"))


@pytest.mark.parametrize(
    ("text", "service", "base", "query"),
    [
        ("https://github.com/Acme/widget.js.git", "github", "https://api.github.com/repos/acme/widget.js", ()),
        ("https://github.com/acme/widget/issues?q=is:open", "github", "https://api.github.com/repos/acme/widget", ()),
        ("https://api.github.com/repos/acme/widget/issues", "github", "https://api.github.com/repos/acme/widget", ()),
        ("github+https://code.test/acme/widget", "github", "https://code.test/api/v3/repos/acme/widget", ()),
        ("https://gitlab.com/a/b/c", "gitlab", "https://gitlab.com/api/v4/projects/a%2Fb%2Fc", ()),
        ("https://code.test/a/b/-/issues/4", "gitlab", "https://code.test/api/v4/projects/a%2Fb", ()),
        ("https://code.test/git/api/v4/projects/81/issues", "gitlab", "https://code.test/git/api/v4/projects/81", ()),
        ("https://bugs.test/jira/projects/WID/issues", "jira", "https://bugs.test/jira/rest/api/2", PROJECT),
        (
            "https://a.atlassian.net/jira/software/c/projects/WID/x",
            "jira",
            "https://a.atlassian.net/rest/api/3",
            PROJECT,
        ),
        (
            "https://bugs.test/issues/?jql=project%20in%20(A,B)%20order%20by%20key",
            "jira",
            "https://bugs.test/rest/api/2",
            (("jql", "project in (A,B)"),),
        ),
        ("https://b.test/x/buglist.cgi?product=W&ctype=csv", "bugzilla", "https://b.test/x/rest", (("product", "W"),)),
        ("https://b.test/rest/bug?product=W&limit=0", "bugzilla", "https://b.test/rest", (("product", "W"),)),
        ("https://lists.test/list?dev@w.example.org:lte=1M", "ponymail", "https://lists.test/api", LIST),
        ("https://lists.test/api/stats.lua?list=dev&domain=w.example.org", "ponymail", "https://lists.test/api", LIST),
    ],
)
def test_addresses_as_copied_from_a_browser(text, service, base, query):
    assert parse_address(text) == Address(service, base, query)


def test_paths_are_not_addresses():
    assert not any(map(is_address, ["reports.csv", r"C:\data\jira.csv", "http.csv", "git@code.test:a/b.git"]))


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("https://code.test/acme/widget", r"gitlab\+https://code.test/acme/widget"),
        ("https://github.com/acme", "OWNER/REPO"),
        ("https://b.test/show_bug.cgi?id=4", "product=NAME"),
        ("https://b.test:port/browse/WID", "valid host"),
    ],
)
def test_an_unclear_address_gets_a_remedy(text, remedy):
    with pytest.raises(InputError, match=remedy):
        parse_address(text)


@pytest.mark.parametrize("text", ["https://me:hush@b.test/browse/W", "https://b.test/rest/bug?product=W&api_key=hush"])
def test_a_secret_in_an_address_is_refused_without_being_repeated(text):
    with pytest.raises(InputError, match="environment") as error:
        parse_address(text)
    assert "hush" not in str(error.value)


@given(st.sampled_from(["", "github+", "gitlab+", "jira+", "bugzilla+", "ponymail+"]), st.text("ab/.:?=&@[]%-Wé \n"))
def test_any_text_gives_an_address_or_our_own_error(prefix, rest):
    try:
        assert parse_address(f"{prefix}https://{rest}").base.startswith("https://")
    except InputError as error:
        assert str(error)
