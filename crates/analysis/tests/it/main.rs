//! The procedure on small processes whose long-run means are known.

use std::convert::Infallible;

use parsched_analysis::{Batch, Doubt, Options, Output, Role, Run, Simulator, estimate};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Stream;

/// What one event does to a state: the time that it takes and the level of the one figure
/// meanwhile. An infinite time absorbs the run.
type Step = fn(&mut f64, &mut Stream) -> (f64, f64);

struct Process {
    step: Step,
    stream: Stream,
    /// It is stopped once it has made this many events.
    events_left: u64,
}

impl Simulator for Process {
    type State = f64;
    type Error = Infallible;

    fn start(&mut self) -> f64 {
        0.0
    }

    fn advance(&mut self, runs: &mut [Run<f64>], length: u64) -> Result<(), Infallible> {
        'runs: for run in runs {
            while !self.is_stopped()
                && let Some(events) = run.next_batch(length)
            {
                let (mut time, mut total) = (0.0, 0.0);
                for made in 0..events {
                    let (stay, level) = (self.step)(&mut run.state, &mut self.stream);
                    if stay.is_infinite() {
                        run.absorb(made, vec![level]);
                        continue 'runs;
                    }
                    time += stay;
                    total += stay * level;
                }
                self.events_left = self.events_left.saturating_sub(events);
                run.record(events, Batch::new(time, vec![total]));
            }
        }
        Ok(())
    }

    fn is_stopped(&self) -> bool {
        self.events_left == 0
    }
}

fn options(events: u64) -> Options {
    let mut options = Options::new(vec![Role::Objective], events);
    options.least_length = 200;
    options
}

fn study(step: Step, seed: u64, options: &Options) -> Output {
    let mut process = Process { step, stream: Stream::seed_from_u64(seed), events_left: u64::MAX };
    let output = estimate(&mut process, options).unwrap();
    assert!(output.events <= options.events.saturating_add(options.overtime).max(2));
    output
}

fn covers(output: &Output, truth: f64) -> bool {
    let (lower, upper) = output.means[0].interval.unwrap();
    (lower..=upper).contains(&truth)
}

/// Of 100 studies, those that cover the truth without a doubt.
fn covered(step: Step, events: u64, truth: f64) -> usize {
    let outputs = (0..100).map(|seed| study(step, seed, &options(events)));
    outputs.filter(|output| output.doubt.is_none() && covers(output, truth)).count()
}

/// An AR(1) process that forgets in `MEMORY` events. Its mean is 100, and it starts at 0.
fn autoregressive<const MEMORY: u32>(level: &mut f64, stream: &mut Stream) -> (f64, f64) {
    *level += (100.0 - *level) / f64::from(MEMORY) + stream.random_range(-1.0..1.0);
    (1.0, *level)
}

#[test]
fn a_start_far_from_the_mean_leaves_no_bias() {
    assert!(covered(autoregressive::<100>, 100_000, 100.0) >= 90);
}

#[test]
fn a_slow_process_gets_fewer_runs_than_a_quick_one() {
    let runs = |step| study(step, 1, &options(200_000)).runs;
    assert_eq!((runs(autoregressive::<2>), runs(autoregressive::<200>)), (8, 2));
}

#[test]
fn a_process_that_has_not_settled_is_doubted_until_overtime_lets_it() {
    let mut options = options(20_000);
    for seed in 0..20 {
        assert!(study(autoregressive::<2000>, seed, &options).doubt.is_some());
    }
    options.overtime = 100_000_000;
    let output = study(autoregressive::<2000>, 1, &options);
    assert!(output.doubt.is_none() && output.events < 3_000_000, "{output:?}");
    assert!((output.means[0].value - 100.0).abs() < 5.0, "{output:?}");
}

#[test]
fn a_gentle_drift_beneath_the_noise_is_found() {
    let drifting: Step = |age, stream| {
        *age += 1.0;
        (1.0, 10.0 + 6e-6 * *age + stream.random_range(-1.0..1.0))
    };
    assert_eq!(study(drifting, 1, &options(100_000)).doubt, Some(Doubt::Drift(0)));
}

#[test]
fn steady_growth_is_named() {
    let growing: Step = |level, stream| {
        *level += stream.random_range(-1.0..1.2);
        (1.0, *level)
    };
    let output = study(growing, 1, &options(100_000));
    assert!(output.doubt.is_some() && output.growing == [0], "{output:?}");
}

#[test]
fn uneven_times_are_pooled_into_one_ratio() {
    // One event in 200 is a stay at 0 that is as long as the other 199 together.
    let uneven: Step = |_, s| if s.random_ratio(1, 200) { (199.0, 0.0) } else { (1.0, 1.0) };
    assert!(covered(uneven, 50_000, 0.5) >= 90);
}

#[test]
fn a_few_rare_events_are_too_few() {
    let rare: Step = |_, stream| (1.0, f64::from(stream.random_ratio(1, 10_000)));
    let outputs = (0..40).map(|seed| study(rare, seed, &options(20_000)));
    let seen: Vec<_> = outputs.filter(|output| output.means[0].value > 0.0).collect();
    let doubted = seen.iter().filter(|output| output.doubt.is_some()).count();
    assert!(seen.len() > 20 && doubted >= seen.len() * 9 / 10, "{seen:?}");
    assert!(seen.iter().any(|output| output.doubt == Some(Doubt::Skewness(0))));
}

#[test]
fn recurrent_classes_count_by_their_chance_and_not_by_their_time() {
    let classes: Step = |class, stream| {
        if *class == 0.0 {
            *class = if stream.random_ratio(1, 4) { 9.0 } else { 1.0 };
        }
        (*class, *class)
    };
    assert!(covered(classes, 100_000, 3.0) >= 85);
    assert!(study(classes, 1, &options(400_000)).runs > 500);
}

#[test]
fn runs_are_followed_until_they_are_absorbed() {
    let mortal: Step = |_, stream| match stream.random_range(0..1000) {
        0 => (f64::INFINITY, 4.0),
        1 => (f64::INFINITY, 0.0),
        _ => (1.0, 100.0),
    };
    assert!(covered(mortal, 100_000, 2.0) >= 90);
    assert_eq!(study(mortal, 1, &options(100_000)).absorbed, 1.0);
    assert!(study(mortal, 1, &options(4000)).doubt.is_some());
}

#[test]
fn a_tight_interval_ends_the_runs() {
    let mut options = options(u64::MAX);
    options.precision = 1e-4;
    let output = study(autoregressive::<10>, 1, &options);
    let (lower, upper) = output.means[0].interval.unwrap();
    assert!(upper - lower < 2e-2 && output.events < 10_000_000, "{output:?}");
}

#[test]
fn any_budget_and_a_stop_at_any_time_give_an_answer() {
    for events in (0..40).chain((6..40).map(|i| i * i * i)) {
        let stream = Stream::seed_from_u64(events);
        let mut process = Process { step: autoregressive::<2>, stream, events_left: events + 1 };
        let stopped = estimate(&mut process, &options(u64::MAX)).unwrap();
        for output in [stopped, study(autoregressive::<2>, events, &options(events))] {
            let (lower, upper) = output.means[0].interval.unwrap();
            assert!(lower.is_finite() && upper.is_finite(), "{output:?}");
            assert!(output.doubt.is_some() || (output.means[0].value - 100.0).abs() < 0.5);
            assert!(events > 100 || output.doubt == Some(Doubt::TooShort), "{output:?}");
        }
    }
}
