// The 3D view. All bars are drawn in one call, and a frame is drawn only when something has changed.
"use strict";
const { Color, InstancedMesh, Matrix4, Quaternion, Vector3 } = THREE;
const data = JSON.parse(document.getElementById("data").textContent);
const [canvas, tip, excuse, legend] = ["canvas", "#tip", "#excuse", "#legend"].map((name) => document.querySelector(name));
const buttons = [...document.querySelectorAll("nav button")];
const faceSwitch = document.querySelector("#faces input"); // null if no view has faces
const UP = new Vector3(0, 1, 0);
const REACH = 8; // pixels
const DASHES = 4;
const MOST_RODS = 1500;

const ends = (numbers) => [new Vector3().fromArray(numbers), new Vector3().fromArray(numbers, 3)];
const colorOf = (layer) => new Color().setRGB(...data.layers[layer].map((value) => value / 255), THREE.SRGBColorSpace);

// Each piece stretches a shape of unit size from a start to an end.
function instanced(geometry, pieces) {
  const mesh = new InstancedMesh(geometry, new THREE.MeshLambertMaterial(), pieces.length);
  pieces.forEach(([start, end, radius, layer], index) => {
    const span = end.clone().sub(start);
    const size = new Vector3(radius, span.length(), radius);
    const turn = size.y ? new Quaternion().setFromUnitVectors(UP, span.normalize()) : new Quaternion();
    mesh.setMatrixAt(index, new Matrix4().compose(start.clone().lerp(end, 0.5), turn, size));
    mesh.setColorAt(index, colorOf(layer));
  });
  mesh.frustumCulled = false;
  return mesh;
}

// So many rods would be thinner than a pixel, and slow without a graphics card. Strength of colour shows force.
function lines(view) {
  const [positions, colors, white] = [[], [], new Color(0xffffff)];
  for (const [numbers, layer, width = 0.1] of [...view.bars, ...view.arrows]) {
    const color = colorOf(layer).lerp(white, 0.3 * (1 - Math.sqrt(width)));
    positions.push(...numbers);
    colors.push(...color, ...color);
  }
  const geometry = new THREE.BufferGeometry()
    .setAttribute("position", new THREE.Float32BufferAttribute(positions, 3))
    .setAttribute("color", new THREE.Float32BufferAttribute(colors, 3));
  return new THREE.LineSegments(geometry, new THREE.LineBasicMaterial({ vertexColors: true }));
}

function rodsOf(view) {
  const fine = Math.min(1, Math.max(0.2, (80 / view.bars.length) ** 0.35));
  const [rods, heads, dots] = [[], [], []];
  for (const [numbers, layer, width, dashed] of view.bars) {
    const [start, end] = ends(numbers);
    const at = (share) => start.clone().lerp(end, share);
    const radius = fine * (0.0014 + 0.005 * width);
    const count = dashed ? DASHES : 1;
    for (let dash = 0; dash < count; dash++) {
      rods.push([at(dash / (count - 0.4 * dashed)), at((dash + 1 - 0.4 * dashed) / (count - 0.4 * dashed)), radius, layer]);
    }
  }
  for (const [numbers, layer] of view.arrows) {
    const [start, end] = ends(numbers);
    const head = Math.min(0.4 * start.distanceTo(end), 0.025);
    const neck = end.clone().lerp(start, head / (start.distanceTo(end) || 1));
    rods.push([start, neck, Math.min(0.0013 * fine, 0.1 * head), layer]);
    heads.push([neck, end, 0.3 * head, layer]);
  }
  for (const [numbers, layer] of view.dots) {
    const half = UP.clone().multiplyScalar(0.006 * fine);
    dots.push([new Vector3(...numbers).sub(half), new Vector3(...numbers).add(half), 0.012 * fine, layer]);
  }
  return new THREE.Group().add(
    instanced(new THREE.CylinderGeometry(1, 1, 1, 8, 1, true), rods),
    instanced(new THREE.ConeGeometry(1, 1, 8), heads),
    instanced(new THREE.OctahedronGeometry(1), dots),
  );
}

// Faces are translucent, and give way to the lines that lie in them.
function facesOf(view) {
  const group = new THREE.Group();
  for (const [numbers, layer, triangles] of view.surfaces) {
    const geometry = new THREE.BufferGeometry().setAttribute("position", new THREE.Float32BufferAttribute(numbers, 3));
    const material = new THREE.MeshLambertMaterial({
      color: colorOf(layer),
      opacity: data.opacity,
      transparent: true,
      depthWrite: false,
      side: THREE.DoubleSide,
      forceSinglePass: true,
      flatShading: true,
      polygonOffset: true,
      polygonOffsetFactor: 2,
      polygonOffsetUnits: 2,
    });
    group.add(new THREE.Mesh(geometry.setIndex(triangles), material));
  }
  return group;
}

// A flat structure is seen face on, and any other from above its long side.
function eyeFor(points) {
  const size = new THREE.Box3().setFromPoints(points).getSize(new Vector3());
  if (size.z < 1e-4) return new Vector3(0, -1e-3, 3);
  if (size.y < 1e-4) return new Vector3(0, -3, 0);
  if (size.x < 1e-4) return new Vector3(3, 0, 0);
  return size.x >= size.y ? new Vector3(1.3, -2.4, 1.2) : new Vector3(2.4, -1.3, 1.2);
}

