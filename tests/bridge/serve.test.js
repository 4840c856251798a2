import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { after, before, test } from "node:test";
import { ROOT, startServer, vatplan } from "../support/program.js";

let server;
before(async () => (server = await startServer()));
after(() => server.stop());

async function ask(path, options = {}) {
  const [response] = await once(
    request(server.url, { path, agent: false, ...options }).end(),
    "response",
  );
  return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
}

test("serves each file of the site from the binary, isolated for threads", async () => {
  for (const name of readdirSync(join(ROOT, "build/site"))) {
    const { status, headers, body } = await ask(name === "index.html" ? "/?from=test" : `/${name}`);
    assert.equal(status, 200, name);
    assert.ok(body.equals(readFileSync(join(ROOT, "build/site", name))), name);
    assert.equal(headers["cross-origin-opener-policy"], "same-origin");
    assert.equal(headers["cross-origin-embedder-policy"], "require-corp");
  }
  assert.equal((await ask("/planner.wasm")).headers["content-type"], "application/wasm");
});

test("refuses other hosts, methods and paths, and ignores ranges", async () => {
  assert.equal((await ask("/", { headers: { Host: `localhost:${server.url.port}` } })).status, 200);
  assert.equal(
    (await ask("/", { headers: { Host: `example.test:${server.url.port}` } })).status,
    403,
  );
  assert.equal((await ask("/", { method: "POST" })).status, 405);
  assert.equal((await ask("/../CMakeLists.txt")).status, 404);
  const ranged = await ask("/icon.svg", { headers: { Range: "bytes=0-1,5-9999999" } });
  assert.deepEqual([ranged.status, ranged.body], [200, (await ask("/icon.svg")).body]);
});

test("listens on loopback only", { skip: process.platform !== "linux" }, () => {
  const port = Number(server.url.port).toString(16).toUpperCase().padStart(4, "0");
  const listening = readFileSync("/proc/net/tcp", "utf8")
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter(([, local, , state]) => state === "0A" && local.endsWith(`:${port}`));
  assert.deepEqual(
    listening.map(([, local]) => local),
    [`0100007F:${port}`],
  );
});

test("will not share a port, and stops cleanly on Ctrl-C", async () => {
  const second = vatplan("serve", "--port", server.url.port);
  assert.equal(second.status, 1);
  assert.match(second.stderr, /in use/);
  assert.equal(await (await startServer()).stop(), 0);
});
