//! Random C types, and random values of them.

use fastrand::Rng;
use std::fmt::Write;

#[derive(Clone, Copy)]
pub struct Scalar {
    name: &'static str,
    /// The bits of an integer that a positive value can use, or 0 for a float.
    value_bits: u32,
    /// Whether the default argument promotions leave it alone.
    is_promoted: bool,
}

const fn scalar(name: &'static str, value_bits: u32, is_promoted: bool) -> Scalar {
    Scalar { name, value_bits, is_promoted }
}

/// The narrow types come twice, since it takes several of them to fill a register.
const SCALARS: [Scalar; 16] = [
    scalar("_Bool", 1, false),
    scalar("signed char", 7, false),
    scalar("unsigned char", 8, false),
    scalar("char", 7, false),
    scalar("short", 15, false),
    scalar("unsigned short", 16, false),
    scalar("int", 31, true),
    scalar("unsigned", 32, true),
    scalar("long", 63, true),
    scalar("__int128", 127, true),
    scalar("float", 0, false),
    scalar("float", 0, false),
    scalar("double", 0, true),
    scalar("double", 0, true),
    scalar("long double", 0, true),
    scalar("_Float128", 0, true),
];

#[derive(Clone)]
pub enum Type {
    Scalar(Scalar),
    Array(Box<Type>, usize),
    Record { name: String, is_union: bool, members: Vec<Type> },
}

/// Makes types, and collects the definitions of their structs and unions.
pub struct Types {
    pub rng: Rng,
    pub definitions: String,
    records: usize,
}

impl Types {
    pub fn new(seed: u64) -> Types {
        Types { rng: Rng::with_seed(seed), definitions: String::new(), records: 0 }
    }

    /// A scalar, or a record with up to `depth` levels.
    pub fn any(&mut self, depth: u32) -> Type {
        if depth > 0 && self.rng.bool() { self.record(depth) } else { Type::Scalar(self.scalar()) }
    }

    fn scalar(&mut self) -> Scalar {
        SCALARS[self.rng.usize(..SCALARS.len())]
    }

    fn record(&mut self, depth: u32) -> Type {
        let is_union = self.rng.u8(..4) == 0;
        let count = [0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 6][self.rng.usize(..12)];
        let mut body = String::new();
        let members = (0..count).map(|index| self.member(index, depth - 1, &mut body)).collect();
        let attribute = match self.rng.u8(..12) {
            0 | 1 => "__attribute__((packed))",
            2 => "__attribute__((aligned(16)))",
            _ => "",
        };
        self.records += 1;
        let name = format!("{} r{}", if is_union { "union" } else { "struct" }, self.records);
        writeln!(self.definitions, "{name} {{ {body}}} {attribute};").unwrap();
        Type::Record { name, is_union, members }
    }

    fn member(&mut self, index: usize, depth: u32, body: &mut String) -> Type {
        let element = self.any(depth);
        write!(body, "{} m{index}", element.name()).unwrap();
        let (suffix, ty) = match (element, self.rng.u8(..10)) {
            (Type::Scalar(scalar), 0 | 1) if scalar.value_bits > 1 => {
                let value_bits = self.rng.u32(1..scalar.value_bits);
                (format!(" : {}", value_bits + 1), Type::Scalar(Scalar { value_bits, ..scalar }))
            }
            (element, 2 | 3) => {
                let length = [1, 2, 2, 3, 3, 5, 11][self.rng.usize(..7)];
                (format!("[{length}]"), Type::Array(Box::new(element), length))
            }
            (element, _) => (String::new(), element),
        };
        write!(body, "{suffix}; ").unwrap();
        ty
    }
}

impl Type {
    pub fn name(&self) -> &str {
        match self {
            Type::Scalar(scalar) => scalar.name,
            Type::Record { name, .. } => name,
            Type::Array(..) => unreachable!("only a member is an array"),
        }
    }

    pub fn can_be_unnamed(&self) -> bool {
        !matches!(self, Type::Scalar(Scalar { is_promoted: false, .. }))
    }

    /// A value for the object `path`: each of its scalars, and a constant for it.
    pub fn value(&self, path: &str, rng: &mut Rng) -> Vec<(String, String)> {
        let member =
            |index: usize, ty: &Type, rng: &mut Rng| ty.value(&format!("{path}.m{index}"), rng);
        match self {
            Type::Scalar(scalar) => vec![(path.to_owned(), scalar.constant(rng))],
            Type::Array(element, length) => (0..*length)
                .flat_map(|index| element.value(&format!("{path}[{index}]"), rng))
                .collect(),
            Type::Record { is_union: true, members, .. } if !members.is_empty() => {
                let index = rng.usize(..members.len());
                member(index, &members[index], rng)
            }
            Type::Record { members, .. } => {
                members.iter().enumerate().flat_map(|(index, ty)| member(index, ty, rng)).collect()
            }
        }
    }
}

impl Scalar {
    fn constant(self, rng: &mut Rng) -> String {
        let name = self.name;
        if self.value_bits == 0 {
            return format!("({name})(({name}){} / 7)", rng.i32(..));
        }
        let bits = rng.u128(..) >> (128 - self.value_bits);
        let is_signed = !name.starts_with("unsigned") && name != "_Bool";
        let sign = if is_signed && rng.bool() { "-" } else { "" };
        format!("({name}){sign}((__int128){}u << 64 | {}u)", bits >> 64, bits as u64)
    }
}
