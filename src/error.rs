//! The one error type: what went wrong, where, and what to do about it.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The result of anything here that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of a failure, for callers that treat some differently.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read, write or download something.
    Io,
    /// A file does not follow its format.
    Format,
    /// The data are readable, but unfit for what was asked.
    Data,
    /// An argument or an option is wrong.
    Argument,
    /// A computation broke down.
    Numerical,
    /// A size is past a stated limit, or past the machine's memory.
    Limit,
    /// The user stopped the work.
    Cancelled,
}

/// A failure, with the file it concerns and a hint where there is one.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

#[derive(Debug, Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// The subject, model or step that the message opens with.
    topic: Option<String>,
    file: Option<PathBuf>,
    help: Option<String>,
    causes: Vec<Arc<dyn Cause>>,
}

/// A fact about a failure, for the code that handles it. Messages are for people, and nothing branches on them.
pub(crate) trait Cause: Any + fmt::Debug + Send + Sync + RefUnwindSafe {}

impl Error {
    /// An error of any kind.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::boxed(kind, message.into())
    }

    /// Kept out of line, since a thousand places make an error.
    #[cold]
    #[inline(never)]
    fn boxed(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details { kind, message, topic: None, file: None, help: None, causes: Vec::new() }))
    }

    /// The system failed to `action` ("read", "write") the file at `path`.
    pub fn io(action: &str, path: impl AsRef<Path>, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Io, format!("cannot {action} the file: {cause}")).in_file(path)
    }

    /// What was printed did not arrive.
    pub(crate) fn lost_output(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Io, format!("cannot write to standard output: {cause}"))
    }

    /// See [`ErrorKind::Format`].
    pub fn format(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Format, message)
    }

    /// See [`ErrorKind::Data`].
    pub fn data(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    /// See [`ErrorKind::Argument`].
    pub fn argument(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Argument, message)
    }

    /// See [`ErrorKind::Numerical`].
    pub fn numerical(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Numerical, message)
    }

    /// See [`ErrorKind::Limit`].
    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// See [`ErrorKind::Cancelled`].
    pub fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "interrupted")
    }

    /// There is no `what` ("column", "option") called `name`. The hint gives the nearest known name, or the first few.
    pub fn unknown<S: AsRef<str>>(what: &str, name: &str, known: impl IntoIterator<Item = S>) -> Self {
        let known: Vec<S> = known.into_iter().collect();
        Self::not_among(what, name, &Vec::from_iter(known.iter().map(S::as_ref)))
    }

    fn not_among(what: &str, name: &str, known: &[&str]) -> Self {
        const LISTED: usize = 20;
        let help = match nearest(name, known.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None if known.is_empty() => "there are none to choose from".to_owned(),
            None if known.len() > LISTED => format!("choose from {}, …", known[..LISTED].join(", ")),
            None => format!("choose from {}", known.join(", ")),
        };
        Self::argument(format!("there is no {what} `{name}`")).with_help(help)
    }

    /// Names the file, unless a more specific one is named already.
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// Says what to do.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The options that the help line tells the user to set. See [`options_named`] for how it names one.
    pub(crate) fn suggested_options(&self) -> Vec<&str> {
        self.help().into_iter().flat_map(options_named).collect()
    }

    /// Fits the help line to a caller that has other options than the code that failed. `called` gives the
    /// caller's name for an option. Advice about an option that it lacks is left out, from semicolon to semicolon.
    pub(crate) fn with_options_called(mut self, called: impl Fn(&str) -> Option<String>) -> Self {
        let fitted = |advice: &str| {
            options_named(advice).into_iter().try_fold(advice.to_owned(), |advice, name| {
                Some(advice.replace(&format!("`{name}"), &format!("`{}", called(name)?)))
            })
        };
        let kept =
            Vec::from_iter(self.help().into_iter().flat_map(|help| help.split("; ")).filter_map(fitted));
        self.0.help = (!kept.is_empty()).then(|| kept.join("; "));
        self
    }

    /// Adds a remark to the help line.
    pub(crate) fn with_more_help(self, more: &str) -> Self {
        let help = self.help().map_or_else(|| more.to_owned(), |help| format!("{help}; {more}"));
        self.with_help(help)
    }

    /// Puts the subject, model or step that failed before the message.
    pub fn about(mut self, topic: impl fmt::Display) -> Self {
        if self.0.kind != ErrorKind::Cancelled {
            self.0.message = format!("{topic}: {}", self.0.message);
        }
        self.with_topic(topic.to_string())
    }

    /// Records that the message opens with the name of this subject, model or step.
    pub(crate) fn with_topic(mut self, topic: String) -> Self {
        self.0.topic = Some(topic);
        self
    }

    /// The subject, model or step that the message opens with, if that was recorded.
    pub(crate) fn topic(&self) -> Option<&str> {
        self.0.topic.as_deref()
    }

    /// Records a cause, which [`Error::cause`] finds by its type.
    pub(crate) fn caused_by(mut self, cause: impl Cause) -> Self {
        self.0.causes.push(Arc::new(cause));
        self
    }

    /// The latest cause of this type.
    pub(crate) fn cause<T: Cause>(&self) -> Option<&T> {
        self.0.causes.iter().rev().find_map(|cause| (&**cause as &dyn Any).downcast_ref())
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the file and the hint.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file concerned.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(file) = &self.file {
            write!(f, "\n  file: {}", file.display())?;
        }
        if let Some(help) = &self.help {
            write!(f, "\n  help: {help}")?;
        }
        Ok(())
    }
}

/// The options that a help line names. It writes each in backticks: with a value, as in `edges: true`, or after
/// a word such as "option", "set" or "raise", alone or in a list.
fn options_named(help: &str) -> Vec<&str> {
    const BEFORE: [&str; 6] = ["option ", "options ", "set ", "raise ", "lower ", "fewer "];
    let pieces = Vec::from_iter(help.split('`'));
    let (mut names, mut in_list) = (Vec::new(), false);
    for &[prose, code] in pieces.as_chunks::<2>().0 {
        let (name, has_value) = code.split_once(": ").map_or((code, false), |(name, _)| (name, true));
        let is_name = !name.is_empty() && name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'));
        let is_announced = BEFORE.iter().any(|word| prose.ends_with(word))
            || (in_list && [", ", " or ", " and "].contains(&prose));
        in_list = is_name && (has_value || is_announced);
        if in_list && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// The known name that `name` most likely misspells, if any is close.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let tolerance = name.chars().count().div_ceil(3);
    known
        .into_iter()
        .map(|candidate| (strsim::damerau_levenshtein(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, candidate)| distance <= tolerance && distance < candidate.len())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Returns an error of the given kind unless the condition holds: `ensure!(n > 0, argument, "…")`.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::$kind(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;
