//! A shop with arrivals and preemption, job by job. It knows its own data and the protocol of `decide`, and
//! panics at an order that cannot be carried out.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};

use parsched_testkit::reader::exponential;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Map, Value, json};

use crate::Desk;
use crate::controller::BATCHES;

pub(super) struct Station {
    pub slots: Option<usize>,
    pub servers: usize,
    pub preempts: bool,
}

pub(super) struct Product {
    /// Without, a job is always at hand, and earns 1.
    pub arrivals: Option<f64>,
    pub holding_cost: f64,
    /// The station and the mean time of each step, and whether that time is constant.
    pub route: Vec<(usize, f64, bool)>,
}

pub(super) struct Shop {
    pub stations: Vec<Station>,
    pub products: Vec<Product>,
}

/// The work that is left of each job, the oldest first.
#[derive(Clone, Default)]
struct AtStep {
    waiting: VecDeque<f64>,
    in_service: Vec<f64>,
    done: usize,
}

/// What to do, and to which product and step.
type Order = (String, usize, usize);

struct Run<'a> {
    shop: &'a Shop,
    /// By product and step.
    jobs: BTreeMap<(usize, usize), AtStep>,
    outside: Vec<usize>,
    /// The time to each product's next arrival.
    arrivals: Vec<f64>,
    random: Xoshiro256PlusPlus,
    interrupted: usize,
}

impl Shop {
    pub(super) fn table(&self) -> String {
        let mut table =
            "product,arrivals,holding_cost,step,station,slots,servers,preempt,time,scv\n"
                .to_owned();
        for (index, Product { arrivals, holding_cost, route }) in self.products.iter().enumerate() {
            let arrivals = arrivals.map_or(String::new(), |rate| rate.to_string());
            for (step, &(at, time, is_constant)) in route.iter().enumerate() {
                let Station { slots, servers, preempts } = self.stations[at];
                let slots = slots.map_or("unlimited".to_owned(), |slots| slots.to_string());
                let (preempt, scv) = (if preempts { "yes" } else { "no" }, u8::from(!is_constant));
                writeln!(table, "P{index},{arrivals},{holding_cost},{index}-{step},S{at},{slots},{servers},{preempt},{time},{scv}").unwrap();
            }
        }
        table
    }

    /// The cost of each batch of `events` under the policy in a file, and the number of interruptions.
    pub(super) fn obey(&self, desk: &Desk, policy: &str, events: usize) -> (Vec<f64>, usize) {
        let mut child = desk.command(&format!("decide {policy}")).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
        let (mut run, mut answers) = (Run::new(self), HashMap::<_, Vec<Order>>::new());
        let mut batch = || {
            let (mut cost, mut time) = (0.0, 0.0);
            for _ in 0..events {
                let orders = answers.entry(run.key()).or_insert_with(|| {
                    input.write_all(format!("{}\n", run.state()).as_bytes()).unwrap();
                    orders(&output.next().unwrap().unwrap().parse().unwrap())
                });
                orders.iter().for_each(|order| run.obey(order));
                let (passed, spent) = run.advance();
                (cost, time) = (cost + spent, time + passed);
            }
            cost / time
        };
        // The first batch is the warm-up.
        let batches = (0..=BATCHES).map(|_| batch()).collect::<Vec<_>>().split_off(1);
        drop(input);
        assert!(child.wait().unwrap().success());
        (batches, run.interrupted)
    }
}

fn orders(reply: &Value) -> Vec<Order> {
    let actions = reply["actions"].as_array().unwrap_or_else(|| panic!("{reply}"));
    let all = reply["interrupt"].as_array().into_iter().flatten().chain(actions);
    all.map(|order| {
        let (product, step) = order["step"].as_str().unwrap().split_once('-').unwrap();
        let action = order["action"].as_str().unwrap_or("interrupt");
        (action.to_owned(), product.parse().unwrap(), step.parse().unwrap())
    })
    .collect()
}

impl AtStep {
    fn counts(&self) -> [usize; 3] {
        [self.waiting.len(), self.in_service.len(), self.done]
    }
}

