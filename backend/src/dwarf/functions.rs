//! The entries for a function, for its nested scopes, and for the calls that were inlined into it.

use super::variables::{Storage, Stored, locals};
use super::{Describer, plus};
use crate::code::Code;
use gimli::write::{self, Address, AttributeValue, Expression, UnitEntryId};
use index_vec::{IndexVec, index_vec};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use usher_ir::{DebugType, Frame, FuncId, Function, Linkage, Loc, Name};

/// Runs of a function's bytes, in order.
#[derive(Clone, Default)]
struct Extent(Vec<Range<u32>>);

impl Extent {
    fn add(&mut self, run: &Range<u32>) {
        match self.0.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            _ => self.0.push(run.clone()),
        }
    }
}

/// `loc`, and then each call through which it was inlined.
fn callers(function: &Function, loc: Loc) -> impl Iterator<Item = Loc> {
    std::iter::successors(Some(loc), |loc| function.frames[loc.frame].inlined_at)
}

/// Each run of bytes, stretched over the moves and spills after it, which have no source.
fn runs(function: &Function, code: &Code) -> Vec<(Range<u32>, Loc)> {
    let located = code.sources.iter().map(|(run, source)| (run.start, source.loc(function)));
    let located: Vec<_> = located.filter(|(_, loc)| loc.span.line != 0).collect();
    let ends = located.iter().skip(1).map(|&(start, _)| start).chain([code.bytes.len() as u32]);
    located.iter().zip(ends).map(|(&(start, loc), end)| (start..end, loc)).collect()
}

