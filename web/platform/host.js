// What only a page can do for the planner: files, requests, the clipboard and announcements.
import { showToast } from "./notices.js";
import { store } from "./storage.js";

/** As browser::Purpose has them. */
export const PURPOSE = {
  open: 0,
  part: 2,
  storedModel: 3,
  storedState: 4,
  link: 5,
  command: 6,
  clipboard: 7,
  storedShelf: 8,
  storedReadings: 9,
};
/** The core's limit for a file that is read whole. */
const MOST_FILE_BYTES = 2 ** 31 - 1;
const DOWNLOAD_LIFETIME_MS = 60_000;

const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("canvas"));
const fileInput = /** @type {HTMLInputElement} */ (document.getElementById("file"));
const statusLine = /** @type {HTMLElement} */ (document.getElementById("status"));

/** What the file dialogue was opened for. */
let choosingFor = PURPOSE.open;

/** A bridge marks its pages, so that one on a static host asks nobody for a token. */
function isServedByBridge() {
  const [page] = /** @type {PerformanceNavigationTiming[]} */ (
    performance.getEntriesByType("navigation")
  );
  return page?.serverTiming?.some(({ name }) => name === "vatplan-bridge") ?? false;
}

/**
 * @param {string} name
 * @param {BlobPart} content
 */
function download(name, content) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_LIFETIME_MS);
}

/** @type {PlannerHost["actions"]} */
const actions = {
  store,
  copy: (text) => void navigator.clipboard?.writeText(text).catch(() => {}),
  async share(fragment) {
    const link = `${location.origin}${location.pathname}#${fragment}`;
    try {
      await navigator.clipboard.writeText(link);
      showToast("The link is on the clipboard.");
    } catch {
      showToast(`Copy this link: ${link}`);
    }
  },
  capture(area) {
    const [x, y, width, height] = area.split(",").map(Number);
    const copy = Object.assign(document.createElement("canvas"), { width, height });
    copy.getContext("2d")?.drawImage(canvas, -x, -y);
    copy.toBlob((png) => png && download("view.png", png));
  },
  /** A canvas raises no keyboard on a touch screen, so the browser asks, and the answer is typed. */
  edit(text) {
    if (!host.touched) return;
    setTimeout(() => {
      const answer = prompt("Value", text) ?? text;
      /** @type {(type: string, code: number) => void} */
      const key = (type, code) =>
        void canvas.dispatchEvent(
          new KeyboardEvent(type, { keyCode: code, charCode: code, bubbles: true }),
        );
      for (const type of ["keydown", "keyup"]) key(type, 8);
      for (const character of answer) key("keypress", character.charCodeAt(0));
      for (const type of ["keydown", "keyup"]) key(type, 13);
    });
  },
};

/** @type {PlannerHost} */
export const host = {
  files: [],
  replies: [],
  actions,
  touched: false,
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
  download,
};

/**
 * Hands the planner something that is no file.
 * @param {number} purpose
 * @param {string | Uint8Array} content
 */
export function send(purpose, content) {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  host.files.push({ name: "", bytes, problem: "", purpose });
}

/**
 * @param {File[]} files
 * @param {number} purpose
 */
export async function openFiles(files, purpose = PURPOSE.open) {
  const models = files.filter(({ name }) => /\.(stl|obj|3mf|svg)$/i.test(name));
  for (const file of files) {
    // Models that come together share the plate.
    const own = purpose === PURPOSE.open && models.indexOf(file) > 0 ? PURPOSE.part : purpose;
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

export function listenForFiles() {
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
}
