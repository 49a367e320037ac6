//! What a file holds, in the same terms for every format. Large arrays are listed first and read later.

use ndarray::{Array2, ArrayD, Axis, Ix2};

use super::slice::{PlainArray, Slice};
use crate::data::Table;
use crate::io::limits::shape_text;
use crate::io::names::{excerpt, folded, listed};
use crate::{Error, Note, NoteKind, Result};

/// What was changed or assumed in reading one file. The notes name no single value, so that equal ones
/// from a cohort's many files merge.
pub(crate) type Notes = Vec<Note>;

/// What the caller expects, which settles table_warnings about headers and edge lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Any numbers.
    Numbers,
    /// Regions × regions.
    Connectivity,
    /// Volumes × regions, or the reverse.
    Signals,
}

/// Reads the values: as one matrix, or as one for each step along an axis.
type Load = Box<dyn FnOnce(Option<usize>) -> Result<Vec<Array2<f64>>> + Send>;

/// A numeric array in a file.
pub(crate) struct Variable {
    pub name: String,
    pub shape: Vec<usize>,
    /// The array is a list of matrices (MATLAB cells), so its first axis counts them.
    pub is_list: bool,
    /// The array was built from a list of edges, which leaves out regions that have none.
    pub is_edge_list: bool,
    pub row_names: Option<Vec<String>>,
    pub column_names: Option<Vec<String>>,
    /// The notes that hold only if this array is the one that is taken.
    pub notes: Notes,
    /// Where the array is, if parts of it can be read alone.
    pub plain: Option<Box<PlainArray>>,
    load: Load,
}

impl Variable {
    /// An array that `load` reads when it is wanted.
    pub fn deferred(
        name: &str,
        shape: Vec<usize>,
        load: impl FnOnce(Option<usize>) -> Result<Vec<Array2<f64>>> + Send + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            shape,
            is_list: false,
            is_edge_list: false,
            row_names: None,
            column_names: None,
            notes: Notes::new(),
            plain: None,
            load: Box::new(load),
        }
    }

    /// A matrix that is in memory already.
    pub fn matrix(name: &str, values: Array2<f64>) -> Self {
        Self::deferred(name, values.shape().to_vec(), move |axis| split(values.into_dyn(), axis))
    }

    /// Matrices of one shape that are in memory already.
    pub fn list(name: &str, matrices: Vec<Array2<f64>>) -> Self {
        let (rows, columns) = matrices.first().map_or((0, 0), Array2::dim);
        Self { is_list: true, ..Self::deferred(name, vec![matrices.len(), rows, columns], |_| Ok(matrices)) }
    }

    /// The values as one matrix. A vector is one row.
    pub fn into_matrix(self) -> Result<Array2<f64>> {
        let axis = match self.shape[..] {
            [] | [_] | [_, _] => None,
            [1, _, _] => Some(0),
            [_, _, 1] if !self.is_list => Some(2),
            _ => {
                return Err(Error::data(format!("the array is {}, not one matrix", shape_text(&self.shape)))
                    .with_help("a stack of subjects is read by `cohort(#{ sc: path })`, or with `fc`"));
            }
        };
        (self.load)(axis)?.pop().ok_or_else(|| Error::data("the array is empty"))
    }

    /// One matrix for each step along `axis`.
    pub fn into_slices(self, axis: usize) -> Result<Vec<Array2<f64>>> {
        (self.load)(Some(axis))
    }

    /// [`Variable::into_slices`], where each matrix is read only when it is wanted if the file allows that.
    pub fn into_stack(self, axis: usize) -> Result<Vec<Slice>> {
        match self.plain.as_ref().map(|array| array.slices(axis)).transpose()?.flatten() {
            Some(slices) => Ok(slices),
            None => Ok(self.into_slices(axis)?.into_iter().map(Slice::Loaded).collect()),
        }
    }

    /// The name and the shape, for messages.
    pub fn describe(&self) -> String {
        format!("{} ({})", self.name, shape_text(&self.shape)).trim_start().to_owned()
    }

    /// Whether the array could hold connectivity or signals, unlike a scalar or a list of ages.
    pub fn is_substantial(&self) -> bool {
        self.shape.iter().filter(|&&length| length > 1).count() >= 2
    }
}

/// An array in memory as one matrix, or as one for each step along `axis`.
pub(crate) fn split(values: ArrayD<f64>, axis: Option<usize>) -> Result<Vec<Array2<f64>>> {
    let flat = |mut values: ArrayD<f64>| {
        while values.ndim() < 2 {
            values = values.insert_axis(Axis(0));
        }
        let shape = shape_text(values.shape());
        values.into_dimensionality::<Ix2>().map_err(|_| Error::data(format!("{shape} is not a matrix")))
    };
    match axis {
        None => Ok(vec![flat(values)?]),
        Some(axis) => values.axis_iter(Axis(axis)).map(|slice| flat(slice.to_owned())).collect(),
    }
}

/// The arrays of a file, and what it says about them.
#[derive(Default)]
pub(crate) struct ArrayFile {
    pub variables: Vec<Variable>,
    /// Lists of strings, which may name subjects or regions.
    pub texts: Vec<(String, Vec<String>)>,
    /// Members that cannot be read as real numbers, each with the reason.
    pub refused: Vec<(String, Error)>,
    /// The names of the rows of a file of maps, from a format that has them.
    pub maps: Vec<String>,
    /// Facts about the regions, from a format that has them.
    pub regions: Option<Table>,
    /// The seconds between volumes, from a format in which time is known to run along the rows.
    pub tr: Option<f64>,
    pub notes: Notes,
}

