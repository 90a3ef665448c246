import { fill, h, uniqueId } from "../lib/dom.js";
import { button } from "./controls.js";
import { notice } from "./states.js";

/**
 * A modal form. It stays open, with the reason and all that was typed, if `submit` throws.
 * @param {object} options
 * @param {string} options.title
 * @param {import("../lib/dom.js").Child} options.body
 * @param {string} options.action The submit button's text.
 * @param {() => unknown} options.submit
 * @param {boolean} [options.danger]
 * @param {boolean} [options.wide]
 */
export function openDialog({ title, body, action, submit, danger = false, wide = false }) {
  const heading = h("h2", { id: uniqueId() }, title);
  const problem = h("div", { class: "stack" });
  const confirm = h("button", { class: `button ${danger ? "destructive" : "primary"}` }, action);
  const close = () => dialog.close();

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit();
      close();
    } catch (error) {
      fill(problem, notice("error", /** @type {Error} */ (error).message));
    } finally {
      confirm.disabled = false;
    }
  }

  const footer = h("div", { class: "row end" }, button("Close", close), confirm);
  const form = h("form", { class: "stack", onsubmit }, heading, body, problem, footer);
  const dialog = h("dialog", { class: wide ? "wide" : null, "aria-labelledby": heading.id }, form);
  addEventListener("hashchange", close);
  dialog.onclose = () => {
    removeEventListener("hashchange", close);
    dialog.remove();
  };
  document.body.appendChild(dialog).showModal();
}

/** @type {(title: string, consequence: string, submit: () => unknown) => void} */
export const confirmDelete = (title, consequence, submit) =>
  openDialog({
    title,
    body: h("p", null, `${consequence} This cannot be undone.`),
    action: "Delete",
    submit,
    danger: true,
  });
