//! The direct calls of a module, and a way to transform functions in parallel, callees first.

use super::dead_symbols::is_visible;
use crate::components::on_cycles;
use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;
use usher_ir::{Call, Definition, FuncId, Function, Module, Op, Signature, Symbol, Value};

pub struct CallGraph {
    /// One entry for each call.
    pub callees: IndexVec<FuncId, Vec<FuncId>>,
    pub call_count: IndexVec<FuncId, u32>,
    /// Whether the function can run other than by a direct call with a matching signature.
    pub is_open: IndexVec<FuncId, bool>,
}

/// The call that `value` makes and the function that it runs, if that is certain and the two agree
/// on what is passed.
pub fn direct_call<'a>(
    module: &Module,
    caller: &'a Function,
    value: Value,
) -> Option<(&'a Call, FuncId)> {
    let Op::Call(call) = caller.op(value) else { return None };
    let callee = module.function_of(caller.as_symbol(call.callee)?)?;
    agree(&call.signature, &module.functions[callee].signature).then_some((call, callee))
}

fn agree(call: &Signature, callee: &Signature) -> bool {
    callee.fixed.is_none()
        && call.result == callee.result
        && call.convention == callee.convention
        && call.params == callee.params
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let mut named: IndexVec<Symbol, bool> = module.symbols.iter().map(is_visible).collect();
        for symbol in &module.symbols {
            match &symbol.definition {
                Definition::Alias(target) => named[*target] = true,
                Definition::Data(data) => {
                    data.relocations.iter().for_each(|r| named[r.target] = true)
                }
                _ => {}
            }
        }
        for structor in module.constructors.iter().chain(&module.destructors) {
            named[structor.function] = true;
        }
        let mut callees = index_vec![Vec::new(); module.functions.len()];
        let mut call_count = index_vec![0; module.functions.len()];
        for (id, function) in module.functions.iter_enumerated() {
            let mut note = |operand| _ = function.as_symbol(operand).map(|s| named[s] = true);
            for value in function.placed() {
                if let Some((call, callee)) = direct_call(module, function, value) {
                    callees[id].push(callee);
                    call_count[callee] += 1;
                    call.args.iter().copied().for_each(&mut note);
                } else {
                    function.op(value).for_each_operand(&mut note);
                }
            }
            function.blocks.iter().filter_map(|block| block.terminator.operand()).for_each(note);
        }
        let is_open = module.functions.iter().map(|function| named[function.symbol]).collect();
        CallGraph { callees, call_count, is_open }
    }

    /// Whether each function can call itself through direct calls.
    pub fn recursive(&self) -> IndexVec<FuncId, bool> {
        on_cycles(self.callees.len(), |caller: FuncId, list| list.extend(&self.callees[caller]))
    }

    /// Gives each function a level above those of its callees that are `wanted`, except along one
    /// edge of each cycle.
    pub fn levels(&self, wanted: impl Fn(FuncId) -> bool) -> Levels {
        let mut levels: IndexVec<FuncId, Option<u32>> = index_vec![None; self.callees.len()];
        let mut seen: IndexVec<FuncId, bool> = index_vec![false; self.callees.len()];
        for root in self.callees.indices() {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            let below = |caller: FuncId| self.callees[caller].iter().filter(|&&id| wanted(id));
            let mut stack = vec![(root, below(root))];
            while let Some((caller, remaining)) = stack.last_mut() {
                if let Some(&callee) = remaining.find(|&&callee| !seen[callee]) {
                    seen[callee] = true;
                    stack.push((callee, below(callee)));
                } else {
                    let highest = below(*caller).filter_map(|&callee| levels[callee]).max();
                    levels[*caller] = Some(highest.map_or(0, |level| level + 1));
                    stack.pop();
                }
            }
        }
        Levels(levels.into_iter().flatten().collect())
    }
}

pub struct Levels(IndexVec<FuncId, u32>);

impl Levels {
    /// Runs `transform` on each function, level by level. It is also given the module, and a test
    /// for the functions whose turn is over. It may read the bodies of those only.
    pub fn transform(
        &self,
        module: &mut Module,
        transform: impl Fn(&mut Function, &Module, &dyn Fn(FuncId) -> bool) + Sync,
    ) {
        let mut order: Vec<FuncId> = self.0.indices().collect();
        order.sort_by_key(|&id| self.0[id]);
        for ids in order.chunk_by(|&a, &b| self.0[a] == self.0[b]) {
            let is_done = |id: FuncId| self.0[id] < self.0[ids[0]];
            transform_bodies(module, ids, |function, module| transform(function, module, &is_done));
        }
    }
}

/// Runs `transform` on these functions in parallel, and gives it the module without their bodies.
pub fn transform_bodies(
    module: &mut Module,
    ids: &[FuncId],
    transform: impl Fn(&mut Function, &Module) + Sync,
) {
    let mut bodies: Vec<Function> =
        ids.iter().map(|&id| take_body(&mut module.functions[id])).collect();
    bodies.par_iter_mut().for_each(|function| transform(function, module));
    for (&id, body) in ids.iter().zip(bodies) {
        module.functions[id] = body;
    }
}

/// Leaves an empty function with the same signature and attributes.
fn take_body(function: &mut Function) -> Function {
    let (name, signature) = (function.name().clone(), function.signature.clone());
    let mut empty = Function::new(function.symbol, name, signature, function.span);
    empty.attributes = function.attributes;
    std::mem::replace(function, empty)
}
