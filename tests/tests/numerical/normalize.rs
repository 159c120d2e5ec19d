//! The norm and the unit vector, bit for bit against exact arithmetic, on every instruction set.

#![allow(unsafe_code)]

use bytemuck::cast_slice;
use libm::scalbn;
use rscl::factor::Error;
use rscl::{Isa, Real, Scalar, Strided};
use rscl_dev::oracle::exact::narrow;
use rscl_dev::oracle::norm::{complete_to_midpoint, near_midpoint, normalized};
use rscl_dev::oracle::{PerRoutine, Random, Routine};
use rscl_norm::{Array, Axis, Elements};
use rscl_simd::{Cpu, Tile, Vectors};
use rscl_tests::{scaled, thinned};

fn cpus() -> impl Iterator<Item = Cpu> {
    Isa::available().map(|isa| Cpu::with(isa).unwrap())
}

/// The first part whose bits differ. Any NaN stands for any other.
fn difference<T: Scalar>(found: &[T], expected: &[T]) -> Option<(usize, f64, f64)> {
    assert_eq!(found.len(), expected.len());
    let [found, expected] = [found, expected].map(cast_slice::<T, T::Real>);
    (0..found.len())
        .map(|at| (at, found[at].widen(), expected[at].widen()))
        .find(|(_, p, q)| p.to_bits() != q.to_bits() && !(p.is_nan() && q.is_nan()))
}

fn elements<T: Scalar>(parts: &[T::Real]) -> Vec<T> {
    cast_slice(parts).to_vec()
}

/// A vector, with what the contract requires of it.
#[derive(Clone)]
struct Case<T: Scalar> {
    x: Vec<T>,
    norm: T::Real,
    unit: Vec<T>,
}

impl<T: Scalar> Case<T> {
    fn new(period: Vec<T>, repeats: usize) -> Self {
        let (norm, unit) = normalized::<T::Real>(cast_slice(&period), repeats as u32);
        Self { x: period.repeat(repeats), norm, unit: elements(&unit.repeat(repeats)) }
    }

    /// Kinds 0 to 8 are hard or special, 9 has small whole numbers, and later ones are random.
    fn of_kind(random: &mut Random, kind: usize, len: usize) -> Self {
        let max = T::Real::MAX_EXPONENT;
        let least = 2 - max - T::Real::PRECISION;
        let (mut x, at) = (random.vector::<T>(len, -9..=9), random.below(len as u32) as usize);
        match kind {
            0..=2 => {
                x = elements(&near_midpoint::<T::Real>(
                    random,
                    size_of_val(&x[..]) / size_of::<T::Real>(),
                ))
            }
            3 => {
                x[at] = narrow(
                    [f64::NAN, f64::INFINITY, -f64::INFINITY][random.below(3) as usize].into(),
                )
            }
            4 => {
                x.iter_mut().for_each(|x| *x = *x * T::zero());
                x[at] = narrow((random.real(least..=max) * f64::from(random.below(2))).into());
            }
            5 => x = random.vector(len, least..=max),
            6 | 7 => {
                // The ends of the range, and both sides of the limits of the first tier.
                let middles = [least, -max, 2 - max, -max * 11 / 25, max * 11 / 25, max - 5, max];
                let middle = middles[random.below(7) as usize];
                x = random.vector(len, (middle - 3).max(least)..=(middle + 3).min(max));
            }
            8 => {
                // One part is the norm, and the others' quotients are ties among the subnormals.
                let exponent = random.integer(1..=max * 2 / 5);
                let tie =
                    |random: &mut Random| 49.0 * f64::from(2 * random.integer(-999..=999) + 1);
                x.fill_with(|| narrow(scalbn(tie(random), exponent + least - 1).into()));
                x[at] = narrow(scalbn(49.0, exponent).into());
            }
            9 => x.fill_with(|| narrow(f64::from(random.integer(-9..=9)).into())),
            _ => {}
        }
        Self::new(x, 1)
    }

