//! Declarations, function definitions and initialisers (C17 6.7, 6.7.9, 6.9).

use super::declarator::{Declarator, Derivation, Naming};
use super::specifier::{Context, Specifiers};
use super::{NAME, REPEATED, Respeller};
use crate::parse::{marker, names};
use crate::preprocess::{Result, without_underscores};

impl Respeller<'_> {
    pub(super) fn external_declaration(&mut self) -> Result<()> {
        match self.class_at(self.after_attributes(self.at)) {
            ";" => self.at = self.after_attributes(self.at) + 1,
            "asm" if self.peek() == "asm" => {
                self.item.has_effect = true;
                self.replace(&format!("_Static_assert({},", marker::ASM));
                self.skip("(")?;
                self.strings()?;
                self.expect(")")?;
                self.expect(";")?;
            }
            _ => self.declaration()?,
        }
        Ok(())
    }

    /// `specifiers [declarator [asm-label] attributes [= initialiser], …] ;`, a static assertion or a
    /// function definition.
    pub(super) fn declaration(&mut self) -> Result<()> {
        if self.peek() == "_Static_assert" {
            self.item.has_effect |= self.scopes.at_file_scope();
            return self.static_assertion();
        }
        let start = self.at;
        let specifiers = self.specifiers(Context::Declaration)?;
        let mut first = true;
        while self.peek() != ";" || !first {
            let declarator = self.declarator(Naming::Named)?;
            if let Some(name) = declarator.name {
                self.scopes.declare(name, specifiers.is_typedef);
                self.item.declares.extend(self.scopes.at_file_scope().then_some(name));
            }
            if first && self.body_follows(&declarator) {
                self.item.has_effect |= !self.is_only_for_inlining(&specifiers, start);
                return self.function_body(&specifiers, declarator);
            }
            self.after_declarator(&specifiers, declarator)?;
            if !self.accept(",") {
                break;
            }
            first = false;
        }
        self.expect(";")
    }

    fn after_declarator(&mut self, specifiers: &Specifiers, declarator: Declarator) -> Result<()> {
        if self.accept("asm") {
            self.expect("(")?;
            self.strings()?;
            self.expect(")")?;
        }
        self.revisit(declarator.attributes.clone(), Self::attribute_list)?;
        self.attributes()?;
        let is_initialized = self.peek() == "=";
        if is_initialized && specifiers.is_typedef {
            return self.fail("a typedef cannot have an initializer");
        }
        let defines_nothing = specifiers.is_typedef
            || specifiers.is_static
            || declarator.is_function()
            || (specifiers.is_extern && !is_initialized);
        self.item.has_effect |= self.scopes.at_file_scope() && !defines_nothing;
        if self.accept("=") { self.initializer() } else { Ok(()) }
    }

    fn body_follows(&self, declarator: &Declarator) -> bool {
        let old_style = matches!(declarator.derivation, Derivation::IdentifierList)
            && self.class_at(self.at - 2) != "("
            && self.scopes.at_file_scope()
            && !self.at_attribute()
            && self.starts_specifiers(self.at);
        old_style || (declarator.is_function() && self.peek() == "{")
    }

    /// Whether the definition whose specifiers are at `start` gives no external symbol.
    fn is_only_for_inlining(&self, specifiers: &Specifiers, start: usize) -> bool {
        let is_gnu_inline = |&word| without_underscores(&self.spelling(word)) == "gnu_inline";
        specifiers.is_static
            || (specifiers.is_extern
                && specifiers.is_inline
                && self.words[start..self.at].iter().any(is_gnu_inline))
    }

    /// `declaration* block`
    fn function_body(&mut self, specifiers: &Specifiers, declarator: Declarator) -> Result<()> {
        if !self.scopes.at_file_scope() {
            return self.fail("nested functions are not supported; is a '}' missing before this?");
        }
        if specifiers.is_typedef {
            return self.fail("a function definition cannot be a typedef");
        }
        let scope = self.scopes.enter();
        if let Derivation::Prototype(parameters) = declarator.derivation {
            // lang-c ends the parameters' scope at the `)`, so it must hear again of each that hides
            // a typedef name.
            for name in parameters {
                if self.scopes.is_typedef(name) {
                    self.scopes.declare(name, false);
                    self.prepend(&format!(
                        "{REPEATED} {};",
                        names::encode(self.stream.interner.text(name))
                    ));
                }
            }
        }
        while self.starts_specifiers(self.at) {
            self.declaration()?;
        }
        self.block()?;
        self.scopes.leave(scope);
        Ok(())
    }

    /// `_Static_assert ( constant-expression [, string] ) ;`
    pub(super) fn static_assertion(&mut self) -> Result<()> {
        self.copy();
        self.expect("(")?;
        self.expression_in_type(Self::assignment)?;
        if self.accept(",") {
            self.strings()?;
        } else {
            self.append(", \"\"");
        }
        self.expect(")")?;
        self.expect(";")
    }

    /// `assignment-expression` or `{ [designation] initialiser, … [,] }`
    pub(super) fn initializer(&mut self) -> Result<()> {
        if !self.accept("{") {
            return self.assignment();
        }
        while self.peek() != "}" {
            self.designation()?;
            self.nested(Self::initializer)?;
            if !self.accept(",") {
                break;
            }
        }
        if self.accept("}") { Ok(()) } else { self.expected("',' or '}'") }
    }

    /// `(. name | [ index [... index] ])+ =`, or GNU's old `name :` and `[ index ]`.
    fn designation(&mut self) -> Result<()> {
        if self.peek() == NAME && self.class_at(self.at + 1) == ":" {
            self.name()?;
            return self.expect(":");
        }
        let start = self.at;
        loop {
            if self.accept(".") {
                self.name()?;
            } else if self.accept("[") {
                self.value_or_range()?;
                self.expect("]")?;
            } else {
                break;
            }
        }
        let is_lone_index = self.class_at(start) == "[" && self.after_group(start) == self.at;
        if is_lone_index && self.peek() != "=" {
            self.append("=");
        } else if self.at > start {
            self.expect("=")?;
        }
        Ok(())
    }

    /// `constant-expression [... constant-expression]`
    pub(super) fn value_or_range(&mut self) -> Result<()> {
        self.assignment()?;
        if self.accept("...") { self.assignment() } else { Ok(()) }
    }
}
