//! Boxes and arrows in, their positions out. The `dagre` crate does the work.

use dagre::graph::Graph;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, MutexGuard};

/// In pixels, as are all lengths here. The page draws boxes of the same height.
const BOX_HEIGHT: f64 = 22.0;
const MARGIN: f64 = 6.0;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Outline {
    pub widths: Vec<u32>,
    /// No two are the same.
    pub arrows: Vec<(usize, usize)>,
}

pub type Point = [i32; 2];

pub struct Layout {
    pub size: Point,
    pub centres: Vec<Point>,
    pub routes: Vec<Vec<Point>>,
}

/// Most outlines come up again, at the next level or in another function.
#[derive(Default)]
pub struct Layouts(Mutex<FxHashMap<Outline, Arc<Layout>>>);

impl Layouts {
    pub fn of(&self, outline: Outline) -> Arc<Layout> {
        if let Some(known) = self.known().get(&outline) {
            return known.clone();
        }
        let layout = Arc::new(lay_out(&outline));
        self.known().insert(outline, layout.clone());
        layout
    }

    fn known(&self) -> MutexGuard<'_, FxHashMap<Outline, Arc<Layout>>> {
        self.0.lock().expect("a panic ends the process")
    }
}

fn lay_out(outline: &Outline) -> Layout {
    let options = dagre::graph::GraphOptions { directed: true, multigraph: true, compound: false };
    let mut graph = Graph::with_options(options);
    let names: Vec<String> = (0..outline.widths.len()).map(|node| node.to_string()).collect();
    for (name, &width) in names.iter().zip(&outline.widths) {
        let label = NodeLabel { width: width.into(), height: BOX_HEIGHT, ..NodeLabel::default() };
        graph.set_node(name.clone(), Some(label));
    }
    for &(from, to) in &outline.arrows {
        graph.set_edge(&*names[from], &*names[to], Some(EdgeLabel::default()), None);
    }
    let spacing =
        LayoutOptions { nodesep: 12.0, edgesep: 10.0, ranksep: 26.0, ..LayoutOptions::default() };
    dagre::layout(&mut graph, Some(spacing));

    let point = |x: f64, y: f64| [x.round() as i32, y.round() as i32];
    let centre = |name: &String| {
        let node = graph.node(name).expect("it was put in");
        point(node.x.unwrap_or_default(), node.y.unwrap_or_default())
    };
    let route = |&(from, to): &(usize, usize)| {
        let edge = graph.edge(&names[from], &names[to], None).expect("it was put in");
        edge.points.iter().map(|it| point(it.x, it.y)).collect()
    };
    framed(outline, names.iter().map(centre).collect(), outline.arrows.iter().map(route).collect())
}

/// Moves everything into a frame that starts at the origin. An arrow can go round outside the boxes.
fn framed(outline: &Outline, mut centres: Vec<Point>, mut routes: Vec<Vec<Point>>) -> Layout {
    let corners = centres.iter().zip(&outline.widths).flat_map(|(&[x, y], &width)| {
        let (across, down) = (width as i32 / 2, BOX_HEIGHT as i32 / 2);
        [[x - across, y - down], [x + across, y + down]]
    });
    let points: Vec<Point> = corners.chain(routes.iter().flatten().copied()).collect();
    let along = |axis: usize| points.iter().map(move |point| point[axis]);
    let origin = [0, 1].map(|axis| along(axis).min().unwrap_or(0) - MARGIN as i32);
    let size = [0, 1].map(|axis| along(axis).max().unwrap_or(0) + MARGIN as i32 - origin[axis]);
    for point in centres.iter_mut().chain(routes.iter_mut().flatten()) {
        *point = [point[0] - origin[0], point[1] - origin[1]];
    }
    Layout { size, centres, routes }
}