    /// A long vector whose norm lies `2^−distance` of itself from a midpoint. Its first parts are
    /// large, and the others too small to change a sum of those, so all their squares go to the low
    /// words. Being equal, they all round the same way there.
    fn beside_midpoint(random: &mut Random, len: usize, distance: i32, is_above: bool) -> Self {
        let [large, small] = [0, -27].map(|at| T::Real::narrow(random.real(at..=at)));
        let parts = len * size_of::<T>() / size_of::<T::Real>();
        let (x, norm) =
            complete_to_midpoint(&[(large, 64), (small, parts - 72)], distance, is_above);
        let unit = Vec::from_iter(x.iter().map(|&part| part / norm));
        Self { x: elements(&x), norm, unit: elements(&unit) }
    }

    /// Alone: only read, in place with each stride, and into another vector.
    fn check(&self, cpu: Cpu, offset: usize) {
        let (len, mut norms) = (self.x.len(), Vec::new());
        for stride in [1, 3] {
            let spaced = |x: &[T]| {
                let mut spaced = vec![T::one(); offset + len * stride + 1];
                spaced[offset..].iter_mut().step_by(stride).zip(x).for_each(|(slot, &x)| *slot = x);
                spaced
            };
            let (mut x, expected) = (spaced(&self.x), spaced(&self.unit));
            let span = offset..offset + len * stride;
            norms.push(rscl_norm::of_vector(cpu, Tile::column(&x[span.clone()], stride)));
            let strided = Strided::new(&mut x[offset..], len, stride).unwrap();
            norms.push(rscl_norm::of_vector(cpu, Vectors::in_place(strided).into()));
            assert_eq!(difference(&x, &expected), None, "{cpu:?}, {len} at stride {stride}");
            if stride == 1 {
                x[span.clone()].fill(T::one());
                norms.push(rscl_norm::of_vector(
                    cpu,
                    Vectors::apart(&self.x, &mut x[span]).unwrap().into(),
                ));
                assert_eq!(difference(&x, &expected), None, "{cpu:?}, {len} into another");
            }
        }
        assert_eq!(
            difference(&norms, &[self.norm; 5]),
            None,
            "{cpu:?}: {:?}",
            &self.x[..len.min(9)]
        );
    }
}

/// As the rows and as the columns of a matrix: only read, in place, and into another.
fn check_together<T: Scalar>(cpu: Cpu, cases: &[Case<T>]) {
    let (count, len) = (cases.len(), cases[0].x.len());
    let expected_norms = Vec::from_iter(cases.iter().map(|case| case.norm));
    for are_rows in [true, false] {
        let place =
            |at: usize| if are_rows { (at / len, at % len) } else { (at % count, at / count) };
        let (x, expected): (Vec<T>, Vec<T>) =
            (0..count * len).map(place).map(|(k, at)| (cases[k].x[at], cases[k].unit[at])).unzip();
        let (mut in_place, mut into) = (x.clone(), vec![T::one(); x.len() + 2]);
        let what =
            format!("{cpu:?}, {count} {} of {len}", if are_rows { "rows" } else { "columns" });
        for matrix in [
            Tile::column(&x, 1),
            Vectors::in_place(&mut in_place[..]).into(),
            Vectors::apart(&x, &mut into[1..=x.len()]).unwrap().into(),
        ] {
            let mut norms = vec![T::Real::narrow(9.0); count];
            let width = if are_rows { len } else { count };
            rscl_norm::of_each_vector(
                cpu,
                Array::matrix::<T>(matrix, width, [!are_rows, are_rows]),
                Some(&mut norms),
            );
            assert_eq!(difference(&norms, &expected_norms), None, "{what}");
        }
        assert_eq!(difference(&in_place, &expected), None, "{what}");
        assert_eq!(
            difference(&into, &[&[T::one()], &expected[..], &[T::one()]].concat()),
            None,
            "{what}"
        );
    }
}

struct EveryShape;

impl PerRoutine for EveryShape {
    type Output = ();

