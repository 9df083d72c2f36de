//! Locations in, what the source calls them out.

use crate::points_to::{Location, Object, ObjectId, PointsTo};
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

/// Sorted by name. Objects that share a name get their lines, too.
pub fn describe(module: &Module, andersen: &PointsTo, set: &[Location]) -> Vec<Pointee> {
    let objects: Vec<_> = set.iter().map(|at| identify(module, andersen, at.object)).collect();
    let describe =
        |(location, (object, kind, span)): (&Location, &(String, &'static str, Span))| {
            let span = Some(*span).filter(|span| span.line != 0);
            let mut others =
                set.iter().zip(&objects).filter(|(at, _)| at.object != location.object);
            let mut name = match span.filter(|_| others.any(|(_, other)| other.0 == *object)) {
                Some(span) => format!("{object}@{}", span.line),
                None => object.clone(),
            };
            if !matches!(*kind, "unknown" | "libc") {
                name += &location.offsets.to_string();
            }
            let row = location.offsets.row();
            Pointee {
                name,
                object: object.clone(),
                kind,
                file: span.map(|span| super::path(module, span)),
                line: span.map(|span| span.line),
                offset: location.offsets.first(),
                stride: row.map(|(stride, _)| stride),
                count: row.and_then(|(_, count)| count),
            }
        };
    let mut pointees: Vec<Pointee> = set.iter().zip(&objects).map(describe).collect();
    pointees.sort();
    pointees.dedup();
    pointees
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
