//! Linear models of edges, regions and single values.

use ndarray::ArrayD;

use super::pages::Draft;
use super::prelude::*;
use crate::analysis::{self, Glm, GlmOptions, Names};
use crate::plot::{BrainOptions, HeatmapOptions, TermPlotOptions};

script_type!(Glm, "Glm", save = |result, path| result.table.save(path));

bindings!(
    impl Glm {
        /// A row for each edge, region or value: `beta`, `se`, `t` (or `f`), `p`, the false discovery rate `q`, and
        /// the family-wise `p_max`.
        const table: &Table = |g| &g.table;
        /// The t statistics: a matrix for edges, and otherwise a vector.
        const t: Result<ArrayD<f64>> = |g| g.t();
        /// The F statistics: a matrix for edges, and otherwise a vector.
        const f: Result<ArrayD<f64>> = |g| g.f();
        /// The components of the network-based statistic, the largest first, with their `sign`, `edges` and `p`.
        const components: &Table = |g| &g.components;
        /// The 95th percentile of the largest component's number of edges, over the permutations.
        const critical_size: Option<usize> = |g| g.critical_size;
        /// The findings in each pair of networks, and the test of its mean.
        const networks: &Table = |g| &g.networks;
        /// What is tested, with the reference level and the meaning of a positive t.
        const contrast: String = |g| g.contrast();
        /// The summary that the result prints.
        const summary: String = |g| g.to_string();
        /// The residual degrees of freedom.
        const df: usize = |g| g.df;
        /// The number of scans in the model.
        const n: usize = |g| g.n;
        /// The number of scans left out for missing values.
        const left_out: usize = |g| g.left_out;
    }

    /// Fits one linear model to every edge, every region, or one value per person, and tests some of its terms.
    ///
    /// `values` is "fc" (tested as Fisher z), "sc", a column of the participants, a vector, or a matrix or table with
    /// a row for each scan. The formula names columns of the participants. `a:b` is an interaction, and `a * b` is
    /// `a + b + a:b`. `factor(site)` declares numeric codes as categories, and `factor(group, 'control')` sets the
    /// reference level, which is otherwise the first in order. `poly(age, 2)` and `spline(age, 4)` are curves.
    /// The formula "1" is a one-sample test. A person's scans are averaged, or paired if the tested term changes.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 20, regions: 30 });
    /// glm(c, "fc", "group + age + sex", #{ test: "group", threshold: 3.1, permutations: 200 })
    /// ```
    #[cite(citations::WINKLER_2014)]
    #[cite(citations::ZALESKY_2010, with = ["threshold"])]
    #[cite(citations::BAGGIO_2018, with = ["tfce"])]
    fn glm(cohort: &Cohort, values: &str, formula: &str, options: Options<GlmOptions>, progress: &Progress) -> Result<Glm> {
        analysis::glm(cohort, values, formula, &options, progress)
    }

    fn glm(cohort: &Cohort, values: &Vector, formula: &str, options: Options<GlmOptions>, progress: &Progress) -> Result<Glm> {
        analysis::glm(cohort, values, formula, &options, progress)
    }

    fn glm(cohort: &Cohort, values: &Matrix, formula: &str, options: Options<GlmOptions>, progress: &Progress) -> Result<Glm> {
        analysis::glm(cohort, values, formula, &options, progress)
    }

    fn glm(cohort: &Cohort, values: &Table, formula: &str, options: Options<GlmOptions>, progress: &Progress) -> Result<Glm> {
        analysis::glm(cohort, values, formula, &options, progress)
    }

    /// A linear model's t or F, and missing where the p-value in `column` ("p_max") is not below `alpha` (0.05).
    ///
    /// ```rhai
    /// glm(demo_cohort(#{ subjects: 20, regions: 30 }), "fc", "age", #{ permutations: 0 }).significant("q")
    /// ```
    fn significant(result: &Glm, column: &str, alpha: Option<f64>) -> Result<ArrayD<f64>> {
        result.significant(column, alpha.unwrap_or(0.05))
    }

    fn significant(result: &Glm, alpha: Option<f64>) -> Result<ArrayD<f64>> {
        result.significant("p_max", alpha.unwrap_or(0.05))
    }

    /// Draws a linear model's result: a matrix for edges, a brain for regions, and the fit for one value per person.
    ///
    /// ```rhai
    /// glm(demo_cohort(#{ subjects: 20, regions: 30 }), "fc", "age", #{ permutations: 200 }).plot()
    /// ```
    fn plot(result: &Glm) -> Result<Figure> {
        result.plot()
    }

    /// Draws every edge's statistic below the diagonal, and the significant ones above it.
    ///
    /// ```rhai
    /// glm(demo_cohort(#{ subjects: 20, regions: 30 }), "fc", "age", #{ permutations: 200 }).plot_matrix(#{ title: "Age" })
    /// ```
    fn plot_matrix(result: &Glm, options: Options<HeatmapOptions>) -> Result<Figure> {
        result.plot_matrix(&options)
    }

    /// Draws each region's statistic on the brain, or for edges its number of significant ones.
    ///
    /// ```rhai
    /// glm(demo_cohort(#{ subjects: 20, regions: 30 }), "fc", "age", #{ permutations: 200 }).plot_brain()
    /// ```
    fn plot_brain(result: &Glm, options: Options<BrainOptions>) -> Result<Figure> {
        result.plot_brain(&options)
    }

    /// Draws the statistic of the mean of each pair of networks.
    ///
    /// ```rhai
    /// glm(demo_cohort(#{ subjects: 20, regions: 30 }), "fc", "age", #{ permutations: 200 }).plot_networks()
    /// ```
    fn plot_networks(result: &Glm, options: Options<HeatmapOptions>) -> Result<Figure> {
        result.plot_networks(&options)
    }

    /// Draws one outcome against a variable of the formula, with each group's fitted curve and its 95% band. The
    /// curves and the dots are adjusted to the average of the other variables.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 30, regions: 30 });
    /// glm(c, "iq", "group * poly(age, 2) + sex", #{ test: "group:age" }).plot_term("age")
    /// ```
    fn plot_term(result: &Glm, variable: &str, options: Options<TermPlotOptions>) -> Result<Figure> {
        result.plot_term(variable, &options)
    }

    /// The curves of `plot_term` as a table, with `fit`, `low` and `high`. `outcome` is a name, or a list of an edge's
    /// two regions; without it, it is the outcome with the strongest statistic.
    ///
    /// ```rhai
    /// glm(demo_cohort(#{ subjects: 30, regions: 30 }), "iq", "group + spline(age, 3)").curve("age")
    /// ```
    fn curve(result: &Glm, variable: &str, outcome: Option<Serde<Names>>, by: Option<String>) -> Result<Table> {
        result.curve(variable, &outcome.map(|names| names.0.0).unwrap_or_default(), by.as_deref())
    }

    /// A linear model's page, with its findings, notes, figures, tables and methods.
    ///
    /// ```rhai
    /// glm(demo_cohort(#{ subjects: 20, regions: 30 }), "fc", "age", #{ permutations: 200 }).page().save("age.html")
    /// ```
    fn page(result: &Glm) -> Result<Draft> {
        result.page().map(Draft::from)
    }
);
