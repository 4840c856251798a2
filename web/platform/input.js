// Shortcuts, pasting and touch, which GLFW leaves to the page.
import { host, openFiles, PURPOSE, send } from "./host.js";

/** With Control or Command. The numbers are those of vatplan::Command. */
const SHORTCUTS = new Map([
  ["z", 1],
  ["Z", 2],
  ["y", 2],
  ["o", 3],
  ["s", 4],
  ["Enter", 5],
]);
/** A finger that moves less than this is tapping. */
const TAP_PX = 8;
/** As the views take the wheel: 100 zooms out by a quarter. */
const WHEEL_PER_DOUBLING = 100 / Math.log2(1.25);

/** @param {HTMLCanvasElement} canvas */
function listenForTouch(canvas) {
  /** @typedef {{ clientX: number, clientY: number }} Place */
  /** @type {(type: string, at: Place) => void} */
  const mouse = (type, { clientX, clientY }) =>
    void canvas.dispatchEvent(
      new MouseEvent(type, { clientX, clientY, bubbles: true, cancelable: true }),
    );
  /** @type {(a: Place, b: Place) => number} */
  const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
  /** @type {"waiting" | "dragging" | "pinching"} */
  let gesture = "waiting";
  /** @type {Place} */
  let start = { clientX: 0, clientY: 0 };
  let spread = 0;

  /** @param {TouchEvent} event */
  const follow = (event) => {
    if (event.target !== canvas) return;
    event.preventDefault();
    event.stopPropagation();
    host.touched = true;
    const [a, b] = event.touches;
    if (a && b) {
      if (gesture === "dragging") mouse("mouseup", a);
      const middle = { clientX: (a.clientX + b.clientX) / 2, clientY: (a.clientY + b.clientY) / 2 };
      mouse("mousemove", middle);
      if (gesture === "pinching" && event.type === "touchmove") {
        const deltaY = WHEEL_PER_DOUBLING * Math.log2(spread / Math.max(1, apart(a, b)));
        canvas.dispatchEvent(new WheelEvent("wheel", { ...middle, deltaY, cancelable: true }));
      }
      gesture = "pinching";
      spread = Math.max(1, apart(a, b));
    } else if (event.type === "touchstart") {
      gesture = "waiting";
      mouse("mousemove", (start = a));
    } else if (a && gesture !== "pinching") {
      // The press waits until it is plain that no second finger is coming.
      if (gesture === "waiting" && apart(a, start) < TAP_PX) return;
      if (gesture === "waiting") mouse("mousedown", start);
      gesture = "dragging";
      mouse("mousemove", a);
    } else if (!a && gesture !== "pinching") {
      if (gesture === "waiting" && event.type === "touchend") mouse("mousedown", start);
      mouse("mouseup", event.changedTouches[0]);
    }
  };
  for (const type of /** @type {const} */ ([
    "touchstart",
    "touchmove",
    "touchend",
    "touchcancel",
  ])) {
    addEventListener(type, follow, { capture: true, passive: false });
  }
}

/** @param {HTMLCanvasElement} canvas */
export function listenForInput(canvas) {
  addEventListener("keydown", (event) => {
    const key = event.shiftKey
      ? event.key.toUpperCase()
      : event.key.replace(/^[A-Z]$/, (c) => c.toLowerCase());
    const command = (event.ctrlKey || event.metaKey) && !event.altKey && SHORTCUTS.get(key);
    if (!command) return;
    event.preventDefault();
    send(PURPOSE.command, String(command));
  });
  addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text/plain") ?? "";
    if (text.trim().includes("\n")) void openFiles([new File([text], "pasted cells")]);
    else send(PURPOSE.clipboard, text.trim());
  });
  canvas.addEventListener("pointerdown", (event) => {
    host.touched = event.pointerType === "touch";
    // A drag goes on when the pointer leaves the window.
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  listenForTouch(canvas);
}
