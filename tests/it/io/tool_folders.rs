//! Folders as micapipe, Connectome Mapper, CONN, DSI Studio and other tools write them, with synthetic values.

use connectolab::data::{Cohort, FcScale};
use connectolab::io;
use ndarray::{Array3, Axis};
use serde_json::{Value, json};

use super::smaller_formats::{afni_matrices, version4};
use super::*;

fn open(folder: &Scratch, mut given: Value) -> (Result<Cohort>, String) {
    given["path"] = json!(folder.root());
    noted(|progress| io::cohort_with(&options(given), progress))
}

#[track_caller]
fn cohort(folder: &Scratch, given: Value) -> Cohort {
    open(folder, given).0.unwrap()
}

fn spaced(matrix: &Array2<f64>) -> String {
    spelt(matrix, " ", |_, _, x| x.to_string())
}

fn lengths(subject: usize) -> Array2<f64> {
    sc(subject).mapv(|weight| if weight > 0.0 { 100.0 - weight } else { 0.0 })
}

#[track_caller]
fn assert_structure(cohort: &Cohort, subject: usize) {
    assert_eq!(cohort.sc(subject).unwrap().matrix(), sc(subject));
    assert_eq!(cohort.scans()[subject].lengths.as_ref().unwrap().matrix(), lengths(subject));
}

fn signals(cohort: &Cohort, subject: usize) -> Array2<f64> {
    cohort.scans()[subject].timeseries.as_ref().unwrap().matrix().to_owned()
}

/// Values of a MAT-file of version 5.
mod mat {
    fn element(kind: u32, data: &[u8]) -> Vec<u8> {
        let padding = vec![0; data.len().next_multiple_of(8) - data.len()];
        [&kind.to_le_bytes()[..], &(data.len() as u32).to_le_bytes(), data, &padding].concat()
    }

    fn value(class: u32, name: &str, shape: &[usize], data: &[u8]) -> Vec<u8> {
        let shape = Vec::from_iter(shape.iter().flat_map(|&length| (length as u32).to_le_bytes()));
        let flags = u64::from(class).to_le_bytes();
        element(
            14,
            &[&element(6, &flags)[..], &element(5, &shape), &element(1, name.as_bytes()), data].concat(),
        )
    }

    pub fn array<D: ndarray::Dimension>(name: &str, array: &ndarray::Array<f64, D>) -> Vec<u8> {
        let bytes = Vec::from_iter(array.t().iter().flat_map(|x| x.to_le_bytes()));
        value(6, name, array.shape(), &element(9, &bytes))
    }

    pub fn cells(name: &str, cells: &[Vec<u8>]) -> Vec<u8> {
        value(1, name, &[1, cells.len()], &cells.concat())
    }

    pub fn texts(name: &str, texts: &[String]) -> Vec<u8> {
        let text = |text: &String| value(4, "", &[1, text.len()], &element(16, text.as_bytes()));
        cells(name, &Vec::from_iter(texts.iter().map(text)))
    }

    pub fn structure(name: &str, fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
        let names = String::from_iter(fields.iter().map(|(field, _)| format!("{field:\0<32}")));
        let head = [element(5, &32_u32.to_le_bytes()), element(1, names.as_bytes())];
        value(
            2,
            name,
            &[1, 1],
            &Vec::from_iter(head.iter().chain(fields.iter().map(|(_, value)| value)).flatten().copied()),
        )
    }

    pub fn file(values: &[Vec<u8>]) -> Vec<u8> {
        [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(), values.concat()].concat()
    }
}

/// A symmetric matrix in which each entry tells its two regions.
fn telling(n: usize) -> Array2<f64> {
    Array2::from_shape_fn(
        (n, n),
        |(i, j)| if i == j { 0.0 } else { ((i + 1) * (j + 1)) as f64 / 2_097_152.0 },
    )
}

