//! The work of `usher points-to`: a module and questions about its source in, answers in the
//! source's names out. The module was prepared with `Settings::allow_queries`.

mod assertions;
mod comparison;
mod listing;
mod pointees;

pub use assertions::{Claim, Verdict};
pub use comparison::{Comparison, GraphSize, Row, compare};
pub use pointees::Pointee;

use crate::points_to::{self, Site, normalize};
use crate::sparse::{Graph, Solver};
use crate::{Method, Partition, Query, Variables};
use serde::Serialize;
use usher_ir::{Module, Span};

pub struct Questions {
    pub method: Method,
    pub partition: Partition,
    /// With none, and nothing to verify, every assignment of a pointer is listed.
    pub queries: Vec<Query>,
    pub verify: bool,
}

pub struct Answers {
    pub pointers: Vec<Pointer>,
    pub verdicts: Vec<Verdict>,
}

#[derive(Serialize, PartialEq)]
pub struct Pointer {
    /// `NAME@LINE`, or the query as it was given.
    pub query: String,
    pub name: String,
    pub function: String,
    pub file: String,
    pub line: u32,
    pub targets: Vec<Pointee>,
}

/// Takes a stage's name, and how many of its parts are done out of how many.
pub type Progress<'a> = &'a dyn Fn(&'static str, usize, usize);

/// A variable at a line, as the values that it may have there.
struct Subject {
    query: String,
    name: String,
    span: Span,
    sites: Vec<Site>,
}

/// The error is a sentence for the user.
pub fn answer(
    mut module: Module,
    questions: &Questions,
    progress: Progress,
) -> Result<Answers, String> {
    let assertions = assertions::take(&mut module, questions.verify)?;
    let variables = Variables::new(&mut module);
    let mut subjects = Vec::new();
    for query in &questions.queries {
        let found = variables.find(&mut module, query)?;
        let (query, name) = (query.to_string(), query.name.clone());
        subjects
            .push((Subject { query, name, span: found.span, sites: found.sites }, found.function));
    }
    let module = &module;
    progress("Andersen's analysis", 0, 0);
    let andersen = points_to::analyze(module);
    if questions.queries.is_empty() && !questions.verify {
        subjects = listing::assignments(module, &variables, &andersen);
    }
    progress("value-flow graph", 0, 0);
    let graph = (questions.method != Method::Andersen)
        .then(|| Graph::new(module, &andersen, questions.partition));
    progress("solving", 0, 0);
    let mut solver = match &graph {
        Some(graph) => Solver::new(graph, questions.method),
        None => Solver::Andersen(&andersen),
    };

    let total = subjects.len();
    let pointers = subjects.into_iter().enumerate().map(|(done, (subject, function))| {
        progress("queries", done, total);
        let Subject { query, name, span, sites } = subject;
        let mut set = sites.into_iter().flat_map(|site| solver.points_to(site)).collect();
        normalize(&mut set, &andersen.objects);
        let (file, function) = (path(module, span), module.functions[function].name().to_string());
        let targets = pointees::describe(module, &andersen, &set);
        Pointer { query, name, function, file, line: span.line, targets }
    });
    let mut pointers: Vec<Pointer> = pointers.collect();
    if questions.queries.is_empty() {
        pointers.dedup();
    }
    let verdicts = assertions.iter().map(|it| it.judge(module, &andersen, &mut solver)).collect();
    Ok(Answers { pointers, verdicts })
}

fn path(module: &Module, span: Span) -> String {
    module.files.get(span.file).map(|file| file.path.to_string()).unwrap_or_default()
}
