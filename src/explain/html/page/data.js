// Reads the data in the page, and answers questions about it. Nothing is decided here.

import { byId } from "./dom.js";

export const STAGE = { ir: 0, pointsTo: 1, memorySsa: 2, graph: 3, gamma: 4, plan: 5 };

/** @type {Record<Outcome, string>} */
export const MARKS = { kept: "●", slow: "◐", removed: "○", followed: "·" };

/** @type {Index} */
export const index = JSON.parse(byId("index").textContent);

export const entries = new Map(index.functions.map((entry) => [entry.id, entry]));

/**
 * @param {Entry} entry
 * @returns {Promise<Sheet>}
 */
export async function readSheet(entry) {
  const element = byId(`sheet-${entry.id}`);
  if (element.getAttribute("type") === "application/json") return JSON.parse(element.textContent);
  const bytes = Uint8Array.from(atob(element.textContent), (byte) => byte.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

/** @param {View} view */
export function verdictsOf({ sheet, level }) {
  return sheet.levels[level].verdicts.map((number) => sheet.verdicts[number]);
}

/**
 * `undefined` at the level that analyses nothing.
 * @param {View} view
 */
export function piecesOf({ sheet, level }) {
  return sheet.levels[level].pieces?.map((number) => sheet.pieces[number]);
}

/**
 * The same for a node and its ghosts, and at every level.
 * @param {GraphNode} node
 */
export function nodeKey(node) {
  return `${node.link} ${node.name}`;
}

/**
 * The edges by which ⊥ comes to each node, nearest to F first.
 * @param {View} view
 * @returns {SpreadStep[]}
 */
export function spreadOf(view) {
  const steps = (piecesOf(view) ?? []).flatMap(({ nodes, edges }) =>
    edges.filter((edge) => edge.arrival !== null).map((edge) => ({ from: nodes[edge.from], to: nodes[edge.to], edge })),
  );
  return steps.sort((a, b) => (a.to.distance ?? 0) - (b.to.distance ?? 0));
}

/**
 * @param {At | Line} at
 * @param {At | Line | undefined} line
 */
export function isOnLine(at, line) {
  return at[0] === line?.[0] && at[1] === line[1];
}

/**
 * @param {Entry} entry
 * @param {Line} line
 */
export function passageOf(entry, [file, line]) {
  return entry.ranges.findIndex((it) => it.file === file && it.first <= line && line <= it.last);
}

/**
 * The function that a line is written in, or else one that it is inlined into.
 * @param {Line} line
 */
export function holderOf(line) {
  const holders = index.functions.filter((entry) => passageOf(entry, line) >= 0);
  return holders.find((entry) => passageOf(entry, line) === 0) ?? holders.at(0);
}

/** @param {number} file */
export function fileName(file) {
  return index.files[file]?.path.split("/").pop() ?? "?";
}

/** @param {At | Line} at */
export function placeName([file, line]) {
  return `${fileName(file)}:${line}`;
}

/**
 * Where a function starts, if it has source text.
 * @param {Entry} entry
 */
export function homeOf({ ranges }) {
  return ranges.slice(0, 1).map(({ file, first }) => placeName([file, first]));
}

/**
 * A line's text before, at and after a place. Columns count bytes.
 * @param {At} at
 */
export function splitLine([file, line, column, length]) {
  const bytes = new TextEncoder().encode(index.files[file]?.lines[line] ?? "");
  const cuts = column === 0 ? [0, 0, 0, bytes.length] : [0, column - 1, column - 1 + length, bytes.length];
  return [0, 1, 2].map((part) => new TextDecoder().decode(bytes.subarray(cuts[part], cuts[part + 1])));
}

/**
 * The decisions about the chosen statement, or about the whole line if no statement is chosen.
 * @param {View} view
 * @param {Choice} choice
 */
export function chosenVerdicts(view, { row, line }) {
  return verdictsOf(view).filter((it) => (row === undefined ? isOnLine(it.at, line) : it.row === row));
}

/**
 * The outcome that costs most.
 * @param {Verdict[]} verdicts
 */
export function costliest(verdicts) {
  const outcomes = /** @type {Outcome[]} */ (["kept", "slow", "removed"]);
  return outcomes.find((outcome) => verdicts.some((it) => it.outcome === outcome));
}

/**
 * @template Item, Key
 * @param {Item[]} items
 * @param {(item: Item) => Key} keyOf
 */
export function grouped(items, keyOf) {
  /** @type {Map<Key, Item[]>} */
  const groups = new Map();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
