//! The registry's official code lists: reading its sheet, matching it to our terms, storing the
//! result, and rendering exports again with it.

mod cell;
mod command;
mod import;
mod in_force;
mod plan;
mod rerender;
mod sheet;

pub use command::CodesCommand;
pub use import::{CodeImport, CodeImportResult, import};
pub use in_force::{CodeListStatus, status};
pub use plan::{CodePlan, plan};
pub(super) use plan::{CodePreview, preview};
pub use rerender::{Rerendering, RerenderingCursor, rerender};

#[doc(hidden)]
pub use crate::app::rulebook;
