//! The synthetic participants.

use rand::RngExt;

use crate::Result;
use crate::data::Table;
use crate::rng::{self, Rng};

pub struct Person {
    index: usize,
    seed: u64,
    /// Years, from 18 to 80.
    age: f64,
    /// Mean 100, standard deviation 15.
    iq: f64,
    pub male: bool,
    pub patient: bool,
}

impl Person {
    pub fn new(index: usize, seed: u64) -> Self {
        let mut rng = rng::stream(seed, "demo person", index);
        Self {
            index,
            seed,
            age: rng.random_range(18.0..80.0_f64).round(),
            iq: (100.0 + 15.0 * rng::normal(&mut rng)).round(),
            male: rng.random_bool(0.5),
            patient: index % 3 == 2,
        }
    }

    pub fn id(&self, subjects: usize) -> String {
        format!("sub-{:0digits$}", self.index + 1, digits = subjects.to_string().len().max(3))
    }

    /// This person's own stream for one purpose, the same in a cohort of any size.
    pub fn rng(&self, purpose: &str) -> Rng {
        rng::stream(self.seed, &format!("demo {purpose}"), self.index)
    }

    /// Age in standard deviations from the mean.
    pub fn age_z(&self) -> f64 {
        (self.age - 49.0) / 18.0
    }

    /// IQ in standard deviations from the mean.
    pub fn iq_z(&self) -> f64 {
        (self.iq - 100.0) / 15.0
    }
}

pub fn table(people: &[Person]) -> Result<Table> {
    Table::new([
        ("age", people.iter().map(|person| person.age as i64).collect()),
        ("sex", people.iter().map(|person| if person.male { "M" } else { "F" }).collect()),
        ("group", people.iter().map(|person| if person.patient { "patient" } else { "control" }).collect()),
        ("iq", people.iter().map(|person| person.iq as i64).collect()),
    ])
}
