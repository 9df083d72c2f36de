//! Takes a path past a function that is known by name: from the runtime's table of libc, from the
//! rules, or from both.

use super::memory::Content;
use super::ranges::Ranges;
use super::terms::{Shape, Val, ZERO};
use super::trail::{Moment, What};
use super::{Explorer, Flow, Stop};
use crate::check::format::conversions;
use crate::check::program::Model;
use crate::check::rules::{Base, Failure, Kind, Place, Rule};
use crate::check::summary::{self, Members, Summary};
use crate::optimize::facts::is_reader;
use usher_abi::libc::{Args, Effect, Pointer};
use usher_ir::{Call, Param, Symbol, Type};

/// For a program that declares them itself, without `noreturn`.
const NEVER_RETURN: [&str; 10] = [
    "exit",
    "_exit",
    "_Exit",
    "abort",
    "quick_exit",
    "err",
    "errx",
    "longjmp",
    "siglongjmp",
    "pthread_exit",
];
/// These allocate if the argument at this position is null.
const ALLOCATE_FOR_NULL: [(&str, usize); 2] = [("realpath", 1), ("getcwd", 0)];
/// These allocate a line, or use the one that their first argument holds.
const READ_LINE: [&str; 3] = ["getline", "getdelim", "__getdelim"];
/// These give the file at this position a new owner.
const ADOPT: [(&str, usize); 5] =
    [("fdopen", 0), ("fdopendir", 0), ("dup2", 1), ("freopen", 2), ("freopen64", 2)];
/// These act on the descriptor that is their first argument.
const USE_DESCRIPTOR: [&str; 12] = [
    "read",
    "write",
    "pread",
    "pwrite",
    "lseek",
    "fstat",
    "fsync",
    "send",
    "recv",
    "accept",
    "fcntl",
    "ftruncate",
];

/// One call of a modelled function.
pub struct Invocation<'a> {
    pub model: &'a Model<'a>,
    pub call: &'a Call,
    pub args: &'a [Val],
}

impl Invocation<'_> {
    /// By its position in the source, which has no parameter for a struct that is returned.
    fn arg(&self, position: usize) -> Option<(Val, Type)> {
        let params = &self.call.signature.params;
        let position = position + usize::from(matches!(params.first(), Some(Param::Result(_))));
        Some((*self.args.get(position)?, params.get(position)?.ty()))
    }

    fn pointer(&self, position: usize) -> Option<Val> {
        self.arg(position).filter(|arg| arg.1 == Type::PTR && arg.0.term != ZERO).map(|arg| arg.0)
    }

    fn pointers(&self, args: Args) -> Vec<Val> {
        let positions = match args {
            Args::One(position) => position.into()..usize::from(position) + 1,
            Args::From(first) => first.into()..self.args.len(),
        };
        positions.filter_map(|position| self.pointer(position)).collect()
    }

    fn effects(&self) -> &'static [Effect] {
        self.model.libc.map_or(&[], |libc| libc.effects)
    }

    fn format(&self) -> Option<usize> {
        self.effects().iter().find_map(|effect| match *effect {
            Effect::Prints { format } => Some(format.into()),
            _ => None,
        })
    }
}

