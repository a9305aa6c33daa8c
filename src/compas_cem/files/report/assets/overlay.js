// What is drawn in pixels, over and under the canvas: node numbers, marks on what is picked, the axes and the scale.
const find = (selector) => document.querySelector(selector);
const NUMBER_CELL = 6; // pixels, about a digit's width and half of its height
const SMALL_MARK = 30; // pixels
const LONGEST_SCALE = 130; // pixels

function svg(name, attributes, text = "") {
  const element = document.createElementNS(find("#axes").namespaceURI, name);
  Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
  element.textContent = text;
  return element;
}

// A number that would touch another is left out, until zooming makes room for it. A dot says which node is meant.
function drawNumbers(camera, nodes) {
  const [taken, labels] = [new Set(), []];
  for (const { points, pick } of nodes) {
    const [x, y] = camera.pixelOf(points[0]);
    if (!camera.sees([x, y])) continue;
    const [column, row] = [Math.round(x / NUMBER_CELL), Math.round(y / NUMBER_CELL)];
    const cells = Array.from({ length: 3 * (pick.length + 3) }, (_, at) => 1e4 * (row + (at % 3)) + column + Math.floor(at / 3));
    if (cells.some((cell) => taken.has(cell))) continue;
    cells.forEach((cell) => taken.add(cell));
    labels.push(svg("circle", { cx: x, cy: y, r: 2 }), svg("text", { x: x + 5, y: y - 5 }, pick));
  }
  find("#numbers").replaceChildren(...labels);
}

// A member gets a halo, and a node a ring. So does a member that is too short to be noticed.
function drawMarks(camera, parts) {
  const marks = parts.flatMap(({ points }) => {
    const [[x1, y1], [x2, y2] = [x1, y1]] = points.map((point) => camera.pixelOf(point));
    const length = Math.hypot(x2 - x1, y2 - y1);
    const halo = points.length > 1 ? [svg("line", { x1, y1, x2, y2 })] : [];
    const ring = length < SMALL_MARK ? [svg("circle", { cx: (x1 + x2) / 2, cy: (y1 + y2) / 2, r: 12 + length / 2 })] : [];
    return [...halo, ...ring];
  });
  find("#marks").replaceChildren(...marks);
}

// An axis that points at the reader is left out.
function drawAxes(camera, axes) {
  const back = camera.quaternion.clone().invert();
  const strokes = axes.flatMap((axis, index) => {
    const { x, y } = new Vector3(...axis).applyQuaternion(back);
    const length = Math.hypot(x, y);
    const beyond = 17 + 7 / length;
    if (length < 0.15) return [];
    return [svg("line", { x2: 17 * x, y2: -17 * y }), svg("text", { x: beyond * x, y: -beyond * y }, "xyz"[index])];
  });
  find("#axes").replaceChildren(...strokes);
}

function drawScale(camera, { size, unit, isStructure, ground }, hasGround) {
  const written = (value) => `${value.toLocaleString("en", { maximumSignificantDigits: 3, useGrouping: false })} ${unit}`.trim();
  const pixels = camera.pixelsPerUnit / size;
  const power = 10 ** Math.floor(Math.log10(LONGEST_SCALE / pixels));
  const length = power * ([5, 2].find((factor) => factor * power * pixels <= LONGEST_SCALE) ?? 1);
  const [label, bar, remark] = find("#scale").children;
  label.textContent = written(length);
  bar.style.width = `${length * pixels}px`;
  remark.textContent = !isStructure ? "Length shows force" : hasGround ? `Grid: ${written(ground.step)}` : "";
}
