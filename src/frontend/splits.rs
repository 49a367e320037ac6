//! The command `splits`.

use std::path::PathBuf;

use clap::Args;

use super::reading::Reading;
use super::terminal::Terminal;
use crate::Result;
use crate::analysis::{SplitOptions, splits};
use crate::io::{self, Inputs};
use crate::stats::code_count;
use crate::text::counted;

#[derive(Args)]
pub struct Splits {
    /// A cohort's folder or file, or a data set's name
    cohort: PathBuf,
    #[command(flatten)]
    reading: Reading,
    /// The number of cross-validation folds [default: 5]
    #[arg(long, value_name = "K", group = "scheme", value_parser = clap::value_parser!(u32).range(2..))]
    folds: Option<u32>,
    /// Train on the first N subjects, and test on the rest
    #[arg(long, value_name = "N", group = "scheme", value_parser = clap::value_parser!(u32).range(1..))]
    train: Option<u32>,
    /// Hold out each subject in turn
    #[arg(long, group = "scheme")]
    leave_one_out: bool,
    /// Repeat the cross-validation with new folds
    #[arg(long, value_name = "R", default_value_t = 1, conflicts_with_all = ["train", "leave_one_out"])]
    repeats: usize,
    /// A column of the participants, such as a family, whose members share a fold
    #[arg(long, value_name = "COLUMN")]
    groups: Option<String>,
    /// A column of the participants to balance across folds
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["train", "leave_one_out"])]
    stratify: Option<String>,
    /// The seed of the folds
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Write the table to this .tsv or .csv file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Splits {
    pub fn run(self) -> Result<()> {
        let terminal = Terminal::new();
        io::require_writable(&self.out)?;
        let mut inputs = Inputs::default();
        inputs.add_cohort(self.reading.options(&self.cohort)?);
        inputs.require_spared(&self.out)?;
        let cohort = self.reading.cohort(&self.cohort, terminal.progress())?;
        let options = SplitOptions {
            folds: self.folds.map(|folds| folds as usize),
            repeats: self.repeats,
            train: self.train.map(|train| train as usize),
            leave_one_out: self.leave_one_out,
            groups: self.groups,
            stratify: self.stratify,
            seed: self.seed,
        };
        let table = splits(&cohort, &options, terminal.progress())?;
        table.save(&self.out)?;
        let (splits, people) = (table.len() / cohort.len(), code_count(&cohort.people()));
        let (splits, people) = (counted(splits, "split"), counted(people, "subject"));
        terminal.print(&format!("Wrote {splits} of {people} to {}", self.out.display()));
        Ok(())
    }
}
