// Starts the planner.
import { host, listenForFiles, PURPOSE, send } from "./host.js";
import { listenForInput } from "./input.js";
import { showNotice, showProgress } from "./notices.js";
import { prepareOffline } from "./offline.js";
import { load, stored } from "./storage.js";

const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("canvas"));

/** @returns {Promise<ArrayBuffer>} */
async function download() {
  const response = await fetch("planner.wasm");
  if (!response.ok || !response.body) throw new Error(`planner.wasm: status ${response.status}`);
  const parts = [];
  let received = 0;
  for (const reader = response.body.getReader(); ;) {
    const { done, value } = await reader.read();
    if (done) return new Blob(parts).arrayBuffer();
    parts.push(value);
    showProgress((received += value.length) / VATPLAN_SITE.files["planner.wasm"].bytes);
  }
}

/** A link is followed once, so that a reload keeps what was done since. */
function followLink() {
  if (!location.hash.includes("=")) return;
  let text = location.hash.slice(1);
  try {
    text = decodeURIComponent(text);
  } catch {
    // The planner says which part it cannot read.
  }
  send(PURPOSE.link, text);
  history.replaceState(null, "", location.pathname + location.search);
}

/** @param {string} cause */
function stop(cause) {
  showNotice(`${cause} Reload the page, and it opens your work again.`, true);
}

async function start() {
  // GLFW gets this context too. The canvas keeps its picture, so that a frame renders only changes.
  const attributes = { alpha: false, antialias: false, depth: false, preserveDrawingBuffer: true };
  if (!canvas.getContext("webgl2", attributes)) {
    return showNotice(
      "Vatplan draws with WebGL 2, which this browser lacks or has turned off. Turn on graphics " +
        "acceleration in its settings, or use a current Chrome, Edge or Firefox.",
    );
  }
  if (!host.ownBridge) await prepareOffline();
  // A page that is not isolated may have shared memory, but may not name its class or share it.
  const memory = new WebAssembly.Memory({ initial: 0, maximum: 0, shared: true });
  globalThis.SharedArrayBuffer ??= /** @type {any} */ (memory.buffer.constructor);

  const [wasmBinary, model, state] = await Promise.all([download(), load("model"), load("state")]);
  send(PURPOSE.storedShelf, await load("shelf"));
  send(PURPOSE.storedReadings, await load("readings"));
  send(PURPOSE.storedModel, model);
  send(PURPOSE.storedState, state);
  followLink();
  addEventListener("hashchange", followLink);
  listenForFiles();
  listenForInput(canvas);
  canvas.addEventListener("webglcontextlost", (event) => {
    event.preventDefault();
    stop("The browser took away the graphics.");
  });
  canvas.addEventListener(
    "webglcontextrestored",
    () => void stored().then(() => location.reload()),
  );
  window.vatplan = { describe: () => JSON.parse(host.description) };
  await createPlanner({
    canvas,
    host,
    wasmBinary,
    poolSize: crossOriginIsolated ? 6 : 0,
    onAbort: (reason) => stop(`Vatplan stopped (${reason}).`),
  });
  showNotice("");
}

start().catch((error) => stop(`Vatplan could not start (${error}).`));
