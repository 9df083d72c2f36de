//! Walks a link's inputs as the linker will, to learn which objects and archive members take part.
//!
//! Afterwards each of them is either a [`Unit`], to be compiled again with the others, or is
//! *outside*: the linker gets it as it is, and every name that it mentions has to stay visible.

use super::archive::{Archive, Member};
use super::items::{Item, Meaning};
use super::script;
use crate::error::{Error, Result};
use crate::files;
use crate::object::{self, Elf, Mention, Role};
use crate::pipeline::Unit;
use ::object::read::elf::Dyn;
use ::object::{LittleEndian, Object, ObjectKind, elf};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use usher_ir::Name;

/// A part of the final link, in order.
pub enum Piece {
    Argument(OsString),
    /// From an archive that is left out of the link, because other members of it are units.
    Member(Member),
    Unit(Box<Unit>),
}

/// What can name the units' symbols, apart from the units.
#[derive(Default)]
pub struct Outside {
    pub names: FxHashSet<Name>,
    /// Whatever is not hidden.
    pub exports: bool,
    /// Some input was not understood, so anything at all.
    pub anything: bool,
}

/// What else the link needs to know of its inputs.
#[derive(Default)]
pub struct Findings {
    /// Whether any input was compiled by usher, and whether any of those is sanitized.
    pub has_our_code: bool,
    pub has_sanitized_code: bool,
    /// The shared libraries and library scripts that the command names, as `cc` takes them.
    pub shared_libraries: Vec<OsString>,
    pub files_read: Vec<PathBuf>,
    pub dependency_file: Option<PathBuf>,
}

#[derive(Clone, Copy, Default)]
pub struct State {
    pub is_static: bool,
    pub whole_archive: bool,
}

#[derive(Default)]
pub struct Resolver {
    pub state: State,
    pub outside: Outside,
    /// Where `-l` looks, in order.
    pub folders: Vec<PathBuf>,
    /// Where else a library's own dependencies are looked for.
    pub run_paths: Vec<PathBuf>,
    /// Whether the IR of an object that also has code is used.
    pub prefers_ir: bool,
    findings: Findings,
    saved_states: Vec<State>,
    symbols: FxHashMap<Name, Role>,
    entries: Vec<Entry>,
    archives: Vec<Scanned>,
    /// The first archive of the open `--start-group`.
    group: Option<usize>,
    /// These count once, however often they come.
    scripts: FxHashSet<PathBuf>,
    dependencies: FxHashSet<String>,
}

enum Entry {
    Piece(Piece),
    Archive(usize),
}

struct Scanned {
    archive: Archive,
    /// `None` for an archive that only a script or `cc` names, so that we cannot leave it out.
    arguments: Option<Vec<OsString>>,
    pulled: Vec<Piece>,
    offsets: FxHashSet<u64>,
}

impl Resolver {
    pub fn add_unit(&mut self, unit: Unit) {
        self.record_unit(&unit, object::module_mentions(&unit.module));
        self.entries.push(Entry::Piece(Piece::Unit(unit.into())));
    }

    pub fn add_item(&mut self, Item { arguments, meaning }: Item) -> Result<()> {
        let mut arguments = Some(arguments);
        self.follow(meaning, &mut arguments)?;
        let arguments = arguments.into_iter().flatten();
        self.entries.extend(arguments.map(|word| Entry::Piece(Piece::Argument(word))));
        Ok(())
    }

    /// For what `cc` adds to the link on its own.
    pub fn add_implicit(&mut self, meaning: Meaning) -> Result<()> {
        self.follow(meaning, &mut None)
    }

    pub fn finish(mut self) -> (Vec<Piece>, Outside, Findings) {
        let has_units =
            |scanned: &&Scanned| scanned.pulled.iter().any(|piece| matches!(piece, Piece::Unit(_)));
        let identity = |scanned: &Scanned| scanned.archive.path.canonicalize().ok();
        let opened: FxHashSet<_> = self.archives.iter().filter(has_units).map(identity).collect();
        for scanned in &mut self.archives {
            if !opened.contains(&identity(scanned)) {
                // Code generation can add calls, for which the linker pulls more members than we did.
                self.outside
                    .names
                    .extend(scanned.archive.index.iter().map(|(name, _)| Name::from(&**name)));
                scanned.pulled =
                    scanned.arguments.take().into_iter().flatten().map(Piece::Argument).collect();
            }
        }
        let mut pieces = Vec::new();
        for entry in self.entries {
            match entry {
                Entry::Piece(piece) => pieces.push(piece),
                Entry::Archive(index) => pieces.append(&mut self.archives[index].pulled),
            }
        }
        (pieces, self.outside, self.findings)
    }

