// Talking to a running bridge, and the emulated devices on pseudo-terminals that it can drive.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT, startServer, vatplanJson } from "./program.js";

const RIGS = join(ROOT, "build/native/tests/bridge");
const PATIENCE_MS = 120_000;

/** Lets libserialport open pseudo-terminals. */
export const PTY_ENV = { LD_PRELOAD: join(RIGS, "libpty_as_serial.so") };

/** Resolves with the first truthy result. */
export async function until(look) {
  for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await sleep(10)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`it never came true: ${look}`);
}

export const jsonLines = (text) =>
  String(text)
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Plans a copy of the ladder sample that is a few layers high, and returns its report. */
export function planSmallJob(ladder, output, ...flags) {
  const small = ["--scale", 0.25, "--rotate-deg", "90,0,10", "--bottom-layers", 0];
  const quick = ["--lift-mm", 0.3, "--rest-s", 0.05, "--layer-um", 100];
  return vatplanJson("plan", ladder, "-o", output, ...small, ...quick, ...flags);
}

export class Bridge {
  static async start(flags, env) {
    const bridge = Object.assign(new Bridge(), await startServer(flags, env));
    bridge.token = (await bridge.raw("GET", "/pair")).json.token;
    return bridge;
  }

  /** Starts a request and leaves it open. */
  open(method, path, headers = {}) {
    return request(this.url, { method, path, headers, agent: false });
  }

  async raw(method, path, headers = {}, body = undefined) {
    const [response] = await once(this.open(method, path, headers).end(body), "response");
    const bytes = await buffer(response);
    const isJson = response.headers["content-type"] === "application/json";
    return {
      status: response.statusCode,
      headers: response.headers,
      bytes,
      json: isJson && JSON.parse(bytes),
    };
  }

  get authorization() {
    return { Authorization: `Bearer ${this.token}` };
  }

  ask(method, route, body = undefined, headers = {}) {
    const bytes = body === undefined || Buffer.isBuffer(body) ? body : JSON.stringify(body);
    return this.raw(method, `/api/v1${route}`, { ...this.authorization, ...headers }, bytes);
  }

  /** Resolves with the answer, which must be a success. */
  async must(method, route, body) {
    const { status, json, bytes } = await this.ask(method, route, body);
    if (status !== 200) throw new Error(`${method} ${route}: ${status} ${bytes}`);
    return json || bytes;
  }

  status(accepts = () => true) {
    return until(async () => {
      const status = await this.must("GET", "/status");
      return accepts(status) && status;
    });
  }

  idle() {
    return this.status(({ activity }) => activity === "idle");
  }

  async print(path) {
    await this.must("PUT", "/plan?name=part.vatplan", readFileSync(path));
    await this.must("POST", "/job/start");
  }

  async log() {
    return jsonLines(await this.must("GET", "/job/log"));
  }
}

/** Writes the machine's file, and starts tests/bridge/rigs/pty_printer.cpp on it. */
export async function startPtyPrinter(path, machine, screen) {
  writeFileSync(path, JSON.stringify({ format: "vatplan-machine", version: 1, ...machine }));
  const child = spawn(join(RIGS, "pty_printer"), screen ? [path, screen] : [path], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const events = [];
  createInterface(child.stdout).on("line", (line) => events.push(JSON.parse(line)));
  await until(() => events.length > 0);
  return {
    pid: child.pid,
    having: (key) => events.filter((event) => key in event),
    unplug: (port) => child.stdin.write(port),
    stop: () => child.kill(),
  };
}

/** An X server whose screen is the file Xvfb_screen0 in the folder. */
export async function startDesktop(folder, width, height) {
  const screen = ["-screen", "0", `${width}x${height}x24`, "-fbdir", folder];
  const child = spawn("Xvfb", ["-displayfd", "1", "-nolisten", "tcp", "-noreset", ...screen], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const [number] = await once(child.stdout, "data");
  return { env: { DISPLAY: `:${Number(number)}` }, stop: () => child.kill() };
}

/** The greys of an XWD screen dump, whose three colours must agree. */
export function readScreen(path) {
  const dump = readFileSync(path);
  const field = (index) => dump.readUInt32BE(4 * index);
  const [start, width, height, stride] = [field(0) + 12 * field(19), field(4), field(5), field(12)];
  const greys = new Uint8Array(width * height);
  for (let i = 0; i < greys.length; ++i) {
    const at = start + Math.floor(i / width) * stride + 4 * (i % width);
    if (dump[at] !== dump[at + 1] || dump[at] !== dump[at + 2])
      throw new Error(`pixel ${i} is coloured`);
    greys[i] = dump[at];
  }
  return greys;
}
