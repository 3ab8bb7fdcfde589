//! Lanes for NumPy and SciPy, each in an interpreter of its own. `PYTHON` names the interpreter.

use std::cell::RefCell;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use crate::{Lane, Output};

struct Interpreter(RefCell<Child>);

impl Interpreter {
    fn send(&self, bytes: &[u8]) {
        let mut child = self.0.borrow_mut();
        child.stdin.as_mut().expect("stdin is piped").write_all(bytes).expect("Python listens");
    }

    fn receive(&self) -> Vec<f64> {
        let mut child = self.0.borrow_mut();
        let replies = child.stdout.as_mut().expect("stdout is piped");
        let mut len = [0; 8];
        replies.read_exact(&mut len).expect("Python replies");
        let mut bytes = vec![0; u64::from_ne_bytes(len) as usize * 8];
        replies.read_exact(&mut bytes).expect("Python replies");
        bytes.as_chunks().0.iter().map(|&value| f64::from_ne_bytes(value)).collect()
    }

    /// Runs the statement so many times. Zero times asks for the result.
    fn ask(&self, times: u64) -> Vec<f64> {
        self.send(format!("{times}\n").as_bytes());
        self.receive()
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        // `wait` closes Python's input, which ends it.
        let _ = self.0.get_mut().wait();
    }
}

/// A lane that runs `setup` once, and then times the one-line `statement`. Each input is a flat
/// array of `f64` under its name, and `np` is imported. The expression `result` is checked, in C order.
pub fn python_lane(
    name: &str,
    inputs: &[(&str, &[f64])],
    setup: &str,
    statement: &str,
    result: &str,
) -> Lane {
    let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into()));
    command.args(["-c", include_str!("python.py"), setup, statement, result]);
    for (name, values) in inputs {
        command.arg(name).arg(values.len().to_string());
    }
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let python = Interpreter(RefCell::new(child.expect("PYTHON names an interpreter")));
    for (_, values) in inputs {
        python.send(&values.iter().flat_map(|value| value.to_ne_bytes()).collect::<Vec<_>>());
    }
    python.receive();
    Lane::with_own_loop(name, Output(python, |python| python.ask(0)), |python, times| {
        if times > 0 {
            python.ask(times);
        }
    })
}
