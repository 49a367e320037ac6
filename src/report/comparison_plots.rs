//! The figures that set the models of an evaluation side by side.

use super::evaluation_plots::REGIONAL_ERROR;
use super::labels::{by_network, or, origin};
use crate::analysis::{COVARIATES_ONLY, Evaluation};
use crate::data::Table;
use crate::error::ensure;
use crate::options::{choices, options};
use crate::plot::{self, BarOptions, BoxOptions, Colours, Estimates, Figure, GridOptions};
use crate::{Error, Result};

/// In a figure narrower than this, in millimetres, two panels go one above the other.
const TWO_PANELS: f64 = 140.0;
/// A loss leaves the axis of the gains if it is so many times what the best model's interval needs, and at least so
/// large.
const FAR: f64 = 10.0;
const LEAST_FAR_LOSS: f64 = 0.05;

choices! {
    /// What [`Evaluation::plot_models`] shows.
    pub enum ModelPanels {
        /// A panel for each of the other two.
        Both,
        /// The held-out subjects' r.
        R,
        /// The gain over the group mean, with its 95% interval.
        Gain,
    }
}

/// Declares the options of a figure of several models: the given ones, and those that all such figures share.
macro_rules! comparison_options {
    ($(#[$attribute:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        options! {
            $(#[$attribute])*
            pub struct $name {
                /// The labels of the models to show, in this order. By default all are shown.
                pub models: Vec<String> = Vec::new(),
                /// What to call those models in the figure, one name for each.
                pub names: Vec<String> = Vec::new(),
                /// The models' colours, by their labels or their `names`, such as `#{ riemannian: "red" }`.
                pub colours: Colours = Colours::default(),
                $($fields)*
                /// The title.
                pub title: String = String::new(),
                /// A small note in the lower corner, such as "synthetic data".
                pub note: String = String::new(),
                /// The whole figure's width in millimetres. By default it suits the content.
                pub width: Option<f64> = None,
                /// A panel's height in millimetres. By default it suits the content.
                pub height: Option<f64> = None,
            }
        }
    };
}

comparison_options! {
    /// Options of [`Evaluation::plot_models`].
    pub struct ModelPlotOptions {
        /// The panels: "both", "r" or "gain".
        pub panels: ModelPanels = ModelPanels::Both,
        /// The label of the axis of r.
        pub r_label: String = String::new()
            => only "with the `panels` \"both\" or \"r\"" if |o| o.panels != ModelPanels::Gain,
        /// The lower and upper end of that axis. By default it spans all the data.
        pub r_limits: Option<[f64; 2]> = None
            => only "with the `panels` \"both\" or \"r\"" if |o| o.panels != ModelPanels::Gain,
        /// The label of the axis of the gain.
        pub gain_label: String = String::new()
            => only "with the `panels` \"both\" or \"gain\"" if |o| o.panels != ModelPanels::R,
        /// The lower and upper end of that axis. By default it leaves out a loss that would dwarf the best model's
        /// interval, and an arrow with its number stands for it.
        pub gain_limits: Option<[f64; 2]> = None
            => only "with the `panels` \"both\" or \"gain\"" if |o| o.panels != ModelPanels::R,
        /// Whether every subject is shown as a dot. If not, only the outliers are.
        pub points: bool = true
            => only "with the `panels` \"both\" or \"r\"" if |o| o.panels != ModelPanels::Gain,
        /// Whether the models run down the side.
        pub horizontal: bool = true,
    }
}

comparison_options! {
    /// Options of [`Evaluation::plot_networks`].
    pub struct NetworkPlotOptions {
        /// The label of the networks.
        pub x_label: String = String::new(),
        /// The label of the errors.
        pub y_label: String = String::new(),
        /// The lower and upper end of that axis. By default it spans all the data.
        pub y_limits: Option<[f64; 2]> = None,
        /// Whether the networks run down the side.
        pub horizontal: bool = false,
    }
}

impl Evaluation {
    /// Each model against the group mean: the subjects' r, and the gain with its 95% interval. The group mean's
    /// line is there whichever models are shown.
    pub fn plot_models(&self, options: &ModelPlotOptions) -> Result<Figure> {
        let (rows, names) = self.shown(&options.models, &options.names, self.models())?;
        let options = ModelPlotOptions {
            colours: self.colours(&rows, &names, &options.colours),
            note: origin(&options.note, self.design().synthetic),
            ..options.clone()
        };
        // The group mean comes first, and has no gain over itself.
        let has_gain = rows.iter().any(|&row| row > 0);
        ensure!(
            has_gain || options.panels != ModelPanels::Gain,
            argument,
            "the group mean alone has no gain to show"
        );
        match options.panels {
            ModelPanels::Gain => self.gain_panel(&rows, &names, options),
            ModelPanels::Both if has_gain => {
                let columns = if options.width.is_some_and(|width| width < TWO_PANELS) { 1 } else { 2 };
                let width = options.width.map(|width| plot::panel_width(width, columns)).transpose()?;
                let bare =
                    ModelPlotOptions { title: String::new(), note: String::new(), width, ..options.clone() };
                let panels =
                    [self.r_panel(&rows, &names, bare.clone())?, self.gain_panel(&rows, &names, bare)?];
                let ModelPlotOptions { title, note, .. } = options;
                plot::grid(
                    &panels,
                    &GridOptions { columns: width.map(|_| columns), title, note, ..Default::default() },
                )
            }
            _ => self.r_panel(&rows, &names, options),
        }
    }

    fn r_panel(&self, rows: &[usize], names: &[String], options: ModelPlotOptions) -> Result<Figure> {
        let models = self.models();
        let samples = rows.iter().zip(names).map(|(&row, name)| Ok((name, self.scores(models[row])?)));
        let options = BoxOptions {
            y_label: or(&options.r_label, "Held-out r"),
            y_limits: options.r_limits,
            reference: Some(self.summary.numbers("r")?[0]),
            reference_label: "group mean".into(),
            points: options.points,
            colours: options.colours,
            horizontal: Some(options.horizontal),
            title: options.title,
            note: options.note,
            width: options.width,
            height: options.height,
            ..Default::default()
        };
        plot::boxplot(&samples.collect::<Result<Vec<_>>>()?, &options)
    }

    fn gain_panel(&self, rows: &[usize], names: &[String], options: ModelPlotOptions) -> Result<Figure> {
        let gains = with_interval("", &self.summary.take(rows)?, "gain")?;
        let contenders =
            (0..rows.len()).filter(|&at| rows[at] > 0 && self.models()[rows[at]] != COVARIATES_ONLY);
        let best = contenders.max_by(|&a, &b| gains.values[a].total_cmp(&gains.values[b]));
        let options = BarOptions {
            y_label: or(&options.gain_label, "Gain in r, with 95% interval"),
            y_limits: options.gain_limits.or_else(|| without_far_losses(&gains, best?)),
            colours: options.colours,
            reference: Some(0.0),
            reference_label: "group mean".into(),
            horizontal: Some(options.horizontal),
            title: options.title,
            note: options.note,
            width: options.width,
            height: options.height,
            ..Default::default()
        };
        plot::intervals(names, &[gains], &options)
    }

    /// Each model's regional error in each network, with its 95% interval over subjects. The row of the
    /// covariates is shown only if it is asked for, and the note counts the regions that have no network.
    pub fn plot_networks(&self, options: &NetworkPlotOptions) -> Result<Figure> {
        let atlas = &self.design().atlas;
        let networks = Vec::from_iter(atlas.networks().into_iter().map(|(name, _)| name));
        ensure!(
            !networks.is_empty(),
            data,
            "the atlas has no networks: its table of regions needs a `network` column"
        );
        let usual = self.models().into_iter().filter(|&model| model != COVARIATES_ONLY).collect();
        let (rows, names) = self.shown(&options.models, &options.names, usual)?;
        let series = rows.iter().zip(&names).map(|(row, name)| {
            let own = Vec::from_iter(row * networks.len()..(row + 1) * networks.len());
            with_interval(name, &self.networks.take(&own)?, "error")
        });
        let options = BarOptions {
            x_label: or(&options.x_label, "Network"),
            y_label: or(&options.y_label, REGIONAL_ERROR),
            y_limits: options.y_limits,
            colours: self.colours(&rows, &names, &options.colours),
            // Where a given width would cut the networks' names short, the chart turns on its side.
            horizontal: (options.horizontal || options.width.is_none()).then_some(options.horizontal),
            title: options.title.clone(),
            note: by_network(origin(&options.note, self.design().synthetic), atlas),
            width: options.width.or((rows.len() > 2 && !options.horizontal).then_some(183.0)),
            height: options.height,
            ..Default::default()
        };
        plot::intervals(&networks, &series.collect::<Result<Vec<_>>>()?, &options)
    }

    /// The colour of each model that is shown, under the name that the figure calls it by.
    fn colours(&self, rows: &[usize], names: &[String], given: &Colours) -> Colours {
        let models = self.models();
        let by_label = given.with_models(&models);
        let colour = |row: usize, name: &str| given.given(name).or(by_label.get(models[row]));
        let shown = rows.iter().zip(names).filter_map(|(&row, name)| Some((name, colour(row, name)?)));
        shown.fold(Colours::default(), |all, (name, colour)| all.with(name, colour))
    }

    /// The summary's rows for the `chosen` models, or else the `usual` ones, and what the figure calls them.
    fn shown(
        &self,
        chosen: &[String],
        names: &[String],
        usual: Vec<&str>,
    ) -> Result<(Vec<usize>, Vec<String>)> {
        let labels =
            if chosen.is_empty() { usual.into_iter().map(str::to_owned).collect() } else { chosen.to_vec() };
        let rows = labels.iter().map(|label| self.row_of(label)).collect::<Result<_>>()?;
        match names.len() {
            0 => Ok((rows, labels)),
            count if count == labels.len() => Ok((rows, names.to_vec())),
            count => {
                Err(Error::argument(format!("`names` has {count} for the {} models shown", labels.len()))
                    .with_help(format!(
                        "give a name for each of {}, or choose some with `models`",
                        labels.join(", ")
                    )))
            }
        }
    }
}

/// The limits within which the interval of the `best` gain can be read. None if it can beside all the others.
fn without_far_losses(gains: &Estimates, best: usize) -> Option<[f64; 2]> {
    let [low, high] = gains.interval.as_ref()?;
    let need = high[best].max(0.0) - low[best].min(0.0);
    let is_far = |at: &usize| *at != best && gains.values[*at] < -(FAR * need).max(LEAST_FAR_LOSS);
    let (far, near): (Vec<_>, Vec<_>) = (0..gains.values.len()).partition(is_far);
    let ends = || near.iter().flat_map(|&at| [low[at], high[at]]);
    let top = ends().fold(0.0, f64::max);
    // The arrows need room on the side of the losses.
    let bottom = ends().fold(-top, f64::min);
    let margin = 0.05 * (top - bottom);
    (!far.is_empty() && need > 0.0).then_some([bottom - margin, top + margin])
}

/// A table's column `name`, with the interval in `name_low` and `name_high`.
fn with_interval(label: &str, table: &Table, name: &str) -> Result<Estimates> {
    let [low, high] = ["low", "high"].map(|end| table.numbers(&format!("{name}_{end}")));
    Ok(Estimates::new(label, &table.numbers(name)?).with_interval(&low?, &high?))
}
