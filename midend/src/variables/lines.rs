//! Source lines as places in a function's blocks.

use std::ops::RangeInclusive;
use usher_ir::{Block, FileId, Frame, Function, Loc, Span, Terminator};

/// Before the instruction with this index in the block, or before the terminator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub block: Block,
    pub index: usize,
}

impl Position {
    pub const ENTRY: Position = Position { block: Function::ENTRY, index: 0 };

    pub fn end_of(function: &Function, block: Block) -> Position {
        Position { block, index: function.blocks[block].insts.len() }
    }
}

/// One line of one path. Each unit that includes a header may have its own number for it.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub files: &'a [FileId],
    pub number: u32,
}

impl Line<'_> {
    pub fn shares_file(self, span: Span) -> bool {
        span.line != 0 && self.files.contains(&span.file)
    }

    pub fn holds(self, span: Span) -> bool {
        span.line == self.number && self.shares_file(span)
    }
}

/// Of the instructions and then the terminator.
fn locations(function: &Function, block: Block) -> impl Iterator<Item = Loc> {
    let data = &function.blocks[block];
    data.insts.iter().map(|&inst| function.insts[inst].loc).chain([data.loc])
}

/// The lines from the function's name to its last code or scope.
pub fn range(function: &Function) -> RangeInclusive<u32> {
    let code = function.blocks.indices().flat_map(|block| locations(function, block));
    let own = code.filter(|loc| loc.frame == Frame::default()).map(|loc| loc.span);
    let last = own.filter(|span| span.file == function.span.file).map(|span| span.line).max();
    let code = function.span.line..=last.unwrap_or(0);
    let variables = function.slots.iter().filter_map(|slot| slot.variable.as_ref());
    // The variables of an inlined function are declared elsewhere.
    let own =
        variables.filter(|it| it.span.file == function.span.file && code.contains(&it.span.line));
    function.span.line..=own.map(|it| it.scope_end).fold(*code.end(), u32::max)
}

/// Where control leaves the line. None if the function has no code on it.
pub fn exits(function: &Function, line: Line) -> Vec<Position> {
    let starts_on_line = |block| {
        let first = locations(function, block).find(|loc| loc.span.line != 0);
        first.is_some_and(|loc| line.holds(loc.span))
    };
    let (mut exits, mut inner) = (Vec::new(), Vec::new());
    for (block, data) in function.blocks.iter_enumerated() {
        let on_line = locations(function, block).enumerate().filter(|(_, it)| line.holds(it.span));
        let Some((last, _)) = on_line.last() else { continue };
        let stays = locations(function, block).skip(last + 1).all(|loc| loc.span.line == 0)
            && data.terminator.successors().next().is_some()
            && data.terminator.successors().all(starts_on_line);
        let position = Position { block, index: data.insts.len().min(last + 1) };
        if stays { inner.push(position) } else { exits.push(position) }
    }
    if exits.is_empty() { inner } else { exits }
}

/// For a line with no code: before the next code, or at the function's exits if none follows.
pub fn after_blank(function: &Function, line: Line) -> Vec<Position> {
    let blocks = function.blocks.iter_enumerated();
    let exits = blocks.filter(|(_, data)| matches!(data.terminator, Terminator::Return(_)));
    match next_code(function, line) {
        Some(position) => vec![position],
        None => exits.map(|(block, _)| Position::end_of(function, block)).collect(),
    }
}

fn next_code(function: &Function, line: Line) -> Option<Position> {
    let all = function.blocks.indices().flat_map(|block| {
        let numbered = locations(function, block).enumerate();
        numbered.map(move |(index, loc)| (loc.span, Position { block, index }))
    });
    all.filter(|&(span, _)| line.shares_file(span) && span.line > line.number)
        .min_by_key(|&(span, position)| (span.line, position))
        .map(|(_, position)| position)
}
