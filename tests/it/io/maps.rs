//! Regional maps from files and by name, classes of the cortex, and the 17-network atlases.

use connectolab::data::{Atlas, Column, Hemisphere, ParcellatedSurface, Surface, Table};
use connectolab::io::{self, DataCache, MatchOptions, ReadOptions};
use connectolab::stats::{mean, pearson};
use ndarray::{Array1, Axis, arr2};

use super::*;
use crate::support::networks::quiet;
use crate::support::{assert_all_close, real_data};

const NAN: f64 = f64::NAN;

fn atlas_of<S: AsRef<str>>(names: &[S]) -> Atlas {
    Atlas::new(Table::new([("name", names.iter().map(AsRef::as_ref).collect::<Column>())]).unwrap()).unwrap()
}

fn read(path: &Path, atlas: &Atlas) -> (Result<Array1<f64>>, String) {
    noted(|progress| io::read_map(path, atlas, &ReadOptions::default(), progress))
}

#[test]
fn a_map_of_some_regions_leaves_the_others_missing() {
    let folder = Scratch::new();
    let path = folder.write("map.csv", "region,value\nctx-rh-b,5\nL_a,1\nL_c,3\n");
    let (map, notes) = read(&path, &atlas_of(&NAMES));
    assert_all_close(&map.unwrap(), &[1.0, NAN, 3.0, NAN, 5.0, NAN], 0.0);
    assert_says(&notes, &["no value for 3 of the atlas's 6 regions", "L_b"]);

    let (map, notes) = read(&path, &atlas_of(&["R_b", "L_a"]));
    assert_eq!(map.unwrap().to_vec(), [5.0, 1.0]);
    assert_says(&notes, &["left out 1 region"]);
}

#[test]
fn a_partial_map_must_name_each_region_once_and_no_strangers() {
    let (folder, atlas) = (Scratch::new(), atlas_of(&NAMES));
    assert_fails(read(&folder.write("a.csv", "region,value\nL_a,1\nL_z,2\n"), &atlas).0, &["2 regions"]);
    assert_fails(read(&folder.write("b.csv", "1\n2\n3\n"), &atlas).0, &["3 values"]);
    let twice = folder.write("c.csv", "region,value\nL_a,1\nL_b,2\nL_a,3\n");
    assert_fails(read(&twice, &atlas_of(&NAMES[..2])).0, &["`L_a` has several values"]);
}

#[test]
fn a_map_at_another_of_schaefers_resolutions_is_refused() {
    let names = |parcels: usize| {
        let side = |side| (1..=parcels / 2).map(move |number| format!("7Networks_{side}_Vis_{number}"));
        Vec::from_iter(["LH", "RH"].into_iter().flat_map(side))
    };
    let folder = Scratch::new();
    let file =
        |names: &[String]| folder.write("map.csv", format!("name,value\n{},0.5\n", names.join(",0.5\n")));
    assert_fails(read(&file(&names(100)), &atlas_of(&names(200))).0, &["on 100 of Schaefer's"]);
    assert_fails(read(&file(&names(200)), &atlas_of(&names(100))).0, &["on 200 of Schaefer's"]);
    let (left, notes) = read(&file(&names(200)[..100]), &atlas_of(&names(200)));
    assert_eq!(left.unwrap().iter().filter(|x| x.is_nan()).count(), 100);
    assert_says(&notes, &["each resolution"]);
}

#[test]
fn values_on_vertices_are_averaged_over_both_hemispheres_files() {
    let half = |hemisphere, first: usize| ParcellatedSurface {
        hemisphere,
        subcortical: false,
        surface: Surface::new(
            vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0; 3]],
            vec![[0, 1, 2]],
        )
        .unwrap(),
        labels: vec![Some(first), Some(first), None, Some(first + 1), Some(first + 2)],
    };
    let atlas =
        atlas_of(&NAMES).with_surfaces(vec![half(Hemisphere::Left, 0), half(Hemisphere::Right, 3)]).unwrap();
    let (folder, map) = (Scratch::new(), arr2(&[[1.0], [2.0], [3.0], [4.0], [5.0], [6.0]]));
    let files = io::write_map(folder.path("map.func.gii"), map.view(), &atlas).unwrap();
    files.iter().for_each(|file| assert_all_close(&read(file, &atlas).0.unwrap(), &map, 0.0));

    std::fs::remove_file(&files[0]).unwrap();
    assert_all_close(&read(&files[1], &atlas).0.unwrap(), &[NAN, NAN, NAN, 4.0, 5.0, 6.0], 0.0);
    let both = folder.write("both.txt", "1\n2\n99\n3\n4\n5\nnan\n99\n6\n7\n");
    assert_all_close(&read(&both, &atlas).0.unwrap(), &[1.5, 3.0, 4.0, 5.0, 6.0, 7.0], 0.0);
    assert_fails(read(&folder.write("half.txt", "1\n2\n3\n4\n5\n"), &atlas).0, &["does not say which"]);
}

