// The data that `../mod.rs`, `../sheet.rs` and `../pieces.rs` write, and the state of the page.

type At = [file: number, line: number, column: number, length: number];
type Line = [file: number, line: number];
type Link = [fn: number, row: number];
type Point = [x: number, y: number];
type Outcome = "kept" | "slow" | "removed" | "followed";
type Shape = "root" | "value" | "memory" | "check";
type EdgeKind = "direct" | "memory" | "bypass" | "call" | "return";

interface Counts {
  checks: number;
  propagations: number;
}

interface Passage {
  file: number;
  first: number;
  last: number;
}

interface Entry {
  id: number;
  name: string;
  ranges: Passage[];
  inlined: [name: string, line: Line][];
  counts: Counts[];
}

interface Index {
  optimize: number;
  levels: string[];
  level: string;
  counts: Counts[];
  functions: Entry[];
  files: { path: string; lines: Record<number, string | undefined> }[];
  first: number | null;
  line: Line | null;
}

interface GraphNode {
  name: string;
  shape: Shape | null;
  ghost: boolean;
  link: Link | null;
  distance: number | null;
  remark: string | null;
  centre: Point;
  width: number;
}

interface GraphEdge {
  from: number;
  to: number;
  kind: EdgeKind;
  cut: boolean;
  arrival: string | null;
  route: Point[];
}

interface Piece {
  size: Point;
  nodes: GraphNode[];
  edges: GraphEdge[];
}

interface Remark {
  name: string | null;
  text: string;
  at: At | null;
  link: Link | null;
}

interface Verdict {
  row: number | null;
  at: At;
  statement: string;
  isCheck: boolean;
  outcome: Outcome;
  rules: string[];
  gamma: string | null;
  operation: string | null;
  inlinedAt: At | null;
  notes: number[];
  neededBy: number | null;
  path: number[];
}

type CodeRow = [text: string, at: At, role: "label" | "own" | "added", row: number | null, isCold: boolean];

interface Level {
  pointsTo: number;
  memorySsa: number;
  versions: number;
  pieces: number[] | null;
  edges: number;
  verdicts: number[];
  code: number;
}

interface Sheet {
  rows: { text: string; at: At; label: boolean }[];
  levels: Level[];
  remarks: Remark[];
  verdicts: Verdict[];
  pieces: Piece[];
  code: CodeRow[][];
  annotations: [row: number, text: string][][];
}

/** What the reader has pointed at. Every pane works out its own part of it. */
interface Choice {
  line?: Line;
  row?: number;
  node?: GraphNode;
  /** A row of the instrumented code, at the present level. */
  code?: number;
}

/** What the panes are drawn from. */
interface View {
  entry: Entry;
  sheet: Sheet;
  stage: number;
  level: number;
}

/** An edge by which Γ's search first comes to a node. */
interface SpreadStep {
  from: GraphNode;
  to: GraphNode;
  edge: GraphEdge;
}
