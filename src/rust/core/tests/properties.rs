//! Properties of whole fits over random shapes and scales.

mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::mem::MaybeUninit;

use hdid_core::error::{Error, Result};
use hdid_core::family::Family;
use hdid_core::fit::{fit, Settings};
use hdid_core::model::{Data, Method, Model, Prior, Variances, BASELINE, CHANGE};
use hdid_core::pool::{Host, Signal};
use hdid_core::random::{normal, stream, uniform, Purpose, Stream};
use hdid_core::sampler::{Chain, Equation, Length, Reader, Recorder, Sampler, Variable};
use hdid_core::simulation::{Design, Sizes};
use support::{paper_design, rule_method, SEPARATE};

fn pick<T: Copy>(choices: &[T], rng: &mut Stream) -> T {
    choices[(uniform(rng) * choices.len() as f64) as usize]
}

fn random_data(case: usize, rng: &mut Stream) -> Data {
    let (groups, covariates) = (pick(&[3, 4, 7, 30, 61], rng), pick(&[0, 1, 3, 9, 26, 110], rng));
    let (family, largest) =
        (pick(&[Family::Gaussian, Family::Gaussian, Family::Binomial], rng), pick(&[1, 2, 5, 40], rng));
    let overlap = if matches!(family, Family::Gaussian) { pick(&[0.0, 0.0, 0.5, 1.0], rng) } else { 0.0 };
    let mut size = || 1 + (uniform(rng) * f64::from(largest)) as usize;
    let sizes = (0..groups).map(|_| (size(), size()));
    let sizes = sizes.map(|(before, after)| Sizes {
        before,
        after,
        both: (overlap * before.min(after) as f64) as usize,
    });
    let design = Design {
        family,
        sizes: sizes.collect(),
        binary: vec![uniform(rng) < 0.5],
        effect_sd: vec![pick(&[0.0, 0.0, 100.0], rng)],
        taus: [(); 2].map(|()| pick(&[0.0, 0.01, 1.0, 50.0], rng)),
        sigma: pick(&[0.0, 1e-6, 1.0, 1e4], rng),
        correlation: pick(&[-0.9, 0.5, 1.0], rng),
        ..paper_design(groups, covariates)
    };
    let mut data = design.draw_data(7, case);
    for column in data.treatments.iter_mut().chain(&mut data.covariates) {
        let (origin, unit) = (pick(&[0.0, 0.0, 1e6], rng), (pick(&[0.0, 8.0], rng) * normal(rng)).exp());
        column.iter_mut().for_each(|value| *value = (*value + origin) * unit);
    }
    let width = pick(&[1, 1, 3], rng);
    data.column_term.iter_mut().for_each(|term| *term /= width);
    data
}

fn random_method(data: &Data, rng: &mut Stream) -> Method {
    let rule =
        pick(&[SEPARATE, [[0.5, 0.5], [0.0, 0.5]], [[0.0, 0.5], [0.0, 0.5]], [[0.5, 1.0], [0.5, 1.0]]], rng);
    let method = rule_method(data.column_term.last().map_or(0, |last| last + 1), rule);
    Method {
        shared: rule == SEPARATE && uniform(rng) < 0.5,
        baseline_treatment: uniform(rng) < 0.8,
        ..method
    }
}

fn every_variable(data: &Data, method: &Method) -> Vec<Variable> {
    let mut equations =
        vec![(Equation::Outcome(CHANGE), true), (Equation::Outcome(BASELINE), method.baseline_treatment)];
    equations.extend(method.exposure.iter().map(|_| (Equation::Exposure(0), false)));
    let mut variables = vec![Variable::MeanDifference(0), Variable::Tau(CHANGE), Variable::Tau(BASELINE)];
    for (equation, has_treatment) in equations {
        let columns = (0..2 + data.covariates.len()).filter(|&column| column != 1 || has_treatment);
        variables.extend(columns.map(|column| Variable::Coefficient(equation, column)));
    }
    for term in 0..method.change.len() {
        variables.extend([
            Variable::Included(CHANGE, term),
            Variable::Included(BASELINE, term),
            Variable::InExposure(term),
        ]);
    }
    variables
}

