//! Network measures.

mod communication;
mod measures;
