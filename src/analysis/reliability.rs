//! The intraclass correlation across sessions, of every edge, every region, or one value a person.

use ndarray::{Array1, Array2, ArrayD};
use rayon::prelude::*;

use super::glm::{GlmValues, Layout, Outcomes};
use crate::data::{Cohort, SessionOptions, Table, join_sessions};
use crate::error::ensure;
use crate::linalg::from_upper_triangle;
use crate::options::options;
use crate::stats::{IccForm, items_by_code};
use crate::text::{counted, listed};
use crate::{Error, Note, NoteKind, Progress, Result};

options! {
    /// Options of [`icc`].
    pub struct IccOptions {
        /// "agreement" is ICC(2,1), in which a shift of everyone between sessions counts as error. "consistency" is
        /// ICC(3,1), in which it does not. "one_way" is ICC(1,1).
        pub form: IccForm = IccForm::Agreement,
    }
}

/// The result of [`icc`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Icc {
    /// A row for each outcome: its `name`, or an edge's `region_a` and `region_b`; then `icc`, and its 95% interval
    /// from `low` to `high`.
    pub table: Table,
    /// The ICCs: regions × regions for edges, and otherwise a vector.
    pub values: ArrayD<f64>,
    /// Which intraclass correlation it is.
    pub form: IccForm,
    /// The number of people who have every session.
    pub n: usize,
    /// The number of sessions.
    pub sessions: usize,
    /// What was noted on the way.
    pub notes: Vec<Note>,
    pub(crate) noun: &'static str,
    pub(crate) synthetic: bool,
}

/// How far `values` agree between the sessions of a person, beside how far they differ between people. They are
/// those that [`glm`](super::glm()) takes. For `"fc"` and `"sc"`, the sessions in reserve count too.
pub fn icc<'a>(
    cohort: &Cohort,
    values: impl Into<GlmValues<'a>>,
    options: &IccOptions,
    progress: &Progress,
) -> Result<Icc> {
    estimate(cohort, values.into(), options.form, &progress.scoped())
}

fn estimate(cohort: &Cohort, values: GlmValues, form: IccForm, progress: &Progress) -> Result<Icc> {
    let cohort = &match values {
        GlmValues::Named("fc" | "sc")
            if !cohort.reserve_sessions().is_empty() && cohort.sessions().len() > 1 =>
        {
            let sessions = cohort.sessions().into_iter().map(|name| cohort.session(name));
            join_sessions(&sessions.collect::<Result<Vec<_>>>()?, &SessionOptions::default(), progress)?
        }
        _ => cohort.clone(),
    };
    let people = complete_people(cohort, progress)?;
    let outcomes = Outcomes::new(cohort, values)?;
    cohort.require_sound(&values.usage(), progress)?;
    let sessions = people[0].len();

    let of_outcome = |outcome: usize| {
        let values = outcomes.values.column(outcome);
        let known =
            Vec::from_iter(people.iter().filter(|own| own.iter().all(|&scan| !values[scan].is_nan())));
        let table = Array2::from_shape_fn((known.len(), sessions), |(person, session)| {
            values[known[person][session]]
        });
        progress.check().map(|()| (form.estimate(table.view()), known.len() < people.len()))
    };
    let found = (0..outcomes.len()).into_par_iter().map(of_outcome).collect::<Result<Vec<_>>>()?;
    let (noun, gaps) = (outcomes.noun(), found.iter().filter(|(_, has_gaps)| *has_gaps).count());
    if gaps > 0 {
        let text = format!("left out the people with a missing value, in {}", counted(gaps, noun));
        progress.tell(Note::new(NoteKind::LeftOut, text));
    }
    let [iccs, low, high] =
        [0, 1, 2].map(|part| Array1::from_iter(found.iter().map(|(parts, _)| parts[part])));
    let undefined = iccs.iter().filter(|icc| icc.is_nan()).count();
    ensure!(undefined < iccs.len(), data, "there is no ICC: every {noun} is constant or missing");
    if undefined > 0 {
        let text = format!("left {} without an ICC for being constant or missing", counted(undefined, noun));
        progress.tell(Note::new(NoteKind::LeftOut, text));
    }

    let values = match outcomes.layout {
        Layout::Edges => from_upper_triangle(cohort.n_regions(), iccs.view()).into_dyn(),
        _ => iccs.clone().into_dyn(),
    };
    let columns = [("icc", iccs), ("low", low), ("high", high)].map(|(name, x)| (name.to_owned(), x.into()));
    let table = Table::new(outcomes.keys().into_iter().chain(columns))?;
    let (notes, synthetic) = (progress.notes(), cohort.is_synthetic());
    Ok(Icc { table, values, form, n: people.len(), sessions, notes, noun, synthetic })
}

/// The scans of each person who has every session, in the order of the sessions' names.
fn complete_people(cohort: &Cohort, progress: &Progress) -> Result<Vec<Vec<usize>>> {
    let session = |&scan: &usize| cohort.scans()[scan].session.as_deref().unwrap_or_default();
    let mut names = Vec::from_iter((0..cohort.len()).map(|scan| session(&scan)));
    names.sort_unstable();
    names.dedup();
    if names.len() < 2 {
        return Err(Error::data("an ICC needs at least two sessions, and these scans are of one")
            .with_help("make one cohort of the sessions with `join_sessions`"));
    }
    let mut people = items_by_code(&cohort.people());
    let everyone = people.len();
    people.retain(|own| own.len() == names.len());
    people.iter_mut().for_each(|own| own.sort_by_key(session));
    let (count, names) = (people.len(), listed(&names));
    ensure!(
        count >= 2,
        data,
        "an ICC needs at least two people with all of the sessions {names}, and there are {count}"
    );
    if count < everyone {
        let text = format!(
            "left out {} of {everyone} people, who lack one of the sessions {names}",
            everyone - count
        );
        progress.tell(Note::new(NoteKind::LeftOut, text));
    }
    Ok(people)
}
