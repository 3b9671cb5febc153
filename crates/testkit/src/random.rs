//! Seeded random nets.

use parsched_net::{
    BinaryOp, Expr, Net, NetBuilder, Place, PlaceId, Reward, Servers, Timing, Transition,
};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// What a random net may have besides weighted arcs, decisions and single servers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    /// Untimed transitions of two priorities.
    pub priorities: bool,
    /// Inhibitor arcs.
    pub inhibitors: bool,
    /// Places with a capacity.
    pub capacities: bool,
    /// Guards.
    pub guards: bool,
    /// Chance transitions.
    pub chance: bool,
    /// Decisions that the reward pays for.
    pub paid: bool,
    /// Several servers, and rates, weights and arcs that depend on the marking.
    pub dependent: bool,
    /// Bound hints far too small and far too large, and over 64 transitions, most of them idle.
    pub wide: bool,
    /// Untimed transitions that may form cycles. Not part of [`Features::ALL`].
    pub cycles: bool,
}

impl Features {
    /// Everything but untimed cycles.
    pub const ALL: Self = Self::from_bits(u8::MAX);

    /// A mix that varies with `seed`. One seed in four gives a net like the paper's, one in four
    /// adds only inhibitor arcs and capacities, and the rest any features but cycles.
    pub fn mixed(seed: u64) -> Self {
        let bits: u8 = Xoshiro256PlusPlus::seed_from_u64(!seed).random();
        Self::from_bits(bits & [0b001, 0b111, u8::MAX, u8::MAX][seed as usize % 4])
    }

    const fn from_bits(bits: u8) -> Self {
        Self {
            wide: bits & 1 != 0,
            inhibitors: bits & 2 != 0,
            capacities: bits & 4 != 0,
            priorities: bits & 8 != 0,
            guards: bits & 16 != 0,
            chance: bits & 32 != 0,
            paid: bits & 64 != 0,
            dependent: bits & 128 != 0,
            cycles: false,
        }
    }
}

/// The nets of the seeds below `count`, with [`Features::mixed`].
pub fn random_nets(count: u64) -> impl Iterator<Item = Net> {
    (0..count).map(|seed| random_net(seed, Features::mixed(seed)))
}

/// A net with a reward, named after its seed. Firing keeps the number of tokens, so there are at
/// most a few thousand markings. Some may be dead, and there may be several recurrent classes.
pub fn random_net(seed: u64, features: Features) -> Net {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let places = rng.random_range(5..=9);
    let mut dice = Dice { rng, features, places };
    let mut builder = NetBuilder::new(format!("seed {seed}"));
    let mut tokens = vec![0; places];
    for _ in 0..dice.rng.random_range(3..=6) {
        tokens[dice.place().index()] += 1;
    }
    for (index, tokens) in tokens.into_iter().enumerate() {
        builder.place(dice.dress(Place::new(format!("p{index}")).tokens(tokens)));
    }
    if features.wide {
        let empty = builder.place(Place::new("empty"));
        for index in 0..dice.rng.random_range(55..64) {
            builder.transition(Transition::decision(format!("idle{index}")).input(empty, 1));
        }
    }
    let mut reward = Reward::mean_of(Expr::Tokens(dice.place()));
    for index in 0..dice.rng.random_range(3..=8) {
        let id = builder.transition(dice.untimed(format!("u{index}")));
        if dice.sometimes(features.paid) {
            reward = reward.impulse(id, 1.0);
        }
    }
    // Nearly every place has a timed way out, so that most nets keep moving.
    for index in 0..places {
        if dice.rng.random_bool(0.85) {
            let id = builder.transition(dice.timed(format!("t{index}"), index));
            reward = reward.impulse(id, f64::from(dice.rng.random_range(0..3)));
        }
    }
    builder.reward(reward);
    builder.build().expect("random nets are valid")
}

struct Dice {
    rng: Xoshiro256PlusPlus,
    features: Features,
    places: usize,
}

impl Dice {
    fn sometimes(&mut self, allowed: bool) -> bool {
        allowed && self.rng.random_bool(0.3)
    }

    fn place(&mut self) -> PlaceId {
        PlaceId::new(self.rng.random_range(0..self.places))
    }

    fn dress(&mut self, mut place: Place) -> Place {
        if self.sometimes(self.features.capacities) {
            place.capacity = Some(place.initial.max(self.rng.random_range(1..=3)));
        } else if self.features.wide {
            place.bound_hint = Some([1, 1 << 20, 1 << 30][self.rng.random_range(0..3)]);
        }
        place
    }

    fn intensity(&mut self) -> Expr {
        let value = Expr::from(f64::from(self.rng.random_range(1..=6)) / 2.0);
        if !self.sometimes(self.features.dependent) {
            return value;
        }
        let op = if self.rng.random_bool(0.3) { BinaryOp::Multiply } else { BinaryOp::Add };
        Expr::binary(op, value, Expr::Tokens(self.place()))
    }

    fn timed(&mut self, name: String, from: usize) -> Transition {
        let servers = match self.sometimes(self.features.dependent) {
            true => [Servers::Infinite, Servers::Finite(2)][self.rng.random_range(0..2)],
            false => Servers::Finite(1),
        };
        let mut transition = Transition::served(name, self.intensity(), servers)
            .input(PlaceId::new(from), 1)
            .output(PlaceId::new(self.rng.random_range(0..from.max(2))), 1);
        if self.rng.random_bool(0.2) {
            transition = transition.input(self.place(), 1).output(self.place(), 1);
        }
        self.restrict(transition)
    }

    /// Unless cycles are allowed, it raises the sum of the tokens' place numbers.
    fn untimed(&mut self, name: String) -> Transition {
        let priority = 1 + u32::from(self.sometimes(self.features.priorities));
        let timing = match self.features.chance && self.rng.random() {
            true => Timing::Chance { weight: self.intensity(), priority },
            false => Timing::Decision { priority },
        };
        let count = [1, 1, 2, 2, 2, 3][self.rng.random_range(0..6)];
        let moves = loop {
            let moves: Vec<_> = (0..count).map(|_| (self.place(), self.place())).collect();
            let rise = moves.iter().map(|(from, to)| to.index() as i64 - from.index() as i64);
            if self.features.cycles || rise.sum::<i64>() > 0 {
                break moves;
            }
        };
        let mut transition = Transition::new(name, timing);
        for (from, to) in moves {
            transition = transition.input(from, 1).output(to, 1);
        }
        if self.sometimes(self.features.dependent) {
            let (a, b) = (self.place(), self.place());
            let (from, to) = (a.min(b), a.max(b));
            transition = transition.input(from, Expr::Tokens(from)).output(to, Expr::Tokens(from));
        }
        self.restrict(transition)
    }

    fn restrict(&mut self, mut transition: Transition) -> Transition {
        if self.sometimes(self.features.inhibitors) {
            let weight = match self.sometimes(self.features.dependent) {
                true => Expr::Tokens(self.place()),
                false => self.rng.random_range(1..=2).into(),
            };
            transition = transition.inhibitor(self.place(), weight);
        }
        if self.sometimes(self.features.guards) {
            let [left, right] = [(); 2].map(|()| Expr::Tokens(self.place()));
            transition = transition.guard(Expr::binary(BinaryOp::LessOrEqual, left, right));
        }
        transition
    }
}
