//! Time series.

mod scrubbing;
mod time_series;
