//! Synthesis and counting under a deadline, a cancel flag and an observer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parsched_crl::{LineNet, Supervisor};
use parsched_net::{Control, Stop};
use parsched_reach::census;

use crate::cells::Shape;
use crate::{fixture, random_lines};

fn overdue(by: Duration) -> Control {
    Control::default().until(Some(Instant::now() - by))
}

#[test]
fn a_supervisor_that_was_cut_short_says_so_and_never_deadlocks() {
    let mut cut_short = 0;
    for line in random_lines(Shape { stations: 5, steps: 12, slots: &[1, 1, 2] }, 16) {
        // The first deadline leaves time for the cautious designs, and the second for none.
        for late in [Duration::ZERO, Duration::from_secs(1)] {
            let model = LineNet::synthesise(&line, &overdue(late)).unwrap();
            let supervisor = model.supervisor();
            assert_eq!(census(model.net(), &Default::default()).unwrap().dead, 0);
            assert_eq!(supervisor.method().contains("cut short"), supervisor.was_cut_short());
            if supervisor.was_cut_short() {
                cut_short += 1;
                assert!(!supervisor.is_maximally_permissive());
                let stored = parsched_text::from_ron(&parsched_text::to_ron(supervisor)).unwrap();
                assert_eq!(LineNet::with_supervisor(&line, stored).unwrap().net(), model.net());
            } else {
                let counts = model.count_states(usize::MAX).unwrap();
                assert_eq!(counts.admitted, counts.safe);
            }
        }
    }
    assert!(cut_short >= 10, "{cut_short}");
}

#[test]
fn a_deadline_that_is_met_changes_nothing() {
    let line = fixture("ezpeleta");
    let control = Control::default().until(Some(Instant::now() + Duration::from_secs(3600)));
    assert_eq!(Supervisor::synthesise(&line, &control), Ok(Supervisor::new(&line)));
}

#[test]
fn the_largest_tangle_is_given_up_at_the_first_report_after_the_flag() {
    let line =
        random_lines(Shape { stations: 200, steps: 999, slots: &[1, 2, 3] }, 1).next().unwrap();
    let (flag, reports) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicU64::new(0)));
    let (raised, counted) = (flag.clone(), reports.clone());
    let control = Control::default().cancel_on(flag).observe(move |progress| {
        assert!(progress.fraction().is_some());
        counted.fetch_add(1, Ordering::Relaxed);
        raised.store(true, Ordering::Relaxed);
    });
    assert_eq!(Supervisor::synthesise(&line, &control), Err(Stop::Cancelled));
    assert!(reports.load(Ordering::Relaxed) <= 3);
    assert!(
        Supervisor::synthesise(&line, &overdue(Duration::from_secs(1))).unwrap().was_cut_short()
    );
}

#[test]
fn counting_obeys_a_deadline_and_tells_how_far_it_is() {
    let model = LineNet::new(&fixture("ezpeleta"));
    assert_eq!(model.count_states_with(usize::MAX, &overdue(Duration::ZERO)), Err(Stop::Deadline));
    let most = Arc::new(AtomicU64::new(0));
    let seen = most.clone();
    let control = Control::default().observe(move |progress| {
        seen.fetch_max(progress.done, Ordering::Relaxed);
    });
    assert_eq!(model.count_states_with(30_000, &control).unwrap().unwrap().reachable, 26_750);
    assert!((26_000..=26_750).contains(&most.load(Ordering::Relaxed)));
}
