//! One function's tokens go in, and its verified definition goes into the module.

use super::blocks::Blocks;
use super::cursor::Cursor;
use super::error::Parsed;
use super::lexer::{Kind, Token};
use super::unit::Unit;
use super::variables::Variables;
use super::{phis, ssa};
use crate::text::words::{INLINING, TYPES};
use crate::verify::{self, Site};
use crate::{
    Block, Convention, FileId, Frame, Function, Loc, Op, Signature, Slot, Terminator, Type, Value,
};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The state of a body that is being read.
pub(super) struct Body<'u, 'a> {
    pub unit: &'u mut Unit<'a>,
    pub cursor: Cursor<'a>,
    pub function: Function,
    /// The file of a location that names none.
    pub home: FileId,
    pub blocks: Blocks<'a>,
    pub variables: Variables<'a>,
    pub slots: FxHashMap<&'a str, Slot>,
    /// The instructions of the current statement, which wait for its location.
    pub emitted: Vec<Value>,
    /// Where each instruction was written, for errors. Its location may be in another file.
    pub written: FxHashMap<Value, Token<'a>>,
}

/// def = "def" [ type ] name "(" parameters ")" { attribute } "{" [ location ] { statement } "}"
pub(super) fn define<'a>(unit: &mut Unit<'a>, mut cursor: Cursor<'a>) -> Parsed {
    cursor.expect("def")?;
    let stated = if cursor.ahead(1).is("(") { None } else { cursor.eat_one_of(&TYPES) };
    let name = cursor.next();
    let mut body = Body::new(unit, name, cursor)?;
    let gives_value = |pair: &[Token]| pair[0].is("ret") && !pair[1].is(";");
    let gives_value = body.is_main() || cursor.rest().windows(2).any(gives_value);
    let result = stated.unwrap_or(if gives_value { Type::I64 } else { Type::Void });
    body.header(result)?;
    body.read(name, "}")
}

/// The statements outside any `def`.
pub(super) fn define_main<'a>(unit: &mut Unit<'a>, name: Token<'a>, cursor: Cursor<'a>) -> Parsed {
    Body::new(unit, name, cursor)?.read(name, "")
}

impl<'u, 'a> Body<'u, 'a> {
    fn new(unit: &'u mut Unit<'a>, name: Token<'a>, cursor: Cursor<'a>) -> Parsed<Body<'u, 'a>> {
        let symbol = unit.lookup(name)?;
        let signature = Arc::new(Signature::of(&[], Type::I64));
        let source_name = unit.module.symbols[symbol].name.clone();
        let mut function = Function::new(symbol, source_name, signature, unit.span(name));
        function.attributes.unchecked_params = !unit.explicit_checks;
        function.attributes.unchecked_result = !unit.explicit_checks;
        Ok(Body {
            unit,
            cursor,
            function,
            home: FileId::default(),
            blocks: Blocks::default(),
            variables: Variables::default(),
            slots: FxHashMap::default(),
            emitted: Vec::new(),
            written: FxHashMap::default(),
        })
    }

    fn is_main(&self) -> bool {
        &*self.unit.module.symbols[self.function.symbol].name == "main"
    }

    /// parameters = [ type ] word passing { "," [ type ] word passing } [ "," "..." ]
    fn header(&mut self, result: Type) -> Parsed {
        let mut signature = Signature::of(&[], result);
        let mut names = Vec::new();
        self.cursor.expect("(")?;
        while self.cursor.has_item(names.len(), ")")? {
            if self.cursor.eat("...") {
                signature.fixed = Some(names.len() as u32);
                self.cursor.expect(")")?;
                break;
            }
            let ty = self.cursor.eat_one_of(&TYPES).unwrap_or(Type::I64);
            names.push(self.cursor.take(Kind::Word, "a parameter")?);
            signature.params.push(self.cursor.passing(ty)?);
        }
        self.convention(&mut signature);
        self.function.signature = Arc::new(signature);
        for (index, name) in names.into_iter().enumerate() {
            self.variables.add_parameter(&mut self.function, name, index)?;
        }
        while !self.cursor.eat("{") {
            self.attribute()?;
        }
        if let Some(loc) = self.unit.location(&mut self.cursor, FileId::default())? {
            self.function.span = loc.span;
            self.home = loc.span.file;
        }
        Ok(())
    }

