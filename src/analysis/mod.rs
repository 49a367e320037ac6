//! Whole analyses: evaluation, sgFC, coupling, phenotypes and the demo cohort.
