import { go } from "../lib/address.js";
import { get, post } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { parametersOf, parseValues, writeValue } from "../design/schema.js";
import { field, select, textInput } from "../ui/controls.js";
import { openDialog } from "../ui/dialog.js";

/** @import { Parameter } from "../design/schema.js" */

export async function openGenerator() {
  /** @type {{ items: { name: string, title: string, description: string, params_schema: import("../lib/types.js").Schema }[] }} */
  const { items: generators } = await get("/generators");
  const details = h("div", { class: "stack" });
  const name = textInput({ placeholder: "auto", maxlength: 200 });
  const family = select(
    generators.map(({ name, title }) => [name, title]),
    generators[0].name,
    showParameters,
  );
  /** @type {{ parameter: Parameter, control: HTMLInputElement | HTMLSelectElement }[]} */
  let inputs = [];

  function showParameters() {
    const { description, params_schema } = generators[family.selectedIndex];
    const seedLast = parametersOf(params_schema).toSorted(
      (a, b) => Number(a.name === "seed") - Number(b.name === "seed"),
    );
    inputs = seedLast.map((parameter) => ({ parameter, control: controlFor(parameter) }));
    const fields = inputs.map(({ parameter, control }) => field(words(parameter.name), control, parameter.description));
    fill(details, h("p", { class: "muted" }, description), h("div", { class: "fields" }, fields));
  }

  async function submit() {
    const params = inputs.flatMap(({ parameter, control }) => {
      const values = parseValues(parameter, control.value);
      if (values.length > 1) throw new Error(`${words(parameter.name)} takes one value, with no separators.`);
      return values.map((value) => [parameter.name, value]);
    });
    const request = { generator: family.value, params: Object.fromEntries(params), name: name.value.trim() || null };
    go(`/instances/${(await post("/instances/generate", request)).id}`);
  }

  showParameters();
  openDialog({
    title: "Generate an instance",
    body: [field("Family", family), details, field("Name", name)],
    action: "Generate",
    submit,
  });
}

/** @param {Parameter} parameter */
function controlFor({ options, required, default: usual }) {
  if (!options) return textInput({ value: writeValue(usual), required, placeholder: required ? "" : "auto" });
  const texts = [...(usual == null ? [""] : []), ...options.map(String)];
  return select(
    texts.map((text) => [text, text || "auto"]),
    writeValue(usual),
    undefined,
    { required },
  );
}