    /// convention = [ "zext" | "sext" ] [ "preserve_all" ]
    pub fn convention(&mut self, signature: &mut Signature) {
        signature.result_extension = self.cursor.extension();
        if self.cursor.eat("preserve_all") {
            signature.convention = Convention::PreserveAll;
        }
    }

    fn attribute(&mut self) -> Parsed {
        let attributes = &mut self.function.attributes;
        if self.unit.symbol_attribute(&mut self.cursor, self.function.symbol)? {
            return Ok(());
        }
        if let Some(inlining) = self.cursor.eat_one_of(&INLINING) {
            attributes.inlining = inlining;
            return Ok(());
        }
        if self.cursor.eat("name") {
            self.function.frames[Frame::default()].function = self.cursor.string()?;
            return Ok(());
        }
        *match self.cursor.peek().text {
            "cold" => &mut attributes.cold,
            "exempt" => &mut attributes.exempt,
            "unchecked_params" => &mut attributes.unchecked_params,
            "unchecked_result" => &mut attributes.unchecked_result,
            _ => return Err(self.cursor.expected("an attribute or `{`")),
        } = true;
        self.cursor.next();
        Ok(())
    }

    /// Reads the statements up to `close`, and defines the function.
    fn read(mut self, name: Token<'a>, close: &str) -> Parsed {
        self.variables.add_assigned(&mut self.function, self.cursor.rest())?;
        while !self.cursor.peek().is(close) {
            self.statement()?;
        }
        let end = self.cursor.peek();
        self.blocks.place_exit(&mut self.function, self.unit.span(end).into());
        if self.blocks.falls_off() {
            let terminator = self.return_nothing();
            self.terminate(terminator);
            self.locate(end, None);
        }
        let ends = std::mem::take(&mut self.blocks).arrange(&mut self.function)?;
        phis::settle(&mut self.function, &mut self.variables, &self.written)?;
        ssa::build(&mut self.function, &self.variables);
        verify::check_function(&self.unit.module, &self.function).map_err(|(site, message)| {
            let token = match site {
                Site::Header => None,
                Site::Inst(_, value) => self.written.get(&value),
                Site::Terminator(block) => ends.get(&block),
            };
            token.unwrap_or(&name).fault(message)
        })?;
        self.unit.module.define_function(self.function);
        Ok(())
    }

    /// A return with no value, or the end of the body. As in C17 5.1.2.2.3, `main` gives 0.
    pub fn return_nothing(&mut self) -> Terminator {
        Terminator::Return(match self.function.signature.result {
            Type::Void => None,
            ty if self.is_main() => Some(self.function.constant(ty, 0)),
            ty => Some(self.emit(Op::Undef, ty)),
        })
    }

    fn current_block(&mut self) -> Block {
        self.blocks.current(&mut self.function)
    }

    pub fn emit(&mut self, op: Op, ty: Type) -> Value {
        let block = self.current_block();
        let value = self.function.add_inst(op, ty, Loc::default());
        self.function.blocks[block].insts.push(value);
        self.emitted.push(value);
        value
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        let block = self.current_block();
        self.function.blocks[block].terminator = terminator;
        self.blocks.close(block);
    }

    /// Gives what the statement at `token` made its location: `suffix`, or else its own place.
    pub fn locate(&mut self, token: Token<'a>, suffix: Option<Loc>) {
        let loc = suffix.unwrap_or(self.unit.span(token).into());
        for value in self.emitted.drain(..) {
            let inst = &mut self.function.insts[value];
            // An implied check and a load already have narrower places.
            if suffix.is_some() || inst.loc == Loc::default() {
                inst.loc = loc;
            }
            self.written.insert(value, token);
        }
        self.blocks.locate_terminator(&mut self.function, token, loc);
    }
}
