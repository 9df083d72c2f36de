//! All that the page shows of one function, at every level. `page/types.d.ts` has the same types.
//!
//! The levels have much in common, so a sheet holds each thing once, and a level has its number.

use super::layout::Layouts;
use super::pieces::{self, Piece};
use super::sources::Lines;
use crate::explain::Program;
use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};
use std::hash::Hash;
use usher_ir::{FileId, FuncId, Module, Name, Span};
use usher_midend::explain::{
    self, Anchor, Decision, DrawnNode, Explainer, Note, Outcome, Place, Step, Subject,
};

pub struct Level<'a> {
    pub explainer: Explainer<'a>,
    pub instrumented: &'a Module,
}

/// What the sheets are made from.
pub struct Atlas<'a> {
    program: &'a Program,
    levels: Vec<Level<'a>>,
    /// The row of each statement in its function's TinyC pane.
    rows: FxHashMap<(FuncId, Anchor), usize>,
    layouts: Layouts,
}

/// A function, and a row of it.
pub type Link = (FuncId, usize);
/// File, line, column and length.
type At = (FileId, u32, u32, u32);

#[derive(Default, Serialize)]
pub struct Sheet {
    rows: Vec<Row>,
    levels: Vec<SheetLevel>,
    remarks: Pool<Remark>,
    verdicts: Pool<Verdict>,
    pieces: Pool<Piece>,
    code: Pool<Vec<CodeRow>>,
    annotations: Pool<Vec<(usize, String)>>,
}

#[derive(Serialize)]
struct Row {
    text: String,
    at: At,
    label: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SheetLevel {
    points_to: usize,
    memory_ssa: usize,
    versions: usize,
    /// `None` at the level that analyses nothing.
    pieces: Option<Vec<usize>>,
    edges: usize,
    verdicts: Vec<usize>,
    code: usize,
}

/// A [`Decision`], with links in place of its places.
#[derive(PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
struct Verdict {
    row: Option<usize>,
    at: At,
    statement: String,
    is_check: bool,
    outcome: Outcome,
    rules: Vec<&'static str>,
    gamma: Option<char>,
    operation: Option<String>,
    inlined_at: Option<At>,
    notes: Vec<usize>,
    needed_by: Option<usize>,
    path: Vec<usize>,
}

/// A [`Note`] under its rule's name, or a [`Step`] under its node's.
#[derive(PartialEq, Eq, Hash, Serialize)]
struct Remark {
    name: Option<String>,
    text: String,
    at: Option<At>,
    link: Option<Link>,
}

/// Text, place, role, the TinyC row if it has one, and whether it is cold.
type CodeRow = (String, At, Role, Option<usize>, bool);

#[derive(PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
enum Role {
    Label,
    Own,
    Added,
}

#[derive(Default, Serialize)]
pub struct Counts {
    checks: u64,
    propagations: u64,
}

/// Serialised as the list of its distinct items.
struct Pool<T>(FxHashMap<T, usize>);

impl<T> Default for Pool<T> {
    fn default() -> Pool<T> {
        Pool(FxHashMap::default())
    }
}

impl<T: Eq + Hash> Pool<T> {
    fn number(&mut self, item: T) -> usize {
        let next = self.0.len();
        *self.0.entry(item).or_insert(next)
    }
}

impl<T: Serialize> Serialize for Pool<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut items: Vec<_> = self.0.iter().collect();
        items.sort_unstable_by_key(|&(_, number)| number);
        serializer.collect_seq(items.into_iter().map(|(item, _)| item))
    }
}

fn at(span: Span) -> At {
    (span.file, span.line, span.column, span.length)
}