impl Explorer<'_> {
    /// The arguments that a place starts from. Of those that are printed, only text counts.
    pub(super) fn bases(&self, invocation: &Invocation, place: Place) -> Vec<Val> {
        let positions = match place.base {
            Base::Result => 0..0,
            Base::Argument(position) => position..position + 1,
            Base::Arguments(first) => first..invocation.args.len(),
        };
        let positions =
            positions.filter(|&at| self.conversion(invocation, at).is_none_or(|it| it == b's'));
        let args = positions.filter_map(|position| invocation.arg(position));
        args.filter(|arg| place.depth == 0 || arg.1 == Type::PTR).map(|arg| arg.0).collect()
    }

    /// The letter with which a constant format prints the argument at a position.
    fn conversion(&self, invocation: &Invocation, position: usize) -> Option<u8> {
        let format = invocation.format()?;
        let index = position.checked_sub(format + 1)?;
        conversions(self.constant_string(invocation.pointer(format)?)?)?.get(index).copied()
    }

    pub(super) fn apply_model(&mut self, symbol: Symbol, call: &Call, args: &[Val]) -> Flow<Val> {
        let model = &self.program.models[symbol];
        let invocation = &Invocation { model, call, args };
        let (name, ty) = (model.libc.map_or("", |libc| libc.name), call.signature.result);
        self.check_arguments(invocation, name);
        if NEVER_RETURN.contains(&name) {
            return Err(Stop);
        }
        let rules = model.rules.iter();
        let mut taints: Vec<(Place, Moment)> =
            rules.filter_map(|rule| self.taint_by(invocation, rule)).collect();
        for rule in &model.rules {
            if let Rule::Sanitize(place) = rule {
                taints.retain(|taint| taint.0.base != place.base);
            }
        }
        let taint = taints.iter().find(|taint| taint.0.base == Base::Result).map(|taint| taint.1);

        self.apply_writes(symbol, invocation);
        let mut result = self.result(symbol, invocation, taint);
        for rule in &model.rules {
            match **rule {
                Rule::Acquire(place, kind, failure) => {
                    result = self.acquire_at(invocation, (place, kind, failure), result, taint);
                }
                Rule::Release(place, kind) => {
                    for mut value in self.bases(invocation, place) {
                        if place.depth > 0 && value.term != ZERO {
                            value = self.load(value, type_of(kind), false);
                        }
                        self.release(value, kind, None);
                    }
                }
                Rule::Sanitize(place) => {
                    self.set_taint(invocation, Place { depth: place.depth.max(1), ..place }, None)
                }
                _ => {}
            }
        }
        for (place, since) in taints {
            self.set_taint(invocation, place, Some(since));
        }
        if let Some(&(_, position)) = ADOPT.iter().find(|entry| entry.0 == name) {
            self.lose_sight_of(invocation.arg(position).map(|arg| arg.0).as_slice());
        }
        if name.contains("getopt") {
            self.set_option_argument(invocation);
        }
        self.keep_bound(result, args);
        let is_alike = result.term == ZERO || self.terms[result.term].ty == ty;
        Ok(if is_alike { result } else { self.terms.fresh(Shape::Input, ty) })
    }

    /// Reports the arguments that are freed, and the memory that is read and undefined.
    fn check_arguments(&mut self, invocation: &Invocation, name: &str) {
        let effects = invocation.effects();
        let is_empty = name.contains(['n', 'm', 'w'])
            && invocation.args.get(1..).is_some_and(|rest| rest.contains(&Val::number(0)));
        for position in 0..invocation.args.len() {
            let Some((arg, ty)) = invocation.arg(position) else { continue };
            let at = Args::One(position as u8);
            let is_released = effects.contains(&Effect::Frees(position as u8))
                || invocation.model.rules.iter().any(|rule| {
                    matches!(rule, Rule::Release(place, _) if place.base == Base::Argument(position) && place.depth == 0)
                });
            let conversion = self.conversion(invocation, position);
            if ty != Type::PTR && position == 0 && USE_DESCRIPTOR.contains(&name) {
                self.check_use(arg, "uses", false);
            }
            if is_released || ty != Type::PTR || conversion.is_some_and(|it| !b"snS".contains(&it))
            {
                continue;
            }
            self.check_use(arg, "uses", false);
            let is_written = effects.iter().any(
                |it| matches!(*it, Effect::Writes(to) | Effect::WritesPointer(to, _) if to == at),
            );
            let is_read = effects.contains(&Effect::Reads(at)) || conversion == Some(b's');
            if is_read && (!is_written || name.contains("cat")) && !name.starts_with("__") {
                self.check_readable(arg, is_empty);
            }
        }
    }

    fn apply_writes(&mut self, symbol: Symbol, invocation: &Invocation) {
        let Invocation { model, args, .. } = *invocation;
        let borrows = model.rules.contains(&&Rule::Borrow);
        if model.libc.is_some_and(|libc| READ_LINE.contains(&libc.name)) {
            return self.read_line(invocation);
        }
        if model.libc.is_none() {
            let mut summary =
                summary::of_call(self.program, &self.program.summaries, &[Some(symbol)]);
            // A function that the rules describe keeps nothing that they do not mention.
            if model.rules.iter().any(|rule| rule.replaces_body()) {
                let is_release =
                    |rule: &&Rule| matches!(rule, Rule::Release(..) | Rule::Acquire(..));
                summary =
                    Summary { keeps: 0, writes: !model.rules.iter().any(is_release), ..summary };
            }
            return self.skip(args, &summary, true);
        }
        for &effect in invocation.effects() {
            match effect {
                Effect::Writes(to) | Effect::WritesPointer(to, _) | Effect::Undefines(to) => {
                    for at in invocation.pointers(to) {
                        self.apply_write(invocation, effect, at, to);
                    }
                }
                Effect::Copies { to, from } => {
                    let [to, from] = [to, from].map(|at| invocation.pointer(at.into()));
                    let size = invocation.arg(2).and_then(|size| size.0.as_number());
                    to.zip(from).into_iter().for_each(|(to, from)| self.copy(to, from, size));
                }
                Effect::Escapes(to) if borrows => {
                    for at in invocation.pointers(to) {
                        let (root, taint) = (self.terms.root(at), self.taint_at(at));
                        let held: Vec<Val> = self
                            .state
                            .memory
                            .get(root)
                            .into_iter()
                            .flat_map(|it| it.values())
                            .collect();
                        self.lose_sight_of(&held);
                        self.make_stale(root, Members::ALL);
                        taint.inspect(|_| self.blur(at, None, taint));
                    }
                }
                Effect::Escapes(to) => {
                    let escaping = invocation.pointers(to);
                    let mut summary = Summary::unknown();
                    self.add_callbacks(&escaping, &mut summary);
                    self.skip(&escaping, &summary, false);
                }
                Effect::Prints { format } => {
                    for position in usize::from(format) + 1..args.len() {
                        if self.conversion(invocation, position) == Some(b'n') {
                            invocation.pointer(position).inspect(|&at| self.blur(at, None, None));
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// `optarg` points into the arguments that `getopt` was given.
    fn set_option_argument(&mut self, invocation: &Invocation) {
        let taint = invocation.pointer(1).and_then(|words| self.terms[words.term].taint);
        if let Some(symbol) = self.program.import("optarg") {
            let at = self.terms.plain(Shape::Global(symbol), Type::PTR);
            let word = self.terms.fresh_with(Shape::Input, Type::PTR, |it| it.taint = taint);
            self.write(at, Type::PTR.bytes().into(), Content::Value(word));
        }
    }

    fn read_line(&mut self, invocation: &Invocation) {
        let Some((line, room)) = invocation.pointer(0).zip(invocation.pointer(1)) else { return };
        let size = Type::PTR.bytes().into();
        self.blur(room, Some(size), None);
        let old = self.load(line, Type::PTR, false);
        if old == Val::number(0) {
            // glibc allocates even at the end of the file.
            let new = self.acquire(Kind::Memory, (Some(old), Failure::NonZero), None);
            self.write(line, size, Content::Value(new));
        } else {
            self.check_use(old, "uses", false);
            self.blur(old, None, None);
        }
    }

    fn apply_write(&mut self, invocation: &Invocation, effect: Effect, at: Val, to: Args) {
        let name = invocation.model.libc.map_or("", |libc| libc.name);
        // What is appended to stays as untrusted as it was.
        let kept = self.taint_at(at).filter(|_| invocation.effects().contains(&Effect::Reads(to)));
        let copied = invocation.pointer(1).and_then(|from| self.constant_string(from));
        match effect {
            Effect::WritesPointer(_, Pointer::Into(of))
                if let Some(of) = invocation.pointer(of.into()) =>
            {
                let inside = self.somewhere_in(of);
                self.write(at, Type::PTR.bytes().into(), Content::Value(inside));
            }
            _ if let Some(text) = copied.filter(|_| name == "strcpy") => {
                self.write(at, text.len() as u64, Content::Unknown);
                self.write(at.plus(text.len() as u64, Type::PTR), 1, Content::Zero);
            }
            _ => {
                let sized = invocation.model.rules.iter().find_map(|rule| match **rule {
                    Rule::Source(place) | Rule::Propagate { to: place, .. } => place.size,
                    _ => None,
                });
                self.blur(
                    at,
                    sized.and_then(|position| invocation.arg(position)?.0.as_number()),
                    kept,
                );
            }
        }
    }

    fn somewhere_in(&mut self, base: Val) -> Val {
        let index = self.terms.fresh(Shape::Input, Type::I64);
        self.terms.element(base, index, 1, Some(u64::MAX))
    }

    fn result(&mut self, symbol: Symbol, invocation: &Invocation, taint: Option<Moment>) -> Val {
        let (name, ty) =
            (invocation.model.libc.map_or("", |it| it.name), invocation.call.signature.result);
        let is_null = |at| invocation.arg(at).is_some_and(|arg| arg.0 == Val::number(0));
        if ALLOCATE_FOR_NULL.iter().any(|&(known, at)| known == name && is_null(at)) {
            return self.acquire(Kind::Memory, (None, Failure::Null), taint);
        }
        for &effect in invocation.effects() {
            match effect {
                Effect::Allocates { defined, like } => {
                    return self.allocate(invocation, defined, like, taint);
                }
                Effect::Frees(at) => {
                    invocation
                        .pointer(at.into())
                        .inspect(|&it| self.release(it, Kind::Memory, None));
                }
                Effect::Returns(pointer @ (Pointer::Argument(at) | Pointer::Into(at)))
                    if let Some(arg) = invocation.pointer(at.into()) =>
                {
                    let is_itself = matches!(pointer, Pointer::Argument(_));
                    let may_fail =
                        !["cpy", "cat", "move", "set"].iter().any(|part| name.contains(part));
                    return match (is_itself, may_fail) {
                        (true, false) => arg,
                        (false, false) => self.somewhere_in(arg),
                        (_, true) => self.terms.inside_or_null(arg),
                    };
                }
                _ => {}
            }
        }
        let text = invocation.pointer(0).and_then(|text| self.constant_string(text));
        let result = match text {
            Some(text) if name == "strlen" => return Val::number(text.len() as u64),
            _ if is_reader(name) && taint.is_none() => self.repeatable(symbol, invocation.args, ty),
            _ => self.terms.fresh_with(Shape::Input, ty, |data| data.taint = taint),
        };
        // A character or a count is never a large number, which keeps the tests of it consistent.
        let range = match name {
            "strlen" | "strnlen" | "strspn" | "strcspn" | "rand" => {
                Some(Ranges::negative(ty).complement(ty))
            }
            _ if name.contains("getc") && ty == Type::I32 => {
                Some(Ranges::between(0, 256).shifted(u64::MAX, ty))
            }
            _ => None,
        };
        range.inspect(|range| _ = self.state.facts.assume(&mut self.terms, result, range));
        result
    }

    fn allocate(
        &mut self,
        invocation: &Invocation,
        defined: bool,
        like: Option<u8>,
        taint: Option<Moment>,
    ) -> Val {
        let name = invocation.model.libc.map_or("", |libc| libc.name);
        let old = like.and_then(|old| invocation.pointer(old.into()));
        // Allocator hooks free with `realloc(p, 0)`, for which glibc gives null.
        if let Some(old) = old.filter(|&old| old != Val::number(0))
            && invocation.args.last() == Some(&Val::number(0))
        {
            self.release(old, Kind::Memory, None);
            return Val::number(0);
        }
        let new = self.acquire(Kind::Memory, (None, Failure::Null), taint);
        invocation.args.iter().for_each(|&size| self.note_size(size));
        if name == "malloc"
            && let Some(resource) = self.resource_mut(new.term)
        {
            resource.size = invocation.args.first().copied();
        }
        let size = match name {
            "malloc" | "realloc" | "aligned_alloc" => {
                invocation.args.last().and_then(|it| it.as_number())
            }
            "calloc" => {
                invocation.args.iter().try_fold(1u64, |size, it| size.checked_mul(it.as_number()?))
            }
            _ => None,
        };
        let Some(old) = old else {
            if name == "calloc" || !defined {
                self.begin_object(new, size, defined);
            }
            return new;
        };
        let root = self.terms.root(old);
        let mut object = self
            .state
            .memory
            .get(root)
            .filter(|_| old == Val { term: root, offset: 0 })
            .cloned()
            .unwrap_or_default();
        let end = object.cells.last().map(|cell| cell.bytes.end).filter(|_| self.is_own(root));
        if let Some(added) =
            end.map(|end| end..new.bytes(size.unwrap_or(0)).end).filter(|it| !it.is_empty())
        {
            object.write(added, Content::Undefined(self.log(What::Declares)), 0);
        }
        object.is_exposed = false;
        *self.state.memory.get_mut(new.term) = object;
        self.release(old, Kind::Memory, Some(new));
        new
    }

    /// Gives the result of the call, which is the resource itself unless that goes to memory.
    fn acquire_at(
        &mut self,
        invocation: &Invocation,
        (place, kind, failure): (Place, Kind, Failure),
        result: Val,
        taint: Option<Moment>,
    ) -> Val {
        if place.base == Base::Result {
            invocation.args.iter().for_each(|&size| self.note_size(size));
            return self.acquire(kind, (None, failure), taint);
        }
        let name = invocation.model.libc.map_or("", |libc| libc.name);
        let count = if ["pipe", "pipe2", "socketpair"].contains(&name) { 2 } else { 1 };
        for at in self.bases(invocation, place).into_iter().filter(|at| at.term != ZERO) {
            for index in 0..count {
                let (value, size) = (
                    self.acquire(kind, (Some(result), failure), None),
                    type_of(kind).bytes().into(),
                );
                self.write(at.plus(index * size, Type::PTR), size, Content::Value(value));
            }
        }
        result
    }
}

fn type_of(kind: Kind) -> Type {
    if kind == Kind::Descriptor { Type::I32 } else { Type::PTR }
}
