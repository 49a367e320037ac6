//! From time series to FC.
