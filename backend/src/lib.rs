//! IR in, an x86-64 ELF object out.
