//! What a model from outside the library gets to see through the traits.

use std::sync::{Arc, Mutex};

use connectolab::analysis::{EvaluateOptions, evaluate};
use connectolab::data::{Cohort, Prepared, Sc, Scan};
use connectolab::io::Archive;
use connectolab::models::{Direct, Mapping, Model, Riemannian, Subject};
use connectolab::{Error, Progress, Result};
use ndarray::Array2;

use crate::support::models::demo;

/// Writes down every call that it gets.
#[derive(Debug, Clone, Default, serde::Serialize)]
struct Recorder(#[serde(skip)] Arc<Mutex<Vec<String>>>);

impl Recorder {
    fn record(&self, line: String) {
        self.0.lock().unwrap().push(line);
    }
}

impl Model for Recorder {
    type Fit = Self;

    fn name(&self) -> String {
        "recorder".into()
    }

    fn description(&self) -> String {
        "a model of the tests".into()
    }

    fn prepare(&self, cohort: &Cohort, prepared: &mut Prepared, _: &Progress) -> Result<()> {
        self.record("prepare".into());
        prepared.insert(cohort.len());
        Ok(())
    }

    fn train(&self, training: &Cohort, _: &Progress) -> Result<Self> {
        self.record(format!("train {} of {:?}", training.len(), training.prepared().all::<usize>().next()));
        Ok(self.clone())
    }
}

impl Mapping for Recorder {
    fn apply(&self, _: &Sc) -> Result<Array2<f64>> {
        Err(Error::argument("it needs an ID"))
    }

    fn apply_to(&self, subject: &Subject<'_>) -> Result<Array2<f64>> {
        let age = subject.covariates()?.numbers("age")?[0];
        self.record(format!("{} aged {age} in {:?}", subject.id, subject.split));
        Ok(subject.sc.normalised())
    }

    fn store(&self, _: &mut Archive) -> Result<&'static str> {
        Err(Error::argument("it cannot be saved"))
    }
}

#[test]
fn a_model_prepares_once_and_sees_each_subjects_id_covariates_and_split() {
    let (cohort, recorder) = (demo(6, 16), Recorder::default());
    let options = EvaluateOptions { folds: Some(3), ..Default::default() };
    let evaluation = evaluate(&[recorder.clone().into()], &cohort, &options, &Progress::default()).unwrap();
    let calls = recorder.0.lock().unwrap();
    let count = |line: &str| calls.iter().filter(|call| *call == line).count();
    assert_eq!((count("prepare"), count("train 4 of Some(6)")), (1, 3), "{calls:?}");
    let ids = evaluation.subjects.text("participant_id").unwrap().into_iter().flatten();
    for (id, fold) in ids.zip(evaluation.subjects.numbers("fold").unwrap()) {
        let age = cohort.participants().numbers("age").unwrap()[cohort.index_of(&id).unwrap()];
        assert!(count(&format!("{id} aged {age} in Some(\"split-{}\")", fold + 1.0)) >= 1, "{id}: {calls:?}");
    }
}

#[test]
fn a_fit_plots_the_panels_that_its_model_offers() {
    let (cohort, progress) = (demo(6, 16), Progress::default());
    let fit = Riemannian { walks: 2, ..Default::default() }.fit(&cohort, &progress).unwrap();
    assert_eq!(fit.panels().unwrap().len(), 4);
    fit.plot().unwrap();
    assert!(Direct {}.fit(&cohort, &progress).unwrap().plot().is_err());
}

#[test]
fn an_error_in_mapping_scans_names_the_scan_once() {
    let cohort = demo(2, 16);
    let label = cohort.scans()[0].label();
    let lacking = cohort.map_scans(|scan| Scan { sc: None, ..scan.clone() }.sc().map(|_| scan.clone()));
    assert_eq!(lacking.unwrap_err().message(), format!("{label} has no SC"));
    let failing = cohort.map_scans(|_| Err(Error::data("it failed")));
    assert_eq!(failing.unwrap_err().message(), format!("{label}: it failed"));
}
