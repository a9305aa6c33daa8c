"""Remakes the manual's pictures, from its own Python blocks and from the scripts in examples/.

They go into docs/images, or into the folder that is given as an argument.
"""

from __future__ import annotations

import io
import os
import re
import runpy
import sys
import warnings
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cem_steps import STEPS
from matplotlib.figure import Figure

from compas_cem import CEMWarning, demos, load, optimize, save, static_equilibrium
from compas_cem.data.disk import write_bytes
from compas_cem.diagrams import ForceDiagram
from compas_cem.exploration import explore
from compas_cem.plotters import plot

ROOT = Path(__file__).resolve().parents[2]
DESIGNS = ("gridshell", "sail", "tent", "cable_dome", "tied_arch", "tensegrity", "bridge", "staircase")

Pictures = Iterator[tuple[str, bytes]]  # each one's name, and its PNG file


def png(figure: Figure) -> bytes:
    """The content of a PNG file, at a resolution that suits a page."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=110, metadata={"Software": None})
    return file.getvalue()


def run_script(name: str) -> dict[str, Any]:
    """The variables of a script in examples/."""
    with redirect_stdout(None):
        return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


def run_blocks(page: str) -> Iterator[dict[str, Any]]:
    """The variables after each Python block of a page."""
    variables: dict[str, Any] = {}
    for block in re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / page).read_text("utf-8"), re.M | re.S):
        with redirect_stdout(None):
            exec(block, variables)
        yield dict(variables)


def gallery() -> Pictures:
    """Each design, all of them together, and those that other pages show."""
    scripts = {name: run_script(name) for name in DESIGNS}
    solved = {name: script.get("result") or script["form"] for name, script in scripts.items()}
    for name, design in solved.items():
        yield name, png(plot(design, titles=[""]))
    titles = [name.replace("_", " ").capitalize() for name in DESIGNS]
    yield "designs", png(plot(*solved.values(), titles=titles, hide=["loads", "reactions", "axes", "scale"]))

    gridshell, arch = scripts["gridshell"], solved["tied_arch"].form
    yield "gridshell_steps", png(plot(gridshell["topology"], gridshell["result"], view="3d"))
    yield "gridshell_envelope", png(plot(gridshell["forces"]))
    yield "force_diagram", png(plot(arch, ForceDiagram.from_form(arch)))


def pages() -> Pictures:
    """What the pages' own code makes."""
    drawn, found, constrained, hooked = run_blocks("tutorial.md")
    yield "tutorial", png(plot(drawn["topology"], found["form"], constrained["result"]))
    yield "tutorial_hook", png(plot(hooked["topology"], hooked["hooked"]))

    *_, truss = run_blocks("bars.md")
    yield "truss", png(plot(truss["form"], truss["result"]))

    *_, analysis = run_blocks("analysis.md")
    yield "modes", png(plot(analysis["found"]))

    bars, trails = (load(ROOT / "examples/sketch.dxf", bars=as_bars) for as_bars in (True, False))
    yield "sketch", png(plot(bars, static_equilibrium(bars), trails, titles=["As drawn", None, "Proposed trails"]))

    save(explore(demos.bridge(), count=8), "variants.png")
    yield "variants", Path("variants.png").read_bytes()

    for step in STEPS:
        yield f"cem_{step.__name__}", png(step())


def report() -> Pictures:
    """A screenshot of the top of a report."""
    sys.path.append(str(ROOT / "tests"))
    from browser import PROGRAM, chromium

    if PROGRAM is None:
        sys.exit("The report's picture is not remade. Install Chromium or Chrome, and put it on the path.")
    save(optimize(demos.bridge()), "bridge.html")
    with chromium() as browser:
        page = browser.new_page()
        page.goto(Path("bridge.html").resolve().as_uri(), wait_until="networkidle")
        yield "report", page.screenshot()


if __name__ == "__main__":
    warnings.simplefilter("ignore", CEMWarning)  # Some pictures are of what they warn of, and their titles say so.
    folder = Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "docs/images"
    with TemporaryDirectory() as scratch:
        os.chdir(scratch)  # The examples write files.
        try:
            for maker in (gallery, pages, report):
                for name, content in maker():
                    write_bytes(folder / f"{name}.png", content)
                    print(f"Wrote {name}.png")
        finally:
            os.chdir(ROOT)
