"""The report's time for a frame, at 10,000 edges against the demo's 58. It needs Chromium and the test tools."""

import sys
import tempfile
from pathlib import Path

from generator import tower

from compas_cem import demos, optimize, save, static_equilibrium

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from browser import chromium  # noqa: E402

ZOOMING = """async () => {
  const start = performance.now();
  for (let frame = 0; frame < 60; frame++) {
    document.querySelector("canvas").dispatchEvent(new WheelEvent("wheel", { deltaY: -2, clientX: 500, clientY: 400 }));
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - start) / 60;
}"""

if __name__ == "__main__":
    times = []
    with tempfile.TemporaryDirectory() as folder, chromium() as context:
        for item in (optimize(demos.bridge()), static_equilibrium(tower(100, 52).topology)):
            save(item, path := Path(folder, "report.html"))
            page = context.new_page()
            page.goto(path.as_uri())
            times.append(page.evaluate(ZOOMING))
            page.close()
    few, many = times
    print(f"A frame takes {few:.0f} ms at 58 edges, and {many:.0f} ms at 10,200: {many / few:.2f} times as long.")
