//! `tscheck check`: from arguments to a report and an exit status.

use engine::{Fixes, Job};
use gate::{Baseline, Changes, Config};
use project::Error;
use project::target::Request;
use report::Report;

use crate::args::CheckArgs;
use crate::{batch, process};

pub fn run(arguments: CheckArgs, commands: Vec<String>) -> Result<u8, Error> {
    let CheckArgs { targets, observe, draft, settings, fixes, mut output, gate, batch: many } = arguments;
    let (context, timeout) = (&process::context(settings.node.clone(), commands), settings.timeout);
    let (is_prod, settings) = (settings.prod, gate::Settings::from(settings));
    let fixes = Fixes { fix: fixes.fix, diff: fixes.diff, unsafe_fixes: fixes.unsafe_fixes, relative: fixes.relative };
    let mut requests = if settings.dependencies {
        Request::dependencies(context, is_prod)
    } else {
        Request::parse(&targets, context)
    }?;
    if fixes.relative && requests.len() > 1 {
        return Err(Error::Usage("a patch with --relative is for one package. Name one target".into()));
    }
    let config = Config::find(gate.config.as_deref(), context)?;
    let baseline_file = gate.baseline.as_ref().or(config.baseline.as_ref());
    let mut baseline = baseline_file.map(|file| Baseline::read(file, gate.update_baseline, context)).transpose()?;
    if gate.update_baseline && baseline.is_none() {
        return Err(Error::Usage(
            "--update-baseline needs a file to write. Add --baseline tscheck-baseline.json".into(),
        ));
    }
    if let Some(setup) = settings.setup.as_ref().filter(|setup| !setup.is_file()) {
        return Err(Error::Usage(format!("the set-up script {} does not exist", setup.display())));
    }
    if !draft {
        output.prepare()?;
    }
    output.expect_patch(fixes.diff)?;
    if !draft {
        batch::catch_interrupts();
    }

    let (mut report, mut gone) =
        (Report { flags: Some(settings.deciding_flags()), ..Report::new(Vec::new()) }, Vec::new());
    let changes =
        gate.changed_since.as_ref().map(|reference| Changes::since(reference, &requests, context)).transpose()?;
    let is_whole_project = !settings.dependencies && (targets.is_empty() || (targets.len() == 1 && requests.len() > 1));
    if let Some(changes) = &changes {
        requests.retain(|request| changes.reach(request));
        report.notices = changes.notices(&requests);
    } else if is_whole_project {
        report.notices = config.unused_keys(&requests, context);
        gone.extend(baseline.iter().flat_map(|baseline| baseline.gone(&requests, context)));
        let notice = |key| format!("The baseline lists {key}, which is gone. --update-baseline removes it.");
        report.notices.extend(gone.iter().filter(|_| !gate.update_baseline).map(notice));
    }
    let job = |request| {
        let terms = config.terms(&request, settings.clone(), context);
        Job {
            fixes,
            is_draft: draft,
            may_reuse: many.cache && observe.is_none(),
            baseline: baseline_file.cloned(),
            witness_dir: output.witness_dir.clone(),
            ..Job::new(request, terms, context)
        }
    };
    let mut jobs: Vec<_> = requests.into_iter().map(job).collect();
    if let Some(part) = many.shard {
        let (dealt, shard) = part.take(jobs, changes.is_some());
        (jobs, report.shard) = (dealt, Some(shard));
    }
    if let Some(changes) = changes {
        let bases = changes.bases(&jobs.iter().map(|job| &job.request).collect::<Vec<_>>(), baseline.is_some())?;
        jobs.iter_mut().zip(bases).for_each(|(job, base)| job.base = Some(base));
    }

    if let Some(command) = observe.filter(|_| !jobs.is_empty()) {
        engine::Session::new(context.clone()).observe(&command, &mut jobs)?;
    }
    if settings.used {
        engine::Session::new(context.clone()).find_uses(&mut jobs)?;
    }
    if draft {
        return super::draft::run(&jobs, output.output.as_deref(), context);
    }
    report.targets = batch::run(&jobs, many.jobs.map(usize::from), &batch::Workers { context, timeout, cores: None });

    let mut saved = Ok(());
    if let Some(baseline) = &mut baseline {
        if gate.update_baseline {
            saved = baseline.rewrite(context, |baseline| {
                gone.iter().for_each(|key| baseline.remove(key));
                report
                    .targets
                    .iter()
                    .zip(&jobs)
                    .for_each(|(target, job)| baseline.update(target, &job.search(context)));
            });
        }
        report.targets.iter_mut().zip(&jobs).for_each(|(target, job)| baseline.apply(target, &job.search(context)));
    }
    let is_thin = gate.min_coverage.is_some_and(|least| report.demand_coverage(least));
    output.write(&report).and(saved)?;
    Ok(if batch::is_interrupted() {
        batch::INTERRUPTED
    } else {
        report.exit_status(output.deny_warnings).max(u8::from(is_thin || output.has_patch(&report)))
    })
}
