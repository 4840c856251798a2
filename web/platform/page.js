// Starts the planner, and does for it what only a page can: files, requests and announcements.

/** The core's limit for a file that is read whole. */
const MOST_FILE_BYTES = 2 ** 31 - 1;
const DOWNLOAD_LIFETIME_MS = 60_000;

const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("canvas"));
const fileInput = /** @type {HTMLInputElement} */ (document.getElementById("file"));
const notice = /** @type {HTMLElement} */ (document.getElementById("notice"));
const statusLine = /** @type {HTMLElement} */ (document.getElementById("status"));

/** As browser::Purpose has them. */
const [TO_OPEN, , AS_PART] = [0, 1, 2];
/** What the file dialogue was opened for. */
let choosingFor = TO_OPEN;

/** A bridge marks its pages, so that one on a static host asks nobody for a token. */
function isServedByBridge() {
  const [page] = /** @type {PerformanceNavigationTiming[]} */ (
    performance.getEntriesByType("navigation")
  );
  return page?.serverTiming?.some(({ name }) => name === "vatplan-bridge") ?? false;
}

/** @type {PlannerHost} */
const host = {
  files: [],
  replies: [],
  ownBridge: isServedByBridge() ? location.origin : "",
  openPage: (url) => void open(url, "_blank", "noopener"),
  async send(id, method, url, token, bytes, timeoutMs) {
    try {
      const response = await fetch(url, {
        method,
        headers: token ? { Authorization: `Bearer ${token}` } : {},
        body: method === "GET" ? null : new Blob([bytes]),
        signal: timeoutMs > 0 ? AbortSignal.timeout(timeoutMs) : null,
        redirect: "error",
      });
      const answer = new Uint8Array(await response.arrayBuffer());
      host.replies.push({ id, status: response.status, bytes: answer });
    } catch {
      host.replies.push({ id, status: 0, bytes: new Uint8Array() });
    }
  },
  description: "null",
  chooseFile(purpose) {
    choosingFor = purpose;
    fileInput.click();
  },
  announce(status) {
    statusLine.textContent = status;
  },
  download(name, bytes) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_LIFETIME_MS);
  },
};

/**
 * @param {File[]} files
 * @param {number} purpose
 */
async function openFiles(files, purpose = TO_OPEN) {
  const models = files.filter(({ name }) => /\.(stl|obj|3mf|svg)$/i.test(name));
  for (const file of files) {
    // Models that come together share the plate.
    const own = purpose === TO_OPEN && models.indexOf(file) > 0 ? AS_PART : purpose;
    const opened = { name: file.name, bytes: new Uint8Array(), problem: "", purpose: own };
    try {
      if (file.size > MOST_FILE_BYTES) opened.problem = "the file is over the limit of 2048 MB.";
      else opened.bytes = new Uint8Array(await file.arrayBuffer());
    } catch {
      opened.problem = "the browser cannot read it. Check that it is a file, and still there.";
    }
    host.files.push(opened);
  }
}

/** @param {string} text */
function showNotice(text) {
  notice.textContent = text;
  notice.hidden = false;
}

function listen() {
  fileInput.addEventListener("change", () => {
    void openFiles([...(fileInput.files ?? [])], choosingFor);
    // Otherwise choosing the same file again would raise no event.
    fileInput.value = "";
  });
  // Captured on the window, ahead of the handlers that GLFW puts on the canvas.
  addEventListener("dragover", (event) => event.preventDefault(), true);
  addEventListener(
    "drop",
    (event) => {
      event.preventDefault();
      event.stopPropagation();
      void openFiles([...(event.dataTransfer?.files ?? [])]);
    },
    true,
  );
  addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text/plain") ?? "";
    if (text.trim().includes("\n")) void openFiles([new File([text], "pasted cells")]);
  });
  // A drag goes on when the pointer leaves the window.
  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("webglcontextlost", () =>
    showNotice("The browser took away the graphics context. Reload the page."),
  );
}

async function start() {
  if (!crossOriginIsolated) {
    return showNotice(
      "Vatplan's threads need an isolated page. Open it through “vatplan serve”, or have the " +
        "server send Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: " +
        "require-corp.",
    );
  }
  if (!document.createElement("canvas").getContext("webgl2")) {
    return showNotice("Vatplan needs WebGL 2, which this browser lacks or has turned off.");
  }
  listen();
  window.vatplan = { describe: () => JSON.parse(host.description) };
  /** @param {unknown} reason */
  const onAbort = (reason) => showNotice(`Vatplan stopped (${reason}). Reload the page.`);
  try {
    await createPlanner({ canvas, host, onAbort });
    notice.hidden = true;
  } catch (error) {
    onAbort(error);
  }
}

void start();
