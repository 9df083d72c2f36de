//! Lays out a function: its header, slots and frames, and then its blocks in their order.

use super::literal::{self, brackets, flags, string, type_prefix};
use super::{Annotator, Names, symbol_attributes, variable};
use crate::text::words::{INLINING, source_name};
use crate::{Block, FuncId, Function, Loc, Op, Terminator, Type, Value};

/// Where a location or a comment starts, unless the statement is longer.
const MARGIN: usize = 47;

pub(super) struct FunctionPrinter<'a> {
    pub out: &'a mut String,
    pub names: Names<'a>,
    pub id: FuncId,
    pub annotator: &'a dyn Annotator,
}

impl FunctionPrinter<'_> {
    pub fn print(mut self) {
        let function = self.names.function;
        let comment = self.annotator.function_comment(self.id);
        self.line(self.header(), Some(function.span.into()), comment);
        self.declarations();
        for block in function.blocks.indices() {
            self.block(block);
        }
        self.out.push_str("}\n");
    }

    fn line(&mut self, text: String, loc: Option<Loc>, comment: Option<String>) {
        // The header's own location names the file that the rest leave out.
        let in_body = text.starts_with(' ');
        let home = if in_body { self.names.home() } else { Default::default() };
        let loc = loc.filter(|_| self.annotator.locations());
        let location = loc.map(|loc| literal::location(loc, home));
        let comment = comment.map(|comment| format!("// {}", comment.replace('\n', " ")));
        let tail = location.into_iter().chain(comment).collect::<Vec<_>>().join("  ");
        *self.out += &if tail.is_empty() { text } else { format!("{text:MARGIN$} {tail}") };
        self.out.push('\n');
    }

    fn header(&self) -> String {
        let Names { module, function, .. } = self.names;
        let (signature, attributes) = (&function.signature, function.attributes);
        let params = signature.params.iter().zip(&self.names.params);
        let params = params.map(|(p, name)| type_prefix(p.ty()) + name + &literal::passing(p));
        let params: Vec<_> = params.chain(signature.fixed.map(|_| "...".to_owned())).collect();
        let params = params.join(", ") + &brackets(&self.annotator.virtual_parameters(self.id));
        let mut terminators = function.blocks.iter().map(|block| &block.terminator);
        let result = match signature.result {
            // With no type and no `ret` of a value, a function would be read back as `void`.
            Type::I64 if !terminators.any(|end| matches!(end, Terminator::Return(_))) => {
                "i64 ".to_owned()
            }
            ty => type_prefix(ty),
        };
        let name = self.names.function_name(function.symbol);
        let mut text = format!("def {result}{name}({})", params.trim_start());
        text += &literal::convention(signature);
        if let Some(symbol) = module.symbols.get(function.symbol) {
            text += &symbol_attributes(symbol);
            if symbol.name != *function.name() {
                text += &format!(" name {}", string(&**function.name()));
            }
        }
        let exact = self.annotator.locations();
        text += &flags([
            (true, INLINING.word(attributes.inlining)),
            (attributes.cold, "cold"),
            (attributes.exempt, "exempt"),
            (exact && attributes.unchecked_params, "unchecked_params"),
            (exact && attributes.unchecked_result, "unchecked_result"),
        ]);
        text + " {"
    }

    fn declarations(&mut self) {
        let function = self.names.function;
        for (slot, data) in function.slots.iter_enumerated() {
            let name = self.names.slot(slot);
            let source = data.variable.as_ref();
            let tail = source.map(|v| variable(v, source_name(name))).unwrap_or_default();
            let text = format!("    slot {name} size {} align {}{tail};", data.size, data.align);
            self.line(text, source.map(|variable| variable.span.into()), None);
        }
        if self.annotator.locations() {
            for (frame, data) in function.frames.iter_enumerated().skip(1) {
                let text = format!("    frame {} {};", frame.index(), string(&*data.function));
                self.line(text, data.inlined_at, None);
            }
        }
    }

    fn block(&mut self, block: Block) {
        let function = self.names.function;
        let data = &function.blocks[block];
        // A φ of a successor may name the entry.
        let is_named = data
            .terminator
            .successors()
            .any(|next| next < function.blocks.len() && function.phis(next).next().is_some());
        if block != Function::ENTRY || data.cold || is_named {
            *self.out += &format!("{}{}:\n", Names::block(block), flags([(data.cold, "cold")]));
        }
        let (phis, rest) = data.insts.split_at(function.phis(block).count());
        phis.iter().for_each(|&value| self.instruction(value));
        for phi in self.annotator.memory_phis(self.id, block) {
            *self.out += &format!("    {phi};\n");
        }
        rest.iter().for_each(|&value| self.instruction(value));
        let comment = self.annotator.terminator_comment(self.id, block);
        let falls_through = data.terminator == Terminator::Jump(block + 1);
        if falls_through && !self.annotator.locations() && comment.is_none() {
            return;
        }
        let mut text = self.names.terminator_before(block, Some(block + 1));
        if let Terminator::Return(_) = data.terminator {
            text += &brackets(&self.annotator.virtual_outputs(self.id, block));
        }
        self.line(format!("    {text};"), Some(data.loc), comment);
    }

    fn instruction(&mut self, value: Value) {
        let (annotator, id) = (self.annotator, self.id);
        if !annotator.shows(id, value) {
            return;
        }
        let inst = &self.names.function.insts[value];
        let (taken, given) = match inst.op {
            Op::Call(_) => {
                (annotator.virtual_arguments(id, value), annotator.virtual_results(id, value))
            }
            _ => Default::default(),
        };
        let text = self.names.with_virtuals(value, &taken, &given);
        let text = format!("    {text}{};", brackets(&annotator.effects(id, value)));
        self.line(text, Some(inst.loc), annotator.comment(id, value));
    }
}
