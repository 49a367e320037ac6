//! Which files make a cohort, whose each is and what it holds.

mod choose;
mod entities;
pub(crate) mod guess_modality;
pub(crate) mod ids;
pub(crate) mod locate;
pub(crate) mod omissions;
pub(crate) mod pattern;
mod provenance;
pub(crate) mod question;
