//! The paper's φs, which do not name their predecessors. Afterwards those of memory versions are
//! gone, and each of the others has one input for each block that leads to it.

use super::error::Parsed;
use super::lexer::Token;
use super::variables::{Variable, Variables};
use crate::cfg::{Cfg, Dominators};
use crate::{Block, Function, Op, Value};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

type Inputs = Vec<(Block, Value)>;

pub(super) fn settle(
    function: &mut Function,
    variables: &mut Variables,
    written: &FxHashMap<Value, Token>,
) -> Parsed {
    if variables.positional_phis.is_empty() {
        return Ok(());
    }
    let of_memory = memory_phis(function, variables);
    variables.assigned_by.retain(|value, _| !of_memory.contains(value));
    let mut predecessors: IndexVec<Block, Vec<Block>> = index_vec![vec![]; function.blocks.len()];
    for (block, data) in function.blocks.iter_mut_enumerated() {
        data.insts.retain(|value| !of_memory.contains(value));
        data.terminator.successors().for_each(|target| predecessors[target].push(block));
    }
    let assignments = Assignments::new(function, variables);
    let positional: FxHashSet<Value> = variables.positional_phis.iter().copied().collect();
    for (data, predecessors) in function.blocks.iter().zip(&mut predecessors) {
        predecessors.dedup();
        for phi in data.insts.iter().filter(|value| positional.contains(value)) {
            let Op::Phi(inputs) = &mut function.insts[*phi].op else { continue };
            let values: Vec<Value> = inputs.iter().map(|&(_, value)| value).collect();
            *inputs = assignments.pair(predecessors, &values).ok_or_else(|| {
                let (given, wanted) = (values.len(), predecessors.len());
                written[phi]
                    .fault(format!("the φ has {given} inputs, but {wanted} blocks lead here"))
            })?;
        }
    }
    Ok(())
}

/// A version of memory is defined only in brackets, which the lexer drops. So a φ is of memory if
/// no constant, parameter or other statement feeds it.
fn memory_phis(function: &Function, variables: &Variables) -> FxHashSet<Value> {
    let mut unfed: FxHashSet<Value> = variables.positional_phis.iter().copied().collect();
    let mut readers: FxHashMap<Variable, Vec<Value>> = FxHashMap::default();
    let mut fed = Vec::new();
    for &phi in &variables.positional_phis {
        function.op(phi).for_each_operand(|input| match variables.by_stand_in.get(&input) {
            Some(&variable) if variables.all[variable].parameter.is_none() => {
                readers.entry(variable).or_default().push(phi);
            }
            _ => fed.push(phi),
        });
    }
    fed.extend(variables.assigned_by.keys().filter(|value| !unfed.contains(value)));
    while let Some(value) = fed.pop() {
        unfed.remove(&value);
        let variable = variables.assigned_by.get(&value);
        fed.extend(variable.and_then(|variable| readers.remove(variable)).unwrap_or_default());
    }
    unfed
}

/// Where each variable is assigned, by its stand-in: a block, and a position in it from 1.
struct Assignments {
    places: FxHashMap<Value, Vec<(Block, usize)>>,
    cfg: Cfg,
    dominators: Dominators,
}

/// Where a parameter or a constant has its value.
const START: (Block, usize) = (Function::ENTRY, 0);

impl Assignments {
    fn new(function: &Function, variables: &Variables) -> Assignments {
        let parameters = variables.all.iter().filter(|data| data.parameter.is_some());
        let mut places: FxHashMap<_, _> = parameters.map(|it| (it.stand_in, vec![START])).collect();
        for (block, data) in function.blocks.iter_enumerated() {
            for (position, value) in (1..).zip(&data.insts) {
                if let Some(&variable) = variables.assigned_by.get(value) {
                    let stand_in = variables.all[variable].stand_in;
                    places.entry(stand_in).or_default().push((block, position));
                }
            }
        }
        let cfg = Cfg::new(function);
        Assignments { places, dominators: Dominators::new(&cfg), cfg }
    }

    /// The order of the text counts if it can. But the paper fixes no order, and its φs have two
    /// inputs however many blocks meet.
    fn pair(&self, predecessors: &[Block], values: &[Value]) -> Option<Inputs> {
        let in_order = (predecessors.len() == values.len())
            .then(|| predecessors.iter().copied().zip(values.iter().copied()).collect::<Inputs>());
        let arrives = |&(from, value): &(Block, Value)| {
            !self.cfg.is_reachable(from)
                || self.place(value).is_none_or(|it| self.reaches(it, from))
        };
        match in_order {
            Some(inputs) if inputs.iter().all(arrives) => Some(inputs),
            _ => self.by_last_assignment(predecessors, values).or(in_order),
        }
    }

    /// Each block gets the input that is assigned last on the way to it, if that leaves none over.
    fn by_last_assignment(&self, predecessors: &[Block], values: &[Value]) -> Option<Inputs> {
        let places = values.iter().map(|&value| Some((self.place(value)?, value)));
        let places: Vec<_> = places.collect::<Option<_>>()?;
        let last = |&from: &Block| {
            let arriving = (0..places.len()).filter(|&input| self.reaches(places[input].0, from));
            arriving.max_by_key(|&input| {
                let (block, position) = places[input].0;
                (self.cfg.position(block), position)
            })
        };
        let chosen: Vec<usize> = predecessors.iter().map(last).collect::<Option<_>>()?;
        let inputs = predecessors.iter().zip(&chosen).map(|(&from, &input)| (from, values[input]));
        (0..values.len()).all(|input| chosen.contains(&input)).then(|| inputs.collect())
    }

    /// `None` for a variable that is assigned more than once.
    fn place(&self, value: Value) -> Option<(Block, usize)> {
        match self.places.get(&value).map(Vec::as_slice) {
            None => Some(START),
            Some(&[only]) => Some(only),
            Some(_) => None,
        }
    }

    fn reaches(&self, (block, _): (Block, usize), end_of: Block) -> bool {
        self.cfg.is_reachable(block)
            && self.cfg.is_reachable(end_of)
            && self.dominators.dominates(block, end_of)
    }
}
