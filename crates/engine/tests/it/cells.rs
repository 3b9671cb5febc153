//! Random cells with several products, alternative routes, servers and phases.

use parsched_crl::{Dispatch, Line, LineNet};
use parsched_engine::{
    Candidate, Controller, Method, Model, OptimizeOptions, Optimized, Options, Plan, PolicyFile,
    Wait, evaluate, optimize,
};
use parsched_policy::{Effect, Estimate, Exception, Policy, Ranking};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn random_cell(seed: u64) -> Model {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let slots = [(); 3].map(|()| random.random_range(1..=2));
    let servers = slots.map(|slots| random.random_range(1..=slots));
    let mut table = "product,mix,value,step,station,slots,servers,time,scv,next\n".to_owned();
    for product in ["A", "B"] {
        let mix = if seed.is_multiple_of(2) {
            random.random_range(1..=2).to_string()
        } else {
            String::new()
        };
        let (value, forks) = (random.random_range(1..=3), random.random_bool(0.5));
        for step in 1..=3 {
            let (station, time) = (random.random_range(0..3), random.random_range(1..=4));
            let scv = [0.5, 2.0, 1.0, 1.0, 1.0, 1.0][random.random_range(0..6)];
            let next =
                if forks && step == 1 { format!("{product}2|{product}3") } else { String::new() };
            let (slots, servers) = (slots[station], servers[station]);
            table += &format!(
                "{product},{mix},{value},{product}{step},S{station},{slots},{servers},{time},{scv},{next}\n"
            );
        }
    }
    LineNet::new(&Line::from_table(&table).unwrap().0).into()
}

#[test]
fn simulation_agrees_with_the_exact_solver() {
    for seed in 0..16 {
        let model = random_cell(seed);
        let [exact, simulated] = [Method::Exact, Method::Simulate].map(|method| {
            let mut options = Options::default();
            (options.method, options.events) = (Some(method), Some(400_000));
            evaluate(&model, &Candidate::Uniform, &options).unwrap().measures
        });
        let (truth, estimate) = (exact.reward.unwrap().value, simulated.reward.unwrap());
        assert!(
            (truth - estimate.value).abs() <= estimate.upper - estimate.lower,
            "{seed}: {truth}, {estimate:?}"
        );
        let [exact, simulated] =
            [exact, simulated].map(|measures| model.performance(&measures).unwrap());
        assert!((exact.jobs / simulated.jobs - 1.0).abs() < 0.02, "{seed}");
        let mut stations = exact.stations.iter().zip(&simulated.stations);
        assert!(
            stations.all(
                |(a, b)| (a.blocked - b.blocked).abs() < 0.01 && (a.busy - b.busy).abs() < 0.01
            ),
            "{seed}"
        );
    }
}

#[test]
fn a_policy_lies_between_the_baselines_and_the_optimum_and_runs_from_its_file() {
    for seed in 0..6 {
        let model = random_cell(seed);
        let mut options = OptimizeOptions::default();
        options.rules = seed as usize % 3;
        let found = optimize(&model, &options).unwrap();
        assert!(found.plan.policy.rules() <= options.rules);
        assert!(found.baselines.iter().all(|baseline| baseline.reward.lower <= found.reward.upper));
        assert!(found.reward.lower <= found.optimum.unwrap().upper);
        assert!(found.optimum.unwrap().lower <= model.line().unwrap().line().bottleneck().bound);

        let file =
            PolicyFile::from_ron(&PolicyFile::new(&model, found.plan.clone()).unwrap().to_ron())
                .unwrap();
        assert_eq!(file.plan(), &found.plan);
        let (net, mut controller) = (file.model().net(), Controller::new(&file, 0));
        let (mut marking, mut random) =
            (net.initial_marking(), Xoshiro256PlusPlus::seed_from_u64(seed));
        for _ in 0..2000 {
            for action in controller.decide(&marking).unwrap().actions {
                marking = net.fire(&marking, action).unwrap();
            }
            let has_acted = net.enabled(&marking).unwrap().iter().all(|&t| net[t].is_timed());
            let mut enabled: Vec<_> = net.transition_ids().collect();
            enabled.retain(|&t| net[t].is_timed() && net.intensity(&marking, t).unwrap() > 0.0);
            assert!(!enabled.is_empty() && (has_acted || found.plan.policy.may_wait()));
            marking = net.fire(&marking, enabled[random.random_range(0..enabled.len())]).unwrap();
        }
    }
}

