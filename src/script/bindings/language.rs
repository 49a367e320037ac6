//! What any script needs: settings, assertions, display and saving.

use super::prelude::*;
use crate::arrays::require_close;
use crate::script::call::{Output, Runtime};
use crate::script::engine::setting;

bindings!(
    impl Error {
        /// What went wrong, in the value that `catch` receives.
        const message: &str = |error| error.message();
    }

    /// Writes any value. The extension picks the format, and plain data can always be written as `.json`.
    ///
    /// ```rhai
    /// #{ walks: 4, r: 0.53 }.save("settings.json")
    /// ```
    fn save(value: Value, path: &Path) -> Result<()> {
        value.save(path)
    }

    /// Lets the script save over a file or a folder that it has read, which is otherwise refused.
    ///
    /// ```rhai
    /// table(#{ run: [1] }).save("runs.tsv");
    /// let runs = read_table("runs.tsv");
    /// allow_overwrite("runs.tsv");
    /// runs.save("runs.tsv");
    /// ```
    fn allow_overwrite(path: &Path, runtime: &Runtime) {
        runtime.state().inputs.release(path);
    }

    /// Displays a value in the middle of a script or a cell, as a result is displayed at its end.
    ///
    /// ```rhai
    /// for n in [2, 3] { show([n, n * n]) }
    /// ```
    fn show(value: Value, runtime: &Runtime) {
        runtime.emit(Output::Show(&value));
    }

    /// A setting from `--set key=value`, read as the type of the default. An array is written `a,b,c`.
    ///
    /// ```rhai
    /// let folds = arg("folds", 5);
    /// let walks = arg("walks", [2, 4]);
    /// ```
    fn arg(key: &str, default: Value, runtime: &Runtime) -> Result<Value> {
        setting(runtime, key, Some(default))
    }

    fn arg(key: &str, runtime: &Runtime) -> Result<Value> {
        setting(runtime, key, None)
    }

    /// Stops the script unless a condition holds.
    ///
    /// ```rhai
    /// assert(2 + 2 == 4, "arithmetic is broken")
    /// ```
    fn assert(condition: bool, message: Option<String>) -> Result<()> {
        crate::error::ensure!(condition, data, "{}", message.as_deref().unwrap_or("the assertion failed"));
        Ok(())
    }

    /// Stops the script unless two numbers, vectors or matrices agree in every entry, within an absolute tolerance
    /// that defaults to 1e-9. Missing values must be in the same places.
    ///
    /// ```rhai
    /// assert_close(0.1 + 0.2, 0.3);
    /// assert_close([1, 2], [1.01, 2], 0.05)
    /// ```
    fn assert_close(found: f64, expected: f64, tolerance: Option<f64>) -> Result<()> {
        require_close(ndarray::arr0(found).view().into_dyn(), ndarray::arr0(expected).view().into_dyn(), tolerance)
    }

    fn assert_close(found: &Vector, expected: &Vector, tolerance: Option<f64>) -> Result<()> {
        require_close(found.view().into_dyn(), expected.view().into_dyn(), tolerance)
    }

    fn assert_close(found: &Matrix, expected: &Matrix, tolerance: Option<f64>) -> Result<()> {
        require_close(found.view().into_dyn(), expected.view().into_dyn(), tolerance)
    }

    /// Whether a file or folder exists. A saved file appears only once it is whole. To skip a finished shard, use
    /// the option `out`, which also checks that the shard is of the same job.
    ///
    /// ```rhai
    /// if !exists("noise.npy") { random(10).save("noise.npy"); }
    /// ```
    fn exists(path: &Path) -> bool {
        path.exists()
    }

    /// The name of a value's type, as help and errors give it. `type_of` is the same.
    ///
    /// ```rhai
    /// assert(type_name(1.5) == "number")
    /// ```
    fn type_name(value: Value) -> &'static str {
        value.type_name()
    }
);
