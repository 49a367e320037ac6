//! From regional time series to FC. Each step is a method of [`TimeSeries`](crate::data::TimeSeries).

mod butterworth;
mod cleaning;
mod cohort;
mod freedom;
mod partial;
mod spline;
mod steps;
mod wavelet;

pub use butterworth::BandpassOptions;
pub use cleaning::Cleaning;
pub use partial::PartialCorrelationOptions;
pub use steps::{Halves, HalvesOptions, ScrubOptions};
pub use wavelet::{ModwtOptions, Wavelet};
