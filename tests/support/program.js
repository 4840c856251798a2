// Running the built program, and reading what it writes with decoders that are not ours.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { unzipSync } from "fflate";
import { PNG } from "pngjs";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PROGRAM = process.env.VATPLAN ?? join(ROOT, "build/bin/vatplan");

const EXACT_FIGURES = { irradiance: 4, ec: 5, "dp-um": 170, "blur-um": 25, gamma: 1, retention: 1 };

/** Flags for all six figures, which make the generic printer exact. */
export const exactFlags = (changes = {}) =>
  Object.entries({ ...EXACT_FIGURES, ...changes }).flatMap(([flag, value]) => [`--${flag}`, value]);

export function vatplan(...args) {
  return spawnSync(PROGRAM, args.map(String), { encoding: "utf8" });
}

export function vatplanJson(...args) {
  const run = vatplan(...args, "--json");
  if (run.status !== 0) throw new Error(`vatplan ${args.join(" ")} failed: ${run.stderr}`);
  return JSON.parse(run.stdout);
}

export function assertFails(args, status, pattern) {
  const run = vatplan(...args);
  assert.equal(run.status, status, run.stderr);
  assert.match(run.stderr, pattern);
  assert.equal(run.stdout, "");
}

const scratchFolders = [];
process.on("exit", () => {
  for (const folder of scratchFolders) rmSync(folder, { recursive: true, force: true });
});

/** Returns a function that names files in a new folder, which goes when the process ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "vatplan-test-"));
  scratchFolders.push(folder);
  return (name = "") => join(folder, name);
}

/** Unless the flags name a folder for its state, it gets a new one. */
export async function startServer(flags = [], env = {}) {
  const stateHome = scratchFolder()();
  const child = spawn(PROGRAM, ["serve", "--port", "0", ...flags.map(String)], {
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...process.env, XDG_STATE_HOME: stateHome, ...env },
  });
  const exited = once(child, "exit");
  const failed = exited.then(() => Promise.reject(new Error(String(child.stderr.read()))));
  const [line] = await Promise.race([once(child.stdout, "data"), failed]);
  const url = new URL(String(line).match(/http:\S+/)[0]);
  const stop = async (signal = "SIGINT") => {
    child.kill(signal);
    return (await exited)[0];
  };
  return { url, stop, pid: child.pid, stateHome };
}

/** The archive's PNG layers in order, each as { name, width, height, greys }. */
export function readLayers(zipBytes) {
  return Object.entries(unzipSync(zipBytes))
    .filter(([name]) => /\d\.png$/.test(name))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, bytes]) => {
      const { width, height, data } = PNG.sync.read(Buffer.from(bytes));
      const greys = new Uint8Array(width * height);
      for (let i = 0; i < greys.length; ++i) greys[i] = data[4 * i];
      return { name, width, height, greys };
    });
}

export function largestDifference(layers, others) {
  let largest = 0;
  layers.forEach(({ greys }, layer) => {
    for (let i = 0; i < greys.length; ++i) {
      largest = Math.max(largest, Math.abs(greys[i] - others[layer].greys[i]));
    }
  });
  return largest;
}
