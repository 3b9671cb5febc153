//! The critic: a function of the marking that is fitted to the relative values (the bias).
//!
//! It is a network with one hidden layer. The first unit is linear, and soon learns the work
//! done on each token; the others are rectified, and learn where blocking and starving set in.

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{Net, PlaceId, TransitionId};
use rand::Rng;

use crate::statistics::Sample;
use crate::streams::Stream;

/// More hidden units fit finer shapes, and slow the visit to every new marking.
const UNITS: usize = 32;
/// Examples for each step of the fit: more are steadier and cheaper, but make fewer steps.
const BATCH: usize = 16;

/// One number for each hidden unit.
pub(super) type Layer = [f32; UNITS];

/// A marking, perhaps after one more firing, with an estimate of its value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Example<'a> {
    pub(super) marking: &'a [Word],
    pub(super) fired: Option<TransitionId>,
    pub(super) value: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Critic {
    inputs: Vec<Input>,
    /// For each transition, what it adds to which inputs; nothing if that is not constant.
    effects: Vec<Vec<(usize, f32)>>,
    /// A row for each input, then the biases, then the output weights.
    weights: Vec<Layer>,
    /// The mean square of each weight's gradient, which scales its steps (RMSProp).
    squares: Vec<Layer>,
    /// The size of a typical value.
    scale: f64,
}

#[derive(Clone, Copy, Debug)]
struct Input {
    place: PlaceId,
    mean: f32,
    /// One over its spread.
    gain: f32,
}

/// The critic with its scaling folded in, for quick evaluation.
#[derive(Debug)]
pub(super) struct ValueFunction {
    rows: Vec<(PlaceId, Layer)>,
    bias: Layer,
    output: Layer,
    /// For each transition, what its firing adds to the hidden layer.
    shifts: Vec<Layer>,
    scale: f64,
}

impl Critic {
    /// A critic that is zero everywhere, until [`calibrate`](Self::calibrate) gives it a scale.
    pub(super) fn new(net: &Net, stream: &mut Stream) -> Self {
        let places = input_places(net);
        let effects = net.transitions().iter().map(|transition| {
            let effect = transition.effect().unwrap_or_default().into_iter();
            effect.filter_map(|(p, by)| Some((places.binary_search(&p).ok()?, by as f32))).collect()
        });
        let spread = (3.0 / places.len().max(1) as f32).sqrt();
        let mut random = |spread: f32| -> Layer {
            std::array::from_fn(|unit| {
                spread * f32::from(unit > 0) * stream.random_range(-1.0..1.0)
            })
        };
        let mut weights: Vec<_> = places.iter().map(|_| random(spread)).collect();
        weights.extend([random(1.0), std::array::from_fn(|unit| f32::from(unit == 0))]);
        Self {
            effects: effects.collect(),
            inputs: places.iter().map(|&place| Input { place, mean: 0.0, gain: 1.0 }).collect(),
            squares: vec![[1.0; UNITS]; weights.len()],
            weights,
            scale: 0.0,
        }
    }

    pub(super) fn is_calibrated(&self) -> bool {
        self.scale > 0.0
    }

