//! What each result shows and writes.
