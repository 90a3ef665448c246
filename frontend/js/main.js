/** Starts the dashboard: finds out who may do what, then opens the page that the address names. */

import { currentPath } from "./lib/address.js";
import { get, refusals } from "./lib/api.js";
import { fill } from "./lib/dom.js";
import { connect, connected, disconnect, live } from "./lib/live.js";
import { route } from "./routes.js";
import { createShell } from "./shell.js";
import { signInPage } from "./pages/sign-in.js";
import { linkButton } from "./ui/controls.js";
import { fixedHeader } from "./ui/layout.js";
import { empty, failure, loading } from "./ui/states.js";

const shell = createShell(start);
let visit = new AbortController();
let access = "";

async function start() {
  try {
    const session = await get("/session");
    access = session.access;
    shell.showSession(session);
  } catch (error) {
    return fill(shell.main, failure(/** @type {Error} */ (error), start));
  }
  if (access === "none") disconnect();
  else {
    connect();
    await connected();
  }
  await open();
}

async function open() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const path = currentPath();
  shell.showPath(path);
  if (access === "none") return fill(shell.main, signInPage(start));
  fill(shell.main, loading());
  const content = await route(path, signal).catch((error) => explain(error, signal));
  if (signal.aborted) return;
  fill(shell.main, content);
  scrollTo(0, 0);
}

/** @type {(error: Error & { status?: number }, signal: AbortSignal) => import("./lib/dom.js").Child} */
function explain(error, signal) {
  if (error.status === undefined) reportError(error);
  if (error.status === 404)
    return [fixedHeader("Not found", []), empty(error.message, null, linkButton("Go to the overview", "#/"))];
  live.addEventListener("stale", open, { signal });
  return failure(error, open);
}

addEventListener("hashchange", async () => {
  await open();
  if (!shell.main.contains(document.activeElement)) shell.main.focus({ preventScroll: true });
});
refusals.addEventListener("unauthorized", () => {
  if (access === "none") return;
  access = "none";
  void start();
});
await start();
