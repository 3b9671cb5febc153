//! Tests of the net and its firing rule.

mod builder;
mod control;
mod file;
mod fingerprint;
mod firing;
mod growth;
mod packed;
mod syntax;

use parsched_net::{BinaryOp, Expr, Net, NetBuilder, PlaceId, TransitionId};

const P0: PlaceId = PlaceId::new(0);
const P1: PlaceId = PlaceId::new(1);
const T0: TransitionId = TransitionId::new(0);
const T1: TransitionId = TransitionId::new(1);

fn changed(net: &Net, change: impl FnOnce(&mut NetBuilder)) -> Net {
    let mut builder = net.to_builder();
    change(&mut builder);
    builder.build().unwrap()
}

fn tokens_plus(place: PlaceId, offset: f64) -> Expr {
    Expr::binary(BinaryOp::Add, Expr::Tokens(place), offset.into())
}
