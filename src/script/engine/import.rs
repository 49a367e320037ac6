//! `import "helpers" as h;`, relative to the script that says it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rhai::{Engine, EvalAltResult, GlobalRuntimeState, Module, ModuleResolver, Position, Scope};

use super::compile::compile;
use super::error_messages::{Explained, explain};
use crate::Error;
use crate::script::call::{Outcome, Runtime, raise};
use crate::script::source::Source;
use crate::script::value::{Object, expand_home};

const MAX_IMPORT_DEPTH: usize = 32;

/// Before a path, it asks for the module that an earlier input imported, without running the file again.
pub(crate) const AGAIN: char = '\0';

pub(crate) struct Importer {
    runtime: Arc<Runtime>,
    in_progress: Mutex<Vec<PathBuf>>,
}

impl Importer {
    pub fn new(runtime: &Arc<Runtime>) -> Self {
        Self { runtime: Arc::clone(runtime), in_progress: Mutex::default() }
    }

    fn load(&self, engine: &Engine, global: &mut GlobalRuntimeState, written: &str) -> Outcome<Module> {
        let folder = global.source().and_then(|source| Path::new(source).parent()).unwrap_or(Path::new(""));
        let mut path = folder.join(expand_home(written));
        if path.extension().is_none_or(|extension| extension != "rhai") {
            path.as_mut_os_string().push(".rhai");
        }
        let source = Source::read(&path).map_err(raise)?;
        self.runtime.run.add_import(&source.name, &source.text);
        self.runtime.state().inputs.add(&path);
        let in_progress = || self.in_progress.lock().unwrap_or_else(PoisonError::into_inner);
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        if in_progress().contains(&identity) {
            return Err(raise(Error::argument("the imports go round in a circle").in_file(path)));
        }
        if in_progress().len() >= MAX_IMPORT_DEPTH {
            return Err(raise(Error::limit(format!("imports are nested more than {MAX_IMPORT_DEPTH} deep"))));
        }
        in_progress().push(identity);
        let mut scope = Scope::new();
        let module = compile(&self.runtime, engine, &source)
            .and_then(|ast| Module::eval_ast_as_new_raw(engine, &mut scope, global, &ast));
        in_progress().pop();
        module.map_err(|failure| match *failure {
            EvalAltResult::ErrorTerminated(..) => failure,
            _ => {
                let explained = Explained(explain(&self.runtime, &failure, Some(&source), &scope));
                EvalAltResult::ErrorRuntime(Object::wrap(Arc::new(explained)), Position::NONE).into()
            }
        })
    }
}

impl ModuleResolver for Importer {
    fn resolve(
        &self,
        engine: &Engine,
        source: Option<&str>,
        path: &str,
        at: Position,
    ) -> Outcome<Arc<Module>> {
        let mut global = engine.new_global_runtime_state();
        global.source = source.map(Into::into);
        self.resolve_raw(engine, &mut global, &mut Scope::new(), path, at)
    }

    fn resolve_raw(
        &self,
        engine: &Engine,
        global: &mut GlobalRuntimeState,
        _: &mut Scope,
        path: &str,
        at: Position,
    ) -> Outcome<Arc<Module>> {
        if let Some(path) = path.strip_prefix(AGAIN) {
            return Ok(self.runtime.state().modules.get(path).cloned().unwrap_or_default());
        }
        let mut module = self.load(engine, global, path).map_err(|mut failure| {
            failure.set_position(at);
            failure
        })?;
        module.build_index();
        let module = Arc::new(module);
        self.runtime.state().modules.insert(path.to_owned(), Arc::clone(&module));
        Ok(module)
    }
}
