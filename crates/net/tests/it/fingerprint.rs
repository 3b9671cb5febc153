use std::collections::HashSet;

use parsched_net::{Expr, Net, NetBuilder, Reward, Servers, Timing, Transition};
use parsched_testkit::sketch;

use crate::{P0, P1, T0, changed, tokens_plus};

fn machine() -> Net {
    let start = (Transition::chance("start", 1), "idle -> busy");
    sketch("idle=1", [start, (Transition::timed("end", 2), "busy -> idle")])
}

#[test]
fn it_ignores_rates_weights_labels_and_the_reward() {
    let retuned = changed(&machine(), |builder| {
        builder.places_mut()[0].label = Some("free".into());
        builder.places_mut()[0].bound_hint = Some(9);
        let [start, end] = builder.transitions_mut() else { unreachable!() };
        start.timing = Timing::Chance { weight: 7.into(), priority: 1 };
        end.timing = Timing::Timed { rate: Expr::Tokens(P1), servers: Servers::Infinite };
        builder.reward(Reward::throughput(T0));
    });
    assert_eq!(retuned.fingerprint(), machine().fingerprint());
}

#[test]
fn it_sees_every_change_of_structure() {
    fn start(builder: &mut NetBuilder) -> &mut Transition {
        &mut builder.transitions_mut()[0]
    }
    let changes: [fn(&mut NetBuilder); 14] = [
        |_| {},
        |b| b.places_mut()[0].name = "free".into(),
        |b| b.places_mut()[0].initial = 2,
        |b| b.places_mut()[1].capacity = Some(1),
        |b| b.transitions_mut().swap(0, 1),
        |b| start(b).name = "go".into(),
        |b| start(b).timing = Timing::Decision { priority: 1 },
        |b| start(b).timing = Timing::Decision { priority: 2 },
        |b| start(b).inputs[0].weight = 2.into(),
        |b| start(b).inputs[0].weight = Expr::Tokens(P0),
        |b| start(b).outputs[0].place = P0,
        |b| start(b).inhibitors = std::mem::take(&mut start(b).outputs),
        |b| start(b).guard = Some(tokens_plus(P0, 1.0)),
        |b| start(b).guard = Some(tokens_plus(P0, 2.0)),
    ];
    let prints: HashSet<_> = changes.map(|change| changed(&machine(), change).fingerprint()).into();
    assert_eq!(prints.len(), changes.len());
}

#[test]
fn it_stays_what_saved_policies_hold() {
    let guarded =
        changed(&machine(), |b| b.transitions_mut()[0].guard = Some(tokens_plus(P0, 0.5)));
    assert_eq!(guarded.fingerprint(), "99dd7cda7f3bda1c");
}
