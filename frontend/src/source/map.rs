//! Positions. Each inclusion of a file takes a range of one number line, so a single number gives
//! a token's file, line, column and chain of `#include`s.

use super::{Source, displayable};
use crate::Place;
use std::{num::NonZeroU32, rc::Rc};
use usher_ir::Name;

pub type Pos = u32;

/// The bytes from `start` up to `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub start: Pos,
    pub end: Pos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExpansionId(NonZeroU32);

/// One replacement of a macro's name by its body.
pub struct Expansion {
    /// Where the name is spelled: in the program's text, or in the body of `parent`.
    pub name: Extent,
    pub parent: Option<ExpansionId>,
    /// The invocation in the program's text that the chain of parents starts from.
    pub root: Extent,
}

/// A stretch of an inclusion with one name and one numbering. `#line` starts a new one.
#[derive(Clone)]
pub struct Region {
    pub start: Pos,
    pub name: Name,
    /// The number of the line that holds `start`.
    pub line: u32,
    pub system: bool,
    pub included_from: Option<Pos>,
}

struct Inclusion {
    base: Pos,
    source: Rc<Source>,
    /// Each with the index of its first line in `source`.
    regions: Vec<(Region, usize)>,
}

/// What a position means to a reader.
pub struct Location<'a> {
    pub region: &'a Region,
    pub line: u32,
    pub column: u32,
    pub line_text: &'a [u8],
}

impl Location<'_> {
    /// How many of `length` bytes from here are on this line.
    pub fn cut(&self, length: u32) -> u32 {
        length.min((self.line_text.trim_ascii_end().len() as u32 + 1).saturating_sub(self.column))
    }
}

#[derive(Default)]
pub struct SourceMap {
    inclusions: Vec<Inclusion>,
    expansions: Vec<Expansion>,
    end: Pos,
}

impl SourceMap {
    /// Gives `source` its range and returns the first position, or `None` if positions have run out.
    pub fn include(
        &mut self,
        source: Rc<Source>,
        name: Name,
        system: bool,
        included_from: Option<Pos>,
    ) -> Option<Pos> {
        let base = self.end;
        let end = i32::try_from(base as usize + source.text.len() + 1).ok()?;
        self.end = end as Pos;
        let region = Region { start: base, name, line: 1, system, included_from };
        self.inclusions.push(Inclusion { base, source, regions: vec![(region, 0)] });
        Some(base)
    }

    /// `region` must start after the other regions of its inclusion.
    pub fn add_region(&mut self, region: Region) {
        let index = self.inclusion_of(region.start);
        let inclusion = &mut self.inclusions[index];
        let line = inclusion.source.line_of(region.start - inclusion.base);
        inclusion.regions.push((region, line));
    }

    pub fn add_expansion(&mut self, expansion: Expansion) -> ExpansionId {
        let id = ExpansionId(NonZeroU32::MIN.saturating_add(self.expansions.len() as u32));
        self.expansions.push(expansion);
        id
    }

    pub fn expansion(&self, id: ExpansionId) -> &Expansion {
        &self.expansions[id.0.get() as usize - 1]
    }

    fn inclusion_of(&self, pos: Pos) -> usize {
        self.inclusions.partition_point(|inclusion| inclusion.base <= pos) - 1
    }

    pub fn locate(&self, pos: Pos) -> Location<'_> {
        let Inclusion { base, source, regions } = &self.inclusions[self.inclusion_of(pos)];
        let (region, first_line) =
            &regions[regions.partition_point(|(region, _)| region.start <= pos) - 1];
        let line = source.line_of(pos - base);
        Location {
            region,
            line: region.line.wrapping_add((line - first_line) as u32),
            column: pos - base - source.line_starts[line] + 1,
            line_text: source.line(line),
        }
    }

    /// The text of an extent, unless it runs over the end of its file.
    pub fn text(&self, extent: Extent) -> Option<&[u8]> {
        let Inclusion { base, source, .. } = &self.inclusions[self.inclusion_of(extent.start)];
        source.text.get((extent.start - base) as usize..extent.end.checked_sub(*base)? as usize)
    }

    pub fn place(&self, extent: Extent) -> Place {
        let location = self.locate(extent.start);
        let includer = |inner: &Location| inner.region.included_from.map(|pos| self.locate(pos));
        Place {
            path: location.region.name.clone(),
            line: location.line,
            column: location.column,
            length: location.cut(extent.end.saturating_sub(extent.start)),
            text: displayable(location.line_text),
            included_from: std::iter::successors(includer(&location), includer)
                .map(|outer| (outer.region.name.clone(), outer.line))
                .collect(),
            in_system_header: location.region.system,
        }
    }
}
