//! Where an instruction came from, and what a report says about it.

use crate::Name;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

index_vec::define_index_type! {
    /// An index into [`Module::files`](crate::Module::files).
    pub struct FileId = u32;
    DEFAULT = FileId::from_raw_unchecked(0);
}

index_vec::define_index_type! {
    /// An index into [`Function::frames`](crate::Function::frames). Frame 0 is the function itself.
    pub struct Frame = u32;
    DEFAULT = Frame::from_raw_unchecked(0);
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    /// The path as the user or the `#include` gave it.
    pub path: Name,
    /// The text of each line that a span names, so that a report needs no source file.
    pub lines: BTreeMap<u32, Name>,
}

/// Some bytes of one source line. Lines and columns count from 1; line 0 means "nowhere".
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Span {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
    pub length: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Loc {
    pub span: Span,
    pub frame: Frame,
}

impl From<Span> for Loc {
    fn from(span: Span) -> Loc {
        Loc { span, frame: Frame::default() }
    }
}

/// A source function whose code stands in an IR function: its own, or one that was inlined.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FrameData {
    pub function: Name,
    pub inlined_at: Option<Loc>,
}

/// What a report prints under an instruction's span, and the other lines that it shows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Note {
    pub label: Name,
    pub remarks: Vec<Remark>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Remark {
    pub span: Span,
    pub function: Name,
    pub label: Name,
}
