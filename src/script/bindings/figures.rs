//! The general plots.

use super::prelude::*;
use crate::plot::{
    self, BarOptions, BoxOptions, BrainOptions, Columns, Estimates, GridOptions, HeatmapOptions,
    HistogramOptions, LineOptions, SaveOptions, ScatterOptions, Series,
};
use crate::script::value::{Names, Numbers, Samples};
use crate::{Note, NoteKind};

/// The options `low` and `high`, which go together.
fn interval<V: FromScript, T>(options: &Options<T>) -> Result<Option<[V; 2]>> {
    match (options.extra("low")?, options.extra("high")?) {
        (Some(low), Some(high)) => Ok(Some([low, high])),
        (None, None) => Ok(None),
        _ => Err(Error::argument("an interval needs both `low` and `high`")),
    }
}

fn estimates<T>(values: Samples, options: &Options<T>) -> Result<Vec<Estimates>> {
    values.named(options.extra("names")?)?.estimates(options.extra("error")?, interval(options)?)
}

fn columns<T>(x: &str, y: Names, options: &Options<T>) -> Result<Columns> {
    let (by, error) = (options.extra("by")?, options.extra("error")?);
    Ok(Columns { x: x.to_owned(), y: y.0, by, interval: interval(options)?, error })
}

/// Notes the labels of what a general chart does not draw, and groups that are given twice.
fn note_unused<T>(options: &Options<T>, progress: &Progress) {
    for drawn in ["reference", "curve", "observed"].into_iter().filter(|drawn| !options.has(drawn)) {
        options.tell_unused(&[&format!("{drawn}_label")], &format!("it acts only with `{drawn}`"), progress);
    }
    if options.has("by") {
        options.tell_unused(&["groups"], "`by` gives the groups", progress);
    }
}

/// Notes a grid that its `width` has shrunk to below the 5 points that journals ask of text.
fn note_small_text(figure: &Figure, progress: &Progress) {
    if figure.smallest_text() < 5.0 {
        let text = format!(
            "at this width the grid's smallest text has {:.1} points; use fewer `columns`, or give each panel a `width`",
            figure.smallest_text()
        );
        progress.tell(Note::new(NoteKind::Remark, text));
    }
}

fn heatmap_of(values: &Numbers, options: &HeatmapOptions) -> Result<Figure> {
    match values {
        Numbers::Sc(sc, _) => sc.plot(options),
        Numbers::Fc(fc, _) => fc.plot(options),
        Numbers::Matrix(matrix) => plot::heatmap(matrix.view(), options),
        _ => match values.view().into_dimensionality() {
            Ok(matrix) => plot::heatmap(matrix, options),
            Err(_) => Err(Error::argument("a heatmap needs a matrix")
                .with_help("draw a vector with `histogram`, `line`, `bar` or `brain`")),
        },
    }
}

