// A plain web server for a copy of the built site, under a sub-path and with no special headers.
import { once } from "node:events";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { ROOT, scratchFolder } from "./program.js";

const PATH = "/course/resin/";
const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** `file` names a file of the copy. The host stops with the test, if not before. */
export async function startStaticHost(context) {
  const file = scratchFolder();
  cpSync(join(ROOT, "build/site"), file(), { recursive: true });
  const server = createServer(({ url }, response) => {
    const path = file(url.slice(PATH.length) || "index.html");
    if (!url.startsWith(PATH) || !existsSync(path)) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": TYPES[extname(path)] ?? "text/plain" });
    return response.end(readFileSync(path));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  context.after(stop);
  return { url: new URL(`http://localhost:${server.address().port}${PATH}`), file, stop };
}
