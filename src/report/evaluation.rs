//! The report of an evaluation: its page, its methods and the record of the run.

use std::time::{SystemTime, UNIX_EPOCH};

use serde_json::{Value, json};

use super::Page;
use crate::analysis::{Evaluation, GainTest, Scheme};
use crate::models::Precomputed;
use crate::plot::Figure;
use crate::text::listed;
use crate::{ErrorKind, Progress, Result, citations, linalg};

impl Evaluation {
    /// The report as a page, to which more can be added.
    pub fn page(&self, progress: &Progress) -> Result<Page> {
        let (design, best, progress) = (self.design(), self.best(), progress.scoped());
        let cohort = match (design.synthetic, &design.cohort) {
            (true, _) => "a synthetic cohort".to_owned(),
            (false, Some(name)) => name.clone(),
            (false, None) => "a cohort".to_owned(),
        };
        let mut page = Page::new(format!("Predicting FC from SC in {cohort}"));
        page.subtitle(format!("{} regions · {}", design.atlas.len(), design.scheme_in_words()));
        page.verdict(format!("{} {}", self.verdict(), self.individuality()));
        if let imported @ [_, ..] = &self.imported_models()[..] {
            page.note(format!(
                "The predictions of {} were made elsewhere, and we could not see how they were trained. Their scores \
                 are held out only if the test subjects of each split had no part in training, tuning or stopping.",
                listed(imported)
            ));
        }
        self.add_scores(&mut page)?;

        page.heading("Where the predictions err");
        let figures = [
            (
                "fc",
                self.plot_fc(None, &Default::default()),
                format!(
                    "Measured FC, and {best}'s prediction of it, for the first held-out subject of the first split."
                ),
            ),
            (
                "networks",
                self.plot_networks(&Default::default()),
                "Regional error in each network, with its 95% interval over subjects. \
                Lower is better."
                    .to_owned(),
            ),
            (
                "regions",
                self.plot_regions(None, &Default::default()),
                format!("Regional error of {best}, averaged over subjects."),
            ),
            (
                "gradient",
                self.plot_gradient(None, &Default::default(), &progress.nested()),
                format!(
                    "Regional error of {best} against a gradient of the held-out subjects' mean FC. It is the principal \
                     gradient, or the second if that better sets the default network apart."
                ),
            ),
        ];
        for (name, figure, caption) in figures {
            add_if_possible(&mut page, name, figure, caption)?;
        }
        page.attach("summary", &self.summary)
            .attach("subjects", &self.subjects)
            .attach("regions", &self.regions);
        if !self.networks.is_empty() {
            page.attach("networks", &self.networks);
        }

        page.attach_design(design, "");

        page.heading("Methods").paragraph(self.methods());
        page.notes(self.notes()).notes(&progress.notes());
        let mut references =
            Vec::from_iter(design.models.iter().flat_map(|model| &model.citations).map(String::as_str));
        if design.overlaps() {
            references.push(citations::NADEAU_2003);
        }
        references.sort_unstable();
        references.dedup();
        for reference in references {
            page.reference(reference);
        }
        Ok(page)
    }

    /// The labels of the models of which we have only the predictions.
    fn imported_models(&self) -> Vec<&str> {
        let imported = self.design().models.iter().filter(|model| model.name == Precomputed::NAME);
        imported.map(|model| model.label.as_str()).collect()
    }

    fn add_scores(&self, page: &mut Page) -> Result<()> {
        page.heading("Against the group mean").table(
            "accuracy",
            &self.summary.select(&["model", "r", "nmse", "gain", "gain_low", "gain_high", "gain_p", "gain_p_holm"])?,
            "Means over held-out subjects. The gain is a subject's r minus that of the training subjects' mean FC, \
             with its 95% interval.",
        );
        page.figure(
            "models",
            &self.plot_models(&Default::default())?,
            "Each held-out subject's r, and each model's gain over the group mean. A box marks the median and the \
             quartiles, and the dashed line the group mean's average r.",
        );
        if let Ok(ladder) = self.ladder() {
            page.heading("Beyond the covariates").table(
                "ladder",
                &ladder,
                format!(
                    "The rows are the group mean, then {}, then each model. The column added is a model's r minus \
                     that of covariates_only, with its 95% interval. It shows what SC adds only if the model \
                     includes the same covariates.",
                    listed(&self.design().covariates)
                ),
            );
        }
        let columns = ["model", "effect", "effect_p", "adjusted_effect", "adjusted_effect_p"];
        let columns = columns.into_iter().chain(["identified", "identified_chance", "rank", "rank_chance"]);
        let columns = columns.chain(["demeaned_r", "demeaned_r_others"]);
        page.heading("Does a prediction fit its own subject?").table(
            "individuality",
            &self.summary.select(&Vec::from_iter(columns.filter(|name| self.summary.has(name))))?,
            "The effect is a subject's r with their own prediction minus their mean r with the others' in the fold. \
             A subject is identified when their own prediction ranks first. Demeaned r has the training mean taken out \
             of both sides, and means something only beside the same for other people's predictions.",
        );
        if !self.tuning.is_empty() {
            page.attach("tuning", &self.tuning);
        }
        Ok(())
    }

