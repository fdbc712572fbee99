//! The network works, and the crews finish the mission as people would.

use anyhow::{Context, Result, bail, ensure};
use rendezvous_client_core::record::same_value;
use rendezvous_server::{records::RecordStatus, store::summaries::RecordState};

use super::World;

/// Joining, approving, linking, approving and following each take a round at worst.
const MOST_ROUNDS: usize = 6;

impl World {
    pub(super) fn calm(&mut self) -> Result<()> {
        self.trace.print(format_args!("calm"));
        let present = self.present();
        for crew in &present {
            while self.write_as_planned(*crew)? {}
        }
        self.come_together(&present)?;
        self.settle_differences(&present)?;
        self.talk(&present)?;
        self.oracle.check_converged(&self.backend, present.iter().map(|index| &self.crews[*index]))?;
        self.backend.check_promises()?;

        let status = self.finish_signing(&present)?;
        ensure!(
            status.state == RecordState::Final,
            "all have signed, and the record is not final: {status:?}"
        );
        if status.export.as_ref().is_some_and(|export| export.revision > 1) {
            self.trace.note("export superseded");
        }
        Ok(())
    }

    fn come_together(&mut self, present: &[usize]) -> Result<()> {
        let linked = 1 + usize::from(present.iter().any(|index| self.crews[*index].link.is_some()));
        for round in 0..MOST_ROUNDS {
            for index in present {
                self.crews[*index].join(&self.backend, None)?;
                self.crews[*index].link(&self.backend, None)?;
            }
            for index in present {
                if round > 0 || self.crews[*index].documents().len() < linked {
                    self.look(*index)?;
                }
            }
            self.talk(present)?;
            let mut crews = present.iter().map(|index| &self.crews[*index]);
            if crews.all(|crew| crew.session.is_synced() && crew.documents().len() == linked) {
                return Ok(());
            }
        }
        bail!("the devices do not converge");
    }

    /// Decides every conflict, and corrects every value, as the plan wants it.
    fn settle_differences(&mut self, present: &[usize]) -> Result<()> {
        let record = self.crews[0].record();
        for (path, (unit, value)) in self.plan.outcome.clone() {
            let current = record.current(&path);
            if current.iter().any(|stored| !same_value(&stored.entry.value, &value)) {
                let writer = present.iter().find(|index| self.crews[**index].device.unit == unit);
                self.write(*writer.unwrap_or(&0), [(path, value)])?;
            }
        }
        Ok(())
    }

    /// Each device sends its last signature again. Where that does not hold, the unit's devices race to sign anew.
    fn finish_signing(&mut self, present: &[usize]) -> Result<RecordStatus> {
        let kept = present.iter().filter_map(|index| Some((*index, self.crews[*index].signature.clone()?)));
        self.signatures.extend(kept);
        let status = if self.signatures.is_empty() { None } else { Some(self.deliver_signatures()?) };
        for index in present {
            if !status
                .iter()
                .flat_map(|status| &status.units)
                .any(|unit| unit.id == self.crews[*index].device.unit && unit.signed)
            {
                self.sign(*index);
            }
        }
        status.filter(|_| self.signatures.is_empty()).map_or_else(|| self.deliver_signatures(), Ok)
    }

    fn deliver_signatures(&mut self) -> Result<RecordStatus> {
        while !self.signatures.is_empty() {
            self.deliver_a_signature(None)?;
        }
        self.look(0)?.context("the first crew cannot see its record")
    }
}
