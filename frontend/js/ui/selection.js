import { h, patch } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { button } from "./controls.js";

/** The ticked rows of a table, kept across its pages and filters. Fires `change`. */
export class Selection extends EventTarget {
  /** @type {Set<number>} */
  #ids = new Set();

  /**
   * @param {string} noun What a row is.
   * @param {(ids: number[]) => import("../lib/dom.js").Child} actions What can be done with the ticked rows.
   */
  constructor(noun, actions) {
    super();
    this.noun = noun;
    this.bar = h("div", { class: "row selection" });
    const clear = () => this.#set([...this.#ids], false);
    this.addEventListener("change", () => {
      const summary = h("span", null, `${count(this.#ids.size)} selected`);
      const clearing = button(null, clear, { icon: "close", label: "Clear the selection", class: "quiet" });
      patch(this.bar, this.#ids.size > 0 && [summary, actions([...this.#ids].sort((a, b) => a - b)), clearing]);
    });
  }

  /** @param {number[]} ids The rows on this page. */
  headerCell(ids) {
    return h("th", { class: "tick", scope: "col" }, this.#box(ids, `Select every ${this.noun} on this page`));
  }

  /** @param {number} id */
  cell(id) {
    return h("td", { class: "tick" }, this.#box([id], `Select ${this.noun} ${id}`));
  }

  /**
   * @param {number[]} ids
   * @param {string} label
   */
  #box(ids, label) {
    const checked = ids.every((id) => this.#ids.has(id));
    const indeterminate = !checked && ids.some((id) => this.#ids.has(id));
    return h("input", {
      type: "checkbox",
      "aria-label": label,
      checked,
      indeterminate,
      onchange: () => this.#set(ids, !checked),
    });
  }

  /**
   * @param {number[]} ids
   * @param {boolean} ticked
   */
  #set(ids, ticked) {
    for (const id of ids) this.#ids[ticked ? "add" : "delete"](id);
    this.dispatchEvent(new Event("change"));
  }
}
