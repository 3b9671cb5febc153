//! Long-run means of a small net without decisions, by the power method on its jump chain.

use parsched_net::Net;
use parsched_testkit::reachable;

pub(crate) struct LongRun<'a> {
    net: &'a Net,
    tokens: Vec<f64>,
    firings: Vec<f64>,
}

impl<'a> LongRun<'a> {
    pub(crate) fn of(net: &'a Net) -> Self {
        assert!(!net.has_decisions());
        let markings = reachable(net);
        let (mut jumps, mut holding) = (Vec::new(), Vec::new());
        for (from, marking) in markings.iter().enumerate() {
            let enabled = net.enabled(marking).unwrap();
            let intensity = |id| net.intensity(marking, id).unwrap();
            let total: f64 = enabled.iter().map(|&id| intensity(id)).sum();
            holding.push(if net[enabled[0]].is_timed() { total.recip() } else { 0.0 });
            for id in enabled {
                let to = markings.get_index_of(&net.fire(marking, id).unwrap()).unwrap();
                jumps.push((from, id, to, intensity(id) / total));
            }
        }
        let mut visits = vec![0.0; markings.len()];
        visits[0] = 1.0;
        for _ in 0..5000 {
            // Half of the mass stays, so that a periodic chain settles too.
            let mut next: Vec<_> = visits.iter().map(|share| share / 2.0).collect();
            for &(from, _, to, chance) in &jumps {
                next[to] += visits[from] * chance / 2.0;
            }
            visits = next;
        }
        let time: f64 = visits.iter().zip(&holding).map(|(visits, holding)| visits * holding).sum();
        let mean = |place| {
            let shares =
                visits.iter().zip(&holding).map(|(visits, holding)| visits * holding / time);
            shares.zip(&markings).map(|(share, marking)| share * f64::from(marking[place])).sum()
        };
        let mut firings = vec![0.0; net.transitions().len()];
        for (from, id, _, chance) in jumps {
            firings[id.index()] += visits[from] * chance / time;
        }
        Self { net, tokens: net.place_ids().map(mean).collect(), firings }
    }

    #[track_caller]
    pub(crate) fn assert_tokens(&self, place: &str, expected: f64) {
        let found = self.tokens[self.net.find_place(place).unwrap().index()];
        assert!((found - expected).abs() < 1e-9, "`{place}` holds {found}, not {expected}");
    }

    #[track_caller]
    pub(crate) fn assert_firings(&self, transition: &str, expected: f64) {
        let found = self.firings[self.net.find_transition(transition).unwrap().index()];
        assert!((found - expected).abs() < 1e-9, "`{transition}` fires at {found}, not {expected}");
    }
}
