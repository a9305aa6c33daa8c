export { Box3, BufferGeometry, Float32BufferAttribute, LineBasicMaterial, LineSegments, Color, ConeGeometry, CylinderGeometry, DirectionalLight, Group, HemisphereLight, InstancedMesh, Matrix4, MeshLambertMaterial, OctahedronGeometry, OrthographicCamera, Quaternion, SRGBColorSpace, Scene, Vector3, WebGLRenderer } from "three";
export { OrbitControls } from "three/addons/controls/OrbitControls.js";
