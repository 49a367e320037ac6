//! UK Biobank.
//!
//! Its netmats are a file a visit, `<ID>_<field>_<instance>_0.txt`, with a vectorised triangle of Fisher z times a
//! published factor. Its connectomes are `<cortex>+<subcortex>/connectome_<weight>_10M.csv`, and go with time series
//! of regions × volumes in `fMRI.<cortex>.csv.gz` and `fMRI.<subcortex>.csv.gz`.

use std::path::{Path, PathBuf};

use ndarray::{Axis, concatenate};

use super::Pipeline;
use super::output::Output;
use crate::data::FcScale;
use crate::io::formats::array_file::{ArrayFile, Variable};
use crate::io::formats::modality::Modality;
use crate::io::paths::file_name;
use crate::io::{AxisEnd, ReadOptions, TriangleOrder, formats};
use crate::{Error, Note, NoteKind, Result};

/// One kind of netmat: its field, its file in the imaging pipeline, and the factor by which its z is multiplied.
struct Netmat {
    field: &'static str,
    atlas: &'static str,
    measure: &'static str,
    factor: f64,
}

const NETMATS: [Netmat; 4] = [
    Netmat { field: "25750", atlas: "d25", measure: "full", factor: 10.6484 },
    Netmat { field: "25751", atlas: "d100", measure: "full", factor: 19.7177 },
    Netmat { field: "25752", atlas: "d25", measure: "partial", factor: 10.6707 },
    Netmat { field: "25753", atlas: "d100", measure: "partial", factor: 18.8310 },
];
/// The fields of the components' amplitudes.
const AMPLITUDES: [&str; 2] = ["25754", "25755"];
const SUBCORTEX: &str = "Tian_Subcortex_";

pub(super) struct UkBiobank;

impl Pipeline for UkBiobank {
    fn name(&self) -> &'static str {
        "UK Biobank"
    }

    fn recognises(&self, path: &Path) -> bool {
        let name = file_name(path);
        netmat(&name).is_some()
            || field(&name).is_some_and(|field| AMPLITUDES.contains(&field))
            || series_atlas(&name).is_some()
            || weight_and_atlas(path).is_some()
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let name = file_name(path);
        let output = |modality, atlas: &str| {
            let mut output = Output::new(modality, path).with("atlas", atlas);
            output.file.captures =
                path.ancestors().take(6).find_map(|part| visit(&file_name(part))).unwrap_or_default();
            output
        };
        if let Some(netmat) = netmat(&name) {
            return vec![output(Modality::Fc, netmat.atlas).with("measure", netmat.measure)];
        }
        match (weight_and_atlas(path), series_atlas(&name)) {
            (Some((weight, atlas)), _) if weight == "mean_length" => vec![output(Modality::Lengths, &atlas)],
            (Some((weight, atlas)), _) => vec![output(Modality::Sc, &atlas).with("weight", &weight)],
            (None, None | Some("global_signal")) => Vec::new(),
            (None, Some(atlas)) => {
                let joined = subcortex_beside(path).into_iter().map(|(subcortex, _)| Output {
                    variable: Some(subcortex.clone()),
                    ..output(Modality::Timeseries, &format!("{atlas}+{subcortex}"))
                });
                [output(Modality::Timeseries, atlas)].into_iter().chain(joined).collect()
            }
        }
    }

    fn reading(&self, path: &Path, _: Modality, mut given: ReadOptions) -> ReadOptions {
        given.time_axis.get_or_insert(AxisEnd::Last);
        if netmat(&file_name(path)).is_some() {
            given.scale.get_or_insert(FcScale::Z);
            // MATLAB takes the upper triangle column by column.
            given.triangle.get_or_insert(TriangleOrder::Lower);
        }
        given
    }

    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        let mut arrays = formats::open(path, reading, modality.purpose())?;
        let is_wanted = |(atlas, _): &(String, PathBuf)| reading.variable.as_ref() == Some(atlas);
        if let Some(netmat) = netmat(&file_name(path)).filter(|_| reading.z_factor.is_none()) {
            let mut values = arrays.take(None, "variable", |_| true)?.into_matrix()?;
            // The factor takes even a weak correlation past 1.
            let text = if values.iter().any(|z| z.abs() > 1.0) {
                values /= netmat.factor;
                format!(
                    "divided UK Biobank's z statistics by their factor, {}, to get Fisher z",
                    netmat.factor
                )
            } else {
                "no value passes 1, so UK Biobank's z statistics were taken to be divided by their factor already".to_owned()
            };
            arrays.notes.push(Note::new(NoteKind::Changed, text));
            arrays.variables = vec![Variable::matrix("", values)];
        } else if let Some((_, subcortex)) = subcortex_beside(path).into_iter().find(is_wanted) {
            let below =
                formats::open(&subcortex, reading, modality.purpose())?.take(None, "variable", |_| true)?;
            let joined = joined(arrays.take(None, "variable", |_| true)?, below)
                .map_err(|error| error.in_file(&subcortex))?;
            arrays.variables = vec![joined];
        }
        Ok(arrays)
    }

    fn companions(&self, path: &Path) -> Vec<PathBuf> {
        subcortex_beside(path).into_iter().map(|(_, file)| file).collect()
    }
}

