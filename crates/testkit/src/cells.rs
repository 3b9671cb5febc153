//! Seeded random cells with set-ups, batches, shared resources and robots, as plain data.

use std::fmt::Write;

use parsched_crl::Line;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The shared resources, of which there are as many as a cell says.
pub const RESOURCES: [&str; 2] = ["Setter", "Fixture"];

/// A cell. Its stations are called `M0`, `M1`, …, its robots `R0` and `R1`, its steps `s0`, `s1`, … and
/// its families `f0` to `f2`. All times are whole numbers, so that constant ones often tie.
#[derive(Clone, Debug)]
pub struct Cell {
    /// The stations.
    pub stations: Vec<CellStation>,
    /// The steps, product by product.
    pub steps: Vec<CellStep>,
    /// The count, the travel time and the handling time of each robot.
    pub robots: [(u32, u32, u32); 2],
    /// The count of each of [`RESOURCES`].
    pub counts: [u32; 2],
    /// Whether its two products are released in turn.
    pub has_mix: bool,
    /// Whether its runs take constant times, and nothing is left to chance. If not, they are exponential.
    pub is_constant: bool,
}

/// A station of a [`Cell`].
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields are the columns")]
pub struct CellStation {
    pub servers: u32,
    /// Whether `places` is a buffer, and not slots.
    pub has_buffer: bool,
    pub places: u32,
    pub position: u32,
    /// If it fails, its MTBF is 20 and its MTTR 3.
    pub fails: bool,
    /// From a family, to another, and the time.
    pub changeovers: Vec<(usize, usize, u32)>,
}

/// A step of a [`Cell`].
#[derive(Clone, Debug, Default)]
#[expect(missing_docs, reason = "the fields are the columns")]
pub struct CellStep {
    pub product: usize,
    pub station: usize,
    pub time: u32,
    pub family: usize,
    pub setup: u32,
    pub batch: u32,
    pub min_batch: u32,
    /// One of each list.
    pub needs: Vec<Vec<usize>>,
    pub load: u32,
    pub unload: u32,
    pub moved_by: Option<usize>,
    /// If a quarter of its jobs fail: the step that they go to, or `None` for scrap.
    pub failures: Option<Option<usize>>,
    /// Whether a good job may also leave in place of going on.
    pub may_end: bool,
}

