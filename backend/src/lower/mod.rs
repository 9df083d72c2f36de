//! Translates one function of IR into Cranelift's.
//!
//! Blocks are visited in reverse postorder, so every operand but a φ's has been translated before
//! its use. Each of Cranelift's instructions is tagged with the [`Source`] that it came from.

mod abi;
mod address;
mod arithmetic;
mod control;
mod convert;
mod frame;
mod memory;
mod names;
mod resume;
mod switch;
mod widen;

use crate::reference::{Named, Reference};
use crate::{Error, Options};
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use index_vec::{IndexVec, index_vec};
use usher_ir::cfg::Cfg;
use usher_ir::{Area, Block, Function, Loc, Module, Op, Slot, Type, Value};

pub use abi::Detours;
pub use control::UNREACHABLE;
pub use frame::STACK_ALIGN;

/// The part of the IR that some machine code was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Inst(Value),
    Terminator(Block),
}

impl Source {
    pub fn loc(self, function: &Function) -> Loc {
        match self {
            Source::Inst(value) => function.insts[value].loc,
            Source::Terminator(block) => function.blocks[block].loc,
        }
    }

    fn encode(self) -> clif::SourceLoc {
        // Cranelift keeps differences between these, and takes a difference of -1 for "none".
        clif::SourceLoc::new(match self {
            Source::Inst(value) => value.raw() * 4,
            Source::Terminator(block) => block.raw() * 4 + 2,
        })
    }

    pub fn decode(tag: clif::SourceLoc) -> Option<Source> {
        match tag.bits() % 4 {
            0 => Some(Source::Inst(Value::from_raw(tag.bits() / 4))),
            2 => Some(Source::Terminator(Block::from_raw(tag.bits() / 4))),
            _ => None,
        }
    }
}

/// What the names and stack slots in Cranelift's function stand for.
pub struct Lowered {
    /// In the order of Cranelift's `UserExternalNameRef`s.
    pub references: Vec<Reference>,
    pub slots: IndexVec<Slot, Option<clif::StackSlot>>,
    pub detours: Detours,
}

impl Lowered {
    /// Comment lines that spell out the numbered names in a listing.
    pub fn legend(&self, module: &Module) -> String {
        let line = |(index, reference): (usize, &Reference)| {
            let reference = match *reference {
                Reference::Detour(index) => {
                    Reference::Call(self.detours.list[index as usize].callee)
                }
                other => other,
            };
            let meaning = match reference {
                Reference::Call(Named::Symbol(symbol))
                | Reference::Got(Named::Symbol(symbol))
                | Reference::Near(symbol)
                | Reference::ThreadOffset(symbol)
                | Reference::ThreadIndex(symbol) => module.symbols[symbol].name.to_string(),
                Reference::Call(Named::Library(name)) => name.to_string(),
                other => format!("{other:?}"),
            };
            format!("; userextname{index} = u0:{index} = {meaning}\n")
        };
        self.references.iter().enumerate().map(line).collect()
    }
}

pub fn lower(
    module: &Module,
    function: &Function,
    options: &Options,
    isa: &dyn TargetIsa,
    output: &mut clif::Function,
) -> Result<Lowered, Error> {
    frame::check_size(function)?;
    let cfg = Cfg::new(function);
    let mut scratch = FunctionBuilderContext::new();
    let mut lowering = Lowering {
        module,
        function,
        options,
        regions: memory::Regions::new(output),
        builder: FunctionBuilder::new(output, &mut scratch),
        landings: Vec::new(),
        names: names::Names::default(),
        blocks: index_vec![None; function.blocks.len()],
        values: index_vec![None; function.insts.len()],
        slots: index_vec![None; function.slots.len()],
        homes: resume::Homes::new(function, &cfg),
        wide_loads: widen::WideLoads::new(function),
        entry: abi::Entry::default(),
        detours: Detours::default(),
        side_stack_mark: None,
    };
    lowering.declare_blocks(&cfg);
    lowering.builder.switch_to_block(lowering.block(Function::ENTRY));
    lowering.receive_parameters();
    lowering.mark_side_stack();
    for &block in &cfg.order {
        lowering.lower_block(block)?;
    }
    lowering.builder.seal_all_blocks();
    lowering.builder.finalize(isa.frontend_config());
    Ok(Lowered {
        references: lowering.names.references,
        slots: lowering.slots,
        detours: lowering.detours,
    })
}

