//! From a formula and a sample to the model that is fitted: what is tested, and what an observation is.

use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2};

use super::options::{GlmOptions, Names, RepeatedScans};
use crate::data::Cohort;
use crate::error::ensure;
use crate::options::ignored;
use crate::stats::{Coding, Formula, LinearModel, Span, Term, Variables, items_by_code};
use crate::text::{counted, listed};
use crate::{Error, Note, NoteKind, Progress, Result};

/// What a model takes for an observation. Where people have several scans, it holds each person's.
#[derive(Debug, Clone)]
pub(crate) enum Observations {
    /// Everyone has one scan.
    Scans,
    /// Each person's mean.
    Means(Vec<Vec<usize>>),
    /// Each scan's deviation from its person's mean, which is a model with an intercept for each person.
    Paired(Vec<Vec<usize>>),
}

impl Observations {
    /// From a row for each scan to a row for each observation.
    pub(super) fn of<'a>(&self, scans: ArrayView2<'a, f64>) -> CowArray<'a, f64, Ix2> {
        let (Self::Means(people) | Self::Paired(people)) = self else { return scans.into() };
        let mut means = Array2::zeros((people.len(), scans.ncols()));
        for (mut mean, own) in means.rows_mut().into_iter().zip(people) {
            // As a shift from the first scan, the mean of equal values is exact.
            let shifts = scans.select(Axis(0), own) - scans.row(own[0]);
            mean.assign(&(shifts.sum_axis(Axis(0)) / own.len() as f64 + scans.row(own[0])));
        }
        if let Self::Means(_) = self {
            return means.into();
        }
        let mut deviations = scans.to_owned();
        for (mean, own) in means.rows().into_iter().zip(people) {
            own.iter().for_each(|&scan| deviations.row_mut(scan).scaled_add(-1.0, &mean));
        }
        deviations.into()
    }

    /// Each observation's label, from those of the scans.
    pub(super) fn labels(&self, scans: &[usize]) -> Vec<usize> {
        match self {
            Self::Means(people) => people.iter().map(|own| scans[own[0]]).collect(),
            _ => scans.to_vec(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Design {
    pub coding: Coding,
    pub variables: Variables,
    pub observations: Observations,
    /// Scans × all columns of the coding.
    pub matrix: Array2<f64>,
    /// The columns of the coding that the model has, in its order: the tested ones are last.
    pub(super) columns: Vec<usize>,
    pub model: LinearModel,
}

impl Design {
    pub(super) fn new(
        cohort: &Cohort,
        formula: &Formula,
        variables: Variables,
        options: &GlmOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let coding = Coding::learn(formula, &variables, cohort.len())?;
        let matrix = coding.matrix(&variables, cohort.len())?;
        let tested = tested_columns(&coding, &options.test)?;
        let people = items_by_code(&cohort.people());
        // For each column, the number of people in whom it changes.
        let changing = matrix.map_axis(Axis(0), |column| {
            people.iter().filter(|own| own.iter().any(|&scan| column[scan] != column[own[0]])).count()
        });
        let changes = changing.mapv(|count| count > 0);
        // A few rescanned people must not turn a study of age into a study of them alone.
        let is_cross_sectional = tested.iter().any(|&column| {
            let is_numeric =
                coding.columns[column].term.columns().iter().all(|name| coding.levels(name).is_none());
            is_numeric && 2 * changing[column] <= people.len()
        });
        let steady = tested.iter().find(|&&column| !changes[column]);
        let (observations, absorbed) = match (options.repeated, steady) {
            (RepeatedScans::Paired, Some(&column)) => {
                let term = &coding.columns[column].term;
                return Err(Error::data(format!(
                    "`{term}` never changes within a person, so it has no paired test"
                )));
            }
            _ if people.len() == cohort.len() => (Observations::Scans, 0),
            (RepeatedScans::Auto, _) if is_cross_sectional => (Observations::Means(people), 0),
            (RepeatedScans::Average, _) | (_, Some(_)) => (Observations::Means(people), 0),
            _ => (Observations::Paired(people.clone()), people.len()),
        };

        let mut x = observations.of(matrix.view()).into_owned();
        if tested == [0] {
            // With the other terms centred, the intercept is the mean.
            for mut column in x.columns_mut().into_iter().skip(1) {
                let mean = column.sum() / column.len() as f64;
                column.mapv_inplace(|x| x - mean);
            }
        }
        // Pairing takes out the terms that never change within people. Averaging may take out those that do.
        let is_idle = |column: usize| absorbed > 0 && !changes[column];
        let may_vanish = |column: usize| absorbed == 0 && changes[column] && !tested.contains(&column);
        let mut candidates = Vec::from_iter((0..x.ncols()).filter(|&column| !is_idle(column)));
        candidates.sort_by_key(|&column| may_vanish(column));
        let (mut span, mut columns) = (Span::default(), Vec::new());
        for column in candidates {
            progress.check()?;
            ensure!(
                columns.len() + absorbed + 1 < x.nrows() || may_vanish(column),
                data,
                "the model has too many columns for {}",
                counted(x.nrows(), "observation")
            );
            match span.push(x.column(column)) {
                Ok(()) => columns.push(column),
                Err(_) if may_vanish(column) => {}
                Err(others) => {
                    return Err(collinear(
                        &coding,
                        column,
                        others.iter().map(|&i| columns[i]),
                        &observations,
                    ));
                }
            }
        }
        let df = x.nrows().saturating_sub(columns.len() + absorbed);
        ensure!(df > 0, data, "the model has too many columns for {}", counted(x.nrows(), "observation"));

        columns.sort_by_key(|column| (tested.contains(column), *column));
        let mut span = Span::default();
        for &column in &columns {
            let blame = |others: Vec<usize>| {
                collinear(&coding, column, others.iter().map(|&i| columns[i]), &observations)
            };
            span.push(x.column(column)).map_err(blame)?;
        }
        let model = LinearModel::new(&span, tested.len(), df);
        let design = Self { coding, variables, observations, matrix, columns, model };
        design.tell_repeats(options, progress);
        design.tell_overlap(x.view(), &span, progress);
        Ok(design)
    }

    /// The tested columns of the coding.
    pub fn tested(&self) -> &[usize] {
        &self.columns[self.model.nuisance()..]
    }

    /// Whether the test is of the mean.
    pub fn is_one_sample(&self) -> bool {
        self.tested() == [0]
    }

    /// The names of the terms that these columns belong to.
    pub fn terms(&self, columns: impl IntoIterator<Item = usize>) -> Vec<String> {
        term_names(&self.coding, columns)
    }

    /// The interactions in the model that are not tested, and that contain a term that is.
    pub(super) fn moderators(&self) -> impl Iterator<Item = (usize, usize)> {
        let term = |column: usize| self.coding.columns[column].term.columns();
        self.columns[..self.model.nuisance()].iter().filter_map(move |&outer| {
            let is_inside = |&&inner: &&usize| {
                inner > 0 && term(inner).is_subset(&term(outer)) && term(inner) != term(outer)
            };
            self.tested().iter().find(is_inside).map(|&inner| (inner, outer))
        })
    }

    fn tell_repeats(&self, options: &GlmOptions, progress: &Progress) {
        let scans = self.matrix.nrows();
        let mut text = match &self.observations {
            Observations::Scans if options.repeated == RepeatedScans::Auto => return,
            Observations::Scans => return progress.tell(ignored("repeated", "everyone has one scan")),
            Observations::Means(people) => {
                format!(
                    "the {scans} scans are of {} people, so each person's scans are averaged",
                    people.len()
                )
            }
            Observations::Paired(people) => format!(
                "the {scans} scans are of {} people, so the test is paired: it uses the changes within the {} \
                 who have several scans",
                people.len(),
                people.iter().filter(|own| own.len() > 1).count()
            ),
        };
        let kept = self.terms(self.columns.iter().copied());
        let mut gone = self.terms(1..self.coding.columns.len());
        gone.retain(|term| !kept.contains(term) && term != "`participant_id`");
        if !gone.is_empty() {
            text += &format!("; that already allows for {}", listed(&gone));
        }
        progress.tell(Note::new(NoteKind::Assumed, text));
    }

    /// Warns if the other terms explain nearly all of a tested column.
    fn tell_overlap(&self, x: ArrayView2<f64>, span: &Span, progress: &Progress) {
        let column = self.tested()[0];
        let total = x.column(column).var(0.0) * x.nrows() as f64;
        let own = span.own_length(self.model.nuisance()).powi(2) / total;
        // An interaction overlaps with its parts by construction.
        if own < 0.05 && self.coding.columns[column].term.0.len() == 1 && self.moderators().next().is_none() {
            let (name, share) = (&self.coding.columns[column].name, 100.0 * (1.0 - own));
            progress.tell(Note::warning(
                NoteKind::Caveat,
                format!("`{name}` is nearly collinear with the other terms, which explain {share:.1}% of it, so its test has little power"),
            ));
        }
    }
}

/// The columns of the terms that `test` names, in ascending order.
fn tested_columns(coding: &Coding, test: &Names) -> Result<Vec<usize>> {
    let all = || 0..coding.columns.len();
    let of_term = |term: &Term| {
        Vec::from_iter(all().filter(|&column| coding.columns[column].term.columns() == term.columns()))
    };
    let mut tested = match &test.0[..] {
        [] => of_term(&coding.columns[usize::from(all().len() > 1)].term),
        _ => Vec::new(),
    };
    for name in &test.0 {
        let whole = Vec::from_iter(all().filter(|&column| coding.columns[column].term.to_string() == *name));
        if !whole.is_empty() {
            tested.extend(whole);
        } else if let Some(column) = all().find(|&column| coding.columns[column].name == *name) {
            tested.push(column);
        } else {
            let unknown = |name: &str| {
                let mut terms = Vec::from_iter(coding.columns.iter().map(|column| column.term.to_string()));
                terms.dedup();
                Error::unknown("term of the formula", name, terms)
            };
            let terms = Formula::parse(name).map_err(|_| unknown(name))?.terms;
            for term in &terms[usize::from(terms.len() > 1)..] {
                let columns = of_term(term);
                if columns.is_empty() {
                    return Err(unknown(&term.to_string()));
                }
                tested.extend(columns);
            }
        }
    }
    tested.sort_unstable();
    tested.dedup();
    ensure!(tested[0] > 0 || tested.len() == 1, argument, "the intercept can only be tested on its own");
    Ok(tested)
}

fn term_names(coding: &Coding, columns: impl IntoIterator<Item = usize>) -> Vec<String> {
    let mut names =
        Vec::from_iter(columns.into_iter().map(|column| format!("`{}`", coding.columns[column].term)));
    names.dedup();
    names
}

/// The error for a column that is a combination of `others`.
fn collinear(
    coding: &Coding,
    column: usize,
    others: impl Iterator<Item = usize>,
    observations: &Observations,
) -> Error {
    let (term, name) = (&coding.columns[column].term, &coding.columns[column].name);
    let others = Vec::from_iter(others.filter(|&other| other > 0 && coding.columns[other].term != *term));
    let setting = match observations {
        Observations::Scans => "",
        Observations::Means(_) => "once each person's scans are averaged, ",
        Observations::Paired(_) => "within people, ",
    };
    if others.is_empty() {
        return Error::data(format!("{setting}`{name}` is constant, or follows from the rest of `{term}`"))
            .with_help(
                "an interaction needs people in every combination of its levels, and its main effects",
            );
    }
    let has_levels = |&column: &usize| coding.levels(&coding.columns[column].term.to_string()).is_some();
    let relation = if others.iter().chain([&column]).any(has_levels) { "confounded" } else { "collinear" };
    let others = listed(&term_names(coding, others));
    Error::data(format!(
        "{setting}`{term}` is {relation} with {others}: `{name}` follows exactly from the other columns, so their \
         effects cannot be told apart"
    ))
    .with_help("take one of these terms out of the formula")
}
