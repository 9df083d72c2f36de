//! The types of one random program: the scalars, and a few arrays, structs and unions of them.

use fastrand::Rng;

/// An index into [`Types`].
pub type Ty = usize;

/// The name and the size of each scalar type. They are the first types.
const SCALARS: [(&str, u32); 6] = [
    ("unsigned char", 1),
    ("unsigned short", 2),
    ("unsigned", 4),
    ("unsigned long", 8),
    ("signed char", 1),
    ("double", 8),
];
pub const BYTE: Ty = 0;
pub const UNSIGNED: Ty = 2;
pub const LONG: Ty = 3;
pub const DOUBLE: Ty = 5;

pub struct Type {
    pub name: String,
    pub shape: Shape,
    pub size: u32,
    align: u32,
    /// It has no padding and any bytes are a value of it, so it can be read and written by bytes.
    pub dense: bool,
}

pub enum Shape {
    Scalar,
    Array(Ty, u32),
    /// The members are named `m0`, `m1` and so on.
    Record(Vec<Member>),
}

#[derive(Clone, Copy)]
pub struct Member {
    pub ty: Ty,
    /// The width of a bit-field.
    pub bits: Option<u32>,
}

pub struct Types {
    all: Vec<Type>,
    pub declarations: Vec<String>,
}

impl std::ops::Index<Ty> for Types {
    type Output = Type;

    fn index(&self, ty: Ty) -> &Type {
        &self.all[ty]
    }
}

impl Types {
    pub fn new() -> Types {
        let scalar = |(ty, (name, size)): (Ty, (&str, u32))| Type {
            name: name.into(),
            shape: Shape::Scalar,
            size,
            align: size,
            dense: ty != DOUBLE,
        };
        Types { all: SCALARS.into_iter().enumerate().map(scalar).collect(), declarations: vec![] }
    }

    pub fn is_scalar(&self, ty: Ty) -> bool {
        matches!(self[ty].shape, Shape::Scalar)
    }

    pub fn is_array(&self, ty: Ty) -> bool {
        matches!(self[ty].shape, Shape::Array(..))
    }

    /// Whether `ty`, or a part of it that is no bit-field, is `wanted`.
    pub fn holds(&self, ty: Ty, wanted: &dyn Fn(Ty) -> bool) -> bool {
        wanted(ty)
            || match &self[ty].shape {
                Shape::Scalar => false,
                Shape::Array(element, _) => self.holds(*element, wanted),
                Shape::Record(members) => {
                    members.iter().any(|it| it.bits.is_none() && self.holds(it.ty, wanted))
                }
            }
    }

    pub fn any_scalar(rng: &mut Rng) -> Ty {
        if rng.bool() { UNSIGNED } else { rng.usize(..SCALARS.len()) }
    }

    pub fn add_aggregate(&mut self, rng: &mut Rng) -> Ty {
        match rng.u8(..7) {
            0 | 1 => self.add_any_array(rng),
            2 => self.add_union(rng),
            _ => self.add_struct(rng),
        }
    }

    fn any_part(&self, rng: &mut Rng) -> Ty {
        let earlier = rng.usize(..self.all.len());
        if rng.bool() && self[earlier].size <= 32 { earlier } else { Types::any_scalar(rng) }
    }

    fn add_any_array(&mut self, rng: &mut Rng) -> Ty {
        // A long one is copied and poisoned by the runtime, and a short one in line.
        let length = if rng.u8(..8) == 0 { 40 } else { rng.u32(2..5) };
        self.add_array(self.any_part(rng), length)
    }

    fn add_array(&mut self, element: Ty, length: u32) -> Ty {
        let Type { ref name, size, align, dense, .. } = self[element];
        let own = format!("array{}", self.all.len());
        self.declarations.push(format!("typedef {name} {own}[{length}];"));
        let shape = Shape::Array(element, length);
        self.all.push(Type { name: own, shape, size: size * length, align, dense });
        self.all.len() - 1
    }

    /// Each member fills the union, so that writing one leaves no byte unspecified.
    fn add_union(&mut self, rng: &mut Rng) -> Ty {
        let whole = rng.usize(UNSIGNED..=LONG);
        let part = rng.usize(BYTE..whole);
        let parts = self.add_array(part, self[whole].size / self[part].size);
        let members = [whole, parts].map(|ty| Member { ty, bits: None }).into();
        self.add_record("union", members, self[whole].size, true)
    }

    fn add_struct(&mut self, rng: &mut Rng) -> Ty {
        let (mut members, mut end, mut align, mut dense) = (Vec::new(), 0u32, 1, true);
        for _ in 0..rng.u8(2..5) {
            let choice = rng.u8(..8);
            let ty = match choice {
                0 => UNSIGNED,
                1 => self.add_any_array(rng),
                _ => self.any_part(rng),
            };
            let widths = match choice {
                0 => [rng.u32(1..8), rng.u32(1..16), 5].map(Some).into(),
                _ => vec![None],
            };
            members.extend(widths.into_iter().map(|bits| Member { ty, bits }));
            dense &= choice != 0 && self[ty].dense && end.is_multiple_of(self[ty].align);
            end = end.next_multiple_of(self[ty].align) + self[ty].size;
            align = align.max(self[ty].align);
        }
        self.add_record("struct", members, end, dense && end.is_multiple_of(align))
    }

    /// `size` is exact only if the record is dense.
    fn add_record(&mut self, keyword: &str, members: Vec<Member>, size: u32, dense: bool) -> Ty {
        let name = format!("{keyword} t{}", self.all.len());
        let declare = |(index, member): (usize, &Member)| {
            let width = member.bits.map(|bits| format!(" : {bits}")).unwrap_or_default();
            format!("{} m{index}{width}; ", self[member.ty].name)
        };
        let body: String = members.iter().enumerate().map(declare).collect();
        self.declarations.push(format!("{name} {{ {body}}};"));
        let align = members.iter().map(|member| self[member.ty].align).fold(1, u32::max);
        self.all.push(Type { name, shape: Shape::Record(members), size, align, dense });
        self.all.len() - 1
    }
}
