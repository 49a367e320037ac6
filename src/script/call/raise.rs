//! Errors on their way through Rhai.

use std::sync::Arc;

use rhai::{Dynamic, EvalAltResult, Position};

use crate::script::value::Object;
use crate::{Error, ErrorKind};

pub(crate) type Outcome<T = Dynamic> = Result<T, Box<EvalAltResult>>;

/// A library error on its way through Rhai. `try` catches all but an interruption.
pub(crate) fn raise(error: Error) -> Box<EvalAltResult> {
    Box::new(match error.kind() {
        ErrorKind::Cancelled => EvalAltResult::ErrorTerminated(Dynamic::UNIT, Position::NONE),
        _ => EvalAltResult::ErrorRuntime(Object::wrap(Arc::new(error)), Position::NONE),
    })
}
