//! Two groups of people, compared overall and region by region.

use std::collections::BTreeSet;
use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, concatenate, s};
use rayon::prelude::*;

use super::Coupling;
use crate::data::{Atlas, Cohort, Column, Relatives, Table, Usage};
use crate::error::ensure;
use crate::options::options;
use crate::stats::{Contrast, TTest, Tail, bonferroni, fdr, mean, permutation_p};
use crate::{Error, Note, NoteKind, Progress, Result, memory, rng};

options! {
    /// Options of [`compare_groups`].
    pub struct GroupOptions {
        /// The two groups, the reference first. By default, the column must have two values, taken in alphabetical
        /// order.
        pub levels: Vec<String> = Vec::new(),
        /// Columns of the participants to adjust for.
        pub covariates: Vec<String> = Vec::new(),
        /// A column, such as a family ID, whose members are permuted together, for all the p-values. By default it is
        /// the column that the cohort is `grouped_by`.
        pub groups: Option<String> = None,
        /// The number of permutations.
        pub n: usize = 5000,
        /// The random seed.
        pub seed: u64 = 0,
    }
}

/// How the second group differs from the first, after covariates.
#[derive(Debug, Clone, PartialEq)]
pub struct GroupComparison {
    /// The two groups, the reference first.
    pub levels: [String; 2],
    /// The number of people in each.
    pub sizes: [usize; 2],
    /// The difference in the overall value. Among relatives, its `p` is from permutations.
    pub overall: TTest,
    /// A row for each person: `participant_id`, `group` and the overall `value`.
    pub subjects: Table,
    /// A row for each region: `name`, the number `n` of people with a value, `difference`, `low`, `high`, `t`, `p`, and
    /// the corrected `p_bonferroni`, `p_fdr` and `p_max`. Among relatives, `p` is from permutations. It has no rows if
    /// there was one value per person.
    pub regions: Table,
    /// The atlas.
    pub atlas: Atlas,
    /// Whether the cohort is simulated.
    pub synthetic: bool,
}

/// Compares the groups that a `column` of the participants names, on `values` with a row for each scan and a column
/// for each region, or only one column. The overall value is the mean over the regions, and a person's scans are averaged.
pub fn compare_groups(
    cohort: &Cohort,
    values: ArrayView2<f64>,
    column: &str,
    options: &GroupOptions,
    progress: &Progress,
) -> Result<GroupComparison> {
    let ((rows, columns), scans, regions) = (values.dim(), cohort.len(), cohort.n_regions());
    ensure!(
        rows == scans && (columns == 1 || columns == regions),
        data,
        "the values are {rows} × {columns}; the cohort has {scans} scans and {regions} regions"
    );
    cohort.warn_of_codes(values, progress)?;
    let regional = if columns == 1 { values.slice_move(s![.., ..0]) } else { values };
    compare(cohort, values.map_axis(Axis(1), mean).view(), regional, column, options, progress)
}

impl Coupling {
    /// [`compare_groups`] on the overall and the regional coupling.
    pub fn compare_groups(
        &self,
        column: &str,
        options: &GroupOptions,
        progress: &Progress,
    ) -> Result<GroupComparison> {
        compare(&self.cohort, self.overall.view(), self.regional.view(), column, options, progress)
    }
}

