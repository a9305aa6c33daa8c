// A view's data as three.js objects, one for each layer. All bars of a layer are drawn in one call.
const { Color, InstancedMesh, Matrix4, Quaternion, Vector3 } = THREE;
const data = JSON.parse(document.getElementById("data").textContent);
const MOST_RODS = 3000;
const DASHES = 4;
const SHAPE_AXIS = new Vector3(0, 1, 0);
const SYMBOL_REACH = 0.02; // No head or dot reaches further from its point.

const ROD = new THREE.CylinderGeometry(1, 1, 1, 6, 1, true);
const CONE = new THREE.ConeGeometry(1, 1, 10);
const DISC = new THREE.CylinderGeometry(1, 1, 1, 12);
const DOTS = {
  Supports: new THREE.CylinderGeometry(1.15, 1.15, 1.63, 4).rotateY(Math.PI / 4), // a cube
  Rollers: new THREE.OctahedronGeometry(1.1, 3), // a ball
  Origins: new THREE.OctahedronGeometry(1),
};

const ends = (numbers) => [new Vector3().fromArray(numbers), new Vector3().fromArray(numbers, 3)];
const colorOf = (layer) => new Color().setRGB(...data.layers[layer].map((value) => value / 255), THREE.SRGBColorSpace);
const onLayer = (items, layer) => items.filter((item) => item[1] === layer);
const layersOf = (view) => new Set([...view.bars, ...view.arrows, ...view.dots, ...view.surfaces].map((item) => item[1]));
const fineness = (number, few) => Math.min(1, Math.max(0.2, (few / number) ** 0.35));

// What stretches a shape of unit size from a start to an end
function stretched(start, end, radius) {
  const span = end.clone().sub(start);
  const size = new Vector3(radius, span.length(), radius);
  const turn = size.y ? new Quaternion().setFromUnitVectors(SHAPE_AXIS, span.normalize()) : new Quaternion();
  return new Matrix4().compose(start.clone().lerp(end, 0.5), turn, size);
}

function instanced(geometry, matrices, color) {
  if (!matrices.length) return [];
  const mesh = new InstancedMesh(geometry, new THREE.MeshLambertMaterial({ color }), matrices.length);
  matrices.forEach((matrix, index) => mesh.setMatrixAt(index, matrix));
  mesh.frustumCulled = false;
  return [mesh];
}

const geometryOf = (positions) => new THREE.BufferGeometry().setAttribute("position", new THREE.Float32BufferAttribute(positions, 3));

// So many rods would be thinner than a pixel, and slow without a graphics card. Strength of colour shows force.
function barLines(bars, color) {
  if (!bars.length) return [];
  const shades = bars.map(([, , width]) => color.clone().lerp(new Color("white"), 0.3 * (1 - Math.sqrt(width))));
  const geometry = geometryOf(bars.flatMap(([numbers]) => numbers));
  geometry.setAttribute("color", new THREE.Float32BufferAttribute(shades.flatMap((shade) => [...shade, ...shade]), 3));
  return [new THREE.LineSegments(geometry, new THREE.LineBasicMaterial({ vertexColors: true }))];
}

function barRods(bars, color, fine) {
  const rods = bars.flatMap(([numbers, , width, dashed]) => {
    const [start, end] = ends(numbers);
    const [count, filled] = dashed ? [DASHES, 0.6] : [1, 1];
    const at = (dash) => start.clone().lerp(end, dash / (count - 1 + filled));
    const radius = Math.max(0.0007, fine * 0.0014) + fine * 0.004 * width;
    return Array.from({ length: count }, (_, dash) => stretched(at(dash), at(dash + filled), radius));
  });
  return instanced(ROD, rods, color);
}

// A load is slender. A reaction is stout, and has a stroke across it.
function arrowShapes(arrows, layer, fine) {
  const isReaction = layer === "Reactions";
  const stoutness = isReaction ? 0.0032 * Math.max(0.5, fineness(arrows.length, 12)) : 0.0013 * Math.max(0.5, fine);
  const [shafts, heads, collars] = [[], [], []];
  for (const [numbers] of arrows) {
    const [start, end] = ends(numbers);
    const length = start.distanceTo(end) || 1e-9;
    const head = Math.min(0.4 * length, isReaction ? 10 * stoutness : 0.022);
    const neck = end.clone().lerp(start, head / length);
    shafts.push(stretched(start, neck, Math.min(stoutness, 0.14 * head)));
    heads.push(stretched(neck, end, (isReaction ? 0.36 : 0.28) * head));
    const collar = [0.5, 0.5 + (0.1 * head) / length].map((share) => start.clone().lerp(neck, share));
    if (isReaction) collars.push(stretched(...collar, 0.36 * head));
  }
  const color = colorOf(layer);
  return [...instanced(ROD, shafts, color), ...instanced(CONE, heads, color), ...instanced(DISC, collars, color)];
}

function dotShapes(dots, layer) {
  const radius = 0.009 * fineness(dots.length, 8);
  const matrices = dots.map(([xyz]) => new Matrix4().makeScale(radius, radius, radius).setPosition(...xyz));
  return instanced(DOTS[layer], matrices, colorOf(layer));
}

// Faces are translucent, and give way to the lines that lie in them.
function faceShape([numbers, layer, triangles]) {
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
  return new THREE.Mesh(geometryOf(numbers).setIndex(triangles), material);
}

// The ground is drawn first and hides nothing, not even the bars that lie in it.
function groundShape({ x, y, z }) {
  const alongY = x.flatMap((at) => [at, y[0], z, at, y.at(-1), z]);
  const alongX = y.flatMap((at) => [x[0], at, z, x.at(-1), at, z]);
  const material = new THREE.LineBasicMaterial({ color: 0xd8dbdf, depthWrite: false });
  return Object.assign(new THREE.LineSegments(geometryOf([...alongY, ...alongX]), material), { renderOrder: -1 });
}

function layerShape(view, layer) {
  if (layer === "Ground") return groundShape(view.ground);
  const [bars, color, fine] = [onLayer(view.bars, layer), colorOf(layer), fineness(view.bars.length, 80)];
  return new THREE.Group().add(
    ...(view.bars.length > MOST_RODS ? barLines(bars, color) : barRods(bars, color, fine)),
    ...arrowShapes(onLayer(view.arrows, layer), layer, fine),
    ...dotShapes(onLayer(view.dots, layer), layer),
    ...onLayer(view.surfaces, layer).map(faceShape),
  );
}
