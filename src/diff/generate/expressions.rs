//! Places, pointers and values, made from what is in scope. No expression has a side effect that
//! another could see, so the order of evaluation never matters.
//!
//! *Control* values are always defined, and they alone decide branches, indices and sizes. *Data*
//! may be undefined. Pointers are always defined, and never outlive what they point to.

use super::Generator;
use super::types::{BYTE, DOUBLE, LONG, Shape, Ty};

/// How deeply a block is nested. What lives at a lower depth lives at least as long.
pub type Depth = u32;
pub const STATIC: Depth = 0;
/// Parameters, and all that a caller can pass.
pub const CALLER: Depth = 1;

/// An lvalue that holds data.
#[derive(Clone)]
pub struct Place {
    pub text: String,
    pub ty: Ty,
    /// Where `text` stops meaning anything.
    pub scope: Depth,
    /// That of the object, or `None` if its address is not to be taken.
    pub lifetime: Option<Depth>,
}

/// An lvalue that holds a pointer.
#[derive(Clone)]
pub struct Cell {
    pub text: String,
    pub target: Ty,
    pub scope: Depth,
    /// The shortest lifetime of what may be stored here, and of what may be found here.
    pub accepts: Depth,
    pub yields: Depth,
}

impl Cell {
    pub fn pointee(&self) -> Place {
        let (text, lifetime) = (format!("(*{})", self.text), Some(self.yields));
        Place { text, ty: self.target, scope: self.scope, lifetime }
    }
}

impl Generator {
    pub fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    /// Prefers the last, so that a program keeps coming back to what it has just touched.
    pub fn pick_late<T>(&mut self, mut list: Vec<T>) -> Option<T> {
        let reach = if self.chance(60) { list.len().min(3) } else { list.len() };
        (reach > 0).then(|| list.swap_remove(list.len() - 1 - self.rng.usize(..reach)))
    }

    /// An `unsigned` that varies from call to call, and often from one iteration to the next.
    pub fn control(&mut self) -> String {
        let shift = self.rng.u8(..8);
        match self.counters.last().cloned().filter(|_| self.chance(70)) {
            Some(counter) if self.rng.bool() => counter,
            Some(counter) => format!("(k + {counter})"),
            None => format!("(k >> {shift})"),
        }
    }

    pub fn condition(&mut self) -> String {
        let control = self.control();
        match self.rng.u8(..4) {
            0 => format!("{control} % 3 == 0"),
            1 => format!("!({control} & 1)"),
            _ => format!("{control} & 1"),
        }
    }

    pub fn below(&mut self, limit: u32) -> String {
        match self.chance(60) {
            true => self.rng.u32(..limit.min(4)).to_string(),
            false => format!("{} % {limit}", self.control()),
        }
    }

    /// A place of a `wanted` type. With a `lifetime`, it has an address that is good for so long.
    pub fn place(&mut self, wanted: &[Ty], lifetime: Option<Depth>) -> Option<Place> {
        let fits = |place: &Place| {
            self.types.holds(place.ty, &|ty| wanted.contains(&ty))
                && lifetime.is_none_or(|limit| place.lifetime.is_some_and(|own| own <= limit))
        };
        let mut roots: Vec<Place> =
            self.cells.iter().map(Cell::pointee).chain(self.objects.iter().cloned()).collect();
        roots.sort_by_key(|root| root.scope);
        roots.retain(fits);
        let recent: Vec<Place> = self.recent.iter().filter(|it| fits(it)).cloned().collect();
        let list = if !recent.is_empty() && self.chance(50) { recent } else { roots };
        let mut place = self.pick_late(list)?;
        while !wanted.contains(&place.ty) {
            let part = self.part(&place);
            let is_usable = lifetime.is_none() || part.lifetime.is_some();
            if is_usable && self.types.holds(part.ty, &|ty| wanted.contains(&ty)) {
                place = part;
            }
        }
        Some(place)
    }

    /// A member or an element of an aggregate.
    pub fn part(&mut self, whole: &Place) -> Place {
        let Place { text, lifetime, .. } = whole;
        match self.types[whole.ty].shape {
            Shape::Scalar => whole.clone(),
            Shape::Array(ty, length) => {
                let index = self.below(length);
                let scope = if index.contains('i') { self.depth } else { whole.scope };
                Place { text: format!("{text}[{index}]"), ty, scope, lifetime: *lifetime }
            }
            Shape::Record(ref members) => {
                let index = self.rng.usize(..members.len());
                let lifetime = lifetime.filter(|_| members[index].bits.is_none());
                Place {
                    text: format!("{text}.m{index}"),
                    ty: members[index].ty,
                    lifetime,
                    ..*whole
                }
            }
        }
    }

