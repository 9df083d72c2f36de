//! `<string.h>`. A function acts on each byte that it has to look at to find its answer.

use super::{Answer, Args};
use crate::interpret::machine::Machine;
use crate::interpret::memory::Byte;
use crate::interpret::outcome::Running;
use crate::interpret::shadow::Scalar;

const NO_LIMIT: u64 = u64::MAX;

impl Machine<'_> {
    pub(super) fn copying_function(&mut self, name: &str, args: Args) -> Answer {
        // How far the result lies from the destination.
        let advance = match name {
            "memcpy" | "memmove" | "mempcpy" => {
                let [to, from, size] = args.words()?;
                self.memory.copy(to, from, size)?;
                if name == "mempcpy" { size } else { 0 }
            }
            "memset" => {
                let byte = Byte::low(args.copied(1));
                self.memory.fill(args.word(0)?, byte, args.word(2)?).and(Ok(0))?
            }
            "bzero" | "explicit_bzero" => {
                self.memory.fill(args.word(0)?, Byte::ZERO, args.word(1)?).and(Ok(0))?
            }
            "strcpy" => self.copy_string(args.word(0)?, args.word(1)?, NO_LIMIT).and(Ok(0))?,
            "stpcpy" => self.copy_string(args.word(0)?, args.word(1)?, NO_LIMIT)?,
            "strcat" | "strncat" => {
                let [to, from] = args.words()?;
                let limit = if name == "strcat" { NO_LIMIT } else { args.word(2)? };
                let end = to + self.read_string(to, NO_LIMIT)?.len() as u64;
                self.copy_string(end, from, limit).and(Ok(0))?
            }
            "strncpy" => {
                let [to, from, size] = args.words()?;
                let text = self.read_string(from, size)?;
                self.memory.fill(to, Byte::ZERO, size)?;
                self.memory.write(to, &text).and(Ok(0))?
            }
            _ => return Ok(None),
        };
        Ok(Some(Scalar::defined(args.word(0)? + advance)))
    }

    /// Gives the length of the copy, which always has a terminator.
    fn copy_string(&mut self, to: u64, from: u64, limit: u64) -> Running<u64> {
        let text = self.read_string(from, limit)?;
        self.memory.write(to, &[&text[..], &[0]].concat()).and(Ok(text.len() as u64))
    }

    pub(super) fn scanning_function(&mut self, name: &str, args: Args) -> Answer {
        let result = match name {
            "strlen" => self.read_string(args.word(0)?, NO_LIMIT)?.len() as u64,
            "strnlen" => self.read_string(args.word(0)?, args.word(1)?)?.len() as u64,
            "strcmp" => self.compare(args.words()?, NO_LIMIT, true)?,
            "strncmp" => self.compare(args.words()?, args.word(2)?, true)?,
            "memcmp" | "bcmp" => self.compare(args.words()?, args.word(2)?, false)?,
            "strchr" | "memchr" => {
                let (start, wanted) = (args.word(0)?, args.int(1)? as u8);
                let limit = if name == "memchr" { args.word(2)? } else { NO_LIMIT };
                let stops = |byte| byte == wanted || byte == 0 && name == "strchr";
                let found = self.scan(start, limit, stops)?.filter(|found| found.1 == wanted);
                found.map_or(0, |(offset, _)| start + offset)
            }
            "strrchr" => {
                let (start, wanted) = (args.word(0)?, args.int(1)? as u8);
                let text = [self.read_string(start, NO_LIMIT)?, vec![0]].concat();
                text.iter().rposition(|&byte| byte == wanted).map_or(0, |at| start + at as u64)
            }
            "strspn" | "strcspn" | "strpbrk" => {
                let (start, set) = (args.word(0)?, self.read_string(args.word(1)?, NO_LIMIT)?);
                let stops = |byte| byte == 0 || set.contains(&byte) != (name == "strspn");
                match self.scan(start, NO_LIMIT, stops)?.unwrap_or_default() {
                    (offset, _) if name != "strpbrk" => offset,
                    (_, 0) => 0,
                    (offset, _) => start + offset,
                }
            }
            "strstr" => self.find_string(args.word(0)?, args.word(1)?)?,
            _ => return Ok(None),
        };
        Ok(Some(Scalar::defined(result)))
    }

    /// The first byte that `stops`, and its offset.
    fn scan(
        &mut self,
        start: u64,
        limit: u64,
        mut stops: impl FnMut(u8) -> bool,
    ) -> Running<Option<(u64, u8)>> {
        for offset in 0..limit {
            let byte = self.read_byte(start, offset)?;
            if stops(byte) {
                return Ok(Some((offset, byte)));
            }
        }
        Ok(None)
    }

    fn compare(&mut self, [left, right]: [u64; 2], limit: u64, strings: bool) -> Running<u64> {
        for offset in 0..limit {
            let (a, b) = (self.read_byte(left, offset)?, self.read_byte(right, offset)?);
            if a != b || strings && a == 0 {
                return Ok(u64::from(a).wrapping_sub(b.into()));
            }
        }
        Ok(0)
    }

    fn find_string(&mut self, haystack: u64, needle: u64) -> Running<u64> {
        let needle = self.read_string(needle, NO_LIMIT)?;
        if needle.is_empty() {
            return Ok(haystack);
        }
        let mut seen = Vec::new();
        let end = self.scan(haystack, NO_LIMIT, |byte| {
            seen.push(byte);
            byte == 0 || seen.ends_with(&needle)
        })?;
        let found = end.filter(|&(_, byte)| byte != 0);
        Ok(found.map_or(0, |(last, _)| haystack + last + 1 - needle.len() as u64))
    }
}
