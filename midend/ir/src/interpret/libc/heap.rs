//! `malloc` and its kin.

use super::{Answer, Args};
use crate::interpret::machine::Machine;
use crate::interpret::memory::Byte;
use crate::interpret::outcome::{Running, misbehaves};
use crate::interpret::shadow::Scalar;
use crate::{Area, Type};

const ALIGN: u64 = 16;
/// No system gives this much, so the request fails. A smaller one may reach the memory limit.
const ADDRESS_SPACE: u64 = 1 << 47;
const ENOMEM: i32 = 12;

impl Machine<'_> {
    pub(super) fn heap_function(&mut self, name: &str, args: Args) -> Answer {
        let result = match name {
            "malloc" => self.malloc(args.word(0)?, ALIGN, Byte::UNDEFINED)?,
            "calloc" => {
                self.malloc(args.word(0)?.saturating_mul(args.word(1)?), ALIGN, Byte::ZERO)?
            }
            "aligned_alloc" | "memalign" => {
                self.malloc(args.word(1)?, args.word(0)?, Byte::UNDEFINED)?
            }
            "posix_memalign" => match self.malloc(args.word(2)?, args.word(1)?, Byte::UNDEFINED)? {
                0 => ENOMEM as u64,
                new => {
                    self.memory.store(args.word(0)?, Type::PTR, Scalar::defined(new)).and(Ok(0))?
                }
            },
            "realloc" => self.realloc(args.word(0)?, args.word(1)?)?,
            "reallocarray" => {
                let [old, count, size] = args.words()?;
                self.realloc(old, count.saturating_mul(size))?
            }
            "free" => match args.word(0)? {
                0 => 0,
                old => self.memory.free(old).and(Ok(0))?,
            },
            "strdup" | "strndup" => {
                let limit = if name == "strdup" { u64::MAX } else { args.word(1)? };
                let text = self.read_string(args.word(0)?, limit)?;
                let copy = self.malloc(text.len() as u64 + 1, ALIGN, Byte::ZERO)?;
                self.memory.write(copy, &text).and(Ok(copy))?
            }
            _ => return Ok(None),
        };
        Ok(Some(Scalar::defined(result)))
    }

    fn malloc(&mut self, size: u64, align: u64, fill: Byte) -> Running<u64> {
        let Some(align) = u32::try_from(align).ok().filter(|align| align.is_power_of_two()) else {
            return misbehaves("the alignment is not a power of two that fits 32 bits");
        };
        if size >= ADDRESS_SPACE {
            return self.set_errno(ENOMEM).and(Ok(0));
        }
        self.allocate(Area::Heap, (size, align), fill)
    }

    fn realloc(&mut self, old: u64, size: u64) -> Running<u64> {
        if old == 0 {
            return self.malloc(size, ALIGN, Byte::UNDEFINED);
        }
        if size == 0 {
            return self.memory.free(old).and(Ok(0));
        }
        let kept = self.memory.heap_object(old)?.size.min(size);
        let new = self.malloc(size, ALIGN, Byte::UNDEFINED)?;
        if new != 0 {
            self.memory.copy(new, old, kept)?;
            self.memory.free(old)?;
        }
        Ok(new)
    }
}