    fn run<A: Scalar, T: Scalar>(self) {
        let mut random = Random::new(26);
        let short = thinned(1..=70).map(|len| (1 + len * 7 % 75, len));
        let long = [
            (41, 128),
            (27, 257),
            (19, 384),
            (11, 1025),
            (5, 2500),
            (scaled(450), 53),
            (scaled(130), 200),
            (scaled(1100), 3),
            (scaled(600), 14),
        ];
        for (count, len) in short.chain(long) {
            // Hard vectors are every other one, or rare enough that whole blocks have none.
            let kinds = if count % 3 == 0 { 200 } else { 16 };
            let case = |_| {
                let kind = random.below(kinds) as usize;
                Case::<T>::of_kind(&mut random, kind, len)
            };
            let cases = Vec::from_iter((0..count).map(case));
            for cpu in cpus() {
                cases.iter().enumerate().for_each(|(k, case)| case.check(cpu, k % 16));
                check_together(cpu, &cases);
            }
        }
    }
}

#[test]
fn every_layout_is_correctly_rounded_whatever_its_neighbours() {
    Routine::ALL[..4].iter().for_each(|routine| routine.run(EveryShape));
}

struct LongVectors;

impl PerRoutine for LongVectors {
    type Output = ();

    fn run<A: Scalar, T: Scalar>(self) {
        let mut random = Random::new(15);
        // Equal terms make rounding errors add up instead of cancelling. Repeating a vector a power
        // of four times keeps its norm next to a midpoint.
        for repeats in [1 << 10, 1 << 12] {
            let case = |kind| Case::new(Case::<T>::of_kind(&mut random, kind, 20).x, repeats);
            let cases = Vec::from_iter(thinned([0, 0, 0, 0, 0, 0, 10]).map(case));
            for cpu in cpus() {
                cases.iter().for_each(|case| case.check(cpu, 1));
                check_together(cpu, &cases);
            }
        }
    }
}

#[test]
fn long_vectors_are_correctly_rounded() {
    Routine::ALL[..4].iter().for_each(|routine| routine.run(LongVectors));
}

struct LongAndHard;

impl PerRoutine for LongAndHard {
    type Output = ();

    fn run<A: Scalar, T: Scalar>(self) {
        let mut random = Random::new(36);
        for (len, distance) in thinned([(32_000, 140), (65_000, 140), (65_000, 60), (140_000, 66)])
        {
            let case = |k| Case::<T>::beside_midpoint(&mut random, len, distance, k % 2 == 0);
            let cases = Vec::from_iter((0..scaled(6)).map(case));
            for cpu in cpus() {
                cases.iter().for_each(|case| case.check(cpu, 0));
                check_together(cpu, &cases);
            }
        }
    }
}

#[test]
fn long_vectors_next_to_a_midpoint_are_too() {
    [Routine::S, Routine::D].iter().for_each(|routine| routine.run(LongAndHard));
}

/// The offset of each element of an array with this shape, in row-major order, and its strides. Its
/// axes lie in any order, perhaps reversed and with gaps. It starts at 0, and ends with an element.
fn any_layout(random: &mut Random, shape: &[usize]) -> (Vec<usize>, Vec<isize>) {
    let (mut strides, mut span, mut offsets) = (vec![0; shape.len()], 1, vec![0]);
    let is_plain = random.below(3) == 0;
    let order =
        if is_plain { (0..shape.len()).rev().collect() } else { random.permutation(shape.len()) };
    for axis in order {
        let stride = [span, span, span, span + 1, 2 * span][random.below(5) as usize];
        strides[axis] = stride as isize * if random.below(6) == 0 { -1 } else { 1 };
        span = stride * shape[axis];
    }
    for (&len, &stride) in shape.iter().zip(&strides) {
        let step = |at: usize| stride.unsigned_abs() * if stride < 0 { len - 1 - at } else { at };
        offsets =
            offsets.iter().flat_map(|offset| (0..len).map(move |at| offset + step(at))).collect();
    }
    (offsets, strides)
}

struct AnyArray;

impl PerRoutine for AnyArray {
    type Output = ();

