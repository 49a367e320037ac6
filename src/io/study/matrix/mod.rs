//! From one stored array to valid connectivity or time series.

pub(crate) mod fc_scale;
pub(crate) mod repair;
pub(crate) mod rows;
pub(crate) mod time_series;
pub(crate) mod triangle;
pub(crate) mod values;
