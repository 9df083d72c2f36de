//! IR in, IR with shadow code out.
