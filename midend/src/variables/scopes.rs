//! Which variable a name means at a line, by C's rules of scope, and which file the line is in.

use super::lines::{self, Line, Position};
use super::{Query, Variables};
use std::collections::BTreeMap;
use std::path::Path;
use usher_ir::{Definition, FileId, FuncId, Function, Linkage, Module, Op, Symbol, Value};

pub enum Storage {
    /// A top-level variable, as the values that assign it.
    Values(Vec<Value>),
    Slot(usher_ir::Slot),
    /// With its size, if that is known.
    Global(Symbol, Option<u64>),
    /// TinyC's `allocF name`, with its size.
    Allocated(Value, Option<u64>),
}

pub struct Found {
    pub function: FuncId,
    pub storage: Storage,
    pub positions: Vec<Position>,
}

/// There is more than one if the line is in a header, or was inlined.
pub fn find(
    variables: &Variables,
    module: &Module,
    query: &Query,
) -> Result<(FileId, Vec<Found>), String> {
    let mut paths: BTreeMap<&str, Vec<FileId>> = BTreeMap::new();
    for (id, file) in module.files.iter_enumerated() {
        if query.file.as_ref().is_none_or(|end| Path::new(&*file.path).ends_with(end)) {
            paths.entry(&file.path).or_default().push(id);
        }
    }
    if let Some(file) = query.file.as_ref().filter(|_| paths.is_empty()) {
        return Err(format!("{query}: no source file is called '{file}'"));
    }
    let search =
        |files| Search { variables, module, query, line: Line { files, number: query.line } };
    let mut matches: Vec<(&str, Search, Vec<Found>)> = (paths.iter())
        .map(|(&path, files)| (path, search(files), search(files).run()))
        .filter(|(_, _, found)| !found.is_empty())
        .collect();
    if matches.iter().any(|(_, search, _)| search.line_shows_name()) {
        matches.retain(|(_, search, _)| search.line_shows_name());
    }
    let Query { name, line, .. } = query;
    if matches.len() > 1 {
        let choices: Vec<_> =
            matches.iter().map(|(path, ..)| format!("{name}@{path}:{line}")).collect();
        return Err(format!("{query} is in several files; say {}", choices.join(" or ")));
    }
    let only = matches.pop().map(|(_, search, found)| (search.line.files[0], found));
    only.ok_or_else(|| {
        let is_in_function = paths
            .values()
            .any(|files| module.functions.iter().any(|body| search(files).encloses(body, *line)));
        let advice = if name.contains(['.', '>', '[', '*', '&']) {
            "; a query takes a variable's name, not an expression"
        } else if !is_in_function {
            "; outside a function, a query must be on the line that defines the variable"
        } else {
            ""
        };
        format!("{query}: no variable '{name}' is in scope at line {line}{advice}")
    })
}

struct Search<'a> {
    variables: &'a Variables,
    module: &'a Module,
    query: &'a Query,
    line: Line<'a>,
}

