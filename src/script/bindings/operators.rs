//! Arithmetic, comparisons, masks and indexing.

use ndarray::ArrayD;

use super::prelude::*;
use crate::arrays::{self, Arithmetic, Comparison, Mask, Selection};
use crate::data::{Cell, Column};
use crate::script::value::{Numbers, picked};

bindings!(
    /// The sum, entry by entry. Like every operator, it takes two arrays of one shape, a number on either side, or
    /// a matrix and a vector that goes with each of its rows. An SC or FC counts as its matrix.
    ///
    /// ```rhai
    /// vector([1, 2]) + 10
    /// ```
    #[name = "+"]
    fn add(a: Numbers, b: Numbers) -> Result<ArrayD<f64>> {
        arrays::combine(a.view(), Arithmetic::Add, b.view())
    }

    /// The difference entry by entry, or the negative.
    ///
    /// ```rhai
    /// 1 - vector([1, 2])
    /// ```
    #[name = "-"]
    fn subtract(a: Numbers, b: Numbers) -> Result<ArrayD<f64>> {
        arrays::combine(a.view(), Arithmetic::Subtract, b.view())
    }

    #[name = "-"]
    fn negate(values: Numbers) -> ArrayD<f64> {
        values.map(|x| -x)
    }

    /// The product, entry by entry. The matrix product is `matmul`.
    ///
    /// ```rhai
    /// 2 * identity(2)
    /// ```
    #[name = "*"]
    fn multiply(a: Numbers, b: Numbers) -> Result<ArrayD<f64>> {
        arrays::combine(a.view(), Arithmetic::Multiply, b.view())
    }

    /// The quotient, entry by entry.
    ///
    /// ```rhai
    /// 1 / vector([1, 2])
    /// ```
    #[name = "/"]
    fn divide(a: Numbers, b: Numbers) -> Result<ArrayD<f64>> {
        arrays::combine(a.view(), Arithmetic::Divide, b.view())
    }

    /// The remainder, entry by entry.
    ///
    /// ```rhai
    /// vector(0..6) % 2
    /// ```
    #[name = "%"]
    fn remainder(a: Numbers, b: Numbers) -> Result<ArrayD<f64>> {
        arrays::combine(a.view(), Arithmetic::Remainder, b.view())
    }

    /// The power, entry by entry.
    ///
    /// ```rhai
    /// vector([1, 2, 3]) ** 2
    /// ```
    #[name = "**"]
    fn power(a: Numbers, b: Numbers) -> Result<ArrayD<f64>> {
        arrays::combine(a.view(), Arithmetic::Power, b.view())
    }

    /// The mask of where the left side is less than the right. It is unknown where either is missing.
    ///
    /// ```rhai
    /// vector([1, 2, 3]) < 2
    /// ```
    #[name = "<"]
    fn less(a: Numbers, b: Numbers) -> Result<Mask> {
        arrays::compare(a.view(), Comparison::Less, b.view())
    }

    /// The mask of where the left side is at most the right. It is unknown where either is missing.
    ///
    /// ```rhai
    /// vector([1, 2, 3]) <= 2
    /// ```
    #[name = "<="]
    fn at_most(a: Numbers, b: Numbers) -> Result<Mask> {
        arrays::compare(a.view(), Comparison::AtMost, b.view())
    }

    /// The mask of where the left side is greater than the right. It is unknown where either is missing.
    ///
    /// ```rhai
    /// vector([1, 2, 3]) > 2
    /// ```
    #[name = ">"]
    fn greater(a: Numbers, b: Numbers) -> Result<Mask> {
        arrays::compare(a.view(), Comparison::Greater, b.view())
    }

    /// The mask of where the left side is at least the right. It is unknown where either is missing.
    ///
    /// ```rhai
    /// vector([1, 2, 3]) >= 2
    /// ```
    #[name = ">="]
    fn at_least(a: Numbers, b: Numbers) -> Result<Mask> {
        arrays::compare(a.view(), Comparison::AtLeast, b.view())
    }

    /// The mask of where the left side is equal to the right. It is unknown where either is missing.
    ///
    /// ```rhai
    /// vector([1, 2, 3]) == 2
    /// ```
    #[name = "=="]
    fn equal(a: Numbers, b: Numbers) -> Result<Mask> {
        arrays::compare(a.view(), Comparison::Equal, b.view())
    }

    /// The mask of where the left side is not equal to the right. It is unknown where either is missing.
    ///
    /// ```rhai
    /// vector([1, 2, 3]) != 2
    /// ```
    #[name = "!="]
    fn unequal(a: Numbers, b: Numbers) -> Result<Mask> {
        arrays::compare(a.view(), Comparison::Unequal, b.view())
    }

    /// Where both masks are true.
    ///
    /// ```rhai
    /// let v = vector(0..10);
    /// v[v > 2 & v < 6]
    /// ```
    #[name = "&"]
    fn both(a: &Mask, b: &Mask) -> Result<Mask> {
        a.and(b)
    }

    /// Where either mask is true.
    ///
    /// ```rhai
    /// let v = vector(0..10);
    /// v[v < 2 | v > 6]
    /// ```
    #[name = "|"]
    fn either(a: &Mask, b: &Mask) -> Result<Mask> {
        a.or(b)
    }

    /// Where the mask is false. An unknown entry stays unknown.
    ///
    /// ```rhai
    /// !(vector([1, 2, ()]) > 1)
    /// ```
    #[name = "!"]
    fn negated(mask: &Mask) -> Mask {
        mask.negated()
    }

    /// A vector's entries or a matrix's rows, by an index, a range, an array of indices or a mask. A negative index
    /// counts from the end. A matrix's mask gives its entries as a vector.
    ///
    /// ```rhai
    /// let m = reshape(vector(0..12), 3, 4);
    /// assert(m[1][-1] == 7);
    /// print(m[0..2]);
    /// m[m > 8]
    /// ```
    #[index]
    fn part(values: Numbers, selection: Selection) -> Result<ArrayD<f64>> {
        arrays::select(values.view(), &selection)
    }

    #[index]
    fn flag(mask: &Mask, index: i64) -> Result<Option<bool>> {
        mask.get(index)
    }

    /// Overwrites a part of a vector or a matrix, with as many values or with one. Copies made earlier do not
    /// change.
    ///
    /// ```rhai
    /// let m = zeros(2, 3);
    /// m[0][1] = 5;
    /// m[m == 0] = -1;
    /// m
    /// ```
    #[index_set]
    fn set(values: Numbers, selection: Selection, new: Numbers) -> Result<ArrayD<f64>> {
        values.assigned(&selection, &new)
    }

    /// Whether some entry of a mask is true.
    ///
    /// ```rhai
    /// any(vector([1, 5]) > 2)
    /// ```
    fn any(mask: &Mask) -> bool {
        mask.any()
    }

    /// Whether every entry of a mask is true.
    ///
    /// ```rhai
    /// all(vector([1, 5]) > 2)
    /// ```
    fn all(mask: &Mask) -> bool {
        mask.all()
    }

    /// The indices at which a vector's mask is true.
    ///
    /// ```rhai
    /// indices(vector([5, 1, 7]) > 2)
    /// ```
    fn indices(mask: &Mask) -> Result<Vec<usize>> {
        mask.indices()
    }

    /// `yes` where the mask is true, `no` where it is false, and missing where it is unknown.
    ///
    /// ```rhai
    /// let v = vector([-1, 2]);
    /// choose(v > 0, v, 0)
    /// ```
    fn choose(mask: &Mask, yes: Numbers, no: Numbers) -> Result<ArrayD<f64>> {
        arrays::choose(mask, yes.view(), no.view())
    }

    /// The mask of the missing values.
    ///
    /// ```rhai
    /// is_missing([1, (), 3])
    /// ```
    fn is_missing(values: Numbers) -> Mask {
        Mask::of(values.view(), f64::is_nan)
    }

    /// The mask of the values that are neither missing nor infinite.
    ///
    /// ```rhai
    /// is_finite(1 / vector([0, 1]))
    /// ```
    fn is_finite(values: Numbers) -> Mask {
        Mask::of(values.view(), f64::is_finite)
    }

    /// The mask of the items that are among the wanted ones.
    ///
    /// ```rhai
    /// is_in(["a", "b", "c"], ["a", "c"])
    /// ```
    fn is_in(items: Column, wanted: Column) -> Mask {
        Mask::is_in(&items.into_text(), &wanted.into_text())
    }

    /// The items of an array, such as names, at some indices or where a mask is true.
    ///
    /// ```rhai
    /// pick(["a", "b", "c"], argsort([3, 1, 2]))
    /// ```
    fn pick(items: &[Cell], selection: Selection) -> Result<Vec<Cell>> {
        picked(items, &selection)
    }
);
