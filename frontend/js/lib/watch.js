/** Keeping one part of a page in step with the server. */

import { live } from "./live.js";

const LONGEST_REST_MS = 5000;
const OUTAGE_REST_MS = 2000;

/** @typedef {(event: import("./live.js").RunEvent) => boolean} Interest */

/** @type {Interest} */
export const statusChanges = (event) => event.type === "status";

/**
 * Load and show now, and again after each event of interest. A burst of events costs one load, and each load is
 * followed by a rest at least as long, so a large experiment cannot swamp the server or the tab.
 * @template Data
 * @param {object} options
 * @param {AbortSignal} options.signal Ends the watch.
 * @param {() => Promise<Data>} options.load
 * @param {(data: Data) => unknown} options.show
 * @param {(error: Error) => void} [options.fail] Not called for an outage once something is shown.
 * @param {Interest} [options.follows]
 * @param {number} [options.restMs] The least time between loads that events cause.
 * @param {number} [options.everyMs] Also load this often, for what no event announces.
 * @returns {() => Promise<void>} Loads at once, for when the user has changed something.
 */
export function watch({ signal, load, show, fail, follows = () => false, restMs = 500, everyMs }) {
  let latest = 0;
  let busy = false;
  let outdated = false;
  let shown = false;

  /** @param {boolean} asked */
  async function update(asked) {
    const turn = ++latest;
    const started = performance.now();
    const current = () => turn === latest && !signal.aborted;
    [busy, outdated] = [true, false];
    try {
      const data = await load();
      if (current()) await show(data);
      shown = true;
    } catch (error) {
      if (!(error instanceof Error && "status" in error)) reportError(error);
      const { status } = /** @type {{ status?: number }} */ (error);
      const outage = status === 0 || Number(status) > 500;
      if (outage) outdated = true;
      if (current() && (asked || !shown || !outage)) fail?.(/** @type {Error} */ (error));
      if (outage) await new Promise((resolve) => setTimeout(resolve, OUTAGE_REST_MS));
    }
    const rest = () => {
      if (!current()) return;
      busy = false;
      if (outdated) nudge();
    };
    // The first load also waits for Plotly, which says nothing of what the next will cost.
    const cost = asked ? 0 : performance.now() - started;
    setTimeout(rest, Math.max(restMs, Math.min(cost, LONGEST_REST_MS)));
  }

  function nudge() {
    if (busy || document.hidden) outdated = true;
    else void update(false);
  }

  live.addEventListener("stale", nudge, { signal });
  live.addEventListener("run", (event) => follows(/** @type {CustomEvent} */ (event).detail) && nudge(), { signal });
  if (everyMs && !signal.aborted) {
    const timer = setInterval(nudge, everyMs);
    signal.addEventListener("abort", () => clearInterval(timer));
  }
  void update(true);
  return () => update(true);
}
