//! The one function that R calls, by way of `entrypoint.c`.

mod fields;
mod guard;
mod host;
mod problem;
mod tasks;

use extendr_api::prelude::*;

use fields::{unexpected, Fields};

#[extendr]
fn answer(request: Robj) -> Robj {
    host::reply(|| {
        let request = &Fields::new(&request)?;
        match request.text("task")? {
            "fit" => tasks::fit(request),
            "summarise" => tasks::summarise(request),
            "cell_summaries" => tasks::cell_summaries(request),
            "tau_scores" => tasks::tau_scores(request),
            "simulate" => tasks::simulate(request),
            "study" => tasks::study(request),
            "bias" => tasks::bias(request),
            other => Err(unexpected(other)),
        }
    })
}

extendr_module! {
    mod hdid;
    fn answer;
}
