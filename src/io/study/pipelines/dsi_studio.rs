//! DSI Studio.
//!
//! Each step adds to the name of the file that it read, so a matrix is called
//! `<scan>.tt.gz.<atlas>.<weight>.<pass or end>.connectivity.mat`, or `….connectogram.txt`. Newer releases write one
//! `<scan>.tt.gz.<atlas>.connectivity.mat`, with a matrix `<weight> r2r` for each weight.

use std::path::Path;

use super::Pipeline;
use super::output::Output;
use crate::io::formats::array_file::Purpose;
use crate::io::formats::modality::Modality;
use crate::io::paths::file_name;
use crate::io::study::find::ids::entities_in;
use crate::io::{ReadOptions, formats};

/// From the most precise. The last holds no matrix.
const ENDINGS: [&str; 3] = [".connectivity.mat", ".connectogram.txt", ".network_measures.txt"];
/// The extensions of the files from which a matrix is made.
const SOURCES: [&str; 7] = ["gz", "fz", "sz", "tt", "trk", "tck", "fib"];

pub(super) struct DsiStudio;

impl Pipeline for DsiStudio {
    fn name(&self) -> &'static str {
        "DSI Studio"
    }

    fn recognises(&self, path: &Path) -> bool {
        let name = file_name(path);
        ENDINGS.iter().filter_map(|ending| name.strip_suffix(ending)).any(|start| start.contains('.'))
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let name = file_name(path);
        let found =
            ENDINGS[..2].iter().zip(0..).find_map(|(ending, rank)| Some((name.strip_suffix(ending)?, rank)));
        let Some((start, rank)) = found else { return Vec::new() };
        let Some((scan, steps)) = start.split_once('.') else { return Vec::new() };
        let mut words = Vec::from_iter(steps.split('.'));
        let rule = words.pop_if(|word| ["pass", "end"].contains(&*word));
        let weight = if rule.is_some() || rank > 0 { words.pop() } else { None };
        while words.pop_if(|word| ["gz", "nii"].contains(&*word)).is_some() {}
        let atlas = words.rsplit(|word| SOURCES.contains(word)).next().unwrap_or_default().join(".");
        let mut base = Output { rank, ..of_scan(path, scan) };
        for (key, value) in [("atlas", atlas.as_str()), ("type", rule.unwrap_or_default())] {
            base.entities.extend((!value.is_empty()).then(|| (key.to_owned(), value.to_owned())));
        }
        // Newer releases write every weight that they know, unasked.
        let output = |weight: &str, variable: Option<&str>| {
            let base = Output { variable: variable.map(str::to_owned), ..base.clone() };
            match weight {
                "mean_length" => Some(Output { modality: Modality::Lengths, ..base }),
                _ if weight.contains("length") => None,
                _ => Some(Output {
                    is_on_request: rule.is_none() && weight != "number_of_tracts",
                    ..base.with("weight", weight)
                }),
            }
        };
        if let Some(weight) = weight {
            return Vec::from_iter(output(weight, None));
        }
        let variables =
            formats::open(path, &ReadOptions::default(), Purpose::Connectivity).map(|file| file.variables);
        let matrices = variables.iter().flatten().filter_map(|variable| {
            let weight = variable.name.strip_suffix(" r2r")?.split('(').next()?.replace(' ', "_");
            output(&weight, Some(variable.name.as_str()))
        });
        let outputs = Vec::from_iter(matrices);
        match (outputs.is_empty(), variables.is_ok()) {
            (false, _) => outputs,
            (true, true) => vec![base],
            // A damaged file stays its subject's, so that reading it gives the cause.
            (true, false) => ["number_of_tracts", "mean_length"]
                .into_iter()
                .flat_map(|weight| output(weight, None))
                .collect(),
        }
    }
}

/// The SC of the scan with which a name begins. If that says nothing of a subject, the folder does.
fn of_scan(path: &Path, scan: &str) -> Output {
    const ANYONES: [&str; 8] =
        ["whole_brain", "wholebrain", "tracks", "tracts", "tract", "dwi", "dti", "data"];
    let mut output = Output::new(Modality::Sc, path);
    output.entities.retain(|key, _| key == "sub" || key == "ses");
    if output.entity("sub").is_some() {
        output.entities.extend(entities_in(scan));
    } else {
        let is_telling = |name: &String| !ANYONES.contains(&name.to_lowercase().as_str());
        let own = scan.strip_suffix("_dwi").unwrap_or(scan).to_owned();
        let mut names = [own].into_iter().chain(path.ancestors().skip(1).map(file_name));
        output.file.captures[0] = names.find(is_telling).filter(|name| !name.is_empty());
    }
    output
}
