// Writes a folder of first inputs for each parser: node tests/fuzz/seeds.js FOLDER
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import {
  CONTOURS,
  DRAWING,
  ELL_OBJ,
  package3mf,
  PRINT_SETTINGS,
  TETRAHEDRON,
} from "../support/files.js";
import { ROOT, scratchFolder, vatplan } from "../support/program.js";

const scratch = scratchFolder();
let count = 0;

function seed(parser, bytes) {
  mkdirSync(join(process.argv[2], parser), { recursive: true });
  writeFileSync(join(process.argv[2], parser, `seed-${count++}`), bytes);
}

/** The form that parsers.cpp zips. */
function listed(zip) {
  const entries = Object.entries(unzipSync(zip)).filter(
    ([name]) => !/thumbnail|3d\.png/.test(name),
  );
  return Buffer.concat(entries.flatMap(([name, bytes]) => [Buffer.from(`@@@${name}\n`), bytes]));
}

function plan(input, ending, ...flags) {
  const small = ["--pixels", "24x18", "--pitch-um", 400, "--layer-um", 400, "--dp-um", 900];
  const run = vatplan("plan", scratch(input), "-o", scratch(`job.${ending}`), ...small, ...flags);
  if (run.status !== 0) throw new Error(run.stderr);
  return readFileSync(scratch(`job.${ending}`));
}

writeFileSync(scratch("ell.obj"), ELL_OBJ);
seed("obj", ELL_OBJ);
seed("stl", TETRAHEDRON);
seed("svg", DRAWING);
seed("cli", CONTOURS);
for (const sidecar of ["prusa", "bambu"]) seed("3mf", listed(package3mf(sidecar)));
for (const ending of ["sl1", "nanodlp", "zip", "vatplan"])
  seed(ending, listed(plan("ell.obj", ending)));
seed("stl", unzipSync(plan("ell.obj", "vatplan"))["model.stl"]);
seed("ctb", plan("ell.obj", "ctb"));
const goo = plan("ell.obj", "goo");
seed("goo", Buffer.concat([goo.subarray(0, 194), goo.subarray(195310)]));
seed("vatplan", listed(plan("ell.obj", "vatplan", "--copies", 2)));
seed("vatplan", listed(plan("ell.obj", "vatplan", "--process", "laser", "--beam-um", 300)));
seed("vatplan", listed(plan("job.ctb", "vatplan")));
const png = unzipSync(plan("ell.obj", "zip"))["00000.png"];
seed(
  "zip",
  listed(zipSync({ "print_settings.json": Buffer.from(PRINT_SETTINGS), "slices/a.png": png })),
);
seed(
  "cli",
  plan("ell.obj", "cli", "--process", "laser", "--beam-um", 300, "--format", "cli-binary"),
);
for (const name of ["v1-printer", "v2-printer", "v2-resin"]) {
  seed("profile", readFileSync(join(ROOT, `tests/bridge/stored/${name}.json`)));
}
seed("profile", '{"format":"vatplan-spots","version":1,"rows":[[{"gain":1},{"angle_deg":5}]]}');
seed("table", 'Title\n"Exposure (s)";Depth [µm]\n1,5;20\n\n2,5;70\n');
seed("table", "\t0\t10\n0\t1.5\t2\n5\t3\t4\n");
