/** A solver's or generator's JSON Schema, as the fields of a form. */

import { parseNumber, splitList } from "../lib/parse.js";

/**
 * @typedef {object} Parameter
 * @property {string} name
 * @property {string} description
 * @property {unknown} default Null when it is chosen from the instance.
 * @property {boolean} required
 * @property {string} type
 * @property {unknown[] | undefined} options Every value it can take, if they are few.
 */

/**
 * @param {import("../lib/types.js").Schema} schema
 * @returns {Parameter[]}
 */
export function parametersOf(schema) {
  /** @type {(part: any) => any} */
  const resolve = (part) => (part.$ref ? schema.$defs[part.$ref.split("/").at(-1)] : part);
  return Object.entries(schema.properties ?? {}).map(([name, property]) => {
    /** @type {any[]} */
    const forms = (property.anyOf ?? [property]).map(resolve).filter((/** @type {any} */ form) => form.type !== "null");
    const listed = forms.map(
      (form) => form.enum ?? ("const" in form ? [form.const] : form.type === "boolean" && [true, false]),
    );
    return {
      name,
      description: property.description ?? "",
      default: property.default ?? null,
      required: schema.required?.includes(name) ?? false,
      type: forms.length === 1 ? forms[0].type : "any",
      options: listed.every(Boolean) ? listed.flat() : undefined,
    };
  });
}

/**
 * The values typed for a parameter: none for its default, several for a sweep. Text may itself hold commas, so
 * there a bar separates the values.
 * @param {Parameter} parameter
 * @param {string} text
 * @returns {unknown[]}
 */
export function parseValues({ name, type, options }, text) {
  if (!text.trim()) return [];
  if (options) return options.filter((option) => text.split("|").includes(String(option)));
  if (type === "string") return text.split("|").map((part) => part.trim());
  const number = (/** @type {string} */ part) => (part === "auto" ? null : parseNumber(part, name));
  if (type === "integer" || type === "number") return splitList(text).map(number);
  if (type === "array") return text.split("|").map((list) => splitList(list).map(guessType));
  return type === "object" ? [guessType(text)] : splitList(text).map(guessType);
}

/** @param {string} text */
function guessType(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/**
 * The inverse of `parseValues`, for one value.
 * @type {(value: unknown) => string}
 */
export const writeValue = (value) =>
  value == null
    ? ""
    : Array.isArray(value)
      ? value.join(", ")
      : typeof value === "object"
        ? JSON.stringify(value)
        : String(value);
