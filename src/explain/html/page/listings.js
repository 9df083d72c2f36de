// The three panes of text: the source, TinyC and the instrumented code.

import { MARKS, STAGE, costliest, grouped, index, isOnLine, placeName, splitLine, verdictsOf } from "./data.js";
import { counted, html, inputById } from "./dom.js";

/** @import { Item, Pane } from "./pane.js" */

/** Rules that only say that nothing was needed. Most statements have one. */
const QUIET_RULES = ["Unneeded", "⊤-Assign", "⊤-Para", "Full"];

/** @param {Verdict[]} verdicts */
function outcomeMark(verdicts) {
  const outcome = costliest(verdicts);
  const mark = html("span", `mark ${outcome ?? ""}`, outcome ? MARKS[outcome] : "");
  if (outcome) mark.title = outcome;
  return mark;
}

/**
 * @param {Pane} pane
 * @param {View} view
 */
export function drawSource(pane, view) {
  const verdicts = grouped(view.stage === STAGE.plan ? verdictsOf(view) : [], ({ at }) => `${at[0]}:${at[1]}`);
  /** @type {Item[]} */
  const items = [];
  const children = [];
  for (const { file, first, last } of view.entry.ranges) {
    const { lines } = index.files[file];
    if (items.length > 0) children.push(html("div", "divider", `from ${placeName([file, first])}`));
    // A closing brace has no code, but a reader misses it.
    for (let line = first; line <= last || (lines[line - 1] !== "}" && lines[line]?.trim() === "}"); line++) {
      const text = lines[line];
      if (text === undefined) continue;
      const mark = outcomeMark(verdicts.get(`${file}:${line}`) ?? []);
      const element = html("div", "row", html("span", "number", String(line)), mark, html("span", "text", text));
      items.push({ element, choice: { line: [file, line] } });
      children.push(element);
    }
  }
  if (items.length > 0) pane.showRows(items, children);
  else pane.showNothing("This function has no source text.");
}

/**
 * Selects the line, and in it the expression that the chosen statement comes from.
 * @param {Pane} pane
 * @param {View} view
 * @param {Choice} choice
 */
export function selectSource(pane, view, { line, row }) {
  const marked = pane.element.querySelector("mark")?.parentElement;
  marked?.replaceChildren(marked.textContent);
  pane.select((it) => it.line !== undefined && isOnLine(it.line, line));
  const text = pane.active?.element.querySelector(".text");
  if (!text || row === undefined) return;
  const [before, own, after] = splitLine(view.sheet.rows[row].at);
  if (own) text.replaceChildren(before, html("mark", "", own), after);
}

/**
 * Sets off the brackets that hold a µ or a χ.
 * @param {string} text
 */
function withEffects(text) {
  return text.split(/(\[[^[]*[µχ]\(.*\]$)/).map((part, number) => (number % 2 ? html("span", "effect", part) : part));
}

/**
 * @param {Pane} pane
 * @param {View} view
 */
export function drawTinyC(pane, view) {
  const { sheet, stage } = view;
  const level = sheet.levels[view.level];
  const inSsa = new Map(stage >= STAGE.memorySsa ? sheet.annotations[level.memorySsa] : []);
  const targets = new Map(stage === STAGE.pointsTo ? sheet.annotations[level.pointsTo] : []);
  const verdicts = grouped(stage === STAGE.plan ? verdictsOf(view) : [], (it) => it.row);
  pane.showRows(
    sheet.rows.map(({ text, at, label }, row) => {
      const own = verdicts.get(row) ?? [];
      const [statement, ...phis] = (inSsa.get(row) ?? text).split("\n");
      const body = html("span", "text", ...withEffects(statement));
      const rules = [...new Set(own.flatMap((it) => it.rules))].filter((rule) => !QUIET_RULES.includes(rule));
      if (targets.has(row)) body.append(" ", html("span", "effect", `→ ${targets.get(row)}`));
      if (rules.length > 0) body.append(" ", html("span", `rule ${costliest(own) ?? "followed"}`, rules[0]));
      body.append(...phis.map((phi) => html("span", "effect phi", phi.trim())));
      const element = html("div", label ? "row label" : "row", outcomeMark(own), body);
      return { element, choice: { row, line: [at[0], at[1]] } };
    }),
  );
}

/**
 * @param {Pane} pane
 * @param {Choice} choice
 */
export function selectTinyC(pane, { row, line }) {
  pane.select((it) => (row === undefined ? it.line !== undefined && isOnLine(it.line, line) : it.row === row));
}

/**
 * @param {Pane} pane
 * @param {View} view
 */
export function drawCode(pane, { sheet, stage, level }) {
  if (stage < STAGE.plan) return pane.showNothing("Shadow code is added at the last stage, from the plan.");
  const showsCold = inputById("cold").checked;
  /** @type {Item[]} */
  const items = [];
  const children = [];
  let hidden = 0;
  // Cold blocks come last, as they do in the machine code.
  const rows = [...sheet.code[sheet.levels[level].code].entries()].sort(([, a], [, b]) => Number(a[4]) - Number(b[4]));
  for (const [code, [text, at, role, row, isCold]] of rows) {
    if (isCold && !showsCold) {
      hidden += Number(role === "label");
      continue;
    }
    const mark = html("span", "mark", role === "added" ? "+" : "");
    const element = html("div", `row ${role}${isCold ? " cold" : ""}`, mark, html("span", "text", text));
    items.push({ element, choice: { code, row: row ?? undefined, line: [at[0], at[1]] } });
    children.push(element);
  }
  if (hidden > 0) children.push(html("div", "divider", `and ${counted(hidden, "cold block")}`));
  pane.showRows(items, children);
}

/**
 * A statement's shadow code has the statement's place.
 * @param {Pane} pane
 * @param {View} view
 * @param {Choice} choice
 */
export function selectCode(pane, { sheet, level }, { row, line, code }) {
  const rows = sheet.code[sheet.levels[level].code];
  const place = row === undefined ? undefined : String(sheet.rows[row].at);
  pane.select(
    (it) => {
      const [, at, role] = rows[it.code ?? 0];
      if (it.code === code) return true;
      if (role === "label" && it.row === undefined) return false;
      if (row === undefined) return isOnLine(at, line);
      return it.row === undefined ? String(at) === place : it.row === row;
    },
    (it) => it.row === row,
  );
}
