import { h } from "../lib/dom.js";
import { icon } from "../ui/icons.js";

/**
 * A place to drop files, or to click and choose them.
 * @param {object} options
 * @param {string} options.title
 * @param {string} options.hint
 * @param {(files: File[]) => void} options.onFiles
 * @param {AbortSignal} options.signal
 * @param {boolean} [options.multiple]
 */
export function dropzone({ title, hint, onFiles, signal, multiple = false }) {
  const input = h("input", { type: "file", class: "visually-hidden", multiple });
  input.onchange = () => {
    onFiles([...(input.files ?? [])]);
    input.value = "";
  };
  const zone = h(
    "label",
    { class: "dropzone" },
    input,
    icon("upload"),
    h("strong", null, title),
    h("small", null, hint),
  );

  // The whole window takes the drop, since a near miss would make the browser leave the page for the file.
  /** @param {DragEvent} event */
  function onDrag(event) {
    if (!event.dataTransfer?.types.includes("Files") || !zone.offsetParent || document.querySelector("dialog[open]"))
      return;
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") onFiles([...event.dataTransfer.files]);
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"]))
    addEventListener(type, onDrag, { signal });
  return zone;
}
