//! Declarators and type names (C17 6.7.6, 6.7.7).

use super::specifier::Context;
use super::{NAME, Respeller};
use crate::preprocess::{Result, Symbol};
use std::ops::Range;

/// lang-c reads a member's declarator twice, so its time doubles with each struct that is defined
/// in the parameters of another's member.
const MAX_MEMBER_PARAMETER_NESTING: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Named,
    Member,
    /// A parameter's declarator may have a name.
    Optional,
    Abstract,
}

/// What a declarator makes of its name first.
#[derive(Default)]
pub enum Derivation {
    #[default]
    None,
    /// With the names of the parameters.
    Prototype(Vec<Symbol>),
    IdentifierList,
    PointerOrArray,
}

#[derive(Default)]
pub struct Declarator {
    pub name: Option<Symbol>,
    pub derivation: Derivation,
    /// Those after the name, which lang-c takes only after the whole declarator.
    pub attributes: Range<usize>,
}

impl Declarator {
    pub fn is_function(&self) -> bool {
        matches!(self.derivation, Derivation::Prototype(_) | Derivation::IdentifierList)
    }

    fn derive(&mut self, derivation: Derivation) {
        if matches!(self.derivation, Derivation::None) {
            self.derivation = derivation;
        }
    }
}

impl Respeller<'_> {
    /// `specifiers abstract-declarator`
    pub(super) fn type_name(&mut self) -> Result<()> {
        self.open_types += 1;
        self.specifiers(Context::TypeName)?;
        self.declarator(Naming::Abstract)?;
        self.open_types -= 1;
        self.skip_attributes();
        Ok(())
    }

    /// Writes a type name as the operand of `operator`, where lang-c wants an expression.
    pub(super) fn type_name_in(&mut self, operator: &str) -> Result<()> {
        self.prepend(&format!("{operator}("));
        self.type_name().map(|()| self.append(")"))
    }

    /// lang-c reads a type name several times, and remembers only what is in parentheses. Without
    /// these, its time would double with each level of types in expressions in types.
    pub(super) fn expression_in_type(&mut self, read: fn(&mut Self) -> Result<()>) -> Result<()> {
        if self.open_types < 2 {
            return read(self);
        }
        self.prepend("(");
        read(self).map(|()| self.append(")"))
    }

    /// `attributes (* qualifiers)* [name | ( declarator )] (array | parameters)*`
    pub(super) fn declarator(&mut self, naming: Naming) -> Result<Declarator> {
        self.nested(|this| {
            if matches!(naming, Naming::Named | Naming::Member) {
                this.attributes()?;
            }
            this.skip_attributes();
            let is_pointer = this.pointers()?;
            let mut declarator = this.direct_declarator(naming)?;
            this.suffixes(&mut declarator, naming)?;
            if is_pointer {
                declarator.derive(Derivation::PointerOrArray);
            }
            Ok(declarator)
        })
    }

    fn pointers(&mut self) -> Result<bool> {
        let start = self.at;
        while self.accept("*") {
            self.deepen()?;
            self.attributes()?;
            while self.accept_qualifier() {
                self.attributes()?;
            }
        }
        Ok(self.at > start)
    }

    fn accept_qualifier(&mut self) -> bool {
        // lang-c would take `_Atomic (` for the start of a type specifier.
        if self.peek() == "_Atomic" && self.class_at(self.at + 1) == "(" {
            self.replace("_Atomic __attribute__(())");
            return true;
        }
        matches!(self.peek(), "const" | "volatile" | "restrict" | "_Atomic")
            && self.accept(self.peek())
    }

    fn direct_declarator(&mut self, naming: Naming) -> Result<Declarator> {
        let needs_name = matches!(naming, Naming::Named | Naming::Member);
        let inner = self.word_at(self.after_attributes(self.at + 1));
        let is_nested = match inner.class {
            NAME => naming == Naming::Optional && !self.scopes.is_typedef(inner.symbol),
            class => matches!(class, "*" | "(" | "["),
        };
        match self.peek() {
            NAME if naming != Naming::Abstract => {
                let name = Some(self.name()?);
                let attributes =
                    if self.is_standard_attribute(self.at) { self.skip_attributes() } else { 0..0 };
                Ok(Declarator { name, attributes, ..Declarator::default() })
            }
            "(" if needs_name || is_nested => {
                self.copy();
                let declarator = self.declarator(naming)?;
                self.skip_attributes();
                self.expect(")").map(|()| declarator)
            }
            _ if needs_name => self.expected("an identifier or '('"),
            _ => Ok(Declarator::default()),
        }
    }

    fn suffixes(&mut self, declarator: &mut Declarator, naming: Naming) -> Result<()> {
        loop {
            match self.peek() {
                // These belong to the type, and C23's own say nothing about its values.
                "[" if self.is_standard_attribute(self.at) => self.at = self.after_group(self.at),
                "[" => {
                    self.array()?;
                    declarator.derive(Derivation::PointerOrArray);
                }
                "(" => {
                    let is_member = usize::from(naming == Naming::Member);
                    self.open_member_parameters += is_member;
                    if self.open_member_parameters > MAX_MEMBER_PARAMETER_NESTING {
                        return self
                            .fail("too many structs are defined in each other's parameter lists");
                    }
                    declarator.derive(self.parameters(declarator.name.is_some())?);
                    self.open_member_parameters -= is_member;
                }
                _ => return Ok(()),
            }
            self.deepen()?;
        }
    }

    /// `[ (static | qualifier)* [* | size] ]`
    fn array(&mut self) -> Result<()> {
        self.copy();
        let mut qualifiers = Vec::new();
        loop {
            self.skip_attributes();
            match self.peek() {
                "static" => self.copy(),
                "const" | "volatile" | "restrict" | "_Atomic" => {
                    qualifiers.push(self.peek());
                    self.at += 1;
                }
                _ => break,
            }
        }
        if self.peek() == "*" && self.class_at(self.at + 1) == "]" {
            self.copy();
        } else {
            qualifiers.iter().for_each(|qualifier| self.append(qualifier));
            if self.peek() != "]" {
                self.expression_in_type(Self::assignment)?;
            }
        }
        self.expect("]")
    }

    /// `( [name, …] )` or `( parameter, … [, ...] )`
    fn parameters(&mut self, follows_name: bool) -> Result<Derivation> {
        self.copy();
        let is_list = follows_name
            && self.peek() == NAME
            && !self.starts_specifiers(self.at)
            && matches!(self.class_at(self.at + 1), "," | ")");
        if is_list || self.class_at(self.after_attributes(self.at)) == ")" {
            self.skip_attributes();
            if is_list {
                self.list(|this| this.name().map(drop))?;
            }
            return self.expect(")").map(|()| Derivation::IdentifierList);
        }
        if self.peek() == "..." {
            if !self.is_c23() {
                return self.fail("'...' needs a named parameter before it");
            }
            self.prepend("void ,");
        } else if !follows_name && self.peek() == NAME {
            // C17 6.7.6.3p11: in `int (T)` the typedef name is a parameter's type. lang-c would take
            // it for a name in parentheses.
            self.prepend("register");
        }
        let scope = self.scopes.enter();
        let mut names = Vec::new();
        while !self.accept("...") {
            names.extend(self.parameter()?);
            if !self.accept(",") {
                break;
            }
        }
        self.scopes.leave(scope);
        self.expect(")").map(|()| Derivation::Prototype(names))
    }

    /// `specifiers [declarator] attributes`
    fn parameter(&mut self) -> Result<Option<Symbol>> {
        self.specifiers(Context::Declaration)?;
        let Declarator { name, attributes, .. } = self.declarator(Naming::Optional)?;
        self.revisit(attributes, Self::attribute_list)?;
        self.attributes()?;
        if let Some(name) = name {
            self.scopes.declare(name, false);
        }
        Ok(name)
    }
}
