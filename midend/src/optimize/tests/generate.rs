//! A seed in, a program that ends out, in the form that the frontend gives: every variable is a
//! slot. It prints values bit by bit, with a `?` for each bit that is undefined.

use fastrand::Rng;
use std::sync::Arc;
use usher_ir::BinaryOp::{AShr, Add, And, LShr, Mul, Or, SDiv, SRem, Shl, Sub, UDiv, URem, Xor};
use usher_ir::Condition::{Eq, Ne, SGe, SGt, SLe, SLt, UGe, UGt, ULe, ULt};
use usher_ir::Type::{I8, I16, I32, I64, Void};
use usher_ir::*;

const INTEGERS: [Type; 4] = [I8, I16, I32, I64];
const OBJECT_SIZE: u64 = 24;
const PLAIN: Access = Access::PLAIN;

struct Symbols {
    global: Symbol,
    show: Symbol,
    /// Each takes a number and an object, and gives a number.
    helpers: Vec<Symbol>,
}

/// Unless `undefined` is set, no bit ever is.
pub fn generate(seed: u64, undefined: bool) -> Module {
    let mut random = Rng::with_seed(seed);
    let mut module = Module::default();
    module.files.push(SourceFile::default());
    let data = Data { size: OBJECT_SIZE, bytes: vec![7; 5], ..Data::default() };
    let global =
        module.symbols.push(SymbolData::new("g", Linkage::Internal, Definition::Data(data)));
    let mut symbols = Symbols { global, show: define_show(&mut module), helpers: Vec::new() };
    for name in ["first", "second", "main"] {
        let signature = match name {
            "main" => Signature::of(&[], I32),
            _ => Signature::of(&[I64, Type::PTR], I64),
        };
        let mut function = declare(&mut module, name, signature);
        let builder = Builder::new(&mut function, Function::ENTRY, Loc::default());
        let (variables, objects) = Default::default();
        Generator {
            builder,
            random: &mut random,
            symbols: &symbols,
            undefined,
            variables,
            objects,
        }
        .body();
        symbols.helpers.push(function.symbol);
        module.define_function(function);
    }
    module
}

fn declare(module: &mut Module, name: &str, signature: Signature) -> Function {
    let linkage = if name == "main" { Linkage::External } else { Linkage::Internal };
    let symbol = module.symbols.push(SymbolData::new(name, linkage, Definition::ImportedFunction));
    let mut function = Function::new(symbol, name.into(), Arc::new(signature), Span::default());
    function.attributes.unchecked_params = true;
    function.attributes.unchecked_result = name != "main";
    function
}

fn call(builder: &mut Builder, callee: Symbol, args: Vec<Value>, result: Type) -> Value {
    let params: Vec<Type> = args.iter().map(|&arg| builder.function.ty(arg)).collect();
    let callee = builder.function.symbol_address(callee);
    builder.call(callee, Arc::new(Signature::of(&params, result)), args)
}

fn new_slot(builder: &mut Builder, size: u64, variable: Option<Variable>) -> (Slot, Value) {
    let slot = builder.function.slots.push(SlotData { size, align: 8, variable });
    (slot, builder.function.slot_address(slot))
}

fn define_show(module: &mut Module) -> Symbol {
    let [test_shadow, putchar] = ["__msan_test_shadow", "putchar"].map(|name| {
        module.symbols.push(SymbolData::new(name, Linkage::External, Definition::ImportedFunction))
    });
    let mut function = declare(module, "show", Signature::of(&[I64], Void));
    function.attributes.inlining = Inlining::Never;
    let b = &mut Builder::new(&mut function, Function::ENTRY, Loc::default());
    let (value, cell) = (b.function.param(0), new_slot(b, 8, None).1);
    let [zero, eight] = [0, 8].map(|bits| b.constant(I64, bits));
    let [unset, set, unknown, newline] = b"01?\n".map(|byte| b.constant(I32, byte.into()));
    for position in (0..20).chain([30, 31, 32, 33, 62, 63]).rev() {
        let mask = b.constant(I64, 1 << position);
        let bit = b.binary(And, value, mask);
        b.store(cell, bit, PLAIN);
        let first_undefined = call(b, test_shadow, vec![cell, eight], I64);
        let (is_undefined, digit) =
            (b.compare(SGe, first_undefined, zero), b.select(bit, set, unset));
        let shown = b.select(is_undefined, unknown, digit);
        call(b, putchar, vec![shown], I32);
    }
    call(b, putchar, vec![newline], I32);
    b.terminate(Terminator::Return(None));
    let symbol = function.symbol;
    module.define_function(function);
    symbol
}