impl Describer<'_> {
    pub(super) fn describe_function(&mut self, id: FuncId, code: &Code, statics: &[Stored]) {
        let function = &self.module.functions[id];
        let start = self.address(function.symbol);
        let entry = self.dwarf.unit.add(self.dwarf.unit.root(), gimli::DW_TAG_subprogram);
        self.set_declaration(entry, function.name(), function.span);
        let linkage = self.module.symbols[function.symbol].linkage;
        self.set_flag(entry, gimli::DW_AT_external, linkage != Linkage::Internal);
        self.set_flag(entry, gimli::DW_AT_prototyped, true);
        self.set(entry, gimli::DW_AT_low_pc, AttributeValue::Address(start));
        self.set_number(entry, gimli::DW_AT_high_pc, code.bytes.len() as u64);
        let mut frame_pointer = Expression::new();
        match code.has_frame_pointer {
            true => frame_pointer.op_breg(gimli::X86_64::RBP, 0),
            false => frame_pointer.op_breg(gimli::X86_64::RSP, code.frame_size.into()),
        }
        self.set(entry, gimli::DW_AT_frame_base, AttributeValue::Exprloc(frame_pointer));
        if let Some(ty) = function.debug_type
            && let DebugType::Function { result, .. } = self.module.debug_types[ty]
        {
            self.set_type(entry, Some(result));
        }

        let runs = runs(function, code);
        let own_lines: Vec<_> = runs
            .iter()
            .filter_map(|(run, loc)| Some((run.clone(), callers(function, *loc).last()?.span.line)))
            .collect();
        let last_line = own_lines.iter().map(|&(_, line)| line).max().unwrap_or(0);
        let variables = locals(function, code, last_line).chain(statics.iter().copied());
        let (mut parameters, variables): (Vec<_>, Vec<_>) =
            variables.partition(|stored| stored.variable.parameter.is_some());
        parameters.sort_by_key(|stored| stored.variable.parameter);
        parameters.into_iter().for_each(|parameter| self.describe_variable(entry, parameter));
        if function.signature.fixed.is_some() {
            self.dwarf.unit.add(entry, gimli::DW_TAG_unspecified_parameters);
        }
        // Inlined calls would have to nest inside the scopes, and optimised code mixes scopes anyway.
        let is_flat = function.frames.len() > 1;
        let scoped = |stored: &Stored| !is_flat && stored.variable.scope_end < last_line;
        let (inner, outer): (Vec<_>, Vec<_>) = variables.into_iter().partition(scoped);
        let has_storage = |stored: &&Stored| !is_flat || !matches!(stored.storage, Storage::None);
        outer.iter().filter(has_storage).for_each(|&stored| self.describe_variable(entry, stored));
        self.describe_scopes(entry, start, inner, &own_lines);
        self.describe_inlined_calls(entry, start, function, &runs);
    }

    /// A scope runs from its first declaration to its last line, and has the code of those lines.
    fn describe_scopes(
        &mut self,
        function: UnitEntryId,
        start: Address,
        variables: Vec<Stored>,
        lines: &[(Range<u32>, u32)],
    ) {
        let mut by_end: BTreeMap<u32, Vec<Stored>> = BTreeMap::new();
        for stored in variables {
            by_end.entry(stored.variable.scope_end).or_default().push(stored);
        }
        let mut scopes: Vec<(RangeInclusive<u32>, Vec<Stored>)> = Vec::new();
        for (end, members) in by_end {
            let first = members.iter().map(|stored| stored.variable.span.line).min();
            scopes.push((first.unwrap_or(end)..=end, members));
        }
        scopes.sort_by_key(|(scope, _)| (*scope.start(), Reverse(*scope.end())));
        let mut open: Vec<(u32, UnitEntryId)> = Vec::new();
        for (scope, members) in scopes {
            while open.pop_if(|(end, _)| *end < *scope.end()).is_some() {}
            let mut extent = Extent::default();
            lines
                .iter()
                .filter(|(_, line)| scope.contains(line))
                .for_each(|(run, _)| extent.add(run));
            if extent.0.is_empty() {
                continue;
            }
            let parent = open.last().map_or(function, |&(_, entry)| entry);
            let entry = self.dwarf.unit.add(parent, gimli::DW_TAG_lexical_block);
            self.set_extent(entry, start, &extent);
            members.into_iter().for_each(|stored| self.describe_variable(entry, stored));
            open.push((*scope.end(), entry));
        }
    }

    fn describe_inlined_calls(
        &mut self,
        entry: UnitEntryId,
        start: Address,
        function: &Function,
        runs: &[(Range<u32>, Loc)],
    ) {
        let mut extents: IndexVec<Frame, Extent> =
            index_vec![Extent::default(); function.frames.len()];
        let mut entries: IndexVec<Frame, Option<UnitEntryId>> = index_vec![None; extents.len()];
        entries[Frame::default()] = Some(entry);
        for (run, loc) in runs {
            let chain: Vec<Loc> = callers(function, *loc).collect();
            for pair in chain.windows(2).rev() {
                let (frame, call) = (pair[0].frame, pair[1]);
                extents[frame].add(run);
                if let (None, Some(parent)) = (entries[frame], entries[call.frame]) {
                    entries[frame] =
                        Some(self.inlined_call(parent, &function.frames[frame].function, call));
                }
            }
        }
        for (entry, extent) in entries.into_iter().zip(extents).skip(1) {
            if let Some(entry) = entry {
                self.set_extent(entry, start, &extent);
            }
        }
    }

    fn inlined_call(&mut self, parent: UnitEntryId, callee: &Name, call: Loc) -> UnitEntryId {
        let origin = self.origins.get(callee).copied().unwrap_or_else(|| {
            let origin = self.dwarf.unit.add(self.dwarf.unit.root(), gimli::DW_TAG_subprogram);
            self.set_string(origin, gimli::DW_AT_name, callee);
            self.set(origin, gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined));
            self.origins.insert(callee.clone(), origin);
            origin
        });
        let entry = self.dwarf.unit.add(parent, gimli::DW_TAG_inlined_subroutine);
        self.set(entry, gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(origin));
        self.set_position(entry, [gimli::DW_AT_call_file, gimli::DW_AT_call_line], call.span);
        entry
    }

    fn set_extent(&mut self, entry: UnitEntryId, start: Address, extent: &Extent) {
        let runs = extent.0.iter().filter(|run| !run.is_empty());
        let ranges = runs.map(|run| write::Range::StartLength {
            begin: plus(start, run.start),
            length: run.len() as u64,
        });
        self.set_ranges(entry, ranges.collect());
    }
}
