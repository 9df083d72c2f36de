//! The place table, from which the runtime names the frames of a stack and quotes their lines.
//!
//! Each object has one, read-only and aligned to four bytes. It starts with a [`Table`].

/// The distance from this field to what it refers to, or 0 for nothing. So the table needs no
/// relocation when it is loaded.
pub type Relative = i32;

#[repr(C)]
pub struct Table {
    pub function_count: u32,
    /// An array of [`Function`].
    pub functions: Relative,
}

#[repr(C)]
pub struct Function {
    pub code: Relative,
    pub size: u32,
    pub call_count: u32,
    /// An array of [`Call`], sorted by `return_offset`.
    pub calls: Relative,
}

#[repr(C)]
pub struct Call {
    /// The return address, from the start of the function.
    pub return_offset: u32,
    pub place: Relative,
}

/// Its strings end with a zero byte.
#[repr(C)]
pub struct Place {
    pub function: Relative,
    pub file: Relative,
    /// The source line.
    pub text: Relative,
    /// 0 if it is not known.
    pub line: u32,
    /// In bytes, from 1.
    pub column: u32,
    pub length: u32,
    /// The place of the call that was inlined to make this frame.
    pub inlined_at: Relative,
    /// What a report prints under the span.
    pub label: Relative,
    /// The next place that a report quotes with this one, such as an allocation.
    pub remark: Relative,
}
