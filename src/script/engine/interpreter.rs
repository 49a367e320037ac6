//! The part of a session that is Rhai's: the engine, the variables, the functions and the imports.
//!
//! Each cell of a Rust notebook is a library with its own copy of every static. Rhai's hashing seed is one, and
//! so is the address by which its empty lists are known, which another cell's code would try to free. So this state
//! is changed and dropped only through [`Interpret`], whose methods are those of the cell that made the session.

use std::collections::BTreeMap;
use std::sync::Arc;

use rhai::{AST, Dynamic, Engine, Expr, Scope, Stmt};

use super::compile::compile;
use super::error_messages::explain;
use super::import::AGAIN;
use crate::report::{Markup, Show};
use crate::script::call::{Outcome, Runtime};
use crate::script::diagnostic::Diagnostic;
use crate::script::source::Source;
use crate::script::value::{Object, Value, script_type};

pub(crate) struct Interpreter {
    pub engine: Arc<Engine>,
    pub scope: Scope<'static>,
    pub functions: AST,
    pub runtime: Arc<Runtime>,
    /// The path of each imported module, by its alias.
    imports: BTreeMap<String, String>,
}

pub(crate) trait Interpret: Send + Sync {
    /// For reading only.
    fn state(&self) -> &Interpreter;

    fn define(&mut self, name: &str, value: Dynamic);

    /// Returns the last value, and the name of the variable if the last statement is a `let`.
    fn run(&mut self, source: &Source, sets_ans: bool) -> Result<(Value, Option<String>), Diagnostic>;
}

impl Interpret for Interpreter {
    fn state(&self) -> &Self {
        self
    }

    fn define(&mut self, name: &str, value: Dynamic) {
        self.scope.push_dynamic(name, value);
    }

    fn run(&mut self, source: &Source, sets_ans: bool) -> Result<(Value, Option<String>), Diagnostic> {
        self.runtime.begin_input();
        self.runtime.run.add_script(&source.name, &source.text);
        let outcome = self.compile_and_run(source);
        // A variable that `let` has shadowed would keep its memory.
        self.scope = self.scope.clone_visible();
        let (value, defined) =
            outcome.map_err(|failure| explain(&self.runtime, &failure, Some(source), &self.scope))?;
        if sets_ans && !value.is_unit() {
            self.scope.set_or_push("ans", value.clone());
        }
        self.runtime.require_output()?;
        Ok((exported(value), defined))
    }
}

impl Interpreter {
    pub fn boxed(engine: Arc<Engine>, runtime: Arc<Runtime>) -> Box<dyn Interpret> {
        Box::new(Self {
            engine,
            scope: Scope::new(),
            functions: AST::empty(),
            runtime,
            imports: BTreeMap::new(),
        })
    }

    fn compile_and_run(&mut self, source: &Source) -> Outcome<(Dynamic, Option<String>)> {
        let ast = compile(&self.runtime, &self.engine, source)?;
        let defined = match ast.statements().last() {
            Some(Stmt::Var(variable, ..)) => Some(variable.0.name.to_string()),
            _ => None,
        };
        let import = |(alias, path): (&String, &String)| {
            format!("import {} as {alias};", serde_json::Value::from(format!("{AGAIN}{path}")))
        };
        let earlier = self.engine.compile(self.imports.iter().map(import).collect::<String>())?;
        for statement in ast.statements() {
            if let Stmt::Import(import, _) = statement
                && let (Expr::StringConstant(path, _), alias) = &**import
                && !alias.name.is_empty()
            {
                self.imports.insert(alias.name.to_string(), path.to_string());
            }
        }
        self.functions.combine(ast.clone_functions_only());
        let mut program = earlier.merge(&self.functions).merge(&ast);
        program.set_source(&*source.name);
        let value: Dynamic = self.engine.eval_ast_with_scope(&mut self.scope, &program)?;
        Ok((value.flatten(), defined))
    }
}

/// What stands for a closure outside its session, where nothing could call it.
struct Function;

impl Show for Function {
    fn markup(&self) -> Markup {
        Markup::new().paragraph("function")
    }
}

script_type!(Function, "function");

/// A value as it may leave the session.
pub(crate) fn exported(mut value: Dynamic) -> Value {
    value.deep_scan(|part| {
        if part.is_fnptr() {
            *part = Object::wrap(Arc::new(Function));
        }
    });
    Value(value)
}
