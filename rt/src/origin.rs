//! Origins: where each undefined byte was allocated, and the stores that it went through
//! (MemorySanitizer, sections 3.5 and 3.6).
//!
//! Four aligned bytes share a cell. Where their origins differ, the cell names a record of all four,
//! so no byte ever gets its neighbour's.

use crate::side_table::{self, SideTable};
use crate::trace::{Caller, Trace};
use crate::{depot, mode, options, raw, shadow};
use core::sync::atomic::Ordering::Relaxed;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Origin(pub u32);

/// What the words of an origin's record are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The address of a variable's place.
    Variable,
    /// The return address of the call that made a stack object undefined.
    Stack,
    /// A stack trace, for each of these four.
    Allocated,
    Freed,
    Marked,
    Trace,
    /// The origin before, the store's trace, and the length of the chain.
    Store,
    /// The origins of a cell's four bytes.
    Mixed,
}

const CELL: usize = 4;
/// Marks the number of a [`Kind::Mixed`] record in a cell.
const MIXED: u32 = 1 << 31;

static CELLS: SideTable = SideTable::new();

impl Origin {
    pub const UNKNOWN: Origin = Origin(0);
    /// Of the bytes by which a heap block is larger than was asked for.
    pub const SPARE: Origin = Origin(1);

    pub fn new(kind: Kind, words: &[usize]) -> Origin {
        Origin(depot::intern(kind as u16, words, || true))
    }

    /// From the word that compiled code carries.
    pub fn from_word(word: usize) -> Origin {
        u32::try_from(word).map_or_else(|_| Origin::new(Kind::Variable, &[word]), Origin)
    }

    pub fn traced(kind: Kind, caller: Caller) -> Origin {
        Origin::new(kind, Trace::by_frame_pointers(caller).addresses())
    }

    pub fn record(self) -> Option<(Kind, &'static [usize])> {
        use Kind::*;
        let record = depot::get(self.0)?;
        let kinds = [Variable, Stack, Allocated, Freed, Marked, Trace, Store, Mixed];
        Some((*kinds.get(usize::from(record.tag))?, record.words()))
    }

    /// The origin before the latest store, and that store's trace.
    pub fn unchain(self) -> Option<(Origin, Origin)> {
        let (Kind::Store, &[before, trace, _]) = self.record()? else { return None };
        Some((Origin(before as u32), Origin(trace as u32)))
    }
}

/// Adds one store to the origins that go through it, within the limits of section 3.6.1.
pub struct Store {
    caller: Option<Caller>,
    trace: Option<Origin>,
    latest: (Origin, Origin),
}

impl Store {
    pub fn by(caller: Option<Caller>) -> Store {
        let caller = caller.filter(|_| mode::any(mode::STORE_CHAINS));
        Store { caller, trace: None, latest: (Origin::UNKNOWN, Origin::UNKNOWN) }
    }

    pub fn chain(&mut self, before: Origin) -> Origin {
        let Some(caller) = self.caller else { return before };
        if self.latest.0 != before {
            self.latest = (before, self.extend(before, caller).unwrap_or(before));
        }
        self.latest.1
    }

    fn extend(&mut self, before: Origin, caller: Caller) -> Option<Origin> {
        let length = match before.record()? {
            (Kind::Store, &[_, _, length]) => length + 1,
            _ => 2,
        };
        let within = |count, limit| limit == 0 || count <= limit;
        if !within(length, options::get().origin_history_size) {
            return None;
        }
        let trace = *self.trace.get_or_insert_with(|| Origin::traced(Kind::Trace, caller));
        let uses = &depot::get(trace.0)?.uses;
        let limit = options::get().origin_history_per_stack_limit;
        let may_add = || within(uses.fetch_add(1, Relaxed) as usize + 1, limit);
        let words = [before.0 as usize, trace.0 as usize, length];
        Some(Origin(depot::intern(Kind::Store as u16, &words, may_add))).filter(|new| new.0 != 0)
    }
}

fn cell_at(address: usize) -> u32 {
    CELLS.find(address & !(CELL - 1)).map_or(0, raw::read)
}

fn unpack(cell: u32) -> [Origin; CELL] {
    match (cell & MIXED != 0).then(|| Origin(cell & !MIXED).record()).flatten() {
        Some((Kind::Mixed, &[a, b, c, d])) => [a, b, c, d].map(|word| Origin(word as u32)),
        _ => [Origin(cell); CELL],
    }
}

pub fn get(address: usize) -> Origin {
    unpack(cell_at(address))[address % CELL]
}

/// The origin of the first undefined byte among these.
pub fn of_range(address: usize, size: usize) -> Origin {
    shadow::first_undefined(address, size).map_or(Origin::UNKNOWN, get)
}

/// Writes one cell, if any of its bytes is undefined. `change` gets each such byte's address and
/// present origin.
fn update_cell(start: usize, mut change: impl FnMut(usize, Origin) -> Origin) {
    let undefined: [u8; CELL] = raw::read(shadow::of(start));
    let Some(first) = undefined.iter().position(|&bits| bits != 0) else { return };
    let mut origins = unpack(cell_at(start));
    for index in first..CELL {
        if undefined[index] != 0 {
            origins[index] = change(start + index, origins[index]);
        }
    }
    let common = origins[first];
    let words: [usize; CELL] = core::array::from_fn(|index| {
        (if undefined[index] != 0 { origins[index] } else { common }).0 as usize
    });
    let uniform = words == [common.0 as usize; CELL];
    let cell = if uniform { common.0 } else { Origin::new(Kind::Mixed, &words).0 | MIXED };
    raw::write(CELLS.place(start), cell);
}

/// To be called when the shadow has been written.
pub fn set(address: usize, size: usize, origin: Origin) {
    let range = address..address + size;
    let change = |at, old| if range.contains(&at) { origin } else { old };
    let (start, end) = (address.next_multiple_of(CELL), range.end & !(CELL - 1));
    if start != address {
        update_cell(start - CELL, change);
    }
    if end != range.end && end >= start {
        update_cell(end, change);
    }
    for (address, size) in side_table::parts(start, end.saturating_sub(start)) {
        raw::slice(CELLS.place(address), size / CELL).fill(origin.0);
    }
}

/// To be called when the shadow has been copied. The ranges may overlap.
pub fn copy(to: usize, from: usize, size: usize, mut store: Store) {
    const STEP: usize = 16 * CELL;
    let (range, start) = (to..to + size, to & !(CELL - 1));
    let source = |at: usize| from.wrapping_add(at).wrapping_sub(to);
    let span = range.end.next_multiple_of(CELL) - start;
    let backwards = to > from;
    for (offset, size) in raw::pieces(backwards, span, STEP) {
        if shadow::is_clean(start + offset, size) {
            continue;
        }
        for (within, _) in raw::pieces(backwards, size, CELL) {
            let cell = start + offset + within;
            if shadow::is_clean(cell, CELL) {
                continue;
            }
            let is_whole = range.contains(&cell) && range.contains(&(cell + CELL - 1));
            let old = (is_whole && source(cell) % CELL == 0).then(|| cell_at(source(cell)));
            match old {
                Some(old) if old & MIXED == 0 => {
                    raw::write(CELLS.place(cell), store.chain(Origin(old)).0);
                }
                _ => update_cell(cell, |at, old| {
                    if range.contains(&at) { store.chain(get(source(at))) } else { old }
                }),
            }
        }
    }
}

/// Gives back the cells of memory that is going out of use.
pub fn release(address: usize, size: usize) {
    CELLS.clear(address, size);
}
