//! How linking resolves, renames and drops symbols.

use super::*;
use crate::{Data, DebugType, Function, Op, Relocation, Signature, Span, Terminator, Type};
use std::sync::Arc;

fn module(path: &str, symbols: impl IntoIterator<Item = SymbolData>) -> Module {
    let mut module = Module { symbols: symbols.into_iter().collect(), ..Module::default() };
    module.files.push(SourceFile { path: path.into(), ..SourceFile::default() });
    module
}

fn data(name: &str, linkage: Linkage, size: u64) -> SymbolData {
    SymbolData::new(name, linkage, Definition::Data(Data { size, ..Data::default() }))
}

fn import(name: &str, linkage: Linkage) -> SymbolData {
    SymbolData::new(name, linkage, Definition::ImportedData)
}

fn named<'a>(module: &'a Module, name: &str) -> &'a SymbolData {
    &module.symbols[module.resolve(module.find_symbol(name).unwrap())]
}

fn contents(symbol: &SymbolData) -> &Data {
    match &symbol.definition {
        Definition::Data(data) => data,
        other => panic!("not data: {other:?}"),
    }
}

fn link_one_each(symbols: Vec<SymbolData>) -> Result<Module, Error> {
    let unit = |(index, symbol)| module(&format!("{index}.c"), [symbol]);
    link(symbols.into_iter().enumerate().map(unit).collect())
}

#[test]
fn the_strongest_claim_wins() {
    use Linkage::{Common, External, Weak};
    let cases = [
        (vec![data("x", Weak, 1), data("x", External, 2)], External, 2),
        (vec![data("x", External, 1), data("x", Common, 8)], External, 1),
        (vec![data("x", Weak, 1), data("x", Weak, 2)], Weak, 1),
        (vec![data("x", Weak, 8), data("x", Common, 2)], Common, 2),
        (vec![data("x", Common, 4), data("x", Common, 16), data("x", Common, 8)], Common, 16),
        (vec![import("x", External), data("x", Weak, 3), import("x", Weak)], Weak, 3),
    ];
    for (symbols, linkage, size) in cases {
        let linked = link_one_each(symbols).unwrap();
        let winner = named(&linked, "x");
        assert_eq!((winner.linkage, contents(winner).size), (linkage, size));
        assert_eq!(linked.symbols.len(), 1);
    }
}

#[test]
fn one_strong_reference_makes_an_import_strong() {
    let linked = link_one_each(vec![import("x", Linkage::Weak), import("x", Linkage::External)]);
    assert_eq!(named(&linked.unwrap(), "x").linkage, Linkage::External);
}

#[test]
fn conflicts_name_both_files() {
    let x = || data("x", Linkage::External, 4);
    let duplicate = link_one_each(vec![import("x", Linkage::External), x(), x()]).unwrap_err();
    assert_eq!(duplicate.to_string(), "multiple definition of 'x', in 1.c and in 2.c");
    let thread_local = SymbolData { thread_local: true, ..import("x", Linkage::External) };
    let mismatch = link_one_each(vec![x(), thread_local]).unwrap_err();
    assert_eq!(mismatch.to_string(), "'x' is thread-local in only one of 0.c and 1.c");
}

#[test]
fn internal_names_give_way() {
    let internal = |size| data("x", Linkage::Internal, size);
    let linked = link_one_each(vec![internal(1), internal(2), import("x", Linkage::External)]);
    let linked = linked.unwrap();
    assert!(named(&linked, "x").is_imported());
    assert_eq!(linked.symbols.iter().map(|each| &each.name).collect::<FxHashSet<_>>().len(), 3);
}

#[test]
fn an_alias_keeps_the_definition_that_lost_its_name() {
    let target = Symbol::new(0);
    let mut pointer = Data { size: 8, ..Data::default() };
    pointer.relocations.push(Relocation { offset: 0, target, addend: 0 });
    let weak = [
        data("x", Linkage::Weak, 1),
        SymbolData::new("alias", Linkage::External, Definition::Alias(target)),
        SymbolData::new("pointer", Linkage::External, Definition::Data(pointer)),
    ];
    let strong = [data("other", Linkage::External, 9), data("x", Linkage::External, 2)];
    let linked = link(vec![module("a.c", strong), module("b.c", weak)]).unwrap();
    assert_eq!(contents(named(&linked, "alias")).size, 1);
    let pointee = contents(named(&linked, "pointer")).relocations[0].target;
    assert_eq!(contents(&linked.symbols[pointee]).size, 2);
}

#[test]
fn functions_follow_their_symbols_files_and_types() {
    let mut first = module("a.c", [data("x", Linkage::External, 4)]);
    first.debug_types.push(DebugType::Void);
    let mut second = module("b.c", [import("f", Linkage::External), import("x", Linkage::Weak)]);
    let void = second.debug_types.push(DebugType::Void);
    let signature = Arc::new(Signature::of(&[], Type::PTR));
    let span = Span { line: 3, ..Span::default() };
    let mut function = Function::new(Symbol::new(0), "f".into(), signature, span);
    function.debug_type = Some(second.debug_types.push(DebugType::Pointer(void)));
    let address = function.symbol_address(Symbol::new(1));
    function.blocks[Function::ENTRY].terminator = Terminator::Return(Some(address));
    second.define_function(function);

    let linked = link(vec![first, second]).unwrap();
    let function = &linked.functions[linked.function_of(linked.find_symbol("f").unwrap()).unwrap()];
    assert_eq!(function.op(address), &Op::Symbol(linked.find_symbol("x").unwrap()));
    assert_eq!(&*linked.files[function.span.file].path, "b.c");
    assert_eq!(linked.debug_types[function.debug_type.unwrap()], DebugType::Pointer(void + 1));
}

#[test]
fn files_merge_only_if_their_lines_agree() {
    let with_line = |line: u32, text: &str| {
        let mut unit = module("util.h", []);
        unit.files[0].lines.insert(line, text.into());
        unit
    };
    let linked = link(vec![with_line(1, "a"), with_line(2, "b"), with_line(1, "c")]).unwrap();
    assert_eq!(linked.files.iter().map(|file| file.lines.len()).collect::<Vec<_>>(), [2, 1]);
}

#[test]
fn internalize_spares_what_others_can_reach() {
    let mut unit = module(
        "a.c",
        [
            data("private", Linkage::Weak, 1),
            data("kept", Linkage::External, 1),
            import("imported", Linkage::External),
            SymbolData { section: Some("table".into()), ..data("entry", Linkage::External, 1) },
        ],
    );
    internalize(&mut unit, |name| name == "kept");
    let internal = unit.symbols.iter().filter(|symbol| symbol.linkage == Linkage::Internal);
    assert_eq!(internal.map(|symbol| &*symbol.name).collect::<Vec<_>>(), ["private"]);
}
