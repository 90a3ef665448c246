import { h, patch, uniqueId } from "../lib/dom.js";
import { setting } from "../lib/format.js";
import { field, textInput, toggle } from "../ui/controls.js";
import { writeValue } from "./schema.js";

/**
 * The control for one of a solver's parameters. It edits `typed` in place.
 * @param {import("./schema.js").Parameter} parameter
 * @param {Record<string, string>} typed
 * @param {() => void} onChange
 */
export function parameterField(parameter, typed, onChange) {
  const { name, options, description } = parameter;
  /** @param {string} text */
  function set(text) {
    if (text) typed[name] = text;
    else delete typed[name];
    onChange();
  }
  if (!options) {
    const placeholder = writeValue(parameter.default) || "auto";
    const input = textInput({ placeholder, value: typed[name], oninput: () => set(input.value) });
    return field(name, input, description);
  }

  const id = uniqueId();
  const chips = h("div", { class: "chips", role: "group", "aria-labelledby": id, "aria-describedby": `${id}-hint` });
  const showChips = () => {
    const chosen = typed[name]?.split("|") ?? [];
    const chip = (/** @type {unknown} */ option) => {
      const text = setting(option);
      const usual = option === parameter.default;
      /** @param {boolean} pressed */
      const choose = (pressed) => {
        set((pressed ? [...chosen, text] : chosen.filter((other) => other !== text)).join("|"));
        showChips();
      };
      const look = { class: `toggle ${usual && !chosen.length ? "implied" : ""}`, title: usual ? "The default" : null };
      return toggle(text, chosen.includes(text), choose, look);
    };
    patch(chips, options.map(chip));
  };
  showChips();
  return h("div", { class: "field" }, h("span", { id }, name), chips, h("small", { id: `${id}-hint` }, description));
}
