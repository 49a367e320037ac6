//! The two models that any other has to beat.

use ndarray::{Array2, Ix2};

use super::{Mapping, Model, Restore, calibrate};
use crate::citations;
use crate::data::{Cohort, Sc};
use crate::io::Archive;
use crate::options::options;
use crate::stats::Line;
use crate::{Progress, Result};

options! {
    /// Predicts the training subjects' mean FC for everyone, whatever their SC.
    pub struct GroupMean {}
}

/// A fitted [`GroupMean`].
#[derive(Debug, Clone)]
pub struct GroupMeanFit {
    /// The training subjects' mean FC.
    pub mean: Array2<f64>,
}

impl Model for GroupMean {
    type Fit = GroupMeanFit;

    fn name(&self) -> String {
        "group_mean".into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        "the mean FC of the training subjects, which ignores SC (Deslauriers-Gauthier et al., 2020)".into()
    }

    fn citations(&self) -> Vec<&'static str> {
        vec![citations::DESLAURIERS_GAUTHIER_2020]
    }

    fn train(&self, training: &Cohort, _: &Progress) -> Result<GroupMeanFit> {
        Ok(GroupMeanFit { mean: training.mean_fc()?.dense().into_owned() })
    }
}

impl Mapping for GroupMeanFit {
    fn apply(&self, _: &Sc) -> Result<Array2<f64>> {
        Ok(self.mean.clone())
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put_array("mean", self.mean.view());
        Ok(Self::KIND)
    }
}

impl Restore for GroupMeanFit {
    const KIND: &'static str = "group_mean";

    fn restore(archive: &Archive, regions: usize) -> Result<Self> {
        Ok(Self { mean: archive.array_of_shape("mean", Ix2(regions, regions))? })
    }
}

options! {
    /// Predicts FC by the SC itself, with a slope and an intercept.
    pub struct Direct {}
}

/// A fitted [`Direct`].
#[derive(Debug, Clone)]
pub struct DirectFit {
    /// From a connection's weight to its FC.
    pub line: Line,
}

impl Model for Direct {
    type Fit = DirectFit;

    fn name(&self) -> String {
        "direct".into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        "the SC weights themselves, with a slope and an intercept from the training subjects".into()
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<DirectFit> {
        Ok(DirectFit { line: calibrate(training, progress, |sc| Ok(sc.edges()))? })
    }
}

impl Mapping for DirectFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        Ok(sc.dense().mapv(|weight| self.line.at(weight)))
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put("line", self.line)?;
        Ok(Self::KIND)
    }
}

impl Restore for DirectFit {
    const KIND: &'static str = "direct";

    fn restore(archive: &Archive, _: usize) -> Result<Self> {
        Ok(Self { line: archive.get("line")? })
    }
}
