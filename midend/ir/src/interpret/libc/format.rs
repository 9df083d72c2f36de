//! `printf` formats (C17 7.21.6.1), with glibc's choices where the standard leaves one.

use super::acted_on;
use crate::interpret::machine::Machine;
use crate::interpret::outcome::{Running, unsupported};
use crate::interpret::shadow::Scalar;
use crate::interpret::variadic::step_variadic;
use crate::{CastOp, Extension, Param, Type, eval};

/// More digits than this are beyond Rust's formatting of floats.
const PRECISION_LIMIT: usize = 60_000;

/// One conversion.
#[derive(Default)]
struct Conversion<'f> {
    flags: &'f [u8],
    /// A negative width pads on the right, as the flag `-` does.
    width: i64,
    precision: Option<usize>,
    length: &'f [u8],
    letter: u8,
}

fn take_while<'f>(rest: &mut &'f [u8], accepted: &[u8]) -> &'f [u8] {
    let length = rest.iter().take_while(|byte| accepted.contains(byte)).count();
    rest.split_off(..length).unwrap_or_default()
}

impl Machine<'_> {
    /// `next` is the address of the first variadic argument.
    pub(super) fn format(&mut self, format: u64, mut next: u64) -> Running<Vec<u8>> {
        let format = self.read_string(format, u64::MAX)?;
        let (mut rest, mut text) = (&format[..], Vec::new());
        while let Some(&byte) = rest.split_off_first() {
            if byte != b'%' {
                text.push(byte);
                continue;
            }
            let conversion = self.conversion(&mut rest, &mut next)?;
            let room = conversion.width.unsigned_abs() + text.len() as u64;
            self.memory.budget.reserve(room)?;
            self.memory.budget.release(room);
            text.extend(self.convert(&conversion, &mut next, text.len())?);
        }
        Ok(text)
    }

    fn argument(&mut self, next: &mut u64, ty: Type) -> Running<u128> {
        let address = step_variadic(next, &Param::Scalar(ty, Extension::None));
        acted_on(self.memory.load(address, ty)?)
    }

    fn conversion<'f>(&mut self, rest: &mut &'f [u8], next: &mut u64) -> Running<Conversion<'f>> {
        let flags = take_while(rest, b"-+ #0");
        let width = self.count(rest, next)?;
        let mut precision = None;
        if !take_while(rest, b".").is_empty() {
            precision = usize::try_from(self.count(rest, next)?).ok();
        }
        let length = take_while(rest, b"hljztL");
        let letter = rest.split_off_first().copied().unwrap_or(b'?');
        Ok(Conversion { flags, width, precision, length, letter })
    }

    /// A width or a precision.
    fn count(&mut self, rest: &mut &[u8], next: &mut u64) -> Running<i64> {
        if !take_while(rest, b"*").is_empty() {
            return Ok((self.argument(next, Type::I32)? as i32).into());
        }
        let digits = take_while(rest, b"0123456789").iter().map(|digit| i32::from(digit - b'0'));
        Ok(digits.fold(0, |high: i32, digit| high.saturating_mul(10).saturating_add(digit)).into())
    }

    fn convert(&mut self, how: &Conversion, next: &mut u64, written: usize) -> Running<Vec<u8>> {
        let ty = match how.length {
            b"" => Type::I32,
            b"h" => Type::I16,
            b"hh" => Type::I8,
            _ => Type::I64,
        };
        if how.letter != b's' && how.precision > Some(PRECISION_LIMIT) {
            return unsupported(format!("a precision above {PRECISION_LIMIT}"));
        }
        Ok(match how.letter {
            b'%' => vec![b'%'],
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' => how.integer(ty, self.argument(next, ty)?),
            b'c' if how.length.is_empty() => {
                how.pad("", &[self.argument(next, Type::I8)? as u8], false)
            }
            b's' if how.length.is_empty() => {
                let limit = how.precision.map_or(u64::MAX, |limit| limit as u64);
                match self.argument(next, Type::PTR)? {
                    0 => how.pad("", if limit < 6 { b"" } else { b"(null)" }, false),
                    address => how.pad("", &self.read_string(address as u64, limit)?, false),
                }
            }
            b'p' => match self.argument(next, Type::PTR)? {
                0 => how.pad("", b"(nil)", false),
                address => how.pad("0x", format!("{address:x}").as_bytes(), true),
            },
            b'n' => {
                let address = self.argument(next, Type::PTR)? as u64;
                self.memory.store(address, ty, Scalar::defined(written as u64)).and(Ok(vec![]))?
            }
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' => how.float(self.double(how, next)?),
            other => return unsupported(format!("the format `%{}`", other.escape_ascii())),
        })
    }

    fn double(&mut self, how: &Conversion, next: &mut u64) -> Running<f64> {
        if how.length != b"L" {
            return Ok(f64::from_bits(self.argument(next, Type::F64)? as u64));
        }
        let long = self.argument(next, Type::F80)?;
        let double = eval::cast(CastOp::FloatToFloat, Type::F80, Type::F64, long);
        if eval::cast(CastOp::FloatToFloat, Type::F64, Type::F80, double) != long {
            return unsupported("printing a `long double` that is no `double`");
        }
        Ok(f64::from_bits(double as u64))
    }
}

