//! What is kept of the chains, and what is later found from their stored draws.

mod cells;
pub mod contrast;
mod drift_proposal;
pub mod moments;
pub mod precision;
pub mod record;
pub mod replicate;
pub mod score;
pub mod stored;
mod thinned;
pub mod variables;
