//! Schaefer's atlases: the same names at every resolution, and the same parcels under 7 and 17 networks.

use std::collections::HashSet;

use super::CATALOGUE;
use super::catalogue::{Parcellation, Source};
use crate::Result;
use crate::arrays::argsort;
use crate::data::{Atlas, Table};

/// Whether a name is like `7Networks_LH_Vis_1`.
pub(crate) fn is_schaefer_name(name: &str) -> bool {
    name.to_lowercase().contains("networks_")
}

/// The number of parcels, if `names` hold a whole Schaefer atlas: hundreds, half of them left, numbered without gaps.
pub(crate) fn whole_schaefer(names: &[String]) -> Option<usize> {
    let parcels =
        HashSet::<&str>::from_iter(names.iter().map(String::as_str).filter(|name| is_schaefer_name(name)));
    let follows_another =
        |name: &&str| match name.rsplit_once('_').map(|(stem, k)| (stem, k.parse::<usize>())) {
            Some((stem, Ok(number @ 2..))) => parcels.contains(format!("{stem}_{}", number - 1).as_str()),
            _ => true,
        };
    let (count, left) = (parcels.len(), parcels.iter().filter(|name| name.contains("_LH_")).count());
    (count > 0 && count.is_multiple_of(100) && 2 * left == count && parcels.iter().all(follows_another))
        .then_some(count)
}

/// The number of parcels of the Schaefer atlas that these regions were taken from, if that is known.
pub(crate) fn schaefer_resolution(atlas: &Atlas) -> Option<usize> {
    match CATALOGUE.iter().find(|entry| atlas.name() == Some(entry.name)).map(|entry| entry.source) {
        Some(Source::Enigma(Parcellation::Schaefer(count) | Parcellation::Schaefer17(count))) => Some(count),
        _ => whole_schaefer(atlas.names()),
    }
}

/// For each region in the 17-network order, its row in AtlasPack's `table`, which is in the 7-network order.
pub(super) fn order_of_17(table: &Table) -> Result<Vec<usize>> {
    Ok(argsort(table.numbers("index_17network")?.view(), false))
}

/// The 7-network atlas in the order, and with the names and networks, of the 17-network one.
pub(super) fn with_17_networks(seven: &Atlas, table: &Table) -> Result<Atlas> {
    let order = order_of_17(table)?;
    let (reordered, table) = (seven.select_regions(&order)?, table.take(&order)?);
    let regions = (reordered.regions().with_column("name", table.column("label_17network")?)?)
        .with_column("network", table.column("network_label_17network")?)?
        .with_column("name_7networks", reordered.names().to_vec())?;
    Atlas::new(regions)?.with_surfaces(reordered.surfaces().to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Column;

    #[test]
    fn a_parcel_keeps_its_place_under_its_17_network_name() {
        let text = |words: &str| words.split(' ').collect::<Column>();
        let seven = Table::new([("name", text("a b c")), ("x", vec![1.0, 2.0, 3.0].into())]).unwrap();
        let table = Table::new([
            ("index_17network", vec![3.0, 1.0, 2.0].into()),
            ("label_17network", text("A B C")),
            ("network_label_17network", text("p q q")),
        ]);
        let atlas = with_17_networks(&Atlas::new(seven).unwrap(), &table.unwrap()).unwrap();
        assert_eq!(atlas.names(), ["B", "C", "A"]);
        assert_eq!(atlas.regions().numbers("x").unwrap().to_vec(), [2.0, 3.0, 1.0]);
        assert_eq!(atlas.networks(), [("p".to_owned(), vec![2]), ("q".to_owned(), vec![0, 1])]);
    }
}
