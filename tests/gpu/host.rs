//! What the host asks of a card, the cores that it needs, and what it says of a job's pace.

use std::{
    fs::{self, File},
    thread,
    time::{Duration, Instant},
};

use super::{Launch, Machine, Printed, background::Background};
use crate::support::assert_says;

fn of_kernel<'a>(launches: &'a [Launch], kernel: &str) -> Vec<&'a Launch> {
    let own = launches
        .iter()
        .filter(|launch| launch.0["kernel"] == kernel);
    own.collect()
}

#[test]
fn a_batch_is_waited_for_twice_unless_it_has_very_many_referrals() {
    // Each batch is one block and one slice. A slot uploads its primes once or twice.
    let waits_per_batch = |decline| {
        let card = "native=1,memory=4000000,resident-threads=4096,search-time=1";
        let machine = Machine::new(&format!("{card},decline={decline}"));
        let count = "count 1e9 1e9+2e7 --no-store --method infrastructure --json";
        assert_eq!(
            machine.succeed(&format!("{count} --route device-sieve")),
            machine.succeed(&format!("{count} --backend cpu"))
        );
        let launches = machine.take_launches();
        // The self-test's two batches come first.
        let packs = &of_kernel(&launches, "pack")[2..];
        let waits = packs[packs.len() - 1].number("all_waits") - packs[0].number("all_waits");
        (waits as f64 / (packs.len() - 1) as f64).round()
    };
    // One candidate in 256 is one squarefree d in 207.
    assert_eq!([220, 195].map(waits_per_batch), [2.0, 3.0]);
}

#[test]
fn segments_reuse_their_memory() {
    let machine = Machine::new("native=1");
    let count = "count 1e9 1e9+9e7 --no-store --method cubic --memory 1MB";
    assert_eq!(
        machine.succeed(&format!("{count} --route device-sieve")),
        machine.succeed(&format!("{count} --backend cpu"))
    );
    let launches = machine.take_launches();
    let segments = of_kernel(&launches, "sum_marks");
    // By then the buffers of the slots have grown to their sizes.
    let later = &segments[segments.len() / 2..];
    let frees = later[later.len() - 1].number("all_frees") - later[0].number("all_frees");
    assert!(later.len() >= 10 && frees < 5, "{frees}");
}

#[test]
fn a_job_compiles_only_the_kernels_that_it_launches_and_says_why_it_waits() {
    for (range, kernels) in [("1e6", 8), ("1e15-1e3 1e15", 10)] {
        let machine = Machine::new("native=1");
        let mut count = machine.command(&format!("count {range} --no-store"));
        // As one word, the flag keeps `TEST_PTX` out of it.
        Printed::by(count.arg("--backend=cuda"), 0).says("the driver compiles each kernel");
        let launches = machine.take_launches();
        assert_eq!(launches.last().unwrap().number("all_compiled"), kernels);
    }
}

#[test]
fn a_plan_asks_for_more_cores_the_faster_the_card_is() {
    const PLAN: &str = "run 2e9 2e9+1e7 --plan --method infrastructure";
    let cores = |settings: &str| {
        let machine = Machine::new(&format!("native=1,{settings}"));
        let plan = machine.json(&format!("{PLAN} --route device-sieve"));
        plan["cores_per_gpu"].as_u64().unwrap()
    };
    assert_eq!(cores("search-time=100000"), 1);
    // Storing alone takes over three cores at the pace at which blocks can be put in order.
    assert!(cores("slowdown=0.000001") > 3);
    let machine = Machine::new("native=1,search-time=100000");
    let text = machine.succeed(&format!("{PLAN} --backend cuda"));
    assert!(text.contains("\ncores          1 for each GPU\n"), "{text}");
    assert!(machine.json(PLAN)["cores_per_gpu"].is_null());
}

fn start(machine: &Machine, line: &str) -> Background {
    let said = File::create(machine.path("said")).unwrap();
    Background::start(machine.command(line).stderr(said))
}

fn said(machine: &Machine) -> String {
    fs::read_to_string(machine.path("said")).unwrap()
}

#[test]
fn a_host_that_holds_the_card_back_says_so() {
    // One core walks all the rows of a segment for each few blocks.
    let machine = Machine::new("native=1");
    let flags = "--no-store --route host-sieve --method cubic --memory 4MB --threads 1 -q";
    let mut job = start(&machine, &format!("count 1e13 1e13+1e9 {flags}"));
    job.wait_until("a remedy", || said(&machine).contains("Give it more cores"));
    assert_says(&said(&machine), "warning: the host holds this job back");
}

#[test]
fn a_suspension_is_not_taken_for_a_slow_route() {
    /// A job that has waited less than this has not been judged.
    const STRETCH: Duration = Duration::from_secs(5);
    // Each block is a batch, and the trial promises far more than the stand-in can do.
    let machine = Machine::new("native=1,memory=4000000,slowdown=0.0001");
    let flags = "--no-store --backend cuda --method infrastructure --threads 1";
    let mut job = start(&machine, &format!("count 1e9 1e10 {flags}"));
    // At most three batches are under way, so by then one more has been delivered.
    let await_batches = |job: &mut Background| {
        machine.take_launches();
        job.wait_until("some batches", || {
            let log = fs::read_to_string(machine.path("launches.log")).unwrap();
            log.matches("kernel=lenstra").count() > 30
        });
    };
    job.wait_until("its route", || said(&machine).contains("\nmethod "));
    let began = Instant::now();
    await_batches(&mut job);
    let id = job.0.id() as i32;
    // SAFETY: `kill` takes no pointer, and the id is that of our own child, not yet reaped.
    let signal = |number| assert_eq!(unsafe { libc::kill(id, number) }, 0);
    signal(libc::SIGSTOP);
    thread::sleep(STRETCH);
    signal(libc::SIGCONT);
    await_batches(&mut job);
    let (said, awake) = (said(&machine), began.elapsed() - STRETCH);
    assert_says(&said, "chose the route");
    // On a very busy machine the route may really be slow.
    assert!(
        !said.contains("warning") || awake > STRETCH * 9 / 10,
        "{said}"
    );
}
