/** A card for each of a set of named figures, such as an instance's degrees or a solver's own plots. */

import { param, setParams } from "../lib/address.js";
import { h, patch } from "../lib/dom.js";
import { count, words } from "../lib/format.js";
import { button, toggle } from "./controls.js";
import { card, facts } from "./layout.js";
import { createPlot } from "./plot.js";

/** @import { Figure } from "../lib/types.js" */

/**
 * @param {AbortSignal} signal
 * @param {string} subject Begins the names of saved images.
 */
export function createGallery(signal, subject) {
  const element = h("div", { class: "columns gallery" });
  /** @type {Map<string, ReturnType<typeof figureCard>>} */
  const cards = new Map();
  return {
    element,
    /** @param {Record<string, Figure>} figures */
    async show(figures) {
      for (const name of Object.keys(figures).filter((name) => !cards.has(name))) {
        const added = figureCard(signal, subject, name);
        cards.set(name, added);
        element.append(added.element);
      }
      await Promise.all(Object.entries(figures).map(([name, figure]) => cards.get(name)?.show(figure)));
    },
  };
}

/**
 * @param {AbortSignal} signal
 * @param {string} subject
 * @param {string} name
 */
function figureCard(signal, subject, name) {
  const plot = createPlot(signal, `${name}.`);
  const toggles = h("div", { class: "chips" });
  const counts = h("div", { class: "card-body" });
  const saving = /** @type {const} */ (["svg", "png"]).map((format) =>
    button(format.toUpperCase(), () => plot.save(format, `${subject} ${name}`), { class: "quiet" }),
  );

  /** @param {Figure} figure */
  function show(figure) {
    const layout = { ...figure.layout };
    const scalable = ["x", "y"].filter((axis) => layout[`${axis}axis`]?.visible !== false);
    const buttons = scalable.map((axis) => {
      const [key, given] = [`${name}.log_${axis}`, layout[`${axis}axis`] ?? {}];
      const log = param(key) ? param(key) === "true" : given.type === "log";
      if (log !== (given.type === "log")) layout[`${axis}axis`] = rescaled(given, log);
      return toggle(`Log ${axis}`, log, (pressed) => {
        setParams({ [key]: pressed });
        plot.forgetZoom();
        void show(figure);
      });
    });
    patch(toggles, buttons);
    const tallies = Object.entries(layout.meta?.counts ?? {});
    patch(counts, tallies.length > 0 && facts(tallies.map(([label, number]) => [label, count(number)])));
    return plot.show({ data: figure.data, layout }, `Plot of ${name}`);
  }

  return { element: card(words(name), [toggles, saving], plot.element, counts), show };
}

/**
 * An axis on the other scale, without the range and ticks that were chosen for the first.
 * @type {(axis: Record<string, unknown>, log: boolean) => object}
 */
function rescaled(axis, log) {
  const kept = Object.entries(axis).filter(([key]) => !/range|dtick|tick0|tickvals|ticktext|tickmode/.test(key));
  return { ...Object.fromEntries(kept), type: log ? "log" : "linear" };
}
