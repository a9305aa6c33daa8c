// The camera is orthographic, so that one scale holds all over the view.
const MARGIN = 14; // pixels
const FLAT = 1e-4;
const EYES = { Top: [0, -1e-5, 3], Front: [0, -3, 0], Side: [3, 0, 0] };

const extentOf = (points) => new THREE.Box3().setFromPoints(points).getSize(new Vector3());

// A flat structure is first seen face on.
function firstDirection(points) {
  const { x, y, z } = extentOf(points);
  return y < FLAT && z >= FLAT ? "Front" : z < FLAT ? "Top" : x < FLAT ? "Side" : "3D";
}

// In 3D, it is seen from above its long side, and along no line of a square or a triangular grid.
function eyeFor(direction, points) {
  const { x, y } = extentOf(points);
  return new Vector3(...(EYES[direction] ?? (x >= 0.9 * y ? [1, -2.6, 1.4] : [2.6, -1, 1.4])));
}

class Camera extends THREE.OrthographicCamera {
  constructor(canvas) {
    super(-1, 1, 1, -1, -10, 20);
    this.canvas = canvas;
    this.up.set(0, 0, 1);
    this.controls = Object.assign(new THREE.OrbitControls(this, canvas), { zoomToCursor: true });
  }

  get pixelsPerUnit() {
    return (this.zoom * this.height) / 2;
  }

  resize() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    [this.left, this.right] = [-this.width / this.height, this.width / this.height];
    this.updateProjectionMatrix();
  }

  // Look from the side of an eye, so that the points fill the canvas.
  fit(eye, points) {
    this.position.copy(eye);
    this.lookAt(0, 0, 0);
    const back = this.quaternion.clone().invert();
    const box = new THREE.Box3().setFromPoints(points.map((point) => point.clone().applyQuaternion(back)));
    const { x, y } = box.expandByScalar(SYMBOL_REACH).getSize(new Vector3());
    this.zoom = (2 / this.height) * Math.min((this.width - 2 * MARGIN) / x, (this.height - 2 * MARGIN) / y);
    this.controls.target.copy(box.getCenter(new Vector3()).applyQuaternion(this.quaternion));
    this.position.add(this.controls.target);
    this.controls.update();
    this.updateProjectionMatrix();
  }

  // A point's x and y on the canvas, and its depth
  pixelOf(point) {
    const { x, y, z } = point.clone().project(this);
    return [((x + 1) * this.width) / 2, ((1 - y) * this.height) / 2, z];
  }

  sees([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }
}
