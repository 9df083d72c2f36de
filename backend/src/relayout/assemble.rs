//! Gives each piece its new place, and writes the bytes. A jump is short if its target is in reach.

use super::{Kind, Piece, piece_at};
use std::ops::Range;

const SHORT_JUMP_SIZE: u32 = 2;
/// Every function starts at a multiple of this.
const LOOP_ALIGN: u32 = 16;
const MAX_LOOP_PADDING: u32 = 10;

/// The instruction of each length that does nothing (Intel's manual, volume 2, `NOP`).
const NOPS: [&[u8]; 8] = [
    &[0x90],
    &[0x66, 0x90],
    &[0x0f, 0x1f, 0],
    &[0x0f, 0x1f, 0x40, 0],
    &[0x0f, 0x1f, 0x44, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
    &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
    &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];

pub struct Layout<'a> {
    pieces: &'a [Piece],
    places: Vec<Range<u32>>,
}

impl<'a> Layout<'a> {
    /// Every jump starts short and can only grow, so this ends. No constant needs more alignment
    /// than `align`.
    pub fn new(pieces: &'a [Piece], align: u32) -> Layout<'a> {
        let least_size = |piece: &Piece| match &piece.kind {
            Kind::Jump { .. } => SHORT_JUMP_SIZE,
            Kind::Replaced(bytes) => bytes.len() as u32,
            _ => piece.old.len() as u32,
        };
        let mut sizes: Vec<u32> = pieces.iter().map(least_size).collect();
        loop {
            let layout = Layout::with_sizes(pieces, &sizes, align);
            let mut has_grown = false;
            for ((piece, place), size) in pieces.iter().zip(&layout.places).zip(&mut sizes) {
                if let Kind::Jump { condition, target } = piece.kind
                    && *size == SHORT_JUMP_SIZE
                    && i8::try_from(layout.distance(place.end, target)).is_err()
                {
                    *size = if condition.is_some() { 6 } else { 5 };
                    has_grown = true;
                }
            }
            if !has_grown {
                return layout;
            }
        }
    }

    fn with_sizes(pieces: &'a [Piece], sizes: &[u32], align: u32) -> Layout<'a> {
        let mut end = 0;
        let place = |(piece, size)| {
            let start = end + padding(piece, end, align);
            end = start + size;
            start..end
        };
        Layout { pieces, places: pieces.iter().zip(sizes).map(place).collect() }
    }

    /// The new offset of the byte that was at `old`.
    pub fn start(&self, old: u32) -> u32 {
        let index = piece_at(self.pieces, old);
        self.places[index].start + (old - self.pieces[index].old.start)
    }

    /// The new end of the piece that ended at `old`, before any padding.
    pub fn end(&self, old: u32) -> u32 {
        old.checked_sub(1).map_or(0, |last| self.places[piece_at(self.pieces, last)].end)
    }

    fn distance(&self, from: u32, old_target: u32) -> i32 {
        self.start(old_target).wrapping_sub(from) as i32
    }

    pub fn assemble(&self, old_bytes: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(old_bytes.len());
        for (piece, place) in self.pieces.iter().zip(&self.places) {
            while let missing @ 1.. = place.start as usize - bytes.len() {
                bytes.extend(NOPS[missing.min(NOPS.len()) - 1]);
            }
            let old = piece.bytes(old_bytes);
            let distance = |from, target| self.distance(from, target).to_le_bytes();
            match piece.kind {
                Kind::Plain | Kind::Constants => bytes.extend(old),
                Kind::Replaced(ref new) => bytes.extend(new),
                Kind::Jump { condition, target } => {
                    let [a, b, c, d] = distance(place.end, target);
                    match (condition, place.len() as u32) {
                        (None, SHORT_JUMP_SIZE) => bytes.extend([0xeb, a]),
                        (Some(condition), SHORT_JUMP_SIZE) => bytes.extend([0x70 | condition, a]),
                        (None, _) => bytes.extend([0xe9, a, b, c, d]),
                        (Some(condition), _) => bytes.extend([0x0f, 0x80 | condition, a, b, c, d]),
                    }
                }
                Kind::Relative { field, target } => {
                    bytes.extend(&old[..field]);
                    bytes.extend(distance(place.end, target));
                    bytes.extend(&old[field + 4..]);
                }
                Kind::Table(ref targets) => {
                    bytes.extend(targets.iter().flat_map(|&target| distance(place.start, target)));
                }
            }
        }
        bytes
    }
}

fn padding(piece: &Piece, at: u32, align: u32) -> u32 {
    let to_boundary = at.wrapping_neg() % LOOP_ALIGN;
    match piece.kind {
        Kind::Constants => piece.old.start.wrapping_sub(at) % align,
        _ if piece.is_loop_head && to_boundary <= MAX_LOOP_PADDING => to_boundary,
        _ => 0,
    }
}