#[derive(Clone, Copy)]
struct Local {
    slot: Slot,
    address: Value,
    ty: Type,
    /// Only defined values are stored to it.
    is_clean: bool,
}

struct Generator<'a> {
    builder: Builder<'a>,
    random: &'a mut Rng,
    symbols: &'a Symbols,
    undefined: bool,
    variables: Vec<Local>,
    objects: Vec<Value>,
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn body(&mut self) {
        let is_main = self.builder.function.signature.params.is_empty();
        self.objects.push(self.builder.function.symbol_address(self.symbols.global));
        for _ in 0..2 {
            let (slot, address) = new_slot(&mut self.builder, OBJECT_SIZE, None);
            self.objects.push(address);
            self.fill(address, OBJECT_SIZE);
            if self.undefined && self.one_in(2) {
                self.builder.push(Op::Undefine(slot), Void);
            }
        }
        for index in 0..6 {
            let ty = self.pick(&INTEGERS);
            let local = self.new_variable(ty, index < 3);
            let initial = if index < 2 { self.opaque(ty) } else { self.constant(ty) };
            self.builder.store(local.address, initial, PLAIN);
            self.variables.push(local);
        }
        if !is_main {
            let (number, local) = (self.builder.function.param(0), self.new_variable(I64, false));
            self.builder.store(local.address, number, PLAIN);
            self.variables.push(local);
            self.objects.push(self.builder.function.param(1));
        }
        for _ in 0..self.random.u32(1..if is_main { 14 } else { 5 }) {
            self.statement(2);
        }
        let result =
            if is_main { self.builder.constant(I32, 0) } else { self.expression(I64, 2, false) };
        if is_main {
            for local in self.variables.clone() {
                let value = self.builder.load(local.ty, local.address, PLAIN);
                self.show(value);
            }
        }
        self.builder.terminate(Terminator::Return(Some(result)));
    }

    fn new_variable(&mut self, ty: Type, is_clean: bool) -> Local {
        let span = Span::default();
        let variable = Variable { name: "v".into(), span, scope_end: 0, parameter: None, ty: None };
        let (slot, address) = new_slot(&mut self.builder, ty.bytes().into(), Some(variable));
        Local { slot, address, ty, is_clean }
    }

    /// A defined value that no pass can know.
    fn opaque(&mut self, ty: Type) -> Value {
        let (address, value) = (new_slot(&mut self.builder, 8, None).1, self.constant(ty));
        let volatile = Access { volatile: true, ..PLAIN };
        self.builder.store(address, value, volatile);
        let loaded = self.builder.load(ty, address, volatile);
        self.builder.unary(UnaryOp::Freeze, loaded)
    }

    fn constant(&mut self, ty: Type) -> Value {
        let (any, power) = (self.random.u128(..), 1 << self.random.u32(..ty.bits()));
        let bits =
            self.pick(&[0, 0, 1, 1, 2, 3, 8, 255, u128::MAX, any, any & 31, power, power - 1]);
        self.builder.constant(ty, bits)
    }

    fn check(&mut self, value: Value, kind: Use) {
        self.builder.loc.span.line += 1;
        self.builder.check(value, kind);
    }

    fn show(&mut self, value: Value) {
        let wide = self.builder.resize(value, I64, false);
        call(&mut self.builder, self.symbols.show, vec![wide], Void);
    }

    fn fill(&mut self, to: Value, size: u64) {
        let (byte, size) = (self.constant(I8), self.builder.constant(I64, size.into()));
        self.builder.push(Op::Fill { to, byte, size, access: PLAIN }, Void);
    }

    /// The address of `size` bytes in some object.
    fn address(&mut self, size: u64) -> Value {
        let base = self.objects[self.random.usize(..self.objects.len())];
        let address = if size <= 4 && self.one_in(8) {
            let (array, number) = (self.builder.field(base, 8), self.expression(I64, 1, true));
            let one = self.builder.constant(I64, 1);
            let index = self.builder.binary(And, number, one);
            self.builder.push(Op::Index { base: array, index, stride: 4, length: Some(2) }, I64)
        } else {
            let offset = self.random.u64(..=OBJECT_SIZE - size) & self.pick(&[!0, !3, !7, !7]);
            self.builder.field(base, offset as i64)
        };
        self.check(address, Use::Address);
        address
    }

    fn leaf(&mut self, ty: Type, clean: bool) -> Value {
        match self.random.u32(..8) {
            0 => self.constant(ty),
            1 if !clean && self.undefined => {
                let (undefined, mask) = (self.builder.push(Op::Undef, ty), self.constant(ty));
                let (some, known) = (self.builder.binary(And, undefined, mask), self.constant(ty));
                self.builder.binary(Xor, some, known)
            }
            2 | 3 if !clean => {
                let address = self.address(ty.bytes().into());
                self.builder.load(ty, address, PLAIN)
            }
            _ => {
                let allowed = self.variables.iter().filter(|local| local.is_clean || !clean);
                let local = self.pick(&allowed.copied().collect::<Vec<_>>());
                let value = self.builder.load(local.ty, local.address, PLAIN);
                self.builder.resize(value, ty, self.random.bool())
            }
        }
    }

    fn operand(&mut self, ty: Type, depth: u32, clean: bool, twin: Value) -> Value {
        match self.random.u32(..8) {
            0 => twin,
            1..=4 => self.constant(ty),
            _ => self.expression(ty, depth, clean),
        }
    }

    fn comparison(&mut self, depth: u32, clean: bool) -> Value {
        let how = self.pick(&[Eq, Ne, Eq, Ne, SLt, SLe, SGt, SGe, ULt, ULe, UGt, UGe]);
        let ty = self.pick(&INTEGERS);
        let left = self.expression(ty, depth, clean);
        let right = self.operand(ty, depth, clean, left);
        self.builder.compare(how, left, right)
    }

    fn expression(&mut self, ty: Type, depth: u32, clean: bool) -> Value {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty, clean) };
        let other_type = self.pick(&INTEGERS);
        let value = match self.random.u32(..12) {
            0 => self.comparison(depth, clean),
            1 => self.expression(other_type, depth, clean),
            2 => {
                let op = self.pick(&[UnaryOp::Not, UnaryOp::Neg, UnaryOp::PopCount]);
                let operand = self.expression(ty, depth, clean);
                self.builder.unary(op, operand)
            }
            3 => {
                let (condition, then) = (self.comparison(depth, clean), self.leaf(ty, clean));
                let otherwise = self.operand(ty, depth, clean, then);
                self.builder.select(condition, then, otherwise)
            }
            4 => {
                let (op, bits) = (self.pick(&[SDiv, UDiv, SRem, URem]), self.pick(&[1, 2, 3, 8]));
                let left = self.expression(ty, depth, clean);
                let divisor = self.builder.constant(ty, bits);
                self.builder.binary(op, left, divisor)
            }
            _ => {
                let op = self.pick(&[Add, Add, Sub, Mul, And, And, Or, Xor, Shl, LShr, AShr]);
                let left = self.expression(ty, depth, clean);
                let right = self.operand(ty, depth, clean, left);
                let (left, right) = if self.one_in(6) { (right, left) } else { (left, right) };
                self.builder.binary(op, left, right)
            }
        };
        self.builder.resize(value, ty, self.random.bool())
    }

    fn statement(&mut self, nesting: u32) {
        let (ty, depth) = (self.pick(&INTEGERS), self.random.u32(..4));
        let local = self.pick(&self.variables.clone());
        match self.random.u32(..if nesting == 0 { 12 } else { 18 }) {
            0..=2 => {
                let value = self.expression(local.ty, depth, local.is_clean);
                self.builder.store(local.address, value, PLAIN);
            }
            3..=5 => {
                let (address, value) =
                    (self.address(ty.bytes().into()), self.expression(ty, depth, false));
                self.builder.store(address, value, PLAIN);
            }
            6 => {
                let bytes = self.pick(&[3, 8, 12, 16, OBJECT_SIZE]);
                let (to, from) = (self.address(bytes), self.address(bytes));
                if self.one_in(3) {
                    return self.fill(to, bytes);
                }
                let size = self.builder.constant(I64, bytes.into());
                self.builder.push(Op::Copy { to, from, size, access: PLAIN }, Void);
            }
            7 if !self.symbols.helpers.is_empty() => {
                let callee = self.pick(&self.symbols.helpers.clone());
                let args = vec![self.expression(I64, depth, false), self.address(OBJECT_SIZE)];
                let result = call(&mut self.builder, callee, args, I64);
                self.show(result);
            }
            8 if self.undefined && !local.is_clean => {
                _ = self.builder.push(Op::Undefine(local.slot), Void)
            }
            7..=11 => {
                let value = self.expression(ty, depth + 1, false);
                self.show(value);
            }
            12..=15 => self.choice(nesting - 1),
            _ => self.repetition(nesting - 1),
        }
    }

    fn arm(&mut self, block: Block, nesting: u32, next: Block) {
        self.builder.block = block;
        for _ in 0..self.random.u32(..3) {
            self.statement(nesting);
        }
        self.builder.terminate(Terminator::Jump(next));
    }

    fn choice(&mut self, nesting: u32) {
        let [then, otherwise, third, join] = [(); 4].map(|()| self.builder.function.add_block());
        let (clean, depth) = (!self.one_in(4), self.random.u32(..2));
        let terminator = if self.one_in(5) {
            let cases =
                [(0, 0, then), (1, 2, third)].map(|(low, high, target)| Case { low, high, target });
            let value = self.expression(I32, depth, clean);
            Terminator::Switch { value, cases: cases.into(), default: otherwise }
        } else {
            Terminator::Branch { condition: self.comparison(depth, clean), then, otherwise }
        };
        self.check(terminator.operand().expect("it chooses"), Use::Branch);
        self.builder.terminate(terminator);
        self.arm(third, 0, then);
        self.arm(then, nesting, join);
        self.arm(otherwise, nesting, join);
        self.builder.block = join;
    }

    fn repetition(&mut self, nesting: u32) {
        let [header, body, step, exit] = [(); 4].map(|()| self.builder.function.add_block());
        let [zero, one, three] = [0, 1, 3].map(|bits| self.builder.constant(I32, bits));
        let (counter, number) = (self.new_variable(I32, true).address, self.leaf(I32, true));
        let limit = self.builder.binary(And, number, three);
        self.builder.store(counter, zero, PLAIN);
        self.builder.terminate(Terminator::Jump(header));
        self.builder.block = header;
        let count = self.builder.load(I32, counter, PLAIN);
        let condition = self.builder.compare(SLt, count, limit);
        self.check(condition, Use::Branch);
        self.builder.terminate(Terminator::Branch { condition, then: body, otherwise: exit });
        self.arm(body, nesting, step);
        self.builder.block = step;
        self.statement(0);
        let next = self.builder.binary(Add, count, one);
        self.builder.store(counter, next, PLAIN);
        self.builder.terminate(Terminator::Jump(header));
        self.builder.block = exit;
    }
}
