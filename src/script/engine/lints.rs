//! Finds code that runs without an error, but does not mean what it seems to.

use std::collections::HashSet;

use rhai::{AST, ASTFlags, ASTNode, Expr, FnCallExpr, FnPtr, Position, Stmt};

use crate::script::call::Use;
use crate::script::source::span;
use crate::script::syntax::{Lexeme, scan};

/// Rhai's methods that change their receiver and give `()`.
const IN_PLACE: [&str; 21] = [
    "append",
    "chop",
    "clear",
    "crop",
    "dedup",
    "fill_with",
    "insert",
    "make_lower",
    "make_upper",
    "mixin",
    "pad",
    "push",
    "replace",
    "reverse",
    "set",
    "sort",
    "sort_by",
    "sort_desc",
    "splice",
    "trim",
    "truncate",
];

/// Methods that give a changed copy, though their names may suggest a change in place.
const COPYING: [&str; 24] = [
    "clean",
    "drop_missing",
    "drop_volumes",
    "fill_missing",
    "filter",
    "grouped_by",
    "map_fc",
    "map_sc",
    "order",
    "order_by",
    "order_desc",
    "prepare_sc",
    "rename",
    "select",
    "select_regions",
    "sort",
    "to_lower",
    "to_r",
    "to_upper",
    "to_z",
    "with_atlas",
    "with_column",
    "with_participants",
    "without",
];

pub(crate) struct Pitfall {
    pub at: Position,
    pub warning: String,
    /// For a call such as `x.sort()`, which is a mistake only for some types of `x`, and so is judged as it runs.
    pub depends_on: Option<Use>,
}

/// The pitfalls of `ast`, which was compiled from `code`, in the order of their places.
pub(crate) fn find(
    ast: &AST,
    code: &str,
    is_library: impl Fn(&str) -> bool,
    is_users: impl Fn(&str) -> bool,
) -> Vec<Pitfall> {
    let tails = function_results(ast);
    let mut found = Vec::new();
    ast.walk(&mut |path: &[ASTNode]| {
        let mut warn = |at, warning, depends_on| found.push(Pitfall { at, warning, depends_on });
        let (call, at, is_method) = match path[path.len() - 1] {
            ASTNode::Expr(Expr::MethodCall(call, at)) => (call, *at, true),
            ASTNode::Expr(Expr::FnCall(call, at)) | ASTNode::Stmt(Stmt::FnCall(call, at)) => {
                (call, *at, false)
            }
            ASTNode::Expr(Expr::StringConstant(text, at)) if text.contains("${") && is_quoted(code, *at) => {
                warn(
                    *at,
                    "`${…}` is filled in only between backticks, and this string is in double quotes".into(),
                    None,
                );
                return true;
            }
            ASTNode::Stmt(Stmt::For(parts, _)) => {
                let mistakes =
                    [backward_range(&parts.2.expr), lost_change(&parts.0.name, parts.2.body.statements())];
                mistakes.into_iter().flatten().for_each(|(at, warning)| warn(at, warning, None));
                return true;
            }
            _ => return true,
        };
        let (name, arguments) = (call.name.as_str(), call.args.len() + usize::from(is_method));
        match name {
            _ if is_users(name) || !call.namespace.is_empty() => {}
            "**" => {
                negated_base(call, at, code).into_iter().for_each(|(at, warning)| warn(at, warning, None))
            }
            "log" if arguments == 1 => {
                warn(
                    at,
                    "`log(x)` has base 10: write `ln(x)` for the natural logarithm, or `log10(x)`".into(),
                    None,
                );
            }
            _ if IN_PLACE.contains(&name) && (is_read(path) || tails.contains(&at)) => {
                let warning = format!(
                    "`{name}` changes its value in place and gives nothing, `()`, which is used here: \
                     call `x.{name}(…);` by itself, and then use `x`"
                );
                warn(at, warning, is_library(name).then_some(Use::Read));
            }
            _ if is_method && COPYING.contains(&name) && is_dropped(path, ast) => {
                let warning =
                    format!("`{name}` gives a changed copy, which is lost here: write `x = x.{name}(…)`");
                let takes_columns = matches!(
                    call.args.first(),
                    Some(Expr::StringConstant(..) | Expr::Array(..) | Expr::Map(..))
                );
                warn(at, warning, (IN_PLACE.contains(&name) && !takes_columns).then_some(Use::Dropped));
            }
            _ => {}
        }
        true
    });
    found.sort_by_key(|pitfall| pitfall.at);
    found
}

