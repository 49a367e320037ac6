//! Reading a formula. As in R, `:` binds more tightly than `*`, and `*` more tightly than `+`.

use super::{Factor, Formula, Term, Transform};
use crate::error::ensure;
use crate::{Error, Result};

const MAX_TERMS: usize = 500;
const MAX_DEPTH: usize = 20;
/// The highest degree of a polynomial, and the most columns of a spline.
const MAX_ORDER: usize = 10;
const SYNTAX: &str = "a formula joins columns with +, : and *, as in `group * age + factor(site) + poly(iq, 2)`; \
    put backticks around a name with spaces or signs in it";

impl Formula {
    /// Reads a formula. It always has an intercept, so `1` is the smallest.
    pub fn parse(text: &str) -> Result<Self> {
        let mut parser = Parser { rest: text, depth: 0 };
        parser.eat('~');
        let written = parser.sum()?;
        if parser.eat('~') {
            return Err(Error::argument("the formula has a left-hand side")
                .with_help("give the outcome as the values, and only what follows ~ as the formula"));
        }
        if !parser.rest.trim().is_empty() {
            return Err(parser.expected("+, : or *"));
        }
        Ok(Self { terms: distinct([Term::default()].into_iter().chain(written))? })
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Result<Vec<Term>> {
        let mut terms = self.product()?;
        while self.eat('+') {
            terms = distinct(terms.into_iter().chain(self.product()?))?;
        }
        Ok(terms)
    }

    /// `a * b` is `a + b + a:b`.
    fn product(&mut self) -> Result<Vec<Term>> {
        let mut terms = self.interaction()?;
        while self.eat('*') {
            let right = self.interaction()?;
            let both = crossed(&terms, &right)?;
            terms = distinct(terms.into_iter().chain(right).chain(both))?;
        }
        Ok(terms)
    }

    fn interaction(&mut self) -> Result<Vec<Term>> {
        let mut terms = self.atom()?;
        while self.eat(':') {
            terms = crossed(&terms, &self.atom()?)?;
        }
        Ok(terms)
    }

    fn atom(&mut self) -> Result<Vec<Term>> {
        if self.eat('(') {
            self.depth += 1;
            ensure!(self.depth <= MAX_DEPTH, limit, "the formula nests more than {MAX_DEPTH} brackets");
            let terms = self.sum()?;
            self.depth -= 1;
            return self.close().map(|()| terms);
        }
        let factors = match self.word("a column")? {
            "1" => Vec::new(),
            "0" => return Err(Error::argument("a formula always has an intercept, so it cannot have `0`")),
            function if self.eat('(') => vec![self.call(function)?],
            column => vec![Factor { column: column.to_owned(), transform: Transform::Plain }],
        };
        Ok(vec![Term(factors)])
    }

    /// What follows `function(`.
    fn call(&mut self, function: &str) -> Result<Factor> {
        let transform: fn(Option<&str>) -> Result<Transform> = match function {
            "factor" | "C" => |level| Ok(Transform::Category { reference: level.map(str::to_owned) }),
            "poly" => |degree| Ok(Transform::Polynomial { degree: order(degree, "poly(age, 2)")? }),
            "spline" | "ns" => |df| Ok(Transform::Spline { df: order(df, "spline(age, 4)")? }),
            _ => return Err(Error::unknown("function of formulas", function, ["factor", "poly", "spline"])),
        };
        let column = self.word("a column")?.to_owned();
        let mut argument = self.eat(',').then(|| self.word("a number or a level")).transpose()?;
        if matches!(argument, Some("df" | "degree" | "reference" | "ref")) && self.eat('=') {
            argument = Some(self.word("a number or a level")?);
        }
        self.close()?;
        Ok(Factor { column, transform: transform(argument)? })
    }

    /// A name or a number, bare or in quotes.
    fn word(&mut self, what: &str) -> Result<&'a str> {
        let rest = self.rest.trim_start();
        let quoted = ['`', '\'', '"'].into_iter().find_map(|mark| rest.strip_prefix(mark)?.split_once(mark));
        let end = rest.find(|c: char| !c.is_alphanumeric() && !"_.".contains(c)).unwrap_or(rest.len());
        let (word, rest) = quoted.unwrap_or_else(|| rest.split_at(end));
        if word.is_empty() {
            return Err(self.expected(what));
        }
        self.rest = rest;
        Ok(word)
    }

    fn close(&mut self) -> Result<()> {
        if self.eat(')') { Ok(()) } else { Err(self.expected("a closing bracket")) }
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, what: &str) -> Error {
        let place = match String::from_iter(self.rest.trim().chars().take(30)).as_str() {
            "" => "at its end".to_owned(),
            rest => format!("where it has `{rest}`"),
        };
        Error::argument(format!("the formula needs {what} {place}")).with_help(SYNTAX)
    }
}

fn order(argument: Option<&str>, example: &str) -> Result<usize> {
    let order = argument.and_then(|text| text.parse().ok()).filter(|order| (1..=MAX_ORDER).contains(order));
    order.ok_or_else(|| {
        Error::argument(format!("a curve needs a whole number from 1 to {MAX_ORDER}, as in `{example}`"))
    })
}

/// The interaction of each left term with each right one.
fn crossed(left: &[Term], right: &[Term]) -> Result<Vec<Term>> {
    ensure!(left.len() * right.len() <= MAX_TERMS, limit, "the formula has more than {MAX_TERMS} terms");
    let both = |a: &Term, b: &Term| match a.columns().intersection(&b.columns()).next() {
        Some(column) => Err(Error::argument(format!("`{column}` cannot interact with itself"))
            .with_help(format!("for its square, write `poly({column}, 2)`"))),
        None => Ok(Term([&a.0[..], &b.0[..]].concat())),
    };
    left.iter().flat_map(|a| right.iter().map(move |b| both(a, b))).collect()
}

fn distinct(terms: impl IntoIterator<Item = Term>) -> Result<Vec<Term>> {
    let mut kept = Vec::<Term>::new();
    for term in terms {
        let same = |old: &Term| old.0.len() == term.0.len() && old.0.iter().all(|part| term.0.contains(part));
        if !kept.iter().any(same) {
            kept.push(term);
        }
    }
    ensure!(kept.len() <= MAX_TERMS, limit, "the formula has more than {MAX_TERMS} terms");
    Ok(kept)
}
