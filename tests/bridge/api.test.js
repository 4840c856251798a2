// The HTTP API and `vatplan print`, on the virtual printer.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { after, before, test } from "node:test";
import { PNG } from "pngjs";
import { Bridge, jsonLines, planSmallJob, until } from "../support/bridge.js";
import { PROGRAM, ROOT, scratchFolder, vatplan, vatplanJson } from "../support/program.js";

const scratch = scratchFolder();
const PLAN = scratch("part.vatplan");
const SITE = "https://planner.example";
const OPENAPI = JSON.parse(readFileSync(join(ROOT, "docs/openapi.json")));
const ROUTES = Object.entries(OPENAPI.paths).flatMap(([path, methods]) =>
  Object.keys(methods).map((method) => [method.toUpperCase(), path]),
);

let report, shared;
before(async () => {
  vatplan("sample", "ladder", "-o", scratch("ladder.stl"));
  report = planSmallJob(scratch("ladder.stl"), PLAN, "--exposure-s", 30, "--irradiance", 0.5);
  shared = await Bridge.start(["--virtual"]);
});
after(() => shared.stop());

async function startBridge(context, ...flags) {
  const bridge = await Bridge.start(["--virtual", "--speed", 1e6, ...flags]);
  context.after(() => bridge.stop());
  return bridge;
}

/** Starts the plan, and resolves in its first exposure, which then has minutes to run. */
async function holdInExposure(bridge) {
  await bridge.must("PUT", "/virtual", { speed: 1e6 });
  await bridge.must("POST", "/home");
  for (let i = 0; i < 3; ++i) await bridge.must("POST", "/jog", { distance_mm: -99.9 });
  await bridge.must("PUT", "/virtual", { speed: 1 });
  await bridge.print(PLAN);
  await bridge.status(({ light }) => light === "on");
  await bridge.must("PUT", "/virtual", { speed: 0.2 });
}

async function finish(bridge) {
  await bridge.must("PUT", "/virtual", { speed: 1e6 });
  assert.equal((await bridge.idle()).job.state, "finished");
  const { light_by_layer } = await bridge.must("GET", "/virtual");
  assert.deepEqual(light_by_layer.map(Math.round), Array(report.layers).fill(30));
}

function assertRefused({ status, json }, wanted, cause) {
  assert.equal(status, wanted, json.error);
  assert.match(json.error, cause);
}

/** Whether a value has just the members that its schema in the OpenAPI file lists. */
function assertDescribed(value, schema, place) {
  if (schema.$ref) schema = OPENAPI.components.schemas[schema.$ref.split("/").pop()];
  const type = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
  assert.ok(
    [schema.type]
      .flat()
      .map((name) => name.replace("integer", "number"))
      .includes(type),
    place,
  );
  if (schema.enum) assert.ok(schema.enum.includes(value), `${place}: ${value}`);
  if (type !== "object") return;
  assert.deepEqual(Object.keys(value).sort(), Object.keys(schema.properties).sort(), place);
  for (const key in value) assertDescribed(value[key], schema.properties[key], `${place}.${key}`);
}

