//! What usher adds to an object file, and what a link reads from one.
//!
//! Every object of ours has a section that the linker drops. It holds the version that wrote it,
//! and may hold the [`Unit`] from which the code was made.

mod append;
mod assembly;
mod stub;

pub use append::with_section;
pub use assembly::assembly;
pub use stub::stub;

use crate::error::{Error, Result};
use crate::pipeline::Unit;
use object::read::elf::ElfFile64;
use object::{LittleEndian, Object, ObjectKind, ObjectSection, ObjectSymbol};
use std::collections::BTreeSet;
use std::path::Path;
use usher_ir::{Linkage, Module, Name};

pub const SECTION: &str = ".usher";

/// The digest covers the IR and the runtime's interface, which can change within one version.
const STAMP: &str = concat!("usher ", env!("CARGO_PKG_VERSION"), " (", env!("USHER_FORMAT"), ")\n");

/// The names that instrumentation and the backend make up start with this.
const RESERVED_PREFIX: &str = "__usher";

pub type Elf<'a> = ElfFile64<'a, LittleEndian>;

/// A name that an object, a library or a module shares with others.
pub struct Mention {
    pub name: Name,
    pub role: Role,
}

/// A later one overrides an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    WeakReference,
    Reference,
    Tentative,
    Definition,
}

/// The contents of [`SECTION`].
pub fn section(unit: Option<&Unit>) -> Vec<u8> {
    postcard::to_extend(&unit, STAMP.as_bytes().to_vec()).expect("the IR can be serialized")
}

/// The unit that the object carries, if that still describes it.
pub fn unit(elf: &Elf, path: &Path) -> Result<Option<Unit>> {
    let Some(section) = elf.section_by_name(SECTION) else { return Ok(None) };
    let bytes = section.data().map_err(Error::in_file(path))?;
    let Some(payload) = bytes.strip_prefix(STAMP.as_bytes()) else {
        let stamp = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let (theirs, ours) = (String::from_utf8_lossy(stamp), STAMP.trim_end());
        return Err(Error::in_file(path)(format!(
            "made by {theirs}, and this is {ours}; rebuild it"
        )));
    };
    let damaged = |_| Error::in_file(path)("the IR in this object is damaged; rebuild it");
    let (unit, rest): (Option<Unit>, _) = postcard::take_from_bytes(payload).map_err(damaged)?;
    // `ld -r` and `objcopy` change an object and leave its IR as it was.
    let describes = |unit: &Unit| defined(mentions(elf)) == defined(module_mentions(&unit.module));
    Ok(unit.filter(|unit| rest.is_empty() && describes(unit)))
}

fn defined(mentions: Vec<Mention>) -> BTreeSet<Name> {
    let definitions = mentions.into_iter().filter(|mention| mention.role >= Role::Tentative);
    definitions
        .map(|mention| mention.name)
        .filter(|name| !name.starts_with(RESERVED_PREFIX))
        .collect()
}

pub fn has_code(elf: &Elf) -> bool {
    elf.symbol_by_name(stub::MARKER).is_none()
}

pub fn mentions(elf: &Elf) -> Vec<Mention> {
    let symbols =
        if elf.kind() == ObjectKind::Dynamic { elf.dynamic_symbols() } else { elf.symbols() };
    let mention = |symbol: object::read::elf::ElfSymbol64<LittleEndian>| {
        let role = role(symbol.is_undefined(), symbol.is_weak(), symbol.is_common());
        // `name@VERSION` is a mention of `name`.
        Some(Mention { name: symbol.name().ok()?.split('@').next()?.into(), role })
    };
    symbols.filter(|symbol| symbol.is_global()).filter_map(mention).collect()
}

pub fn module_mentions(module: &Module) -> Vec<Mention> {
    let shared = module.symbols.iter().filter(|symbol| symbol.linkage != Linkage::Internal);
    let mention = |symbol: &usher_ir::SymbolData| {
        let is = |linkage| symbol.linkage == linkage;
        let role = role(symbol.is_imported(), is(Linkage::Weak), is(Linkage::Common));
        Mention { name: symbol.name.clone(), role }
    };
    shared.map(mention).collect()
}

fn role(undefined: bool, weak: bool, common: bool) -> Role {
    match undefined {
        true if weak => Role::WeakReference,
        true => Role::Reference,
        false if common => Role::Tentative,
        false => Role::Definition,
    }
}
