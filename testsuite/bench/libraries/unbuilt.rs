//! Cargo wants a target in every package. Only the dependencies of this one matter.
