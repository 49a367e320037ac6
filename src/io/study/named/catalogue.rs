//! What is offered by name, whose work it is, and which files it needs.

use crate::{Error, Result};

/// A data set or an atlas that is offered by name.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CatalogueEntry {
    /// What to call it.
    pub name: &'static str,
    /// The number of subjects; 0 for an atlas.
    pub subjects: usize,
    /// The number of regions.
    pub regions: usize,
    /// The licence of the files.
    pub licence: &'static str,
    pub(super) source: Source,
}

/// What an entry is made from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Source {
    Becker,
    Enigma(Parcellation),
    ReferenceMaps,
}

/// One of the ENIGMA Toolbox's parcellations of fsaverage5.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Parcellation {
    Desikan {
        subcortex: bool,
    },
    Schaefer(usize),
    /// The same parcels, as they are named and ordered under 17 networks.
    Schaefer17(usize),
    Glasser,
}

use Parcellation::{Desikan, Glasser, Schaefer, Schaefer17};

/// The parcellation whose networks the others borrow.
pub(super) const NETWORK_SOURCE: Parcellation = Schaefer(400);

const fn enigma(
    name: &'static str,
    subjects: usize,
    regions: usize,
    parcellation: Parcellation,
) -> CatalogueEntry {
    let licence = match parcellation {
        Schaefer17(_) => "BSD-3-Clause; AtlasPack states no licence",
        _ => "BSD-3-Clause",
    };
    CatalogueEntry { name, subjects, regions, licence, source: Source::Enigma(parcellation) }
}

/// Every named data set and atlas.
pub const CATALOGUE: &[CatalogueEntry] = &[
    CatalogueEntry { name: "becker", subjects: 30, regions: 90, licence: "MIT", source: Source::Becker },
    enigma("hcp_dk68", 1, 68, Desikan { subcortex: false }),
    enigma("hcp_dk82", 1, 82, Desikan { subcortex: true }),
    enigma("hcp_schaefer100", 1, 100, Schaefer(100)),
    enigma("hcp_schaefer200", 1, 200, Schaefer(200)),
    enigma("hcp_schaefer300", 1, 300, Schaefer(300)),
    enigma("hcp_schaefer400", 1, 400, Schaefer(400)),
    enigma("hcp_glasser", 1, 360, Glasser),
    enigma("dk68", 0, 68, Desikan { subcortex: false }),
    enigma("dk82", 0, 82, Desikan { subcortex: true }),
    enigma("schaefer100", 0, 100, Schaefer(100)),
    enigma("schaefer200", 0, 200, Schaefer(200)),
    enigma("schaefer300", 0, 300, Schaefer(300)),
    enigma("schaefer400", 0, 400, Schaefer(400)),
    enigma("schaefer1000", 0, 1000, Schaefer(1000)),
    enigma("glasser", 0, 360, Glasser),
    enigma("schaefer100_17", 0, 100, Schaefer17(100)),
    enigma("schaefer200_17", 0, 200, Schaefer17(200)),
    enigma("schaefer300_17", 0, 300, Schaefer17(300)),
    enigma("schaefer400_17", 0, 400, Schaefer17(400)),
    enigma("schaefer1000_17", 0, 1000, Schaefer17(1000)),
];

/// The files of all published maps and classes, which can be fetched under one name.
pub(super) const REFERENCE_MAPS: &CatalogueEntry = &CatalogueEntry {
    name: "reference_maps",
    subjects: 0,
    regions: 0,
    licence: "BSD-3-Clause",
    source: Source::ReferenceMaps,
};

/// Everything that can be fetched by name.
pub(crate) fn downloadable() -> impl Iterator<Item = &'static CatalogueEntry> {
    CATALOGUE.iter().chain([REFERENCE_MAPS])
}

/// A published value for each of the 64,984 vertices of conte69.
pub(super) struct VertexMap {
    pub name: &'static str,
    pub file: &'static str,
    pub credit: &'static str,
}

const fn brainspace(name: &'static str, file: &'static str) -> VertexMap {
    let credit = "Human Connectome Project (Van Essen et al. 2013); BrainSpace (Vos de Wael et al. 2020); BSD-3-Clause";
    VertexMap { name, file, credit }
}

