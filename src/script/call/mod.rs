//! How a call reaches a binding: declarations, arguments, options and dispatch.

mod arguments;
mod binding;
mod declaration;
mod dispatch;
mod lineage;
mod no_match;
mod option_help;
mod option_map;
mod overwrite_guard;
mod raise;
mod registry;
mod runtime;
mod schema;

pub(super) use arguments::{Call, Parameter, Special};
pub(super) use binding::{Binding, Topic, attribute, bindings, returned};
pub(super) use declaration::{Attribute, Declaration, Form, Kind, Role};
pub(super) use dispatch::register;
pub(super) use no_match::{no_member, signatures};
pub(super) use option_map::Options;
pub(super) use raise::{Outcome, raise};
pub(super) use registry::Registry;
pub use runtime::Output;
pub(super) use runtime::{Runtime, Use, place};
