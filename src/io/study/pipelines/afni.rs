//! AFNI.
//!
//! For each network of regions, `3dNetCorr` writes `<prefix>_000.netcc` with the correlations `CC`, and the time
//! series `<prefix>_000.netts`. `3dTrackID` writes `<prefix>_000.grid`, with the number of tracts `NT`, their mean
//! length `BL`, and other weights.

use std::path::{Path, PathBuf};

use super::Pipeline;
use super::output::Output;
use crate::io::formats::array_file::Purpose;
use crate::io::formats::modality::Modality;
use crate::io::paths::stem;
use crate::io::{AxisEnd, ReadOptions, formats};

pub(super) struct Afni;

impl Pipeline for Afni {
    fn name(&self) -> &'static str {
        "AFNI"
    }

    fn recognises(&self, path: &Path) -> bool {
        path.extension().is_some_and(|own| own == "netcc" || own == "netts" || own == "grid")
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let stem = stem(path);
        let network = stem
            .rsplit_once('_')
            .map(|(_, number)| number)
            .filter(|number| number.len() == 3 && number.starts_with("00"));
        let output = |modality, variable: Option<&str>| {
            let mut output = Output { variable: variable.map(str::to_owned), ..Output::new(modality, path) };
            output.entities.extend(network.map(|number| ("network".to_owned(), number.to_owned())));
            // Where only the name's beginning tells whose file it is, a second network would pass for a subject.
            output.is_on_request = output.entity("sub").is_none()
                && network.is_some_and(|number| number != "000" && first_network(path, &stem).exists());
            output
        };
        let on_request = |output: Output| Output { is_on_request: true, ..output };
        if path.extension().is_some_and(|own| own == "netts") {
            return vec![output(Modality::Timeseries, None)];
        }
        if path.extension().is_some_and(|own| own == "netcc") {
            let partial = output(Modality::Fc, Some("PC")).with("measure", "partial");
            return vec![output(Modality::Fc, Some("CC")).with("measure", "full"), on_request(partial)];
        }
        // A damaged file stays its subject's, so that reading it gives the cause.
        let names = match formats::open(path, &ReadOptions::default(), Purpose::Connectivity) {
            Ok(file) => Vec::from_iter(file.variables.into_iter().map(|variable| variable.name)),
            Err(_) => vec!["NT".to_owned(), "BL".to_owned()],
        };
        let of = |name: &String| match name.as_str() {
            "BL" => output(Modality::Lengths, Some("BL")),
            "NT" => output(Modality::Sc, Some("NT")).with("weight", name),
            other => on_request(output(Modality::Sc, Some(other)).with("weight", name)),
        };
        names.iter().map(of).collect()
    }

    fn reading(&self, _: &Path, modality: Modality, mut given: ReadOptions) -> ReadOptions {
        given.time_axis.get_or_insert(AxisEnd::Last);
        let usual = match modality {
            Modality::Sc => Some("NT"),
            Modality::Fc => Some("CC"),
            Modality::Lengths => Some("BL"),
            Modality::Timeseries => None,
        };
        given.variable = given.variable.or(usual.map(str::to_owned));
        given
    }
}

/// The file of network 000 with the same prefix. `stem` ends in a network's number.
fn first_network(path: &Path, stem: &str) -> PathBuf {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    path.with_file_name(format!("{}000.{extension}", &stem[..stem.len() - 3]))
}