/// The upper triangle of [`telling`], with ones in the rows and columns at `others`.
fn micapipe_matrix(regions: usize, others: &[usize]) -> Array2<f64> {
    let (values, size) = (telling(regions), regions + others.len());
    let region = |row: usize| {
        (!others.contains(&row)).then(|| row - others.iter().filter(|&&other| other < row).count())
    };
    Array2::from_shape_fn((size, size), |(i, j)| {
        if i > j { 0.0 } else { region(i).zip(region(j)).map_or(1.0, |cell| values[cell]) }
    })
}

fn gifti(matrix: &Array2<f64>) -> String {
    format!(
        "<GIFTI><DataArray Intent=\"NIFTI_INTENT_SHAPE\" DataType=\"NIFTI_TYPE_FLOAT32\" Dimensionality=\"2\" \
         Dim0=\"{0}\" Dim1=\"{0}\" Encoding=\"ASCII\"><Data>{1}</Data></DataArray></GIFTI>",
        matrix.nrows(),
        spaced(matrix)
    )
}

#[test]
fn micapipe_loses_the_rows_that_are_no_regions_of_each_atlas() {
    let folder = Scratch::new();
    let atlases: [(&str, usize, &[usize], &[usize]); 4] = [
        ("schaefer-100", 148, &[48, 99], &[48]),
        ("aparc", 116, &[48, 52, 84, 88], &[48, 52, 87]),
        ("aparc-a2009s", 196, &[89, 164], &[48, 90, 165]),
        ("economo", 134, &[48, 92], &[48]),
    ];
    for (atlas, regions, in_sc, in_fc) in atlases {
        let dwi = format!(
            "sub-a/ses-1/dwi/connectomes/sub-a_ses-1_space-dwi_atlas-{atlas}_desc-iFOD2-40M-SIFT2_full"
        );
        folder.write(&format!("{dwi}-connectome.shape.gii"), gifti(&micapipe_matrix(regions, in_sc)));
        folder
            .write(&format!("{dwi}-edgeLengths.shape.gii"), gifti(&(micapipe_matrix(regions, in_sc) * 2.0)));
        let func = format!(
            "sub-a/ses-1/func/desc-se_task-rest_bold/surf/sub-a_ses-1_atlas-{atlas}_desc-FC.shape.gii"
        );
        folder.write(&func, gifti(&micapipe_matrix(regions, in_fc)));
    }
    folder.write(
        "sub-a/ses-1/func/desc-se_task-rest_bold/surf/sub-a_ses-1_surf-fsLR-5k_desc-FC.shape.gii",
        "unread",
    );
    assert_fails(open(&folder, json!({})).0, &["`atlas` (aparc, aparc-a2009s, economo, schaefer-100)"]);
    for (atlas, regions, ..) in atlases {
        let cohort = cohort(&folder, json!({ "entities": { "atlas": atlas } }));
        assert_eq!(cohort.sc(0).unwrap().matrix(), telling(regions), "{atlas}");
        assert_eq!(cohort.fc(0).unwrap().matrix(), telling(regions), "{atlas}");
        assert_eq!(cohort.scans()[0].lengths.as_ref().unwrap().matrix(), telling(regions) * 2.0, "{atlas}");
    }
    let cortex = cohort(&folder, json!({ "entities": { "atlas": "aparc", "part": "cortex" } }));
    assert_eq!(cortex.fc(0).unwrap().matrix(), telling(116).slice(ndarray::s![48.., 48..]));
    assert_eq!(cortex.atlas().names()[..4], ["1001", "1002", "1003", "1005"]);
    let by_hand =
        json!({ "entities": { "atlas": "schaefer-100" }, "sc_rows": "0-47,49-98", "fc_rows": "0-47, 49-98" });
    assert_eq!(cohort(&folder, by_hand).fc(0).unwrap().matrix(), telling(98));
    let beyond = json!({ "entities": { "atlas": "schaefer-100" }, "sc_rows": "0-150" });
    assert_fails(open(&folder, beyond).0, &["row 150", "has 150"]);
}