#[test]
fn jobs_that_are_held_for_ever_are_named() {
    let table = "product,step,station,slots,time\nA,cut,Saw,1,1\nB,mix,Vat,1,1\nB,bake,Oven,1,1\n";
    let line = LineNet::new(&Line::from_table(table).unwrap().0);
    let warnings = |held: Vec<_>| {
        let mut ranking = Ranking::from_order(line.net(), &[]);
        ranking.exceptions.push(Exception::new(held, Vec::new(), Effect::Hold));
        let candidate = Plan::new(Policy::ranked(ranking), None).candidate();
        evaluate(&line.clone().into(), &candidate, &Options::default()).unwrap().warnings.concat()
    };
    let [of_start, of_load] =
        [Vec::from_iter(line.steps()[2].start), line.steps()[1].loads.clone()].map(warnings);
    assert!(of_start.contains("The jobs waiting for bake never get their turn"), "{of_start}");
    assert!(of_load.contains("B is starved") && !of_load.contains("never get"), "{of_load}");
}

/// FBFS is as good as any policy here, but moves jobs on to `polish` and then never starts them.
#[test]
fn of_equal_policies_one_that_strands_no_job_is_delivered() {
    let table = "\
step,station,slots,buffer,servers,time,next
cut,Mill,,1,2,4,
test,Rig,3,,1,3,polish|end
polish,Mill,,,,2,
";
    let model = LineNet::new(&Line::from_table(table).unwrap().0).into();
    let fbfs = evaluate(&model, &Candidate::Dispatch(Dispatch::Fbfs), &Options::default()).unwrap();
    assert!(fbfs.warnings.concat().contains("never get their turn"));
    let found = optimize(&model, &OptimizeOptions::default()).unwrap();
    assert!(found.warnings.is_empty(), "{:?}", found.warnings);
}

/// Whether the bounds of the reward, the optimum and each baseline are wide. Each that is must be
/// named in a warning, and no other.
fn wide_and_told(found: &Optimized) -> Vec<bool> {
    let mut all = vec![
        ("the reward".to_owned(), found.reward),
        ("the optimum".to_owned(), found.optimum.unwrap()),
    ];
    let exact = found.baselines.iter().filter(|b| b.method == parsched_engine::Method::Exact);
    all.extend(exact.map(|b| (format!("the baseline \"{}\"", b.title()), b.reward)));
    let check = |(name, bounds): (String, Estimate)| {
        let is_wide = bounds.upper - bounds.lower > 1e-7 * bounds.value.abs();
        let told = format!("The bounds on {name} are wide");
        assert_eq!(
            is_wide,
            found.warnings.iter().any(|w| w.starts_with(&told)),
            "{name}: {found:?}"
        );
        is_wide
    };
    all.into_iter().map(check).collect()
}

#[test]
fn a_cell_too_stiff_for_narrow_bounds_gets_a_policy_and_a_warning() {
    let table = "\
product,mix,value,step,station,slots,servers,time,scv,next
A,,4,A0,S0,3,3,1e-8,1,
B,,4,B0,S0,3,3,1,1,
B,,4,B1,S2,3,1,5,1,
B,,4,B2,S0,3,3,30,4,
";
    let line = LineNet::new(&Line::from_table(table).unwrap().0);
    let mut options = OptimizeOptions::default();
    options.run.wait = Some(Wait::Never);
    let found = optimize(&line.clone().into(), &options).unwrap();
    assert_eq!(wide_and_told(&found), [false; 7]);
    // The optimum that may wait need not be narrow, but must say so if it is not.
    let found = optimize(&line.clone().into(), &OptimizeOptions::default()).unwrap();
    assert!(!wide_and_told(&found)[0] && found.optimum.unwrap().contains(1.2e9));

    // Rates alone leave it narrow. A huge fee that each job of A pays and gets back does not.
    let end = line.steps()[0].finishes[0];
    let reward = line.net().reward().unwrap().clone().impulse(end, -1e12).impulse(end, 1e12);
    let mut net = line.net().to_builder();
    net.reward(reward);
    let mut options = OptimizeOptions::default();
    options.rules = 0;
    let found = optimize(&net.build().unwrap().into(), &options).unwrap();
    assert_eq!(wide_and_told(&found), [true; 3]);
    assert!(found.optimum.unwrap().contains(1.2e9) && found.reward.lower <= 1.2e9);
}
