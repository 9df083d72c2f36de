//! Reads static libraries, ordinary and thin.

use crate::error::{Error, Result};
use object::read::archive::{ArchiveFile, ArchiveMember, ArchiveOffset};
use std::path::{Path, PathBuf};

pub struct Archive {
    pub path: PathBuf,
    bytes: Vec<u8>,
    /// Each name that a member defines, and that member's offset.
    pub index: Vec<(String, u64)>,
}

pub struct Member {
    /// `library.a(member.o)`
    pub name: PathBuf,
    pub bytes: Vec<u8>,
}

impl Archive {
    pub fn is_one(bytes: &[u8]) -> bool {
        bytes.starts_with(&object::archive::MAGIC)
            || bytes.starts_with(&object::archive::THIN_MAGIC)
    }

    pub fn new(path: &Path, bytes: Vec<u8>) -> Result<Archive> {
        let symbols = ArchiveFile::parse(&*bytes).and_then(|file| file.symbols());
        let symbols = symbols.map_err(Error::in_file(path))?.into_iter().flatten().flatten();
        let index =
            symbols.map(|each| (String::from_utf8_lossy(each.name()).into(), each.offset().0));
        Ok(Archive { path: path.into(), index: index.collect(), bytes })
    }

    pub fn member_at(&self, offset: u64) -> Result<Member> {
        self.load(self.file()?.member(ArchiveOffset(offset)))
    }

    pub fn members(&self) -> Result<Vec<Member>> {
        self.file()?.members().map(|member| self.load(member)).collect()
    }

    fn file(&self) -> Result<ArchiveFile<'_>> {
        ArchiveFile::parse(&*self.bytes).map_err(Error::in_file(&self.path))
    }

    fn load(&self, member: object::Result<ArchiveMember>) -> Result<Member> {
        let member = member.map_err(Error::in_file(&self.path))?;
        let name = String::from_utf8_lossy(member.name());
        let bytes = match member.is_thin() {
            true => crate::files::read(&self.path.with_file_name(&*name))?,
            false => member.data(&*self.bytes).map_err(Error::in_file(&self.path))?.to_vec(),
        };
        Ok(Member { name: format!("{}({name})", self.path.display()).into(), bytes })
    }
}
