//! Runs Cranelift on each function, and keeps what the object needs to know about its machine code.

use crate::detour::add_detours;
use crate::edges::split_unlikely_edges;
use crate::lower::{self, Source};
use crate::patch;
use crate::reference::Reference;
use crate::relayout::relayout;
use crate::rematerialize::rematerialize;
use crate::shadow_base::{Mark, mark_accesses};
use crate::target::Target;
use crate::{Error, Options};
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInst;
use cranelift_codegen::{CodegenError, CompiledCode, Context};
use gimli::write::CallFrameInstruction;
use gimli::{Register, X86_64};
use index_vec::IndexVec;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use usher_ir::{FuncId, Function, Module, Op, Slot};

#[derive(Default)]
pub struct Code {
    pub bytes: Vec<u8>,
    pub align: u32,
    pub fixups: Vec<Fixup>,
    /// The return address of each call, in order.
    pub calls: Vec<(u32, Option<Source>)>,
    /// What each run of bytes was made from, in order. Filled only for debug information.
    pub sources: Vec<(Range<u32>, Source)>,
    /// Where the storage of each slot in use starts, from the frame pointer.
    pub slots: IndexVec<Slot, Option<i64>>,
    /// The distance from the stack pointer up to the frame pointer, or to where that would be.
    pub frame_size: i32,
    pub has_frame_pointer: bool,
    /// How to find the caller's frame, from each offset on.
    pub unwind: Vec<(u32, CallFrameInstruction)>,
    pub listing: Option<String>,
}

/// The four bytes at `offset` are to hold the distance from there to `reference` plus `addend`.
pub struct Fixup {
    pub offset: u32,
    pub reference: Reference,
    pub addend: i64,
}

pub struct Generator<'a> {
    module: &'a Module,
    options: &'a Options<'a>,
    target: Target,
    wants_listing: bool,
}

impl<'a> Generator<'a> {
    pub fn new(module: &'a Module, options: &'a Options) -> Generator<'a> {
        Generator { module, options, target: Target::new(options), wants_listing: false }
    }

    pub fn with_listings(self) -> Generator<'a> {
        Generator { wants_listing: true, ..self }
    }

    /// Starts with the largest functions, so that no thread is left with one at the end.
    pub fn generate_all(&self) -> Result<IndexVec<FuncId, Code>, Error> {
        let functions = &self.module.functions;
        let weight = |id: FuncId| functions[id].placed().count();
        let mut queue: Vec<_> = functions.indices().map(|id| (id, weight(id))).collect();
        queue.sort_by_key(|&(_, weight)| Reverse(weight));
        let total = queue.iter().map(|(_, weight)| weight).sum();
        let done = AtomicUsize::new(0);
        let work = |context: &mut Context, (id, weight): (FuncId, usize)| {
            let code = self.generate(&functions[id], context);
            if let Some(progress) = self.options.progress {
                progress(done.fetch_add(weight, Ordering::Relaxed) + weight, total);
            }
            (id, code)
        };
        let mut codes: Vec<_> =
            queue.into_iter().par_bridge().map_init(Context::new, work).collect();
        codes.sort_by_key(|&(id, _)| id);
        codes.into_iter().map(|(_, code)| code).collect()
    }

    fn generate(&self, function: &Function, context: &mut Context) -> Result<Code, Error> {
        let names_its_frame =
            function.placed().any(|inst| matches!(function.op(inst), Op::FrameAddress));
        let frees_rbp = self.options.optimize
            && !(self.options.frame_pointers || self.wants_listing || names_its_frame);
        if let Some(code) = self.attempt(function, context, frees_rbp)? {
            return Ok(code);
        }
        debug_assert!(false, "a shadow access of `{}` has an unknown shape", function.name());
        Ok(self.attempt(function, context, false)?.expect("only marks can make an attempt fail"))
    }

    /// Gives `None` if a marked access has become an instruction that cannot be rewritten.
    fn attempt(
        &self,
        function: &Function,
        context: &mut Context,
        frees_rbp: bool,
    ) -> Result<Option<Code>, Error> {
        let refuse = |error: CodegenError| {
            Error::new(format!("cannot generate code for `{}`: {error:?}", function.name()))
        };
        context.clear();
        context.set_disasm(self.wants_listing);
        let isa = &*self.target.generator;
        let lowered = lower::lower(self.module, function, self.options, isa, &mut context.func)?;
        let mut mark_count = 0;
        // The optimiser would carry values of its own across a call that returns twice.
        if let Some(optimizer) = &self.target.optimizer
            && !function.calls_returns_twice()
        {
            context.optimize(&**optimizer, &mut ControlPlane::default()).map_err(refuse)?;
            split_unlikely_edges(context);
            rematerialize(&mut context.func);
            if frees_rbp {
                mark_count = mark_accesses(&mut context.func, &lowered.references);
            }
        }
        context.compile(isa, &mut ControlPlane::default()).map_err(|error| refuse(error.inner))?;
        let compiled = context.take_compiled_code().expect("the function was just compiled");
        let frame = compiled.buffer.frame_layout().expect("every function has a frame");
        let from_frame_pointer =
            |slot| i64::from(frame.stackslots[slot].offset) - i64::from(frame.frame_to_fp_offset);
        let (bytes, fixups) = patch::patch(&compiled, &lowered.references);
        let sources = sources(&compiled);
        let calls = compiled.buffer.call_sites().map(|call| call.ret_addr);
        let mut code = Code {
            bytes,
            align: compiled.buffer.alignment,
            fixups,
            calls: calls.map(|end| (end, source_at(&sources, end - 1))).collect(),
            sources,
            slots: lowered.slots.iter().map(|slot| slot.map(from_frame_pointer)).collect(),
            frame_size: frame.frame_to_fp_offset as i32,
            has_frame_pointer: true,
            unwind: unwind_steps(&compiled, isa),
            listing: compiled.vcode.as_ref().map(|text| lowered.legend(self.module) + text),
        };
        if self.options.optimize {
            let traps = compiled.buffer.traps().iter();
            let unreachable = traps.clone().filter(|trap| trap.code == lower::UNREACHABLE);
            let unreachable: Vec<_> = unreachable.map(|trap| trap.offset).collect();
            let marks: Vec<_> =
                traps.filter_map(|trap| Some((trap.offset, Mark::of(trap.code)?))).collect();
            let is_done =
                marks.len() == mark_count && relayout(&mut code, &unreachable, &marks).is_some();
            if !is_done && mark_count > 0 {
                return Ok(None);
            }
            debug_assert!(is_done, "Cranelift's code has an unknown shape");
        }
        if let Some(slot) = lowered.detours.slot {
            add_detours(&mut code, &lowered.detours.list, from_frame_pointer(slot) as i32);
        }
        if !self.options.debug_info {
            code.sources = Vec::new();
        }
        Ok(Some(code))
    }
}

