/** The pieces that pages are laid out with. */

import { h, patch } from "../lib/dom.js";

/** @typedef {import("../lib/dom.js").Child} Child */

/**
 * A page's heading. `show` also names the tab; the actions are built once, so that an open menu stays open.
 * @param {[title: string, href: string] | null} parent
 * @param {Child[]} actions
 */
export function pageHeader(parent, ...actions) {
  const text = h("div", { class: "page-title" });
  return {
    element: h("div", { class: "page-header" }, text, h("div", { class: "row" }, actions)),
    /** @type {(title: string, details?: Child[], badges?: Child) => void} */
    show(title, details = [], badges) {
      document.title = `${title} · Flipbench`;
      const crumb = parent && h("a", { class: "crumb", href: parent[1] }, parent[0]);
      const facts = details.filter(Boolean).map((detail) => h("span", null, detail));
      patch(text, h("div", { class: "row" }, crumb, h("h1", null, title), badges), h("p", { class: "details" }, facts));
    },
  };
}

/** @type {(title: string, details: Child[], ...actions: Child[]) => HTMLElement} */
export function fixedHeader(title, details, ...actions) {
  const header = pageHeader(null, actions);
  header.show(title, details);
  return header.element;
}

/** @type {(title: string, tools: Child, ...content: Child[]) => HTMLElement} */
export const card = (title, tools, ...content) =>
  h(
    "section",
    { class: "card" },
    h("div", { class: "card-head" }, h("h2", null, title), h("div", { class: "row" }, tools)),
    content,
  );

/** @type {(...content: Child[]) => HTMLElement} */
export const cardBody = (...content) => h("div", { class: "card-body stack" }, content);

/**
 * Gives each item its own place, there or not, so that a live update never turns a focused button into another.
 * @type {(...items: Child[]) => HTMLElement[]}
 */
export const slots = (...items) => items.map((item) => h("div", { class: "slot" }, item));

/** @type {(...cards: Child[]) => HTMLElement} */
export const columns = (...cards) => h("div", { class: "columns" }, cards);

/**
 * Names and values. A pair with no value is left out.
 * @param {[string, Child][]} pairs
 */
export const facts = (pairs) =>
  h(
    "dl",
    { class: "facts" },
    pairs.map(([name, value]) => value != null && value !== false && [h("dt", null, name), h("dd", null, value)]),
  );

/** @type {(name: string, value: Child, note?: Child) => HTMLElement} */
export const stat = (name, value, note) =>
  h("div", { class: "stat" }, h("span", null, name), h("strong", null, value), h("small", null, note));