/// Where a value that has been computed is found again.
#[derive(Clone, Copy)]
enum Kept {
    Value(clif::Value),
    /// In memory of its own, where a `longjmp` leaves it alone.
    Home(clif::StackSlot, clif::Type),
}

struct Lowering<'a> {
    module: &'a Module,
    function: &'a Function,
    options: &'a Options<'a>,
    builder: FunctionBuilder<'a>,
    /// Blocks to fill after the current terminator, each with a jump to a block of the IR.
    landings: Vec<(clif::Block, Block)>,
    regions: memory::Regions,
    names: names::Names,
    /// `None` for a block that is not reached.
    blocks: IndexVec<Block, Option<clif::Block>>,
    values: IndexVec<Value, Option<Kept>>,
    /// Made at a slot's first use.
    slots: IndexVec<Slot, Option<clif::StackSlot>>,
    homes: resume::Homes,
    wide_loads: widen::WideLoads,
    entry: abi::Entry,
    detours: Detours,
    /// The top of the side stack on entry, if the function allocates there.
    side_stack_mark: Option<Kept>,
}

/// An `F80` is held in the low ten bytes of an integer, whose other bytes are zero.
fn machine_type(ty: Type) -> clif::Type {
    match ty {
        Type::I8 => types::I8,
        Type::I16 => types::I16,
        Type::I32 => types::I32,
        Type::I64 => types::I64,
        Type::I128 | Type::F80 => types::I128,
        Type::F32 => types::F32,
        Type::F64 => types::F64,
        Type::F128 => types::F128,
        Type::Void => unreachable!("no value is void"),
    }
}

