//! Each reader against files that the field's libraries wrote.

use connectolab::Progress;
use connectolab::data::{Column, FcScale};
use connectolab::io::{self, SurfaceFiles};
use ndarray::{Array2, array};
use serde_json::json;

use super::*;
use crate::support::{assert_close, real_data};

fn variable(file: &str, name: &str) -> Result<Array2<f64>> {
    io::read_matrix_with(fixture(file), &options(json!({ "variable": name })), &Progress::default())
}

#[test]
fn numpy_arrays_of_every_type_and_order_read_alike() {
    for code in ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "g"] {
        for ending in
            ["little_C", "little_F", "big_C", "big_F"].into_iter().take(if code == "g" { 2 } else { 4 })
        {
            assert_eq!(
                variable("types.npz", &format!("{code}_{ending}")).unwrap(),
                grid(),
                "{code} {ending}"
            );
        }
    }
    assert_eq!(variable("types.npz", "flags").unwrap(), grid().mapv(|x| f64::from(x > 11.0)));
    assert_eq!(io::read_matrix(fixture("version3.npy")).unwrap(), grid());
    assert_fails(variable("types.npz", "complex"), &["complex"]);
    assert_fails(io::read_matrix(fixture("pickled.npy")), &["pickled", "pickled.npy"]);
}

#[test]
fn subjects_may_run_along_either_end_of_a_stack() {
    for file in ["first_c.npy", "first_f.npy", "last_c.npy", "last_f.npy"] {
        let cohort = io::cohort_with(&options(json!({ "sc": fixture(file) })), &Progress::default()).unwrap();
        assert_eq!(cohort.len(), 3);
        (0..3).for_each(|at| assert_eq!(cohort.sc(at).unwrap().matrix(), sc(at), "{file}"));
    }
}

#[test]
fn one_file_may_hold_the_whole_cohort() {
    for (file, has_names) in
        [("cohort.npz", true), ("structs.mat", true), ("cells.mat", false), ("v73.mat", false)]
    {
        let cohort = io::cohort(fixture(file), &Progress::default()).unwrap();
        assert_eq!(cohort.ids(), ["007", "2", "10"], "{file}");
        assert_eq!(cohort.atlas().names() == NAMES, has_names, "{file}");
        for at in 0..3 {
            assert_eq!(cohort.sc(at).unwrap().matrix(), sc(at), "{file}");
            assert_eq!(cohort.fc(at).unwrap().matrix(), fc(at), "{file}");
        }
    }
}

#[test]
fn matlab_variables_are_found_inside_structs_and_cells() {
    for name in ["grid", "sparse", "outer.inner.grid", "odds{1}"] {
        assert_eq!(variable("mixed.mat", name).unwrap(), grid(), "{name}");
    }
    for name in ["outer.grid", "outer.sparse"] {
        assert_eq!(variable("v73.mat", name).unwrap(), grid(), "{name}");
    }
    assert_eq!(variable("mixed.mat", "mask").unwrap(), grid().mapv(|x| f64::from(x > 11.0)));
    assert_fails(io::read_matrix(fixture("mixed.mat")), &["grid (3 × 4)", "outer.inner.grid", "`variable`"]);
    assert_fails(variable("mixed.mat", "complex"), &["complex numbers"]);
}

#[test]
fn every_format_gives_the_same_connectome() {
    let files = [
        "savetxt.txt.gz",
        "pandas_names.csv",
        "pandas_index.csv",
        "pandas_header.csv",
        "matrix.xlsx",
        "graph.graphml",
        "edges.txt",
        "edges.csv",
        "tvb.zip",
    ];
    for file in files {
        assert_eq!(io::read_sc(fixture(file)).unwrap().matrix(), sc(0), "{file}");
    }
    for file in ["graph.graphml", "tvb.zip"] {
        let cohort = io::cohort(fixture(file), &Progress::default()).unwrap();
        assert_eq!(cohort.atlas().names(), NAMES);
        assert_eq!(cohort.atlas().coordinates().unwrap().row(4), array![4.0, 0.0, 1.0]);
        assert_eq!(cohort.scans()[0].lengths().unwrap().matrix(), sc(0).mapv(|x| 2.5 * f64::from(x > 0.0)));
    }
}

