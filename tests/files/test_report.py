"""The report, in a real Chromium."""

import io

import numpy as np
import pytest
from browser import PROGRAM, chromium
from elastic import STEEL, braced_post, taut_cable
from generator import tower
from helpers import arch
from matplotlib.image import imread
from problems import reach
from shells import kagome

from compas_cem import COLORS, optimize, save, static_equilibrium
from compas_cem.engineering import analyze, envelope, size_members, stability
from compas_cem.loads import NodeLoad

pytestmark = pytest.mark.skipif(not PROGRAM, reason="Chromium is not installed")
HOSTILE = '</script><img src=x onerror="document.title=1"><!-- & $x'
# Counts what is drawn, so that smoothness is tested without a clock.
COUNTER = """window.draws = 0;
for (const name of ["drawElements", "drawArrays", "drawElementsInstanced", "drawArraysInstanced"]) {
  const draw = WebGL2RenderingContext.prototype[name];
  WebGL2RenderingContext.prototype[name] = function (...values) { window.draws++; draw.apply(this, values); };
}"""


@pytest.fixture(scope="module")
def context():
    with chromium() as context:
        context.add_init_script(COUNTER)
        yield context


@pytest.fixture
def opened(context, tmp_path):
    page, troubles, path = context.new_page(), [], tmp_path / "report.html"
    page.on("pageerror", lambda error: troubles.append(error))  # Older Playwrights take no built-in method.
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or troubles.append(request.url))

    def open_report(item, **options):
        save(item, path, **options)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert not troubles


def settle(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def pixels(page, color):
    """Where the view has about that colour, as x and y on the canvas."""
    settle(page)
    image = imread(io.BytesIO(page.locator("canvas").screenshot()))[:-40, :, :3]
    return np.argwhere(np.abs(255 * image - COLORS[color]).max(axis=2) < 45)[:, ::-1]


def test_hovering_orbiting_and_the_three_views(opened):
    page = opened(optimize(reach(), eps=1e-14))
    assert "are met" in page.inner_text("#verdict") and page.locator("#constraints tbody tr").count() == 1
    assert page.locator("#members tbody tr").count() == 3 and page.locator("img[alt*=objective]").is_visible()
    form = pixels(page, "compression")
    crown = form[form[:, 1] == form[:, 1].min() + 2].mean(axis=0)
    page.hover("canvas", position={"x": crown[0], "y": crown[1]})
    assert page.inner_text("#tip").split() == ["Member", "0-2", "Compression:", "-2", "Length:", "2"]
    page.mouse.down()
    page.mouse.move(200, 500, steps=3)
    page.mouse.up()
    seen = [form, pixels(page, "compression")]
    for name in ("Topology", "Force diagram"):
        page.get_by_role("button", name=name).click()
        seen.append(pixels(page, "compression"))
    assert min(map(len, seen)) > 200 and len({found.tobytes() for found in seen}) == 4


def test_what_is_not_met_says_so_and_users_text_stays_text(opened):
    result = optimize(reach(), iters=0)
    result.name = HOSTILE
    result.form.edge_attribute((0, 2), "name", HOSTILE)
    result.form.attributes["units"] = [HOSTILE, HOSTILE]
    page = opened(result)
    assert page.get_attribute("#verdict", "class") == "bad" and "NOT met" in page.inner_text("#constraints")
    assert page.title() == page.inner_text("h1") == HOSTILE and HOSTILE in page.inner_text("#members")
    assert page.locator("img").count() == 1 and len(pixels(page, "compression")) > 200


def test_a_form_without_its_topology(opened):
    page = opened(static_equilibrium(arch()))
    page.get_by_role("button", name="Topology").click()
    assert "without its topology" in page.inner_text("#excuse") and not page.get_by_label("Faces").count()


def test_faces_are_shaded_around_the_bars_and_can_be_hidden(opened):
    def shaded():
        settle(page)
        red, _, blue = 255 * imread(io.BytesIO(page.locator("canvas").screenshot()))[:-40, :, :3].T
        return (red > blue + 8).sum()

    topology = kagome()
    page = opened(static_equilibrium(topology), topology=topology)
    bars = len(pixels(page, "compression"))
    assert shaded() > 20_000 and "Faces" in page.inner_text("#legend")
    page.get_by_label("Faces").uncheck()
    assert shaded() == 0 and bars > 0.6 * len(pixels(page, "compression"))
    page.get_by_role("button", name="Topology").click()
    assert shaded() == 0
    page.get_by_label("Faces").check()
    assert shaded() > 20_000


def test_ten_thousand_edges_take_one_draw_call_and_none_at_rest(opened):
    form = static_equilibrium(tower(100, 52).topology)
    page = opened(form)
    assert form.number_of_edges() > 10_000 and len(pixels(page, "compression")) > 500
    page.hover("canvas")
    before = page.evaluate("draws")
    settle(page)
    assert page.evaluate("draws") == before
    page.mouse.wheel(0, -100)
    page.wait_for_function(f"() => draws > {before}")
    settle(page)
    assert page.evaluate("draws") - before == 1


def test_the_checks_have_their_verdicts_views_and_tables(opened):
    post, snow = braced_post(100), {HOSTILE: [NodeLoad(1, [0, 0, -1e4])]}
    page = opened(stability(post, [1e3, 1, 1], "kN", STEEL))
    assert "NOT stable" in page.locator("#verdict.bad").inner_text() and "0.5" in page.locator("#modes").inner_text()
    first = pixels(page, "edge_trail")
    page.get_by_role("button", name="Mode 2").click()
    assert len(first) > 20 and not np.array_equal(first, pixels(page, "edge_trail"))

    page = opened(analyze(taut_cable(), [NodeLoad(1, [50, 0, 0])], 100, "kN", STEEL))
    assert "1 slack cable" in page.locator("#verdict.good").inner_text()
    assert "slack" in page.locator("#members").inner_text() and "displacement x" in page.locator("#nodes").inner_text()

    page = opened(envelope(post, snow, [1e6, 100, 100], "kN", STEEL))
    assert HOSTILE in page.locator("#verdict.bad").inner_text()
    assert page.locator("#combinations td.bad").inner_text() == "NOT carried" and len(pixels(page, "compression"))

    page = opened(size_members(post, "S355", "m", "kN"))
    assert page.locator("#verdict.bad").count() and "not stable as sized" in page.locator(".warning").inner_text()
