//! Locations in, what the source calls them out.

use crate::points_to::{Location, Object, ObjectId, PointsTo};
use rustc_hash::FxHashMap;
use serde::Serialize;
use usher_ir::{Area, Definition, Module, Op, Span};

#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pointee {
    /// As the text form prints it: the object and its offsets.
    pub name: String,
    pub object: String,
    pub kind: &'static str,
    /// Where the object is declared or allocated.
    pub file: Option<String>,
    pub line: Option<u32>,
    pub offset: u64,
    /// Any multiple of this may be added to the offset: all of them, or the first `count`.
    pub stride: Option<u32>,
    pub count: Option<u32>,
}

/// Sorted by name.
pub fn describe(module: &Module, andersen: &PointsTo, set: &[Location]) -> Vec<Pointee> {
    let mut set = set.to_vec();
    // A wrapper is also analysed as if nothing called it, which makes objects that no run has.
    if set.iter().any(|at| !andersen.is_phantom(at.object)) {
        set.retain(|at| !andersen.is_phantom(at.object));
    }
    let names = names(module, andersen, &set);
    let describe = |location: &Location| {
        let (object, kind, span) = identify(module, andersen, location.object);
        let span = Some(span).filter(|span| span.line != 0);
        let mut name = names[&location.object].clone();
        if !matches!(kind, "unknown" | "libc") {
            name += &location.offsets.to_string();
        }
        let row = location.offsets.row();
        Pointee {
            name,
            object,
            kind,
            file: span.map(|span| super::path(module, span)),
            line: span.map(|span| span.line),
            offset: location.offsets.first(),
            stride: row.map(|(stride, _)| stride),
            count: row.and_then(|(_, count)| count),
        }
    };
    let mut pointees: Vec<Pointee> = set.iter().map(describe).collect();
    pointees.sort();
    pointees.dedup();
    pointees
}

/// Objects that share a name get their lines, or else their files or their columns too.
fn names(module: &Module, andersen: &PointsTo, set: &[Location]) -> FxHashMap<ObjectId, String> {
    let plain = |object| {
        string(module, andersen, object).unwrap_or_else(|| identify(module, andersen, object).0)
    };
    let mut names: FxHashMap<_, _> = set.iter().map(|at| (at.object, plain(at.object))).collect();
    let notations: [&dyn Fn(Span) -> String; 3] = [
        &|span| format!("@{}", span.line),
        &|span| format!("@{}:{}", super::path(module, span), span.line),
        &|span| format!("@{}:{}", span.line, span.column),
    ];
    for notation in notations {
        let mut counts: FxHashMap<String, usize> = FxHashMap::default();
        names.values().for_each(|name| *counts.entry(name.clone()).or_default() += 1);
        for (&object, name) in names.iter_mut().filter(|(_, name)| counts[*name] > 1) {
            let mut spans = vec![identify(module, andersen, object).2];
            if let Object::Allocated { context: Some(call), .. } = andersen.objects[object].object {
                spans.push(module.functions[call.function].insts[call.value].loc.span);
            }
            if spans[0].line != 0 && !name.starts_with('"') {
                name.truncate(name.find('@').unwrap_or(name.len()));
                name.extend(spans.into_iter().map(notation));
            }
        }
    }
    names
}

/// The start of a string literal, in quotes.
fn string(module: &Module, andersen: &PointsTo, object: ObjectId) -> Option<String> {
    const SHOWN: usize = 24;
    let Object::Global(symbol) = andersen.objects[object].object else { return None };
    let Definition::Data(data) = &module.symbols[symbol].definition else { return None };
    let text = std::str::from_utf8(&data.bytes).ok()?.trim_end_matches('\0');
    let is_string = data.read_only && data.variable.is_none() && data.relocations.is_empty();
    (is_string && data.size == text.len() as u64 + 1).then(|| {
        let mut rest = text.chars();
        let start: String = rest.by_ref().take(SHOWN).collect();
        format!("{start:?}{}", if rest.next().is_some() { "..." } else { "" })
    })
}

/// The object's name, its kind and its place in the source.
fn identify(
    module: &Module,
    andersen: &PointsTo,
    object: ObjectId,
) -> (String, &'static str, Span) {
    let name = andersen.name(module, object);
    match andersen.objects[object].object {
        Object::Unknown => (name, "unknown", Span::default()),
        Object::Library => (name, "libc", Span::default()),
        Object::Variadic(function) => (name, "varargs", module.functions[function].span),
        Object::Slot(function, slot) => {
            let variable = module.functions[function].slots[slot].variable.as_ref();
            (name, "stack", variable.map(|it| it.span).unwrap_or_default())
        }
        Object::Allocated { site, .. } => {
            let inst = &module.functions[site.function].insts[site.value];
            let is_stack = matches!(inst.op, Op::Alloc { area: Area::Stack, .. });
            (name, if is_stack { "stack" } else { "heap" }, inst.loc.span)
        }
        Object::Global(symbol) => match &module.symbols[symbol].definition {
            &Definition::Function(function) => {
                let function = &module.functions[function];
                (function.name().to_string(), "function", function.span)
            }
            Definition::ImportedFunction => (name, "function", Span::default()),
            Definition::Data(usher_ir::Data { variable: Some(variable), .. }) => {
                (variable.name.to_string(), "global", variable.span)
            }
            _ => (name, "global", Span::default()),
        },
    }
}
