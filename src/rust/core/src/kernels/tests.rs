//! Over random shapes and scales, each kernel matches nalgebra or the plain formula, and its two versions
//! agree to the bit.

use nalgebra::{DMatrix, DVector, Matrix2, Vector2};

use super::*;
use crate::random::{normal, stream, uniform, Purpose, Stream};

fn for_shapes(mut check: impl FnMut(usize, usize, &mut Stream)) {
    let mut rng = stream(1, Purpose::Simulating, 0);
    for columns in 1..40 {
        let rows = columns + 3 + (uniform(&mut rng) * 60.0) as usize;
        check(rows, columns, &mut rng);
    }
}

fn normals(len: usize, rng: &mut Stream) -> Vector {
    Vector::from_slice(&(0..len).map(|_| normal(rng)).collect::<Vec<_>>())
}

fn positives(len: usize, scale: f64, rng: &mut Stream) -> Vector {
    Vector::from_slice(&(0..len).map(|_| scale * normal(rng).exp()).collect::<Vec<_>>())
}

fn exponentials(logs: &Vector) -> Vector {
    let mut values = logs.clone();
    exponentiate(logs, 0.0, logs, &mut values);
    values
}

#[test]
fn the_exponential_has_eight_digits_over_its_range() {
    let logs = Vector::from_slice(&(-250..=250).map(|tenths| f64::from(tenths) / 40.0).collect::<Vec<_>>());
    let (mut found, mut portable) = (logs.clone(), logs.clone());
    exponentiate(&logs, 3.0, &logs, &mut found);
    exponentiate::portable(&logs, 3.0, &logs, &mut portable);
    assert!(logs.iter().zip(found.iter()).all(|(log, value)| (value / (4.0 * log).exp() - 1.0).abs() < 1e-8));
    assert_eq!(found, portable);
}

fn padded(dense: &DMatrix<f64>) -> Matrix {
    let mut matrix = Matrix::zeros(dense.nrows(), dense.ncols());
    for (index, column) in dense.column_iter().enumerate() {
        matrix.column_mut(index).copy_from_slice(column.as_slice());
    }
    matrix
}

fn dense(square: &Matrix) -> DMatrix<f64> {
    DMatrix::from_fn(square.rows(), square.rows(), |row, column| square.at(row, column))
}

fn assert_close(found: &[f64], expected: &[f64]) {
    let scale = expected.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    assert_eq!(found.len(), expected.len());
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-9 * scale),
        "{found:?} against {expected:?}"
    );
}

#[test]
fn products_match_nalgebra() {
    for_shapes(|rows, size, rng| {
        let x = DMatrix::from_fn(rows, size, |_, _| normal(rng));
        let columns: Vec<usize> = (0..size).rev().collect();
        let (design, chosen, weights) = (padded(&x), x.select_columns(&columns), positives(rows, 1.0, rng));
        let weight_vector = DVector::from_column_slice(&weights);

        let front = Span { columns: &columns[..size / 2], start: 0 };
        let back = Span { columns: &columns[size / 2..], start: size / 2 };
        let (mut gram, mut portable) = (Matrix::zeros(size, size), Matrix::zeros(size, size));
        for (left, right) in [(front, front), (back, front), (back, back)] {
            weighted_gram(&design, &weights, left, right, &mut gram);
            weighted_gram::portable(&design, &weights, left, right, &mut portable);
        }
        let expected = chosen.transpose() * DMatrix::from_diagonal(&weight_vector) * &chosen;
        assert_close(dense(&gram).as_slice(), expected.as_slice());
        assert_eq!(gram, portable);

        let (mut products, mut portable) = (vec![0.0; size], vec![0.0; size]);
        column_products(&design, &columns, &weights, &mut products);
        column_products::portable(&design, &columns, &weights, &mut portable);
        assert_close(&products, (chosen.transpose() * &weight_vector).as_slice());
        assert_eq!(products, portable);

        let (mut total, mut portable) = (weights.clone(), weights.clone());
        add_columns(&design, &columns, &products, &mut total);
        add_columns::portable(&design, &columns, &products, &mut portable);
        assert_close(&total, (weight_vector + chosen * DVector::from_vec(products)).as_slice());
        assert_eq!(total, portable);

        let (multiples, mut total, mut portable) =
            (normals(size, rng), Vector::zeros(rows), Vector::zeros(rows));
        add_product(&design, &multiples, &mut total);
        add_product::portable(&design, &multiples, &mut portable);
        assert_close(&total, (x * DVector::from_column_slice(&multiples)).as_slice());
        assert_eq!(total, portable);
    });
}

#[test]
fn the_sweep_gives_the_inverse_and_a_root_of_it() {
    for_shapes(|rows, size, rng| {
        let scale = (10.0 * normal(rng)).exp();
        let x = DMatrix::from_fn(rows, size, |_, _| scale * normal(rng));
        let precision = x.transpose() * x;
        let expected = precision.clone().cholesky().unwrap().inverse();
        let mut scratch = Scratch::new(size);
        let (mut matrix, mut root) = (padded(&precision), Matrix::zeros(0, 0));
        let (mut portable, mut portable_root) = (matrix.clone(), root.clone());
        assert!(invert(&mut matrix, &mut root, &mut scratch));
        assert!(invert::portable(&mut portable, &mut portable_root, &mut scratch));
        assert_close(dense(&matrix).as_slice(), expected.as_slice());
        assert_close((dense(&root) * dense(&root).transpose()).as_slice(), expected.as_slice());
        assert_eq!((&matrix, &root), (&portable, &portable_root));
    });
}

