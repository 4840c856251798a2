// Prints the tables of docs/performance.md, each figure beside its peer in the same run.
//   node tests/bench/speed.js [part.stl] [peers] [threads] [scaling] [kernels] [browser]
// Without a part it takes a generated one, and without a table it prints them all. The peers need
// prusa-slicer, and all need GNU time.
import { spawnSync } from "node:child_process";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { exactFlags, PROGRAM, ROOT, scratchFolder } from "../support/program.js";

const scratch = scratchFolder();
const words = process.argv.slice(2);
const PANELS = [
  { pixels: [1920, 1080], pitch: [50, 50], blur: 25 },
  { pixels: [11520, 5120], pitch: [19, 24], blur: 20 },
];
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const header = (...cells) =>
  console.log(`\n| ${cells.join(" | ")} |\n|${"-|".repeat(cells.length)}`);

function run(program, ...args) {
  const done = spawnSync(program, args.map(String), { encoding: "utf8", cwd: ROOT });
  if (done.status !== 0) throw new Error(`${program} failed: ${done.error ?? done.stderr}`);
  return done.stdout;
}

function timed(...command) {
  run("time", "-f", "%e %M", "-o", scratch("time"), ...command);
  const [seconds, kilobytes] = readFileSync(scratch("time"), "utf8").split(" ").map(Number);
  return { seconds, memory: `${Math.round(kilobytes / 1024)} MB` };
}

const megabytes = (name) => `${(statSync(scratch(name)).size / 1e6).toFixed(1)} MB`;
const panelFlags = ({ pixels, pitch }) => [
  "--pixels",
  pixels.join("x"),
  "--pitch-um",
  pitch.join("x"),
];
const exactPanelFlags = (panel) => [...panelFlags(panel), ...exactFlags({ "blur-um": panel.blur })];
const plan = (input, ...flags) =>
  timed(
    PROGRAM,
    "plan",
    input,
    "-o",
    scratch("ours.sl1"),
    "--exposure-s",
    2.5,
    "--bottom-layers",
    0,
    ...flags,
  );

/** A fluted, twisted vase with about this many triangles. */
function vase(triangles, radius, height) {
  const steps = Math.round(Math.sqrt(triangles / 2));
  const bytes = Buffer.alloc(84 + 50 * 2 * steps * (steps + 2));
  bytes.writeUInt32LE(2 * steps * (steps + 2), 80);
  const corner = (i, j) => {
    const [angle, up] = [(2 * Math.PI * (i % steps)) / steps, Math.min(1, Math.max(0, j / steps))];
    const own =
      j < 0 || j > steps
        ? 0
        : radius * (0.75 + 0.2 * Math.sin(7 * up) + 0.05 * Math.cos(9 * angle + 5 * up));
    return [own * Math.cos(angle), own * Math.sin(angle), up * height];
  };
  let at = 96;
  for (let i = 0; i < steps; ++i) {
    for (let j = -1; j <= steps; ++j) {
      const [a, b, c, d] = [corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)];
      for (const numbers of [
        [...a, ...b, ...c],
        [...a, ...c, ...d],
      ]) {
        numbers.forEach((number, k) => bytes.writeFloatLE(number, at + 4 * k));
        at += 50;
      }
    }
  }
  const path = scratch(`vase-${triangles}-${radius}-${height}.stl`);
  writeFileSync(path, bytes);
  return path;
}

function prusa(part, { pixels, pitch }) {
  const [width, height] = pixels.map((count, axis) => (count * pitch[axis]) / 1000);
  const settings = {
    printer_technology: "SLA",
    bed_shape: `0x0,${width}x0,${width}x${height},0x${height}`,
    display_width: width,
    display_height: height,
    display_pixels_x: pixels[0],
    display_pixels_y: pixels[1],
    display_orientation: "landscape",
    layer_height: 0.05,
    initial_layer_height: 0.05,
    supports_enable: 0,
    pad_enable: 0,
    elefant_foot_compensation: 0,
    slice_closing_radius: 0.005,
  };
  writeFileSync(
    scratch("peer.ini"),
    Object.entries(settings)
      .map((entry) => `${entry.join(" = ")}\n`)
      .join(""),
  );
  const place = ["--center", `${width / 2},${height / 2}`];
  return timed(
    "prusa-slicer",
    "--export-sla",
    "--load",
    scratch("peer.ini"),
    ...place,
    "--output",
    scratch("peer.sl1"),
    part,
  );
}