    fn run<A: Scalar, T: Scalar>(self) {
        let mut random = Random::new(37);
        for _ in 0..scaled(400) {
            let (mut shape, mut summed) = (Vec::new(), Vec::new());
            for _ in 0..random.integer(1..=5) {
                let len = [1, 2, 2, 3, 4, 5, 9, 17, 50, 130, 1100][random.below(11) as usize];
                if len * shape.iter().product::<usize>() < 20_000 {
                    shape.push(len);
                    summed.push(random.below(2) == 0);
                }
            }
            // For each element, its vector and its place there.
            let (mut places, mut sizes) = (vec![[0, 0]], [1, 1]);
            for (&len, role) in shape.iter().zip(summed.iter().map(|&it| usize::from(it))) {
                let next =
                    |mut place: [usize; 2], at| (place[role] = place[role] * len + at, place).1;
                places = places
                    .iter()
                    .flat_map(|&place| (0..len).map(move |at| next(place, at)))
                    .collect();
                sizes[role] *= len;
            }
            let kinds = [3, 10, 40][random.below(3) as usize];
            let distinct = Vec::from_iter((0..sizes[0].min(1 + 300 / sizes[1]).max(2)).map(|_| {
                let kind = 10 - random.below(kinds).min(10) as usize;
                Case::<T>::of_kind(
                    &mut random,
                    if kinds == 40 && kind == 0 { 10 } else { kind },
                    sizes[1],
                )
            }));
            let cases = Vec::from_iter(
                (0..sizes[0]).map(|_| &distinct[random.below(distinct.len() as u32) as usize]),
            );
            let layouts = [(); 2].map(|()| any_layout(&mut random, &shape));
            let filled = |array: usize, of: fn(&Case<T>) -> &[T]| {
                let offsets = &layouts[array].0;
                let mut memory = vec![T::one(); offsets.iter().max().unwrap() + 1];
                offsets
                    .iter()
                    .zip(&places)
                    .for_each(|(&offset, &[k, at])| memory[offset] = of(cases[k])[at]);
                memory
            };
            // In place, and into an array of another layout.
            for (cpu, target) in cpus().flat_map(|cpu| [(cpu, 0), (cpu, 1)]) {
                let mut memory = [0, 1].map(|array| filled(array, |case| &case.x));
                let mut norms = vec![T::Real::narrow(9.0); sizes[0]];
                let starts = [0, 1]
                    .map(|it| Elements::at(memory[it].as_mut_ptr().wrapping_add(layouts[it].0[0])));
                let axes = (0..shape.len()).map(|k| {
                    let strides = [0, target].map(|it| layouts[it].1[k] * size_of::<T>() as isize);
                    Axis::new(shape[k], summed[k], strides)
                });
                // SAFETY: each layout has distinct elements within its own memory.
                let x = unsafe {
                    Array::from_raw_parts(starts[0], Some(starts[target]), T::IS_COMPLEX, axes)
                };
                rscl_norm::of_each_vector(cpu, x, Some(&mut norms));
                let what = format!(
                    "{cpu:?}: {shape:?}, {summed:?}, {:?} to {:?}",
                    layouts[0].1, layouts[target].1
                );
                assert_eq!(
                    difference(&norms, &Vec::from_iter(cases.iter().map(|case| case.norm))),
                    None,
                    "{what}"
                );
                assert_eq!(
                    difference(&memory[target], &filled(target, |case| &case.unit)),
                    None,
                    "{what}"
                );
            }

            // From one layout to the other, with the parts stored as `f64`s and so converted.
            let widened =
                |x: Vec<T>| Vec::from_iter(cast_slice(&x).iter().map(|&it| T::Real::widen(it)));
            let mut memory = [0, 1].map(|array| widened(filled(array, |case| &case.x)));
            let parts = size_of::<T>() / size_of::<T::Real>();
            let [x, y] =
                [0, 1].map(|it| memory[it].as_mut_ptr().wrapping_add(parts * layouts[it].0[0]));
            let axes = (0..shape.len()).map(|k| {
                Axis::new(
                    shape[k],
                    summed[k],
                    [0, 1].map(|it| layouts[it].1[k] * 8 * parts as isize),
                )
            });
            let (source, target) = (Elements::<T::Real>::read_as(x), Elements::written_as(y));
            // SAFETY: as above.
            let x = unsafe { Array::from_raw_parts(source, Some(target), T::IS_COMPLEX, axes) };
            rscl_norm::of_each_vector(Cpu::best(), x, None);
            let expected = widened(filled(1, |case| &case.unit));
            assert_eq!(difference(&memory[1], &expected), None, "{shape:?}, {summed:?}, converted");
        }
    }
}

