//! Which findings about sgFC need the real wiring, and which follow from the number of connections at each distance.

use ndarray::{Array1, ArrayView1, Axis};

use super::sgfc::{Sgfc, SgfcOptions, sgfc};
use crate::data::{Atlas, Column, Fc, Sc};
use crate::error::ensure;
use crate::linalg::upper_triangle;
use crate::nulls::{NullTest, RandomWiring, TestOptions, null_test};
use crate::options::options;
use crate::stats::{Tail, mean, pearson};
use crate::{Progress, Result};

options! {
    /// Options of [`test_sgfc`].
    pub struct SgfcTestOptions {
        /// The number of random SCs.
        pub n: usize = 99,
        /// Pairs of regions count as far apart beyond this many millimetres.
        pub far: f64 = 125.0,
        /// The options of `sgfc`.
        pub sgfc: SgfcOptions = SgfcOptions::default(),
        /// The random seed.
        pub seed: u64 = 0,
    }
}

/// Tests the findings of Liu et al. against random SCs with the same number of connections at each distance. Each
/// p is one-sided: it is small where the real SC gives more.
///
/// The statistics are the residuals' r with a `map` such as the hierarchy, the mean sgFC of `far` pairs, and the
/// `r2` of the fit of strength. With networks, they go on with the ratios of sgFC to standardised FC `within` and
/// `between` networks and `within NAME`, and with the mean `residual NAME` of each network.
pub fn test_sgfc(
    sc: &Sc,
    fc: &Fc,
    atlas: &Atlas,
    map: ArrayView1<f64>,
    options: &SgfcTestOptions,
    progress: &Progress,
) -> Result<NullTest> {
    let (values, regions) = (map.len(), atlas.len());
    ensure!(values == regions, data, "the map has {values} values, for {regions} regions");
    let distances = atlas.distances()?;
    let lengths = upper_triangle(distances.view());
    let far = Vec::from_iter((0..lengths.len()).filter(|&pair| lengths[pair] > options.far));
    let real = statistics(&sgfc(sc, fc, atlas, &options.sgfc, progress)?, map, &far)?;

    // What is noted of a random SC is of no concern to the user.
    let unheard = progress.muted();
    let of_wiring = |sc: Sc| -> Result<Array1<f64>> {
        let found = statistics(&sgfc(&sc, fc, atlas, &options.sgfc, &unheard)?, map, &far)?;
        Ok(found.into_iter().map(|(_, value)| value).collect())
    };
    let wiring = RandomWiring::new(sc, distances.view(), options.n, options.seed)?;
    let mut test = null_test(&wiring, of_wiring, &TestOptions { tail: Tail::Greater }, progress)?;
    let names: Column = real.iter().map(|(name, _)| name.as_str()).collect();
    test.summary = test.summary.with_column("statistic", names)?;
    Ok(test)
}

fn statistics(sgfc: &Sgfc, map: ArrayView1<f64>, far: &[usize]) -> Result<Vec<(String, f64)>> {
    let mut found = vec![
        ("map".to_owned(), pearson(&sgfc.residuals, map)),
        ("far".to_owned(), mean(&sgfc.edges().select(Axis(0), far))),
        ("r2".to_owned(), sgfc.fit.r2),
    ];
    let networks = sgfc.atlas.networks();
    if !networks.is_empty() {
        // The rows within networks come first, and each half opens with all networks pooled.
        let ratios = sgfc.networks()?.numbers("ratio")?;
        found.extend([("within".to_owned(), ratios[0]), ("between".to_owned(), ratios[ratios.len() / 2])]);
        let own = networks.iter().zip(ratios.iter().skip(1));
        found.extend(own.map(|((name, _), &ratio)| (format!("within {name}"), ratio)));
        let residual = |regions: &[usize]| mean(&sgfc.residuals.select(Axis(0), regions));
        found.extend(networks.iter().map(|(name, regions)| (format!("residual {name}"), residual(regions))));
    }
    Ok(found)
}
