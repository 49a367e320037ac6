//! Progress bars, notes, results and errors on a terminal, or as plain lines where there is none.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr, stdout};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use ariadne::{Config, IndexType, Label, Report, ReportKind};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use nu_ansi_term::{Color as Ink, Style};

use super::graphics::Protocol;
use super::highlighting::highlighted;
use super::output;
use crate::plot::Figure;
use crate::progress::Event;
use crate::script::{Block, Diagnostic, Help, Output, Session, Value};
use crate::text::{printable, wrapped};
use crate::{Error, Note, Progress, Result, Severity};

/// The process's terminal. Make one only: it takes over Ctrl-C.
#[derive(Clone)]
pub struct Terminal {
    bars: MultiProgress,
    progress: Progress,
    graphics: Arc<OnceLock<Option<Protocol>>>,
}

impl Default for Terminal {
    fn default() -> Self {
        Self::new()
    }
}

impl Terminal {
    /// Shows progress on standard error. Ctrl-C cancels the work, and a third one in a row ends the process.
    pub fn new() -> Self {
        let bars = MultiProgress::new();
        let (display, tasks) = (bars.clone(), Mutex::new(HashMap::new()));
        let progress = Progress::new(move |event| {
            observe(&display, &mut tasks.lock().unwrap_or_else(PoisonError::into_inner), event);
        });
        let display = bars.clone();
        let progress = progress.on_note(move |note| tell(&display, note));
        let (work, mut unheeded) = (progress.clone(), 0);
        // Without the handler, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(move || {
            unheeded = if work.check().is_err() { unheeded + 1 } else { 0 };
            if unheeded == 2 {
                std::process::exit(130);
            }
            work.cancel();
        });
        Self { bars, progress, graphics: Arc::default() }
    }

    /// The handle to give to long work.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// A session that reports and prints here.
    pub fn session(&self) -> Session {
        let mut session = Session::with_progress(self.progress.clone());
        let terminal = Arc::new(self.clone());
        session.on_output(move |output| match output {
            Output::Print(line) => terminal.print(line),
            Output::Show(value) => terminal.show(value),
        });
        session
    }

    /// Writes a line to standard output, clear of the bars. If that fails, the work goes on, so that its files
    /// are still written.
    pub fn print(&self, line: &str) {
        self.bars.suspend(|| output::print(line));
        if output::is_futile() {
            self.progress.cancel();
        }
    }

    /// Displays a value: a table within the width, and a figure inline or else in a file.
    pub fn show(&self, value: &Value) {
        let text = match value.get::<Figure>() {
            Ok(figure) => self.draw(&figure).unwrap_or_else(|error| format!("{figure}, not shown: {error}")),
            Err(_) => fitted(value, width(), stdout().is_terminal()),
        };
        self.print(&text);
    }

    /// The figure's escape sequence, or a line that says which file it was written to.
    fn draw(&self, figure: &Figure) -> Result<String> {
        if let Some(protocol) = self.graphics.get_or_init(Protocol::detect) {
            return protocol.encode(figure);
        }
        let failed = |cause: &dyn Display| Error::io("write", std::env::temp_dir(), cause);
        let file = tempfile::Builder::new().prefix("connectolab-").suffix(".png").tempfile();
        let mut file = file.map_err(|cause| failed(&cause))?;
        file.write_all(&figure.png()?).map_err(|cause| failed(&cause))?;
        let (_, path) = file.keep().map_err(|cause| failed(&cause))?;
        Ok(format!("{figure}\n  written to {}", path.display()))
    }

    /// Displays a page of help.
    pub fn show_help(&self, help: &Help) {
        let paint = |block: &Block, text: &str| match block {
            _ if !has_colour(&stdout()) => text.to_owned(),
            Block::Heading(_) | Block::Signatures(_) => Style::new().bold().paint(text).to_string(),
            _ => highlighted(text).render_simple(),
        };
        self.print(&help.to_text(width().min(100), paint));
    }
}

/// The columns of the terminal, or `COLUMNS` where there is none.
fn width() -> usize {
    let measured = stdout().is_terminal().then(crossterm::terminal::size).and_then(|size| Some(size.ok()?.0));
    let stated = || std::env::var("COLUMNS").ok()?.parse().ok();
    measured.filter(|&columns| columns > 0).or_else(stated).unwrap_or(120).max(20).into()
}

