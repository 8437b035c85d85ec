import io
import warnings
from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from PIL import Image

from forecaster.views.render import style
from forecaster.views.render.document import Chart, Document
from forecaster.views.render.picture import picture

NAMES = (r"$\frac{1}{$ $x^2$", "<b>&amp;", "_hidden", "a\x00\x1bb", "版本")


def draw(figure):
    axes = figure.subplots()
    for name in NAMES:
        axes.plot([1, 1000], label=style.label(name))
    axes.set_yscale("log")
    style.legend(figure)


def made(kind):
    return picture(Document("$T$", "The answer.", alerts=["Proxy."]), Chart("c", draw), kind)


def test_names_stay_text_in_well_formed_svg():
    texts = {"".join(text.itertext()).strip() for text in ElementTree.fromstring(made("svg")).findall(".//{*}text")}
    assert texts >= {"$T$", "The answer.", "Proxy.", *NAMES[:3], r"a\x00\x1bb", "版本", "10", "1,000"}


@pytest.mark.parametrize("kind", ["png", "svg"])
def test_a_picture_neither_reads_nor_changes_the_users_settings(kind):
    usual = made(kind)
    with mpl.rc_context({"text.usetex": True, "axes.facecolor": "red"}), warnings.catch_warnings():
        warnings.simplefilter("error")
        settings, filters = mpl.rcParams.copy(), list(warnings.filters)
        assert made(kind) == usual
        assert (mpl.rcParams.copy(), warnings.filters) == (settings, filters)


def test_a_png_holds_the_lines():
    image = Image.open(io.BytesIO(made("png"))).convert("RGB")
    assert image.width == 1280
    assert tuple(bytes.fromhex(style.ACCENT[1:])) in {colour for _, colour in image.getcolors(1 << 24)}


def test_a_long_label_keeps_both_ends():
    assert style.label("product-with-a-very-long-name 3.10", 15) == "product…me 3.10"