function describe([, layer, , , name, force, length]) {
  const lines = [name, force === null ? layer : `${layer}: ${force} ${data.force}`];
  return [...lines, ...(length ? [`Length: ${length} ${data.length}`] : [])].join("\n");
}

function start() {
  const antialias = Object.values(data.views)[0].bars.length <= MOST_RODS;
  const renderer = new THREE.WebGLRenderer({ canvas, antialias, alpha: true });
  const camera = new THREE.OrthographicCamera(-1, 1, 1, -1, -10, 20);
  camera.up.set(0, 0, 1);
  const controls = new THREE.OrbitControls(camera, canvas);
  controls.zoomToCursor = true;
  const sun = new THREE.DirectionalLight(0xffffff, 1.2);
  const scene = new THREE.Scene().add(new THREE.HemisphereLight(0xffffff, 0xdddddd, 2.3), sun);
  const [groups, faces] = [{}, {}];
  let [bars, points, pixels, isDue] = [[], [], null, false];

  function redraw() {
    pixels = null;
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      sun.position.copy(camera.position);
      Object.entries(faces).forEach(([name, group]) => (group.visible = groups[name].visible && faceSwitch.checked));
      renderer.render(scene, camera);
    });
  }

  function resize() {
    const { clientWidth: width, clientHeight: height } = canvas;
    renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    renderer.setSize(width, height, false);
    Object.assign(camera, { left: -width / height, right: width / height }).updateProjectionMatrix();
    redraw();
  }

  function fit(everything) {
    controls.target.set(0, 0, 0);
    camera.position.copy(eyeFor(points));
    camera.zoom = 1;
    controls.update();
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
    const seen = everything.map((point) => point.clone().project(camera));
    camera.zoom = 0.86 / (seen.reduce((most, { x, y }) => Math.max(most, Math.abs(x), Math.abs(y)), 0) || 1);
    camera.updateProjectionMatrix();
  }

  function show(name) {
    const view = data.views[name];
    const isDrawn = typeof view !== "string";
    buttons.forEach((button) => button.setAttribute("aria-pressed", button.textContent === name));
    excuse.textContent = isDrawn ? "" : view;
    if (isDrawn) scene.add((groups[name] ??= view.bars.length > MOST_RODS ? lines(view) : rodsOf(view)));
    if (isDrawn && view.surfaces.length) scene.add((faces[name] ??= facesOf(view)));
    Object.entries(groups).forEach(([other, group]) => (group.visible = other === name));
    bars = isDrawn ? view.bars : [];
    points = bars.flatMap(([numbers]) => ends(numbers));
    const items = isDrawn ? [...bars, ...view.arrows, ...(bars.length > MOST_RODS ? [] : view.dots), ...view.surfaces] : [];
    legend.replaceChildren();
    for (const layer of new Set(items.map((item) => item[1]))) {
      const entry = legend.appendChild(document.createElement("span"));
      entry.textContent = layer;
      entry.style.borderColor = `rgb(${data.layers[layer]})`;
    }
    if (isDrawn) fit([...points, ...view.arrows.flatMap(([numbers]) => ends(numbers))]);
    redraw();
  }

  // On the screen rather than by a ray, so that a thin bar is as easy to point at as a thick one.
  function barAt(x, y) {
    pixels ??= points.map((point) => {
      const seen = point.clone().project(camera);
      return [((seen.x + 1) * canvas.clientWidth) / 2, ((1 - seen.y) * canvas.clientHeight) / 2];
    });
    let [found, least] = [null, REACH];
    bars.forEach((bar, index) => {
      const [[ax, ay], [bx, by]] = [pixels[2 * index], pixels[2 * index + 1]];
      const [dx, dy] = [bx - ax, by - ay];
      const share = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
      const distance = Math.hypot(ax + share * dx - x, ay + share * dy - y);
      if (distance < least) [found, least] = [bar, distance];
    });
    return found;
  }

  canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y, buttons: pressed }) => {
    const bar = pressed ? null : barAt(x, y);
    tip.textContent = bar ? describe(bar) : "";
    tip.style.left = `${Math.min(x + 14, canvas.clientWidth - tip.offsetWidth)}px`;
    tip.style.top = `${y + 14 + tip.offsetHeight > canvas.clientHeight ? y - 14 - tip.offsetHeight : y + 14}px`;
  });
  canvas.addEventListener("pointerleave", () => (tip.textContent = ""));
  controls.addEventListener("change", redraw);
  buttons.forEach((button) => button.addEventListener("click", () => show(button.textContent)));
  faceSwitch?.addEventListener("change", redraw);
  new ResizeObserver(resize).observe(canvas);
  resize();
  show(buttons[0].textContent);
}

try {
  start();
} catch (error) {
  excuse.textContent = `The 3D view needs WebGL. Switch it on, or use another browser. (${error.message})`;
}
