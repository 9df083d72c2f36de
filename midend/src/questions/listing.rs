//! The questions that are asked when the user asks none: one for each line that assigns a pointer
//! to a variable, in the order of the text.

use super::Subject;
use crate::Variables;
use crate::points_to::{PointsTo, Site};
use std::collections::BTreeMap;
use usher_ir::{Definition, FuncId, Function, Module, Name, Op, Span, Type, Value};

pub fn assignments(
    module: &Module,
    variables: &Variables,
    andersen: &PointsTo,
) -> Vec<(Subject, FuncId)> {
    let mut functions: Vec<_> = module.functions.iter_enumerated().collect();
    functions.sort_by_key(|(_, body)| body.span);
    let mut subjects = Vec::new();
    for (function, body) in functions {
        let mut found = in_function(module, variables, function);
        // A narrower variable can hold only a piece of a pointer.
        found.retain(|&(_, _, value)| {
            body.ty(value) == Type::PTR && !andersen.of(function, value).is_empty()
        });
        let mut by_line: BTreeMap<_, Vec<Site>> = BTreeMap::new();
        for (span, name, value) in found {
            let Span { file, line, .. } = if span.line == 0 { body.span } else { span };
            by_line.entry((file, line, name)).or_default().push(Site { function, value });
        }
        subjects.extend(by_line.into_iter().map(|((file, line, name), sites)| {
            let (query, span) = (format!("{name}@{line}"), Span { file, line, ..Span::default() });
            (Subject { query, name: name.to_string(), span, sites }, function)
        }));
    }
    subjects
}

fn in_function<'a>(
    module: &'a Module,
    variables: &Variables,
    function: FuncId,
) -> Vec<(Span, &'a Name, Value)> {
    let body = &module.functions[function];
    let span = |value: Value| body.insts[value].loc.span;
    let mut found = Vec::new();
    for (slot, data) in body.slots.iter_enumerated() {
        if let Some((variable, copies)) =
            data.variable.as_ref().zip(variables.assignments(function, slot))
        {
            found.extend(copies.iter().map(|&copy| (span(copy), &variable.name, copy)));
        }
    }
    for inst in body.placed() {
        if let Op::Store { address, value, .. } = *body.op(inst) {
            found.extend(word_at(module, body, address).map(|name| (span(inst), name, value)));
        }
    }
    // TinyC's variables need no slots.
    let has_slot = |name: &Name| {
        body.slots.iter().filter_map(|slot| slot.variable.as_ref()).any(|it| it.name == *name)
    };
    let named = body.names.iter().filter(|(_, name)| !has_slot(name));
    found.extend(named.map(|(&value, name)| (span(value), name, value)));
    found
}

/// The variable in memory that has this address, if it is as large as a pointer.
fn word_at<'a>(module: &'a Module, body: &'a Function, address: Value) -> Option<&'a Name> {
    let (variable, size) = match *body.op(address) {
        Op::Slot(slot) => (&body.slots[slot].variable, body.slots[slot].size),
        Op::Symbol(symbol) => match &module.symbols[symbol].definition {
            Definition::Data(data) => (&data.variable, data.size),
            _ => return None,
        },
        _ => return None,
    };
    variable.as_ref().filter(|_| size == Type::PTR.bytes().into()).map(|variable| &variable.name)
}