bindings!(
    impl Figure {
        /// The title.
        const title: &str = |figure| figure.title();
        /// The SVG document.
        const svg: String = |figure| figure.svg();
    }

    /// A scatter plot of two vectors, of the edges of two connectomes, or of two columns of a table.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// show(scatter(c.mean_fc(), c.fc(0), #{ identity: true, x_label: "Mean FC", y_label: "One FC" }));
    /// scatter(c.participants, "age", "iq", #{ by: "sex", fit: true })
    /// ```
    #[extra("by", "Each point's group, as names or numbers.")]
    fn scatter(x: Numbers, y: Numbers, options: Options<ScatterOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        let groups = options.extra::<Names>("by")?.map_or_else(|| options.groups.clone(), |by| by.0);
        let [x, y] = x.paired(&y)?;
        plot::scatter(&x, &y, &ScatterOptions { groups, ..options.into_inner() })
    }

    #[extra("by", "The column of each point's group.")]
    fn scatter(table: &Table, x: &str, y: &str, options: Options<ScatterOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        table.scatter(x, y, options.extra::<String>("by")?.as_deref(), &options)
    }

    /// A line chart. `y` is a vector, an array of vectors, a matrix with a series in each column, or a map from
    /// names to vectors; or one or several columns of a table.
    ///
    /// Rows of a table that share an x are drawn as their mean, with its 95% interval.
    ///
    /// ```rhai
    /// let x = linspace(0, 3, 20);
    /// line(x, #{ sine: sin(x), cosine: cos(x) }, #{ x_label: "Angle", reference: 0 })
    /// ```
    #[extra("names", "The series' names.")]
    #[extra("error", "The intervals' half-widths, in the form of the values.")]
    #[extra("low", "The intervals' lower ends, in the form of the values.")]
    #[extra("high", "Their upper ends.")]
    fn line(x: &Vector, y: Samples, options: Options<LineOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        if !options.has("error") && !options.has("low") {
            options.tell_unused(&["error_bars"], "it acts only with `error`, or with `low` and `high`", progress);
        }
        let series = estimates(y, &options)?.into_iter().map(|y| Series { x: x.clone(), y });
        plot::line(&Vec::from_iter(series), &options)
    }

    #[extra("by", "A column whose values split the rows into series.")]
    #[extra("error", "The column of the intervals' half-widths.")]
    #[extra("low", "The column of the intervals' lower ends.")]
    #[extra("high", "The column of their upper ends.")]
    fn line(table: &Table, x: &str, y: Names, options: Options<LineOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        table.line(&columns(x, y, &options)?, &options)
    }

    /// A bar chart, with a bar for each category and series. It takes its values as `line` does.
    ///
    /// ```rhai
    /// bar(["a", "b"], [0.4, 0.5], #{ error: [0.02, 0.03], y_label: "r" })
    /// ```
    #[extra("names", "The series' names.")]
    #[extra("error", "The intervals' half-widths, in the form of the values.")]
    #[extra("low", "The intervals' lower ends, in the form of the values.")]
    #[extra("high", "Their upper ends.")]
    fn bar(categories: Names, values: Samples, options: Options<BarOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        plot::bar(&categories.0, &estimates(values, &options)?, &options)
    }

    #[extra("by", "A column whose values split the rows into series.")]
    #[extra("error", "The column of the intervals' half-widths.")]
    #[extra("low", "The column of the intervals' lower ends.")]
    #[extra("high", "The column of their upper ends.")]
    fn bar(table: &Table, x: &str, y: Names, options: Options<BarOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        table.bar(&columns(x, y, &options)?, &options)
    }

    /// A point with its interval for each category and series. It takes its values as `line` does.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// intervals(c.participants, "sex", "iq", #{ reference: 100 })
    /// ```
    #[extra("names", "The series' names.")]
    #[extra("error", "The intervals' half-widths, in the form of the values.")]
    #[extra("low", "The intervals' lower ends, in the form of the values.")]
    #[extra("high", "Their upper ends.")]
    fn intervals(categories: Names, values: Samples, options: Options<BarOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        plot::intervals(&categories.0, &estimates(values, &options)?, &options)
    }

    #[extra("by", "A column whose values split the rows into series.")]
    #[extra("error", "The column of the intervals' half-widths.")]
    #[extra("low", "The column of the intervals' lower ends.")]
    #[extra("high", "The column of their upper ends.")]
    fn intervals(table: &Table, x: &str, y: Names, options: Options<BarOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        table.intervals(&columns(x, y, &options)?, &options)
    }

    /// Boxes with every value as a dot: one for each of several samples, or of a table's column `y` for each value
    /// of `x`.
    ///
    /// ```rhai
    /// boxplot(#{ before: random(40), after: random(40, #{ seed: 1 }) + 1 }, #{ y_label: "Score" })
    /// ```
    #[extra("names", "The samples' names.")]
    fn boxplot(samples: Samples, options: Options<BoxOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        plot::boxplot(&samples.named(options.extra("names")?)?.0, &options)
    }

    fn boxplot(table: &Table, x: &str, y: &str, options: Options<BoxOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        table.boxplot(x, y, &options)
    }

    /// The histogram of a vector, a matrix's entries, a connectome's edges or a table's column.
    ///
    /// ```rhai
    /// histogram(random(1000), #{ observed: 2.7, x_label: "z" })
    /// ```
    fn histogram(values: Numbers, options: Options<HistogramOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        plot::histogram(&values.sample(), &options)
    }

    fn histogram(table: &Table, column: &str, options: Options<HistogramOptions>, progress: &Progress) -> Result<Figure> {
        note_unused(&options, progress);
        table.histogram(column, &options)
    }

    /// A matrix as colours. With an atlas, it is ordered and labelled by network. An SC or FC gets labelled axes,
    /// and SC weights that span more than two decades get logarithmic colours.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// heatmap(c.mean_fc(), c.atlas)
    /// ```
    fn heatmap(matrix: Numbers, options: Options<HeatmapOptions>) -> Result<Figure> {
        heatmap_of(&matrix, &options)
    }

    fn heatmap(matrix: Numbers, atlas: &Atlas, options: Options<HeatmapOptions>) -> Result<Figure> {
        heatmap_of(&matrix, &options.into_inner().ordered_by(atlas))
    }

    /// The heatmap of an SC, an FC or a matrix. With an atlas, it is ordered and labelled by network.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// c.sc(0).plot(c.atlas)
    /// ```
    fn plot(matrix: Numbers, options: Options<HeatmapOptions>) -> Result<Figure> {
        heatmap_of(&matrix, &options)
    }

    fn plot(matrix: Numbers, atlas: &Atlas, options: Options<HeatmapOptions>) -> Result<Figure> {
        heatmap_of(&matrix, &options.into_inner().ordered_by(atlas))
    }

    /// Two symmetric matrices as the two triangles of one heatmap. With an atlas, they are ordered by network.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// triangles(c.fc(0), c.mean_fc(), c.atlas, #{ lower_label: "One subject", upper_label: "Mean" })
    /// ```
    fn triangles(lower: &Matrix, upper: &Matrix, options: Options<HeatmapOptions>) -> Result<Figure> {
        plot::triangles(lower.view(), upper.view(), &options)
    }

    fn triangles(
        lower: &Matrix,
        upper: &Matrix,
        atlas: &Atlas,
        options: Options<HeatmapOptions>,
    ) -> Result<Figure> {
        plot::triangles(lower.view(), upper.view(), &options.into_inner().ordered_by(atlas))
    }

    /// A value for each region, on the atlas's surfaces from the lateral and the medial side. An atlas with only
    /// coordinates gets three projections. Missing values are grey.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// brain(c.sc(0).strength(), c.atlas, #{ label: "Strength" })
    /// ```
    fn brain(values: &Vector, atlas: &Atlas, options: Options<BrainOptions>, progress: &Progress) -> Result<Figure> {
        if atlas.surfaces().is_empty() && options.layout != plot::BrainLayout::Projections {
            options.tell_unused(&["layout", "inflate", "outlines"], "the atlas has no surfaces", progress);
        }
        plot::brain(values, atlas, &options)
    }

    /// Figures side by side, as lettered panels.
    ///
    /// ```rhai
    /// grid([histogram(random(100)), heatmap(identity(4))])
    /// ```
    fn grid(panels: &[Figure], options: Options<GridOptions>, progress: &Progress) -> Result<Figure> {
        plot::grid(panels, &options).inspect(|figure| note_small_text(figure, progress))
    }

    /// Writes a figure as .svg, .png or .pdf, with options.
    ///
    /// ```rhai
    /// histogram(random(100)).save("histogram.png", #{ dpi: 600 })
    /// ```
    fn save(figure: &Figure, path: &Path, options: Options<SaveOptions>, progress: &Progress) -> Result<()> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            options.tell_unused(&["dpi"], "it acts only on a PNG", progress);
        }
        figure.save_with(path, &options)
    }
);
