//! The markup of every result: what it shows when it is the value of an input or a cell.

use std::fmt;

use ndarray::{ArrayBase, Data, Ix1, Ix2};

use super::markup::{Markup, Show};
use super::page::Page;
use crate::analysis::{
    AgeCoupling, Controls, Coupling, Decoupling, EdgeContributions, EmbeddingCoupling, Evaluation, Glm,
    GroupComparison, Harmonisation, Icc, IndividualEvaluation, LearningCurve, NoiseCeiling, PairCoupling,
    PhenotypePrediction, PqSweep, Sgfc, Similarity, Spectra, Swaps, Sweep,
};
use crate::arrays::{Mask, describe_matrix, describe_vector};
use crate::data::{Atlas, Cohort, Fc, Groups, History, Sc, Surface, Table, TimeSeries};
use crate::embedding::{AlignmentTests, Embedding, Embeddings, Gradients};
use crate::graph::{Communities, Navigation};
use crate::io::{Check, Confounds, ShardFile};
use crate::linalg::Eigen;
use crate::models::{AnyModel, Fitted, Importance, Mapping};
use crate::nulls::{
    MapComparison, MergedNulls, NullMaps, NullNetworks, NullTest, Rewired, Shuffles, Surrogates,
};
use crate::plot::Figure;
use crate::stats::{CorrelationTest, Line, TTest, quantile};
use crate::text::{fixed, number, printable};
use crate::{Error, Progress};

/// Implements [`Show`] for some types, with the method that evcxr looks for, so that a notebook needs no `use`.
macro_rules! show {
    ([$($type:ty),+ $(,)?], $markup:expr) => {$(
        impl Show for $type {
            fn markup(&self) -> Markup {
                let markup: fn(&Self) -> Markup = $markup;
                markup(self)
            }
        }

        impl $type {
            /// Shows its [markup](Show) in a Rust notebook.
            pub fn evcxr_display(&self) {
                self.markup().evcxr_display();
            }
        }
    )+};
}

/// The same for a type whose `Display` is its markup as text.
macro_rules! show_and_display {
    ($type:ty, $markup:expr) => {
        show!([$type], $markup);

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.markup(), f)
            }
        }
    };
}

fn paragraph(text: impl fmt::Display) -> Markup {
    Markup::new().paragraph(text)
}

/// The word that goes before "subjects".
fn kind(synthetic: bool) -> &'static str {
    if synthetic { "synthetic " } else { "" }
}

/// The words that go after a title.
fn origin(synthetic: bool) -> &'static str {
    if synthetic { " (synthetic data)" } else { "" }
}

// Results that one line sums up.

show!([Communities, Confounds, Groups, Mask, Navigation, Page, ShardFile], |x| paragraph(x));
show!([AnyModel, Embedding, Embeddings, Gradients, Importance], |x| paragraph(x));
show!([MapComparison, NullMaps, NullNetworks, Rewired, Shuffles, Surrogates], |x| paragraph(x));
show!([CorrelationTest, Coupling, GroupComparison, NoiseCeiling, PairCoupling, Sgfc, TTest], |x| paragraph(
    x
));

show!([Line], |line| {
    paragraph(format!("Line: intercept {} · slope {}", number(line.intercept), number(line.slope)))
});

show!([Eigen], |eigen| {
    paragraph(format!("Eigen: .vectors, and .values, a {}", describe_vector(eigen.values.view())))
});

show!([TimeSeries], |series| {
    paragraph(format!("Time series: {} volumes × {} regions", series.matrix().nrows(), series.n_regions()))
});

show!([Surface], |surface| {
    let (vertices, triangles) = (surface.vertices().len(), surface.triangles().len());
    paragraph(format!("Surface: {vertices} vertices · {triangles} triangles"))
});

impl<M: Mapping + ?Sized> Show for Fitted<M> {
    fn markup(&self) -> Markup {
        paragraph(self)
    }
}

impl<M: Mapping + ?Sized> Fitted<M> {
    /// Shows its [markup](Show) in a Rust notebook.
    pub fn evcxr_display(&self) {
        self.markup().evcxr_display();
    }
}

impl Show for Error {
    fn markup(&self) -> Markup {
        paragraph(self.message())
    }
}

// Data.

show!([Table], |table| Markup::new().table(table));
show!([Figure], |figure| Markup::new().figure(figure));
show!([Check], |check| Markup::new().preformatted(check));
show!([History], |history| Markup::new().history(history));
show!([Progress], |progress| Markup::new().notes(&progress.notes()));
show!([Sc, Fc], |x| paragraph(x).corners(x.matrix()));
show!([Atlas], |atlas| paragraph(atlas).details("Regions", atlas.regions().markup()));

show!([Cohort], |cohort| {
    let of = cohort.name().map(|name| format!(" of {name}")).unwrap_or_default();
    paragraph(cohort)
        .details(format!("Participants{of}"), cohort.participants().markup())
        .history(cohort.history())
});

impl<S: Data<Elem = f64>> Show for ArrayBase<S, Ix1> {
    fn markup(&self) -> Markup {
        Markup::new().preformatted(describe_vector(self.view()))
    }
}

impl<S: Data<Elem = f64>> Show for ArrayBase<S, Ix2> {
    fn markup(&self) -> Markup {
        Markup::new().preformatted(describe_matrix(self.view()))
    }
}

// Results with tables, or with several findings.

