// Finds functions by name or file, and lines by `file:line` or by their text.

import { fileName, holderOf, homeOf, index, placeName } from "./data.js";
import { byId, counted, fill, html, inputById, reveal } from "./dom.js";

const MOST_FUNCTIONS = 200;
const MOST_LINES = 50;

/** @typedef {{ entry: Entry, name?: string, line?: Line }} Hit One with both a name and a line is an inlined copy. */

/**
 * The closest names first, and among equals the function with the most checks left.
 * @param {string} query
 * @param {number} level
 * @returns {Hit[]}
 */
function functionHits(query, level) {
  /** @type {(name: string, file: string) => number} */
  const closeness = (name, file) => [name === query, name.startsWith(query), name.includes(query), file.includes(query)].indexOf(true);
  const hits = index.functions.flatMap((entry) => {
    const file = entry.ranges.length ? fileName(entry.ranges[0].file).toLowerCase() : "";
    const own = { entry, name: entry.name, rank: closeness(entry.name.toLowerCase(), file) * 2 };
    const copies = entry.inlined.map(([name, line]) => ({ entry, name, line, rank: closeness(name.toLowerCase(), "") * 2 + 1 }));
    return query ? [own, ...copies] : [own];
  });
  return hits
    .filter((hit) => hit.rank >= 0)
    .sort((a, b) => a.rank - b.rank || b.entry.counts[level].checks - a.entry.counts[level].checks);
}

/**
 * @param {string} query
 * @returns {Hit[]}
 */
function lineHits(query) {
  const place = /^(?:(.*):)?(\d+)$/.exec(query);
  const hits = [];
  for (const [file, { path, lines }] of index.files.entries()) {
    if (place && !path.toLowerCase().endsWith(place[1] ?? "")) continue;
    for (const [number, text] of Object.entries(lines)) {
      if (place ? number !== place[2] : !text?.toLowerCase().includes(query)) continue;
      /** @type {Line} */
      const line = [file, Number(number)];
      const entry = holderOf(line);
      if (entry) hits.push({ entry, line });
      if (hits.length > MOST_LINES) return hits;
    }
  }
  return hits;
}

/**
 * @param {Hit} hit
 * @param {number} level
 */
function hitRow({ entry, name, line }, level) {
  const title = name ?? (line && index.files[line[0]].lines[line[1]]?.trim()) ?? "";
  const details = line
    ? [`${name ? "inlined into " : ""}${entry.name}`, placeName(line)]
    : [...homeOf(entry), counted(entry.counts[level].checks, "check")];
  return html("div", name ? "hit function" : "hit", html("code", "", title), html("span", "place", details.join(", ")));
}

/**
 * @param {() => number} level
 * @param {(hit: Hit) => void} open
 */
export function setUpSearch(level, open) {
  const [input, list] = [inputById("search"), byId("results")];
  /** @type {Hit[]} */
  let hits = [];
  let position = 0;

  /** @param {boolean} isOpen */
  const setOpen = (isOpen) => {
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", String(isOpen));
  };
  /** @param {number} next */
  const moveTo = (next) => {
    position = Math.max(0, Math.min(next, hits.length - 1));
    hits.forEach((_, number) => list.children[number].setAttribute("aria-selected", String(number === position)));
    input.setAttribute("aria-activedescendant", hits.length ? `hit-${position}` : "");
    reveal(list, list.children[position]);
  };
  const leave = () => byId(byId("source").offsetParent ? "source" : "tinyc").focus();
  /** @param {Hit} hit */
  const accept = (hit) => {
    input.value = "";
    leave();
    open(hit);
  };
  const search = () => {
    const query = input.value.trim().toLowerCase();
    const [functions, lines] = [functionHits(query, level()), query ? lineHits(query) : []];
    hits = [...functions.slice(0, MOST_FUNCTIONS), ...lines.slice(0, MOST_LINES)];
    const rows = hits.map((hit, number) => {
      const row = hitRow(hit, level());
      row.id = `hit-${number}`;
      row.setAttribute("role", "option");
      row.addEventListener("click", () => accept(hit));
      return row;
    });
    if (hits.length === 0) rows.push(html("div", "nothing", "Nothing matches."));
    if (hits.length < functions.length + lines.length) rows.push(html("div", "nothing", "There is more. Type on to narrow it."));
    fill(list, rows);
    setOpen(true);
    moveTo(0);
  };

  input.addEventListener("input", search);
  input.addEventListener("focus", search);
  input.addEventListener("blur", () => setOpen(false));
  // Otherwise the input would lose the focus, and the list would close before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    if (event.key === "ArrowDown") moveTo(position + 1);
    else if (event.key === "ArrowUp") moveTo(position - 1);
    else if (event.key === "Enter" && hits.length > 0) accept(hits[position]);
    else if (event.key === "Escape") leave();
    else return;
    event.preventDefault();
  });
}
