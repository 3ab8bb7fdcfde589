//! Starts the worker programs, and speaks the protocol of `harness::serve` to them.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use harness::SuiteRow;

use crate::Result;
use crate::heat::Heat;
use crate::options::Options;
use crate::rows::Contest;

/// Which side a worker is on, and how it was built.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    OursStock,
    OursNative,
    /// Our stock build, free to use two cores, with its lanes for `par_assign`.
    OursParAssign,
    /// The same, with its lanes for `exprmat::parallel`.
    OursParallel,
    PeerStock,
    PeerNative,
}

impl Role {
    /// The argument that has our worker serve its lanes for two cores.
    fn two_cores(self) -> Option<&'static str> {
        match self {
            Self::OursParAssign => Some("--par-assign"),
            Self::OursParallel => Some("--parallel"),
            _ => None,
        }
    }
}

impl Contest {
    /// Our role and the peers'.
    pub fn roles(self) -> (Role, Option<Role>) {
        match self {
            Self::Open | Self::Spelling => (Role::OursStock, Some(Role::PeerNative)),
            Self::Stock => (Role::OursStock, Some(Role::PeerStock)),
            Self::Native => (Role::OursNative, Some(Role::PeerNative)),
            Self::ParAssign => (Role::OursParAssign, None),
            Self::Parallel => (Role::OursParallel, None),
        }
    }
}

/// A lane that has passed its check.
pub struct Checked {
    pub name: String,
    /// How long the checked run took.
    pub seconds: f64,
    /// The bytes that it needs beyond its operands, if it says.
    pub memory: Option<usize>,
}

impl Checked {
    fn parse(text: &str) -> Result<Self> {
        let [seconds, bytes, name] = text.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            return Err(format!("`{text}` does not describe a lane; rebuild the workers").into());
        };
        Ok(Self { name: name.into(), seconds: seconds.parse()?, memory: bytes.parse().ok() })
    }
}

pub struct Worker {
    pub role: Role,
    /// What the worker says of its libraries.
    pub about: String,
    path: PathBuf,
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Worker {
    fn start(role: Role, path: &Path) -> Result<Self> {
        let mut command = Command::new(path);
        command.args(role.two_cores());
        command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
        command.env("OPENBLAS_NUM_THREADS", "1").env("OMP_NUM_THREADS", "1");
        command.env("RAYON_NUM_THREADS", "2").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = (command.spawn())
            .map_err(|why| format!("cannot start {}: {why}; is it built?", path.display()))?;
        let replies = BufReader::new(child.stdout.take().expect("stdout is piped"));
        let mut worker = Self { role, about: String::new(), path: path.into(), child, replies };
        worker.about = worker.reply()?;
        Ok(worker)
    }

    fn reply(&mut self) -> Result<String> {
        let mut line = String::new();
        if self.replies.read_line(&mut line)? == 0 {
            return Err(format!("{} ended with {}", self.path.display(), self.child.wait()?).into());
        }
        Ok(line.trim_end().to_owned())
    }

    fn ask(&mut self, request: &str) -> Result<String> {
        let requests = self.child.stdin.as_mut().ok_or("the worker has ended")?;
        requests.write_all(format!("{request}\n").as_bytes())?;
        self.reply()
    }

    /// Has the worker build and check its lanes for a row.
    pub fn prepare(&mut self, row: &Heat) -> Result<Vec<Checked>> {
        // A worker that crashed on one row should not cost the rest of the table.
        if self.child.try_wait()?.is_some() {
            *self = Self::start(self.role, &self.path)?;
        }
        let reply = self.ask(&format!("case {}", row.request))?;
        match reply.strip_prefix("lanes") {
            Some(list) => list.split('\t').skip(1).map(Checked::parse).collect(),
            None => Err(reply.into()),
        }
    }

    /// The seconds that `runs` runs of a lane take, after `warm_up` untimed ones.
    pub fn time(&mut self, lane: usize, warm_up: u64, runs: u64) -> Result<f64> {
        Ok(self.ask(&format!("time {lane} {warm_up} {runs}"))?.parse()?)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // `wait` closes the worker's input, which ends it. Nothing is left to do if that fails.
        let _ = self.child.wait();
    }
}

/// The rows of the suite that was built in `dir`.
pub fn suite_rows(dir: &Path) -> Result<Vec<Heat>> {
    let reply = Worker::start(Role::OursStock, &dir.join("stock/release/ours"))?.ask("rows")?;
    let row = |line| SuiteRow::from_line(line).ok_or(format!("`{line}` does not describe a row"));
    reply.split('\t').map(|line| Ok(row(line)?.into())).collect()
}

pub struct Workers(pub Vec<Worker>);

impl Workers {
    /// Starts the workers that the rows need. All but the parallel ones share the driver's core.
    pub fn start(options: &Options, rows: &[Heat]) -> Result<Self> {
        let mut programs = Vec::new();
        if let Some(dir) = &options.ours {
            let ours = |build: &str| dir.join(build).join("release/our-lanes");
            programs.push((Role::OursParAssign, ours("stock")));
            programs.push((Role::OursParallel, ours("stock")));
            programs.push((Role::OursStock, ours("stock")));
            programs.push((Role::OursNative, ours("native")));
        }
        for name in ["cpp-lanes-native", "faer-lanes-native", "rust-lanes-native"] {
            programs.push((Role::PeerNative, options.peers.join(name)));
        }
        for name in ["cpp-lanes-stock", "rust-lanes-stock"] {
            programs.push((Role::PeerStock, options.peers.join(name)));
        }
        if let Some(dir) = &options.suite {
            programs = vec![
                (Role::OursStock, dir.join("stock/release/ours")),
                (Role::PeerStock, dir.join("stock/release/peers")),
                (Role::PeerNative, dir.join("native/release/peers")),
            ];
        }
        programs.retain(|&(role, _)| {
            rows.iter().map(|row| row.contest.roles()).any(|(a, b)| a == role || b == Some(role))
        });

        let core = core_affinity::get_core_ids().and_then(|cores| cores.last().copied());
        let mut workers = Vec::new();
        for (role, path) in programs {
            // A child inherits its parent's cores, so the parallel workers have to start first.
            if role.two_cores().is_none() && !core.is_some_and(core_affinity::set_for_current) {
                eprintln!("warning: cannot pin {} to one core", path.display());
            }
            workers.push(Worker::start(role, &path)?);
        }
        Ok(Self(workers))
    }
}
