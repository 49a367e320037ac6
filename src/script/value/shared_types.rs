//! The script types that many topics share.

use ndarray::{Array1, Array2};

use super::coercions::{TO_FC, TO_MASK, TO_MATRIX, TO_SC, TO_TIME_SERIES, TO_VECTOR};
use super::columns::rows;
use super::convert::IntoScript;
use super::script_type::script_type;
use crate::arrays::Mask;
use crate::data::{Atlas, Cohort, Fc, Sc, Table, TimeSeries};
use crate::models::{AnyModel, Fitted};
use crate::plot::Figure;
use crate::{Error, io};

script_type!(
    Array1<f64>,
    "Vector",
    save = |vector, path| io::write_vector(path, vector.view()),
    from = TO_VECTOR,
    items = |vector| vector.to_vec().into_script()
);

script_type!(
    Array2<f64>,
    "Matrix",
    save = |matrix, path| io::write_matrix(path, matrix.view()),
    from = TO_MATRIX,
    items = |matrix| Vec::from_iter(matrix.rows()).into_script()
);

script_type!(
    Mask,
    "Mask",
    from = TO_MASK,
    items = |mask| Vec::from_iter(mask.view().iter().copied()).into_script()
);

script_type!(
    Table,
    "Table",
    save = |table, path| table.save(path),
    items = |table| rows(table).into_script()
);

script_type!(Figure, "Figure", save = |figure, path| figure.save(path));

script_type!(Sc, "Sc", save = |sc, path| sc.save(path), from = TO_SC);

script_type!(Fc, "Fc", save = |fc, path| fc.save(path), from = TO_FC);

script_type!(
    TimeSeries,
    "TimeSeries",
    save = |series, path| io::write_matrix(path, series.matrix()),
    from = TO_TIME_SERIES
);

script_type!(Atlas, "Atlas", save = |atlas, path| atlas.save(path), regions = Atlas::names);

script_type!(
    Cohort,
    "Cohort",
    save = |cohort, path| cohort.save(path),
    regions = |cohort| cohort.atlas().names(),
    inherit = |cohort, history| {
        *cohort = cohort.clone().with_notes(history.notes());
        cohort.history().clone()
    }
);

script_type!(AnyModel, "Model", save = |model, path| model.save(path));

script_type!(
    Fitted,
    "Fitted",
    save = |fitted, path| fitted.save(path),
    regions = |fitted| &fitted.provenance().regions
);

script_type!(Error, "Error");
