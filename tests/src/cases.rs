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

/// Quotients that a tier of the nearest algorithm gets wrong if one of its limits is loosened.
pub fn limits<R: Real>() -> Vec<Row<R>> {
    let is_single = size_of::<R>() == 4;
    let number = |text: &str| {
        let bits = u64::from_str_radix(text, 16).expect("the bits are in hexadecimal");
        R::narrow(if is_single { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) })
    };
    let rows: Vec<Row<R>> = include_str!("../cases/limits.tsv")
        .lines()
        .filter_map(|line| line.strip_prefix(if is_single { "c\t" } else { "z\t" }))
        .map(|line| {
            let parts = Vec::from_iter(line.split('\t').take(6).map(number));
            let [x, a, y] = [0, 2, 4].map(|at| Complex::new(parts[at], parts[at + 1]));
            Row { x, a, y }
        })
        .collect();
    assert!(!rows.is_empty(), "the table has no row of this type");
    rows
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
