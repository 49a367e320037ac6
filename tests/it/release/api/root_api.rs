//! What the release has in `connectolab`.

use super::*;

calls! {
    Error::new => (kind: ErrorKind, message: impl Into<String>) -> Error;
    Error::io => (action: &str, path: impl AsRef<Path>, cause: impl Display) -> Error;
    Error::format => (message: impl Into<String>) -> Error;
    Error::data => (message: impl Into<String>) -> Error;
    Error::argument => (message: impl Into<String>) -> Error;
    Error::numerical => (message: impl Into<String>) -> Error;
    Error::limit => (message: impl Into<String>) -> Error;
    Error::cancelled => () -> Error;
    Error::unknown => [S: AsRef<str>] (what: &str, name: &str, known: impl IntoIterator<Item = S>) -> Error;
    Error::in_file => (this: Error, path: impl AsRef<Path>) -> Error;
    Error::with_help => (this: Error, help: impl Into<String>) -> Error;
    Error::about => (this: Error, topic: impl Display) -> Error;
    Error::kind => (this: &Error) -> ErrorKind;
    Error::message => (this: &Error) -> &str;
    Error::file => (this: &Error) -> Option<&Path>;
    Error::help => (this: &Error) -> Option<&str>;
    Progress::new => (observer: impl Fn(Event<'_>) + Send + Sync + 'static) -> Progress;
    Progress::nested => (this: &Progress) -> Progress;
    Progress::cancel => (this: &Progress);
    Progress::resume => (this: &Progress);
    Progress::check => (this: &Progress) -> Result<()>;
    Progress::note => (this: &Progress, line: impl AsRef<str>);
    Progress::task => ['s] (this: &'s Progress, label: &str, total: usize) -> Task<'s>;
}

open_enums! {
    ErrorKind { Io, Format, Data, Argument, Numerical, Limit, Cancelled }
}

implements! {
    Error => [Plain + Display + From<Diagnostic> + From<PolarsError> + IntoScript + std::error::Error];
    Diagnostic => [From<Error>];
    ErrorKind => [Plain + Copy + Eq + PartialEq];
    Progress => [Plain + Default];
}

impl<T> Options for Theirs<T>
where
    Self: Default + Clone + Serialize + DeserializeOwned + Send + Sync + 'static,
{
    const FIELDS: &'static [(&'static str, &'static str)] = any();
}
