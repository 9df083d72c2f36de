//! Integers from text, `<ctype.h>` in the C locale, `errno`, and the parts of `<math.h>` whose
//! results IEEE 754 fixes.

use super::{Answer, Args};
use crate::interpret::machine::Machine;
use crate::interpret::outcome::{Running, unsupported};
use crate::interpret::shadow::Scalar;
use crate::{Type, UnaryOp, eval};

const ERANGE: i32 = 34;

type Class = fn(&u8) -> bool;

/// In the order of the bits in glibc's table, which its macros read.
const CLASSES: [(&str, Class); 12] = [
    ("isupper", u8::is_ascii_uppercase),
    ("islower", u8::is_ascii_lowercase),
    ("isalpha", u8::is_ascii_alphabetic),
    ("isdigit", u8::is_ascii_digit),
    ("isxdigit", u8::is_ascii_hexdigit),
    ("isspace", is_space),
    ("isprint", |&c| c == b' ' || c.is_ascii_graphic()),
    ("isgraph", u8::is_ascii_graphic),
    ("isblank", |&c| c == b' ' || c == b'\t'),
    ("iscntrl", u8::is_ascii_control),
    ("ispunct", u8::is_ascii_punctuation),
    ("isalnum", u8::is_ascii_alphanumeric),
];

fn is_space(c: &u8) -> bool {
    matches!(c, b' ' | b'\t'..=b'\r')
}

/// The table's entry for `c`. Its two bytes are in network order.
fn classes_of(c: i32) -> u16 {
    let holds = |bit: &usize| u8::try_from(c).is_ok_and(|c| CLASSES[*bit].1(&c));
    (0..CLASSES.len()).filter(holds).map(|bit| (1u16 << bit).swap_bytes()).sum()
}

fn change_case(c: i32, upper: bool) -> i32 {
    let change = if upper { u8::to_ascii_uppercase } else { u8::to_ascii_lowercase };
    u8::try_from(c).map_or(c, |c| change(&c).into())
}

impl Machine<'_> {
    pub(super) fn number_function(&mut self, name: &str, args: Args) -> Answer {
        if let Some(bit) = CLASSES.iter().position(|class| class.0 == name) {
            let found = classes_of(args.int(0)?) & (1u16 << bit).swap_bytes();
            return Ok(Some(Scalar::defined(found)));
        }
        let result = match name {
            "abs" => args.int(0)?.unsigned_abs().into(),
            "labs" | "llabs" | "imaxabs" => (args.word(0)? as i64).unsigned_abs(),
            "atoi" | "atol" | "atoll" => self.read_integer(args.word(0)?, 0, 10, true)?,
            "strtol" | "strtoll" | "strtoul" | "strtoull" => {
                let [text, end] = args.words()?;
                self.read_integer(text, end, args.int(2)? as u32, !name.contains('u'))?
            }
            "toupper" | "tolower" => change_case(args.int(0)?, name == "toupper") as u64,
            "__ctype_b_loc" => self.character_table("classes", |c| classes_of(c).to_le_bytes())?,
            "__ctype_toupper_loc" => {
                self.character_table("upper", |c| change_case(c, true).to_le_bytes())?
            }
            "__ctype_tolower_loc" => {
                self.character_table("lower", |c| change_case(c, false).to_le_bytes())?
            }
            "__errno_location" => self.errno()?,
            _ => return math_function(name, args),
        };
        Ok(Some(Scalar::defined(result)))
    }

    /// The address of a pointer to the entry for 0, in a table from -128 to 255.
    fn character_table<const N: usize>(
        &mut self,
        name: &'static str,
        entry: impl Fn(i32) -> [u8; N],
    ) -> Running<u64> {
        if let Some(&pointer) = self.library.objects.get(name) {
            return Ok(pointer);
        }
        let table = self.memory.allocate_system(&Vec::from_iter((-128..256).flat_map(entry)))?;
        self.library_object(name, &(table + 128 * N as u64).to_le_bytes())
    }

    /// C17 7.22.1.4
    fn read_integer(&mut self, text: u64, end: u64, mut base: u32, signed: bool) -> Running<u64> {
        if base == 1 || base > 36 {
            return unsupported(format!("the base {base}"));
        }
        let mut at = 0;
        while is_space(&self.read_byte(text, at)?) {
            at += 1;
        }
        let sign = self.read_byte(text, at)?;
        at += u64::from(sign == b'-' || sign == b'+');
        let zero = self.read_byte(text, at)? == b'0';
        if zero
            && (base == 0 || base == 16)
            && self.read_byte(text, at + 1)?.eq_ignore_ascii_case(&b'x')
            && self.read_byte(text, at + 2)?.is_ascii_hexdigit()
        {
            (base, at) = (16, at + 2);
        } else if base == 0 {
            base = if zero { 8 } else { 10 };
        }
        let (mut magnitude, mut used) = (0i128, 0);
        while let Some(digit) = char::from(self.read_byte(text, at)?).to_digit(base) {
            magnitude = magnitude.saturating_mul(base.into()).saturating_add(digit.into());
            at += 1;
            used = at;
        }
        if end != 0 {
            self.memory.store(end, Type::PTR, Scalar::defined(text + used))?;
        }
        let number = if sign == b'-' { -magnitude } else { magnitude };
        let result = match signed {
            true => number.clamp(i64::MIN.into(), i64::MAX.into()),
            false if magnitude > u64::MAX.into() => u64::MAX.into(),
            false => number,
        };
        if result != number {
            self.set_errno(ERANGE)?;
        }
        Ok(result as u64)
    }
}

fn math_function(name: &str, args: Args) -> Answer {
    let number = |index| args.word(index).map(f64::from_bits);
    let result = match name {
        "sqrt" => {
            let root = eval::unary(UnaryOp::FSqrt, Type::F64, args.word(0)?.into());
            return Ok(Some(Scalar::defined(root)));
        }
        "fabs" => number(0)?.abs(),
        "floor" => number(0)?.floor(),
        "ceil" => number(0)?.ceil(),
        "trunc" => number(0)?.trunc(),
        "round" => number(0)?.round(),
        "fmod" => number(0)? % number(1)?,
        "copysign" => number(0)?.copysign(number(1)?),
        _ => return Ok(None),
    };
    Ok(Some(Scalar::defined(result.to_bits())))
}
