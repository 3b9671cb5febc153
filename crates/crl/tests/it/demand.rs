//! Arrivals, holding costs and preemption, as a line states them.

use parsched_crl::{Line, ProductSpec, Station, StationSpec, StepSpec};

use crate::rejections::assert_rows_rejected;
use crate::{assert_near, assert_same, fixture, fixture_text, table, warnings};

#[test]
fn a_table_ron_and_the_builder_say_the_same() {
    let orders = fixture("../demand/orders");
    assert_eq!(orders.to_ron(), fixture_text("../v4/line.ron"));
    assert_same(&orders, &Line::from_ron(&orders.to_ron()).unwrap().0);

    let product = |name, time| ProductSpec::new(name).step(StepSpec::new("Mill", time));
    let built = Line::builder()
        .station(StationSpec::new("Mill").slots(Station::UNLIMITED).preempt())
        .product(product("stock", 2.0).arrivals(0.2))
        .product(product("rush", 1.0).arrivals(0.4).holding_cost(3.0));
    assert_same(&built.build().unwrap().0, &fixture("../demand/preemptive"));
}

#[test]
fn the_load_counts_servers_repairs_rework_batches_and_the_best_routes() {
    for (rows, load) in [
        ("servers\nA,3,0.8,3", 0.8),
        ("mtbf,mttr\nA,1,0.6,9,1", 0.6 / 0.9),
        ("step,yield,rework_to\nA,1,0.6,a,0.75,a", 0.8),
        ("yield\nA,0.5,1,0.25\nB,3,,", 0.75),
        ("batch\nA,6,0.5,4", 0.75),
        ("step,next\nA,0.1,1,a,b|c\nB,2,,b,end\nC,1,,c,", 2.0 / 3.0),
    ] {
        assert_near(table(&format!("station,time,arrivals,{rows}")).load().unwrap().share, load);
    }
}

#[test]
fn a_demand_that_cannot_be_met_names_the_station_and_its_load() {
    let refuse = |rows, line, cause| assert_rows_rejected(",product,arrivals", rows, line, cause);
    refuse("A,2,2,p,1 / B,2,0.8,p,", 2, "a load of 125% on B");
    refuse("A,2,1,p,1", 2, "a load of 100% on A");
    refuse("A,2,9,p,1 / B,2,1,q,0.6 / B,,1,r,0.6", 3, "a load of 120% on B");
    // What is at hand can be left unmade.
    assert_near(
        table("product,station,time,arrivals\np,A,1,0.5\nq,A,9,").load().unwrap().share,
        0.5,
    );
}

#[test]
fn faults_of_demand_and_preemption() {
    for (more, rows, line, cause) in [
        (",arrivals", "A,2,1,0", 2, "`arrivals` must be above 0"),
        (",arrivals", "A,2,1,-1", 2, "must be a positive number"),
        (",arrivals", "A,2,1,0.1 / B,2,1,0.2", 3, "arrivals"),
        (",arrivals,holding_cost", "A,2,1,0.5,0", 2, "must be above 0"),
        (",arrivals", "A,2,1,Poisson(0.5)", 2, "is not a number"),
        (",holding_cost", "A,2,1,-1", 2, "holding_cost"),
        (",product,arrivals,mix", "A,2,1,p,0.1,1 / A,,1,q,0.1,1", 2, "mix"),
        (",preempt", "A,2,1,sometimes", 2, "preempt"),
        (",preempt", "A,2,1,yes / A,,1,no", 3, "preempt"),
        (",preempt,buffer", "A,,1,yes,1", 2, "may find its `buffer` full"),
        (",preempt,batch", "A,4,1,yes,2", 2, "cannot be interrupted"),
    ] {
        assert_rows_rejected(more, rows, line, cause);
    }
    let unused = warnings("station,slots,time,arrivals,value\nA,2,1,0.5,7");
    assert!(unused[0].contains("`value` of `job` is not used"), "{unused:?}");
}

#[test]
fn a_column_of_words_under_these_titles_is_set_aside() {
    let unused = warnings("station,slots,time,Arrivals,Holding cost\nA,2,1,by truck,low");
    assert_eq!(unused.len(), 2);
    assert!(unused.iter().all(|warning| warning.contains("holds no plain number")), "{unused:?}");
}
