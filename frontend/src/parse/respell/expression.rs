//! Expressions (C17 6.5). Precedence is lang-c's business: here they are operands between operators.

use super::{NAME, Respeller};
use crate::parse::marker;
use crate::parse::words::{CONSTANT, STRING};
use crate::preprocess::Result;

fn is_binary(class: &str) -> bool {
    matches!(
        class,
        "*" | "/" | "%" | "+" | "-" | "<<" | ">>" | "<" | ">" | "&" | "^" | "|" | "&&" | "||"
    ) || class.ends_with('=')
}

impl Respeller<'_> {
    pub(super) fn expression(&mut self) -> Result<()> {
        self.list(Self::assignment)
    }

    /// `operand ((operator | ? [expression] :) operand)*`
    pub(super) fn assignment(&mut self) -> Result<()> {
        let depth = self.depth;
        loop {
            self.nested(Self::operand)?;
            if self.accept("?") {
                if self.peek() == ":" {
                    self.append(marker::OMITTED);
                } else {
                    self.nested(Self::expression)?;
                }
                self.expect(":")?;
            } else if is_binary(self.peek()) {
                self.copy();
            } else {
                self.depth = depth;
                return Ok(());
            }
            self.deepen()?;
        }
    }

    fn at_parenthesized_type(&self) -> bool {
        self.peek() == "(" && self.starts_specifiers(self.at + 1)
    }

    fn parenthesized_type(&mut self) -> Result<()> {
        self.copy();
        self.type_name()?;
        self.expect(")")
    }

    fn brace_follows_group(&self) -> bool {
        self.class_at(self.after_group(self.at)) == "{"
    }

    /// A cast expression.
    fn operand(&mut self) -> Result<()> {
        match self.peek() {
            "&" | "*" | "+" | "-" | "~" | "!" | "++" | "--" => self.copy(),
            "__real__" => self.replace("+(_Complex double)"),
            "(" if self.at_parenthesized_type() && !self.brace_follows_group() => {
                self.parenthesized_type()?
            }
            "sizeof" | "_Alignof" => return self.size_or_alignment(),
            "&&" => {
                self.replace(&format!("{}(", marker::LABEL_ADDRESS));
                return self.label_name().map(|()| self.append(")"));
            }
            _ => {
                self.primary()?;
                return self.postfix();
            }
        }
        self.nested(Self::operand)
    }

    /// `(sizeof | _Alignof) (( type-name ) | operand)`
    fn size_or_alignment(&mut self) -> Result<()> {
        let is_size = self.peek() == "sizeof";
        let next = self.at + 1;
        let has_type = self.class_at(next) == "(" && self.starts_specifiers(next + 1);
        if has_type && self.class_at(self.after_group(next)) != "{" {
            self.copy();
            return self.parenthesized_type();
        }
        if !is_size {
            self.prepend(&format!("{}(", marker::ALIGNOF));
        }
        // lang-c would stop after the type of a compound literal.
        self.replace(if has_type { "sizeof __extension__" } else { "sizeof" });
        self.nested(Self::operand)?;
        if !is_size {
            self.append(")");
        }
        Ok(())
    }

    fn primary(&mut self) -> Result<()> {
        match self.peek() {
            NAME if !self.scopes.is_typedef(self.word().symbol) => {
                let name = self.name()?;
                if self.peek() == "(" && self.stream.interner.text(name).starts_with(b"__builtin_")
                {
                    self.arguments(Self::type_or_expression_argument)?;
                }
            }
            CONSTANT => self.literal()?,
            STRING => self.strings()?,
            "(" if self.at_parenthesized_type() => self.compound_literal()?,
            "(" => {
                self.copy();
                if self.peek() == "{" {
                    self.block()?
                } else {
                    self.expression()?
                }
                self.expect(")")?;
            }
            "_Generic" => {
                self.special_form(Self::assignment, |this| this.list(Self::association))?
            }
            "__builtin_va_arg" => self.special_form(Self::assignment, Self::type_name)?,
            "__builtin_offsetof" => self.special_form(Self::type_name, |this| {
                this.name()?;
                this.postfix()
            })?,
            "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" => self.copy(),
            "true" => self.replace("((_Bool)1)"),
            "false" => self.replace("((_Bool)0)"),
            "nullptr" => self.replace("((void *)0)"),
            _ => return self.expected("an expression"),
        }
        Ok(())
    }

    /// `( type-name ) { initialisers }`
    fn compound_literal(&mut self) -> Result<()> {
        self.parenthesized_type()?;
        if self.class_at(self.at + 1) != "}" {
            return self.initializer();
        }
        self.expect("{")?;
        self.append(marker::EMPTY);
        self.expect("}")
    }

    /// `keyword ( first , second )`
    fn special_form(
        &mut self,
        first: fn(&mut Self) -> Result<()>,
        second: fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.copy();
        self.expect("(")?;
        first(self)?;
        self.expect(",")?;
        second(self)?;
        self.expect(")")
    }

    /// `(type-name | default) : assignment-expression`
    fn association(&mut self) -> Result<()> {
        if !self.accept("default") {
            self.type_name()?;
        }
        self.expect(":")?;
        self.assignment()
    }

    fn postfix(&mut self) -> Result<()> {
        loop {
            match self.peek() {
                "(" => self.arguments(Self::assignment)?,
                "[" => {
                    self.copy();
                    self.expression()?;
                    self.expect("]")?;
                }
                "." | "->" => {
                    self.copy();
                    self.name()?;
                }
                "++" | "--" => self.copy(),
                _ => return Ok(()),
            }
            self.deepen()?;
        }
    }

    fn arguments(&mut self, argument: fn(&mut Self) -> Result<()>) -> Result<()> {
        self.copy();
        if self.peek() != ")" {
            self.list(argument)?;
        }
        self.expect(")")
    }

    pub(super) fn type_or_expression_argument(&mut self) -> Result<()> {
        if self.starts_specifiers(self.at) {
            self.type_name_in("sizeof")
        } else {
            self.assignment()
        }
    }
}
