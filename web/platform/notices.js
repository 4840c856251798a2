// What the page itself has to say, before the planner runs or after it has stopped.

const notice = /** @type {HTMLElement} */ (document.getElementById("notice"));
const noticeText = /** @type {HTMLElement} */ (document.getElementById("notice-text"));
const bar = /** @type {HTMLProgressElement} */ (document.getElementById("bar"));
const reload = /** @type {HTMLElement} */ (document.getElementById("reload"));
const toast = /** @type {HTMLElement} */ (document.getElementById("toast"));
const TOAST_MS = 10_000;
let toastTimer = 0;

reload.addEventListener("click", () => location.reload());

/**
 * @param {string} text Empty hides the notice.
 * @param {boolean} offerReload
 */
export function showNotice(text, offerReload = false) {
  noticeText.textContent = text;
  notice.hidden = !text;
  bar.hidden = true;
  reload.hidden = !offerReload;
}

/** @param {number} share */
export function showProgress(share) {
  bar.value = Math.max(bar.value, share);
}

/** @param {string} text */
export function showToast(text) {
  toast.textContent = text;
  toast.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toast.hidden = true), TOAST_MS);
}
