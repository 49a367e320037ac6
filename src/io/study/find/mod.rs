//! Which files make a cohort, whose each is and what it holds.

pub(crate) mod entities;
pub(crate) mod guess_modality;
pub(crate) mod ids;
pub(crate) mod locate;
pub(crate) mod omissions;
pub(crate) mod pattern;