impl Cell {
    /// A valid cell of up to 3 stations and `most_steps`. Each feature is drawn at random.
    pub fn random(seed: u64, most_steps: usize, is_constant: bool) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        loop {
            let cell = Self::draw(&mut random, most_steps, is_constant);
            match Line::from_table(&cell.table()) {
                Ok(_) => return cell,
                Err(faults) => assert!(
                    faults.to_string().contains("can never fill"),
                    "{faults}\n{}",
                    cell.table()
                ),
            }
        }
    }

    /// Its line.
    pub fn line(&self) -> Line {
        Line::from_table(&self.table()).expect("it was checked").0
    }

    /// The step that a good job goes on to, if any.
    pub fn next(&self, step: usize) -> Option<usize> {
        self.steps
            .get(step + 1)
            .filter(|next| next.product == self.steps[step].product)
            .map(|_| step + 1)
    }

    fn draw(random: &mut impl Rng, most_steps: usize, is_constant: bool) -> Self {
        let mut one_of = |choices: &[u32]| *choices.choose(random).expect("there is a choice");
        let station = |_| {
            let (servers, has_buffer) = (one_of(&[1, 1, 1, 2]), one_of(&[0, 0, 1]) == 1);
            let places = one_of(&[0, 0, 1, 2, 3]) + if has_buffer { 0 } else { servers };
            let fails = !is_constant && one_of(&[0, 0, 0, 1]) == 1;
            CellStation {
                servers,
                has_buffer,
                places,
                position: one_of(&[1, 2, 3, 4]),
                fails,
                changeovers: Vec::new(),
            }
        };
        let mut stations: Vec<_> = (0..3).map(station).collect();
        let robots =
            [(one_of(&[1, 1, 2]), one_of(&[0, 1, 1]), one_of(&[0, 1, 1])), (1, one_of(&[0, 1]), 1)];
        let counts = [one_of(&[1, 1, 2]), 1];

        let count = random.random_range(2..=most_steps);
        let second_product = if random.random() { count.div_ceil(2) } else { count };
        let robot_share = *[0.0, 0.6, 1.0].choose(random).expect("there is a choice");
        let mut steps = Vec::new();
        for index in 0..count {
            let (station, product) =
                (random.random_range(0..stations.len()), usize::from(index >= second_product));
            let batch =
                if random.random_bool(0.4) { stations[station].places.clamp(1, 3) } else { 1 };
            let needs = [vec![], vec![], vec![vec![0]], vec![vec![0, 1]], vec![vec![0], vec![1]]];
            let rework = random.random_range(product * second_product..=index);
            let mut time =
                |share: f64| if random.random_bool(share) { random.random_range(1..=3) } else { 0 };
            steps.push(CellStep {
                product,
                station,
                time: 1 + time(1.0) * batch,
                setup: time(0.5),
                load: time(0.25),
                unload: time(0.25),
                family: random.random_range(0..3),
                batch,
                min_batch: random.random_range(1..=batch),
                needs: needs.choose(random).expect("there is a choice").clone(),
                moved_by: random
                    .random_bool(robot_share)
                    .then(|| usize::from(random.random_bool(0.25))),
                failures: (!is_constant && random.random_bool(0.25))
                    .then(|| random.random_bool(0.6).then_some(rework)),
                may_end: index + 1 != second_product
                    && index + 1 != count
                    && random.random_bool(0.1),
            });
        }
        for (index, station) in stations.iter_mut().enumerate() {
            let families: Vec<_> =
                steps.iter().filter(|step| step.station == index).map(|step| step.family).collect();
            if let [from, .., to] = families[..]
                && from != to
                && random.random()
            {
                station.changeovers.push((from, to, random.random_range(0..=5)));
            }
        }
        Self {
            stations,
            steps,
            robots,
            counts,
            has_mix: second_product < count && random.random_bool(0.7),
            is_constant,
        }
    }

    /// Its table, without the stations and resources that no step uses.
    pub fn table(&self) -> String {
        let mut rows = Vec::<Vec<(&str, String)>>::new();
        let any = |uses: &dyn Fn(&CellStep) -> bool| self.steps.iter().any(uses);
        for (index, station) in
            self.stations.iter().enumerate().filter(|&(at, _)| any(&|step| step.station == at))
        {
            let name = ("station", format!("M{index}"));
            let room = if station.has_buffer { "buffer" } else { "slots" };
            let mut row = vec![name.clone()];
            let cells = [
                ("servers", station.servers),
                (room, station.places),
                ("position", station.position),
                ("mtbf", 20),
                ("mttr", 3),
            ];
            row.extend(
                cells[..if station.fails { 5 } else { 3 }]
                    .iter()
                    .map(|&(title, cell)| (title, cell.to_string())),
            );
            rows.push(row);
            for (from, to, time) in &station.changeovers {
                rows.push(vec![
                    name.clone(),
                    ("from", format!("f{from}")),
                    ("to", format!("f{to}")),
                    ("setup", time.to_string()),
                ]);
            }
        }
        for (index, robot) in
            self.robots.iter().enumerate().filter(|&(at, _)| any(&|step| step.moved_by == Some(at)))
        {
            let cells = [("servers", robot.0), ("travel", robot.1), ("handling", robot.2)]
                .map(|(title, cell)| (title, cell.to_string()));
            rows.push([&[("station", format!("R{index}"))], &cells[..]].concat());
        }
        for index in (0..RESOURCES.len()).filter(|at| any(&|step| step.needs.concat().contains(at)))
        {
            rows.push(vec![
                ("station", RESOURCES[index].into()),
                ("servers", self.counts[index].to_string()),
            ]);
        }
        rows.extend((0..self.steps.len()).map(|step| self.row_of(step)));

        let titles: indexmap::IndexSet<_> =
            rows.iter().flatten().map(|&(title, _)| title).collect();
        let mut table = titles.iter().copied().collect::<Vec<_>>().join(",");
        for row in &rows {
            let cell = |title| row.iter().find(|cell| cell.0 == title).map_or("", |cell| &cell.1);
            write!(
                table,
                "\n{}",
                titles.iter().map(|&title| cell(title)).collect::<Vec<_>>().join(",")
            )
            .expect("a string takes any text");
        }
        table + "\n"
    }

    fn row_of(&self, index: usize) -> Vec<(&'static str, String)> {
        let step = &self.steps[index];
        let names =
            |any: &Vec<usize>| any.iter().map(|&at| RESOURCES[at]).collect::<Vec<_>>().join("|");
        let mut row = vec![
            ("station", format!("M{}", step.station)),
            ("product", format!("P{}", step.product)),
            ("step", format!("s{index}")),
            ("family", format!("f{}", step.family)),
            ("needs", step.needs.iter().map(names).collect::<Vec<_>>().join(" + ")),
        ];
        let numbers = [
            ("time", step.time),
            ("scv", u32::from(!self.is_constant)),
            ("setup", step.setup),
            ("batch", step.batch),
            ("min_batch", step.min_batch),
            ("load", step.load),
            ("unload", step.unload),
        ];
        row.extend(numbers.map(|(title, cell)| (title, cell.to_string())));
        row.extend(self.has_mix.then(|| ("mix", "1".to_owned())));
        row.extend(step.moved_by.map(|robot| ("moved_by", format!("R{robot}"))));
        row.extend(step.failures.map(|_| ("yield", "0.75".to_owned())));
        row.extend(step.failures.flatten().map(|to| ("rework_to", format!("s{to}"))));
        row.extend(step.may_end.then(|| ("next", format!("s{}|end", index + 1))));
        row
    }
}
