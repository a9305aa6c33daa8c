"""What IPython makes of our objects."""

import base64
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from helpers import arch
from IPython.core.formatters import DisplayFormatter
from matplotlib import pyplot
from matplotlib.image import imread

from compas_cem import Problem, demos, optimize, static_equilibrium
from compas_cem.diagrams import ForceDiagram, FormDiagram, TopologyDiagram
from compas_cem.engineering import size_members, statics
from compas_cem.exploration import explore
from compas_cem.plotters import plot


@pytest.fixture
def shown(capsys):
    """Gives an object's text and its picture. IPython prints an exception, and does not raise it."""

    def formats(item):
        figures = pyplot.get_fignums()
        data, _ = DisplayFormatter().format(item)
        assert capsys.readouterr() == ("", "") and data.keys() <= {"text/plain", "image/png"}
        assert pyplot.get_fignums() == figures  # A notebook would show such a figure too.
        png = data.get("image/png")
        return data["text/plain"], png and imread(io.BytesIO(base64.b64decode(png) if isinstance(png, str) else png))

    return formats


def study():
    with ThreadPoolExecutor(1) as executor:
        return explore(demos.bridge(4), 2, executor=executor)


ITEMS = {
    "topology": arch,
    "form": lambda: static_equilibrium(arch()),
    "forces": lambda: ForceDiagram.from_form(static_equilibrium(arch())),
    "problem": demos.strut,
    "statics": lambda: statics(static_equilibrium(arch())),
    "study": study,
}


@pytest.mark.parametrize("name", ITEMS)
def test_an_item_shows_its_picture_and_its_text(shown, name):
    item = ITEMS[name]()
    text, image = shown(item)
    assert text == str(item) and (image[..., 2] - image[..., 0] > 0.4).sum() > 100


def test_a_figure_shows_itself_without_pyplot(shown):
    assert (shown(plot(arch()))[1] == shown(arch())[1]).all()


def test_a_result_that_is_not_met_says_so_in_both(shown):
    for iters, is_met in ((100, True), (0, False)):
        text, image = shown(optimize(demos.strut(), iters=iters))
        has_red_title = (image[:40, :, 0] - image[:40, :, 1] > 0.4).any()
        assert ("not met" in text) == has_red_title != is_met


def test_what_has_nothing_to_see_shows_its_text(shown):
    sizing = size_members(static_equilibrium(arch()), "S355", "m", "kN")
    for item in (TopologyDiagram(), FormDiagram(), Problem(TopologyDiagram()), replace(study(), variants=[]), sizing):
        assert shown(item) == (str(item), None)


def test_a_terminal_gets_the_text_without_loading_matplotlib():
    script = """
import sys
from IPython.core.formatters import DisplayFormatter
import compas_cem.drawing, compas_cem.ghpython.components
from compas_cem import demos
formatter = DisplayFormatter()
formatter.active_types = ["text/plain"]
print(list(formatter.format(demos.strut())[0]), {"matplotlib", "numba"} & set(sys.modules))
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert output.strip() == "['text/plain'] set()"
