import { go, href } from "../lib/address.js";
import { get, post } from "../lib/api.js";
import { h, patch } from "../lib/dom.js";
import { count, plural } from "../lib/format.js";
import { statusChanges, watch } from "../lib/watch.js";
import { openGenerator } from "../instances/generate.js";
import { uploader } from "../instances/uploader.js";
import { experimentTable } from "../results/experiment-table.js";
import { button } from "../ui/controls.js";
import { fixedHeader, stat } from "../ui/layout.js";
import { notice } from "../ui/states.js";

/** @type {(path: string, query?: import("../lib/api.js").Query) => Promise<number>} */
const total = async (path, query) => (await get(path, { ...query, limit: 1 })).total;

const runDemo = async () => go(`/experiments/${(await post("/demo")).id}`);

/** @type {import("../lib/types.js").Page} */
export async function homePage({ signal }) {
  return (await total("/experiments")) ? overview(signal) : welcome(signal);
}

/** @param {AbortSignal} signal */
function welcome(signal) {
  document.title = "Flipbench";
  const steps = [
    [
      "Bring an instance",
      "Max-Cut, QUBO, Ising, MAX-SAT or NK. Published ones are recognised, with their best-known values.",
    ],
    ["Queue an experiment", "Choose solvers, sweep their parameters and give each a few seeds. Workers do the rest."],
    ["Take the results", "Live curves, speed-ups and statistical tests, as SVG, LaTeX or a report."],
  ];
  return h(
    "div",
    { class: "welcome" },
    h("h1", null, "Run solvers. Watch them race."),
    h("p", null, "The demo generates a torus and runs serial against parallel GOMEA on it."),
    h(
      "div",
      { class: "row writes" },
      button("Run the demo", runDemo, { class: "primary large", icon: "play" }),
      button("Generate an instance", openGenerator, { class: "large" }),
    ),
    uploader(signal, () => {}),
    h(
      "ol",
      null,
      steps.map(([title, text]) => h("li", null, h("strong", null, title), h("p", null, text))),
    ),
  );
}

/** @param {AbortSignal} signal */
function overview(signal) {
  const stats = h("div", { class: "stats card" });
  const notices = h("div", { class: "stack" });
  /** @type {(number: number, path: string, status?: string) => HTMLElement} */
  const link = (number, path, status) => h("a", { href: href(path, { status }) }, count(number));
  watch({
    signal,
    follows: statusChanges,
    everyMs: 10_000,
    restMs: 1000,
    load: () =>
      Promise.all([
        total("/instances"),
        total("/runs"),
        total("/runs", { status: "running" }),
        total("/runs", { status: "queued" }),
        get("/workers"),
      ]),
    show([instances, runs, running, queued, workers]) {
      /** @type {import("../lib/types.js").Worker[]} */
      const online = workers.items.filter((/** @type {{ online: boolean }} */ { online }) => online);
      patch(
        stats,
        stat("Instances", link(instances, "/instances")),
        stat("Runs", link(runs, "/runs")),
        stat("Running", link(running, "/runs", "running")),
        stat("Queued", link(queued, "/runs", "queued")),
        stat(
          "Workers online",
          link(online.length, "/workers"),
          plural(
            online.reduce((sum, { threads }) => sum + threads, 0),
            "thread",
          ),
        ),
      );
      patch(
        notices,
        queued > 0 && !online.length && notice("warning", "No worker is online, so the queued runs are waiting."),
      );
    },
  });
  return [
    fixedHeader("Overview", []),
    notices,
    stats,
    experimentTable(signal, "Latest experiments", 10),
    uploader(signal, () => {}),
  ];
}
