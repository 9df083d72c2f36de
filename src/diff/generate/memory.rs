//! Statements that make objects and pointers, and that write to them.

use super::Generator;
use super::expressions::{Cell, Place, STATIC};
use super::types::{Shape, Ty, Types};

impl Generator {
    pub fn add_object(&mut self, text: String, ty: Ty, lifetime: Option<u32>) -> Place {
        let place = Place { text, ty, scope: self.depth, lifetime };
        self.objects.push(place.clone());
        self.recent.push(place.clone());
        place
    }

    /// Declares a variable. A scalar whose address is never taken is a top-level variable.
    pub fn add_variable(&mut self, ty: Ty, initializer: Option<String>) -> Place {
        let name = self.fresh("v");
        let initializer = initializer.map(|text| format!(" = {text}")).unwrap_or_default();
        self.line(format!("{} {name}{initializer};", self.types[ty].name));
        let has_address = !self.types.is_scalar(ty) || self.rng.bool();
        self.add_object(name, ty, has_address.then_some(self.depth))
    }

    pub fn initializer(&mut self, ty: Ty) -> String {
        match self.types.is_scalar(ty) || !self.types.is_array(ty) && self.rng.bool() {
            true => self.value(ty),
            false => format!("{{{}}}", self.data()),
        }
    }

    pub fn declare(&mut self) {
        let ty = if self.chance(70) { self.favourite() } else { Types::any_scalar(&mut self.rng) };
        let initializer = self.chance(self.style.initialized).then(|| self.initializer(ty));
        let is_bare = initializer.is_none();
        let place = self.add_variable(ty, initializer);
        if is_bare {
            self.set_up(&place);
        }
    }

    /// Writes all, most or none of a new object, as a constructor would.
    fn set_up(&mut self, place: &Place) {
        if self.chance(self.style.initialized) {
            self.write_parts(place, 2);
        }
    }

    fn write_parts(&mut self, place: &Place, levels: u8) {
        let Place { text, .. } = place;
        match self.types[place.ty].shape {
            Shape::Array(ty, length) if levels > 0 => {
                let count = length - u32::from(self.chance(20));
                self.counted_loop(&count.to_string(), |this, counter| {
                    let text = format!("{text}[{counter}]");
                    this.write_parts(&Place { text, ty, scope: this.depth, ..*place }, levels - 1);
                });
            }
            Shape::Record(ref members) if levels > 0 => {
                for (index, member) in members.clone().into_iter().enumerate() {
                    let lifetime = place.lifetime.filter(|_| member.bits.is_none());
                    let text = format!("{text}.m{index}");
                    if self.chance(85) {
                        let part = Place { text, ty: member.ty, lifetime, ..*place };
                        self.write_parts(&part, levels - 1);
                    }
                }
            }
            _ => self.write_scalar_in(place.clone()),
        }
    }

    fn write_scalar_in(&mut self, place: Place) {
        let place = self.scalar_in(place);
        let value = self.data();
        self.line(format!("{} = {value};", place.text));
        self.recent.push(place);
    }

    pub fn assign(&mut self) {
        let place = self.scalar_place();
        self.write_scalar_in(place);
    }

    pub fn copy(&mut self) {
        let ty = self.favourite();
        let [(to, _), (from, _)] = [(); 2].map(|()| self.pointer(ty, self.depth));
        let size = self.size_within(ty);
        let copy = Place { text: format!("(*{to})"), ty, scope: self.depth, lifetime: None };
        match self.types.is_array(ty) || self.chance(40) {
            true => self.line(format!("memmove({to}, {from}, {size});")),
            false => self.line(format!("*{to} = *{from};")),
        }
        if self.rng.bool() {
            self.use_part_of(copy);
        }
    }

    fn size_within(&mut self, ty: Ty) -> String {
        let size = self.types[ty].size;
        match self.rng.u8(..4) {
            0 if self.types[ty].dense => self.rng.u32(1..=size).to_string(),
            1 if self.types[ty].dense => format!("{} % {}", self.control(), size + 1),
            _ => format!("sizeof({})", self.types[ty].name),
        }
    }

    pub fn fill(&mut self) {
        let ty = self.favourite();
        let ((to, _), size) = (self.pointer(ty, self.depth), self.size_within(ty));
        let choice = self.rng.u8(..5);
        self.line(match choice {
            0 if self.types[ty].dense => {
                format!("snprintf((char *){to}, {size}, \"%u\", k % 200);")
            }
            1 if self.types[ty].dense => format!("strncpy((char *){to}, \"ab\", {size});"),
            byte => format!("memset({to}, {}, {size});", byte & 1),
        });
    }

