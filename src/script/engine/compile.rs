//! Turns a script's text into a program, and warns of what the lints find.

use rhai::{AST, ASTNode, Engine, Expr, Stmt};

use super::{floats, lints};
use crate::script::call::{Form, Outcome, Runtime, place};
use crate::script::source::Source;

/// Compiles `source` and warns of its pitfalls. It records where its functions come from and what its closures
/// assign to.
pub(crate) fn compile(runtime: &Runtime, engine: &Engine, source: &Source) -> Outcome<AST> {
    let written = engine.compile(&*source.text)?;
    let mut ast = match floats::with_numeric_cases(&source.text) {
        Some(code) => engine.compile(code)?,
        None => written.clone(),
    };
    ast.set_source(&*source.name);
    let definitions = ast.iter_functions().map(|function| (function.name.to_owned(), source.clone()));
    runtime.state().definitions.extend(definitions);
    warn_of_pitfalls(runtime, &written, source);
    let mut state = runtime.state();
    let closures = ast.clone_functions_only_filtered(|_, _, _, name, _| name.starts_with("anon$"));
    closures.walk(&mut |path: &[ASTNode]| {
        if let Some(ASTNode::Stmt(Stmt::Assignment(assignment))) = path.last()
            && let Expr::Variable(variable, ..) = lints::receiver(&assignment.1.lhs)
        {
            state.assigned.insert(variable.1.to_string());
        }
        true
    });
    Ok(ast)
}

fn warn_of_pitfalls(runtime: &Runtime, ast: &AST, source: &Source) {
    let is_library = |name: &str| !runtime.registry.overloads(Form::Function, name).is_empty();
    let is_users = |name: &str| runtime.state().definitions.contains_key(name);
    // An earlier input of the same name had other code at the same places.
    runtime.state().pending.retain(|(place, _), _| !place.starts_with(&format!("{}:", source.name)));
    for pitfall in lints::find(ast, &source.text, is_library, is_users) {
        let place = place(Some(&source.name), pitfall.at);
        match pitfall.depends_on {
            Some(mistake) => drop(runtime.state().pending.insert((place, mistake), pitfall.warning)),
            None => runtime.warn(place, pitfall.warning),
        }
    }
}