pub(super) const MAPS: &[VertexMap] = &[
    brainspace("fc_gradient1", "brainspace/conte69_32k_fc_gradient0.csv"),
    brainspace("fc_gradient2", "brainspace/conte69_32k_fc_gradient1.csv"),
    brainspace("myelin", "brainspace/conte69_32k_t1wt2w.csv"),
    brainspace("thickness", "brainspace/conte69_32k_thickness.csv"),
    brainspace("microstructure", "brainspace/conte69_32k_mpc_gradient0.csv"),
];

/// Maps of codes, with the classes that the codes from 1 stand for. 0 is the medial wall.
pub(super) const CLASSES: &[(VertexMap, &[&str])] = &[
    (
        VertexMap {
            name: "mesulam",
            file: "brainspace/mesulam_conte69.csv",
            credit: "Mesulam 2000; Paquola et al. 2019; BrainSpace (Vos de Wael et al. 2020); BSD-3-Clause",
        },
        &["paralimbic", "heteromodal", "unimodal", "idiotypic"],
    ),
    (
        VertexMap {
            name: "economo",
            file: "enigma/economo_koskinas_conte69.csv",
            credit: "von Economo and Koskinas 1925; ENIGMA Toolbox (Larivière et al. 2021); BSD-3-Clause",
        },
        &["agranular", "frontal", "parietal", "polar", "granular"],
    ),
];

pub(super) const BECKER_FILE: &str = "becker/data_matrices.mat";

/// The two hemispheres' files, where `name` has `?h` for `lh` and `rh`.
pub(super) fn both_sides(name: &str) -> [String; 2] {
    ["lh", "rh"].map(|side| format!("enigma/{}", name.replace("?h", side)))
}

pub(super) const CORTEX: &str = "fsa5_?h.gii";
pub(super) const SPHERE: &str = "fsa5_sphere_?h.gii";
pub(super) const SUBCORTEX: &str = "sctx_?h.gii";

impl Parcellation {
    pub fn annotations(self) -> [String; 2] {
        both_sides(&match self {
            Desikan { .. } => "fsa5_?h_aparc.annot".to_owned(),
            Schaefer(parcels) | Schaefer17(parcels) => format!("fsa5_?h_schaefer_{parcels}.annot"),
            Glasser => "fsa5_?h_glasser_360.annot".to_owned(),
        })
    }

    /// Whether its regions take their networks from [`NETWORK_SOURCE`].
    pub fn borrows_networks(self) -> bool {
        !matches!(self, Schaefer(_) | Schaefer17(_))
    }

    /// AtlasPack's table of each parcel's place and name under 17 networks.
    pub fn table_of_17(self) -> Option<String> {
        let Schaefer17(parcels) = self else { return None };
        Some(format!("atlaspack/atlas-Schaefer2018v0143_desc-{parcels}ParcelsAllNetworks_dseg.tsv"))
    }

    pub fn cortical_parcels(self) -> usize {
        match self {
            Desikan { .. } => 68,
            Schaefer(parcels) | Schaefer17(parcels) => parcels,
            Glasser => 360,
        }
    }

    /// The file with a label for each vertex of conte69.
    pub fn conte69_labels(self) -> String {
        match self {
            Desikan { .. } => "enigma/aparc_conte69.csv".to_owned(),
            Schaefer(1000) | Schaefer17(1000) => "brainspace/schaefer_1000_conte69.csv".to_owned(),
            Schaefer(parcels) | Schaefer17(parcels) => format!("enigma/schaefer_{parcels}_conte69.csv"),
            Glasser => "enigma/glasser_360_conte69.csv".to_owned(),
        }
    }

    /// The parcel that a label in that file stands for, in the order of the annotations. Labels count from 1.
    /// Desikan-Killiany has 35 a side, of which the fourth is the corpus callosum.
    pub fn parcel_of_label(self, label: usize) -> Option<usize> {
        let at = label.checked_sub(1)?;
        let parcel = match (self, at / 35, at % 35) {
            (Desikan { .. }, _, 3) => return None,
            (Desikan { .. }, side, within) => 34 * side + within - usize::from(within > 3),
            _ => at,
        };
        (parcel < self.cortical_parcels()).then_some(parcel)
    }