/// Cranelift's own translation fixes the function's length, which detours add to.
fn unwind_steps(compiled: &CompiledCode, isa: &dyn TargetIsa) -> Vec<(u32, CallFrameInstruction)> {
    /// Of `mov %rsp, %rbp`.
    const LINK_SIZE: u32 = 3;
    let mut steps = Vec::new();
    let mut saved_area = 0;
    for (offset, inst) in &compiled.buffer.unwind_info {
        let mut add = |step| steps.push((*offset, step));
        match *inst {
            UnwindInst::PushFrameRegs { offset_upward_to_caller_sp: size } => {
                add(CallFrameInstruction::CfaOffset(size as i32));
                add(CallFrameInstruction::Offset(X86_64::RBP, -(size as i32)));
                // Cranelift says so only after it has probed a large frame.
                steps.push((offset + LINK_SIZE, CallFrameInstruction::CfaRegister(X86_64::RBP)));
            }
            UnwindInst::DefineNewFrame {
                offset_upward_to_caller_sp,
                offset_downward_to_clobbers,
            } => {
                saved_area = -((offset_upward_to_caller_sp + offset_downward_to_clobbers) as i32);
            }
            UnwindInst::SaveReg { clobber_offset, reg } => {
                let register = isa.map_regalloc_reg_to_dwarf(reg.into()).expect("DWARF numbers it");
                add(CallFrameInstruction::Offset(
                    Register(register),
                    saved_area + clobber_offset as i32,
                ));
            }
            _ => unreachable!("{inst:?} is not in a prologue that keeps the frame pointer"),
        }
    }
    steps
}

fn sources(compiled: &CompiledCode) -> Vec<(Range<u32>, Source)> {
    let runs = compiled.buffer.get_srclocs_sorted().iter();
    runs.filter_map(|run| Some((run.start..run.end, Source::decode(run.loc)?))).collect()
}

fn source_at(sources: &[(Range<u32>, Source)], offset: u32) -> Option<Source> {
    let (run, source) = sources.get(sources.partition_point(|(run, _)| run.end <= offset))?;
    run.contains(&offset).then_some(*source)
}
