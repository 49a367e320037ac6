//! How large and how deep a script's values and code may be.

/// The most items of an array or a map, nested ones included.
pub(super) const MAX_ITEMS: usize = 2_000_000;
pub(super) const MAX_STRING_BYTES: usize = 64 << 20;
pub(super) const MAX_CALL_DEPTH: usize = 64;
pub(super) const MAX_NESTING: usize = 128;