#[test]
fn micapipe_wrote_text_and_several_connectomes_before_version_0_2() {
    let (folder, matrix) = (Scratch::new(), micapipe_matrix(148, &[48, 99]));
    let dwi = "sub-a/dwi/connectomes/sub-a_space-dwi_atlas-vosdewael-100_desc-iFOD2-40M-SIFT2";
    folder.write(&format!("{dwi}_full-connectome.txt"), spaced(&matrix));
    folder.write(&format!("{dwi}_sub-connectome.txt"), "unread");
    let func = "sub-a/func/surfaces/sub-a_rsfmri_space-fsnative_atlas-vosdewael-100_desc";
    folder.write(&format!("{func}-FC.txt"), spaced(&matrix));
    let stored = Array2::from_shape_fn((5, 150), |(volume, row)| (row * volume * volume) as f64 / 8.0 + 0.5);
    folder.write(&format!("{func}-timeseries.txt"), spaced(&stored));
    let cohort = cohort(&folder, json!({}));
    assert_eq!((cohort.ids(), cohort.fc(0).unwrap().matrix()), (vec!["sub-a"], telling(148).view()));
    assert_eq!(signals(&cohort, 0).column(98), stored.column(100));
    folder.write(&format!("{func}-FC.txt"), spaced(&telling(140)));
    let (odd, notes) = open(&folder, json!({}));
    assert_fails(odd, &["desc-FC.txt", "140 regions"]);
    assert_says(&notes, &["another number of rows", "`fc_rows`"]);
}

#[test]
fn connectome_mapper_gives_one_format_of_the_scale_that_is_chosen() {
    let (folder, names) = (Scratch::new(), NAMES.map(str::to_owned));
    let nodes = mat::structure("nodes", &[("dn_name", mat::texts("", &names))]);
    for (subject, scale) in [(0, 1), (0, 2), (1, 1), (1, 2)] {
        let start =
            |kind: &str| format!("cmp/sub-{subject}/{kind}/sub-{subject}_atlas-L2018_res-scale{scale}");
        let counts = sc(subject) * f64::from(scale);
        let measures = [
            ("number_of_fibers", &counts),
            ("fiber_length_mean", &lengths(subject)),
            ("fiber_density", &(&counts / 4.0)),
        ];
        for (kind, measures) in [("dwi", &measures[..]), ("func", &[("corr", &fc(subject))])] {
            let network = format!("{}_conndata-network_connectivity", start(kind));
            let fields =
                Vec::from_iter(measures.iter().map(|&(name, matrix)| (name, mat::array("", matrix))));
            folder
                .write(&format!("{network}.mat"), mat::file(&[mat::structure("sc", &fields), nodes.clone()]));
            let titles = String::from_iter(measures.iter().map(|(name, _)| format!("\t{name}")));
            let edge = |(i, j): (usize, usize)| {
                let values =
                    String::from_iter(measures.iter().map(|(_, matrix)| format!("\t{}", matrix[[i, j]])));
                format!("{}\t{}{values}\n", i + 1, j + 1)
            };
            let edges = String::from_iter((0..6).flat_map(|i| (i + 1..6).map(move |j| (i, j))).map(edge));
            folder.write(&format!("{network}.tsv"), format!("source\ttarget{titles}\r\n{edges}"));
            folder.write(&format!("{network}.gpickle"), "unread");
        }
        folder.write(
            &format!("{}_timeseries.mat", start("func")),
            mat::file(&[mat::array("ts", &series().reversed_axes())]),
        );
    }
    assert_fails(open(&folder, json!({})).0, &["`res` (scale1, scale2)"]);
    let first = json!({ "entities": { "res": "scale1" } });
    let whole = cohort(&folder, first.clone());
    assert_structure(&whole, 1);
    assert_eq!((whole.fc(1).unwrap().matrix(), signals(&whole, 1)), (fc(1).view(), series()));
    assert_eq!(whole.atlas().names(), NAMES);
    for choice in [
        json!({ "entities": { "res": "scale1", "weight": "fiber_density" } }),
        json!({ "entities": { "res": "scale1" }, "sc_variable": "sc.fiber_density" }),
    ] {
        assert_eq!(cohort(&folder, choice).sc(1).unwrap().matrix(), sc(1) / 4.0);
    }
    std::fs::remove_file(
        folder.path("cmp/sub-1/dwi/sub-1_atlas-L2018_res-scale1_conndata-network_connectivity.mat"),
    )
    .unwrap();
    assert_structure(&cohort(&folder, first), 1);
}

