//! `tscheck check`: from arguments to a report and an exit status.

use report::Report;

use crate::args::CheckArgs;
use crate::batch;
use crate::changes::Changes;
use crate::policy::{Baseline, Config};
use crate::target::Request;

pub fn run(arguments: CheckArgs) -> Result<u8, String> {
    let CheckArgs { targets, settings, output, gate, batch: many } = arguments;
    let mut requests = Request::parse(&targets)?;
    let config = Config::find(gate.config.as_deref())?;
    let baseline = gate.baseline.as_ref().or(config.baseline.as_ref());
    let mut baseline = baseline.map(|file| Baseline::read(file, gate.update_baseline)).transpose()?;
    if gate.update_baseline && baseline.is_none() {
        return Err("--update-baseline needs a file to write. Add --baseline tscheck-baseline.json".into());
    }
    if let Some(setup) = settings.setup.as_ref().filter(|setup| !setup.is_file()) {
        return Err(format!("the set-up script {} does not exist", setup.display()));
    }
    output.prepare()?;
    batch::catch_interrupts();

    let mut report = Report::new(Vec::new());
    let changes = gate.changed_since.as_ref().map(|reference| Changes::since(reference, &requests)).transpose()?;
    if let (Some(changes), Some(reference)) = (&changes, &gate.changed_since) {
        requests.retain(|request| changes.reach(request));
        report.notices.extend(requests.is_empty().then(|| format!("No package has changed since {reference}.")));
    }
    let mut jobs: Vec<_> = requests.into_iter().map(|request| config.job(request, settings.clone())).collect();
    if let Some(part) = many.shard {
        let (dealt, shard) = part.take(jobs);
        (jobs, report.shard) = (dealt, Some(shard));
    }
    changes.map_or(Ok(()), |changes| changes.attach(&mut jobs))?;

    report.targets = batch::run(&jobs, many.jobs.map(usize::from));

    let mut saved = Ok(());
    if let Some(baseline) = &mut baseline {
        if gate.update_baseline {
            report.targets.iter().zip(&jobs).for_each(|(target, job)| baseline.update(target, &job.settings));
            saved = baseline.write();
        }
        report.targets.iter_mut().zip(&jobs).for_each(|(target, job)| baseline.apply(target, &job.settings));
    }
    output.write(&report).and(saved)?;
    Ok(if batch::is_interrupted() { batch::INTERRUPTED } else { report.exit_status(output.deny_warnings) })
}
