//! Builds IR, compiles it with Cranelift's verifier on, links it to a C driver, and runs it.
//! What C can express is tested by the programs in `testsuite/`.

mod memory;
mod operations;
mod places;
mod switches;

use crate::{Isa, Options};
use std::process::Command;
use std::sync::Arc;
use usher_ir::{
    Builder, Data, Definition, Function, Linkage, Loc, Module, Relocation, Signature, Span, Symbol,
    SymbolData, Terminator, Type,
};

/// The bytes that a trial's function works on.
const BUFFER_SIZE: usize = 320;

fn each_setting() -> [Options<'static>; 3] {
    let optimized = Options { optimize: true, ..Options::default() };
    [Options::default(), Options { isa: Isa::Native, ..optimized.clone() }, optimized]
}

/// Gives the program's standard output.
fn link_and_run(module: &Module, options: &Options, driver: &str) -> Vec<u8> {
    usher_ir::verify(module).expect("the test's IR is valid");
    let folder = tempfile::tempdir().unwrap();
    let [object, source, program] = ["ir.o", "main.c", "main"].map(|it| folder.path().join(it));
    std::fs::write(&object, crate::compile(module, options).unwrap()).unwrap();
    std::fs::write(&source, driver).unwrap();
    let mut link = Command::new("cc");
    link.args([&source, &object]).args(["-lm", "-Wl,--fatal-warnings", "-o"]).arg(&program);
    assert!(link.status().expect("cc is installed").success());
    let output = Command::new(&program).output().unwrap();
    assert!(output.status.success(), "{}", output.status);
    output.stdout
}

fn declare(module: &mut Module, name: &str, definition: Definition) -> Symbol {
    module.symbols.push(SymbolData::new(name, Linkage::External, definition))
}

/// Defines `void name(void *)`. `body` leaves the builder in the block that returns.
fn define(module: &mut Module, name: &str, body: impl FnOnce(&mut Builder)) -> Symbol {
    let symbol = declare(module, name, Definition::ImportedFunction);
    let signature = Arc::new(Signature::of(&[Type::PTR], Type::Void));
    let mut function = Function::new(symbol, name.into(), signature, Span::default());
    let mut builder = Builder::new(&mut function, Function::ENTRY, Loc::default());
    body(&mut builder);
    builder.terminate(Terminator::Return(None));
    module.define_function(function);
    symbol
}

/// Calls of functions, each on a buffer of its own.
#[derive(Default)]
struct Trials {
    module: Module,
    table: Data,
    count: usize,
}

impl Trials {
    fn function(&mut self, body: impl FnOnce(&mut Builder)) -> Symbol {
        let name = format!("trial{}", self.module.symbols.len());
        define(&mut self.module, &name, body)
    }

    /// The buffer starts with `input`, and is zero after it.
    fn add(&mut self, function: Symbol, input: &[u8]) {
        let bytes = &mut self.table.bytes;
        let offset = bytes.len() as u64;
        self.table.relocations.push(Relocation { offset, target: function, addend: 0 });
        bytes.extend([0; 8].iter().chain(&(input.len() as u64).to_le_bytes()).chain(input));
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        self.count += 1;
    }

    /// Gives `check` the index of each trial and its buffer afterwards, under each setting.
    fn run(mut self, check: impl Fn(usize, &[u8])) {
        self.table.size = self.table.bytes.len() as u64 + 8;
        let table = declare(&mut self.module, "trials", Definition::Data(self.table));
        self.module.symbols[table].align = 8;
        let driver = format!("#define SIZE {BUFFER_SIZE}\n{}", include_str!("trials.c"));
        for options in each_setting() {
            let output = link_and_run(&self.module, &options, &driver);
            assert_eq!(output.len(), self.count * BUFFER_SIZE);
            output.chunks(BUFFER_SIZE).enumerate().for_each(|(index, after)| check(index, after));
        }
    }
}

fn first_number(buffer: &[u8], ty: Type) -> u128 {
    u128::from_le_bytes(buffer[..16].try_into().unwrap()) & ty.mask()
}
