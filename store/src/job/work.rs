//! What a kind of job has to say about itself.

use super::folder::Folder;
use super::receipt::{Receipt, Stage, Step};
use crate::error::Result;
use crate::session::Session;

/// A step that is to run now.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// Its threads, and the flag that interrupts it.
    pub session: Session<'a>,
    /// The job's files.
    pub folder: &'a Folder,
    /// Which step it is.
    pub step: Step,
    /// How many steps run at once: on this machine, or on a cluster that has a core for each.
    pub workers: usize,
    /// Takes the share of the step that has just been done.
    pub advance: &'a (dyn Fn(f64) + Sync),
}

/// What a kind of job does. A stage is asked about only once the stages before it are done.
pub trait Work: Send + Sync {
    /// In the order in which they run.
    fn stages(&self) -> &'static [&'static Stage];

    /// Where the job's files go.
    fn folder(&self) -> Folder;

    /// The hash of all that decides the result.
    fn identity(&self, session: Session) -> Result<u128>;

    /// What another process needs to run `step` without examining all the inputs again.
    fn brief(&self, _step: Step) -> Vec<u8> {
        Vec::new()
    }

    /// Whether this process may take the identity on trust, given the [`brief`](Self::brief) of the one in charge.
    fn agrees_with(&self, _brief: &[u8]) -> bool {
        false
    }

    /// Runs before any step, in the process that is in charge.
    fn prepare(&self, folder: &Folder) -> Result<()>;

    /// How many steps `stage` has.
    fn steps(&self, folder: &Folder, stage: &Stage) -> Result<usize>;

    /// All the memory that a step takes beyond the mapped texts.
    fn memory(&self, folder: &Folder, stage: &Stage) -> Result<usize>;

    /// The most light steps that the memory of this machine allows at once.
    fn most_at_once(&self, _folder: &Folder, _stage: &Stage) -> Result<usize> {
        Ok(1)
    }

    /// Runs one step. Its files must be finished when it returns.
    fn run(&self, task: Task) -> Result<Receipt>;

    /// Whether a step of an earlier run still counts. Its scratch files are whole.
    fn is_sound(&self, folder: &Folder, step: Step, receipt: &Receipt) -> bool;
}
