// The page's side of the service worker in sw.js.
import { showProgress, showToast } from "./notices.js";
import { stored } from "./storage.js";

const RELOADED = "vatplan-reloaded";
const PATIENCE_MS = 4000;
/** Chromium puts a change off if the old worker gets a request meanwhile, as for the page's icon. */
const QUIET_MS = 1000;

/** Never resolves, because the page goes. */
function reloadNow() {
  location.reload();
  return new Promise(() => {});
}

/**
 * Asks a new version to take over, which it does unless another page uses the old one.
 * @param {ServiceWorker} waiting
 * @returns {Promise<boolean>}
 */
function takeOver(waiting) {
  return new Promise((resolve) => {
    navigator.serviceWorker.addEventListener("controllerchange", () => resolve(true));
    navigator.serviceWorker.addEventListener(
      "message",
      ({ data }) => data === "in use" && resolve(false),
    );
    setTimeout(() => waiting.postMessage("take over"), QUIET_MS);
    setTimeout(() => resolve(false), PATIENCE_MS);
  });
}

/**
 * @param {ServiceWorker} worker
 * @param {ServiceWorkerState} state
 * @returns {Promise<boolean>} False if it fails first.
 */
function reaches(worker, state) {
  return new Promise((resolve) => {
    const look = () =>
      [state, "redundant"].includes(worker.state) && resolve(worker.state === state);
    worker.addEventListener("statechange", look);
    look();
  });
}

/** Reloads the page if that brings isolation or a new version. Otherwise the planner may start. */
export async function prepareOffline() {
  try {
    const workers = navigator.serviceWorker;
    const registration =
      (await workers
        .getRegistration()
        .then((own) => (own?.scope === new URL(".", location.href).href ? own : null))) ??
      (await workers.register("sw.js", { updateViaCache: "none" }));
    if (registration.waiting && registration.active && (await takeOver(registration.waiting))) {
      return await reloadNow();
    }
    // If it takes over later, this page must not go on with the files of two versions.
    if (workers.controller) {
      workers.addEventListener("controllerchange", () => void stored().then(reloadNow));
    }
    const announce = async () => {
      if (
        registration.active &&
        registration.installing &&
        (await reaches(registration.installing, "installed"))
      ) {
        showToast("A new version of Vatplan is ready. Reload the page to use it; your work stays.");
      }
    };
    registration.addEventListener("updatefound", announce);
    void announce();
    if (registration.active && navigator.onLine) registration.update().catch(() => {});

    // A frame is isolated only if the page around it is.
    const tried = sessionStorage.getItem(RELOADED);
    sessionStorage.removeItem(RELOADED);
    if (crossOriginIsolated || tried || top !== self) return;
    workers.addEventListener(
      "message",
      ({ data }) => typeof data === "number" && showProgress(data),
    );
    workers.startMessages();
    const worker = registration.active ?? registration.installing ?? registration.waiting;
    if (!worker || !(await reaches(worker, "activated"))) return;
    sessionStorage.setItem(RELOADED, "yes");
    await reloadNow();
  } catch {
    // Private windows and plain HTTP have no service workers. The planner then takes one thread.
  }
}