const TABLES = {
  peers(part) {
    header("Panel", "Program", "Time", "Speed over PrusaSlicer's", "Peak memory", "File");
    for (const panel of PANELS) {
      const name = panel.pixels.join(" × ");
      const peer = prusa(part, panel);
      row(name, "PrusaSlicer", `${peer.seconds} s`, "", peer.memory, megabytes("peer.sl1"));
      for (const [label, ...flags] of [
        ["`coverage`, exact", ...exactPanelFlags(panel), "--method", "coverage"],
        ["`dose`, exact", ...exactPanelFlags(panel)],
        ["`dose`, with ranges", ...panelFlags(panel)],
      ]) {
        const { seconds, memory } = plan(part, ...flags);
        row(
          "",
          label,
          `${seconds} s`,
          (peer.seconds / seconds).toFixed(1),
          memory,
          megabytes("ours.sl1"),
        );
      }
    }
  },
  threads(part) {
    header("Panel", "Method", "One thread", "Two threads", "Gain");
    for (const panel of PANELS) {
      for (const method of ["coverage", "dose"]) {
        // In turns and the best of each, because a shared machine only ever adds time.
        const rounds = Array.from({ length: 7 }, () =>
          [1, 2].map(
            (count) =>
              plan(part, ...exactPanelFlags(panel), "--method", method, "--threads", count).seconds,
          ),
        );
        const [one, two] = [0, 1].map((i) => Math.min(...rounds.map((round) => round[i])));
        row(
          panel.pixels.join(" × "),
          `\`${method}\``,
          `${one} s`,
          `${two} s`,
          (one / two).toFixed(2),
        );
      }
    }
  },
  scaling() {
    header("Job, by `dose`", "Time", "Over the first", "Peak memory");
    const small = vase(500_000, 6, 20);
    const wide = ["--pixels", "15120x6230", "--pitch-um", "14x19"];
    let first;
    for (const [name, ...job] of [
      ["A vase of 12 × 20 mm and 500,000 triangles", small],
      ["Ten of them", small, "--copies", 10],
      ["Ten times as tall", vase(500_000, 6, 200)],
      ["Ten times the triangles", vase(5_000_000, 6, 20)],
      ["On 35 times the pixels", small, "--pixels", "11520x6300"],
      [
        "A full 15120 × 6230 plate: 36 vases of 20 × 5 mm",
        vase(50_000, 10, 5),
        "--copies",
        36,
        ...wide,
        ...exactFlags({ "blur-um": 20 }),
      ],
    ]) {
      const { seconds, memory } = plan(...job, ...(job.includes("--blur-um") ? [] : exactFlags()));
      first ??= seconds;
      row(name, `${seconds} s`, (seconds / first).toFixed(1), memory);
    }
  },
  kernels() {
    const [native, wasm] = ["native", "wasm"].map((preset) => {
      run(
        "cmake",
        "--build",
        "--preset",
        preset,
        "--target",
        "bench_kernels",
        "bench_kernels_scalar",
      );
      return ["bench_kernels", "bench_kernels_scalar"].map((name) => {
        const path = join(ROOT, "build", preset, "tests", name);
        return JSON.parse(
          preset === "wasm" ? run("node", "tests/support/run_wasm.js", `${path}.js`) : run(path),
        );
      });
    });
    header("Kernel", "Native, ns", "Gain over scalar", "WebAssembly, ns", "Gain over scalar");
    for (const name of Object.keys(native[0])) {
      row(
        name,
        ...[native, wasm].flatMap(([fast, slow]) => [
          fast[name],
          (slow[name] / fast[name]).toFixed(1),
        ]),
      );
    }
  },
  browser(part) {
    header("Panel", "Time", "Over native", "Heap", "Longest task", "Next mask", "Preview");
    for (const panel of PANELS) {
      const pairs = [0, 1].flatMap((i) => [
        `pixels/${i}=${panel.pixels[i]}`,
        `pitch_um/${i}=${panel.pitch[i]}`,
      ]);
      const settings = [...pairs, `blur_um=${panel.blur}`, "exposure_s=2.5", "bottom_layers=0"];
      const own = JSON.parse(run("node", "tests/bench/browser.js", part, ...settings));
      const ratio = (own.seconds / plan(part, ...exactPanelFlags(panel)).seconds).toFixed(1);
      const delays = [own.longest_task_ms || "under 50", own.slider_ms, own.preview_ms].map(
        (ms) => `${ms} ms`,
      );
      row(panel.pixels.join(" × "), `${own.seconds} s`, ratio, `${own.memory_mb} MB`, ...delays);
    }
  },
};

const named = words.filter((word) => word in TABLES);
const part = words.find((word) => !(word in TABLES)) ?? vase(200_000, 22, 48);
for (const name of named.length > 0 ? named : Object.keys(TABLES)) TABLES[name](part);
