//! A robot's way from being sent to setting its job down.

use serde_json::Value;

use super::{Robot, Twin, number};

impl Twin<'_> {
    fn spot(&self, step: Option<usize>, outside: &str) -> String {
        step.map_or(outside.into(), |step| format!("M{}", self.cell.steps[step].station))
    }

    fn distance(&self, from: &str, to: &str) -> u32 {
        let position = |station: usize| self.cell.stations[station].position;
        let at = |spot: &str| match spot {
            "entry" => 0,
            "exit" => 1 + self.cell.steps.iter().map(|step| position(step.station)).max().unwrap(),
            station => position(station[1..].parse().unwrap()),
        };
        at(from).abs_diff(at(to))
    }

    pub(super) fn send(
        &mut self,
        action: &Value,
        from: Option<usize>,
        to: Option<usize>,
        is_for_failed: bool,
    ) {
        let kind = self.cell.steps[to.or(from).unwrap()].moved_by.unwrap();
        assert_eq!(number(&action["robot"]), Some(kind));
        let is_it = |robot: &Robot| {
            robot.kind == kind && robot.doing.is_empty() && action["robot_at"] == robot.spot
        };
        let index = self.robots.iter().position(is_it).expect("such a robot is free");
        let robot = &mut self.robots[index];
        (robot.from, robot.to, robot.is_for_failed) = (from, to, is_for_failed);
        self.drive(index, "travel");
    }

    pub(super) fn drive(&mut self, index: usize, doing: &'static str) {
        let (robot, (_, travel, handling)) =
            (&self.robots[index], self.cell.robots[self.robots[index].kind]);
        let (source, target) = (self.spot(robot.from, "entry"), self.spot(robot.to, "exit"));
        let time = match doing {
            "travel" => Some(travel * self.distance(&robot.spot, &source)),
            "carry" => Some(travel * self.distance(&source, &target)),
            "pick" | "place" => Some(handling),
            _ => None,
        };
        let robot = &mut self.robots[index];
        (robot.doing, robot.until, robot.spot) =
            (doing, time.map(|time| self.now + f64::from(time)), target);
        if time == Some(0) {
            self.end_drive(index);
        }
    }

    pub(super) fn end_drive(&mut self, index: usize) {
        let Robot { doing, from, to, .. } = self.robots[index];
        if let Some(job) = self.robots[index].picking.take() {
            self.unblock(job);
        }
        let next = match doing {
            "travel" if from.is_some() => "await_job",
            "travel" => "pick",
            "pick" => "carry",
            "carry" if to.is_some() => "await_room",
            "carry" => "place",
            _ => {
                match to {
                    Some(step) => self.join_queue(step),
                    None => self.leave(true),
                }
                ""
            }
        };
        self.drive(index, next);
    }
}
