//! Writes the ELF object of one stub: it puts the real function's address in `r11` and jumps to
//! the model.
//!
//! So only a program that calls a function depends on it, and a call of one that this libc lacks
//! fails to link, as `configure` scripts expect.

pub struct Stub<'a> {
    /// Weak, so that the program can define it instead.
    pub defined: &'a str,
    /// With none, `r11` is 0 and the model looks the function up.
    pub real: Option<&'a str>,
    pub model: &'a str,
}

const LOAD_R11: [u8; 3] = [0x4c, 0x8b, 0x1d];
const CLEAR_R11: [u8; 3] = [0x45, 0x31, 0xdb];
const JUMP_INDIRECT: [u8; 2] = [0xff, 0x25];
const R_X86_64_GOTPCRELX: u64 = 41;
const R_X86_64_REX_GOTPCRELX: u64 = 42;
const WEAK_FUNCTION: u64 = 0x22;
const GLOBAL: u64 = 0x10;
const TEXT: u64 = 1;
const SYMBOLS: u64 = 3;
const STRINGS: u64 = 4;
const FILE_HEADER_SIZE: usize = 64;
const ENTRY_SIZE: u64 = 24;

#[derive(Default)]
struct Tables {
    text: Vec<u8>,
    relocations: Vec<u8>,
    symbols: Vec<u8>,
    strings: Vec<u8>,
}

/// Appends little-endian fields, each given as its value and its width in bytes.
fn fields<const N: usize>(bytes: &mut Vec<u8>, values: [u64; N], widths: [usize; N]) {
    for (value, width) in values.into_iter().zip(widths) {
        bytes.extend(&value.to_le_bytes()[..width]);
    }
}

impl Tables {
    fn string(&mut self, text: &str) -> u64 {
        let offset = self.strings.len();
        self.strings.extend(text.bytes().chain([0]));
        offset as u64
    }

    fn symbol(&mut self, name: &str, kind: u64, section: u64, size: u64) -> u64 {
        let (index, name) = (self.symbols.len() as u64 / ENTRY_SIZE, self.string(name));
        fields(&mut self.symbols, [name, kind, section, 0, size], [4, 2, 2, 8, 8]);
        index
    }

    /// An instruction whose last operand is the entry of `name` in the global offset table.
    fn through_got(&mut self, opcode: &[u8], name: &str, relocation: u64) {
        let symbol = self.symbol(name, GLOBAL, 0, 0);
        self.text.extend(opcode);
        let entry = [self.text.len() as u64, symbol << 32 | relocation, -4i64 as u64];
        fields(&mut self.relocations, entry, [8; 3]);
        self.text.extend([0; 4]);
    }
}

impl Stub<'_> {
    pub fn object(&self) -> Vec<u8> {
        let mut tables = Tables::default();
        tables.symbol("", 0, 0, 0);
        match self.real {
            Some(real) => tables.through_got(&LOAD_R11, real, R_X86_64_REX_GOTPCRELX),
            None => tables.text.extend(CLEAR_R11),
        }
        tables.through_got(&JUMP_INDIRECT, self.model, R_X86_64_GOTPCRELX);
        tables.symbol(self.defined, WEAK_FUNCTION, TEXT, tables.text.len() as u64);
        file(tables)
    }
}

fn file(mut tables: Tables) -> Vec<u8> {
    let names = [".text", ".rela.text", ".symtab", ".strtab", ".note.GNU-stack"];
    let names = names.map(|name| tables.string(name));
    // The contents, then the type, flags, link, info and entry size (gABI, "Sections").
    let sections: [(&[u8], [u64; 5]); 5] = [
        (&tables.text, [1, 6, 0, 0, 0]),
        (&tables.relocations, [4, 0x40, SYMBOLS, TEXT, ENTRY_SIZE]),
        (&tables.symbols, [2, 0, STRINGS, 1, ENTRY_SIZE]),
        (&tables.strings, [3, 0, 0, 0, 0]),
        (&[], [1, 0, 0, 0, 0]),
    ];
    let (mut body, mut headers) = (Vec::new(), vec![0; 64]);
    for (name, (contents, [kind, flags, link, info, entry])) in names.into_iter().zip(sections) {
        let (offset, size) = ((FILE_HEADER_SIZE + body.len()) as u64, contents.len() as u64);
        let header = [name, kind, flags, 0, offset, size, link, info, 8, entry];
        fields(&mut headers, header, [4, 4, 8, 8, 8, 8, 4, 4, 8, 8]);
        body.extend(contents);
        body.resize(body.len().next_multiple_of(8), 0);
    }
    // A relocatable file for x86-64 (gABI, "ELF Header").
    let mut file = b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0".to_vec();
    let (headers_at, count) = ((FILE_HEADER_SIZE + body.len()) as u64, names.len() as u64 + 1);
    let header = [1, 62, 1, 0, 0, headers_at, 0, 64, 0, 0, 64, count, STRINGS];
    fields(&mut file, header, [2, 2, 4, 8, 8, 8, 4, 2, 2, 2, 2, 2, 2]);
    [file, body, headers].concat()
}
