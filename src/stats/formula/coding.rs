//! From a formula and data to a design matrix.

use ndarray::{Array1, Array2, Axis};

use super::basis::Basis;
use super::{Formula, Term, Variables};
use crate::error::ensure;
use crate::{Error, Result, memory};

/// A formula with the levels, centres and knots of one sample.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Coding {
    terms: Vec<Vec<CodedFactor>>,
    /// The design matrix's columns. The first is the intercept.
    pub columns: Vec<DesignColumn>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct DesignColumn {
    /// Such as `group[patient]:age`.
    pub name: String,
    pub term: Term,
    /// For each factor of the term, which of its columns is in this product.
    parts: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq)]
struct CodedFactor {
    column: String,
    basis: Basis,
    /// The mean of each of its columns in the sample.
    means: Array1<f64>,
}

impl Coding {
    /// Learns from `variables`, which have `rows` values each and none missing.
    pub fn learn(formula: &Formula, variables: &Variables, rows: usize) -> Result<Self> {
        let (mut terms, mut columns) = (Vec::new(), Vec::new());
        for term in &formula.terms {
            let mut factors = Vec::new();
            let mut products = vec![Vec::new()];
            for factor in &term.0 {
                let column = factor.column.as_str();
                let variable = variables
                    .get(column)
                    .ok_or_else(|| Error::unknown("column", column, variables.keys()))?;
                // In `site:age` without `age`, the reference site needs a slope of its own.
                let margin = &term.columns() - &[column].into();
                let every_level = formula.terms.iter().all(|other| other.columns() != margin);
                let basis = Basis::learn(variable, &factor.transform, formula.reference(column), every_level)
                    .map_err(|error| error.about(format!("`{column}`")))?;
                let width = products.len() * basis.width();
                ensure!(
                    columns.len() + width < rows,
                    data,
                    "with `{term}` the model has {} columns, which is too many for {rows} scans",
                    columns.len() + width
                );
                memory::require(24 * (rows * (columns.len() + width)) as u64, "the design matrix")?;
                let extended = |parts: &Vec<usize>| {
                    Vec::from_iter((0..basis.width()).map(|index| [&parts[..], &[index]].concat()))
                };
                products = products.iter().flat_map(extended).collect();
                let means = basis.code(variable)?.sum_axis(Axis(0)) / rows as f64;
                factors.push(CodedFactor { column: column.to_owned(), basis, means });
            }
            columns.extend(products.into_iter().map(|parts| {
                let names = factors.iter().zip(&parts).map(|(f, &index)| f.basis.name(&f.column, index));
                let name = if parts.is_empty() { term.to_string() } else { Vec::from_iter(names).join(":") };
                DesignColumn { name, term: term.clone(), parts }
            }));
            terms.push(factors);
        }
        Ok(Self { terms, columns })
    }

    /// The design matrix, `rows` × columns. A variable that is not given is held at the sample's average.
    pub fn matrix(&self, variables: &Variables, rows: usize) -> Result<Array2<f64>> {
        let code = |factor: &CodedFactor| match variables.get(&factor.column) {
            Some(variable) => {
                factor.basis.code(variable).map_err(|e| e.about(format!("`{}`", factor.column)))
            }
            None => Ok(Array2::from_shape_fn((rows, factor.means.len()), |(_, index)| factor.means[index])),
        };
        let mut matrix = Array2::ones((rows, self.columns.len()));
        let mut columns = self.columns.iter().zip(matrix.columns_mut());
        for factors in &self.terms {
            let coded = factors.iter().map(code).collect::<Result<Vec<_>>>()?;
            for (column, mut values) in columns.by_ref().take(coded.iter().map(|f| f.ncols()).product()) {
                coded.iter().zip(&column.parts).for_each(|(factor, &index)| values *= &factor.column(index));
            }
        }
        Ok(matrix)
    }

    /// The levels of a column of categories, the reference first.
    pub fn levels(&self, column: &str) -> Option<&[String]> {
        self.terms.iter().flatten().find_map(|factor| match &factor.basis {
            Basis::Indicators { levels, .. } if factor.column == column => Some(&levels[..]),
            _ => None,
        })
    }

    /// In words, what the coefficient of the design's column at `index` is: "patient − control", "the slope of age".
    pub fn meaning(&self, index: usize) -> String {
        let DesignColumn { term, parts, .. } = &self.columns[index];
        let describe = |(factor, &part): (&CodedFactor, &usize)| match &factor.basis {
            Basis::Indicators { levels, first: 0 } => format!("{} {}", factor.column, levels[part]),
            Basis::Indicators { levels, .. } => format!("{} − {}", levels[part + 1], levels[0]),
            basis => format!("the slope of {}", basis.name(&factor.column, part)),
        };
        match &Vec::from_iter(self.factors(term).iter().zip(parts).map(describe))[..] {
            [] => "the mean".to_owned(),
            [only] => only.clone(),
            several => format!("({})", several.join(") × (")),
        }
    }

    /// In words, where the columns of `column` in `term` are all zero: "age = 0", "sex = F".
    pub fn origin(&self, term: &Term, column: &str) -> String {
        let factor = self.factors(term).iter().find(|factor| factor.column == column);
        match factor.map(|factor| &factor.basis) {
            Some(Basis::Indicators { levels, .. }) => format!("{column} = {}", levels[0]),
            Some(Basis::Powers { centre, .. } | Basis::Spline { centre, .. }) => {
                format!("{column} = {} (its mean)", crate::text::number(*centre))
            }
            _ => format!("{column} = 0"),
        }
    }

    fn factors(&self, term: &Term) -> &[CodedFactor] {
        let mut terms = self.columns.chunk_by(|a, b| a.term == b.term).zip(&self.terms);
        terms.find(|(columns, _)| columns[0].term == *term).map_or(&[], |(_, factors)| factors)
    }
}