impl<'a> Atlas<'a> {
    pub fn new(program: &'a Program, levels: Vec<Level<'a>>) -> Atlas<'a> {
        let rows = program.module.functions.iter_enumerated().flat_map(|(function, body)| {
            Anchor::all(body).enumerate().map(move |(row, anchor)| ((function, anchor), row))
        });
        Atlas { program, levels, rows: rows.collect(), layouts: Layouts::default() }
    }

    /// What each level keeps in these functions.
    pub fn counts(&self, functions: impl Iterator<Item = FuncId> + Clone) -> Vec<Counts> {
        let of_level = |level: &Level| {
            let shares = functions.clone().map(|function| level.explainer.shares(function));
            shares.fold(Counts::default(), |sum, (checks, propagations)| Counts {
                checks: sum.checks + checks.kept,
                propagations: sum.propagations + propagations.kept,
            })
        };
        self.levels.iter().map(of_level).collect()
    }

    pub fn sheet(&self, function: FuncId, ranges: &[Lines]) -> Sheet {
        let module = &self.program.module;
        let body = &module.functions[function];
        let row = |it: explain::Statement| {
            let label = matches!(it.anchor, Anchor::Header | Anchor::Join(_));
            Row { text: it.text, at: at(it.span), label }
        };
        let rows = explain::listing(module, module, function).into_iter().map(row);
        let mut sheet = Sheet { rows: rows.collect(), ..Sheet::default() };
        let sources: Vec<&Name> = body.frames.iter().map(|frame| &frame.function).collect();
        let is_here = |decision: &&Decision| {
            let Place { span, function, .. } = &decision.place;
            ranges.iter().any(|it| it.contains(span.file, span.line)) && sources.contains(&function)
        };
        let optimised_away: Vec<&Decision> =
            self.program.optimised_away.iter().filter(is_here).collect();
        for level in &self.levels {
            let mut decisions = level.explainer.decisions(function, &|_| true);
            decisions.extend(optimised_away.iter().copied().cloned());
            let entry = self.level(&mut sheet, level, function, decisions);
            sheet.levels.push(entry);
        }
        sheet
    }

    fn level(
        &self,
        sheet: &mut Sheet,
        level: &Level,
        function: FuncId,
        decisions: Vec<Decision>,
    ) -> SheetLevel {
        let (explainer, body) = (&level.explainer, &self.program.module.functions[function]);
        let mut annotations = |text: &dyn Fn(Anchor) -> Option<String>| {
            let texts = Anchor::all(body)
                .enumerate()
                .filter_map(|(row, anchor)| Some((row, text(anchor)?)));
            sheet.annotations.number(texts.collect())
        };
        let memory_ssa = annotations(&|anchor| explainer.in_memory_ssa(function, anchor));
        let points_to = annotations(&|anchor| match anchor {
            Anchor::Instruction(value) => explainer.points_to(function, value),
            _ => None,
        });
        let drawing = explainer.drawing(function);
        let link = |node: &DrawnNode| self.link(node.home);
        let pieces = drawing.as_ref().map(|drawing| pieces::of(drawing, &link, &self.layouts));
        SheetLevel {
            points_to,
            memory_ssa,
            versions: explainer.versions(function),
            pieces: pieces
                .map(|all| all.into_iter().map(|piece| sheet.pieces.number(piece)).collect()),
            edges: drawing.map_or(0, |drawing| drawing.edges.len()),
            verdicts: decisions.into_iter().map(|decision| self.verdict(sheet, decision)).collect(),
            code: sheet.code.number(self.code(level.instrumented, function)),
        }
    }

    fn link(&self, home: Option<(FuncId, Anchor)>) -> Option<Link> {
        home.map(|home| (home.0, self.rows[&home]))
    }

    /// Instrumentation keeps the numbers of the program's own instructions.
    fn code(&self, instrumented: &Module, function: FuncId) -> Vec<CodeRow> {
        let row = |it: explain::Statement| {
            let is_numbered = matches!(it.anchor, Anchor::Header | Anchor::Instruction(_));
            let row = self.rows.get(&(function, it.anchor)).copied().filter(|_| is_numbered);
            let role = match it.anchor {
                Anchor::Header | Anchor::Join(_) => Role::Label,
                _ if it.is_added => Role::Added,
                _ => Role::Own,
            };
            (it.text, at(it.span), role, row, it.is_cold)
        };
        explain::listing(&self.program.module, instrumented, function)
            .into_iter()
            .map(row)
            .collect()
    }

    fn verdict(&self, sheet: &mut Sheet, decision: Decision) -> usize {
        let Decision { place, statement, outcome, rules, gamma, operation, .. } = decision;
        let mut remark = |name, text, place: Option<Place>| {
            let (link, at) =
                (place.as_ref().and_then(|it| self.link(it.anchor)), place.map(|it| at(it.span)));
            sheet.remarks.number(Remark { name, text, at, link })
        };
        let path = decision
            .path
            .into_iter()
            .map(|Step { node, text, place }| remark(Some(node), text, place));
        let path = path.collect();
        let mut note = |Note { rule, text, place }| remark(rule.map(String::from), text, place);
        let verdict = Verdict {
            row: self.link(place.anchor).map(|(_, row)| row),
            at: at(place.span),
            statement,
            is_check: decision.subject == Subject::Check,
            outcome,
            rules,
            gamma,
            operation,
            inlined_at: decision.inlined_into.map(|call| at(call.span)),
            needed_by: decision.needed_by.map(&mut note),
            notes: decision.notes.into_iter().map(note).collect(),
            path,
        };
        sheet.verdicts.number(verdict)
    }
}
