//! What results show and write.

mod markup;
mod page;
mod records;
