//! The figures of edges, from a matrix or a linear model.

use super::prelude::*;
use crate::analysis::Glm;
use crate::plot::{self, EdgeOptions};
use crate::report::EdgeSelection;
use crate::script::value::Numbers;

type Draw = fn(ndarray::ArrayView2<f64>, &Atlas, &EdgeOptions) -> Result<Figure>;

fn of_matrix(draw: Draw, values: &Numbers, atlas: &Atlas, options: Options<EdgeOptions>) -> Result<Figure> {
    let mut options = options.into_inner();
    match values {
        Numbers::Sc(..) if options.label.is_empty() => options.label = "SC weight".to_owned(),
        Numbers::Fc(fc, _) if options.label.is_empty() => {
            options.label = format!("FC ({})", fc.scale().label())
        }
        _ => {}
    }
    let matrix = values.view().into_dimensionality().map_err(|_| {
        Error::argument("edges need a matrix of regions × regions").with_help("draw a vector with `brain`")
    })?;
    draw(matrix, atlas, &options)
}

fn selection(options: &Options<EdgeOptions>, progress: &Progress) -> Result<EdgeSelection> {
    if options.has("component") {
        options.tell_unused(&["column", "alpha"], "it acts only without `component`", progress);
    }
    Ok(EdgeSelection {
        column: options.extra("column")?,
        alpha: options.extra("alpha")?.unwrap_or(EdgeSelection::default().alpha),
        component: options.extra("component")?,
    })
}

bindings!(
    /// The edges of a symmetric matrix inside a ring of the atlas's regions, ordered by hemisphere and network. Of a
    /// linear model, it draws the significant edges or one component.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 20, regions: 30 });
    /// show(connectogram(c.mean_fc(), c.atlas, #{ strongest: 60 }));
    /// connectogram(glm(c, "fc", "age", #{ threshold: 2.5, permutations: 200 }), #{ component: 1 })
    /// ```
    fn connectogram(matrix: Numbers, atlas: &Atlas, options: Options<EdgeOptions>) -> Result<Figure> {
        of_matrix(plot::connectogram, &matrix, atlas, options)
    }

    #[extra(
        "column",
        "For a linear model, the p-values that decide: \"p_tfce\", \"p_component\", \"p_max\", \"q\" or \"p\"."
    )]
    #[extra(
        "alpha",
        "For a linear model, the level below which an edge is significant, 0.05 unless it is given."
    )]
    #[extra("component", "For a linear model, the number of a component to draw, significant or not.")]
    fn connectogram(result: &Glm, options: Options<EdgeOptions>, progress: &Progress) -> Result<Figure> {
        result.connectogram(result.atlas(), &selection(&options, progress)?, &options)
    }

    #[extra(
        "column",
        "For a linear model, the p-values that decide: \"p_tfce\", \"p_component\", \"p_max\", \"q\" or \"p\"."
    )]
    #[extra(
        "alpha",
        "For a linear model, the level below which an edge is significant, 0.05 unless it is given."
    )]
    #[extra("component", "For a linear model, the number of a component to draw, significant or not.")]
    fn connectogram(
        result: &Glm,
        atlas: &Atlas,
        options: Options<EdgeOptions>,
        progress: &Progress,
    ) -> Result<Figure> {
        result.connectogram(atlas, &selection(&options, progress)?, &options)
    }

    /// The edges of a symmetric matrix as lines through the brain, from the side, from behind and from above. Of a
    /// linear model, it draws the significant edges or one component.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 20, regions: 30 });
    /// show(brain_edges(c.sc(0), c.atlas, #{ strongest: 60 }));
    /// brain_edges(glm(c, "fc", "age", #{ permutations: 200 }), #{ column: "q" })
    /// ```
    fn brain_edges(matrix: Numbers, atlas: &Atlas, options: Options<EdgeOptions>) -> Result<Figure> {
        of_matrix(plot::brain_edges, &matrix, atlas, options)
    }

    #[extra(
        "column",
        "For a linear model, the p-values that decide: \"p_tfce\", \"p_component\", \"p_max\", \"q\" or \"p\"."
    )]
    #[extra(
        "alpha",
        "For a linear model, the level below which an edge is significant, 0.05 unless it is given."
    )]
    #[extra("component", "For a linear model, the number of a component to draw, significant or not.")]
    fn brain_edges(result: &Glm, options: Options<EdgeOptions>, progress: &Progress) -> Result<Figure> {
        result.brain_edges(result.atlas(), &selection(&options, progress)?, &options)
    }

    #[extra(
        "column",
        "For a linear model, the p-values that decide: \"p_tfce\", \"p_component\", \"p_max\", \"q\" or \"p\"."
    )]
    #[extra(
        "alpha",
        "For a linear model, the level below which an edge is significant, 0.05 unless it is given."
    )]
    #[extra("component", "For a linear model, the number of a component to draw, significant or not.")]
    fn brain_edges(
        result: &Glm,
        atlas: &Atlas,
        options: Options<EdgeOptions>,
        progress: &Progress,
    ) -> Result<Figure> {
        result.brain_edges(atlas, &selection(&options, progress)?, &options)
    }
);
