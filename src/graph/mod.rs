//! Network measures.
