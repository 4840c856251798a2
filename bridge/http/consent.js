// The bridge's own page, on which the operator allows or refuses planners that are hosted elsewhere.

const LOOK_AGAIN_MS = 500;

const sites = /** @type {HTMLElement} */ (document.getElementById("sites"));
const note = /** @type {HTMLElement} */ (document.getElementById("note"));
/** @type {string[]} */
const shown = [];

/**
 * @param {RequestInit} options
 * @returns {Promise<string[]>} the origins that are waiting
 */
async function pairings(options = {}) {
  const { token } = await (await fetch("/pair")).json();
  const headers = { Authorization: `Bearer ${token}` };
  const answer = await (await fetch("/api/v1/pairings", { ...options, headers })).json();
  if (answer.error) throw new Error(answer.error);
  return answer.waiting;
}

/** @param {string} origin */
function show(origin) {
  const row = sites.appendChild(document.createElement("p"));
  row.appendChild(document.createElement("strong")).textContent = origin;
  for (const allow of [true, false]) {
    const button = row.appendChild(document.createElement("button"));
    button.textContent = allow ? "Allow" : "Refuse";
    button.onclick = async () => {
      try {
        await pairings({ method: "POST", body: JSON.stringify({ origin, allow }) });
        // The row stays, so that no other site's button moves under the pointer.
        for (const other of row.querySelectorAll("button")) other.disabled = true;
        note.textContent = `${allow ? "Allowed" : "Refused"}. You can close this page.`;
      } catch (error) {
        note.textContent = String(error);
      }
    };
  }
}

async function look() {
  try {
    for (const origin of await pairings()) {
      if (shown.includes(origin)) continue;
      shown.push(origin);
      show(origin);
      note.textContent = "";
    }
    if (shown.length === 0) note.textContent = "No site is asking to pair.";
  } catch {
    note.textContent = "The bridge does not answer.";
  }
  setTimeout(look, LOOK_AGAIN_MS);
}

void look();

export {};