    /// The files of SC, of FC and of the regions' names.
    pub fn matrices(self) -> [String; 3] {
        let ending = match self {
            Desikan { subcortex: false } => "ctx".to_owned(),
            Desikan { subcortex: true } => "with_sctx".to_owned(),
            Schaefer(parcels) | Schaefer17(parcels) => format!("ctx_schaefer_{parcels}"),
            Glasser => "ctx_glasser_360".to_owned(),
        };
        ["strucMatrix", "funcMatrix", "strucLabels"].map(|kind| format!("enigma/{kind}_{ending}.csv"))
    }

    fn description(self) -> (&'static str, &'static str) {
        match self {
            Desikan { subcortex: false } => ("Desikan-Killiany", "Desikan et al. 2006"),
            Desikan { subcortex: true } => ("Desikan-Killiany with subcortex", "Desikan et al. 2006"),
            Schaefer(_) => ("Schaefer, 7 networks", "Schaefer et al. 2018"),
            Schaefer17(_) => ("Schaefer, 17 networks", "Schaefer et al. 2018; AtlasPack (PennLINC)"),
            Glasser => ("Glasser", "Glasser et al. 2016"),
        }
    }
}

impl CatalogueEntry {
    /// The entry called `name`, in any letter case, among those that `is_wanted`.
    pub(super) fn find(name: &str, what: &str, is_wanted: impl Fn(&Self) -> bool) -> Result<&'static Self> {
        let entries = || downloadable().filter(|entry| is_wanted(entry));
        let found = entries().find(|entry| entry.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown(what, name, entries().map(|entry| entry.name)))
    }

    /// Whether this is an atlas, not a data set.
    pub fn is_atlas(&self) -> bool {
        self.subjects == 0 && self.source != Source::ReferenceMaps
    }

    /// "atlas", "data set" or "maps".
    pub(crate) fn kind(&self) -> &'static str {
        match self.source {
            Source::ReferenceMaps => "maps",
            _ if self.is_atlas() => "atlas",
            _ => "data set",
        }
    }

    /// What it holds, in a few words.
    pub fn description(&self) -> String {
        match self.source {
            Source::Becker => "FA-weighted SC and FC on AAL-90".to_owned(),
            Source::Enigma(parcellation) if self.is_atlas() => parcellation.description().0.to_owned(),
            Source::Enigma(parcellation) => format!("group SC and FC on {}", parcellation.description().0),
            Source::ReferenceMaps => "published maps and classes of the cortex".to_owned(),
        }
    }

    /// Whom to cite.
    pub fn credit(&self) -> String {
        let atlas = match self.source {
            Source::Becker => return "Becker et al. 2018".to_owned(),
            Source::Enigma(parcellation) => parcellation.description().1,
            Source::ReferenceMaps => "BrainSpace (Vos de Wael et al. 2020)",
        };
        let data = if self.is_atlas() { "" } else { "Human Connectome Project (Van Essen et al. 2013); " };
        format!("{data}{atlas}; ENIGMA Toolbox (Larivière et al. 2021)")
    }

    /// Its files, as paths within the cache. The first is the text of the licence.
    pub fn files(&self) -> Vec<String> {
        let parcellation = match self.source {
            Source::Becker => return vec!["becker/LICENSE.txt".to_owned(), BECKER_FILE.to_owned()],
            Source::Enigma(parcellation) => parcellation,
            Source::ReferenceMaps => return reference_files(),
        };
        let mut files = vec!["enigma/LICENSE".to_owned()];
        files.extend(
            [both_sides(CORTEX), both_sides(SPHERE), parcellation.annotations()].into_iter().flatten(),
        );
        files.extend(parcellation.table_of_17());
        if parcellation.borrows_networks() {
            files.extend(NETWORK_SOURCE.annotations());
        }
        if parcellation == (Desikan { subcortex: true }) {
            files.extend(both_sides(SUBCORTEX));
        }
        if !self.is_atlas() {
            files.extend(parcellation.matrices());
        }
        files
    }
}

fn reference_files() -> Vec<String> {
    let maps = MAPS.iter().chain(CLASSES.iter().map(|(map, _)| map)).map(|map| map.file);
    let labels = CATALOGUE.iter().filter_map(|entry| match entry.source {
        Source::Enigma(parcellation) => Some(parcellation.conte69_labels()),
        _ => None,
    });
    let others = ["brainspace/LICENSE", "enigma/LICENSE"].into_iter().chain(maps).map(str::to_owned);
    others.chain(std::collections::BTreeSet::from_iter(labels)).collect()
}