/// Every number that a fit returns, but for the inclusion probabilities of an exposure model that is not fitted.
fn run(model: &Model, variables: Vec<Variable>, sampler: Sampler, threads: usize) -> Result<Vec<f64>> {
    let length = Length { warmup: 40, draws: 15, thin: 2 };
    let settings =
        Settings { sampler, chains: 2, length, seed: 1, variables, group_probabilities: vec![0.1, 0.9] };
    let mut draws = vec![MaybeUninit::new(f64::NAN); 2 * length.draws * settings.variables.len()];
    let summary = fit(model, &settings, &mut draws, &mut Host { threads, poll: &mut |_| true })?;
    // SAFETY: every element began as NaN.
    let draws: Vec<f64> = draws.iter().map(|draw| unsafe { draw.assume_init() }).collect();
    let inclusion = &summary.inclusion[..summary.inclusion.len() / 3 * 2];
    assert!(inclusion.iter().all(|probability| (0.0..=1.0).contains(probability)));
    Ok([&draws, inclusion, &summary.groups, &summary.sampling_sd].concat())
}

#[test]
fn a_fit_gives_finite_numbers_on_any_threads_or_else_says_why_not() {
    let mut rng = stream(1, Purpose::Simulating, 0);
    let (cases, mut fitted) = (600, 0);
    for case in 0..cases {
        let data = random_data(case, &mut rng);
        let method = random_method(&data, &mut rng);
        let is_default = uniform(&mut rng) < 0.75;
        let prior = Prior {
            standardise: is_default,
            proper: is_default,
            variances: pick(&[Variances::Pooled, Variances::Group], &mut rng),
            tau_spread: pick(&[0.0, 1.0, 1.0, 10.0], &mut rng),
            ..Prior::default()
        };
        let sampler = pick(&[Sampler::Collapsed, Sampler::Collapsed, Sampler::Gibbs], &mut rng);
        let [one, two] = [1, 2].map(|threads| {
            run(&Model::new(&data, &prior, &method)?, every_variable(&data, &method), sampler, threads)
        });
        assert_eq!(one, two, "case {case}");
        match one {
            Ok(values) => {
                assert!(values.iter().all(|value| value.is_finite()), "case {case}");
                fitted += 1;
            }
            Err(Error::Invalid(_) | Error::Numerical(_)) => {}
            Err(other) => panic!("case {case}: {other:?}"),
        }
    }
    assert!(fitted > cases / 2, "only {fitted} cases were fitted");
}

struct CountingAllocator;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// SAFETY: it is the system's allocator, with a counter that does not itself allocate.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.with(|count| count.set(count.get() + 1));
        System.alloc(layout)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        System.dealloc(pointer, layout);
    }
}

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

struct AllocationsAtDraws {
    reader: Reader,
    counts: Vec<usize>,
}

impl Recorder for AllocationsAtDraws {
    fn record(&mut self, draw: usize, chain: &Chain) {
        std::hint::black_box(self.reader.read(chain).sum::<f64>());
        self.counts[draw] = ALLOCATIONS.with(Cell::get);
    }
}

#[test]
fn sampling_allocates_nothing() {
    let mut rng = stream(2, Purpose::Simulating, 0);
    let (prior, length) = (Prior::default(), Length { warmup: 40, draws: 20, thin: 1 });
    let mut checked = 0;
    for case in 0..100 {
        let data = random_data(case, &mut rng);
        let method = random_method(&data, &mut rng);
        let Ok(model) = Model::new(&data, &prior, &method) else { continue };
        let sampler = pick(&[Sampler::Collapsed, Sampler::Gibbs], &mut rng);
        let chain = Chain::new(&model, sampler, stream(1, Purpose::Sampling, case)).unwrap();
        let mut recorder = AllocationsAtDraws {
            reader: Reader::new(&chain, &every_variable(&data, &method)).unwrap(),
            counts: vec![0; length.draws],
        };
        if chain.run(length, &mut recorder, &Signal::default()).is_ok() {
            assert_eq!(recorder.counts[0], recorder.counts[length.draws - 1], "case {case}");
            checked += 1;
        }
    }
    assert!(checked > 50, "only {checked} cases were checked");
}
