//! Variables with several definitions in, SSA out: φs stand on the iterated dominance frontier
//! wherever the variable is live, and each use names the definition that reaches it.

use super::edit::phi_inputs_mut;
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;
use usher_ir::cfg::{Cfg, Dominators, Visit};
use usher_ir::{Block, Function, Loc, Op, Value};

/// Each of `variables` lists the instructions that define one variable. They have one type, do
/// not float, and belong to no other variable. An operand that names any of them is a use of the
/// variable, and is rewritten to the definition that ran last, or to the constant 0 where there
/// is none. A listed instruction that stands in no block is only a name by which to use it.
///
/// To assign an existing value at some point, place a `Copy` of it there and list that.
/// Blocks that cannot be reached are left alone. Gives the new φs, each with its variable's index.
pub fn repair(function: &mut Function, variables: &[Vec<Value>]) -> Vec<(Value, usize)> {
    if variables.is_empty() {
        return Vec::new();
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let mut owners = Owners(index_vec![None; function.insts.len()]);
    for (variable, definitions) in variables.iter().enumerate() {
        for &definition in definitions {
            owners.0[definition] = Some(variable as u32);
        }
    }
    let occurrences = find_occurrences(function, &cfg, &owners, variables.len());
    let phis = place_phis(function, &cfg, &dominators, variables, &occurrences);
    owners.0.resize(function.insts.len(), None);
    for &(phi, variable) in &phis {
        owners.0[phi] = Some(variable as u32);
    }
    rename(function, &cfg, &dominators, &owners, variables.len());
    phis
}

/// The variable that each value defines.
struct Owners(IndexVec<Value, Option<u32>>);

impl Owners {
    fn of(&self, value: Value) -> Option<usize> {
        self.0.get(value).copied().flatten().map(|variable| variable as usize)
    }
}

#[derive(Clone, Default)]
struct Occurrences {
    /// In reverse postorder.
    defined_in: SmallVec<[Block; 2]>,
    /// The blocks that use the variable before they define it.
    exposed_in: SmallVec<[Block; 2]>,
}

fn find_occurrences(
    function: &Function,
    cfg: &Cfg,
    owners: &Owners,
    count: usize,
) -> Vec<Occurrences> {
    let mut all = vec![Occurrences::default(); count];
    let note_use = |all: &mut [Occurrences], block: Block, value: Value| {
        if let Some(found) = owners.of(value).map(|variable| &mut all[variable])
            && found.defined_in.last() != Some(&block)
            && found.exposed_in.last() != Some(&block)
        {
            found.exposed_in.push(block);
        }
    };
    let mut phi_uses = Vec::new();
    for &block in &cfg.order {
        for &value in &function.blocks[block].insts {
            match function.op(value) {
                Op::Phi(inputs) => phi_uses.extend(inputs.iter().filter_map(|&(from, input)| {
                    owners.of(input).filter(|_| cfg.is_reachable(from)).map(|owner| (from, owner))
                })),
                op => op.for_each_operand(|operand| note_use(&mut all, block, operand)),
            }
            if let Some(variable) = owners.of(value)
                && all[variable].defined_in.last() != Some(&block)
            {
                all[variable].defined_in.push(block);
            }
        }
        if let Some(operand) = function.blocks[block].terminator.operand() {
            note_use(&mut all, block, operand);
        }
    }
    for (from, variable) in phi_uses {
        let Occurrences { defined_in, exposed_in } = &mut all[variable];
        if defined_in.binary_search_by_key(&cfg.position(from), |&b| cfg.position(b)).is_err() {
            exposed_in.push(from);
        }
    }
    all
}

/// Each new φ starts with a use of its variable for every predecessor.
fn place_phis(
    function: &mut Function,
    cfg: &Cfg,
    dominators: &Dominators,
    variables: &[Vec<Value>],
    occurrences: &[Occurrences],
) -> Vec<(Value, usize)> {
    let mut frontiers = dominators.frontiers(cfg);
    // These two hold the last variable for which each was true, so that neither is ever cleared.
    let mut defines: IndexVec<Block, usize> = index_vec![usize::MAX; function.blocks.len()];
    let mut live_in = defines.clone();
    let mut new_phis: IndexVec<Block, Vec<Value>> = index_vec![Vec::new(); defines.len()];
    let mut placed = Vec::new();
    for (variable, found) in occurrences.iter().enumerate() {
        if found.exposed_in.is_empty() {
            continue;
        }
        let joins = frontiers.iterated(found.defined_in.iter().copied());
        if joins.is_empty() {
            continue;
        }
        for &block in &found.defined_in {
            defines[block] = variable;
        }
        let mut work = found.exposed_in.to_vec();
        while let Some(block) = work.pop() {
            if std::mem::replace(&mut live_in[block], variable) != variable {
                work.extend(cfg.predecessors[block].iter().filter(|&&b| defines[b] != variable));
            }
        }
        let name = variables[variable][0];
        for join in joins.into_iter().filter(|&join| live_in[join] == variable) {
            let inputs = cfg.predecessors[join].iter().map(|&from| (from, name)).collect();
            let phi = function.add_inst(Op::Phi(inputs), function.ty(name), Loc::default());
            new_phis[join].push(phi);
            placed.push((phi, variable));
        }
    }
    for (block, phis) in function.blocks.iter_mut().zip(new_phis) {
        block.insts.splice(0..0, phis);
    }
    placed
}

fn rename(
    function: &mut Function,
    cfg: &Cfg,
    dominators: &Dominators,
    owners: &Owners,
    count: usize,
) {
    // For each block, the φ inputs that are read at its end.
    let mut leaving: IndexVec<Block, Vec<(Value, usize)>> =
        index_vec![Vec::new(); function.blocks.len()];
    for phi in cfg.order.iter().flat_map(|&block| function.phis(block)) {
        for (index, &(from, input)) in super::edit::phi_inputs(function, phi).iter().enumerate() {
            if owners.of(input).is_some() {
                leaving[from].push((phi, index));
            }
        }
    }
    let mut current: Vec<Option<Value>> = vec![None; count];
    let mut undo = Vec::new();
    let mut marks = Vec::new();
    let reaching = |function: &mut Function, current: &[Option<Value>], used: Value| {
        let Some(variable) = owners.of(used) else { return used };
        current[variable].unwrap_or_else(|| function.constant(function.ty(used), 0))
    };
    for visit in dominators.walk() {
        let Visit::Enter(block) = visit else {
            let mark = marks.pop().expect("a block is entered before it is left");
            for (variable, earlier) in undo.drain(mark..).rev() {
                current[variable] = earlier;
            }
            continue;
        };
        marks.push(undo.len());
        for index in 0..function.blocks[block].insts.len() {
            let value = function.blocks[block].insts[index];
            if !matches!(function.op(value), Op::Phi(_)) {
                let mut op = std::mem::replace(&mut function.insts[value].op, Op::Undef);
                op.map_operands(|used| reaching(function, &current, used));
                function.insts[value].op = op;
            }
            if let Some(variable) = owners.of(value) {
                undo.push((variable, current[variable].replace(value)));
            }
        }
        if let Some(used) = function.blocks[block].terminator.operand() {
            let definition = reaching(function, &current, used);
            function.blocks[block].terminator.map_operand(|_| definition);
        }
        for &(phi, index) in &leaving[block] {
            let used = phi_inputs_mut(function, phi)[index].1;
            phi_inputs_mut(function, phi)[index].1 = reaching(function, &current, used);
        }
    }
}
