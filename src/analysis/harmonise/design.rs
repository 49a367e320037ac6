//! From a table of participants to each scan's site and kept effects.

use std::collections::{BTreeMap, HashSet};

use ndarray::{Array1, Array2};

use crate::data::{Cohort, Scan};
use crate::error::ensure;
use crate::stats::{Coding, Formula, LinearModel, Span, Variable, Variables, items_by_code};
use crate::text::{counted, some_of};
use crate::{Error, Progress, Result};

/// The sites of a cohort, and the coding of the effects to keep.
#[derive(Debug)]
pub(crate) struct SiteDesign {
    /// The column that names the sites.
    pub column: String,
    /// The sites, in alphabetical order.
    pub sites: Vec<String>,
    /// The kept terms, as they were written.
    pub keep: Vec<String>,
    formula: Formula,
    coding: Coding,
}

/// A cohort in the terms of a [`SiteDesign`].
pub(super) struct CodedScans {
    /// Each scan's site.
    pub sites: Vec<usize>,
    /// Scans × the intercept and the kept columns.
    pub kept: Array2<f64>,
}

impl CodedScans {
    pub fn rows_by_site(&self) -> Vec<Vec<usize>> {
        items_by_code(&self.sites)
    }
}

impl SiteDesign {
    pub(super) fn learn(
        cohort: &Cohort,
        column: &str,
        keep: &[String],
        progress: &Progress,
    ) -> Result<(Self, CodedScans)> {
        let participants = cohort.participants();
        let term = |text: &String| if participants.has(text) { format!("`{text}`") } else { text.clone() };
        let terms = Vec::from_iter(["1".to_owned()].into_iter().chain(keep.iter().map(term)));
        let formula = Formula::parse(&terms.join(" + ")).map_err(|error| error.about("`keep`"))?;
        ensure!(!formula.columns().contains(column), argument, "`{column}` cannot be both removed and kept");

        let (labels, variables) = complete_columns(cohort, column, &formula)?;
        participants.note_category_codes(&variables, progress)?;
        let mut people = BTreeMap::<&String, HashSet<&str>>::new();
        for (site, id) in labels.iter().zip(cohort.ids()) {
            people.entry(site).or_default().insert(id);
        }
        ensure!(people.len() > 1, data, "everyone has the same `{column}`, so there is nothing to harmonise");
        let lone =
            Vec::from_iter(people.iter().filter(|(_, ids)| ids.len() == 1).map(|(site, _)| site.as_str()));
        if !lone.is_empty() {
            return Err(Error::data(format!(
                "`{column}` has {} of only one person, whose variance cannot be estimated: {}",
                counted(lone.len(), "site"),
                some_of(&lone)
            ))
            .with_help(
                "leave such a site out with `filter`, or merge it with one that used the same scanner",
            ));
        }

        let design = Self {
            column: column.to_owned(),
            sites: people.into_keys().cloned().collect(),
            keep: keep.to_vec(),
            coding: Coding::learn(&formula, &variables, cohort.len())?,
            formula,
        };
        let coded = design.code(cohort)?;
        Ok((design, coded))
    }

    /// The columns of the participants that the kept terms use.
    pub(super) fn kept_columns(&self) -> Vec<String> {
        self.formula.columns().into_iter().map(str::to_owned).collect()
    }

    /// Codes the cohort that was learned from, or another from the same sites.
    pub(super) fn code(&self, cohort: &Cohort) -> Result<CodedScans> {
        let (labels, variables) = complete_columns(cohort, &self.column, &self.formula)?;
        let site = |(label, scan): (&String, &Scan)| {
            self.sites.binary_search(label).map_err(|_| {
                Error::data(format!(
                    "{} is from the site `{label}`, which the harmonisation has not seen",
                    scan.label()
                ))
                .with_help(format!(
                    "it knows {}; a new site needs people of its own in `harmonise`",
                    some_of(&self.sites)
                ))
            })
        };
        let sites = labels.iter().zip(cohort.scans()).map(site).collect::<Result<_>>()?;
        Ok(CodedScans { sites, kept: self.coding.matrix(&variables, cohort.len())? })
    }

    /// The F test of the sites, given the kept effects. It fails if the two cannot be told apart.
    pub(super) fn site_test(&self, coded: &CodedScans) -> Result<LinearModel> {
        let (scans, tested) = (coded.sites.len(), self.sites.len() - 1);
        let df = scans.saturating_sub(coded.kept.ncols() + tested);
        ensure!(
            df > 0,
            data,
            "{scans} scans are too few for {} sites and the effects to keep",
            self.sites.len()
        );
        let mut span = Span::default();
        for (values, column) in coded.kept.columns().into_iter().zip(&self.coding.columns) {
            ensure!(
                span.push(values).is_ok(),
                data,
                "`{}` follows exactly from the other effects to keep",
                column.name
            );
        }
        for site in 1..=tested {
            let members = Array1::from_iter(coded.sites.iter().map(|&own| f64::from(own == site)));
            span.push(members.view()).map_err(|others| {
                let kept =
                    others.iter().filter_map(|&other| self.coding.columns.get(other).filter(|_| other > 0));
                let terms = some_of(kept.map(|column| format!("`{}`", column.name)));
                Error::data(format!(
                    "`{}` is confounded with {terms}, so one cannot be removed and the other kept",
                    self.column
                ))
                .with_help("an effect to keep must vary within some site")
            })?;
        }
        Ok(LinearModel::new(&span, tested, df))
    }
}

/// Each scan's site and the formula's variables, of which none may be missing.
fn complete_columns(cohort: &Cohort, site: &str, formula: &Formula) -> Result<(Vec<String>, Variables)> {
    let (labels, variables) = (cohort.participants().text(site)?, cohort.participants().variables(formula)?);
    let sites = Variable::Labels(labels.clone());
    for (name, variable) in
        variables.iter().map(|(name, variable)| (name.as_str(), variable)).chain([(site, &sites)])
    {
        let missing = (0..cohort.len()).filter(|&scan| variable.is_missing(scan));
        let missing = Vec::from_iter(missing.map(|scan| cohort.scans()[scan].label()));
        if !missing.is_empty() {
            let (count, whose) = (counted(missing.len(), "scan"), some_of(&missing));
            return Err(Error::data(format!(
                "`{name}` is missing for {count}, which cannot be harmonised without it: {whose}"
            ))
            .with_help("fill in the values, or leave these scans out with `filter`"));
        }
    }
    Ok((labels.into_iter().flatten().collect(), variables))
}