/// A file of CONN's for these subjects. Its targets are a tissue, and then the sources from the last to the first.
fn conn_results(subjects: &[usize]) -> Vec<u8> {
    let sources = NAMES.map(|name| format!("atlas.{name}"));
    let targets = Vec::from_iter(["Grey Matter".to_owned()].into_iter().chain(sources.iter().rev().cloned()));
    let z = Array3::from_shape_fn((6, 7, subjects.len()), |(i, j, at)| match j {
        0 => 0.9,
        _ if i == 6 - j => f64::NAN,
        _ => fc(subjects[at])[[i, 6 - j]],
    });
    let z = if subjects.len() == 1 { mat::array("Z", &z.remove_axis(Axis(2))) } else { mat::array("Z", &z) };
    let xyz = Vec::from_iter((0..7).map(|at| mat::array("", &ndarray::array![[f64::from(at), 1.0, 2.0]])));
    mat::file(&[z, mat::texts("names", &sources), mat::texts("names2", &targets), mat::cells("xyz", &xyz)])
}

#[test]
fn conn_gives_fisher_z_among_its_sources_and_pairs_by_the_table_of_participants() {
    let (folder, results) = (Scratch::new(), "conn/results/firstlevel/SBC_01/resultsROI");
    for subject in 0..2 {
        folder
            .write(&format!("{results}_Subject00{}_Condition001.mat", subject + 1), conn_results(&[subject]));
    }
    let own = cohort(&folder, json!({}));
    assert_eq!((own.ids(), own.fc_scale().unwrap()), (vec!["001", "002"], FcScale::Z));
    assert_eq!(own.fc(1).unwrap().matrix(), fc(1));
    assert_eq!(own.atlas().coordinates().unwrap().column(0).to_vec(), [6.0, 5.0, 4.0, 3.0, 2.0, 1.0]);

    let stack = folder.write(&format!("{results}_Condition001.mat"), conn_results(&[0, 1]));
    assert_eq!(io::cohort(&stack, &Progress::default()).unwrap().fc(1).unwrap().matrix(), fc(1));
    assert!(io::check(&stack, &Progress::default()).unwrap().is_usable());
    folder.write("sc/sub-x.csv", labelled(&sc(0), &NAMES, &[5, 4, 3, 2, 1, 0]));
    folder.write("sc/sub-b.csv", labelled(&sc(1), &NAMES, &[5, 4, 3, 2, 1, 0]));
    assert_fails(open(&folder, json!({})).0, &["names no subjects", "`participants`"]);
    folder.write("participants.tsv", "participant_id\nsub-x\nsub-b\n");
    let paired = cohort(&folder, json!({}));
    assert_eq!(
        (paired.sc(1).unwrap().matrix(), paired.fc(1).unwrap().matrix()),
        (sc(1).view(), fc(1).view())
    );
    folder.write(&format!("{results}_Condition002.mat"), conn_results(&[1, 0]));
    assert_fails(open(&folder, json!({})).0, &["`condition` (001, 002)"]);
    assert_says(&manual_example("CONN", &folder), &["2 subjects", "CONN"]);
    assert_eq!(cohort(&folder, json!({ "entities": { "condition": "002" } })).fc(1).unwrap().matrix(), fc(0));
}

fn dsi_studio_file(matrices: &[(&str, Array2<f64>)]) -> Vec<u8> {
    let singles =
        |matrix: &Array2<f64>| Vec::from_iter(matrix.iter().flat_map(|&x| (x as f32).to_le_bytes()));
    let names = format!("{}\n", NAMES.join("\n"));
    let matrices =
        matrices.iter().flat_map(|(name, matrix)| version4(name, 10, [6, 6], &singles(matrix), false));
    matrices.chain(version4("name", 50, [1, names.len()], names.as_bytes(), false)).collect()
}

