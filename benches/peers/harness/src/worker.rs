//! The worker's side of the line protocol. A worker sleeps on its input between requests.
//!
//! | Request | Reply |
//! | --- | --- |
//! | (at start) | A line about the worker's libraries |
//! | `rows` | For a suite, `<name> <first> <target> <count>` for each row, with tabs between |
//! | `case gemm/f64/256` | `lanes`, then a tab and `<seconds> <bytes> <name>` for each checked lane; or `wrong <why>` |
//! | `time <lane> <warm-up runs> <runs>` | The seconds that the runs took |
//!
//! The seconds of a checked lane are those of its first run. Its bytes are its memory, or `-`.

use std::io::stdin;
use std::time::Instant;

use crate::check::Expected;
use crate::{Job, Lane, SuiteRow};

/// Answers the driver until it hangs up. `build` gives this worker's lanes for a job, if any.
pub fn serve(about: &str, build: fn(&Job) -> Vec<Lane>) {
    answer(about, Vec::new, |case| {
        let job = Job::new(case.parse().expect("the driver sends valid cases"));
        let mut expected = None;
        (build(&job), move |result| {
            expected.get_or_insert_with(|| Expected::new(&job)).check(&job, result)
        })
    });
}

/// The loop of every worker. `prepare` gives a case's lanes, and the judge of their results.
pub(crate) fn answer<Judge: FnMut(Vec<f64>) -> Result<(), String>>(
    about: &str,
    rows: fn() -> Vec<SuiteRow>,
    prepare: impl Fn(&str) -> (Vec<Lane>, Judge),
) {
    println!("{about}");
    let mut lanes = Vec::new();
    for request in stdin().lines().map_while(Result::ok) {
        match request.split(' ').collect::<Vec<_>>()[..] {
            ["rows"] => {
                println!("{}", rows().iter().map(SuiteRow::to_line).collect::<Vec<_>>().join("\t"));
            }
            ["case", case] => {
                lanes.clear();
                let judge;
                (lanes, judge) = prepare(case);
                match check(&mut lanes, judge) {
                    Ok(list) => println!("lanes{list}"),
                    Err(why) => println!("wrong {why}"),
                }
            }
            ["time", lane, warm_up, runs] => {
                let number = |text: &str| text.parse::<u64>().expect("the driver sends numbers");
                let (runner, runs) = (&mut lanes[number(lane) as usize].runner, number(runs));
                runner.run(number(warm_up));
                let start = Instant::now();
                runner.run(runs);
                println!("{:e}", start.elapsed().as_secs_f64());
            }
            _ => panic!("unknown request `{request}`"),
        }
    }
}

/// Runs each lane once and checks its result. Describes the lanes, each after a tab.
fn check(
    lanes: &mut [Lane],
    mut judge: impl FnMut(Vec<f64>) -> Result<(), String>,
) -> Result<String, String> {
    let mut list = String::new();
    for Lane { name, runner, memory } in lanes {
        let start = Instant::now();
        runner.run(1);
        let seconds = start.elapsed().as_secs_f64();
        judge(runner.result()).map_err(|why| format!("{name}: {why}"))?;
        let bytes = memory.map_or("-".into(), |bytes| bytes.to_string());
        list += &format!("\t{seconds:e} {bytes} {name}");
    }
    Ok(list)
}