    /// A paragraph for a methods section.
    pub fn methods(&self) -> String {
        let design = self.design();
        let option = |name: &str| &design.options[name];
        let data = if design.synthetic { "synthetic" } else { "measured" };
        let mut text = format!(
            "Functional connectivity (FC, {data}, as {}) among {} regions was predicted from structural connectivity \
             (SC) with Connectolab {}, by {} (seed {}). Everything{} was learned from the training subjects alone. ",
            design.scale.label(),
            design.atlas.len(),
            design.version,
            design.scheme_in_words(),
            option("seed"),
            if self.imported_models().is_empty() { "" } else { " that it fitted" },
        );
        let (training, test) = (design.preparation.methods(), design.test_preparation.methods());
        text += &match (design.scheme, training.as_str(), test.as_str()) {
            (Scheme::SecondCohort, _, _) if training != test => {
                let told = |steps: &str| if steps.is_empty() { "no steps." } else { steps }.to_owned();
                format!("Training cohort: {} Test cohort: {} ", told(&training), told(&test))
            }
            (_, "", _) => String::new(),
            _ => format!("{training} "),
        };
        if let Some(column) = option("groups").as_str() {
            text += &format!("Subjects with the same {column} were held out, and permuted, together. ");
        }
        if let Some(column) = option("stratify").as_str() {
            text += &format!("The folds were stratified by {column}. ");
        }
        let covariates = listed(&design.covariates);
        if option("remove_covariates") == true {
            text += &format!("The linear effects of {covariates} were first taken out of every FC. ");
        }
        let models = Vec::from_iter(
            design.models.iter().map(|model| format!("{}, {}", model.label, model.description)),
        );
        text += &format!("The models were: {}. ", models.join("; "));

        let (gain_test, widening) = match design.overlaps() {
            false => ("a paired t-test over the test subjects", ""),
            true => (
                match design.gain_test() {
                    GainTest::People => {
                        "the corrected resampled t-test (Nadeau and Bengio, 2003), with the variance taken over people"
                    }
                    GainTest::Folds => "the corrected resampled t-test (Nadeau and Bengio, 2003)",
                },
                ", with the null widened by √2 because folds share training subjects",
            ),
        };
        text += &format!(
            "Accuracy is Pearson's r between predicted and measured FC over all pairs of regions. Each model's gain over \
             the group mean was tested by {gain_test}, two-sided, with Holm's correction across models."
        );
        if self.summary.has("added") {
            text += " Its gain over covariates_only was tested in the same way.";
        }
        if design.scheme != Scheme::LeaveOneOut {
            text += &format!(
                " The individual effect was tested one-sided against {} permutations of the pairing within each \
                 split{widening}.",
                option("permutations")
            );
            if !covariates.is_empty() {
                text += &format!(" The adjusted effect has {covariates} partialled out of both sides.");
            }
        }
        text
    }

    pub(super) fn run_record(&self, page: &Page) -> Value {
        let design = self.design();
        let models =
            design.models.iter().map(|m| json!({ "label": m.label, "name": m.name, "options": m.options }));
        json!({
            "version": design.version,
            "cohort": design.cohort,
            "synthetic": design.synthetic,
            "models": Vec::from_iter(models),
            "options": design.options,
            "seed": design.options["seed"],
            "checksums": design.checksums(),
            "preparation": Vec::from_iter(design.preparation.steps()),
            "test_preparation": Vec::from_iter(design.test_preparation.steps()),
            "notes": Vec::from_iter(page.provenance().notes()),
            "instruction_set": linalg::instruction_set(),
            "backend": linalg::BACKEND,
            "threads": rayon::current_num_threads(),
            "times": {
                "evaluation_seconds": self.elapsed.map(|elapsed| elapsed.as_secs_f64()),
                "written_unix": SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs()),
            },
        })
    }
}

/// Adds a figure, or says why the data do not allow it.
fn add_if_possible(page: &mut Page, name: &str, figure: Result<Figure>, caption: String) -> Result<()> {
    match figure {
        Ok(figure) => page.figure(name, &figure, caption),
        Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
        Err(error) => page.note(format!("The figure \"{name}\" is left out: {}.", error.message())),
    };
    Ok(())
}