fn connectogram(matrix: &Array2<f64>) -> String {
    let rows =
        spelt(matrix, "\t", |i, j, x| if j == 0 { format!("99\t{}\t{x}", NAMES[i]) } else { x.to_string() });
    format!("data\tdata{}\t\ndata\tdata\t{}\t\n{rows}", "\t99".repeat(6), NAMES.join("\t"))
}

#[test]
fn dsi_studio_is_read_from_old_and_new_files_and_from_connectograms() {
    let (old, new, text) = (Scratch::new(), Scratch::new(), Scratch::new());
    for subject in 0..2 {
        let start = format!("P{subject}.src.gz.gqi.1.25.fib.gz.tt.gz.HCP-MMP");
        for (weight, matrix) in
            [("count", sc(subject)), ("ncount", sc(subject) / 2.0), ("mean_length", lengths(subject))]
        {
            old.write(&format!("{start}.{weight}.end.connectogram.txt"), "unread");
            old.write(
                &format!("{start}.{weight}.end.connectivity.mat"),
                dsi_studio_file(&[("connectivity", matrix)]),
            );
        }
        let matrices = [
            ("qa r2r", fc(0)),
            ("number of tracts r2r", sc(subject)),
            ("mean length(mm) r2r", lengths(subject)),
        ];
        new.write(&format!("sub-{subject}_ses-1.tt.gz.AAL2.connectivity.mat"), dsi_studio_file(&matrices));
        for (weight, matrix) in [("count", sc(subject)), ("mean_length", lengths(subject))] {
            text.write(
                &format!("P{subject}/whole_brain.trk.gz.aal.{weight}.pass.connectogram.txt"),
                connectogram(&matrix),
            );
        }
    }
    assert_fails(open(&old, json!({})).0, &["`weight` (count, ncount)"]);
    for (cohort, id) in [
        (cohort(&old, json!({ "entities": { "weight": "count", "atlas": "HCP-MMP" } })), "P1"),
        (cohort(&new, json!({})), "sub-1"),
        (cohort(&text, json!({})), "P1"),
    ] {
        assert_structure(&cohort, 1);
        assert_eq!((cohort.ids()[1], cohort.atlas().names()), (id, &NAMES.map(str::to_owned)[..]));
    }
    new.write(
        "sub-1_ses-1.tt.gz.AAL2.connectivity.mat",
        &dsi_studio_file(&[("number of tracts r2r", sc(1))])[..99],
    );
    assert_fails(open(&new, json!({})).0, &["sub-1_ses-1.tt.gz.AAL2.connectivity.mat", "truncated"]);
}

#[test]
fn hcp_netmats_have_a_row_a_subject_though_their_number_is_that_of_a_triangle() {
    let (folder, release) = (Scratch::new(), "3T_HCP1200_MSMAll_d6_ts2");
    let rows =
        |factor: f64| Array2::from_shape_fn((10, 36), |(subject, at)| factor * fc(subject)[[at / 6, at % 6]]);
    folder.write(&format!("netmats/{release}/netmats1.txt"), spaced(&rows(32.0)));
    folder.write(&format!("netmats/{release}/netmats2.txt"), spaced(&rows(2.0)));
    folder.write("subjectIDs.txt", String::from_iter((0..10).map(|subject| format!("10020{subject}\n"))));
    for subject in 0..10 {
        folder.write(&format!("node_timeseries/{release}/10020{subject}.txt"), spaced(&series()));
    }
    assert_fails(open(&folder, json!({})).0, &["`measure` (full, partial)"]);
    let (statistics, notes) = open(&folder, json!({ "entities": { "measure": "full" } }));
    assert_eq!(statistics.unwrap().fc(9).unwrap().matrix(), fc(9) * 32.0);
    assert_says(&notes, &["z statistics", "`z_factor`"]);
    let divided = cohort(&folder, json!({ "entities": { "measure": "full" }, "z_factor": 32 }));
    assert_eq!((divided.ids()[3], divided.fc(3).unwrap().matrix()), ("100203", fc(3).view()));
    assert_eq!((divided.fc_scale().unwrap(), signals(&divided, 3)), (FcScale::Z, series()));
}

