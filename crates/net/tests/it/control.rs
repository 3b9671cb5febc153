use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use parsched_net::{Control, Stop};

#[test]
fn the_flag_and_the_deadline_stop_the_work() {
    let flag = Arc::new(AtomicBool::new(false));
    let control = Control::default().cancel_on(flag.clone());
    assert_eq!(control.check(), Ok(()));
    let late = control.until(Some(Instant::now()));
    assert_eq!(late.check(), Err(Stop::Deadline));
    flag.store(true, Ordering::Relaxed);
    assert_eq!(late.check(), Err(Stop::Cancelled));
    assert_eq!(late.unstoppable().check(), Ok(()));
}
