//! A figure may show a function and elide its caller. This gives such a text a `main` that calls
//! each function that nothing else names, so that there is something to run and to analyse.

use super::error::Parsed;
use super::lexer::Token;
use super::unit::Unit;
use crate::text::words::WORD;
use crate::{
    Area, Builder, Definition, Function, Module, Op, Param, Signature, Symbol, Terminator, Type,
    UnaryOp, Value,
};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Whether there are only elisions, labels and empty statements.
pub(super) fn says_nothing(mut statements: &[Token]) -> bool {
    loop {
        statements = match statements {
            [] => return true,
            [label, colon, rest @ ..] if label.is_label() && colon.is(":") => rest,
            [first, rest @ ..] if first.is("...") || first.is(";") => rest,
            _ => return false,
        };
    }
}

/// Every other function is defined by now.
pub(super) fn define_main<'a>(unit: &mut Unit<'a>, name: Token<'a>) -> Parsed {
    // A body may have called `main`, and so imported it.
    let symbol = unit.lookup(name).or_else(|_| unit.declare(name))?;
    let (signature, span) = (Arc::new(Signature::of(&[], Type::I64)), unit.span(name));
    let mut main = Function::new(symbol, name.text.into(), signature, span);
    let mut builder = Builder::new(&mut main, Function::ENTRY, span.into());
    let named = named_symbols(&unit.module);
    for callee in unit.module.functions.iter().filter(|it| !named.contains(&it.symbol)) {
        let params = callee.signature.params.iter().enumerate();
        let args = params.map(|(index, param)| argument(&mut builder, callee, index, param));
        let args = args.collect();
        let address = builder.function.symbol_address(callee.symbol);
        builder.call(address, callee.signature.clone(), args);
    }
    let status = builder.constant(Type::I64, 0);
    builder.terminate(Terminator::Return(Some(status)));
    unit.module.define_function(main);
    Ok(())
}

/// Recursion does not count.
fn named_symbols(module: &Module) -> FxHashSet<Symbol> {
    let structors = module.constructors.iter().chain(&module.destructors);
    let mut named: FxHashSet<Symbol> = structors.map(|entry| entry.function).collect();
    for function in &module.functions {
        function.for_each_operand(|operand| {
            named.extend(function.as_symbol(operand).filter(|&it| it != function.symbol));
        });
    }
    for symbol in &module.symbols {
        if let Definition::Data(data) = &symbol.definition {
            named.extend(data.relocations.iter().map(|relocation| relocation.target));
        }
    }
    named
}

/// `...`, or the address of defined memory where a 0 would fault.
fn argument(builder: &mut Builder, callee: &Function, index: usize, param: &Param) -> Value {
    let size = match param {
        Param::Aggregate(aggregate) | Param::Result(aggregate) => aggregate.size,
        Param::Scalar(Type::I64, _) if is_dereferenced(callee, index) => WORD.into(),
        &Param::Scalar(ty, _) => {
            let zero = builder.constant(ty, 0);
            return builder.unary(UnaryOp::Freeze, zero);
        }
    };
    let (size, name) = (builder.constant(Type::I64, size.into()), "argument".into());
    builder.push(Op::Alloc { area: Area::Heap, size, align: WORD, zeroed: true, name }, Type::PTR)
}

fn is_dereferenced(function: &Function, index: usize) -> bool {
    function.placed().any(|inst| {
        let (Op::Load { address, .. } | Op::Store { address, .. }) = function.op(inst) else {
            return false;
        };
        let copied = |&value: &Value| match *function.op(value) {
            Op::Unary(UnaryOp::Copy, from) => Some(from),
            _ => None,
        };
        // Copies can form a cycle in a block that never runs.
        let mut sources = std::iter::successors(Some(*address), copied).take(function.insts.len());
        sources.any(|source| *function.op(source) == Op::Param(index as u32))
    })
}
