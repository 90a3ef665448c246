import { post } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { field } from "../ui/controls.js";
import { notice } from "../ui/states.js";

/**
 * Shown in place of any page, so that a shared link opens its own view once the token is given.
 * @param {() => Promise<void>} onSignedIn
 */
export function signInPage(onSignedIn) {
  document.title = "Sign in · Flipbench";
  const token = h("input", { type: "password", autocomplete: "current-password", required: true });
  const problem = h("div", { class: "stack" });

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    const refuse = (/** @type {Error} */ error) => fill(problem, notice("error", error.message));
    await post("/session", { token: token.value.trim() }).then(onSignedIn, refuse);
  }

  queueMicrotask(() => token.focus());
  return h(
    "form",
    { class: "card card-body stack sign-in", onsubmit },
    h("h1", null, "Sign in"),
    field("Token", token, "Ask whoever runs this server. A read-only token lets you see results and export them."),
    problem,
    h("button", { class: "button primary" }, "Sign in"),
  );
}