#[test]
fn any_axes_of_any_layout_are_correctly_rounded() {
    Routine::ALL[..4].iter().for_each(|routine| routine.run(AnyArray));
}

/// Only read, in place, and into another vector, with values before and after the rows.
fn check_ragged<T: Scalar>(cpu: Cpu, cases: &[&Case<T>]) {
    let (mut x, mut expected, mut offsets) = (vec![T::one()], vec![T::one()], vec![1_u32]);
    for case in cases {
        x.extend(&case.x);
        expected.extend(&case.unit);
        offsets.push(x.len() as u32);
    }
    [&mut x, &mut expected].into_iter().for_each(|x| x.push(T::one()));
    let (mut in_place, mut into) = (x.clone(), vec![T::one(); x.len()]);
    for tile in [
        Tile::column(&x, 1),
        Vectors::in_place(&mut in_place[..]).into(),
        Vectors::apart(&x, &mut into).unwrap().into(),
    ] {
        let mut norms = vec![T::Real::narrow(9.0); cases.len()];
        rscl_norm::ragged(cpu, tile.into(), &offsets, Some(&mut norms)).unwrap();
        assert_eq!(
            difference(&norms, &Vec::from_iter(cases.iter().map(|case| case.norm))),
            None,
            "{cpu:?}"
        );
    }
    assert_eq!([&in_place, &into].map(|y| difference(y, &expected)), [None; 2], "{cpu:?}");
}

struct RaggedRows;

impl PerRoutine for RaggedRows {
    type Output = ();

    fn run<A: Scalar, T: Scalar>(self) {
        let mut random = Random::new(39);
        for (longest, count) in [(0, 9), (3, 1500), (20, 1100), (70, 200), (300, 50), (3000, 7)] {
            // With zeros and NaN but no hard row, and then with those.
            for kinds in [&[3, 9, 10, 10][..], &[0, 4, 5, 6, 7, 8, 10, 10, 10, 10]] {
                let distinct =
                    Vec::from_iter((0..count.min(60)).map(|k| match random.below(longest + 1) {
                        0 => Case::<T>::new(Vec::new(), 1),
                        len => Case::of_kind(&mut random, kinds[k % kinds.len()], len as usize),
                    }));
                let pick = |_| &distinct[random.below(distinct.len() as u32) as usize];
                let cases = Vec::from_iter((0..scaled(count)).map(pick));
                cpus().for_each(|cpu| check_ragged(cpu, &cases));
            }
        }
    }
}

#[test]
fn ragged_rows_are_correctly_rounded() {
    Routine::ALL[..4].iter().for_each(|routine| routine.run(RaggedRows));
}

#[test]
fn bad_offsets_leave_the_data_untouched() {
    let (mut x, mut norms) = ([2.0; 4], [7.0; 2]);
    for (offsets, error, words) in [
        (&[0_i64, 3, 2][..], Error::OffsetOrder { index: 2 }, "offset 2 is less"),
        (&[0, 9, 4], Error::OffsetOrder { index: 2 }, "offset 2 is less"),
        (&[-1, 2, 4], Error::OffsetRange { index: 0, len: 4 }, "offset 0 is not from 0 to 4"),
        (&[0, 2, 5], Error::OffsetRange { index: 2, len: 4 }, "offset 2 is not from 0 to 4"),
        (&[0, 4], Error::NormsLength { found: 2, needed: 1 }, "2 places"),
    ] {
        assert_eq!(rscl::normalize_ragged(&mut x, offsets, Some(&mut norms)), Err(error));
        assert!(error.to_string().contains(words));
    }
    let short = rscl::normalize_ragged_into(&[1.0; 5], &mut x, &[0_usize, 1], None);
    assert_eq!(short, Err(Error::MatrixLength { found: 4, needed: 5 }));
    assert_eq!(rscl::normalize_ragged::<_, u32>(&mut x, &[], None), Ok(()));
    assert_eq!((x, norms), ([2.0; 4], [7.0; 2]));
    let mut none = [7.0; 2];
    assert_eq!((rscl::norm_ragged::<f64, _>(&[], &[0, 0, 0], &mut none), none), (Ok(()), [0.0; 2]));
}

