"""The reference is current, and the docstrings that it is made from are whole."""

import inspect

import pytest

from experiments.manual.api_page import entries, public_names, sections
from experiments.manual.reference import pages

FUNCTIONS = {name: found for name, found in public_names() if not inspect.isclass(found)}


def test_the_pages_are_current():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert not stale, "Run `python -m experiments.manual.reference`."


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_each_parameter_and_what_it_returns(name):
    parts, signature = sections(FUNCTIONS[name]), inspect.signature(FUNCTIONS[name])
    documented = {each.strip("* ") for names, _, _ in entries(parts.get("Parameters", "")) for each in names.split(",")}
    assert documented == signature.parameters.keys() - {"self"}
    assert "Returns" in parts or signature.return_annotation is None
