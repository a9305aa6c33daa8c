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
from shells import kagome, vault

from compas_cem import COLORS, optimize, save, static_equilibrium
from compas_cem.drawing import LAYERS
from compas_cem.engineering import analyze, envelope, size_members, stability
from compas_cem.files.report.views import views_of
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
    image = imread(io.BytesIO(page.locator("canvas").screenshot()))[:, :, :3]
    return np.argwhere(np.abs(255 * image - {**COLORS, **LAYERS}[color]).max(axis=2) < 45)[:, ::-1]


def boxes(page, selector):
    """(k, 4) left, top, right and bottom in the window, of each such element that is displayed."""
    settle(page)
    sides = "(all) => all.map((each) => each.getBoundingClientRect()).map((b) => [b.left, b.top, b.right, b.bottom])"
    return np.array([box for box in page.eval_on_selector_all(selector, sides) if any(box)])


def arch_in_metres():
    """Its crown is member 0-2, from x = -1 to 1. Its feet are the nodes 1 and 3."""
    form = static_equilibrium(arch())
    form.attributes["units"] = ["m", "kN"]
    return form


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


def test_pointing_follows_the_camera(opened):
    page = opened(arch_in_metres())
    for direction in ("Front", "Top"):
        page.get_by_role("button", name=direction, exact=True).click()
        form = pixels(page, "compression")
        x, y = form[np.abs(form[:, 0] - form[:, 0].mean()) < 3].mean(axis=0)
        page.hover("canvas", position={"x": x, "y": y})
        assert page.inner_text("#tip").startswith("Member 0-2")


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
    assert "without its topology" in page.inner_text("#excuse") and not page.get_by_label("Faces").is_visible()


def test_faces_are_shaded_around_the_bars_and_can_be_hidden(opened):
    def shaded():
        settle(page)
        red, _, blue = 255 * imread(io.BytesIO(page.locator("canvas").screenshot()))[:, :, :3].T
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


def test_ten_thousand_edges_take_a_few_draw_calls_and_none_at_rest(opened):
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
    # One frame: the bars, the supports, the ground, and the three parts of the reactions' arrows
    assert page.evaluate("draws") - before == 6 and not page.get_by_label("Loads").is_checked()


def test_the_checks_have_their_verdicts_views_and_tables(opened):
    post, snow = braced_post(100), {HOSTILE: [NodeLoad(1, [0, 0, -1e4])]}
    page = opened(stability(post, [1e3, 1, 1], "kN", STEEL))
    assert "NOT stable" in page.inner_text("#verdict") and "0.5" in page.locator("#modes").inner_text()
    first = pixels(page, "edge_trail")
    page.get_by_role("button", name="Mode 2").click()
    assert len(first) > 20 and not np.array_equal(first, pixels(page, "edge_trail"))

    page = opened(analyze(taut_cable(), [NodeLoad(1, [50, 0, 0])], 100, "kN", STEEL))
    assert "1 slack cable" in page.locator("#verdict.caution").inner_text()
    assert "slack" in page.locator("#members").inner_text() and "displacement x" in page.locator("#nodes").inner_text()

    page = opened(envelope(post, snow, [1e6, 100, 100], "kN", STEEL))
    assert HOSTILE in page.locator("#verdict.bad").inner_text()
    assert page.locator("#combinations td.bad").inner_text() == "NOT carried" and len(pixels(page, "compression"))

    page = opened(size_members(post, "S355", "m", "kN"))
    assert "not stable as sized" in page.inner_text("#verdict.caution")


def test_the_legend_hides_each_symbol_and_covers_nothing_in_a_narrow_window(opened):
    page = opened(arch_in_metres())
    page.set_viewport_size({"width": 340, "height": 700})
    ((_, _, _, bottom),), labels = boxes(page, "canvas"), boxes(page, "#legend label")
    assert len(labels) == 6 and labels[:, 1].min() > bottom and 0 < labels[:, 0].min() < labels[:, 2].max() < 340

    for layer in ("Reactions", "Loads", "Supports"):
        before = len(pixels(page, layer))
        page.get_by_label(layer).uncheck()
        assert len(pixels(page, layer)) < before
    assert not len(pixels(page, "Supports")) and len(pixels(page, "Compression"))


def test_each_standard_view_is_filled_and_clips_nothing(opened):
    page = opened(arch_in_metres())
    page.get_by_label("Ground").uncheck()
    for name, axes in {"Top": "xy", "Side": "yz", "3D": "xyz", "Front": "xz"}.items():
        page.get_by_role("button", name=name, exact=True).click()
        settle(page)
        image = imread(io.BytesIO(page.locator("canvas").screenshot()))[:, :, :3]
        drawn = np.argwhere(image.min(axis=2) < 0.6) / image.shape[:2]
        assert drawn.min() > 0.01 and drawn.max() < 0.99 and np.ptp(drawn, axis=0).max() > 0.8
        assert page.text_content("#axes") == axes


def test_the_scale_stays_true_while_zooming(opened):
    page = opened(arch_in_metres())
    page.get_by_label("Node numbers").check()
    widths = []
    for turn in (0, 1500):
        page.hover("canvas")
        page.mouse.wheel(0, turn)
        settle(page)
        ((left, _, right, _),) = boxes(page, "#scale div")
        length, unit = page.inner_text("#scale span").split()
        x = {text.text_content(): float(text.get_attribute("x")) for text in page.locator("#numbers text").all()}
        widths.append(x["2"] - x["0"])
        assert unit == "m" and widths[-1] / (right - left) * float(length) == pytest.approx(2, rel=0.01)
    assert widths[1] < 0.6 * widths[0]


def test_rows_and_the_view_pick_each_other(opened):
    page = opened(arch_in_metres())
    page.set_viewport_size({"width": 800, "height": 560})
    page.get_by_role("button", name="Force diagram").click()  # which has no nodes
    page.locator("#nodes tbody tr").last.click()
    (view,), (row,), (ring,) = (boxes(page, name) for name in ("canvas", "[aria-current]", "#marks circle"))
    assert 0 <= view[1] < ring[1] < ring[3] < view[3] < row[1] < row[3] <= 560
    assert page.inner_text("#picked").startswith("Support 3")

    page.keyboard.press("ArrowUp")
    assert page.inner_text("#picked") == "Node 2 · Load: 1 kN"
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    assert page.inner_text("#picked").startswith("Member 0-")

    page.locator('#members [data-pick="2,3"]').click()
    x, y = boxes(page, "#marks line").reshape(2, 2).mean(axis=0) - boxes(page, "canvas")[0, :2]
    page.locator("#nodes tbody tr").first.click()
    page.click("canvas", position={"x": x, "y": y})
    assert page.inner_text("[aria-current]").split()[:2] == ["2", "3"]
    page.keyboard.press("Escape")
    assert not len(boxes(page, "#marks *")) and not page.locator("[aria-current]").count()


def test_loads_do_not_bury_a_dense_net():
    view = views_of(vault(30), None)["Topology"]
    bars, loads = (np.array([row[0] for row in view[name]]).reshape(-1, 2, 3) for name in ("bars", "arrows"))
    bar_lengths, load_lengths = (np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) for ends in (bars, loads))
    assert len(loads) > 800 and 0.3 < np.median(load_lengths) / np.median(bar_lengths) < 0.55