test("the OpenAPI file lists the routes that there are", () => {
  const source = readFileSync(join(ROOT, "bridge/http/api.cpp"), "utf8");
  const served = [...source.matchAll(/\{"(GET|PUT|POST)",\s*"(.+?)"/g)].map((match) =>
    match.slice(1),
  );
  assert.deepEqual(served.sort(), [...ROUTES].sort());
});

test("every route wants the bridge's own host, an allowed origin and the token", async () => {
  const wrong = { Authorization: `Bearer ${shared.token.slice(1)}0` };
  const rebound = { Host: `planner.example:${shared.url.port}` };
  for (const [method, route] of [...ROUTES, ["GET", "/none"]]) {
    const path = `/api/v1${route}`;
    assert.equal((await shared.raw(method, path)).status, 401, route);
    assert.equal((await shared.raw(method, path, wrong)).status, 401, route);
    assert.equal((await shared.ask(method, route, undefined, rebound)).status, 403, route);
    for (const Origin of [SITE, "null", "http://127.0.0.1:1"]) {
      const { status, headers } = await shared.ask(method, route, undefined, { Origin });
      assert.deepEqual([status, headers["access-control-allow-origin"]], [403, undefined], route);
    }
  }
  assert.equal((await shared.raw("GET", "/pair", rebound)).status, 403);
  assert.equal((await shared.raw("GET", "/pair", { "Sec-Fetch-Site": "cross-site" })).status, 403);
  assert.equal((await shared.status()).connected, false);
});

test("another site gets the token only with consent, and cannot give that itself", async (context) => {
  const bridge = await startBridge(context, "--allow-origin", "https://school.example");
  const pair = (Origin) => bridge.raw("GET", "/pair", { Origin });
  assert.equal((await pair("https://school.example")).json.token, bridge.token);
  assert.deepEqual((await pair(SITE)).json, { token: null });
  assert.equal((await pair("https://a.example/%0D%0AX:1")).status, 403);
  assert.deepEqual(await bridge.must("GET", "/pairings"), { waiting: [SITE] });
  const consent = { origin: SITE, allow: true };
  assert.equal(
    (await bridge.ask("POST", "/pairings", consent, { Origin: "https://school.example" })).status,
    403,
  );
  await bridge.must("POST", "/pairings", consent);
  assert.equal((await pair(SITE)).json.token, bridge.token);
  const preflight = await bridge.raw("OPTIONS", "/api/v1/stop", { Origin: SITE });
  assert.deepEqual(
    [preflight.status, preflight.headers["access-control-allow-origin"]],
    [204, SITE],
  );
  assert.equal((await bridge.raw("GET", "/api/v1/status", { Origin: SITE })).status, 401);
  await bridge.must("POST", "/pairings", { origin: SITE, allow: false });
  assert.equal((await pair(SITE)).status, 403);
  assert.equal((await bridge.ask("GET", "/status", undefined, { Origin: SITE })).status, 403);
});

test("refuses the framings that httplib mishandles, and bad arguments by name", async () => {
  const put = (headers) => shared.ask("PUT", "/plan", undefined, headers);
  assertRefused(await put({ "Transfer-Encoding": "chunked" }), 411, /Content-Length/);
  assertRefused(await put({ "Content-Encoding": "gzip" }), 415, /Content-Encoding/);
  assertRefused(await put({ "Content-Type": "multipart/form-data; boundary=x" }), 415, /form/);
  assertRefused(await put({ "Content-Length": 2 ** 31 }), 413, /2048 MB/);
  assertRefused(
    await shared.ask("POST", "/jog", undefined, { "Content-Length": 2e6 }),
    413,
    /1 MB/,
  );
  assertRefused(
    await shared.ask("GET", "/status", undefined, { Range: "bytes=0-1,3-4" }),
    416,
    /ranges/,
  );
  assertRefused(await shared.ask("GET", `/${"a".repeat(5000)}`), 414, /too long/);
  assertRefused(await shared.ask("GET", "/stop"), 405, /POST/);
  assertRefused(await shared.ask("POST", "/jog", { distance: 1 }), 400, /distance_mm/);
  assertRefused(await shared.ask("POST", "/jog", { distance_mm: 1e9 }), 400, /out of range/);
  assertRefused(await shared.ask("POST", "/pattern", { name: "disco" }), 400, /checker/);
  assertRefused(await shared.ask("POST", "/job/start"), 409, /no plan/);

  // The body of a refused request is not read as another one.
  const head = (line) => `${line} HTTP/1.1\r\nHost: ${shared.url.host}\r\n`;
  const inner = `${head("POST /api/v1/connect")}Authorization: Bearer ${shared.token}\r\n\r\n`;
  const socket = connect(shared.url.port, "127.0.0.1");
  socket.write(`${head("POST /api/v1/home")}Content-Length: ${inner.length}\r\n\r\n${inner}`);
  assert.deepEqual((await text(socket)).match(/^HTTP\/1.1 \d+/gm), ["HTTP/1.1 401"]);
  assert.equal((await shared.status()).connected, false);
});

test("prints with live progress, pause and resume, and logs each exposure", async (context) => {
  const bridge = await startBridge(context);
  const [events] = await once(
    bridge.open("GET", "/api/v1/events", bridge.authorization).end(),
    "response",
  );
  let streamed = "";
  events.on("data", (more) => (streamed += more));
  await holdInExposure(bridge);
  for (const route of ["/job/start", "/home", "/disconnect"]) {
    assertRefused(await bridge.ask("POST", route), 409, /busy printing/);
  }
  assertRefused(await bridge.ask("PUT", "/plan", readFileSync(PLAN)), 409, /busy printing/);
  await bridge.must("POST", "/job/pause");
  await bridge.must("PUT", "/virtual", { speed: 1e6 });
  const paused = await bridge.status(({ job }) => job.state === "paused");
  assert.deepEqual([paused.light, paused.job.layers_done], ["off", 1]);
  assertDescribed(paused, OPENAPI.components.schemas.Status, "status");
  await until(() => streamed.includes('"state":"paused"'));
  events.destroy();
  await bridge.must("POST", "/job/resume");
  await finish(bridge);

  const exposed = (await bridge.log()).filter(({ event }) => event === "exposed");
  assert.deepEqual(
    exposed.map(({ layer }) => layer),
    [...Array(report.layers).keys()],
  );
  assert.ok(exposed.every(({ actual_s }) => Math.abs(actual_s - 30) < 0.001));
  const vat = await bridge.must("GET", "/virtual");
  assertDescribed(vat, OPENAPI.components.schemas.Virtual, "virtual");
  assert.ok(Math.abs(vat.cured_mm3 / report.predicted.resin_ml - 1000) < 10);
  assert.ok(PNG.sync.read(await bridge.must("GET", "/virtual/vat.png")).width > 50);
});

test("Stop gets through with every stream busy and many clients stalled", async (context) => {
  const bridge = await startBridge(context);
  await holdInExposure(bridge);
  const streams = [];
  for (let i = 0; i < 12; ++i) {
    streams.push(
      (await once(bridge.open("GET", "/api/v1/events", bridge.authorization).end(), "response"))[0],
    );
  }
  assert.deepEqual(
    streams.map(({ statusCode }) => statusCode),
    [...Array(8).fill(200), ...Array(4).fill(503)],
  );
  // Each sends a header now and then, so that none is ever timed out.
  const stalled = Array.from({ length: 60 }, () => connect(bridge.url.port, "127.0.0.1"));
  for (const socket of stalled) socket.write("GET / HTTP/1.1\r\n");
  const trickle = setInterval(() => stalled.forEach((socket) => socket.write("X: y\r\n")), 200);
  const status = await bridge.must("POST", "/stop").finally(() => {
    clearInterval(trickle);
    for (const socket of [...streams, ...stalled]) socket.destroy();
  });
  assert.deepEqual(
    [status.light, status.job.state, status.error],
    ["off", "interrupted", "Emergency stop."],
  );
  assertDescribed(status, OPENAPI.components.schemas.Status, "status");
  await bridge.must("PUT", "/virtual", { speed: 1e6 });
  await bridge.must("POST", "/job/recover");
  await finish(bridge);
});

test("a cut, damaged or unstorable upload leaves the last plan as it was", async (context) => {
  const bridge = await startBridge(context, "--state-dir", scratch("uploads"));
  const bytes = readFileSync(PLAN);
  await bridge.must("PUT", "/plan?name=%3Cb%3E%0Agood.vatplan", bytes);

  const cut = bridge.open("PUT", "/api/v1/plan", {
    ...bridge.authorization,
    "Content-Length": bytes.length,
  });
  cut.on("error", () => {}).write(bytes.subarray(0, 500));
  await bridge.status(({ activity }) => activity === "loading a plan");
  cut.destroy();
  await bridge.idle();
  assertRefused(
    await bridge.ask("PUT", "/plan?name=half", bytes.subarray(0, -100)),
    400,
    /^half: .*truncated/,
  );
  const flipped = Buffer.from(bytes);
  flipped[bytes.indexOf("layers/00001.runs") + 30] ^= 1;
  assertRefused(await bridge.ask("PUT", "/plan", flipped), 400, /00001.runs is damaged/);
  planSmallJob(scratch("ladder.stl"), scratch("stack.zip"));
  assertRefused(
    await bridge.ask("PUT", "/plan", readFileSync(scratch("stack.zip"))),
    400,
    /no exposures/,
  );
  assert.equal(spawnSync("prlimit", ["--pid", bridge.pid, "--fsize=1000:"].map(String)).status, 0);
  assertRefused(await bridge.ask("PUT", "/plan", bytes), 507, /plan.zip: cannot write it/);

  assert.equal((await bridge.status()).plan.name, "<b>?good.vatplan");
  assert.deepEqual(readdirSync(scratch("uploads/virtual")), ["plan.zip"]);
  assert.ok(readFileSync(scratch("uploads/virtual/plan.zip")).equals(bytes));
});

test("after SIGTERM or SIGKILL the job waits, and then does each layer once", async (context) => {
  for (const signal of ["SIGTERM", "SIGKILL"]) {
    const first = await startBridge(context, "--state-dir", scratch(signal));
    await holdInExposure(first);
    assert.equal(await first.stop(signal), signal === "SIGTERM" ? 0 : null);

    const bridge = await startBridge(context, "--state-dir", scratch(signal));
    const { job, light, connected } = await bridge.status();
    const killed = signal === "SIGKILL";
    assert.deepEqual([job.state, job.layers_done, connected], ["interrupted", 0, false]);
    assert.match(job.cause, killed ? /stopped during the job/ : /told to stop/);
    assert.deepEqual(
      [light, job.recovery.needs_layer_choice],
      [killed ? "unconfirmed" : "off", killed],
    );
    assertRefused(await bridge.ask("POST", "/job/start"), 409, /interrupted/);
    if (killed) assertRefused(await bridge.ask("POST", "/job/recover"), 400, /repeat or to skip/);
    await bridge.must("POST", "/job/recover", killed ? { layer: "repeat" } : {});
    assert.equal((await bridge.idle()).job.state, "finished");
    const totals = Array(report.layers).fill(0);
    for (const { layer, actual_s } of await bridge.log()) if (actual_s) totals[layer] += actual_s;
    assert.deepEqual(
      totals.map((seconds) => seconds.toFixed(2)),
      Array(report.layers).fill("30.00"),
    );
  }
});

test("keeps the machine, lists its connectors, and obeys commands by hand", async (context) => {
  const flags = ["--state-dir", scratch("machine")];
  const bridge = await startBridge(context, ...flags);
  assert.ok(
    (await bridge.must("GET", "/ports")).ports.some(({ name }) => name === "virtual-stage"),
  );
  const machine = await bridge.must("GET", "/machine");
  Object.assign(machine.stage, { protocol: "grbl", homing: "vat" });
  await bridge.must("PUT", "/machine", machine);
  assertRefused(
    await bridge.ask("PUT", "/machine", { ...machine, stage: { baud: 1 } }),
    400,
    /stage: "baud"/,
  );
  assert.equal((await bridge.must("POST", "/home")).height_mm, 0);
  assert.equal((await bridge.must("POST", "/jog", { distance_mm: 2.5 })).height_mm, 2.5);
  assertRefused(await bridge.ask("POST", "/jog", { distance_mm: -3 }), 400, /travel/);
  assert.equal(
    (await bridge.must("POST", "/pattern", { name: "laser-square", seconds: 1 })).light,
    "off",
  );
  const dark = await bridge.must("POST", "/sensor", { readings: 3 });
  const lit = await bridge.must("POST", "/sensor", { pattern: { name: "white" } });
  assert.ok(dark.rc_times_us.length === 3 && dark.mean_us > 100 * lit.mean_us);

  const second = await startBridge(context, ...flags);
  assert.deepEqual(await second.must("GET", "/machine"), machine);
  assertRefused(await second.ask("POST", "/connect"), 409, /another vatplan/);

  const manual = readFileSync(join(ROOT, "docs/hardware.md"), "utf8");
  const { fields } = await bridge.must("GET", "/machine/fields");
  const names = fields.flatMap(({ key, choices }) => [key, ...choices]);
  assert.deepEqual(
    names.filter((name) => !manual.includes(`\`${name}\``)),
    [],
  );
});

test("vatplan print rehearses each process and an SL1 file, and the vat agrees", () => {
  for (const process of ["layered", "continuous", "laser"]) {
    planSmallJob(
      scratch("ladder.stl"),
      scratch("job.vatplan"),
      "--process",
      process,
      "--scale",
      0.6,
    );
    const result = vatplanJson(
      "print",
      scratch("job.vatplan"),
      "--virtual",
      "--log",
      scratch("job.log"),
    );
    assert.equal(result.state, "finished");
    assert.ok(
      Math.abs(result.virtual_mm3 / result.predicted_mm3 - 1) < 0.01,
      JSON.stringify(result),
    );
    assert.equal(jsonLines(readFileSync(scratch("job.log"))).at(-1).layers_done, result.layers);
  }
  planSmallJob(scratch("ladder.stl"), scratch("job.sl1"));
  assert.ok(vatplanJson("print", scratch("job.sl1"), "--virtual").virtual_mm3 > 0);
  assert.match(
    vatplan("print", PLAN, "--state-dir", scratch("empty")).stderr,
    /no machine is set up/,
  );
  assert.equal(vatplan("print", "--virtual").status, 2);
});

test("vatplan print takes keys and Ctrl-C, and resumes only when told to", async () => {
  const flags = ["--virtual", "--state-dir", scratch("print")];
  const child = spawn(PROGRAM, ["print", PLAN, "--speed", "50", ...flags]);
  let said = "";
  child.stderr.on("data", (more) => (said += more));
  await until(() => said.includes("printing"));
  child.stdin.write("p\n");
  await until(() => said.includes("paused"));
  child.kill("SIGINT");
  assert.deepEqual(await once(child, "close"), [130, null]);
  assert.match(said, /use --resume/);
  assert.match(vatplan("print", PLAN, ...flags).stderr, /--resume, or clear the platform/);
  assert.match(vatplan("print", scratch("job.sl1"), "--resume", ...flags).stderr, /another plan/);
  assert.equal(vatplanJson("print", "--resume", ...flags).layers_done, report.layers);
  assert.match(vatplan("print", "--resume", ...flags).stderr, /no interrupted job/);
});
