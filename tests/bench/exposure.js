// Times exposures at the device's end of the port while clients flood the bridge's HTTP server.
//
//   node tests/bench/exposure.js [LAYERS] [CLIENTS]
import { spawnSync } from "node:child_process";
import { Bridge, PTY_ENV, startDesktop, startPtyPrinter } from "../support/bridge.js";
import { scratchFolder, vatplan, vatplanJson } from "../support/program.js";

const EXPOSURE_S = 0.1;
const [layers = 500, clients = 32] = process.argv.slice(2).map(Number);

const at = scratchFolder();
vatplan("sample", "thread", "-o", at("thread.stl"));
const quick = ["--irradiance", 100, "--exposure-s", EXPOSURE_S, "--lift-mm", 0, "--rest-s", 0];
const thin = ["--layer-um", 6000 / layers, "--bottom-layers", 0, "--method", "coverage"];
vatplanJson("plan", at("thread.stl"), "-o", at("job.vatplan"), ...quick, ...thin);

const desktop = await startDesktop(at(), 1920, 1080);
const devices = await startPtyPrinter(at("machine.json"), {
  stage: { port: at("stage"), max_speed_mm_min: 6000, park_mm: 0 },
  display: { monitor: "screen", delay_ms: 0 },
  projector: { make: "pro4710", port: at("engine") },
  light: { switched_by: "projector" },
});
// A real device has a processor of its own. Without the right to do this, its figures include its
// own waits.
spawnSync("chrt", ["--fifo", "--pid", "5", String(devices.pid)]);
const bridge = await Bridge.start(["--machine", at("machine.json")], {
  ...PTY_ENV,
  ...desktop.env,
});
await bridge.print(at("job.vatplan"));

let printing = true;
let requests = 0;
const started = performance.now();
const flood = Array.from({ length: clients }, async (_, client) => {
  const path = ["/api/v1/status", "/api/v1/status", "/api/v1/job/log", "/planner.wasm"][client % 4];
  for (; printing; ++requests) await bridge.raw("GET", path, bridge.authorization);
});
const { job, error } = await bridge.idle();
printing = false;
await Promise.all(flood);

function summary(durations_s) {
  const errors = durations_s
    .map((seconds) => 1000 * Math.abs(seconds - EXPOSURE_S))
    .sort((a, b) => a - b);
  const percentile = (share) => errors[Math.ceil(share * errors.length) - 1].toFixed(2);
  return {
    exposures: errors.length,
    median_ms: percentile(0.5),
    p99_ms: percentile(0.99),
    worst_ms: percentile(1),
  };
}

const times = devices.having("light").map(({ time_s }) => time_s);
const rate = Math.round((1000 * requests) / (performance.now() - started));
console.log(`${error || job.state}, under ${rate} requests a second`);
console.table({
  "at the device": summary(times.flatMap((time, i) => (i % 2 === 1 ? [time - times[i - 1]] : []))),
  "in the log": summary((await bridge.log()).flatMap(({ actual_s }) => actual_s ?? [])),
});
await bridge.stop();
devices.stop();
desktop.stop();