fn lower_triangle(matrix: &Array2<f64>) -> String {
    String::from_iter((1..matrix.nrows()).flat_map(|i| (0..i).map(move |j| format!("{}  ", matrix[[i, j]]))))
}

#[test]
fn uk_biobank_netmats_are_divided_by_the_factor_of_their_field() {
    let folder = Scratch::new();
    for (subject, instance) in [(0, 2), (0, 3), (1, 2)] {
        for (field, factor) in [(25750, 10.6484), (25753, 18.8310)] {
            folder.write(
                &format!("100000{subject}_{field}_{instance}_0.txt"),
                lower_triangle(&(fc(subject) * factor)),
            );
        }
    }
    assert_fails(open(&folder, json!({})).0, &["`atlas` (d100, d25)"]);
    for atlas in ["d25", "d100"] {
        let cohort = cohort(&folder, json!({ "entities": { "atlas": atlas }, "session": "2" }));
        assert_eq!((cohort.ids(), cohort.fc_scale().unwrap()), (vec!["1000000", "1000001"], FcScale::Z));
        assert!((&cohort.fc(1).unwrap().matrix() - &fc(1)).iter().all(|error| error.abs() < 1e-12));
    }
}

#[test]
fn uk_biobank_time_series_of_cortex_and_subcortex_are_joined_as_the_connectome_has_them() {
    let folder = Scratch::new();
    for subject in 0..2 {
        let connectome =
            format!("100000{subject}_2/tractography/connectomes/Glasser+Tian_Subcortex_S1_3T/connectome");
        folder.write(&format!("{connectome}_streamline_count_10M.csv"), csv(&sc(subject)));
        folder.write(&format!("{connectome}_mean_length_10M.csv"), csv(&lengths(subject)));
        for (atlas, regions) in [("Glasser", 0..4), ("aparc", 1..4), ("Tian_Subcortex_S1_3T", 4..6)] {
            let header = String::from_iter((0..9).map(|volume| format!(",timepoint_{volume}")));
            let row = |region: usize| {
                format!(
                    "{}{}\n",
                    NAMES[region],
                    String::from_iter(series().column(region).iter().map(|x| format!(",{x}")))
                )
            };
            let rows = String::from_iter(regions.map(row));
            folder.write(
                &format!("100000{subject}_2/fMRI/fMRI.{atlas}.csv"),
                format!("label_name{header}\n{rows}"),
            );
        }
    }
    let cohort = cohort(&folder, json!({}));
    assert_structure(&cohort, 1);
    assert_eq!((cohort.ids()[1], signals(&cohort, 1)), ("1000001", series()));
    assert_eq!(cohort.atlas().names(), NAMES);
}

#[test]
fn a_triangle_a_subject_is_folded_in_the_order_that_the_mean_shows() {
    let modules = Array2::from_shape_fn((24, 24), |(i, j)| if i != j && i / 6 == j / 6 { 0.5 } else { 0.0 });
    let folder = Scratch::new();
    folder.write("fc/sub-a.txt", lower_triangle(&Array2::from_elem((24, 24), 0.25)));
    folder.write("fc/sub-b.txt", lower_triangle(&modules));
    assert_eq!(cohort(&folder, json!({})).fc(1).unwrap().matrix(), modules);
    assert_fails(io::read_fc(folder.path("fc/sub-a.txt")), &["in which order?"]);
}

#[test]
fn fsl_has_its_two_directions_averaged_but_not_a_length_with_none() {
    let folder = Scratch::new();
    for subject in 0..2 {
        let (mut counts, mut paths) = (sc(subject), lengths(subject));
        (counts[[0, 1]], counts[[1, 0]], paths[[1, 0]]) = (2.0 * counts[[0, 1]], 0.0, 0.0);
        folder.write(&format!("P{subject}/probtrackx/fdt_network_matrix"), spaced(&counts));
        folder.write(&format!("P{subject}/probtrackx/fdt_network_matrix_lengths"), spaced(&paths));
    }
    let (cohort, notes) = open(&folder, json!({}));
    assert_eq!(cohort.as_ref().unwrap().ids(), ["P0", "P1"]);
    assert_structure(&cohort.unwrap(), 1);
    assert_says(&notes, &["averaged the two directions"]);
    assert_says(&manual_example("FSL", &folder), &["2 subjects", "FSL"]);
}