#[test]
fn cifti_gives_values_parcels_and_the_repetition_time() {
    let given = json!({ "fc": fixture("fc.pconn.nii"), "timeseries": fixture("bold.ptseries.nii") });
    let cohort = io::cohort_with(&options(given), &Progress::default()).unwrap();
    let signals = cohort.scans()[0].timeseries().unwrap();
    assert_eq!(cohort.fc(0).unwrap().matrix(), fc(0));
    assert_eq!((signals.matrix(), signals.tr()), (series().view(), Some(0.72)));
    assert_eq!(cohort.atlas().names(), NAMES);
}

#[test]
fn tables_keep_ids_quotes_and_gaps() {
    let sheet = options(json!({ "sheet": "people" }));
    for table in [
        io::read_table(fixture("people.csv")),
        io::read_table_with(fixture("people.xlsx"), &sheet, &Progress::default()),
    ] {
        let table = table.unwrap();
        assert_eq!(table.column("Subject").unwrap(), Column::from_iter(["007", "2", "10"]));
        assert_eq!(table.text("Age").unwrap(), [Some("41.5".into()), None, Some("9".into())]);
        assert_eq!(table.text("note").unwrap(), [Some("a,b".into()), Some("say \"x\"".into()), None]);
    }
    assert_fails(io::read_table(fixture("people.xlsx")), &["people, grid", "`sheet`"]);
    assert_eq!(variable("people.xlsx", "grid").unwrap(), grid());
}

fn octahedra(surfaces: [&str; 2]) -> SurfaceFiles {
    SurfaceFiles {
        surfaces: surfaces.map(fixture).into(),
        labels: ["lh.two.annot", "right.label.gii"].map(fixture).into(),
        spheres: ["sphere_ascii.surf.gii", "sphere_base64.surf.gii"].map(fixture).into(),
        ..SurfaceFiles::default()
    }
}

#[test]
fn an_atlas_from_surfaces_has_centroids_and_no_medial_wall() {
    let atlas = io::atlas_from_surfaces(&octahedra(["lh.pial", "right.surf.gii"])).unwrap();
    assert_eq!(atlas.names(), ["L_front", "L_back", "R_front", "R_back"]);
    let centroids = array![[-25.0, 5.0, 0.0], [-35.0, 0.0, 5.0], [35.0, 5.0, 0.0], [25.0, 0.0, 5.0]];
    assert_eq!(atlas.coordinates().unwrap(), centroids);
    assert_close(atlas.sphere().unwrap()[[3, 0]], -0.5_f64.sqrt(), 1e-12);
    assert_eq!(atlas.surfaces()[1].labels, [Some(2), Some(2), Some(3), Some(3), None, None]);
    assert_eq!(atlas.surfaces()[1].surface.triangles()[1], [0, 1, 5]);
    assert_fails(io::atlas_from_surfaces(&octahedra(["right.surf.gii", "lh.pial"])), &["left first"]);
    assert_eq!(io::read_vector(fixture("lh.thickness")).unwrap(), array![0.0, 0.5, 1.0, 1.5, 2.0, 2.5]);

    let folder = Scratch::new();
    let files = io::write_map(folder.path("map.func.gii"), array![[1.0], [2.0], [3.0], [4.5]].view(), &atlas)
        .unwrap();
    assert_eq!(files[1], folder.path("map.R.func.gii"));
    crate::support::assert_all_close(
        &io::read_vector(&files[1]).unwrap(),
        &[3.0, 3.0, 4.5, 4.5, f64::NAN, f64::NAN],
        0.0,
    );
}

