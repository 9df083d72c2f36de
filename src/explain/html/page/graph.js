// The pane with the value-flow graph. Its pieces come laid out.

import { STAGE, chosenVerdicts, entries, isOnLine, nodeKey, piecesOf } from "./data.js";
import { html, inputById, svg } from "./dom.js";
import { Pane } from "./pane.js";
import { drawEdge, drawNode, setGamma } from "./shapes.js";

/** A piece shrinks to fit the pane, but only while its names can be read. */
const SMALLEST_SCALE = 0.8;

export class Graph {
  /** @type {{ node: GraphNode, element: Element }[]} */
  #nodes = [];
  /** @type {(SpreadStep & { element: Element })[]} */
  #edges = [];

  /**
   * @param {(choice: Choice) => void} choose
   * @param {(link: Link) => void} follow
   */
  constructor(choose, follow) {
    this.pane = new Pane("graph", choose);
    const open = () => {
      const link = this.pane.active?.choice.node?.link;
      if (!link || !entries.has(link[0])) return;
      // Otherwise a ghost would stay in sight, in place of its node.
      this.pane.active = undefined;
      follow(link);
    };
    this.pane.element.addEventListener("dblclick", open);
    this.pane.element.addEventListener("keydown", (event) => {
      if (event.key === "Enter") open();
      if (event.altKey || !["ArrowLeft", "ArrowRight"].includes(event.key)) return;
      event.preventDefault();
      this.#walk(event.key === "ArrowRight");
    });
  }

  /**
   * Goes along an edge, and prefers one by which ⊥ spreads.
   * @param {boolean} isForward
   */
  #walk(isForward) {
    const here = this.pane.active?.choice.node;
    if (!here) return;
    const edges = this.#edges.filter(({ from, to }) => from !== to && nodeKey(isForward ? from : to) === nodeKey(here));
    const edge = edges.find((it) => it.edge.arrival !== null) ?? edges.at(0);
    this.pane.pick(this.pane.items.find((item) => item.choice.node === (isForward ? edge?.to : edge?.from)));
  }

  /** @param {View} view */
  draw(view) {
    [this.#nodes, this.#edges] = [[], []];
    const all = piecesOf(view);
    if (!all) return this.pane.showNothing("This level analyses nothing: every value has a shadow, and every use a check.");
    if (view.stage < STAGE.graph) return this.pane.showNothing("The graph is built at stage 4, from memory SSA.");
    const isFiltered = view.stage >= STAGE.gamma && inputById("only-bottom").checked;
    const pieces = all.filter(({ nodes }) => !isFiltered || nodes.some((node) => node.distance !== null));
    if (pieces.length === 0) return this.pane.showNothing(all.length ? "Every node here is ⊤." : "This function has no nodes.");
    // Lone nodes come last, where they pack closely.
    pieces.sort((a, b) => Number(a.edges.length === 0) - Number(b.edges.length === 0));
    const pictures = pieces.map((piece) => this.#drawPiece(piece, view.stage >= STAGE.gamma));
    const items = this.#nodes
      .filter(({ node }) => node.shape !== null)
      .map(({ node, element }) => ({ element, choice: choiceOfNode(view, node) }));
    this.pane.show(items, pictures);
  }

  /**
   * @param {Piece} piece
   * @param {boolean} showsCuts
   */
  #drawPiece({ size: [width, height], nodes, edges }, showsCuts) {
    const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "group" });
    for (const edge of edges) {
      const element = picture.appendChild(drawEdge({ ...edge, cut: edge.cut && showsCuts }));
      this.#edges.push({ from: nodes[edge.from], to: nodes[edge.to], edge, element });
    }
    const downward = [...nodes].sort((a, b) => a.centre[1] - b.centre[1] || a.centre[0] - b.centre[0]);
    for (const node of downward) this.#nodes.push({ node, element: picture.appendChild(drawNode(node)) });
    const frame = html("div", "piece", picture);
    frame.style.width = `clamp(${width * SMALLEST_SCALE}px, 100%, ${width}px)`;
    frame.style.aspectRatio = `${width} / ${height}`;
    return frame;
  }

  /**
   * Shows Γ as it is when the search has taken some of its steps.
   * @param {View} view
   * @param {SpreadStep[]} steps
   * @param {number} taken
   */
  colour(view, steps, taken) {
    const order = new Map(steps.map(({ to }, number) => [nodeKey(to), number]));
    // A node of another function is reached by an edge that is not drawn here.
    const frontier = steps.at(taken)?.to.distance ?? Infinity;
    /** @param {GraphNode} node */
    const gammaOf = (node) => {
      if (view.stage < STAGE.gamma || node.shape === null || node.shape === "root") return "";
      if (node.distance === null) return taken === steps.length ? "⊤" : "";
      const number = order.get(nodeKey(node));
      return (number === undefined ? node.distance < frontier : number < taken) ? "⊥" : "";
    };
    for (const { node, element } of this.#nodes) setGamma(element, gammaOf(node));
  }

  /**
   * Selects the choice's nodes, and thickens their paths from F.
   * @param {View} view
   * @param {Choice} choice
   */
  select(view, choice) {
    const { node, row, line } = choice;
    this.pane.select(
      (it) => {
        if (node) return it.node !== undefined && nodeKey(it.node) === nodeKey(node);
        return row === undefined ? it.line !== undefined && isOnLine(it.line, line) : it.row === row;
      },
      (it) => (node ? it.node === node : !it.node?.ghost && (row !== undefined || it.node?.shape === "check")),
    );
    const paths = view.stage < STAGE.gamma ? [] : chosenVerdicts(view, choice).flatMap((it) => it.path);
    const steps = [...new Set(paths)].map((number) => view.sheet.remarks[number]);
    const keys = new Set(steps.map(({ link, name }) => `${link} ${name}`));
    /** @type {(node: GraphNode) => boolean} */
    const isOnPath = (it) => keys.has(nodeKey(it)) || keys.has(nodeKey({ ...it, name: it.name.replace(/^.*?: /, "") }));
    for (const { to, edge, element } of this.#edges) {
      element.classList.toggle("on-path", edge.arrival !== null && keys.size > 0 && isOnPath(to));
    }
  }

  /** @param {SpreadStep} step */
  showStep(step) {
    for (const { edge, element } of this.#edges) element.classList.toggle("on-path", edge === step.edge);
  }
}

/**
 * @param {View} view
 * @param {GraphNode} node
 * @returns {Choice}
 */
export function choiceOfNode({ entry, sheet }, node) {
  if (node.link?.[0] !== entry.id) return { node };
  const [file, line] = sheet.rows[node.link[1]].at;
  return { node, row: node.link[1], line: [file, line] };
}
