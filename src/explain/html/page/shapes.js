// How a node and an edge look, in the graph and in its legend. Shapes and dashes say all that colours say.

import { MARKS } from "./data.js";
import { fill, html, svg } from "./dom.js";

/** As in `../layout.rs` and `../pieces.rs`. */
const BOX_HEIGHT = 22;
const LONGEST_NAME = 26;

/**
 * @param {Shape | null} shape
 * @param {number} width
 */
function outline(shape, width) {
  const [x, y] = [width / 2, BOX_HEIGHT / 2];
  if (shape === "check") return svg("path", { class: "box", d: `M${-x} 0l7 ${-y}H${x - 7}l7 ${y}l-7 ${y}H${7 - x}z` });
  return svg("rect", { class: "box", x: -x, y: -y, width, height: BOX_HEIGHT, rx: shape === "memory" ? 0 : y });
}

/**
 * Its Γ is set by `setGamma`.
 * @param {Pick<GraphNode, "name" | "shape" | "ghost" | "centre" | "width">} node
 */
export function drawNode({ name, shape, ghost, centre, width }) {
  const letters = [...name];
  const shown = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : name;
  const attributes = { class: `node ${shape ?? "rest"}${ghost ? " ghost" : ""}`, transform: `translate(${centre})` };
  const text = svg("text", { y: 4 }, shown, svg("tspan", { class: "gamma" }));
  return svg("g", attributes, svg("title", {}, name), outline(shape, width), text);
}

/**
 * @param {Element} node
 * @param {"⊥" | "⊤" | ""} gamma
 */
export function setGamma(node, gamma) {
  if (node.getAttribute("data-gamma") === gamma) return;
  node.setAttribute("data-gamma", gamma);
  node.querySelector(".gamma")?.replaceChildren(gamma && ` ${gamma}`);
}

/**
 * A curve that passes near the route's bends.
 * @param {Point[]} route
 */
function curve(route) {
  const bends = route.slice(1, -1).map(([x, y], number) => {
    const next = route[number + 2];
    return `Q${x} ${y} ${number + 3 === route.length ? next : [(x + next[0]) / 2, (y + next[1]) / 2]}`;
  });
  return `M${route[0]}${bends.join("") || `L${route.at(-1)}`}`;
}

/** @param {Pick<GraphEdge, "kind" | "cut" | "route">} edge */
export function drawEdge({ kind, cut, route }) {
  const edge = svg("g", { class: `edge ${kind}${cut ? " cut" : ""}` }, svg("path", { d: curve(route) }));
  const sign = cut ? "✕" : { call: "(", return: ")", direct: "", memory: "", bypass: "" }[kind];
  const [x, y] = route[Math.floor(route.length / 2)];
  if (sign) edge.append(svg("text", { x, y: y + 4 }, sign));
  return edge;
}

/** @param {Element} parent */
export function drawLegend(parent) {
  /** @type {(sample: Element, words: string) => Element} */
  const entry = (sample, words) => html("div", "", svg("svg", { width: 44, height: 24, "aria-hidden": "true" }, sample), words);
  /** @type {(shape: Shape, gamma: "⊥" | "⊤" | "", words: string, ghost?: boolean) => Element} */
  const node = (shape, gamma, words, ghost = false) => {
    const sample = drawNode({ name: shape === "root" ? "F" : "", shape, ghost, centre: [22, 12], width: 38 });
    setGamma(sample, gamma);
    return entry(sample, words);
  };
  /** @type {(kind: EdgeKind, words: string, cut?: boolean) => Element} */
  const edge = (kind, words, cut = false) => entry(drawEdge({ kind, cut, route: [[2, 12], [19, 12], [42, 12]] }), words);
  /** @type {(classes: string, sign: string, words: string) => Element} */
  const mark = (classes, sign, words) => html("div", "", html("span", `mark ${classes}`, sign), words);
  const columns = [
    [
      node("value", "⊥", "may be undefined"),
      node("value", "⊤", "defined"),
      node("root", "", "the undefined root"),
      node("memory", "", "memory"),
      node("check", "", "check"),
      node("value", "", "drawn elsewhere", true),
    ],
    [
      edge("direct", "top-level"),
      edge("memory", "through memory"),
      edge("bypass", "semi-strong"),
      edge("call", "call"),
      edge("return", "return"),
      edge("direct", "cut by Opt II", true),
    ],
    [
      mark("kept", MARKS.kept, "kept"),
      mark("slow", MARKS.slow, "slow version only"),
      mark("removed", MARKS.removed, "removed"),
      mark("added", "+", "added code"),
      mark("effect", "µ", "may read"),
      mark("effect", "χ", "may write"),
    ],
  ];
  fill(parent, columns.map((column) => html("div", "column", ...column)));
}