impl ArrayFile {
    /// A file with one array.
    pub fn of(variable: Variable) -> Self {
        Self { variables: vec![variable], ..Self::default() }
    }

    /// Takes the array called `wanted`; without a name, the only one that `suits`, or else the only one that
    /// could be meant. `option` is the option that names it.
    pub fn take(
        &mut self,
        wanted: Option<&str>,
        option: &str,
        suits: impl Fn(&Variable) -> bool,
    ) -> Result<Variable> {
        let only = |test: &dyn Fn(&Variable) -> bool| {
            let mut found = (0..self.variables.len()).filter(|&at| test(&self.variables[at]));
            found.next().filter(|_| found.next().is_none())
        };
        let nameless = only(&|_| true).filter(|&at| self.variables[at].name.is_empty());
        let at = match wanted {
            _ if nameless.is_some() => nameless,
            Some(name) => only(&|variable| variable.name == name)
                .or_else(|| {
                    only(&|variable| {
                        variable.name.strip_prefix(name).is_some_and(|rest| rest.starts_with('.'))
                    })
                })
                .or_else(|| only(&|variable| variable.name.eq_ignore_ascii_case(name))),
            // A matrix that is refused may be the one that was meant, so a stray scalar must not stand in for it.
            None => only(&suits)
                .or_else(|| only(&Variable::is_substantial))
                .or_else(|| only(&|variable| variable.shape.iter().product::<usize>() > 1))
                .or_else(|| only(&|_| self.refused.is_empty())),
        };
        let at = at.ok_or_else(|| self.unclear(wanted, option))?;
        let mut variable = self.variables.remove(at);
        self.notes.append(&mut variable.notes);
        Ok(variable)
    }

    fn unclear(&self, wanted: Option<&str>, option: &str) -> Error {
        let refusal = self.refused.iter().find(|(name, _)| match wanted {
            Some(wanted) => wanted == name,
            None => !self.variables.iter().any(Variable::is_substantial),
        });
        let list = self.list();
        match (refusal, wanted) {
            (Some((name, error)), _) => error.clone().about(format!("`{name}`")),
            _ if self.variables.is_empty() => Error::data("the file holds no array of numbers"),
            (None, Some(name)) => Error::argument(format!("the file has no variable `{name}`"))
                .with_help(format!("set `{option}` to one of {list}")),
            (None, None) => Error::data(format!("the file holds several arrays: {list}"))
                .with_help(format!("name one with the option `{option}`")),
        }
    }

    /// A note if `taken` was chosen without being named, over other matrices or members that cannot be read.
    pub fn passed_over(&self, taken: &Variable) -> Option<Note> {
        let rivals = self.variables.iter().filter(|other| other.is_substantial() || !taken.is_substantial());
        let others =
            listed(rivals.map(|other| &other.name).chain(self.refused.iter().map(|(name, _)| name)), 5);
        let text =
            format!("took `{}`, and left out {others} (the option `variable` chooses)", excerpt(&taken.name));
        (!others.is_empty()).then(|| Note::new(NoteKind::Assumed, text))
    }

    /// The arrays' names and shapes.
    pub fn list(&self) -> String {
        listed(self.variables.iter().map(Variable::describe), 30)
    }

    /// The list of `len` strings whose name is among `names`, which are in lower case without punctuation.
    pub fn text_called(&self, names: &[&str], len: usize) -> Option<Vec<String>> {
        let found = self.texts.iter().find(|(name, texts)| texts.len() == len && is_among(name, names));
        found.map(|(_, texts)| texts.clone())
    }

    /// Likewise a list of numbers, spelt out.
    pub fn take_numbers_called(&mut self, names: &[&str], len: usize) -> Option<Vec<String>> {
        let fits = |variable: &Variable| {
            !variable.is_substantial()
                && len > 1
                && variable.shape.contains(&len)
                && is_among(&variable.name, names)
        };
        let variable = self.variables.remove(self.variables.iter().position(fits)?);
        let matrices =
            if variable.is_list { variable.into_slices(0).ok()? } else { vec![variable.into_matrix().ok()?] };
        Some(Vec::from_iter(matrices.iter().flatten().map(f64::to_string)))
            .filter(|numbers| numbers.len() == len)
    }
}

/// The place of the map that is called `wanted`, or that has this number, from 1 as in Connectome Workbench.
pub(crate) fn map_position(maps: &[String], wanted: &str) -> Result<usize> {
    let numbered = wanted.parse().ok().filter(|number| (1..=maps.len()).contains(number));
    match Vec::from_iter((0..maps.len()).filter(|&at| maps[at] == wanted))[..] {
        [at] => Ok(at),
        [] => numbered.map(|number| number - 1).ok_or_else(|| Error::unknown("map", wanted, maps)),
        _ => Err(Error::data(format!("several maps are called `{}`", excerpt(wanted)))
            .with_help("give the map's number, from 1, in place of its name")),
    }
}

fn is_among(variable: &str, names: &[&str]) -> bool {
    names.contains(&folded(variable.rsplit('.').next().unwrap_or(variable)).as_str())
}

/// Whether the values are all 0, all 1 or all missing, as those of a diagonal.
pub(crate) fn is_diagonal(values: impl Iterator<Item = f64> + Clone) -> bool {
    let all = |test: fn(f64) -> bool| values.clone().all(test);
    all(|x| x == 0.0) || all(|x| (x - 1.0).abs() < 1e-5) || all(|x| !x.is_finite())
}
