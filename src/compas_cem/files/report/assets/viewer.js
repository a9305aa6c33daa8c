// The 3D view, with its buttons and its legend. A frame is drawn only when something has changed.
const REACH = 8; // pixels
const MOST_LOADS = 2000; // More would only tint the structure, so they start hidden.
const [figure, canvas, tip, excuse] = ["figure", "canvas", "#tip", "#excuse"].map(find);
const [tabs, directions] = ["#tabs", "#directions"].map((name) => [...find(name).children]);
const switches = Object.fromEntries([...document.querySelectorAll("#legend input")].map((box) => [box.name, box]));
const press = (buttons, name) => buttons.forEach((button) => button.setAttribute("aria-pressed", button.textContent === name));

// A view's members and nodes as parts that can be picked, and its layers, each of which is built when first shown
class View {
  constructor(content) {
    this.content = content;
    this.shapes = new Map();
    this.pixels = null; // the bars' ends on the canvas, kept until the next frame
    this.layers = layersOf(content);
    if (content.ground) this.layers.add("Ground");
    this.bars = content.bars.map(([numbers, layer, , , pick, text]) => ({ points: ends(numbers), layer, pick, text }));
    this.nodes = content.nodes.map(([xyz, pick, text]) => ({ points: [new Vector3(...xyz)], pick, text }));
    const parts = [...this.bars.filter(({ layer }) => layer !== "Motion"), ...this.nodes];
    this.parts = new Map(parts.map((part) => [part.pick, part]));
    this.points = [...this.bars, ...this.nodes].flatMap(({ points }) => points);
    this.outline = [...this.points, ...content.arrows.flatMap(([numbers]) => ends(numbers))];
  }

  shownShapes() {
    const shown = [...this.layers].filter((layer) => switches[layer].checked);
    shown.forEach((layer) => this.shapes.has(layer) || this.shapes.set(layer, layerShape(this.content, layer)));
    return shown.map((layer) => this.shapes.get(layer));
  }

  // An auxiliary trail with no force is not drawn, so its node stands for it.
  partsFor(picks) {
    const partOf = (pick) => this.parts.get(pick) ?? pick.split(",").map((node) => this.parts.get(node));
    return picks.flatMap(partOf).filter(Boolean);
  }

  // On the screen rather than by a ray, so that a thin bar is as easy to point at as a thick one.
  partAt(camera, x, y) {
    let [found, least] = [null, Infinity];
    this.pixels ??= this.bars
      .filter(({ layer }) => switches[layer].checked)
      .map((bar) => [bar, ...bar.points.map((point) => camera.pixelOf(point))]);
    for (const [bar, [ax, ay, az], [bx, by, bz]] of this.pixels) {
      const [dx, dy] = [bx - ax, by - ay];
      const share = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
      const distance = Math.hypot(ax + share * dx - x, ay + share * dy - y);
      const rank = distance + az + share * (bz - az); // Of bars that cover each other, the nearest wins.
      if (distance > REACH || rank >= least) continue;
      const isAtEnd = Math.min(share, 1 - share) < Math.min(0.2, REACH / Math.hypot(dx, dy));
      const node = isAtEnd && bar.layer !== "Motion" && this.parts.get(bar.pick.split(",")[Math.round(share)]);
      [found, least] = [node || bar, rank];
    }
    return found;
  }
}