fn is_id(word: &str) -> bool {
    word.len() == 7 && word.bytes().all(|byte| byte.is_ascii_digit())
}

fn field(name: &str) -> Option<&str> {
    let (id, rest) = name.strip_suffix(".txt")?.split_once('_')?;
    rest.split('_').next().filter(|_| is_id(id))
}

fn netmat(name: &str) -> Option<&'static Netmat> {
    let in_pipeline =
        name.strip_prefix("rfMRI_").and_then(|rest| rest.strip_suffix("corr_v1.txt")?.split_once('_'));
    let field = field(name);
    NETMATS
        .iter()
        .find(|netmat| field == Some(netmat.field) || in_pipeline == Some((netmat.atlas, netmat.measure)))
}

/// The ID and the instance in a name such as `1000001_25750_2_0.txt`, `1000001_2_0` or `1000001`.
fn visit(name: &str) -> Option<[Option<String>; 2]> {
    let mut words = name.split(['_', '.']);
    let id = words.next().filter(|id| is_id(id))?;
    Some([Some(id.to_owned()), words.find(|word| word.len() == 1).map(str::to_owned)])
}

fn weight_and_atlas(path: &Path) -> Option<(String, String)> {
    let name = file_name(path);
    let weight =
        name.strip_prefix("connectome_")?.trim_end_matches(".gz").strip_suffix("M.csv")?.rsplit_once('_')?.0;
    Some((weight.to_owned(), file_name(path.parent()?))).filter(|(_, atlas)| atlas.contains(SUBCORTEX))
}

fn series_atlas(name: &str) -> Option<&str> {
    name.strip_prefix("fMRI.")?.trim_end_matches(".gz").strip_suffix(".csv")
}

/// The subcortical atlases whose time series lie beside cortical ones, with their files.
fn subcortex_beside(path: &Path) -> Vec<(String, PathBuf)> {
    let name = file_name(path);
    let Some(cortex) = series_atlas(&name).filter(|atlas| !atlas.starts_with(SUBCORTEX)) else {
        return Vec::new();
    };
    let ending = &name["fMRI.".len() + cortex.len()..];
    let scales = (1..=4).map(|scale| format!("{SUBCORTEX}S{scale}_3T"));
    let files = scales.map(|atlas| (atlas.clone(), path.with_file_name(format!("fMRI.{atlas}{ending}"))));
    files.filter(|(_, file)| file.exists()).collect()
}

/// The cortex's signals and then the subcortex's, which is the order of a connectome's regions.
fn joined(mut cortex: Variable, mut subcortex: Variable) -> Result<Variable> {
    let names = cortex
        .row_names
        .take()
        .zip(subcortex.row_names.take())
        .map(|(first, second)| [first, second].concat());
    let (above, below) = (cortex.into_matrix()?, subcortex.into_matrix()?);
    let values = concatenate(Axis(0), &[above.view(), below.view()]).map_err(|_| {
        Error::data(format!(
            "the subcortex has {} volumes, and the cortex has {}",
            below.ncols(),
            above.ncols()
        ))
    })?;
    let mut variable = Variable::matrix("", values);
    variable.row_names = names;
    Ok(variable)
}
