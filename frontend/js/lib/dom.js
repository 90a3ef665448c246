/** Building and updating nodes. Strings only ever become text nodes, so users' text stays text. */

/** @typedef {Node | string | number | null | undefined | false | Children} Child */
/** @typedef {{ length: number, [index: number]: Child }} Children */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Props */

const LIVE_PROPERTIES = ["checked", "indeterminate", "value"];

/** @type {WeakMap<Node, Props>} */
const propertiesOf = new WeakMap();
let ids = 0;

export const uniqueId = () => `id-${++ids}`;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props | null} [props] Attributes, and handlers such as `onclick`.
 * @param {Child[]} children
 */
export function h(tag, props, ...children) {
  const element = document.createElement(tag);
  element.append(...nodes(children));
  /** @type {Props} */
  const properties = {};
  for (const [name, value] of Object.entries(props ?? {})) {
    if (value == null) continue;
    if (name.startsWith("on") || LIVE_PROPERTIES.includes(name)) properties[name] = value;
    else if (name.startsWith("aria-")) element.setAttribute(name, String(value));
    else if (value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  propertiesOf.set(element, properties);
  return Object.assign(element, /** @type {{}} */ (properties));
}

/**
 * Replace an element's children.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...nodes(children));
}

/**
 * Make an element's children look like these, keeping the nodes already there, so that a live update takes away
 * neither the focus nor a click in progress. Handlers must therefore reach their element through the event.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function patch(parent, ...children) {
  const wanted = nodes(children);
  wanted.forEach((node, index) => {
    const present = parent.childNodes[index];
    if (!present) parent.append(node);
    else if (present.nodeName !== node.nodeName) present.replaceWith(node);
    else if (present instanceof Element && node instanceof Element) patchElement(present, node);
    else if (present.nodeValue !== node.nodeValue) present.nodeValue = node.nodeValue;
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}

/**
 * @param {Element} present
 * @param {Element} wanted
 */
function patchElement(present, wanted) {
  for (const name of present.getAttributeNames()) if (!wanted.hasAttribute(name)) present.removeAttribute(name);
  for (const { name, value } of wanted.attributes) {
    if (present.getAttribute(name) !== value) present.setAttribute(name, value);
  }
  patch(present, ...wanted.childNodes);
  const properties = { ...propertiesOf.get(wanted) };
  for (const name of Object.keys(propertiesOf.get(present) ?? {})) {
    if (name.startsWith("on")) properties[name] ??= null;
  }
  propertiesOf.set(present, { ...properties });
  // Setting a value, even to itself, would undo what is being typed or chosen from an open list.
  const typing = present === document.activeElement && present instanceof HTMLInputElement;
  if (typing || Reflect.get(present, "value") === properties.value) delete properties.value;
  Object.assign(present, properties);
}

/**
 * @param {Child} child
 * @returns {Node[]}
 */
function nodes(child) {
  if (child instanceof Node) return [child];
  if (child == null || child === false || child === "") return [];
  if (typeof child === "object") return Array.from(child).flatMap(nodes);
  return [document.createTextNode(String(child))];
}
