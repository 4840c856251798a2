// Small files of each kind, written by hand from the formats' descriptions.
import { strToU8, zipSync } from "fflate";

/** An L of 3 mm², 2 mm tall, with concave ends and every way to name a vertex. */
export const ELL_OBJ = `# An L
mtllib none.mtl
o ell
v 2 1 0
v 1 1 0
v 1 2 0
v 0 2 0
v 0 0 0
v 2 0 0 0.5 0.5 0.5
vn 0 0 1
f -1 -2 -3 -4 -5 -6
v 2 1 2
v 1 1 2
v 1 2 2
v 0 2 2
v 0 0 2
v 2 0 2
f 7//1 8//1 9//1 \\
  10//1 11//1 12//1
f 1/1/1 2/1/1 8/1/1 7/1/1
f 2 3 9 8
f 3 4 10 9
f 4 5 11 10
f 5 6 12 11
f 6 1 7 12
`;

export const TETRAHEDRON = `solid t\n${[
  ["0 0 0", "0 9 0", "9 0 0"],
  ["0 0 0", "9 0 0", "0 0 9"],
  ["0 0 0", "0 0 9", "0 9 0"],
  ["9 0 0", "0 9 0", "0 0 9"],
]
  .map((corners) => corners.map((corner) => `vertex ${corner}\n`).join(""))
  .map((corners) => `facet normal 0 0 0\nouter loop\n${corners}endloop\nendfacet\n`)
  .join("")}endsolid t\n`;

/** In mm²: a frame of 100 − 16, a disc of 4π less a white square of 1, a stroke of 4 + π/4, and 2 × 0.6. */
export const DRAWING_MM2 = 84 + 4 * Math.PI - 1 + 4 + Math.PI / 4 + 1.2;
export const DRAWING = `<?xml version="1.0"?>
<svg xmlns="http://www.w3.org/2000/svg" width="40mm" height="20mm" viewBox="0 0 80 40">
  <style>.pen { fill: none; stroke: black; stroke-width: 2 }</style>
  <defs><path id="lens" d="M0 0C0 2 4 2 4 0 4-2 0-2 0 0z" transform="scale(.5 1)"/></defs>
  <path fill-rule="evenodd" d="M0,0h20v20H0zm6 6l8 0 0 8-8 0Z"/>
  <g transform="translate(30 10) rotate(30)">
    <circle r="4"/><rect x="-1" y="-1" width="2" height="2" style="fill:#fff"/>
  </g>
  <line class="pen" x1="40" y1="5" x2="48" y2="5"/>
  <use href="#lens" x="60" y="10"/>
  <rect width="80" height="40" fill="none"/>
</svg>
`;

/** Two layers of 0.1 mm: a square of 4 mm with a hole of 1 mm², and then one of 2 mm. */
export const CONTOURS = `$$HEADERSTART
$$ASCII
$$UNITS/0.01
$$HEADEREND
$$GEOMETRYSTART
$$LAYER/10
$$POLYLINE/1,1,5,0,0,400,0,400,400,0,400,0,0
$$POLYLINE/1,0,5,100,100,200,100,200,200,100,200,100,100
$$HATCHES/1,1,0,0,900,900
$$LAYER/20
$$POLYLINE/1,1,5,0,0,200,0,200,200,0,200,0,0
$$GEOMETRYEND
`;

export const PRINT_SETTINGS = JSON.stringify({
  Header: { "Image directory": "slices" },
  "Default layer settings": {
    "Position settings": { "Layer thickness (um)": 20 },
    "Image settings": { "Image file": "a.png", "Layer exposure time (ms)": 2500 },
  },
  Layers: [
    { "Image settings list": [{ "Layer exposure time (ms)": 9000 }] },
    { "Number of duplications": 3, "Image settings list": [{}] },
  ],
});

function boxes(...list) {
  const faces = "021 123 456 576 014 154 263 367 042 246 135 375".split(" ");
  const vertices = list.flatMap(([x, y, z, size]) =>
    [...Array(8).keys()].map(
      (i) =>
        `<vertex x="${x + (i & 1) * size}" y="${y + ((i >> 1) & 1) * size}" z="${z + (i >> 2) * size}"/>`,
    ),
  );
  const triangles = list.flatMap((_, box) =>
    faces.map(
      (face) =>
        `<triangle ${[...face].map((i, k) => `v${k + 1}="${8 * box + Number(i)}"`).join(" ")}/>`,
    ),
  );
  return `<mesh><vertices>${vertices.join("")}</vertices><triangles>${triangles.join("")}</triangles></mesh>`;
}

export function model3mf(resources, build, attributes = "") {
  return `<model unit="centimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
    xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06" ${attributes}>
    <resources>${resources}</resources><build>${build}</build></model>`;
}

export function zip3mf(entries) {
  const all = {
    "_rels/.rels": `<Relationships><Relationship Target="/3D/root.model"
      Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>`,
    ...entries,
  };
  return zipSync(
    Object.fromEntries(Object.entries(all).map(([name, text]) => [name, strToU8(text)])),
  );
}

export const CUBE_3MF = boxes([0, 0, 0, 1]);

/** A cube of 10 mm less an eighth, with a modifier beside it, built mirrored and twice as tall. */
export function package3mf(sidecar) {
  const item = `<item objectid="1" transform="-1 0 0 0 1 0 0 0 2 5 5 0"/><item objectid="1" printable="0"/>`;
  if (sidecar === "prusa") {
    const volume = (index, type) => `<volume firstid="${12 * index}" lastid="${12 * index + 11}">
      <metadata type="volume" key="volume_type" value="${type}"/></volume>`;
    const volumes = ["ModelPart", "NegativeVolume", "ParameterModifier"].map((type, i) =>
      volume(i, type),
    );
    return zip3mf({
      "3D/root.model": model3mf(
        `<object id="1">${boxes([0, 0, 0, 1], [0.5, 0.5, 0.5, 1], [3, 0, 0, 1])}</object>`,
        item,
      ),
      "Metadata/Slic3r_PE_model.config": `<config><object id="1">${volumes.join("")}</object></config>`,
    });
  }
  const components = ["0 0 0", ".5 .5 .5", "3 0 0"].map(
    (shift) =>
      `<component p:path="/3D/cube.model" objectid="1" transform="1 0 0 0 1 0 0 0 1 ${shift}"/>`,
  );
  const parts = ["normal", "negative", "modifier"].map(
    (kind) => `<part id="1" subtype="${kind}_part"/>`,
  );
  return zip3mf({
    "3D/root.model": model3mf(
      `<object id="1"><components>${components.join("")}</components></object>`,
      item,
      'requiredextensions="p"',
    ),
    "3D/cube.model": model3mf(`<object id="1">${CUBE_3MF}</object>`, ""),
    "Metadata/model_settings.config": `<config><object id="1">${parts.join("")}</object></config>`,
  });
}
