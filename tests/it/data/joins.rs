//! Joins of tables, against two nested loops.

use connectolab::Progress;
use connectolab::data::{Column, JoinKind, JoinOptions, Table};
use proptest::prelude::*;

type Keys = Vec<[Option<i64>; 2]>;

fn keys() -> impl Strategy<Value = Keys> {
    prop::collection::vec(prop::array::uniform2(prop::option::weighted(0.8, 0..3_i64)), 0..25)
}

/// The keys have the names that a join uses for itself.
fn table(keys: &Keys) -> Table {
    let key = |place: usize| Column::Integers(keys.iter().map(|row| row[place]).collect());
    Table::new([("count", key(0)), ("own", key(1)), ("row", Column::from_iter(0..keys.len()))]).unwrap()
}

proptest! {
    #![proptest_config(crate::support::seeded(64))]

    #[test]
    fn a_join_keeps_the_order_of_both_tables(a in keys(), b in keys(), width in 1..=2_usize, left: bool) {
        let (mut own, mut their) = (Vec::new(), Vec::new());
        for (i, key) in a.iter().map(|row| &row[..width]).enumerate() {
            let matching = (0..b.len()).filter(|&j| !key.contains(&None) && b[j][..width] == *key);
            let mut partners = Vec::from_iter(matching.map(|j| Some(j as i64)));
            if left && partners.is_empty() {
                partners.push(None);
            }
            own.extend(partners.iter().map(|_| Some(i as i64)));
            their.extend(partners);
        }
        let options = JoinOptions { how: if left { JoinKind::Left } else { JoinKind::Inner }, ..Default::default() };
        let joined = table(&a).join(&table(&b), &["count", "own"][..width], &options, &Progress::default()).unwrap();
        prop_assert_eq!(joined.column("row").unwrap(), Column::Integers(own));
        prop_assert_eq!(joined.column("row_right").unwrap(), Column::Integers(their));
    }
}
