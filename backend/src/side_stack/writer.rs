//! Shorthand for building the side stack's functions, in which every value is a 64-bit word.

use std::sync::Arc;
use usher_ir::{
    Access, BinaryOp, Builder, Condition, Data, Definition, Function, Linkage, Loc, Module, Op,
    Signature, SlotData, Span, Symbol, SymbolData, Terminator, Type, Value, Visibility,
};

const STATE: Symbol = Symbol::from_raw_unchecked(0);

#[derive(Clone, Copy)]
pub enum Word {
    Value(Value),
    Number(u64),
}

impl From<Value> for Word {
    fn from(value: Value) -> Word {
        Word::Value(value)
    }
}

impl From<u64> for Word {
    fn from(number: u64) -> Word {
        Word::Number(number)
    }
}

/// Writes a function, and gives its result.
pub type Body = fn(&mut Writer) -> Option<Value>;

pub struct Writer<'a> {
    module: &'a mut Module,
    builder: Builder<'a>,
}

/// The state is visible, so that an executable and its libraries share it.
pub fn module_with_state(name: &str, size: u64) -> Module {
    let mut module = Module::default();
    let state =
        SymbolData::new(name, Linkage::Weak, Definition::Data(Data { size, ..Data::default() }));
    module.symbols.push(SymbolData { thread_local: true, align: 8, ..state });
    module
}

pub fn define(module: &mut Module, name: &str, parameters: usize, body: Body) {
    let declaration = SymbolData::new(name, Linkage::Weak, Definition::ImportedFunction);
    let symbol = module.symbols.push(SymbolData { visibility: Visibility::Hidden, ..declaration });
    let mut function =
        Function::new(symbol, name.into(), signature(parameters, Type::I64), Span::default());
    let builder = Builder::new(&mut function, Function::ENTRY, Loc::default());
    let mut writer = Writer { module, builder };
    let result = body(&mut writer);
    writer.builder.terminate(Terminator::Return(result));
    module.define_function(function);
}

fn signature(parameters: usize, result: Type) -> Arc<Signature> {
    Arc::new(Signature::of(&vec![Type::I64; parameters], result))
}

impl Writer<'_> {
    fn value(&mut self, word: impl Into<Word>) -> Value {
        match word.into() {
            Word::Value(value) => value,
            Word::Number(number) => self.builder.constant(Type::I64, number.into()),
        }
    }

    pub fn parameter(&mut self, index: usize) -> Value {
        self.builder.function.param(index)
    }

    pub fn state(&mut self) -> Value {
        self.builder.function.symbol_address(STATE)
    }

    pub fn get(&mut self, offset: i64) -> Value {
        let state = self.state();
        self.read(state, offset)
    }

    pub fn set(&mut self, offset: i64, word: impl Into<Word>) {
        let (state, value) = (self.state(), self.value(word));
        let address = self.builder.field(state, offset);
        // A signal handler may look at the state between any two stores.
        self.builder.store(address, value, Access { volatile: true, ..Access::PLAIN });
    }

    pub fn read(&mut self, base: Value, offset: i64) -> Value {
        let address = self.builder.field(base, offset);
        self.builder.load(Type::I64, address, Access::PLAIN)
    }

    pub fn copy(&mut self, to: Value, from: Value, size: u32) {
        let size = self.value(u64::from(size));
        self.builder.push(Op::Copy { to, from, size, access: Access::PLAIN }, Type::Void);
    }

    pub fn temporary(&mut self, size: u64) -> Value {
        let slot = self.builder.function.slots.push(SlotData { size, align: 8, variable: None });
        self.builder.function.slot_address(slot)
    }

    pub fn string(&mut self, text: &str) -> Value {
        let data = Data {
            size: text.len() as u64,
            bytes: text.into(),
            read_only: true,
            ..Data::default()
        };
        let name = format!(".message.{}", self.module.symbols.len());
        let symbol = self.module.symbols.push(SymbolData::new(
            name,
            Linkage::Internal,
            Definition::Data(data),
        ));
        self.builder.function.symbol_address(symbol)
    }

    pub fn binary(&mut self, op: BinaryOp, left: impl Into<Word>, right: impl Into<Word>) -> Value {
        let (left, right) = (self.value(left), self.value(right));
        self.builder.binary(op, left, right)
    }

    pub fn clamp(&mut self, mut value: Value, least: u64, most: u64) -> Value {
        for (beyond, bound) in [(Condition::ULt, least), (Condition::UGt, most)] {
            let bound = self.value(bound);
            let is_beyond = self.builder.compare(beyond, value, bound);
            value = self.builder.select(is_beyond, bound, value);
        }
        value
    }

    /// Runs `body`, which is cold, if the condition holds.
    pub fn when(
        &mut self,
        condition: Condition,
        left: Value,
        right: impl Into<Word>,
        body: impl FnOnce(&mut Writer),
    ) {
        let right = self.value(right);
        let condition = self.builder.compare(condition, left, right);
        let (then, otherwise) =
            (self.builder.function.add_block(), self.builder.function.add_block());
        self.builder.function.blocks[then].cold = true;
        self.builder.terminate(Terminator::Branch { condition, then, otherwise });
        self.builder.block = then;
        body(self);
        self.builder.terminate(Terminator::Jump(otherwise));
        self.builder.block = otherwise;
    }

    fn declare(&mut self, name: &str, linkage: Linkage) -> Value {
        let symbol = self.module.find_symbol(name).unwrap_or_else(|| {
            self.module.symbols.push(SymbolData::new(name, linkage, Definition::ImportedFunction))
        });
        self.builder.function.symbol_address(symbol)
    }

    /// One that was defined earlier, or else libc's.
    pub fn function(&mut self, name: &str) -> Value {
        self.declare(name, Linkage::External)
    }

    pub fn weak_function(&mut self, name: &str) -> Value {
        self.declare(name, Linkage::Weak)
    }

    pub fn call(&mut self, name: &str, arguments: &[Word]) -> Value {
        let callee = self.function(name);
        let values = arguments.iter().map(|&argument| self.value(argument)).collect();
        self.builder.call(callee, signature(arguments.len(), Type::I64), values)
    }

    pub fn call_for_int(&mut self, name: &str) -> Value {
        let callee = self.function(name);
        let result = self.builder.call(callee, signature(0, Type::I32), Vec::new());
        self.builder.resize(result, Type::I64, true)
    }
}
