//! C source in, IR out.
