/** The tab's one event stream. Browsers allow six connections a host, so it is closed while the tab is hidden. */

import { url } from "./api.js";

const RETRY_MS = 1000;
const PATIENCE_MS = 300;

/** @typedef {{ type: "status" | "progress", run_id: number, experiment_id: number | null }} RunEvent */

/** Fires `run` with a RunEvent, `stale` when anything may have changed unseen, and `connection` with a boolean. */
export const live = new EventTarget();

/** @type {EventSource | undefined} */
let source;
/** @type {number | undefined} */
let retry;

/** @type {(type: string, detail?: unknown) => void} */
const announce = (type, detail) => void live.dispatchEvent(new CustomEvent(type, { detail }));

export function connect() {
  disconnect();
  document.addEventListener("visibilitychange", connect);
  if (document.hidden) return;
  source = new EventSource(url("/events"));
  source.addEventListener("ready", () => {
    announce("connection", true);
    announce("stale");
  });
  source.addEventListener("reset", () => announce("stale"));
  for (const type of ["status", "progress"]) {
    source.addEventListener(type, (event) => announce("run", { ...JSON.parse(event.data), type }));
  }
  // EventSource gives up for good on an error status, which is what a proxy answers while the server restarts.
  source.onerror = () => {
    source?.close();
    announce("connection", false);
    retry = setTimeout(connect, RETRY_MS);
  };
}

/** Resolves when the stream is ready, or soon anyway. A page that loads before then has to load again. */
export const connected = () =>
  new Promise((resolve) => {
    live.addEventListener("connection", resolve, { once: true });
    setTimeout(resolve, PATIENCE_MS);
  });

export function disconnect() {
  document.removeEventListener("visibilitychange", connect);
  clearTimeout(retry);
  source?.close();
}
