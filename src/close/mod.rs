//! A project's periods, their drafts and their numbered revisions.
//!
//! Nothing is valued, checked or written here in any way of its own: a close is `value`, `verify`, `declare` and `extract`
//! in turn. Every path is from the project's folder, which must be the current one.

pub mod changes;
pub mod letter_hashes;
pub mod period;
mod publish;
pub mod record;
pub mod revision;
pub mod status;

pub use self::publish::{publish, publish_draft};
