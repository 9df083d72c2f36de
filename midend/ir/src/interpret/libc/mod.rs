//! As much of libc as test programs need. A function reports what it reads in order to act, moves
//! shadows with what it only copies, and defines what it writes.

mod format;
mod heap;
mod numbers;
mod output;
mod search;
mod strings;

pub(super) use search::Routine;

use super::calls::{Argument, Transfer};
use super::machine::Machine;
use super::memory::Byte;
use super::outcome::{ABORTED, Cause, Halt, Running, unsupported};
use super::shadow::Scalar;
use crate::{Name, Type};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Library {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// libc's own objects, each made when it is first needed.
    objects: FxHashMap<&'static str, u64>,
}

/// The arguments of a call of libc.
#[derive(Clone, Copy)]
struct Args<'a>(&'a [Argument]);

impl Args<'_> {
    /// An argument that the function only copies.
    fn copied(self, index: usize) -> Scalar {
        self.0.get(index).map(|arg| arg.value).unwrap_or_default()
    }

    fn word(self, index: usize) -> Running<u64> {
        acted_on(self.copied(index)).map(|bits| bits as u64)
    }

    fn int(self, index: usize) -> Running<i32> {
        acted_on(self.copied(index).cut_to(Type::I32)).map(|bits| bits as i32)
    }

    /// The first `N` arguments.
    fn words<const N: usize>(self) -> Running<[u64; N]> {
        let mut words = [0; N];
        for (index, word) in words.iter_mut().enumerate() {
            *word = self.word(index)?;
        }
        Ok(words)
    }
}

fn acted_on(value: Scalar) -> Running<u128> {
    if value.is_defined() { Ok(value.bits) } else { Err(Halt::LibraryUse) }
}

/// Gives a report from inside libc the name of the function.
fn blame<T>(name: &str, outcome: Running<T>) -> Running<T> {
    outcome.map_err(|halt| match halt {
        Halt::LibraryUse => Halt::Use(Cause::Library(Name::from(name))),
        other => other,
    })
}

/// A function's result, or `None` if the function belongs to another family.
type Answer = Running<Option<Scalar>>;

impl Machine<'_> {
    pub fn call_library(&mut self, name: &str, args: &[Argument]) -> Running<Transfer> {
        // glibc's headers give some functions these names for C23.
        let name = name.strip_prefix("__isoc23_").unwrap_or(name);
        blame(name, self.control(name, Args(args)))
    }

    /// The functions that do more to control than return.
    fn control(&mut self, name: &str, args: Args) -> Running<Transfer> {
        let result = match name {
            "exit" => return self.exit(args.int(0)?),
            "_exit" | "_Exit" => return Err(Halt::Exit(args.int(0)? & 0xff)),
            "abort" | "__assert_fail" => return Err(ABORTED),
            "qsort" | "bsearch" => return self.start_routine(name, args),
            "atexit" => {
                self.agenda.at_exit.push(args.word(0)?);
                Scalar::default()
            }
            "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" => {
                self.set_jump(args.word(0)?).map(|()| Scalar::default())?
            }
            "longjmp" | "_longjmp" | "siglongjmp" | "__longjmp_chk" => {
                let (buffer, value) = (args.word(0)?, args.int(1)?);
                let contents = acted_on(self.memory.load(buffer, Type::I128)?)?;
                self.long_jump(contents)?;
                Scalar::signed(if value == 0 { 1 } else { value })
            }
            // Compiled code passes these shadows on the side. Here they stay with their bytes.
            "__usher_offer_variadic" | "__usher_take_variadic" => Scalar::default(),
            _ => self.returning(name, args)?,
        };
        Ok(Transfer::Return(result))
    }

    fn returning(&mut self, name: &str, args: Args) -> Running<Scalar> {
        let families: [fn(&mut Self, &str, Args) -> Answer; 6] = [
            Self::heap_function,
            Self::copying_function,
            Self::scanning_function,
            Self::output_function,
            Self::number_function,
            Self::sanitizer_function,
        ];
        for family in families {
            if let Some(result) = family(self, name, args)? {
                return Ok(result);
            }
        }
        unsupported(format!("the function `{name}`"))
    }

    /// `<sanitizer/msan_interface.h>`
    fn sanitizer_function(&mut self, name: &str, args: Args) -> Answer {
        let Some(name) = name.strip_prefix("__msan_") else { return Ok(None) };
        let [address, size] = args.words()?;
        match name {
            "unpoison" => self.memory.set_shadow(address, size, 0)?,
            "poison" | "allocated_memory" => self.memory.set_shadow(address, size, 0xff)?,
            "check_mem_is_initialized" => drop(self.read(address, size)?),
            "test_shadow" => {
                let bytes = self.memory.bytes(address, size)?;
                let first = bytes.iter().position(|byte| byte.shadow != 0);
                return Ok(Some(Scalar::signed(first.map_or(-1, |offset| offset as i64))));
            }
            _ => return Ok(None),
        }
        Ok(Some(Scalar::default()))
    }

    /// Bytes that are acted on.
    fn read(&mut self, address: u64, size: u64) -> Running<Vec<u8>> {
        let defined = |byte: &Byte| (byte.shadow == 0).then_some(byte.bits).ok_or(Halt::LibraryUse);
        self.memory.bytes(address, size)?.iter().map(defined).collect()
    }

    /// The byte at an offset, which is acted on.
    fn read_byte(&mut self, address: u64, offset: u64) -> Running<u8> {
        self.memory.budget.spend(1)?;
        acted_on(self.memory.load(address.wrapping_add(offset), Type::I8)?).map(|bits| bits as u8)
    }

    /// A string without its terminator, or its first `limit` bytes.
    fn read_string(&mut self, address: u64, limit: u64) -> Running<Vec<u8>> {
        let mut text = Vec::new();
        for offset in 0..limit {
            match self.read_byte(address, offset)? {
                0 => break,
                byte => text.push(byte),
            }
        }
        Ok(text)
    }

    fn library_object(&mut self, name: &'static str, contents: &[u8]) -> Running<u64> {
        if let Some(&address) = self.library.objects.get(name) {
            return Ok(address);
        }
        let address = self.memory.allocate_system(contents)?;
        self.library.objects.insert(name, address);
        Ok(address)
    }

    fn errno(&mut self) -> Running<u64> {
        self.library_object("errno", &[0; 4])
    }

    fn set_errno(&mut self, code: i32) -> Running {
        let address = self.errno()?;
        self.memory.write(address, &code.to_le_bytes())
    }
}
