//! A paper's finding beside what a cohort and a control give.

use super::Page;
use crate::Result;
use crate::data::{Column, Table};
use crate::error::ensure;
use crate::options::options;
use crate::text::{fixed, number, p_value};

/// The level at which a control counts as beaten.
const LEVEL: f64 = 0.05;

options! {
    /// A paper's finding, and the numbers that test it. A larger number speaks for the effect.
    pub struct Finding {
        /// What the paper finds, as a clause that follows "The paper finds that".
        pub claim: String = String::new(),
        /// What the numbers are, as the subject of a sentence.
        pub measure: String = String::new(),
        /// The paper's number.
        pub paper: Option<f64> = None,
        /// This cohort's number. Without it, the finding was not tested.
        pub here: Option<f64> = None,
        /// Its p against chance, if there is one.
        pub p: Option<f64> = None,
        /// False if this cohort does not show the effect, whatever a control gives.
        pub seen: bool = true,
        /// The control, as the end of a sentence, such as "with scrambled wiring".
        pub against: String = String::new(),
        /// The control's number.
        pub control: Option<f64> = None,
        /// The p of the difference from the control.
        pub control_p: Option<f64> = None,
        /// Whether the paper itself finds that the control is not beaten.
        pub negative: bool = false,
        /// Whether this is the paper's main finding, with which the page opens.
        pub main: bool = false,
        /// The decimals of the numbers in the text.
        pub decimals: usize = 2,
    }
}

impl Finding {
    /// The verdict in a few words for the table, and as a sentence.
    fn verdict(&self) -> (&'static str, &'static str) {
        let Some(here) = self.here else { return ("not tested", "This cohort cannot test that.") };
        let absent = ("does not hold", "That does not hold here.");
        let beaten = self.control.zip(self.control_p).map(|(control, p)| here > control && p < LEVEL);
        match beaten {
            _ if !self.seen => absent,
            None => (
                "no control",
                "That is not confirmed here: the pattern appears, but it was not tested against a control.",
            ),
            Some(true) if self.negative => absent,
            Some(false) if self.negative => ("agrees", "This cohort agrees."),
            Some(true) => ("holds", "That holds here, and the control does worse."),
            Some(false) => (
                "control not beaten",
                "That is not confirmed here: the pattern appears, but the control is not shown to do worse.",
            ),
        }
    }

    /// The claim, the verdict and the numbers, in sentences.
    pub fn text(&self) -> String {
        let spelt = |x: f64| fixed(x, self.decimals).replace('-', "−");
        let aside =
            |p: Option<f64>, of: &str| p.map(|p| format!(" ({}{of})", p_value(p))).unwrap_or_default();
        let numbers = [
            self.paper.map(|x| format!("{} in the paper", number(x).replace('-', "−"))),
            self.here.map(|x| format!("{} in this cohort{}", spelt(x), aside(self.p, ""))),
            (self.here.and(self.control)).map(|x| {
                format!("{} {}{}", spelt(x), self.against, aside(self.control_p, " for the difference"))
            }),
        ];
        let finds = if self.main { "The paper's main finding is that" } else { "The paper finds that" };
        let opening = format!("{finds} {}. {}", self.claim, self.verdict().1);
        match Vec::from_iter(numbers.into_iter().flatten()).as_slice() {
            [] => opening,
            numbers => format!("{opening} {} is {}.", self.measure, crate::text::listed(numbers)),
        }
    }

    fn row(&self) -> Result<Table> {
        let words = |text: &str| Column::from_iter([text]);
        let value = |x: Option<f64>| Column::from(vec![x.unwrap_or(f64::NAN)]);
        Table::new([
            ("claim", words(&self.claim)),
            ("verdict", words(self.verdict().0)),
            ("measure", words(&self.measure)),
            ("paper", value(self.paper)),
            ("here", value(self.here)),
            ("p", value(self.p)),
            ("against", words(&self.against)),
            ("control", value(self.control)),
            ("control_p", value(self.control_p)),
        ])
    }
}

impl Page {
    /// Adds a finding as a paragraph, or as the verdict if it is the main one. Its numbers join `findings.tsv`.
    pub fn finding(&mut self, finding: &Finding) -> Result<&mut Self> {
        ensure!(!finding.claim.is_empty(), argument, "a finding needs a `claim`");
        let is_probability = |p: &f64| (0.0..=1.0).contains(p);
        ensure!(
            finding.p.iter().chain(&finding.control_p).all(is_probability),
            argument,
            "a p runs from 0 to 1"
        );
        match self.table_mut("findings") {
            Some(earlier) => *earlier = Table::concat(&[earlier.clone(), finding.row()?])?,
            None => _ = self.attach("findings", &finding.row()?),
        }
        Ok(if finding.main { self.verdict(finding.text()) } else { self.paragraph(finding.text()) })
    }
}
