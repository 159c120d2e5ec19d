//! The tables in `cases/`.

use std::str::FromStr;

use rscl::{Complex, Real};

/// One row of a table: `x / a` gives `y`.
#[derive(Clone, Copy, Debug)]
pub struct Row<R> {
    /// The element.
    pub x: Complex<R>,
    /// The divisor.
    pub a: Complex<R>,
    /// The tabulated result.
    pub y: Complex<R>,
}

/// Correctly rounded quotients, from rational arithmetic.
pub fn quotients<R: Real + FromStr>() -> Vec<Row<R>> {
    divisions(include_str!("../cases/quotients.tsv"))
}

/// More of them, chosen for ties, cancellation and the signs of zeros.
pub fn nearest<R: Real + FromStr>() -> Vec<Row<R>> {
    divisions(include_str!("../cases/nearest.tsv"))
}

fn divisions<R: Real + FromStr>(table: &str) -> Vec<Row<R>> {
    let row = |[x_re, x_im, a_re, a_im, re, im]: [R; 6]| Row {
        x: Complex::new(x_re, x_im),
        a: Complex::new(a_re, a_im),
        y: Complex::new(re, im),
    };
    last_columns(table).into_iter().map(row).collect()
}

/// What LAPACK 3.12's `CRSCL` and `ZRSCL` return, right or wrong.
pub fn lapack<R: Real + FromStr>() -> Vec<Row<R>> {
    let row = |[x, a_re, a_im, re, im]: [R; 5]| Row {
        x: x.into(),
        a: Complex::new(a_re, a_im),
        y: Complex::new(re, im),
    };
    last_columns(include_str!("../cases/lapack-3.12.tsv")).into_iter().map(row).collect()
}

fn last_columns<R: FromStr, const N: usize>(table: &str) -> Vec<[R; N]> {
    let parse = |text: &str| text.parse().unwrap_or_else(|_| panic!("`{text}` is not a number"));
    let rows: Vec<[R; N]> = table
        .lines()
        .map(|line| line.split('\t').collect::<Vec<_>>())
        .filter(|fields| fields[0] == std::any::type_name::<R>())
        .map(|fields| fields.last_chunk::<N>().expect("a row has every column").map(parse))
        .collect();
    assert!(!rows.is_empty(), "the table has no row of this type");
    rows
}
