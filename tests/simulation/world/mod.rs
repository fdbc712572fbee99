//! One run: spells of trouble, each followed by a calm in which everything must come right.

mod calm;
mod network;
mod trouble;

use std::hash::{DefaultHasher, Hasher};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::JoinCode;
use rendezvous_server::{
    access::Device,
    ops,
    records::{self, RecordStatus},
    store::{CommitFault, records::LinkState, summaries::RecordState},
};
use rendezvous_tests::missions::normalized;
use serde_json::Value;

use crate::{backend::Backend, crew::Crew, oracle::Oracle, plan::Plan};

#[derive(Default)]
pub struct Trace {
    pub happenings: Vec<&'static str>,
    frames: DefaultHasher,
    is_printed: bool,
}

impl Trace {
    /// Of every frame that arrived, in order.
    pub fn digest(&self) -> u64 {
        self.frames.finish()
    }

    fn note(&mut self, what: &'static str) {
        self.print(format_args!("{what}"));
        self.happenings.push(what);
    }

    fn print(&self, line: std::fmt::Arguments) {
        if self.is_printed {
            println!("{line}");
        }
    }
}

pub struct World {
    rng: Rng,
    plan: Plan,
    backend: Backend,
    /// One for each unit, and perhaps a second device of one of them.
    crews: Vec<Crew>,
    /// Signatures on their way to the server, with the crew that sent each.
    signatures: Vec<(usize, Vec<String>)>,
    connections: u64,
    /// The last one that a crew saw as final.
    export: String,
    oracle: Oracle,
    trace: Trace,
}

impl World {
    pub fn new(seed: u64) -> Result<Self> {
        let mut rng = Rng::with_seed(seed);
        let plan = Plan::draw(&mut rng);
        let doubled = rng.choice(&plan.units).filter(|_| rng.u8(..4) == 0);
        let units = plan.units.iter().chain(doubled).enumerate();
        let devices: Vec<_> =
            units.map(|(index, unit)| Device { id: format!("device-{index}"), unit: unit.clone() }).collect();
        let backend = Backend::new(rng.usize(1..=2), &devices, "2026-08-02T11:00:00Z".parse()?)?;

        let [shared, own] = [(); 2].map(|()| JoinCode::from_random(std::array::from_fn(|_| rng.u8(..))));
        let mut one_in = |chances| rng.choice(&plan.units[1..]).filter(|_| rng.u8(..chances) == 0);
        let (apart, late) = (one_in(3), one_in(10).filter(|_| plan.export.is_none()));
        let crews = devices.into_iter().map(|device| {
            let is_present = late != Some(&device.unit);
            let mut crew = match apart == Some(&device.unit) {
                true => Crew::new(&mut rng, device, own.clone(), Some(shared.clone())),
                false => Crew::new(&mut rng, device, shared.clone(), None),
            };
            crew.is_present = is_present;
            crew
        });
        let crews = crews.collect();
        let trace = Trace { is_printed: std::env::var_os("TRACE").is_some(), ..Trace::default() };
        Ok(Self {
            rng,
            plan,
            backend,
            crews,
            signatures: Vec::new(),
            connections: 0,
            export: String::new(),
            oracle: Oracle::default(),
            trace,
        })
    }

    pub fn run(mut self) -> Result<Trace> {
        self.trouble().context("in the first trouble")?;
        if self.rng.u8(..5) == 0 || self.crews.iter().any(|crew| !crew.is_present) {
            self.calm().context("in the first calm")?;
            self.crews.iter_mut().for_each(|crew| crew.is_present = true);
            self.change_of_mind();
            self.trouble().context("in the trouble after finalizing")?;
        }
        self.calm().context("in the last calm")?;
        ensure!(
            self.plan.export.is_none_or(|expected| normalized(expected) == normalized(&self.export)),
            "the export is not the mission's"
        );
        self.oracle.check_device(&self.crews[0])?;
        if self.rng.u8(..10) == 0 {
            let faults = ops::verify::verify(&self.backend.app)?.faults;
            ensure!(faults.is_empty(), "verify finds {faults:?}");
        }
        Ok(self.trace)
    }

    fn present(&self) -> Vec<usize> {
        (0..self.crews.len()).filter(|index| self.crews[*index].is_present).collect()
    }

    /// A device's clock may be a day off in either direction.
    fn clock(&mut self) -> Timestamp {
        self.backend.now + SignedDuration::from_secs(self.rng.i64(-86_400..86_400))
    }

    fn write(&mut self, crew: usize, values: impl IntoIterator<Item = (String, Value)>) -> Result<()> {
        let (clock, crew) = (self.clock(), &mut self.crews[crew]);
        let entries = crew.write(&mut self.rng, clock, values)?;
        crew.save();
        self.oracle.saved.extend(entries.into_iter().map(|(id, json)| ((crew.home(), id), json)));
        Ok(())
    }

    /// Answers whether the crew's unit had anything left to write.
    fn write_as_planned(&mut self, crew: usize) -> Result<bool> {
        let next = self.plan.writes.iter().position(|(unit, _)| *unit == self.crews[crew].device.unit);
        let Some((_, values)) = next.map(|index| self.plan.writes.remove(index)) else { return Ok(false) };
        self.write(crew, values).map(|()| true)
    }

    fn sign(&mut self, index: usize) {
        let crew = &mut self.crews[index];
        let heads = crew.sign();
        self.oracle.signed.insert((crew.device.unit.clone(), heads.clone()), crew.record());
        self.signatures.push((index, heads));
    }

    /// Signatures arrive in any order.
    fn deliver_a_signature(&mut self, fault: Option<CommitFault>) -> Result<()> {
        let Some(index) = self.rng.choice(0..self.signatures.len()) else { return Ok(()) };
        let (crew, heads) = self.signatures.swap_remove(index);
        if self.rng.u8(..6) == 0 {
            self.trace.note("signature sent twice");
            self.signatures.push((crew, heads.clone()));
        }
        self.crews[crew].send_signature(&self.backend, heads, fault)
    }

    /// Fetches the status as the app does, follows linked documents, and approves whoever asks.
    fn look(&mut self, index: usize) -> Result<Option<RecordStatus>> {
        let (caller, home) = (self.crews[index].caller(), self.crews[index].home());
        let status = self.backend.call(None, |tx, cx| {
            records::require_access(tx, &caller, home)?;
            let review = if tx.is_stale(home)? {
                records::settle(tx, cx, home)
            } else {
                records::Review::of(tx, cx, home)
            }?;
            records::status(tx, cx, &review, home)
        })?;
        let Some(status) = status else { return Ok(None) };
        match status.state {
            RecordState::Final => self.export = self.oracle.check_final(&self.backend, &status)?,
            RecordState::Amended => self.trace.note("record amended"),
            RecordState::Open => {}
        }
        status.documents.iter().for_each(|document| self.crews[index].follow(&mut self.rng, *document));
        for unit in &status.waiting {
            self.trace.note("late join approved");
            self.backend
                .call(None, |tx, cx| records::decide_join(tx, cx, &caller, home, unit, true, None))?;
        }
        for link in status.links.iter().filter(|link| link.state == LinkState::Proposed && link.other == home)
        {
            self.trace.note("link approved");
            self.backend.call(None, |tx, cx| {
                records::decide_link(tx, cx, &caller, home, link.document, true, None)
            })?;
        }
        Ok(Some(status))
    }
}