fn is_quoted(code: &str, at: Position) -> bool {
    span(code, at).is_some_and(|span| code[span].starts_with('"'))
}

/// `-d ** 2`, which Rhai reads as `(-d) ** 2`, and mathematics as `-(d ** 2)`.
fn negated_base(power: &FnCallExpr, at: Position, code: &str) -> Option<(Position, String)> {
    let minus = match &power.args[..] {
        [_, Expr::IntegerConstant(exponent, _)] if exponent % 2 != 0 => return None,
        [Expr::FnCall(call, at), _] if call.name == "-" && call.args.len() == 1 => *at,
        [Expr::IntegerConstant(_, at) | Expr::FloatConstant(_, at), _] => *at,
        _ => return None,
    };
    let operator = span(code, at)?.start;
    let base = code.get(span(code, minus)?.start..operator)?.strip_prefix('-')?.trim();
    // In `(-d) ** 2`, a bracket closes between the sign and the power.
    if base.matches(')').count() > base.matches('(').count() {
        return None;
    }
    let exponent = leading_operand(code.get(operator + 2..)?.trim_start());
    let (rhai, usual) = (format!("(-{base}) ** {exponent}"), format!("-({base} ** {exponent})"));
    Some((
        minus,
        format!(
            "`-{base} ** {exponent}` means `{rhai}` here, and not `{usual}`: write the one that you mean"
        ),
    ))
}

/// A number or a name, with its sign and the brackets and members that follow it.
fn leading_operand(code: &str) -> &str {
    let line = code.lines().next().unwrap_or_default();
    let mut depth = 0;
    let end = scan(line).into_iter().find(|(kind, span)| {
        let (text, is_inside) = (&line[span.clone()], depth > 0);
        depth += i32::from(matches!(text, "(" | "[")) - i32::from(matches!(text, ")" | "]"));
        let is_word = matches!(kind, Lexeme::Number | Lexeme::Name | Lexeme::Function);
        !(is_inside || depth > 0 || is_word || text == "." || span.start == 0)
    });
    &line[..end.map_or(line.len(), |(_, span)| span.start)]
}

/// `for i in 5..0`.
fn backward_range(items: &Expr) -> Option<(Position, String)> {
    let Expr::FnCall(range, at) = items else { return None };
    let is_backward = match &range.args[..] {
        _ if !range.name.starts_with("..") => false,
        [Expr::IntegerConstant(start, _), Expr::IntegerConstant(end, _)] => start > end,
        [Expr::FnCall(start, _), _] if start.args.len() == 1 => false,
        [_, end] => matches!(end, Expr::IntegerConstant(0, _)),
        _ => false,
    };
    is_backward
        .then(|| (*at, "a range only counts upwards: to count down, write `range(start, end, -1)`".into()))
}

/// `for x in items { x *= 2 }`.
fn lost_change(item: &str, body: &[Stmt]) -> Option<(Position, String)> {
    let Some(Stmt::Assignment(assignment)) = body.last() else { return None };
    let variable = receiver(&assignment.1.lhs);
    matches!(variable, Expr::Variable(name, ..) if name.1 == item).then(|| {
        let warning = format!(
            "`{item}` is a copy of the item, so this change is lost: assign to `items[i]`, or use `map`"
        );
        (variable.position(), warning)
    })
}

/// What a chain of members and indices starts from.
pub(crate) fn receiver(mut chain: &Expr) -> &Expr {
    while let Expr::Index(link, ..) | Expr::Dot(link, ..) = chain {
        chain = &link.lhs;
    }
    chain
}

