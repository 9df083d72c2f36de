//! Fits the runtime's summary of a libc function to one call of it.

use usher_abi::libc::{Args, Summary};
use usher_ir::{Call, Definition, Function, Module, Op, Param, Symbol, Type, Value};

/// The summary of `symbol`, if it is libc's function and not the program's own.
pub fn summary_of(module: &Module, symbol: Symbol) -> Option<&'static Summary> {
    let data = &module.symbols[symbol];
    data.is_imported().then(|| usher_abi::libc::summary(&data.name)).flatten()
}

#[derive(Clone, Copy)]
pub struct LibcCall<'a> {
    pub module: &'a Module,
    pub function: &'a Function,
    pub call: &'a Call,
}

/// What a `printf` format may do with the pointers among its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Printed {
    /// `%s`
    pub reads: bool,
    /// `%n`
    pub writes: bool,
    /// `%p`, after which the program could read the pointer back.
    pub shows_pointers: bool,
}

impl LibcCall<'_> {
    /// Those of the arguments that are wide enough to be pointers.
    pub fn pointers(self, args: Args) -> impl Iterator<Item = Value> {
        let hidden = matches!(self.call.signature.params.first(), Some(Param::Result(_)));
        let (first, count) = match args {
            Args::One(position) => (position, 1),
            Args::From(position) => (position, usize::MAX),
        };
        let chosen = self.call.args.iter().skip(usize::from(hidden) + usize::from(first));
        chosen.take(count).copied().filter(move |&arg| self.function.ty(arg) == Type::PTR)
    }

    pub fn pointer(self, position: u8) -> Option<Value> {
        self.pointers(Args::One(position)).next()
    }

    pub fn printed(self, format: u8) -> Printed {
        let Some(text) = self.pointer(format).and_then(|format| self.constant_string(format))
        else {
            return Printed { reads: true, writes: true, shows_pointers: true };
        };
        let has = |conversion: u8| {
            text.split(|&byte| byte == b'%').skip(1).any(|directive| {
                let is_modifier =
                    |byte: &&u8| !byte.is_ascii_alphabetic() || b"hlLqjzZtI".contains(byte);
                directive.iter().find(|byte| !is_modifier(byte)) == Some(&conversion)
            })
        };
        Printed { reads: has(b's') || has(b'S'), writes: has(b'n'), shows_pointers: has(b'p') }
    }

    fn constant_string(&self, pointer: Value) -> Option<&[u8]> {
        let &Op::Symbol(symbol) = self.function.op(pointer) else { return None };
        match &self.module.symbols[symbol].definition {
            // A wide format has zeros between its letters, which count as modifiers above.
            Definition::Data(data) if data.read_only => Some(&data.bytes),
            _ => None,
        }
    }
}
