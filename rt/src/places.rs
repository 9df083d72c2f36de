//! What an address is: a place in the tables of the loaded modules, or a spot in a loaded object.

use crate::raw;
use core::ops::Range;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use usher_abi::places::{self, Call, Function, Relative, Table};

const MOST_MODULES: usize = 1 << 16;

static TABLES: [AtomicUsize; MOST_MODULES] = [const { AtomicUsize::new(0) }; MOST_MODULES];
static COUNT: AtomicUsize = AtomicUsize::new(0);

fn slots() -> &'static [AtomicUsize] {
    &TABLES[..COUNT.load(Acquire)]
}

/// Gives the table's position. The dynamic linker runs one constructor at a time.
pub fn register(table: usize) -> usize {
    let count = COUNT.load(Relaxed);
    let index = slots().iter().position(|slot| slot.load(Relaxed) == 0).unwrap_or(count);
    if let Some(slot) = TABLES.get(index) {
        slot.store(table, Release);
        COUNT.store(count.max(index + 1), Release);
    }
    index
}

pub fn unregister(table: usize) {
    let registered = slots().iter().filter(|slot| slot.load(Relaxed) == table);
    registered.for_each(|slot| slot.store(0, Release));
}

/// What a field refers to, or 0.
fn target(field: &Relative) -> usize {
    if *field == 0 { 0 } else { raw::address_of(field).wrapping_add_signed(*field as isize) }
}

#[derive(Clone, Copy)]
pub struct Place(&'static places::Place);

impl Place {
    fn at(address: usize) -> Option<Place> {
        (address != 0).then(|| Place(raw::at(address)))
    }

    /// From an address that was kept while its module may have been unloaded.
    pub fn if_loaded(address: usize) -> Option<Place> {
        object_at(address).and(Place::at(address))
    }

    pub fn of_call(return_address: usize) -> Option<Place> {
        let tables = slots().iter().map(|slot| slot.load(Acquire)).filter(|&table| table != 0);
        let mut functions = tables.flat_map(|table| {
            let table: &Table = raw::at(table);
            &*raw::slice::<Function>(target(&table.functions), table.function_count as usize)
        });
        functions.find_map(|function| {
            let offset = return_address.checked_sub(target(&function.code))?;
            let offset = u32::try_from(offset).ok().filter(|&offset| offset <= function.size)?;
            let calls: &[Call] = raw::slice(target(&function.calls), function.call_count as usize);
            let index = calls.binary_search_by_key(&offset, |call| call.return_offset).ok()?;
            Place::at(target(&calls[index].place))
        })
    }

    pub fn function(self) -> &'static [u8] {
        raw::string(target(&self.0.function))
    }

    pub fn file(self) -> &'static [u8] {
        raw::string(target(&self.0.file))
    }

    pub fn text(self) -> &'static [u8] {
        raw::string(target(&self.0.text))
    }

    pub fn label(self) -> &'static [u8] {
        raw::string(target(&self.0.label))
    }

    pub fn line(self) -> u32 {
        self.0.line
    }

    /// Where the span is in the line, in bytes from 0.
    pub fn span(self) -> Range<usize> {
        let start = self.0.column.saturating_sub(1) as usize;
        start..start + self.0.length as usize
    }

    /// This place, and the calls that were inlined to make its frame.
    pub fn frames(self) -> impl Iterator<Item = Place> {
        core::iter::successors(Some(self), |place| Place::at(target(&place.0.inlined_at)))
    }

    pub fn remarks(self) -> impl Iterator<Item = Place> {
        core::iter::successors(Some(self), |place| Place::at(target(&place.0.remark))).skip(1)
    }
}

/// The executable or a shared library.
pub struct Object {
    /// Empty for the executable.
    pub path: &'static [u8],
    pub base: usize,
    pub span: Range<usize>,
}

/// The start of `struct dl_phdr_info`.
#[repr(C)]
struct Loaded {
    base: usize,
    path: usize,
    segments: usize,
    segment_count: u16,
}

/// `Elf64_Phdr`.
#[repr(C)]
struct Segment {
    kind: u32,
    _flags_and_offset: [u32; 3],
    address: usize,
    _in_file: [usize; 2],
    size: usize,
    _align: usize,
}

struct Search {
    address: usize,
    found: Option<Object>,
}

unsafe extern "C" {
    safe fn dl_iterate_phdr(each: extern "C" fn(&Loaded, usize, usize) -> i32, data: usize);
    safe fn dladdr(address: usize, info: &mut [usize; 4]) -> i32;
}

pub fn object_at(address: usize) -> Option<Object> {
    extern "C" fn visit(loaded: &Loaded, _: usize, search: usize) -> i32 {
        const PT_LOAD: u32 = 1;
        let search: &mut Search = raw::at(search);
        let segments: &[Segment] = raw::slice(loaded.segments, loaded.segment_count.into());
        let mut mapped = segments.iter().filter(|segment| segment.kind == PT_LOAD);
        let Some(first) = mapped.next() else { return 0 };
        let last = mapped.next_back().unwrap_or(first);
        let span = loaded.base + first.address..loaded.base + last.address + last.size;
        if span.contains(&search.address) {
            search.found = Some(Object { path: raw::string(loaded.path), base: loaded.base, span });
        }
        i32::from(search.found.is_some())
    }
    let mut search = Search { address, found: None };
    dl_iterate_phdr(visit, raw::address_of_mut(&mut search));
    search.found
}

/// The name of the exported function that `address` is in, or nothing.
pub fn symbol_at(address: usize) -> &'static [u8] {
    let mut info = [0; 4];
    if dladdr(address, &mut info) == 0 { &[] } else { raw::string(info[2]) }
}