#[test]
#[should_panic(expected = "a place for each norm")]
fn too_few_places_for_the_norms_are_refused() {
    let rows = Array::matrix::<f64>(Tile::column(&[1.0; 6], 1), 2, [false, true]);
    rscl_norm::of_each_vector(Cpu::best(), rows, Some(&mut [0.0; 2]));
}

/// Long `f64` vectors take a bias from a sample, which these outgrow, or stay far below.
#[test]
fn a_sample_that_misleads_changes_no_bit() {
    let mut random = Random::new(57);
    for (index, jump) in [-600, -30, -20, 3, 4, 5, 6, 7, 8, 9, 12, 30, 440].into_iter().enumerate()
    {
        let len = [800, 2100, 9000][index % 3];
        let [usual, other] = [0, jump].map(|at| random.real(at..=at));
        let cases = [1, 1, 200, 200].map(|count| {
            let (before, is_above) = (20 + random.below(100) as usize, random.below(2) == 0);
            let runs = [(usual, before), (other, count), (usual, len - before - count - 8)];
            let (x, norm) = complete_to_midpoint(&runs, 68, is_above);
            Case::<f64> { unit: x.iter().map(|part| part / norm).collect(), x, norm }
        });
        for cpu in cpus() {
            cases.iter().for_each(|case| case.check(cpu, index % 4));
            check_together(cpu, &[&cases[..]; 4].concat());
        }
    }
    // Short rows take their bias from the rows before.
    let rows = Vec::from_iter(
        (0..80).flat_map(|at| [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, at - 60]).map(|at| {
            let (x, norm) = complete_to_midpoint(&[(random.real(at..=at), 32)], 68, at % 2 == 0);
            Case::<f64> { unit: x.iter().map(|part| part / norm).collect(), x, norm }
        }),
    );
    cpus().for_each(|cpu| rows.chunks(24).for_each(|rows| check_together(cpu, rows)));
    for (usual, spike) in [(1e134, f64::INFINITY), (1e133, 1e140), (1.0, f64::NAN), (0.0, 5e-324)] {
        let mut x = vec![usual; 1024];
        x[700] = spike;
        let case = Case::<f64>::new(x, 1);
        for cpu in cpus() {
            case.check(cpu, 0);
            check_together(cpu, &vec![case.clone(); 16]);
        }
    }
}

#[test]
fn the_oracle_gives_worked_values() {
    // 5·(2²² + 1) and 5·(2²² + 3) are ties, which go down and up to an even number.
    for (scale, norm) in [(4_194_305.0, 20_971_524.0), (4_194_307.0, 20_971_536.0)] {
        assert_eq!(normalized(&[3.0_f32 * scale, 4.0 * scale], 1).0, norm);
    }
    assert_eq!(normalized(&[3.0_f32 * 4_194_305.0, 4.0 * 4_194_305.0, 1e-45], 1).0, 20_971_526.0);
    assert_eq!(normalized(&[f64::MAX], 4), (f64::INFINITY, vec![0.5]));
    assert_eq!(normalized(&[-5e-324], 2), (5e-324, vec![-1.0 / 2.0_f64.sqrt()]));
}

struct PublicCalls;

impl PerRoutine for PublicCalls {
    type Output = ();

    fn run<A: Scalar, T: Scalar>(self) {
        let mut random = Random::new(27);
        for (kind, len) in (0..scaled(300)).map(|k| (k % 10, [1, 7, 45, 203, 300][k / 10 % 5])) {
            let Case { x, norm, unit } = Case::<T>::of_kind(&mut random, kind, len);
            let (mut y, mut norms) = ([(); 7].map(|()| x.clone()), [[T::Real::narrow(9.0)]; 4]);
            let [a, b, c, d] = norms.each_mut().map(|norms| Some(&mut norms[..]));
            rscl::normalize_rows(&mut y[0], len, a).unwrap();
            rscl::normalize_rows_into(&x, &mut y[1], len, b).unwrap();
            rscl::normalize_columns(&mut y[2], 1, c).unwrap();
            rscl::normalize_columns_into(&x, &mut y[3], 1, d).unwrap();
            let others = [
                rscl::normalize(&mut y[4]),
                rscl::normalize_into(&x, &mut y[5]).unwrap(),
                rscl::normalize_strided(y[6].as_mut_slice().into()),
                rscl::norm(&x),
                rscl::norm_strided(&Vec::from_iter(x.iter().flat_map(|&x| [x; 2])), len, 2)
                    .unwrap(),
            ];
            assert_eq!(difference(&[norms.as_flattened(), &others].concat(), &[norm; 9]), None);
            assert_eq!(difference(&y.concat(), &unit.repeat(7)), None);
        }
        assert_eq!(
            [rscl::norm::<T>(&[]), rscl::normalize::<T>(&mut [])].map(Real::widen),
            [0.0; 2]
        );
    }
}

