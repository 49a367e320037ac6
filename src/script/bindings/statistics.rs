//! Summaries, correlations and tests.

use std::sync::Arc;

use ndarray::ArrayD;

use super::prelude::*;
use crate::arrays::{self, Arithmetic, Mask, Per, Statistic};
use crate::data::warn_of_codes;
use crate::error::ensure;
use crate::script::value::Numbers;
use crate::stats::{self, CorrelationOptions, CorrelationTest, Line, TTest, Tail};

script_type!(TTest, "TTest");

script_type!(CorrelationTest, "CorrelationTest");

script_type!(Line, "Line");

fn summarise(values: &Numbers, per: Option<Serde<Per>>, statistic: Statistic) -> Result<ArrayD<f64>> {
    values.reduce(per.map(|per| per.0), |sample| statistic.of(sample))
}

fn probabilities(p: &Vector) -> Result<&Vector> {
    ensure!(
        p.iter().all(|p| p.is_nan() || (0.0..=1.0).contains(p)),
        argument,
        "a p-value lies outside 0 to 1"
    );
    Ok(p)
}

/// Covariates as observations × terms, from a table, a vector or a matrix.
fn terms_of(covariates: Value, progress: &Progress) -> Result<Matrix> {
    if let Ok(table) = covariates.get::<Table>() {
        table.warn_of_kept_codes(&table.columns(), &Vec::from_iter(0..table.len()), progress);
        return table.covariate_terms(&table.columns(), progress);
    }
    let one = covariates.get::<Vector>().map(|vector| vector.insert_axis(ndarray::Axis(1)));
    one.or_else(|_| covariates.get()).map_err(|error| {
        error.with_help("give the covariates' values, as in `c.participants.select([\"age\", \"sex\"])`")
    })
}

