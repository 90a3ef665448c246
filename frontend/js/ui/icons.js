const SVG = "http://www.w3.org/2000/svg";

const PATHS = {
  plus: "M8 3v10M3 8h10",
  close: "M4 4l8 8M12 4l-8 8",
  check: "M3 8.5l3.2 3.2L13 4.8",
  down: "M4.5 6.5L8 10l3.5-3.5",
  left: "M10 3.5L5.5 8l4.5 4.5",
  right: "M6 3.5L10.5 8 6 12.5",
  upload: "M8 10.5V2.5M4.8 5.5L8 2.3l3.2 3.2M2.5 10.5v3h11v-3",
  download: "M8 2.5v8M4.8 7.5L8 10.7l3.2-3.2M2.5 10.5v3h11v-3",
  copy: "M5.5 5.5h8v8h-8zM10.5 3v-.5h-8v8H3",
  play: "M4.5 2.8v10.4L13 8z",
  theme: "M8 2a6 6 0 100 12A6 6 0 008 2zM8 2v12M8 5l3-2M8 8.5l5.2-3.4M8 12l6-4",
  warning: "M8 2.2L1.8 13.3h12.4zM8 6.5v3M8 11.4v.1",
  info: "M8 2a6 6 0 100 12A6 6 0 008 2zM8 7.5V11M8 5.1v.1",
  star: "M8 2l1.85 3.9 4.15.55-3.05 2.9.8 4.2L8 11.5l-3.75 2.05.8-4.2L2 6.45l4.15-.55z",
  curve: "M2 13.5h3V9.5h3.5v-3h3v-3H14",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("class", "icon");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", PATHS[name]);
  return svg;
}
