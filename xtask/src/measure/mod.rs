//! The measurements of one run.

mod accuracy;
mod alternatives;
mod cases;
mod progress;
mod quirks;
mod schedule;
mod speed;

use std::time::SystemTime;

use anyhow::Result;

pub(crate) use self::schedule::Schedule;
use crate::backends::Roster;
use crate::results::{FORMAT_VERSION, Results, Settings};
use crate::worker::Worker;

impl Schedule {
    pub(crate) fn run(self, roster: Roster) -> Result<Results> {
        let (accuracy, quirks, probes) = match self.samples {
            Some(samples) => {
                let present = roster.present.iter();
                let team = &mut Vec::from_iter(
                    present
                        .map(|(backend, source)| (backend, Worker::new(source, 1, self.timeout))),
                );
                (
                    accuracy::measure(&self, samples, team)?,
                    quirks::measure(&self.routines, team)?,
                    quirks::probe(team)?,
                )
            }
            None => Default::default(),
        };
        let speed = speed::measure(&self, &roster)?;
        Ok(Results {
            format_version: FORMAT_VERSION,
            unix_time: SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs()),
            machine: self.machine,
            seed: self.seed,
            settings: Some(Settings { quick: self.quick }),
            backends: roster.present.into_iter().map(|(backend, _)| backend).collect(),
            absent: roster.absent,
            accuracy,
            quirks,
            probes,
            speed,
        })
    }
}