#[test]
fn each_public_call_keeps_its_contract() {
    Routine::ALL[..4].iter().for_each(|routine| routine.run(PublicCalls));
}

#[cfg(feature = "rayon")]
#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let mut random = Random::new(29);
    // One vector, a few long ones, and many short ones: each is large enough for three threads.
    for (count, repeats, kinds) in
        [(1, 1 << 18, 1), (3, 1 << 16, 10), (5000, 16, 40), (120_000, 1, 100)]
    {
        let distinct = Vec::from_iter(
            (0..count.min(211)).map(|k| Case::<f64>::of_kind(&mut random, k % kinds, 14)),
        );
        let distinct = Vec::from_iter(distinct.into_iter().map(|case| Case::new(case.x, repeats)));
        let cases = Vec::from_iter(
            distinct.iter().cycle().take(count.max(1_700_000 / 14 / repeats)).cloned(),
        );
        for threads in [2, 3] {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                cases[0].check(Cpu::best(), 1);
                check_together(Cpu::best(), &cases);
                check_ragged(Cpu::best(), &Vec::from_iter(&cases));
            });
        }
    }
}

#[cfg(feature = "rayon")]
#[test]
fn threads_join_their_sums_with_no_loss() {
    let mut random = Random::new(38);
    // So far from a midpoint, the first try settles the norm, and one lost rounding changes it.
    let cases = [true, false, true, false]
        .map(|is_above| Case::<f64>::beside_midpoint(&mut random, 2_200_000, 64, is_above));
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| {
        cases.iter().for_each(|case| assert_eq!(rscl::norm(&case.x), case.norm));
        check_together(Cpu::best(), &cases[..2]);
    });
}

#[test]
fn a_wrong_width_or_number_of_norms_leaves_the_data_untouched() {
    let (mut x, mut norms) = ([2.0; 6], [7.0; 4]);
    for (normalize, needed) in [
        (rscl::normalize_rows as fn(&mut [f64], usize, Option<&mut [f64]>) -> _, 2),
        (rscl::normalize_columns, 3),
    ] {
        for width in [0, 4] {
            assert_eq!(normalize(&mut x, width, None), Err(Error::Width { len: 6, width }));
        }
        assert_eq!(
            normalize(&mut x, 3, Some(&mut norms)),
            Err(Error::NormsLength { found: 4, needed })
        );
        assert_eq!((x, norms), ([2.0; 6], [7.0; 4]));
        assert_eq!([normalize(&mut [], 0, None), normalize(&mut [], 5, None)], [Ok(()); 2]);
    }
    rscl::normalize_columns::<f64>(&mut [], 4, Some(&mut norms)).unwrap();
    assert_eq!(norms, [0.0; 4]);
}

#[test]
fn a_target_of_another_length_or_a_wrong_stride_is_named() {
    let (x, mut y) = ([2.0; 6], [7.0; 4]);
    let too_short = Err(Error::MatrixLength { found: 4, needed: 6 });
    assert_eq!(rscl::normalize_rows_into(&x, &mut y, 2, None), too_short);
    assert_eq!(rscl::normalize_columns_into(&x, &mut y, 2, None), too_short);
    assert_eq!(rscl::normalize_into(&x, &mut y).unwrap_err().target, 4);
    assert_eq!(y, [7.0; 4]);
    assert_eq!(rscl::norm_strided(&x, 2, 0), Err(rscl::LayoutError::ZeroStride));
    assert!(rscl::norm_strided(&x, 3, 3).unwrap_err().to_string().contains("a slice of 7"));
}
