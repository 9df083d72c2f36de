//! Statements: labels, declarations, assignments, instructions with no result, and terminators.

use super::advice::advise;
use super::error::Parsed;
use super::function::Body;
use super::lexer::{Kind, Token};
use super::unit::source_variable;
use crate::text::words::{TYPES, USES, WORD, is_reserved, source_name};
use crate::{
    Access, Block, Case, FrameData, Function, Loc, Op, SlotData, Space, Terminator, Type, Use,
};

impl<'a> Body<'_, 'a> {
    pub fn statement(&mut self) -> Parsed {
        let tokens = self.cursor.rest();
        self.any_statement().map_err(|fault| advise(fault, tokens))
    }

    fn any_statement(&mut self) -> Parsed {
        let start = self.cursor;
        let [first, second, third] = [0, 1, 2].map(|distance| start.ahead(distance));
        if first.is_label() && (second.is(":") || second.is("cold") && third.is(":")) {
            return self.label();
        }
        if first.is(";") || first.is("...") && !second.assigns() {
            self.cursor.next();
            return Ok(());
        }
        // A statement's first word is a keyword only where it could be no variable or callee.
        let is_name = second.assigns() || second.is("(") && !is_reserved(first.text);
        let keyword = if is_name { "" } else { first.text };
        match keyword {
            "slot" => return self.declare_slot(),
            "frame" => return self.declare_frame(),
            "goto" | "if" | "switch" | "ret" | "trap" | "unreachable" => self.terminator()?,
            "*" | "copy" | "fill" | "fence" | "undefine" | "stackrestore" | "vastart" | "check" => {
                let op = self.effect()?;
                self.emit(op, Type::Void);
            }
            _ if second.assigns() || third.assigns() && TYPES.meaning(first.text).is_some() => {
                self.assignment()?;
            }
            _ => {
                // `[b2] := f()` has only virtual results, which the lexer dropped.
                if first.assigns() {
                    self.cursor.next();
                }
                let callee = self.operand()?;
                if !self.cursor.peek().is("(") {
                    return Err(self.cursor.expected("`:=` or `(`"));
                }
                let op = self.call(callee, Type::Void)?;
                self.emit(op, Type::Void);
            }
        }
        let token = self.cursor.since(start);
        let suffix = self.end()?;
        self.locate(token, suffix);
        Ok(())
    }

    /// end = ";" [ location ]
    fn end(&mut self) -> Parsed<Option<Loc>> {
        self.cursor.expect_semicolon()?;
        self.unit.location(&mut self.cursor, self.home)
    }

    /// The end of a declaration, and its location.
    fn end_at(&mut self, own: Token) -> Parsed<Loc> {
        Ok(self.end()?.unwrap_or(self.unit.span(own).into()))
    }

    /// label = ( word | number ) [ "cold" ] ":"
    fn label(&mut self) -> Parsed {
        let name = self.cursor.next();
        // Where every line has a label, the φs of one join still have to share a block.
        if self.blocks.has_only_phis(&self.function)
            && self.phi_follows_label()
            && !self.cursor.has_jump_to(name.text)
        {
            return self.cursor.expect(":");
        }
        let block = self.blocks.place(&mut self.function, name, self.unit.span(name).into())?;
        self.function.blocks[block].cold = self.cursor.eat("cold");
        self.cursor.expect(":")
    }

    /// Whether `: x := φ(a,` is next.
    fn phi_follows_label(&self) -> bool {
        self.is_phi(self.cursor.ahead(3)) && self.cursor.ahead(6).is(",")
    }

    /// "slot" word [ "size" integer ] [ "align" integer ] source end
    fn declare_slot(&mut self) -> Parsed {
        self.cursor.next();
        let name = self.cursor.take(Kind::Word, "the slot's name")?;
        let size = self.cursor.option("size")?.unwrap_or(WORD.into());
        let align = self.cursor.option("align")?.unwrap_or(WORD);
        let implied = source_name(name.text);
        let mut variable =
            implied.map(|name| source_variable(&mut self.cursor, name)).transpose()?;
        let span = self.end_at(name)?.span;
        variable.iter_mut().for_each(|variable| variable.span = span);
        let slot = self.function.slots.push(SlotData { size, align, variable });
        match self.slots.insert(name.text, slot) {
            Some(_) => Err(name.fault(format!("two slots are called `{}`", name.text))),
            None => Ok(()),
        }
    }

    /// "frame" integer string end
    fn declare_frame(&mut self) -> Parsed {
        let (keyword, next) = (self.cursor.next(), self.function.frames.len());
        if self.cursor.integer::<usize>()? != next {
            return Err(keyword.fault(format!("frames are numbered in order, so this is {next}")));
        }
        let function = self.cursor.string()?;
        let inlined_at = Some(self.end_at(keyword)?);
        self.function.frames.push(FrameData { function, inlined_at });
        Ok(())
    }

    /// assignment = [ type ] ( word | "..." ) ":=" expression
    fn assignment(&mut self) -> Parsed {
        let stated = self.cursor.eat_one_of(&TYPES);
        let variable = if self.cursor.eat("...") {
            None
        } else {
            let name = self.cursor.take(Kind::Word, "a variable")?;
            Some(self.variables.enter(&mut self.function, name, Type::I64)?)
        };
        let ty = match variable {
            Some(variable) => self.function.ty(self.variables.all[variable].stand_in),
            None => stated.unwrap_or(Type::I64),
        };
        if ty == Type::Void {
            return Err(self.cursor.peek().fault("nothing can be assigned to a void"));
        }
        self.cursor.expect_assignment()?;
        let value = self.expression(ty)?;
        self.variables.assigned_by.extend(variable.map(|variable| (value, variable)));
        Ok(())
    }

    fn effect(&mut self) -> Parsed<Op> {
        Ok(match self.cursor.next().text {
            "*" => {
                let address = self.used(Use::Address)?;
                self.cursor.expect_assignment()?;
                Op::Store { address, value: self.value(Type::I64)?, access: self.access() }
            }
            "copy" => {
                let to = self.used(Use::Address)?;
                self.cursor.expect(",")?;
                let from = self.used(Use::Address)?;
                self.cursor.expect(",")?;
                Op::Copy { to, from, size: self.used(Use::Size)?, access: self.access() }
            }
            "fill" => {
                let (to, byte) = (self.used(Use::Address)?, self.next_value(Type::I8)?);
                self.cursor.expect(",")?;
                Op::Fill { to, byte, size: self.used(Use::Size)?, access: self.access() }
            }
            "fence" => Op::Fence { hardware: !self.cursor.eat("compiler") },
            "undefine" => Op::Undefine(self.slot()?),
            "stackrestore" => Op::StackRestore(self.value(Type::PTR)?),
            "vastart" => Op::VaStart(self.used(Use::Address)?),
            _ => {
                let kind = self.cursor.eat_one_of(&USES);
                let kind = kind.ok_or_else(|| self.cursor.expected("a kind of use"))?;
                Op::Check { kind, value: self.value(Type::I64)? }
            }
        })
    }

    /// access = [ "shadow" ] [ "volatile" ] [ "atomic" ]
    pub fn access(&mut self) -> Access {
        Access {
            space: if self.cursor.eat("shadow") { Space::Shadow } else { Space::Data },
            volatile: self.cursor.eat("volatile"),
            atomic: self.cursor.eat("atomic"),
        }
    }

    fn terminator(&mut self) -> Parsed {
        let mut falls_through = false;
        let terminator = match self.cursor.next().text {
            "goto" => Terminator::Jump(self.target()?),
            "if" => {
                let condition = self.used(Use::Branch)?;
                self.cursor.expect("goto")?;
                let then = self.target()?;
                falls_through = !self.cursor.eat("else");
                let otherwise = if falls_through { Function::ENTRY } else { self.target()? };
                Terminator::Branch { condition, then, otherwise }
            }
            "switch" => self.switch()?,
            "ret" if self.cursor.peek().is(";") => self.return_nothing(),
            "ret" if self.function.signature.result == Type::Void => {
                return Err(self.cursor.expected("`;` in a void function"));
            }
            "ret" => Terminator::Return(Some(self.value(self.function.signature.result)?)),
            "trap" => Terminator::Trap,
            _ => Terminator::Unreachable,
        };
        self.terminate(terminator);
        if falls_through {
            self.blocks.fall_through();
        }
        Ok(())
    }

    /// target = word | number | "..."
    pub fn target(&mut self) -> Parsed<Block> {
        if !self.cursor.peek().is_label() && !self.cursor.peek().is("...") {
            return Err(self.cursor.expected("a label"));
        }
        Ok(self.blocks.named(&mut self.function, self.cursor.next()))
    }

    /// "switch" operand "{" { number [ "to" number ] ":" target "," } "default" ":" target "}"
    fn switch(&mut self) -> Parsed<Terminator> {
        let value = self.used(Use::Branch)?;
        let ty = self.function.ty(value);
        let mut cases = Vec::new();
        self.cursor.expect("{")?;
        while !self.cursor.eat("default") {
            let low = self.number()?.bits(ty)?;
            let high = if self.cursor.eat("to") { self.number()?.bits(ty)? } else { low };
            self.cursor.expect(":")?;
            cases.push(Case { low, high, target: self.target()? });
            self.cursor.expect(",")?;
        }
        self.cursor.expect(":")?;
        let default = self.target()?;
        self.cursor.expect("}")?;
        cases.sort_by_key(|case| case.low);
        Ok(Terminator::Switch { value, cases, default })
    }
}
