// The pane that puts the decisions about the selection into words. The words are the compiler's.

import { MARKS, STAGE, chosenVerdicts, entries, holderOf, index, placeName, splitLine } from "./data.js";
import { byId, counted, fill, html } from "./dom.js";

/** What each stage before the last does. */
const LESSONS = [
  "The program as the analyses get it. Top-level variables are in SSA form, the others are reached by loads and stores, and each use is a check.",
  "Andersen's analysis finds the objects that each pointer may point to. They stand after the arrows in TinyC.",
  "A load gets a µ for each region that it may read. A store or an allocation gets a χ for each that it may write, and makes a new version of it.",
  "An edge leads from each definition to its uses. The root F leads to every undefined source.",
];

/** A line of macros can hold hundreds of statements. */
const MOST_VERDICTS = 60;

/** @typedef {(place: { link: Link | null, at: At | null }) => void} Visit */

/**
 * A button, if the page has that place.
 * @param {{ link: Link | null, at: At | null }} place
 * @param {Visit} visit
 * @param {string} [words]
 */
function placeButton(place, visit, words = place.at ? placeName(place.at) : "") {
  const { link, at } = place;
  if (!(link && entries.has(link[0])) && !(at && holderOf([at[0], at[1]]))) return html("span", "place", words);
  const button = html("button", "place", words);
  button.addEventListener("click", () => visit(place));
  return button;
}

/**
 * The compiler quotes source text between backticks.
 * @param {string} text
 */
function prose(text) {
  return html("span", "", ...text.split(/`(.*?)`/).map((part, number) => (number % 2 ? html("code", "", part) : part)));
}

/**
 * @param {Remark} note
 * @param {string} lead
 * @param {Visit} visit
 */
function noteLine(note, lead, visit) {
  return html("p", "note", html("b", "", lead), prose(note.text), " ", placeButton(note, visit));
}

/**
 * @param {Remark[]} path
 * @param {boolean} isOpen
 * @param {Visit} visit
 */
function pathTable(path, isOpen, visit) {
  const rows = path.map((step) => {
    const cells = [html("code", "", step.name ?? ""), prose(step.text), placeButton(step, visit)];
    return html("tr", "", ...cells.map((cell) => html("td", "", cell)));
  });
  const summary = html("summary", "", html("b", "", "⊥"), `, by a path of ${counted(path.length, "step")} from F`);
  const details = html("details", "note", summary, html("table", "", ...rows));
  details.open = isOpen;
  return details;
}

/**
 * @param {View} view
 * @param {Verdict} verdict
 * @param {boolean} isFirst
 * @param {Visit} visit
 */
function verdictCard({ sheet, stage }, verdict, isFirst, visit) {
  const { outcome, gamma, operation, inlinedAt, neededBy } = verdict;
  const head = html("p", "head");
  if (stage === STAGE.plan) {
    head.append(html("span", `outcome ${outcome}`, `${MARKS[outcome]} ${outcome}`));
    head.append(...verdict.rules.map((rule) => html("span", `rule ${outcome}`, rule)));
  }
  head.append(html("code", "", verdict.statement));
  if (operation && stage === STAGE.plan) head.append("⇒", html(outcome === "removed" ? "del" : "code", "", operation));
  const [, quote] = splitLine(verdict.at);
  if (quote && !index.files[verdict.at[0]].path.endsWith(".tinyc")) head.append(html("code", "quote", `// ${quote}`));
  if (inlinedAt) head.append(html("span", "place", `inlined at ${placeName(inlinedAt)}`));
  const card = html("article", "", head);
  for (const note of verdict.notes.map((number) => sheet.remarks[number])) {
    // The other notes are on the plan.
    if (stage !== STAGE.plan && note.name && gamma !== "⊤" && !note.name.endsWith("update")) continue;
    const lead = note.name ?? (gamma === "⊤" ? gamma : "");
    card.append(noteLine(note, lead && `${lead}: `, visit));
  }
  if (verdict.path.length > 0) card.append(pathTable(verdict.path.map((number) => sheet.remarks[number]), isFirst, visit));
  if (neededBy !== null && stage === STAGE.plan) card.append(noteLine(sheet.remarks[neededBy], "needed by ", visit));
  return card;
}

/**
 * @param {View} view
 * @param {GraphNode} node
 * @param {Visit} visit
 */
function nodeCard({ entry }, { name, shape, distance, remark, link }, visit) {
  const card = html("article", "");
  if (shape !== "root") card.append(html("p", "head", html("code", "", `Γ(${name}) = ${distance === null ? "⊤" : "⊥"}`)));
  if (remark) card.append(html("p", "", `${remark}.`));
  const home = link && link[0] !== entry.id ? entries.get(link[0]) : undefined;
  if (home) card.append(html("p", "", placeButton({ link, at: null }, visit, `Open ${home.name}`)));
  return card;
}

/**
 * Checks come first, since the rest is there for their sake.
 * @param {Verdict} verdict
 */
function rank({ isCheck, outcome }) {
  return (isCheck ? 0 : 2) + Number(outcome === "removed" || outcome === "followed");
}

/**
 * @param {View} view
 * @param {Choice} choice
 * @param {Visit} visit
 */
function cards(view, choice, visit) {
  if (view.stage < STAGE.gamma) return [html("p", "", LESSONS[view.stage])];
  const shown = choice.node ? [nodeCard(view, choice.node, visit)] : [];
  if (!choice.line) return choice.node ? shown : [html("p", "nothing", "Select a line, a statement or a node.")];
  const verdicts = chosenVerdicts(view, choice).sort((a, b) => rank(a) - rank(b));
  const firstPath = verdicts.find((it) => it.path.length > 0);
  shown.push(...verdicts.slice(0, MOST_VERDICTS).map((it) => verdictCard(view, it, it === firstPath, visit)));
  const more = verdicts.length - MOST_VERDICTS;
  if (more > 0) shown.push(html("p", "nothing", `And ${more} more. Select one statement to see it.`));
  if (shown.length > 0) return shown;
  return [html("p", "nothing", "No check and no shadow operation stands here, not even without guidance.")];
}

/**
 * @param {View} view
 * @param {Choice} choice
 * @param {Visit} visit
 */
export function drawWhy(view, choice, visit) {
  const [pane, { line }] = [byId("why"), choice];
  const subject = line && line[1] > 0 && view.stage >= STAGE.gamma ? `: ${placeName(line)}` : "";
  byId("why-title").textContent = `Why${subject} at -fguidance=${index.levels[view.level]}`;
  // A button that is pressed here is about to go.
  if (pane.contains(document.activeElement)) pane.focus();
  fill(pane, cards(view, choice, visit));
  pane.scrollTop = 0;
}
