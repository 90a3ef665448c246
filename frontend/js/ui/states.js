/** Loading, empty and error states, and notices. */

import { h } from "../lib/dom.js";
import { icon } from "./icons.js";

/** @typedef {import("../lib/dom.js").Child} Child */

export const loading = () =>
  h("div", { class: "state loading", role: "status" }, h("span", { class: "spinner" }), "Loading…");

/** @type {(title: string, text?: Child, ...actions: Child[]) => HTMLElement} */
export const empty = (title, text, ...actions) =>
  h(
    "div",
    { class: "state" },
    h("strong", null, title),
    text && h("p", null, text),
    actions.length > 0 && h("div", { class: "row" }, actions),
  );

/** @type {(error: Error, retry: () => unknown) => HTMLElement} */
export const failure = (error, retry) =>
  h(
    "div",
    { class: "state", role: "alert" },
    h("strong", null, "This could not be loaded"),
    h("p", null, error.message),
    h("button", { type: "button", class: "button", onclick: retry }, "Try again"),
  );

/** @type {Record<string, import("./icons.js").IconName>} */
const TONE_ICONS = { info: "info", warning: "warning", error: "warning", success: "check", record: "star" };

/** @type {(tone: "info" | "warning" | "error" | "success" | "record", ...content: Child[]) => HTMLElement} */
export const notice = (tone, ...content) =>
  h(
    "div",
    { class: `notice ${tone}`, role: tone === "error" ? "alert" : null },
    icon(TONE_ICONS[tone]),
    h("div", null, content),
  );

export const toasts = h("div", { class: "toasts", role: "status" });

/** @type {(text: string, tone?: "success" | "error") => void} */
export function toast(text, tone = "success") {
  const shown = toasts.appendChild(notice(tone, text));
  setTimeout(() => shown.remove(), tone === "error" ? 10_000 : 3500);
}
