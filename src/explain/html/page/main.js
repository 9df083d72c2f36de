// Holds what is shown and what is chosen, and keeps every pane in step with them.

import { drawControls, drawSpread, setUpControls, showKeys, switchTheme } from "./controls.js";
import { STAGE, entries, holderOf, index, passageOf, readSheet, spreadOf, verdictsOf } from "./data.js";
import { byId, inputById } from "./dom.js";
import { Graph, choiceOfNode } from "./graph.js";
import { drawCode, drawSource, drawTinyC, selectCode, selectSource, selectTinyC } from "./listings.js";
import { Pane } from "./pane.js";
import { setUpSearch } from "./search.js";
import { drawLegend } from "./shapes.js";
import { drawWhy } from "./why.js";

/** A function with more rows than this opens with only the parts of its graph that have a ⊥. */
const LARGE_FUNCTION = 300;
/** One with more than this opens with its cold blocks hidden. */
const SMALL_FUNCTION = 40;

class Explorer {
  /** @type {Choice} */
  choice = {};
  /** @type {SpreadStep[]} */
  steps = [];
  /** How many of the `steps` Γ's search has taken. */
  taken = 0;
  source = new Pane("source", (choice) => this.choose(choice));
  tinyc = new Pane("tinyc", (choice) => this.choose(choice));
  code = new Pane("code", (choice) => this.choose(choice));
  graph = new Graph(
    (choice) => this.choose(choice),
    (link) => this.visit({ link, at: null }),
  );

  /** @param {View} view */
  constructor(view) {
    this.view = view;
  }

  /** @param {Partial<View>} change */
  change(change) {
    const view = (this.view = { ...this.view, ...change });
    this.steps = spreadOf(view);
    this.taken = this.steps.length;
    drawControls(view);
    drawSource(this.source, view);
    drawTinyC(this.tinyc, view);
    drawCode(this.code, view);
    this.graph.draw(view);
    this.showSpread();
    // Each level has its own nodes and its own code.
    this.choose({ line: this.choice.line, row: this.choice.row });
  }

  /** @param {Choice} choice */
  choose(choice) {
    this.choice = choice;
    selectSource(this.source, this.view, choice);
    selectTinyC(this.tinyc, choice);
    selectCode(this.code, this.view, choice);
    this.graph.select(this.view, choice);
    drawWhy(this.view, choice, (place) => this.visit(place));
  }

  showSpread() {
    drawSpread(this.view, this.steps, this.taken);
    this.graph.colour(this.view, this.steps, this.taken);
  }

  /** @param {number} taken One past the end starts again. */
  spread(taken) {
    if (this.view.stage < STAGE.gamma) this.change({ stage: STAGE.gamma });
    this.taken = taken > this.steps.length ? 0 : Math.max(0, taken);
    this.showSpread();
    const step = this.steps[this.taken - 1];
    this.choose(step ? choiceOfNode(this.view, step.to) : {});
    if (step) this.graph.showStep(step);
  }

  /** @param {number} row */
  chooseRow(row) {
    const [file, line] = this.view.sheet.rows[row].at;
    this.choose({ row, line: [file, line] });
  }

  /** @param {1 | -1} direction */
  chooseCheck(direction) {
    const kept = verdictsOf(this.view).filter((it) => it.isCheck && it.outcome !== "removed");
    const rows = kept.flatMap((it) => it.row ?? []).sort((a, b) => (a - b) * direction);
    const here = this.tinyc.active?.choice.row;
    const row = rows.find((it) => here !== undefined && (it - here) * direction > 0) ?? rows.at(0);
    if (row !== undefined) this.chooseRow(row);
  }

  /**
   * @param {Entry} entry
   * @param {Pick<Choice, "row" | "line">} target
   * @param {Sheet} sheet
   */
  show(entry, { row, line }, sheet) {
    inputById("only-bottom").checked = document.body.classList.toggle("large", sheet.rows.length > LARGE_FUNCTION);
    inputById("cold").checked = sheet.rows.length <= SMALL_FUNCTION;
    this.choice = {};
    for (const pane of [this.source, this.tinyc, this.code, this.graph.pane]) pane.element.scrollTo(0, 0);
    this.change({ entry, sheet });
    if (row !== undefined && row < sheet.rows.length) this.chooseRow(row);
    else if (line) this.choose({ line });
  }