impl<'a> Lowering<'a> {
    fn ins(&mut self) -> impl InstBuilder<'_> {
        self.builder.ins()
    }

    fn type_of(&self, value: clif::Value) -> clif::Type {
        self.builder.func.dfg.value_type(value)
    }

    fn lower_block(&mut self, block: Block) -> Result<(), Error> {
        let function = self.function;
        let target = self.block(block);
        if block != Function::ENTRY {
            self.builder.switch_to_block(target);
        }
        let mut phis = 0;
        for &value in &function.blocks[block].insts {
            self.builder.set_srcloc(Source::Inst(value).encode());
            let result = match function.op(value) {
                Op::Phi(_) => {
                    phis += 1;
                    Some(self.builder.block_params(target)[phis - 1])
                }
                Op::Call(call) => self.call_instruction(call)?,
                _ => self.instruction(value),
            };
            if let Some(result) = result {
                self.values[value] = Some(self.keep(result, self.homes.has(value)));
            }
        }
        self.builder.set_srcloc(Source::Terminator(block).encode());
        self.terminator(block);
        self.fill_landings(block);
        Ok(())
    }

    fn instruction(&mut self, value: Value) -> Option<clif::Value> {
        let ty = self.function.ty(value);
        Some(match *self.function.op(value) {
            Op::Undef => self.constant(ty, 0),
            Op::Unary(op, operand) => self.unary(op, operand),
            Op::Binary(op, left, right) => self.binary(op, left, right),
            Op::Compare(condition, left, right) => self.compare(condition, left, right),
            Op::Cast(op, operand) => self.cast(op, operand, ty),
            Op::Select { condition, then, otherwise } => {
                let condition = self.truth(condition);
                let (then, otherwise) = (self.value(then), self.value(otherwise));
                self.ins().select(condition, then, otherwise)
            }
            Op::Field { base, offset } => {
                let base = self.value(base);
                self.add_offset(base, offset)
            }
            Op::Index { base, index, stride, .. } => {
                let (base, index) = (self.value(base), self.value(index));
                self.add_scaled(base, index, stride)
            }
            Op::Load { address, access } if self.wide_loads.has(value) => {
                let from = self.address(address, access);
                self.load_wide(value, from)
            }
            Op::Load { address, access } => self.load(ty, address, access),
            Op::Atomic { op, address, value } => self.atomic(op, address, value),
            Op::CompareExchange { address, expected, replacement } => {
                self.compare_exchange(address, expected, replacement)
            }
            Op::Alloc { area: Area::Heap, size, align, zeroed, .. } => {
                self.allocate_on_heap(size, align, zeroed)
            }
            Op::Alloc { area: Area::Stack, size, align, zeroed, .. } => {
                self.allocate_on_side_stack(size, align, zeroed)
            }
            Op::StackSave => self.save_side_stack(),
            Op::VaArg { list, ref param } => self.va_arg(list, param),
            Op::FrameAddress => self.ins().get_frame_pointer(types::I64),
            Op::ReturnAddress => self.ins().get_return_address(types::I64),
            Op::Place(_) => self.address_of(Reference::Place(value)),
            ref op => {
                self.effect(op);
                return None;
            }
        })
    }

    fn effect(&mut self, op: &Op) {
        match *op {
            Op::Check { .. } | Op::Undefine(_) => {}
            Op::Store { address, value, access } => self.store(address, value, access),
            Op::Copy { to, from, size, access } => self.copy(to, from, size, access),
            Op::Fill { to, byte, size, access } => self.fill(to, byte, size, access),
            Op::Fence { hardware: true } => _ = self.ins().fence(),
            Op::Fence { hardware: false } => _ = self.ins().sequence_point(),
            Op::StackRestore(top) => {
                let top = self.value(top);
                self.restore_side_stack(top);
            }
            Op::VaStart(list) => self.va_start(list),
            _ => unreachable!("{op:?} stands in no block, or has a result"),
        }
    }

    /// A floating value is made anew at each use.
    fn value(&mut self, value: Value) -> clif::Value {
        match *self.function.op(value) {
            Op::Const(bits) => self.constant(self.function.ty(value), bits),
            Op::Symbol(symbol) => self.symbol_address(symbol),
            Op::Slot(slot) => self.slot_address(slot),
            Op::Param(index) => self.fetch(self.entry.parameters[index as usize]),
            _ => self.fetch(self.values[value].expect("a definition dominates its uses")),
        }
    }

    /// The instruction that defines `value`, if its operands can still be read in its place.
    fn definition(&self, value: Value) -> Option<&'a Op> {
        (!self.homes.has(value)).then(|| self.function.op(value))
    }

    fn constant(&mut self, ty: Type, bits: u128) -> clif::Value {
        match ty {
            Type::F32 => self.ins().f32const(clif::immediates::Ieee32::with_bits(bits as u32)),
            Type::F64 => self.ins().f64const(clif::immediates::Ieee64::with_bits(bits as u64)),
            Type::F128 => {
                let constant = self.pool(bits);
                self.ins().f128const(constant)
            }
            Type::I128 | Type::F80 => {
                let low = self.word(bits as u64);
                match (bits >> 64) as u64 {
                    0 => self.ins().uextend(types::I128, low),
                    high => {
                        let high = self.word(high);
                        self.ins().iconcat(low, high)
                    }
                }
            }
            _ => self.ins().iconst(machine_type(ty), (bits & ty.mask()) as i64),
        }
    }

    fn word(&mut self, bits: u64) -> clif::Value {
        self.ins().iconst(types::I64, bits as i64)
    }

    fn pool(&mut self, bits: u128) -> clif::Constant {
        self.builder.func.dfg.constants.insert(bits.to_le_bytes().as_slice().into())
    }

    /// The same bits as another type.
    fn reinterpret(&mut self, value: clif::Value, ty: clif::Type) -> clif::Value {
        if self.type_of(value) == ty {
            return value;
        }
        self.ins().bitcast(ty, clif::MemFlagsData::new(), value)
    }

    fn resize(&mut self, value: clif::Value, ty: clif::Type, signed: bool) -> clif::Value {
        match self.type_of(value).bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.ins().ireduce(ty, value),
            std::cmp::Ordering::Less if signed => self.ins().sextend(ty, value),
            std::cmp::Ordering::Less => self.ins().uextend(ty, value),
        }
    }
}