    /// Takes `arguments` if something else is to stand in their place in the link.
    fn follow(&mut self, meaning: Meaning, arguments: &mut Option<Vec<OsString>>) -> Result<()> {
        match meaning {
            Meaning::File(path) => self.add_file(&path, arguments)?,
            Meaning::Library(name) => match self.find_library(&name) {
                Some(path) => self.add_file(&path, arguments)?,
                None => self.outside.anything = true,
            },
            Meaning::WholeArchive(on) => self.state.whole_archive = on,
            Meaning::Static(on) => self.state.is_static = on,
            Meaning::PushState => self.saved_states.push(self.state),
            Meaning::PopState => self.state = self.saved_states.pop().unwrap_or(self.state),
            Meaning::StartGroup => self.group = Some(self.archives.len()),
            Meaning::EndGroup => {
                let first = self.group.take().unwrap_or(self.archives.len());
                self.pull_from(first)?;
            }
            Meaning::Names(name) => {
                self.record_outside(vec![Mention { name: name.into(), role: Role::Reference }]);
            }
            Meaning::DependencyFile(path) => self.findings.dependency_file = Some(path),
            Meaning::Exports => self.outside.exports = true,
            Meaning::NeedsSeparateObjects | Meaning::Unknown => self.outside.anything = true,
            Meaning::Folder(_) | Meaning::RunPath(_) | Meaning::Harmless => {}
        }
        Ok(())
    }

    fn find_library(&self, name: &str) -> Option<PathBuf> {
        let names = match name.strip_prefix(':') {
            Some(exact) => vec![exact.to_owned()],
            None if self.state.is_static => vec![format!("lib{name}.a")],
            None => vec![format!("lib{name}.so"), format!("lib{name}.a")],
        };
        let in_folder = |folder: &PathBuf| {
            names.iter().map(|name| folder.join(name)).find(|path| path.is_file())
        };
        self.folders.iter().find_map(in_folder)
    }

    /// What cannot be read is left for the linker to complain of.
    fn add_file(&mut self, path: &Path, arguments: &mut Option<Vec<OsString>>) -> Result<()> {
        let Ok(bytes) = files::read(path) else {
            self.outside.anything = true;
            return Ok(());
        };
        self.findings.files_read.push(path.into());
        if Archive::is_one(&bytes) {
            return self.add_archive(Archive::new(path, bytes)?, arguments.take());
        }
        match Elf::parse(&*bytes) {
            Ok(elf) if elf.kind() == ObjectKind::Dynamic => {
                self.record_outside(object::mentions(&elf));
                self.add_dependencies(path, &elf);
            }
            Ok(elf) => {
                if let Some(unit) = self.add_object(path, &elf, arguments.is_some())? {
                    *arguments = None;
                    self.entries.push(Entry::Piece(unit));
                }
                return Ok(());
            }
            Err(_) => {
                let Some(inputs) = str::from_utf8(&bytes).ok().and_then(script::inputs) else {
                    self.outside.anything = true;
                    return Ok(());
                };
                self.add_script(path, inputs)?;
            }
        }
        self.findings.shared_libraries.extend(arguments.iter().flatten().cloned());
        Ok(())
    }

    fn add_object(&mut self, path: &Path, elf: &Elf, replaceable: bool) -> Result<Option<Piece>> {
        self.findings.has_our_code |= elf.section_by_name(object::SECTION).is_some();
        let wanted = replaceable && self.prefers_ir || !object::has_code(elf);
        match object::unit(elf, path)?.filter(|_| wanted) {
            Some(_) if !replaceable => Err(Error::in_file(path)(
                "an -flto object cannot be linked through a linker script",
            )),
            Some(unit) => {
                self.record_unit(&unit, object::mentions(elf));
                Ok(Some(Piece::Unit(unit.into())))
            }
            None => {
                self.record_outside(object::mentions(elf));
                Ok(None)
            }
        }
    }

    fn add_archive(&mut self, archive: Archive, arguments: Option<Vec<OsString>>) -> Result<()> {
        let index = self.archives.len();
        let members = if self.state.whole_archive { Some(archive.members()?) } else { None };
        self.archives.push(Scanned {
            archive,
            arguments,
            pulled: Vec::new(),
            offsets: FxHashSet::default(),
        });
        self.entries.push(Entry::Archive(index));
        match members {
            Some(members) => {
                members.into_iter().try_for_each(|member| self.add_member(index, member))
            }
            None => self.pull_from(index),
        }
    }

    /// Scans the archives from `first` on until none has a member that is wanted.
    fn pull_from(&mut self, first: usize) -> Result<()> {
        let mut progress = true;
        while std::mem::take(&mut progress) {
            for index in first..self.archives.len() {
                for entry in 0..self.archives[index].archive.index.len() {
                    if let Some(member) = self.wanted_member(index, entry)? {
                        self.add_member(index, member)?;
                        progress = true;
                    }
                }
            }
        }
        Ok(())
    }

