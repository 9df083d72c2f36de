//! Files in, text and positions out.
