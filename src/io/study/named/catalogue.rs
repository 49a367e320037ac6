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
    pub(super) parcellation: Option<Parcellation>,
}

/// One of the ENIGMA Toolbox's parcellations of fsaverage5.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Parcellation {
    Desikan { subcortex: bool },
    Schaefer(usize),
    Glasser,
}

use Parcellation::{Desikan, Glasser, Schaefer};

/// The parcellation whose networks the others borrow.
pub(super) const NETWORK_SOURCE: Parcellation = Schaefer(400);

const fn enigma(
    name: &'static str,
    subjects: usize,
    regions: usize,
    parcellation: Parcellation,
) -> CatalogueEntry {
    CatalogueEntry { name, subjects, regions, licence: "BSD-3-Clause", parcellation: Some(parcellation) }
}

/// Every named data set and atlas.
pub const CATALOGUE: &[CatalogueEntry] = &[
    CatalogueEntry { name: "becker", subjects: 30, regions: 90, licence: "MIT", parcellation: None },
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
            Schaefer(parcels) => format!("fsa5_?h_schaefer_{parcels}.annot"),
            Glasser => "fsa5_?h_glasser_360.annot".to_owned(),
        })
    }

    /// The files of SC, of FC and of the regions' names.
    pub fn matrices(self) -> [String; 3] {
        let ending = match self {
            Desikan { subcortex: false } => "ctx".to_owned(),
            Desikan { subcortex: true } => "with_sctx".to_owned(),
            Schaefer(parcels) => format!("ctx_schaefer_{parcels}"),
            Glasser => "ctx_glasser_360".to_owned(),
        };
        ["strucMatrix", "funcMatrix", "strucLabels"].map(|kind| format!("enigma/{kind}_{ending}.csv"))
    }

    fn description(self) -> (&'static str, &'static str) {
        match self {
            Desikan { subcortex: false } => ("Desikan-Killiany", "Desikan et al. 2006"),
            Desikan { subcortex: true } => ("Desikan-Killiany with subcortex", "Desikan et al. 2006"),
            Schaefer(_) => ("Schaefer, 7 networks", "Schaefer et al. 2018"),
            Glasser => ("Glasser", "Glasser et al. 2016"),
        }
    }
}

impl CatalogueEntry {
    /// The entry called `name`, in any letter case, among those that `is_wanted`.
    pub(super) fn find(name: &str, what: &str, is_wanted: impl Fn(&Self) -> bool) -> Result<&'static Self> {
        let entries = || CATALOGUE.iter().filter(|entry| is_wanted(entry));
        let found = entries().find(|entry| entry.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown(what, name, entries().map(|entry| entry.name)))
    }

    /// Whether this is an atlas, not a data set.
    pub fn is_atlas(&self) -> bool {
        self.subjects == 0
    }

    /// What it holds, in a few words.
    pub fn description(&self) -> String {
        match self.parcellation.map(Parcellation::description) {
            None => "FA-weighted SC and FC on AAL-90".to_owned(),
            Some((name, _)) if self.is_atlas() => name.to_owned(),
            Some((name, _)) => format!("group SC and FC on {name}"),
        }
    }

    /// Whom to cite.
    pub fn credit(&self) -> String {
        let Some((_, atlas)) = self.parcellation.map(Parcellation::description) else {
            return "Becker et al. 2018".to_owned();
        };
        let data = if self.is_atlas() { "" } else { "Human Connectome Project (Van Essen et al. 2013); " };
        format!("{data}{atlas}; ENIGMA Toolbox (Larivière et al. 2021)")
    }

    /// Its files, as paths within the cache. The first is the text of the licence.
    pub fn files(&self) -> Vec<String> {
        let Some(parcellation) = self.parcellation else {
            return vec!["becker/LICENSE.txt".to_owned(), BECKER_FILE.to_owned()];
        };
        let mut files = vec!["enigma/LICENSE".to_owned()];
        files.extend(
            [both_sides(CORTEX), both_sides(SPHERE), parcellation.annotations()].into_iter().flatten(),
        );
        if !matches!(parcellation, Schaefer(_)) {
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
