//! Cuts a function's graph into pieces that a reader can take in, and lays each of them out.
//!
//! A piece is connected. Where an edge leaves it, the node at the other end stands in it as a ghost.

use super::layout::{Layouts, Outline, Point};
use super::sheet::Link;
use rustc_hash::FxHashMap;
use serde::Serialize;
use usher_midend::explain::{Drawing, DrawnEdge, DrawnNode, EdgeKind, Shape};

/// Not counting ghosts.
const MOST_NODES: usize = 16;
/// For each node, on each side. One more ghost counts the rest.
const MOST_GHOSTS: usize = 3;
/// The page's font is this wide, in pixels.
const CHARACTER_WIDTH: u32 = 7;
/// The page cuts a longer name short.
const LONGEST_NAME: usize = 26;

#[derive(PartialEq, Eq, Hash, Serialize)]
pub struct Piece {
    size: Point,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

#[derive(PartialEq, Eq, Hash, Serialize)]
struct Node {
    name: String,
    /// `None` for a ghost that counts others.
    shape: Option<Shape>,
    ghost: bool,
    link: Option<Link>,
    distance: Option<u32>,
    remark: Option<String>,
    centre: Point,
    width: u32,
}

#[derive(PartialEq, Eq, Hash, Serialize)]
struct Edge {
    from: usize,
    to: usize,
    kind: EdgeKind,
    cut: bool,
    arrival: Option<String>,
    route: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Inside,
    Before,
    After,
}

struct Builder<'a> {
    drawing: &'a Drawing,
    link: &'a dyn Fn(&DrawnNode) -> Option<Link>,
    piece: Piece,
    numbers: FxHashMap<(usize, Side), usize>,
}

/// In the order of the function's text.
pub fn of(
    drawing: &Drawing,
    link: &dyn Fn(&DrawnNode) -> Option<Link>,
    layouts: &Layouts,
) -> Vec<Piece> {
    let groups = groups(drawing);
    let mut touching = vec![Vec::new(); drawing.own];
    for edge in &drawing.edges {
        let ends = [edge.to].into_iter().chain((edge.from != edge.to).then_some(edge.from));
        ends.filter(|&end| end < drawing.own).for_each(|end| touching[end].push(edge));
    }
    let piece = |members: &Vec<usize>| {
        let piece = Piece { size: [0, 0], nodes: Vec::new(), edges: Vec::new() };
        let mut builder = Builder { drawing, link, piece, numbers: FxHashMap::default() };
        members.iter().for_each(|&node| _ = builder.node(node, Side::Inside));
        members.iter().for_each(|&node| builder.edges_of(node, &touching[node]));
        builder.laid_out(layouts)
    };
    groups.iter().map(piece).collect()
}

/// Joins the ends of the edges that are shortest in the text first, for as long as there is room.
fn groups(drawing: &Drawing) -> Vec<Vec<usize>> {
    let mut inner: Vec<&DrawnEdge> =
        drawing.edges.iter().filter(|it| it.from.max(it.to) < drawing.own).collect();
    inner.sort_by_key(|edge| edge.from.abs_diff(edge.to));
    let mut group_of: Vec<usize> = (0..drawing.own).collect();
    let mut groups: Vec<Vec<usize>> = (0..drawing.own).map(|node| vec![node]).collect();
    for edge in inner {
        let (from, to) = (group_of[edge.from], group_of[edge.to]);
        if from != to && groups[from].len() + groups[to].len() <= MOST_NODES {
            let moved = std::mem::take(&mut groups[from.max(to)]);
            moved.iter().for_each(|&node| group_of[node] = from.min(to));
            groups[from.min(to)].extend(moved);
        }
    }
    groups.retain(|group| !group.is_empty());
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups
}

