//! The options that divide a cohort, for the analyses that take only that part of an evaluation's.

/// Declares an option struct that ends with the options that draw splits, and `division` to get those.
macro_rules! with_split_options {
    ($(#[$attribute:meta])* pub struct $name:ident { $($own:tt)* }) => {
        $crate::options::options! {
            $(#[$attribute])*
            pub struct $name {
                $($own)*
                /// The number of cross-validation folds: 5, unless another option divides the subjects.
                pub folds: Option<usize> = None,
                /// How often to repeat the cross-validation with new folds.
                pub repeats: usize = 1,
                /// Train on this many subjects from the start of the cohort, and test on the rest.
                pub train: Option<usize> = None,
                /// Hold out each subject, or each group, in turn.
                pub leave_one_out: bool = false,
                /// A column of the participants, such as a family, whose members stay together. By default it is the
                /// column that the cohort is `grouped_by`.
                pub groups: Option<String> = None,
                /// A column of the participants to balance across folds. A numeric column is divided into quintiles.
                pub stratify: Option<String> = None,
                /// The random seed.
                pub seed: u64 = 0,
            }
        }

        impl $name {
            /// The options of an evaluation with this division, which spends no time on the individual effect
            /// and keeps no predictions.
            fn division(&self) -> $crate::analysis::EvaluateOptions {
                let usual = $crate::analysis::EvaluateOptions::default();
                $crate::analysis::EvaluateOptions {
                    folds: self.folds,
                    repeats: self.repeats,
                    train: self.train,
                    leave_one_out: self.leave_one_out,
                    groups: self.groups.clone(),
                    stratify: self.stratify.clone(),
                    // Leave-one-out draws nothing, and would note that it ignores these two.
                    seed: if self.leave_one_out { usual.seed } else { self.seed },
                    permutations: if self.leave_one_out { usual.permutations } else { 1 },
                    predictions: Some(false),
                    ..usual
                }
            }
        }
    };
}
pub(super) use with_split_options;
