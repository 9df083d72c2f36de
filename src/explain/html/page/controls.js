// What stands around the panes: the title, the stages and levels with their counts, Γ's slider and the theme.

import { STAGE, homeOf, index, piecesOf } from "./data.js";
import { byId, counted, html, inputById } from "./dom.js";

const STAGE_NAMES = ["TinyC", "Points-to", "Memory SSA", "Value flow", "Γ", "Plan"];

/**
 * @param {string} id
 * @param {string[]} names
 * @param {(number: number) => void} choose
 */
function addRadios(id, names, choose) {
  names.forEach((name, number) => {
    const radio = Object.assign(html("input", ""), { type: "radio", name: id, value: name });
    radio.addEventListener("change", () => choose(number));
    byId(id).append(html("label", "", radio, html("span", "name", name), html("span", "count")));
  });
}

/**
 * @param {string} id
 * @param {number} checked
 * @param {(Node | string)[][]} counts
 */
function setRadios(id, checked, counts) {
  byId(id).querySelectorAll("input").forEach((radio, number) => (radio.checked = number === checked));
  byId(id).querySelectorAll(".count").forEach((count, number) => count.replaceChildren(...counts[number]));
}

/** @param {(change: Partial<View>) => void} change */
export function setUpControls(change) {
  addRadios("stages", STAGE_NAMES.map((name, number) => `${number + 1} ${name}`), (stage) => change({ stage }));
  addRadios("levels", index.levels, (level) => change({ level }));
  setTheme(matchMedia("(prefers-color-scheme: dark)").matches);
  byId("theme").addEventListener("click", switchTheme);
  byId("help").addEventListener("click", showKeys);
}

/** @param {boolean} isDark */
function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  byId("theme").textContent = isDark ? "Light" : "Dark";
}

export function switchTheme() {
  setTheme(document.documentElement.dataset.theme !== "dark");
}

export function showKeys() {
  /** @type {HTMLDialogElement} */ (byId("keys")).showModal();
}

/** @param {View} view */
function stageCounts(view) {
  const { sheet, entry } = view;
  const level = sheet.levels[view.level];
  const nodes = (piecesOf(view) ?? []).flatMap((piece) => piece.nodes).filter((it) => !it.ghost && it.shape !== "root");
  const analyses = [
    counted(sheet.annotations[level.pointsTo].length, "pointer"),
    counted(level.versions, "version"),
    counted(level.edges, "edge"),
    `${nodes.filter((node) => node.distance !== null).length} of ${nodes.length} ⊥`,
  ];
  return [
    counted(sheet.rows.filter((row) => !row.label).length, "statement"),
    ...analyses.map((text) => (level.pieces ? text : "not run")),
    counted(entry.counts[view.level].checks, "check"),
  ];
}

/** @param {View} view */
export function drawControls(view) {
  const { entry, stage, level } = view;
  document.title = `${entry.name} · usher explain`;
  byId("name").textContent = entry.name;
  byId("where").textContent = [...homeOf(entry), `-O${index.optimize}`].join(", ");
  byId("tinyc-title").textContent = `TinyC${stage >= STAGE.memorySsa && piecesOf(view) ? " with µ and χ" : ""}`;
  setRadios("stages", stage, stageCounts(view).map((text) => [text]));
  setRadios("levels", level, entry.counts.map((it) => [html("b", "", String(it.checks)), ` · ${it.propagations}`]));
  const [full, kept] = [index.counts[0], index.counts[level]];
  byId("totals").textContent =
    `(program: ${kept.checks} of ${full.checks} · ${kept.propagations} of ${full.propagations})`;
}

/**
 * @param {View} view
 * @param {SpreadStep[]} steps
 * @param {number} taken
 */
export function drawSpread(view, steps, taken) {
  byId("spread").hidden = view.stage < STAGE.gamma || !piecesOf(view);
  Object.assign(inputById("step"), { max: steps.length, value: taken });
  const last = steps[taken - 1];
  const rest = taken === steps.length ? " The rest is ⊤." : "";
  let text = steps.length ? "At first, only F is undefined." : "No edge brings ⊥ here.";
  if (last) text = `${taken} of ${steps.length}: ${last.from.name} → ${last.to.name}, ${last.edge.arrival}.${rest}`;
  byId("step-text").textContent = byId("step-text").title = text;
}