    /// Takes the scales of inputs and output from the first examples.
    pub(super) fn calibrate(&mut self, packed: &PackedNet, examples: &[Example<'_>]) {
        for input in &mut self.inputs {
            let tokens = examples.iter().map(|e| f64::from(packed.tokens(e.marking, input.place)));
            let tokens: Sample = tokens.collect();
            input.mean = tokens.mean() as f32;
            input.gain = 1.0 / tokens.variance().sqrt().max(0.5) as f32;
        }
        self.scale = examples.iter().map(|e| e.value).collect::<Sample>().variance().sqrt();
    }

    /// One pass of stochastic gradient descent on the squared error.
    pub(super) fn fit(&mut self, packed: &PackedNet, examples: &[Example<'_>], rate: f32) {
        let count = self.inputs.len();
        let mut features = vec![1.0; count + 1];
        let mut gradient = vec![[0.0; UNITS]; count + 2];
        for batch in examples.chunks_exact(BATCH) {
            for example in batch {
                self.read(packed, example, &mut features);
                let mut hidden = [0.0; UNITS];
                for (row, &x) in self.weights.iter().zip(&features) {
                    add(&mut hidden, row, x);
                }
                let (active, output) = (activate(&hidden), &self.weights[count + 1]);
                let error = (example.value / self.scale) as f32 - dot(&active, output);
                // Backpropagation: only the units that were not clipped pass the error on.
                let back = std::array::from_fn(|u| output[u] * f32::from(active[u] == hidden[u]));
                for (row, x) in gradient.iter_mut().zip(&features) {
                    add(row, &back, x * error);
                }
                add(&mut gradient[count + 1], &active, error);
            }
            let weights = self.weights.as_flattened_mut().iter_mut();
            let state = self.squares.as_flattened_mut().iter_mut().zip(gradient.as_flattened_mut());
            for (weight, (square, slope)) in weights.zip(state) {
                *square = 0.98 * *square + 0.02 * (*slope * *slope + 1e-12);
                *weight += rate * std::mem::take(slope) / square.sqrt();
            }
        }
    }

    fn read(&self, packed: &PackedNet, example: &Example<'_>, features: &mut [f32]) {
        for (feature, input) in features.iter_mut().zip(&self.inputs) {
            *feature =
                (packed.tokens(example.marking, input.place) as f32 - input.mean) * input.gain;
        }
        for &(input, by) in example.fired.map_or(&[][..], |t| &self.effects[t.index()]) {
            features[input] += by * self.inputs[input].gain;
        }
    }

    /// The mean of critics that were fitted from the same start.
    pub(super) fn mean(critics: &[&Self]) -> Self {
        let mut mean = critics[0].clone();
        mean.weights.fill([0.0; UNITS]);
        for critic in critics {
            for (sum, row) in mean.weights.iter_mut().zip(&critic.weights) {
                add(sum, row, 1.0 / critics.len() as f32);
            }
        }
        mean
    }

    pub(super) fn value_function(&self) -> ValueFunction {
        let count = self.inputs.len();
        let scaled = self.inputs.iter().zip(&self.weights);
        let rows: Vec<_> = scaled.map(|(i, row)| (i.place, row.map(|w| w * i.gain))).collect();
        let mut bias = self.weights[count];
        for ((_, row), input) in rows.iter().zip(&self.inputs) {
            add(&mut bias, row, -input.mean);
        }
        let shifts = self.effects.iter().map(|effect| {
            let mut shift = [0.0; UNITS];
            for &(input, by) in effect {
                add(&mut shift, &rows[input].1, by);
            }
            shift
        });
        let shifts = shifts.collect();
        ValueFunction { rows, bias, output: self.weights[count + 1], shifts, scale: self.scale }
    }
}

impl ValueFunction {
    /// The hidden layer at a marking.
    #[inline]
    pub(super) fn hidden(&self, packed: &PackedNet, marking: &[Word]) -> Layer {
        let mut hidden = self.bias;
        for rows in self.rows.chunks(64) {
            let tokens = |index: usize| packed.tokens(marking, rows[index].0);
            let mut marked =
                (0..rows.len()).fold(0, |bits, i| bits | u64::from(tokens(i) > 0) << i);
            while marked != 0 {
                let index = marked.trailing_zeros() as usize;
                add(&mut hidden, &rows[index].1, tokens(index) as f32);
                marked &= marked - 1;
            }
        }
        hidden
    }

    #[inline]
    pub(super) fn value(&self, hidden: &Layer) -> f64 {
        self.scale * f64::from(dot(&activate(hidden), &self.output))
    }

    /// The value once `transition` has fired.
    #[inline]
    pub(super) fn value_after(&self, hidden: &Layer, transition: TransitionId) -> f64 {
        let shift = &self.shifts[transition.index()];
        self.value(&std::array::from_fn(|unit| hidden[unit] + shift[unit]))
    }
}

/// The places that the critic reads, sorted. Where there are many, those with the most arcs are
/// left out: like a supervisor's monitors, they mostly repeat what the others say.
fn input_places(net: &Net) -> Vec<PlaceId> {
    let mut arcs = vec![0; net.places().len()];
    for arc in net.transitions().iter().flat_map(|t| t.arcs()) {
        arcs[arc.place.index()] += 1;
    }
    let mut places: Vec<_> = net.place_ids().filter(|place| arcs[place.index()] > 0).collect();
    places.sort_by_key(|place| arcs[place.index()]);
    places.truncate((net.transitions().len() * 5 / 4).max(48));
    places.sort_unstable();
    places
}

#[inline]
fn add(sum: &mut Layer, row: &Layer, times: f32) {
    for (sum, weight) in sum.iter_mut().zip(row) {
        *sum += times * weight;
    }
}

#[inline]
fn activate(hidden: &Layer) -> Layer {
    const LEAST: Layer = {
        let mut least = [0.0; UNITS];
        least[0] = f32::MIN;
        least
    };
    std::array::from_fn(|unit| if hidden[unit] > LEAST[unit] { hidden[unit] } else { LEAST[unit] })
}

/// Four sums side by side, which the compiler turns into vector instructions.
#[inline]
fn dot(a: &Layer, b: &Layer) -> f32 {
    let mut sums = [0.0; 4];
    for (a, b) in a.chunks_exact(4).zip(b.chunks_exact(4)) {
        for i in 0..4 {
            sums[i] += a[i] * b[i];
        }
    }
    sums.iter().sum()
}
