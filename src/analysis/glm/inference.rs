//! The statistics and p-values of one model for a set of outcomes.

use ndarray::{Array1, ArrayView2, Axis};

use super::design::{Design, Observations};
use super::options::GlmOptions;
use crate::data::{Cohort, Column, Table};
use crate::error::ensure;
use crate::options::ignored;
use crate::stats::{Edges, Exchange, PermutationTest, Tfce, code_count, fdr, label_codes};
use crate::{Error, Note, NoteKind, Progress, Result, rng};

/// A design, and the rearrangements that test it.
pub(super) struct Inference<'a> {
    design: &'a Design,
    options: &'a GlmOptions,
    exchange: Exchange,
    /// Whether different people share a group, so that the t distribution does not hold.
    pub has_relatives: bool,
}

/// What [`Inference::test`] finds.
pub(super) struct Findings {
    /// The columns of the table of results.
    pub columns: Vec<(String, Column)>,
    /// t, or √F.
    pub heights: Vec<f64>,
    pub q: Array1<f64>,
    pub components: Table,
    /// The 95th percentile of the null's largest component.
    pub critical_size: Option<usize>,
}

impl<'a> Inference<'a> {
    pub fn new(
        cohort: &Cohort,
        design: &'a Design,
        options: &'a GlmOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let groups = design.observations.labels(&cohort.groups_by(options.groups.as_deref())?);
        let people = cohort.people();
        let has_relatives = code_count(&groups) < code_count(&people);
        let strata = options.within.as_deref().map(|name| cohort.participants().codes(name)).transpose()?;
        let exchange = if design.is_one_sample() || matches!(design.observations, Observations::Paired(_)) {
            if strata.is_some_and(|strata| strata != people) {
                progress.tell(ignored("within", "this test flips signs, and moves nobody"));
            }
            Exchange::flips(&groups)
        } else {
            let strata = strata.unwrap_or_else(|| vec![0; cohort.len()]);
            // A person who was scanned at several sites changes places with those who were at the same ones.
            let strata =
                match &design.observations {
                    Observations::Means(people) => label_codes(people.iter().map(|own| {
                        std::collections::BTreeSet::from_iter(own.iter().map(|&scan| strata[scan]))
                    })),
                    _ => strata,
                };
            Exchange::permutations(&strata, &groups)
        };
        let inference = Self { design, options, exchange, has_relatives };
        if options.permutations > 0 {
            ensure!(
                code_count(&groups) > 1,
                data,
                "everyone is in one of the `groups`, so nothing can be permuted"
            );
            inference.require_movement()?;
        }
        if has_relatives {
            progress.tell(match options.permutations {
                0 => Note::warning(NoteKind::Caveat, "some people share a group, and no p-value allows for that without permutations"),
                _ => Note::new(
                    NoteKind::Caveat,
                    "people share groups, so `p` and `q` come from the permutations too; `se` treats them as unrelated",
                ),
            });
        }
        Ok(inference)
    }

    /// Fails if the permutations that are allowed leave the tested columns as they are.
    fn require_movement(&self) -> Result<()> {
        let Design { observations, matrix, .. } = self.design;
        let tested = observations.of(matrix.view()).select(Axis(1), self.design.tested());
        let mut sources = vec![(0, 1.0); tested.nrows()];
        let moves = (0..100).any(|draw| {
            self.exchange.draw(&mut rng::stream(0, "trial permutation", draw), &mut sources);
            sources
                .iter()
                .enumerate()
                .any(|(row, &(source, sign))| sign < 0.0 || tested.row(row) != tested.row(source))
        });
        if moves {
            return Ok(());
        }
        let terms = crate::text::listed(&self.design.terms(self.design.tested().iter().copied()));
        Err(Error::data(format!("no permutation that `within` and `groups` allow changes {terms}")).with_help(
            "people are swapped only if they share a value of `within`, and groups only if they have the same size",
        ))
    }