#[test]
fn brainlife_tells_its_matrices_apart_by_their_tags_and_values() {
    let folder = Scratch::new();
    let labels =
        json!(Vec::from_iter(["self-loop"].iter().chain(&NAMES).map(|name| json!({ "name": name }))));
    for subject in 0..2 {
        for (tag, matrix) in [("count", sc(subject)), ("length", lengths(subject)), ("rest", fc(subject))] {
            let dataset = format!("proj-1/sub-{subject}.ses-1/dt-neuro-conmat.tag-{tag}.id-5f{subject}");
            folder.write(&format!("{dataset}/csv/correlation.csv"), csv(&matrix));
            folder.write(&format!("{dataset}/label.json"), labels.to_string());
        }
    }
    let cohort = cohort(&folder, json!({}));
    assert_structure(&cohort, 1);
    assert_eq!(
        (cohort.ids()[1], cohort.sessions(), cohort.fc(1).unwrap().matrix()),
        ("sub-1", vec!["1"], fc(1).view())
    );
    assert_eq!(cohort.atlas().names(), NAMES);
    folder.write("proj-1/sub-1.ses-1/dt-neuro-conmat.tag-rest.id-5f1/label.json", "[{");
    assert_fails(open(&folder, json!({})).0, &["label.json", "not a list of labels"]);
}

#[test]
fn afni_gives_tracts_lengths_correlations_and_time_series() {
    let folder = Scratch::new();
    for subject in 0..2 {
        let grid =
            afni_matrices(&[("NT", sc(subject)), ("FA", sc(subject) / 32.0), ("BL", lengths(subject))]);
        folder.write(&format!("sub-{subject}/o.pr_000.grid"), grid);
        folder.write(
            &format!("sub-{subject}/rest_000.netcc"),
            afni_matrices(&[("CC", fc(subject)), ("FZ", fc(5))]),
        );
        folder.write(&format!("sub-{subject}/rest_000.netts"), spaced(&series().reversed_axes()));
    }
    let whole = cohort(&folder, json!({}));
    assert_structure(&whole, 1);
    assert_eq!((whole.fc(1).unwrap().matrix(), signals(&whole, 1)), (fc(1).view(), series()));
    assert_eq!(whole.atlas().names(), NAMES);
    assert_says(&manual_example("AFNI", &folder), &["2 subjects", "weight FA"]);
    assert_eq!(
        cohort(&folder, json!({ "entities": { "weight": "FA" } })).sc(1).unwrap().matrix(),
        sc(1) / 32.0
    );
}

#[test]
fn the_virtual_brain_has_a_folder_for_each_subject_with_its_centres() {
    let folder = Scratch::new();
    for subject in 0..2 {
        folder.write(&format!("P{subject}/connectivity/weights.txt"), spaced(&sc(subject)));
        folder.write(&format!("P{subject}/connectivity/tract_lengths.txt"), spaced(&lengths(subject)));
        let centres = String::from_iter(NAMES.iter().zip(0..).map(|(name, x)| format!("{name} {x}.5 2 3\n")));
        folder.write(&format!("P{subject}/connectivity/centres.txt"), centres);
    }
    let cohort = cohort(&folder, json!({}));
    assert_structure(&cohort, 1);
    assert_eq!((cohort.ids(), cohort.atlas().coordinates().unwrap()[[4, 0]]), (vec!["P0", "P1"], 4.5));
    assert_eq!(cohort.atlas().names(), NAMES);
    folder.write("P1/connectivity/centres.txt", "L_a 1 2\n");
    assert_fails(open(&folder, json!({})).0, &["centres.txt", "three coordinates"]);
}
