//! The one function that R calls, by way of `entrypoint.c`.

mod allocator;
mod casemix;
mod fields;
mod guard;
mod host;
mod panel;
mod problem;
mod tasks;

use fields::{unexpected, Fields};
use guard::{Borrowed, Object, Sexp};

/// # Safety
/// Only `entrypoint.c` may call it, with a request that it has expanded.
#[no_mangle]
unsafe extern "C" fn hdid_answer(request: Sexp) -> Option<Object> {
    let request = Borrowed::new(request);
    host::reply(|| {
        let request = &Fields::new(&request)?;
        match request.text("task")? {
            "fit" => tasks::fit(request),
            "summarise" => tasks::summarise(request),
            "cell_summaries" => tasks::cell_summaries(request),
            "tally" => tasks::tally(request),
            "casemix_predict" => casemix::predict(request),
            "casemix_sums" => casemix::sums(request),
            "independent_means" => tasks::independent_means(request),
            "tau_scores" => tasks::tau_scores(request),
            "deviates" => tasks::deviates(request),
            "simulate" => tasks::simulate(request),
            "study" => tasks::study(request),
            "sample_bias" => tasks::sample_bias(request),
            "bias" => tasks::bias(request),
            "panel_fit" => panel::fit(request),
            "panel_fits" => panel::fits(request),
            "panel_replicates" => panel::replicates(request),
            "panel_log_likelihoods" => panel::log_likelihoods(request),
            "panel_contrasts" => panel::contrasts(request),
            "panel_risks" => panel::risks(request),
            other => Err(unexpected(other)),
        }
    })
}