function start() {
  const [firstName, first] = Object.entries(data.views)[0];
  const renderer = new THREE.WebGLRenderer({ canvas, antialias: (first.bars ?? []).length <= MOST_RODS, alpha: true });
  const camera = new Camera(canvas);
  const [sky, sun] = [new THREE.HemisphereLight(0xffffff, 0xdddddd, 2.2), new THREE.DirectionalLight(0xffffff, 1.2)];
  const scene = new THREE.Scene();
  const views = {};
  const rows = new Rows(pickRow);
  let view = null; // null while the tab is one that cannot be drawn
  let direction = null; // null once the reader has moved the camera
  let [picks, isDue] = [[], false];

  function draw() {
    isDue = false;
    sun.position.set(-1, 2, 3).applyQuaternion(camera.quaternion);
    renderer.render(scene.clear().add(sky, sun, ...(view?.shownShapes() ?? [])), camera);
    drawNumbers(camera, view && switches["Node numbers"].checked ? view.nodes : []);
    drawMarks(camera, view?.partsFor(picks) ?? []);
    if (!view) return;
    view.pixels = null;
    drawAxes(camera, view.content.axes);
    drawScale(camera, view.content, switches.Ground.checked);
  }

  function redraw() {
    if (!isDue) requestAnimationFrame(draw);
    isDue = true;
  }

  function look(name) {
    direction = name;
    press(directions, name);
    if (view && name) camera.fit(eyeFor(name, view.points), view.outline);
    redraw();
  }

  function resize() {
    camera.resize();
    renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    renderer.setSize(camera.width, camera.height, false);
    document.documentElement.style.setProperty("--figure", `${figure.offsetHeight}px`);
    look(direction);
  }

  function show(name) {
    const content = data.views[name];
    const isDrawn = typeof content !== "string";
    view = isDrawn ? (views[name] ??= new View(content)) : null;
    press(tabs, name);
    excuse.textContent = isDrawn ? "" : content;
    figure.classList.toggle("empty", !isDrawn);
    for (const [layer, box] of Object.entries(switches)) {
      box.parentElement.hidden = !(layer === "Node numbers" ? view?.nodes.length : view?.layers.has(layer));
    }
    select(picks);
    look(view && firstDirection(view.points));
  }

  function select(names) {
    picks = names;
    const parts = view?.partsFor(picks) ?? [];
    const others = parts.length > 1 ? [`and ${parts.length - 1} more`] : [];
    find("#picked").textContent = [...(parts[0]?.text.split("\n") ?? []), ...others].join(" · ");
    figure.classList.toggle("picked", picks.length > 0);
    redraw();
  }

  // The view stays at the top of the window for as long as a row is picked.
  function pickRow(names) {
    if (!view?.partsFor(names).length) show(firstName);
    select(names);
    figure.classList.add("pinned");
    resize();
    camera.updateMatrixWorld();
    const isInSight = view.partsFor(names).every(({ points }) => points.every((point) => camera.sees(camera.pixelOf(point))));
    if (!isInSight) camera.fit(camera.position.clone().sub(camera.controls.target), view.outline);
  }

  function clear() {
    select([]);
    rows.mark([]);
    figure.classList.remove("pinned");
  }

  function listenToPointer() {
    let pressedAt = null;
    const isClick = ({ offsetX: x, offsetY: y }) => pressedAt && Math.hypot(x - pressedAt[0], y - pressedAt[1]) < 4;
    canvas.addEventListener("pointerdown", ({ offsetX: x, offsetY: y }) => (pressedAt = [x, y]));
    canvas.addEventListener("pointerleave", () => (tip.textContent = ""));
    canvas.addEventListener("wheel", () => look(null), { passive: true });
    canvas.addEventListener("pointermove", (event) => {
      const { offsetX: x, offsetY: y, buttons } = event;
      if (buttons && !isClick(event)) {
        pressedAt = null;
        look(null);
      }
      tip.textContent = (!buttons && view?.partAt(camera, x, y)?.text) || "";
      tip.style.left = `${Math.min(x + 14, camera.width - tip.offsetWidth)}px`;
      tip.style.top = `${y + 14 + tip.offsetHeight > camera.height ? y - 14 - tip.offsetHeight : y + 14}px`;
    });
    canvas.addEventListener("click", (event) => {
      if (!isClick(event)) return;
      const part = view?.partAt(camera, event.offsetX, event.offsetY);
      if (!part) return clear();
      select([part.pick]);
      rows.reveal(part.pick);
    });
  }

  listenToPointer();
  camera.controls.addEventListener("change", redraw);
  tabs.forEach((button) => button.addEventListener("click", () => show(button.textContent)));
  directions.forEach((button) => button.addEventListener("click", () => look(button.textContent)));
  find("#legend").addEventListener("change", redraw);
  find("#show-row").addEventListener("click", () => rows.pick(rows.marked[0]));
  find("#clear").addEventListener("click", clear);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && clear());
  new ResizeObserver(resize).observe(canvas);
  switches.Loads.checked = onLayer(first.arrows ?? [], "Loads").length <= MOST_LOADS;
  resize();
  show(firstName);
}

try {
  start();
} catch (error) {
  figure.classList.add("empty");
  excuse.textContent = `The 3D view needs WebGL. Switch it on, or use another browser. (${error.message})`;
}
