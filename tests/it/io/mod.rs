//! Reading and writing files.

mod saving;
