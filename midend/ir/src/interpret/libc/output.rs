//! Writing to the standard streams, and to strings.

use super::{Answer, Args};
use crate::interpret::machine::Machine;
use crate::interpret::outcome::{Running, unsupported};
use crate::interpret::shadow::Scalar;
use crate::{Definition, SymbolData};

/// A `FILE *` is this plus its descriptor. No object lies there, so nothing can look inside.
const STREAMS: u64 = 0x1000;
const STDOUT: u64 = STREAMS + 1;
const STDERR: u64 = STREAMS + 2;

impl Machine<'_> {
    /// The address of a variable that libc defines.
    pub fn library_variable(&mut self, symbol: &SymbolData) -> Running<Option<u64>> {
        let stream = match (&symbol.definition, &*symbol.name) {
            (Definition::ImportedData, "stdout") => STDOUT,
            (Definition::ImportedData, "stderr") => STDERR,
            _ => return Ok(None),
        };
        self.memory.allocate_system(&stream.to_le_bytes()).map(Some)
    }

    pub(super) fn output_function(&mut self, name: &str, args: Args) -> Answer {
        let result = match name {
            "putchar" => self.put_char(STDOUT, args)?,
            "putc" | "fputc" => self.put_char(args.word(1)?, args)?,
            "puts" => {
                let text = self.read_string(args.word(0)?, u64::MAX)?;
                self.put(STDOUT, &[text, vec![b'\n']].concat())?
            }
            "fputs" => {
                let text = self.read_string(args.word(0)?, u64::MAX)?;
                self.put(args.word(1)?, &text).and(Ok(1))?
            }
            "fwrite" => {
                let [from, size, count, stream] = args.words()?;
                let bytes = self.read(from, size.saturating_mul(count))?;
                self.put(stream, &bytes)?.checked_div(size).unwrap_or(0)
            }
            "write" => {
                let bytes = self.read(args.word(1)?, args.word(2)?)?;
                self.put(STREAMS.wrapping_add(args.int(0)? as u64), &bytes)?
            }
            "fflush" => args.word(0).and(Ok(0))?,
            _ => return self.print_function(name, args),
        };
        Ok(Some(Scalar::defined(result)))
    }

    fn print_function(&mut self, name: &str, args: Args) -> Answer {
        let family = name.strip_prefix('v').unwrap_or(name);
        let format = match family {
            "printf" => 0,
            "fprintf" | "sprintf" => 1,
            "snprintf" => 2,
            _ => return Ok(None),
        };
        let text = if family == name {
            let area = self.spill(args.0.get(format + 1..).unwrap_or_default())?;
            let text = self.format(args.word(format)?, area);
            self.memory.release(area);
            text?
        } else {
            let area = self.remaining_variadics(args.word(format + 1)?)?;
            self.format(args.word(format)?, area)?
        };
        match family {
            "printf" => drop(self.put(STDOUT, &text)?),
            "fprintf" => drop(self.put(args.word(0)?, &text)?),
            _ => {
                let capacity = if family == "sprintf" { u64::MAX } else { args.word(1)? };
                if let Some(room) = capacity.checked_sub(1) {
                    let kept = &text[..text.len().min(room as usize)];
                    self.memory.write(args.word(0)?, &[kept, &[0]].concat())?;
                }
            }
        }
        Ok(Some(Scalar::defined(text.len() as u64)))
    }

    fn put_char(&mut self, stream: u64, args: Args) -> Running<u64> {
        let byte = args.int(0)? as u8;
        self.put(stream, &[byte]).and(Ok(byte.into()))
    }

    /// Gives the number of bytes.
    fn put(&mut self, stream: u64, bytes: &[u8]) -> Running<u64> {
        self.memory.budget.reserve(bytes.len() as u64)?;
        match stream {
            STDOUT => self.library.stdout.extend(bytes),
            STDERR => self.library.stderr.extend(bytes),
            _ => return unsupported("output to anything but the standard streams"),
        }
        Ok(bytes.len() as u64)
    }
}
