//! Null networks and null maps.
