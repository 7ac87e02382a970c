//! Beginning, continuing and joining a job, and running its steps.

use std::sync::Mutex;

use super::folder::Folder;
use super::receipt::{Stage, Step};
use super::work::{Task, Work};
use crate::error::{Cause, Error, Result, malformed};
use crate::session::Session;

/// What another process needs, beside the options, to join a job.
#[derive(Clone, Debug)]
pub struct Ticket {
    /// See [`Work::identity`].
    pub identity: u128,
    /// See [`Work::brief`]. If it is empty, a process computes the identity itself.
    pub brief: Vec<u8>,
}

/// One process [begins](Job::begin) a job, and ends it. Any that [joins](Job::join) can run its steps.
pub struct Job<W: ?Sized> {
    /// Its files.
    pub folder: Folder,
    /// What it does.
    pub work: W,
}

impl<W: Work> Job<W> {
    /// Takes charge of the job, and takes up what an earlier run of it has left.
    pub fn begin(session: Session, work: W) -> Result<Self> {
        let mut folder = work.folder();
        folder.identity = work.identity(session)?;
        let job = Self { folder: folder.claim()?, work };
        job.keep_sound_steps(session)
            .and_then(|()| job.work.prepare(&job.folder))
            .inspect_err(|error| job.give_up(Some(error)))?;
        Ok(job)
    }

    /// Fails unless this process sees the same files as the one in charge.
    pub fn join(session: Session, work: W, ticket: &Ticket) -> Result<Self> {
        let mut folder = work.folder();
        folder.identity = ticket.identity;
        let is_known = !ticket.brief.is_empty() && work.agrees_with(&ticket.brief);
        if !is_known && work.identity(session)? != ticket.identity {
            return malformed(&folder.home, "the inputs of this job are other files here, or have changed");
        }
        folder.names().map(|_| Self { folder, work })
    }
}

impl<W: Work + ?Sized> Job<W> {
    /// For a process that is to run `step` or, without one, to check that it sees the same inputs.
    pub fn ticket(&self, step: Option<Step>) -> Ticket {
        Ticket { identity: self.folder.identity, brief: step.map_or(Vec::new(), |step| self.work.brief(step)) }
    }

    /// The steps of `stage` that are done, and those that are left.
    pub fn steps(&self, stage: &'static Stage) -> Result<(Vec<Step>, Vec<Step>)> {
        let names = self.folder.names()?;
        let count = self.work.steps(&self.folder, stage)?;
        Ok((0..count).map(|number| stage.step(number, count)).partition(|step| names.contains(&step.to_string())))
    }

    /// Keeps the sound steps up to the first stage that is unfinished, and removes all other files.
    fn keep_sound_steps(&self, session: Session) -> Result<()> {
        let kept = Mutex::new(Vec::new());
        let mut news = None;
        session.observer.step("checking the finished steps", None);
        for &stage in self.work.stages() {
            let (done, left) = self.steps(stage)?;
            session.for_each(done.len(), usize::MAX, &|i| {
                let receipt = self.folder.receipt_with_whole_files(done[i]);
                if receipt.is_some_and(|receipt| self.work.is_sound(&self.folder, done[i], &receipt)) {
                    kept.lock().expect("pushing does not panic").push(done[i]);
                }
                Ok(())
            })?;
            let sound = kept.lock().expect("pushing does not panic").iter().filter(|step| step.stage == stage).count();
            let all = done.len() + left.len();
            if sound > 0 {
                news = Some(format!("continuing, with {sound} of {all} steps done of {}", stage.doing));
            }
            if sound < all {
                break;
            }
        }
        let has_removed = self.folder.remove_all_but(&kept.into_inner().expect("pushing does not panic"))?;
        let afresh = "the inputs, the options or these files have changed, so the work starts afresh";
        if let Some(news) = news.as_deref().or(has_removed.then_some(afresh)) {
            session.note(&self.folder.home, news);
        }
        Ok(())
    }

    /// Runs one step, and leaves its receipt. `workers` are as in its [`Task`].
    pub fn run_step(&self, session: Session, step: Step, workers: usize, advance: &(dyn Fn(f64) + Sync)) -> Result<()> {
        let receipt = self.work.run(Task { session, folder: &self.folder, step, workers, advance })?;
        self.folder.put_receipt(step, &receipt)
    }

    /// Runs every step that is left, here.
    pub fn run(&self, session: Session) -> Result<()> {
        for &stage in self.work.stages() {
            let (done, left) = self.steps(stage)?;
            if left.is_empty() {
                continue;
            }
            let all = (done.len() + left.len()) as f64;
            let share = Mutex::new(done.len() as f64 / all);
            let has_progress = stage.is_light || all > 1.0;
            session.observer.step(stage.doing, has_progress.then_some(done.len() as f64 / all));
            let advance = |of_a_step: f64| {
                let mut share = share.lock().expect("adding does not panic");
                *share += of_a_step / all;
                if has_progress {
                    session.observer.advance(share.min(1.0));
                }
            };
            let at_once = if stage.is_light { self.work.most_at_once(&self.folder, stage)? } else { 1 };
            let at_once = at_once.min(session.sorter.most_threads()).min(left.len()).max(1);
            let own = session.shared_by(at_once);
            session.for_each(left.len(), at_once, &|i| self.run_step(own, left[i], at_once, &advance))?;
        }
        Ok(())
    }

    /// Ends the job after an `error`. Its files stay if they hold a finished step and the same job could still succeed.
    pub fn give_up(&self, error: Option<&Error>) {
        let can_succeed = matches!(
            error.map(|error| &error.cause),
            None | Some(Cause::System(_) | Cause::Library(_) | Cause::BudgetTooSmall(_) | Cause::Exists)
        );
        if !can_succeed || self.steps(self.work.stages()[0]).is_ok_and(|(done, _)| done.is_empty()) {
            self.folder.remove();
        }
    }
}