    /// Tests each column of `values`, which has a row for each scan. If they are `edges`, components are tested too.
    pub fn test(
        &self,
        values: ArrayView2<f64>,
        edges: Option<&Edges>,
        progress: &Progress,
    ) -> Result<Findings> {
        let (Self { design, options, .. }, model) = (self, &self.design.model);
        let fits = model.fit(design.observations.of(values).view());
        let heights = Vec::from_iter(fits.r.iter().map(|&r| model.t(r)));
        let threshold = options.threshold.map(|level| if model.tested == 1 { level } else { level.sqrt() });
        let enhanced = edges.filter(|_| options.tfce).map(|edges| {
            let tfce = Tfce::new(options.tfce_extent, options.tfce_height, options.tfce_step);
            (edges, tfce.scores(edges, &heights), tfce)
        });
        let test = PermutationTest {
            model,
            exchange: &self.exchange,
            scheme: options.scheme,
            draws: options.permutations,
            seed: options.seed,
            uncorrected: self.has_relatives,
            components: edges.zip(threshold),
            tfce: enhanced.as_ref().map(|(edges, scores, tfce)| (*edges, tfce, &scores[..])),
        };
        let null = test.run(&fits, progress)?;
        let if_tested = |value: &dyn Fn(usize) -> f64| {
            Array1::from_shape_fn(heights.len(), |i| if heights[i].is_nan() { f64::NAN } else { value(i) })
        };
        let p_of = |counts: &[u32]| if_tested(&|i| counts.get(i).map_or(f64::NAN, |&count| test.p(count)));

        let beta = |index: usize| if_tested(&|i| fits.beta[[model.nuisance() + index, i]]);
        let mut columns = Vec::<(String, Column)>::new();
        if model.tested == 1 {
            let last = Array1::from_shape_fn(model.nuisance() + 1, |i| f64::from(i == model.nuisance()));
            columns.push(("beta".into(), beta(0).into()));
            columns.push(("se".into(), (&fits.sigma * model.variance(last.view()).sqrt()).into()));
            columns.push(("t".into(), heights.clone().into()));
        } else {
            for (index, &column) in design.tested().iter().enumerate() {
                columns.push((format!("beta_{}", design.coding.columns[column].name), beta(index).into()));
            }
            columns.push(("f".into(), heights.iter().map(|root| root * root).collect()));
        }
        let p = if null.own.is_empty() { fits.r.mapv(|r| model.p(r)) } else { p_of(&null.own) };
        let q = fdr(&p);
        columns.extend(
            [("p", p), ("q", q.clone()), ("p_max", p_of(&null.maximum))]
                .map(|(name, x)| (name.into(), x.into())),
        );
        if let Some((_, scores, _)) = &enhanced {
            columns.push(("tfce".into(), if_tested(&|i| scores[i]).into()));
            columns.push(("p_tfce".into(), p_of(&null.tfce).into()));
        }

        let p_of_size = |size: usize| null.component.get(size).map_or(f64::NAN, |&count| test.p(count));
        let mut found =
            test.components.map_or_else(Vec::new, |(edges, level)| components(edges, &heights, level));
        found.sort_by_key(|component| std::cmp::Reverse(component.edges.len()));
        if test.components.is_some() {
            let (mut number, mut p) = (vec![None; heights.len()], vec![f64::NAN; heights.len()]);
            for (component, index) in found.iter().zip(1..) {
                for &edge in &component.edges {
                    (number[edge], p[edge]) = (Some(index), p_of_size(component.edges.len()));
                }
            }
            columns
                .extend([("component".into(), Column::Integers(number)), ("p_component".into(), p.into())]);
        }
        let components = Table::new([
            ("component", (1..=found.len()).collect::<Column>()),
            ("sign", found.iter().map(|component| component.sign).collect()),
            ("edges", found.iter().map(|component| component.edges.len()).collect()),
            ("regions", found.iter().map(|component| component.regions).collect()),
            ("p", found.iter().map(|component| p_of_size(component.edges.len())).collect()),
        ])?;
        let critical_size = null.component.iter().rposition(|&count| 20 * count as usize > test.draws);
        Ok(Findings { columns, heights, q, components, critical_size })
    }
}

struct Component {
    sign: &'static str,
    edges: Vec<usize>,
    regions: usize,
}

fn components(graph: &Edges, heights: &[f64], threshold: f64) -> Vec<Component> {
    let of_sign = |(sign, direction): (&'static str, f64)| {
        let chosen = Vec::from_iter((0..heights.len()).filter(|&edge| direction * heights[edge] > threshold));
        graph.components(&chosen).into_iter().map(move |edges| {
            let ends = edges.iter().flat_map(|&edge| <[usize; 2]>::from(graph.ends[edge]));
            Component { sign, regions: code_count(&label_codes(ends)), edges }
        })
    };
    [("positive", 1.0), ("negative", -1.0)].into_iter().flat_map(of_sign).collect()
}
