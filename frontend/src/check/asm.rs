//! `asm` statements in, plain expressions out.
//!
//! There is no assembler here. A template may do nothing, or choose between its operands with
//! `cmp` and `cmov`, which is how portable libraries insist on code without a branch.

use super::build::{Relation, Shared};
use super::{Checked, Checker, unsupported};
use crate::tree::{Expr, Intrinsic, Span};
use crate::types::{Int, Type};
use lang_c::ast::{AsmStatement, GnuExtendedAsmStatement, StringLiteral};
use lang_c::span::Node;

const INSTRUCTIONS: &str = "`asm` with instructions";

/// The lines of a template, apart from comments and requests for alignment.
fn instructions(template: &str) -> Vec<&str> {
    let code = template.lines().map(|line| line.split('#').next().unwrap_or_default());
    let is_harmless = |line: &str| {
        let word = line.split_whitespace().next();
        (line.starts_with("/*") && line.ends_with("*/"))
            || matches!(word, None | Some(".align" | ".balign" | ".p2align" | "nop"))
    };
    code.flat_map(|line| line.split(';')).map(str::trim).filter(|line| !is_harmless(line)).collect()
}

/// What an x86 condition code asks after a `cmp`, and whether it reads the operands as signed.
fn condition_code(code: &str) -> Option<(Relation, bool)> {
    Some(match code {
        "e" | "z" => (Relation::Equal, false),
        "ne" | "nz" => (Relation::NotEqual, false),
        "a" | "nbe" => (Relation::Greater, false),
        "ae" | "nb" | "nc" => (Relation::GreaterOrEqual, false),
        "b" | "nae" | "c" => (Relation::Less, false),
        "be" | "na" => (Relation::LessOrEqual, false),
        "g" | "nle" => (Relation::Greater, true),
        "ge" | "nl" => (Relation::GreaterOrEqual, true),
        "l" | "nge" => (Relation::Less, true),
        "le" | "ng" => (Relation::LessOrEqual, true),
        _ => return None,
    })
}

/// Reads `mnemonic %source, %destination`.
fn decode(line: &str) -> Option<(&str, [usize; 2])> {
    let (mnemonic, operands) = line.split_once(char::is_whitespace)?;
    let (source, destination) = operands.split_once(',')?;
    let number = |operand: &str| operand.trim().strip_prefix('%')?.parse().ok();
    Some((mnemonic, [number(source)?, number(destination)?]))
}

struct Operand {
    /// For an output, the object that gets the last value.
    place: Option<Expr>,
    /// `None` for an output that nothing has written.
    value: Option<Expr>,
    /// The operand whose register this one is in: itself, unless it is a tied input.
    register: usize,
}

impl<'a> Checker<'a> {
    pub(super) fn asm(&mut self, node: &'a Node<AsmStatement>) -> Checked<Expr> {
        let span = node.span;
        let extended = match &node.node {
            AsmStatement::GnuExtended(extended) => extended,
            AsmStatement::GnuBasic(template) => {
                return self.basic_asm(template).map(|()| Expr::nothing(span));
            }
        };
        let mut shared = Shared::default();
        let (mut operands, names_memory) = self.asm_operands(extended, &mut shared)?;
        let template = self.text(&extended.template)?;
        if self.emulate(&instructions(&template), &mut operands, &mut shared).is_none() {
            return unsupported(extended.template.span, INSTRUCTIONS);
        }
        let write = |operand: Operand| Some(operand.place?.assign(operand.value?));
        let writes = operands.into_iter().filter_map(write).collect();
        let clobbers_memory = extended.clobbers.iter().any(|name| name.node == ["\"memory\""]);
        let last =
            if names_memory || clobbers_memory { barrier(span) } else { Expr::nothing(span) };
        Ok(shared.before(last.after(writes)))
    }

    pub(super) fn basic_asm(&mut self, template: &Node<StringLiteral>) -> Checked<()> {
        let is_empty = instructions(&self.text(template)?).is_empty();
        if is_empty { Ok(()) } else { unsupported(template.span, INSTRUCTIONS) }
    }

    /// Evaluates the operands, and says whether one of them must be in memory.
    fn asm_operands(
        &mut self,
        asm: &'a GnuExtendedAsmStatement,
        shared: &mut Shared,
    ) -> Checked<(Vec<Operand>, bool)> {
        let (mut operands, mut names_memory) = (Vec::<Operand>::new(), false);
        for (register, node) in asm.outputs.iter().chain(&asm.inputs).enumerate() {
            let constraint = self.text(&node.node.constraints)?;
            let expr = self.expression(&node.node.variable_name)?;
            let mut operand = Operand { place: None, value: None, register };
            if constraint.contains('m') && !constraint.contains('r') {
                names_memory = true;
                self.share(shared, expr.effects());
            } else if register < asm.outputs.len() {
                self.require_modifiable(&expr)?;
                let ty = expr.ty.clone();
                if expr.bit_width().is_some() {
                    return unsupported(expr.span, "a bit-field as an output of `asm`");
                }
                let place = self.share(shared, expr.address_as(ty.clone())).deref_as(ty);
                operand.value =
                    constraint.contains('+').then(|| self.share(shared, place.clone().load()));
                operand.place = Some(place);
            } else {
                let value = self.rvalue(expr)?;
                let tied = constraint.parse::<usize>().ok();
                match tied.and_then(|output| Some((output, operands.get(output)?.place.as_ref()?)))
                {
                    Some((output, place)) => {
                        let value = self.cast(value, &place.ty)?;
                        operands[output].value = Some(self.share(shared, value));
                        operand.register = output;
                    }
                    None => operand.value = Some(self.share(shared, value)),
                }
            }
            operands.push(operand);
        }
        Ok((operands, names_memory))
    }

    /// `None` unless every line is a `cmp` or a `cmov` of two integers or pointers of one size.
    fn emulate(
        &mut self,
        lines: &[&str],
        operands: &mut [Operand],
        shared: &mut Shared,
    ) -> Option<()> {
        let mut compared = None;
        for line in lines {
            let (mnemonic, numbers) = decode(line)?;
            let [source, destination] = numbers.map(|number| Some(operands.get(number)?.register));
            let (from, to) =
                (operands[source?].value.clone()?, operands[destination?].value.clone()?);
            if !from.ty.scalar().is_int() || from.ty.scalar() != to.ty.scalar() {
                return None;
            }
            if matches!((mnemonic, to.ty.size()?), ("cmp", _) | ("cmpl", 4) | ("cmpq", 8)) {
                compared = Some([to, from]);
                continue;
            }
            let (relation, signed) = condition_code(mnemonic.strip_prefix("cmov")?)?;
            let [left, right] = compared.clone()?;
            let ty = Type::from(Int::of_bytes(left.ty.size()?, signed)?);
            let holds = left.convert(&ty).compare(relation, right.convert(&ty));
            let chosen = holds.select(from.convert(&to.ty), to);
            operands[destination?].value = Some(self.share(shared, chosen));
        }
        Some(())
    }
}

fn barrier(span: Span) -> Expr {
    Expr::intrinsic(Intrinsic::Fence { hardware: false }, Vec::new(), Type::VOID, span)
}