    pub fn allocation(&mut self, ty: Ty) -> String {
        let size = format!("sizeof({})", self.types[ty].name);
        match self.rng.u8(..10) {
            0 => format!("calloc(1, {size})"),
            1 | 2 => format!("take({size})"),
            3 => format!("take_checked({size})"),
            4 => format!("take_cleared({size}, {})", self.condition()),
            _ => format!("malloc({size})"),
        }
    }

    /// A heap object that is never freed. Gives the name of the pointer to it.
    pub fn add_heap_object(&mut self, ty: Ty) -> String {
        let (name, allocation) = (self.fresh("h"), self.allocation(ty));
        self.line(format!("{} *{name} = {allocation};", self.types[ty].name));
        let place = self.add_object(format!("(*{name})"), ty, Some(STATIC));
        self.set_up(&place);
        name
    }

    /// What the cell held before may be an older object of the same allocation site.
    pub fn allocate(&mut self) {
        let ty = self.favourite();
        let name = self.add_heap_object(ty);
        if let Some(cell) = self.cell(ty, |_| true).filter(|_| self.chance(60)) {
            let older = Place { text: format!("(*{})", cell.text), ty, scope: 0, lifetime: None };
            self.use_part_of(older);
            self.line(format!("{} = {name};", cell.text));
        }
    }

    /// A block with an object that ends with it, so that its memory is soon used again.
    pub fn borrow_memory(&mut self) {
        let (ty, name) = (self.favourite(), self.fresh("h"));
        let (type_name, kind) = (self.types[ty].name.clone(), self.rng.u8(..5));
        self.block("", |this| {
            let declaration = match kind {
                0 => format!("{name}[{} % 3 + 1]", this.control()),
                1 => format!("*{name} = __builtin_alloca(sizeof *{name})"),
                _ => format!("*{name} = {}", this.allocation(ty)),
            };
            this.line(format!("{type_name} {declaration};"));
            let place = this.add_object(format!("(*{name})"), ty, Some(this.depth));
            this.set_up(&place);
            if kind == 2 {
                this.line(format!("{name} = realloc({name}, 2 * sizeof *{name});"));
                this.add_object(format!("{name}[1]"), ty, Some(this.depth));
            }
            this.statements(3);
            if kind >= 2 {
                this.line(format!("free({name});"));
            }
        });
    }

    pub fn declare_cell(&mut self) {
        let (target, name, depth) = (self.favourite(), self.fresh("p"), self.depth);
        let (ty, (first, _)) = (self.types[target].name.clone(), self.pointer(target, depth));
        let (mut accepts, mut yields) = (depth, depth);
        let cells = [(); 2].map(|()| self.cell(target, |_| true));
        let (declaration, text) = match (self.rng.u8(..8), cells) {
            (0, _) => {
                let second = self.pointer(target, depth).0;
                (format!("{ty} *{name}[2] = {{{first}, {second}}};"), format!("{name}[k & 1]"))
            }
            (1, _) => (
                format!("struct {{ int unset; {ty} *to; }} {name}; {name}.to = {first};"),
                format!("{name}.to"),
            ),
            (2, _) => {
                (format!("{ty} **{name} = take(8); *{name} = {first};"), format!("(*{name})"))
            }
            (3 | 4, [Some(one), Some(other)]) => {
                (accepts, yields) = (one.accepts.min(other.accepts), one.yields.max(other.yields));
                let choice = format!("{} ? &{} : &{}", self.condition(), one.text, other.text);
                (format!("{ty} **{name} = {choice};"), format!("(*{name})"))
            }
            _ => (format!("{ty} *{name} = {first};"), name),
        };
        self.line(declaration);
        self.cells.push(Cell { text, target, scope: depth, accepts, yields });
    }

    pub fn assign_cell(&mut self) {
        let target = self.favourite();
        let Some(cell) = self.cell(target, |_| true) else { return };
        match self.cell(target, |from| from.yields <= cell.accepts).filter(|_| self.chance(15)) {
            Some(from) => self.line(format!("memmove(&{}, &{}, 8);", cell.text, from.text)),
            None => {
                let pointer = self.pointer(target, cell.accepts).0;
                self.line(format!("{} = {pointer};", cell.text));
            }
        }
    }

    /// The runtime has no model of `remque`. The call never happens, but the compiler cannot know.
    pub fn escape(&mut self) {
        let target = self.favourite();
        let pointer = self.pointer(target, self.depth).0;
        self.line(format!("if (zero) remque({pointer});"));
    }
}
