/** The address after `#` holds the whole view: the path picks the page, and the query holds every control's state. */

import { queryString } from "./api.js";

/** @typedef {import("./api.js").Query} Query */

/** @type {(path: string, query?: Query) => string} */
export const href = (path, query = {}) => `#${path}${queryString(query)}`;

export const currentPath = () => location.hash.slice(1).split("?")[0] || "/";

const currentQuery = () => new URLSearchParams(location.hash.replace(/^[^?]*/, ""));

/** @type {(name: string) => string | null} */
export const param = (name) => currentQuery().get(name);

/** @type {(name: string) => string[]} */
export const params = (name) => currentQuery().getAll(name);

/** @type {(name: string) => number[]} */
export const idParams = (name) =>
  params(name)
    .flatMap((list) => list.match(/\d+/g) ?? [])
    .map(Number);

/**
 * Change parts of the view without opening the page again. Null removes a part.
 * @param {Query} changes
 */
export function setParams(changes) {
  const query = currentQuery();
  const kept = Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name)]));
  history.replaceState(null, "", href(currentPath(), { ...kept, ...changes }));
}

/** @type {(path: string, query?: Query) => void} */
export function go(path, query) {
  location.hash = href(path, query);
}

/** Open the current address afresh. */
export const reopen = () => dispatchEvent(new HashChangeEvent("hashchange"));
