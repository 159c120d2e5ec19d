//! Summaries of repeated timings, and the rule that tells a difference from noise.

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

/// One contender's time over another's, and how far noise could have moved it.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    log_median: f64,
    log_noise: f64,
}

impl Ratio {
    /// From interleaved timings, round by round. A machine's speed swings over seconds, which moves
    /// both timings of a round alike and so cancels here.
    pub fn paired(numerators: &[f64], denominators: &[f64]) -> Self {
        Self::of(numerators.iter().zip(denominators).map(|(p, q)| p / q))
    }

    /// From separate runs, whose rounds do not pair up.
    pub fn unpaired(numerators: &[f64], denominators: &[f64]) -> Self {
        let [p, q] = [numerators, denominators].map(|times| Self::of(times.iter().copied()));
        Self { log_median: p.log_median - q.log_median, log_noise: p.log_noise + q.log_noise }
    }

    /// The noise comes from the quartiles, so that one interrupted round cannot hide a large lead.
    /// A few rounds give only rough quartiles; the factor 4 keeps chance wins near 5% even then.
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let logs: Vec<f64> = values.map(f64::ln).collect();
        let Spread { low, median, high } = Spread::of(&logs);
        Self { log_median: median, log_noise: 4.0 * (high - low) / (logs.len() as f64).sqrt() }
    }

    /// The ratio itself.
    pub fn median(self) -> f64 {
        self.log_median.exp()
    }

    /// Whether it is within the noise of 1, or within 3%, which the placement of code alone can cause.
    pub fn is_tie(self) -> bool {
        self.log_median.abs() <= self.log_noise.max(1.03_f64.ln())
    }
}

#[cfg(test)]
mod tests {
    use super::{Ratio, Spread};
    use rscl_oracle::Random;

    #[test]
    fn quartiles_are_interpolated() {
        let Spread { low, median, high } = Spread::of(&[8.0, 0.0, 12.0, 4.0]);
        assert_eq!([low, median, high], [3.0, 6.0, 9.0]);
    }

    #[test]
    fn equal_contenders_tie_more_than_nine_times_in_ten() {
        let mut random = Random::new(1);
        for rounds in [3, 5, 7, 25] {
            let mut times = || -> Vec<f64> {
                random.permutation(100)[..rounds].iter().map(|&at| 100.0 + at as f64).collect()
            };
            let ties = (0..1000).filter(|_| Ratio::paired(&times(), &times()).is_tie()).count();
            assert!(ties > 900, "{ties} ties in 1000, with {rounds} rounds");
        }
    }

    #[test]
    fn a_lead_survives_an_interrupted_round() {
        let ratio = Ratio::paired(&[20.0, 21.0, 19.0, 20.0, 22.0], &[10.0, 10.0, 10.0, 10.0, 90.0]);
        assert!(!ratio.is_tie() && (ratio.median() - 2.0).abs() < 1e-12, "{ratio:?}");
    }

    #[test]
    fn a_tiny_lead_is_a_tie_however_steady() {
        assert!(Ratio::paired(&[1.02; 7], &[1.0; 7]).is_tie());
        assert!(!Ratio::paired(&[1.0; 7], &[1.04; 7]).is_tie());
    }
}
