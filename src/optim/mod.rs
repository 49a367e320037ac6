//! Optimisers that know no neuroscience.