#[test]
fn the_sweep_refuses_a_singular_matrix() {
    let mut scratch = Scratch::new(2);
    for entry in [1.0, f64::NAN, f64::INFINITY] {
        let mut matrix = padded(&DMatrix::from_element(2, 2, entry));
        assert!(!invert(&mut matrix, &mut Matrix::zeros(2, 2), &mut scratch));
    }
}

#[test]
fn the_conditional_likelihood_is_the_joint_one_less_the_other_margin() {
    for_shapes(|groups, _, rng| {
        let scale = (25.0 * normal(rng)).exp();
        let (before, after) = (positives(groups, scale, rng), positives(groups, scale, rng));
        let combine = |rule: fn(f64, f64) -> f64| {
            Vector::from_slice(
                &before.iter().zip(after.iter()).map(|(&b, &a)| rule(b, a)).collect::<Vec<_>>(),
            )
        };
        let (variance, covariance, determinant) =
            (combine(|b, a| b + a), combine(|b, _| -b), combine(|b, a| b * a));
        let [change, change_fit, level, level_fit] = [(); 4].map(|()| positives(groups, scale.sqrt(), rng));
        let [own_ratios, other_ratios] = [(); 2].map(|()| exponentials(&normals(groups, rng)));
        let own = Submodel {
            estimate: &change,
            variance: &variance,
            fitted: &change_fit,
            tau_ratios: &own_ratios,
            tau_squared: 0.3 * scale,
        };
        let other = Submodel {
            estimate: &level,
            variance: &before,
            fitted: &level_fit,
            tau_ratios: &other_ratios,
            tau_squared: 2.0 * scale,
        };

        let (mut conditional, mut portable) = (Conditional::new(groups), Conditional::new(groups));
        condition_on_other(own, other, &covariance, &determinant, &mut conditional);
        condition_on_other::portable(own, other, &covariance, &determinant, &mut portable);
        assert_eq!(conditional, portable);

        let (mut expected, mut expected_scores) = (0.0, Vec::new());
        for j in 0..groups {
            let margin = other.tau_squared * other_ratios[j] + before[j];
            let joint =
                Matrix2::new(own.tau_squared * own_ratios[j] + variance[j], -before[j], -before[j], margin);
            let residual = Vector2::new(change[j] - change_fit[j], level[j] - level_fit[j]);
            let score = joint.try_inverse().unwrap() * residual;
            expected +=
                (joint.determinant() / margin).ln() + residual.dot(&score) - residual[1].powi(2) / margin;
            expected_scores.push(score[0]);
        }
        let found = deviance(&conditional, &change_fit, own.tau_squared, &own_ratios);
        assert_close(&[found], &[expected]);
        assert_eq!(found, deviance::portable(&conditional, &change_fit, own.tau_squared, &own_ratios));

        let (mut found, mut portable) = (Vector::zeros(groups), Vector::zeros(groups));
        scores(&conditional.response, &change_fit, &conditional.weight, &mut found);
        scores::portable(&conditional.response, &change_fit, &conditional.weight, &mut portable);
        assert_close(&found, &expected_scores);
        assert_eq!(found, portable);

        let (weight, deviates) = (&conditional.weight, normals(groups, rng));
        top_up_scores(weight, 5.0, weight, &deviates, &mut found);
        top_up_scores::portable(weight, 5.0, weight, &deviates, &mut portable);
        let topped_up: Vec<f64> =
            (0..groups).map(|j| expected_scores[j] + 2.0 * weight[j].sqrt() * deviates[j]).collect();
        assert_close(&found, &topped_up);
        assert_eq!(found, portable);

        // Draws at zero and at each unit vector give the mean and a root of the covariance.
        let [centre, first, second] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|normals| {
            let mut latent = normals.map(|normal| Vector::from_slice(&vec![normal; groups]));
            let mut portable = latent.clone();
            draw_latent(own, other, &covariance, &determinant, &mut latent);
            draw_latent::portable(own, other, &covariance, &determinant, &mut portable);
            assert_eq!(latent, portable);
            latent
        });
        for j in 0..groups {
            let data = Matrix2::new(variance[j], -before[j], -before[j], before[j]).try_inverse().unwrap();
            let prior = Matrix2::new(
                (own.tau_squared * own_ratios[j]).recip(),
                0.0,
                0.0,
                (other.tau_squared * other_ratios[j]).recip(),
            );
            let spread = (data + prior).try_inverse().unwrap();
            let pull =
                data * Vector2::new(change[j], level[j]) + prior * Vector2::new(change_fit[j], level_fit[j]);
            assert_close(&[centre[0][j], centre[1][j]], (spread * pull).as_slice());
            let root = DMatrix::from_fn(2, 2, |submodel, normal| {
                [&first, &second][normal][submodel][j] - centre[submodel][j]
            });
            assert_close((&root * root.transpose()).as_slice(), spread.as_slice());
        }
    });
}

#[test]
fn the_exponential_and_logarithm_of_lanes_are_those_of_the_library() {
    use super::lanes::{Lanes, Portable};
    for value in (0..7000).map(|step| -0.1 * f64::from(step)) {
        assert!((Lanes([value; 4], Portable).exp().0[0] / value.exp() - 1.0).abs() < 1e-15);
        assert!((Lanes([value.exp(); 4], Portable).ln_1p().0[0] / value.exp().ln_1p() - 1.0).abs() < 3e-15);
    }
}