fn compare(
    cohort: &Cohort,
    overall: ArrayView1<f64>,
    regional: ArrayView2<f64>,
    column: &str,
    options: &GroupOptions,
    progress: &Progress,
) -> Result<GroupComparison> {
    ensure!(
        (1..=1_000_000).contains(&options.n),
        argument,
        "`n` runs from 1 to a million, and is {}",
        options.n
    );
    ensure!(!overall.iter().chain(regional).any(|x| x.is_infinite()), data, "a value is infinite");
    let Design { levels, people, second, covariates } = Design::new(cohort, column, options, progress)?;
    let overall = by_person(overall.insert_axis(Axis(1)), &people);
    let in_second = second.sum() as usize;
    let sizes = [people.len() - in_second, in_second];
    for (level, size) in levels.iter().zip(sizes) {
        ensure!(size >= 2, data, "the group `{level}` has {size} usable people, and needs at least 2");
    }
    let contrast = Contrast::new(second.view(), covariates.view(), overall.view());
    let mut test = contrast.tests()[0];
    ensure!(
        !test.t.is_nan(),
        data,
        "the groups cannot be told from the covariates, or too few people have values"
    );

    let groups = cohort.groups_by(options.groups.as_deref())?;
    let usage = Usage::default().columns([column]).columns(&options.covariates);
    cohort.require_sound(&usage.independent(&groups), progress)?;
    let one_scan_each = cohort.select(&Vec::from_iter(people.iter().map(|scans| scans[0])))?;
    let relatives = Relatives::new(&one_scan_each, options.groups.as_deref())?;
    if relatives.share_groups() {
        progress.tell(Note::new(
            NoteKind::Caveat,
            "people share groups: the p-values allow for that, but the intervals and t do not",
        ));
        test.p = uncorrected_p(&contrast, &relatives, options, progress)?[0];
    }

    let values = by_person(regional, &people);
    let regional = Contrast::new(second.view(), covariates.view(), values.view());
    let p_max = family_wise_p(&regional, &relatives, options, progress)?;
    let mut tests = regional.tests();
    if relatives.share_groups() {
        let permuted = uncorrected_p(&regional, &relatives, options, progress)?;
        tests.iter_mut().zip(permuted).for_each(|(test, p)| test.p = p);
    }
    let ids = cohort.ids();
    Ok(GroupComparison {
        subjects: Table::new([
            ("participant_id", people.iter().map(|scans| ids[scans[0]]).collect::<Column>()),
            ("group", second.iter().map(|&group| levels[group as usize].as_str()).collect()),
            ("value", overall.remove_axis(Axis(1)).into()),
        ])?,
        regions: regional_table(&tests, values.view(), p_max, cohort.atlas())?,
        levels,
        sizes,
        overall: test,
        atlas: cohort.atlas().clone(),
        synthetic: cohort.is_synthetic(),
    })
}

/// Each outcome's p against the least p among all outcomes in each permutation.
fn family_wise_p(
    contrast: &Contrast,
    relatives: &Relatives,
    options: &GroupOptions,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let observed = contrast.p_values();
    if observed.is_empty() {
        return Ok(observed);
    }
    let null = permuted(relatives, options, progress, |order| contrast.least_permuted_p(order))?;
    Ok(observed.mapv(|p| permutation_p(p, null.iter().copied(), Tail::Less)))
}

/// Each outcome's p against its own permutations.
fn uncorrected_p(
    contrast: &Contrast,
    relatives: &Relatives,
    options: &GroupOptions,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let observed = contrast.p_values();
    memory::require(8 * options.n as u64 * observed.len() as u64, "the permutations of every region")?;
    let null = permuted(relatives, options, progress, |order| contrast.permuted_p_values(order))?;
    let own = |outcome: usize| permutation_p(observed[outcome], null.iter().map(|p| p[outcome]), Tail::Less);
    Ok((0..observed.len()).map(own).collect())
}

/// A statistic of each permutation.
fn permuted<T: Send>(
    relatives: &Relatives,
    options: &GroupOptions,
    progress: &Progress,
    statistic: impl Fn(&[usize]) -> T + Sync,
) -> Result<Vec<T>> {
    let task = progress.task("permutations", options.n);
    let draw = |draw| {
        let order = relatives.permutation(&mut rng::stream(options.seed, "compare groups", draw));
        task.step().map(|()| statistic(&order))
    };
    (0..options.n).into_par_iter().map(draw).collect()
}

fn regional_table(
    tests: &[TTest],
    values: ArrayView2<f64>,
    p_max: Array1<f64>,
    atlas: &Atlas,
) -> Result<Table> {
    let present = |region: ArrayView1<f64>| region.iter().filter(|x| !x.is_nan()).count();
    let each = |value: &dyn Fn(&TTest) -> f64| tests.iter().map(value).collect::<Array1<f64>>();
    let p = each(&|test| test.p);
    Table::new([
        ("name", Column::from(atlas.names()[..tests.len()].to_vec())),
        ("n", values.columns().into_iter().map(present).collect()),
        ("difference", each(&|test| test.estimate).into()),
        ("low", each(&|test| test.low).into()),
        ("high", each(&|test| test.high).into()),
        ("t", each(&|test| test.t).into()),
        ("p", p.clone().into()),
        ("p_bonferroni", bonferroni(&p).into()),
        ("p_fdr", fdr(&p).into()),
        ("p_max", p_max.into()),
    ])
}

/// The people who are in one of the two groups and have every covariate.
struct Design {
    levels: [String; 2],
    /// Each one's scans.
    people: Vec<Vec<usize>>,
    /// 1 for those in the second group.
    second: Array1<f64>,
    covariates: Array2<f64>,
}

