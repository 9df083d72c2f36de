//! An object in, the same object with usher's own section added out.

use super::{Elf, SECTION};
use object::elf::{self, FileHeader64, SectionHeader64};
use object::read::elf::{FileHeader, SectionHeader};
use object::{LittleEndian as LE, U32, U64, pod};

/// Nothing in `object` moves. The new contents, the section names and the section headers are
/// written after it, and the file's header is pointed at them.
pub fn with_section(mut object: Vec<u8>, contents: &[u8]) -> Vec<u8> {
    const VALID: &str = "we wrote a valid object";
    let elf = Elf::parse(&*object).expect(VALID);
    let mut headers: Vec<SectionHeader64<LE>> = elf.elf_section_table().iter().copied().collect();
    let names_index = elf.elf_header().shstrndx(LE, &*object).expect(VALID) as usize;
    let old_names = headers[names_index].data(LE, &*object).expect(VALID);
    let ours = SectionHeader64 {
        sh_name: U32::new(LE, old_names.len() as u32),
        sh_type: U32::new(LE, elf::SHT_PROGBITS),
        sh_flags: U64::new(LE, elf::SHF_EXCLUDE.into()),
        ..headers[names_index]
    };
    let names = [old_names, SECTION.as_bytes(), b"\0"].concat();
    headers.push(ours);

    for (index, bytes) in [(names_index, &*names), (headers.len() - 1, contents)] {
        headers[index].sh_offset.set(LE, object.len() as u64);
        headers[index].sh_size.set(LE, bytes.len() as u64);
        object.extend(bytes);
    }
    // A count too large for the file's header stands in the first section header.
    let count = u16::try_from(headers.len()).ok().filter(|&count| count < elf::SHN_LORESERVE);
    if count.is_none() {
        let count = headers.len() as u64;
        headers[0].sh_size.set(LE, count);
    }
    let table = object.len().next_multiple_of(8);
    object.resize(table, 0);
    object.extend(pod::bytes_of_slice(&headers));
    let (header, _) = pod::from_bytes_mut::<FileHeader64<LE>>(&mut object).expect(VALID);
    header.e_shoff.set(LE, table as u64);
    header.e_shnum.set(LE, count.unwrap_or(0));
    object
}
