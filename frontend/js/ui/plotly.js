/** Plotly, fetched when first needed, and the looks that the server's figures are given. */

import { h } from "../lib/dom.js";

/** @import { Figure } from "../lib/types.js" */

const PAPER = { width: 900, height: 540, pngScale: 3 };

/** @type {Promise<any> | undefined} */
let library;

export function loadPlotly() {
  library ??= new Promise((resolve, reject) => {
    const onload = () => resolve(Reflect.get(window, "Plotly"));
    const onerror = () => {
      library = undefined;
      reject(Object.assign(new Error("The plotting library could not be fetched from the server."), { status: 0 }));
    };
    document.head.append(h("script", { src: "vendor/plotly.min.js", onload, onerror }));
  });
  return library;
}

/**
 * Give a figure the font and colours of the element that shows it.
 * @param {Figure} figure
 * @param {HTMLElement} element
 */
export function dressForPage({ layout }, element) {
  const { color, fontFamily, backgroundColor, borderTopColor } = getComputedStyle(element);
  layout.font = { ...layout.font, color, family: fontFamily, size: 12 };
  layout.hoverlabel = {
    ...layout.hoverlabel,
    bgcolor: backgroundColor,
    bordercolor: borderTopColor,
    font: layout.font,
  };
  // A drag that zooms would leave a finger no way to scroll past the plot.
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
}

/**
 * Download a figure in black on white, at one size whatever the window's, so that a paper's figures match.
 * @param {Figure} figure
 * @param {"svg" | "png"} format
 * @param {string} name
 */
export async function saveImage({ data, layout }, format, name) {
  const printed = {
    ...layout,
    paper_bgcolor: "#fff",
    plot_bgcolor: "#fff",
    font: { ...layout.font, color: "#111", size: 15 },
  };
  const filename = name.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  const { width, height, pngScale } = PAPER;
  const Plotly = await loadPlotly();
  await Plotly.downloadImage(
    { data, layout: printed },
    { format, filename, width, height, scale: format === "png" ? pngScale : 1 },
  );
}
