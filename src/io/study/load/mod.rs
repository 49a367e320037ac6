//! Reads the files that were found: each modality's matrices, and the participants.

mod label_lists;
pub(crate) mod loader;
pub(crate) mod measurements;
mod netmats;
pub(crate) mod participants;
pub(crate) mod stack;