impl Builder<'_> {
    fn node(&mut self, index: usize, side: Side) -> usize {
        if let Some(&number) = self.numbers.get(&(index, side)) {
            return number;
        }
        let node = &self.drawing.nodes[index];
        self.numbers.insert((index, side), self.piece.nodes.len());
        self.push(Node {
            shape: Some(node.shape),
            ghost: side != Side::Inside && node.shape != Shape::Root,
            link: (self.link)(node),
            distance: node.distance,
            remark: node.remark.clone(),
            ..Node::named(node.name.clone())
        })
    }

    fn push(&mut self, node: Node) -> usize {
        self.piece.nodes.push(node);
        self.piece.nodes.len() - 1
    }

    fn edges_of(&mut self, node: usize, edges: &[&DrawnEdge]) {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for &edge in edges {
            let inside = |end| self.numbers.get(&(end, Side::Inside)).copied();
            match (inside(edge.from), inside(edge.to)) {
                (Some(from), Some(to)) if edge.to == node => self.edge(from, to, edge, true),
                (Some(_), Some(_)) => {}
                (None, _) => before.push(edge),
                (_, None) => after.push(edge),
            }
        }
        let here = self.numbers[&(node, Side::Inside)];
        self.ghosts(here, before, Side::Before);
        self.ghosts(here, after, Side::After);
    }

    fn ghosts(&mut self, here: usize, mut edges: Vec<&DrawnEdge>, side: Side) {
        let mut rest = Vec::new();
        if edges.len() > MOST_GHOSTS {
            // The edges that explain Γ must not be among those that are only counted.
            edges.sort_by_key(|edge| (edge.arrival.is_none(), !edge.is_cut));
            rest = edges.split_off(MOST_GHOSTS - 1);
        }
        for edge in edges {
            let ghost = self.node(if side == Side::Before { edge.from } else { edge.to }, side);
            match side {
                Side::Before => self.edge(ghost, here, edge, true),
                // A node of this function is reached in its own piece.
                _ => self.edge(here, ghost, edge, edge.to >= self.drawing.own),
            }
        }
        if let Some(&&DrawnEdge { kind, .. }) = rest.first() {
            let ghost = self.push(Node::named(format!("{} more", rest.len())));
            let (from, to) = if side == Side::Before { (ghost, here) } else { (here, ghost) };
            self.piece.edges.push(Edge {
                from,
                to,
                kind,
                cut: false,
                arrival: None,
                route: Vec::new(),
            });
        }
    }

    /// Two edges between the same nodes are drawn as one, which is cut only if both are.
    fn edge(&mut self, from: usize, to: usize, edge: &DrawnEdge, tells_arrival: bool) {
        let arrival = edge.arrival.clone().filter(|_| tells_arrival);
        match self.piece.edges.iter_mut().find(|it| (it.from, it.to) == (from, to)) {
            Some(twin) => {
                (twin.cut, twin.arrival) =
                    (twin.cut && edge.is_cut, twin.arrival.take().or(arrival))
            }
            None => {
                let (kind, cut) = (edge.kind, edge.is_cut);
                self.piece.edges.push(Edge { from, to, kind, cut, arrival, route: Vec::new() });
            }
        }
    }

    fn laid_out(self, layouts: &Layouts) -> Piece {
        let mut piece = self.piece;
        let layout = layouts.of(Outline {
            widths: piece.nodes.iter().map(|node| node.width).collect(),
            arrows: piece.edges.iter().map(|edge| (edge.from, edge.to)).collect(),
        });
        piece.size = layout.size;
        piece
            .nodes
            .iter_mut()
            .zip(&layout.centres)
            .for_each(|(node, &centre)| node.centre = centre);
        piece
            .edges
            .iter_mut()
            .zip(&layout.routes)
            .for_each(|(edge, route)| edge.route = route.clone());
        piece
    }
}

impl Node {
    /// There is room for Γ after the name. Few widths are used, so that layouts can be shared.
    fn named(name: String) -> Node {
        let characters = name.chars().count().min(LONGEST_NAME).next_multiple_of(3) + 4;
        let width = CHARACTER_WIDTH * characters as u32;
        Node {
            name,
            shape: None,
            ghost: true,
            link: None,
            distance: None,
            remark: None,
            centre: [0, 0],
            width,
        }
    }
}
