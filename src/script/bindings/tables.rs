//! Tables.

use super::prelude::*;
use crate::arrays::{self, Mask, Selection, Statistic};
use crate::data::{Cell, Column, Groups, JoinOptions, SortOptions};
use crate::script::engine::kept_rows;
use crate::script::value::{Names, rows};

script_type!(Groups, "Groups", items = |groups| groups.tables().into_script());

fn ordered(table: Table, first: Option<Names>) -> Result<Table> {
    match first {
        Some(Names(first)) if !table.columns().is_empty() => table.with_first(&first),
        _ => Ok(table),
    }
}

/// A pair for each column and each of its statistics.
fn wanted(statistics: Entries<Value>) -> Result<Vec<(String, Statistic)>> {
    let mut pairs = Vec::new();
    for (column, given) in statistics.0 {
        for statistic in given.get::<Vec<Value>>().unwrap_or_else(|_| vec![given.clone()]) {
            pairs.push((column.clone(), statistic.get::<Serde<Statistic>>()?.0));
        }
    }
    Ok(pairs)
}

bindings!(
    impl Table {
        /// The number of rows.
        const len: usize = |t| t.len();
        /// The names of the columns.
        const columns: Vec<&str> = |t| t.columns();
        /// Each row as a map, with `()` for a missing value.
        const rows: Result<Vec<Entries<Cell>>> = rows;
    }

    impl Groups {
        /// The number of groups.
        const len: usize = |g| g.members().len();
        /// A row for each group, with the values that define it.
        const keys: &Table = |g| g.keys();
    }

    /// A table from a map of columns, from an array of rows that are maps, or from a matrix and its columns' names.
    /// A map has no order, so the columns are alphabetical, after those named in `first`.
    ///
    /// ```rhai
    /// print(table(#{ walks: 1..4, r: [0.4, 0.5, 0.55] }, "walks"));
    /// table([#{ model: "a", r: 0.4 }, #{ model: "b", r: 0.5 }])
    /// ```
    fn table(columns: Entries<Column>, first: Option<Names>) -> Result<Table> {
        ordered(Table::new(columns.0)?, first)
    }

    fn table(rows: Vec<Entries<Cell>>, first: Option<Names>) -> Result<Table> {
        ordered(Table::from_rows(rows.into_iter().map(|row| row.0).collect())?, first)
    }

    fn table(matrix: &Matrix, names: Names) -> Result<Table> {
        Table::from_matrix(matrix.view(), &names.0)
    }

    /// A column by its name, a row by its index, or a table of the rows of a range, an array of indices or a mask.
    /// A column of numbers is a vector, one of text an array, and one of true and false a mask.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// print(t["age"]);
    /// print(t[0].sex);
    /// t[t.age > 30]
    /// ```
    #[index]
    fn column(table: &Table, name: &str) -> Result<Column> {
        table.column(name)
    }

    #[index]
    fn row(table: &Table, index: i64) -> Result<Option<Entries<Cell>>> {
        Ok(rows(&table.take(&[arrays::position(index, table.len())?])?)?.pop())
    }

    #[index]
    fn masked(table: &Table, mask: &Mask, progress: &Progress) -> Result<Table> {
        table.filter(mask, progress)
    }

    #[index]
    fn part(table: &Table, rows: Selection) -> Result<Table> {
        table.take(&rows.positions(table.len())?)
    }

    /// Adds or replaces a column.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t["months"] = 12 * t.age;
    /// t
    /// ```
    #[index_set]
    fn set(table: &Table, name: &str, values: Column) -> Result<Table> {
        table.with_column(name, values)
    }

    #[index_set]
    fn fill(table: &Table, name: &str, value: Cell) -> Result<Table> {
        table.with_constant(name, value)
    }

    /// The table with a column added or replaced: by its values, by one value for all rows, or by a function of
    /// each row.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.with_column("site", "A").with_column("label", |row| `${row.sex}${row.age}`)
    /// ```
    fn with_column(table: &Table, name: &str, values: Column) -> Result<Table> {
        table.with_column(name, values)
    }

    fn with_column(table: &Table, name: &str, value: Cell) -> Result<Table> {
        table.with_constant(name, value)
    }

    fn with_column(table: &Table, name: &str, f: Closure) -> Result<Table> {
        let cells = rows(table)?.into_iter().map(|row| f.call((row,))).collect::<Result<Vec<Cell>>>()?;
        table.with_column(name, Column::from_cells(&cells)?)
    }

    /// A cohort or a table with these columns as categories, though they hold numbers. They become text, so that as
    /// a covariate each value has an effect of its own, in place of one slope. A saved cohort keeps this.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 6, regions: 30 });
    /// c.with_participants(c.participants.with_column("site", [1, 2, 3, 1, 2, 3])).categorical("site").participants
    /// ```
    fn categorical(cohort: Cohort, columns: Names) -> Result<Cohort> {
        cohort.categorical(&columns.0)
    }

    fn categorical(table: &Table, columns: Names) -> Result<Table> {
        table.categorical(&columns.0)
    }

    /// The rows of a table where a mask, or a function of the row, is true. A note counts the rows dropped for a
    /// missing value. A mask also filters a cohort.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// print(t.filter(t.age > 30));
    /// t.filter(|row| row.sex == "F")
    /// ```
    fn filter(table: &Table, mask: &Mask, progress: &Progress) -> Result<Table> {
        table.filter(mask, progress)
    }

    fn filter(table: &Table, keep: Closure, progress: &Progress) -> Result<Table> {
        table.take(&kept_rows(table, &keep, progress)?)
    }

    fn filter(cohort: &Cohort, mask: &Mask, progress: &Progress) -> Result<Cohort> {
        cohort.filter(mask, progress)
    }

    /// The rows that have a value in these columns, or in all.
    ///
    /// ```rhai
    /// table(#{ iq: [100, (), 90] }).drop_missing()
    /// ```
    fn drop_missing(table: &Table, columns: Option<Names>) -> Result<Table> {
        table.drop_missing(&columns.unwrap_or_default().0)
    }

    /// These columns of a table, in this order.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.select(["sex", "age"])
    /// ```
    fn select(table: &Table, columns: Names) -> Result<Table> {
        table.select(&columns.0)
    }

    /// The table without these columns.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.without("sex")
    /// ```
    fn without(table: &Table, columns: Names) -> Result<Table> {
        table.without(&columns.0)
    }

    /// Whether a table has this column.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.has("iq")
    /// ```
    fn has(table: &Table, column: &str) -> bool {
        table.has(column)
    }

    /// The table with a column under another name.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.rename("age", "years")
    /// ```
    fn rename(table: &Table, old: &str, new: &str) -> Result<Table> {
        table.rename(old, new)
    }

    /// The first rows, 5 unless a count is given.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.head(2)
    /// ```
    fn head(table: &Table, count: Option<usize>) -> Table {
        table.head(count.unwrap_or(5))
    }

    /// The last rows, 5 unless a count is given.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.tail(2)
    /// ```
    fn tail(table: &Table, count: Option<usize>) -> Table {
        table.tail(count.unwrap_or(5))
    }

    /// A table's rows in the order of one column or several. Ties keep their order.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.sort("age", #{ descending: true })
    /// ```
    fn sort(table: &Table, by: Names, options: Options<SortOptions>) -> Result<Table> {
        table.sort(&by.0, &options)
    }

    /// Each row beside the rows of another table that have the same values in the columns `on`. A note counts the
    /// rows without a partner.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.join(table(#{ sex: ["F"], code: [1] }), "sex", #{ how: "left" })
    /// ```
    fn join(
        table: &Table,
        other: &Table,
        on: Names,
        options: Options<JoinOptions>,
        progress: &Progress,
    ) -> Result<Table> {
        table.join(other, &on.0, &options, progress)
    }

    /// Tables one below the other. A column that some lack is missing in their rows.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// concat([t, t.head(1)])
    /// ```
    fn concat(tables: &[Table]) -> Result<Table> {
        Table::concat(tables)
    }

    /// Splits a table's rows by one column or several. Summarise the groups with `count`, `mean` or `aggregate`, or
    /// run over their tables with `for`.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.group_by("sex").mean()
    /// ```
    fn group_by(table: &Table, columns: Names) -> Result<Groups> {
        table.group_by(&columns.0)
    }

    /// A row for each group, with statistics: a map from columns to one or several of "count", "sum", "mean",
    /// "median", "sd", "variance", "sem", "min" and "max"; or one of these for every numeric column.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.group_by("sex").aggregate(#{ age: ["mean", "sd"] })
    /// ```
    fn aggregate(groups: &Groups, statistics: Entries<Value>) -> Result<Table> {
        groups.aggregate(&wanted(statistics)?)
    }

    fn aggregate(groups: &Groups, statistic: Serde<Statistic>) -> Result<Table> {
        groups.each(statistic.0)
    }

    /// Each group's number of rows.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.group_by("sex").count()
    /// ```
    fn count(groups: &Groups) -> Result<Table> {
        groups.count()
    }

    /// Each group's mean of every numeric column.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.group_by("sex").mean()
    /// ```
    fn mean(groups: &Groups) -> Result<Table> {
        groups.each(Statistic::Mean)
    }

    /// A row for each column: its counts of values, missing values and distinct values, and for numbers their mean,
    /// standard deviation and quartiles.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.describe()
    /// ```
    fn describe(table: &Table) -> Result<Table> {
        table.describe()
    }

    /// A table's columns, which must be numeric, as a matrix.
    ///
    /// ```rhai
    /// let t = table(#{ sex: ["F", "M", "F"], age: [31, 45, 27] });
    /// t.select("age").to_matrix()
    /// ```
    fn to_matrix(table: &Table) -> Result<Matrix> {
        table.to_matrix()
    }
);
