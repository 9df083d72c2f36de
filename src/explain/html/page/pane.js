// A pane of things that can be chosen with the mouse or the keyboard: lines of text, or nodes.

import { byId, fill, html, reveal } from "./dom.js";

const PAGE_OF_ITEMS = 15;
/** In a large function, the browser lays out only the chunks that are in sight. `style.css` guesses their height. */
const CHUNK = 50;

/** @type {Record<string, number | undefined>} */
const MOVES = { ArrowUp: -1, ArrowDown: 1, PageUp: -PAGE_OF_ITEMS, PageDown: PAGE_OF_ITEMS, Home: -Infinity, End: Infinity };

/** @typedef {{ element: Element, choice: Choice }} Item */

export class Pane {
  /** @type {Item[]} */
  items = [];
  /** @type {Item | undefined} */
  active;

  /**
   * @param {string} id
   * @param {(choice: Choice) => void} choose
   */
  constructor(id, choose) {
    this.element = byId(id);
    this.choose = choose;
    this.element.addEventListener("click", ({ target }) => {
      // A drag selects text to copy.
      if (!getSelection()?.isCollapsed) return;
      const option = /** @type {Element} */ (target).closest("[role=option]");
      this.pick(this.items.find((item) => item.element === option));
    });
    this.element.addEventListener("keydown", (event) => {
      const move = MOVES[event.key];
      if (move === undefined || event.altKey) return;
      event.preventDefault();
      const position = this.active ? this.items.indexOf(this.active) : -1;
      this.pick(this.items[Math.max(0, Math.min(position + move, this.items.length - 1))]);
    });
  }

  /** @param {Item | undefined} item */
  pick(item) {
    if (!item) return;
    this.active = item;
    this.choose(item.choice);
  }

  /**
   * @param {Item[]} items in the order that the arrow keys take
   * @param {Element[]} children
   */
  show(items, children) {
    [this.items, this.active] = [items, undefined];
    items.forEach(({ element }, number) => {
      element.id = `${this.element.id}-${number}`;
      element.setAttribute("role", "option");
    });
    fill(this.element, children);
  }

  /**
   * @param {Item[]} items
   * @param {Element[]} rows the items' elements, and what stands between them
   */
  showRows(items, rows = items.map((item) => item.element)) {
    const chunks = [];
    for (let start = 0; start < rows.length; start += CHUNK) chunks.push(html("div", "chunk", ...rows.slice(start, start + CHUNK)));
    this.show(items, chunks);
  }

  /** @param {string} text why there is nothing to show */
  showNothing(text) {
    this.show([], [html("p", "nothing", text)]);
  }

  /**
   * @param {(choice: Choice) => boolean} isSelected
   * @param {(choice: Choice) => boolean} isBest which of several to bring into sight
   */
  select(isSelected, isBest = () => true) {
    const selected = new Set(this.items.filter((item) => isSelected(item.choice)));
    for (const item of this.items) {
      const state = String(selected.has(item));
      if (item.element.getAttribute("aria-selected") !== state) item.element.setAttribute("aria-selected", state);
    }
    this.element.querySelector(".active")?.classList.remove("active");
    if (!this.active || !selected.has(this.active)) {
      this.active = [...selected].find((item) => isBest(item.choice)) ?? [...selected].at(0);
    }
    this.active?.element.classList.add("active");
    this.element.setAttribute("aria-activedescendant", this.active?.element.id ?? "");
    const revealActive = () => {
      // A node is best read with the part of the graph that leads to it.
      const piece = this.active?.element.closest(".piece");
      if (piece && piece.clientHeight <= this.element.clientHeight && piece.clientWidth <= this.element.clientWidth) {
        reveal(this.element, piece);
      }
      reveal(this.element, this.active?.element);
    };
    revealActive();
    // The chunks that have come into sight take their true heights in the next frame.
    requestAnimationFrame(() => setTimeout(revealActive));
  }
}
