/** A live Plotly figure whose zoom and hidden curves are in the address, and so outlast updates and reloads. */

import { params, setParams } from "../lib/address.js";
import { fill, h, patch } from "../lib/dom.js";
import { theme } from "../lib/theme.js";
import { button } from "./controls.js";
import { dressForPage, loadPlotly, saveImage } from "./plotly.js";
import { empty, failure, loading } from "./states.js";

/** @import { Figure } from "../lib/types.js" */

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "autosize" };
const ZOOM = /^([xy]axis\d*):([^:]+):([^:]+)$/;

/** @type {(trace: any) => string} */
const legendKey = (trace) => trace.legendgroup ?? trace.name;

/**
 * @param {AbortSignal} signal
 * @param {string} [prefix] Keeps this plot's part of the address apart from other plots'.
 */
export function createPlot(signal, prefix = "") {
  /** @type {HTMLElement & Record<string, any>} */
  const canvas = h("div", { class: "canvas", role: "img", "aria-label": "Plot" });
  const cover = h("div", { class: "cover" }, loading());
  const corner = h("div", { class: "corner" });
  const notes = h("div", { class: "plot-notes" });
  const element = h("div", null, h("div", { class: "plot" }, canvas, corner, cover), notes);
  /** @type {Figure | undefined} */
  let figure;
  let resets = 0;
  let dragging = false;
  loadPlotly().catch(() => {});

  /** The figure with the user's zoom and hidden curves. Plotly writes into what it is given, so this is a copy. */
  function asViewed() {
    const { data, layout } = structuredClone(/** @type {Figure} */ (figure));
    for (const zoom of params(`${prefix}zoom`)) {
      const [, axis, ...ends] = ZOOM.exec(zoom) ?? [];
      const range = ends.map(Number);
      if (axis && range.every(Number.isFinite)) layout[axis] = { ...layout[axis], range, autorange: false };
    }
    const hidden = params(`${prefix}hide`);
    for (const trace of data) if (hidden.includes(legendKey(trace))) trace.visible = "legendonly";
    return { data, layout: { ...layout, uirevision: `${layout.uirevision}/${resets}` } };
  }

  async function draw() {
    const Plotly = await loadPlotly();
    if (!figure || dragging || signal.aborted || !canvas.clientWidth) return;
    const viewed = asViewed();
    dressForPage(viewed, canvas);
    const first = !canvas.on;
    const size = { width: canvas.clientWidth, height: canvas.clientHeight };
    await Plotly.react(canvas, viewed.data, { ...viewed.layout, ...size }, CONFIG);
    if (first) {
      canvas.on("plotly_relayout", rememberZoom);
      canvas.on("plotly_restyle", rememberHidden);
      signal.addEventListener("abort", () => Plotly.purge(canvas));
    }
    patch(corner, params(`${prefix}zoom`).length > 0 && button("Reset zoom", resetZoom));
  }

  /** @param {Record<string, unknown>} changes */
  function rememberZoom(changes) {
    const names = Object.keys(changes);
    if (names.some((name) => name.endsWith(".autorange"))) return void resetZoom();
    const axes = new Set(names.filter((name) => name.includes(".range")).map((name) => name.split(".")[0]));
    const kept = params(`${prefix}zoom`).filter((zoom) => !axes.has(zoom.split(":")[0]));
    const moved = [...axes].map((axis) => [axis, ...canvas.layout[axis].range].join(":"));
    setParams({ [`${prefix}zoom`]: [...kept, ...moved] });
    void draw();
  }

  function rememberHidden() {
    const hidden = canvas.data.filter((/** @type {any} */ trace) => trace.visible === "legendonly").map(legendKey);
    setParams({ [`${prefix}hide`]: [...new Set(hidden)] });
  }

  function forgetZoom() {
    setParams({ [`${prefix}zoom`]: null });
    resets++;
  }

  function resetZoom() {
    forgetZoom();
    return draw();
  }

  // Redrawing in the middle of a drag would end it.
  canvas.addEventListener("pointerdown", () => (dragging = true), { capture: true });
  const release = () => dragging && setTimeout(() => ((dragging = false), draw()), 50);
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, { signal });
  theme.addEventListener("change", draw, { signal });
  const resizing = new ResizeObserver(() => void draw().catch(() => {}));
  resizing.observe(canvas);
  signal.addEventListener("abort", () => resizing.disconnect());

  return {
    element,
    forgetZoom,
    /** @type {(latest: Figure, label: string) => Promise<void>} */
    async show(latest, label) {
      figure = latest;
      const meta = latest.layout.meta ?? {};
      canvas.setAttribute("aria-label", label);
      await draw();
      patch(cover, meta.empty && empty("Nothing to plot", meta.empty));
      patch(
        notes,
        (meta.notes ?? []).map((/** @type {string} */ note) => h("p", null, note)),
      );
    },
    /** @type {(error: Error, retry: () => unknown) => void} */
    fail(error, retry) {
      figure = undefined;
      fill(cover, failure(error, retry));
      fill(notes);
    },
    /** @type {(format: "svg" | "png", name: string) => Promise<void>} */
    async save(format, name) {
      if (!figure || figure.layout.meta?.empty) throw new Error("There is no plot to save yet.");
      const { data, layout } = asViewed();
      await saveImage({ data: data.filter((trace) => trace.visible !== "legendonly"), layout }, format, name);
    },
  };
}

/** @typedef {ReturnType<typeof createPlot>} Plot */
