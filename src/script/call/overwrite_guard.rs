//! Keeps a script from saving over the files that it has read.

use std::path::{Path, PathBuf};

use rhai::Dynamic;

use super::declaration::Declaration;
use super::runtime::Runtime;
use crate::Result;
use crate::io::CohortOptions;
use crate::script::value::{FromScript, expand_home};

/// The functions that write to their path, and those that only look at it. All others read it.
const WRITERS: [&str; 4] = ["save", "report", "write_map", "write_stack"];
const ONLOOKERS: [&str; 2] = ["exists", "allow_overwrite"];

/// Makes a `call` unless it would overwrite an input, and remembers what it read.
pub(crate) fn guard<T>(
    runtime: &Runtime,
    binding: &Declaration,
    arguments: &[&mut Dynamic],
    call: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let (name, path) = (binding.identifier, path_argument(binding, arguments));
    if let Some(output) = path.as_deref().filter(|_| WRITERS.contains(&name)) {
        return write(runtime, output, call);
    }
    let value = call()?;
    if let Some(splits) = path_option(arguments, "splits") {
        runtime.state().inputs.add(&splits);
    }
    match (name, path) {
        ("precomputed", Some(path)) => runtime.state().inputs.add_predictions(&path),
        ("cohort", path) => runtime.state().inputs.add_cohort(cohort_files(path, arguments)),
        (_, Some(path)) if !ONLOOKERS.contains(&name) => runtime.state().inputs.add(&path),
        _ => {}
    }
    Ok(value)
}

/// The file or folder that a call reads, if it reads one.
pub(super) fn path_read(binding: &Declaration, arguments: &[&mut Dynamic]) -> Option<PathBuf> {
    let reads =
        |_: &PathBuf| !WRITERS.contains(&binding.identifier) && !ONLOOKERS.contains(&binding.identifier);
    path_argument(binding, arguments).filter(reads)
}

fn path_argument(binding: &Declaration, arguments: &[&mut Dynamic]) -> Option<PathBuf> {
    let strings = binding.visible().zip(arguments).filter(|(_, value)| value.is_string());
    let mut paths = strings.filter(|((_, kind), _)| (kind.name)() == PathBuf::type_name());
    paths.next().and_then(|(_, value)| as_path(value))
}

fn write<T>(runtime: &Runtime, output: &Path, call: impl FnOnce() -> Result<T>) -> Result<T> {
    runtime.state().inputs.require_spared(output).map_err(|error| {
        let allowance = format!("allow_overwrite({:?})", output.display().to_string());
        error.with_help(format!("write to another place, or call `{allowance}` first"))
    })?;
    let value = call()?;
    // A file that the script made itself is not an original, so it may be read and written again.
    if output.is_file() {
        runtime.state().inputs.release(output);
    }
    Ok(value)
}

/// The options of a call of `cohort` that say where its files are.
fn cohort_files(path: Option<PathBuf>, arguments: &[&mut Dynamic]) -> CohortOptions {
    let option = |key: &str| path_option(arguments, key);
    CohortOptions {
        path: path.or_else(|| option("path")),
        sc: option("sc"),
        fc: option("fc"),
        lengths: option("lengths"),
        timeseries: option("timeseries"),
        participants: option("participants"),
        regions: option("regions"),
        atlas: option("atlas"),
        ..CohortOptions::default()
    }
}

fn path_option(arguments: &[&mut Dynamic], key: &str) -> Option<PathBuf> {
    as_path(arguments.last()?.as_map_ref().ok()?.get(key)?)
}

fn as_path(value: &Dynamic) -> Option<PathBuf> {
    value.is_string().then(|| expand_home(&value.to_string()))
}
