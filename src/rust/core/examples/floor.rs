//! Prints, as CSV, what an iteration costs beside its random numbers alone, and what each hand-written kernel
//! costs beside the library's way. The design is the paper's, with 100 groups and 8 covariates.

#[path = "../tests/support/mod.rs"]
mod support;

use std::hint::black_box;
use std::time::Instant;

use hdid_core::kernels::{exponentiate, invert, weighted_gram, Matrix, Scratch, Span, Vector};
use hdid_core::model::{Model, Prior};
use hdid_core::pool::Signal;
use hdid_core::random::{exponential, normal, stream, uniform, ChiSquared, Purpose, Stream};
use hdid_core::sampler::{Chain, Length, Recorder, Sampler};
use nalgebra::{DMatrix, DVector};
use rand_distr::Distribution;
use support::{paper_design, rule_method, SEPARATE};

const GROUPS: usize = 100;
const COVARIATES: usize = 8;

/// The fastest of several runs of `work`, which does `operations` each time.
fn report(measure: &str, operations: usize, mut work: impl FnMut()) {
    let mut seconds = f64::INFINITY;
    for _ in 0..15 {
        let start = Instant::now();
        work();
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    println!("{measure},{:.4}", 1e6 * seconds / operations as f64);
}

fn report_repeated(measure: &str, times: usize, mut work: impl FnMut()) {
    report(measure, times, || (0..times).for_each(|_| work()));
}

struct Discard;

impl Recorder for Discard {
    fn record(&mut self, _: usize, chain: &Chain) {
        black_box(chain.effect(0));
    }
}

fn whole_iteration() {
    let data = paper_design(GROUPS, COVARIATES).draw_data(1, 1);
    let (prior, method) = (Prior::default(), rule_method(COVARIATES, SEPARATE));
    let model = Model::new(&data, &prior, &method).expect("the design is valid");
    let length = Length { warmup: 500, draws: 20_000, thin: 1 };
    report("iteration", length.iterations(), || {
        let chain = Chain::new(&model, Sampler::Collapsed, stream(1, Purpose::Sampling, 0));
        chain.and_then(|chain| chain.run(length, &mut Discard, &Signal::default())).expect("the chain runs");
    });
}

/// `interval` is the iterations between draws of the groups' true values and variances.
fn random_numbers(measure: &str, interval: usize, rng: &mut Stream) {
    let (slab, cell) = (ChiSquared::new(5.0), ChiSquared::new(14.0));
    let mut iteration = 0;
    report_repeated(measure, 6400, || {
        iteration += 1;
        let mut total = (0..2 * (COVARIATES + 2)).map(|_| normal(rng)).sum::<f64>();
        total += (0..2 * COVARIATES).map(|_| uniform(rng)).sum::<f64>();
        total += (0..2 * COVARIATES).map(|_| slab.draw(rng)).sum::<f64>();
        // A tau's update takes a level and about two proposals. With a dose, tau_change has three unknowns.
        for unknowns in [1, 3] {
            total += exponential(rng) + (0..2 * unknowns).map(|_| uniform(rng)).sum::<f64>();
        }
        if iteration % interval == 0 {
            total += (0..2 * GROUPS).map(|_| normal(rng)).sum::<f64>() + cell.draw(rng) + cell.draw(rng);
        }
        black_box(total);
    });
}

fn linear_algebra(groups: usize, size: usize, times: usize, rng: &mut Stream) {
    let dense = DMatrix::from_fn(groups, size, |_, _| normal(rng));
    let mut x = Matrix::zeros(groups, size);
    (0..size).for_each(|column| x.column_mut(column).copy_from_slice(dense.column(column).as_slice()));
    let dense_weights = DVector::from_fn(groups, |_, _| 0.5 + uniform(rng));
    let weights = Vector::from_slice(dense_weights.as_slice());
    let columns: Vec<usize> = (0..size).collect();
    let all = Span { columns: &columns, start: 0 };

    let mut gram = Matrix::zeros(size, size);
    report_repeated(&format!("gram_{size}_ours"), times, || {
        weighted_gram(&x, black_box(&weights), all, all, &mut gram)
    });
    let (mut weighted, mut dense_gram, transposed) =
        (dense.clone(), DMatrix::zeros(size, size), dense.transpose());
    report_repeated(&format!("gram_{size}_library"), times, || {
        weighted.copy_from(&dense);
        weighted
            .column_iter_mut()
            .for_each(|mut column| column.component_mul_assign(black_box(&dense_weights)));
        transposed.mul_to(&weighted, &mut dense_gram);
    });

    let (mut matrix, mut root, mut scratch) = (gram.clone(), gram.clone(), Scratch::new(size));
    report_repeated(&format!("inverse_{size}_ours"), times, || {
        (0..size).for_each(|column| matrix.column_mut(column).copy_from_slice(gram.column(column)));
        black_box(invert(&mut matrix, &mut root, &mut scratch));
    });
    report_repeated(&format!("inverse_{size}_library"), times, || {
        let factor = dense_gram.clone().cholesky().expect("the Gram matrix is positive definite");
        black_box(factor.inverse());
    });
}

fn main() {
    let mut rng = stream(1, Purpose::Sampling, 0);
    println!("measure,microseconds");
    whole_iteration();
    random_numbers("floor", 32, &mut rng);
    random_numbers("floor_every_unknown", 1, &mut rng);
    linear_algebra(GROUPS, COVARIATES + 2, 2000, &mut rng);
    linear_algebra(500, 52, 50, &mut rng);

    let (logs, mut ratios) =
        (Vector::from_slice(&[(); GROUPS].map(|()| normal(&mut rng))), Vector::zeros(GROUPS));
    report_repeated("exponential_100_ours", 5000, || {
        exponentiate(black_box(&logs), 0.5, &logs, black_box(&mut ratios))
    });
    report_repeated("exponential_100_library", 5000, || {
        black_box(&mut ratios)
            .iter_mut()
            .zip(black_box(&logs).iter())
            .for_each(|(ratio, log)| *ratio = (1.5 * log).exp());
    });

    let (ours, library) = (ChiSquared::new(14.0), rand_distr::ChiSquared::new(14.0).expect("14 is positive"));
    report_repeated("chi_squared_200_ours", 1000, || {
        black_box((0..200).map(|_| ours.draw(&mut rng)).sum::<f64>());
    });
    report_repeated("chi_squared_200_library", 1000, || {
        black_box((0..200).map(|_| library.sample(&mut rng)).sum::<f64>());
    });
}
