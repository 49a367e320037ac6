//! The flag `--set`, which gives every command that reads a cohort the options of `cohort`.

use std::path::Path;

use clap::Args;

use crate::data::Cohort;
use crate::io::{self, CohortOptions};
use crate::{Error, Progress, Result};

#[derive(Args)]
pub(super) struct Reading {
    /// An option of cohort(), such as asymmetry=mean or 'sc=sub-{id}/dwi/*.csv'
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
}

impl Reading {
    /// `options` with the settings.
    pub fn applied_to(&self, options: CohortOptions) -> Result<CohortOptions> {
        self.set.iter().try_fold(options, |options, (key, value)| options.with_setting(key, value))
    }

    /// The options for the cohort at `path`.
    pub fn options(&self, path: &Path) -> Result<CohortOptions> {
        self.applied_to(CohortOptions { path: Some(path.to_owned()), ..CohortOptions::default() })
    }

    /// The cohort at `path`, read with the settings.
    pub fn cohort(&self, path: &Path, progress: &Progress) -> Result<Cohort> {
        io::cohort_with(&self.options(path)?, progress).map_err(with_flag)
    }
}

/// An error from reading a cohort, whose help line then says how a command takes the option that it suggests.
pub(super) fn with_flag(error: Error) -> Error {
    if error.cause::<io::OpenChoice>().is_some() {
        return error;
    }
    match error
        .suggested_options()
        .first()
        .map(|name| format!("on the command line, write --set {name}=VALUE"))
    {
        Some(flag) => error.with_more_help(&flag),
        None => error,
    }
}

/// Splits the value of `--set`.
pub(super) fn setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.to_owned(), value.to_owned())).ok_or("write KEY=VALUE")
}
