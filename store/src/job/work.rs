//! What a kind of job has to say about itself.

use super::folder::Folder;
use super::receipt::{Receipt, Stage, Step};
use crate::error::Result;
use crate::session::Session;

/// A step that is to run now.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub session: Session<'a>,
    pub folder: &'a Folder,
    pub step: Step,
    /// How many steps run at once: on this machine, or on a cluster that has a core for each.
    pub workers: usize,
    /// Takes the share of the step that has just been done.
    pub advance: &'a (dyn Fn(f64) + Sync),
}

/// A stage is asked about only once the stages before it are done.
pub trait Work: Send + Sync {
    fn stages(&self) -> &'static [&'static Stage];

    /// Where the job's files go.
    fn folder(&self) -> Folder;

    /// The hash of all that decides the result.
    fn identity(&self, session: Session) -> Result<u128>;

    /// When the input was modified, if the identity is costly. A process that sees the same time takes it on trust.
    fn modified(&self) -> Option<i128> {
        None
    }

    /// Runs before any step, in the process that is in charge.
    fn prepare(&self, folder: &Folder) -> Result<()>;

    fn steps(&self, folder: &Folder, stage: &Stage) -> Result<usize>;

    /// All the memory that a step takes beyond the mapped texts.
    fn memory(&self, folder: &Folder, stage: &Stage) -> Result<usize>;

    /// The most light steps that the memory of this machine allows at once.
    fn most_at_once(&self) -> usize {
        1
    }

    fn run(&self, task: Task) -> Result<Receipt>;

    /// Whether a step of an earlier run still counts. Its scratch files are whole.
    fn is_sound(&self, folder: &Folder, step: Step, receipt: &Receipt) -> bool;
}