bindings!(
    impl TTest {
        /// The mean, or the difference of the means.
        const estimate: f64 = |test| test.estimate;
        /// The lower end of the 95% interval.
        const low: f64 = |test| test.low;
        /// Its upper end.
        const high: f64 = |test| test.high;
        /// The estimate in standard errors.
        const t: f64 = |test| test.t;
        /// The degrees of freedom.
        const df: f64 = |test| test.df;
        /// The two-sided p.
        const p: f64 = |test| test.p;
    }

    impl CorrelationTest {
        /// The coefficient, after the covariates.
        const r: f64 = |test| test.r;
        /// The lower end of the 95% interval.
        const low: f64 = |test| test.low;
        /// Its upper end.
        const high: f64 = |test| test.high;
        /// Its t.
        const t: f64 = |test| test.t;
        /// The degrees of freedom.
        const df: f64 = |test| test.df;
        /// The two-sided p.
        const p: f64 = |test| test.p;
        /// The number of observations with no missing value.
        const n: usize = |test| test.n;
    }

    impl Line {
        /// The value at x = 0.
        const intercept: f64 = |line| line.intercept;
        /// The change per unit of x.
        const slope: f64 = |line| line.slope;
    }

    /// The mean of all values, or one for each of the "rows" or "columns". Missing values are left out. Like every
    /// summary, it takes the edges of an SC or FC, without the diagonal. An array of matrices gives their mean
    /// matrix.
    ///
    /// ```rhai
    /// mean([[1, 2], [3, 6]], "rows")
    /// ```
    fn mean(values: Numbers, per: Option<Serde<Per>>) -> Result<ArrayD<f64>> {
        summarise(&values, per, Statistic::Mean)
    }

    fn mean(values: &[f64]) -> f64 {
        stats::mean(values)
    }

    fn mean(matrices: Vec<Arc<Matrix>>) -> Result<Matrix> {
        arrays::mean_of(&Vec::from_iter(matrices.iter().map(|matrix| matrix.view())))
    }

    /// The sum of all values, or one for each of the "rows" or "columns". Missing values are left out.
    ///
    /// ```rhai
    /// sum([[1, 2], [3, 6]], "rows")
    /// ```
    fn sum(values: Numbers, per: Option<Serde<Per>>) -> Result<ArrayD<f64>> {
        summarise(&values, per, Statistic::Sum)
    }

    /// The median of all values, or one for each of the "rows" or "columns". Missing values are left out.
    ///
    /// ```rhai
    /// median([[1, 2], [3, 6]], "rows")
    /// ```
    fn median(values: Numbers, per: Option<Serde<Per>>) -> Result<ArrayD<f64>> {
        summarise(&values, per, Statistic::Median)
    }

    /// The standard deviation, with n − 1, of all values, or one for each of the "rows" or "columns". Missing
    /// values are left out.
    ///
    /// ```rhai
    /// sd([[1, 2], [3, 6]], "rows")
    /// ```
    fn sd(values: Numbers, per: Option<Serde<Per>>) -> Result<ArrayD<f64>> {
        summarise(&values, per, Statistic::Sd)
    }

    /// The variance, with n − 1, of all values, or one for each of the "rows" or "columns". Missing values are left
    /// out.
    ///
    /// ```rhai
    /// variance([[1, 2], [3, 6]], "rows")
    /// ```
    fn variance(values: Numbers, per: Option<Serde<Per>>) -> Result<ArrayD<f64>> {
        summarise(&values, per, Statistic::Variance)
    }

    /// The standard error of the mean of all values, or one for each of the "rows" or "columns". Missing values are
    /// left out.
    ///
    /// ```rhai
    /// sem([[1, 2], [3, 6]], "rows")
    /// ```
    fn sem(values: Numbers, per: Option<Serde<Per>>) -> Result<ArrayD<f64>> {
        summarise(&values, per, Statistic::Sem)
    }

    /// The smallest of all values, or one for each of the "rows" or "columns". Missing values are left out. Of two
    /// arguments, it goes entry by entry.
    ///
    /// ```rhai
    /// min([[1, 2], [3, 6]], "rows")
    /// ```
    fn min(values: Numbers, per: Option<Serde<Per>>) -> Result<ArrayD<f64>> {
        summarise(&values, per, Statistic::Min)
    }

    fn min(a: Numbers, b: Numbers) -> Result<ArrayD<f64>> {
        arrays::combine(a.view(), Arithmetic::Minimum, b.view())
    }

    /// The largest of all values, or one for each of the "rows" or "columns". Missing values are left out. Of two
    /// arguments, it goes entry by entry.
    ///
    /// ```rhai
    /// max([[1, 2], [3, 6]], "rows")
    /// ```
    fn max(values: Numbers, per: Option<Serde<Per>>) -> Result<ArrayD<f64>> {
        summarise(&values, per, Statistic::Max)
    }

    fn max(a: Numbers, b: Numbers) -> Result<ArrayD<f64>> {
        arrays::combine(a.view(), Arithmetic::Maximum, b.view())
    }

    /// How many of a mask's entries are true, or how many values are not missing.
    ///
    /// ```rhai
    /// count(vector([1, 5, 7]) > 2)
    /// ```
    fn count(mask: &Mask) -> usize {
        mask.count()
    }

    fn count(values: Numbers) -> usize {
        Statistic::Count.of(values.sample().view()) as usize
    }

    /// The quantile at `q`, from 0 to 1, interpolated linearly: of all values, or of each of the "rows" or
    /// "columns".
    ///
    /// ```rhai
    /// quantile([1, 2, 3, 4], 0.25)
    /// ```
    fn quantile(values: Numbers, q: f64, per: Option<Serde<Per>>) -> Result<ArrayD<f64>> {
        ensure!((0.0..=1.0).contains(&q), argument, "`q` is a share, from 0 to 1; it is {q}");
        values.reduce(per.map(|per| per.0), |sample| stats::quantile(sample, q))
    }

    /// Pearson's r over the pairs in which neither value is missing. If either side is an SC or FC, it is over the
    /// edges. `correlation_test` adds an interval and a p.
    ///
    /// ```rhai
    /// pearson([1, 2, 3], [2, 4, 7])
    /// ```
    fn pearson(x: Numbers, y: Numbers) -> Result<f64> {
        x.paired(&y).map(|[x, y]| stats::pearson(&x, &y))
    }

    /// Spearman's ρ, over the same pairs as `pearson`.
    ///
    /// ```rhai
    /// spearman([1, 2, 3], [2, 4, 7])
    /// ```
    fn spearman(x: Numbers, y: Numbers) -> Result<f64> {
        x.paired(&y).map(|[x, y]| stats::spearman(&x, &y))
    }

    /// A correlation with its 95% interval and two-sided p; with `covariates`, the partial correlation.
    ///
    /// The observations must be independent, as unrelated people are. For two brain maps, use `compare_maps`.
    ///
    /// The interval is by Fisher's z, and is widened by √(1 + ρ² / 2) for Spearman's ρ. Rows with a missing value are
    /// left out.
    ///
    /// ```rhai
    /// let people = coupling(demo_cohort(#{ subjects: 12, regions: 30 })).subjects;
    /// correlation_test(people.coupling, people.age, #{ covariates: people.select(["sex"]) })
    /// ```
    #[extra("covariates", "What to partial out: a table, whose columns may be text, a vector or a matrix.")]
    fn correlation_test(x: &Vector, y: &Vector, options: Options<CorrelationOptions>, progress: &Progress) -> Result<CorrelationTest> {
        let covariates = options.extra::<Value>("covariates")?.map(|given| terms_of(given, progress)).transpose()?;
        warn_of_codes([("x", x.view()), ("y", y.view())], progress);
        stats::correlation_test(x.view(), y.view(), covariates.as_ref().map(|terms| terms.view()), &options)
    }

    /// Pearson's r between every two columns.
    ///
    /// ```rhai
    /// correlation_matrix(random(50, 3))
    /// ```
    fn correlation_matrix(columns: &Matrix) -> Result<Matrix> {
        arrays::correlation_matrix(columns.view())
    }

    /// The least-squares line of y on x. It is missing if x is constant, or if a value is infinite.
    ///
    /// ```rhai
    /// fit_line([0, 1, 2], [1, 3, 5]).slope
    /// ```
    fn fit_line(x: Numbers, y: Numbers, progress: &Progress) -> Result<Line> {
        let [x, y] = x.paired(&y)?;
        warn_of_codes([("x", x.view()), ("y", y.view())], progress);
        Ok(Line::fit(&x, &y))
    }

    /// The two-sided t-test of a mean against zero, or Welch's test of two independent samples.
    ///
    /// ```rhai
    /// t_test([1, 2, 4], [5, 7, 6, 9]).p
    /// ```
    fn t_test(sample: &Vector, progress: &Progress) -> TTest {
        warn_of_codes([("sample", sample.view())], progress);
        TTest::one_sample(sample)
    }

    fn t_test(a: &Vector, b: &Vector, progress: &Progress) -> TTest {
        warn_of_codes([("a", a.view()), ("b", b.view())], progress);
        TTest::welch(a, b)
    }

    /// The two-sided t-test of the mean difference within pairs.
    ///
    /// ```rhai
    /// paired_t_test([3, 5, 9], [1, 2, 4])
    /// ```
    fn paired_t_test(a: Numbers, b: Numbers, progress: &Progress) -> Result<TTest> {
        let [a, b] = a.paired(&b)?;
        warn_of_codes([("a", a.view()), ("b", b.view())], progress);
        Ok(TTest::one_sample(&(a - b)))
    }

    /// The permutation p, (1 + hits) / (1 + draws). The tail is "two_sided" unless it is "greater" or "less".
    ///
    /// Two-sided, a hit is a null value at least as far from zero as the observed one. That suits a
    /// statistic whose null is centred on zero; for any other, subtract the null's centre from both first, as
    /// `null_test` does.
    ///
    /// ```rhai
    /// permutation_p(2.5, random(999), "greater")
    /// ```
    fn permutation_p(observed: f64, nulls: &Vector, tail: Option<Serde<Tail>>) -> f64 {
        stats::permutation_p(observed, nulls.iter().copied(), tail.map_or(Tail::TwoSided, |tail| tail.0))
    }

    /// Bonferroni's adjusted p-values. Missing ones do not count.
    ///
    /// ```rhai
    /// bonferroni([0.01, 0.02, 0.3])
    /// ```
    fn bonferroni(p: &Vector) -> Result<Vector> {
        probabilities(p).map(stats::bonferroni)
    }

    /// Holm's step-down adjusted p-values.
    ///
    /// ```rhai
    /// holm([0.01, 0.02, 0.3])
    /// ```
    fn holm(p: &Vector) -> Result<Vector> {
        probabilities(p).map(stats::holm)
    }

    /// Benjamini and Hochberg's adjusted p-values, which control the false discovery rate.
    ///
    /// ```rhai
    /// fdr([0.01, 0.02, 0.3])
    /// ```
    fn fdr(p: &Vector) -> Result<Vector> {
        probabilities(p).map(stats::fdr)
    }
);
