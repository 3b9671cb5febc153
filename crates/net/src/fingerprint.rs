//! A digest of a net's structure. Policy files store it, so the encoding must never change.

use crate::{Arc, Expr, Net, Timing};

impl Net {
    /// Sixteen hex digits that identify the names, initial marking, capacities, arcs, guards,
    /// priorities and kinds of transition. Rates, weights, servers, labels and the reward are
    /// left out, so a policy stays usable when they change.
    pub fn fingerprint(&self) -> String {
        let mut digest = Fnv1a::default();
        digest.number(self.places().len() as u64);
        for place in self.places() {
            digest.text(&place.name);
            digest.number(place.initial.into());
            digest.number(place.capacity.map_or(u64::MAX, u64::from));
        }
        for transition in self.transitions() {
            digest.text(&transition.name);
            digest.text(match transition.timing {
                Timing::Timed { .. } => "timed",
                Timing::Decision { .. } => "decision",
                Timing::Chance { .. } => "chance",
            });
            digest.number(transition.priority().map_or(u64::MAX, u64::from));
            for arcs in [&transition.inputs, &transition.outputs, &transition.inhibitors] {
                digest.arcs(arcs);
            }
            digest.expression(transition.guard.as_ref().unwrap_or(&Expr::Number(1.0)));
        }
        format!("{:016x}", digest.0)
    }
}

struct Fnv1a(u64);

impl Default for Fnv1a {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Fnv1a {
    fn bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    }

    fn number(&mut self, number: u64) {
        self.bytes(&number.to_le_bytes());
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.bytes(text.as_bytes());
    }

    fn arcs(&mut self, arcs: &[Arc]) {
        let mut sorted: Vec<_> = arcs.iter().collect();
        sorted.sort_by_key(|arc| arc.place);
        self.number(arcs.len() as u64);
        for arc in sorted {
            self.number(arc.place.index() as u64);
            self.expression(&arc.weight);
        }
    }

    fn expression(&mut self, expr: &Expr) {
        match expr {
            Expr::Number(value) => self.text(&value.to_string()),
            Expr::Tokens(place) => self.text(&format!("#{}", place.index())),
            Expr::Unary(op, operand) => {
                self.text(&format!("{op:?}"));
                self.expression(operand);
            }
            Expr::Binary(op, left, right) => {
                self.text(&format!("{op:?}"));
                self.expression(left);
                self.expression(right);
            }
            Expr::If(condition, then, otherwise) => {
                self.text("If");
                for part in [condition, then, otherwise] {
                    self.expression(part);
                }
            }
        }
    }
}
