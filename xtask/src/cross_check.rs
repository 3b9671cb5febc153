//! Compares the exact optimum with the one that Storm finds on the PRISM export.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use parsched_crl::{Line, LineNet};
use parsched_formats::write_prism;
use parsched_net::syntax::parse_reward;
use parsched_net::{BinaryOp, Expr, Net};
use parsched_reach::{Diagram, Kind, View, explore};

use crate::corpus::read_net;
use crate::storm::{Storm, TOLERANCE};

const NETS: [&str; 3] = ["oven", "repair", "workshop"];
const LINES: [&str; 3] = ["example", "line-07", "line-10"];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A Python that has stormpy [default: one that is set up under target/]
    #[arg(long)]
    python: Option<PathBuf>,
    /// How many random nets to check after the fixtures
    #[arg(long, default_value_t = 100)]
    random: u64,
    /// Check only this net
    #[arg(long, requires = "reward")]
    net: Option<PathBuf>,
    /// Its page
    #[arg(long, requires = "net")]
    page: Option<String>,
    /// Its reward
    #[arg(long, requires = "net")]
    reward: Option<String>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let nets = match (&arguments.net, &arguments.reward) {
        (Some(path), Some(reward)) => vec![foreign(path, arguments.page.clone(), reward)?],
        _ => fixtures_and_random_nets(arguments.random)?,
    };
    println!("{:<12} {:>8} {:>14} {:>14} {:>10}", "model", "markings", "parsched", "Storm", "gap");
    let (storm, mut failures) = (Storm::find(arguments.python.clone())?, 0);
    for (name, net) in &nets {
        if let Err(error) = compare(name, net, &storm) {
            failures += 1;
            println!("{name:<12} FAILED: {error:#}");
        }
    }
    ensure!(failures == 0, "{failures} of {} models failed", nets.len());
    Ok(())
}

fn foreign(path: &Path, page: Option<String>, reward: &str) -> Result<(String, Net)> {
    let net = read_net(path, page, Vec::new())?;
    let mut builder = net.to_builder();
    builder.reward(parse_reward(&net, reward)?);
    Ok((net.name().to_owned(), builder.build()?))
}

fn fixtures_and_random_nets(random: u64) -> Result<Vec<(String, Net)>> {
    let fixture = |path: String| crate::root().join("fixtures").join(path);
    let mut nets = Vec::new();
    for name in NETS {
        let net = read_net(&fixture(format!("nets/{name}.ron")), None, Vec::new())?;
        nets.push((name.to_owned(), net));
    }
    for name in LINES {
        let (line, _) =
            Line::from_table(&fs::read_to_string(fixture(format!("lines/{name}.csv")))?)?;
        nets.push((name.to_owned(), LineNet::new(&line).net().clone()));
    }
    for net in parsched_testkit::random_nets(random) {
        nets.push((net.name().to_owned(), earning_one_more(&net)?));
    }
    Ok(nets)
}

/// Storm gets stuck on some nets unless every marking earns something.
fn earning_one_more(net: &Net) -> Result<Net> {
    let mut reward = net.reward().cloned().unwrap_or_default();
    reward.rate = Some(Expr::binary(BinaryOp::Add, reward.rate.unwrap_or(0.into()), 1.into()));
    let mut builder = net.to_builder();
    builder.reward(reward);
    Ok(builder.build()?)
}

fn compare(name: &str, net: &Net, storm: &Storm) -> Result<()> {
    let whole = explore(net, View::Whole, &parsched_reach::Options::default())?;
    let (markings, bounds) = (count_markings(&whole), whole.most_tokens());
    let file = tempfile::Builder::new().suffix(".prism").tempfile()?;
    fs::write(&file, write_prism(net, &bounds)?.text)?;
    let storm = storm.solve(file.path())?;
    let theirs = storm.value.unwrap_or(f64::NAN);
    let ours = parsched_exact::optimum(net, &parsched_exact::Options::default())?.reward().value;
    let gap = (ours - theirs).abs() / ours.abs().max(1.0);
    println!("{name:<12} {markings:>8} {ours:>14.9} {theirs:>14.9} {gap:>10.1e}");
    ensure!(storm.states == markings, "Storm has {} states", storm.states);
    ensure!(gap <= TOLERANCE, "the optima differ");
    Ok(())
}

fn count_markings(whole: &Diagram) -> usize {
    let nodes = Kind::ALL.into_iter().flat_map(|kind| whole.nodes(kind));
    // A marking with both decisions and a draw has two nodes.
    nodes.map(|node| whole.marking(node)).collect::<HashSet<_>>().len()
}
