//! Evaluation, group statistics and the other analyses.

mod benchmark;
mod coupling;
mod covariates;
mod decoupling;
mod degenerate_input;
mod demo;
mod embedding_function;
mod evaluation;
mod false_positives;
mod gain_test;
mod glm;
mod group_study;
mod individual;
mod ladder;
mod leakage;
mod leave_one_out;
mod phenotypes;
mod scoring;
mod sgfc;
mod silent_errors;
