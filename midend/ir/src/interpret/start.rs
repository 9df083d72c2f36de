//! The start and the end of a program: its variables, and the order of constructors, `main`,
//! `atexit` handlers and destructors.

use super::calls::{Argument, Transfer};
use super::machine::Machine;
use super::memory::{Byte, Storage};
use super::outcome::{Halt, Running};
use super::shadow::Scalar;
use super::{Origin, Stop};
use crate::{Definition, Linkage, Structor, Symbol, Type};

/// The functions that the program does not call itself. Each list runs from its end.
#[derive(Default)]
pub(super) struct Agenda {
    /// `main`, and then the constructors.
    before_exit: Vec<u64>,
    /// The destructors, and then the handlers.
    pub at_exit: Vec<u64>,
    main_arguments: Vec<Argument>,
    status: Option<i32>,
}

impl Machine<'_> {
    pub fn start(&mut self) -> Running {
        let module = self.module;
        let main = module.find_symbol("main").filter(|&main| !module.symbols[main].is_imported());
        let main = main.ok_or(Stop::NoMain)?;
        self.place_symbols()?;
        module.symbols.indices().try_for_each(|symbol| self.initialise(symbol))?;
        let by_priority = |structors: &[Structor]| {
            let mut sorted = structors.to_vec();
            sorted.sort_by_key(|structor| structor.priority);
            sorted.iter().map(|structor| self.addresses[structor.function]).collect::<Vec<_>>()
        };
        let mut before_exit = by_priority(&module.constructors);
        before_exit.push(self.addresses[main]);
        before_exit.reverse();
        let at_exit = by_priority(&module.destructors);
        let main_arguments = self.main_arguments()?;
        self.agenda = Agenda { before_exit, at_exit, main_arguments, status: None };
        Ok(())
    }

    /// The module is the whole program, so nothing replaces a weak definition.
    fn place_symbols(&mut self) -> Running {
        let symbols = &self.module.symbols;
        // The order of printed text, so that a module has the same addresses when it is read back.
        let is_function =
            |&symbol: &Symbol| matches!(symbols[symbol].definition, Definition::Function(_));
        let functions = self.module.functions.iter().map(|function| function.symbol);
        self.addresses.resize(symbols.len(), 0);
        for symbol in symbols.indices().filter(|symbol| !is_function(symbol)).chain(functions) {
            let data = &symbols[symbol];
            let size = match &data.definition {
                Definition::Data(contents) => contents.size,
                _ => 0,
            };
            self.addresses[symbol] = if let Some(address) = self.library_variable(data)? {
                address
            } else if data.is_imported() && data.linkage == Linkage::Weak {
                return Err(Stop::Unsupported(format!("the weak import `{}`", data.name)).into());
            } else {
                let layout = (size, data.align);
                self.memory.allocate(Origin::Symbol(symbol), Storage::Static, layout, Byte::ZERO)?
            };
        }
        for symbol in symbols.indices() {
            let mut end = symbol;
            while let Definition::Alias(target) = symbols[end].definition {
                end = target;
            }
            self.addresses[symbol] = self.addresses[end];
        }
        Ok(())
    }

    fn initialise(&mut self, symbol: Symbol) -> Running {
        let Definition::Data(data) = &self.module.symbols[symbol].definition else { return Ok(()) };
        let address = self.addresses[symbol];
        self.memory.write(address, &data.bytes)?;
        for relocation in &data.relocations {
            let target = self.addresses[relocation.target].wrapping_add_signed(relocation.addend);
            self.memory.store(address + relocation.offset, Type::PTR, Scalar::defined(target))?;
        }
        if data.read_only {
            self.memory.make_read_only(address);
        }
        Ok(())
    }

    /// `argc`, `argv`, and an empty environment.
    fn main_arguments(&mut self) -> Running<Vec<Argument>> {
        let arguments = &self.options.arguments;
        let mut vector = Vec::new();
        for argument in arguments {
            let address = self.memory.allocate_system(&[argument.as_bytes(), &[0]].concat())?;
            vector.extend(address.to_le_bytes());
        }
        let environment = vector.len() as u64;
        vector.extend(0u64.to_le_bytes());
        let vector = self.memory.allocate_system(&vector)?;
        Ok([arguments.len() as u64, vector, vector + environment].map(Argument::word).into())
    }

    /// A function on the agenda has returned.
    pub fn finish_task(&mut self, result: Scalar) -> Running<Transfer> {
        if self.agenda.before_exit.is_empty() && self.agenda.status.is_none() {
            return self.exit(result.bits as i32);
        }
        self.next_on_agenda()
    }

    /// The objects of the calls in progress stay, since a handler may use them.
    pub fn exit(&mut self, status: i32) -> Running<Transfer> {
        self.stack.clear();
        self.agenda.status = Some(status & 0xff);
        self.next_on_agenda()
    }

    pub fn next_on_agenda(&mut self) -> Running<Transfer> {
        let Agenda { before_exit, at_exit, main_arguments, status } = &mut self.agenda;
        let next = if status.is_some() { at_exit.pop() } else { before_exit.pop() };
        let callee = next.ok_or(Halt::Exit(status.unwrap_or(0)))?;
        Ok(Transfer::Call(callee, main_arguments.clone()))
    }
}
