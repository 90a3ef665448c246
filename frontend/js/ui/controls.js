/** Buttons, menus and fields. Anything with the class `writes` is hidden from those who may only read. */

import { h, uniqueId } from "../lib/dom.js";
import { icon } from "./icons.js";
import { toast } from "./states.js";

/** @typedef {import("../lib/dom.js").Child} Child */
/** @typedef {import("../lib/dom.js").Props} Props */
/** @typedef {[value: string, title: string, disabled?: boolean]} Option */
/** @typedef {{ class?: string, icon?: import("./icons.js").IconName, label?: string, disabled?: boolean }} Look */

/** @type {WeakSet<Element>} */
const working = new WeakSet();

/**
 * A button that ignores clicks while its action runs, and shows the action's error.
 * @type {(title: Child, action: () => unknown, look?: Look) => HTMLButtonElement}
 */
export function button(title, action, look = {}) {
  /** @param {{ currentTarget: HTMLElement }} event */
  async function onclick({ currentTarget }) {
    if (working.has(currentTarget)) return;
    working.add(currentTarget);
    currentTarget.classList.add("working");
    try {
      await action();
    } catch (error) {
      toast(/** @type {Error} */ (error).message, "error");
    } finally {
      working.delete(currentTarget);
      currentTarget.classList.remove("working");
    }
  }
  const { label, disabled } = look;
  const props = {
    type: "button",
    class: `button ${look.class ?? ""}`,
    "aria-label": label,
    title: label,
    disabled,
    onclick,
  };
  return h("button", props, look.icon && icon(look.icon), title);
}

/** @type {(title: Child, href: string, look?: Look) => HTMLAnchorElement} */
export const linkButton = (title, href, look = {}) =>
  h("a", { class: `button ${look.class ?? ""}`, href }, look.icon && icon(look.icon), title);

/**
 * A button that opens a list of buttons.
 * @type {(title: string, items: Child[], look?: Look) => HTMLElement}
 */
export function menu(title, items, look = {}) {
  const list = h("div", { class: "menu", popover: "auto", id: uniqueId() }, items);
  list.onclick = () => list.hidePopover();
  const props = { type: "button", class: "button", popovertarget: list.id };
  const opener = h("button", props, look.icon && icon(look.icon), title, icon("down"));
  list.addEventListener("beforetoggle", () => {
    const { bottom, right } = opener.getBoundingClientRect();
    list.style.top = `${bottom + scrollY + 4}px`;
    list.style.left = `max(8px, ${right + scrollX}px - var(--menu-width))`;
  });
  return h("div", { class: look.class }, opener, list);
}

/** @type {(options: Option[], value: string, onChange?: (value: string) => void, props?: Props) => HTMLSelectElement} */
export const select = (options, value, onChange, props) =>
  h(
    "select",
    { ...props, value, onchange: (event) => onChange?.(event.currentTarget.value) },
    options.map(([value, title, disabled]) => h("option", { value, disabled }, title)),
  );

/** @type {(props?: Props) => HTMLInputElement} */
export const textInput = (props) => h("input", { type: "text", autocomplete: "off", spellcheck: "false", ...props });

/** @type {(title: Child, pressed: boolean, onChange: (pressed: boolean) => void, props?: Props) => HTMLElement} */
export const toggle = (title, pressed, onChange, props) =>
  h(
    "button",
    { type: "button", class: "toggle", "aria-pressed": pressed, onclick: () => onChange(!pressed), ...props },
    title,
  );

/** @type {(label: string, options: Option[], value: string, onChange: (value: string) => void) => HTMLElement} */
export const segments = (label, options, value, onChange) =>
  h(
    "div",
    { class: "segments", role: "group", "aria-label": label },
    options.map(([option, title]) => toggle(title, option === value, () => onChange(option))),
  );

/**
 * A control under its label, with a hint below.
 * @type {(label: string, control: HTMLElement, hint?: Child) => HTMLElement}
 */
export function field(label, control, hint) {
  control.id = uniqueId();
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(
    "div",
    { class: "field" },
    h("label", { for: control.id }, label),
    control,
    hint && h("small", { id: `${control.id}-hint` }, hint),
  );
}

/** @type {(label: string, control: HTMLElement) => HTMLElement} */
export function inlineField(label, control) {
  control.setAttribute("aria-label", label);
  return h("label", { class: "inline-field" }, h("span", null, label), control);
}

/** @param {string} text */
export async function copy(text) {
  // The clipboard API is absent on plain HTTP, which is how many lab servers are reached.
  if (navigator.clipboard) await navigator.clipboard.writeText(text);
  else {
    const area = document.body.appendChild(h("textarea", { class: "visually-hidden", value: text }));
    area.select();
    document.execCommand("copy");
    area.remove();
  }
  toast("Copied.");
}

/** @type {(action: () => void, delayMs: number, signal?: AbortSignal) => () => void} */
export function debounce(action, delayMs, signal) {
  /** @type {number | undefined} */
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(() => signal?.aborted || action(), delayMs);
  };
}
