//! The script of Benkarim et al., at a small size.

use connectolab::io::read_table;
use connectolab::script::Session;

use crate::support::assert_close;

#[test]
fn the_script_finds_that_rotations_help_and_that_perturbation_harms() {
    let out = tempfile::TempDir::new().unwrap();
    let mut session = Session::new();
    for (key, value) in
        [("subjects", "16"), ("regions", "30"), ("walks", "4"), ("out", out.path().to_str().unwrap())]
    {
        session.set_arg(key, value);
    }
    session.eval_file(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/benkarim2022.rhai")).unwrap();
    let r = |name: &str| read_table(out.path().join(format!("{name}.tsv"))).unwrap().numbers("r").unwrap();

    // The group mean, diffusion, series, mkl, spectral, and the three Riemannian variants.
    let comparison = r("comparison");
    assert!(comparison[7] > comparison[1] && comparison[7] > comparison[2], "{comparison}");
    assert_eq!((r("walks").len(), r("weightings").len(), r("gradient").len()), (4, 12, 4));
    assert_eq!(r("walks_cross_validation").len(), 4);
    // Longer walks help on any wiring, since each brings another rotation with which to learn the mean FC.
    let scrambled = r("walks_scrambled");
    assert!(scrambled[3] > scrambled[0], "{scrambled}");
    // Ten shares of shuffled weights, and then ten of moved connections.
    let curves = r("perturbation");
    assert_close(curves[0], comparison[7], 1e-9);
    assert!(curves[0] > curves[9] && curves[9] > curves[19], "{curves}");
    assert_close(r("parcellations")[1], comparison[7], 1e-9);
}
