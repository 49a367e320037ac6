//! What a script's values are, and their conversions to and from Rust's.

mod any_value;
mod chart_series;
mod coercions;
mod columns;
mod convert;
pub(super) mod history;
mod index_or_name;
pub(super) mod json;
mod numbers;
mod object;
pub(super) mod region_order;
mod script_type;
mod shared_types;

pub use any_value::Value;
pub(super) use chart_series::Samples;
pub(super) use coercions::ScaledMatrix;
pub(super) use columns::{Names, picked, rows};
pub(super) use convert::{Entries, Fit, convert, expand_home, whole};
pub use convert::{FromScript, IntoScript};
pub(super) use index_or_name::{Regions, Subject, Subjects};
pub(super) use json::Serde;
pub(super) use numbers::Numbers;
pub(super) use object::{
    Coercion, Inherit, Items, Object, RegionNames, Save, ScriptType, plain_type_name, type_name, with_article,
};
pub(super) use script_type::{ability, script_type};