  /**
   * Goes to a place. The browser's Back button undoes a move to another function.
   * @param {Entry} entry
   * @param {Pick<Choice, "row" | "line">} target
   */
  async open(entry, target) {
    if (entry === this.view.entry) return target.row === undefined ? this.choose(target) : this.chooseRow(target.row);
    history.replaceState({ id: this.view.entry.id, row: this.choice.row, line: this.choice.line }, "");
    history.pushState({ id: entry.id, ...target }, "", `#${encodeURIComponent(entry.name)}`);
    this.show(entry, target, await readSheet(entry));
  }

  /** @param {{ link: Link | null, at: At | null }} place */
  visit({ link, at }) {
    const home = link && entries.get(link[0]);
    if (link && home) return void this.open(home, { row: link[1] });
    if (!at) return;
    /** @type {Line} */
    const line = [at[0], at[1]];
    const holder = passageOf(this.view.entry, line) >= 0 ? this.view.entry : holderOf(line);
    if (holder) void this.open(holder, { line });
  }
}

/** @param {Explorer} explorer */
function setUpKeys(explorer) {
  /** @type {(what: "stage" | "level", by: number, last: number) => void} */
  const step = (what, by, last) => explorer.change({ [what]: Math.max(0, Math.min(explorer.view[what] + by, last)) });
  /** @type {Record<string, (() => void) | undefined>} */
  const keys = {
    "/": () => byId("search").focus(),
    ",": () => step("stage", -1, STAGE.plan),
    ".": () => step("stage", 1, STAGE.plan),
    "[": () => step("level", -1, index.levels.length - 1),
    "]": () => step("level", 1, index.levels.length - 1),
    p: () => explorer.spread(explorer.taken - 1),
    n: () => explorer.spread(explorer.taken + 1),
    k: () => explorer.chooseCheck(-1),
    j: () => explorer.chooseCheck(1),
    w: () => byId("wide").click(),
    t: switchTheme,
    "?": showKeys,
  };
  for (const stage of Object.values(STAGE)) keys[stage + 1] = () => explorer.change({ stage });
  for (const [key, id] of Object.entries({ s: "source", c: "tinyc", g: "graph", i: "code", y: "why" })) {
    keys[key] = () => byId(id).focus();
  }
  document.addEventListener("keydown", (event) => {
    // On many keyboards, brackets are typed with AltGr.
    const isCommand = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    const action = keys[event.key];
    if (!action || isCommand || event.target === byId("search") || byId("keys").hasAttribute("open")) return;
    event.preventDefault();
    action();
  });
}

/** Where the browser's history or the address says that the reader is, or else where `usher` said to start. */
function whereabouts() {
  /** @type {{ id: number, row?: number, line?: Line } | null} */
  const state = history.state;
  const named = index.functions.filter((entry) => `#${encodeURIComponent(entry.name)}` === location.hash);
  // The page may have been written anew since the state was kept.
  const kept = named.find((entry) => entry.id === state?.id);
  if (named.length > 0) return { entry: kept ?? named[0], target: (kept && state) ?? {} };
  const target = state?.id === index.first ? state : { line: index.line ?? undefined };
  return { entry: entries.get(index.first ?? -1), target };
}

/** @param {string} text */
function fail(text) {
  Object.assign(byId("failure"), { hidden: false, textContent: text });
}

async function start() {
  const { entry, target } = whereabouts();
  if (!entry) return fail("The program has no function to show.");
  const sheet = await readSheet(entry);
  const explorer = new Explorer({ entry, sheet, stage: STAGE.plan, level: index.levels.indexOf(index.level) });
  drawLegend(byId("legend"));
  setUpControls((change) => explorer.change(change));
  setUpSearch(
    () => explorer.view.level,
    (hit) => explorer.open(hit.entry, { line: hit.line }),
  );
  setUpKeys(explorer);
  for (const id of ["only-bottom", "cold"]) byId(id).addEventListener("change", () => explorer.change({}));
  byId("wide").addEventListener("change", () => explorer.choose(explorer.choice));
  byId("step").addEventListener("input", () => explorer.spread(inputById("step").valueAsNumber));
  byId("step-back").addEventListener("click", () => explorer.spread(explorer.taken - 1));
  byId("step-on").addEventListener("click", () => explorer.spread(explorer.taken + 1));
  addEventListener("popstate", async () => {
    const { entry, target } = whereabouts();
    if (entry) explorer.show(entry, target, await readSheet(entry));
  });
  explorer.show(entry, target, sheet);
  if (!explorer.choice.line) explorer.chooseCheck(1);
}

addEventListener("unhandledrejection", ({ reason }) => fail(`The page cannot be read: ${reason}`));
void start();
