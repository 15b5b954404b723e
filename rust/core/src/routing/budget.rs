//! When a search stops.

/// How long a search may run.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    /// A step is about the work of trying one task in one position.
    pub steps: u64,
    /// Asked now and then; once true, the search answers with the best that it has.
    pub expired: &'a dyn Fn() -> bool,
}

impl Budget<'_> {
    pub(super) fn with_steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }
}