#[test]
fn confounds_are_chosen_by_kind_under_old_and_new_names() {
    let folder = Scratch::new();
    let rows = "1\t2\t3\t4\t5\t6\t7\t8\tn/a\n3\t2\t3\t4\t5\t6\t9\t8\t0.5\n";
    let headers = [
        "trans_x\ttrans_y\ttrans_z\trot_x\trot_y\trot_z\twhite_matter\tcsf\tframewise_displacement",
        "X\tY\tZ\tRotX\tRotY\tRotZ\tWhiteMatter\tCSF\tFramewiseDisplacement",
    ];
    for header in headers {
        let path = folder.write("confounds.tsv", format!("{header}\n{rows}"));
        let read = |given| io::read_confounds(&path, &options(given), &Progress::default());
        let confounds = read(json!({ "motion": 24 })).unwrap();
        assert_eq!(
            confounds.matrix.slice(ndarray::s![.., ..4]),
            array![[1.0, 0.0, 1.0, 0.0], [3.0, 2.0, 9.0, 4.0]]
        );
        assert_eq!((confounds.names[24].as_str(), confounds.matrix[[1, 24]]), ("white_matter", 9.0));
        assert_eq!(confounds.displacement, Some(array![0.0, 0.5]));
        assert_fails(read(json!({ "global_signal": true })), &["global_signal"]);
    }
}

/// The expected sums and values are those of NumPy, SciPy, h5py, nibabel and ElementTree.
#[test]
#[ignore = "needs the real data"]
fn files_of_real_tools_read_as_their_own_libraries_read_them() {
    let file = |name: &str| real_data("formats").join(name);
    let quiet = Progress::default();
    let sum = |name: &str, variable: Option<&str>| {
        io::read_matrix_with(file(name), &options(json!({ "variable": variable })), &quiet).unwrap().sum()
    };
    let sums = [
        ("cepy_sc.npz", None, 972.582),
        ("conte69.ptseries.nii", None, 218.252),
        ("cortex_fc_avg.pconn.nii", None, 22270.423),
        ("matlab_v73_mixed.mat", Some("data.arr_two_three"), 21.000),
        ("matlab_v73_mixed.mat", Some("data.sparse_"), 13.000),
        ("tvb_connectivity_68.zip", Some("weights"), 10.060),
        ("connectome.graphml", Some("fiber_length"), 927939.059),
        ("sub-102008_atlas-fs86_meas-SCifod2actVN_relmat.dense.tsv", None, 1078.337),
    ];
    for (name, variable, expected) in sums {
        assert_close(sum(name, variable), expected, 1e-3);
    }
    assert_eq!(io::read_sc(file("mrtrix_4x4.csv")).unwrap().matrix()[[1, 0]], 3384.0);
    assert_eq!(io::read_sc(file("mrtrix_231_upper.csv")).unwrap().matrix()[[2, 1]], 2447.0);
    assert_eq!(io::read_fc(file("cepy_fc_fisher_z.npz")).unwrap().scale(), FcScale::Z);
    assert_eq!(io::read_table(file("bids_participants.tsv")).unwrap().numbers("age").unwrap()[1], 25.0);
    for name in ["lh.pial", "fsaverage5_inflated_left.gii.gz"] {
        assert_eq!(io::read_surface(file(name)).unwrap().vertices().len(), 10_242);
    }
    let labels = io::read_labels(file("schaefer100_lh.label.gii")).unwrap();
    assert_eq!((labels.names.len(), labels.labels.len()), (50, 32_492));
    let kraken = json!({
        "path": file("krakencoder_10_subjects.mat"),
        "sc_variable": "SCifod2act_fs86_volnorm",
        "fc_variable": "FCcorr_fs86_hpf",
    });
    let cohort = io::cohort_with(&options(kraken), &quiet).unwrap();
    assert_eq!((cohort.len(), cohort.n_regions()), (10, 86));
    assert_close(cohort.fc(0).unwrap().matrix()[[0, 1]], 0.161_940_96, 1e-8);
    let confounds = options(json!({ "motion": 24, "compcor": 5, "columns": ["motion_outlier*"] }));
    let confounds =
        io::read_confounds(file("fmriprep_desc-confounds_timeseries.tsv"), &confounds, &quiet).unwrap();
    assert_eq!(confounds.names.len(), 24 + 2 + 5 + 1 + 23);
}
