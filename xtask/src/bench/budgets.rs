//! How long each command takes under `--seconds`, on models at the stated limits of size.

use std::fmt::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::heading;
use crate::product::Product;

const ALLOWED: &str = "5";
const AT_MOST: f64 = 7.0;

const STATIONS: usize = 200;
const STEPS: usize = 1000;

/// A line with the most stations and steps, and routes drawn at random.
#[derive(Clone, Copy)]
struct Tangle {
    products: usize,
    slots: (u32, u32),
    servers: u32,
    scv: f64,
    branches: usize,
}

pub(super) fn deadlines(product: &Product) -> Result<()> {
    let plain = Tangle { products: 1, slots: (1, 3), servers: 1, scv: 1.0, branches: 1 };
    let fixture = |name: &str| std::fs::read_to_string(crate::root().join("fixtures").join(name));
    let models = [
        ("stations-200.csv", fixture("faults/stations-200.csv")?),
        ("steps-1000.csv", fixture("faults/steps-1000.csv")?),
        ("line-20-x10.csv", fixture("lines/line-20-x10.csv")?),
        ("tangled.csv", plain.table()),
        ("products-250.csv", Tangle { products: 250, ..plain }.table()),
        ("branches-20.csv", Tangle { branches: 20, ..plain }.table()),
        (
            "slots-10000.csv",
            Tangle { slots: (10_000, 10_000), servers: 10_000, scv: 0.05, ..plain }.table(),
        ),
        ("ring-20000.ron", ring(20_000)),
        ("ring-64-MiB.ron", ring(300_000)),
    ];
    let (policy, report) = (product.scratch("policy.ron"), product.scratch("report.html"));
    let commands: [&[&str]; 5] = [
        &["check", "--count"],
        &["states"],
        &["explain"],
        &["evaluate"],
        &["optimize", "-o", &policy, "--report", &report],
    ];
    println!("Seconds taken with `--seconds {ALLOWED}`; in brackets, by a refusal.\n");
    heading(&["model", "`check --count`", "`states`", "`explain`", "`evaluate`", "`optimize`"]);
    let mut longest: f64 = 0.0;
    for (name, text) in models {
        let path = product.scratch(name);
        std::fs::write(&path, text)?;
        let mut row = format!("| {name} |");
        for arguments in commands {
            let mut command = Command::new(&product.program);
            command.args(arguments).args([&path, "--seconds", ALLOWED]);
            let started = Instant::now();
            let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
            let seconds = started.elapsed().as_secs_f64();
            ensure!(matches!(status.code(), Some(0 | 1)), "{name}: {} crashed", arguments[0]);
            longest = longest.max(seconds);
            match status.success() {
                true => write!(row, " {seconds:.1} |")?,
                false => write!(row, " ({seconds:.1}) |")?,
            }
        }
        println!("{row}");
    }
    ensure!(longest <= AT_MOST, "a command took {longest:.1} s");
    Ok(())
}

impl Tangle {
    fn table(self) -> String {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let slots = [(); STATIONS].map(|()| random.random_range(self.slots.0..=self.slots.1));
        let (Self { servers, scv, .. }, length) = (self, STEPS / self.products);
        let mut table = "product,step,station,slots,servers,time,scv,next\n".to_owned();
        for index in 0..STEPS {
            let (product, step) = (index / length, index % length);
            let (station, time) = (random.random_range(0..STATIONS), random.random_range(1..=9));
            let next = (step + 1..length).take(self.branches).map(|next| format!("s{next}"));
            let (slots, next) = (slots[station], next.collect::<Vec<_>>().join("|"));
            table +=
                &format!("P{product},s{step},M{station},{slots},{servers},{time},{scv},{next}\n");
        }
        table
    }
}

/// A ring of stages with a job at every tenth, and at every second the choice to repeat it.
fn ring(stages: usize) -> String {
    let (mut places, mut transitions) = (String::new(), String::new());
    for stage in 0..stages {
        let (next, tokens) = ((stage + 1) % stages, usize::from(stage % 10 == 0));
        places += &format!("(name:\"p{stage}\",tokens:{tokens}),(name:\"q{stage}\"),\n");
        transitions +=
            &format!("(name:\"t{stage}\",rate:1,inputs:[\"p{stage}\"],outputs:[\"q{stage}\"]),\n");
        transitions += &format!(
            "(name:\"on{stage}\",weight:0,inputs:[\"q{stage}\"],outputs:[\"p{next}\"]),\n"
        );
        if stage % 2 == 0 {
            transitions += &format!(
                "(name:\"re{stage}\",weight:0,inputs:[\"q{stage}\"],outputs:[\"p{stage}\"]),\n"
            );
        }
    }
    format!("Net(version:1,places:[{places}],transitions:[{transitions}],reward:\"X(t0)\")")
}
