/** What users type, as values. Each function throws an Error that is fit to show. */

const MOST_VALUES = 100_000;

/**
 * @param {string} text
 * @param {string} what
 * @returns {import("./types.js").Value | null} Null for an empty field.
 */
export function parseNumber(text, what) {
  const typed = text.trim().replace("−", "-");
  if (!typed) return null;
  const number = Number(typed);
  if (!Number.isFinite(number)) throw new Error(`${what}: “${typed}” is not a number.`);
  return /^-?\d+$/.test(typed) && !Number.isSafeInteger(number) ? BigInt(typed) : number;
}

/** @type {(text: string) => string[]} */
export const splitList = (text) => text.split(/[\s,;]+/).filter(Boolean);

/**
 * Whole numbers and ranges, such as `1-5, 9`.
 * @param {string} text
 * @param {string} what
 */
export function parseIntegers(text, what) {
  /** @type {Set<number>} */
  const numbers = new Set();
  for (const part of splitList(text.replace(/\s*(-|–|\.\.)\s*/g, "-"))) {
    const [, from, to = from] = /^(\d{1,15})(?:-(\d{1,15}))?$/.exec(part) ?? [];
    if (!from || Number(to) < Number(from))
      throw new Error(`${what}: “${part}” is not a whole number or a range like 1-5.`);
    if (numbers.size + Number(to) - Number(from) > MOST_VALUES) throw new Error(`${what}: “${part}” is too many.`);
    for (let number = Number(from); number <= Number(to); number++) numbers.add(number);
  }
  return [...numbers];
}

/**
 * The inverse of `parseIntegers`.
 * @param {number[]} numbers
 */
export function writeIntegers(numbers) {
  /** @type {number[][]} */
  const ranges = [];
  for (const number of numbers.toSorted((a, b) => a - b)) {
    const last = ranges.at(-1);
    if (last?.[1] === number - 1) last[1] = number;
    else ranges.push([number, number]);
  }
  return ranges.map(([from, to]) => (from === to ? from : `${from}-${to}`)).join(", ");
}

/**
 * Seconds, from `10`, `500 ms`, `5 min` or `20 h`.
 * @param {string} text
 * @param {string} what
 */
export function parseDuration(text, what) {
  if (!text.trim()) return null;
  /** @type {Record<string, number>} */
  const units = { "": 1, ms: 0.001, s: 1, m: 60, min: 60, h: 3600, d: 86_400 };
  const [, amount, unit] = /^([\d.]+(?:e[-+]?\d+)?)\s*(ms|s|min|m|h|d|)$/.exec(text.trim().toLowerCase()) ?? [];
  const seconds = Number(amount) * units[unit];
  if (!(seconds > 0)) throw new Error(`${what}: “${text.trim()}” is not a time like 10, 500 ms, 5 min or 2 h.`);
  return seconds;
}