impl Design {
    fn new(cohort: &Cohort, column: &str, options: &GroupOptions, progress: &Progress) -> Result<Self> {
        let labels = cohort.participants().text(column)?;
        let levels = two_levels(&labels, column, &options.levels)?;
        let group = labels.iter().map(|label| levels.iter().position(|level| Some(level) == label.as_ref()));
        let group: Array1<f64> = group.map(|group| group.map_or(f64::NAN, |group| group as f64)).collect();
        let covariates = cohort.participants().covariate_terms(&options.covariates, progress)?;
        let terms = concatenate![Axis(1), group.insert_axis(Axis(1)), covariates];

        let mut people = vec![Vec::new(); cohort.len()];
        for (scan, person) in cohort.people().into_iter().enumerate() {
            people[person].extend(terms.row(scan).iter().all(|x| x.is_finite()).then_some(scan));
        }
        people.retain(|scans| !scans.is_empty());
        if let dropped @ 1.. = cohort.len() - people.iter().map(Vec::len).sum::<usize>() {
            progress.tell(Note::new(
                NoteKind::LeftOut,
                format!("{dropped} scans are left out: they are in neither group, or lack a covariate"),
            ));
        }
        let terms = by_person(terms.view(), &people);
        if let Some(mixed) = terms.column(0).iter().position(|group| group.fract() != 0.0) {
            let id = cohort.ids()[people[mixed][0]];
            return Err(Error::data(format!(
                "{id} has scans in both groups, which must be different people"
            )));
        }
        Ok(Self {
            levels,
            people,
            second: terms.column(0).to_owned(),
            covariates: terms.slice(s![.., 1..]).to_owned(),
        })
    }
}

fn two_levels(labels: &[Option<String>], column: &str, chosen: &[String]) -> Result<[String; 2]> {
    let found = BTreeSet::from_iter(labels.iter().flatten().cloned());
    if let Some(unknown) = chosen.iter().find(|level| !found.contains(*level)) {
        return Err(Error::unknown("group", unknown, &found));
    }
    let distinct_pair = matches!(chosen, [first, second] if first != second);
    ensure!(chosen.is_empty() || distinct_pair, argument, "`levels` must name two different groups");
    let levels = if chosen.is_empty() { Vec::from_iter(found) } else { chosen.to_vec() };
    levels.try_into().map_err(|levels: Vec<String>| {
        let model = format!("`glm(cohort, values, \"{column}\")`");
        let help = match levels.iter().all(|level| level.parse::<f64>().is_ok()) {
            true => {
                format!("for the effect of a number, use {model}; if these are codes, name two with `levels`")
            }
            false => {
                format!("name the two to compare with the option `levels`, or test them all with {model}")
            }
        };
        Error::data(format!("the column `{column}` has {} different values, not 2", levels.len()))
            .with_help(help)
    })
}

fn by_person(values: ArrayView2<f64>, people: &[Vec<usize>]) -> Array2<f64> {
    let average =
        |(person, column): (usize, usize)| mean(&values.column(column).select(Axis(0), &people[person]));
    Array2::from_shape_fn((people.len(), values.ncols()), average)
}

impl GroupComparison {
    /// Each region's t, and missing where its `p_max` is not below `alpha`.
    pub fn significant(&self, alpha: f64) -> Result<Array1<f64>> {
        ensure!(
            alpha > 0.0 && alpha <= 1.0,
            argument,
            "`alpha` must be above 0 and at most 1, and is {alpha}"
        );
        let mut t = self.regions.numbers("t")?;
        t.zip_mut_with(&self.regions.numbers("p_max")?, |t, &p| *t = if p < alpha { *t } else { f64::NAN });
        Ok(t)
    }
}

impl fmt::Display for GroupComparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (TTest { estimate, low, high, t, df, p, .. }, [first, second]) = (self.overall, &self.levels);
        write!(
            f,
            "{second} ({}) − {first} ({}): {estimate:+.4} [{low:+.4}, {high:+.4}]",
            self.sizes[1], self.sizes[0]
        )?;
        write!(f, " · t({df}) = {t:.2} · {}", crate::text::p_value(p))?;
        if !self.regions.is_empty() {
            let differing = self.significant(0.05).map_or(0, |t| t.iter().filter(|t| !t.is_nan()).count());
            write!(
                f,
                " · {differing} of {} regions differ after max-statistic correction",
                self.regions.len()
            )?;
        }
        f.write_str(if self.synthetic { " · synthetic data" } else { "" })
    }
}
