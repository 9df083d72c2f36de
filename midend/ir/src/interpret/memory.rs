//! Objects in one flat address space, each byte with its shadow.
//!
//! A pointer is only a number, so it can be tagged or hidden in any way. No address is given out
//! twice and objects lie apart, so most stray accesses hit nothing and stop the run.

use super::outcome::{Running, Stop, misbehaves};
use super::shadow::Scalar;
use super::{Options, Origin};
use crate::Type;
use std::collections::BTreeMap;
use std::ops::Range;

const FIRST_ADDRESS: u64 = 0x5000_0000_0000;
const GAP: u64 = 64;
const BYTES_PER_STEP: u64 = 64;
/// What an object costs the host beside its bytes.
const OBJECT_OVERHEAD: u64 = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Byte {
    pub bits: u8,
    pub shadow: u8,
}

impl Byte {
    pub const ZERO: Byte = Byte { bits: 0, shadow: 0 };
    pub const UNDEFINED: Byte = Byte { bits: 0, shadow: 0xff };

    pub fn defined(bits: u8) -> Byte {
        Byte { bits, shadow: 0 }
    }

    pub fn low(value: Scalar) -> Byte {
        Byte { bits: value.bits as u8, shadow: value.shadow as u8 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Static,
    ReadOnly,
    Stack,
    Heap,
    Freed,
}

pub(super) struct Object {
    pub origin: Origin,
    pub storage: Storage,
    pub size: u64,
    /// Empty from when the object is freed until it is touched again.
    bytes: Vec<Byte>,
}

/// What is left of the run's limits.
pub(super) struct Budget {
    steps: u64,
    bytes: u64,
}

impl Budget {
    pub fn spend(&mut self, steps: u64) -> Running {
        self.steps = self.steps.checked_sub(steps).ok_or(Stop::StepLimit)?;
        Ok(())
    }

    pub fn reserve(&mut self, bytes: u64) -> Running {
        self.bytes = self.bytes.checked_sub(bytes).ok_or(Stop::MemoryLimit)?;
        self.spend(bytes / BYTES_PER_STEP)
    }

    pub fn release(&mut self, bytes: u64) {
        self.bytes += bytes;
    }
}

pub(super) struct Memory {
    objects: BTreeMap<u64, Object>,
    next: u64,
    pub budget: Budget,
}

impl Memory {
    pub fn new(options: &Options) -> Memory {
        let budget = Budget { steps: options.step_limit, bytes: options.memory_limit };
        Memory { objects: BTreeMap::new(), next: FIRST_ADDRESS, budget }
    }

    pub fn allocate(
        &mut self,
        origin: Origin,
        storage: Storage,
        (size, align): (u64, u32),
        fill: Byte,
    ) -> Running<u64> {
        self.budget.reserve(size.saturating_add(OBJECT_OVERHEAD))?;
        let address = self.next.next_multiple_of(align.max(16).into());
        self.next = address + size + GAP;
        let bytes = vec![fill; size as usize];
        self.objects.insert(address, Object { origin, storage, size, bytes });
        Ok(address)
    }

    /// A new object of the interpreter's own.
    pub fn allocate_system(&mut self, contents: &[u8]) -> Running<u64> {
        let layout = (contents.len() as u64, 1);
        let address = self.allocate(Origin::System, Storage::Static, layout, Byte::ZERO)?;
        self.write(address, contents).and(Ok(address))
    }

    /// Ends a stack object.
    pub fn release(&mut self, address: u64) {
        if let Some(object) = self.objects.remove(&address) {
            self.budget.release(object.size + OBJECT_OVERHEAD);
        }
    }

    pub fn heap_object(&mut self, address: u64) -> Running<&mut Object> {
        match self.objects.get_mut(&address) {
            Some(object) if object.storage == Storage::Heap => Ok(object),
            _ => misbehaves("the pointer is not to a live heap object"),
        }
    }

    /// The object stays, since freed memory can be read and is undefined.
    pub fn free(&mut self, address: u64) -> Running {
        let object = self.heap_object(address)?;
        object.storage = Storage::Freed;
        let size = std::mem::take(&mut object.bytes).len();
        self.budget.release(size as u64);
        Ok(())
    }

    pub fn make_read_only(&mut self, address: u64) {
        self.objects.entry(address).and_modify(|object| object.storage = Storage::ReadOnly);
    }

    /// The object that `address` is in or just past, and the offset.
    pub fn locate(&self, address: u64) -> Option<(&Object, u64)> {
        let (base, object) = self.objects.range(..=address).next_back()?;
        (address - base <= object.size).then_some((object, address - base))
    }

    fn touch(&mut self, address: u64, size: u64) -> Running<(&mut Object, Range<usize>)> {
        let found = self.objects.range_mut(..=address).next_back();
        let inside = found.map(|(base, object)| (address - base, object));
        let inside = inside.filter(|(offset, object)| offset.saturating_add(size) <= object.size);
        let (offset, object) = inside.ok_or(Stop::OutOfBounds { address, size })?;
        self.budget.spend(size / BYTES_PER_STEP)?;
        if object.bytes.is_empty() {
            self.budget.reserve(object.size)?;
            object.bytes = vec![Byte::UNDEFINED; object.size as usize];
        }
        Ok((object, offset as usize..(offset + size) as usize))
    }

    pub fn bytes(&mut self, address: u64, size: u64) -> Running<&[Byte]> {
        if size == 0 {
            return Ok(&[]);
        }
        let (object, range) = self.touch(address, size)?;
        Ok(&object.bytes[range])
    }

    pub fn bytes_mut(&mut self, address: u64, size: u64) -> Running<&mut [Byte]> {
        if size == 0 {
            return Ok(&mut []);
        }
        let (object, range) = self.touch(address, size)?;
        if object.storage == Storage::ReadOnly {
            return misbehaves("a write to read-only data");
        }
        Ok(&mut object.bytes[range])
    }

    pub fn load(&mut self, address: u64, ty: Type) -> Running<Scalar> {
        let bytes = self.bytes(address, ty.bytes().into())?.iter().rev();
        Ok(bytes.fold(Scalar::default(), |high, byte| Scalar {
            bits: high.bits << 8 | u128::from(byte.bits),
            shadow: high.shadow << 8 | u128::from(byte.shadow),
        }))
    }

    pub fn store(&mut self, address: u64, ty: Type, mut value: Scalar) -> Running {
        for byte in self.bytes_mut(address, ty.bytes().into())? {
            *byte = Byte::low(value);
            value = Scalar { bits: value.bits >> 8, shadow: value.shadow >> 8 };
        }
        Ok(())
    }

    /// Writes defined bytes.
    pub fn write(&mut self, address: u64, contents: &[u8]) -> Running {
        let bytes = self.bytes_mut(address, contents.len() as u64)?;
        bytes.iter_mut().zip(contents).for_each(|(byte, &bits)| *byte = Byte::defined(bits));
        Ok(())
    }

    pub fn copy(&mut self, to: u64, from: u64, size: u64) -> Running {
        let bytes = self.bytes(from, size)?.to_vec();
        self.bytes_mut(to, size)?.copy_from_slice(&bytes);
        Ok(())
    }

    pub fn fill(&mut self, to: u64, byte: Byte, size: u64) -> Running {
        self.bytes_mut(to, size)?.fill(byte);
        Ok(())
    }

    /// Changes shadows and leaves the data.
    pub fn set_shadow(&mut self, address: u64, size: u64, shadow: u8) -> Running {
        if size != 0 {
            let (object, range) = self.touch(address, size)?;
            object.bytes[range].iter_mut().for_each(|byte| byte.shadow = shadow);
        }
        Ok(())
    }
}