impl Search<'_> {
    fn texts(&self) -> impl Iterator<Item = &str> {
        let files = self.line.files.iter().map(|&file| &self.module.files[file]);
        files.filter_map(|file| file.lines.get(&self.line.number)).map(|text| &**text)
    }

    fn line_shows_name(&self) -> bool {
        let mut words =
            self.texts().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        words.any(|word| word == self.query.name)
    }

    fn run(&self) -> Vec<Found> {
        let functions = || self.module.functions.iter_enumerated();
        let mut places: Vec<(FuncId, Vec<Position>)> = functions()
            .map(|(id, body)| (id, lines::exits(body, self.line)))
            .filter(|(_, exits)| !exits.is_empty())
            .collect();
        // After a closing brace come also the paths that went around its block.
        if self.texts().any(|text| text.trim() == "}") {
            for (id, positions) in &mut places {
                positions.extend(lines::after_blank(&self.module.functions[*id], self.line));
            }
        }
        if places.is_empty() {
            let around = functions().filter(|(_, body)| self.encloses(body, self.line.number));
            let next = around.map(|(id, body)| (id, lines::after_blank(body, self.line)));
            places.extend(next.filter(|(_, positions)| !positions.is_empty()));
        }
        if places.is_empty() {
            return Vec::from_iter(self.at_file_scope());
        }
        let found = |(function, positions)| {
            let storage = self.local(function).or_else(|| self.global(Some(function)))?;
            Some(Found { function, storage, positions })
        };
        places.into_iter().filter_map(found).collect()
    }

    fn encloses(&self, function: &Function, line: u32) -> bool {
        self.line.shares_file(function.span) && lines::range(function).contains(&line)
    }

    /// At its own definition, a global has the value that the program starts with.
    fn at_file_scope(&self) -> Option<Found> {
        let storage @ Storage::Global(symbol, _) = self.global(None)? else { return None };
        let Definition::Data(data) = &self.module.symbols[symbol].definition else { return None };
        data.variable.as_ref().filter(|variable| self.line.holds(variable.span))?;
        let is_exported =
            |body: &Function| self.module.symbols[body.symbol].linkage != Linkage::Internal;
        let function = crate::borders::entry(self.module)
            .or_else(|| self.module.functions.position(is_exported))?;
        Some(Found { function, storage, positions: vec![Position::ENTRY] })
    }

    fn local(&self, function: FuncId) -> Option<Storage> {
        let body = &self.module.functions[function];
        let in_scope = body.slots.iter_enumerated().filter_map(|(slot, data)| {
            let variable = data.variable.as_ref().filter(|it| *it.name == *self.query.name)?;
            let (first, last) = (variable.span.line, variable.scope_end);
            let is_open = last == 0 || (first..=last).contains(&self.line.number);
            is_open.then_some((variable.span, slot))
        });
        if let Some((_, slot)) = in_scope.max() {
            let assignments = self.variables.assignments(function, slot);
            return Some(
                assignments.map_or(Storage::Slot(slot), |it| Storage::Values(it.to_vec())),
            );
        }
        // In C a value is named after a slot, and this name's slots are out of scope.
        let mut variables = body.slots.iter().filter_map(|slot| slot.variable.as_ref());
        let is_from_c = variables.any(|variable| variable.scope_end != 0);
        if is_from_c && body.slots.iter().any(|slot| self.names(slot)) {
            return None;
        }
        self.tinyc_variable(body, !is_from_c)
    }

    fn names(&self, slot: &usher_ir::SlotData) -> bool {
        slot.variable.as_ref().is_some_and(|variable| *variable.name == *self.query.name)
    }

    /// The parser calls the versions of `x` `x1`, `x2` and so on.
    fn tinyc_variable(&self, body: &Function, has_versions: bool) -> Option<Storage> {
        let wanted = self.query.name.as_str();
        let named = |matches: &dyn Fn(&str) -> bool| {
            let values = body.names.iter().filter(|(_, name)| matches(name));
            let values: Vec<Value> = values.map(|(&value, _)| value).collect();
            (!values.is_empty()).then_some(Storage::Values(values))
        };
        let allocation = |value| match body.op(value) {
            Op::Alloc { name, size, .. } if **name == *wanted => {
                Some(Storage::Allocated(value, body.as_constant(*size).map(|size| size as u64)))
            }
            _ => None,
        };
        let is_version =
            |name: &str| has_versions && name.trim_end_matches(char::is_numeric) == wanted;
        named(&|name| name == wanted)
            .or_else(|| body.placed().find_map(allocation))
            .or_else(|| named(&is_version))
    }

    /// A static local comes first, then a global of the same file, then any other.
    fn global(&self, function: Option<FuncId>) -> Option<Storage> {
        let functions = &self.module.functions;
        let candidates = self.module.symbols.iter_enumerated().filter_map(|(symbol, data)| {
            let (variable, size) = match &data.definition {
                Definition::Data(contents) => (contents.variable.as_ref(), Some(contents.size)),
                Definition::ImportedData => (None, None),
                _ => return None,
            };
            if *variable.map_or(&data.name, |it| &it.name).as_ref() != *self.query.name {
                return None;
            }
            let span = variable.map(|it| it.span).filter(|&span| self.line.shares_file(span));
            let is_in = |body: &Function| span.is_some_and(|span| self.encloses(body, span.line));
            let is_static_local = *data.name != *self.query.name && functions.iter().any(is_in);
            let is_visible = !is_static_local
                || function.is_some_and(|function| is_in(&functions[function]))
                    && span.is_some_and(|span| span.line <= self.line.number);
            let rank = (is_static_local, span, data.linkage != Linkage::Internal);
            is_visible.then_some((rank, symbol, size))
        });
        candidates.max().map(|(_, symbol, size)| Storage::Global(symbol, size))
    }
}
