import { href, idParams } from "../lib/address.js";
import { get } from "../lib/api.js";
import { plural } from "../lib/format.js";
import { watch } from "../lib/watch.js";
import { comparison } from "../results/comparison.js";
import { countsText } from "../ui/badges.js";
import { linkButton } from "../ui/controls.js";
import { fixedHeader, pageHeader } from "../ui/layout.js";
import { empty } from "../ui/states.js";

/** @type {import("../lib/types.js").Page} */
export async function comparePage({ signal }) {
  const [runs, experiments] = [idParams("run_id"), idParams("experiment_id")];
  if (!runs.length && !experiments.length) {
    const advice = "Tick runs or experiments in their tables, then press Compare.";
    return [
      fixedHeader("Comparison", []),
      empty("Nothing is chosen", advice, linkButton("Go to the runs", href("/runs"))),
    ];
  }
  const query = { run_id: runs.join(","), experiment_id: experiments.join(",") };
  const load = () => get("/compare", query);
  const first = await load();
  /** @type {import("../lib/watch.js").Interest} */
  const follows = (event) => runs.includes(event.run_id) || experiments.includes(event.experiment_id ?? 0);
  const results = comparison({ signal, path: "/compare", query, follows, name: () => "comparison" });
  const header = pageHeader(
    runs.length ? ["Runs", href("/runs")] : ["Experiments", href("/experiments")],
    results.exports,
  );
  /** @param {{ instances: unknown[], labels: string[], runs: number, counts: import("../lib/types.js").Counts }} chosen */
  const show = ({ instances, labels, runs, counts }) =>
    header.show(`Comparison of ${plural(runs, "run")}`, [
      plural(instances.length, "instance"),
      plural(labels.length, "configuration"),
      countsText(counts),
    ]);
  show(first);
  watch({ signal, load, show, follows: (event) => event.type === "status" && follows(event) });
  return [header.element, results.element];
}