/// A value's summary, with its tables fitted to the width. Other long lines may break between words.
pub(super) fn fitted(value: &Value, width: usize, may_break: bool) -> String {
    let breaks = may_break && value.type_name() != "string";
    let fit = |line: &str| {
        if breaks && line.chars().count() > width { wrapped(line, 0, width) } else { line.to_owned() }
    };
    Vec::from_iter(harmless(&format!("{value:width$}")).lines().map(fit)).join("\n")
}

/// The text without what would steer the terminal, since names in it come from users' files.
fn harmless(text: &str) -> String {
    Vec::from_iter(text.lines().map(printable)).join("\n")
}

fn observe(bars: &MultiProgress, tasks: &mut HashMap<u64, ProgressBar>, event: Event) {
    match event {
        Event::Started { task, label, total } if !bars.is_hidden() => {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} · {elapsed}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("━╸ ");
            let bar = bars.add(ProgressBar::new(total).with_style(style).with_message(printable(label)));
            bar.enable_steady_tick(Duration::from_millis(200));
            tasks.insert(task, bar);
        }
        Event::Started { .. } => {}
        Event::Advanced { task, done } => tasks.get(&task).into_iter().for_each(|bar| bar.set_position(done)),
        Event::Finished { task } => {
            if let Some(bar) = tasks.remove(&task) {
                bar.finish_and_clear();
                bars.remove(&bar);
            }
        }
        Event::Note(_) => {}
    }
}

fn tell(bars: &MultiProgress, note: &Note) {
    let ink = if note.severity == Severity::Warning { Ink::Yellow.bold() } else { Ink::Yellow.normal() };
    let label = style(&stderr(), ink).paint(format!("{}:", note.severity));
    let _ = bars.suspend(|| writeln!(stderr(), "{label} {}", harmless(&note.to_string())));
}

/// Whether `stream` is a terminal whose user wants colour.
pub(super) fn has_colour(stream: &impl IsTerminal) -> bool {
    // An older console of Windows shows escape sequences as text, unless this call can switch them on.
    #[cfg(windows)]
    if !crossterm::ansi_support::supports_ansi() {
        return false;
    }
    let unset = |name| std::env::var_os(name).is_none_or(|value| value.is_empty());
    stream.is_terminal() && unset("NO_COLOR") && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub(super) fn style(stream: &impl IsTerminal, wanted: Style) -> Style {
    if has_colour(stream) { wanted } else { Style::new() }
}

/// Writes an error to standard error, with the script's line and a caret if it has a place.
pub fn report(diagnostic: &Diagnostic) {
    let _ = stderr().write_all(rendered(diagnostic, has_colour(&stderr())).as_bytes());
}

/// An error as [`report`] writes it.
pub(super) fn rendered(diagnostic: &Diagnostic, colour: bool) -> String {
    let error = diagnostic.error();
    let paint = |ink: Ink, label| if colour { ink.bold() } else { Style::new() }.paint(label);
    let mut text = format!("{} {}\n", paint(Ink::Red, "error:"), harmless(error.message()));
    if let Some((source, span)) = diagnostic.place().filter(|_| error.kind() != crate::ErrorKind::Cancelled) {
        let span = (&*source.name, span);
        // In colour, ariadne sets the line in a grey that a light background hides.
        let config = Config::new().with_color(false).with_index_type(IndexType::Byte);
        let label = Label::new(span.clone()).with_message("here");
        let report = Report::build(ReportKind::Error, span).with_config(config).with_label(label).finish();
        let mut excerpt = Vec::new();
        if report.write((&*source.name, ariadne::Source::from(&*source.text)), &mut excerpt).is_ok() {
            // The heading is written above, in the form that errors without a place have too.
            text += String::from_utf8_lossy(&excerpt).split_once('\n').map_or("", |(_, excerpt)| excerpt);
        }
    }
    if let Some(file) = error.file() {
        text += &format!("  file: {}\n", harmless(&file.to_string_lossy()));
    }
    if let Some(help) = error.help() {
        text += &format!("  {} {}\n", paint(Ink::Cyan, "help:"), harmless(help).replace('\n', "\n  "));
    }
    text
}
