//! Summaries of repeated timings, and the rule that tells a difference from noise.

use std::fmt;

/// The median of several timings, and the quartiles that show their spread.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// The first quartile.
    pub low: f64,
    /// The median.
    pub median: f64,
    /// The third quartile.
    pub high: f64,
}

impl Spread {
    /// Summarises at least one timing.
    pub fn of(times: &[f64]) -> Self {
        let mut sorted = times.to_vec();
        sorted.sort_by(f64::total_cmp);
        let [low, median, high] = [0.25, 0.5, 0.75].map(|share| {
            let rank = share * (sorted.len() - 1) as f64;
            let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
            below + (above - below) * rank.fract()
        });
        Self { low, median, high }
    }
}

/// A difference that the placement of code alone can cause.
const NEGLIGIBLE: f64 = 1.03;

/// Two contenders are equal if their ratio is known to be within this.
const EQUAL: f64 = 1.05;

/// What a ratio shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is above 1, beyond its uncertainty and by more than 3%.
    Above,
    /// It is below 1, likewise.
    Below,
    /// It is within 5% of 1, uncertainty included.
    Equal,
    /// None of these: more rounds are needed.
    TooNoisy,
}

/// One contender's time over another's, and how far noise could have moved it.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    log_value: f64,
    log_uncertainty: f64,
}

impl Ratio {
    /// From interleaved timings, round by round. A machine's speed swings over seconds, which moves
    /// both timings of a round alike and so cancels here.
    pub fn paired(numerators: &[f64], denominators: &[f64]) -> Self {
        Self::median_of(numerators.iter().zip(denominators).map(|(p, q)| p / q))
    }

    /// The median of at least one value. Its uncertainty comes from the quartiles, so that one
    /// interrupted round cannot hide a large lead, and is widened for a few values, whose quartiles
    /// are rough.
    pub fn median_of(values: impl IntoIterator<Item = f64>) -> Self {
        let logs: Vec<f64> = values.into_iter().map(f64::ln).collect();
        let (Spread { low, median, high }, count) = (Spread::of(&logs), logs.len() as f64);
        Self {
            log_value: median,
            log_uncertainty: (1.9 + 12.0 / count) * (high - low) / count.sqrt(),
        }
    }

    /// The geometric mean of at least one independent ratio.
    pub fn mean_of(ratios: &[Self]) -> Self {
        let count = ratios.len() as f64;
        let variance: f64 = ratios.iter().map(|ratio| ratio.log_uncertainty.powi(2)).sum();
        Self {
            log_value: ratios.iter().map(|ratio| ratio.log_value).sum::<f64>() / count,
            log_uncertainty: variance.sqrt() / count,
        }
    }

    /// This ratio over an independent one.
    #[must_use]
    pub fn over(self, other: Self) -> Self {
        Self {
            log_value: self.log_value - other.log_value,
            log_uncertainty: self.log_uncertainty.hypot(other.log_uncertainty),
        }
    }

    /// The ratio itself.
    pub fn value(self) -> f64 {
        self.log_value.exp()
    }

    /// The factor by which the true ratio may differ either way, about 19 times in 20.
    pub fn uncertainty(self) -> f64 {
        self.log_uncertainty.exp()
    }

    /// How far it is from 1 at the near end of its uncertainty, on a log scale. This is negative if
    /// the uncertainty covers 1.
    pub fn least_log_distance(self) -> f64 {
        self.log_value.abs() - self.log_uncertainty
    }

    /// What it shows.
    pub fn verdict(self) -> Verdict {
        let distance = self.log_value.abs();
        if distance > self.log_uncertainty.max(NEGLIGIBLE.ln()) {
            if self.log_value > 0.0 { Verdict::Above } else { Verdict::Below }
        } else if distance + self.log_uncertainty <= EQUAL.ln() {
            Verdict::Equal
        } else {
            Verdict::TooNoisy
        }
    }
}

impl fmt::Display for Ratio {
    /// As in `1.25× ±3%`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = if self.value() < 9.995 { 2 } else { 1 };
        let percent = 100.0 * (self.uncertainty() - 1.0);
        f.pad(&format!("{:.decimals$}× ±{percent:.0}%", self.value()))
    }
}

#[cfg(test)]
mod tests {
    use crate::oracle::Random;

    use super::{Ratio, Spread, Verdict};

    #[test]
    fn quartiles_are_interpolated() {
        let Spread { low, median, high } = Spread::of(&[8.0, 0.0, 12.0, 4.0]);
        assert_eq!([low, median, high], [3.0, 6.0, 9.0]);
    }

    #[test]
    fn equal_contenders_are_told_apart_less_than_once_in_ten() {
        let mut random = Random::new(1);
        for rounds in [3, 5, 7, 25] {
            let mut times = || -> Vec<f64> {
                random.permutation(100)[..rounds].iter().map(|&at| 100.0 + at as f64).collect()
            };
            let verdicts = (0..1000).map(|_| Ratio::paired(&times(), &times()).verdict());
            let wrong =
                verdicts.filter(|verdict| matches!(verdict, Verdict::Above | Verdict::Below));
            assert!(wrong.count() < 100, "with {rounds} rounds");
        }
    }

    #[test]
    fn a_lead_survives_an_interrupted_round() {
        let ratio = Ratio::paired(&[20.0, 21.0, 19.0, 20.0, 22.0], &[10.0, 10.0, 10.0, 10.0, 90.0]);
        assert!(
            ratio.verdict() == Verdict::Above && (ratio.value() - 2.0).abs() < 1e-12,
            "{ratio}"
        );
    }

    #[test]
    fn a_tiny_steady_lead_is_equal_and_a_large_unsteady_one_is_too_noisy() {
        assert_eq!(Ratio::paired(&[1.02; 7], &[1.0; 7]).verdict(), Verdict::Equal);
        assert_eq!(Ratio::paired(&[1.0; 7], &[1.04; 7]).verdict(), Verdict::Below);
        assert_eq!(Ratio::paired(&[86.7, 40.0, 120.0], &[39.5; 3]).verdict(), Verdict::TooNoisy);
    }
}
