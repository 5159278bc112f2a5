//! Deals a run's targets out to several machines, and gathers their reports again.

use engine::Job;
use project::Error;
use report::{Report, Shard};

#[derive(Clone, Copy)]
pub struct Part {
    index: usize,
    count: usize,
}

impl Part {
    pub fn parse(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        let part = numbers.filter(|&(index, count)| (1..=count).contains(&index));
        part.map(|(index, count)| Self { index, count })
            .ok_or_else(|| "expected I/N with I from 1 to N, such as 2/8".into())
    }

    /// Keeps every Nth job, so that neighbours of like size land on different machines.
    pub fn take(self, jobs: Vec<Job>, is_compared: bool) -> (Vec<Job>, Shard) {
        let describe = |job: &Job| {
            let flags = job.settings.deciding_flags();
            serde_json::json!([job.name, flags, job.levels, job.fixes, job.baseline.is_some(), is_compared]).to_string()
        };
        let described: Vec<_> = jobs.iter().map(describe).collect();
        let run = source::digest(described.iter().map(String::as_str));
        let shard = Shard { index: self.index, count: self.count, run };
        (jobs.into_iter().skip(self.index - 1).step_by(self.count).collect(), shard)
    }
}

/// Shards are dealt back into the order of the whole run. Of other reports, a later one's target replaces an
/// earlier one's of the same name.
pub fn merge(mut reports: Vec<Report>, allow_gaps: bool) -> Result<Report, Error> {
    let mut merged = Report::new(Vec::new());
    reports.sort_by_key(|report| report.shard.as_ref().map(|shard| shard.index));
    for notice in reports.iter().flat_map(|report| &report.notices) {
        if !merged.notices.contains(notice) {
            merged.notices.push(notice.clone());
        }
    }
    let flags = difference(&reports);
    merged.flags = reports.first().and_then(|report| report.flags.clone()).filter(|_| flags.is_none());
    if reports.iter().all(|report| report.shard.is_none()) {
        merged.notices.extend(flags.map(|flags| format!("These reports were made with different flags: {flags}.")));
        let mut places = std::collections::HashMap::new();
        for report in reports {
            let earlier = merged.targets.len();
            for target in report.targets {
                match *places.entry(target.name.clone()).or_insert(merged.targets.len()) {
                    place if place < earlier => merged.targets[place] = target,
                    _ => merged.targets.push(target),
                }
            }
        }
        return Ok(merged);
    }
    if let Some(flags) = flags {
        return Err(Error::Settings(format!("these shards were made with different flags: {flags}")));
    }
    merged.notices.extend(gaps(&reports, allow_gaps)?);
    let mut hands: Vec<_> = reports.into_iter().map(|report| report.targets.into_iter()).collect();
    while hands.iter().any(|hand| hand.len() > 0) {
        merged.targets.extend(hands.iter_mut().filter_map(Iterator::next));
    }
    Ok(merged)
}

/// The flags of two reports that differ in them.
fn difference(reports: &[Report]) -> Option<String> {
    let mut known = reports.iter().filter_map(|report| report.flags.as_ref());
    let first = known.next()?;
    let shown = |flags: &Vec<String>| if flags.is_empty() { "none".to_owned() } else { flags.join(" ") };
    known.find(|other| *other != first).map(|other| format!("{} against {}", shown(first), shown(other)))
}

/// Refuses shards that do not make up one run. With `allowed`, missing ones give a notice instead.
fn gaps(reports: &[Report], allowed: bool) -> Result<Option<String>, Error> {
    let shards: Option<Vec<&Shard>> = reports.iter().map(|report| report.shard.as_ref()).collect();
    let shards = shards.ok_or_else(|| Error::Settings("some of these reports are shards and some are not".into()))?;
    let count = shards[0].count;
    for pair in shards.windows(2) {
        if (pair[0].count, &pair[0].run) != (pair[1].count, &pair[1].run) {
            return Err(Error::Settings(
                "these shards are of different runs. Give every shard the same targets, the same settings and the same N".into(),
            ));
        } else if pair[0].index == pair[1].index {
            return Err(Error::Settings(format!("shard {}/{count} is given twice", pair[0].index)));
        }
    }
    let Some(missing) = (1..=count).find(|index| shards.iter().all(|shard| shard.index != *index)) else {
        return Ok(None);
    };
    if allowed {
        return Ok(Some(format!("This report holds {} of {count} shards.", shards.len())));
    }
    Err(Error::Settings(format!("shard {missing}/{count} is missing. Add its report, or pass --partial to do without")))
}