impl<'a> Run<'a> {
    fn new(shop: &'a Shop) -> Self {
        let products = shop.products.iter().enumerate();
        let steps =
            products.flat_map(|(at, product)| (0..product.route.len()).map(move |step| (at, step)));
        let first = |product: &Product| product.arrivals.map_or(f64::INFINITY, f64::recip);
        Self {
            shop,
            jobs: steps.map(|step| (step, AtStep::default())).collect(),
            outside: vec![0; shop.products.len()],
            arrivals: shop.products.iter().map(first).collect(),
            random: Xoshiro256PlusPlus::seed_from_u64(1),
            interrupted: 0,
        }
    }

    fn key(&self) -> Vec<usize> {
        self.jobs.values().flat_map(AtStep::counts).chain(self.outside.iter().copied()).collect()
    }

    fn state(&self) -> Value {
        let jobs = self.jobs.iter().map(|((product, step), jobs)| {
            let [waiting, in_service, done] = jobs.counts();
            (
                format!("{product}-{step}"),
                json!({"waiting": waiting, "in_service": in_service, "done": done}),
            )
        });
        let outside = self.outside.iter().enumerate().filter(|(_, jobs)| **jobs > 0);
        let outside = outside.map(|(product, jobs)| (format!("P{product}"), json!(jobs)));
        json!({"jobs": jobs.collect::<Map<_, _>>(), "outside": outside.collect::<Map<_, _>>()})
    }

    fn at(&mut self, product: usize, step: usize) -> &mut AtStep {
        self.jobs.get_mut(&(product, step)).unwrap()
    }

    fn draw(&mut self, product: usize, step: usize) -> f64 {
        let (_, mean, is_constant) = self.shop.products[product].route[step];
        if is_constant { mean } else { exponential(mean, &mut self.random) }
    }

    fn obey(&mut self, &(ref action, product, step): &Order) {
        let (shop, work) = (self.shop, self.draw(product, step));
        let station = shop.products[product].route[step].0;
        match action.as_str() {
            "interrupt" => {
                assert!(shop.stations[station].preempts);
                let jobs = self.at(product, step);
                jobs.waiting.push_front(jobs.in_service.pop().unwrap());
                self.interrupted += 1;
            }
            "start" => {
                let jobs = self.at(product, step);
                jobs.in_service.push(jobs.waiting.pop_front().unwrap());
            }
            "move" => {
                self.at(product, step - 1).done -= 1;
                self.at(product, step).waiting.push_back(work);
            }
            "load" => {
                self.outside[product] -= usize::from(shop.products[product].arrivals.is_some());
                self.at(product, step).in_service.push(work);
            }
            _ => panic!("no shop can {action}"),
        }
        let here =
            self.jobs.iter().filter(|((at, step), _)| shop.products[*at].route[*step].0 == station);
        let Station { slots, servers, .. } = shop.stations[station];
        assert!(here.clone().map(|(_, jobs)| jobs.in_service.len()).sum::<usize>() <= servers);
        assert!(
            slots.is_none_or(
                |slots| here.flat_map(|(_, jobs)| jobs.counts()).sum::<usize>() <= slots
            )
        );
    }

    /// Goes on to the next event. Returns the time to it, and the cost of that less the earnings.
    fn advance(&mut self) -> (f64, f64) {
        let serving = self.jobs.values().flat_map(|jobs| &jobs.in_service);
        let time = serving.chain(&self.arrivals).copied().fold(f64::INFINITY, f64::min);
        let (shop, mut cost) = (self.shop, 0.0);
        for (&(at, step), jobs) in &mut self.jobs {
            let (product, before) = (&shop.products[at], jobs.in_service.len());
            cost += time * product.holding_cost * jobs.counts().iter().sum::<usize>() as f64;
            jobs.in_service.iter_mut().for_each(|left| *left -= time);
            jobs.in_service.retain(|&left| left > 1e-9);
            let ended = before - jobs.in_service.len();
            if step + 1 < product.route.len() {
                jobs.done += ended;
            } else if product.arrivals.is_none() {
                cost -= ended as f64;
            }
        }
        for (at, product) in shop.products.iter().enumerate() {
            cost += time * product.holding_cost * self.outside[at] as f64;
            self.arrivals[at] -= time;
            if self.arrivals[at] <= 0.0 {
                self.arrivals[at] =
                    exponential(product.arrivals.unwrap().recip(), &mut self.random);
                if shop.stations[product.route[0].0].slots.is_some() {
                    self.outside[at] += 1;
                } else {
                    let work = self.draw(at, 0);
                    self.at(at, 0).waiting.push_back(work);
                }
            }
        }
        (time, cost)
    }
}