#[test]
fn a_reference_map_says_what_it_lacks() {
    let folder = Scratch::new();
    let cache = DataCache { folder: folder.root().into(), mirror: None, offline: true };
    let unnamed = Atlas::unnamed(68).unwrap();
    assert_fails(cache.reference_map("mylin", &unnamed, &quiet()), &["did you mean `myelin`"]);
    assert_fails(cache.with_classes(&unnamed, "mesulan", &quiet()), &["did you mean `mesulam`"]);
    assert_fails(cache.reference_map("myelin", &unnamed, &quiet()), &["named atlas"]);
    assert_fails(cache.get("reference_maps", &quiet()), &["is not in the cache", "data get reference_maps"]);
}

fn real_cache() -> DataCache {
    DataCache { folder: real_data("downloads"), mirror: None, offline: true }
}

fn named(name: &str) -> Atlas {
    real_cache().atlas(name, &quiet()).unwrap()
}

fn reference(name: &str, atlas: &Atlas) -> Array1<f64> {
    real_cache().reference_map(name, atlas, &quiet()).unwrap()
}

#[test]
#[ignore = "needs the real data"]
fn reference_gradients_are_the_published_ones_in_any_order_and_selection() {
    real_cache().get("reference_maps", &quiet()).unwrap();
    for parcels in [100, 200, 400] {
        let file = real_data(&format!("reference/schaefer{parcels}_gradients.tsv"));
        let whole = named(&format!("schaefer{parcels}"));
        let part = whole.select_regions(&Vec::from_iter((0..parcels).rev().step_by(3))).unwrap();
        let nameless = Atlas::new(part.regions().clone()).unwrap();
        for atlas in [whole, part, nameless, named(&format!("schaefer{parcels}_17"))] {
            for name in ["fc_gradient1", "fc_gradient2"] {
                let column = ReadOptions { variable: Some(name.to_owned()), ..ReadOptions::default() };
                let published = io::read_map(&file, &atlas, &column, &quiet()).unwrap();
                assert_all_close(&reference(name, &atlas), &published, 1e-4);
            }
        }
    }
}

#[test]
#[ignore = "needs the real data"]
fn maps_and_classes_agree_with_anatomy() {
    for (name, visual, missing) in [("dk82", "L_pericalcarine", 14), ("glasser", "R_V1", 1)] {
        let atlas = named(name);
        let (at, thickness) = (atlas.index_of(visual).unwrap(), reference("thickness", &atlas));
        assert!(thickness[at] < 2.2 && reference("myelin", &atlas)[at] > 1.95);
        assert_eq!(thickness.iter().filter(|x| x.is_nan()).count(), missing);
        for (classes, class) in [("mesulam", "idiotypic"), ("economo", "granular")] {
            let classed = real_cache().with_classes(&atlas, classes, &quiet()).unwrap();
            assert_eq!(classed.regions().text(classes).unwrap()[at].as_deref(), Some(class));
        }
    }
    let atlas = real_cache().with_classes(&named("schaefer1000_17"), "mesulam", &quiet()).unwrap();
    let myelin = reference("myelin", &atlas);
    let means = Vec::from_iter(atlas.networks().iter().map(|(_, at)| mean(&myelin.select(Axis(0), at))));
    let [heteromodal, idiotypic, paralimbic, unimodal] = means[..] else { panic!("{means:?}") };
    assert!([paralimbic, heteromodal, unimodal, idiotypic].is_sorted(), "{means:?}");
}

#[test]
#[ignore = "needs the real data"]
fn the_17_network_atlas_has_the_order_of_a_cohort_made_on_it() {
    let cohort = io::cohort(real_data("cohorts/enki_schaefer200"), &quiet()).unwrap();
    let by_position = MatchOptions { match_names: false };
    let [seven, seventeen] = ["schaefer200", "schaefer200_17"].map(|name| {
        let cohort = io::match_atlas(&cohort, &named(name), &by_position, &quiet()).unwrap();
        let distances = Array1::from_iter(cohort.atlas().distances().unwrap());
        pearson(&distances, &Array1::from_iter(cohort.sc(0).unwrap().matrix().mapv(f64::ln_1p)))
    });
    assert!(seventeen < -0.3 && seventeen < seven - 0.1, "{seven} {seventeen}");
    // Its names are those of another release, which stand for other parcels.
    assert_fails(real_cache().reference_map("myelin", cohort.atlas(), &quiet()), &["named atlas"]);
}
