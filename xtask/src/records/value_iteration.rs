//! The optimum of a criss-cross network, enclosed without the product's code. Value iteration with the
//! queues cut gives a figure from below, since jobs are turned away for free. Its policy on the uncut
//! network gives one from above.

use anyhow::{Context, Result};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The cut is where a single queue at the highest load has this probability left.
const TAIL: f64 = 1e-6;
/// The distance of the bounds at which the iteration ends, as a share of them.
const TOLERANCE: f64 = 5e-5;
/// The simulation's batches, the steps of each, and Student's t for their 95% interval.
const BATCHES: (usize, u64, f64) = (40, 50_000_000, 2.023);

pub(super) struct Optimum {
    pub cut: usize,
    pub bounds: [f64; 2],
    /// The mean number of jobs, and half its interval.
    pub simulated: [f64; 2],
}

/// The jobs of the first product at the shared station and at its own, and those of the second.
type Jobs = [usize; 3];

struct Network {
    arrivals: [f64; 2],
    rates: [f64; 3],
    cut: usize,
}

pub(super) fn solve(path: &str) -> Result<Optimum> {
    let network = Network::read(path)?;
    let (values, bounds) = network.iterate();
    Ok(Optimum { cut: network.cut, bounds, simulated: network.simulate(&values) })
}

impl Network {
    fn read(path: &str) -> Result<Self> {
        #[derive(serde::Deserialize)]
        struct Row {
            rate: f64,
            arrivals: Option<f64>,
        }
        let rows: Vec<Row> =
            csv::Reader::from_path(path)?.deserialize().collect::<Result<_, _>>()?;
        let arrivals = [rows[0].arrivals, rows[2].arrivals];
        let (first, second) = arrivals[0].zip(arrivals[1]).context("two products arrive")?;
        let rates = [rows[0].rate, rows[1].rate, rows[2].rate];
        let load = (first / rates[0] + second / rates[2]).max(first / rates[1]);
        Ok(Self { arrivals: [first, second], rates, cut: (TAIL.ln() / load.ln()) as usize + 10 })
    }

    /// The rate of the uniformised chain.
    fn pace(&self) -> f64 {
        self.arrivals[0] + self.arrivals[1] + self.rates[1] + self.rates[0].max(self.rates[2])
    }

    fn index(&self, [a, b, c]: Jobs) -> usize {
        (a * (self.cut + 1) + b) * (self.cut + 1) + c
    }

    /// How fast the value changes while the shared station serves either product; 0 if it has no such job.
    fn drifts(&self, values: &[f64], jobs @ [a, b, c]: Jobs) -> [f64; 2] {
        let change = |to: Jobs| values[self.index(to)] - values[self.index(jobs)];
        [
            if a > 0 { self.rates[0] * change([a - 1, b + 1, c]) } else { 0.0 },
            if c > 0 { self.rates[2] * change([a, b, c - 1]) } else { 0.0 },
        ]
    }

    /// The relative values, and Odoni's bounds on the least mean number of jobs. The station may idle.
    fn iterate(&self) -> (Vec<f64>, [f64; 2]) {
        let mut values = vec![0.0; (self.cut + 1).pow(3)];
        let (mut next, pace) = (values.clone(), self.pace());
        loop {
            let (mut lower, mut upper) = (f64::MAX, f64::MIN);
            for a in 0..=self.cut {
                for b in 0..=self.cut - a {
                    for c in 0..=self.cut - a - b {
                        let here = self.index([a, b, c]);
                        let change = |to: Jobs| values[self.index(to)] - values[here];
                        let [first, second] = self.drifts(&values, [a, b, c]);
                        let mut drift = first.min(second).min(0.0);
                        if a + b + c < self.cut {
                            drift += self.arrivals[0] * change([a + 1, b, c]);
                            drift += self.arrivals[1] * change([a, b, c + 1]);
                        }
                        if b > 0 {
                            drift += self.rates[1] * change([a, b - 1, c]);
                        }
                        let gain = (a + b + c) as f64 + drift;
                        next[here] = values[here] + gain / pace;
                        (lower, upper) = (lower.min(gain), upper.max(gain));
                    }
                }
            }
            std::mem::swap(&mut values, &mut next);
            if upper - lower < TOLERANCE * lower {
                return (values, [lower, upper]);
            }
        }
    }

    /// Near the cut the values favour filling the line. So there the shared station acts as it would with
    /// fewer jobs in the longest queue, and it never idles.
    fn serves_first(&self, values: &[f64], mut jobs: Jobs) -> bool {
        if jobs[0] == 0 || jobs[2] == 0 {
            return jobs[0] > 0;
        }
        while jobs.iter().sum::<usize>() > self.cut * 3 / 4 {
            *jobs.iter_mut().max().expect("there are three queues") -= 1;
        }
        let [first, second] = self.drifts(values, jobs);
        first < second
    }

    fn simulate(&self, values: &[f64]) -> [f64; 2] {
        let (count, steps, student) = BATCHES;
        let (mut random, mut jobs) = (Xoshiro256PlusPlus::seed_from_u64(1), [0; 3]);
        let (arriving, pace) = (self.arrivals[0] + self.arrivals[1], self.pace());
        let mut batch = || {
            let mut sum = 0;
            for _ in 0..steps {
                sum += jobs.iter().sum::<usize>();
                let draw = pace * random.random::<f64>();
                let shared = draw - arriving - self.rates[1];
                if draw < arriving {
                    jobs[if draw < self.arrivals[0] { 0 } else { 2 }] += 1;
                } else if shared < 0.0 {
                    jobs[1] = jobs[1].saturating_sub(1);
                } else if self.serves_first(values, jobs) {
                    if shared < self.rates[0] {
                        (jobs[0], jobs[1]) = (jobs[0] - 1, jobs[1] + 1);
                    }
                } else if shared < self.rates[2] {
                    jobs[2] = jobs[2].saturating_sub(1);
                }
            }
            sum as f64 / steps as f64
        };
        let means: Vec<_> = (0..count).map(|_| batch()).collect();
        let mean = means.iter().sum::<f64>() / count as f64;
        let squares: f64 = means.iter().map(|batch| (batch - mean).powi(2)).sum();
        [mean, student * (squares / (count * (count - 1)) as f64).sqrt()]
    }
}
