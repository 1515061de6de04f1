//! Load from wrk, with answers checked beside it.

use std::fs;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use ureq::Agent;

use crate::lab::{CONNECTIONS, Lab, Server, THREADS};
use crate::process;
use crate::run::Run;

/// What starts the target of a question to the gate.
const GATE: &str = "/v1/gate ";

/// Requests that differ in a number, which stands for `{n}` in both texts.
#[derive(Clone, Copy)]
pub struct Lookup {
    /// `{unique}` in it stands for a number that hardly ever repeats. A URL after [`GATE`] goes in a header.
    pub target: &'static str,
    /// What a right answer contains. That of the gate is its headers.
    pub expected: &'static str,
    /// The numbers are below this.
    pub keys: u64,
    /// `{group}` stands for the number modulo this.
    pub groups: u64,
}

const MAX_FLOOD_SECONDS: u32 = 60;

const REPORTING: &str = "
local threads = 0
function setup(thread)
    threads = threads + 1
    thread:set('id', threads)
end
function init() math.randomseed(os.time() * 100 + id) end
function done(summary, latency)
    local e = summary.errors
    print(summary.requests, summary.duration, latency:percentile(50), latency:percentile(99),
        e.connect + e.read + e.write + e.status + e.timeout)
end";

/// Runs wrk with a Lua function `request`, and returns the run and its number of answers.
pub fn run(lab: &Lab<'_>, server: &Server, request: &str) -> Result<(Run, u64)> {
    fs::write(lab.path("load.lua"), format!("{REPORTING}\n{request}"))?;
    let mut wrk = Command::new("wrk");
    wrk.args([format!("-c{CONNECTIONS}"), format!("-t{THREADS}"), format!("-d{}", lab.plan.seconds)]);
    let report = process::output(wrk.arg("-s").arg(lab.path("load.lua")).arg(&server.url))?;
    let last = report.lines().last().unwrap_or_default();
    let figures: Vec<f64> = last.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [answers, micros, p50, p99, failures] = figures[..] else {
        return Err(anyhow!("wrk said: {report}"));
    };
    ensure!(failures == 0.0, "{failures} requests failed:\n{report}");
    Ok((Run { rate: answers / micros * 1e6, latency: Some([p50 / 1e3, p99 / 1e3]) }, answers as u64))
}

/// Does `step` a hundred times a second while `work` runs.
pub fn beside<T>(mut step: impl FnMut() -> Result<()> + Send, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        let stepping = scope.spawn(|| -> Result<()> {
            let mut due = Instant::now();
            while !done.load(Relaxed) {
                step()?;
                due += Duration::from_millis(10);
                thread::sleep(due.saturating_duration_since(Instant::now()));
            }
            Ok(())
        });
        let outcome = work();
        done.store(true, Relaxed);
        stepping.join().map_err(|_| anyhow!("a thread panicked"))??;
        outcome
    })
}

impl Lookup {
    /// Reading bodies in wrk would slow it and flatter the ratio, so another client checks a sample.
    pub fn run(self, lab: &Lab<'_>, server: &Server) -> Result<Run> {
        let target = self.target.replace("{n}", "' .. n .. '");
        let target = target.replace("{group}", &format!("' .. n % {} .. '", self.groups));
        let target = target.replace("{unique}", "' .. math.random(1e9) .. '");
        let (target, header) = match target.strip_prefix(GATE) {
            Some(url) => (GATE.trim_end(), format!("X-Forwarded-Uri: {url}\\r\\n")),
            None => (target.as_str(), String::new()),
        };
        let request = format!(
            "function request()
                local n = math.random(0, {})
                return 'GET {target} HTTP/1.1\\r\\nHost: localhost\\r\\n{header}\\r\\n'
            end",
            self.keys - 1
        );
        let agent = Agent::new_with_defaults();
        let check = || self.check(&agent, &server.url, rand::random_range(0..self.keys)).map(drop);
        Ok(beside(check, || run(lab, server, &request))?.0)
    }

    /// Runs until the server answers from memory, as it does once it has read all keys in a flood of misses.
    pub fn flood(self, lab: &Lab<'_>, server: &Server) -> Result<()> {
        for _ in 0..MAX_FLOOD_SECONDS.div_ceil(lab.plan.seconds) {
            self.run(lab, server)?;
            let before = server.cache_misses()?;
            let agent = Agent::new_with_defaults();
            self.check(&agent, &server.url, rand::random_range(0..self.keys))?;
            if server.cache_misses()? == before {
                return Ok(());
            }
        }
        Err(anyhow!("{} still asks the database after {MAX_FLOOD_SECONDS} seconds", self.target))
    }

    /// Asks for every key once, and checks each answer.
    pub fn check_all(self, server: &Server) -> Result<()> {
        thread::scope(|scope| {
            let share = |first| {
                let agent = Agent::new_with_defaults();
                let mut keys = (first..self.keys).step_by(CONNECTIONS as usize);
                keys.try_for_each(|key| self.check(&agent, &server.url, key).map(drop))
            };
            let threads: Vec<_> = (0..CONNECTIONS).map(|first| scope.spawn(move || share(first))).collect();
            threads
                .into_iter()
                .try_for_each(|thread| thread.join().map_err(|_| anyhow!("a thread panicked"))?)
        })
    }

    /// Returns the answer, if it is right.
    pub fn check(self, agent: &Agent, url: &str, key: u64) -> Result<String> {
        let body = self.ask(agent, url, key)?;
        ensure!(self.is_right(key, &body), "wrong answer to {}: {body}", self.fill(self.target, key));
        Ok(body)
    }

    /// Returns the answer, if it is a success.
    pub fn ask(self, agent: &Agent, url: &str, key: u64) -> Result<String> {
        let target = self.fill(self.target, key).replace("{unique}", &rand::random::<u32>().to_string());
        if let Some(asked) = target.strip_prefix(GATE) {
            let request = agent.get(format!("{url}{}", GATE.trim_end())).header("x-forwarded-uri", asked);
            return Ok(format!("{:?}", request.call().context(target)?.headers()));
        }
        Ok(agent.get(format!("{url}{target}")).call().context(target)?.body_mut().read_to_string()?)
    }

    pub fn is_right(self, key: u64, answer: &str) -> bool {
        answer.contains(&self.fill(self.expected, key))
    }

    fn fill(self, text: &str, key: u64) -> String {
        text.replace("{n}", &key.to_string()).replace("{group}", &(key % self.groups).to_string())
    }
}
