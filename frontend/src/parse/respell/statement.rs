//! Statements (C17 6.8).

use super::{END, NAME, Respeller};
use crate::parse::{marker, names, words::STRING};
use crate::preprocess::Result;

impl Respeller<'_> {
    fn scoped(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let scope = self.scopes.enter();
        self.nested(read).map(|()| self.scopes.leave(scope))
    }

    /// `{ (label | declaration | statement)* }`
    pub(super) fn block(&mut self) -> Result<()> {
        self.expect("{")?;
        self.scoped(|this| {
            while !this.accept("}") {
                this.block_item()?;
            }
            Ok(())
        })
    }

    fn block_item(&mut self) -> Result<()> {
        if self.label()? {
            // This also keeps a run of thousands of `case`s from nesting.
            self.append(";");
            return Ok(());
        }
        match self.peek() {
            END => self.expected("'}'"),
            "__label__" => self.local_labels(),
            _ if self.at_declaration() => self.declaration(),
            _ => self.statement(),
        }
    }

    fn at_declaration(&self) -> bool {
        // Two names in a row are a declaration whose type is unknown.
        let two_names = self.peek() == NAME && self.class_at(self.at + 1) == NAME;
        two_names || self.peek() == "_Static_assert" || self.starts_specifiers(self.at)
    }

    /// `__label__ name, … ;`
    fn local_labels(&mut self) -> Result<()> {
        loop {
            self.at += 1;
            if self.peek() != NAME {
                return self.expected("a label");
            }
            self.scopes.declare_local_label(self.word().symbol, self.at);
            self.at += 1;
            if self.peek() != "," {
                return self.skip(";");
            }
        }
    }

    pub(super) fn label_name(&mut self) -> Result<()> {
        let name = self.word().symbol;
        match self.scopes.local_label(name) {
            Some(number) => {
                self.replace(&names::local_label(self.stream.interner.text(name), number))
            }
            None => drop(self.name()?),
        }
        Ok(())
    }

    /// `(name | case value [... value] | default) :`, if one comes next.
    fn label(&mut self) -> Result<bool> {
        let start = self.after_attributes(self.at);
        let class = self.class_at(start);
        if !matches!((class, self.class_at(start + 1)), ("case" | "default", _) | (NAME, ":")) {
            return Ok(false);
        }
        self.at = start;
        if class == NAME {
            self.label_name()?;
        } else {
            self.copy();
        }
        if class == "case" {
            self.value_or_range()?;
        }
        self.expect(":")?;
        // The label's own attributes, unless a declaration follows them.
        if !self.starts_specifiers(self.at) {
            self.skip_attributes();
        }
        Ok(true)
    }

    fn statement(&mut self) -> Result<()> {
        if self.label()? {
            return self.nested(Self::statement);
        }
        self.skip_attributes();
        match self.peek() {
            "{" => return self.block(),
            "if" | "switch" | "while" | "do" | "for" => {
                return self.scoped(Self::control_statement);
            }
            "else" => return self.fail("'else' without an 'if' before it"),
            "goto" if self.class_at(self.at + 1) == "*" => {
                self.replace(marker::GOTO);
                self.replace("((");
                self.expression()?;
                self.append("))");
            }
            "goto" => {
                self.copy();
                self.label_name()?;
            }
            "break" | "continue" => self.copy(),
            "asm" => self.assembly()?,
            _ => {
                self.accept("return");
                self.expression_before(";")?;
            }
        }
        self.expect(";")
    }

    fn expression_before(&mut self, end: &str) -> Result<()> {
        if self.peek() == end { Ok(()) } else { self.expression() }
    }

    fn control_statement(&mut self) -> Result<()> {
        let keyword = self.peek();
        self.copy();
        if keyword == "do" {
            self.statement()?;
            self.expect("while")?;
        }
        self.expect("(")?;
        if keyword == "for" {
            self.for_clauses()?
        } else {
            self.expression()?
        }
        self.expect(")")?;
        if keyword == "do" {
            return self.expect(";");
        }
        self.statement()?;
        if keyword == "if" && self.accept("else") { self.statement() } else { Ok(()) }
    }

    /// `(declaration | [expression] ;) [expression] ; [expression]`
    fn for_clauses(&mut self) -> Result<()> {
        if self.at_declaration() {
            if self.peek() == NAME {
                self.rule_out_expression();
            }
            self.declaration()?;
        } else {
            self.expression_before(";")?;
            self.expect(";")?;
        }
        self.expression_before(";")?;
        self.expect(";")?;
        self.expression_before(")")
    }

    /// `asm qualifiers ( template [: outputs [: inputs [: clobbers [: labels]]]] )`
    fn assembly(&mut self) -> Result<()> {
        // lang-c would take a plain `asm("")` for a call.
        self.replace("__asm__");
        while matches!(self.peek(), "volatile" | "inline" | "goto") {
            self.at += 1;
        }
        let after = self.after_group(self.at);
        self.expect("(")?;
        self.strings()?;
        for element in [Self::assembly_operand, Self::assembly_operand, Self::strings] {
            if self.accept(":") && matches!(self.peek(), STRING | "[") {
                self.list(element)?;
            }
        }
        // Only an instruction could jump to a label, and instructions are not supported.
        if self.peek() == ":" {
            self.at = self.at.max(after - 1);
        }
        self.expect(")")
    }

    /// `[[ name ]] constraints ( expression )`
    fn assembly_operand(&mut self) -> Result<()> {
        if self.accept("[") {
            self.name()?;
            self.expect("]")?;
        }
        self.strings()?;
        self.expect("(")?;
        self.expression()?;
        self.expect(")")
    }
}
