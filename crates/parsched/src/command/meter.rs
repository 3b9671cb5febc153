//! Progress as one line of text: the stage, a bar and the time left.

use std::time::{Duration, Instant};

use crate::Progress;

/// The cells of the bar.
const BAR: usize = 10;
/// A stage's pace is not trusted until it has been watched for this long.
const WATCHED: Duration = Duration::from_secs(1);

pub(crate) struct Meter {
    started: Instant,
    deadline: Option<Instant>,
    stage: Option<Stage>,
}

/// Where the present stage stood when it was first seen.
struct Stage {
    name: String,
    since: Instant,
    fraction: f64,
}

impl Meter {
    pub(crate) fn new(started: Instant, deadline: Option<Instant>) -> Self {
        Self { started, deadline, stage: None }
    }

    pub(crate) fn line(&mut self, progress: &Progress<'_>, now: Instant) -> String {
        let mut line = format!("[{} s] {}", (now - self.started).as_secs(), progress.stage);
        let mut left = None;
        if let Some(fraction) = progress.fraction() {
            let full = (fraction * BAR as f64) as usize;
            line += &format!(" [{:-<BAR$}]", "#".repeat(full));
            left = self.time_left(progress.stage, fraction, now);
        }
        let allowed = self.deadline.map(|end| end.saturating_duration_since(now).as_secs_f64());
        match (left, allowed) {
            (Some(left), allowed) if allowed.is_none_or(|allowed| left < allowed) => {
                line += &format!(", about {left:.0} s left");
            }
            (_, Some(allowed)) => line += &format!(", at most {allowed:.0} s left"),
            _ => {}
        }
        format!("{line}: {}", progress.detail)
    }

    /// The seconds until the stage ends at its pace so far.
    fn time_left(&mut self, name: &str, fraction: f64, now: Instant) -> Option<f64> {
        // A stage that goes back has begun anew.
        self.stage.take_if(|stage| stage.name != name || fraction < stage.fraction);
        let stage =
            self.stage.get_or_insert_with(|| Stage { name: name.into(), since: now, fraction });
        let (time, gained) = (now - stage.since, fraction - stage.fraction);
        (time >= WATCHED && gained > 0.0).then(|| time.as_secs_f64() * (1.0 - fraction) / gained)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use crate::Control;

    use super::*;

    /// The lines for reports of a stage, the second, and the work done of 100.
    fn lines(deadline: Option<u64>, reports: &[(&str, u64, Option<u64>)]) -> Vec<String> {
        let start = Instant::now();
        let at = |second| start + Duration::from_secs(second);
        let shared = Arc::new(Mutex::new((Meter::new(start, deadline.map(at)), Vec::new())));
        for &(stage, second, done) in reports {
            let (shared, now) = (shared.clone(), at(second));
            let control = Control::default().observe(move |progress| {
                let (meter, lines) = &mut *shared.lock().unwrap();
                lines.push(meter.line(progress, now));
            });
            control.report_work(stage, done.unwrap_or(0), done.map(|_| 100), format_args!("x"));
        }
        std::mem::take(&mut shared.lock().unwrap().1)
    }

    #[test]
    fn the_time_left_follows_the_pace_of_the_stage() {
        let reports = [("a", 1, None), ("b", 2, Some(10)), ("b", 6, Some(30)), ("c", 8, Some(50))];
        let expected = [
            "[1 s] a: x",
            "[2 s] b [#---------]: x",
            "[6 s] b [###-------], about 14 s left: x",
            "[8 s] c [#####-----]: x",
        ];
        assert_eq!(lines(None, &reports), expected);
        assert_eq!(lines(Some(9), &reports)[2], "[6 s] b [###-------], at most 3 s left: x");
    }
}
