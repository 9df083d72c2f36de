//! Checks that every index in a function names something, so that the other checks can follow them.

use super::{Located, Rule, Site, require, types};
use crate::{Block, Frame, Function, Loc, Module, Note, Op, Span, Type, Value, Variable};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

/// Each placed instruction's block, and its index there.
pub(super) type Positions = IndexVec<Value, Option<(Block, u32)>>;

pub(super) fn check(module: &Module, function: &Function) -> Located<Positions> {
    check_header(module, function).map_err(|why| (Site::Header, why))?;
    let mut checker = Checker {
        module,
        function,
        positions: positions(function)?,
        floating_seen: index_vec![false; function.insts.len()],
        floating: FxHashSet::default(),
    };
    for (block, data) in function.blocks.iter_enumerated() {
        for &value in &data.insts {
            checker.inst(value).map_err(|why| (Site::Inst(block, value), why))?;
        }
        checker.terminator(block).map_err(|why| (Site::Terminator(block), why))?;
    }
    Ok(checker.positions)
}

fn check_header(module: &Module, function: &Function) -> Rule {
    require!(function.symbol < module.symbols.len(), "the function's symbol does not exist");
    require!(!function.blocks.is_empty(), "there is no entry block");
    require!(!function.frames.is_empty(), "there is no frame for the function itself");
    let signature = &function.signature;
    types::check_signature(signature)?;
    require!(
        signature.fixed.is_none_or(|fixed| fixed as usize == signature.params.len()),
        "every parameter of a definition must be fixed"
    );
    check_span(module, function.span)?;
    for (slot, data) in function.slots.iter_enumerated() {
        let slot = slot.index();
        require!(data.align.is_power_of_two(), "slot {slot}'s alignment is not a power of two");
        data.variable.iter().try_for_each(|variable| check_variable(module, variable))?;
    }
    for (frame, data) in function.frames.iter_enumerated() {
        require!(
            data.inlined_at.is_some() == (frame != Frame::default()),
            "frame 0, and no other, is inlined nowhere"
        );
        data.inlined_at.iter().try_for_each(|&loc| check_loc(module, function, loc))?;
    }
    for frame in function.frames.indices() {
        let caller = |&frame: &Frame| function.frames[frame].inlined_at.map(|loc| loc.frame);
        let too_deep = std::iter::successors(Some(frame), caller).nth(function.frames.len());
        require!(too_deep.is_none(), "frame {} is inlined into itself", frame.index());
    }
    Ok(())
}

pub(super) fn check_variable(module: &Module, variable: &Variable) -> Rule {
    require!(
        variable.ty.is_none_or(|ty| ty < module.debug_types.len()),
        "the debug type of `{}` does not exist",
        variable.name
    );
    check_span(module, variable.span)
}

fn check_span(module: &Module, span: Span) -> Rule {
    let file = span.file.index();
    require!(span.line == 0 || file < module.files.len(), "file {file} does not exist");
    Ok(())
}

fn check_loc(module: &Module, function: &Function, loc: Loc) -> Rule {
    require!(loc.frame < function.frames.len(), "frame {} does not exist", loc.frame.index());
    check_span(module, loc.span)
}

fn positions(function: &Function) -> Located<Positions> {
    let mut positions: Positions = index_vec![None; function.insts.len()];
    for (block, data) in function.blocks.iter_enumerated() {
        for (index, &value) in data.insts.iter().enumerate() {
            let Some(position) = positions.get_mut(value) else {
                let why = format!("block {} holds a value that does not exist", block.index());
                return Err((Site::Header, why));
            };
            let fault = |why: &str| Err((Site::Inst(block, value), why.to_owned()));
            if function.op(value).is_floating() {
                return fault("a floating value must not stand in a block");
            }
            if position.replace((block, index as u32)).is_some() {
                return fault("the instruction is placed twice");
            }
        }
    }
    Ok(positions)
}

struct Checker<'a> {
    module: &'a Module,
    function: &'a Function,
    positions: Positions,
    floating_seen: IndexVec<Value, bool>,
    floating: FxHashSet<(&'a Op, Type)>,
}

impl Checker<'_> {
    fn inst(&mut self, value: Value) -> Rule {
        let inst = &self.function.insts[value];
        check_loc(self.module, self.function, inst.loc)?;
        let mut outcome = Ok(());
        inst.op.for_each_operand(|operand| {
            if outcome.is_ok() {
                outcome = self.operand(operand);
            }
        });
        outcome?;
        match &inst.op {
            Op::Phi(inputs) => inputs.iter().try_for_each(|&(from, _)| self.block(from)),
            Op::Undefine(slot) => {
                require!(*slot < self.function.slots.len(), "the slot does not exist");
                Ok(())
            }
            Op::Call(call) => call.note.iter().try_for_each(|note| self.note(note)),
            Op::Place(note) => self.note(note),
            _ => Ok(()),
        }
    }

    fn terminator(&mut self, block: Block) -> Rule {
        let data = &self.function.blocks[block];
        check_loc(self.module, self.function, data.loc)?;
        for target in data.terminator.successors() {
            self.block(target)?;
            require!(target != Function::ENTRY, "no edge may lead to the entry block");
        }
        data.terminator.operand().map_or(Ok(()), |operand| self.operand(operand))
    }

    fn block(&self, block: Block) -> Rule {
        require!(block < self.function.blocks.len(), "block {} does not exist", block.index());
        Ok(())
    }

    fn note(&self, note: &Note) -> Rule {
        note.remarks.iter().try_for_each(|remark| check_span(self.module, remark.span))
    }

    fn operand(&mut self, value: Value) -> Rule {
        let function = self.function;
        let inst = function.insts.get(value).ok_or("an operand does not exist")?;
        require!(inst.ty != Type::Void, "an operand has no value");
        if !inst.op.is_floating() {
            require!(self.positions[value].is_some(), "an operand is in no block");
            return Ok(());
        }
        if std::mem::replace(&mut self.floating_seen[value], true) {
            return Ok(());
        }
        require!(self.floating.insert((&inst.op, inst.ty)), "a floating value exists twice");
        match inst.op {
            Op::Symbol(symbol) => {
                require!(symbol < self.module.symbols.len(), "a symbol does not exist");
            }
            Op::Slot(slot) => {
                require!(slot < function.slots.len(), "a slot does not exist");
            }
            Op::Param(index) => {
                let count = function.signature.params.len();
                require!((index as usize) < count, "parameter {index} does not exist");
            }
            _ => {}
        }
        types::check_inst(function, value)
    }
}
