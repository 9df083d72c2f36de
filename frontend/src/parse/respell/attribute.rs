//! GNU attributes and those of C23 6.7.13. Both are written as GNU attributes.

use super::{NAME, Respeller};
use crate::preprocess::{Result, is_known_vendor, without_underscores};
use std::ops::Range;

/// These give an otherwise unused declaration a purpose.
const EFFECTFUL: &[&str] = &["alias", "constructor", "destructor", "ifunc", "retain", "used"];

impl Respeller<'_> {
    pub(super) fn is_standard_attribute(&self, index: usize) -> bool {
        self.class_at(index) == "[" && self.class_at(index + 1) == "["
    }

    pub(super) fn at_attribute(&self) -> bool {
        self.after_attributes(self.at) > self.at
    }

    /// The first index from `index` on that is in no attribute.
    pub(super) fn after_attributes(&self, mut index: usize) -> usize {
        loop {
            index = match self.class_at(index) {
                "__attribute__" if self.class_at(index + 1) == "(" => self.after_group(index + 1),
                "[" if self.is_standard_attribute(index) => self.after_group(index),
                _ => return index,
            };
        }
    }

    /// Passes over attributes, to drop them or to write them somewhere else.
    pub(super) fn skip_attributes(&mut self) -> Range<usize> {
        let start = self.at;
        self.at = self.after_attributes(start);
        start..self.at
    }

    pub(super) fn attributes(&mut self) -> Result<()> {
        while self.at_attribute() {
            self.attribute_list()?;
        }
        Ok(())
    }

    /// `__attribute__ (( attribute, … ))` or `[[ attribute, … ]]`. An element may be empty.
    pub(super) fn attribute_list(&mut self) -> Result<()> {
        let standard = self.peek() == "[";
        self.replace("__attribute__((");
        if standard {
            self.skip("[")?;
        } else {
            self.skip("(")?;
            self.skip("(")?;
        }
        let close = if standard { "]" } else { ")" };
        let mut first = true;
        while self.peek() != close {
            if self.peek() != "," && self.attribute(standard, first)? {
                first = false;
            }
            if self.peek() != close {
                self.skip(",")?;
            }
        }
        self.skip(close)?;
        self.require(close).map(|()| self.replace("))"))
    }

    /// `[vendor ::] name [( arguments )]`. Returns whether it was written.
    fn attribute(&mut self, standard: bool, first: bool) -> Result<bool> {
        let mut known = true;
        if standard && self.class_at(self.at + 1) == ":" && self.class_at(self.at + 2) == ":" {
            known = is_known_vendor(&self.spelling(self.word()));
            self.at += 3;
        }
        let spelling = self.spelling(self.word());
        let is_word =
            self.peek() == NAME || self.peek().starts_with(|c: char| c == '_' || c.is_alphabetic());
        if !is_word {
            return self.expected("an attribute's name");
        }
        if !known {
            let has_arguments = self.class_at(self.at + 1) == "(";
            self.at = self.after_group(self.at + usize::from(has_arguments));
            return Ok(false);
        }
        let name = without_underscores(&spelling);
        self.item.has_effect |= EFFECTFUL.contains(&name);
        if !first {
            self.prepend(",");
        }
        self.replace(&name.replace(|c: char| !c.is_ascii_alphanumeric(), "_"));
        if self.accept("(") {
            if self.peek() != ")" {
                self.list(Self::attribute_argument)?;
            }
            self.expect(")")?;
        }
        Ok(true)
    }

    /// A lone name, as in `format(printf, 1, 2)`, is a word of the attribute's own.
    fn attribute_argument(&mut self) -> Result<()> {
        if self.peek() == NAME && matches!(self.class_at(self.at + 1), "," | ")") {
            return self.name().map(drop);
        }
        self.type_or_expression_argument()
    }
}