show_and_display!(Evaluation, |evaluation| {
    let scores = Markup::new().table(&evaluation.headline().unwrap_or_default());
    let ladder = evaluation.ladder().ok().filter(|_| !evaluation.design().requested_models().is_empty());
    ladder
        .iter()
        .fold(scores, |markup, ladder| markup.paragraph("Beyond the covariates:").table(ladder))
        .paragraph(evaluation.verdict())
        .paragraph(evaluation.individuality())
        .notes(evaluation.notes())
});

show_and_display!(LearningCurve, |curve| curve.study().markup());

show_and_display!(Controls, |controls| controls.study().markup());

show_and_display!(Sweep, |sweep| sweep.evaluation.markup());

show_and_display!(IndividualEvaluation, |x| {
    let title = format!("Single-subject evaluation{}", origin(x.synthetic));
    paragraph(title).table(&x.summary).paragraph(x.verdict())
});

show_and_display!(Swaps, |x| paragraph(format!("Swapped mappings{}", origin(x.synthetic))).table(&x.summary));

show_and_display!(Similarity, |x| {
    paragraph(format!("Similarity of {} {}subjects", x.sc.nrows(), kind(x.synthetic))).table(&x.summary)
});

show_and_display!(Spectra, |x| {
    let (count, kind) = (x.sc.nrows(), kind(x.synthetic));
    paragraph(format!("Spectra of {count} {kind}subjects, with |r| between eigenvectors")).table(&x.summary)
});

show_and_display!(PhenotypePrediction, |x| {
    let scans = x.subjects.len() / (x.summary.len().max(2) - 1);
    let mut title = format!("Prediction of {} in {scans} {}subjects", x.target, kind(x.synthetic));
    if x.left_out > 0 {
        title += &format!(" ({} more left out for missing values)", x.left_out);
    }
    paragraph(title).table(&x.summary).paragraph(&x.verdict)
});

show_and_display!(Glm, |glm| {
    let model = format!("Linear model: {} ~ {} · {}", glm.outcomes.label, glm.formula, glm.setting());
    let lines = [model, format!("Test of {}.", glm.contrast())].into_iter().chain(glm.findings());
    lines.fold(Markup::new(), |markup, line| markup.paragraph(printable(&line)))
});

show_and_display!(Decoupling, |decoupling| {
    decoupling.findings().into_iter().fold(Markup::new(), |markup, line| markup.paragraph(line))
});

show_and_display!(Harmonisation, |h| {
    let (scans, kind) = (h.cohort.len(), kind(h.cohort.is_synthetic()));
    let [before, after] = h.affected.map(|share| 100.0 * share);
    paragraph(format!("ComBat: the FC of {scans} {kind}scans {}", printable(&h.fit.setting()))).paragraph(
        format!(
            "The sites differ in {before:.0}% of edges before, and in {after:.0}% after (F test, p < 0.05)."
        ),
    )
});

show_and_display!(Icc, |icc| {
    let (form, kind) = (icc.form.label(), kind(icc.synthetic));
    let column = |name: &str| icc.table.numbers(name).unwrap_or_default();
    let finding = if icc.table.len() == 1 {
        let [icc, low, high] = ["icc", "low", "high"].map(|name| fixed(column(name)[0], 2));
        format!("ICC = {icc}, with a 95% interval from {low} to {high}.")
    } else {
        let [lower, median, upper] = [0.25, 0.5, 0.75].map(|share| fixed(quantile(&column("icc"), share), 2));
        let (count, noun) = (icc.table.len(), icc.noun);
        format!("Over {count} {noun}s, the median is {median}, and the quartiles are {lower} and {upper}.")
    };
    paragraph(format!("{form}: {} {kind}subjects × {} sessions", icc.n, icc.sessions)).paragraph(finding)
});

show_and_display!(AlignmentTests, |tests| paragraph("Alignment tests").table(&tests.summary));

show_and_display!(EmbeddingCoupling, |x| {
    paragraph("Spearman's ρ with FC in each subject")
        .table(&x.summary)
        .paragraph("and in the group")
        .table(&x.group)
});

show_and_display!(EdgeContributions, |x| {
    paragraph(format!("Contributions of {} pairs to ρ = {:.3}", x.pairs.len(), x.rho)).table(&x.summary)
});

show_and_display!(PqSweep, |x| {
    let subjects = x.subjects.len() / x.summary.len().max(1);
    paragraph(format!("Coupling by the walk's p and q, in {subjects} subjects")).table(&x.summary)
});

show_and_display!(AgeCoupling, |x| {
    paragraph(format!("Coupling against {} in {} subjects", x.column, x.subjects.len())).table(&x.summary)
});

show!([NullTest], |test| {
    let has_table = test.observed.len() > 1 && test.plan().is_whole();
    if has_table { paragraph(test).table(&test.summary) } else { paragraph(test) }
});

show!([MergedNulls], |merged| match merged {
    MergedNulls::Networks(networks) => networks.markup(),
    MergedNulls::Maps(maps) => maps.markup(),
    MergedNulls::Test(test) => test.markup(),
});

/// Gives some types a shorthand for `markup().to_html()`.
macro_rules! to_html {
    ($($type:ty),+) => {$(
        impl $type {
            /// Its [markup](Show) as HTML.
            pub fn to_html(&self) -> String {
                self.markup().to_html()
            }
        }
    )+};
}

to_html!(Atlas, Cohort, Evaluation, Fc, Sc);