/// What follows a link of a chain. In `a[i]`, nothing follows.
fn next_link(chain: &Expr) -> Option<&Expr> {
    match chain {
        Expr::Index(_, flags, _) if flags.contains(ASTFlags::BREAK) => None,
        Expr::Dot(link, ..) | Expr::Index(link, ..) => Some(&link.rhs),
        _ => None,
    }
}

/// The path to the whole chain of which the path's last node is the end.
fn whole_chain<'a, 'b>(mut path: &'a [ASTNode<'b>]) -> &'a [ASTNode<'b>] {
    while let [.., ASTNode::Expr(outer), ASTNode::Expr(inner)] = path
        && next_link(outer).is_some_and(|next| std::ptr::eq(next, *inner))
    {
        path = &path[..path.len() - 1];
    }
    path
}

fn is_read(path: &[ASTNode]) -> bool {
    match whole_chain(path) {
        // A block gives its last statement's value, and each `${…}` is a block.
        whole @ [.., ASTNode::Expr(Expr::Stmt(block)), ASTNode::Stmt(statement @ Stmt::Expr(_)), _] => {
            block.statements().last().is_some_and(|last| std::ptr::eq(last, *statement))
                && is_read(&whole[..whole.len() - 2])
        }
        [.., ASTNode::Stmt(Stmt::Switch(parts, _)), ASTNode::Expr(chain)] => std::ptr::eq(&parts.0, *chain),
        [.., ASTNode::Stmt(Stmt::Expr(_)), _] => false,
        [.., ASTNode::Expr(_)] => true,
        _ => false,
    }
}

/// Whether the call is a statement that cannot be the value of its block.
fn is_dropped(path: &[ASTNode], ast: &AST) -> bool {
    let [outer @ .., ASTNode::Stmt(statement @ Stmt::Expr(_)), _] = whole_chain(path) else { return false };
    let is_before_end =
        |block: &[Stmt]| block.iter().rev().skip(1).any(|other| std::ptr::eq(other, *statement));
    match outer.last() {
        Some(ASTNode::Stmt(Stmt::For(..) | Stmt::While(..) | Stmt::Do(..))) => true,
        Some(ASTNode::Stmt(Stmt::If(parts, _) | Stmt::TryCatch(parts, _))) => {
            is_before_end(parts.body.statements()) || is_before_end(parts.branch.statements())
        }
        Some(ASTNode::Stmt(Stmt::Block(block))) => is_before_end(block.statements()),
        Some(_) => false,
        None => is_before_end(ast.statements()),
    }
}

/// The places of the method calls that give the result of a named function, or of a closure that is passed to `map`.
/// A call on `this` is left out, since it does change the caller's value.
fn function_results(ast: &AST) -> HashSet<Position> {
    let mut mapped = HashSet::new();
    ast.walk(&mut |path: &[ASTNode]| {
        let is_map = |node: &ASTNode| matches!(node, ASTNode::Expr(Expr::MethodCall(call, _) | Expr::FnCall(call, _)) if call.name == "map");
        if let [outer @ .., ASTNode::Expr(Expr::DynamicConstant(value, _))] = path
            && let Some(closure) = value.read_lock::<FnPtr>()
            && outer.iter().any(is_map)
        {
            mapped.insert(closure.fn_name().to_owned());
        }
        true
    });
    let result = |function: rhai::ScriptFnMetadata| {
        let is_this = |name: &str, count| name == function.name && count == function.params.len();
        let mut last = None;
        ast.clone_functions_only_filtered(|_, _, _, name, count| is_this(name, count)).walk(
            &mut |path: &[ASTNode]| {
                match path {
                    [ASTNode::Stmt(Stmt::Expr(chain))] if !matches!(receiver(chain), Expr::ThisPtr(_)) => {
                        last = std::iter::successors(Some(&**chain), |link| next_link(link))
                            .last()
                            .map(Expr::position);
                    }
                    [_] => last = None,
                    _ => {}
                }
                true
            },
        );
        last
    };
    let is_used = |name: &str| !name.starts_with("anon$") || mapped.contains(name);
    ast.iter_functions().filter(|function| is_used(function.name)).filter_map(result).collect()
}
