//! Who calls whom, read from the points-to result.

use crate::components::{Components, on_cycles};
use crate::points_to::{Callee, PointsTo, Site};
use index_vec::{IndexVec, index_vec};
use usher_ir::{FuncId, Module, Op};

pub struct CallGraph {
    /// The paper's C_f: the calls that may run each function.
    pub callers: IndexVec<FuncId, Vec<Site>>,
    /// Functions that can call each other, directly or not, have the same number.
    pub components: IndexVec<FuncId, usize>,
    pub recursive: IndexVec<FuncId, bool>,
    /// Unknown code may cause it to run: as a callback, in a signal handler or on another thread.
    pub asynchronous: IndexVec<FuncId, bool>,
    /// `main` or unknown code may cause it to run. In any other, a parameter points to nothing.
    pub reachable: IndexVec<FuncId, bool>,
    /// `main`, if it runs only once.
    pub entry: Option<FuncId>,
}

pub fn build(module: &Module, points_to: &PointsTo) -> CallGraph {
    let count = module.functions.len();
    let mut callers: IndexVec<FuncId, Vec<Site>> = index_vec![Vec::new(); count];
    let mut callees: IndexVec<FuncId, Vec<FuncId>> = index_vec![Vec::new(); count];
    for (function, body) in module.functions.iter_enumerated() {
        for value in body.placed().filter(|&value| matches!(body.op(value), Op::Call(_))) {
            for callee in points_to.callees(Site { function, value }) {
                if let Callee::Defined(callee) = *callee {
                    callers[callee].push(Site { function, value });
                    callees[function].push(callee);
                }
            }
        }
    }
    let successors = |function: FuncId, list: &mut Vec<FuncId>| list.extend(&callees[function]);
    let recursive = on_cycles(count, successors);
    let mut components = index_vec![0; count];
    let all = module.functions.indices().collect();
    for (number, members) in Components::default().find(all, successors).enumerate() {
        members.iter().for_each(|&function| components[function] = number);
    }
    let reached_from = |roots: Vec<FuncId>| {
        let mut is_reached = index_vec![false; count];
        for &function in Components::default().find(roots, successors).flatten() {
            is_reached[function] = true;
        }
        is_reached
    };
    let escaped = || module.functions.indices().filter(|&id| points_to.escaped_functions[id]);
    let main = crate::borders::entry(module);
    let asynchronous = reached_from(escaped().collect());
    let reachable = reached_from(escaped().chain(main).collect());
    let entry = main.filter(|&main| callers[main].is_empty() && !asynchronous[main]);
    CallGraph { callers, components, recursive, asynchronous, reachable, entry }
}