    pub fn scalar_in(&mut self, mut place: Place) -> Place {
        if self.types[place.ty].dense && place.lifetime.is_some() && self.chance(6) {
            let index = self.below(self.types[place.ty].size);
            let text = format!("((unsigned char *)&{})[{index}]", place.text);
            return Place { text, ty: BYTE, scope: self.depth, ..place };
        }
        while !self.types.is_scalar(place.ty) {
            place = self.part(&place);
        }
        place
    }

    pub fn scalar_place(&mut self) -> Place {
        let all: Vec<Ty> = (BYTE..=DOUBLE).chain(self.favourites.clone()).collect();
        let whole = self.place(&all, None).expect("there is a global of each favourite type");
        self.scalar_in(whole)
    }

    pub fn favourite(&mut self) -> Ty {
        self.favourites[self.rng.usize(..self.favourites.len())]
    }

    pub fn cell(&mut self, target: Ty, fits: impl Fn(&Cell) -> bool) -> Option<Cell> {
        let cells = self.cells.iter().filter(|cell| cell.target == target && fits(cell));
        self.pick_late(cells.cloned().collect())
    }

    /// A pointer to a `target` that lives at least as long as `limit` says, and its own lifetime.
    pub fn pointer(&mut self, target: Ty, limit: Depth) -> (String, Depth) {
        let name = self.types[target].name.clone();
        if self.chance(self.style.detours) {
            let (first, one) = self.pointer(target, limit);
            let (second, other) = self.pointer(target, limit);
            let choice = self.condition();
            let text = match self.rng.u8(..6) {
                0 => format!("({name} *)((unsigned long){first} + zero)"),
                1 => format!("({name} *)((char *){first} + zero)"),
                2 => format!("({name} *)either({choice}, (void *){first}, (void *){second})"),
                _ => format!("({choice} ? {first} : {second})"),
            };
            return (text, one.max(other));
        }
        let place = self.place(&[target], Some(limit)).expect("a global has this type");
        let text = match place.text.strip_prefix("(*").and_then(|it| it.strip_suffix(')')) {
            Some(pointer) => pointer.into(),
            None => format!("&{}", place.text),
        };
        let lifetime = place.lifetime.expect("the place has an address");
        self.recent.push(place);
        (text, lifetime)
    }

    pub fn defined_value(&mut self) -> String {
        match self.rng.u8(..4) {
            0 => self.control(),
            1 => format!("{:#x}u", self.rng.u32(..)),
            _ => format!("{}u", self.rng.u8(..4)),
        }
    }

    /// Reads a scalar as an unsigned type that is not promoted, so that nothing can overflow.
    pub fn read(&self, place: &Place) -> String {
        match place.ty {
            DOUBLE => format!("(unsigned)({} > 1.5)", place.text),
            LONG => place.text.clone(),
            _ => format!("(unsigned){}", place.text),
        }
    }

    pub fn data(&mut self) -> String {
        if self.chance(self.style.defined_values) { self.defined_value() } else { self.mixture(2) }
    }

    /// Reads data, and computes with it up to `height` operators deep.
    pub fn mixture(&mut self, height: u8) -> String {
        if height == 0 || !self.chance(self.style.arithmetic) {
            let place = self.scalar_place();
            return self.read(&place);
        }
        let left = self.mixture(height - 1);
        let right = if self.rng.bool() { self.defined_value() } else { self.mixture(height - 1) };
        let count = self.rng.u8(1..32);
        match self.rng.u8(..16) {
            0 => format!("({left} << {count})"),
            1 => format!("({left} >> {count})"),
            2 => format!("({left} * {}u)", self.rng.u32(1..9) << (count % 4 * 8)),
            3 => format!("({left} / (k | 1))"),
            4 => format!("({} ? {left} : {right})", self.condition()),
            5 => format!("(unsigned)({left} {} {right})", if count < 16 { "<" } else { "==" }),
            6 => format!("(unsigned)(unsigned char){left}"),
            7 => format!("~{left}"),
            8 => format!("({left} & {:#x}u)", 0xffffu32 << (count & 24)),
            other => {
                let operator = ["&", "|", "^", "+", "-"][usize::from(other) % 5];
                format!("({left} {operator} {right})")
            }
        }
    }

    /// What can initialise, be assigned to or be passed as a `ty`, which is not an array.
    pub fn value(&mut self, ty: Ty) -> String {
        match self.types.is_scalar(ty) {
            true => self.data(),
            false => self.place(&[ty], None).expect("a global has this type").text,
        }
    }
}
