//! How the order of the regions travels with vectors and matrices, which have no names of their own, so that a call
//! can warn before it pairs two orders by position.

use std::sync::Arc;

use ndarray::{Array1, Array2};
use rhai::Dynamic;

use super::convert::IntoScript;
use super::object::{Object, type_name, with_article};
use crate::data::{Alignment, Labelled, Table, align};
use crate::linalg::pair_count;
use crate::text::excerpt;
use crate::{Note, NoteKind, Progress, Result};

/// The names of the regions, in a value's order.
type Order = Arc<[String]>;

/// The types that the library pairs with others by position. All others are matched by name, if at all.
const UNNAMED: [&str; 9] =
    ["Vector", "Matrix", "Mask", "Sc", "Fc", "TimeSeries", "Gradients", "Embedding", "Surrogates"];

/// The functions whose result may be in any order.
const REARRANGING: [&str; 8] =
    ["argsort", "concat", "matmul", "reshape", "select_regions", "sort", "submatrix", "unique"];

/// Gives the `result` of a call the order that its `arguments` share, or warns that they have different ones.
pub(crate) fn pass_on(function: &str, arguments: &[&Dynamic], result: &mut Dynamic, progress: &Progress) {
    let ordered = Vec::from_iter(arguments.iter().filter_map(|&value| Some((type_name(value), of(value)?))));
    let Some(((first_type, first), others)) = ordered.split_first() else { return };
    let Some((other_type, other)) = others.iter().find(|(_, order)| order != first) else {
        let picks_columns = function == "column" && !arguments.iter().any(|value| value.is_int());
        if !(REARRANGING.contains(&function) || picks_columns) {
            give(first, result);
        }
        return;
    };
    if (UNNAMED.contains(first_type) || UNNAMED.contains(other_type))
        && let Ok(Alignment::Reordered(places)) = align(other, first, "")
        && let Some(region) = places.iter().enumerate().position(|(region, &place)| region != place)
    {
        let text = format!(
            "`{function}` paired {} and {} by position, but their regions are in different orders: region {region} \
             is {} in one and {} in the other; read maps with `read_map`, and put cohorts on one atlas with `with_atlas`",
            with_article(first_type),
            with_article(other_type),
            excerpt(&first[region]),
            excerpt(&other[region]),
        );
        progress.tell(Note::warning(NoteKind::Suspect, text));
    }
}

fn of(value: &Dynamic) -> Option<Order> {
    value.read_lock::<Object>()?.2.clone()
}

/// A value that names its regions keeps its own order.
fn give(order: &Order, value: &mut Dynamic) {
    if may_list(value, order.len())
        && let Some(mut object) = value.write_lock::<Object>()
    {
        object.2.get_or_insert_with(|| Arc::clone(order));
    }
}

/// Whether `value` may run over this many regions, or over their pairs. A table's rows move too freely to tell.
fn may_list(value: &Dynamic, regions: usize) -> bool {
    let fits = |len: &usize| [regions, pair_count(regions)].contains(len);
    match (Object::get::<Array1<f64>>(value), Object::get::<Array2<f64>>(value)) {
        (Some(vector), _) => fits(&vector.len()),
        (_, Some(matrix)) => matrix.shape().iter().any(fits),
        _ => Object::get::<Table>(value).is_none(),
    }
}

impl<T: IntoScript> IntoScript for Labelled<T> {
    fn type_name() -> String {
        T::type_name()
    }

    fn into_script(self) -> Result<Dynamic> {
        let mut value = self.value.into_script()?;
        self.labels.iter().for_each(|order| give(order, &mut value));
        Ok(value)
    }
}
