/** Sortable, filterable, paged tables whose state is in the address. */

import { param, setParams } from "../lib/address.js";
import { h, patch } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { watch } from "../lib/watch.js";
import { button, debounce, select, textInput } from "./controls.js";
import { empty, failure, loading } from "./states.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Selection } from "./selection.js" */

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Row) => Child} cell
 * @property {string} [sort] The field that sorts it.
 * @property {string} [class] `number` aligns right, `name` may be cut short, `minor` is hidden on a phone.
 * @property {string} [help]
 */

/** @typedef {{ q: string | null, sort: string | null, limit: number, offset: number }} ListQuery */

/**
 * @template Row
 * @param {object} options
 * @param {AbortSignal} options.signal
 * @param {string} options.label What the rows are, in the plural.
 * @param {string} [options.prefix] Keeps this table's part of the address apart from the rest of the page's.
 * @param {Column<Row>[] | (() => Column<Row>[])} options.columns
 * @param {(query: ListQuery) => Promise<{ items: Row[], total: number }>} options.load
 * @param {() => Child} options.whenEmpty
 * @param {{ name: string, label: string, options: import("./controls.js").Option[] }[]} [options.filters]
 * @param {Selection} [options.selection] For rows with an `id`.
 * @param {import("../lib/watch.js").Interest} [options.follows]
 * @param {number} [options.everyMs]
 * @param {number} [options.pageSize]
 * @param {() => unknown} [options.retry] What to do after an error, if not to load again.
 */
export function dataTable(options) {
  const { signal, label, prefix = "", filters = [], selection, pageSize = 25, follows, everyMs } = options;
  const state = (/** @type {string} */ name) => param(prefix + name);
  const page = () => Math.max(1, Math.floor(Number(state("page"))) || 1);
  const body = h("div", null, loading());
  /** @type {{ items: Row[], total: number } | undefined} */
  let shown;

  /** @type {(name: string, value: string | number | null) => Promise<void>} */
  function set(name, value) {
    setParams({ [`${prefix}page`]: null, [prefix + name]: value });
    return refresh();
  }

  function load() {
    const chosen = Object.fromEntries(filters.map(({ name }) => [name, state(name)]));
    return options.load({
      ...chosen,
      q: state("q"),
      sort: state("sort"),
      limit: pageSize,
      offset: (page() - 1) * pageSize,
    });
  }

  /** @param {{ items: Row[], total: number }} list */
  function show(list) {
    shown = list;
    const { items, total } = list;
    if (total && !items.length) return void set("page", Math.ceil(total / pageSize));
    const filtered = state("q") || filters.some(({ name }) => state(name));
    if (!total)
      return patch(body, filtered ? empty(`No ${label} match`, "Change or clear the filters.") : options.whenEmpty());
    const columns = typeof options.columns === "function" ? options.columns() : options.columns;
    const ids = items.map((row) => /** @type {{ id: number }} */ (row).id);
    const head = h("tr", null, selection?.headerCell(ids), columns.map(headerCell));
    const rows = items.map((row, index) =>
      h(
        "tr",
        null,
        selection?.cell(ids[index]),
        columns.map((column) => h("td", { class: column.class }, h("div", null, column.cell(row)))),
      ),
    );
    patch(body, scroller(label, head, rows), total > pageSize && pager(total));
  }

  /** @param {Column<Row>} column */
  function headerCell({ title, sort, help, class: look }) {
    const order = state("sort") === sort ? "ascending" : state("sort") === `-${sort}` ? "descending" : null;
    const next = order === "descending" ? null : order ? `-${sort}` : sort;
    const content = sort ? h("button", { type: "button", onclick: () => set("sort", next ?? null) }, title) : title;
    return h("th", { scope: "col", class: look, title: help, "aria-sort": order }, content);
  }

  /** @param {number} total */
  function pager(total) {
    const last = Math.min(total, page() * pageSize);
    return h(
      "div",
      { class: "pager" },
      `${count((page() - 1) * pageSize + 1)}–${count(last)} of ${count(total)}`,
      button(null, () => set("page", page() - 1), { icon: "left", label: "Previous page", disabled: page() === 1 }),
      button(null, () => set("page", page() + 1), { icon: "right", label: "Next page", disabled: last === total }),
    );
  }

  const search = textInput({
    type: "search",
    placeholder: "Filter…",
    "aria-label": `Filter ${label}`,
    value: state("q"),
  });
  search.oninput = debounce(() => set("q", search.value.trim()), 200, signal);
  const choosers = filters.map(({ name, label, options }) =>
    select([["", `Any ${label}`], ...options], state(name) ?? "", (value) => set(name, value), {
      "aria-label": `Filter by ${label}`,
    }),
  );
  selection?.addEventListener("change", () => shown && show(shown));
  const fail = (/** @type {Error} */ error) => patch(body, failure(error, options.retry ?? refresh));
  /** @type {() => Promise<void>} */
  const refresh = watch({ signal, load, show, fail, follows, everyMs });
  return { body, tools: [search, ...choosers], refresh };
}

/**
 * A table that scrolls sideways, by keyboard too, where it does not fit.
 * @type {(label: string, head: Child, rows: Child) => HTMLElement}
 */
export const scroller = (label, head, rows) =>
  h(
    "div",
    { class: "scroller", role: "group", "aria-label": `Table of ${label}`, tabindex: 0 },
    h("table", null, h("thead", null, head), h("tbody", null, rows)),
  );

/**
 * Filter, sort and page rows that the server gives all at once. Missing values sort last.
 * @template {Record<string, any>} Row
 * @param {Row[]} rows
 * @param {ListQuery} query
 * @param {(row: Row) => string} text What the filter searches.
 */
export function localPage(rows, { q, sort, limit, offset }, text) {
  const items = rows.filter((row) =>
    text(row)
      .toLowerCase()
      .includes(q?.toLowerCase() ?? ""),
  );
  if (sort) {
    const [name, sign] = sort.startsWith("-") ? [sort.slice(1), -1] : [sort, 1];
    items.sort(({ [name]: a }, { [name]: b }) => {
      if (a == null || b == null) return Number(a == null) - Number(b == null);
      return (
        sign * (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : Number(a > b) - Number(a < b))
      );
    });
  }
  return { items: items.slice(offset, offset + limit), total: items.length };
}