    fn wanted_member(&mut self, index: usize, entry: usize) -> Result<Option<Member>> {
        let Scanned { archive, offsets, .. } = &mut self.archives[index];
        let (name, offset) = &archive.index[entry];
        let role = self.symbols.get(&**name).copied();
        if !matches!(role, Some(Role::Reference | Role::Tentative)) || offsets.contains(offset) {
            return Ok(None);
        }
        let member = archive.member_at(*offset)?;
        // A tentative definition pulls in a real one, but not another tentative one.
        let is_real =
            |mention: &Mention| *mention.name == **name && mention.role == Role::Definition;
        let defines = || {
            Elf::parse(&*member.bytes).is_ok_and(|elf| object::mentions(&elf).iter().any(is_real))
        };
        let wanted = (role == Some(Role::Reference) || defines()) && offsets.insert(*offset);
        Ok(wanted.then_some(member))
    }

    fn add_member(&mut self, index: usize, member: Member) -> Result<()> {
        let replaceable = self.archives[index].arguments.is_some();
        let unit = match Elf::parse(&*member.bytes) {
            Ok(elf) => self.add_object(&member.name, &elf, replaceable)?,
            Err(_) => {
                self.outside.anything = true;
                None
            }
        };
        self.archives[index].pulled.push(unit.unwrap_or(Piece::Member(member)));
        Ok(())
    }

    /// The libraries that a library needs can name our symbols too, but satisfy no reference.
    fn add_dependencies(&mut self, path: &Path, elf: &Elf) {
        let origin = path.with_file_name(".");
        let own = [elf::DT_RUNPATH, elf::DT_RPATH]
            .map(|tag| dynamic_strings(elf, tag).join(":"))
            .join(":");
        let own = own.replace("$ORIGIN", &origin.to_string_lossy());
        let own: Vec<_> = std::env::split_paths(&own).chain([origin]).collect();
        for name in dynamic_strings(elf, elf::DT_NEEDED) {
            if !self.dependencies.insert(name.clone()) {
                continue;
            }
            let folders = own.iter().chain(&self.run_paths).chain(&self.folders);
            let found = folders.map(|folder| folder.join(&name)).find(|path| path.is_file());
            let bytes = found.as_ref().and_then(|path| files::read(path).ok()).unwrap_or_default();
            if let (Some(path), Ok(elf)) = (found, Elf::parse(&*bytes)) {
                self.expose(&object::mentions(&elf));
                self.add_dependencies(&path, &elf);
            } else {
                self.outside.exports = true;
            }
        }
    }

    fn add_script(&mut self, path: &Path, inputs: Vec<Meaning>) -> Result<()> {
        if !self.scripts.insert(path.into()) {
            return Ok(());
        }
        let first = self.archives.len();
        for input in inputs {
            self.add_implicit(match input {
                Meaning::File(name) if !name.is_file() => {
                    Meaning::Library(format!(":{}", name.display()))
                }
                other => other,
            })?;
        }
        self.pull_from(first)
    }

    fn record_unit(&mut self, unit: &Unit, mentions: Vec<Mention>) {
        self.findings.has_our_code = true;
        self.findings.has_sanitized_code |= unit.config.settings.sanitize;
        self.record(mentions);
    }

    fn record_outside(&mut self, mentions: Vec<Mention>) {
        self.expose(&mentions);
        self.record(mentions);
    }

    fn expose(&mut self, mentions: &[Mention]) {
        self.findings.has_sanitized_code |=
            mentions.iter().any(|each| &*each.name == usher_abi::calls::REGISTER);
        self.outside.names.extend(mentions.iter().map(|mention| source_name(&mention.name)));
    }

    fn record(&mut self, mentions: Vec<Mention>) {
        for Mention { name, role } in mentions {
            let known = self.symbols.entry(source_name(&name)).or_insert(role);
            *known = role.max(*known);
        }
    }
}

/// Sanitized code calls a libc function by its model's name, and the program may define its own.
fn source_name(name: &Name) -> Name {
    name.strip_prefix(usher_abi::libc::WRAPPER_PREFIX).map_or_else(|| name.clone(), Name::from)
}

fn dynamic_strings(elf: &Elf, tag: i64) -> Vec<String> {
    let (sections, data) = (elf.elf_section_table(), elf.data());
    let Ok(Some((entries, link))) = sections.dynamic(LittleEndian, data) else { return Vec::new() };
    let strings = sections.strings(LittleEndian, data, link).unwrap_or_default();
    let tagged = entries.iter().filter(|entry| entry.d_tag(LittleEndian) == tag);
    let texts = tagged.filter_map(|entry| entry.string(LittleEndian, strings).ok());
    texts.map(|text| String::from_utf8_lossy(text).into()).collect()
}
