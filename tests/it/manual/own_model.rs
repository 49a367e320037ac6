use connectolab::prelude::*;

fn mine() -> AnyModel {
    let fit = |training: &Cohort| training.mean_fc();
    let predict = |mean_fc: &Fc, sc: &Sc| Ok(&mean_fc.matrix() + 0.1 * sc.normalised());
    models::custom("mine", fit, predict).into()
}

fn main() -> connectolab::Result<()> {
    let progress = Progress::printing();
    let cohort = io::cohort("study/", &progress)?;
    let models = [mine(), Residual::default().into()];
    let evaluation = evaluate(&models, &cohort, &EvaluateOptions::default(), &progress)?;
    println!("{evaluation}");
    evaluation.report("my_results", &progress)
}