impl Conversion<'_> {
    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        match () {
            () if negative => "-",
            () if self.has(b'+') => "+",
            () if self.has(b' ') => " ",
            () => "",
        }
    }

    /// With `zeros`, the flag `0` pads between the prefix and the body.
    fn pad(&self, prefix: &str, body: &[u8], zeros: bool) -> Vec<u8> {
        let prefix = prefix.as_bytes();
        let missing =
            (self.width.unsigned_abs() as usize).saturating_sub(prefix.len() + body.len());
        if self.width < 0 || self.has(b'-') {
            [prefix, body, &vec![b' '; missing]].concat()
        } else if zeros && self.has(b'0') {
            [prefix, &vec![b'0'; missing], body].concat()
        } else {
            [&vec![b' '; missing], prefix, body].concat()
        }
    }

    fn integer(&self, ty: Type, bits: u128) -> Vec<u8> {
        let marked = |prefix| if self.has(b'#') && bits != 0 { prefix } else { "" };
        let (prefix, digits) = match self.letter {
            b'u' => ("", bits.to_string()),
            b'o' => ("", format!("{bits:o}")),
            b'x' => (marked("0x"), format!("{bits:x}")),
            b'X' => (marked("0X"), format!("{bits:X}")),
            _ => (self.sign(ty.signed(bits) < 0), ty.signed(bits).unsigned_abs().to_string()),
        };
        let digits = digits.trim_start_matches('0');
        let octal_mark = usize::from(self.letter == b'o' && self.has(b'#'));
        let least = self.precision.unwrap_or(1).max(digits.len() + octal_mark);
        self.pad(prefix, format!("{digits:0>least$}").as_bytes(), self.precision.is_none())
    }

    fn float(&self, number: f64) -> Vec<u8> {
        let (magnitude, precision) = (number.abs(), self.precision.unwrap_or(6));
        let mut body = match self.letter.to_ascii_lowercase() {
            _ if number.is_nan() => "nan".to_owned(),
            _ if number.is_infinite() => "inf".to_owned(),
            b'f' => self.finish(format!("{magnitude:.precision$}"), None),
            b'e' => {
                let (digits, exponent) = scientific(magnitude, precision);
                self.finish(digits, Some(exponent))
            }
            _ => self.general(magnitude, precision.max(1)),
        };
        if self.letter.is_ascii_uppercase() {
            body.make_ascii_uppercase();
        }
        self.pad(self.sign(number.is_sign_negative()), body.as_bytes(), number.is_finite())
    }

    /// `%g`
    fn general(&self, magnitude: f64, significant: usize) -> String {
        let (digits, exponent) = scientific(magnitude, significant - 1);
        let (mut digits, exponent) = if (-4..significant as i32).contains(&exponent) {
            (format!("{magnitude:.*}", (significant as i32 - 1 - exponent) as usize), None)
        } else {
            (digits, Some(exponent))
        };
        if !self.has(b'#') && digits.contains('.') {
            digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
        }
        self.finish(digits, exponent)
    }

    fn finish(&self, mut digits: String, exponent: Option<i32>) -> String {
        if self.has(b'#') && !digits.contains('.') {
            digits.push('.');
        }
        digits + &exponent.map(|exponent| format!("e{exponent:+03}")).unwrap_or_default()
    }
}

fn scientific(magnitude: f64, precision: usize) -> (String, i32) {
    let text = format!("{magnitude:.precision$e}");
    let (digits, exponent) = text.split_once('e').expect("the number is finite");
    (digits.to_owned(), exponent.parse().expect("an exponent is an integer"))
}
