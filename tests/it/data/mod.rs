//! Cohorts, tables and their preparation.

mod joins;
mod matching;
mod preparing;
mod storage;
mod tables;
