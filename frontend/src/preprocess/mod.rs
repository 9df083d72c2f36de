//! Source files in, tokens out.
